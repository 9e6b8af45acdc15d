"""The inputs that are tables themselves: curves given by their points, and lists."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from linkcalc.engine.budget import Listing, Row
from linkcalc.engine.checking.lists import name_and_unit
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit, with_unit
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.parts import Cell, Line, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.report.wording import capitalised, in_sentence, joined
from linkcalc.units.rounding import as_given

_MOST_COLUMNS, _POINTS_A_COLUMN = 8, 7
_MOST_SHARING = 3  # curves in one table
_LONGEST_LIST = 60
_LONGEST_HEADING = 40  # letters
_ELEMENT_LINES = ("line1", "line2")


class Tabulated:
    def __init__(self, result: Result, notes: TableNotes, decimal_comma: bool) -> None:
        self._result, self._notes, self._comma = result, notes, decimal_comma
        self._cases = range(len(result.budget.cases))

    def _number(self, value: float) -> Cell:
        return Cell(typeset_number(as_given(value), self._comma), True)

    def _unit(self, name: str) -> str:
        return typeset_unit(shown_unit(self._result.plan.steps[name]), self._comma)

    def _between_points(self, curve: Row) -> str:
        rows = self._result.budget.rows
        if not any(re.search(rf"(?i)lookup\(\s*{curve.name}\b", row.formula) for row in rows):
            return "Values between the points are interpolated linearly."
        is_numbered = [x for x, _ in curve.points] == list(range(1, len(curve.points) + 1))
        return "" if is_numbered else "Each value holds from its own point up to the next."

    def _sharing_points(self, curves: Sequence[Row]) -> list[list[Row]]:
        """Curves that are given at the same points of one argument share a table."""
        groups: dict[object, list[Row]] = {}
        for row in curves:
            argument = row.label.partition(", by ")[2] or row.name
            points = tuple(x for x, _ in row.points)
            key = (argument, row.table_unit, points, self._between_points(row))
            groups.setdefault(key, []).append(row)
        return [
            group[at : at + _MOST_SHARING]
            for group in groups.values()
            for at in range(0, len(group), _MOST_SHARING)
        ]

    def _curves(self, curves: Sequence[Row]) -> Table:
        """A long one is folded, so that its second half stands beside its first."""
        first, argument = curves[0], curves[0].label.partition(", by ")[2]
        quantities = [row.title.partition(", by ")[0] for row in curves]
        header = [
            with_unit(capitalised(argument) or "Argument", typeset_unit(first.table_unit or ""))
        ]
        for row, quantity in zip(curves, quantities, strict=True):
            is_too_long = len(curves) == 1 and len(quantity) > _LONGEST_HEADING
            header.append(with_unit("Value" if is_too_long else quantity, self._unit(row.name)))
        points = [
            (self._number(x), *(self._number(row.points[at][1]) for row in curves))
            for at, (x, _) in enumerate(first.points)
        ]
        folds = min(_MOST_COLUMNS // len(header), math.ceil(len(points) / _POINTS_A_COLUMN))
        height = math.ceil(len(points) / folds)
        points += [(Cell(),) * len(header)] * (folds * height - len(points))
        lines = [
            Line(tuple(cell for point in points[at::height] for cell in point))
            for at in range(height)
        ]
        title = joined([quantities[0], *map(in_sentence, quantities[1:])])
        notes = [self._between_points(first), *self._notes.under(curves, self._cases, True)]
        title += f", by {argument}" if argument else ""
        return Table(title, [header * folds], lines, list(filter(None, notes)))

    def _list(self, row: Row, listing: Listing) -> Table:
        columns = {r.name: r for r in self._result.budget.rows if r.column_of == row.name}
        names, header = [], []
        for name, unit in map(name_and_unit, listing.headings):
            own = columns.get(name)
            unit = unit or (shown_unit(self._result.plan.steps[name]) if own else "")
            names.append(name)
            header.append(with_unit(own.title if own else capitalised(name), typeset_unit(unit)))
        lines = [
            Line(tuple(self._number(e) if isinstance(e, float) else Cell(e) for e in line))
            for line in listing.lines[:_LONGEST_LIST]
        ]
        notes = self._notes.under([row], self._cases, True)
        if len(listing.lines) > len(lines):
            notes.append(f"The first {len(lines)} of {len(listing.lines)} lines.")
        if tuple(names[-2:]) == _ELEMENT_LINES:
            header[-2:] = ["Two-line elements"]
            lines = [each for line in lines for each in _one_under_the_other(line)]
        return Table(row.title, [header], lines, notes)

    def tables(self, rows: Sequence[Row]) -> list[Table]:
        lists = [self._list(row, row.listing) for row in rows if row.listing]
        return [*lists, *map(self._curves, self._sharing_points([r for r in rows if r.points]))]


def _one_under_the_other(line: Line) -> list[Line]:
    """The two lines of an element set, which are too long to stand side by side."""
    *before, first, second = line.cells
    return [Line((*before, first)), Line((*(Cell() for _ in before), second))]
