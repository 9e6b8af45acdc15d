"""Worksheet functions on plain values: the common ones here, for speed; the rest from a library."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from linkcalc.sheets.grid import address

Value = float | bool | str | None
Block = list[list[Value]]  # the values of a range, line by line
# Their results depend on where a cell is, or on when they are asked, and not on their arguments.
_NOT_OF_VALUES = (
    "ROW", "COLUMN", "OFFSET", "INDIRECT", "CELL", "SUBTOTAL", "AGGREGATE", "ISFORMULA", "ISREF",
    "RAND", "RANDBETWEEN", "NOW", "TODAY", "?",
)  # fmt: skip


class UnknownFormulaError(Exception):
    """A formula uses something that is not worked out here."""


def number(value: Any) -> float:
    """As arithmetic reads a cell: a blank is zero, and text that is no number fails."""
    return float(value or 0.0) if value != "" else float("")


def rank(value: Value) -> tuple[int, Any]:
    """Spreadsheets put numbers before text, and ignore letter case."""
    return (1, value.casefold()) if isinstance(value, str) else (0, float(f"{value or 0.0:.15g}"))


def _rounding(step: Callable[[float], float]) -> Callable[..., float]:
    def rounded(value: float, digits: float = 0.0) -> float:
        scale = 10.0 ** int(digits)
        return math.copysign(step(float(f"{abs(value) * scale:.15g}")) / scale, value)

    return rounded


def _to_multiple(step: Callable[[float], float]) -> Callable[..., float]:
    def rounded(value: float, multiple: float = 1.0) -> float:
        return step(float(f"{value / multiple:.15g}")) * multiple if multiple else 0.0

    return rounded


ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": math.pow, "neg": operator.neg, "PI": lambda: math.pi, "ABS": abs, "SQRT": math.sqrt,
    "EXP": math.exp, "LN": math.log, "LOG10": math.log10, "LOG": math.log, "MOD": operator.mod,
    "SIN": math.sin, "COS": math.cos, "TAN": math.tan, "ASIN": math.asin, "ACOS": math.acos,
    "ATAN": math.atan, "ATAN2": lambda x, y: math.atan2(y, x), "RADIANS": math.radians,
    "DEGREES": math.degrees, "INT": math.floor, "SIGN": lambda x: (x > 0) - (x < 0),
    "ROUND": _rounding(lambda x: math.floor(x + 0.5)), "ROUNDUP": _rounding(math.ceil),
    "ROUNDDOWN": _rounding(math.floor), "TRUNC": _rounding(math.floor),
    "CEILING": _to_multiple(math.ceil), "FLOOR": _to_multiple(math.floor),
}  # fmt: skip
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
# Over the numbers among their arguments.
AGGREGATES: dict[str, Callable[[list[float]], float]] = {
    "SUM": sum,
    "PRODUCT": lambda values: math.prod(values) if values else 0.0,
    "MIN": lambda values: min(values, default=0.0),
    "MAX": lambda values: max(values, default=0.0),
    "AVERAGE": lambda values: sum(values) / len(values),
    "SUMSQ": lambda values: sum(each * each for each in values),
    "AND": all,
    "OR": any,
    "NOT": lambda values: not values[0],
}


def from_library(name: str, arguments: Sequence[Value | Block]) -> Value:
    """Any other function, by formualizer, with its arguments laid out on a scratch sheet."""
    import formualizer

    if name in _NOT_OF_VALUES:
        raise UnknownFormulaError
    scratch = formualizer.Workbook()
    scratch.add_sheet("s")
    ranges, top = [], 2
    for each in arguments:
        block = each if isinstance(each, list) else [[each]]
        for line, values in enumerate(block, top):
            for column, value in enumerate(values, 1):
                if value is not None:
                    scratch.set_value("s", line, column, value)
        last = address((top + len(block) - 1, len(block[0])))
        ranges.append(f"A{top}:{last}" if isinstance(each, list) else last)
        top += len(block)
    try:
        formula = "&".join(ranges) if name == "&" else f"{name}({','.join(ranges)})"
        scratch.set_formula("s", 1, 1, "=" + formula)
        result = scratch.evaluate_cell("s", 1, 1)
    except Exception:  # it has no one error class for a formula beyond it
        raise UnknownFormulaError from None
    if isinstance(result, bool | str):
        return result
    if isinstance(result, int | float):
        return float(result)
    raise UnknownFormulaError
