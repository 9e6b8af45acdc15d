"""The one list of changes that brings a workbook up to date, open or closed."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import Faults, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, Content, Look, SheetEdits
from linkcalc.sheets.grid import Cell, Position, Sheet, address, holds
from linkcalc.sheets.references import Place, normal_form
from linkcalc.sheets.titles import free_title
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import check_plan, rules
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.checks import check_cells
from linkcalc.workbook.cells.companions import Companion, companions
from linkcalc.workbook.cells.contents import Contents, status_width
from linkcalc.workbook.cells.summaries import toleranced
from linkcalc.workbook.read.ownership import linked_sheet
from linkcalc.workbook.update.budget_cells import BudgetCells, own_formulas


@dataclass
class Update:
    results: list[Result] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    sheets: dict[str, SheetEdits] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    ours: set[Place] = field(default_factory=set)
    is_needed: bool = False  # whether anything had to be written

    def shown_changes(self) -> list[Change]:
        hidden = {name for name, each in self.sheets.items() if each.is_hidden}
        return [each for each in self.changes if each.sheet not in hidden]


def _same_value(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12) or (abs(old) < 1e-12 and not new)
    return old == new or (old is None and new == "")


def _change(sheet: Sheet, position: Position, content: Content, look: Look | None) -> Change | None:
    cell = sheet[position]
    same_formula = cell.formula == content.formula or (
        bool(cell.formula) and normal_form(cell.formula) == normal_form(content.formula)
    )
    same_value = _same_value(cell.value, content.value)
    rewrites = not same_formula or not (content.formula or same_value)
    if same_value and not rewrites and not look:
        return None
    return Change(sheet.name, position, content, rewrites, not same_value, look)


def _model_charts(result: Result, companion: Companion, tab: str) -> bytes:
    from linkcalc.workbook.new.curve_charts import model_charts

    return model_charts(result, companion, tab)


class _Planner:
    def __init__(self, book: Book, tables: list[Table]) -> None:
        self.book, self.update = book, Update()
        self.tabs = list(book.tabs)
        linked = {t.sheet.name: linked_sheet(book, check_plan.TITLE, t.sheet.name) for t in tables}
        self.checks = {name: sheet for name, sheet in linked.items() if sheet}
        used = {sheet.name for sheet in self.checks.values()}
        # The checks of a budget that was deleted.
        self.orphans = [
            s for s in book.sheets if s[1, 1].text == check_plan.TITLE and s.name not in used
        ]

    def _new_sheet(self, wanted: str) -> Sheet:
        self.tabs.append(free_title(wanted, self.tabs))
        return Sheet(self.tabs[-1], {})

    def _add(
        self, sheet: Sheet, position: Position, content: Content, look: Look | None = None
    ) -> None:
        self.update.ours.add((sheet.name.casefold(), position))
        if change := _change(sheet, position, content, look):
            self.update.changes.append(change)

    def _fill_checks(self, sheet: Sheet, cells: Mapping[Position, Content]) -> None:
        self.update.sheets[sheet.name] = SheetEdits(
            sheet.name not in self.book.tabs, is_hidden=True
        )
        for position, content in (dict.fromkeys(sheet.cells, Content(None)) | dict(cells)).items():
            self._add(sheet, position, content)

    def add_companions(self, table: Table, result: Result) -> Tabs:
        """Every sheet is named before any is filled, as the checks count them."""
        name = table.sheet.name
        _place_status(table)
        if name not in self.checks:
            self.checks[name] = (
                self.orphans.pop() if self.orphans else self._new_sheet(check_plan.TAB)
            )
        tabs = Tabs(name, self.checks[name].name, self.tabs.index(name) + 1)
        for each in companions(result, tabs, table.layout):
            found = linked_sheet(self.book, each.title, name)
            if not found and not each.is_needed:
                continue
            sheet = found or self._new_sheet(each.tab)
            charts = partial(_model_charts, result, each, sheet.name) if each.curve else None
            self.update.sheets[sheet.name] = SheetEdits(
                not found, widths=each.widths, charts=charts
            )
            old = dict.fromkeys(
                each.left_over(sheet, len(table.layout.cases)), Content(None, look=Look())
            )
            for position, content in (old | each.cells).items():
                change = _change(sheet, position, content, None)
                self._add(
                    sheet, position, content, content.look if change and change.rewrites else None
                )
        return tabs

    def add_budget(self, table: Table, result: Result, tabs: Tabs) -> None:
        sheet, layout, checks = table.sheet, table.layout, self.checks[table.sheet.name]
        contents = Contents(
            result, layout, replace(tabs, total=len(self.tabs)), own_formulas(table)
        )
        cells, after = BudgetCells(table, contents, checks), Sheet(sheet.name, dict(sheet.cells))
        for position, content, look in cells:
            self._add(sheet, position, content, look)
            after.cells[position] = Cell(content.value, content.formula)
        self.update.ours -= {(sheet.name.casefold(), at) for at in cells.users}
        self.update.notes += cells.notes
        self.update.sheets[sheet.name] = SheetEdits(
            widths={layout.columns["status"]: status_width(result)},
            highlights=list(rules.highlights(contents)),
            replaces_highlight=rules.is_our_highlight,
            validations=list(rules.validations(contents)),
            validation_title=rules.VALIDATION_TITLE,
        )
        self._fill_checks(checks, check_cells(contents, after, toleranced(result)))

    def empty_orphans(self) -> None:
        """They still hold the deleted budget's texts and values."""
        for sheet in self.orphans:
            self._fill_checks(sheet, {(1, 1): Content(check_plan.TITLE)})


def _place_status(table: Table) -> None:
    sheet, layout = table.sheet, table.layout
    if "status" not in layout.columns:
        # With a gap beside an Excel Table, which would otherwise grow to take the column in.
        used = [column for (_, column), cell in sheet.cells.items() if not cell.is_blank]
        layout.columns["status"] = 1 + max(used + [area[3] + 1 for area in sheet.tables])
    position = (layout.header, layout.columns["status"])
    if any(holds(area, position) for area in sheet.tables):
        raise error_at(
            "this heading must hold a formula, which an Excel Table does not allow. Click in the "
            "table and choose Table Design, Convert to Range; then recompute.",
            file=table.budget.origin.file,
            sheet=sheet.name,
            cell=address(position),
        )


def plan_update(book: Book, tables: list[Table], evaluate: Callable[[Budget], Result]) -> Update:
    planner, faults = _Planner(book, tables), Faults()
    results = planner.update.results
    for table in tables:
        with faults.gathering():
            results.append(evaluate(table.budget))
    faults.raise_if_any()
    tabs = [planner.add_companions(*each) for each in zip(tables, results, strict=True)]
    for each in zip(tables, results, tabs, strict=True):
        planner.add_budget(*each)
    planner.empty_orphans()
    return planner.update


def apply_in_memory(book: Book, changes: list[Change]) -> None:
    sheets = {sheet.name: sheet for sheet in book.sheets}
    for change in changes:
        if change.sheet not in sheets:
            sheets[change.sheet] = Sheet(change.sheet, {})
            book.sheets.append(sheets[change.sheet])
            book.tabs.append(change.sheet)
        sheet, content = sheets[change.sheet], change.content
        digits = change.look.number_format if change.look else sheet[change.position].number_format
        sheet.cells[change.position] = Cell(content.value, content.formula, digits)
