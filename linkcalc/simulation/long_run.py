"""Whether a run has met the geometries that the long run holds.

A slowly drifting track can spend a whole run over the wrong longitudes, and nothing in the
run's own samples shows that. So a few thousand further samples are taken with the tracks turned to
random longitudes. They overrule the run's interval only where they plainly contradict it.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from linkcalc.engine.checking.statistics import Statistic
from linkcalc.engine.measurement import Uncertainty
from linkcalc.engine.nodes import NONE, ONE, Node, make
from linkcalc.simulation.ceiling import can_turn
from linkcalc.simulation.clock import Clock
from linkcalc.simulation.groups import width_of
from linkcalc.simulation.selection import Selector

_VALUES, _SAMPLES = 2_000_000, (200, 20_000)
_CAUSE = "the ground tracks have not yet covered all longitudes, over which it is plainly different"


def _slack(count: float) -> float:
    """By which a count differs from its mean about once in a thousand times."""
    return 3.3 * math.sqrt(count) + 4


def _turned(statistic: Statistic, clock: Clock, value: Node) -> Any:
    """The value at those samples for which the statistic's condition holds, highest first."""
    count = int(np.clip(_VALUES // width_of(value, statistic.when), *_SAMPLES))
    seconds, turned = np.random.default_rng(clock.seed).random((2, count))
    time = replace(clock.samples(seconds * clock.duration, np.arange(count)), turned=360 * turned)
    holds, (values,) = Selector(statistic.when, [value], lambda _: None, skip=False)(time)
    return -np.sort(-np.nan_to_num(values[holds], nan=-np.inf, neginf=-np.inf))


def checked_percent(statistic: Statistic, clock: Clock, known: Uncertainty) -> Uncertainty:
    if not can_turn(statistic, clock):
        return known
    values = _turned(statistic, clock, make("if", statistic.subject, ONE, NONE))
    hits, fewest, most = (
        np.sum(values == 1),
        *(e * len(values) / 100 for e in (known.low, known.high)),
    )
    if fewest - _slack(fewest) <= hits <= most + _slack(most):
        return known
    low, high = (100 * (hits + sign * _slack(hits)) / len(values) for sign in (-1, 1))
    ends = max(0.0, min(known.low, low)), min(100.0, max(known.high, high))
    return Uncertainty(*ends, _CAUSE, times_needed=10)


def checked_level(
    statistic: Statistic, clock: Clock, percent: float, known: Uncertainty | None
) -> Uncertainty | None:
    """`known` is None for a level that the run found surely not to exist."""
    if not can_turn(statistic, clock):
        return known
    values = _turned(statistic, clock, statistic.subject)
    rank = len(values) * percent / 100
    above, below = int(rank - _slack(rank)), int(rank + _slack(rank))
    highest = float(values[above]) if above >= 0 else math.inf
    lowest = float(values[below]) if below < len(values) else -math.inf
    low, high = (known.low, known.high) if known else (-math.inf, -math.inf)
    if lowest <= high and highest >= low:
        return known
    return Uncertainty(min(low, lowest), max(high, highest), _CAUSE, times_needed=10)
