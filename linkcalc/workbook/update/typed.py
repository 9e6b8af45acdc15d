"""Type trial values and lists into the user's own workbook, as the user would."""

from __future__ import annotations

from collections.abc import Callable

from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, address, format_kind
from linkcalc.table.lists import list_records
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import roles
from linkcalc.workbook.update.budget_cells import own_formulas
from linkcalc.workbook.update.draft import Draft, Update

Typing = Callable[[Book, list[Table]], Update]


def _type_values(draft: Draft, table: Table, row: Row) -> None:
    sheet, old, theirs = table.sheet, table.budget.by_name[row.name], own_formulas(table)
    for case, column in enumerate(table.layout.case_columns):
        if (entry := row.typed(case)) == old.typed(case):
            continue
        position = table.layout.lines[row.name], column
        if position in theirs:
            draft.update.notes.append(
                f"{sheet.name}!{address(position)} held your Excel formula "
                f"{quoted('=' + theirs[position], 200)}, which the new value has replaced."
            )
        value = entry if isinstance(entry, float) else typed_text(entry, row.unit) or None
        # In a cell formatted as a percentage or a time, the number would mean something else.
        is_disguised = format_kind(sheet[position].number_format)
        look = roles.colours_only(roles.look_of("input")) if is_disguised else None
        draft.add(sheet, position, Content(value), look)


def _type_list(draft: Draft, book: Book, table: Table, row: Row, owner: str) -> None:
    name, (top, *_), _ = table.layout.lists.get(row.name, ("", (2,), None))
    sheet = next((each for each in book.sheets if each.name == name), None)
    title, headings, *lines = list_records(row, owner)
    cells: dict[Position, Content] = {}
    if sheet:
        cells = {at: Content(None) for at in sheet.cells if at[0] >= top}
        draft.update.notes.append(f"The list on the sheet '{name}' has been replaced.")
    else:
        sheet, cells[1, 1] = draft.new_sheet(row.name), Content(title[0], look=roles.TITLE)
    for line, values in enumerate([headings, *lines], top):
        look = roles.HEADER if line == top else roles.look_of("input")
        for column, value in enumerate(values, 1):
            cells[line, column] = Content(None if value == "" else value, look=look)
    draft.draw(sheet, cells)


def typing_of(sheet: str, change: Callable[[Budget], Budget]) -> Typing:
    """The change is made to the budget as it then reads, since an open one may have been edited."""

    def typing(book: Book, tables: list[Table]) -> Update:
        table = next((each for each in tables if each.sheet.name == sheet), None)
        if not table:
            raise LinkcalcError(
                f"the budget on the sheet {quoted(sheet)} cannot be read as it stands. Recompute "
                "the workbook, save it, and try again."
            )
        draft = Draft(book)
        for name, row in change(table.budget).by_name.items():
            if row.listing != table.budget.by_name[name].listing:
                _type_list(draft, book, table, row, sheet if len(tables) > 1 else "")
            elif row.values != table.budget.by_name[name].values:
                _type_values(draft, table, row)
        return draft.update

    return typing
