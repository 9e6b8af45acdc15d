"""The list of changes to a workbook, while it is being drawn up."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from linkcalc.engine.result import Result
from linkcalc.errors import Faults
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, Content, LineShift, Look, SheetEdits
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.sheets.references import Place, normal_form
from linkcalc.sheets.titles import free_title


@dataclass
class Update:
    results: list[Result] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    sheets: dict[str, SheetEdits] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    link_notes: dict[str | None, list[str]] = field(default_factory=dict)  # by budget's sheet
    ours: set[Place] = field(default_factory=set)
    side_sheets: dict[str, str] = field(default_factory=dict)  # each with its budget's sheet
    # Lines to insert or delete, by sheet. After that, the update must be planned again.
    shifts: dict[str, LineShift] = field(default_factory=dict)
    # The faults of budgets that wait for another's results, and were left as they are.
    waiting: Faults = field(default_factory=Faults)
    is_needed: bool = False  # whether anything had to be written
    is_open: bool = False  # in Excel, where the user must save it

    def shown_changes(self) -> list[Change]:
        hidden = {name for name, each in self.sheets.items() if each.is_hidden}
        return [each for each in self.changes if each.sheet not in hidden]


def _same_value(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12) or (abs(old) < 1e-12 and not new)
    return old == new or (old is None and new == "")


def change_for(
    sheet: Sheet, position: Position, content: Content, look: Look | None
) -> Change | None:
    cell = sheet[position]
    if not look and cell.formula == content.formula and cell.value == content.value:
        return None
    same_formula = cell.formula == content.formula or (
        bool(cell.formula) and normal_form(cell.formula) == normal_form(content.formula)
    )
    same_value = _same_value(cell.value, content.value)
    rewrites = not same_formula or not (content.formula or same_value)
    if same_value and not rewrites and not look:
        return None
    return Change(sheet.name, position, content, rewrites, not same_value, look)


class Draft:
    def __init__(self, book: Book) -> None:
        self.update, self.tabs, self._old_tabs = Update(), list(book.tabs), set(book.tabs)

    def new_sheet(self, wanted: str) -> Sheet:
        self.tabs.append(free_title(wanted, self.tabs))
        self.update.sheets[self.tabs[-1]] = SheetEdits(is_new=True)  # they are added in this order
        return Sheet(self.tabs[-1], {})

    def add(
        self, sheet: Sheet, position: Position, content: Content, look: Look | None = None
    ) -> None:
        self.update.ours.add((sheet.name.casefold(), position))
        if change := change_for(sheet, position, content, look):
            self.update.changes.append(change)

    def draw(self, sheet: Sheet, cells: Mapping[Position, Content]) -> None:
        """A cell gets its look when it is written."""
        for position, content in cells.items():
            change = change_for(sheet, position, content, None)
            self.add(sheet, position, content, content.look if change and change.rewrites else None)

    def fill_hidden(self, sheet: Sheet, cells: Mapping[Position, Content]) -> None:
        """A sheet that holds nothing of the user's."""
        self.update.sheets[sheet.name] = SheetEdits(
            sheet.name not in self._old_tabs, is_hidden=True
        )
        for position, content in (dict.fromkeys(sheet.cells, Content(None)) | dict(cells)).items():
            self.add(sheet, position, content)
