"""Sheets of stored figures beside a budget: its tolerances, and how far to trust its statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.analysis.tolerances import DesignControl, design_controls
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, with_unit
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import FRESH, STALE, Layout
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.contents import (
    status_address,
)
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.cells.roles import COLOURS, HEADING, PLAIN, QUIET, STATE, TITLE, look_of

TOLERANCES, CONFIDENCE = "Design control table", "How far to trust the statistics"
TABS = {TOLERANCES: "Tolerances", CONFIDENCE: "Confidence"}
COLUMNS = 6


def _stored(value: float | str | None, digits: str = "0.000", is_label: bool = False) -> Content:
    look = replace(PLAIN, fit="wrap") if is_label else look_of("result", digits)
    if not isinstance(value, float):
        return Content(value, look=look)
    value = round(value, 12) + 0.0
    return Content(value, f'IF($A$2="{FRESH}",{literal(value)},$A$2)', look)


def _heading(first: str, *texts: str) -> list[list[Content]]:
    right = replace(HEADING, align="right")
    return [[], [Content(first, look=HEADING), *(Content(text, look=right) for text in texts)]]


def _control_lines(result: Result, controls: list[DesignControl]) -> Iterator[list[Content]]:
    rows = result.budget.by_name
    for each in controls:
        title = f"Effect on {each.row}, {rows[each.row].unit}: {each.case}"
        yield from _heading(title, "Distribution", "Favourable", "Adverse", "Mean", "Variance")
        for term in each.contributions:
            figures = term.favourable, term.adverse, term.mean, term.variance
            yield [
                _stored(rows[term.row].title, is_label=True),
                _stored(term.distribution),
                *map(_stored, figures),
            ]
        for label, value in each.summary():
            yield [Content(label, look=replace(PLAIN, fill=COLOURS["stored"][1])), _stored(value)]


def _confidence_lines(result: Result) -> Iterator[list[Content]]:
    for index, case in enumerate(result.budget.cases):
        measured = [
            (result.plan.steps[name], each)
            for name in result.budget.by_name
            if (each := result.measurements.get((name, index))) and (each.interval or each.warnings)
        ]
        if measured:
            yield from _heading(case, "Value", "95 % from", "95 % to", "Events", "Warning")
        for step, each in measured:
            value = result.value(step.row.name, index)
            figures = [
                value if isinstance(value, float) else math.nan,
                *(each.interval or [math.nan] * 2),
            ]
            digits = "0.00" if step.unit.level else "0.0000"
            yield [
                _stored(with_unit(step.row.title, step.row.unit), is_label=True),
                *(_stored(NO_VALUE if math.isnan(x) else x, digits) for x in figures),
                _stored(float(each.events or 0), "0"),
                Content("; ".join(each.brief_warnings) or None, look=replace(QUIET, align="right")),
            ]


def toleranced(result: Result) -> set[str]:
    """The rows that the sheet of tolerances rests on."""
    return result.plan.ancestors({each.row for each in design_controls(result)})


def summaries(result: Result, tabs: Tabs, layout: Layout) -> dict[str, dict[Position, Content]]:
    """The cells of each sheet, by its title. A sheet with nothing to say has its title only."""
    link = f"{quoted_sheet(tabs.budget)}!{status_address(layout)}"
    unmoved = f'AND({link}="{FRESH}",{tabs.check_cell(check_plan.TOLERANCES)}=0)'
    return {
        title: {(1, 1): Content(title, look=TITLE), (2, 1): Content(FRESH, status, STATE)}
        | {
            (line, column): content
            for line, contents in enumerate(lines, 3)
            for column, content in enumerate(contents, 1)
        }
        for title, status, lines in (
            (
                TOLERANCES,
                f'IF(IFERROR({unmoved},FALSE),"{FRESH}","{STALE}")',
                _control_lines(result, design_controls(result)),
            ),
            (CONFIDENCE, link, _confidence_lines(result)),
        )
    }


def has_figures(cells: dict[Position, Content]) -> bool:
    return any(line > 2 for line, _ in cells)


def written_cells(sheet: Sheet) -> list[Position]:
    """The cells down to the last of our figures. A user's notes below or beside them stay."""
    ours = [line for (line, _), cell in sheet.cells.items() if cell.formula.startswith("IF($A$2=")]
    last = max(ours, default=0)
    return [
        at
        for at, cell in sheet.cells.items()
        if 2 < at[0] <= last and at[1] <= COLUMNS and not cell.is_blank
    ]
