"""The highest sample of a run, and whether a higher peak lies between the samples."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from linkcalc.engine.nodes import NONE, make
from linkcalc.engine.program import Program
from linkcalc.engine.result import Measurement
from linkcalc.engine.series import Statistic
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.blocks import block_for
from linkcalc.simulation.clock import Clock
from linkcalc.simulation.stream import Piece, expand

_SEARCHED = (128, 16, 4)  # the highest points looked around, in each finer round
_PARTS = 8
_MISSED_DB, _MISSED_SHARE = 0.5, 0.05


def _top(count: int, values: Any, *others: Any) -> list[Any]:
    order = np.argpartition(-values, count)[:count] if len(values) > count else slice(None)
    return [each[order] for each in (values, *others)]


def _between_samples(statistic: Statistic, clock: Clock, values: Any, numbers: Any) -> float:
    node = make("if", statistic.when, statistic.subject, NONE)
    program, block = Program([node]), block_for(node)
    seconds, reach = numbers * clock.step, clock.step
    around = np.linspace(-1, 1, 2 * _PARTS + 1)
    for count in _SEARCHED:
        _, seconds, numbers = _top(count, values, seconds, numbers)
        seconds = np.clip(seconds[:, None] + reach * around, 0, clock.duration).ravel()
        # The sample's number is kept, so that what was drawn at random for it stays.
        numbers, values = np.repeat(numbers, len(around)), np.full(len(seconds), -np.inf)
        for at in range(0, len(seconds), block):
            part = slice(at, at + block)
            times = Samples(seconds[part], numbers[part], clock.seed)
            (found,), failures = program.run({"time": times})
            if not failures:
                values[part] = np.nan_to_num(np.ravel(found), nan=-np.inf)
        reach /= _PARTS
    return float(values.max())


def highest(statistic: Statistic, clock: Clock, pieces: Iterable[Piece]) -> Measurement:
    values, numbers = np.empty(0), np.empty(0, int)
    for piece in pieces:
        found = _top(_SEARCHED[0], piece.values, expand(piece.starts, piece.lengths))
        values, numbers = _top(
            _SEARCHED[0], np.append(values, found[0]), np.append(numbers, found[1])
        )
    if not len(values):
        return Measurement(math.nan, clock.describe())
    sampled = float(values.max())
    peak = sampled if clock.random else _between_samples(statistic, clock, values, numbers)
    allowed = _MISSED_DB if statistic.in_db else _MISSED_SHARE * abs(sampled) + 1e-9
    doubt = (
        f"the step is too coarse: the peak falls between samples, and is near {peak:.4g} or "
        "higher. Shorten the step."
    )
    return Measurement(sampled, clock.describe(), warnings=(doubt,) * (peak - sampled > allowed))
