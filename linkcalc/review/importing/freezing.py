"""A cell's formula, reduced to what a budget can say: menus are frozen at their choice."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from linkcalc.sheets.functions import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    UnknownFormulaError,
    number,
)
from linkcalc.sheets.graph import CHOICES, Graph, lookup_columns
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Span, Tree, branches

STEPS = "steps"  # an Op of a key and then the points of a table, as x, y, x, y...


@dataclass
class Reduced:
    tree: Tree | None  # None for a typed number, or a formula beyond a budget
    frozen_by: list[Place] = field(default_factory=list)  # the cells that its menus look at
    is_frozen: bool = False


class Freezer:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.tabulated: set[Place] = set()  # cells that were copied into tables
        self._found: dict[Place, Reduced] = {}

    def _lookup(self, choice: Op) -> tuple[Tree, Span, Span, float] | None:
        """Its key, its keys and results, and 1 if it goes by bands."""

        def given(call: Op, at: int, default: float) -> float:
            return number(self._graph.evaluate(call.parts[at])) if at < len(call.parts) else default

        if choice.name.endswith("LOOKUP"):
            return choice.parts[0], *lookup_columns(choice, partial(given, choice))
        match choice:
            case Op(
                "INDEX", (Span() as results, Op("MATCH", (key, Span() as keys, *_)) as match, *_)
            ):
                kind, column = given(match, 2, 1.0), given(choice, 2, 1.0)
                return key, keys, results, kind if column == 1 else 0.0
        return None

    def _stepped(self, choice: Op, menus: list[Place]) -> Tree | None:
        """A look-up by bands, in a table of numbers that no input moves."""
        if not (lookup := self._lookup(choice)):
            return None
        graph, (key, keys, results, kind) = self._graph, lookup
        columns = [graph.members(each) for each in (keys, results)]
        values = [[graph.number(at) for at in each if not graph.precedents(at)] for each in columns]
        numbers = [[value for value in each if value is not None] for each in values]
        is_whole = len({*map(len, columns), *map(len, numbers)}) == 1 and len(numbers[0]) > 1
        offsets = [
            [(at[1][0] - span.area[0], at[1][1] - span.area[1]) for at in each]
            for each, span in zip(columns, (keys, results), strict=True)
        ]
        if (
            kind != 1
            or offsets[0] != offsets[1]
            or not is_whole
            or numbers[0] != sorted(set(numbers[0]))
        ):
            return None
        self.tabulated.update(at for each in columns for at in each)
        points = (Fixed(each) for point in zip(*numbers, strict=True) for each in point)
        return Op(STEPS, (self._reduced(key, menus), *points))

    def _is_numeric(self, condition: Tree) -> bool:
        graph = self._graph
        parts = list(branches(condition))
        known = (*ARITHMETIC, *COMPARISONS, "AND", "OR", "NOT", "MIN", "MAX", "IF")
        return all(
            each.name in known if isinstance(each, Op) else isinstance(graph.evaluate(each), float)
            for each in parts
        )

    def _reduced(self, tree: Tree, menus: list[Place]) -> Tree:
        graph = self._graph
        if (
            isinstance(tree, Ref)
            and graph.number(tree.place) is None
            and graph.value(tree.place) is not None
        ):
            raise UnknownFormulaError
        if isinstance(tree, Span) or (
            isinstance(tree, Fixed) and not isinstance(tree.value, float)
        ):
            raise UnknownFormulaError
        if not isinstance(tree, Op):
            return tree
        if tree.name == "IF" and len(tree.parts) == 3 and self._is_numeric(tree.parts[0]):
            try:
                return Op("IF", tuple(self._reduced(each, menus) for each in tree.parts))
            except UnknownFormulaError:  # the other branch is a message, or fails
                chosen = graph.chosen(tree)
                if chosen is None:
                    raise
                test = self._reduced(tree.parts[0], menus)
                return Op(
                    "REQUIRE",
                    (
                        test if chosen is tree.parts[1] else Op("NOT", (test,)),
                        self._reduced(chosen, menus),
                    ),
                )
        if tree.name in CHOICES and (stepped := self._stepped(tree, menus)):
            return stepped
        if tree.name in CHOICES and (chosen := graph.chosen(tree)):
            deciding = {"IFERROR": (), "INDEX": tree.parts[1:]}.get(tree.name, tree.parts[:1])
            menus += [at for each in deciding for at in graph.cells_in(each)]
            return self._reduced(chosen, menus)
        if tree.name not in (*ARITHMETIC, *COMPARISONS, *AGGREGATES):
            raise UnknownFormulaError
        parts: list[Tree] = []
        for each in tree.parts:
            if tree.name in AGGREGATES and isinstance(each, Span | Ref):
                parts += [Ref(at) for at in graph.cells_in(each) if graph.number(at) is not None]
            else:
                parts.append(self._reduced(each, menus))
        return Op(tree.name, tuple(parts)) if parts or tree.name == "PI" else Fixed(0.0)

    def __getitem__(self, place: Place) -> Reduced:
        if place not in self._found:
            graph, menus = self._graph, list[Place]()
            graph.value(place)
            try:
                if place in graph.frozen:
                    raise UnknownFormulaError
                tree = self._reduced(graph.trees[place], menus) if place in graph.trees else None
                found = Reduced(tree if tree and graph.cells_in(tree) else None, menus)
            except (UnknownFormulaError, RecursionError):
                found = Reduced(None, graph.precedents(place), is_frozen=True)
            self._found[place] = found
        return self._found[place]


def worksheet_form(tree: Tree) -> Tree:
    """A reduced formula in a spreadsheet's own functions again, to try a translation against."""
    if not isinstance(tree, Op):
        return tree
    parts = [worksheet_form(each) for each in tree.parts]
    if tree.name == "REQUIRE":
        return Op("IF", (*parts, Fixed("")))
    if tree.name != STEPS:
        return Op(tree.name, tuple(parts))
    result: Tree = Fixed("")
    for x, y in zip(parts[1::2], parts[2::2], strict=True):
        result = Op("IF", (Op(">=", (parts[0], x)), y, result))
    return result
