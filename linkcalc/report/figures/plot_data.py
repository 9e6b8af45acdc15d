"""The data behind a budget's plots: its terms in dB, its antenna patterns and its spectra."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.checking.algebra import Term, in_unit
from linkcalc.engine.checking.calls import call_model
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import reference
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_texts, shown_unit, with_unit
from linkcalc.errors import LinkcalcError
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, addends
from linkcalc.models.declaration import catalogue
from linkcalc.models.links.spectrum import Spectrum, spectra
from linkcalc.report.annex.sums import term_label
from linkcalc.report.typography import typeset_number, typeset_unit, with_figure_unit
from linkcalc.report.wording import joined, the
from linkcalc.units.rounding import as_given, fixed
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DEGREE

PART = " (part "  # in the title of a figure that shows some of the cases
_MOST_TERMS = 24
_ANGLES = np.geomspace(0.01, 180, 3000)


@dataclass(frozen=True)
class Bar:
    label: str
    start: float
    end: float
    text: str


@dataclass(frozen=True)
class Waterfall:
    terms: list[tuple[str, float]]
    total: tuple[str, float]

    def bars(self) -> list[Bar]:
        """Each term goes on from where the last one ended. The total comes last, from zero."""
        bars, start = [], 0.0
        for label, value in self.terms:
            bars.append(
                Bar(label, start, start + value, ("+" if value > 0 else "") + fixed(value, 2))
            )
            start += value
        label, total = self.total
        return [*bars, Bar(label, 0.0, total, fixed(total, 2, keep_sign=True))]


def _parts(
    result: Result, case: int, expression: Expression, sign: float
) -> list[tuple[Expression, float]]:
    """The terms of a row that is a sum in dB; nothing for any other."""
    step = result.plan.steps.get(expression.name) if isinstance(expression, Name) else None
    if not step or not step.node or not step.unit.level or step.row.typed(case) is not None:
        return []
    if step.needs_python:  # a term of it may be taken over a list or a run
        return []
    parts = list(addends(parse(step.row.formula).expression, sign))
    terms = [result.plan.term(each) for each, _ in parts]
    # A sum with a bare constant in it is one physical term, such as a path loss.
    whole = any(isinstance(each, Number) for each, _ in parts)
    return (
        parts
        if len(parts) > 1 and not whole and all(t.unit.level or t.logarithm for t in terms)
        else []
    )


def waterfall(result: Result, case: int) -> Waterfall:
    steps = [result.plan.steps[name] for name in result.budget.by_name]
    sums = [
        step.row
        for step in steps
        if step.has_value
        and result.value(step.row.name, case) is not None
        and _parts(result, case, Name(step.row.name), 1)
    ]
    if not sums:
        raise LinkcalcError("a waterfall needs a row that is a sum of terms in dB.")
    margins = [r for r in sums if r.name == "margin"] or [r for r in sums if r.is_margin]
    row = margins[0] if margins else sums[-1]
    terms: list[tuple[Expression, float]] = [(Name(row.name), 1.0)]
    while True:
        wider = [part for term in terms for part in _parts(result, case, *term) or [term]]
        if len(wider) == len(terms) or (len(wider) > _MOST_TERMS and len(terms) > 1):
            break
        terms = wider
    bars = []
    for expression, sign in terms:
        term = result.plan.term(expression)
        node = in_unit(term, term.unit.in_base_units()) if term.unit.level else term.node
        bars.append(
            (
                ("+" if sign > 0 else "−") + " " + term_label(result, expression),
                sign * float(result.of_node(node, case)),
            )
        )
    total = result.value(row.name, case)
    assert isinstance(total, float)
    rest = total - sum(value for _, value in bars)
    return Waterfall(
        bars + ([("+ Change of unit", rest)] if abs(rest) > 1e-6 else []),
        (f"{row.title} ({row.unit})", total),
    )


def patterns(result: Result, case: int) -> list[tuple[str, Any, Any]]:
    """Each pattern that a case uses: a label, angles and gains."""
    found = {}
    for use in result.uses(case):
        kind, _, name = use.model.name.partition("_")
        settings = use.arguments[1:]
        if kind in ("gain", "angle") and not any(each and each.axes for each in settings):
            node = call_model(
                catalogue()[f"gain_{name}"], [Term(reference(" angle"), DEGREE), *settings]
            ).node
            (gains,), failures = Program([node]).run(result.leaves(case) | {" angle": _ANGLES})
            for failure in failures:
                gains = np.where(failure.where, np.nan, gains)
            label = (
                f"{use.model.source.removeprefix('Recommendation ')}, "
                f"up to {np.nanmax(gains):.1f} dBi"
            )
            found[label] = (label, _ANGLES, gains)
    for name, step in result.plan.steps.items():
        row = step.row
        if not row.points or parse_unit(row.table_unit or "") != DEGREE:
            continue
        readers = [each for each in result.plan.steps.values() if name in each.feeds_on]
        read = any(each.varies or result.value(each.row.name, case) is not None for each in readers)
        if read and ("pattern" in name or row.unit == "dBi"):
            angles, gains = np.array(row.points).T
            at = angles if angles[0] < 0 else _ANGLES
            found[name] = (row.title, at, np.interp(at, angles, gains, np.nan, np.nan))
    if not found:
        raise LinkcalcError("this budget uses no antenna pattern to plot.")
    return list(found.values())


def spectrum_pair(result: Result, case: int) -> tuple[float, float, Spectrum, Spectrum]:
    """The victim's carrier and the interferer's offset in MHz, and the two spectra."""
    for wanted in ("spectral_likeness", "bandwidth_advantage", "overlap"):
        for use in result.uses(case):
            if use.model.name == wanted and not any(each and each.axes for each in use.arguments):
                given = {
                    at: result.of_node(
                        term.node if term.kind == "text" else in_unit(term, parse_unit(each.unit)),
                        case,
                    )
                    for at, (term, each) in enumerate(
                        zip(use.arguments, use.model.parameters, strict=False)
                    )
                    if term
                }
                defaults = dict(enumerate(["flat", given[1] / 2, given[3] / 2, 0.35], 4))
                return float(given[2]), *spectra(*((defaults | given)[at] for at in range(8)))
    raise LinkcalcError("this budget has no spectral_likeness() or bandwidth_advantage() to plot.")


def curve_labels(result: Result, name: str) -> tuple[str, list[str]]:
    """The title of a curve's axis, and the name of each of its criteria."""
    rows, formula = result.budget.by_name, parse(result.budget.by_name[name].formula).expression
    unit, width = (
        typeset_unit(result.curve_unit(name)),
        next(iter(result.budget.labelled("Reference bandwidth")), rows.get("reference_bandwidth")),
    )
    if width and unit in ("dBW", "dBm") and width.name in result.plan.ancestors([name]):
        texts = set(row_texts(result, result.plan.steps[width.name]))
        unit += (
            f" in {texts.pop()} {width.unit}" if len(texts) == 1 else " in the reference bandwidth"
        )
    marks = [
        each
        for each in getattr(formula, "arguments", ())[1:]
        if (term := result.plan.term(each)).kind != "flag" and not term.axes
    ]
    names = [
        rows[e.name].title if isinstance(e, Name) and e.name in rows else "" for e in marks[::2]
    ]
    return with_unit("Level", unit), names


