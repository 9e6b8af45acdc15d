"""Evaluate a plan: all its cases at once, or one case over arrays of inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from linkcalc.engine.checking.questions import Question
from linkcalc.engine.checking.statistics import Statistic
from linkcalc.engine.evaluating.program import KernelError, Program
from linkcalc.engine.evaluating.verdicts import Doubt, premise_doubts, sampling_doubts
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.nodes import Node, constant, descend, make, reference, substitute
from linkcalc.engine.plan import Plan
from linkcalc.engine.result import Result, as_entry, as_leaf
from linkcalc.errors import Faults, LinkcalcError, error_at

BLOCK = 32_768  # elements at a time, so that the intermediate arrays stay in cache
_BLOCK_WITH_MEMBERS = 16

# (row, statistic, its fixed arguments, the values of the rows at hand, all rows now being sampled)
Sampler = Callable[[str, Statistic, Sequence[float], Mapping[str, Any], Sequence[str]], Measurement]
# (an evaluator whose first case holds the values now in force, the question, its fixed arguments)
Asker = Callable[["Evaluator", Question, Sequence[float]], Measurement]
Leaves = dict[str, Any]


class Evaluator:
    def __init__(
        self,
        plan: Plan,
        sampler: Sampler | None = None,
        asker: Asker | None = None,
        rehearser: Sampler | None = None,
    ) -> None:
        """The `rehearser` raises what the sampler would, without the run."""
        self.plan = plan
        self._sampler, self._asker, self._rehearser = sampler, asker, rehearser
        self._statistics: dict[Node, Measurement] = {}
        self._asking = {name for name, step in plan.steps.items() if step.questions}
        self._programs: dict[tuple[frozenset[str], ...], tuple[Program, list[str]]] = {}
        self._case_leaves: dict[int, Leaves] = {}
        self._measured: dict[str, Measurement] = {}
        self.doubts: dict[str, None] = {}  # every warning that a statistic has given
        self._groups = [
            n for n, s in plan.steps.items() if s.node and s.node.operation == "members"
        ]
        self._sampling = {
            name
            for name, step in plan.steps.items()
            if plan.clock in step.feeds_on and step.needs_python
        }
        self._late = plan.descendants(self._sampling | self._asking) if plan.clock else set()
        self._valued = [name for name, step in plan.steps.items() if step.has_value]

    def result(self) -> Result:
        """Every row in every case."""
        plan, count = self.plan, len(self.plan.budget.cases)
        columns: dict[str, Any]
        measurements, unsure = {}, {}
        if plan.clock or self._groups or self._asking:
            self.check_static_rows()
            self._rehearse()
            columns = {name: [] for name in self._valued}
            curves = [name for name, step in plan.steps.items() if step.kind == "curve"]
            for case in range(count):
                self._measured = {}
                values = self.evaluate(case, rows=[*self._valued, *curves])
                for name, column in columns.items():
                    column.append(values[name])
                measurements.update({(name, case): m for name, m in self._measured.items()})
                unsure[case] = self._unsure(case, values)
        else:
            columns, _ = self._run(self._leaves(range(count)), self._valued, None, strict=True)
        entries = {
            name: tuple(as_entry(each, plan.steps[name]) for each in _spread(column, count))
            for name, column in columns.items()
        }
        return Result(plan, entries, measurements, unsure)

    def _rehearse(self) -> None:
        """Refuse before the first run whatever would be refused after it."""
        steps = self.plan.steps
        first = [
            name
            for name in steps
            if name in self._sampling and not self._late.intersection(steps[name].feeds_on)
        ]
        if first and self._rehearser:
            rehearsal = Evaluator(self.plan, self._rehearser, self._asker)
            for case in range(len(self.plan.budget.cases)):
                rehearsal.evaluate(case, rows=first, strict=False)

    def _unsure(
        self, case: int, values: Mapping[str, Any], settings: Iterable[str] = ()
    ) -> dict[str, list[Doubt]]:
        """Straight after evaluating one case, which gave these values."""
        rows = self.plan.budget.by_name
        typed = {*settings, *(name for name, row in rows.items() if row.typed(case) is not None)}
        return sampling_doubts(self.plan, values, typed, self._statistics)

    def judged(
        self, case: int, rows: Sequence[str], settings: Mapping[str, Any] | None = None
    ) -> tuple[dict[str, Any], dict[str, list[Doubt]]]:
        """These rows at one set of inputs, and the doubts of the verdicts among them."""
        plan, settings = self.plan, settings or {}
        verdicts = [
            name
            for name in rows
            if plan.steps[name].is_verdict and plan.steps[name].row.typed(case) is None
        ]
        if not verdicts:
            return self.evaluate(case, settings, rows), {}
        wanted = dict.fromkeys([*rows, *plan.premises])
        for name in plan.sampled.intersection([*verdicts, *plan.premises]):
            reads = (plan.steps[each].reads for each in plan.down_to_statistics(name))
            wanted |= {n: None for each in reads for n in each if plan.steps[n].has_value}
        values = self.evaluate(case, settings, list(wanted))
        unsure = self._unsure(case, values, settings)
        shared = premise_doubts(plan, values, unsure)
        doubts = {name: [*shared, *unsure.get(name, ())] for name in verdicts}
        return {name: values[name] for name in rows}, {n: d for n, d in doubts.items() if d}

    def check_static_rows(self) -> None:
        """Raise the faults, in every case, of the rows that need no simulation or integral."""
        plan = self.plan
        slow = plan.descendants(name for name, step in plan.steps.items() if step.needs_python)
        rows = [name for name in self._valued if name not in slow]
        self._run(self._leaves(range(len(plan.budget.cases))), rows, None, strict=True)

    def evaluate(
        self,
        case: int,
        settings: Mapping[str, Any] | None = None,
        rows: Sequence[str] | None = None,
        strict: bool = True,
    ) -> dict[str, Any]:
        """One case, with some rows set to numbers or to one-dimensional arrays of one length.

        Unless `strict`, every row is NaN at an element where the budget cannot be evaluated.
        """
        if case not in self._case_leaves:
            self._case_leaves[case] = self._leaves([case])
        settings, rows = settings or {}, rows or self._valued
        leaves = self._case_leaves[case] | dict(settings)
        arrays = {name: each for name, each in settings.items() if isinstance(each, np.ndarray)}
        if not arrays:
            values, failed = self._run(leaves, rows, case, strict)
            return dict.fromkeys(values, math.nan) if np.any(failed) else values
        size = len(next(iter(arrays.values())))
        columns: dict[str, Any] = {}
        for part in self._parts(size, rows, arrays):
            leaves.update({name: each[part] for name, each in arrays.items()})
            values, failed = self._run(leaves, rows, case, strict)
            for name, value in values.items():
                if not strict and self.plan.steps[name].kind != "text":
                    value = np.where(failed, np.nan, value)
                if isinstance(part, int):
                    value = np.ravel(value)[0]
                if name in arrays and strict:
                    columns[name] = arrays[name]
                elif np.ndim(value) or isinstance(part, int) or not strict:
                    if name not in columns:
                        is_text = self.plan.steps[name].kind == "text"
                        columns[name] = np.empty(size, object if is_text else float)
                    columns[name][part] = value
                else:
                    columns[name] = np.broadcast_to(value, size)
        return columns

    def steady_values(self, case: int, varied: str, rows: Sequence[str]) -> dict[str, Any]:
        """The computed rows that these read and that the varied one leaves alone, to set once."""
        steps, moving = self.plan.steps, self.plan.descendants([varied])
        read = {each for name in moving & self.plan.ancestors(rows) for each in steps[name].reads}
        steady = [n for n in self._valued if n in read - moving and steps[n].node]
        values = self.evaluate(case, rows=steady) if steady else {}
        return {name: np.ravel(each)[0] for name, each in values.items()}

    def _parts(
        self, size: int, rows: Sequence[str], varied: Iterable[str]
    ) -> Sequence[int] | list[slice]:
        """A simulation runs for one set of inputs at a time, as does a changing set of members."""
        plan, block = self.plan, BLOCK
        if plan.clock or self._groups or self._asking:
            feeding = plan.ancestors(rows)
            if feeding & self._asking:
                return range(size)
            groups = feeding.intersection(self._groups)
            if plan.clock in feeding or len(groups) > 1 or groups & plan.descendants(varied):
                return range(size)
            for name in groups:  # the size of a list is known before it is evaluated
                listing = plan.steps[name].row.listing
                block = max(_BLOCK_WITH_MEMBERS, BLOCK // len(listing.lines) if listing else 0)
        return [slice(start, start + block) for start in range(0, size, block)]

    def _leaves(self, cases: Sequence[int]) -> Leaves:
        leaves = {}
        for name, step in self.plan.steps.items():
            entries = [step.row.value(case) for case in cases]
            if any(entry is not None for entry in entries):
                # A row that is overridden in some cases only is marked with a question mark.
                leaves[name + ("?" if None in entries else "")] = as_leaf(entries, step.kind)
        return leaves

    def _run(
        self, leaves: Leaves, rows: Sequence[str], case: int | None, strict: bool
    ) -> tuple[dict[str, Any], Any]:
        key = (frozenset(leaves), frozenset(rows))
        if key not in self._programs:
            nodes: dict[Node, Node] = {}
            needed = sorted(self._needed(rows, leaves), key=self._late.__contains__)
            for name in needed:
                nodes[reference(name)] = substitute(self._node(name, leaves, needed), nodes)
            self._programs[key] = Program([nodes[reference(name)] for name in needed]), needed
        program, names = self._programs[key]
        try:
            outputs, failures = program.run(leaves)
        except LinkcalcError as error:
            model = error.model if isinstance(error, KernelError) else None
            users = {n for n in names for use in self.plan.steps[n].uses if use.model is model}
            nodes_by_row = zip(names, program.outputs, strict=True)
            culprit = next(
                (n for n, node in nodes_by_row if n in users and _raises(node, leaves)), None
            )
            with self.plan.budget.locating():
                raise error._at(row=culprit, case=self.plan.budget.cases[case or 0]) from None
        values = dict(zip(names, outputs, strict=True))
        if failures and strict:
            self._raise_failures(leaves, values, case)
        failed: Any = False
        for failure in failures:
            failed = failed | _by_element(failure.where)
        return {name: values[name] for name in rows}, failed

    def _needed(self, rows: Sequence[str], leaves: Leaves) -> list[str]:
        """The rows asked for and those that feed them, in order."""
        steps, needed = self.plan.steps, set(rows)
        # A row with no single value is worked out here only for a row that has one.
        read: set[str] = set()
        for name, step in reversed(steps.items()):
            if name in needed and name not in leaves:
                needed.update(step.feeds_on)
                if not step.varies or name in read:
                    read.update(step.reads)
        return [
            name
            for name, step in steps.items()
            if name in needed
            and (step.has_value or step.kind == "curve" or name in leaves or name in read)
        ]

    def _node(self, name: str, leaves: Leaves, together: Sequence[str] = ()) -> Node:
        step = self.plan.steps[name]
        if name in leaves:
            return reference(name)
        node = step.node
        assert node
        if self.plan.clock and step.needs_python:
            statistics = [each for each in descend([node]) if each.operation == "statistic"]
            node = substitute(
                node, {each: self._sampled(name, each, leaves, together) for each in statistics}
            )
        if step.questions:
            given = [each for each in step.feeds_on if each in leaves]
            asked = {
                each: make(
                    "python",
                    *map(reference, given),
                    *each.arguments,
                    detail=partial(self._ask, name, each.detail, given),
                )
                for each in descend([node])
                if each.operation == "question"
            }
            node = substitute(node, asked)
        if name + "?" not in leaves:
            return node
        typed = reference(name + "?")
        if step.kind == "text":
            return make("if", make("same_text", typed, constant("")), node, typed)
        return make("if", make("exists", typed), typed, node)

    def _ask(self, name: str, question: Question, given: list[str], *arguments: Any) -> Any:
        assert self._asker
        fixed = [float(each) for each in arguments[len(given) :]]
        if not all(map(math.isfinite, fixed)):  # a failure further up, which is reported there
            return np.float64("nan")
        inner = Evaluator(self.plan, self._sampler, self._asker)
        inner._case_leaves[0] = dict(zip(given, arguments, strict=False))
        try:
            with np.errstate(all="ignore"):
                self._measured[name] = answer = self._asker(inner, question, fixed)
        except LinkcalcError as error:
            raise error_at(error.cause, row=name) from None
        self.doubts.update(dict.fromkeys(f"{name}: {each}" for each in answer.warnings))
        return np.float64(answer.value)

    def _sampled(self, name: str, statistic: Node, leaves: Leaves, together: Sequence[str]) -> Node:
        steps = self.plan.steps
        others = [each for each in together if each in self._sampling and each not in leaves]
        theirs = self._needed([row for each in others for row in steps[each].feeds_on], leaves)
        needed = self._needed(steps[name].feeds_on, leaves)
        needed += [each for each in theirs if each not in self._late and each not in needed]
        inputs = [each for each in needed if not steps[each].varies or each in leaves]
        measure = partial(self._measure, name, statistic, inputs, others)
        return make("python", *map(reference, inputs), *statistic.arguments, detail=measure)

    def _measure(
        self, name: str, statistic: Node, inputs: list[str], others: list[str], *arguments: Any
    ) -> Any:
        fixed = [float(each) for each in arguments[len(inputs) :]]
        scalars = dict(zip(inputs, arguments, strict=False))
        unusable = [
            value
            for row, value in scalars.items()
            if self.plan.steps[row].kind == "number" and not self.plan.steps[row].optional
        ]
        # Only a failure further up leaves these without a value, and it is reported there.
        if not all(map(math.isfinite, [*fixed, *unusable])):
            self._statistics[statistic] = Measurement(math.nan, "")
            return np.float64("nan")
        assert self._sampler
        try:
            with np.errstate(all="ignore"):
                measurement = self._sampler(name, statistic.detail, fixed, scalars, others)
        except LinkcalcError as error:
            raise error._at(row=name) from None
        self.doubts.update(dict.fromkeys(f"{name}: {each}" for each in measurement.warnings))
        self._statistics[statistic] = measurement
        shown = self.plan.steps[name].node
        while shown and shown.operation in ("if", "require"):
            shown = shown.arguments[shown.operation == "if"]
        earlier = self._measured.get(name)
        if shown is statistic:
            self._measured[name] = measurement
        else:  # the row is more than this statistic, so the interval is not the row's
            warnings = dict.fromkeys(
                [*(earlier.warnings if earlier else ()), *measurement.warnings]
            )
            self._measured[name] = Measurement(
                measurement.value, measurement.run, warnings=tuple(warnings)
            )
        return np.float64(measurement.value)

    def _raise_failures(self, leaves: Leaves, values: Leaves, case: int | None) -> None:
        """Each row that fails in a case where the rows that feed it do not."""
        faults, spoilt = Faults(), dict[str, Any]()
        for name in values:
            above = (spoilt.get(each, False) for each in self.plan.steps[name].feeds_on)
            spoilt[name] = reduce(np.logical_or, above, np.False_)
            if np.all(spoilt[name]):
                continue
            _, failures = Program([self._node(name, leaves)]).run(leaves | values)
            for failure in failures:
                if np.any(fresh := _by_element(failure.where) & ~spoilt[name]):
                    index = int(np.argmax(fresh)) if case is None else case
                    faults.append(
                        error_at(failure.cause, row=name, case=self.plan.budget.cases[index])
                    )
                    break
            spoilt[name] = reduce(
                np.logical_or, (_by_element(each.where) for each in failures), spoilt[name]
            )
        with self.plan.budget.locating():
            faults.raise_if_any()


def _raises(node: Node, leaves: Leaves) -> bool:
    try:
        Program([node]).run(leaves)
    except KernelError:
        return True
    return False


def _by_element(where: Any) -> Any:
    """Whether any member fails."""
    return np.ravel(where.any(axis=tuple(range(where.ndim - 1)))) if np.ndim(where) > 1 else where


def _spread(column: Any, count: int) -> Any:
    if isinstance(column, list):
        return column
    return column.tolist() if np.ndim(column) else [column] * count
