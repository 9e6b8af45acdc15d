"""Reduce sampled rows to a figure, with its interval and any reason to doubt it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkcalc.engine.nodes import FALSE, Node, make
from linkcalc.engine.result import Curve, Measurement
from linkcalc.engine.series import Statistic
from linkcalc.errors import LinkcalcError
from linkcalc.simulation.clock import Clock
from linkcalc.simulation.peaks import highest
from linkcalc.simulation.stream import Piece
from linkcalc.simulation.tally import Distribution, Tally, interval

CURVE_POINTS = 120
FEWEST_EVENTS = 10  # Report SFCG 29-1R1, section 3 a)
FEWEST_STEPS_AN_EVENT = 3
_EVENTS_FOR_AN_INTERVAL = 4
Pieces = Callable[[Node, Node | None], Iterator[Piece]]


def _split_threshold(test: Node) -> tuple[Node, float] | None:
    """x and the level, for 'x exists and x > level', so that x is sampled only once."""
    comparison = test.arguments[1] if test.operation == "and" else test
    if comparison.operation != ">" or not comparison.arguments[1].is_constant:
        return None
    value, level = comparison.arguments
    guard = test.arguments[0] if test is not comparison else make("exists", value)
    # A bare range or angle is cheaper to find by skipping.
    if guard is not make("exists", value) or value.operation == "kernel":
        return None
    return value, level.detail


@dataclass
class _Run:
    clock: Clock
    when: Node
    pieces: Pieces

    def tally(self, condition: Node) -> Tally:
        return Tally(self.pieces(condition, None), self.clock.count)

    @cached_property
    def base(self) -> Tally:
        return self.tally(self.when)

    def valued(self, value: Node) -> Iterator[Piece]:
        return self.pieces(self.within(make("exists", value)), value)

    def within(self, test: Node) -> Node:
        return make("if", self.when, test, FALSE)

    def above(self, value: Node, level: float) -> Tally:
        return Tally((piece.above(level) for piece in self.valued(value)), self.clock.count)

    def hits(self, test: Node) -> Tally:
        split = _split_threshold(test)
        return self.above(*split) if split else self.tally(self.within(test))

    def doubts(self, hits: Tally) -> tuple[str, ...]:
        if hits.count == self.base.count:
            return ()
        if not hits.events:
            return ("no event occurred. A longer run or a finer step may find some.",)
        doubts = []
        if hits.events < FEWEST_EVENTS:
            doubts.append(
                f"the run is too short: this rests on {hits.events} event(s), and needs "
                f"{FEWEST_EVENTS} or more. Lengthen the run."
            )
        if not self.clock.random and hits.count < FEWEST_STEPS_AN_EVENT * hits.events:
            doubts.append(
                f"the step is too coarse: events last under {FEWEST_STEPS_AN_EVENT} steps on "
                "average, so peaks and short events are missed. Shorten the step."
            )
        return tuple(doubts)

    def percent(self, test: Node) -> Measurement:
        hits = self.hits(test)
        low, high = interval(hits, self.base)
        share, run = hits.count / self.base.count, self.clock.describe()
        return Measurement(
            100 * share, run, (100 * low, 100 * high), hits.events, self.doubts(hits)
        )

    def level(self, value: Node, percent: float) -> Measurement:
        if not 0 < percent < 100:
            raise LinkcalcError(f"the percentage must be between 0 and 100, not {percent:g}.")
        spread, total = Distribution(self.valued(value)), self.base.count
        level = spread.exceeded_by(total * percent / 100)
        if math.isnan(level):
            return Measurement(level, self.clock.describe())
        # Samples at the level itself count, or a flat top would seem to have no events.
        hits = self.above(value, level - 1e-12 * abs(level) - 1e-300)
        if hits.count == 0:  # the level was rounded up in a very long run
            hits = self.above(value, level - 1e-4 * abs(level))
        low, high = interval(hits, self.base)
        stretch = percent / 100 * total * total / hits.count
        ends = spread.exceeded_by(high * stretch), spread.exceeded_by(low * stretch)
        if hits.events < _EVENTS_FOR_AN_INTERVAL and hits.count < total:
            ends = math.nan, math.nan  # the next event may be at any level
        return Measurement(level, self.clock.describe(), ends, hits.events, self.doubts(hits))

    def curve(self, value: Node, marks: Sequence[float]) -> Measurement:
        """Points spaced evenly in log percentage, and half of them evenly in level."""
        spread, total = Distribution(self.valued(value)), self.base.count
        levels: list[float] = []
        if spread.count:
            ranks = np.geomspace(1, spread.count, CURVE_POINTS // 2) - 1
            levels = [spread.exceeded_by(min(rank, spread.count - 1)) for rank in ranks]
            lowest = spread.exceeded_by(0.99 * (spread.count - 1))
            levels = sorted(
                {*levels[:-1], *np.linspace(lowest, levels[0], CURVE_POINTS // 2).tolist()}
            )
        percents = [100 * max(1, spread.count_above(level)) / total for level in levels]
        criteria = tuple(zip(marks[::2], marks[1::2], strict=True))
        return Measurement(
            0.0, self.clock.describe(), curve=Curve(tuple(levels), tuple(percents), criteria)
        )

    def events(self, kind: str, test: Node) -> Measurement:
        run = self.clock.describe()
        if self.clock.random:
            doubt = "random times do not show events. Use a fixed step for this row."
            return Measurement(math.nan, run, warnings=(doubt,))
        hits = self.hits(test)
        if kind == "events":
            return Measurement(hits.events, run, events=hits.events)
        if not hits.events:
            return Measurement(math.nan, run, events=0)
        steps = hits.longest if kind == "longest" else hits.count / hits.events
        return Measurement(
            steps * self.clock.step, run, events=hits.events, warnings=self.doubts(hits)
        )


def measure(
    statistic: Statistic, fixed: Sequence[float], clock: Clock, pieces: Pieces
) -> Measurement:
    kind, subject, run = statistic.kind, statistic.subject, _Run(clock, statistic.when, pieces)
    if kind in ("events", "mean", "longest"):
        return run.events(kind, subject)
    if not run.base.count:
        doubt = "its condition never holds in this run, so there is no time to take a share of."
        return Measurement(math.nan, clock.describe(), warnings=(doubt,))
    if kind == "percent":
        return run.percent(subject)
    if kind == "level":
        return run.level(subject, fixed[0])
    if kind == "curve":
        return run.curve(subject, fixed)
    return highest(statistic, clock, run.valued(subject))
