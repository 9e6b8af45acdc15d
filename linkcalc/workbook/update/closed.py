"""Recompute a workbook that is not open anywhere, so that no Excel refreshes the user's cells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import error_at, located
from linkcalc.sheets.books import Book
from linkcalc.sheets.disk import read_bytes, replace_file
from linkcalc.sheets.edits import Change, Content
from linkcalc.sheets.grid import Sheet, address
from linkcalc.sheets.references import Place, dependents, followed
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.read.stale_inputs import stale_notes
from linkcalc.workbook.update.budget_cells import own_formulas
from linkcalc.workbook.update.changes import Update, apply_in_memory, plan_update

Evaluate = Callable[[Budget], Result]
_MAX_ROUNDS = 20


def _own_formulas(table: Table) -> set[Place]:
    return {(table.sheet.name.casefold(), position) for position in own_formulas(table)}


def _check_sheets(book: Book) -> list[Sheet]:
    return [sheet for sheet in book.sheets if sheet[1, 1].text == check_plan.TITLE]


def _without_stale_values(book: Book, update: Update, changes: list[Change]) -> list[Change]:
    """We cannot evaluate the user's formulas, so those that we made stale lose their stored value.

    One that merely points to a cell gets that cell's value.
    """
    changed = [(each.sheet.casefold(), each.position) for each in changes if each.new_value]
    sheets = {sheet.name.casefold(): sheet for sheet in book.sheets}
    stale = sorted(dependents(book, changed, update.ours.__contains__))
    before = {place: sheets[place[0]][place[1]].value for place in stale}
    for name, position in stale:
        sheets[name].cells[position] = replace(sheets[name][position], value=None)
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


def _computed(book: Book, tables: list[Table]) -> set[Place]:
    """The cells that hold our formulas."""
    values = {
        (table.sheet.name.casefold(), (line, column))
        for table in tables
        for name, line in table.layout.lines.items()
        for column in table.layout.case_columns
        if table.budget.by_name[name].formula or table.sheet[line, column].formula
    }
    checks = {(sheet.name.casefold(), at) for sheet in _check_sheets(book) for at in sheet.cells}
    return (values | checks).difference(*map(_own_formulas, tables))


def _stale_notes(book: Book, tables: list[Table]) -> list[str]:
    own = set().union(*map(_own_formulas, tables))
    return stale_notes(book, own, _computed(book, tables).__contains__) if own else []


def settle(book: Book, file: str, evaluate: Evaluate) -> tuple[Update, list[Table]]:
    """Bring a book up to date in memory. Also gives the budgets that only Excel can finish."""
    total: dict[Place, Change] = {}
    notes: list[str] = []
    for _ in range(_MAX_ROUNDS):
        tables = read_tables(book, file)
        if not total:
            notes += _stale_notes(book, tables)
        update = plan_update(book, tables, evaluate)
        apply_in_memory(book, update.changes)
        theirs = _without_stale_values(book, update, update.changes)
        for change in [*update.changes, *theirs]:
            earlier = total.get(place := (change.sheet, change.position), change)
            total[place] = replace(
                change,
                rewrites=change.rewrites or earlier.rewrites,
                look=change.look or earlier.look,
            )
        notes += update.notes
        moved = {(each.sheet.casefold(), each.position) for each in theirs}
        lost = {
            (each.sheet.casefold(), each.position) for each in theirs if each.content.value is None
        }
        affected = [table for table in tables if _own_formulas(table) & moved]
        if not affected or any(_own_formulas(table) & lost for table in affected):
            return replace(update, changes=list(total.values()), notes=notes), affected
    raise error_at(
        "its Excel formulas and budget rows feed each other in a circle. Break it.", file=file
    )


def _unknown_results(book: Book, update: Update, unfinished: list[Table]) -> list[Change]:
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
    for sheet in _check_sheets(book):
        for position, cell in sheet.cells.items():
            if cell.formula:
                changes.append(
                    Change(sheet.name, position, Content(None, cell.formula), False, True)
                )
    apply_in_memory(book, changes)
    return changes + _without_stale_values(book, update, changes)


def recompute_closed(path: Path, evaluate: Evaluate) -> Update:
    from linkcalc.sheets.patching import patched
    from linkcalc.sheets.xlsx import XlsxFile

    data = read_bytes(path)
    with located(file=str(path)):
        file = XlsxFile(data)
        book = file.book()
        update, unfinished = settle(book, str(path), evaluate)
        if unfinished:
            update.changes += _unknown_results(book, update, unfinished)
            update.results = []
        emptied = [
            c for c in update.shown_changes() if c.content.formula and c.content.value is None
        ]
        if emptied:
            cells = ", ".join(f"{each.sheet}!{address(each.position)}" for each in emptied[:5])
            update.notes.append(
                f"{len(emptied)} cell(s) ({cells}{', ...' * (len(emptied) > 5)}) rest on your own "
                "Excel formulas, whose stored values were stale and have been removed. "
                "Open the workbook in Excel and save it, which fills them in."
            )
        output = patched(file, update.changes, update.sheets)
        update.is_needed = output is not None
        if output is None:
            update.changes = []
        elif read_bytes(path) != data:
            raise error_at("the file changed while it was being recomputed. Run recompute again.")
        else:
            replace_file(path, output)
    return update


def read_budgets(book: Book, file: str, evaluate: Evaluate) -> list[Budget]:
    """The budgets of a book, never resting on a stale value of the user's own formulas."""
    tables = read_tables(book, file)
    own = set().union(*map(_own_formulas, tables))
    notes, computed = _stale_notes(book, tables), _computed(book, tables) if own else set()
    if not own or not own & dependents(book, computed, computed.__contains__):
        return [table.budget.with_notes(notes) for table in tables]
    update, unfinished = settle(book, file, evaluate)
    if unfinished:
        raise error_at(
            "your own Excel formulas here rest on results that are out of date. Run 'linkcalc "
            "recompute', then open the workbook in Excel and save it.",
            file=file,
            sheet=unfinished[0].sheet.name,
        )
    return [result.budget.with_notes(notes) for result in update.results]