def _where(sweep: Sweep, values: Any, flat: Any) -> str:
    """The inputs, and the case if they differ, at one of a sweep's values."""
    steps, index = sweep.plan.steps, int(flat) % values[0].size
    places = []
    for name, at in sweep.inputs(index, index + 1).items():
        value = typeset_number(f"{at[0]:.6g}", False) if at.dtype.kind == "f" else at[0]
        figure = with_figure_unit(value, typeset_unit(shown_unit(steps[name])))
        places.append(f"{the(steps[name].row.title)} is {figure}")
    if all(np.array_equal(values[0], each, equal_nan=True) for each in values):
        return f"where {joined(places)}"
    case, *_ = np.unravel_index(flat, values.shape)
    return f"where {joined(places)}, in the case “{sweep.plan.budget.cases[case]}”"


def _limits(sweep: Sweep) -> list[str]:
    return [each for each in sweep.alike()[1:] if re.search("limit|criterion|mask|threshold", each)]


def required_margins(sweep: Sweep, name: str) -> list[float]:
    """What the verdicts ask of a margin, where that is an input and stays as it is typed."""
    budget, found = sweep.plan.budget, set()
    unit = budget.by_name[name].unit
    for step in (each for each in sweep.plan.steps.values() if each.is_verdict and each.node):
        match parse(step.row.formula).expression:
            case Call(">=" | ">", (Name(margin), Name(other))) if margin == name:
                row = budget.by_name.get(other)
                if row and row.is_input and row.unit == unit and other not in sweep.axes:
                    found |= {each for each in row.values if isinstance(each, float)}
    return sorted(found - {0.0})


def is_judged(sweep: Sweep) -> bool:
    """Whether it shows a margin, or a row beside its limit."""
    return bool(_limits(sweep)) or sweep.plan.steps[sweep.alike()[0]].row.is_margin


def worst_case(sweep: Sweep) -> str:
    """Where a margin is least, or a row comes nearest to its limit; else the range of a row."""
    steps, first, limits = sweep.plan.steps, sweep.alike()[0], _limits(sweep)
    step, values = steps[first], sweep.outputs[first]
    subject, unit = the(step.row.title), step.row.unit
    if step.kind != "number":
        return ""
    if limits:
        values, unit = sweep.outputs[limits[0]] - values, "dB" if step.unit.level else unit
        subject = f"the margin to {the(steps[limits[0]].row.title)}"
    if np.isnan(values).all():
        return ""

    def found(flat: Any) -> str:
        value = values.flat[flat]
        text = fixed(value, 2, True) if step.unit.level else as_given(float(f"{value:.4g}"))
        figure = with_figure_unit(typeset_number(text, False), typeset_unit(unit))
        return f"{figure}, {_where(sweep, values, flat)}"

    least = f"At the points shown, {subject} is least, {found(np.nanargmin(values))}."
    if is_judged(sweep):
        return least
    return f"{least} It is greatest, {found(np.nanargmax(values))}."
