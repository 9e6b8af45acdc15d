"""Answer a budget's statistics, sharing the sampling between those that use the same rows."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from linkcalc.engine.nodes import Node, constant, descend, reference, substitute
from linkcalc.engine.plan import Plan
from linkcalc.engine.program import Failure, Program
from linkcalc.engine.result import Measurement
from linkcalc.engine.series import Statistic
from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.simulation.blocks import width_of
from linkcalc.simulation.clock import Clock, spoken_time
from linkcalc.simulation.statistics import measure
from linkcalc.simulation.stream import Piece, Stream

Progress = Callable[[str, float], None]  # the row, and the fraction of this pass that is done
_KEPT_VALUES = 6_000_000  # 48 MB
_MAX_WIDTH = 100_000
_SECONDS_TO_JUDGE = 1.0
_MAX_SECONDS = 6 * 3600


class Sampler:
    def __init__(self, plan: Plan, progress: Progress | None = None, skip: bool = True) -> None:
        self._plan, self._progress, self._skip = plan, progress, skip
        self._kept: dict[tuple[Any, ...], list[Piece]] = {}
        self._answers: dict[tuple[Any, ...], Measurement] = {}

    def __call__(
        self, row: str, statistic: Statistic, fixed: Sequence[float], scalars: Mapping[str, Any]
    ) -> Measurement:
        plan = self._plan
        assert plan.clock
        nodes = {reference(name): constant(value) for name, value in scalars.items()}
        inlined: dict[str, Node] = {}
        needed = plan.ancestors([row])
        for name, step in plan.steps.items():
            if name in needed and step.varies and step.node and name not in scalars:
                inlined[name] = nodes[reference(name)] = substitute(step.node, nodes)
        fail = partial(_blame, inlined)
        with located(row=plan.clock):
            if inlined[plan.clock].operation != "clock":
                raise LinkcalcError("clock() must be the whole formula of its row.")
            clock = Clock.checked(*_values(inlined[plan.clock].arguments, fail))
        subject, when = substitute(statistic.subject, nodes), substitute(statistic.when, nodes)
        counts = [
            each.arguments[0] for each in descend([subject, when]) if each.operation == "members"
        ]
        _values(counts, fail)
        if width_of(subject, when) > _MAX_WIDTH:
            raise LinkcalcError(f"its members multiply to more than {_MAX_WIDTH}. Use fewer.")
        key = (clock, statistic.kind, subject, when, *fixed)
        if key not in self._answers:
            if len(self._answers) > 1000:
                self._answers.clear()
            pieces = partial(self._pieces, row, clock, fail)
            self._answers[key] = measure(
                replace(statistic, subject=subject, when=when), fixed, clock, pieces
            )
        return self._answers[key]

    def _pieces(
        self,
        row: str,
        clock: Clock,
        fail: Callable[[Failure], None],
        condition: Node,
        value: Node | None,
    ) -> Iterator[Piece]:
        key = (clock, condition, value)
        if key in self._kept:
            self._kept[key] = self._kept.pop(key)
            yield from self._kept[key]
            return
        kept: list[Piece] = []
        size, started = 0, time.monotonic()
        if self._progress:
            self._progress(row, 0.0)
        for chunk, piece in Stream(clock, condition, value, fail, self._skip):
            done = (chunk.first + chunk.count) / clock.count
            spent = time.monotonic() - started
            if spent > _SECONDS_TO_JUDGE and (estimate := spent / done) > _MAX_SECONDS:
                raise LinkcalcError(
                    f"this run would take about {spoken_time(estimate, 2)}. Lengthen "
                    "the step, shorten the duration or use random sampling."
                )
            if self._progress:
                self._progress(row, done)
            size += piece.size
            self._make_room(size)
            kept = [*kept, piece] if size <= _KEPT_VALUES else []
            yield piece
        if size <= _KEPT_VALUES:
            self._kept[key] = kept

    def _make_room(self, size: int) -> None:
        """Forget the streams least recently used."""
        while size <= _KEPT_VALUES and (
            len(self._kept) > 64
            or size + sum(p.size for kept in self._kept.values() for p in kept) > _KEPT_VALUES
        ):
            del self._kept[next(iter(self._kept))]


def _values(nodes: Sequence[Node], fail: Callable[[Failure], None]) -> list[Any]:
    if any(node.timed for node in nodes):
        raise LinkcalcError("a clock or a number of members cannot vary with time.")
    values, failures = Program(nodes).run({})
    if failures:
        fail(failures[0])
    return values


def _blame(rows: Mapping[str, Node], failure: Failure) -> None:
    owner = next((name for name, node in rows.items() if failure.node in descend([node])), None)
    raise error_at(failure.cause, row=owner)
