"""Where a budget's columns and rows lie on a sheet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from linkcalc.engine.budget import PROSE_SECTIONS, Budget, Row
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import LinkcalcError, error_at
from linkcalc.sheets.grid import Area, Cell, Position, Sheet, address
from linkcalc.units.numbers import plain_signs

FRESH = "Up to date"
STALE = "recompute needed"
NOTES_HEADING = "Notes on "
NO_LONGER_FROM = "Changed; was: "  # before a study's source, once the value is the user's
# By the section of the annex. The budget's name follows each.
PROSE_HEADINGS = {section: f"{section.capitalize()} of " for section in PROSE_SECTIONS}
DESCRIPTIONS = "What each case is"
BANNERS = (
    "Checked: ",
    "Recompute needed: ",
    "Computed, but UNDECIDED: ",
    "Computed, with a warning: ",
)

# Row's field: its heading.
HEADINGS = {
    "name": "Name", "label": "Parameter", "unit": "Unit", "formula": "Formula",
    "favourable": "Favourable", "adverse": "Adverse", "distribution": "Distribution",
    "limits": "Range", "symbol": "Symbol", "source": "Source", "checked": "Checked",
    "note": "Notes",
}  # fmt: skip
# Release 1.0.0 took these headings for cases, and they still are where they hold values.
_NEWER = {"symbol": "symbol", "checked": "checked"}
_RESERVED = {heading.casefold(): key for key, heading in HEADINGS.items() if key not in _NEWER} | {
    "units": "unit", "favorable": "favourable", "note": "note", "comment": "note",
    "comments": "note", "remarks": "note", FRESH.casefold(): "status", STALE: "status",
}  # fmt: skip
_VALUE = re.compile(r"[-+−–]?[\d.,]+(?:[eE][-+]?\d+)?(?: ?[^\s\d]{1,8})?")


@dataclass
class Layout:
    header: int
    columns: dict[str, int]  # by Row's field, and 'status'
    cases: dict[str, int]
    lines: dict[str, int] = field(default_factory=dict)
    point_lines: dict[str, list[int]] = field(default_factory=dict)
    headings: list[int] = field(default_factory=list)  # the lines of sections
    # For each list: its sheet, its cells, and their values there.
    lists: dict[str, tuple[str, Area, Mapping[Position, Cell]]] = field(default_factory=dict)
    # Above the header of a workbook.
    banner: Position | None = None
    headline: list[int] = field(default_factory=list)

    @cached_property
    def case_columns(self) -> list[int]:
        return list(self.cases.values())

    @property
    def last_line(self) -> int:
        points = (lines[-1] for lines in self.point_lines.values() if lines)
        return max(self.header, *self.lines.values(), *points)


def is_our_verdict(cell: Cell) -> bool:
    """Whether it says if its sheet is current. Find and Replace may have changed its words."""
    return "SHEETS()" in cell.formula and "SHEET()+" in cell.formula


def reserved_key(cell: Cell) -> str | None:
    if STALE in cell.formula or is_our_verdict(cell):
        return "status"
    return _RESERVED.get(plain_signs(cell.text).strip(" :").casefold())


def find_layout(sheet: Sheet) -> Layout | None:
    """The header row, if the sheet holds a budget."""
    for line, cells in sheet.lines().items():
        keys = [reserved_key(cell) for cell in cells.values()]
        results_only = bool(sheet.separator) and keys[:3] == ["name", "label", "unit"]
        if {"name", "unit", "formula"} <= set(keys) or results_only:
            return _layout(sheet, line, cells)
    return None


def _newer_key(sheet: Sheet, position: Position) -> str | None:
    if key := _NEWER.get(sheet[position].text.strip().casefold()):
        # Where we put it, whatever is typed there: a year or a date does not make it a case.
        if key == "checked" and reserved_key(sheet[position[0], position[1] - 1]) == "source":
            return key
        below = [
            c for (line, at), c in sheet.cells.items() if at == position[1] and line > position[0]
        ]
        if not any(
            c.formula or not isinstance(c.value, str | None) or _VALUE.fullmatch(c.text)
            for c in below
        ):
            return key
    return None


def _layout(sheet: Sheet, line: int, cells: dict[int, Cell]) -> Layout:
    columns: dict[str, int] = {}
    others = {}
    for column, cell in cells.items():
        key = reserved_key(cell) or _newer_key(sheet, (line, column))
        if key is None:
            others[column] = cell.text or f"={cell.formula}"
        elif columns.setdefault(key, column) != column and key != "note":
            raise error_at(
                f"two columns are headed '{cell.text}'. Rename or remove one.",
                cell=address((line, column)),
            )
    cases: dict[str, int] = {}
    for column, name in others.items():
        if (
            column > columns.get("formula", columns["unit"])
            and cases.setdefault(name, column) != column
        ):
            raise error_at(
                "two cases have this name. Rename one.", cell=address((line, column)), case=name
            )
    if not cases:
        raise LinkcalcError(
            "there is no case. Add a column to the right of Formula, with a heading such as Value."
        )
    return Layout(line, columns, cases)


def plan_layout(budget: Budget, header: int, always: tuple[str, ...] = ()) -> Layout:
    """The layout of a new sheet. Optional columns appear if used, or named in `always`."""
    for case in budget.cases:
        if reserved_key(Cell(case)):
            raise error_at("a case cannot be named after a column heading. Rename it.", case=case)
    keys = list(HEADINGS)
    used = [
        key
        for key in keys[4:]
        if key in always or any(getattr(row, key) not in ("", None) for row in budget.rows)
    ]
    layout = Layout(
        header,
        {key: at for at, key in enumerate(keys[:4], 1)}
        | {key: at for at, key in enumerate(used, 5 + len(budget.cases))},
        {case: at for at, case in enumerate(budget.cases, 5)},
    )
    line = header
    for row in budget.rows:
        line += 1
        if row.name:
            layout.lines[row.name] = line
        else:
            layout.headings.append(line)
        if row.points:
            layout.point_lines[row.name] = list(range(line + 1, line + 1 + len(row.points)))
            line += len(row.points)
    return layout


def typed_lines(budget: Budget, layout: Layout) -> list[tuple[Row, dict[int, float | str]]]:
    """What a user would have typed, by column, on the header and on each line after it."""
    header: dict[int, float | str] = {
        at: HEADINGS[key] for key, at in layout.columns.items() if key in HEADINGS
    }
    lines = [(Row(), header | {at: case for case, at in layout.cases.items()})]
    for row in budget.rows:
        cells = {at: row.as_typed(key) for key, at in layout.columns.items() if key in HEADINGS}
        for case, at in enumerate(layout.case_columns):
            entry = row.typed(case)
            cells[at] = entry if isinstance(entry, float) else typed_text(entry, row.unit)
        lines.append((row, {at: value for at, value in cells.items() if value not in ("", None)}))
        x_column, y_column = layout.columns["formula"], layout.case_columns[0]
        lines += [(row, {x_column: x, y_column: y}) for x, y in row.points]
    return lines
