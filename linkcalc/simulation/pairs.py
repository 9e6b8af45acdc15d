"""Combine members over time, evaluating only the pairs of member and time that can matter.

The search of `spans` finds each member's open spans. The rows are then evaluated on a table with a
column for each open span of each member, and a line for each sample of a span.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import TIME, Node, reference
from linkcalc.engine.operations import flattened, mapped
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.bounds import REACH
from linkcalc.simulation.groups import IN_CACHE
from linkcalc.simulation.spans import longest_span, search

SAMPLE = reference("sample of the pair")
_SHORTEST_SPAN_SECONDS, _LONGEST_SPAN_SECONDS = 8.0, 600.0
_MOST_IN_SHORTEST_SPAN = 16  # samples
_MOST_PAIRS_A_SPAN = 400_000  # in a shortest span, if every member counts
_NEUTRAL = {"sum_over": 0.0, "any_over": False, "top_over": 1.0}


def ranks(scores: Any, samples: Any) -> Any:
    """rank_over() among the pairs of each sample."""
    scores = np.broadcast_to(scores, samples.shape).ravel()
    scored = np.flatnonzero(~np.isnan(scores))
    own_samples = samples.ravel()[scored]
    order = np.lexsort((-scores[scored], own_samples))
    found, rising = np.full(scores.shape, np.nan), own_samples[order]
    found[scored[order]] = 1 + np.arange(len(order)) - np.searchsorted(rising, rising)
    return found.reshape(samples.shape)


def _reduced(operation: str, values: Any, samples: Any, heads: Any, members: Any) -> Any:
    """For each of samples[:, heads]. The columns of a span start at its head."""
    if operation == "sum_over":  # in the members' order, as when every pair is evaluated
        samples = samples - samples[0, 0]
        return np.bincount(samples.ravel(), values.ravel())[samples[:, heads]]
    if operation == "any_over":
        return np.logical_or.reduceat(values, heads, axis=1)
    extreme = (np.fmin if operation == "min_over" else np.fmax).reduceat(values, heads, axis=1)
    if operation != "top_over":
        return extreme
    is_top = values == np.repeat(extreme, np.diff(heads, append=len(members)), axis=1)
    first = np.minimum.reduceat(np.where(is_top, members + 1.0, np.inf), heads, axis=1)
    return np.where(np.isinf(first), 1.0, first)


def _at(values: Mapping[Node, Any], wanted: Sequence[Node], index: Any) -> dict[Any, Any]:
    return {
        node: mapped(values[node], lambda part: part[index]) for node in wanted if node in values
    }


class Pairs:
    """Combines one group. Gives each reduction, and then the samples at which a row failed."""

    def __init__(
        self,
        count: int,
        operations: Sequence[str],
        body: Program,
        bound: Program,
        of_member: Mapping[Node, Any],
        of_time: Sequence[Node],
    ) -> None:
        """`bound` says whether a pair can matter in a span, and whether to keep the span whole."""
        self.count, self._operations, self._body, self._bound = count, operations, body, bound
        self._of_member, self._of_time = of_member, of_time

    def __call__(self, *arguments: Any) -> tuple[Any, ...]:
        flat = flattened(arguments)
        of_time, time = dict(zip(self._of_time, flat, strict=True)), arguments[0]
        size = len(time.seconds)
        with np.errstate(all="ignore"):
            length, is_open = self._open_spans(time)
        padded = len(is_open) * length
        results = [np.full(padded, _NEUTRAL.get(each, np.nan)) for each in self._operations]
        failed = np.zeros(padded, bool)
        for spans, members in _blocks(is_open, length):
            samples = spans * length + np.arange(length)[:, None]
            leaves = _at(self._of_member, self._body.given, members)
            leaves |= _at(of_time, self._body.given, np.minimum(samples, size - 1))
            outputs, failures = self._body.run(leaves | {SAMPLE.detail: samples})
            for failure in failures:
                failed[samples[np.broadcast_to(failure.where, samples.shape)]] = True
            heads = np.flatnonzero(np.diff(spans, prepend=-1))
            for result, operation, values in zip(results, self._operations, outputs, strict=True):
                values = np.broadcast_to(values, samples.shape)
                result[samples[:, heads]] = _reduced(operation, values, samples, heads, members)
        return tuple(each[:size] for each in (*results, failed))

    def _open_spans(self, time: Samples) -> tuple[int, Any]:
        """The length of the shortest spans, and whether each member can matter in each."""
        size = len(time.seconds)
        spacing = float(np.median(np.abs(np.diff(time.seconds[:200])))) if size > 1 else np.inf
        shortest, most = 1, min(_MOST_IN_SHORTEST_SPAN, _MOST_PAIRS_A_SPAN // self.count)
        while 2 * shortest * spacing <= _SHORTEST_SPAN_SECONDS and 2 * shortest <= most:
            shortest *= 2
        longest = longest_span(shortest, spacing, _LONGEST_SPAN_SECONDS, size)
        seconds = np.pad(time.seconds, (0, -size % longest), "edge")
        is_open = np.zeros((len(seconds) // shortest, self.count), bool)
        for kept in search(partial(self._test, time, seconds), size, self.count, longest, shortest):
            by_span = is_open.reshape(-1, kept.length // shortest, self.count)
            by_span[kept.numbers, :, kept.members] = True
        return shortest, is_open[: -(-size // shortest)]

    def _test(self, time: Samples, seconds: Any, length: int, spans: Any, members: Any) -> Any:
        by_span = seconds.reshape(-1, length)
        first, last = by_span.min(axis=1), by_span.max(axis=1)
        middles, reaches = (first + last) / 2, (last - first) / 2
        answers = np.ones((2, len(spans), len(members)), bool)
        step = max(1, IN_CACHE // len(spans))
        for at in range(0, len(members), step):
            part = slice(at, at + step)
            own = spans if spans.shape[1] == 1 else spans[:, part]
            leaves = _at(self._of_member, self._bound.given, members[part])
            leaves[TIME] = replace(time, seconds=middles[own], numbers=own)
            found, failures = self._bound.run(leaves | {REACH.detail: reaches[own]})
            if not failures:  # else leave the spans open, so that evaluation reports the fault
                answers[0, :, part], answers[1, :, part] = found
        can_matter, is_settled = answers
        return can_matter, is_settled, np.broadcast_to(False, can_matter.shape)


def _blocks(is_open: Any, length: int) -> Iterator[tuple[Any, Any]]:
    """The span and member of each column, in whole spans that about fill the cache."""
    count = is_open.shape[1]
    found = np.flatnonzero(is_open)
    starts = np.searchsorted(found, found[:: max(1, IN_CACHE // length)] // count * count)
    for start, end in pairwise([*np.unique(starts), len(found)]):
        yield np.divmod(found[start:end], count)
