"""Draw a side sheet, with the native charts of an exceedance curve or a sweep."""

from __future__ import annotations

import math
from typing import Any

from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.result import Result
from linkcalc.sheets.edits import CHART_DESCRIPTION
from linkcalc.sheets.grid import Position
from linkcalc.workbook.cells import curves, sweeps
from linkcalc.workbook.cells.curves import HEADINGS
from linkcalc.workbook.cells.side_cells import SideSheet
from linkcalc.workbook.new.empty_book import LINE_HEIGHT, LINES_A_CHART, Canvas


def _cell(side: SideSheet, position: Position) -> list[Any]:
    """As XlsxWriter takes it. A title that is a cell follows a change of rows or units."""
    return [side.name, position[0] - 1, position[1] - 1]


def _series(
    side: SideSheet, name: Position, x_column: int, y_column: int, count: int = 0
) -> dict[str, Any]:
    """Of all the points, or of the first `count`."""
    top, bottom = side.placement.point_lines()
    bottom = top + count - 1 if count else bottom
    return {
        "name": _cell(side, name),
        "categories": [side.name, top - 1, x_column - 1, bottom - 1, x_column - 1],
        "values": [side.name, top - 1, y_column - 1, bottom - 1, y_column - 1],
    }


def _insert(sheet: Any, side: SideSheet, chart: Any, index: int = 0) -> None:
    options = {"x_offset": 5 + 780 * index, "y_offset": 10, "description": CHART_DESCRIPTION}
    sheet.insert_chart(side.status_cells()[0][0], 0, chart, options)


def _sweep_chart(canvas: Canvas, sheet: Any, side: SideSheet, sweep: Sweep) -> None:
    columns = list(sweeps.series_of(sweep))
    varied, *headings = (
        side.placement.named(HEADINGS, sweeps.COLUMN_HEADINGS, each)
        for each in (sweeps.VARIED, *columns)
    )
    sheet.set_row(varied[0] - 1, 3 * LINE_HEIGHT)
    top, bottom = side.placement.point_lines()
    has_gaps = bottom - top >= sweep.shape[0]  # the user's own lines, which would be spokes too
    spokes = 0 if has_gaps else sweep.spokes()
    series = [_series(side, each, varied[1], each[1], spokes) for each in headings]
    across = {"name": _cell(side, varied)} | ({"log_base": 10} if sweep.is_log(*sweep.axes) else {})
    upward = {"name": _cell(side, side.placement.named(HEADINGS, sweeps.AXIS_TITLE, columns[0]))}
    if spokes:
        _insert(sheet, side, canvas.polar_chart(series, upward["name"]))
    else:
        _insert(sheet, side, canvas.line_chart(series, across, upward))
    sheet.set_portrait()


def _curve_charts(canvas: Canvas, sheet: Any, side: SideSheet, result: Result) -> None:
    name, cases, placement = side.table.curve, result.budget.cases, side.placement

    def series(case: str | None) -> dict[str, Any]:
        levels, percents = curves.columns_of(result, name, case)
        heading = placement.named(HEADINGS, curves.SERIES, levels)
        return _series(
            side, heading, heading[1], placement.named(HEADINGS, curves.AXES, percents)[1]
        )

    title = placement.named(HEADINGS, curves.AXES, curves.columns_of(result, name, None)[0])
    sheet.set_row(title[0] - 2, 4 * LINE_HEIGHT if len(cases) > 1 else None)
    marker = {
        "type": "diamond",
        "size": 3 if any(each.mask for each in result.curves(name).values()) else 9,
        "fill": {"color": "#C00000"},
        "border": {"color": "black"},
    }
    criteria = series(None) | {"line": {"none": True}, "marker": marker}
    charts = math.ceil(len(cases) / LINES_A_CHART)
    for index in range(charts):
        shown = cases[index * LINES_A_CHART : (index + 1) * LINES_A_CHART]
        chart = canvas.line_chart(
            [*map(series, shown), criteria],
            {"name": _cell(side, title)},
            {"name": result.budget.share_title, "log_base": 10, "max": 100},
        )
        _insert(sheet, side, chart, index)
    sheet.print_area(0, 0, curves.CHART_LINES + 1, 9 * charts + 1)
    sheet.fit_to_pages(charts, 1)


def draw_side_sheet(canvas: Canvas, sheet: Any, side: SideSheet, result: Result) -> None:
    for column, width in side.widths().items():
        sheet.set_column(column - 1, column - 1, width)
    canvas.fill(sheet, ((position, content) for position, (_, content) in side.written().items()))
    canvas.fill(sheet, ((position, side.status()) for position in side.status_cells()))
    canvas.highlight(sheet, side.highlights())
    if side.table.sweep:
        _sweep_chart(canvas, sheet, side, side.table.sweep)
    elif side.table.curve:
        _curve_charts(canvas, sheet, side, result)
    else:
        sheet.set_portrait()


def model_charts(result: Result, side: SideSheet) -> bytes:
    """A workbook with just this sheet, for another to take the charts from."""
    canvas = Canvas("")
    draw_side_sheet(canvas, canvas.add_sheet(side.name), side, result)
    return canvas.finish()
