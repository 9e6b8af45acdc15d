"""Carry the labels' units through the formulas, knowing the usual conversions by hand."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from linkcalc.review.rules.decibels import exponent_of
from linkcalc.review.subject import (
    LABEL,
    STAGES,
    Finding,
    Subject,
    constant_in,
    factors,
    terms,
)
from linkcalc.review.vocabulary import by_name
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref, Tree
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, NO_DIMENSIONS, PLAIN, Dimensions, Unit

UNITS = "units of the terms"
# A number in a sum in dB, and the unit that it has when it is positive.
DB_CONSTANTS = {
    228.6: "dB(K/J)", 198.6: "dB(K*Hz/mW)", 174.0: "dB(Hz/mW)", 204.0: "dB(Hz/W)",
    114.0: "dB(MHz/mW)", 144.0: "dB(MHz/W)", 32.45: "dB(1/(km*MHz)^2)", 92.45: "dB(1/(km*GHz)^2)",
    147.55: "dB((m*Hz)^2)", 27.55: "dB((m*MHz)^2)", 87.55: "dB((m*kHz)^2)", 20.4: "dB(1/(m*GHz)^2)",
    39.6: "dB((m*MHz)^2)",
}  # fmt: skip
_PURE_NUMBERS = (0.25, 0.5, 1.0, 2.0, 4.0, 16.0, math.pi)
_JUDGED = {*STAGES, "gt", "noise_power", "path_loss", "wavelength"} - {
    "pfd",
    "spectral_pfd",
    "tx_power",
}


@dataclass(frozen=True)
class Measure:
    """A number's unit: 10^decades of the base units, or dB over that."""

    in_db: bool
    dimensions: Dimensions = NO_DIMENSIONS
    decades: float = 0.0  # NaN if unknown
    is_sure: bool = True  # no typed number in it could hide a unit

    @classmethod
    def of(cls, unit: Unit) -> Measure:
        return cls(unit.level, unit.dimensions, math.log10(abs(unit.scale)))

    def times(self, other: Measure, power: float = 1.0) -> Measure:
        pairs = zip(self.dimensions, other.dimensions, strict=True)
        dimensions = tuple(round(a + power * b, 6) + 0.0 for a, b in pairs)
        return Measure(
            self.in_db,
            dimensions,
            self.decades + power * other.decades,
            self.is_sure and other.is_sure,
        )

    def thousands_from(self, other: Measure) -> int:
        """By how many factors of 1000 the two units differ, if by nothing else."""
        gap = (self.decades - other.decades) / 3
        alike = (self.in_db, self.dimensions) == (other.in_db, other.dimensions)
        return round(gap) if alike and abs(gap - round(gap, 0)) < 1e-3 else 0

    def fits(self, other: Measure) -> bool:
        return (self.in_db, self.dimensions) == (other.in_db, other.dimensions) and not abs(
            self.decades - other.decades
        ) > 1e-3

    def symbol(self) -> str:
        return Unit(1.0, self.dimensions, self.in_db).symbol() or "a plain number"


def db_constant(value: float) -> str:
    return next((unit for size, unit in DB_CONSTANTS.items() if abs(abs(value) - size) < 0.07), "")


def physical_constant(value: float) -> tuple[str, int] | None:
    """The speed of light or Boltzmann's constant: its unit, and by what power of ten it is off."""
    power = math.floor(math.log10(abs(value)) + 1e-3)
    digits = abs(value) / 10.0**power
    if abs(digits - 2.999) < 0.0015 and power in (8, 5, 2, -1):
        return "m/s", 8 - power
    return ("J/K", -23 - power) if abs(digits - 1.38) < 0.002 and power < -10 else None


def _factor(value: float) -> Measure | None:
    decades = math.log10(abs(value))
    if abs(decades) > 1.5 and abs(decades - round(decades)) < 1e-9:
        return Measure(False, decades=-decades)
    if known := physical_constant(value):
        return Measure(False, parse_unit(known[0]).dimensions, known[1], known[1] == 0)
    return Measure(False, is_sure=abs(value) in _PURE_NUMBERS) if 0.02 < abs(value) < 200 else None


