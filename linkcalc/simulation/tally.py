"""Counts, events and distributions, gathered piece by piece in bounded memory."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from linkcalc.simulation.stream import Piece

BATCHES = 32
EVENTS_FOR_AN_INTERVAL = 4
_MAX_DISTINCT = 1_500_000
_NORMAL_95 = 1.959964
_STUDENT_95 = 2.039513  # BATCHES - 1 degrees of freedom


class Tally:
    """How many samples a condition holds for, and in what unbroken events."""

    def __init__(self, pieces: Iterable[Piece], samples: int) -> None:
        self.samples = samples
        self.by_batch: Any = np.zeros(BATCHES)
        self.count = self.events = self.longest = 0
        self.squares = 0.0
        self._edges = np.linspace(0, samples, BATCHES + 1).round()
        self._open_end, self._open_length = -1, 0
        for piece in pieces:
            self.add(piece)

    def add(self, piece: Piece) -> None:
        """The piece that follows those so far."""
        if not len(piece.starts):
            return
        starts, lengths = piece.starts, piece.lengths.copy()
        totals = np.cumsum(lengths)
        ramp = np.c_[starts, starts + lengths].ravel(), np.c_[totals - lengths, totals].ravel()
        self.by_batch += np.diff(np.interp(self._edges, *ramp))
        self.count += int(totals[-1])
        end = starts[-1] + lengths[-1]
        if starts[0] == self._open_end:  # an event that runs on from the piece before
            lengths[0] += self._open_length
            self.events -= 1
            self.squares -= float(self._open_length) ** 2
        self.events += len(lengths)
        self.squares += float(np.sum(lengths.astype(float) ** 2))
        self.longest = max(self.longest, int(lengths.max()))
        self._open_end, self._open_length = end, lengths[-1]

    @property
    def usual_length(self) -> float:
        """Of the event that a sample picked at random lies in."""
        return self.squares / self.count


def unseen_share(length: float, base: Tally) -> float:
    """The most that events of this length can take of the time, if the run has met none."""
    return float(1 - 0.025 ** (length / base.count))


def interval(hits: Tally, base: Tally) -> tuple[float, float]:
    """A 95 % interval for hits/base, as fractions, allowing for correlated samples.

    The variance is the larger of two estimates: from the lengths of the events, taken as
    arriving at random, and from the scatter between batches, which catches events that cluster.
    It gives an effective number of samples for a Wilson interval.
    """
    share = hits.count / base.count
    if share in (0.0, 1.0):
        # Nothing to measure, so suppose that an unseen event lasts as long as a whole pass.
        unseen = unseen_share(base.usual_length if base.events > 1 else 1.0, base)
        return (0.0, unseen) if share == 0 else (1 - unseen, 1.0)
    from_events = hits.squares * (1 - share) ** 2
    residuals = hits.by_batch - share * base.by_batch
    from_batches = float(residuals @ residuals) * BATCHES / (BATCHES - 1)
    variance = max(from_events, from_batches * (_STUDENT_95 / _NORMAL_95) ** 2) / base.count**2
    spread = _NORMAL_95**2 / min(base.count, share * (1 - share) / variance)
    centre = share + spread / 2
    reach = math.sqrt(spread * share * (1 - share) + spread**2 / 4)
    return (centre - reach) / (1 + spread), (centre + reach) / (1 + spread)


class Distribution:
    """Every value in order: exact up to 1.5 million, and then to about seven digits."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self._values: Any = np.empty(0)
        self._counts: Any = np.empty(0)
        self._dropped_bits = 0
        self.highest = math.nan
        waiting: list[Any] = []
        for piece in pieces:
            if len(piece.values):
                self.highest = float(np.fmax(self.highest, piece.values.max()))
                waiting.append(piece.values)
            if sum(map(len, waiting)) > _MAX_DISTINCT:
                self._merge(waiting)
        self._merge(waiting)
        self._at_or_above = np.cumsum(self._counts[::-1])
        self.count = int(self._counts.sum())

    def _merge(self, waiting: list[Any]) -> None:
        while waiting:
            fresh = np.concatenate(waiting)
            waiting.clear()
            for part in np.array_split(fresh, len(fresh) // 2_000_000 + 1):
                part.sort()
                values = np.append(self._values, self._shortened(part))
                order = np.argsort(values, kind="stable") if len(self._values) else slice(None)
                self._keep(values[order], np.append(self._counts, np.ones(len(part)))[order])
                while len(self._values) > _MAX_DISTINCT:
                    self._dropped_bits = max(30, self._dropped_bits + 2)
                    self._keep(self._shortened(self._values), self._counts)

    def _shortened(self, values: Any) -> Any:
        return (values.view(np.int64) >> self._dropped_bits << self._dropped_bits).view(float)

    def _keep(self, values: Any, counts: Any) -> None:
        self._values, self._counts = values, counts
        if not (differs := values[1:] != values[:-1]).all():
            heads = np.flatnonzero(np.append(True, differs))
            self._values, self._counts = values[heads], np.add.reduceat(counts, heads)

    def exceeded_by(self, samples: float) -> float:
        """The lowest value that no more than this many samples exceed; NaN if there is none."""
        rank = math.floor(samples * (1 + 1e-12)) + 1
        if rank > self.count:
            return math.nan
        return float(self._values[-1 - np.searchsorted(self._at_or_above, rank)])

    def steps(self) -> tuple[Any, Any]:
        """Each value, and how many samples reach it."""
        return self._values, self._at_or_above[::-1]

    def count_above(self, level: float) -> float:
        above = len(self._values) - int(np.searchsorted(self._values, level, side="right"))
        return float(self._at_or_above[above - 1]) if above else 0.0
