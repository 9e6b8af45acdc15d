"""Reduce sampled rows to a figure, with its interval and any reason to doubt it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from linkcalc.engine.nodes import FALSE, NONE, SHARE, Node, make
from linkcalc.engine.program import Failure, Program
from linkcalc.engine.result import Curve, Measurement
from linkcalc.engine.series import Statistic
from linkcalc.errors import LinkcalcError
from linkcalc.simulation.clock import Clock
from linkcalc.simulation.peaks import highest
from linkcalc.simulation.stream import Piece, Request
from linkcalc.simulation.tally import Distribution, Tally, interval

CURVE_POINTS = 120
FEWEST_EVENTS = 10  # Report SFCG 29-1R1, section 3 a)
FEWEST_STEPS_AN_EVENT = 3
_EVENTS_FOR_AN_INTERVAL = 4
_OF_EVENTS = ("events", "total", "mean", "longest")
Pieces = Callable[[Request], Iterator[Piece]]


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


def _of_value(when: Node, value: Node) -> Request:
    return make("if", when, make("exists", value), FALSE), value


def _of_test(when: Node, test: Node) -> Request:
    split = _split_threshold(test)
    return _of_value(when, split[0]) if split else (make("if", when, test, FALSE), None)


def requests_of(statistic: Statistic) -> list[Request]:
    """What measuring it will sample."""
    is_test = statistic.kind in ("percent", *_OF_EVENTS)
    own = (_of_test if is_test else _of_value)(statistic.when, statistic.subject)
    return [own] if statistic.kind in _OF_EVENTS else [(statistic.when, None), own]


@dataclass
class Run:
    clock: Clock
    when: Node
    pieces: Pieces
    distribution: Callable[[Request], Distribution]
    fail: Callable[[Failure], None]

    @cached_property
    def base(self) -> Tally:
        return Tally(self.pieces((self.when, None)), self.clock.count)

    def spread(self, value: Node) -> Distribution:
        return self.distribution(_of_value(self.when, value))

    def above(self, value: Node, level: float) -> Tally:
        pieces = self.pieces(_of_value(self.when, value))
        return Tally((piece.above(level) for piece in pieces), self.clock.count)

    def hits(self, test: Node) -> Tally:
        if split := _split_threshold(test):
            return self.above(*split)
        return Tally(self.pieces(_of_test(self.when, test)), self.clock.count)

    def doubts(self, hits: Tally) -> tuple[str, ...]:
        if hits.count == self.base.count:
            return ()
        if not hits.events:
            return ("no event occurred. A longer run or a finer step may find some.",)
        doubts = []
        if hits.events < FEWEST_EVENTS:
            doubts.append(
                f"the run is too short: this rests on {hits.events} event(s), and needs "
                f"{FEWEST_EVENTS} or more. Lengthen the run"
                + (
                    ", unless it is just these dates that you ask about."
                    if self.clock.start
                    else "."
                )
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
        spread, total = self.spread(value), self.base.count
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

    def curve(self, value: Node, marks: Sequence[float], mask: Node) -> Measurement:
        """Points spaced evenly in log percentage, and half of them evenly in level."""
        spread, total = self.spread(value), self.base.count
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
        shares = np.geomspace(100 / total, 100, CURVE_POINTS * (mask is not NONE))
        limit = zip(self.limits(mask, shares).tolist(), shares.tolist(), strict=True)
        line = tuple(point for point in limit if math.isfinite(point[0]))
        curve = Curve(tuple(levels), tuple(percents), criteria, line)
        return Measurement(0.0, self.clock.describe(), curve=curve)

    def events(self, kind: str, test: Node) -> Measurement:
        run = self.clock.describe()
        if self.clock.random:
            doubt = "random times do not show events. Use a fixed step for this row."
            return Measurement(math.nan, run, warnings=(doubt,))
        hits = self.hits(test)
        if kind == "total":
            return Measurement(hits.count * self.clock.step, run, events=hits.events)
        if kind == "events":
            return Measurement(hits.events, run, events=hits.events)
        if not hits.events:
            return Measurement(math.nan, run, events=0)
        steps = hits.longest if kind == "longest" else hits.count / hits.events
        return Measurement(
            steps * self.clock.step, run, events=hits.events, warnings=self.doubts(hits)
        )

    def limits(self, mask: Node, percents: Any) -> Any:
        (levels,), failures = Program([mask]).run({SHARE.detail: percents})
        if failures:
            self.fail(failures[0])
        return np.broadcast_to(levels, percents.shape)

    def against_mask(self, statistic: Statistic) -> Measurement:
        """Each level is judged at the share of the time for which it is reached."""
        levels, reached = self.spread(statistic.subject).steps()
        percents = 100 * reached / self.base.count
        margins = self.limits(statistic.mask, percents) - levels
        if np.isnan(margins).all():
            return Measurement(math.nan, self.clock.describe())
        worst = int(np.nanargmin(margins))
        hits = self.above(statistic.subject, levels[worst] - 1e-6 * abs(levels[worst]) - 1e-300)
        doubts = self.doubts(hits)
        finest = min(100.0, 100 * FEWEST_EVENTS / self.base.count)
        if np.ptp(self.limits(statistic.mask, np.array([finest, 1e-9]))) > 0:
            doubts += (
                f"the run is too short for the whole mask: it says little below {finest:.2g} % "
                "of the time. Lengthen the run.",
            )
        value = float((margins if statistic.kind == "margin" else percents)[worst])
        return Measurement(value, self.clock.describe(), events=hits.events, warnings=doubts)

    def measure(self, statistic: Statistic, fixed: Sequence[float]) -> Measurement:
        kind, subject = statistic.kind, statistic.subject
        if kind in _OF_EVENTS:
            return self.events(kind, subject)
        if not self.base.count:
            doubt = "its condition never holds in this run, so there is no time to take a share of."
            return Measurement(math.nan, self.clock.describe(), warnings=(doubt,))
        if kind == "percent":
            return self.percent(subject)
        if kind == "level":
            return self.level(subject, fixed[0])
        if kind == "curve":
            return self.curve(subject, fixed, statistic.mask)
        if kind == "highest":
            return highest(statistic, self.clock, self.pieces(_of_value(self.when, subject)))
        return self.against_mask(statistic)
