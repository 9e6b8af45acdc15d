"""Answer a budget's statistics, sharing the sampling between those that use the same rows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from linkcalc.engine.checking.statistics import Statistic
from linkcalc.engine.evaluating.program import Failure, KernelError, Program
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.nodes import Node, constant, descend, make, reference, substitute
from linkcalc.engine.plan import Plan
from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.models.declaration import Caution
from linkcalc.simulation.ceiling import Ceiling, ceiling
from linkcalc.simulation.clock import Clock, spoken_time
from linkcalc.simulation.combining import with_fixed_choices
from linkcalc.simulation.groups import REDUCTIONS, width_of
from linkcalc.simulation.statistics import Pieces, Run, requests_of
from linkcalc.simulation.stream import Piece, Request, Stream, try_first_sample
from linkcalc.simulation.tally import Distribution

Progress = Callable[[str, float], None]  # the row, and the fraction of this stream that is done
_KEPT_VALUES = 10_000_000  # 80 MB
_PIECE_COST = 100  # what an empty piece takes, in values
_MAX_WIDTH = 1_000_000
_SECONDS_TO_JUDGE = 1.0
_MAX_SECONDS = 6 * 3600


class Sampler:
    def __init__(self, plan: Plan, progress: Progress | None = None, skip: bool = True) -> None:
        self._plan, self._progress, self._skip = plan, progress, skip
        self._kept: dict[tuple[Clock, Request], list[Piece]] = {}
        self._answers: dict[tuple[Any, ...], Measurement] = {}
        self._spread: tuple[Any, Distribution] | None = None
        self._ceilings: dict[tuple[Clock, Request], Ceiling] = {}
        self._rehearsed: set[tuple[Clock, Request]] = set()
        self._deciding = plan.ancestors([*plan.verdicts, *plan.premises])

    def _prepared(
        self,
        row: str,
        statistic: Statistic,
        fixed: Sequence[float],
        scalars: Mapping[str, Any],
        together: Sequence[str],
    ) -> tuple[Run, Sequence[float], dict[str, Node]]:
        """The run, the numbers that it takes, and the rows that vary, with the case's values."""
        plan = self._plan
        assert plan.clock
        nodes = {reference(name): constant(value) for name, value in scalars.items()}
        inlined: dict[str, Node] = {}
        needed = plan.ancestors([row, *together])
        for name, step in plan.steps.items():
            if name in needed and step.varies and step.node and name not in scalars:
                inlined[name] = nodes[reference(name)] = substitute(step.node, nodes)
        fail = partial(_blame, inlined)
        with located(row=plan.clock):
            if inlined[plan.clock].operation != "clock":
                raise LinkcalcError("clock() must be the whole formula of its row.")
            clock = Clock.checked(*_values(inlined[plan.clock].arguments, fail))
        if statistic.is_lengthened:
            clock, fixed = clock.lengthened(fixed[-1]), fixed[:-1]
        statistic = replace(_inlined(statistic, nodes), is_lengthened=False)
        pieces = partial(self._pieces, row, clock, fail, partial(self._wanted, together, nodes))
        spread = partial(self._spread_of, clock, pieces)
        top = partial(self._ceiling_of, statistic, clock, pieces)
        return (
            Run(clock, statistic, pieces, spread, top, fail, row in self._deciding),
            fixed,
            inlined,
        )

    def __call__(self, row: str, *asked: Any) -> Measurement:
        """Takes what `_prepared` does."""
        run, fixed, inlined = self._prepared(row, *asked)
        key = (run.clock, run.statistic, run.decides, *fixed)
        if key not in self._answers:
            if len(self._answers) > 1000:
                self._answers.clear()
                self._ceilings.clear()
            _check_members(run.statistic, run.fail)
            with _blaming_kernels(inlined):
                run.rehearse(fixed)
                cautions = list(dict.fromkeys(_cautions(run.statistic, run.clock)))
                found = run.measure(fixed)
            self._answers[key] = replace(
                found,
                warnings=(*(each.text for each in cautions), *found.warnings),
                void=" ".join(each.text for each in cautions if each.voids),
                longer_run=run.clock.length_in_words,
            )
        return self._answers[key]

    def rehearse(self, row: str, *asked: Any) -> Measurement:
        """Raise the faults that hold at all times. There is no value."""
        run, fixed, inlined = self._prepared(row, *asked)
        request = requests_of(run.statistic)[-1]
        with _blaming_kernels(inlined):
            run.rehearse(fixed)
            if (run.clock, request) not in self._rehearsed:
                _check_members(run.statistic, run.fail)
                try_first_sample(run.clock, request, run.fail)
                self._rehearsed.add((run.clock, request))
        return Measurement(math.nan, "")

    def _ceiling_of(
        self, statistic: Statistic, clock: Clock, pieces: Pieces, request: Request
    ) -> Ceiling:
        if (clock, request) not in self._ceilings:
            self._ceilings[clock, request] = ceiling(statistic, clock, pieces(request))
        return self._ceilings[clock, request]

    def _wanted(self, rows: Sequence[str], nodes: dict[Node, Node]) -> Iterator[Request]:
        """What the statistics of these rows will ask for, as far as their inputs are known."""
        for node in descend(filter(None, (self._plan.steps[name].node for name in rows))):
            if node.operation == "statistic":
                for request in requests_of(_inlined(node.detail, nodes)):
                    if not any(e.operation == "row" for e in descend(filter(None, request))):
                        yield request

    def _spread_of(self, clock: Clock, pieces: Pieces, request: Request) -> Distribution:
        if not self._spread or self._spread[0] != (clock, request):
            self._spread = None  # freed before the next is built
            self._spread = (clock, request), Distribution(pieces(request))
        return self._spread[1]

    def _pieces(
        self,
        row: str,
        clock: Clock,
        fail: Callable[[Failure], None],
        wanted: Callable[[], Iterator[Request]],
        request: Request,
    ) -> Iterator[Piece]:
        if (clock, request) in self._kept:
            self._kept[clock, request] = kept = self._kept.pop((clock, request))
            return iter(kept)
        condition, value = request
        whole = value and self._kept.get((clock, (make("exists", value), value)))
        if whole:  # the same value, at some of its times
            when = condition.arguments[0] if condition.operation == "if" else condition
            times = list(self._pieces(row, clock, fail, wanted, (when, None)))
            starts = np.concatenate([each.starts for each in times])
            ends = starts + np.concatenate([each.lengths for each in times])
            return (each.within(starts, ends) for each in whole)
        requests = [request]
        if groups := _moving_groups(request):
            sharing = (
                e for e in wanted() if (clock, e) not in self._kept and groups & _moving_groups(e)
            )
            requests = list(dict.fromkeys([request, *sharing]))
        return self._sampled(row, clock, fail, requests[: max(1, _KEPT_VALUES // clock.count // 2)])

    def _sampled(
        self, row: str, clock: Clock, fail: Callable[[Failure], None], requests: list[Request]
    ) -> Iterator[Piece]:
        kept: list[list[Piece]] = []
        size, started = 0, time.monotonic()
        if self._progress:
            self._progress(row, 0.0)
        for count, pieces in Stream(clock, requests, fail, self._skip):
            done = count / clock.count
            spent = time.monotonic() - started
            if spent > _SECONDS_TO_JUDGE and (estimate := spent / done) > _MAX_SECONDS:
                raise LinkcalcError(
                    f"this run would take about {spoken_time(estimate, 2)}. Lengthen "
                    "the step, shorten the duration or use random sampling."
                )
            if self._progress:
                self._progress(row, done)
            size += sum(each.size + _PIECE_COST for each in pieces)
            self._make_room(size)
            kept.append(pieces)
            if size > _KEPT_VALUES:
                kept.clear()
            yield pieces[0]
        for request, own in zip(requests, zip(*kept, strict=True), strict=False):
            self._kept[clock, request] = list(own)

    def _make_room(self, size: int) -> None:
        """Forget the streams least recently used."""
        while size <= _KEPT_VALUES and (
            len(self._kept) > 64
            or size + sum(p.size for kept in self._kept.values() for p in kept) > _KEPT_VALUES
        ):
            del self._kept[next(iter(self._kept))]


@contextmanager
def _blaming_kernels(rows: Mapping[str, Node]) -> Iterator[None]:
    try:
        yield
    except KernelError as error:
        users = (n for n, own in rows.items() for e in descend([own]) if e.detail is error.model)
        raise error_at(error.cause, row=next(users, None)) from None


def _inlined(statistic: Statistic, nodes: dict[Node, Node]) -> Statistic:
    subject, when, mask = (
        substitute(each, nodes) for each in (statistic.subject, statistic.when, statistic.mask)
    )
    return replace(statistic, subject=subject, when=when, mask=mask)


def _moving_groups(request: Request) -> set[Node]:
    nodes = descend(filter(None, request))
    return {each.arguments[1] for each in nodes if each.operation in REDUCTIONS and each.timed}


def _check_members(statistic: Statistic, fail: Callable[[Failure], None]) -> None:
    nodes = statistic.subject, statistic.when
    _values([each.arguments[0] for each in descend(nodes) if each.operation == "members"], fail)
    if width_of(*nodes) > _MAX_WIDTH:
        raise LinkcalcError(f"its members multiply to more than {_MAX_WIDTH}. Use fewer.")


def _cautions(statistic: Statistic, clock: Clock) -> Iterator[Caution]:
    roots = [statistic.subject, statistic.when]
    whole, chosen = (
        [each for each in descend(nodes) if each.operation == "kernel"]
        for nodes in (roots, with_fixed_choices(roots))
    )
    kernels = [each for each in whole if not each.detail.cautions_of_chosen]
    for node in kernels + [each for each in chosen if each.detail.cautions_of_chosen]:
        if node.detail.caution:
            settings = node.arguments[1:-1]
            if not any(each.timed for each in settings):
                ends = clock.samples(np.array([0, clock.duration]), None)
                try:
                    yield from node.detail.caution(ends, *Program(settings).run({})[0])
                except LinkcalcError as error:
                    raise KernelError(node.detail, error.cause) from None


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
