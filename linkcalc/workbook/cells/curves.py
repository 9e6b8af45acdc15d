"""A sheet of data for each exceedance curve, which a native chart draws."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.simulation.statistics import CURVE_POINTS
from linkcalc.table.layout import FRESH
from linkcalc.workbook.cells import roles

TITLE = "Exceedance curve: "
_PERCENT = "Exceeded, %"
_SERIES = Look(bold=True, size=10, align="left", fit="wrap")
_FIGURES = Look(number_format="0.00", size=10), Look(number_format="0.000000", size=10)
HEADER_LINE = 28  # below the charts


def curve_cells(result: Result, name: str, status: str) -> Iterator[tuple[Position, Content]]:
    """Every curve fills the same number of lines, so that the chart's ranges never change."""
    yield (1, 1), Content(TITLE + name, look=roles.TITLE)
    yield (2, 1), Content(FRESH, status, roles.STATE)
    curves = result.curves(name)
    criteria = sorted({mark for curve in curves.values() for mark in curve.criteria})
    masks = list(dict.fromkeys(curve.mask for curve in curves.values() if curve.mask))
    # One series holds them all, so several masks share its points.
    criteria += [point for mask in masks for point in mask[:: len(masks) + bool(criteria)]]
    series = {"Criteria": criteria[:CURVE_POINTS]} | {
        case + " ": list(zip(curves[case].levels, curves[case].percents, strict=True))
        if case in curves
        else []
        for case in result.budget.cases
    }
    for index, (heading, points) in enumerate(series.items()):
        column = 1 + 2 * index
        yield (HEADER_LINE, column), Content(heading.strip(), look=_SERIES)
        for offset, text in enumerate((f"Level, {result.curve_unit(name)}", _PERCENT)):
            yield (HEADER_LINE + 1, column + offset), Content(text, look=roles.header_look(""))
            for at in range(CURVE_POINTS):
                value = points[at][offset] if at < len(points) else None
                yield (HEADER_LINE + 2 + at, column + offset), Content(value, look=_FIGURES[offset])


def left_over_cells(sheet: Sheet, cases: int) -> list[Position]:
    """The data of cases that the budget no longer has."""
    column = 3 + 2 * cases
    while sheet[HEADER_LINE + 1, column + 1].text == _PERCENT:
        column += 2
    lines = range(HEADER_LINE, HEADER_LINE + 2 + CURVE_POINTS)
    return [(line, at) for at in range(3 + 2 * cases, column) for line in lines]
