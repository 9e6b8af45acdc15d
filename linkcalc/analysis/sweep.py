"""Evaluate a budget over lists and ranges of its inputs."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from linkcalc.analysis.swept_verdicts import mark_undecided
from linkcalc.engine.budget import UNDECIDED, read_entry, warning
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.evaluating.idle import ALWAYS, Usage
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import descend
from linkcalc.engine.plan import Plan, Step
from linkcalc.engine.row_text import flag_words, with_unit
from linkcalc.errors import LinkcalcError, counted, located, quoted
from linkcalc.units.limits import parse_limits
from linkcalc.units.numbers import split_number
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DEGREE, SECOND, Unit, convert
from linkcalc.units.values import difference_from_text, number_from_text, number_in, pint_parts

MAX_VALUES = 20_000_000
MAX_SIMULATIONS = 2_000
DEFAULT_POINTS = 21
_BLOCK = 131_072
_RANGE = re.compile(
    r"(?P<low>.+?)(?:\s+to\s+|\.\.)(?P<high>.+?)"
    r"(?:\s+step\s+(?P<step>.+?)|\s+points\s+(?P<points>\d{1,9}))?(?P<log>\s+log)?",
    re.IGNORECASE,
)
HOW_TO_WRITE = "Write a list (1, 10, 100) or a range (0 to 90 step 5; 1 to 1000 points 31 log)."


def _range(match: re.Match[str], unit: Unit) -> Any:
    """A unit after the upper end serves for the whole range, as in '1 to 10 GHz'."""
    high = split_number(match["high"])
    shared = high.unit if high and ":" not in high.unit else ""
    scale = parse_unit(shared) if shared else unit
    first, last = (number_from_text(match[end], scale) for end in ("low", "high"))
    count = int(match["points"] or DEFAULT_POINTS)
    if match["step"]:
        step = abs(difference_from_text(match["step"], scale))
        if match["log"] or not step:
            raise LinkcalcError(
                f"a step must be above zero, and a log range takes points. {HOW_TO_WRITE}"
            )
        count = math.floor(min(abs(last - first) / step + 1e-9, MAX_VALUES)) + 1
        last = first + math.copysign(step, last - first) * (count - 1)
    if not 1 <= count <= MAX_VALUES:
        raise LinkcalcError(f"a range needs from 1 to {MAX_VALUES} points.")
    if match["log"] and (min(first, last) <= 0 or scale.level):
        raise LinkcalcError("a log range needs two linear values above zero.")
    return _converted(
        (np.geomspace if match["log"] else np.linspace)(first, last, count), scale, unit
    )


def _converted(values: Any, source: Unit, target: Unit) -> Any:
    if source == target:
        return values
    number_in(f"{values.flat[0]!s} {source.symbol()}", target)  # refuses the wrong kind of unit
    return np.array([convert(each, source, target) for each in values.tolist()])


def values_for(step: Step, given: Any) -> Any:
    """An array in the row's unit, from a range or list in text, a sequence or a pint array."""
    row = step.row
    if step.varies or step.kind not in ("number", "text", "flag"):
        raise LinkcalcError("this row has no single value, so it cannot be varied.")
    if (
        isinstance(given, str)
        and step.kind == "number"
        and (match := _RANGE.fullmatch(given.strip()))
    ):
        values = _range(match, step.unit)
        ends = values[[0, -1]]
        if parse_limits(row.limits).whole and not match["step"] and (ends == ends.round()).all():
            values = np.array(list(dict.fromkeys(values.round().tolist())))
    elif hasattr(given, "magnitude"):
        magnitude, symbol = pint_parts(given)
        values = _converted(np.ravel(magnitude).astype(float), parse_unit(symbol), step.unit)
    elif isinstance(given, np.ndarray) and given.dtype.kind in "fiu" and step.kind == "number":
        values = given.astype(float, copy=False).ravel()
    else:
        values = _listed(step, given)
    if not values.size:
        raise LinkcalcError(f"no values are given. {HOW_TO_WRITE}")
    if step.kind == "number":
        limits = parse_limits(row.limits)
        suspects = values[~limits.admits(values)][:1] if limits.whole else []
        for each in (values.min(), values.max(), *suspects):
            read_entry(float(each), row.unit, row.limits)
    return values


