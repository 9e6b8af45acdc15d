"""An Excel formula in our language, in three ways, from the plainest to the most literal."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from linkcalc.engine.budget import Row
from linkcalc.language.syntax import Call, Expression, Name, Number, Text, text_of
from linkcalc.review.algebra import (
    constant_in,
    db_constant,
    exponent_of,
    factors,
    physical_constant,
    terms,
)
from linkcalc.review.importing.freezing import STEPS
from linkcalc.sheets.functions import COMPARISONS
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Tree, branches
from linkcalc.units.spelling import parse_unit

_SAME_NAME = ("ABS", "SQRT", "EXP", "LN", "LOG10", "MIN", "MAX", "MOD", "ROUND", "AND", "OR", "NOT")
_FOLDED = {"SUM": "+", "PRODUCT": "*"}
_RADIAN = Number(1, "rad")
_LEFT = "a menu of the workbook may now choose otherwise. Change it there, and import again."


class _UnfitError(Exception):
    """This way of writing does not suit the formula."""


def call(function: str, *arguments: Expression) -> Expression:
    return Call(function, arguments)


def _figure(value: float, unit: str = "") -> Expression:
    return call("neg", Number(-value, unit)) if value < 0 else Number(value, unit)


def _folded(sign: str, parts: list[Expression]) -> Expression:
    return reduce(lambda a, b: call(sign, a, b), parts)


def plain_number(row: Row) -> Expression:
    """The bare number that the row's cell holds."""
    name, unit = Name(row.name), parse_unit(row.unit)
    if not row.unit:
        return name
    if not unit.level:
        return call("/", name, Number(1, row.unit))
    is_ratio = unit.dimensionless and unit.scale == 1
    return call("/", name if is_ratio else call("-", name, Number(0, row.unit)), Number(1, "dB"))


def _in_unit(number: Expression, spelling: str) -> Expression:
    unit = parse_unit(spelling)
    if not unit.level:
        return call("*", number, Number(1, spelling)) if spelling else number
    ratio = call("*", number, Number(1, "dB"))
    return (
        ratio if unit.dimensionless and unit.scale == 1 else call("+", ratio, Number(0, spelling))
    )


def _spelt_out(name: str, given: list[Expression]) -> Expression:
    """A function of Excel's that our language lacks."""
    match name, given:
        case "PI", _:
            return Name("pi")
        case "INT", [x]:
            return call("floor", x)
        case "CEILING" | "FLOOR", [x, *multiple]:
            step = "ceil" if name == "CEILING" else "floor"
            if not multiple:
                return call(step, x)
            return call("*", call(step, call("/", x, *multiple)), *multiple)
        case "LOG", [x, base]:
            return call("/", call("ln", x), call("ln", base))
        case "AVERAGE", _:
            return call("/", _folded("+", given), Number(len(given)))
        case "SUMSQ", _:
            return _folded("+", [call("^", each, Number(2)) for each in given])
        case "ROUNDUP" | "ROUNDDOWN" | "TRUNC", [x, *digits]:
            scale = call("^", Number(10), *digits or [Number(0)])
            step = "ceil" if name == "ROUNDUP" else "floor"
            size = call(step, call("*", call("abs", x), scale))
            sign = call("if", call("<", x, Number(0)), _figure(-1), Number(1))
            return call("/", call("*", size, sign), scale)
    raise _UnfitError


