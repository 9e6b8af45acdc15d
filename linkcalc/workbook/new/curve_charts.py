"""The native charts of an exceedance curve."""

from __future__ import annotations

import math
from typing import Any

from linkcalc.engine.result import Result
from linkcalc.simulation.statistics import CURVE_POINTS
from linkcalc.workbook.cells import curves
from linkcalc.workbook.cells.companions import Companion
from linkcalc.workbook.new.empty_book import (
    LINE_HEIGHT,
    LINES_A_CHART,
    Canvas,
    axis_title,
)


def draw_charts(canvas: Canvas, sheet: Any, result: Result, name: str) -> None:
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
        "size": 9,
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
    sheet.print_area(0, 0, curves.HEADER_LINE - 2, 8 * math.ceil(cases / LINES_A_CHART) - 1)
    sheet.fit_to_pages(math.ceil(cases / LINES_A_CHART), 1)


def model_charts(result: Result, companion: Companion, tab: str) -> bytes:
    """A workbook with just this curve's sheet, for another to take the charts from."""
    canvas = Canvas("")
    sheet = canvas.add_sheet(tab)
    canvas.fill(sheet, companion.cells.items())
    draw_charts(canvas, sheet, result, companion.curve)
    return canvas.finish()
