"""Combine members over time, evaluating only the pairs of member and time that can matter.

Each member is bounded apart, over ever shorter spans, down to cells of a few samples. The rows
are then evaluated on the cells that are left, laid out as a column for each cell and member.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from linkcalc.engine.nodes import TIME, Node, reference
from linkcalc.engine.operations import flattened, mapped
from linkcalc.engine.program import Program
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.bounds import REACH
from linkcalc.simulation.groups import IN_CACHE

SLOT = reference("sample of the pair")
_SPLIT = 4
_CELL_SECONDS, _FIRST_SPAN_SECONDS = 8.0, 600.0
_LONGEST_CELL = 16  # samples
_LARGEST_CELL = 400_000  # pairs, if every member counts
_NEUTRAL = {"sum_over": 0.0, "any_over": False, "top_over": 1.0}


def ranks(scores: Any, slots: Any) -> Any:
    """rank_over() among the pairs of each sample."""
    scores = np.broadcast_to(scores, slots.shape).ravel()
    scored = np.flatnonzero(~np.isnan(scores))
    samples = slots.ravel()[scored]
    order = np.lexsort((-scores[scored], samples))
    found, samples = np.full(scores.shape, np.nan), samples[order]
    found[scored[order]] = 1 + np.arange(len(order)) - np.searchsorted(samples, samples)
    return found.reshape(slots.shape)


def _reduced(operation: str, values: Any, slots: Any, heads: Any, members: Any) -> Any:
    """For each of slots[:, heads]. The columns of a cell start at its head."""
    if operation == "sum_over":  # in the members' order, as when every pair is evaluated
        slots = slots - slots[0, 0]
        return np.bincount(slots.ravel(), values.ravel())[slots[:, heads]]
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
    """One pass over a group. Gives each reduction, and then the samples at which a row failed."""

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
            cell, open_cells = self._open_cells(time)
        padded = len(open_cells) * cell
        results = [np.full(padded, _NEUTRAL.get(each, np.nan)) for each in self._operations]
        failed = np.zeros(padded, bool)
        for cells, members in _batches(open_cells, cell):
            slots = cells * cell + np.arange(cell)[:, None]
            leaves = _at(self._of_member, self._body.given, members)
            leaves |= _at(of_time, self._body.given, np.minimum(slots, size - 1))
            outputs, failures = self._body.run(leaves | {SLOT.detail: slots})
            for failure in failures:
                failed[slots[np.broadcast_to(failure.where, slots.shape)]] = True
            heads = np.flatnonzero(np.diff(cells, prepend=-1))
            for result, operation, values in zip(results, self._operations, outputs, strict=True):
                values = np.broadcast_to(values, slots.shape)
                result[slots[:, heads]] = _reduced(operation, values, slots, heads, members)
        return tuple(each[:size] for each in (*results, failed))

    def _open_cells(self, time: Samples) -> tuple[int, Any]:
        """The length of a cell, and whether each member can matter in each."""
        size = len(time.seconds)
        spacing = float(np.median(np.abs(np.diff(time.seconds[:200])))) if size > 1 else np.inf
        cell, longest = 1, min(_LONGEST_CELL, _LARGEST_CELL // self.count)
        while 2 * cell * spacing <= _CELL_SECONDS and 2 * cell <= longest:
            cell *= 2
        span = cell
        while span * _SPLIT * spacing <= _FIRST_SPAN_SECONDS and span < size:
            span *= _SPLIT
        seconds = np.pad(time.seconds, (0, -size % span), "edge")
        found = np.zeros((len(seconds) // cell, self.count), bool)
        # A column for each member and the spans that it is tested in.
        spans, members = np.arange(len(seconds) // span)[:, None], np.arange(self.count)
        while True:
            can, settled = self._test(time, seconds.reshape(-1, span), spans, members)
            lines, columns = np.divmod(np.flatnonzero(can), len(members))
            spans, members = np.broadcast_to(spans, can.shape)[lines, columns], members[columns]
            kept = settled[lines, columns] | (span == cell)
            found.reshape(-1, span // cell, self.count)[spans[kept], :, members[kept]] = True
            if kept.all():
                return cell, found[: -(-size // cell)]
            spans, members = spans[~kept] * _SPLIT + np.arange(_SPLIT)[:, None], members[~kept]
            span //= _SPLIT

    def _test(self, time: Samples, seconds: Any, spans: Any, members: Any) -> Any:
        first, last = seconds.min(axis=1), seconds.max(axis=1)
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
        return answers


def _batches(open_cells: Any, cell: int) -> Iterator[tuple[Any, Any]]:
    """The cell and member of each column, in whole cells that about fill the cache."""
    count = open_cells.shape[1]
    found = np.flatnonzero(open_cells)
    starts = np.searchsorted(found, found[:: max(1, IN_CACHE // cell)] // count * count)
    for start, end in pairwise([*np.unique(starts), len(found)]):
        yield np.divmod(found[start:end], count)
