"""The primitive operations on plain numbers, as numpy functions. Angles are in degrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

_RADIAN = np.pi / 180
MAX_MEMBERS = 100_000


@dataclass(frozen=True)
class Table:
    name: str
    points: tuple[tuple[float, float], ...]  # two at one argument make a step
    unit: str = ""  # of its values as it was typed, which tells dBi from dB

    @cached_property
    def columns(self) -> Any:
        return np.array(self.points).T.copy()


@dataclass(frozen=True, eq=False)
class Column:
    """One value for each member of a list."""

    values: Any


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """With each array changed, in a value that may also be a place, times or a tuple."""
    if isinstance(value, np.ndarray):
        return change(value) if value.ndim else value
    if isinstance(value, tuple):
        return tuple(mapped(each, change) for each in value)
    return value.mapped(lambda part: mapped(part, change)) if hasattr(value, "mapped") else value


def flattened(value: Any) -> Any:
    """With each array as one number, or as one line of them."""
    return mapped(value, lambda part: part.flat[0] if part.size == 1 else part.ravel())


def _round_half_away(value: Any, digits: Any) -> Any:
    """As a spreadsheet does it: 2.5 gives 3, and 2.675 gives 2.68 despite its binary form."""
    factor = np.power(10.0, np.trunc(digits))
    size = np.abs(value) * factor
    return np.where(
        size < 1e15, np.sign(value) * np.floor(size * (1 + 4e-16) + 0.5) / factor, value
    )[()]


def _lowered(texts: Any) -> Any:
    return np.char.lower(np.asarray(texts, str))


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


def _sum_in_order(values: Any, axis: int, keepdims: bool) -> Any:
    """numpy sums a lone column in pairs, which would make the last digit depend on the block."""
    if values.shape[-1] == 1:
        return np.cumsum(values, axis).take([-1], axis)
    return np.sum(values, axis, keepdims=keepdims)


def _top_member(scores: Any, axis: int, keepdims: bool) -> Any:
    """The first of equals; the first of all where none has a score."""
    return 1.0 + np.argmax(np.where(np.isnan(scores), -np.inf, scores), axis, keepdims=keepdims)


def _ranks(scores: Any, members: Any) -> Any:
    scores, axis = np.broadcast_arrays(scores, members)[0], -members.ndim
    ranks = 1.0 + np.argsort(np.argsort(-scores, axis, kind="stable"), axis)
    return np.where(np.isnan(scores), np.nan, ranks)


def _picked(value: Any, chosen: Any, members: Any) -> Any:
    def pick(part: Any) -> Any:
        part, index, _ = np.broadcast_arrays(part, chosen.astype(int) - 1, members)
        return np.take_along_axis(part, index.take([0], -members.ndim), -members.ndim)

    picked = mapped(value, pick)
    return picked.jumping() if hasattr(picked, "jumping") else picked


def _of_line(value: Any, counts: Any, lines: Any, member: Any) -> Any:
    """The value of the line that a member belongs to, where each line holds `counts` members."""
    value, counts = (np.broadcast_arrays(each, lines)[0].ravel() for each in (value, counts))
    return value[np.minimum(np.searchsorted(np.cumsum(counts), member), len(value) - 1)]


def _within_line(counts: Any, lines: Any, member: Any) -> Any:
    counts = np.broadcast_arrays(counts, lines)[0]
    before = np.cumsum(counts).reshape(counts.shape) - counts
    return member - _of_line(before, counts, lines, member)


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
    "same_text": lambda a, b: _lowered(a) == _lowered(b),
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
    "sum_over": _over_members(_sum_in_order),
    "max_over": _over_members(np.fmax.reduce),
    "min_over": _over_members(np.fmin.reduce),
    "any_over": _over_members(np.any),
    "top_over": _over_members(_top_member),
    "rank_over": _ranks,
    "pick": _picked,
    "of_line": _of_line,
    "within_line": _within_line,
    # A place, which exists only where the condition holds.
    "provided": lambda _, place: place,
    # What is left once all members are combined: one value, or one for each point of a sweep.
    "single": flattened,
}

# These take the node's detail first.
WITH_DETAIL: dict[str, Callable[..., Any]] = {
    "interpolate": lambda table, x: np.interp(x, *table.columns),
    "step": _step,
    "points": lambda table: table,
    "last_crossing": _last_crossing,
    "table_edge": lambda edge: edge[0].points[edge[1]][0],
    "table_peak": lambda table: max(y for _, y in table.points),
    "members": _members,
    "column": lambda column, member: column.values[np.asarray(member, int) - 1],
}
