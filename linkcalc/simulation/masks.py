"""The margin of an exceedance curve below a mask, and how far the run pins it down."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from linkcalc.engine.measurement import Uncertainty
from linkcalc.simulation.stream import Piece
from linkcalc.simulation.tally import EVENTS_FOR_AN_INTERVAL, Distribution, Tally, interval

NEVER_PERCENT = 1e-9  # where a mask is read for the level that must never be exceeded
_LEVELS = 16

Limits = Callable[[Any], Any]  # the mask's level at each percentage


def _tallies(pieces: Iterable[Piece], levels: Any, samples: int) -> list[Tally]:
    """Of the samples that reach each of some rising levels, all at once."""
    tallies = [Tally((), samples) for _ in levels]
    for piece in pieces:
        for level, tally in zip(levels, tallies, strict=True):
            if not len(piece.starts):
                break
            piece = piece.above(np.nextafter(level, -np.inf))
            tally.add(piece)
    return tallies


def _least(margins: Any) -> float:
    return float(np.nanmin(margins, initial=math.inf))


def margin_uncertainty(
    limits: Limits,
    spread: Distribution,
    pieces: Iterable[Piece],
    base: Tally,
    ceiling: float,
    margin: float,
) -> Uncertainty:
    """Each level is moved to both ends of the interval of its percentage.

    The run says nothing of what lies above its rarest events. The worst is supposed there: that
    the value stands at its ceiling for as long as those events may last.
    """
    levels, reached = spread.steps()
    ranks = np.geomspace(spread.count, 1, _LEVELS) - 1
    probed = np.unique([spread.exceeded_by(min(rank, spread.count - 1)) for rank in ranks])
    tallies = [each for each in _tallies(pieces, probed, base.samples) if each.count]
    shares = np.array([each.count / base.count for each in tallies])[::-1]
    ends = np.array([interval(each, base) for each in tallies])[::-1]
    percents = 100 * reached / base.count
    fewest, most = (
        np.minimum(100, percents * np.interp(np.log(percents / 100), np.log(shares), end / shares))
        for end in ends.T
    )
    resolved = [each for each in tallies if each.events >= EVENTS_FOR_AN_INTERVAL]
    unresolved = 100 * interval(resolved[-1], base)[1] if resolved else 100.0
    rare = np.geomspace(NEVER_PERCENT, unresolved, 200)
    tail = limits(rare) - ceiling
    scattered = _least(limits(most) - levels)
    best = _least(limits(np.maximum(fewest, NEVER_PERCENT)) - levels)
    found = Uncertainty(min(margin, scattered, _least(tail)), max(margin, best))
    if _least(tail) >= min(0.0, scattered):
        return found
    if tail[0] < 0:
        cause = "the highest level may be above the mask's own, though none was found to be"
        return replace(found, cause=cause, remedy="Report it as being at the limit.")
    cause = (
        f"the run has not resolved the mask below {unresolved:.2g} % of the time, where the "
        "margin could be negative"
    )
    # Twice what would bring the unresolved part to where the mask allows the ceiling.
    return replace(found, cause=cause, times_needed=2 * unresolved / rare[np.argmax(tail < 0)])
