"""A back end for xlwings' real front end, over a live LibreOffice."""

import json
import os
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import xlwings

from linkcalc.sheets.grid import column_number
from tests.support.office import missing, soffice_command


def _python_with_uno():
    for program in ("/usr/bin/python3", sys.executable):
        if (
            Path(program).exists()
            and not subprocess.run([program, "-c", "import uno"], capture_output=True).returncode
        ):
            return program
    return missing("Python's uno module")


class Office:
    def __init__(self, server):
        self.server, self.calls, self.selected = server, Counter(), None

    def __call__(self, *request):
        self.calls[request[0]] += 1
        self.server.stdin.write(json.dumps(request) + "\n")
        self.server.stdin.flush()
        return json.loads(self.server.stdout.readline())

    def open(self, path):
        self("open", str(Path(path).resolve()))
        return xlwings.Book(impl=_Book(self, Path(path)))


@contextmanager
def running_office(folder):
    python, pipe = _python_with_uno(), f"linkcalc{os.getpid()}"
    command = [*soffice_command(folder), f"--accept=pipe,name={pipe};urp;"]
    script = [python, str(Path(__file__).with_name("uno_server.py")), pipe]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as program:
        try:
            with subprocess.Popen(script, **pipes) as server:
                yield Office(server)
            program.wait(20)
        finally:
            program.kill()


_ENGINE = SimpleNamespace(
    name="excel",
    type="desktop",
    clean_value_data=lambda data, *_: [[None if v == "" else v for v in line] for line in data],
    prepare_xl_data_element=lambda value, _: value,
)


class _Book:
    def __init__(self, office, path):
        self.office, self.name, self.fullname = office, path.name, str(path)
        self.app = SimpleNamespace(
            pid=1,
            activate=lambda *_, **__: None,
            engine=_ENGINE,
            calculate=lambda: office("calculate"),
        )

    def activate(self):
        self.office.calls["activate"] += 1

    @property
    def sheets(self):
        return _Sheets(_Sheet(self, name) for name in self.office("sheets"))


class _Sheets(list):
    active = property(lambda self: self[0])

    def add(self, before, after, name):
        after.book.office("add_sheet", name)
        return _Sheet(after.book, name)

    def __call__(self, key):
        return self[key - 1] if isinstance(key, int) else next(s for s in self if s.name == key)


class _Sheet:
    def __init__(self, book, name):
        self.book, self.name = book, name

    visible = property(fset=lambda self, shown: self.book.office("show_sheet", self.name, shown))

    def range(self, first, last=None):
        if isinstance(first, str) and first[0].isalpha():  # whole columns
            left, right = map(column_number, first.split(":"))
            return _Range(self, 1, left, 2**20, right)
        if isinstance(first, str):  # whole lines
            top, bottom = map(int, first.split(":"))
            return _Range(self, top, 1, bottom, 16_384)
        first, last = (
            each if isinstance(each, tuple) else (each.row, each.column)
            for each in (first, last or first)
        )
        return _Range(self, *first, *last)

    @property
    def used_range(self):
        return _Range(self, 1, 1, *self.book.office("corner", self.name))

    def activate(self):
        self.book.office.calls["activate"] += 1


class _Font:
    def __init__(self, block):
        self.block = block

    color = property(fset=lambda self, colour: self.block.ask("paint", "CharColor", colour))


class _Range:
    api = True
    max_cells_per_read = max_cells_per_write = None

    def __init__(self, sheet, top, left, bottom, right):
        self.sheet, self.row, self.column = sheet, top, left
        self.shape, self.area = (bottom - top + 1, right - left + 1), (top, left, bottom, right)
        self.font = _Font(self)

    def ask(self, *request):
        return self.sheet.book.office(*request, self.sheet.name, *self.area)

    def __call__(self, line, column):
        return self.sheet.range((self.row + line - 1, self.column + column - 1))

    def __len__(self):
        return self.shape[0] * self.shape[1]

    def _like_excel(self, lines):
        return lines[0][0] if len(self) == 1 else tuple(map(tuple, lines))

    @property
    def raw_value(self):
        return self._like_excel(self.ask("values"))

    @property
    def formula(self):
        return self._like_excel(self.ask("formulas"))

    @formula.setter
    def formula(self, entries):
        self.ask("write", entries if isinstance(entries, list | tuple) else [[entries]])

    number_format = property(
        lambda self: self.ask("get_format"), lambda self, code: self.ask("set_format", code)
    )
    color = property(fset=lambda self, colour: self.ask("paint", "CellBackColor", colour))

    def _whole(self, shift):
        is_lines = shift in ("up", "down")
        return (
            ("Rows", self.row, self.shape[0])
            if is_lines
            else ("Columns", self.column, self.shape[1])
        )

    def insert(self, shift, copy_origin):
        axis, first, count = self._whole(shift)
        for _ in range(count):
            self.sheet.book.office("insert", self.sheet.name, axis, first)

    def delete(self, shift):
        self.sheet.book.office("delete", self.sheet.name, *self._whole(shift))

    def select(self):
        self.sheet.book.office.selected = self.area[:2]
