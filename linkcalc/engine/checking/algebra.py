"""Arithmetic with units. A level is decibels over a reference: adding levels multiplies them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from linkcalc.engine.nodes import (
    NONE,
    ZERO,
    Node,
    constant,
    from_decibels,
    make,
    scaled,
    shifted,
    to_decibels,
    without_rounding_error,
)
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.syntax import Expression, text_of
from linkcalc.units.rounding import DUST
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import (
    DECIBEL,
    DECIBEL_COUNT,
    DEGREE,
    PERCENT,
    PLAIN,
    Unit,
    amplitude_shift,
)

_KIND_NAMES = {
    "number": "a number", "flag": "a condition (yes or no)", "text": "text",
    "table": "a lookup table", "place": "a place", "clock": "a clock", "curve": "a curve",
}  # fmt: skip
TIME_NAME = "time()"  # the axis that no row can be named after
_BOLTZMANN = parse_unit("J/K")
_ANGLE_FACTORS = (math.pi, math.pi / 180, 180 / math.pi)
POWER_SUM_HINT = "Adding two levels in dB multiplies them; to add powers, use power_sum(a, b)."


@dataclass(frozen=True)
class Term:
    """A checked piece of a formula: how to compute it, and what it is."""

    node: Node
    unit: Unit = PLAIN
    kind: str = "number"
    # What it varies over besides the case: TIME_NAME, and the names of members() rows.
    axes: frozenset[str] = frozenset()
    # Conditions under which it has a value; otherwise it is none.
    needs: tuple[Node, ...] = ()
    # A plain number built on log10, such as 20*log10(x), which can only mean decibels.
    logarithm: bool = False
    adds_levels: bool = False
    # Its unit is one that the user can see: that of a row, a typed number or a model.
    visible_unit: bool = False
    times_100: bool = False
    stand_in: Term | None = None  # what a workbook shows while this waits for a recompute

    is_difference: bool = False  # so that a zero may be rounding dust
    expression: Expression | None = field(default=None, compare=False)  # as typed, for messages

    def describe(self) -> str:
        return self.unit.describe() if self.kind == "number" else _KIND_NAMES[self.kind]

    @property
    def subject(self) -> str:
        return quoted(text_of(self.expression), 40) if self.expression else "this"

    def named(self) -> str:
        return f"{self.subject}, {self.describe()}," if self.expression else self.describe()


def derived(node: Node, unit: Unit, operands: Sequence[Term], kind: str = "number") -> Term:
    return Term(
        node,
        unit,
        kind,
        axes=frozenset().union(*(each.axes for each in operands)),
        needs=tuple(dict.fromkeys(need for each in operands for need in each.needs)),
        adds_levels=any(each.adds_levels for each in operands),
    )


def expect(term: Term, kind: str) -> Term:
    if term.kind != kind:
        raise LinkcalcError(
            f"{term.subject} is {term.describe()}, but {_KIND_NAMES[kind]} is needed."
        )
    return term


def ordinary(node: Node, unit: Unit) -> Term:
    """A term in °C, °S or °W turned at once into K or degrees north and east."""
    if unit.offset or unit.scale < 0:
        return Term(shifted(scaled(node, unit.scale), unit.offset), unit.in_base_units())
    return Term(node, unit, visible_unit=True)


def _fits_any_unit(term: Term, unit: Unit) -> bool:
    bare_zero = term.node is ZERO and term.unit == PLAIN
    return term.node is NONE or (bare_zero and (unit.dimensionless or not unit.level))


class DimensionError(LinkcalcError):
    def __init__(self, misfit: str, fix: str = "") -> None:
        super().__init__(f"{misfit} {fix or 'Check the units of its terms.'}")
        self.misfit, self.fix = misfit, fix


def _likely_fix(term: Term, source: Unit, target: Unit) -> str:
    if any(source.times(_BOLTZMANN.power(n)).dimensions == target.dimensions for n in (-1, -2)):
        return "Subtract dB(boltzmann) for the 228.6 dB: it carries the missing unit."
    if term.adds_levels:
        return POWER_SUM_HINT
    if term.logarithm:
        return "Write dB(x) for 10*log10(x): it keeps the unit."
    if source.dimensionless and term.node.is_constant:
        return "Write the unit after the number."
    return ""


def in_unit(term: Term, target: Unit) -> Node:
    source, node = expect(term, "number").unit, term.node
    if _fits_any_unit(term, target):
        return node
    if term.times_100 and target == PERCENT:
        raise LinkcalcError("a ratio is turned into per cent for you. Remove the * 100.")
    if term.logarithm and target.level:
        source = DECIBEL
    if (shift := amplitude_shift(source, target)) is not None:
        level = shifted(node if source.level else to_decibels(node, source.is_amplitude), shift)
        return level if target.level else from_decibels(level, target.is_amplitude)
    if source.dimensions != target.dimensions:
        misfit = f"{term.subject} is {source.describe()}, but {target.describe()} is needed."
        raise DimensionError(misfit, _likely_fix(term, source, target))
    if source.dimensionless and source.level != target.level:
        fix = (
            "Write linear(x) for the ratio that it stands for."
            if source.level
            else "Write dB(x) for 10 log x, or x * 1 dB if it already is in decibels."
        )
        raise LinkcalcError(
            f"{term.subject} is {source.describe()}, but {target.describe()} is needed. {fix}"
        )
    ratio = source.scale / target.scale
    if target.level:
        return shifted(node if source.level else to_decibels(node), 10 * math.log10(ratio))
    return scaled(from_decibels(node) if source.level else node, ratio)


def _bare_number(term: Term) -> float:
    """The value of a number typed with no unit; otherwise zero."""
    is_bare = term.node.is_constant and term.unit == PLAIN and term.node is not NONE
    return float(term.node.detail) if is_bare else 0.0


def _refuse_conversion_by_hand(sign: str, quantity: Term, factor: Term) -> None:
    """Spreadsheet habits that would convert a second time, and give a plausible wrong number."""
    number = _bare_number(factor)
    # pi * 1 rad is an angle, and converts nothing.
    is_typed_radians = quantity.node.is_constant and quantity.unit.scale > 57
    factors = _ANGLE_FACTORS[is_typed_radians:]
    if quantity.unit.dimensions == DEGREE.dimensions and any(
        math.isclose(number, each, rel_tol=1e-3) for each in factors
    ):
        raise LinkcalcError("angles are converted for you. Remove the pi/180 or 180/pi.")
    if quantity.unit == PERCENT and number == 100 and sign == "/":
        raise LinkcalcError("a percentage already is a ratio: 55 % is 0.55. Remove the / 100.")


def common_unit(terms: Sequence[Term], action: str) -> tuple[list[Node], Unit]:
    """Several terms in the unit of the first that has one of its own."""
    for each in terms:
        expect(each, "number")
    if (
        any(each.unit == PERCENT for each in terms)
        and (number := max(map(_bare_number, terms))) > 1
    ):
        raise LinkcalcError(
            f"{number:g} beside a percentage would mean {100 * number:g} %. Write {number:g} %."
        )
    firm = [each for each in terms if not _fits_any_unit(each, PLAIN)] or terms
    leader = next((each for each in firm if not each.logarithm), firm[0])
    nodes = []
    for each in terms:
        try:
            nodes.append(in_unit(each, leader.unit))
        except LinkcalcError:
            hint = "Give both the same kind of unit."
            if each.adds_levels or leader.adds_levels:
                hint = POWER_SUM_HINT
            elif each.unit.level != leader.unit.level:
                hint = "Write the unit after a number, or convert with dB() or linear()."
            raise LinkcalcError(
                f"cannot {action} {leader.named()} and {each.named().rstrip(',')}. {hint}"
            ) from None
    return nodes, leader.unit


def add(sign: str, left: Term, right: Term) -> Term:
    pair = [expect(left, "number"), expect(right, "number")]
    verb = "add" if sign == "+" else "subtract"
    if not (left.unit.level or right.unit.level):
        nodes, unit = common_unit(pair, verb)
        result = derived(make(sign, *nodes), unit, pair)
        # 32.44 + 20*log10(x) is in dB, but a row that holds a count does not become so.
        in_db = all(each.logarithm or each.node.is_constant for each in pair)
        logarithm = in_db and (left.logarithm or right.logarithm)
        return replace(result, logarithm=logarithm, is_difference=True)
    if not all(each.unit.level or each.logarithm or _fits_any_unit(each, DECIBEL) for each in pair):
        raise LinkcalcError(
            f"cannot {verb} {left.named()} and {right.named().rstrip(',')}. "
            "Put the linear one in dB(), as in dB(count), or write dB after a number that is "
            "in decibels."
            + (" For 228.6, write - dB(boltzmann)." if 228 < abs(_bare_number(right)) < 229 else "")
        )
    unit = left.unit.times(right.unit) if sign == "+" else left.unit.over(right.unit)
    result = derived(make(sign, left.node, right.node), unit.as_level(), pair)
    both_powers = sign == "+" and left.unit.dimensions[0] > 0 and right.unit.dimensions[0] > 0
    return replace(result, adds_levels=result.adds_levels or both_powers)


def negate(term: Term) -> Term:
    unit = expect(term, "number").unit
    return replace(term, node=make("neg", term.node), unit=unit.power(-1) if unit.level else unit)


def _as_factor(term: Term) -> tuple[Node, Unit]:
    """A ratio in dB multiplies as a count of decibels: 0.4 dB/km * 5 km, or q * margin."""
    if not term.unit.level:
        return term.node, term.unit
    if not term.unit.dimensionless:
        raise LinkcalcError(
            f"cannot multiply or divide {term.named()} this way. In decibels, add dB(x) to "
            "multiply by x and subtract it to divide; or convert with linear()."
        )
    return in_unit(term, DECIBEL), DECIBEL_COUNT


def multiply(sign: str, left: Term, right: Term) -> Term:
    pair = [expect(left, "number"), expect(right, "number")]
    for level, factor in (pair, pair[::-1])[: 2 if sign == "*" else 1]:
        _refuse_conversion_by_hand(sign, level, factor)
        number = _bare_number(factor)
        if level.unit.level and not level.unit.dimensionless and number:
            unit = level.unit.power(number if sign == "*" else 1 / number)
            return derived(make(sign, left.node, right.node), unit, pair)
    (a, a_unit), (b, b_unit) = _as_factor(left), _as_factor(right)
    node, unit = make(sign, a, b), a_unit.times(b_unit) if sign == "*" else a_unit.over(b_unit)
    if left.unit.level and right.unit.level and sign == "*":
        raise LinkcalcError("cannot multiply two values in dB. Add them to multiply the ratios.")
    if unit.dimensions[0] and (unit.dimensions[-1] or left.logarithm or right.logarithm):
        raise LinkcalcError(
            "cannot multiply a power by decibels. Write dB(power) + x, or power * linear(x)."
        )
    if unit.dimensions == DECIBEL_COUNT.dimensions:
        return derived(scaled(node, unit.scale), DECIBEL, pair)
    logarithm = left.logarithm != right.logarithm and (sign == "*" or left.logarithm)
    if logarithm and unit.dimensionless:
        return replace(derived(scaled(node, unit.scale), PLAIN, pair), logarithm=True)
    return replace(
        derived(node, unit, pair),
        times_100=left.times_100 or (sign == "*" and 100 in map(_bare_number, pair)),
    )


def raise_to(base: Term, exponent: Term) -> Term:
    pair = [expect(base, "number"), expect(exponent, "number")]
    if base.unit.level:
        raise LinkcalcError(
            "cannot raise a value in dB to a power. Convert it with linear() first."
        )
    # 10^(x/10) with x in dB is how engineers write linear(x).
    antilog = exponent.unit.is_ratio_in_db and base.node.is_constant and base.node.detail == 10
    power = in_unit(exponent, DECIBEL if antilog else PLAIN)
    if base.unit.dimensionless:
        return derived(make("^", in_unit(base, PLAIN), power), PLAIN, pair)
    if not power.is_constant or power is NONE:
        raise LinkcalcError(f"the power of {base.describe()} must be a fixed number, such as 2.")
    return derived(make("^", base.node, power), base.unit.power(power.detail), pair)


def compare(sign: str, left: Term, right: Term) -> Term:
    pair = [left, right]
    if NONE in (left.node, right.node):
        raise LinkcalcError("nothing compares with none. Write exists(x) to test for a value.")
    if left.kind == "text" and sign in ("==", "!="):
        same = make("same_text", left.node, expect(right, "text").node)
        return derived(same if sign == "==" else make("not", same), PLAIN, pair, "flag")
    nodes, unit = common_unit(pair, "compare")
    has_rounding_error = not unit.dimensions[0] and (
        left.is_difference or right.is_difference or unit.dimensions == DEGREE.dimensions
    )
    if unit.level and not any(TIME_NAME in each.axes for each in pair):
        node = make(sign, without_rounding_error(make("-", *nodes)), ZERO)
    else:
        node = _compared(sign, nodes[0], nodes[1], unit.level, has_rounding_error)
    return derived(node, PLAIN, pair, "flag")


def _compared(sign: str, a: Node, b: Node, is_level: bool, has_rounding_error: bool) -> Node:
    """A value that is at its limit on paper must not miss it by a rounding error.

    Levels are equal within DUST, and other values to twelve digits.
    """
    size = make("+", make("abs", b), constant(has_rounding_error))
    dust = constant(DUST) if is_level else make("*", size, constant(1e-12))
    if dust is ZERO:
        return make(sign, a, b)
    if sign in ("==", "!="):
        return make("<=" if sign == "==" else ">", make("abs", make("-", a, b)), dust)
    return make(sign, a, make("+" if sign in (">", "<=") else "-", b, dust))
