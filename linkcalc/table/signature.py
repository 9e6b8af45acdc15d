"""Tell the Excel formulas that linkcalc wrote from those that a user wrote.

Each row's status cell records digests of the row's formula: with references by row name, by
line, and by distance. One of them survives an inserted, renamed or copied row, and none survives
an edit. A fourth, without references, is for a formula that a deleted row has broken.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Mapping

from linkcalc.sheets.grid import Position, Sheet, column_number, letters
from linkcalc.table.layout import FRESH, Layout

_TOKEN = re.compile(
    r'"[^"]*"|(?<![\w.!])(\$?)([A-Z]{1,3})\$?(\d+)(?![\w(])|(?<![\w.])(\d*\.?\d+(?:E[-+]?\d+)?)'
)
_INHERITING = re.compile(r'IF\(([A-Z]+\d+)="",\$?[A-Z]+\d+,\1\)')
_STORED = re.compile(rf'IF\([$A-Z0-9]+="{FRESH}",("[^"]*"|[-+.\dE]+),[$A-Z0-9]+\)', re.IGNORECASE)
_RECORD = re.compile(r'LEFT\("linkcalc ([^" ]*) ([^"]*)",0\)')


def normal_form(formula: str) -> str:
    """A formula as every spreadsheet program would save it."""

    def token(match: re.Match[str]) -> str:
        return f"{float(match[4]):.13g}".upper() if match[4] else match[0]

    parts = re.sub(r"'(\w+)'!", r"\1!", formula).replace("_xlfn.", "").split('"')
    parts[::2] = [
        re.sub(r"\s+|(?<=TRUE)\(\)|(?<=FALSE)\(\)", "", each.upper()) for each in parts[::2]
    ]
    return _TOKEN.sub(token, '"'.join(parts))


def _shape(formula: str) -> tuple[str, tuple[int, ...]]:
    """The formula without its line numbers, and those lines. The own column is written as @."""
    lines = []

    def token(match: re.Match[str]) -> str:
        if not match[2]:
            return match[0]
        lines.append(int(match[3]))
        return match[1] or ("@" if column_number(match[2]) == 16_384 else match[2])

    return _TOKEN.sub(token, _INHERITING.sub(r"\1", normal_form(formula))), tuple(lines)


def _anonymous(formula: str, column: int) -> str:
    """With its own column hidden, a row's formula is the same in every case, and is read once."""
    return re.sub(rf"(?<![\w$]){letters(column)}(?=\d+(?![\w(]))", "XFD", formula)


def digests(formula: str, position: Position, names: Mapping[int, str]) -> list[str]:
    line, column = position
    shape, lines = _shape(_anonymous(formula, column))
    views = [names.get(each, "") for each in lines], lines, [each - line for each in lines]
    texts = [*(f"{shape}{list(view)}" for view in views), re.sub(r"[$@]|\bA\b", "", shape)]
    return [f"{zlib.crc32(text.encode()):08x}" for text in texts]


def record(name: str, marks: list[str]) -> str:
    """A formula fragment that shows nothing."""
    return f'LEFT("linkcalc {name[:100]} {" ".join(marks)}",0)'


def record_in(formula: str) -> str:
    found = _RECORD.search(formula)
    return found[0] if found else '""'


class Signatures:
    """The records of a sheet, as last written."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self._first_column = letters(layout.case_columns[0])
        self._marks: dict[int, list[str]] = {}
        self._verdicts: dict[tuple[int, str], bool] = {}
        self._names: dict[int, str] = {}
        for (line, column), cell in sheet.cells.items():
            if column == layout.columns.get("status") and (found := _RECORD.search(cell.formula)):
                self._names[line], self._marks[line] = found[1], found[2].split()

    def is_ours(self, formula: str, position: Position) -> bool:
        line = position[0]
        if formula == f"${self._first_column}{line}" or _STORED.fullmatch(formula):
            return True
        pointer = re.fullmatch(r"\$([A-Z]+)\d+", formula)
        if line not in self._marks or (pointer and pointer[1] != self._first_column):
            return False
        key = (line, _anonymous(formula, position[1]))
        if key not in self._verdicts:
            found = digests(re.sub(r"[$A-Z]*#REF![$\d]*", "A1", formula), position, self._names)
            same = [a == b for a, b in zip(found, self._marks[line], strict=False)]
            self._verdicts[key] = any(same[3:] if "#REF!" in formula else same[:3])
        return self._verdicts[key]
