"""Budgets and results as the plain data that the page draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from linkcalc.analysis.idle_notes import idle_notes
from linkcalc.engine.budget import Budget, Row, kind_of
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import (
    flag_words,
    headline_rows,
    interval_texts,
    row_texts,
    typed_text,
)
from linkcalc.errors import NEEDS_PROPAGATION, LinkcalcError
from linkcalc.jobs import deciding, formats
from linkcalc.report.figures.plot_data import waterfall
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import as_given, fixed, shortest
from linkcalc.units.spelling import parse_unit

_LINES_SHOWN = 12
_MOST_FAULTS = 50


def _typed(row: Row, case: int) -> str:
    """For reading only: the page sends back just the cells that the user changes."""
    entry = row.typed(case)
    if isinstance(entry, float):
        return as_given(entry, is_level=parse_unit(row.unit).level)
    return typed_text(entry, row.unit)


def _row(row: Row, cases: int) -> dict[str, Any]:
    kind, choices = kind_of(row.unit), parse_limits(row.limits).choices
    lines = (
        row.listing.texts()
        if row.listing
        else [f"{shortest(x)}: {shortest(y)}" for x, y in row.points]
    )
    is_default = row.formula.lstrip("= ").casefold().startswith("assume(")
    return {
        "name": row.name,
        "label": row.title,
        "unit": row.unit if kind == "number" else "",
        "is_number": kind == "number" and not (choices or lines),
        "is_input": row.is_input,
        "is_editable": row.is_input or is_default or any(e is not None for e in row.values),
        "is_list": row.is_list,
        "is_margin": row.is_margin,
        "choices": choices or (flag_words(row.unit) if kind == "flag" else ()),
        "typed": [_typed(row, case) for case in range(cases)],
        "lines": lines[:_LINES_SHOWN]
        + ([f"and {len(lines) - _LINES_SHOWN} more"] if len(lines) > _LINES_SHOWN else []),
    }


def table(budget: Budget) -> dict[str, Any]:
    return {
        "name": budget.name,
        "title": budget.title or budget.name,
        "source": budget.source,
        "cases": budget.cases,
        "is_simulated": any("clock(" in row.formula.casefold() for row in budget.rows),
        "rows": [_row(row, len(budget.cases)) for row in budget.rows],
    }


def _bars(result: Result, case: int) -> list[dict[str, Any]]:
    bars: list[dict[str, Any]] = []
    with suppress(LinkcalcError):  # not every budget has a sum
        found, start = waterfall(result, case), 0.0
        for label, value in found.terms:
            text = ("+" if value > 0 else "") + fixed(value, 2)
            bars.append({"label": label, "from": start, "to": start + value, "text": text})
            start += value
        label, total = found.total
        bars.append({"label": label, "from": 0, "to": total, "text": fixed(total, 2, True)})
    return bars


def _switch(result: Result, name: str) -> str:
    return result.budget.in_labels(result.usage.switch(name)) if name in result.idle else ""


def figures(result: Result, case: int) -> dict[str, Any]:
    cases, steps = range(len(result.budget.cases)), result.plan.steps
    undecided, no_effect = result.undecided_notes(), list(idle_notes(result))
    return {
        "rows": {
            name: {
                "texts": row_texts(result, step),
                "status": [result.status(name, each) for each in cases],
                "interval": interval_texts(result, step),
                "idle": [result.is_idle(name, each) for each in cases],
                "switch": _switch(result, name),
            }
            for name, step in steps.items()
            if step.has_value
        },
        "cases": result.budget.cases,
        "headline": headline_rows(result),
        "alarms": [result.budget.in_labels(each) for each in (*undecided, *no_effect)],
        "can_be_decided": any(
            deciding.times_needed(result, each) and deciding.length_row(result, each)
            for each in cases
        ),
        "waterfall": _bars(result, case),
        "has_plots": any(each.curve or each.swept for each in result.measurements.values()),
        "notes": [
            *(each for each in formats.result_notes(result) if each not in undecided + no_effect),
            *(f"Simulation: {each}" for each in result.runs()),
        ],
    }


def faults(errors: Sequence[LinkcalcError], briefly: Callable[[str], str]) -> list[dict[str, Any]]:
    return [
        {"message": briefly(str(e)), "cause": e.cause, "row": e.row, "case": e.case}
        | ({"can_install": True} if NEEDS_PROPAGATION in e.cause else {})
        for e in errors[:_MOST_FAULTS]
    ]


def entry(found: Any) -> dict[str, Any]:
    return asdict(found) | {"text": found.text(90).rpartition("\n")[0].partition("\n")[2]}
