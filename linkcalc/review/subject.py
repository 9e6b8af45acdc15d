"""The workbook under audit: its graph and labels together, and the questions that rules ask."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from linkcalc.review.labels import Label, Labels
from linkcalc.review.vocabulary import by_name
from linkcalc.sheets.books import Book
from linkcalc.sheets.graph import CHOICES, Graph
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Span, Tree

# The order in which a budget reaches its results.
STAGES = {
    "tx_power": 0, "eirp": 1, "eirp_density": 1, "pfd": 2, "spectral_pfd": 2, "isotropic_power": 2,
    "rx_power": 3, "interference": 3, "ct": 4, "cn0": 4, "total_cn0": 4, "cn": 5, "i_over_n": 5,
    "sinr": 5, "esn0": 6, "ebn0": 6, "margin": 7,
}  # fmt: skip
LABEL = "unit"  # the identity of a finding that only a label is wrong
_DEEPEST = 6


@dataclass(frozen=True)
class Finding:
    place: Place
    identity: str
    cause: str
    expected: float | None = None
    sources: tuple[Place, ...] = ()
    is_doubt: bool = False


def is_loss(quantity: str) -> bool:
    return bool(quantity) and by_name()[quantity].unsigned


def constant_in(tree: Tree) -> float | None:
    """A typed number, or a plain product of them such as 10^6 or 4*PI()."""
    if isinstance(tree, Fixed):
        return tree.value if isinstance(tree.value, float) else None
    if isinstance(tree, Op) and tree.name in ("PI", "^", "neg"):
        values = [constant_in(each) for each in tree.parts]
        match tree.name, values:
            case "PI", _:
                return math.pi
            case "neg", [float(value)]:
                return -value
            case "^", [float(base), float(power)] if (
                base > 0 and abs(power * math.log10(base)) < 99
            ):
                return math.pow(base, power)
    return None


def factors(tree: Tree, power: int = 1) -> Iterator[tuple[Tree, int]]:
    if isinstance(tree, Op) and tree.name in ("*", "/", "PRODUCT"):
        for at, each in enumerate(tree.parts):
            yield from factors(each, -power if at and tree.name == "/" else power)
    else:
        yield tree, power


def terms(tree: Tree, weight: float = 1.0) -> Iterator[tuple[Tree, float]]:
    """The terms of a sum, each with the typed number that multiplies it."""
    if isinstance(tree, Op) and tree.name in ("+", "-", "neg", "SUM"):
        for at, each in enumerate(tree.parts):
            is_subtracted = tree.name == "neg" or (tree.name == "-" and at)
            yield from terms(each, -weight if is_subtracted else weight)
        return
    parts = [(each, power, constant_in(each)) for each, power in factors(tree)]
    rest = [(each, power) for each, power, value in parts if not value]
    if len(parts) > 1 and len(rest) == 1 and rest[0][1] > 0:
        yield from terms(rest[0][0], weight * math.prod(v**power for _, power, v in parts if v))
    else:
        yield tree, weight


class Subject:
    def __init__(self, book: Book, named: Mapping[str, str]) -> None:
        self.graph = Graph(book)
        self.labels = {name: Labels(sheet, named) for name, sheet in self.graph.sheets.items()}
        self._trees: dict[Place, Tree] = {}
        self._labels: dict[Place, Label] = {}
        self._frontiers: dict[Place, dict[Place, Place]] = {}

    def own_label(self, place: Place) -> Label:
        return (
            self.labels[place[0]][place[1]]
            if place[0] in self.labels and min(place[1]) > 0
            else Label()
        )

    def label(self, place: Place) -> Label:
        """A cell that only points to another takes from it what its own label lacks."""
        if place not in self._labels:
            self._labels[place] = label = self.own_label(place)
            if not (label.quantity and label.unit) and isinstance(tree := self.tree(place), Ref):
                other = self.label(tree.place)
                unit = label if label.unit else other
                fits = other.quantity and (
                    not label.unit or by_name()[other.quantity].fits(label.unit)
                )
                base = other if fits and not label.quantity else label
                self._labels[place] = replace(base, unit=unit.unit, spelling=unit.spelling)
        return self._labels[place]

    def named(self, place: Place, seen_from: Place) -> str:
        text = self.label(place).text
        return self.graph.address(place, seen_from) + f" ({text[:50]})" * bool(text)

    def _settled(self, tree: Tree) -> Tree:
        if not isinstance(tree, Op):
            return tree
        if tree.name in CHOICES and (chosen := self.graph.chosen(tree)):
            return self._settled(chosen)
        parts: list[Tree] = []
        for each in tree.parts:
            if isinstance(each, Span) and tree.name in ("SUM", "PRODUCT"):
                parts += [
                    Ref(at) for at in self.graph.members(each) if self.graph.number(at) is not None
                ]
            else:
                parts.append(self._settled(each))
        return parts[0] if tree.name == "ROUND" and parts else Op(tree.name, tuple(parts))

    def tree(self, place: Place) -> Tree | None:
        """A cell's formula, with each condition and menu as it now falls."""
        if place not in self._trees and place in self.graph.trees:
            self._trees[place] = self._settled(self.graph.trees[place])
        return self._trees.get(place)

    def operands(self, place: Place) -> list[Place]:
        return self.graph.cells_in(tree) if (tree := self.tree(place)) else []

    @cached_property
    def formulas(self) -> list[Place]:
        """Those that give a number from other cells, each after its precedents."""
        graph = self.graph
        return [
            place
            for place in graph.in_order(reversed(graph.trees))
            if graph.number(place) is not None
            and place not in graph.frozen
            and self.operands(place)
        ]

    def frontier(self, place: Place) -> dict[Place, Place]:
        """The nearest cells behind a formula that are known quantities or inputs.

        Each has the cell whose formula names it.
        """
        if place not in self._frontiers:
            found: dict[Place, Place] = {}
            pending = [(place, 0)]
            for reader, depth in pending:
                for each in self.operands(reader):
                    is_end = (
                        self.label(each).quantity or each in self.graph.frozen or depth > _DEEPEST
                    )
                    if is_end or not self.operands(each):
                        found.setdefault(each, reader)
                    elif len(pending) < 200 and (each, depth + 1) not in pending:
                        pending.append((each, depth + 1))
            self._frontiers[place] = found
        return self._frontiers[place]

    def slope(self, target: Place, cell: Place) -> float | None:
        """How much the target moves for each unit that a cell does."""
        before, value = self.graph.number(target), self.graph.number(cell) or 0.0
        step = abs(value) * 1e-6 or 1e-6
        after = self.graph.trial(target, {cell: value + step})
        return None if before is None or after is None else (after - before) / step

    def _restates(self, place: Place) -> bool:
        return [self.label(each).quantity for each in self.operands(place)] == [
            self.label(place).quantity
        ]

    @cached_property
    def results(self) -> list[Place]:
        """The margins; else the levels and ratios that lead to no other."""
        staged = {
            p: STAGES[q] for p in self.formulas if (q := self.own_label(p).quantity) in STAGES
        }
        staged = {p: at for p, at in staged.items() if not isinstance(self.tree(p), Ref)} or staged
        found = [place for place, stage in staged.items() if stage == STAGES["margin"]]
        if not found:
            behind = set(
                self.graph.in_order(
                    p for each in staged for p in self.operands(each) if not self._restates(each)
                )
            )
            found = [place for place in staged if place not in behind and not self._restates(place)]
        in_db = [place for place in found if (unit := self.label(place).unit) and unit.level]
        order = list(self.graph.sheets)
        return sorted(in_db or found, key=lambda place: (order.index(place[0]), place[1]))
