"""Tell the Excel formulas that linkcalc wrote from those that a user wrote.

A copy of one of ours is ours. So is any formula of the same shape, once cells have been moved or
sorted, since Excel may then have rewired it in any way. Only the formulas that the last recompute
recorded as the user's are exempt.
"""

from __future__ import annotations

import re

from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import Cell, Position, Sheet, letters, position_of
from linkcalc.sheets.references import cells_in, first_sheet_in, followed
from linkcalc.table.layout import BANNERS, Layout, is_our_verdict
from linkcalc.table.metadata import MARKER
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.cells.signatures import (
    HEADLINE,
    copy_mark,
    in_any_case,
    kept_mark,
    records_in,
    shape,
)
from linkcalc.workbook.read import format1

# By its form alone: Gnumeric has its own prefix, and Find and Replace may change any word.
_STORED = re.compile(r'IF\([^"]+=(_xlfn\w*\.)?SHEET\(\),.+,"[^"]*"\)', re.IGNORECASE | re.DOTALL)
_POINTER = re.compile(r"(.+!)?(\$[A-Z]+\d+|[$A-Z]*#REF![$\d]*)")


def linked_sheet(book: Book, title: str, budget_sheet: str) -> Sheet | None:
    """A sheet of ours, by its title and its link to the budget. Both survive a renamed tab."""
    for sheet in book.sheets:
        if (
            sheet[1, 1].text == title
            and first_sheet_in(sheet[2, 1].formula) == budget_sheet.casefold()
        ):
            return sheet
    return None


def _followed_by(checks: Sheet, line: int, sheet: Sheet) -> Position | None:
    """The cell that a line of the check sheet hangs on, unless it is gone."""
    found = cells_in(checks[line, check_plan.LINE].formula, "")
    return found[0][1] if found and found[0][0] == sheet.name.casefold() else None


def _check_lines(checks: Sheet | None) -> dict[int, str]:
    cells = checks.cells.items() if checks else ()
    return {line: cell.text for (line, column), cell in cells if column == check_plan.RECORD}


def find_our_cells(sheet: Sheet, layout: Layout, checks: Sheet | None) -> None:
    """Add to a layout the banner, the headline, and a status column that has lost its heading."""
    formulas = {at: cell.formula for at, cell in sheet.cells.items() if "linkcalc" in cell.formula}
    headed = {*layout.columns.values(), *layout.case_columns}
    spare = {at[1] for at, text in formulas.items() if '"linkcalc' in text and at[1] not in headed}
    if "status" not in layout.columns and spare and sheet[layout.header, max(spare)].is_blank:
        layout.columns["status"] = max(spare)
    lines = {at[0] for at, text in formulas.items() if HEADLINE in text}
    for line, record in _check_lines(checks).items():
        if checks and record == HEADLINE and (found := _followed_by(checks, line, sheet)):
            lines.add(found[0])
    above = {
        at: cell
        for at, cell in sorted(sheet.cells.items())
        if at[0] < layout.header and not cell.is_blank
    }
    taken = {line for line, _ in above}
    marker = next((line for (line, _), cell in above.items() if cell.text == MARKER), 0)
    layout.headline = sorted(line for line in lines if marker < line < layout.header)
    banners = [
        at
        for at, cell in above.items()
        if BANNERS[1] in cell.formula or is_our_verdict(cell) or cell.text.startswith(BANNERS)
    ]
    free = [
        (line, layout.columns["name"])
        for line in range(layout.header - 1, 0, -1)
        if line not in taken | lines
    ]
    layout.banner = next(iter(banners + free), None)


class _Records:
    def __init__(self, sheet: Sheet, layout: Layout, checks: Sheet | None) -> None:
        status = layout.columns.get("status")
        shown = {
            line: found[0]
            for (line, column), cell in sheet.cells.items()
            if column == status and (found := records_in([cell.formula]))
        }
        hidden = records_in(_check_lines(checks).values())
        self.records = [*shown.values(), *hidden]
        self._copies = {each.copy_mark for each in self.records}
        self._shapes = {each.shape for each in self.records}
        self._kept = {mark for each in self.records for mark in each.kept}
        self._cases = {column: case for case, column in layout.cases.items()}
        state = checks[check_plan.VOUCHES].value if checks else None
        self.vouches = isinstance(state, float) and state > 0
        self.moved = (
            not checks
            or {each.line for each in hidden}
            != {each.line for line, each in shown.items() if each.line == line}
            or _has_moved(sheet, layout, checks)
        )

    def is_copy(self, formula: str, position: Position) -> bool:
        return copy_mark(formula, position) in self._copies

    def has_known_shape(self, formula: str) -> bool:
        return shape(formula) in self._shapes

    def is_kept(self, formula: str, position: Position) -> bool:
        return bool(self._kept) and kept_mark(formula, self._cases[position[1]]) in self._kept


