"""Test a condition part by part, and work out values only at the samples that meet it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.program import Failure, Program
from linkcalc.engine.nodes import NONE, TIME, Node, descend, make
from linkcalc.engine.operations import mapped
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.bounds import conjuncts
from linkcalc.simulation.combining import pairs_in, with_skipping
from linkcalc.simulation.groups import block_for, width_of

_PAIRS_A_BLOCK = 2**23
_PAIRS_A_CHUNK = 2**25


@dataclass(frozen=True)
class _Stage:
    program: Program
    role: str  # 'pairs', 'test' or 'values'
    carried: list[Node]  # its last outputs, which later stages use
    kept: set[Node]


def _stages(condition: Node, values: Sequence[Node]) -> list[_Stage]:
    goals: list[tuple[str, Sequence[Node]]] = []
    for role, nodes in [*(("test", [each]) for each in conjuncts(condition)), ("values", values)]:
        combined = [("pairs", [each]) for each in pairs_in(nodes)]
        goals += [*(each for each in combined if each not in goals), (role, nodes)]
    stages, known = [], {TIME}
    for at, (role, own) in enumerate(goals):
        fresh = [each for each in descend(own, set(known)) if each.timed]
        later = [node for _, nodes in goals[at + 1 :] for node in nodes]
        kept = set(Program(later, known.union(fresh)).given)
        carried = [each for each in fresh if each in kept]
        stages.append(_Stage(Program([*own, *carried], known), role, carried, kept))
        known = known.union(fresh)
    return stages


def _only(value: Any, index: Any, size: int) -> Any:
    return mapped(value, lambda part: part.take(index, -1) if part.shape[-1] == size else part)


def _by_sample(where: Any, size: int) -> Any:
    where = np.atleast_1d(where)
    return np.broadcast_to(where.reshape(-1, where.shape[-1]).any(axis=0), size)


class Selector:
    def __init__(
        self,
        condition: Node,
        values: Sequence[Node],
        fail: Callable[[Failure], None],
        skip: bool,
    ) -> None:
        self._fail, self._count = fail, len(values)
        plain = [condition, *(make("if", condition, each, NONE) for each in values)]
        self._plain, self._plain_block = Program(plain), block_for(*plain)
        nodes = with_skipping([condition, *values]) if skip else [condition, *values]
        self.condition, self._stages = nodes[0], _stages(nodes[0], nodes[1:])
        members = max((each.detail.count for each in pairs_in(nodes)), default=1)
        # A power of two, which the spans of the search fill exactly.
        self._block = min(block_for(*nodes), 2 ** (_PAIRS_A_BLOCK // members).bit_length() // 2)
        self.samples_a_chunk = max(
            self._block, _PAIRS_A_CHUNK // max(members, 16 * width_of(*nodes))
        )

    def plainly(self, time: Samples) -> tuple[Any, Any]:
        """Every member at every sample. Only this can tell whether a failure counts."""
        size = len(time.seconds)
        table = np.empty((1 + self._count, size))
        for at in range(0, size, self._plain_block):
            part = np.arange(at, min(size, at + self._plain_block))
            outputs, failures = self._plain.run({"time": _only(time, part, size)})
            if failures:
                self._fail(failures[0])
            for line, each in zip(table, outputs, strict=True):
                line[part] = np.ravel(each)
        return table[0] != 0, table[1:]

    def __call__(self, time: Samples) -> tuple[Any, Any]:
        """Whether the condition holds at each sample, and there a line of each value."""
        size = len(time.seconds)
        holds, doubtful = np.zeros((2, size), bool)
        table = np.empty((self._count, size))
        for at in range(0, size, self._block):
            part = slice(at, at + self._block)
            block = mapped(time, lambda each, part=part: each[part])  # type: ignore[misc]
            self._select(block, holds[part], table[:, part], doubtful[part])
            if len(again := at + np.flatnonzero(doubtful[part])):
                holds[again], table[:, again] = self.plainly(_only(time, again, size))
        return holds, table

    def _select(self, time: Samples, holds: Any, table: Any, doubtful: Any) -> None:
        left, known = np.arange(len(holds)), {TIME: time}
        for stage in self._stages:
            outputs, failures = stage.program.run(known)
            faults = [each.where for each in failures]
            for where in [*faults, outputs[0][-1]] if stage.role == "pairs" else faults:
                doubtful[left[_by_sample(where, len(left))]] = True
            known |= zip(reversed(stage.carried), reversed(outputs), strict=False)
            known = {node: value for node, value in known.items() if node in stage.kept}
            if stage.role == "test":
                meeting = np.flatnonzero(_by_sample(outputs[0], len(left)))
                if not len(meeting):
                    return
                if len(meeting) < len(left):
                    known = {node: _only(each, meeting, len(left)) for node, each in known.items()}
                    left = left[meeting]
        holds[left] = True
        for line, each in zip(table, outputs, strict=False):
            line[left] = np.ravel(each)
