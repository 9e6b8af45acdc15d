"""A sheet of data for each of a budget's own sweeps, which a native chart draws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.analysis.evaluation import MOST_POINTS
from linkcalc.analysis.sweep import Sweep
from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.table.layout import FRESH
from linkcalc.units.rounding import decimals_for
from linkcalc.workbook.cells import roles
from linkcalc.workbook.cells.curves import HEADER_LINE
from linkcalc.workbook.cells.formulas import literal

TITLE = "Sweep: "
AXIS_TITLE = (HEADER_LINE - 1, 2)
_FIGURE = Look(size=10)


def sweep_cells(sweep: Sweep, name: str, status: str) -> Iterator[tuple[Position, Content]]:
    """Every sweep fills the same number of lines, so that the chart's ranges never change."""
    ((varied, points),) = sweep.axes.items()
    yield (1, 1), Content(TITLE + name, look=roles.TITLE)
    yield (2, 1), Content(FRESH, status, roles.STATE)
    yield AXIS_TITLE, Content(sweep.shared_heading(), look=replace(_FIGURE, bold=True))
    columns = [(sweep.heading(varied), points), *sweep.named_lines()]
    first, figures = next(iter(sweep.outputs.items()))
    decimals = decimals_for(
        [e for e in figures.ravel().tolist() if not math.isnan(e)], sweep.plan.steps[first].unit
    )
    digits = "0.000E+00" if decimals is None else f"0.{'0' * decimals}" if decimals else "General"
    for column, (heading, values) in enumerate(columns, 1):
        look = replace(_FIGURE, number_format=digits) if column > 1 else _FIGURE
        yield (HEADER_LINE, column), Content(heading, look=roles.header_look(""))
        for at in range(MOST_POINTS):
            content = Content(None, look=look)
            if at < len(values) and not math.isnan(value := float(f"{values[at]:.13g}")):
                # #N/A takes a stale point off the chart, where a text would be drawn as zero.
                formula = f'IF($A$2="{FRESH}",{literal(value)},NA())' * (column > 1)
                content = Content(value, formula, look)
            yield (HEADER_LINE + 1 + at, column), content


def left_over_cells(sheet: Sheet) -> list[Position]:
    """Those of every column that an earlier recompute filled."""
    columns = {
        column for (_, column), cell in sheet.cells.items() if cell.formula.startswith("IF($A$2=")
    }
    lines = range(HEADER_LINE, HEADER_LINE + 1 + MOST_POINTS)
    return [(line, column) for column in columns for line in lines]