def _listed(step: Step, given: Any) -> Any:
    row, items = step.row, given if np.iterable(given) else [given]
    if isinstance(given, str):
        if (
            step.kind == "number"
            and ";" not in given
            and re.search(r"(^|[ ,])(0,\d+|\d{1,3},000)\b", given)
            and ", " in given
        ):
            raise LinkcalcError(
                f"the commas in {quoted(given)} are ambiguous. Separate values with ;"
            )
        if (
            step.kind == "number"
            and given.count(":") > 1
            and step.unit.dimensions != SECOND.dimensions
        ):
            raise LinkcalcError(f"cannot read {quoted(given)}. {HOW_TO_WRITE}")
        items = [each.strip() for each in given.split(";" if ";" in given else ",") if each.strip()]
        numbers = [split_number(each) for each in items] if step.kind == "number" else []
        if (
            numbers
            and numbers[-1]
            and ":" not in items[-1]
            and not any(n and n.unit for n in numbers[:-1])
        ):
            items = [f"{each} {numbers[-1].unit}" for each in items[:-1]] + items[-1:]
    entries = [read_entry(each, row.unit, row.limits) for each in items]
    return np.array(entries, dtype=str if step.kind == "text" else float)


def default_rows(plan: Plan, varied: Sequence[str]) -> list[str]:
    """The margins that the varied rows feed, or else the last number that they do."""
    fed = plan.descendants(varied) - set(varied)
    steps = [plan.steps[name] for name in plan.budget.by_name if name in fed]
    numbers = [step.row for step in steps if step.has_value and step.kind == "number"]
    if not numbers:
        raise LinkcalcError(f"no number depends on {', '.join(varied)}. Vary a row that is used.")
    named = [
        row.name
        for row in numbers
        if row.name in ("margin", "exceeded_percent", "time_percent", "area_loss")
    ]
    return named or [row.name for row in numbers if row.is_margin] or [numbers[-1].name]


