"""One row as a calculation that a reader can follow: in labels, and then with its figures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from linkcalc.analysis.adaptation import Adaptation
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_texts, shown_unit
from linkcalc.language.parser import parse
from linkcalc.language.syntax import BINDING, Call, Expression, Name, Number, Text, names_in
from linkcalc.models.declaration import catalogue
from linkcalc.report.annex.branches import PASSED_ON, branch_taken
from linkcalc.report.annex.sums import terms_of
from linkcalc.report.typography import typeset_number, typeset_unit, with_figure_unit
from linkcalc.report.wording import in_sentence
from linkcalc.units.rounding import as_given, fixed

_LONGEST_SUMMARY = 28  # letters
_SIGNS = {"-": "−", "*": "×", "/": "÷", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_FUNCTIONS = {
    "db": "10 log", "linear": "ratio of", "sqrt": "√", "min": "least of", "max": "greatest of",
    "interpolate": "value of", "lookup": "value of",
}  # fmt: skip
_STATUSES = {
    "input": "It is an input.",
    "override": "It is typed over, so its formula is not used.",
    "assumed": "It is a default, used until you type a value.",
}


@dataclass(frozen=True)
class Figure:
    label: str
    figure: str
    row: str = ""  # if it is one, and so can be explained in turn
    sign: str = ""


@dataclass
class Working:
    result: Figure
    in_labels: str = ""
    in_figures: str = ""
    terms: list[Figure] = field(default_factory=list)  # of a sum in dB; else the rows that it uses
    remarks: list[str] = field(default_factory=list)


def _figure(result: Result, name: str, case: int) -> Figure:
    step = result.plan.steps[name]
    if not step.has_value:
        return Figure(step.row.title, "varies" if step.varies else "", name)
    number = typeset_number(row_texts(result, step)[case], False)
    unit = "" if result.value(name, case) is None else typeset_unit(shown_unit(step))
    return Figure(step.row.title, with_figure_unit(number, unit), name)


def _as_it_runs(result: Result, expression: Expression, case: int) -> Expression:
    """Without the branches that this case does not take."""
    if not isinstance(expression, Call):
        return expression
    if expression.function in PASSED_ON:
        return _as_it_runs(result, expression.arguments[PASSED_ON[expression.function]], case)
    if expression.function in ("if", "choose") and (
        taken := branch_taken(result, expression, case)
    ):
        return _as_it_runs(result, taken, case)
    parts = tuple(_as_it_runs(result, each, case) for each in expression.arguments)
    return Call(expression.function, parts, expression.names)


def _words(name: str) -> str:
    """A model's own name, if that reads as words and its summary is long."""
    model, plain = catalogue().get(name), name.replace("_", " ")
    if model and (len(model.brief) <= _LONGEST_SUMMARY or not plain.replace(" ", "").isalpha()):
        return in_sentence(model.brief).replace("_", " ")
    return _FUNCTIONS.get(name, plain)


def _spoken(expression: Expression, row: Callable[[str], str], binding: int = 0) -> str:
    if isinstance(expression, Number):
        return with_figure_unit(
            typeset_number(as_given(expression.value), False), typeset_unit(expression.unit)
        )
    if isinstance(expression, Text):
        return f"“{expression.text}”"
    if isinstance(expression, Name):
        text = row(expression.name) or _words(expression.name)
        return f"({text})" if binding and text.startswith("−") else text
    function, arguments = expression.function, expression.arguments
    if function not in BINDING:
        return f"{_words(function)} ({'; '.join(_spoken(each, row) for each in arguments)})"
    own = BINDING[function]
    parts = [
        _spoken(e, row, own + (bool(at) != (function == "^"))) for at, e in enumerate(arguments)
    ]
    lead = {"neg": "−", "not": "not "}.get(function, "")
    text = lead + f" {_SIGNS.get(function, function)} ".join(parts)
    return text if own >= binding else f"({text})"


def working(result: Result, name: str, case: int) -> Working:
    step, rows = result.plan.steps[result.budget.row(name).name], result.budget.by_name
    row, status = step.row, result.status(step.row.name, case)
    found = Working(_figure(result, row.name, case), remarks=[_STATUSES.get(status, "")])
    if status in ("computed", "assumed") and not (row.points or row.is_list or row.column_of):
        formula = _as_it_runs(result, parse(row.formula).expression, case)
        used = {each: _figure(result, each, case) for each in names_in(formula) if each in rows}
        found.in_labels = _spoken(formula, lambda each: used[each].label if each in used else "")
        if step.has_value and not step.needs_python:
            found.in_figures = _spoken(
                formula, lambda e: (used[e].figure or used[e].label) if e in used else ""
            )
        found.terms = _terms(result, row.name, case) or list(used.values())
    uses = result.uses(case, [row.name])
    sources = [e.model.source for e in uses if not e.model.is_constant or e.model.is_criterion]
    sources.insert(0, Adaptation(result).source_of(row, [case]))
    found.remarks += [f"Source: {each}." for each in dict.fromkeys(sources) if each]
    found.remarks = list(filter(None, found.remarks))
    return found


def _terms(result: Result, name: str, case: int) -> list[Figure]:
    terms = [(each, each.values[case]) for each in terms_of(result, name)]
    return [
        Figure(
            each.label,
            with_figure_unit(typeset_number(fixed(value, 2), False), typeset_unit(each.unit)),
            each.row or each.decibels_of,
            "+" if each.sign > 0 else "−",
        )
        for each, value in terms
        if value is not None
    ]
