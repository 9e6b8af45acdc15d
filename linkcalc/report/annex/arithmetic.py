"""A row's formula as arithmetic on plain numbers, each in the unit of its row.

A reader puts the printed values into the printed equation, so every change of unit has to be in
the equation: dB(bandwidth), for a row in MHz, becomes 10 log B + 60.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from linkcalc.language.syntax import Call, Expression, Name, Number, walk
from linkcalc.units.unit import Unit, tidy

TEN = Number(10)
_NOTHING = 1e-9
_OPERATIONS: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": math.pow,
    "neg": lambda a: -a,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "abs": abs,
    "sqrt": math.sqrt,
    "log10": math.log10,
    "ln": math.log,
    "exp": math.exp,
    "sin": lambda a: math.sin(math.radians(a)),
    "cos": lambda a: math.cos(math.radians(a)),
    "tan": lambda a: math.tan(math.radians(a)),
    "asin": lambda a: math.degrees(math.asin(a)),
    "acos": lambda a: math.degrees(math.acos(a)),
    "atan": lambda a: math.degrees(math.atan(a)),
}
ORDINARY = {*_OPERATIONS, "db", "linear", "power_sum", "ratio_sum"}


@dataclass(frozen=True)
class Scaled:
    """factor × expression + offset is the quantity in base units, or in dB over base units."""

    expression: Expression
    factor: float = 1.0
    offset: float = 0.0

    def from_unit(self, unit: Unit) -> Scaled:
        """Take it as a number in this unit."""
        if unit.level:
            return Scaled(self.expression, self.factor, self.offset + 10 * math.log10(unit.scale))
        offset = self.offset * unit.scale + unit.offset
        return Scaled(self.expression, self.factor * unit.scale, offset)

    def to_unit(self, unit: Unit) -> Scaled:
        if unit.level:
            return Scaled(self.expression, self.factor, self.offset - 10 * math.log10(unit.scale))
        offset = (self.offset - unit.offset) / unit.scale
        return Scaled(self.expression, self.factor / unit.scale, offset)

    def written(self, factor: float = 1.0, offset: float = 0.0) -> Expression:
        """As one expression, but for a factor and an offset that are left outside it."""
        scaled = _times(self.expression, tidy(self.factor / factor))
        return _plus(scaled, (self.offset - offset) / factor)


def _times(expression: Expression, factor: float) -> Expression:
    if math.isclose(factor, 1):
        return expression
    if isinstance(expression, Number):
        return Number(tidy(expression.value * factor))
    if 0 < factor < 1 and math.isclose(1 / factor, round(1 / factor)):
        divisor = Number(round(1 / factor))
        if isinstance(expression, Call) and expression.function == "/":
            above, below = expression.arguments
            return Call("/", (above, Call("*", (divisor, below))))
        return Call("/", (expression, divisor))
    return Call("*", (Number(factor), expression))


def _absorbed(expression: Expression, amount: float) -> Expression | None:
    """A sum with the amount added to a constant of its own, if it has one outside any bracket."""
    if isinstance(expression, Number):
        return Number(tidy(expression.value + amount))
    if isinstance(expression, Call) and expression.function in ("+", "-"):
        left, right = expression.arguments
        if isinstance(right, Number):
            total = amount + (right.value if expression.function == "+" else -right.value)
            return _plus(left, total)
        if changed := _absorbed(left, amount):
            return Call(expression.function, (changed, right))
    return None


def _plus(expression: Expression, amount: float) -> Expression:
    if abs(amount) < _NOTHING:
        return expression
    sign = "+" if amount > 0 else "-"
    return _absorbed(expression, amount) or Call(sign, (expression, Number(tidy(abs(amount)))))


def _leader(parts: Sequence[Scaled]) -> Scaled:
    """The part in whose unit the others are written."""
    return next((each for each in parts if not isinstance(each.expression, Number)), parts[0])


def _inside(part: Scaled) -> Expression:
    """With its offset, and without its factor."""
    return part.written(part.factor)


def _sum(sign: str, left: Scaled, right: Scaled) -> Scaled:
    factor = _leader([left, right]).factor
    a, b = (each.written(factor, each.offset) for each in (left, right))
    offset = left.offset + right.offset if sign == "+" else left.offset - right.offset
    if b == Number(0) or (a == Number(0) and sign == "+"):
        return Scaled(a if b == Number(0) else b, factor, offset)
    return Scaled(Call(sign, (a, b)), factor, offset)


def _product(left: Scaled, right: Scaled) -> Scaled:
    factor = left.factor * right.factor
    if isinstance(left.expression, Number) and not left.offset:  # as in 20 log x
        offset = left.expression.value * left.factor * right.offset
        return Scaled(Call("*", (left.expression, right.expression)), factor, offset)
    return Scaled(Call("*", (_inside(left), _inside(right))), factor)


def _quotient(left: Scaled, right: Scaled) -> Scaled:
    above, below = _inside(left), _inside(right)
    expression = above if below == Number(1) else Call("/", (above, below))
    return Scaled(expression, left.factor / right.factor)


def _linear(level: Scaled) -> Scaled:
    exponent = Call("/", (level.written(offset=level.offset), TEN))
    return Scaled(Call("^", (TEN, exponent)), 10 ** (level.offset / 10))


def _of_several(function: str, parts: Sequence[Scaled]) -> Scaled:
    if len(parts) == 1:
        return parts[0]
    if function == "power_sum":
        return applied("db", [reduce(lambda a, b: _sum("+", a, b), map(_linear, parts))])
    if function == "ratio_sum":
        inverses = [applied("neg", [each]) for each in parts]
        return applied("neg", [_of_several("power_sum", inverses)])
    bounds = [e for e in parts if isinstance(e.expression, Number) and e.expression.value]
    leader = bounds[0] if bounds else _leader(parts)  # so that min(1, x) keeps its 1
    alike = tuple(each.written(leader.factor, leader.offset) for each in parts)
    return Scaled(Call(function, alike), leader.factor, leader.offset)


def applied(function: str, parts: Sequence[Scaled]) -> Scaled:
    """One of the ORDINARY functions."""
    first = parts[0]
    match function:
        case "+" | "-":
            return _sum(function, *parts)
        case "*":
            return _product(*parts)
        case "/":
            return _quotient(*parts)
        case "neg":
            return Scaled(Call("neg", (first.expression,)), first.factor, -first.offset)
        case "^" if isinstance(power := parts[1].written(), Number):
            return Scaled(Call("^", (_inside(first), power)), first.factor**power.value)
        case "sqrt":
            return Scaled(Call("sqrt", (_inside(first),)), math.sqrt(first.factor))
        case "abs":
            return Scaled(Call("abs", (_inside(first),)), first.factor)
        case "log10":
            return Scaled(Call("log10", (_inside(first),)), 1.0, math.log10(first.factor))
        case "db":
            return _product(Scaled(TEN), applied("log10", parts))
        case "linear":
            return _linear(Scaled(first.written()))
        case "min" | "max" | "power_sum" | "ratio_sum":
            return _of_several(function, parts)
    return Scaled(Call(function, tuple(each.written() for each in parts)))


def value_of(expression: Expression, values: Mapping[str, float]) -> float:
    """What a reader with a calculator would get."""
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Name):
        return values[expression.name]
    assert isinstance(expression, Call)
    operation = _OPERATIONS[expression.function]
    return float(operation(*(value_of(each, values) for each in expression.arguments)))


def _shortened(term: Expression) -> Expression:
    if isinstance(term, Number) and abs(term.value) > 1 and round(term.value, 4) != term.value:
        return Number(round(term.value, 2))
    return term


def in_hundredths(expression: Expression) -> Expression:
    """With a constant that is added to a logarithm as a table would give it: 32.45 for 32.44778."""
    if not isinstance(expression, Call):
        return expression
    parts = [in_hundredths(each) for each in expression.arguments]
    has_logarithm = any(isinstance(e, Call) and e.function == "log10" for e in walk(expression))
    if expression.function in ("+", "-") and has_logarithm:
        parts = list(map(_shortened, parts))
    return Call(expression.function, tuple(parts))
