"""What a side sheet's cells must become, and what the user must be told of that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from linkcalc.errors import error_at, quoted
from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import Area, Cell, Position, address, area_address, holds, some_addresses
from linkcalc.table.layout import FRESH, STALE
from linkcalc.workbook.cells import curves, ledger, roles, side_cells, sweeps
from linkcalc.workbook.cells.ledger import Entry, value_mark
from linkcalc.workbook.cells.side_cells import NOT_COMPUTED, SideSheet, figure_in, is_status
from linkcalc.workbook.cells.side_table import LineKey, SideTable, line_key
from linkcalc.workbook.cells.signatures import digest
from linkcalc.workbook.read.side_sheets import Found, held_mark
from linkcalc.workbook.update.placing import Theirs, whereabouts

CLEARED = Content(None, look=Look())


def _lines_after_sorting(found: Found, labels: Mapping[Position, Entry]) -> dict[int, int]:
    """For one section's labels, the line that each has gone to. A sort may take in blank lines."""
    sheet, section = found.sheet, next(iter(labels.values())).line.section
    strayed = {at: each for at, each in labels.items() if held_mark(sheet[at]) != each.value_mark}
    if not strayed:
        return {}
    of_others = {line for (line, _), each in found.entries.items() if each.line.section != section}
    with_figures = {at[0] for at, cell in sheet.cells.items() if cell.formula and held_mark(cell)}
    open_lines = with_figures - of_others - {line for line, _ in labels}
    open_lines |= {line for line, _ in strayed}
    shown = {
        (column, held_mark(sheet[line, column])): line
        for column in {column for _, column in strayed}
        for line in open_lines
    }
    moves = {at[0]: shown.get((at[1], each.value_mark), at[0]) for at, each in strayed.items()}
    is_typed_over = len(set(moves.values())) < len(moves)  # with another's label
    return {} if is_typed_over else moves


def _after_sorting(found: Found) -> dict[Position, Entry]:
    """A sort moves no reference. It shows in labels that have changed places."""
    first_of_line: dict[LineKey, Entry] = {}
    for entry in found.recorded:
        first_of_line.setdefault(entry.line, entry)
    sections: dict[str, dict[Position, Entry]] = {}
    for position, entry in found.entries.items():
        if entry.kind == ledger.LABEL and first_of_line.get(entry.line) == entry:
            sections.setdefault(entry.line.section, {})[position] = entry
    moves: dict[int, int] = {}
    for labels in sections.values():
        moves |= _lines_after_sorting(found, labels)
    return {(moves.get(line, line), at): entry for (line, at), entry in found.entries.items()}


class Present:
    """A side sheet as the user has left it."""

    def __init__(self, found: Found) -> None:
        self.sheet, self._found = found.sheet, found
        self.entries = _after_sorting(found)
        self.placement = whereabouts(self.entries, found.status)
        # A value of ours is no loss to the user, whichever of our cells it has got into.
        self._known = {(e.kind, e.value_mark) for e in (*found.recorded, *found.entries.values())}
        self.ours = {
            at for at, entry in self.entries.items() if self._is_ours(self.sheet[at], entry)
        }
        if found.status and self._is_our_status(self.sheet[found.status]):
            self.ours.add(found.status)

    def _is_ours(self, cell: Cell, entry: Entry) -> bool:
        if entry.kind == ledger.EMPTY or cell.is_blank:
            return entry.kind != ledger.EMPTY
        if entry.kind == ledger.FIGURE and self._found.slot and not cell.formula:
            return cell.text in (STALE, NOT_COMPUTED.value)  # any other value was pasted to be kept
        return (entry.kind, held_mark(cell)) in self._known

    def _is_our_status(self, cell: Cell) -> bool:
        if cell.formula:
            return is_status(cell) or not self._found.slot
        return cell.text.startswith((FRESH, STALE))

    def their_cells(self) -> set[Position]:
        return {at for at, cell in self.sheet.cells.items() if not cell.is_blank} - self.ours

    def filled_lines(self) -> set[LineKey]:
        return {entry.line for entry in self.entries.values() if entry.kind != ledger.EMPTY}

    def edited(self) -> list[Position]:
        return [
            position
            for position, entry in self.entries.items()
            if position in self.ours and held_mark(self.sheet[position]) != entry.value_mark
        ]

    def has_lost_cells_of(self, table: SideTable) -> bool:
        present = {(entry.line, entry.column) for entry in self.entries.values()}
        return any(
            entry.column in table.lines.get(entry.line, ())
            and (entry.line, entry.column) not in present
            for entry in self._found.recorded
        )


