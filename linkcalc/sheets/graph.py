"""A workbook's formulas as a graph, and what its cells would be if some were different.

No macro is run and no link is followed: a formula beyond us keeps its stored value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from linkcalc.sheets.books import Book
from linkcalc.sheets.functions import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    Block,
    UnknownFormulaError,
    Value,
    from_library,
    number,
    rank,
)
from linkcalc.sheets.grid import BLANK, LAST_LINE, Cell, address
from linkcalc.sheets.references import Place, quoted_sheet
from linkcalc.sheets.trees import Fixed, Op, Ref, Span, Tree, branches, parse_formula
from linkcalc.traversal import sources_first

CHOICES = ("IF", "IFERROR", "CHOOSE", "INDEX", "VLOOKUP", "HLOOKUP", "LOOKUP")
_FAILURES = (ArithmeticError, ValueError, TypeError, LookupError, RecursionError)
Read = Callable[[Place], Value]
_LARGEST_BLOCK = 50_000  # cells; a whole column would be a million, nearly all blank


class Graph:
    def __init__(self, book: Book, is_settled: Callable[[Place], bool] = lambda _: False) -> None:
        """A settled cell counts as typed, whatever its formula."""
        self.sheets = {sheet.name.casefold(): sheet for sheet in book.sheets}
        names = {name.casefold(): text for name, text in book.defined_names}
        self.trees: dict[Place, Tree] = {
            (name, position): parse_formula(cell.formula, name, names)
            for name, sheet in self.sheets.items()
            for position, cell in sheet.cells.items()
            if cell.formula and not is_settled((name, position))
        }
        self.frozen: set[Place] = set()  # whose stored values are used
        self._values: dict[Place, Value] = {}
        self._members: dict[Span, list[Place]] = {}
        self._precedents: dict[Place, list[Place]] = {}
        self._ancestors: dict[Place, list[Place]] = {}

    def cell(self, place: Place) -> Cell:
        return self.sheets[place[0]][place[1]] if place[0] in self.sheets else BLANK

    def address(self, place: Place, seen_from: Place | None = None) -> str:
        if seen_from and seen_from[0] == place[0]:
            return address(place[1])
        sheet = self.sheets[place[0]].name if place[0] in self.sheets else place[0]
        return f"{quoted_sheet(sheet)}!{address(place[1])}"

    def members(self, span: Span) -> list[Place]:
        """The cells of a range that hold something, line by line."""
        if span not in self._members:
            top, left, bottom, right = span.area
            cells = self.sheets[span.sheet].cells if span.sheet in self.sheets else {}
            if (bottom - top + 1) * (right - left + 1) < len(cells):
                inside = [(a, b) for a in range(top, bottom + 1) for b in range(left, right + 1)]
            else:
                inside = sorted(
                    (a, b) for a, b in cells if top <= a <= bottom and left <= b <= right
                )
            self._members[span] = [
                (span.sheet, at) for at in inside if not cells.get(at, BLANK).is_blank
            ]
        return self._members[span]

    def cells_in(self, tree: Tree) -> list[Place]:
        found: list[Place] = []
        for each in branches(tree):
            found += (
                [each.place]
                if isinstance(each, Ref)
                else self.members(each)
                if isinstance(each, Span)
                else []
            )
        return list(dict.fromkeys(found))

    def precedents(self, place: Place) -> list[Place]:
        if place not in self._precedents:
            self._precedents[place] = (
                self.cells_in(self.trees[place]) if place in self.trees else []
            )
        return self._precedents[place]

    @cached_property
    def readers(self) -> dict[Place, list[Place]]:
        found: dict[Place, list[Place]] = {}
        for place in self.trees:
            for each in self.precedents(place):
                found.setdefault(each, []).append(place)
        return found

    def in_order(
        self, places: Iterable[Place], is_done: Callable[[Place], bool] = lambda _: False
    ) -> list[Place]:
        """These cells and all that feed them, each after its precedents."""

        def still_to_do(cells: Iterable[Place]) -> list[Place]:
            return [each for each in cells if not is_done(each)][::-1]

        return list(sources_first(still_to_do(places), lambda at: still_to_do(self.precedents(at))))

    def ancestors(self, place: Place) -> list[Place]:
        """With the cell itself, last."""
        if place not in self._ancestors:
            self._ancestors[place] = self.in_order([place])
        return self._ancestors[place]

    def value(self, place: Place) -> Value:
        if place not in self._values:
            for each in self.in_order([place], self._values.__contains__):
                self._values[each] = self._worked_out(each, self._known)
        return self._values[place]

    def number(self, place: Place) -> float | None:
        return value if isinstance(value := self.value(place), float) else None

    def _known(self, place: Place) -> Value:
        """Within a circular reference, the stored value."""
        return self._values.get(place, self.cell(place).value)

    def _worked_out(self, place: Place, read: Read) -> Value:
        if place in self.trees and place not in self.frozen:
            try:
                value = self._evaluated(self.trees[place], read)
                return 0.0 if value is None else value
            except UnknownFormulaError:
                self.frozen.add(place)
            except _FAILURES:
                if read != self._known or not isinstance(self.cell(place).value, float):
                    return "#VALUE!"
                self.frozen.add(place)
        value = self.cell(place).value
        return "#N/A" if value is None and place in self.trees else value

    def trial(self, target: Place, changes: Mapping[Place, float]) -> float | None:
        """The number that a cell would hold, with others changed."""
        self.value(target)
        moved: dict[Place, Value] = dict(changes)
        for place in self.ancestors(target):
            if place not in changes and any(each in moved for each in self.precedents(place)):
                moved[place] = self._worked_out(place, lambda at: moved.get(at, self._known(at)))
        return value if isinstance(value := moved.get(target, self._known(target)), float) else None

    def evaluate(self, tree: Tree, changes: Mapping[Place, Value] | None = None) -> Value:
        """A piece of a formula, with any of the cells that it names changed. None if it fails."""
        given = changes or {}
        try:
            return self._evaluated(tree, lambda at: given[at] if at in given else self.value(at))
        except (UnknownFormulaError, *_FAILURES):
            return None

    def _evaluated(self, tree: Tree, read: Read) -> Value:
        if isinstance(tree, Fixed | Ref):
            return tree.value if isinstance(tree, Fixed) else read(tree.place)
        if isinstance(tree, Span):
            raise UnknownFormulaError
        name, parts = tree.name, tree.parts
        if name in ARITHMETIC:
            return float(ARITHMETIC[name](*(number(self._evaluated(each, read)) for each in parts)))
        if name in COMPARISONS:
            left, right = (self._evaluated(each, read) for each in parts)
            return COMPARISONS[name](
                *(
                    rank("" if a is None and isinstance(b, str) else a)
                    for a, b in ((left, right), (right, left))
                )
            )
        if name in AGGREGATES:
            values: list[Value] = []
            for each in parts:
                values += (
                    map(read, self.members(each))
                    if isinstance(each, Span)
                    else [self._evaluated(each, read)]
                )
            result = AGGREGATES[name]([float(e) for e in values if isinstance(e, float | bool)])
            return result if isinstance(result, bool) else float(result)
        if name in CHOICES:
            return self._evaluated(self._chosen(tree, read), read)
        if name == "MATCH" and isinstance(parts[1], Span):
            kind = number(self._evaluated(parts[2], read)) if parts[2:] else 1.0
            return 1.0 + self._position(self._evaluated(parts[0], read), parts[1], kind, read)
        if name in ("TRUE", "FALSE"):
            return name == "TRUE"
        if name in ("ISBLANK", "ISNUMBER"):
            value = self._evaluated(parts[0], read)
            return value is None if name == "ISBLANK" else isinstance(value, float)
        return from_library(name, [self._argument(each, read) for each in parts])

    def _argument(self, tree: Tree, read: Read) -> Value | Block:
        if not isinstance(tree, Span):
            return self._evaluated(tree, read)
        top, left, bottom, right = tree.area
        if tree.sheet in self.sheets and bottom == LAST_LINE:
            bottom = max([top, *(line for line, _ in self.sheets[tree.sheet].cells)])
        if (bottom - top + 1) * (right - left + 1) > _LARGEST_BLOCK:
            raise UnknownFormulaError
        columns = range(left, right + 1)
        return [
            [read((tree.sheet, (line, at))) for at in columns] for line in range(top, bottom + 1)
        ]

    def _position(self, key: Value, span: Span, kind: float, read: Read) -> int:
        """From zero, along a line or a column. `kind` is as for MATCH."""
        wanted, found = rank(key), []
        for place in self.members(span):
            own = rank(read(place))
            if own[0] == wanted[0] and (own == wanted or (kind and (own < wanted) == (kind > 0))):
                found.append(place[1][0] - span.area[0] + place[1][1] - span.area[1])
        return found[-1 if kind else 0]

    def _chosen(self, choice: Op, read: Read) -> Tree:
        name, parts = choice.name, choice.parts

        def given(at: int, default: float = 0.0) -> float:
            return number(self._evaluated(parts[at], read)) if at < len(parts) else default

        if name == "IF":
            return (*parts, Fixed(False))[1 if given(0) else 2]
        if name == "CHOOSE":
            return parts[int(given(0)) or len(parts)]
        if name == "IFERROR":
            try:
                is_error = str(self._evaluated(parts[0], read)).startswith("#")
                return parts[1] if is_error else parts[0]
            except _FAILURES:
                return parts[1]
        table = parts[0] if name == "INDEX" else parts[1]
        if not isinstance(table, Span):
            raise UnknownFormulaError
        top, left, bottom, right = table.area
        if name == "INDEX":
            down, across = (max(0, int(given(at)) - 1) for at in (1, 2))
            down, across = (0, down) if top == bottom and len(parts) < 3 else (down, across)
        else:
            keys, results, kind = lookup_columns(choice, given)
            at = self._position(self._evaluated(parts[0], read), keys, kind, read)
            (top, left, bottom, right), table = results.area, results
            down, across = (0, at) if top == bottom else (at, 0)
        if top + down > bottom or left + across > right:
            raise IndexError
        return Ref((table.sheet, (top + down, left + across)))

    def chosen(self, choice: Op) -> Tree | None:
        """What a condition, menu or look-up now picks."""
        try:
            return self._chosen(choice, self.value)
        except (UnknownFormulaError, *_FAILURES):
            return None


def lookup_columns(choice: Op, given: Callable[[int, float], float]) -> tuple[Span, Span, float]:
    """A look-up's keys and results, and 0 if it wants an exact match."""
    table, last = choice.parts[1], choice.parts[-1]
    if not isinstance(table, Span):
        raise UnknownFormulaError
    top, left, bottom, right = table.area
    if choice.name == "LOOKUP" and len(choice.parts) > 2:
        if not isinstance(last, Span):
            raise UnknownFormulaError
        return table, last, 1.0
    is_wide = right - left > bottom - top if choice.name == "LOOKUP" else choice.name == "HLOOKUP"
    offset = int(given(2, 1.0 + (bottom - top if is_wide else right - left))) - 1
    areas = [
        (top + at, left, top + at, right) if is_wide else (top, left + at, bottom, left + at)
        for at in (0, offset)
    ]
    return Span(table.sheet, areas[0]), Span(table.sheet, areas[1]), float(bool(given(3, 1.0)))
