"""Where a changed budget's rows and cases will lie on its sheet, and what must move for that."""

from __future__ import annotations

from collections import Counter
from typing import TypeVar

from linkcalc.engine.budget import Budget
from linkcalc.errors import error_at
from linkcalc.sheets.edits import LineShift
from linkcalc.sheets.grid import Position, letters
from linkcalc.table.layout import BANNERS, DESCRIPTIONS
from linkcalc.table.metadata import MARKER
from linkcalc.table.reader import Table

Key = TypeVar("Key")
TEXT_FIELDS = ("name", "label", "unit", "formula", "limits", "source", "checked")


class Room:
    """The new budget's origin says which of its rows and cases were on the sheet already."""

    def __init__(self, table: Table, new: Budget) -> None:
        self._table, self._layout, self._new = table, table.layout, new
        on_sheet = {letters(column): case for case, column in table.layout.cases.items()}
        # By its new name, the old name of each case that stays.
        self.old_cases = {case: on_sheet[at] for case, at in new.origin.case_columns.items()}
        self.kept_lines = {n: at for n, at in new.origin.lines.items() if n in new.by_name}
        self._across = self._place_columns()
        self._down = self._place_lines()
        self.header = self._down.moved(table.layout.header)
        self.shifts = [(table.sheet.name, each) for each in (self._across, self._down) if each]
        if self.shifts and table.sheet.tables:
            raise error_at(
                "rows and cases cannot be added or removed here on a sheet that holds an Excel "
                "Table. In Excel, choose Table Design, Convert to Range; then save again.",
                sheet=table.sheet.name,
            )

    def moved(self, position: Position) -> Position | None:
        line, column = position
        is_gone = line in self._down.deleted or column in self._across.deleted
        return None if is_gone else (self._down.moved(line), self._across.moved(column))

    def _place_columns(self) -> LineShift:
        layout, rows = self._layout, self._new.by_name.values()
        after_cases = layout.case_columns[-1] + 1
        fresh = {
            (True, case): after_cases for case in self._new.cases if case not in self.old_cases
        }
        for key in TEXT_FIELDS:
            if key not in layout.columns and any(getattr(row, key) for row in rows):
                beside = {"label": "name", "checked": "source"}.get(key, "")
                fresh[False, key] = (
                    layout.columns[beside] + 1 if beside in layout.columns else after_cases
                )
        gone = (at for case, at in layout.cases.items() if case not in self.old_cases.values())
        shift = LineShift(Counter(fresh.values()), frozenset(gone), of_columns=True)
        self.columns = {key: shift.moved(at) for key, at in layout.columns.items()}
        self.cases = {new: shift.moved(layout.cases[old]) for new, old in self.old_cases.items()}
        for (is_case, name), column in _places(fresh, shift).items():
            (self.cases if is_case else self.columns)[name] = column
        return shift

    def _title_cell(self) -> Position | None:
        for line, cells in self._table.sheet.lines().items():
            texts = {column: cell.text for column, cell in cells.items() if not cell.formula}
            if line >= self._layout.header or MARKER in texts.values():
                break
            for column, text in list(texts.items())[:1]:
                if DESCRIPTIONS not in texts.values() and not text.startswith(BANNERS):
                    return line, column
        return None

    def _place_lines(self) -> LineShift:
        layout, title = self._layout, self._title_cell()
        # Each new line, with the old line that it goes before. A row's points follow index 0.
        fresh: dict[tuple[str, int], int] = {}
        if not title and self._new.title != self._table.budget.title:
            fresh["", 0] = 1
        kept: dict[tuple[str, int], int] = {}
        below, headings = layout.header + 1, iter(layout.headings)
        for row in self._new.rows:
            if not row.name:
                below = next(headings) + 1
                continue
            is_kept = row.name in self.kept_lines
            own = [layout.lines[row.name], *layout.point_lines.get(row.name, ())] if is_kept else []
            for index in range(1 + len(row.points)):
                if index < len(own):
                    kept[row.name, index], below = own[index], own[index] + 1
                else:
                    fresh[row.name, index] = below
        used = {
            *layout.lines.values(),
            *(at for each in layout.point_lines.values() for at in each),
        }
        shift = LineShift(Counter(fresh.values()), frozenset(used.difference(kept.values())))
        places = {key: shift.moved(line) for key, line in kept.items()} | _places(fresh, shift)
        self.lines = {name: places[name, 0] for name in self._new.by_name}
        self.point_lines = {
            name: [places[name, 1 + at] for at in range(len(row.points))]
            for name, row in self._new.by_name.items()
        }
        self.title = (title[0], self._across.moved(title[1])) if title else (1, 1)
        return shift


def _places(fresh: dict[Key, int], shift: LineShift) -> dict[Key, int]:
    """Those that are inserted before one line or column stand there in the order given."""
    places, taken = {}, Counter[int]()
    for key, before in fresh.items():
        places[key] = shift.moved(before) - shift.inserted[before] + taken[before]
        taken[before] += 1
    return places
