"""The table of an exceedance curve, which a native chart draws."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Look
from linkcalc.simulation.statistics import CURVE_POINTS
from linkcalc.workbook.cells import roles
from linkcalc.workbook.cells.side_table import (
    CURVE,
    POINTS,
    Item,
    Line,
    SideTable,
    empty_lines,
    figure,
)

PERCENT = "Exceeded, %"
CHART_LINES = 25  # between the status and the table
HEADINGS, SERIES, AXES = "headings", "series", "axes"
_SERIES = Look("#000000", bold=True, size=10, align="left", fit="wrap")
_LOOKS = [replace(roles.POINT, number_format=each) for each in ("0.00", "0.000000")]


def columns_of(result: Result, name: str, case: str | None) -> tuple[str, str]:
    """Of a case's levels and percentages. With no case, of the criteria's."""
    series = "criteria" if case is None else f"case {case}"
    return f"{series} {result.curve_unit(name)}", f"{series} percent"


def curve_table(result: Result, name: str) -> SideTable:
    """Every curve has the same number of lines. A line is a point's rank, and not its level."""
    curves = result.curves(name)
    criteria = sorted({mark for curve in curves.values() for mark in curve.criteria})
    masks = list(dict.fromkeys(curve.mask for curve in curves.values() if curve.mask))
    # One series holds them all, so several masks share its points.
    criteria += [point for mask in masks for point in mask[:: len(masks) + bool(criteria)]]
    series: dict[str | None, list[tuple[float, float]]] = {None: criteria}
    for case in result.budget.cases:
        curve = curves.get(case)
        series[case] = list(zip(curve.levels, curve.percents, strict=True)) if curve else []
    names: dict[str, Item] = {}
    axes: dict[str, Item] = {}
    points: list[dict[str, Item]] = [{} for _ in range(CURVE_POINTS)]
    for owner, own in series.items():
        columns = columns_of(result, name, owner)
        names[columns[0]] = Item(owner or "Criteria", _SERIES)
        for axis, heading in enumerate((f"Level, {result.curve_unit(name)}", PERCENT)):
            axes[columns[axis]] = Item(heading, roles.header_look(""))
            for at, items in enumerate(points):
                items[columns[axis]] = figure(
                    own[at][axis] if at < len(own) else None, _LOOKS[axis]
                )
    lines = [
        *empty_lines("chart", CHART_LINES),
        Line(HEADINGS, SERIES, names),
        Line(HEADINGS, AXES, axes),
        *(Line(POINTS, str(at), items) for at, items in enumerate(points)),
    ]
    formula = result.budget.row(name).formula
    return SideTable(CURVE + name, "Curve", dict.fromkeys(axes, 14.0), lines, formula, name)
