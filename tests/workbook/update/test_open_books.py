"""Excel is stood in for by objects that fail as xlwings' source says that it does."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings

from linkcalc.workbook.update import open_books
from tests.support.budgets import refusal


class ExcelBusyError(Exception):
    pass


class Busy:
    """Refuses a number of calls. With no limit on its retries, xlwings would never return."""

    def __init__(self, refusals, books):
        self.refusals, self._books = refusals, books

    @property
    def books(self):
        assert sys.modules["xlwings._xlwindows"].N_COM_ATTEMPTS > 0
        self.refusals -= 1
        if self.refusals >= 0:
            raise ExcelBusyError
        return self._books


class Online:
    name = "Book.xlsx"

    @property
    def fullname(self):
        raise xlwings.XlwingsError("Couldn't find your local SharePoint folder")


@pytest.fixture
def find(monkeypatch):
    Path("book.xlsx").touch()
    monkeypatch.setitem(sys.modules, "xlwings._xlwindows", SimpleNamespace(N_COM_ATTEMPTS=0))
    monkeypatch.setattr(open_books, "PATIENCE", 0.05)
    monkeypatch.setattr(open_books, "_PAUSE", 0.001)

    def search(app, told):
        monkeypatch.setattr(xlwings, "apps", [app])
        with monkeypatch.context() as windows:
            windows.setattr(sys, "platform", "win32")
            return open_books.find_open_book(Path("book.xlsx"), told.append)

    return search


def test_a_closed_file_does_not_wait_for_a_busy_excel(find):
    told = []
    assert (find(Busy(10**9, []), told), told) == (None, [])


def test_an_open_file_waits_says_so_and_gives_up(find):
    Path("~$book.xlsx").touch()
    book, told = SimpleNamespace(name="book.xlsx", fullname="book.xlsx"), []
    assert find(Busy(2, [book]), told) is book
    assert [each[:17] for each in told] == ["Waiting for Excel"]
    refusal(lambda: find(Busy(10**9, [book]), []), "did not answer", "Finish editing")
    assert sys.modules["xlwings._xlwindows"].N_COM_ATTEMPTS == 0


def test_a_book_at_an_address_that_cannot_be_placed_is_still_open(find):
    book, told = Online(), []
    assert find(Busy(0, [SimpleNamespace(name="other.xlsx"), book]), told) is book
    assert "online address" in told[0]