@dataclass(frozen=True)
class Sweep:
    plan: Plan
    axes: dict[str, Any]
    paired: bool  # the inputs move in step, instead of in every combination
    outputs: dict[str, Any]  # by row: an array of (case, *shape), NaN where there is no value
    notes: tuple[str, ...]
    undecided: dict[str, Any] = field(default_factory=dict)  # by verdict: true at such points

    def in_words(self) -> Sweep:
        """With each condition as the word that a table shows, or None."""
        outputs = dict(self.outputs)
        for name, values in self.outputs.items():
            if (step := self.plan.steps[name]).kind == "flag":
                words = np.where(values == 1, *flag_words(step.row.unit)).astype(object)
                words[np.isnan(values)] = None
                outputs[name] = np.where(self.undecided.get(name, False), UNDECIDED, words)
        return replace(self, outputs=outputs)

    @property
    def shape(self) -> tuple[int, ...]:
        sizes = tuple(len(each) for each in self.axes.values())
        return sizes[:1] if self.paired else sizes

    def heading(self, name: str) -> str:
        step = self.plan.steps[name]
        unit = step.row.unit if step.kind == "number" else ""
        return with_unit(step.row.title, unit)

    def is_log(self, name: str) -> bool:
        values = self.axes[name]
        if values.dtype.kind != "f" or len(values) < 3 or values.min() <= 0:
            return False
        ratios = values[1:] / values[:-1]
        even = np.allclose(ratios, ratios[0])
        if not even and (values == values.round()).all():  # as near as whole numbers come
            rising = np.sort(values)
            strays = abs(rising[1:] - rising[:-1] * rising[-1] / rising[-2])
            even = (strays <= 2 + 0.05 * rising[1:]).all() and np.ptp(np.diff(rising)) > 1
        return bool(values.max() >= 10 * values.min() and even)

    def lines(self, name: str, merged: bool = False) -> list[tuple[str, Any]]:
        """A row against the first input: a labelled line for each case and each other value."""
        cases, others = self.plan.budget.cases, [] if self.paired else list(self.axes)[1:]
        lines, values = [], self.outputs[name]
        if merged and all(
            np.array_equal(values[0], each, equal_nan=each.dtype.kind == "f") for each in values[1:]
        ):
            cases = cases[:1]  # one line serves them all
        for case, *indexes in np.ndindex(len(cases), *self.shape[1:]):
            parts = [cases[case]] if len(cases) > 1 else []
            for other, index in zip(others, indexes, strict=True):
                value, step = self.axes[other][index], self.plan.steps[other]
                shown = f"{value:.6g} {step.row.unit}" if step.kind == "number" else value
                parts.append(f"{other} = {shown}".strip())
            lines.append((", ".join(parts), values[case, :, *indexes]))
        return lines

    def named_lines(self) -> list[tuple[str, Any]]:
        """The lines of the rows that share a plot, each named as briefly as tells it apart."""
        rows, steps = self.alike(), self.plan.steps
        lines = [(row, *line) for row in rows for line in self.lines(row, merged=True)]
        return [
            (
                ": ".join(
                    filter(
                        None, [steps[row].row.title if len(rows) > 1 or not label else "", label]
                    )
                ),
                values,
            )
            for row, label, values in lines
        ]

    def shared_heading(self) -> str:
        first, *others = self.alike()
        step = self.plan.steps[first]
        starts = {self.plan.steps[each].row.title.partition(", ")[0] for each in (first, *others)}
        word = starts.pop() if len(starts) == 1 else "Level" if step.unit.level else "Value"
        return with_unit(word, step.row.unit) if others else self.heading(first)

    @property
    def is_round_the_compass(self) -> bool:
        """A distance at every azimuth, as a coordination contour is."""
        steps, (name, values) = self.plan.steps, next(iter(self.axes.items()))
        is_distance = steps[next(iter(self.outputs))].unit.kind_in_words() == "a length"
        is_angle = steps[name].unit == DEGREE and values.dtype.kind == "f"
        return is_distance and is_angle and bool(np.ptp(values) >= 330)

    def spokes(self) -> int:
        """How many points a spreadsheet's radar chart takes, or 0 if it would draw them wrongly.

        It spaces its points evenly from the top, whatever their azimuths are.
        """
        if not self.is_round_the_compass:
            return 0
        azimuths = next(iter(self.axes.values()))
        count = len(azimuths) - 1 if math.isclose(azimuths[-1], 360) else len(azimuths)
        return count if np.allclose(azimuths[:count], np.arange(count) * 360 / count) else 0

    def alike(self) -> list[str]:
        """The rows that can share a plot with the first."""
        units = {
            name: (self.plan.steps[name].unit, self.plan.steps[name].kind) for name in self.outputs
        }
        return [name for name, unit in units.items() if unit == next(iter(units.values()))]

    def inputs(self, start: int, stop: int) -> dict[str, Any]:
        """The inputs at some of the points, counted with the last axis fastest."""
        if len(self.shape) == 1:
            return {name: values[start:stop].copy() for name, values in self.axes.items()}
        indexes = np.unravel_index(np.arange(start, min(stop, math.prod(self.shape))), self.shape)
        return {name: values[indexes[at]] for at, (name, values) in enumerate(self.axes.items())}


def sweep(
    evaluator: Evaluator, varied: Mapping[str, Any], rows: Sequence[str], paired: bool
) -> Sweep:
    plan, budget = evaluator.plan, evaluator.plan.budget
    axes = {}
    for name, given in varied.items():
        step = plan.steps[budget.row(name).name]
        with located(file=budget.origin.file, row=step.row.name):
            axes[step.row.name] = values_for(step, given)
    if not axes or (paired and len({len(each) for each in axes.values()}) > 1):
        raise LinkcalcError("vary at least one row; rows varied in step need equally many values.")
    shown = [budget.row(name).name for name in budget.names_in(rows)] or default_rows(
        plan, list(axes)
    )
    for name in shown:
        if not plan.steps[name].has_value or plan.steps[name].kind == "text":
            raise LinkcalcError(
                f"'{name}' is not a number or a verdict, so a sweep cannot show it."
            )
    table = Sweep(plan, axes, paired, {}, ())
    size, cases = math.prod(table.shape), len(budget.cases)
    simulated = plan.clock in plan.ancestors(shown)
    if size * cases * len(shown) > MAX_VALUES or (simulated and size * cases > MAX_SIMULATIONS):
        limit = f"{MAX_SIMULATIONS} simulations" if simulated else f"{MAX_VALUES} values"
        raise LinkcalcError(
            f"{size} points in {counted(cases, 'case')} is over the limit of {limit}. Use fewer."
        )
    outputs = {name: np.empty((cases, size)) for name in shown}
    notes = [*_slips(plan, shown), *budget.origin.notes, *budget.frozen_formulas(axes), *plan.notes]
    verdicts = [name for name in shown if name in plan.verdicts and name not in axes]
    undecided = {name: np.zeros((cases, size), bool) for name in verdicts}
    for case in range(cases):
        for start in range(0, size, _BLOCK):
            values = evaluator.evaluate(
                case, table.inputs(start, start + _BLOCK), shown, strict=False
            )
            for name in shown:
                outputs[name][case, start : start + _BLOCK] = values[name]
        marks = {name: each[case] for name, each in undecided.items()}
        notes += mark_undecided(evaluator, case, table.inputs, size, marks, simulated)
        notes += _slips_met(evaluator, table, case, shown)
        notes += _why_blank(evaluator, table, case, {name: outputs[name][case] for name in shown})
    notes[:0] = [*sweep_warnings(plan, axes, shown), *_idle_axes(evaluator, axes, outputs)]
    shaped = {name: values.reshape(cases, *table.shape) for name, values in outputs.items()}
    undecided = {
        n: each.reshape(cases, *table.shape) for n, each in undecided.items() if each.any()
    }
    remarks = tuple(dict.fromkeys([*notes, *evaluator.doubts]))
    return Sweep(plan, axes, paired, shaped, remarks, undecided)


