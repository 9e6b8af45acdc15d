"""Evaluate a condition, and a value where it holds, over a clock in cache-sized blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.engine.nodes import FALSE, TRUE, Node
from linkcalc.engine.program import Failure, Program
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.blocks import block_for, width_of
from linkcalc.simulation.clock import Chunk, Clock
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

    def above(self, level: float) -> Piece:
        numbers = expand(self.starts, self.lengths)[self.values > level]
        return Piece(*joined(numbers, np.ones_like(numbers)))


def expand(starts: Any, lengths: Any) -> Any:
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(lengths.sum())


def joined(starts: Any, lengths: Any) -> tuple[Any, Any]:
    """Runs that touch, made into one."""
    if not len(starts):
        return starts, lengths
    heads = np.flatnonzero(np.append(True, starts[1:] != (starts + lengths)[:-1]))
    return starts[heads], np.add.reduceat(lengths, heads)


class Stream:
    def __init__(
        self,
        clock: Clock,
        condition: Node,
        value: Node | None,
        fail: Callable[[Failure], None],
        skip: bool,
    ) -> None:
        self.clock, self._fail = clock, fail
        # if(a, b, no) is tested in two stages, so that b is computed only where a holds.
        staged = condition.operation == "if" and condition.arguments[2] is FALSE
        self._stages = [
            _blocked(each) for each in (condition.arguments[:2] if staged else [condition])
        ]
        self._value = value and _blocked(value)
        self._width = width_of(condition, value or condition)
        self._always = condition is TRUE
        self._windows = Windows(condition) if skip else None

    def __iter__(self) -> Iterator[tuple[Chunk, Piece]]:
        for chunk in self.clock.chunks(self._width):
            starts, lengths = self._runs(chunk)
            values = None
            if self._value:
                values = self._evaluate(self._value, chunk, expand(starts, lengths), float)
            yield chunk, Piece(starts, lengths, values)

    def _runs(self, chunk: Chunk) -> tuple[Any, Any]:
        starts, lengths, sure = np.array([[chunk.first], [chunk.count], [self._always]])
        if self._windows and not self._always:
            starts, lengths, sure = self._windows.spans(chunk)
        sure = sure != 0
        numbers = expand(starts[~sure], lengths[~sure])
        for stage in self._stages:
            numbers = numbers[self._evaluate(stage, chunk, numbers, bool)]
        found = joined(numbers, np.ones_like(numbers))
        starts, lengths = np.append(starts[sure], found[0]), np.append(lengths[sure], found[1])
        order = np.argsort(starts)
        return joined(starts[order], lengths[order])

    def _evaluate(self, job: tuple[Program, int], chunk: Chunk, numbers: Any, kind: type) -> Any:
        program, block = job
        results: Any = np.empty(len(numbers), kind)
        for at in range(0, len(numbers), block):
            part = numbers[at : at + block]
            (answer,), failures = program.run(
                {"time": Samples(chunk.seconds(part), part, self.clock.seed)}
            )
            if failures:
                self._fail(failures[0])
            results[at : at + block] = np.ravel(answer)
        return results


def _blocked(node: Node) -> tuple[Program, int]:
    return Program([node]), block_for(node)