@dataclass
class Translator:
    rows: Mapping[Place, Row]  # a blank cell that has none counts as zero
    table: Callable[[list[float]], str]  # makes a table of these points, and gives its name

    def _condition(self, tree: Tree) -> Expression:
        if isinstance(tree, Op) and tree.name in ("AND", "OR", "NOT"):
            parts = [self._condition(each) for each in tree.parts]
            return call("not", *parts) if tree.name == "NOT" else _folded(tree.name.lower(), parts)
        if isinstance(tree, Op) and tree.name in COMPARISONS:
            return call(
                {"=": "==", "<>": "!="}.get(tree.name, tree.name), *map(self.literal, tree.parts)
            )
        return call("!=", self.literal(tree), Number(0))

    def _general(self, tree: Op, part: Callable[[Tree], Expression]) -> Expression:
        name = tree.name
        if name in ("IF", "REQUIRE"):
            message = [Text("the workbook has no number here")] if name == "REQUIRE" else []
            return call(
                name.lower(), self._condition(tree.parts[0]), *map(part, tree.parts[1:]), *message
            )
        if name in (*COMPARISONS, "AND", "OR", "NOT"):
            return call("if", self._condition(tree), Number(1), Number(0))
        if name == STEPS:
            points = [constant_in(each) or 0.0 for each in tree.parts[1:]]
            key = self.literal(tree.parts[0])
            return call("lookup", Name(self.table(points)), call("min", key, _figure(points[-2])))
        given = [part(each) for each in tree.parts]
        if name in ("+", "-", "*", "/", "^", "neg"):
            return call(name, *given)
        if name in _FOLDED or (name in ("MIN", "MAX") and len(given) == 1):
            return _folded(_FOLDED.get(name, ""), given)
        if name in _SAME_NAME:
            return call(name.lower(), *given)
        return _spelt_out(name, given)

    def literal(self, tree: Tree) -> Expression:
        """In bare numbers, as the workbook has it."""
        if isinstance(tree, Fixed | Ref):
            row = self.rows.get(tree.place) if isinstance(tree, Ref) else None
            return plain_number(row) if row else _figure(constant_in(tree) or 0.0)
        assert isinstance(tree, Op)
        if tree.name in ("SIN", "COS", "TAN"):
            angle, unit = tree.parts[0], _RADIAN
            if isinstance(angle, Op) and angle.name == "RADIANS":
                angle, unit = angle.parts[0], Number(1, "deg")
            return call(tree.name.lower(), call("*", self.literal(angle), unit))
        if tree.name in ("ASIN", "ACOS", "ATAN", "ATAN2"):
            return call("/", call(tree.name.lower(), *map(self.literal, tree.parts[::-1])), _RADIAN)
        if tree.name in ("RADIANS", "DEGREES"):
            operator = "/" if tree.name == "DEGREES" else "*"
            return call(operator, self.literal(tree.parts[0]), Number(math.pi / 180))
        return self._general(tree, self.literal)

    def _is_db(self, tree: Tree) -> bool:
        return any(
            (isinstance(each, Op) and each.name == "LOG10")
            or (
                isinstance(each, Ref)
                and each.place in self.rows
                and parse_unit(self.rows[each.place].unit).level
            )
            for each, _ in terms(tree)
        )

    def _sum(self, tree: Tree, drops: bool, times: float = 1.0) -> Expression:
        is_db, parts = self._is_db(tree), list[tuple[Expression, float]]()
        for each, weight in terms(tree, times):
            size, value = float(f"{abs(weight):.14g}"), constant_in(each)
            if value is not None:
                weight *= value
                if is_db and drops and weight % 30 == 0:
                    continue
                unit = (drops and db_constant(weight)) or ("dB" if is_db else "")
                parts.append((Number(abs(weight), unit), weight))
            elif isinstance(each, Op) and each.name == "LOG10" and size % 10 == 0 and drops:
                level = call("db", self.plain(each.parts[0], drops))
                parts.append((level if size == 10 else call("*", Number(size / 10), level), weight))
            elif isinstance(each, Op) and each.name == "LOG10":
                parts.append(
                    (call("*", Number(size), call("log10", self.literal(each.parts[0]))), weight)
                )
            elif not (isinstance(each, Ref) and each.place not in self.rows):
                term = self.plain(each, drops)
                parts.append((term if size == 1 else call("*", Number(size), term), weight))
        if not parts:
            raise _UnfitError
        total = parts[0][0] if parts[0][1] > 0 else call("neg", parts[0][0])
        for term, weight in parts[1:]:
            total = call("+" if weight > 0 else "-", total, term)
        return total

    def _product(self, tree: Tree, drops: bool) -> Expression:
        parts: list[tuple[Expression, int]] = []
        for each, power in factors(tree):
            value = abs(constant_in(each) or 0.0)
            known = physical_constant(value) if value and drops else None
            if known and not known[1]:
                parts.append((Number(value, known[0]), power))
            elif known:
                parts.append((Number(value * 10.0 ** known[1], known[0]), power))
            elif not (
                drops
                and value
                and (value in (60, 180, 3600) or abs(math.log10(value)) in (2, 3, 6, 9))
            ):
                parts.append((self.plain(each, drops), power))
        if any(each == Fixed(180.0) for each, _ in factors(tree)) and drops:
            parts = [each for each in parts if each[0] != Name("pi")]
        total: Expression = parts.pop(0)[0] if parts and parts[0][1] > 0 else Number(1)
        for factor, power in parts:
            total = call("*" if power > 0 else "/", total, factor)
        return total

    def plain(self, tree: Tree, drops: bool) -> Expression:
        """With units. If it `drops` them, without the conversions that were made by hand."""
        if isinstance(tree, Ref) and tree.place in self.rows:
            return Name(self.rows[tree.place].name)
        if not isinstance(tree, Op):
            return self.literal(tree)
        if exponent := exponent_of(tree):
            return call("linear", self._sum(exponent, drops, 10.0))
        if tree.name in ("+", "-", "neg", "SUM") or (tree.name in ("*", "/") and self._is_db(tree)):
            return self._sum(tree, drops)
        if tree.name in ("*", "/", "PRODUCT"):
            return self._product(tree, drops)
        if tree.name in ("RADIANS", "DEGREES"):
            return self.plain(tree.parts[0], drops)
        if tree.name in ("SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "ATAN2"):
            return call(tree.name.lower(), *(self.plain(each, drops) for each in tree.parts[::-1]))
        return self._general(tree, lambda each: self.plain(each, drops))

    def candidates(self, tree: Tree, units: list[str]) -> Iterator[tuple[str, str]]:
        """Formulas, each with the unit for its row. Whoever takes one must try it first."""
        for drops in (True, False):
            with suppress(_UnfitError):
                if not any(isinstance(each, Op) and each.name == STEPS for each in branches(tree)):
                    yield from ((text_of(self.plain(tree, drops)), unit) for unit in units)
        with suppress(_UnfitError):
            for each in dict.fromkeys([units[0], ""]):
                yield text_of(_in_unit(self.literal(tree), each)), each


def guarded(formula: str, fixed: list[tuple[Row, float]]) -> str:
    """Refuses to go on once an input that a frozen menu looks at has changed."""
    tests = [call("==", plain_number(row), _figure(value)) for row, value in fixed]
    return f'require({text_of(_folded("and", tests))}, {formula}, "{_LEFT}")' if fixed else formula
