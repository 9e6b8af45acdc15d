"""The route for an open workbook, through xlwings' front end over a live LibreOffice."""

from pathlib import Path

import openpyxl
import pytest
import xlwings

import linkcalc
from linkcalc import excel
from linkcalc.table.layout import FRESH, STALE
from linkcalc.workbook.update import live
from tests.support.budgets import DOWNLINK, written
from tests.support.live_office import running_office

SHEET, HEADER = "budget", 5


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with running_office(tmp_path_factory.mktemp("office")) as running:
        yield running


@pytest.fixture
def opened(cli, office, monkeypatch):
    def start(text=DOWNLINK):
        cli("new", written(text), "-o", "book.xlsx", "--force")
        book = office.open("book.xlsx")
        monkeypatch.setattr(xlwings.Book, "_mock_caller", None, raising=False)
        book.set_mock_caller()
        return book

    return start


def type_in(office, line, column, *entries, sheet=SHEET):
    office("write", [entries], sheet, line, column, line, column + len(entries) - 1)


def shown(office, line, first, last=None, sheet=SHEET):
    return office("values", sheet, line, first, line, last or first)[0]


def test_the_button_after_inserting_a_row_and_a_case(office, opened):
    opened()
    office("insert", SHEET, "Rows", 11)
    type_in(office, 11, 1, "'ebn0", "'=1+1", "'dB", "'cn0 - dB(2 Mbit/s)")
    office("insert", SHEET, "Columns", 7)
    type_in(office, HEADER, 7, "'Storm")
    type_in(office, 9, 7, "'20 dB")
    office("rename", SHEET, "Ka band")
    assert shown(office, HEADER, 9, sheet="Ka band") == [STALE]
    excel.main()
    assert shown(office, 11, 5, 7, "Ka band") == pytest.approx(
        [35.2004, 28.1004, 15.2004], abs=1e-4
    )
    assert shown(office, 11, 2, sheet="Ka band") == ["=1+1"]
    assert shown(office, HEADER, 9, sheet="Ka band") == [FRESH]
    assert office("get_format", "Ka band", 11, 5, 11, 7) == "0.00"
    office("save", str(Path("saved.xlsx").resolve()))
    (result,) = linkcalc.recompute("saved.xlsx")
    assert not result.notes


def test_deleted_copied_and_renamed_rows_are_not_taken_for_the_users_formulas(office, opened):
    book = opened()
    office("copy", 13, 1, SHEET, 12, 1, 12, 8)
    type_in(office, 13, 1, "'spare", "", "'dB", "'margin - 3 dB")
    office("delete", SHEET, "Rows", 9)
    type_in(office, 6, 1, "'power")
    type_in(office, 10, 4, "'power - fspl(d, f) + gt - dB(boltzmann)")
    (result,) = live.recompute_live(book, excel.evaluate).results
    assert not result.notes()
    assert shown(office, 12, 5, 6) == pytest.approx([5.2107] * 2, abs=1e-4)


def test_the_users_formulas_stay_and_follow(office, opened):
    opened()
    type_in(office, 8, 5, "=52/2")
    type_in(office, 11, 6, "=E11-10")
    type_in(office, 11, 4, "'eirp - fspl(d, f) + gt - dB(boltzmann) + 1 dB")
    excel.main()
    assert office("formulas", SHEET, 11, 6, 11, 6) == [["=E11-10"]]
    assert shown(office, 12, 5, 6) == pytest.approx([9.2107, -0.7893], abs=1e-4)


@pytest.mark.parametrize(
    ("line", "column", "entry", "word"),
    [(11, 4, "'eirp + d", "cannot add"), (7, 5, "=1/0", "#DIV/0!")],
)
def test_an_error_shows_at_its_cell_and_clears(office, opened, capsys, line, column, entry, word):
    opened()
    before = office("formulas", SHEET, line, column, line, column)[0][0]
    type_in(office, line, column, entry)
    with pytest.raises(SystemExit):
        excel.main()
    assert word in capsys.readouterr().err
    assert word in shown(office, line, 8)[0]
    assert office.selected == (line, column)
    type_in(office, line, column, before)
    excel.main()
    assert shown(office, line, 8) == [""]
    assert shown(office, HEADER, 8) == [FRESH]


def test_a_percent_cell_means_what_it_shows(office, opened):
    opened("Name,Unit,Formula,A\ne,%,,1\nx,W,e * 10 W\n")
    type_in(office, 6, 5, 0.55)
    office("set_format", "0%", SHEET, 6, 5, 6, 5)
    excel.main()
    assert shown(office, 7, 5) == [pytest.approx(5.5)]


def test_the_number_of_calls_does_not_grow_with_the_rows(office):
    def calls(count):
        book = openpyxl.Workbook()
        book.active.append(["Name", "Unit", "Formula", "A", "B"])
        for at in range(count):
            book.active.append([f"x{at}", "dB", None, at])
            book.active.append([f"y{at}", "dB", f"x{at} + 1 dB"])
        book.save(f"{count}.xlsx")
        opened, office.calls = office.open(f"{count}.xlsx"), 0
        live.recompute_live(opened, excel.evaluate)
        used = office.calls
        assert office("values", "Sheet", 2 * count + 1, 5, 2 * count + 1, 5) == [[count]]
        return used

    assert calls(30) == calls(300) < 200


def test_the_command_goes_through_excel_when_the_book_is_open(cli, office, opened, monkeypatch):
    book = opened()
    monkeypatch.setattr(live, "find_open_book", lambda path: book)
    on_disk = Path("book.xlsx").read_bytes()
    type_in(office, 12, 4, "'cn0 - 80 dBHz")
    cli("recompute", "book.xlsx")
    assert shown(office, 12, 5) == [pytest.approx(18.2107, abs=1e-4)]
    assert Path("book.xlsx").read_bytes() == on_disk
