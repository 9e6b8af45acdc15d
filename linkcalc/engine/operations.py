"""The primitive operations on plain numbers, as numpy functions. Angles are in degrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

_RADIAN = np.pi / 180
MAX_MEMBERS = 10_000


@dataclass(frozen=True)
class Table:
    name: str
    points: tuple[tuple[float, float], ...]

    @cached_property
    def columns(self) -> Any:
        return np.array(self.points).T.copy()


def _round_half_away(value: Any, digits: Any) -> Any:
    """As a spreadsheet does it: 2.5 gives 3, and 2.675 gives 2.68 despite its binary form."""
    factor = np.power(10.0, np.trunc(digits))
    size = np.abs(value) * factor
    return np.where(
        size < 1e15, np.sign(value) * np.floor(size * (1 + 4e-16) + 0.5) / factor, value
    )[()]


def _step(table: Table, x: Any) -> Any:
    xs, ys = table.columns
    return ys[np.maximum(np.searchsorted(xs, x, side="right") - 1, 0)]


def _last_crossing(table: Table, level: Any) -> Any:
    """The largest argument at which the interpolated table still reaches `level`."""
    xs, ys = table.columns
    highest_from_here = np.maximum.accumulate(ys[::-1])[::-1]
    last = np.searchsorted(-highest_from_here, -np.asarray(level), side="right") - 1
    low = np.clip(last, 0, len(xs) - 2)
    drop = np.where(ys[low] > ys[low + 1], ys[low] - ys[low + 1], 1.0)
    inside = xs[low] + (xs[low + 1] - xs[low]) * (ys[low] - level) / drop
    return np.where(last == len(xs) - 1, xs[-1], inside)


def _over_members(reduction: Callable[..., Any]) -> Callable[..., Any]:
    def reduce(values: Any, members: Any) -> Any:
        values = np.broadcast_arrays(values, members)[0]
        return reduction(values, axis=-members.ndim, keepdims=True)

    return reduce


def _members(axis: int, count: Any) -> Any:
    """1 to count, along an axis of its own; time runs along the last one."""
    return np.arange(
        1.0, min(max(1.0, float(np.nan_to_num(np.ravel(count)[0]))), MAX_MEMBERS) + 1
    ).reshape(-1, *(1,) * (axis + 1))


ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "same_text": lambda a, b: np.char.lower(a) == np.char.lower(b),
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "if": np.where,
    "exists": lambda x: ~np.isnan(x),
    "log10": np.log10,
    "ln": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": _round_half_away,
    "mod": np.mod,
    "sin": lambda x: np.sin(x * _RADIAN),
    "cos": lambda x: np.cos(x * _RADIAN),
    "tan": lambda x: np.tan(x * _RADIAN),
    "asin": lambda x: np.arcsin(x) / _RADIAN,
    "acos": lambda x: np.arccos(x) / _RADIAN,
    "atan": lambda x: np.arctan(x) / _RADIAN,
    # Adding zero turns -0.0 into 0.0, which spreadsheets do not tell apart.
    "atan2": lambda y, x: np.arctan2(y + 0.0, x + 0.0) / _RADIAN,
}

OVER_MEMBERS: dict[str, Callable[..., Any]] = {
    "sum_over": _over_members(np.sum),
    "max_over": _over_members(np.fmax.reduce),
    "min_over": _over_members(np.fmin.reduce),
    "any_over": _over_members(np.any),
    # What is left once all members are combined: one value, or one for each point of a sweep.
    "single": lambda x: np.ravel(x)[0] if np.size(x) == 1 else np.ravel(x),
}

# These take the node's detail first.
WITH_DETAIL: dict[str, Callable[..., Any]] = {
    "interpolate": lambda table, x: np.interp(x, *table.columns),
    "step": _step,
    "last_crossing": _last_crossing,
    "table_edge": lambda edge: edge[0].points[edge[1]][0],
    "table_peak": lambda table: max(y for _, y in table.points),
    "members": _members,
}
