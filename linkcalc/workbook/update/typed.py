"""Make a change to a budget in the user's own workbook, as the user would type it.

First lines and columns are inserted and deleted, and then the cells are written.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from linkcalc.engine.budget import Budget, Entry, Row
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet, address, format_kind
from linkcalc.table.layout import HEADINGS
from linkcalc.table.lists import list_records
from linkcalc.table.metadata import MARKER, metadata_cells
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import roles
from linkcalc.workbook.update.budget_cells import own_formulas
from linkcalc.workbook.update.draft import Draft, Update
from linkcalc.workbook.update.making_room import TEXT_FIELDS, Room
from linkcalc.workbook.update.mending import Mend
from linkcalc.workbook.update.typed_prose import TypedProse

_KEPT_BY_CASE = ("printed", "printed_inputs", "report")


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


class TypingPlan:
    def __init__(self, book: Book, table: Table, new: Budget, list_owner: str) -> None:
        self._table, self._old, self._new, self._list_owner = table, table.budget, new, list_owner
        self._room, self._prose = Room(table, new), TypedProse(book, table, new)
        self._theirs = own_formulas(table)
        self.shifts = [*self._room.shifts, *self._prose.shifts]
        self.moves_cells = bool(self._room.shifts)

    def cells(self, book: Book) -> Update:
        """`book` is as the shifts have left it."""
        draft, room, old = Draft(book), self._room, self._old.by_name
        sheet = next(each for each in book.sheets if each.name == self._table.sheet.name)
        self._type_top(draft, sheet)
        for name, row in self._new.by_name.items():
            was = old[name] if name in room.kept_lines else Row()
            for key in TEXT_FIELDS:
                if getattr(row, key) != getattr(was, key):
                    position = room.lines[name], room.columns[key]
                    draft.add(sheet, position, Content(getattr(row, key) or None))
            if row.listing != was.listing:
                _type_list(draft, book, self._table, row, self._list_owner)
            elif row.points != was.points:
                self._type_points(draft, sheet, row)
            else:
                self._type_values(draft, sheet, row, was)
        self._prose.type_into(draft, book)
        return draft.update

    def _type_top(self, draft: Draft, sheet: Sheet) -> None:
        room, old, new = self._room, self._old, self._new
        for key in room.columns.keys() - self._table.layout.columns.keys():
            draft.add(sheet, (room.header, room.columns[key]), Content(HEADINGS[key]))
        for case, column in room.cases.items():
            if case != room.old_cases.get(case):
                draft.add(sheet, (room.header, column), Content(case))
        if new.title != old.title:
            draft.add(sheet, room.title, Content(new.title or None))
        line = next((at[0] for at, cell in sheet.cells.items() if cell.text == MARKER), None)
        # A deleted column takes a piece of the hidden line with it.
        is_outdated = any(getattr(old, key) != getattr(new, key) for key in _KEPT_BY_CASE)
        if line and (is_outdated or old.cases != new.cases):
            texts = metadata_cells(replace(new, name=self._table.metadata.get("name", new.name)))
            blanks = {at: Content(None) for at in sheet.cells if at[0] == line}
            draft.draw(sheet, blanks | {(line, at): Content(e) for at, e in enumerate(texts, 1)})

    def _type_points(self, draft: Draft, sheet: Sheet, row: Row) -> None:
        columns = self._room.columns["formula"], self._room.cases[self._new.cases[0]]
        for line, point in zip(self._room.point_lines[row.name], row.points, strict=True):
            for column, value in zip(columns, point, strict=True):
                if sheet[line, column].value != value:
                    self._type_over(draft, sheet, (line, column), value, "")

    def _type_values(self, draft: Draft, sheet: Sheet, row: Row, was: Row) -> None:
        room, old = self._room, self._old
        # The points of a table stand in the first case's column.
        if row.points and room.old_cases.get(self._new.cases[0]) != old.cases[0]:
            self._type_points(draft, sheet, row)
        for case, name in enumerate(self._new.cases):
            before = (
                was.typed(old.cases.index(room.old_cases[name])) if name in room.old_cases else None
            )
            if (entry := row.typed(case)) != before:
                self._type_over(
                    draft, sheet, (room.lines[row.name], room.cases[name]), entry, row.unit
                )

    def _type_over(
        self, draft: Draft, sheet: Sheet, position: Position, entry: Entry, unit: str
    ) -> None:
        if position in map(self._room.moved, self._theirs):
            draft.update.notes.append(
                f"{sheet.name}!{address(position)} held your Excel formula "
                f"{quoted('=' + sheet[position].formula, 200)}, which the new value has replaced."
            )
        value = entry if isinstance(entry, float) else typed_text(entry, unit) or None
        # In a cell formatted as a percentage or a time, the number would mean something else.
        is_disguised = format_kind(sheet[position].number_format)
        look = roles.colours_only(roles.look_of("input")) if is_disguised else None
        draft.add(sheet, position, Content(value), look)


@dataclass(frozen=True)
class Typing:
    sheet: str
    change: Callable[[Budget], Budget]
    mends: Sequence[Mend] = ()

    def planned(self, book: Book, tables: list[Table]) -> TypingPlan:
        """The change is made to the budget as it now reads, since an open one may be edited."""
        table = next((each for each in tables if each.sheet.name == self.sheet), None)
        if not table:
            raise LinkcalcError(
                f"the budget on the sheet {quoted(self.sheet)} cannot be read as it stands. "
                "Recompute the workbook, save it, and try again."
            )
        owner = self.sheet if len(tables) > 1 else ""
        return TypingPlan(book, table, self.change(table.budget), owner)
