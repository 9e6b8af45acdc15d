"""Results as JSON and CSV, unrounded and in each row's unit."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import DesignControl
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value, flag_words, shown_unit
from linkcalc.errors import LinkcalcError
from linkcalc.report.selection import chosen_rows
from linkcalc.sheets.delimited import csv_text

JSON_FORMAT = 1
_BLOCK = 50_000


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def json_text(document: dict[str, Any]) -> str:
    return json.dumps({"format": JSON_FORMAT} | document, indent=1, allow_nan=False) + "\n"


def error_json(error: LinkcalcError, found: dict[str, Any] | None = None) -> str:
    """`found` is what could be computed all the same."""
    parts = ("cause", "file", "sheet", "cell", "row", "case")
    listed = [
        {"message": str(each)} | {part: getattr(each, part) for part in parts}
        for each in error.errors
    ]
    return json_text((found or {}) | {"errors": listed})


def _row_data(result: Result, name: str, case: int) -> dict[str, Any]:
    step = result.plan.steps[name]
    data: dict[str, Any] = {
        "value": result.value(name, case),
        "unit": shown_unit(step),
        "label": step.row.label,
        "status": result.status(name, case),
    }
    if measured := result.measurements.get((name, case)):
        data |= {
            "interval": measured.interval and [_finite(each) for each in measured.interval],
            "events": measured.events,
            "warnings": list(measured.warnings),
        }
        if measured.curve:
            data["curve"] = json.loads(json.dumps(asdict(measured.curve)))
        if measured.swept:
            data["sweep"] = {row: list(map(_finite, each)) for row, each in measured.swept.items()}
    if undecided := result.undecided(name, case):
        data["undecided"] = undecided
    if result.is_idle(name, case):
        data["idle"] = True
    if name in result.slips:
        data["warnings"] = [*result.slips[name], *data.get("warnings", [])]
    return data


def budget_data(
    result: Result, controls: list[DesignControl], notes: list[str], rows: Sequence[str] = ()
) -> dict[str, Any]:
    budget = result.budget
    names = [budget.row(name).name for name in rows] or list(budget.by_name)
    cases = []
    for index, case in enumerate(budget.cases):
        data: dict[str, Any] = {
            "name": case,
            "rows": {name: _row_data(result, name, index) for name in names},
        }
        if mine := [each for each in controls if each.case == case]:
            data["tolerances"] = {each.row: _control_data(each) for each in mine}
        cases.append(data)
    return {
        "name": budget.name,
        "title": budget.title,
        "source": budget.source,
        "cases": cases,
        "notes": notes,
    }


def _control_data(control: DesignControl) -> dict[str, Any]:
    data = {
        key: value for key, value in asdict(control).items() if key not in ("row", "case", "notes")
    }
    return data | {"contributions": list(data["contributions"])}


def result_csv(result: Result, rows: Sequence[str] = ()) -> str:
    budget = result.budget
    records: list[list[float | str]] = [["Name", "Parameter", "Unit", *budget.cases, "Notes"]]
    for row in chosen_rows(result, rows):
        if not row.name:
            records.append(["", row.label, *[""] * (len(budget.cases) + 2)])
            continue
        step = result.plan.steps[row.name]
        marks = [
            status + result.case_list(cases)
            for status in ("override", "assumed")
            if (cases := result.cases_with(row.name, status))
        ]
        if idle := result.idle.get(row.name):
            marks.append("idle" + result.case_list([budget.cases[at] for at in idle]))
        reasons = (e for at in range(len(budget.cases)) for e in result.undecided(row.name, at))
        marks += [f"undecided: {each}" for each in dict.fromkeys(reasons)]
        marks += [f"warning: {each}" for each in result.warned.get(row.name, ())]
        unit = row.unit or {"flag": "verdict", "text": "text"}.get(step.kind, "")
        values = [cell_value(result, step, case) for case in range(len(budget.cases))]
        records.append([row.name, row.label, unit, *values, "; ".join(marks)])
    return csv_text(records)


def sweep_records(sweep: Sweep, for_people: bool = True) -> Iterator[list[list[Any]]]:
    """Blocks of lines: the case, the inputs, and the rows shown. None where there is no value."""
    if for_people:
        sweep = sweep.in_words()
    steps, size = sweep.plan.steps, math.prod(sweep.shape)

    def listed(name: str, values: Any) -> list[Any]:
        if values.dtype.kind != "f":
            return list(values.tolist())
        words = flag_words(steps[name].row.unit) if steps[name].kind == "flag" else None
        return [None if math.isnan(v) else words[not v] if words else v for v in values.tolist()]

    for index, case in enumerate(sweep.plan.budget.cases):
        for start in range(0, size, _BLOCK):
            outputs = {
                name: values[index].ravel()[start : start + _BLOCK]
                for name, values in sweep.outputs.items()
            }
            columns = [
                listed(*each)
                for each in (*sweep.inputs(start, start + _BLOCK).items(), *outputs.items())
            ]
            yield [[case, *line] for line in zip(*columns, strict=True)]


def sweep_header(sweep: Sweep) -> list[str]:
    units = [(name, shown_unit(sweep.plan.steps[name])) for name in (*sweep.axes, *sweep.outputs)]
    return ["Case", *(f"{name} ({unit})" if unit else name for name, unit in units)]


def sweep_csv(sweep: Sweep) -> Iterator[str]:
    yield csv_text([sweep_header(sweep)])
    for block in sweep_records(sweep):
        yield csv_text(["" if each is None else each for each in line] for line in block)


def sweep_json(sweep: Sweep) -> Iterator[str]:
    head = {"format": JSON_FORMAT, "name": sweep.plan.budget.name, "columns": sweep_header(sweep)}
    # For each verdict, the places in "points" at which it is undecided.
    undecided = {name: each.ravel().nonzero()[0].tolist() for name, each in sweep.undecided.items()}
    yield json.dumps(head | {"notes": sweep.notes, "undecided": undecided})[:-1] + ', "points": ['
    for index, block in enumerate(sweep_records(sweep, for_people=False)):
        yield ("," if index else "") + "\n" + json.dumps(block)[1:-1]
    yield "]}\n"