def _idle_axes(evaluator: Evaluator, axes: dict[str, Any], outputs: dict[str, Any]) -> list[str]:
    """What would switch a varied row on, where nothing moves."""
    for values in outputs.values():
        # These skip the points that have no value, and make no copy of a large sweep.
        if np.any(np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)):
            return []
    usage = Usage(evaluator.plan)
    return [
        warning(name, f"varying it has no effect: {usage.switch(name)}.")
        for name in axes
        if usage.ways[name] != ALWAYS
    ]


def _slips_met(
    evaluator: Evaluator, table: Sweep, case: int, shown: Sequence[str]
) -> Iterator[str]:
    """The warnings that depend on values, if any point meets them."""
    plan, size = evaluator.plan, math.prod(table.shape)
    for name in sorted(plan.ancestors(shown) - set(table.axes)):
        for slip in plan.steps[name].slips:
            if not slip.when or plan.steps[name].row.typed(case) is not None:
                continue
            rows = [each.detail for each in descend([slip.when]) if each.operation == "row"]
            for start in range(0, size, _BLOCK):
                points = table.inputs(start, start + _BLOCK)
                leaves = evaluator.evaluate(case, points, rows, strict=False) if rows else {}
                if np.any(Program([slip.when]).run(leaves)[0][0]):
                    yield warning(name, slip.text)


def _slips(plan: Plan, shown: Sequence[str]) -> Iterator[str]:
    feeding = plan.ancestors(shown)
    for name, step in plan.steps.items():
        if name in feeding:
            yield from (warning(name, slip.text) for slip in step.slips if not slip.when)


def sweep_warnings(plan: Plan, varied: Collection[str], shown: Sequence[str]) -> Iterator[str]:
    budget = plan.budget
    if len(budget.cases) == 1:
        return
    feeding = plan.ancestors(shown)
    differing = [
        name
        for name, row in budget.by_name.items()
        if len({row.value(case) for case in range(len(budget.cases))}) > 1
    ]
    if replaced := [name for name in differing if name in varied]:
        frozen = [name for name in differing if name in feeding and name not in varied]
        rest = "They now give the same results."
        if frozen:
            rest = (
                f"Each keeps its own {', '.join(frozen[:8])}, which may suit only the value "
                "replaced. Choose one case, or give those rows formulas."
            )
        yield warning(
            ", ".join(replaced),
            f"the sweep replaces what tells the cases apart, so their names may mislead. {rest}",
        )


def _why_blank(evaluator: Evaluator, table: Sweep, case: int, outputs: dict[str, Any]) -> list[str]:
    blank = np.flatnonzero(np.logical_and.reduce([np.isnan(each) for each in outputs.values()]))
    for at in blank[[0, -1]] if blank.size else ():
        point = table.inputs(at, at + 1)
        try:
            evaluator.evaluate(case, point, list(outputs))
        except LinkcalcError as error:
            if blank.size == math.prod(table.shape):
                raise
            where = ", ".join(f"{name} = {values[0]}" for name, values in point.items())
            points = counted(blank.size, "point has", "points have")
            return [f"{points} no value. At {where}: {error}"]
    return []
