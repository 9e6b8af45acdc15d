"""The worksheet functions that link budgets use, on plain values."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

Value = float | bool | str | None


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


ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": math.pow, "neg": operator.neg, "PI": lambda: math.pi, "ABS": abs, "SQRT": math.sqrt,
    "EXP": math.exp, "LN": math.log, "LOG10": math.log10, "LOG": math.log, "MOD": operator.mod,
    "SIN": math.sin, "COS": math.cos, "TAN": math.tan, "ASIN": math.asin, "ACOS": math.acos,
    "ATAN": math.atan, "ATAN2": lambda x, y: math.atan2(y, x), "RADIANS": math.radians,
    "DEGREES": math.degrees, "INT": math.floor, "SIGN": lambda x: (x > 0) - (x < 0),
    "ROUND": _rounding(lambda x: math.floor(x + 0.5)), "ROUNDUP": _rounding(math.ceil),
    "ROUNDDOWN": _rounding(math.floor), "TRUNC": _rounding(math.floor),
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
