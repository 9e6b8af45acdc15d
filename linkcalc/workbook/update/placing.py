"""Give a side table its lines and columns, around what the user has on the sheet.

While the user has nothing on a sheet, and nothing points to it, its table is simply drawn anew.
Otherwise every figure stays on its line and in its column, and whole lines are inserted or
deleted, as the user would do it. A figure that is no longer computed keeps its cell for as long
as the user needs that cell.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count, groupby
from typing import TypeVar

from linkcalc.sheets.edits import LineShift
from linkcalc.sheets.grid import Area, Position
from linkcalc.workbook.cells.ledger import Entry
from linkcalc.workbook.cells.side_table import MARGIN, STATUS_LINE, LineKey, Placement, SideTable

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Theirs:
    """What the user has on a sheet, and what points to it."""

    cells: Collection[Position]
    areas: Collection[Area]
    is_all_known: bool  # an open workbook does not show its charts and comments

    def __bool__(self) -> bool:
        return bool(self.cells or self.areas)

    def _corners(self) -> list[Position]:
        return [*self.cells, *(corner for area in self.areas for corner in (area[:2], area[2:]))]

    def lines(self) -> set[int]:
        return {line for line, _ in self._corners()}

    def columns(self) -> set[int]:
        return {column for _, column in self._corners()}

    def reads(self, column: int) -> bool:
        """A lookup may read any column inside its range."""
        return any(left <= column <= right for _, left, _, right in self.areas)


def _by_majority(places: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    """Where most of a line's or a column's cells lie. No two share a place."""
    found: dict[Key, int] = {}
    taken = set()
    for (key, place), _ in Counter(places).most_common():
        if key not in found and place not in taken:
            found[key] = place
            taken.add(place)
    return dict(sorted(found.items(), key=lambda each: each[1]))


def whereabouts(entries: Mapping[Position, Entry], status: Position | None) -> Placement:
    """Where the table lies now."""
    lines = [(entry.line, line) for (line, _), entry in entries.items()]
    columns = ((e.column, at) for (_, at), e in entries.items() if e.column != MARGIN)
    lines += [(STATUS_LINE, status[0])] if status else []
    return Placement(
        _by_majority(lines), _by_majority(columns) | {MARGIN: status[1] if status else 1}
    )


def _columns(table: SideTable, old: Mapping[str, int], theirs: Theirs) -> dict[str, int]:
    inner = {key: column for key, column in old.items() if key != MARGIN}
    kept, needed = {}, theirs.columns()
    if theirs or not theirs.is_all_known:
        kept = {
            key: at
            for key, at in inner.items()
            if key in table.columns or at in needed or theirs.reads(at)
        }
    taken = needed.union(kept.values())
    free = (column for column in count(min(inner.values(), default=1)) if column not in taken)
    new = {key: next(free) for key in table.columns if key not in kept}
    return kept | new | {MARGIN: old[MARGIN]}


def _in_the_sheets_order(wanted: list[LineKey], kept: Mapping[LineKey, int]) -> list[LineKey]:
    """The user may have sorted the table. A new line still follows its neighbour."""
    order = sorted(kept, key=kept.__getitem__)
    above = None
    for _, section in groupby(wanted, lambda key: key.section):
        keys = list(section)
        lines = [kept[key] for key in keys if key in kept]
        is_reversed = len(lines) > 1 and lines == sorted(lines, reverse=True)
        for key in reversed(keys) if is_reversed else keys:
            if key not in kept:
                order.insert(order.index(above) + 1 if above else 0, key)
            above = key
    return order


def _new_lines(
    wanted: list[LineKey],
    kept: dict[LineKey, int],
    spare: list[int],
    is_free: Callable[[int], bool],
) -> tuple[dict[LineKey, int], dict[int, int]]:
    """Each run of new lines takes the room between its neighbours. Also gives what room lacks."""
    runs = [list(run) for _, run in groupby(wanted, kept.__contains__)]
    placed: dict[LineKey, int] = {}
    lacking = {}
    for at, run in enumerate(runs):
        if run[0] in kept:
            continue
        above = kept[runs[at - 1][-1]] if at else 0
        below = kept[runs[at + 1][0]] if at + 1 < len(runs) else None
        room = [line for line in spare if above < line and (below is None or line < below)]
        following = max([above, *room]) + 1
        while len(room) < len(run) and is_free(following):
            room.append(following)
            following += 1
        placed.update(zip(run, room, strict=False))
        if len(room) < len(run):
            lacking[following] = len(run) - len(room)
    return placed, lacking


def place(
    table: SideTable, old: Placement, theirs: Theirs, filled: Collection[LineKey]
) -> tuple[Placement, LineShift]:
    """`filled` lines were not empty. The placement is whole only if the shift is empty."""
    kept = {key: line for key, line in old.lines.items() if theirs and key in table.lines}
    needed = theirs.lines()
    stay = {
        key: line
        for key, line in old.lines.items()
        if key not in table.lines and key in filled and line in needed
    }
    # A section that is gone keeps its heading, or its lines would seem to belong to another.
    for section in {key.section for key in stay} - {key.section for key in table.lines}:
        heading = next(key for key in old.lines if key.section == section and key in filled)
        stay[heading] = old.lines[heading]
    needed |= set(stay.values())
    spare = [line for key, line in old.lines.items() if key not in kept and line not in needed]
    taken, wanted = needed.union(old.lines.values()), _in_the_sheets_order(list(table.lines), kept)
    placed, lacking = _new_lines(wanted, kept, spare, lambda line: line not in taken)
    lines = kept | placed | stay
    used, last = set(lines.values()), max(lines.values(), default=0)
    unused = frozenset(line for line in spare if line not in used and line < last)
    return Placement(lines, _columns(table, old.columns, theirs)), LineShift(lacking, unused)
