"""Bring a workbook up to date in memory, where no Excel refreshes the user's formulas."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.budget import Budget
from linkcalc.errors import error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.dependents import dependents
from linkcalc.sheets.edits import Change, Content
from linkcalc.sheets.evaluation import fresh_numbers
from linkcalc.sheets.grid import Sheet, position_of
from linkcalc.sheets.references import Place, followed
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.cells.side_cells import figure_in
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.read.stale_inputs import stale_notes
from linkcalc.workbook.update.budget_cells import own_formulas
from linkcalc.workbook.update.changes import (
    CIRCLE,
    MAX_ROUNDS,
    Evaluate,
    apply_in_memory,
    plan_update,
    remembering,
)
from linkcalc.workbook.update.draft import Update


def own_places(table: Table) -> set[Place]:
    return {(table.sheet.name.casefold(), position) for position in own_formulas(table)}


def _check_sheets(book: Book) -> list[Sheet]:
    return [sheet for sheet in book.sheets if sheet[1, 1].text == check_plan.TITLE]


def without_stale_values(
    book: Book, ours: set[Place], changes: list[Change], works_out: bool = False
) -> list[Change]:
    """Only Excel vouches for the user's formulas, so those that we made stale lose their value.

    One that merely points to a cell gets that cell's value. With `works_out`, so does any whose
    number can be told, as the page must be able to read what it has saved.
    """
    changed = [(each.sheet.casefold(), each.position) for each in changes if each.new_value]
    sheets = {sheet.name.casefold(): sheet for sheet in book.sheets}
    stale = sorted(dependents(book, changed, ours.__contains__))
    before = {place: sheets[place[0]][place[1]].value for place in stale}
    for name, position in stale:
        sheets[name].cells[position] = replace(sheets[name][position], value=None)
    numbers = fresh_numbers(book, stale, lambda at: at not in before) if works_out and stale else {}
    for (name, position), number in numbers.items():
        sheets[name].cells[position] = replace(sheets[name][position], value=number)
    found = []
    for name, position in stale:
        sheet = sheets[name]
        value = followed(book, sheet, sheet[position]).value
        content = Content(
            None if isinstance(value, bool) or value == "" else value, sheet[position].formula
        )
        sheet.cells[position] = replace(sheet[position], value=content.value)
        if content.value != before[name, position]:
            found.append(Change(sheet.name, position, content, rewrites=False, new_value=True))
    return found


def computed_places(book: Book, tables: list[Table]) -> set[Place]:
    """The cells that hold our formulas."""
    values = {
        (table.sheet.name.casefold(), (line, column))
        for table in tables
        for name, line in table.layout.lines.items()
        for column in table.layout.case_columns
        if table.budget.by_name[name].formula or table.sheet[line, column].formula
    }
    checks = {(sheet.name.casefold(), at) for sheet in _check_sheets(book) for at in sheet.cells}
    figures = {
        (sheet.name.casefold(), position)
        for sheet in book.sheets
        for position, cell in sheet.cells.items()
        if cell.formula and figure_in(cell) is not None
    }
    return (values | checks | figures).difference(*map(own_places, tables))


def _stale_notes(book: Book, tables: list[Table]) -> list[str]:
    own = set().union(*map(own_places, tables))
    return stale_notes(book, own, computed_places(book, tables).__contains__) if own else []


def _waiting_cells(update: Update) -> set[Place]:
    return {
        (each.sheet.casefold(), position_of(each.cell))
        for each in update.waiting
        if each.sheet and each.cell
    }


def _merge(total: dict[Place, Change], changes: list[Change]) -> None:
    for change in changes:
        earlier = total.setdefault(place := (change.sheet, change.position), change)
        if earlier is change:
            continue
        total[place] = replace(
            change,
            rewrites=change.rewrites or earlier.rewrites,
            new_value=change.new_value or earlier.new_value,
            look=change.look or earlier.look,
        )


def settle(
    book: Book, file: str, evaluate: Evaluate, stops_to_shift: bool = False, works_out: bool = False
) -> tuple[Update, list[Table]]:
    """Bring a book up to date in memory. Also gives the budgets that only Excel can finish.

    Each round computes the budgets that can be read, and hands their results to the user's
    formulas. With `stops_to_shift`, it ends before a round that must insert or delete lines.
    """
    total: dict[Place, Change] = {}
    notes: list[str] = []
    update, emptied = Update(), set[Place]()
    for _ in range(MAX_ROUNDS):
        tables, waiting = read_tables(book, file)
        if not total:
            notes += _stale_notes(book, tables)
        earlier, update = update, plan_update(book, tables, waiting, evaluate)
        if update.shifts and stops_to_shift:
            changes = list(total.values())
            return replace(earlier, changes=changes, notes=notes, shifts=update.shifts), []
        apply_in_memory(book, update.changes)
        theirs = without_stale_values(book, update.ours, update.changes, works_out)
        _merge(total, [*update.changes, *theirs])
        notes += update.notes
        moved = {(each.sheet.casefold(), each.position) for each in theirs}
        lost = {(e.sheet.casefold(), e.position) for e in theirs if e.content.value is None}
        emptied |= lost
        awaited, read = _waiting_cells(update), set().union(*map(own_places, tables))
        if not (awaited | read) & moved and not awaited & emptied:
            waiting.raise_if_any()
        # A budget further down a chain may have lost its input only until the next round.
        if read & lost or not (awaited | read) & (moved - lost):
            affected = [table for table in tables if own_places(table) & moved]
            return replace(update, changes=list(total.values()), notes=notes), affected
    raise error_at(CIRCLE, file=file)


def unknown_results(book: Book, update: Update, unfinished: list[Table]) -> list[Change]:
    """Results that rest on a formula which only Excel can evaluate lose their stored values too."""
    changes = []
    for table in unfinished:
        plan = next(
            each.plan
            for each in update.results
            if each.budget is table.budget or each.budget == table.budget
        )
        for name in plan.descendants(name for name, _ in table.budget.origin.excel_formulas):
            for column in table.layout.case_columns:
                position = (table.layout.lines[name], column)
                if formula := table.sheet[position].formula:
                    changes.append(
                        Change(table.sheet.name, position, Content(None, formula), False, True)
                    )
    names = {table.sheet.name for table in unfinished}
    sides = [each for each in book.sheets if update.side_sheets.get(each.name) in names]
    for sheet in [*_check_sheets(book), *sides]:
        for position, cell in sheet.cells.items():
            if cell.formula:
                changes.append(
                    Change(sheet.name, position, Content(None, cell.formula), False, True)
                )
    apply_in_memory(book, changes)
    return changes + without_stale_values(book, update.ours, changes)


def read_budgets(book: Book, file: str, evaluate: Evaluate) -> list[Budget]:
    """The budgets of a book, never resting on a stale value of the user's own formulas."""
    tables, waiting = read_tables(book, file)
    own = set().union(*map(own_places, tables))
    notes, computed = _stale_notes(book, tables), computed_places(book, tables) if own else set()
    if not waiting and not (own and own & dependents(book, computed, computed.__contains__)):
        return [table.budget.with_notes(notes) for table in tables]
    update, unfinished = settle(book, file, remembering(evaluate))
    if unfinished or update.waiting:
        raise error_at(
            "your own Excel formulas here rest on results that are out of date. Run 'linkcalc "
            "recompute', then open the workbook in Excel and save it.",
            file=file,
            sheet=unfinished[0].sheet.name if unfinished else update.waiting[0].sheet,
        )
    return [
        result.budget.with_notes([*notes, *update.link_notes.get(result.budget.origin.sheet, ())])
        for result in update.results
    ]
