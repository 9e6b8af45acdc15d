"""Budgets and results as the plain data that the page draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from linkcalc.analysis.idle_notes import idle_notes
from linkcalc.engine.budget import Budget, Row, kind_of
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import (
    flag_words,
    headline_rows,
    interval_texts,
    outcome,
    row_texts,
)
from linkcalc.errors import NEEDS_PROPAGATION, LinkcalcError
from linkcalc.jobs import deciding, formats
from linkcalc.jobs.trying import text_to_edit
from linkcalc.report.figures.plot_data import waterfall
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import shortest

_LINES_SHOWN = 12
_MOST_FAULTS = 50


def _row(row: Row, cases: int) -> dict[str, Any]:
    kind, choices = kind_of(row.unit), parse_limits(row.limits).choices
    lines = (
        row.listing.texts()
        if row.listing
        else [f"{shortest(x)}: {shortest(y)}" for x, y in row.points]
    )
    return {
        "name": row.name,
        "label": row.title,
        "unit": row.unit if kind == "number" else "",
        "is_number": kind == "number" and not (choices or lines),
        "is_input": row.is_input,
        "is_editable": row.takes_a_value,
        "is_list": row.is_list,
        "is_margin": row.is_margin,
        "choices": choices or (flag_words(row.unit) if kind == "flag" else ()),
        "typed": [text_to_edit(row, case) for case in range(cases)],
        "lines": lines[:_LINES_SHOWN]
        + ([f"and {len(lines) - _LINES_SHOWN} more"] if len(lines) > _LINES_SHOWN else []),
    }


def table(budget: Budget) -> dict[str, Any]:
    return {
        "name": budget.name,
        "title": budget.title or budget.name,
        "source": budget.source,
        "cases": budget.cases,
        "is_simulated": budget.has_clock,
        "rows": [_row(row, len(budget.cases)) for row in budget.rows],
    }


def _bars(result: Result, case: int) -> list[dict[str, Any]]:
    try:
        bars = waterfall(result, case).bars()
    except LinkcalcError:  # not every budget has a sum
        return []
    return [{"label": e.label, "from": e.start, "to": e.end, "text": e.text} for e in bars]


def _switch(result: Result, name: str) -> str:
    return result.budget.in_labels(result.usage.switch(name)) if name in result.idle else ""


def figures(result: Result, case: int) -> dict[str, Any]:
    cases, steps = range(len(result.budget.cases)), result.plan.steps
    undecided, no_effect = result.undecided_notes(), list(idle_notes(result))
    return {
        "rows": {
            name: {
                "texts": row_texts(result, step),
                "outcomes": [outcome(step.row, each) for each in row_texts(result, step)],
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
        "can_be_decided": deciding.can_be_decided_by_a_row(result),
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
