"""Know the Excel formulas that release 1.0.0 wrote, from the digests in its status cells.

Each row has four: with references by row name, by line and by distance, and without them.
"""

from __future__ import annotations

import re
import zlib

from linkcalc.sheets.grid import CELL_IN_FORMULA, Position, Sheet, column_number
from linkcalc.sheets.references import cells_in, normal_form
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells.signatures import in_any_case

_TOKEN = re.compile(rf'"[^"]*"|(?<![\w.!]){CELL_IN_FORMULA}')
_INHERITING = re.compile(r'IF\(([A-Z]+\d+)="",\$?[A-Z]+\d+,[A-Z]+\d+\)')
_RECORD = re.compile(r'LEFT\("linkcalc ([^" ]*) ([^"]*)",0\)')
STORED = re.compile(r'IF\([^,"]+="Up to date",("[^"]*"|[-+.\dE]+),[^,"]+\)')


def _shape(formula: str) -> tuple[str, list[int]]:
    """The formula without its line numbers, and those lines. The own column is written as @."""
    lines = []

    def token(match: re.Match[str]) -> str:
        if not match[2]:
            return match[0]
        lines.append(int(match[4]))
        return match[1] or ("@" if column_number(match[2]) == 16_384 else match[2])

    return _TOKEN.sub(token, _INHERITING.sub(r"\1", normal_form(formula))), lines


def _digest(text: str) -> str:
    return f"{zlib.crc32(text.encode()):08x}"


class Format1Records:
    vouches = False

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self._marks: dict[int, list[str]] = {}
        self._names: dict[int, str] = {}
        self.moved = False
        columns, first = {*layout.columns.values(), *layout.case_columns}, layout.case_columns[0]
        for (line, column), cell in sheet.cells.items():
            if column == layout.columns.get("status") and (found := _RECORD.search(cell.formula)):
                self._names[line], self._marks[line] = found[1], found[2].split()
                watched = [at for _, at in cells_in(cell.formula, "")]
                astray = any(at[0] != line or at[1] not in columns for at in watched)
                self.moved |= astray or "#REF!" in cell.formula
        for line, marks in self._marks.items():
            formula = sheet[line, first].formula
            by_name, _, by_distance = self._digests(formula, (line, first))
            self.moved |= bool(marks) and by_distance == marks[2] and by_name != marks[0]
        self._shapes = {marks[3] for marks in self._marks.values() if marks}
        self._copies = {marks[2] for marks in self._marks.values() if marks}

    def _digests(self, formula: str, position: Position) -> list[str]:
        line, column = position
        shape, lines = _shape(in_any_case(formula, column))
        views = (
            [self._names.get(each, "") for each in lines],
            lines,
            [each - line for each in lines],
        )
        return [_digest(f"{shape}{view}") for view in views]

    def is_copy(self, formula: str, position: Position) -> bool:
        found = self._digests(formula, position)
        same = zip(found, self._marks.get(position[0], []), strict=False)
        return found[2] in self._copies or any(a == b for a, b in same)

    def has_known_shape(self, formula: str) -> bool:
        whole = re.sub(r"[$A-Z]*#REF![$\d]*", "A1", formula)
        shape, _ = _shape(_TOKEN.sub(lambda m: f"XFD{m[3]}" if m[2] and not m[1] else m[0], whole))
        return _digest(re.sub(r"[$@]|\bA\b", "", shape)) in self._shapes

    def is_kept(self, formula: str, position: Position) -> bool:
        return False
