"""A sweep as a workbook: its table, and a native chart of each row shown."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkcalc.analysis.sweep import Sweep
from linkcalc.errors import LinkcalcError
from linkcalc.sheets.edits import Content
from linkcalc.workbook.cells.roles import TITLE, header_look
from linkcalc.workbook.new.empty_book import LINE_HEIGHT, Canvas, axis_title, put

_MAX_CELLS = 1_500_000
_MAX_SERIES = 12
_HEADER = 4


def _digits(values: NDArray[Any]) -> str:
    """One number format for a column, with four figures in its smallest value."""
    if values.dtype.kind != "f":
        return "General"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size or (sizes.max() < 1e9 and np.array_equal(sizes, sizes.round(4))):
        return "General"
    # Neighbours in a fine sweep must still be told apart.
    steps = np.diff(np.unique(sizes))
    places = max(
        3 - math.floor(math.log10(sizes.min())),
        -math.floor(math.log10(np.median(steps))) if steps.size else 0,
        1,
    )
    return "0." + "0" * places if places <= 8 and sizes.max() < 1e9 else "0.00000E+00"


def _lines(sweep: Sweep) -> dict[str, list[tuple[str, Any]]]:
    """A verdict is 1 or 0, which a chart can draw, unless it is undecided somewhere."""
    worded = sweep.in_words()
    return {n: (worded if n in sweep.undecided else sweep).lines(n) for n in sweep.outputs}


def sweep_workbook(sweep: Sweep) -> bytes:
    """The first input runs down the page. Each case, and value of another input, has a column."""
    budget, lines = sweep.plan.budget, _lines(sweep)
    down = list(sweep.axes) if sweep.paired else list(sweep.axes)[:1]
    columns = sum(map(len, lines.values()))
    if sweep.shape[0] > 1_000_000 or columns > 16_000 or columns * sweep.shape[0] > _MAX_CELLS:
        raise LinkcalcError("this sweep is too large for a workbook. Write it as .csv, or plot it.")
    canvas = Canvas(budget.title or budget.name)
    sheet = canvas.add_sheet("Sweep")
    put(sheet, (1, 1), Content(budget.title or budget.name), canvas.style(TITLE))
    put(
        sheet,
        (2, 1),
        Content("Stored values of a sweep. They do not follow later changes to the budget."),
        canvas.format(italic=True),
    )
    table = [(sweep.heading(name), sweep.axes[name], _digits(sweep.axes[name])) for name in down]
    for name, series in lines.items():
        level = sweep.plan.steps[name].unit.level
        table += [
            (
                f"{sweep.heading(name)}: {label}".rstrip(": "),
                values,
                "0.00" if level else _digits(values),
            )
            for label, values in series
        ]
    for column, (heading, values, digits) in enumerate(table, 1):
        put(sheet, (_HEADER, column), Content(heading), canvas.style(header_look("")))
        style = canvas.format(num_format=digits, align="right")
        for line, value in enumerate(values.tolist(), _HEADER + 1):
            put(
                sheet,
                (line, column),
                Content(None if isinstance(value, float) and math.isnan(value) else value),
                style,
            )
    sheet.set_column(0, len(table) - 1, 20)
    sheet.set_row(
        _HEADER - 1, 2 + LINE_HEIGHT * math.ceil(max(len(each[0]) for each in table) / 16)
    )
    sheet.freeze_panes(_HEADER, 1)
    sheet.repeat_rows(_HEADER - 1)
    charts, first = canvas.add_sheet("Charts"), len(down)
    for index, (name, series) in enumerate(lines.items()):
        spokes = sweep.spokes() if name in sweep.alike() else 0
        last = _HEADER + (spokes or sweep.shape[0]) - 1
        shown = [
            {
                "name": [sheet.name, _HEADER - 1, first + at],
                "categories": [sheet.name, _HEADER, 0, last, 0],
                "values": [sheet.name, _HEADER, first + at, last, first + at],
            }
            for at in range(0, len(series), math.ceil(len(series) / _MAX_SERIES))
        ]
        x_axis = {"name": axis_title(sweep.heading(down[0]))} | (
            {"log_base": 10} if sweep.is_log(down[0]) else {}
        )
        title = axis_title(sweep.heading(name))
        if spokes:
            chart = canvas.polar_chart(shown, title)
        else:
            chart = canvas.line_chart(shown, x_axis, {"name": title})
        charts.insert_chart(24 * index, 0, chart)
        first += len(series)
    charts.activate()
    return canvas.finish()
