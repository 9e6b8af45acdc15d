"""Work a standard quantity out again from the cell's own precedents, and check constants."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from linkcalc.errors import LinkcalcError
from linkcalc.models.constants import BOLTZMANN, SPEED_OF_LIGHT
from linkcalc.review.by_value.judge import gap_cause
from linkcalc.review.identities import SUMS, Identity, applies, evaluate, identities, terms_of
from linkcalc.review.rules.decibels import DECIBELS, Decibels
from linkcalc.review.subject import Finding, Subject, constant_in, is_loss, terms
from linkcalc.review.vocabulary import by_name
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref, branches
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PLAIN, Unit, convert

_SLACK_DB = 0.12
_WORKED_OUT = (
    "wavelength", "distance", "path_loss", "spreading_loss", "tx_gain", "rx_gain", "gain",
    "rx_temperature", "system_temperature", "temperature", "noise_density", "noise_power", "gt",
)  # fmt: skip
_TAKEN_AS = {"gain": "rx_gain", "tx_gain": "rx_gain", "temperature": "system_temperature"}
_CONSTANTS = {
    "boltzmann_constant": ("Boltzmann's constant", BOLTZMANN, 0.005),
    "light_speed": ("the speed of light", SPEED_OF_LIGHT, 0.002),
    "earth_radius": ("the Earth's radius", 6.371e6, 0.005),
}
_USUAL_NUMBERS = (0.5, 1, 2, 4, 10, 16, 20, 22, 30, 60, 90, 180, 290, math.pi)
_NO_SUMS = {"losses": 0.0, "temperatures": 0.0, "number": 0.0, "k": 10 * math.log10(BOLTZMANN)}


def _gap_db(a: float, b: float, in_db: bool) -> float:
    return a - b if in_db else 10 * math.log10(a / b) if a * b > 0 else math.inf


class Standards:
    def __init__(self, subject: Subject, decibels: Decibels) -> None:
        self._subject, self._graph, self._decibels = subject, subject.graph, decibels
        self.agreeing: dict[Place, str] = {}

    def _unit(self, place: Place) -> Unit | None:
        label, in_db = self._subject.label(place), self._decibels.in_db(place)
        own = parse_unit(by_name()[label.quantity].unit)
        if label.quantity == "efficiency" and not in_db and (self._graph.number(place) or 0) <= 1:
            return PLAIN
        if (
            label.unit
            and label.unit.dimensions == own.dimensions
            and label.unit.level == bool(in_db)
        ):
            return label.unit
        return PLAIN if own.dimensionless and in_db is False else None

    def _standard_value(self, place: Place) -> float | None:
        """In the unit that identities use."""
        quantity, value = self._subject.label(place).quantity, self._graph.number(place)
        if not quantity or value is None or not (unit := self._unit(place)):
            return None
        try:
            found = convert(value, unit, parse_unit(by_name()[quantity].unit))
        except (LinkcalcError, ArithmeticError):
            return None
        return abs(found) if is_loss(quantity) else found

    def _known_terms(self, place: Place) -> dict[str, float] | None:
        found: dict[str, float] = {}
        for at in self._subject.frontier(place):
            label = self._subject.label(at)
            name = _TAKEN_AS.get(label.quantity, label.quantity)
            if name in ("boltzmann_constant", "light_speed") or math.isclose(
                self._graph.number(at) or 0, math.pi, rel_tol=1e-3
            ):
                continue
            if (value := self._standard_value(at)) is None or name in found:
                return None
            found[name] = value
        return found

    def _has_own_numbers(self, place: Place) -> bool:
        """Such as a typed efficiency or loss, which no identity could know of."""
        trees = [
            self._subject.tree(each) for each in {place, *self._subject.frontier(place).values()}
        ]
        values = [
            abs(v) for tree in trees if tree for each in branches(tree) if (v := constant_in(each))
        ]
        return (
            any(v not in _USUAL_NUMBERS and v < 25 and math.log10(v) % 1 for v in values)
            or not values
        )

    def recomputed(self, place: Place) -> Iterator[Finding]:
        label = self._subject.label(place)
        if label.quantity not in _WORKED_OUT or isinstance(self._subject.tree(place), Ref):
            return
        value, known = self._standard_value(place), self._known_terms(place)
        if value is None or not known:
            return
        names = [_TAKEN_AS.get(label.quantity, label.quantity)] + ["rx_temperature"] * (
            "temperature" in label.quantity
        )
        own = parse_unit(by_name()[label.quantity].unit)
        given = {key: (each, each) for key, each in (_NO_SUMS | known).items()}

        def outcome(formula: str, name: str, is_whole: bool = True) -> float | None:
            needed = set(terms_of(formula)) - SUMS.keys()
            fits = needed == known.keys() if is_whole else needed <= known.keys()
            found = evaluate(formula, name, given) if fits and applies(formula, name) else None
            return found[0] if found else None

        tried: list[tuple[Identity, str, float]] = [
            (identity, name, expected)
            for name in names
            for identity in identities()
            if name in identity.gives.split()
            for formula in identity.formulas
            if (expected := outcome(formula, name)) is not None
        ]
        if fitting := [
            i
            for i, _, expected in tried
            if abs(_gap_db(value, expected, own.level)) < _SLACK_DB / (1 if own.level else 5)
        ]:
            self.agreeing[place] = fitting[0].name
            return
        for identity, name, expected in [each for each in tried if not each[0].excuse][:1]:
            slips = (
                c
                for f, c in identity.slips
                if (o := outcome(f, name, False)) and abs(_gap_db(value, o, own.level)) < _SLACK_DB
            )
            cause = next(slips, "") or gap_cause(
                (value, value), (expected, expected), 0.06, own.level
            )
            is_other_model = label.quantity == "path_loss" and not re.search(
                r"free|\bfs", label.words
            )
            is_vague = "gain" in name and re.search(identity.not_for, label.words)
            is_plain = label.quantity in ("wavelength", "path_loss") or not self._has_own_numbers(
                place
            )
            unit, stored = self._unit(place), self._graph.number(place) or 0.0
            assert unit
            turned = is_loss(label.quantity) and (stored < 0 if unit.level else stored < 1)
            right = convert(-expected if turned else expected, own, unit)
            words = f"the formula is not that of the {identity.name}" + f": {cause}" * bool(cause)
            is_doubt = bool(is_vague) or not (cause or (is_plain and not is_other_model))
            yield Finding(
                place, identity.name, words, right, tuple(self._subject.frontier(place)), is_doubt
            )

    def constant(self, place: Place) -> Iterator[Finding]:
        """Of a typed cell."""
        label, value = self._subject.label(place), self._graph.number(place)
        if (
            label.quantity not in _CONSTANTS
            or not value
            or re.search("effective|equivalent|4/3", label.words)
        ):
            return
        name, right, share = _CONSTANTS[label.quantity]
        in_db = label.quantity == "boltzmann_constant" and abs(value) > 100
        gap = -abs(value) - 10 * math.log10(right) if in_db else 10 * math.log10(abs(value) / right)
        rest = gap - 30 * round(gap / 30)  # a prefix is the unit check's business
        if abs(rest) > (0.11 if in_db else 4.34 * share) and (len(label.text) > 2 or abs(gap) < 15):
            expected = (
                value + math.copysign(rest, rest * value) if in_db else value / 10 ** (rest / 10)
            )
            yield Finding(place, "constant", f"this is not {name}", expected)

    def _restated(self, place: Place) -> Place | None:
        """The cell to the left that gives the same quantity, linear for dB or the reverse."""
        sheet, (line, column) = place
        label, in_db = self._subject.label(place), self._decibels.in_db(place)
        for at in ((sheet, (line, column - each)) for each in (1, 2, 3) if each < column):
            if self._graph.number(at) is not None:
                other = self._subject.label(at)
                is_pair = label.text and other.text == label.text and not label.is_heading
                return (
                    at
                    if is_pair
                    and in_db is not None
                    and self._decibels.in_db(at) in (not in_db, None if in_db else True)
                    else None
                )
        return None

    def _pair_gap(self, linear: Place, level: Place) -> float | None:
        units = [self._subject.label(each).unit for each in (linear, level)]
        value, printed = self._graph.number(linear) or 0.0, self._graph.number(level) or 0.0
        if value <= 0:
            return None
        own = 10 * math.log10(value)
        is_exact = (
            all(units)
            and units[0]
            and units[1]
            and units[0].dimensions == units[1].dimensions
            and not units[1].dimensionless
        )
        if is_exact and units[0] and units[1]:
            return printed - own - 10 * math.log10(abs(units[0].scale / units[1].scale))
        is_ratio = parse_unit(
            by_name()[self._subject.label(level).quantity or "count"].unit
        ).dimensionless
        prefixes = [0] if is_ratio and self._subject.label(level).quantity else range(-6, 7)
        gaps = [printed - k * own - 30 * n for k in (1, -1, 2, -2) for n in prefixes]
        return 0.0 if min(map(abs, gaps)) < _SLACK_DB else printed - own

    @cached_property
    def _paired(self) -> Counter[tuple[str, int, int]]:
        """On how many lines each two columns give one figure, linear and in dB."""
        counts: Counter[tuple[str, int, int]] = Counter()
        for place in {*self._graph.trees, *self._graph.readers}:
            if self._graph.number(place) and (other := self._restated(place)):
                gap = self._pair_gap(
                    *((other, place) if self._decibels.in_db(place) else (place, other))
                )
                counts[place[0], other[1][1], place[1][1]] += (
                    gap is not None and abs(gap) < _SLACK_DB
                )
        return counts

    def pair(self, place: Place, flagged: set[Place]) -> Iterator[Finding]:
        """Two columns that work the same budget out, linear and in dB."""
        other = self._restated(place)
        if not other or not self._subject.label(place).quantity or not self._graph.number(place):
            return
        linear, level = (other, place) if self._decibels.in_db(place) else (place, other)
        behind = [set(self._graph.ancestors(each)) for each in (linear, level)]
        if (gap := self._pair_gap(linear, level)) is None or linear in flagged:
            return
        if abs(gap) < _SLACK_DB:
            self.agreeing[place] = "linear against dB"
            return
        units = [self._subject.label(each).unit for each in (linear, level)]
        if self._paired[place[0], other[1][1], place[1][1]] < 2 and not (
            units[0]
            and not units[0].dimensionless
            and units[1]
            and units[0].dimensions == units[1].dimensions
        ):
            return  # two numbers that only share a line
        trees = [self._subject.tree(each) for each in (linear, level)]
        if all(tree and len(list(terms(tree))) > 1 for tree in trees):
            right = 10 ** ((self._graph.number(level) or 0.0) / 10)
            is_ratio = self._subject.label(place).quantity in ("margin", "cn", "ebn0", "i_over_n")
            if is_ratio:
                yield Finding(
                    linear,
                    DECIBELS,
                    "linear values are added or subtracted, where their ratio is meant",
                    right,
                    (level,),
                )
        elif not flagged & (behind[0] | behind[1]) and {linear, level} & self._graph.readers.keys():
            lines = [{at[1][0] for at in each if at not in self._graph.trees} for each in behind]
            blamed, sound = (linear, level) if lines[0] < lines[1] else (level, linear)
            if level not in self._graph.trees or (
                linear in self._graph.trees
                and lines[0] != lines[1]
                and len(lines[0]) == len(lines[1])
            ):
                blamed, sound = linear, level
            lacking = [
                at
                for at in self._subject.operands(sound)
                if at[1][0] in lines[sound == level] - lines[blamed == level]
            ]
            cause = f"it disagrees with {self._graph.address(sound, blamed)} by {abs(gap):.2f} dB"
            cause += (
                f", which alone has {self._subject.named(lacking[0], blamed)}" if lacking else ""
            )
            value = self._graph.number(blamed) or 0.0
            yield Finding(
                blamed,
                "linear against dB",
                cause,
                value - gap if blamed == level else value * 10 ** (gap / 10),
                (sound,),
            )
