"""The terms of a sum in dB, so that a table can show every figure that goes into it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from linkcalc.engine.checking.algebra import in_unit
from linkcalc.engine.result import Result
from linkcalc.language.parser import parse
from linkcalc.language.syntax import (
    Call,
    Expression,
    Name,
    Number,
    addends,
    factors,
    names_in,
)
from linkcalc.models.declaration import Model, catalogue
from linkcalc.report.annex.branches import PASSED_ON
from linkcalc.report.annex.notes import UNVERIFIED
from linkcalc.report.annex.references import citation
from linkcalc.report.wording import capitalised, in_sentence, the
from linkcalc.units.spelling import parse_unit

_HERTZ = parse_unit("Hz").dimensions
_NOTHING = 1e-9
_FIXED, _FURTHER = "Fixed term", "Further term"
# For the models whose summary does not read as the label of a line.
_MODEL_TERMS = {
    "pointing_loss": "Pointing loss", "polarisation_loss": "Polarization loss",
    "mismatch_loss": "Mismatch loss", "permissible_in": "Permissible I/N",
    "article21_limit": "Limit of Table 21-4", "degradation": "Margin consumed",
}  # fmt: skip


@dataclass(frozen=True)
class Addend:
    sign: float
    label: str
    unit: str
    values: tuple[float | None, ...]  # by case; None where the sum is not worked out
    row: str = ""  # if it is a row as it stands
    decibels_of: str = ""  # if it is a row in dB()
    is_conversion: bool = False


def _constant_label(result: Result, model: Model) -> str:
    if not (document := citation(model.source)):
        return model.summary
    return f"Level given by {document}" + (UNVERIFIED if result.plan.doubts(model) else "")


def _product_label(factors: list[tuple[str, float]]) -> str:
    """'Number × share, kind 1': what all the labels end in is said once."""
    endings = {label.partition(", ")[2] for label, _ in factors}
    ending = f", {endings.pop()}".removesuffix(", ") if len(endings) == 1 else ""
    words = [
        f"{'×' if power > 0 else '÷'} {in_sentence(label.removesuffix(ending))}"
        for label, power in factors
    ]
    text = " ".join(words).removeprefix("× ") + ending
    return factors[0][0][0] + text[1:] if factors[0][1] > 0 else text


def term_label(result: Result, expression: Expression) -> str:
    rows = result.budget.by_name
    if isinstance(expression, Name):
        model = None if expression.name in rows else catalogue().get(expression.name)
        return _constant_label(result, model) if model else rows[expression.name].title
    if not isinstance(expression, Call):
        return _FIXED
    if expression.function == "if" and isinstance(expression.arguments[2], Number):
        return f"{term_label(result, expression.arguments[1])}, as it applies"
    if expression.function == "density_in_bandwidth":
        return f"{term_label(result, expression.arguments[0])} density"
    if model := catalogue().get(expression.function):
        return _MODEL_TERMS.get(model.name) or (
            "Antenna gain" if model.name.startswith("gain_") else model.brief
        )
    parts = list(factors(expression.arguments[0]))
    if expression.function == "db" and all(isinstance(each, Name) for each, _ in parts):
        return _product_label([(term_label(result, each), power) for each, power in parts])
    steps = [result.plan.steps[name] for name in names_in(expression) if name in rows]
    steps = [step for step in steps if not result.is_idle(step.row.name)]
    if tables := [step.row.title for step in steps if step.kind == "table"]:
        return tables[0].partition(", by ")[0]
    if expression.function == "db" and result.plan.term(expression).unit.dimensions == _HERTZ:
        return "Effective bandwidth"
    titles = [in_sentence(step.row.title) for step in steps if step.kind == "number"]
    if not titles:
        return _FIXED
    return capitalised(f"{titles[0]}, as it applies") if len(titles) == 1 else _FURTHER


def unwrapped(expression: Expression) -> Expression:
    while isinstance(expression, Call):
        function, arguments = expression.function, expression.arguments
        if function in PASSED_ON:
            expression = arguments[PASSED_ON[function]]
        elif function == "if" and arguments[2] == Name("none"):
            expression = arguments[1]
        else:
            break
    return expression


def _addend(result: Result, expression: Expression, sign: float, live: list[bool]) -> Addend:
    label = term_label(result, expression)
    term, rows = result.plan.term(expression), result.budget.by_name
    if isinstance(expression, Name) and expression.name in rows:
        node, unit, row = term.node, rows[expression.name].unit, expression.name
    elif isinstance(expression, Name):
        node, unit, row = term.node, catalogue()[expression.name].unit, ""
    elif isinstance(expression, Number) or not term.unit.level:
        node, unit, row = term.node, getattr(expression, "unit", "") or "dB", ""
    else:
        base = term.unit.in_base_units()
        node, unit, row = in_unit(term, base), base.symbol(), ""
    values = tuple(float(result.of_node(node, at)) if on else None for at, on in enumerate(live))
    inner = (
        expression.arguments[0]
        if isinstance(expression, Call) and expression.function == "db"
        else None
    )
    return Addend(sign, label, unit, values, row, inner.name if isinstance(inner, Name) else "")


def _as_added(term: Addend, total: str) -> Addend:
    """A term with no name has nothing to say that it is subtracted, so it shows its sign."""
    values = tuple(None if each is None else term.sign * each for each in term.values)
    return replace(
        term, sign=1.0, values=values, label=f"{term.label} of {the(total.partition(', ')[0])}"
    )


def terms_of(result: Result, name: str) -> list[Addend]:
    """With signs, they add up to the row. Nothing, if it is no sum in dB."""
    step = result.plan.steps[name]
    if not step.node or not step.has_value or not step.unit.level or step.needs_python:
        return []
    totals = result.values[name]
    live = [step.row.typed(at) is None and each is not None for at, each in enumerate(totals)]
    parts = list(addends(unwrapped(parse(step.row.formula).expression)))
    terms = [result.plan.term(each) for each, _ in parts]
    if len(parts) < 2 or not any(live) or not all(t.unit.level or t.logarithm for t in terms):
        return []
    found = [_addend(result, *each, live) for each in parts]
    found = [_as_added(e, step.row.title) if e.label in (_FIXED, _FURTHER) else e for e in found]

    def left_over(addends: list[Addend]) -> tuple[float | None, ...]:
        return tuple(
            total - sum(e.sign * (e.values[at] or 0.0) for e in addends)
            if live[at] and isinstance(total, float)
            else None
            for at, total in enumerate(totals)
        )

    if all(abs(each or 0.0) < _NOTHING for each in left_over(found)):
        return found
    # A bandwidth added to a figure in some reference bandwidth is one step: their ratio.
    widths = [
        each for each, term in zip(found, terms, strict=True) if term.unit.dimensions == _HERTZ
    ]
    units = [step.row.unit, *(each.unit for each in found)]
    is_rescaled = any(re.search(r"(\d ?|[kMG])Hz", each) for each in units)
    if is_rescaled and len(widths) == 1:
        found.remove(widths[0])
    if all(abs(each or 0.0) < _NOTHING for each in left_over(found)):
        return found if len(found) > 1 or found[0].row else []
    label = "Change of reference bandwidth" if is_rescaled else "Change of unit"
    return [*found, Addend(1.0, label, "dB", left_over(found), is_conversion=True)]


def spelt_out(title: str, terms: list[Addend]) -> str:
    text = "".join(f" {'+' if each.sign > 0 else '−'} {each.label}" for each in terms)
    return f"{title} ={text.removeprefix(' +')}."
