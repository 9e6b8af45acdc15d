"""The highest value that the geometry allows, which a run's samples may never come near.

A narrow beam is crossed so rarely that a run can miss every in-line event. But unless a ground
track repeats, it passes over every longitude sooner or later. So the search moves both the time
and the longitude of the tracks: first to where each off-axis angle is least, and then, from
there and from the highest samples, to where the value itself is greatest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from linkcalc.engine.checking.statistics import Statistic
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import FALSE, Node, descend, make
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.clock import DAY, Clock
from linkcalc.simulation.groups import block_for, width_of
from linkcalc.simulation.peaks import top_samples
from linkcalc.simulation.selection import Selector
from linkcalc.simulation.stream import Piece

# A track repeats if it closes within this many days, to within this many degrees a day. One that
# drifts any faster covers a beam's width within a satellite's life.
_LONGEST_REPEAT, _DRIFT = 10, 0.001
_SCANNED_VALUES, _SCANNED_POINTS = 2_000_000, (64, 1000)
_FIRST_SECONDS, _FIRST_DEGREES = 240.0, 8.0  # about the spacing of the scan, for a low orbit
_ROUNDS, _SHRINK = 26, 0.5
_MOST_STARTS = 8
_TOP_DRAWS = 10
_ALIKE = 6.0  # dB below the highest top, within which another is an event of the same kind
_ANGLES = ("off_axis", "off_nadir")  # at whose least a beam is in line

Points = tuple[Any, Any]  # seconds, and degrees by which the tracks are turned
Score = Callable[[Points], Any]


@dataclass(frozen=True)
class Ceiling:
    reached: float  # NaN if the value never exists
    bound: float  # above `reached` where random draws, or other satellites, may add to it


def _kernels(statistic: Statistic) -> list[Node]:
    nodes = descend([statistic.subject, statistic.when])
    return [each for each in nodes if each.operation == "kernel" and each.timed]


def has_orbits(statistic: Statistic) -> bool:
    return any(each.detail.timed and each.detail.unit == "place" for each in _kernels(statistic))


def has_draws(statistic: Statistic) -> bool:
    return any(each.detail.is_drawn for each in _kernels(statistic))


def _revolutions(statistic: Statistic) -> Iterator[Any]:
    """Of each orbit or constellation whose elements are fixed."""
    for node in _kernels(statistic):
        settings = node.arguments[1:-1]
        if node.detail.revolutions and not any(each.timed for each in settings):
            yield np.ravel(node.detail.revolutions(*Program(settings).run({})[0]))


def _repeats(revolutions: Any, within_days: float) -> bool:
    days = np.arange(1, max(1, min(_LONGEST_REPEAT, int(within_days))) + 1)[:, None]
    turns = days * np.unique(revolutions)
    drift = 360 * abs(turns - np.rint(turns)) / turns
    return bool(np.any(drift < _DRIFT))


def can_turn(statistic: Statistic, clock: Clock) -> bool:
    """Whether the tracks would in time pass over every longitude, and no date is asked about."""
    orbits = list(_revolutions(statistic))
    repeats = any(_repeats(each, clock.duration / DAY) for each in orbits)
    return bool(orbits) and not repeats and not clock.start


class _Search:
    def __init__(self, statistic: Statistic, clock: Clock) -> None:
        self._clock, self._orbits = clock, list(_revolutions(statistic))
        self._can_turn = can_turn(statistic, clock)
        # Once the tracks turn, the run's own length no longer limits where a satellite can be.
        self._seconds = max(clock.duration, DAY * self._can_turn)
        exists = make("if", statistic.when, make("exists", statistic.subject), FALSE)
        self._selector = Selector(exists, [statistic.subject], lambda _: None, skip=False)

    def _samples(self, points: Points) -> Samples:
        seconds, turned = (np.ravel(each) for each in points)
        return replace(self._clock.samples(seconds, np.zeros(len(seconds), int)), turned=turned)

    def scan(self, width: int) -> Points:
        count = int(np.clip(_SCANNED_VALUES // width, *_SCANNED_POINTS))
        seconds, turned = np.random.default_rng(0).random((2, count))
        return seconds * self._seconds, turned * 360 * self._can_turn

    def value(self, points: Points) -> Any:
        holds, (found,) = self._selector(self._samples(points))
        return np.where(holds & np.isfinite(found), found, -np.inf).reshape(points[0].shape)

    def _angles(self, angle: Node, points: Points) -> Any:
        """A line for each member, and a column for each point."""
        program, block = Program([angle]), block_for(angle)
        seconds, turned = map(np.ravel, points)
        parts = []
        for at in range(0, len(seconds), block):
            time = self._samples((seconds[at : at + block], turned[at : at + block]))
            parts.append(np.reshape(program.run({"time": time})[0][0], (-1, len(time.seconds))))
        return np.hstack(parts)

    def _closeness(self, angle: Node, members: Any, points: Points) -> Any:
        own = np.broadcast_to(members[:, None], points[0].shape).ravel()
        angles = self._angles(angle, points)[own, np.arange(len(own))]
        return -np.nan_to_num(angles, nan=180).reshape(points[0].shape)

    def approaches(self, angle: Node) -> Points:
        """The closest ones, of the nearest members and of one member in each shell."""
        seconds, turned = self.scan(width_of(angle))
        angles = np.nan_to_num(self._angles(angle, (seconds, turned)), nan=180)
        shells = (np.unique(e, return_index=True)[1] for e in self._orbits if len(e) == len(angles))
        members = np.argsort(angles.min(axis=1))[: _MOST_STARTS // 2]
        members = np.unique([*members, *next(shells, members)[:_MOST_STARTS]])
        nearest = np.argsort(angles[members], axis=1)[:, : max(1, _MOST_STARTS // len(members))]
        members, at = np.repeat(members, nearest.shape[1]), nearest.ravel()
        score = partial(self._closeness, angle, members)
        return self.climbed(score, (seconds[at], turned[at]), _FIRST_SECONDS)[0]

    def climbed(self, score: Score, starts: Points, reach: float) -> tuple[Points, Any]:
        """From each start, move to the best of a grid around it, which then closes in."""
        along = np.linspace(-1, 1, 5 if self._can_turn else 9)
        ahead, aside = (e.ravel() for e in np.meshgrid(along, along if self._can_turn else [0.0]))
        centre_first = np.argsort(ahead**2 + aside**2, kind="stable")
        ahead, aside = ahead[centre_first], aside[centre_first]
        (seconds, turned), lines = starts, np.arange(len(starts[0]))
        size = np.full(len(lines), reach / _FIRST_SECONDS)
        for rounds_left in range(_ROUNDS, 0, -1):
            times = seconds[:, None] + _FIRST_SECONDS * size[:, None] * ahead
            times = np.clip(times, 0, self._seconds)
            turns = turned[:, None] + _FIRST_DEGREES * size[:, None] * aside
            scores = score((times, turns))
            best = scores.argmax(axis=1)
            seconds, turned = times[lines, best], turns[lines, best]
            # A best point on the grid's edge may still be far from the top.
            is_travelling = np.maximum(abs(ahead), abs(aside))[best] == 1
            size *= np.where(is_travelling & (rounds_left > _ROUNDS // 2), 1.0, _SHRINK)
        return (seconds, turned), scores[lines, best]


def _apart(seconds: Any, values: Any, gap: float) -> Any:
    """The times of the highest samples, one for each event."""
    kept: list[float] = []
    for each in seconds[np.argsort(-values)]:
        if all(abs(each - other) > gap for other in kept):
            kept.append(each)
    return np.array(kept[:_MOST_STARTS])


def ceiling(statistic: Statistic, clock: Clock, pieces: Iterable[Piece]) -> Ceiling:
    values, numbers = top_samples(pieces)
    sampled = float(values.max()) if len(values) else -np.inf
    if has_draws(statistic):
        if not len(values):
            return Ceiling(np.nan, np.nan)
        # Draws have no geometry to climb. Allow twice the spread of the highest samples.
        lower = np.sort(values)[-_TOP_DRAWS] if len(values) >= _TOP_DRAWS else -np.inf
        return Ceiling(sampled, sampled + 2 * float(sampled - lower))
    search = _Search(statistic, clock)
    starts = [search.scan(width_of(statistic.subject, statistic.when))]
    if not clock.random:
        seconds = _apart(numbers * clock.step, values, 20 * clock.step)
        starts.append((seconds, np.zeros(len(seconds))))
    angles = [each for each in _kernels(statistic) if each.detail.name in _ANGLES]
    starts += [search.approaches(each) for each in angles[:_MOST_STARTS]]
    seconds, turned = (np.concatenate(each) for each in zip(*starts, strict=True))
    best = np.argsort(-search.value((seconds, turned)))[:_MOST_STARTS]
    found = search.climbed(search.value, (seconds[best], turned[best]), _FIRST_SECONDS / 8)[1]
    highest = max(sampled, float(found.max()))
    if highest == -np.inf:
        return Ceiling(np.nan, np.nan)
    # Where other satellites add to the peak, its like events differ, and one may be higher still.
    alike = found[found >= found.max() - _ALIKE] if statistic.in_db else found[[found.argmax()]]
    scatter = float(alike.max() - np.median(alike)) if np.isfinite(alike).all() else 0.0
    return Ceiling(highest, highest + round(scatter, 2))
