"""Budgets and results as the plain data that the page draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from linkcalc.analysis.explain import Sensitivity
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
from linkcalc.jobs import deciding
from linkcalc.jobs.trying import text_to_edit
from linkcalc.report.figures.plot_data import waterfall
from linkcalc.report.working import working
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import shortest

_LINES_SHOWN = 12
_MOST_FAULTS, _MOST_MOVES = 50, 8


def unit_of(row: Row) -> str:
    return row.unit if kind_of(row.unit) == "number" else ""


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
        "unit": unit_of(row),
        "is_number": kind == "number" and not (choices or lines),
        "is_input": row.is_input,
        "is_editable": row.takes_a_value,
        "is_list": row.is_list,
        "points": [f"{shortest(x)}; {shortest(y)}" for x, y in row.points],
        "checked": row.checked,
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
        "working_rows": budget.folded,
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
    alarms = [*result.undecided_notes(), *idle_notes(result), *result.unfollowed()]
    others = (each for each in result.notes(in_labels=True) if each not in alarms)
    notes = [*map(result.budget.in_labels, others), *(f"Simulation: {e}" for e in result.runs())]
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
        "alarms": list(dict.fromkeys(map(result.budget.in_labels, alarms))),
        "can_be_decided": deciding.can_be_decided_by_a_row(result),
        "waterfall": _bars(result, case),
        "has_plots": any(each.curve or each.swept for each in result.measurements.values()),
        "notes": list(dict.fromkeys(notes)),
    }


def explanation(
    result: Result, name: str, case: int, moves: Sequence[Sensitivity]
) -> dict[str, Any]:
    budget, step = result.budget, result.plan.steps[name]
    unit = "dB" if step.unit.level else unit_of(step.row)
    is_studys = name in budget.printed_inputs or name in budget.printed_formulas
    return {
        "working": asdict(working(result, name, case)),
        "doubts": list(map(budget.in_labels, result.undecided(name, case))),
        "moves": [
            {
                "label": budget.by_name[e.row].title,
                "step": e.step,
                "effect": f"{e.effect:+.3g} {unit}",
            }
            for e in moves[:_MOST_MOVES]
        ],
        "can_be_removed": not is_studys,
    }


def faults(errors: Sequence[LinkcalcError], briefly: Callable[[str], str]) -> list[dict[str, Any]]:
    return [
        {"message": briefly(str(e)), "cause": e.cause, "row": e.row, "case": e.case, "cell": e.cell}
        | ({"can_install": True} if NEEDS_PROPAGATION in e.cause else {})
        for e in errors[:_MOST_FAULTS]
    ]


def entry(found: Any) -> dict[str, Any]:
    return asdict(found) | {"text": found.text(90).rpartition("\n")[0].partition("\n")[2]}
