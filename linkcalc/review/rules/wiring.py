"""Faults in how cells are joined: a stray reference, a number typed in."""

from __future__ import annotations

import math
from collections.abc import Iterator
from difflib import SequenceMatcher

from linkcalc.review.rules.decibels import Decibels
from linkcalc.review.rules.signs import DIRECTIONS
from linkcalc.review.subject import STAGES, Finding, Subject, constant_in, is_loss, terms
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Span, Tree, branches

STRAY, TYPED, ODD = (
    "stray reference",
    "typed number",
    "unlike its neighbours",
)
_COMMON = (0, 0.5, 1, 2, 4, 10, 20, 30, 60, 100, 180, 290, 1000, 1e6, 1e9)


def shifted(tree: Tree, other: Tree, times: float) -> Tree:
    """The formula `times` of the way from one copy of it to another; a blank if they are unlike."""
    if (
        isinstance(tree, Op)
        and isinstance(other, Op)
        and (tree.name, len(tree.parts)) == (other.name, len(other.parts))
    ):
        return Op(
            tree.name,
            tuple(shifted(a, b, times) for a, b in zip(tree.parts, other.parts, strict=True)),
        )
    if isinstance(tree, Ref) and isinstance(other, Ref) and tree.place[0] == other.place[0]:
        ends = [a + (b - a) * times for a, b in zip(tree.place[1], other.place[1], strict=True)]
        if all(abs(b - a) in (0, 2) for a, b in zip(tree.place[1], other.place[1], strict=True)):
            return Ref((tree.place[0], (int(ends[0]), int(ends[1]))))
    if isinstance(tree, Span) and isinstance(other, Span) and tree.sheet == other.sheet:
        top, left, bottom, right = (
            int(a + (b - a) * times) for a, b in zip(tree.area, other.area, strict=True)
        )
        return Span(tree.sheet, (top, left, bottom, right))
    return tree if tree == other else Fixed(None)


def _leaves(tree: Tree) -> list[object]:
    return [each.name if isinstance(each, Op) else each for each in branches(tree)]


class Wiring:
    def __init__(self, subject: Subject, decibels: Decibels) -> None:
        self._subject, self._graph, self._decibels = subject, subject.graph, decibels

    def strays(self, place: Place) -> Iterator[Finding]:
        tree, label = self._subject.tree(place), self._subject.label(place)
        if not tree or not label.quantity:
            return
        if place in self._subject.operands(place):
            yield Finding(place, STRAY, "it refers to itself")
        # What a menu picks may well be blank.
        written = [
            each.place for each in branches(self._graph.trees[place]) if isinstance(each, Ref)
        ]
        for at in dict.fromkeys(written):
            if at[0] not in self._graph.sheets or not self._graph.cell(at).is_blank:
                continue
            own = self._subject.own_label(at)
            is_spare_line = (own.spelling or own.quantity) and not (
                own.is_heading and at[1][0] != place[1][0]
            )
            is_copy = isinstance(tree, Ref) and place in self._graph.readers
            is_live = is_copy or self._graph.number(place)
            if not is_spare_line and is_live and at in self._subject.operands(place):
                yield Finding(
                    place,
                    STRAY,
                    f"it refers to {self._graph.address(at, place)}, which is empty",
                    None,
                    (at,),
                )
        weights: dict[Place, float] = {}
        for each, weight in terms(tree) if label.quantity in (*STAGES, "gt") else ():
            if isinstance(each, Ref) and abs(weight) == 1 and self._decibels.in_db(each.place):
                quantity = self._subject.label(each.place).quantity
                # One cell may stand for both ends' antennas or cables.
                if weights.get(each.place) == -weight or (
                    each.place in weights
                    and quantity not in ("gain", "line_loss", "")
                    and not quantity.endswith("gain")
                ):
                    yield Finding(
                        place,
                        STRAY,
                        f"it has {self._subject.named(each.place, place)} twice",
                        None,
                        (each.place,),
                    )
                weights[each.place] = weight

    def typed_numbers(self, place: Place) -> Iterator[Finding]:
        """A number in a formula, where the sheet has a cell for it."""
        tree, quantity = self._subject.tree(place), self._subject.label(place).quantity
        if not tree or quantity not in DIRECTIONS:
            return
        added = {abs(v) for each, _ in terms(tree) if (v := constant_in(each))} - {30.0}
        numbers = added | (
            {abs(v) for each in branches(tree) if (v := constant_in(each))} - set(_COMMON)
        )
        sheet, (line, column) = place
        for at in (
            (sheet, (each, column)) for each in range(line - 1, max(0, line - 40), -1) if numbers
        ):
            value, name = self._graph.number(at), self._subject.label(at).quantity
            if not value or abs(value) not in numbers or at in self._graph.ancestors(place):
                continue
            is_term = name in DIRECTIONS[quantity] or (is_loss(name) and quantity in STAGES)
            if is_term and not any(
                reader[1][1] == column for reader in self._graph.readers.get(at, ())
            ):
                cause = (
                    f"it has a typed {abs(value):g} in place of {self._subject.named(at, place)}"
                    ", and will not follow that cell"
                )
                yield Finding(place, TYPED, cause, self._graph.number(place), (at,))

    def odd_one_out(self, place: Place) -> Iterator[Finding]:
        """Of a cell between two cases that share a formula."""
        sheet, (line, column) = place
        value, trees = self._graph.number(place), self._graph.trees
        for down, across in ((0, 1), (1, 0)):
            sides = [(sheet, (line + at * down, column + at * across)) for at in (-1, 1)]
            if value is None or not all(each in trees for each in sides):
                continue
            expected = shifted(trees[sides[0]], trees[sides[1]], 0.5)
            if (
                expected == trees.get(place)
                or Fixed(None) in branches(expected)
                or trees[sides[0]] == trees[sides[1]]
            ):
                continue
            label = self._subject.label(place)
            if (
                label.is_heading != bool(down)
                or not label.quantity
                or any(self._subject.label(e).text != label.text for e in sides)
            ):
                continue
            right = self._graph.evaluate(expected)
            is_alike = (
                place not in trees
                or SequenceMatcher(None, _leaves(trees[place]), _leaves(expected)).ratio() > 0.7
            )
            if isinstance(right, float) and is_alike and not isinstance(expected, Ref):
                between = " and ".join(self._graph.address(each, place) for each in sides)
                is_same = math.isclose(right, value, rel_tol=1e-3)
                if place not in trees:
                    yield Finding(
                        place,
                        TYPED,
                        f"a number is typed over the formula that {between} have",
                        right,
                        tuple(sides),
                    )
                elif not is_same:
                    yield Finding(
                        place,
                        ODD,
                        f"its formula is not the one that {between} share",
                        right,
                        tuple(sides),
                    )
