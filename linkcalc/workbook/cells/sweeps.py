"""The table of one of a budget's own sweeps, which a native chart draws."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from linkcalc.analysis.sweep import Sweep
from linkcalc.sheets.edits import Look
from linkcalc.units.rounding import decimals_for
from linkcalc.workbook.cells import roles
from linkcalc.workbook.cells.curves import CHART_LINES, HEADINGS
from linkcalc.workbook.cells.side_table import (
    POINTS,
    SWEEP,
    Item,
    Line,
    SideTable,
    empty_lines,
    figure,
)

VARIED, AXIS_TITLE, COLUMN_HEADINGS = "varied", "axis title", "columns"


def series_of(sweep: Sweep) -> dict[str, tuple[str, Any]]:
    """The heading and values of each column, by its row, unit and case."""
    plan = sweep.plan
    meanings = [
        f"{row} {plan.steps[row].row.unit} {case or plan.budget.cases[0]}"
        for row in sweep.alike()
        for case, _ in sweep.lines(row, merged=True)
    ]
    return dict(zip(meanings, sweep.named_lines(), strict=True))


def _digits(sweep: Sweep) -> str:
    first, figures = next(iter(sweep.outputs.items()))
    known = [each for each in figures.ravel().tolist() if not math.isnan(each)]
    decimals = decimals_for(known, sweep.plan.steps[first].unit)
    return "0.000E+00" if decimals is None else f"0.{'0' * decimals}" if decimals else "General"


def _look_of_points(points: Any) -> Look:
    """Points that are spaced by ratio have more digits than anyone reads."""
    if all(float(f"{each:.6g}") == float(f"{each:.12g}") for each in points):
        return roles.POINT
    gaps = np.diff(np.unique(points))
    finest = min([*gaps, *(abs(each) for each in points if each)])
    decimals = max(0, 2 - math.floor(math.log10(finest)))
    digits = "0.00000E+00" if decimals > 8 else f"0.{'0' * decimals}".rstrip(".")
    return replace(roles.POINT, number_format=digits)


def sweep_table(sweep: Sweep, name: str) -> SideTable:
    ((varied, points),) = sweep.axes.items()
    series, rows = series_of(sweep), sweep.plan.budget.by_name
    look, header = replace(roles.POINT, number_format=_digits(sweep)), roles.header_look("")
    headings = {VARIED: sweep.heading(varied)} | {key: each[0] for key, each in series.items()}
    axis_title = Item(sweep.shared_heading(), replace(roles.POINT, bold=True, align="left"))
    lines = [
        *empty_lines("chart", CHART_LINES - 1),
        Line(HEADINGS, AXIS_TITLE, {next(iter(series)): axis_title}),
        Line(
            HEADINGS, COLUMN_HEADINGS, {key: Item(each, header) for key, each in headings.items()}
        ),
    ]
    point_look = _look_of_points(points)
    for at, point in enumerate(float(f"{each:.12g}") for each in points):
        items = {VARIED: Item(point, point_look)}
        for key, (_, values) in series.items():
            items[key] = figure(None if math.isnan(values[at]) else float(values[at]), look)
        lines.append(Line(POINTS, f"{varied} {point!r} {rows[varied].unit}", items))
    widths = dict.fromkeys(headings, 22.0)
    return SideTable(SWEEP + name, "Sweep", widths, lines, rows[name].formula, name, sweep)
