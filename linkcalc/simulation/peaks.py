"""The highest sample of a run, and whether a higher peak lies between the samples."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from linkcalc.engine.checking.statistics import Statistic
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.nodes import FALSE, make
from linkcalc.simulation.clock import Clock
from linkcalc.simulation.selection import Selector
from linkcalc.simulation.stream import Piece

_SEARCHED = (128, 16, 4)  # the highest points looked around, in each finer round
_PARTS = 8
_MISSED_DB, _MISSED_SHARE = 0.5, 0.05


def _top(count: int, values: Any, *others: Any) -> list[Any]:
    order = np.argpartition(-values, count)[:count] if len(values) > count else slice(None)
    return [each[order] for each in (values, *others)]


def _between_samples(statistic: Statistic, clock: Clock, values: Any, numbers: Any) -> float:
    value = statistic.subject
    condition = make("if", statistic.when, make("exists", value), FALSE)
    selector = Selector(condition, [value], lambda _: None, skip=True)
    seconds, reach = numbers * clock.step, clock.step
    around = np.linspace(-1, 1, 2 * _PARTS + 1)
    for count in _SEARCHED:
        _, seconds, numbers = _top(count, values, seconds, numbers)
        order = np.argsort(seconds)
        seconds = np.clip(seconds[order, None] + reach * around, 0, clock.duration).ravel()
        # The sample's number is kept, so that what was drawn at random for it stays.
        numbers = np.repeat(numbers[order], len(around))
        holds, (found,) = selector(clock.samples(seconds, numbers))
        values = np.where(holds & np.isfinite(found), found, -np.inf)
        reach /= _PARTS
    return float(values.max())


def top_samples(pieces: Iterable[Piece]) -> tuple[Any, Any]:
    """The highest values, and the numbers of their samples."""
    values, numbers = np.empty(0), np.empty(0, int)
    for piece in pieces:
        at = np.flatnonzero(
            piece.values > (values.min() if len(values) == _SEARCHED[0] else -np.inf)
        )
        ends = np.cumsum(piece.lengths)
        found = _top(_SEARCHED[0], piece.values[at], at)
        found[1] = (
            found[1]
            + (piece.starts + piece.lengths - ends)[np.searchsorted(ends, found[1], "right")]
        )
        values, numbers = _top(
            _SEARCHED[0], np.append(values, found[0]), np.append(numbers, found[1])
        )
    return values, numbers


def highest(statistic: Statistic, clock: Clock, pieces: Iterable[Piece]) -> Measurement:
    values, numbers = top_samples(pieces)
    if not len(values):
        return Measurement(math.nan, clock.describe())
    sampled = float(values.max())
    peak = sampled if clock.random else _between_samples(statistic, clock, values, numbers)
    allowed = _MISSED_DB if statistic.in_db else _MISSED_SHARE * abs(sampled) + 1e-9
    doubt = (
        f"the step is too coarse: the peak falls between samples, and is near {peak:.4g} or "
        "higher. Shorten the step."
    )
    return Measurement(
        sampled, clock.describe(), warnings=(doubt,) if peak - sampled > allowed else ()
    )
