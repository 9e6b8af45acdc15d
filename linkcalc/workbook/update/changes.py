"""The one list of cell changes that brings a workbook up to date, open or closed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, Content
from linkcalc.sheets.grid import Cell, Position, Sheet, address, format_kind
from linkcalc.sheets.references import Place, first_sheet_in
from linkcalc.table.layout import FRESH
from linkcalc.table.reader import Table
from linkcalc.table.signature import normal_form
from linkcalc.workbook.cells import curves, summaries
from linkcalc.workbook.cells.contents import Contents
from linkcalc.workbook.cells.roles import has_role, look_of

Cells = dict[Position, Content]


@dataclass
class Update:
    results: list[Result] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ours: set[Place] = field(default_factory=set)


def _same_value(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12) or (abs(old) < 1e-12 and not new)
    return old == new or (old is None and new == "")


def _change(sheet: Sheet, position: Position, content: Content, restyle: bool) -> Change | None:
    cell = sheet[position]
    same_formula = cell.formula == content.formula or (
        normal_form(cell.formula) == normal_form(content.formula)
    )
    same_value = _same_value(cell.value, content.value)
    rewrites = not same_formula or not (content.formula or same_value)
    # A cell typed as 55 % or 22:30 is rewritten as the plain number that Excel's formulas need.
    disguised = bool(format_kind(cell.number_format)) and not content.formula
    look = content.look if restyle or disguised or (cell.is_blank and rewrites) else None
    if same_value and not rewrites and not look:
        return None
    return Change(
        sheet.name, position, content, rewrites, not same_value, look, has_role(look, "status")
    )


def _table_changes(table: Table, result: Result, update: Update) -> Iterator[Change | None]:
    sheet, layout, budget = table.sheet, table.layout, table.budget
    has_status = "status" in layout.columns
    if not has_status:
        layout.columns["status"] = 1 + max(
            column for (_, column), cell in sheet.cells.items() if not cell.is_blank
        )
    theirs = {
        (layout.lines[name], layout.cases[case]) for name, case in budget.origin.excel_formulas
    }
    for position, content in Contents(result, layout, sheet).cells():
        cell, line = sheet[position], position[0]
        if position in theirs or (cell.formula and not content.formula):
            continue
        update.ours.add((sheet.name.casefold(), position))
        status = sheet[line, layout.columns["status"]]
        is_new = has_status and not status.formula
        is_override = has_role(content.look, "override")
        change = _change(sheet, position, content, restyle=is_new or is_override)
        if change and change.rewrites and not content.formula and isinstance(content.value, float):
            update.notes.append(
                f"{sheet.name}!{address(position)} now holds {content.value:.12g}, "
                "the same value as a plain number in the row's unit."
            )
        yield change
    for (
        name,
        line,
    ) in layout.lines.items():  # a formula typed with = becomes the text it was meant as
        position = (line, layout.columns["formula"])
        if sheet[position].formula:
            yield Change(sheet.name, position, Content(budget.by_name[name].formula), True, True)
    used = {
        *layout.lines.values(),
        *(each for lines in layout.point_lines.values() for each in lines),
    }
    for position, cell in sheet.cells.items():
        line, column = position
        if line < layout.header and f'="{FRESH}","",' in cell.formula:
            update.ours.add((sheet.name.casefold(), position))
            yield _change(sheet, position, Content("", cell.formula), restyle=False)
        elif line > layout.header and line not in used and cell.formula:
            left_over = column in layout.case_columns and table.signatures.is_ours(
                cell.formula, position
            )
            if left_over or column == layout.columns["status"]:
                yield Change(sheet.name, position, Content(None), True, True)


def companion_sheet(book: Book, title: str, budget_sheet: str) -> Sheet | None:
    """A sheet of ours, by its title and its link to the budget. Both survive a renamed tab."""
    for sheet in book.sheets:
        linked = first_sheet_in(sheet[2, 1].formula)
        if sheet[1, 1].text == title and linked == budget_sheet.casefold():
            return sheet
    return None


def _companions(
    book: Book, table: Table, result: Result, notes: list[str]
) -> Iterator[tuple[Sheet, Cells]]:
    """The sheets of ours beside a budget, and what each should hold."""
    tab, cases = table.sheet.name, len(result.budget.cases)
    missing = "'{}' has no sheet here. 'linkcalc run FILE -o NEW.xlsx' makes a workbook with one."
    for name in (name for name, step in result.plan.steps.items() if step.kind == "curve"):
        if not (sheet := companion_sheet(book, curves.TITLE + name, tab)):
            notes.append(missing.format(curves.TITLE + name))
            continue
        if sheet[curves.HEADER_LINE, 1 + 2 * cases].is_blank:
            notes.append(f"Sheet '{sheet.name}' has data for a new case. Add it to the chart.")
        old = dict.fromkeys(curves.left_over_cells(sheet, cases), Content(None))
        yield sheet, old | dict(curves.curve_cells(result, name, tab, table.layout))
    for title, cells in summaries.summaries(result, tab, table.layout).items():
        if sheet := companion_sheet(book, title, tab):
            blank = Content(None, look=look_of("result"))
            yield sheet, dict.fromkeys(summaries.written_cells(sheet), blank) | cells
        elif summaries.has_figures(cells):
            notes.append(missing.format(title))


def _companion_changes(
    book: Book, table: Table, result: Result, update: Update
) -> Iterator[Change | None]:
    for sheet, cells in _companions(book, table, result, update.notes):
        for position, content in cells.items():
            update.ours.add((sheet.name.casefold(), position))
            change = _change(sheet, position, content, restyle=False)
            yield change and replace(change, look=content.look if change.rewrites else None)


def plan_update(book: Book, tables: list[Table], evaluate: Callable[[Budget], Result]) -> Update:
    update = Update()
    for table in tables:
        result = evaluate(table.budget)
        update.results.append(result)
        found = [
            *_table_changes(table, result, update),
            *_companion_changes(book, table, result, update),
        ]
        update.changes += [change for change in found if change]
    return update


def apply_in_memory(book: Book, changes: list[Change]) -> None:
    sheets = {sheet.name: sheet for sheet in book.sheets}
    for change in changes:
        sheet, content = sheets[change.sheet], change.content
        digits = change.look.number_format if change.look else sheet[change.position].number_format
        sheet.cells[change.position] = Cell(content.value, content.formula, digits)