def _addend(value: float, converts: bool) -> Measure | None:
    if unit := db_constant(value):
        return Measure(True).times(Measure.of(parse_unit(unit)), math.copysign(1, value))
    if value % 30 == 0:
        return Measure(True, decades=-value / 10 * converts, is_sure=converts)
    return Measure(True, is_sure=abs(value) < 23) if abs(value) < 25 else None


class UnitCheck:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._graph = subject, subject.graph
        self._known: dict[Place, Measure | None] = {}
        self.agreeing: set[Place] = set()

    def _stated(self, place: Place) -> Measure | None:
        label, value = self._subject.label(place), self._graph.number(place) or 0.0
        unit, own = (
            label.unit,
            parse_unit(by_name()[label.quantity].unit) if label.quantity else None,
        )
        if 0 < value < 1e-10 and (
            label.quantity == "boltzmann_constant" or "boltzmann" in label.words
        ):
            return _factor(value)
        if not self._subject.operands(place) and abs(value) > 110 and (unit is None or unit.level):
            is_constant = label.quantity == "boltzmann_constant" or re.search(
                "noise|constant|^kt", label.words
            )
            if is_constant and db_constant(value):
                return _addend(value, False)
        if (
            unit is None
            or unit.offset
            or unit.dimensions[4]
            or unit.dimensions[-1]
            or label.quantity == "spreading_loss"
        ):
            return None
        if unit == DECIBEL and own and not own.dimensionless:  # a careless "dB", for dBW or dBHz
            is_base = label.quantity != "boltzmann_constant" and not own.dimensions[0]
            return Measure(True, own.dimensions, 0.0 if is_base else math.nan, False)
        if label.wrong_unit or (unit in (DECIBEL, PLAIN) and not own and abs(value) > 25):
            return None
        return replace(
            Measure.of(unit),
            is_sure=bool(own) or unit.level or (bool(label.text) and not unit.dimensionless),
        )

    def _of_cell(self, place: Place, trial: Mapping[Place, Measure]) -> Measure | None:
        if place not in self._known:
            self._known[place] = self._stated(place)
        return trial.get(place) or self._known[place]

    def _sum(self, tree: Tree, trial: Mapping[Place, Measure], converts: bool) -> Measure | None:
        parts = [(each, weight, constant_in(each)) for each, weight in terms(tree)]
        found = [
            (self._measure(each, trial, converts), weight)
            for each, weight, value in parts
            if value is None
            and not (isinstance(each, Ref) and self._graph.value(each.place) is None)
        ]
        if not found or not all(each for each, _ in found):
            return None
        if all(each and each.in_db for each, _ in found):
            found += [
                (_addend(value * weight, converts), 1.0) for _, weight, value in parts if value
            ]
            total = Measure(True)
            for each, weight in found:
                if not each:
                    return None
                total = total.times(each, weight)
            return total
        scaled = [
            each.times(factor)
            for each, weight in found
            if each and (factor := _factor(weight or 1))
        ]
        return (
            scaled[0]
            if len(scaled) == len(found) and all(e.fits(scaled[0]) for e in scaled)
            else None
        )

    def _measure(
        self, tree: Tree, trial: Mapping[Place, Measure], converts: bool = True
    ) -> Measure | None:
        if value := constant_in(tree):
            return _factor(value)
        if isinstance(tree, Ref):
            return self._of_cell(tree.place, trial)
        if not isinstance(tree, Op):
            return None
        if tree.name in ("+", "-", "neg", "SUM") or next(terms(tree))[0] is not tree:
            return self._sum(tree, trial, converts)
        if exponent := exponent_of(tree):
            inner = self._measure(exponent, trial, converts)
            return Measure(False).times(inner, 10) if inner and inner.in_db else None
        power = {"SQRT": 0.5, "LOG10": 0.1, "ABS": 1.0}.get(tree.name) or (
            tree.name == "^" and constant_in(tree.parts[1])
        )
        parts = [(tree.parts[0], power)] if power else list(factors(tree))
        if tree.name in ("SIN", "COS", "TAN"):
            return Measure(False)
        total = Measure(tree.name == "LOG10")
        for each, power in parts:
            found = None if each is tree else self._measure(each, trial, converts)
            if not found or found.in_db:
                return None
            total = total.times(found, power)
        return total

    def _readers_prefer(self, place: Place, made: Measure) -> bool | None:
        """Whether later formulas take the cell in the unit that it has, not that of its label."""
        votes = 0
        for reader in self._graph.readers.get(place, ())[:6]:
            stated, tree = self._stated(reader), self._subject.tree(reader)
            if stated and tree and not isinstance(tree, Ref):
                with_made, with_label = (self._measure(tree, each) for each in ({place: made}, {}))
                votes += bool(with_made and with_made.fits(stated)) - bool(
                    with_label and with_label.fits(stated)
                )
        return votes > 0 if votes else None

    def _unlike_terms(self, place: Place, tree: Tree) -> Iterator[Finding]:
        refs = [
            each.place for each, weight in terms(tree) if isinstance(each, Ref) and abs(weight) == 1
        ]
        found = [
            (at, m)
            for at in refs
            if (m := self._of_cell(at, {})) and not m.in_db and self._graph.number(at)
        ]
        for at, each in found[1:]:
            if any(each.dimensions) and each.thousands_from(found[0][1]):
                names = [
                    f"{self._subject.named(e, place)} in {self._subject.label(e).spelling}"
                    for e in (found[0][0], at)
                ]
                yield Finding(place, UNITS, f"it adds {' and '.join(names)}, with no conversion")

    def findings(self, place: Place) -> Iterator[Finding]:
        """To be asked of each formula after its precedents."""
        tree, label, stated = (
            self._subject.tree(place),
            self._subject.label(place),
            self._stated(place),
        )
        assert tree
        made = self._measure(tree, {})
        self._known[place] = (
            made
            if made
            and (not stated or math.isnan(stated.decades))
            and (not stated or made.fits(stated))
            else stated
        )
        yield from self._unlike_terms(place, tree)
        if not made or not stated:
            return
        if made.fits(stated) or ((plain := self._measure(tree, {}, False)) and plain.fits(stated)):
            self.agreeing.add(place)
            return
        value, thousands = self._graph.number(place) or 0.0, made.thousands_from(stated)
        preferred = (
            True if isinstance(tree, Ref) and not thousands else self._readers_prefer(place, made)
        )
        is_inverted = any(stated.dimensions) and all(
            a * b < 0 for a, b in zip(stated.dimensions, made.dimensions, strict=True) if a
        )
        if preferred or made.in_db != stated.in_db:
            self._known[place] = made if preferred else None
            if label.quantity and made.is_sure:
                yield Finding(
                    place,
                    LABEL,
                    f"it is labelled {label.spelling}, which is not the unit that its "
                    "formula gives",
                )
        elif (thousands and any(stated.dimensions)) or (thousands and label.quantity):
            expected = value + 30 * thousands if made.in_db else value * 1000.0**thousands
            gap = (
                f"{abs(30 * thousands)} dB"
                if made.in_db
                else f"a factor of {1000 ** abs(thousands):.0e}".replace("1e+03", "1000").replace(
                    "1e+0", "1e"
                )
            )
            cause = (
                f"the units of its terms leave it {gap} out: dBm with dBW, or a prefix such as "
                "km for m"
            )
            yield Finding(place, UNITS, cause, expected)
        elif (
            is_inverted
            and not made.in_db
            and made.is_sure
            and sum(map(bool, stated.dimensions)) > 1
        ):
            yield Finding(
                place,
                UNITS,
                f"it is upside down for a figure in {label.spelling}",
                1 / value if value else None,
            )
        elif made.dimensions != stated.dimensions:
            self._known[place] = None if preferred is None else stated
            if made.is_sure and stated.is_sure and label.quantity in _JUDGED:
                cause = (
                    f"its terms give {made.symbol()}, not {stated.symbol()}: one is missing or "
                    "extra, or has the wrong sign"
                )
                if (
                    made.in_db
                    and made.dimensions[0] > 1
                    and made.dimensions[1:] == stated.dimensions[1:]
                ):
                    cause = "it adds powers in dB, which multiplies them"
                yield Finding(place, UNITS, cause)