class Redrawing:
    """`cells` are to be written, and `written` of them go into the ledger."""

    def __init__(self, side: SideSheet, present: Present, theirs: Theirs) -> None:
        self._side, self._present, self._theirs = side, present, theirs
        self._sheet, self._placement = present.sheet, side.placement
        self.notes: list[str] = []
        self._displaced: dict[Position, str] = {}  # labels that would mislead where they stand
        self.written = side.written()
        self.written |= dict(self._no_longer_computed())
        wanted = {
            at: each for at, (entry, each) in self.written.items() if entry.kind != ledger.EMPTY
        }
        wanted |= dict.fromkeys(side.status_cells(), side.status())
        self.cells = dict.fromkeys(present.ours, CLEARED) | wanted
        self.cells |= dict(self._carried_off(wanted))
        self.cells |= self._set_aside(wanted)
        if (edited := present.edited()) or present.has_lost_cells_of(side.table):
            where = f" ({some_addresses(edited)})" if edited else ""
            self._tell(f"cells of the table were edited or deleted{where}. They are written back.")
        if short := sorted({*self._outgrown(), *self._too_narrow()}):
            self._tell(
                f"the table has grown beyond {', '.join(map(area_address, short))}, which a "
                "formula or chart of yours reads. Widen that range if it needs the new figures."
            )
        self._refuse_new_headings_of_a_table()

    def _tell(self, text: str) -> None:
        self.notes.append(f"On the sheet '{self._side.name}', {text}")

    def _outgrown(self) -> Iterator[Area]:
        """The user's ranges that held all the figures of a section, and no longer do."""
        old: dict[tuple[str, int], list[int]] = {}
        for (line, column), entry in self._present.entries.items():
            if entry.kind == ledger.FIGURE:
                old.setdefault((entry.line.section, column), []).append(line)
        ranges = [area for area in self._theirs.areas if area[0] < area[2]]
        for (line, column), (entry, _) in self.written.items() if ranges else ():
            if lines := old.get((entry.line.section, column)):
                ends = (min(lines), column), (max(lines), column)
                whole = (area for area in ranges if all(holds(area, end) for end in ends))
                if entry.kind == ledger.FIGURE:
                    yield from (area for area in whole if not holds(area, (line, column)))

    def _too_narrow(self) -> Iterator[Area]:
        """The user's ranges that held every column of figures, and no longer do."""
        entries = self._present.entries
        old = {column for (_, column), entry in entries.items() if entry.kind == ledger.FIGURE}
        new = {at[1] for at, (entry, _) in self.written.items() if entry.kind == ledger.FIGURE}
        for area in self._theirs.areas:
            columns = range(area[1], area[3] + 1)
            held_all = len(columns) > 1 and old and all(each in columns for each in old)
            if held_all and not all(each in columns for each in new):
                yield area

    def _refuse_new_headings_of_a_table(self) -> None:
        """Excel would ask to repair a Table whose headings differ from its own record of them."""
        for position, content in self.cells.items():
            is_heading = any(holds(e, position) and e[0] == position[0] for e in self._sheet.tables)
            if is_heading and (content.formula or content.value != self._sheet[position].value):
                raise error_at(
                    "this heading must change, but belongs to an Excel Table. Click in the table "
                    "and choose Table Design, Convert to Range; then recompute.",
                    sheet=self._sheet.name,
                    cell=address(position),
                )

    def _is_pointed_to(self, position: Position) -> bool:
        return any(position in (area[:2], area[2:]) for area in self._theirs.areas)

    def _has_another_axis(self) -> bool:
        """Whether a sweep now varies another row, or the same one in another unit."""
        key = line_key(curves.HEADINGS, sweeps.COLUMN_HEADINGS), digest(sweeps.VARIED)
        entries = (*self._present.entries.values(), *(entry for entry, _ in self.written.values()))
        return len({each.value_mark for each in entries if (each.line, each.column) == key}) > 1

    def _is_still_needed(self, position: Position, entry: Entry) -> bool:
        """Whether a cell that the table has no use for stays, for the user's sake."""
        table, placement = self._side.table, self._placement
        is_rewritten = position in self.written and self.written[position][0].kind != ledger.EMPTY
        if is_rewritten or position not in self._present.ours or self._sheet[position].is_blank:
            return False
        if (placement.lines.get(entry.line), placement.columns.get(entry.column)) != position:
            return False
        is_gone = entry.line not in table.lines or entry.column not in table.columns
        return is_gone or self._is_pointed_to(position)

    def _no_longer_computed(self) -> Iterator[tuple[Position, tuple[Entry, Content]]]:
        """An empty cell would read as zero in the user's formula."""
        newly, has_another_axis = [], self._has_another_axis()
        for position, entry in self._present.entries.items() if self._theirs else ():
            cell = self._sheet[position]
            if not self._is_still_needed(position, entry):
                continue
            if entry.kind == ledger.LABEL and isinstance(cell.value, float) and has_another_axis:
                self._displaced[position] = (
                    f"Was in {address(position)}, for the old sweep: {cell.text}"
                )
            elif entry.kind == ledger.LABEL and isinstance(cell.value, float | str):
                kept = replace(entry, value_mark=value_mark(cell.value))
                yield position, (kept, Content(cell.value))
                continue
            if cell.formula != NOT_COMPUTED.formula:
                newly.append(position)
            marked = replace(entry, kind=ledger.FIGURE, value_mark=value_mark(NOT_COMPUTED.value))
            yield position, (marked, NOT_COMPUTED)
        if newly:
            self._tell(
                f"the budget no longer gives the figures in {some_addresses(newly)}. Cells of "
                "yours use them or stand beside them, so they keep their place, and read #N/A."
            )

    def _carried_off(
        self, wanted: Mapping[Position, Content]
    ) -> Iterator[tuple[Position, Content]]:
        """A cell that the user has moved out of the table, and uses there, now follows it."""
        homes = {(e.line, e.column): at for at, (e, _) in self.written.items() if at in wanted}
        for position, entry in self._present.entries.items():
            if position in self._present.ours - wanted.keys() and self._is_pointed_to(position):
                home = homes.get((entry.line, entry.column))
                yield position, Content(wanted[home].value, address(home)) if home else NOT_COMPUTED

    def _set_aside(self, wanted: Mapping[Position, Content]) -> dict[Position, Content]:
        """What the user has typed where the table needs a cell goes to the end of its line."""
        typed = {
            position: f"={cell.formula}" if cell.formula else cell.text
            for position in sorted(wanted.keys() & set(self._theirs.cells))
            if (cell := self._sheet[position]).formula or cell.value != wanted[position].value
        }
        texts = self._displaced | {at: f"Typed in {address(at)}: {e}" for at, e in typed.items()}
        right, places = max(self._placement.columns.values()), dict[Position, Position]()
        for position in texts:
            aside = position[0], right + 2
            while (
                aside in places.values()
                or not self._sheet[aside].is_blank
                or self._is_pointed_to(aside)
            ):
                aside = aside[0], aside[1] + 1
            places[position] = aside
        if first := min(typed, default=None):
            more = f", and {len(typed) - 1} more like it" if len(typed) > 1 else ""
            self._tell(
                f"what you typed over the table is kept beside it: {quoted(typed[first])} from "
                f"{address(first)} is now in {address(places[first])}{more}."
            )
        return {places[at]: Content(text, look=roles.STATE) for at, text in texts.items()}


def retiring(found: Found, reason: str) -> tuple[dict[Position, Content], str]:
    """The cells of a sheet that no table is written to any more, and a note."""
    figures = (at for at, cell in found.sheet.cells.items() if figure_in(cell) is not None)
    cells = dict.fromkeys(figures, NOT_COMPUTED)
    if found.status and (
        found.sheet[found.status].formula or found.sheet[found.status].text == FRESH
    ):
        cells[found.status] = side_cells.retired(reason)
    return cells, (
        f"The sheet '{found.sheet.name}' is no longer refreshed, and is marked as out of date: "
        f"{reason} Delete it once you need nothing on it."
    )
