"""Evaluate a condition, and a value where it holds, over a whole clock."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.program import Failure, Program
from linkcalc.engine.nodes import NONE, ONE, TRUE, Node, any_of, constant, descend, make
from linkcalc.errors import LinkcalcError
from linkcalc.simulation.clock import Chunk, Clock
from linkcalc.simulation.cores import in_order
from linkcalc.simulation.selection import Selector
from linkcalc.simulation.windows import Windows


@dataclass(frozen=True)
class Piece:
    """The samples of one chunk at which the condition holds, as runs of sample numbers."""

    starts: Any
    lengths: Any
    values: Any = None  # one for each sample, if a value was asked for

    @property
    def size(self) -> int:
        return 2 * len(self.starts) + (0 if self.values is None else len(self.values))

    def where(self, kept: Any, numbers: Any = None) -> Piece:
        numbers = (expand(self.starts, self.lengths) if numbers is None else numbers)[kept]
        return Piece(*runs_of(numbers), self.values[kept])

    def above(self, level: float) -> Piece:
        kept = self.values > level
        return self.where(kept) if kept.any() else Piece(self.starts[:0], self.lengths[:0])

    def within(self, starts: Any, ends: Any) -> Piece:
        """The samples that also lie in other runs."""
        numbers = expand(self.starts, self.lengths)
        edges = np.searchsorted(numbers, np.c_[starts, ends].ravel())
        stretches = np.diff(edges, prepend=0, append=len(numbers))
        return self.where(np.repeat(np.arange(len(stretches)) % 2 == 1, stretches), numbers)


def expand(starts: Any, lengths: Any) -> Any:
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(lengths.sum())


def runs_of(numbers: Any) -> tuple[Any, Any]:
    heads = np.flatnonzero(np.diff(numbers, prepend=-2) != 1)
    return numbers[heads], np.diff(heads, append=len(numbers))


def joined(starts: Any, lengths: Any) -> tuple[Any, Any]:
    """Runs that touch, made into one."""
    if not len(starts):
        return starts, lengths
    heads = np.flatnonzero(np.append(True, starts[1:] != (starts + lengths)[:-1]))
    return starts[heads], np.add.reduceat(lengths, heads)


Request = tuple[Node, Node | None]  # a condition, and the value wanted where it holds


def try_first_sample(clock: Clock, request: Request, fail: Callable[[Failure], None]) -> None:
    condition, value = request
    program = Program([condition, make("if", condition, value or NONE, NONE)])
    # A random clock never samples time zero, where a formula may rightly have no value.
    seconds = np.array([clock.duration / 2 * clock.random])
    if failures := program.run({"time": clock.samples(seconds, np.zeros(1, int))})[1]:
        fail(failures[0])


class Stream:
    """One evaluation over the whole clock, which answers several requests."""

    def __init__(
        self,
        clock: Clock,
        requests: Sequence[Request],
        fail: Callable[[Failure], None],
        skip: bool,
    ) -> None:
        self._clock, self._requests, self._skip = clock, requests, skip
        condition, values = requests[0][0], list(filter(None, requests[0][1:]))
        if len(requests) > 1:
            condition = any_of(test for test, _ in requests)
            values = [make("if", test, value or ONE, NONE) for test, value in requests]
        self._selector = Selector(condition, values, fail, skip)
        self._has_values, self._always = bool(values), condition is TRUE
        self._windows = Windows(self._selector.condition) if skip and not self._always else None

    def __iter__(self) -> Iterator[tuple[int, list[Piece]]]:
        chunks = self._clock.chunks(self._selector.samples_a_chunk)
        first = next(chunks)
        # A fault that holds at all times is met here, before any long work.
        self._selector.plainly(first.samples(np.zeros(1, int)))
        return in_order(self, chain([first], chunks))

    def __reduce__(self) -> tuple[Any, ...]:
        """As a flat list of steps, since a deep graph is more than pickle can follow."""
        nodes = descend(each for request in self._requests for each in request if each)
        at = {node: index for index, node in enumerate(nodes)}
        steps = [
            (node.operation, [at[each] for each in node.arguments], node.detail) for node in at
        ]
        requests = [(at[test], value and at[value]) for test, value in self._requests]
        return _unpacked, (self._clock, steps, requests, self._skip)

    def __call__(self, chunk: Chunk) -> tuple[int, list[Piece]]:
        """The number of samples done by its end, and its piece for each request."""
        return chunk.first + chunk.count, self._pieces(chunk)

    def _pieces(self, chunk: Chunk) -> list[Piece]:
        starts, lengths, sure = np.array([[chunk.first], [chunk.count], [self._always]])
        if self._windows:
            starts, lengths, sure = self._windows.spans(chunk)
        sure = (sure != 0) & (not self._has_values)
        numbers = expand(starts[~sure], lengths[~sure])
        holds, table = self._selector(chunk.samples(numbers))
        numbers, table = numbers[holds], table.compress(holds, axis=1)
        found = runs_of(numbers)
        if not self._has_values:
            starts, lengths = np.append(starts[sure], found[0]), np.append(lengths[sure], found[1])
            order = np.argsort(starts)
            return [Piece(*joined(starts[order], lengths[order]))]
        pieces = [Piece(*found, values) for values in table]
        if len(pieces) > 1:
            pieces = [each.where(~np.isnan(each.values), numbers) for each in pieces]
        return pieces


def _unpacked(clock: Clock, steps: list[Any], requests: list[Any], skip: bool) -> Stream:
    def fail(failure: Failure) -> None:
        raise LinkcalcError(failure.cause)

    nodes: list[Node] = []
    for operation, arguments, detail in steps:
        is_constant, own = operation == "constant", (nodes[each] for each in arguments)
        nodes.append(constant(detail) if is_constant else make(operation, *own, detail=detail))
    asked = [(nodes[test], None if value is None else nodes[value]) for test, value in requests]
    return Stream(clock, asked, fail, skip)
