"""Match the side tables of a workbook's budgets with its sheets, and plan their changes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property, partial
from itertools import count

from linkcalc.engine.result import Result
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Charts, Content, SheetEdits
from linkcalc.sheets.grid import Area, Position, Sheet
from linkcalc.sheets.references import areas_on
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells import check_plan, ledger, rules
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.side_cells import SideSheet
from linkcalc.workbook.cells.side_table import SideTable
from linkcalc.workbook.cells.signatures import digest
from linkcalc.workbook.read.side_sheets import Found, ledger_of, recognised, side_sheets
from linkcalc.workbook.update.draft import Draft
from linkcalc.workbook.update.placing import Theirs, place
from linkcalc.workbook.update.side_sheets import Present, Redrawing, retiring

_GONE = "its budget no longer has the row that it showed."
_NO_BUDGET = "its budget is gone."
_UNCLEAR = "its headings no longer tell which figure is which, so a new sheet is drawn."
_A_COPY = "it is a copy of another."


def _model_charts(result: Result, side: SideSheet) -> bytes:
    from linkcalc.workbook.new.side_sheet import model_charts

    return model_charts(result, side)


class SidePlanner:
    def __init__(self, book: Book, draft: Draft, waiting: Collection[str]) -> None:
        """The side sheets of `waiting` budgets are left as they are."""
        self._book, self._draft = book, draft
        found, left_alone = side_sheets(book), {each.casefold() for each in waiting}
        self._unclaimed = [each for each in found if each.budget not in left_alone]
        self._kept_slots = {each.slot for each in found if each.budget in left_alone}
        taken = {each.slot for each in found}
        self._free_slots = (slot for slot in count(1, 2) if slot not in taken)
        self._titles: dict[str, set[str]] = {}  # by budget
        self._ledger_cells: dict[Position, Content] = {}

    @cached_property
    def _ledger(self) -> Sheet:
        return ledger_of(self._book) or self._draft.new_sheet(ledger.TAB)

    def _claim(self, table: SideTable, budget: str) -> Found | None:
        """Its sheet by its title, or else that of a row with its formula and another name."""
        own = [each for each in self._unclaimed if each.budget == budget]
        candidates = [each for each in own if each.title == digest(table.title)] + [
            each
            for each in own
            if each.source == ledger.source_mark(table) and each.title not in self._titles[budget]
        ]
        for each in candidates:
            entries = each.entries if each.slot else recognised(table, each)
            each.is_unclear = entries is None
            if entries is not None:
                each.entries = entries
                self._unclaimed.remove(each)
                return each
        return None

    @cached_property
    def _formulas(self) -> list[tuple[Sheet, Position, str]]:
        """Of every sheet but our hidden ones."""
        return [
            (sheet, position, cell.formula)
            for sheet in self._book.sheets
            if sheet[1, 1].text not in (check_plan.TITLE, ledger.TITLE)
            for position, cell in sheet.cells.items()
            if cell.formula
        ]

    def _pointing_to(self, present: Present) -> list[Area]:
        """The areas of the sheet that the user's formulas, names, charts and comments name."""
        book, home = self._book, present.sheet
        names = [("", text) for name, text in book.defined_names if "Print_" not in name]
        formulas = [
            (sheet.name, formula)
            for sheet, position, formula in self._formulas
            if sheet is not home or position not in present.ours
        ]
        return areas_on(home.name, [*names, *formulas, *book.pointers])

    def add(self, result: Result, tables: Sequence[SideTable], tabs: Tabs, layout: Layout) -> None:
        budget = tabs.budget.casefold()
        self._titles[budget] = {digest(each.title) for each in tables}
        claims = [(table, self._claim(table, budget)) for table in tables]
        for table, found in claims:
            if found or table.is_needed:
                found = found or Found(self._draft.new_sheet(table.tab), budget, "", None)
                self._redraw(result, table, found, tabs, layout)

    def _redraw(
        self, result: Result, table: SideTable, found: Found, tabs: Tabs, layout: Layout
    ) -> None:
        draft, sheet, present = self._draft, found.sheet, Present(found)
        is_new = sheet.name not in self._book.tabs
        areas = [] if is_new else self._pointing_to(present)
        theirs = Theirs(present.their_cells(), {*areas, *sheet.tables}, not self._book.is_open)
        placement, shift = place(table, present.placement, theirs, present.filled_lines())
        if shift:
            draft.update.shifts[sheet.name] = shift
        number, slot = draft.tabs.index(sheet.name) + 1, found.slot or next(self._free_slots)
        side = SideSheet(
            table, placement, sheet.name, number, tabs, layout, self._ledger.name, slot
        )
        redrawing = Redrawing(side, present, theirs)
        draft.draw(sheet, redrawing.cells)
        draft.update.notes += redrawing.notes
        draft.update.side_sheets[sheet.name] = tabs.budget
        self._ledger_cells |= side.ledger_cells(redrawing.written)
        edits = draft.update.sheets[sheet.name] = SheetEdits(
            is_new,
            widths=side.widths(),
            highlights=list(side.highlights()),
            replaces_highlight=rules.is_our_highlight,
        )
        if table.curve:
            old = present.placement
            is_same = old.columns == placement.columns and len(old.lines) == len(placement.lines)
            their_columns = {column for _, column in theirs.cells} - set(placement.columns.values())
            edits.charts = Charts(partial(_model_charts, result, side), their_columns, not is_same)

    def finish(self) -> None:
        """Mark the sheets that no table has claimed, and write the ledger."""
        for found in self._unclaimed:
            titles = self._titles.get(found.budget)
            reason = _NO_BUDGET if titles is None else _A_COPY if found.title in titles else _GONE
            cells, note = retiring(found, _UNCLEAR if found.is_unclear else reason)
            self._draft.draw(found.sheet, cells)
            self._draft.update.sheets[found.sheet.name] = SheetEdits()
            self._draft.update.notes.append(note)
        if self._ledger_cells or ledger_of(self._book):
            kept = {
                (line, column): Content(cell.value, cell.formula)
                for (line, column), cell in self._ledger.cells.items()
                if column - (1 - column % 2) in self._kept_slots
                and isinstance(cell.value, float | str | None)
            }
            self._draft.fill_hidden(self._ledger, kept | ledger.TOP | self._ledger_cells)
