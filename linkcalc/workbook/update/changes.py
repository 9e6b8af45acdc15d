"""The one list of changes that brings a workbook up to date, open or closed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import Faults, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, Content, SheetEdits
from linkcalc.sheets.grid import Cell, Sheet, address, holds
from linkcalc.sheets.references import cells_in
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import check_plan, rules
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.checks import check_cells
from linkcalc.workbook.cells.companions import companions
from linkcalc.workbook.cells.contents import Contents, status_width
from linkcalc.workbook.cells.summaries import toleranced
from linkcalc.workbook.read.ownership import linked_sheet
from linkcalc.workbook.update.budget_cells import BudgetCells, own_formulas
from linkcalc.workbook.update.draft import Draft, Update
from linkcalc.workbook.update.side_plan import SidePlanner

Evaluate = Callable[[Budget], Result]
MAX_ROUNDS = 20
CIRCLE = "its Excel formulas and budget rows feed each other in a circle. Break it."


def remembering(evaluate: Evaluate) -> Evaluate:
    """A recompute may take several rounds, and must not simulate a budget twice."""
    known: list[Result] = []

    def once(budget: Budget) -> Result:
        if not any(each.budget == budget for each in known):
            known.append(evaluate(budget))
        return next(each for each in known if each.budget == budget)

    return once


class _Planner:
    def __init__(self, book: Book, tables: list[Table], waiting: set[str]) -> None:
        self.draft = Draft(book)
        self.sides = SidePlanner(book, self.draft, waiting)
        names = [*(table.sheet.name for table in tables), *sorted(waiting)]
        linked = {name: linked_sheet(book, check_plan.TITLE, name) for name in names}
        self.checks = {name: sheet for name, sheet in linked.items() if sheet}
        used = {sheet.name for sheet in self.checks.values()}
        # The checks of a budget that was deleted.
        self.orphans = [
            s for s in book.sheets if s[1, 1].text == check_plan.TITLE and s.name not in used
        ]

    def add_side_sheets(self, table: Table, result: Result) -> Tabs:
        """Every sheet is named before any budget is filled, as the checks count them."""
        name = table.sheet.name
        _place_status(table)
        if name not in self.checks:
            self.checks[name] = (
                self.orphans.pop() if self.orphans else self.draft.new_sheet(check_plan.TAB)
            )
        tabs = Tabs(name, self.checks[name].name, self.draft.tabs.index(name) + 1)
        self.sides.add(result, companions(result), tabs, table.layout)
        return tabs

    def add_budget(self, table: Table, result: Result, tabs: Tabs) -> None:
        sheet, layout, checks = table.sheet, table.layout, self.checks[table.sheet.name]
        names = [*self.draft.tabs]
        others = tuple(
            self.checks[name].name for name in names if name in self.checks and name != sheet.name
        )
        tabs, update = replace(tabs, total=len(names), other_checks=others), self.draft.update
        contents = Contents(result, layout, tabs, own_formulas(table))
        cells, after = BudgetCells(table, contents, checks), Sheet(sheet.name, dict(sheet.cells))
        for position, content, look in cells:
            self.draft.add(sheet, position, content, look)
            after.cells[position] = Cell(content.value, content.formula)
        update.ours -= {(sheet.name.casefold(), at) for at in cells.users}
        update.notes += cells.notes
        update.sheets[sheet.name] = SheetEdits(
            widths={layout.columns["status"]: status_width(result)},
            highlights=list(rules.highlights(contents)),
            replaces_highlight=rules.is_our_highlight,
            validations=list(rules.validations(contents)),
            replaces_validation=rules.is_our_validation,
        )
        self.draft.fill_hidden(checks, check_cells(contents, after, toleranced(result)))

    def empty_orphans(self) -> None:
        """They still hold the deleted budget's texts and values."""
        for sheet in self.orphans:
            self.draft.fill_hidden(sheet, {(1, 1): Content(check_plan.TITLE)})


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


def _link_notes(table: Table, results: list[Result]) -> Iterator[str]:
    """A verdict does not know the premises of another budget, though it may use its figures."""
    formulas = own_formulas(table).values()
    named = {sheet for formula in formulas for sheet, _ in cells_in(formula, "")}
    for result in results:
        source, premises = result.budget.origin.sheet or "", result.plan.premises
        unmet = [name for name in premises if not all(result.values[name])]
        if unmet and source != table.sheet.name and source.casefold() in named:
            yield (
                f"Warning: '{table.sheet.name}' takes figures from '{source}', where a premise is "
                f"not met: {', '.join(unmet)}."
            )


def plan_update(book: Book, tables: list[Table], waiting: Faults, evaluate: Evaluate) -> Update:
    """`waiting` has the faults of the budgets that cannot be read until these are computed."""
    planner, faults = _Planner(book, tables, {each.sheet or "" for each in waiting}), Faults()
    update = planner.draft.update
    for table in tables:
        with faults.gathering():
            update.results.append(evaluate(table.budget))
    faults.raise_if_any()
    tabs = [planner.add_side_sheets(*each) for each in zip(tables, update.results, strict=True)]
    planner.sides.finish()
    for each in zip(tables, update.results, tabs, strict=True):
        planner.add_budget(*each)
    planner.empty_orphans()
    update.waiting = waiting
    for table in tables:
        update.link_notes[table.sheet.name] = list(_link_notes(table, update.results))
        update.notes += update.link_notes[table.sheet.name]
    return update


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
