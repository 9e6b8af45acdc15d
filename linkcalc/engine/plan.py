"""Check a whole budget once: the order of its rows, their units, and how to compute each."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from linkcalc.engine.budget import Budget, Row, kind_of
from linkcalc.engine.checking.advice import in_unit_or_advised
from linkcalc.engine.checking.algebra import Term, expect, ordinary
from linkcalc.engine.checking.builtins import settled
from linkcalc.engine.checking.calls import within
from linkcalc.engine.checking.checker import Checker, ModelUse, RestsOnFaultError
from linkcalc.engine.checking.lists import assumed_unit, column_term, list_term
from linkcalc.engine.checking.lookups import table_term
from linkcalc.engine.checking.questions import Question
from linkcalc.engine.checking.slips import FormulaSlips, Slip, row_slips
from linkcalc.engine.checking.statistics import STATISTICS
from linkcalc.engine.nodes import NONE, Node, Requirement, descend, make, reference
from linkcalc.engine.operations import Table
from linkcalc.errors import Faults, LinkcalcError, error_at, listed
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, names_in, walk
from linkcalc.models.declaration import Model
from linkcalc.traversal import reached
from linkcalc.units.limits import Limits, parse_limits
from linkcalc.units.spelling import parse_unit, reading_note
from linkcalc.units.unit import PLAIN, Unit


@dataclass(frozen=True)
class Step:
    """One checked row."""

    row: Row
    kind: str  # number, flag, text, table, place, clock or curve
    unit: Unit
    node: Node | None  # None for an input or a table
    feeds_on: tuple[str, ...] = ()
    varies: bool = False  # with time or member, or is a place, so that it has no single value
    reads: tuple[str, ...] = ()  # those of its rows that are not just sampled by a statistic
    slips: tuple[Slip, ...] = ()
    optional: bool = False  # may be none
    needs_python: bool = False
    is_default: bool = False  # its formula is assume(...)
    uses: tuple[ModelUse, ...] = ()
    stand_in: Node | None = None  # see meanwhile()
    questions: tuple[Question, ...] = ()

    @property
    def has_value(self) -> bool:
        return not self.varies and self.kind in ("number", "flag", "text")

    @property
    def is_premise(self) -> bool:
        return self.row.is_premise

    @property
    def is_verdict(self) -> bool:
        """A computed condition that is shown as PASS or FAIL."""
        is_condition = self.kind == "flag" and bool(self.node) and not self.varies
        return is_condition and self.row.unit.strip().casefold() in ("", "verdict")


class _RowUnitError(LinkcalcError):
    """The formula is sound, but gives another unit than its row has."""


class Plan:
    """`steps` holds every named row, each after those that it uses."""

    def __init__(self, budget: Budget, faults: Faults | None = None) -> None:
        """With `faults`, they are gathered there, and the rows that they spoil are left out."""
        self.budget = budget
        self.steps: dict[str, Step] = {}
        self.notes: list[str] = []
        self.clock: str | None = None
        self._terms: dict[str, Term] = {}
        self._limits = dict.fromkeys(budget.by_name, Limits())
        self._labels = {name: row.label for name, row in budget.by_name.items()}
        self._groups = 0
        self._faults = Faults() if faults is None else faults
        with budget.locating():
            budget.validate(self._faults)
            self._check_rows()
            if faults is None:
                self._faults.raise_if_any()
        self.notes += [*self._idle_rows(), *self._steps_in_tables()]

    def _gathering(self, name: str) -> AbstractContextManager[None]:
        # A formula is shared by all cases, so its fault shows in the first.
        return self._faults.gathering(row=name, case=self.budget.cases[0])

    def _check_rows(self) -> None:
        rows = self.budget.by_name
        for name, row in rows.items():
            with self._gathering(name):
                self._limits[name] = parse_limits(row.limits)
        feeds = self._dependencies()
        order = self._ordered(feeds)
        for name in order:
            if name in feeds:
                with self._gathering(name), suppress(RestsOnFaultError):
                    self._add(rows[name], feeds[name])
        for name in (n for n, step in self.steps.items() if step.is_premise):
            with self._gathering(name):
                self._check_premise(name)
        spoilt = {each.row for each in self._faults}
        for name in order if spoilt else ():
            if name in spoilt or not all(each in self.steps for each in feeds.get(name, ())):
                self.steps.pop(name, None)

    def _check_premise(self, name: str) -> None:
        if self.steps[name].varies:
            raise LinkcalcError(
                "a premise needs one answer for a case, and this varies with time or member. "
                "Combine it first, as percent_of_time() and any_over() do."
            )
        if verdicts := sorted(n for n in self.ancestors([name]) if self.steps[n].is_verdict):
            raise LinkcalcError(
                f"a premise cannot rest on the verdict '{verdicts[0]}', which rests on it in "
                "turn. Give that row the unit yes/no."
            )

    @cached_property
    def premises(self) -> list[str]:
        return [n for n in self.budget.by_name if n in self.steps and self.steps[n].is_premise]

    @cached_property
    def verdicts(self) -> list[str]:
        return [n for n in self.budget.by_name if n in self.steps and self.steps[n].is_verdict]

    @cached_property
    def using_models(self) -> dict[str, int]:
        """The rows that use a model, each with its place in the order of the steps."""
        return {name: at for at, (name, step) in enumerate(self.steps.items()) if step.uses}

    @cached_property
    def sampled(self) -> set[str]:
        """The rows whose own value moves with a statistic's."""
        found: set[str] = set()
        for name, step in self.steps.items() if self.clock else ():
            is_statistic = self.clock in step.feeds_on and step.needs_python
            if not step.questions and (is_statistic or found.intersection(step.reads)):
                found.add(name)
        return found

    def down_to_statistics(self, name: str, typed: Collection[str] = ()) -> list[str]:
        """In order, the rows to work out again if the statistics under this one were others."""
        found = {name}
        for each, step in reversed(self.steps.items()):
            if each in found:
                moving = (n for n in step.reads if n in self.sampled or self.steps[n].varies)
                found.update(n for n in moving if n not in typed)
        return [each for each in self.steps if each in found]

    def _idle_rows(self) -> Iterator[str]:
        steps = self.steps.values()
        used = {name for step in steps for name in step.feeds_on}
        idle = [step for step in steps if step.row.name not in used]
        if used and (
            names := [step.row.name for step in idle if not step.node or step.kind == "clock"]
        ):
            yield f"Not used by any formula, and so in no result: {', '.join(names[:20])}."
        if names := [
            step.row.name
            for step in idle
            if step.varies and step.kind != "clock" and not step.row.column_of
        ]:
            yield (
                f"Not shown, having no single value, and in no result: {', '.join(names[:20])}. "
                "Take a statistic over time, or combine the members with total_over()."
            )

    def _steps_in_tables(self) -> Iterator[str]:
        """A mask has them on purpose. In another table, one may be a slip."""
        for name, step in self.steps.items():
            points = pairwise(step.row.points)
            if twice := [f"{x:g}" for (x, _), (following, _) in points if x == following]:
                yield (
                    f"{name}: two points at {listed(twice, 5)} make a vertical step. At the step "
                    "itself, the second counts."
                )

    @cached_property
    def _confirmed(self) -> set[str]:
        return {use.model.name for s in self.steps.values() if s.row.checked for use in s.uses}

    def with_budget(self, budget: Budget) -> Plan:
        """For a budget that differs only in its origin, such as by a further note."""
        plan = copy(self)
        plan.budget = budget
        return plan

    def doubts(self, model: Model) -> bool:
        """Whether a model is unverified, and the user has not checked it either."""
        return bool(model.unverified) and model.name not in self._confirmed

    def term(self, expression: Expression) -> Term:
        """Check a piece of a formula against this budget's rows."""
        return Checker(self._terms, self._limits).term(expression)

    def ancestors(self, names: Iterable[str]) -> set[str]:
        """These rows and every row that feeds them."""
        steps = self.steps  # a faulty row has none
        found = reached(names, lambda name: steps[name].feeds_on if name in steps else ())
        return found & steps.keys()

    def descendants(self, names: Iterable[str]) -> set[str]:
        found = set(names)
        for name, step in self.steps.items():
            if found.intersection(step.feeds_on):
                found.add(name)
        return found

    def held_still(self, varied: Collection[str], results: Iterable[str]) -> list[str]:
        """Warnings of the user's Excel formulas that should move with these rows, and cannot."""
        if not (reads := self.budget.origin.excel_reads):
            return []
        moving, feeding = self.descendants(varied), self.ancestors(results)
        return [
            f"{name} holds an Excel formula of yours, which reads {read} and does not follow it "
            "here. Write it under Formula, with row names."
            for name, read in sorted(reads)
            if name in feeding and name not in varied and read in moving
        ]

    def _dependencies(self) -> dict[str, list[str]]:
        """The rows that each uses. One whose formula cannot be read is left out."""
        feeds: dict[str, list[str]] = {}
        sampled = []
        for name, row in self.budget.by_name.items():
            if not row.formula or row.table_unit is not None:
                feeds[name] = []
                continue
            with self._gathering(name):
                expression = parse(row.formula).expression
                called = {each.function for each in walk(expression) if isinstance(each, Call)}
                if "clock" in called:
                    if self.clock:
                        raise LinkcalcError(f"a budget has one clock: '{self.clock}'.")
                    self.clock = name
                elif called & STATISTICS:
                    sampled.append(name)
                feeds[name] = [each for each in names_in(expression) if each in self._limits]
        unread = (row for name, row in self.budget.by_name.items() if name not in feeds)
        clock = self.clock or next((row.name for row in unread if "clock" in row.formula), None)
        if sampled and not clock:
            cause = (
                "a statistic needs the times to run over. Add a row whose formula is "
                "clock(duration, step)."
            )
            self._faults.append(error_at(cause, row=sampled[0], case=self.budget.cases[0]))
        for name in sampled:
            if clock:
                feeds[name].append(clock)
            else:
                del feeds[name]
        return feeds

    def _ordered(self, feeds: dict[str, list[str]]) -> list[str]:
        """Rows in a cycle are reported, and dropped from `feeds`."""
        while True:
            try:
                return list(TopologicalSorter(feeds).static_order())
            except CycleError as error:
                chain = error.args[1][::-1]
            shown = chain if len(chain) < 20 else [*chain[:9], "...", *chain[-9:]]
            cause = (
                f"circular reference (a cycle): {' -> '.join(shown)}. "
                "Make one of these rows an input."
            )
            self._faults.append(error_at(cause, row=chain[0], case=self.budget.cases[0]))
            for name in chain[1:]:
                del feeds[name]

    def _add(self, row: Row, feeds_on: list[str]) -> None:
        kind = "text" if self._limits[row.name].choices else kind_of(row.unit)
        unit = parse_unit(row.unit) if kind == "number" else PLAIN
        if note := reading_note(row.unit):
            self.notes.append(f"{row.name}: {note}")
        step, term = Step(row, kind, unit, None, slips=tuple(row_slips(row))), Term(NONE)
        if row.table_unit is not None:
            if any(each.row == row.name for each in self._faults):
                raise RestsOnFaultError
            table = Table(row.name, row.points, row.unit)
            self._terms[row.name] = table_term(table, row.table_unit, unit)
            self.steps[row.name] = replace(step, kind="table")
            return
        if row.formula:
            step, term = self._checked(step)
        elif kind not in ("number", "flag", "text"):
            raise LinkcalcError(f"a {kind} needs a formula.")
        cell = reference(row.name)
        needs = (make("exists", cell),) if step.optional else ()
        self._terms[row.name] = replace(
            ordinary(cell, unit),
            kind=step.kind,
            axes=term.axes,
            needs=needs,
            is_difference=term.is_difference,
        )
        if step.questions:  # the answer rests on all of them, even where the present values agree
            above = self.ancestors(each for each in feeds_on if each in self.steps)
            feeds_on = list(dict.fromkeys([*feeds_on, *(n for n in self.steps if n in above)]))
        self.steps[row.name] = replace(step, feeds_on=tuple(feeds_on))

    def _in_range(self, term: Term, row: Row) -> Term:
        limits = self._limits[row.name]
        if term.kind != ("text" if limits.choices else "number"):
            return term
        outside = Requirement(f"{{value}} is out of range. It must be {limits.describe(row.unit)}.")
        test = within(limits, term.node, row.unit)
        return replace(term, node=make("require", term.node, test, term.node, detail=outside))

    def _in_own_unit(self, step: Step, checker: Checker, term: Term) -> Term:
        kind = step.kind if step.row.unit.strip() and term.kind != "curve" else term.kind
        if step.unit.offset:
            raise LinkcalcError("a result cannot be in °C, as it may be a difference. Use K.")
        if term.kind == "table":
            raise LinkcalcError("this is a lookup table. Read it with interpolate(table, x).")
        if kind != "number":
            return expect(term, kind)
        try:
            return replace(term, node=in_unit_or_advised(term, step.unit, checker.term_of))
        except LinkcalcError as error:
            unit = f"'{step.row.unit}'" if step.row.unit else "blank"
            raise _RowUnitError(
                f"the formula does not fit the row's unit, {unit}: {error.cause}"
            ) from None

    def _fitted(self, step: Step, checker: Checker) -> Term:
        try:
            if step.row.is_list:
                return list_term(step.row)
            if step.row.column_of:
                if step.row.column_of in self._limits.keys() - self._terms.keys():
                    raise RestsOnFaultError
                return self._in_own_unit(step, checker, column_term(step.row, self.budget.by_name))
            return checker.fitted(step.row.formula, partial(self._in_own_unit, step, checker))
        except (LinkcalcError, RestsOnFaultError) as error:
            # The rows after it can still be checked, unless it is its unit that may be wrong.
            is_declared = step.row.unit.strip() and step.kind in ("number", "flag")
            if is_declared and not isinstance(error, _RowUnitError):
                declared = ordinary(reference(step.row.name), step.unit)
                self._terms[step.row.name] = replace(declared, kind=step.kind)
            raise

    def _checked(self, step: Step) -> tuple[Step, Term]:
        row, checker = step.row, Checker(self._terms, self._limits, self._labels)
        term = self._fitted(step, checker)
        self.notes += [f"{row.name}: {note}" for note in checker.notes]
        if row.column_of and (note := assumed_unit(row, self.budget.by_name)):
            self.notes.append(f"{row.name}: {note}")
        node = settled(self._in_range(term, row))
        if node.operation == "members":
            node = make("members", *node.arguments, detail=self._groups)
            term = replace(term, axes=frozenset({row.name}))
            self._groups += 1
        inner = list(descend([node]))
        if any(each.operation == "members" and each.detail is None for each in inner):
            raise LinkcalcError("members() must be the whole formula of a row of its own.")
        if term.axes and any(each.operation in ("statistic", "question") for each in inner):
            raise LinkcalcError("give the statistic a row of its own, and use that row here.")
        if term.kind == "text" and term.needs:
            raise LinkcalcError("text cannot depend on a value that may be none. Use exists().")
        expression = parse(row.formula).expression
        reads = tuple(each.detail for each in inner if each.operation == "row")
        return replace(
            step,
            kind=term.kind,
            node=node,
            varies=bool(term.axes) or term.kind == "place",
            reads=reads,
            questions=tuple(each.detail for each in inner if each.operation == "question"),
            slips=(
                *step.slips,
                *(FormulaSlips(row, self.budget.by_name, checker) if checker.has_checked else ()),
            ),
            optional=bool(term.needs),
            needs_python=any(
                each.operation in ("statistic", "single", "question")
                or (each.operation == "kernel" and not each.detail.excel)
                for each in inner
            ),
            is_default=isinstance(expression, Call) and expression.function == "assume",
            uses=tuple(checker.uses),
            stand_in=settled(term.stand_in) if term.stand_in else None,
        ), term
