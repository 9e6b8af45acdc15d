"""Reduce sampled rows to a figure, with its interval and any reason to doubt it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from linkcalc.engine.checking.statistics import EventFigure, Statistic
from linkcalc.engine.evaluating.program import Failure, Program
from linkcalc.engine.measurement import Curve, Measurement, Uncertainty
from linkcalc.engine.nodes import FALSE, NONE, SHARE, Node, make
from linkcalc.errors import counted
from linkcalc.simulation.ceiling import Ceiling, has_draws, has_orbits
from linkcalc.simulation.clock import DAY, Clock
from linkcalc.simulation.long_run import checked_level, checked_percent
from linkcalc.simulation.masks import NEVER_PERCENT, margin_uncertainty
from linkcalc.simulation.peaks import highest
from linkcalc.simulation.stream import Piece, Request
from linkcalc.simulation.tally import (
    EVENTS_FOR_AN_INTERVAL,
    Distribution,
    Tally,
    interval,
    unseen_share,
)

CURVE_POINTS = 120
FEWEST_EVENTS = 10  # Report SFCG 29-1R1, section 3 a)
FEWEST_STEPS_AN_EVENT = 3
_RARE_SHARE = 0.01  # of the samples: the highest, whose events an unseen one may be like
_UNSEEN_EVENTS = 3.7  # the most that may be due in a run that meets none, at 97.5 %
_NO_EVENT = "no event occurred, but no run can show that none ever does"
_NOT_BY_EVENTS = "Judge a percentage of the time or highest_possible(), or give the clock a start."
_FINER = "Shorten the step."
_BY_GEOMETRY = "Judge highest_possible() instead, or give the clock a start and a shorter step."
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
    of = statistic.reduction.of
    own = (_of_value if of == "value" else _of_test)(statistic.when, statistic.subject)
    return [own] if of == "events" else [(statistic.when, None), own]


@dataclass
class Run:
    clock: Clock
    statistic: Statistic
    pieces: Pieces
    distribution: Callable[[Request], Distribution]
    ceiling: Callable[[Request], Ceiling]
    fail: Callable[[Failure], None]
    decides: bool  # a verdict rests on it, which is worth going over the samples again

    @property
    def when(self) -> Node:
        return self.statistic.when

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
                f"the run is too short: this rests on {counted(hits.events, 'event')}, and needs "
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

    @property
    def _is_a_glimpse(self) -> bool:
        """Before the Earth has turned once under the orbits, most geometries have had no chance."""
        return self.clock.duration < DAY and not self.clock.start and has_orbits(self.statistic)

    def _unseen(self, test: Node, least: float) -> float:
        """The most of the time that a test may hold for, though it never did in the run."""
        if self._is_a_glimpse:
            return 1.0
        split = _split_threshold(test) if self.decides and not self.clock.random else None
        if not split or not (spread := self.spread(split[0])).count:
            return least
        rare = self.above(split[0], spread.exceeded_by(_RARE_SHARE * spread.count))
        return max(least, unseen_share(rare.usual_length, self.base)) if rare.count else least

    def of_values(self, figure: Callable[[Any, Any], float]) -> Measurement:
        values, reached = self.spread(self.statistic.subject).steps()
        counts = -np.diff(reached, append=0)
        found = float(figure(values, counts)) if len(values) else math.nan
        return Measurement(found, self.clock.describe())

    def percent(self) -> Measurement:
        test = self.statistic.subject
        hits = self.hits(test)
        low, high = interval(hits, self.base)
        share, run = hits.count / self.base.count, self.clock.describe()
        found = Measurement(100 * share, run, (100 * low, 100 * high), hits.events)
        if not test.timed:
            return found
        known = Uncertainty(100 * low, 100 * high)
        if not hits.count:
            most = 100 * self._unseen(test, high)
            cause = f"no event occurred, but the run cannot rule out up to {most:.2g} % of the time"
            known = Uncertainty(0.0, most, cause, rate=1.0)
        elif share == 1:
            known = Uncertainty(0.0 if self._is_a_glimpse else 100 * low, 100.0, rate=1.0)
        if self.decides:
            known = checked_percent(self.statistic, self.clock, known)
        return replace(found, warnings=self.doubts(hits), uncertainty=known)

    def _absent(self, value: Node, percent: float) -> Uncertainty | None:
        """For a value that existed for less than the percentage: whether it may yet reach it."""
        present = self.above(value, -math.inf)
        most = 100 * interval(present, self.base)[1]
        if not present.count and self._is_a_glimpse:
            most = 100.0
        if not value.timed or most <= percent:
            return None
        highest_level = math.inf
        if present.events >= EVENTS_FOR_AN_INTERVAL:
            highest_level = self.spread(value).exceeded_by(present.count * percent / most)
        cause = f"the run cannot tell whether there is a level for {percent:g} % of the time"
        return Uncertainty(-math.inf, highest_level, cause)

    def level(self, percent: float) -> Measurement:
        value = self.statistic.subject
        spread, total = self.spread(value), self.base.count
        level = spread.exceeded_by(total * percent / 100)
        if math.isnan(level):
            unsure = self._absent(value, percent) if self.decides else None
            return Measurement(
                level, self.clock.describe(), uncertainty=self._checked(percent, unsure)
            )
        # Samples at the level itself count, or a flat top would seem to have no events.
        hits = self.above(value, level - 1e-12 * abs(level) - 1e-300)
        if hits.count == 0:  # the level was rounded up in a very long run
            hits = self.above(value, level - 1e-4 * abs(level))
        low, high = interval(hits, self.base)
        stretch = percent / 100 * total * total / hits.count
        ends = spread.exceeded_by(high * stretch), spread.exceeded_by(low * stretch)
        known = Uncertainty(-math.inf if math.isnan(ends[0]) else ends[0], ends[1])
        if hits.events < EVENTS_FOR_AN_INTERVAL and hits.count < total:
            ends = math.nan, math.nan  # the next event may be at any level
            cause = f"the run holds only {counted(hits.events, 'event')} as rare as {percent:g} %"
            known = Uncertainty(known.low, math.inf, cause)
        run, doubts = self.clock.describe(), self.doubts(hits)
        return Measurement(
            level, run, ends, hits.events, doubts, uncertainty=self._checked(percent, known)
        )

    def _checked(self, percent: float, known: Uncertainty | None) -> Uncertainty | None:
        return checked_level(self.statistic, self.clock, percent, known) if self.decides else known

    def curve(self, marks: Sequence[float]) -> Measurement:
        """Points spaced evenly in log percentage, and half of them evenly in level."""
        value, mask = self.statistic.subject, self.statistic.mask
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
        shares = np.geomspace(100 / total, 100, CURVE_POINTS if mask is not NONE else 0)
        limit = zip(self.limits(mask, shares).tolist(), shares.tolist(), strict=True)
        line = tuple(point for point in limit if math.isfinite(point[0]))
        curve = Curve(tuple(levels), tuple(percents), criteria, line)
        return Measurement(0.0, self.clock.describe(), curve=curve)

    def events(self, kind: EventFigure) -> Measurement:
        run = self.clock.describe()
        if self.clock.random:
            doubt = "random times do not show events. Use a fixed step for this row."
            return Measurement(math.nan, run, warnings=(doubt,))
        hits, step = self.hits(self.statistic.subject), self.clock.step
        if kind in ("mean", "longest") and not hits.events:
            unseen = Uncertainty(0.0, math.inf, _NO_EVENT, _NOT_BY_EVENTS)
            return Measurement(
                math.nan, run, events=0, uncertainty=unseen if self._is_a_sample else None
            )
        steps = {"total": hits.count, "mean": hits.count / max(1, hits.events)}
        value = hits.events if kind == "events" else steps.get(kind, hits.longest) * step
        warnings = self.doubts(hits) if kind in ("mean", "longest") else ()
        found = Measurement(value, run, events=hits.events, warnings=warnings)
        if hits.count < FEWEST_STEPS_AN_EVENT * hits.events:
            cause = "the step is too coarse to count and time the events"
            lowest = value if kind == "events" else 0.0
            return replace(found, uncertainty=Uncertainty(lowest, math.inf, cause, _FINER))
        return replace(found, uncertainty=self._of_events(kind, hits, value))

    @property
    def _is_a_sample(self) -> bool:
        """Whether the run stands for others like it, and is not asked about for its own dates."""
        is_undated = has_orbits(self.statistic) and not self.clock.start
        return is_undated or has_draws(self.statistic)

    def _of_events(self, kind: EventFigure, hits: Tally, value: float) -> Uncertainty | None:
        if not self._is_a_sample:
            # The ends of the run cut into the rhythm of the passes by up to one of them.
            edge = (
                hits.longest * self.clock.step
                if kind == "total" and has_orbits(self.statistic)
                else 0.0
            )
            cause = "one pass more or less in the run would turn the verdict"
            return Uncertainty(value - edge, value + edge, cause, rate=1.0) if edge else None
        if not hits.events:
            most = _UNSEEN_EVENTS if kind == "events" and not self._is_a_glimpse else math.inf
            return Uncertainty(0.0, most, _NO_EVENT, _NOT_BY_EVENTS)
        if kind == "longest":
            few = f"it rests on only {counted(hits.events, 'event')}"
            return Uncertainty(value, math.inf, few) if hits.events < FEWEST_EVENTS else None
        # As for events that arrive at random, whose lengths scatter by about their mean.
        share = 2 * math.sqrt((1 + (kind == "total")) / hits.events)
        return Uncertainty(value * max(0.0, 1 - share), value * (1 + share + 2 / hits.events))

    def limits(self, mask: Node, percents: Any) -> Any:
        (levels,), failures = Program([mask]).run({SHARE.detail: percents})
        if failures:
            self.fail(failures[0])
        return np.broadcast_to(levels, percents.shape)

    def _limits_if_given(self, percents: Any) -> Any:
        """NaN where the mask has no level, as beyond the end of its table."""
        (levels,), failures = Program([self.statistic.mask]).run({SHARE.detail: percents})
        for failure in failures:
            levels = np.where(failure.where, np.nan, levels)
        return np.broadcast_to(levels, percents.shape)

    def mask_margin(self) -> Measurement:
        return self._against_mask(gives_percent=False)

    def mask_worst_percent(self) -> Measurement:
        return self._against_mask(gives_percent=True)

    def _against_mask(self, gives_percent: bool) -> Measurement:
        """Each level is judged at the share of the time for which it is reached."""
        statistic, run = self.statistic, self.clock.describe()
        request, limits = _of_value(self.when, statistic.subject), self._limits_if_given
        spread = self.spread(statistic.subject)
        levels, reached = spread.steps()
        percents = 100 * reached / self.base.count
        margins = self.limits(statistic.mask, percents) - levels
        if np.isnan(margins).all():
            may_exist = (
                self.decides and not spread.count and self.ceiling(request).reached > -math.inf
            )
            unseen = Uncertainty(-math.inf, math.inf, "the run never met what the geometry allows")
            return Measurement(math.nan, run, uncertainty=unseen if may_exist else None)
        worst = int(np.nanargmin(margins))
        margin, percent = float(margins[worst]), float(percents[worst])
        hits = self.above(statistic.subject, levels[worst] - 1e-6 * abs(levels[worst]) - 1e-300)
        doubts, at_peak = self.doubts(hits), math.inf
        finest = min(100.0, 100 * FEWEST_EVENTS / self.base.count)
        at_finest, never = limits(np.array([finest, NEVER_PERCENT]))
        if has_orbits(statistic) and math.isfinite(never):
            at_peak = float(never) - self.ceiling(request).reached
        if at_peak < margin:
            margin, percent, doubts = at_peak, 0.0, ()
        if abs(at_finest - never) > 0:
            doubts += (
                f"the run is too short for the whole mask: it says little below {finest:.2g} % "
                "of the time. Lengthen the run.",
            )
        if gives_percent:
            return Measurement(percent, run, events=hits.events, warnings=doubts)
        known = None
        if self.decides:
            bound, pieces = self.ceiling(request).bound, self.pieces(request)
            known = margin_uncertainty(limits, spread, pieces, self.base, bound, margin)
            known = replace(known, high=min(known.high, at_peak))
        return Measurement(margin, run, events=hits.events, warnings=doubts, uncertainty=known)

    def highest(self) -> Measurement:
        request = _of_value(self.when, self.statistic.subject)
        return self._below_ceiling(highest(self.statistic, self.clock, self.pieces(request)))

    def highest_possible(self) -> Measurement:
        reached = self.ceiling(_of_value(self.when, self.statistic.subject)).reached
        return self._below_ceiling(Measurement(reached, self.clock.describe()))

    def _below_ceiling(self, found: Measurement) -> Measurement:
        """With how much higher the value may be, if a verdict rests on it."""
        request = _of_value(self.when, self.statistic.subject)
        if not self.decides or math.isnan((top := self.ceiling(request)).bound):
            return found
        cause, remedy = f"the highest value may be up to {top.bound:.4g}", ""
        if not top.reached <= found.value:
            cause = f"the geometry allows {top.reached:.4g} or more, which no sample reached"
            remedy = _BY_GEOMETRY
        low = -math.inf if math.isnan(found.value) else found.value
        return replace(found, uncertainty=Uncertainty(low, top.bound, cause, remedy))

    def rehearse(self, fixed: Sequence[float]) -> None:
        """Raise the faults that need no sample."""
        if check := self.statistic.reduction.check:
            check(fixed)
        percents = np.geomspace(NEVER_PERCENT, 100, 100)
        for failure in Program([self.statistic.mask]).run({SHARE.detail: percents})[1]:
            if np.all(failure.where):
                self.fail(failure)

    def measure(self, fixed: Sequence[float]) -> Measurement:
        reduction = self.statistic.reduction
        if reduction.of == "events":
            return reduction.measure(self, fixed)
        if not self.base.count:
            doubt = "its condition never holds in this run, so there is no time to take a share of."
            never = Uncertainty(-math.inf, math.inf, "its condition never held in the run")
            unsure = never if self.when.timed and self._is_a_sample else None
            return Measurement(
                math.nan, self.clock.describe(), warnings=(doubt,), uncertainty=unsure
            )
        if self.clock.random and self._is_a_glimpse and reduction.is_sampled:
            cause = "the random times span less than a day, and so only a few passes"
            brief = Uncertainty(-math.inf, math.inf, cause, "Lengthen the period that is sampled.")
            return replace(reduction.measure(self, fixed), uncertainty=brief)
        return reduction.measure(self, fixed)
