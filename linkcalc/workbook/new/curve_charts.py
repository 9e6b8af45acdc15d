"""The native charts of an exceedance curve or a sweep."""

from __future__ import annotations

import math
from typing import Any

from linkcalc.analysis.evaluation import MOST_POINTS
from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.result import Result
from linkcalc.simulation.statistics import CURVE_POINTS
from linkcalc.workbook.cells import curves, sweeps
from linkcalc.workbook.cells.companions import Companion
from linkcalc.workbook.new.empty_book import (
    LINE_HEIGHT,
    LINES_A_CHART,
    Canvas,
    axis_title,
)


def _sweep_chart(canvas: Canvas, sheet: Any, sweep: Sweep) -> None:
    head, last = curves.HEADER_LINE - 1, curves.HEADER_LINE - 1 + MOST_POINTS
    sheet.set_row(head, 3 * LINE_HEIGHT)
    series = [
        {
            "name": [sheet.name, head, column],
            "categories": [sheet.name, head + 1, 0, last, 0],
            "values": [sheet.name, head + 1, column, last, column],
        }
        for column in range(1, 1 + len(sweep.named_lines()))
    ]
    # The titles are cells, so that they follow a change of rows.
    across = {"name": [sheet.name, head, 0]} | (
        {"log_base": 10} if sweep.is_log(*sweep.axes) else {}
    )
    upward = {"name": [sheet.name, *(each - 1 for each in sweeps.AXIS_TITLE)]}
    sheet.insert_chart(
        2, 0, canvas.line_chart(series, across, upward), {"x_offset": 5, "y_offset": 10}
    )
    sheet.set_portrait()
    sheet.print_area(0, 0, head + sweep.shape[0], max(8 - len(series), 4, len(series)))


def draw_charts(canvas: Canvas, sheet: Any, result: Result, companion: Companion) -> None:
    if companion.sweep:
        _sweep_chart(canvas, sheet, companion.sweep)
    else:
        _curve_charts(canvas, sheet, result, companion.curve)


def _curve_charts(canvas: Canvas, sheet: Any, result: Result, name: str) -> None:
    cases = len(result.budget.cases)
    sheet.set_row(curves.HEADER_LINE - 1, 4 * LINE_HEIGHT if cases > 1 else None)

    def series(column: int) -> dict[str, Any]:
        top, bottom = curves.HEADER_LINE + 1, curves.HEADER_LINE + CURVE_POINTS
        return {
            "name": [sheet.name, curves.HEADER_LINE - 1, column],
            "categories": [sheet.name, top, column, bottom, column],
            "values": [sheet.name, top, column + 1, bottom, column + 1],
        }

    marker = {
        "type": "diamond",
        "size": 3 if any(each.mask for each in result.curves(name).values()) else 9,
        "fill": {"color": "#C00000"},
        "border": {"color": "black"},
    }
    criteria = series(0) | {"line": {"none": True}, "marker": marker}
    title = f"Level, {result.curve_unit(name)}"
    for index, first in enumerate(range(0, cases, LINES_A_CHART)):
        shown = [series(2 + 2 * case) for case in range(first, min(cases, first + LINES_A_CHART))]
        chart = canvas.line_chart(
            [*shown, criteria],
            {"name": axis_title(title)},
            {"name": "Percentage of time exceeded", "log_base": 10, "max": 100},
        )
        sheet.insert_chart(2, 0, chart, {"x_offset": 5 + 780 * index, "y_offset": 10})
    sheet.print_area(0, 0, curves.HEADER_LINE - 2, 9 * math.ceil(cases / LINES_A_CHART) + 1)
    sheet.fit_to_pages(math.ceil(cases / LINES_A_CHART), 1)


def model_charts(result: Result, companion: Companion, tab: str) -> bytes:
    """A workbook with just this curve's sheet, for another to take the charts from."""
    canvas = Canvas("")
    sheet = canvas.add_sheet(tab)
    canvas.fill(sheet, companion.cells.items())
    draw_charts(canvas, sheet, result, companion)
    return canvas.finish()
