"""The identities, checked by the engine and evaluated over intervals."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from linkcalc.engine.checking.algebra import Term, in_unit
from linkcalc.engine.checking.checker import Checker
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import reference
from linkcalc.language.parser import parse
from linkcalc.language.syntax import names_in
from linkcalc.review.vocabulary import by_name, data_file
from linkcalc.units.spelling import parse_unit

Interval = tuple[float, float]
# Names that stand for something other than one row, with their units.
SUMS = {"losses": "dB", "temperatures": "K", "number": "dB", "k": "dB(J/K)"}
_GAPS = {
    30.0: "a factor of 1000: dBm for dBW, or a prefix such as kHz for Hz or km for m",
    60.0: "km for m, or GHz for MHz, inside a 20 log; or MHz for Hz inside a 10 log",
    90.0: "GHz for Hz inside a 10 log",
    120.0: "MHz for Hz inside a 20 log",
    3.0103: "a factor of two (3 dB): one polarization or sideband too many or too few",
    6.0206: "a factor of two inside a 20 log, such as a radius for a diameter",
}


@dataclass(frozen=True)
class Identity:
    name: str
    gives: str
    formulas: list[str]
    counts: list[str] = field(default_factory=list)
    may: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    unless: list[str] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)
    slips: list[list[str]] = field(default_factory=list)
    slack: float = 0.0
    excuse: bool = False
    not_for: str = ""
    only_for: str = ""
    note: str = ""


@cache
def identities() -> list[Identity]:
    return [Identity(**each) for each in data_file("identities.toml")["identity"]]


@cache
def terms_of(formula: str) -> list[str]:
    names = names_in(parse(formula).expression)
    return [name for name in names if name in SUMS or name.partition("__")[0] in by_name()]


@cache
def _program(formula: str, quantity: str) -> Program | None:
    """None where the formula has another dimension, as one written for a sister quantity may."""
    units = {
        name: SUMS.get(name) or by_name()[name.partition("__")[0]].unit
        for name in terms_of(formula)
    }
    term = Checker(
        {name: Term(reference(name), parse_unit(unit)) for name, unit in units.items()}, {}
    ).check(formula)
    target = parse_unit(by_name()[quantity].unit)
    return Program([in_unit(term, target)]) if term.unit.dimensions == target.dimensions else None


def applies(formula: str, quantity: str) -> bool:
    return _program(formula, quantity) is not None


def evaluate(
    formula: str, quantity: str, terms: Mapping[str, Interval]
) -> tuple[float, Interval] | None:
    """The value at the printed figures, and its range. Each identity is monotonic in each term."""
    program = _program(formula, quantity)
    assert program
    names = terms_of(formula)
    middle = [sum(terms[name]) / 2 for name in names]
    points = (
        np.array([middle, *itertools.product(*(terms[name] for name in names))]).reshape(
            -1, len(names) or 1
        )
        if names
        else np.zeros((1, 1))
    )
    (values,), failures = program.run(dict(zip(names, points.T, strict=False)))
    values = np.broadcast_to(values, len(points))
    for failure in failures:  # an end of an interval may lie outside a model's range
        values = np.where(failure.where, np.nan, values)
    if np.isnan(values[0]):
        return None
    return float(values[0]), (float(np.nanmin(values)), float(np.nanmax(values)))


def overlap(a: Interval, b: Interval, slack_db: float, is_level: bool) -> bool:
    slack = slack_db + 1e-9 if is_level else max(map(abs, b)) * (10 ** (slack_db / 10) - 1 + 1e-9)
    return a[0] <= b[1] + slack and b[0] <= a[1] + slack


def gap_cause(
    printed: Interval, expected: Interval, slack: float, is_level: bool, is_squared: bool = True
) -> str:
    """Only one that fits closely. `is_squared` if the identity has a 20 log in it."""
    if not is_level:
        if min(*printed, *expected) <= 0:
            return ""
        printed, expected = (
            (10 * math.log10(low), 10 * math.log10(high)) for low, high in (printed, expected)
        )
    gaps = (printed[0] - expected[1], printed[1] - expected[0])
    fitting = (
        cause
        for gap, cause in _GAPS.items()
        if (is_squared or gap not in (6.0206, 120.0)) and gaps[1] - gaps[0] < gap / 5
        for sign in (1, -1)
        if overlap(gaps, (sign * gap,) * 2, slack + 0.011, True)
    )
    return next(fitting, "")
