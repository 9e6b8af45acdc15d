"""Decibels used as ratios, ratios used as decibels, and degrees used as radians."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkcalc.review.subject import Finding, Subject, constant_in, factors, terms
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Tree, branches
from linkcalc.units.unit import DEGREE

DECIBELS, ANGLES = "dB and linear", "degrees and radians"
_KEEP_LINEAR = ("*", "/", "^", "PI", "SQRT")
_TEN = Fixed(10.0)


def exponent_of(tree: Tree) -> Tree | None:
    """The x of 10^x."""
    return (
        tree.parts[1]
        if isinstance(tree, Op)
        and tree.name == "^"
        and tree.parts[0] == _TEN
        and constant_in(tree) is None
        else None
    )


def _is_op(tree: Tree, *names: str) -> bool:
    return isinstance(tree, Op) and tree.name in names


def _swapped(tree: Tree, old: Tree, new: Tree) -> Tree:
    if tree == old:
        return new
    return (
        Op(tree.name, tuple(_swapped(each, old, new) for each in tree.parts))
        if isinstance(tree, Op)
        else tree
    )


def _linear(tree: Tree) -> Tree:
    return Op("^", (_TEN, Op("/", (tree, _TEN))))


class Decibels:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._graph = subject, subject.graph
        self._in_db: dict[Place, bool | None] = {}
        for place in subject.formulas:
            self.in_db(place)
            self._suppose_db(place)

    def _suppose_db(self, place: Place) -> None:
        """With no units given, a plain sum that has a gain or a loss in it can only be in dB."""
        parts = [
            (e, w) for e, w in terms(self._subject.tree(place) or _TEN) if constant_in(e) is None
        ]
        cells = [each.place for each, weight in parts if isinstance(each, Ref) and abs(weight) == 1]
        names = [self._subject.label(each).quantity for each in cells]
        is_sum = 1 < len(cells) == len(parts) and all(names)
        has_term = any(each.endswith(("loss", "gain")) for each in names)
        if is_sum and has_term and not any(self.in_db(each) is False for each in (place, *cells)):
            self._in_db |= dict.fromkeys((place, *cells), True)

    def in_db(self, place: Place) -> bool | None:
        """What a formula plainly makes counts for more than what its label says."""
        if place not in self._in_db:
            unit, tree = self._subject.label(place).unit, self._subject.tree(place)
            self._in_db[place] = said = unit.level if unit and not unit.dimensions[-1] else None
            if tree and any(exponent_of(each) for each, _ in factors(tree)) and said is not True:
                self._in_db[place] = False
            elif (
                tree
                and (made := self._makes_db(tree)) is not None
                and (said is None or exponent_of(tree))
            ):
                self._in_db[place] = made
        return self._in_db[place]

    def _makes_db(self, tree: Tree) -> bool | None:
        found = set()
        for each, weight in terms(tree):
            if isinstance(each, Ref):
                found.add(
                    self.in_db(each.place)
                    if abs(weight) == 1 or not self.in_db(each.place)
                    else None
                )
            elif _is_op(each, "LOG10"):
                found.add(True if abs(weight) in (10, 20) else None)
            elif constant_in(each) is None:
                parts = [part for part, _ in factors(each) if not exponent_of(part)]
                is_linear = all(
                    self.in_db(p.place) is False
                    if isinstance(p, Ref)
                    else not isinstance(p, Op) or p.name in _KEEP_LINEAR
                    for part in parts
                    for p in branches(part)
                )
                found.add(False if is_linear else None)
        return found.pop() if len(found) == 1 else None

    def _levels(self, tree: Tree) -> list[Ref]:
        """The known quantities in dB among a sum's terms. Attenuations are left out, as empirical
        models do multiply those.
        """
        refs = [each for each, weight in terms(tree) if isinstance(each, Ref) and abs(weight) >= 1]
        labels = [
            (each, self._subject.label(each.place)) for each in refs if self.in_db(each.place)
        ]
        return [
            each for each, label in labels if label.quantity not in ("", "medium_loss", "margin")
        ]

    def _physical(self, tree: Tree) -> bool:
        """A cell in watts, kelvin, hertz or the like."""
        if not isinstance(tree, Ref) or self.in_db(tree.place) is not False:
            return False
        label = self._subject.label(tree.place)
        return bool(
            label.quantity and label.unit and not label.unit.level and not label.unit.dimensionless
        )

    def _faults(self, place: Place, whole: Tree) -> Iterator[tuple[str, str, Tree | None]]:
        """Each with the formula as it should be, where that is plain."""
        label = self._subject.label(place)

        def named(ref: Ref) -> str:
            return self._subject.named(ref.place, place)

        bare = [
            each
            for each in branches(whole)
            if (x := exponent_of(each)) and self._is_bare_exponent(x)
        ]
        if bare:
            mended = whole
            for each in bare:
                mended = _swapped(mended, each, _linear(exponent_of(each) or each))
            yield DECIBELS, "a figure in dB is made linear with 10^x, in place of 10^(x/10)", mended
        fixed: Tree | None
        for each in branches(whole):
            if not isinstance(each, Op):
                continue
            if (exponent := exponent_of(each)) and label.unit:
                for part, weight in terms(exponent):
                    if (
                        isinstance(part, Ref)
                        and math.isclose(abs(weight), 0.1)
                        and self._physical(part)
                    ):
                        yield (
                            DECIBELS,
                            f"{named(part)} is not in dB, but is made linear as if it were",
                            None,
                        )
            if each.name == "LOG10":
                for level in (
                    ref for part, _ in factors(each.parts[0]) for ref in self._levels(part)
                ):
                    whole_log = len(list(terms(whole))) == 1 and each.parts[0] is level
                    fixed = (
                        _linear(level)
                        if whole_log and not self._said_db(place)
                        else _swapped(whole, level, _linear(level))
                    )
                    yield (
                        DECIBELS,
                        f"it takes the logarithm of {named(level)}, which is in dB already",
                        fixed,
                    )
            elif each.name in ("*", "/"):
                parts = [part for part, _ in factors(each)]
                levels = [found[0] for part in parts if (found := self._levels(part))]
                is_kelvin = label.unit and label.unit.dimensions[3] == 1 and not label.unit.level
                if (
                    levels
                    and (
                        len(levels) > 1
                        or any(map(self._physical, parts))
                        or (is_kelvin and each is whole)
                    )
                    and label.quantity
                ):
                    fixed = (
                        _swapped(whole, levels[0], _linear(levels[0])) if len(levels) == 1 else None
                    )
                    yield DECIBELS, f"{named(levels[0])} is in dB, but is used as a ratio", fixed
            elif each.name in ("+", "-", "SUM") and self._levels(each):
                for part, weight in terms(each):
                    is_factor = isinstance(part, Ref) and bool(
                        (tree := self._subject.tree(part.place)) and exponent_of(tree)
                    )
                    if (
                        isinstance(part, Ref)
                        and abs(weight) == 1
                        and (self._physical(part) or is_factor)
                    ):
                        yield (
                            DECIBELS,
                            f"{named(part)} is not in dB, but is added to figures that are",
                            None,
                        )
            elif each.name in ("SIN", "COS", "TAN"):
                for part, weight in terms(each.parts[0]):
                    if (
                        isinstance(part, Ref)
                        and abs(weight) in (0.5, 1, 2)
                        and self._in_degrees(part.place)
                    ):
                        fixed = _swapped(whole, each.parts[0], Op("RADIANS", each.parts))
                        yield (
                            ANGLES,
                            f"{named(part)} is in degrees, but {each.name} takes radians",
                            fixed,
                        )
        for each, weight in terms(whole) if self._said_db(place) and label.quantity else ():
            if isinstance(each, Op) and each.name == "LOG10" and abs(weight) == 1:
                yield (
                    DECIBELS,
                    "LOG10 lacks its factor of 10",
                    _swapped(whole, each, Op("*", (_TEN, each))),
                )
            elif isinstance(each, Op) and each.name == "LN" and abs(weight) in (10, 20):
                yield (
                    DECIBELS,
                    "LN is used for LOG10",
                    _swapped(whole, each, Op("LOG10", each.parts)),
                )
            elif (
                isinstance(each, Op)
                and each.name == "LOG10"
                and abs(weight) == 20
                and self._is_power(each.parts[0])
            ):
                yield (
                    DECIBELS,
                    "20 log is used for a power, which takes 10 log",
                    _swapped(whole, each, Op("/", (each, Fixed(2.0)))),
                )

    def _said_db(self, place: Place) -> bool:
        return bool((unit := self._subject.label(place).unit) and unit.level)

    def _is_power(self, tree: Tree) -> bool:
        cells = [each for each, _ in factors(tree) if constant_in(each) is None]
        units = [
            self._subject.label(each.place).unit if isinstance(each, Ref) else None
            for each in cells
        ]
        return all(unit and not unit.level and unit.dimensions[0] == 1 for unit in units) and bool(
            units
        )

    def _is_bare_exponent(self, exponent: Tree) -> bool:
        parts = [(each, weight) for each, weight in terms(exponent) if constant_in(each) is None]
        return all(
            isinstance(each, Ref) and abs(weight) == 1 and self._said_db(each.place)
            for each, weight in parts
        )

    def _in_degrees(self, place: Place, depth: int = 0) -> bool:
        """By its formula where that tells, and else by its label."""
        tree, unit = self._subject.tree(place), self._subject.label(place).unit
        parts = list(terms(tree)) if tree and depth < 6 else []
        if any(
            _is_op(each, "DEGREES") or abs(abs(weight) - 180 / math.pi) < 0.01
            for each, weight in parts
        ):
            return True
        if unit is None and parts:
            refs = [
                each.place for each, weight in parts if isinstance(each, Ref) and abs(weight) == 1
            ]
            return any(self._in_degrees(each, depth + 1) for each in refs)
        converts = tree and any(
            _is_op(each, "RADIANS", "PI", "ASIN", "ACOS", "ATAN", "ATAN2")
            for each in branches(tree)
        )
        return unit == DEGREE and (
            not converts or abs(self._graph.number(place) or 0.0) > 2 * math.pi
        )

    def findings(self, place: Place) -> Iterator[Finding]:
        whole = self._subject.tree(place)
        assert whole
        for identity, cause, fixed in self._faults(place, whole):
            value = self._graph.evaluate(fixed) if fixed else None
            yield Finding(place, identity, cause, value if isinstance(value, float) else None)
