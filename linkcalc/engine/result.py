"""What evaluating a budget gives."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from linkcalc.engine.budget import UNDECIDED, WARNING, Budget, Entry, warning
from linkcalc.engine.checking.checker import ModelUse
from linkcalc.engine.evaluating.idle import Usage
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.evaluating.verdicts import Doubt, premise_doubts
from linkcalc.engine.measurement import Curve, Measurement
from linkcalc.engine.nodes import Node, constant, descend, reference, substitute
from linkcalc.engine.operations import Table
from linkcalc.engine.plan import Plan, Step
from linkcalc.errors import listed
from linkcalc.traversal import reached


def _rows_in(root: Node, options: dict[Node, Node]) -> set[str]:
    found = set()
    for node in descend([substitute(root, options)]):
        if node.operation == "statistic":
            for part in (node.detail.subject, node.detail.when, node.detail.mask):
                found |= _rows_in(part, options)
        elif node.operation == "row":
            found.add(node.detail)
        elif isinstance(node.detail, Table):
            found.add(node.detail.name)
    return found


def as_entry(value: Any, step: Step) -> Entry:
    if step.kind == "text":
        return str(value)
    if math.isnan(value):
        return None
    return bool(value) if step.kind == "flag" else float(value) + 0.0


@dataclass(frozen=True, eq=False)
class Result:
    plan: Plan
    values: Mapping[str, tuple[Entry, ...]]  # rows that have a single value, by case
    measurements: Mapping[tuple[str, int], Measurement] = field(default_factory=dict)
    # By case, the verdicts and premises that their statistics cannot settle.
    unsure: Mapping[int, Mapping[str, list[Doubt]]] = field(default_factory=dict)

    @property
    def budget(self) -> Budget:
        return self.plan.budget

    def value(self, name: str, case: int) -> Entry:
        return self.values[name][case] if name in self.values else self.budget.row(name).typed(case)

    def status(self, name: str, case: int) -> str:
        """'input', 'computed', 'override' or 'assumed'."""
        step = self.plan.steps[name]
        typed = step.row.typed(case) is not None
        if step.row.is_input or (step.is_default and typed):
            return "input"
        if typed:
            return "override"
        return "assumed" if step.is_default else "computed"

    def case_doubts(self, case: int) -> list[Doubt]:
        """Those that come from the premises."""
        values = {name: self.values[name][case] for name in self.plan.premises}
        return premise_doubts(self.plan, values, self.unsure.get(case, {}))

    def doubts(self, name: str, case: int) -> list[Doubt]:
        """Why a verdict is undecided. One that is typed over stands as it was typed."""
        step, own = self.plan.steps[name], self.unsure.get(case, {}).get(name, [])
        if not step.is_verdict or step.row.typed(case) is not None:
            return own  # a premise may have some
        return [*self.case_doubts(case), *own]

    def undecided(self, name: str, case: int) -> list[str]:
        return [each.reason for each in self.doubts(name, case)]

    def undecided_notes(self, named_cases: Mapping[int, str] | None = None) -> list[str]:
        """Each reason once, with those that it concerns of these cases, or of all."""
        named_cases = named_cases or dict(enumerate(self.budget.cases))
        cases_by_text: dict[tuple[str, str], list[str]] = {}
        for index, case in named_cases.items():
            found = [("", each) for each in self.case_doubts(index)]
            for name, doubts in self.unsure.get(index, {}).items():
                if (step := self.plan.steps[name]).is_verdict:
                    found += [(f' for "{step.row.title}"', each) for each in doubts]
            for subject, doubt in found:
                cases_by_text.setdefault((subject, doubt.reason), []).append(case)
        word = UNDECIDED if self.plan.verdicts else WARNING
        notes = []
        for (subject, reason), cases in cases_by_text.items():
            where = self.case_list(cases) if len(cases) < len(named_cases) else ""
            notes.append(f"{word}{subject}{where}: {reason}")
        return notes

    @cached_property
    def usage(self) -> Usage:
        return Usage(self.plan)

    @cached_property
    def idle(self) -> dict[str, list[int]]:
        """The cases in which a row feeds no result, for each row that has any."""
        steps = self.plan.steps
        leaves = {name: as_leaf(list(each), steps[name].kind) for name, each in self.values.items()}
        return self.usage.idle_cases(leaves)

    def is_idle(self, name: str, case: int | None = None) -> bool:
        """In one case, or else in all."""
        cases = self.idle.get(name, [])
        return len(cases) == len(self.budget.cases) if case is None else case in cases

    def cases_with(self, name: str, status: str) -> list[str]:
        cases = self.budget.cases
        return [case for index, case in enumerate(cases) if self.status(name, index) == status]

    def curves(self, name: str) -> dict[str, Curve]:
        found = {case: self.measurements.get((name, i)) for i, case in enumerate(self.budget.cases)}
        return {case: each.curve for case, each in found.items() if each and each.curve}

    def curve_unit(self, name: str) -> str:
        """The unit of the row that a curve is drawn from."""
        steps = self.plan.steps
        return steps[steps[name].feeds_on[0]].row.unit

    def runs(self) -> list[str]:
        return list(dict.fromkeys(each.run for each in self.measurements.values() if each.run))

    def uses(self, case: int, rows: Collection[str] | None = None) -> list[ModelUse]:
        """The models that a case's numbers rest on, without those of options not chosen."""
        using = self.plan.using_models
        return [
            self._as_cited(use, case)
            for name in sorted(
                using if rows is None else using.keys() & rows, key=using.__getitem__
            )
            if (step := self.plan.steps[name]).row.typed(case) is None
            and (not step.has_value or self.values[name][case] is not None)
            for use in step.uses
            if use.option is None
            or str(self.value(use.option[0], case)).casefold() == use.option[1].casefold()
        ]

    def _as_cited(self, use: ModelUse, case: int) -> ModelUse:
        """A table of several sources answers only for the entry that the case reads."""
        entry = use.arguments[0] if use.model.cites else None
        if not use.model.cites or not entry or entry.axes or entry.node.timed:
            return use
        if entry.node.operation != "row" and not entry.node.is_constant:
            return use
        source, unverified = use.model.cites(self.of_node(entry.node, case))
        return replace(use, model=replace(use.model, source=source, unverified=unverified))

    def resting_on(self, rows: Iterable[str], case: int) -> set[str]:
        """These rows and those that feed them, without the rows of options not chosen."""
        steps = self.plan.steps
        options = {
            reference(name): constant(values[case])
            for name, values in self.values.items()
            if steps[name].kind != "number" and steps[name].row.is_input
        }
        chosen = {each.detail for each in options}

        def feeding(name: str) -> list[str]:
            step = steps[name]
            if not step.node or step.row.typed(case) is not None:
                return []
            idle = _rows_in(step.node, {}) - _rows_in(step.node, dict(options))
            return [each for each in step.feeds_on if each not in idle - chosen]

        return reached(rows, feeding)

    def leaves(self, case: int) -> dict[str, Any]:
        """A case's values, for a Program over the rows."""
        if case not in self._leaves:
            steps, values = self.plan.steps, self.values.items()
            self._leaves[case] = {n: as_leaf([each[case]], steps[n].kind) for n, each in values}
        return self._leaves[case]

    @cached_property
    def _leaves(self) -> dict[int, dict[str, Any]]:
        return {}

    def of_node(self, node: Node, case: int) -> Any:
        """The value of a piece of a formula."""
        return Program([node]).run(self.leaves(case))[0][0]

    def unverified(self, in_labels: bool = False) -> list[str]:
        """A sentence for each unconfirmed model or criterion that the numbers rest on."""
        names_by_reason: dict[str, dict[str, None]] = {}
        for case in range(len(self.budget.cases)):
            for row in self.plan.using_models if in_labels else [None]:
                for use in self.uses(case, [row] if row else None):
                    if self.plan.doubts(use.model):
                        name = self._called(row, True) if row else use.model.name
                        names_by_reason.setdefault(use.model.unverified, {})[name] = None
        return [
            f"Unverified: {'; '.join(names)}. {reason}" for reason, names in names_by_reason.items()
        ]

    def warnings(self, rows: Collection[str], in_labels: bool = False) -> list[str]:
        cases_by_text: dict[tuple[str, str], list[str]] = {}
        for (name, case), measurement in self.measurements.items():
            for text in measurement.warnings if name in rows else ():
                cases_by_text.setdefault((name, text), []).append(self.budget.cases[case])
        # What is said of the run itself, such as a satellite's decay, comes with each statistic.
        rows_by_text: dict[tuple[str, str], list[str]] = {}
        for (name, text), cases in cases_by_text.items():
            rows_by_text.setdefault((self.case_list(cases), text), []).append(
                self._called(name, in_labels)
            )
        return [
            f"{', '.join(names)}{cases}: {text}" for (cases, text), names in rows_by_text.items()
        ]

    @cached_property
    def slips(self) -> dict[str, list[str]]:
        """The warnings about each row that has any."""
        found: dict[str, list[str]] = {}
        for name, row in self.budget.by_name.items():
            for slip in self.plan.steps[name].slips:
                cases = range(len(self.budget.cases)) if slip.when else [0]
                if any(
                    not slip.when or (row.typed(case) is None and self.of_node(slip.when, case))
                    for case in cases
                ):
                    found.setdefault(name, []).append(slip.text)
        return found

    @cached_property
    def warned(self) -> dict[str, list[str]]:
        """Each row's warnings in brief: its slips, and those of its statistic in any case."""
        found = {name: list(self.slips.get(name, ())) for name in self.budget.by_name}
        for (name, _), measurement in self.measurements.items():
            found[name] += measurement.brief_warnings
        return {name: list(dict.fromkeys(texts)) for name, texts in found.items() if texts}

    def _called(self, name: str, in_labels: bool) -> str:
        return f'"{self.budget.by_name[name].title}"' if in_labels else name

    def unfollowed(self) -> list[str]:
        """A blank input follows the first case. A blank default does not, which may surprise."""
        notes = []
        for name, row in self.budget.by_name.items():
            others = range(1, len(self.budget.cases))
            if self.plan.steps[name].is_default and row.typed(0) is not None:
                blank = [
                    at for at in others if row.typed(at) is None and not self.is_idle(name, at)
                ]
                if cases := [
                    self.budget.cases[at] for at in blank if self.value(name, at) != row.typed(0)
                ]:
                    notes.append(
                        f'"{row.title}" is typed in the first case, but keeps its default in '
                        f"{listed(cases, 6)}. A default does not follow the first case: "
                        "type it there too."
                    )
        return notes

    def slip_notes(self) -> list[str]:
        return [warning(name, text) for name, texts in self.slips.items() for text in texts]

    def case_list(self, cases: list[str]) -> str:
        """' (Rain; Snow)', or nothing where every case is meant."""
        if len(cases) == len(self.budget.cases):
            return ""
        more = f"; and {len(cases) - 6} more" if len(cases) > 8 else ""
        return f" ({'; '.join(cases[:6] if more else cases)}{more})"

    def marked(self, status: str, in_labels: bool = False) -> list[str]:
        """The rows with this status, each with its cases."""
        found = {
            name: self.cases_with(name, status)
            for name, row in self.budget.by_name.items()
            if row.formula and (row.values or self.plan.steps[name].is_default)
        }
        return [
            self._called(name, in_labels) + self.case_list(cases)
            for name, cases in found.items()
            if cases
        ]

    def notes(self, rows: Sequence[str] = (), in_labels: bool = False) -> list[str]:
        """If `rows` are named, the warnings of statistics that do not feed them are left out."""
        notes = [*self.undecided_notes(), *self.slip_notes()]
        notes += [*self.budget.origin.notes, *self.plan.notes, *self.unfollowed()]
        if overrides := self.marked("override", in_labels):
            notes.append(f"Override, used in place of the formula: {', '.join(overrides)}.")
        if assumed := self.marked("assumed", in_labels):
            notes.append(f"Assumed defaults: {', '.join(assumed)}.")
        return list(
            dict.fromkeys(
                [
                    *notes,
                    *self.unverified(in_labels),
                    *self.warnings(self.plan.ancestors(rows or self.plan.steps), in_labels),
                ]
            )
        )


def as_leaf(entries: list[Entry], kind: str) -> Any:
    """Entries as numpy values. A blank is NaN or empty text; equal entries share one scalar."""
    if kind == "text":
        array = np.array([entry or "" for entry in entries])
    else:
        array = np.array([math.nan if entry is None else entry for entry in entries], dtype=float)
    return array[0] if len(set(entries)) == 1 else array
