"""The data behind a budget's plots: its terms in dB, its antenna patterns and its spectra."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.engine.algebra import Term, in_unit
from linkcalc.engine.calls import call_model
from linkcalc.engine.nodes import Node, reference
from linkcalc.engine.program import Program
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import is_margin
from linkcalc.errors import LinkcalcError
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, addends, names_in, walk
from linkcalc.models.declaration import catalogue
from linkcalc.models.links.spectrum import Spectrum, spectra
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DEGREE

_MOST_TERMS = 24
_ANGLES = np.geomspace(0.01, 180, 3000)


@dataclass(frozen=True)
class Waterfall:
    terms: list[tuple[str, float]]
    total: tuple[str, float]


def _value(result: Result, case: int, node: Node) -> Any:
    return Program([node]).run(result.leaves(case))[0][0]


def _label(result: Result, expression: Expression) -> str:
    rows = result.budget.by_name
    if isinstance(expression, Number):
        return "Constant"
    titles = [
        rows[name].title if name in rows else name.capitalize() for name in names_in(expression)
    ]
    called = [each.function for each in walk(expression) if isinstance(each, Call)]
    model = catalogue().get(called[0]) if called else None
    return model.summary.split(",")[0].split(":")[0] if model else ", ".join(titles) or "Constant"


def _parts(
    result: Result, case: int, expression: Expression, sign: float
) -> list[tuple[Expression, float]]:
    """The terms of a row that is a sum in dB; nothing for any other."""
    step = result.plan.steps.get(expression.name) if isinstance(expression, Name) else None
    if not step or not step.node or not step.unit.level or step.row.typed(case) is not None:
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
    row = next((r for r in sums if r.name == "margin"), next(filter(is_margin, sums), sums[-1]))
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
        bars.append((_label(result, expression), sign * float(_value(result, case, node))))
    total = result.value(row.name, case)
    assert isinstance(total, float)
    rest = total - sum(value for _, value in bars)
    return Waterfall(
        bars + [("Change of unit", rest)] * (abs(rest) > 1e-6), (f"{row.title} ({row.unit})", total)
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
                f"{use.model.source.removeprefix('Recommendation ')} (gain_{name}), "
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
            found[name] = (row.title, _ANGLES, np.interp(_ANGLES, angles, gains, np.nan, np.nan))
    if not found:
        raise LinkcalcError("this budget uses no antenna pattern to plot.")
    return list(found.values())


def spectrum_pair(result: Result, case: int) -> tuple[float, float, Spectrum, Spectrum]:
    """The victim's carrier and the interferer's offset in MHz, and the two spectra."""
    for wanted in ("spectral_likeness", "bandwidth_advantage", "overlap"):
        for use in result.uses(case):
            if use.model.name == wanted and not any(each and each.axes for each in use.arguments):
                given = {
                    at: _value(
                        result,
                        case,
                        term.node if term.kind == "text" else in_unit(term, parse_unit(each.unit)),
                    )
                    for at, (term, each) in enumerate(
                        zip(use.arguments, use.model.parameters, strict=False)
                    )
                    if term
                }
                defaults = dict(enumerate(["flat", given[1] / 2, given[3] / 2, 0.35], 4))
                return float(given[2]), *spectra(*((defaults | given)[at] for at in range(8)))
    raise LinkcalcError("this budget has no spectral_likeness() or bandwidth_advantage() to plot.")