def _has_moved(sheet: Sheet, layout: Layout, checks: Sheet) -> bool:
    formulas = {at: cell.formula for at, cell in checks.cells.items() if cell.formula}
    if check_plan.wiring(formulas) != checks[check_plan.WIRING].text:
        return True
    # A sort moves no reference, but it changes the name that one finds.
    for line in _check_lines(checks):
        name = checks[line, check_plan.TEXTS["name"]].text.replace(check_plan.SPACER, "").strip()
        found = _followed_by(checks, line, sheet)
        if name and line > check_plan.CAPTION_LINE and (not found or sheet[found].text != name):
            return True
    return False


class Ownership:
    def __init__(self, book: Book, sheet: Sheet, layout: Layout, checks: Sheet | None) -> None:
        self._book, self._sheet, self._layout, self._checks = book, sheet, layout, checks
        records = _Records(sheet, layout, checks)
        self.records = records if records.records else format1.Format1Records(sheet, layout)
        self._verdicts: dict[tuple[int, str, bool], bool] = {}

    def followed(self, position: Position) -> Cell:
        return followed(self._book, self._sheet, self._sheet[position])

    def _case_followed(self, position: Position) -> Position | None:
        """The cell of another case that a formula such as =$F7 points to, on its own line."""
        formula = self._sheet[position].formula
        if not re.fullmatch(rf"\$[A-Z]{{1,3}}{position[0]}", formula):
            return None
        target = position_of(formula)
        return target if target[1] in self._layout.case_columns else None

    def follows_a_case(self, position: Position) -> bool:
        return self.records.moved and bool(self._case_followed(position))

    def is_ours(self, position: Position, is_result: bool) -> bool:
        formula = self._sheet[position].formula
        if (
            formula == f"${letters(self._layout.case_columns[0])}{position[0]}"
            or '"linkcalc' in formula
        ):
            return True
        if self.records.is_kept(formula, position):
            return False
        if _STORED.fullmatch(formula) or format1.STORED.fullmatch(formula):
            return is_result or not self.records.vouches
        if _POINTER.fullmatch(formula):
            return self._is_our_pointer(position, is_result)
        key = (position[0], in_any_case(formula, position[1]), is_result)
        if key not in self._verdicts:
            self._verdicts[key] = self._is_our_formula(formula, position, is_result)
        return self._verdicts[key]

    def _is_our_pointer(self, position: Position, is_result: bool) -> bool:
        """One of ours that made a later case follow the first, before that was moved or deleted."""
        formula, first = self._sheet[position].formula, (position[0], self._layout.case_columns[0])
        if target := self._case_followed(position):
            same = (
                self._sheet[target].is_blank
                or self._sheet[target].value == self._sheet[first].value
            )
            return is_result or (
                self.records.moved and not self.records.vouches and same and position != first
            )
        if "#REF!" in formula:
            return True
        return (
            self.records.moved
            and (is_result or not self.records.vouches)
            and self._stays_home(formula)
        )

    def _stays_home(self, formula: str) -> bool:
        """Whether it names only this sheet, and any that a cell of ours was moved to."""
        own = self._sheet.name.casefold()
        abroad = {place for place in cells_in(formula, own) if place[0] != own}
        watched = self._checks.cells.values() if abroad and self._checks else ()
        return abroad <= {place for cell in watched for place in cells_in(cell.formula, "")}

    def _is_our_formula(self, formula: str, position: Position, is_result: bool) -> bool:
        records = self.records
        if not is_result:
            # While the sheet vouches for an input, it is what it shows.
            was_result = self._was_result(position[0])
            if records.vouches or not (records.moved or was_result):
                return False
        if records.is_copy(formula, position):
            return True
        return records.has_known_shape(formula) and self.may_be_rewired(formula)

    def _was_result(self, line: int) -> bool:
        status = self._sheet[line, self._layout.columns.get("status", 0)].formula
        found = records_in([status])
        return bool(found[0].shape) if found else '"linkcalc ' in status

    def may_be_rewired(self, formula: str) -> bool:
        """Whether Excel, and not a user, could have given it its references."""
        is_loose = "#REF!" in formula or any(
            self._sheet[at].is_blank for _, at in cells_in(formula, "")
        )
        return (self.records.moved or is_loose) and self._stays_home(formula)
