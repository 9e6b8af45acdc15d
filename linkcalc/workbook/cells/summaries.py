"""Sheets of stored figures beside a budget: its tolerances, and how far to trust its statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkcalc.analysis.tolerances import DesignControl, design_controls
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, with_unit
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet, address, letters
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import FRESH, Layout
from linkcalc.workbook.cells.contents import (
    SPARE_LINES,
    stale_unless,
    status_address,
    unchanged,
)
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.cells.roles import look_of

TOLERANCES, CONFIDENCE = "Design control table", "How far to trust the statistics"
TABS = {TOLERANCES: "Tolerances", CONFIDENCE: "Confidence"}
COLUMNS = 6
_MOST_WATCHED = 100


def _status(result: Result, controls: list[DesignControl], sheet: str, layout: Layout) -> str:
    """The figures are stored, so they are stale once a margin or a tolerance has moved."""
    tab, top = quoted_sheet(sheet) + "!", layout.header + 1
    tests = [f'{tab}{status_address(layout)}="{FRESH}"']
    for each in controls[:_MOST_WATCHED]:
        cell = address((layout.lines[each.row], layout.cases[each.case]))
        tests.append(unchanged(tab + cell, each.nominal))
    rows = result.budget.by_name
    for key in ("favourable", "adverse", "distribution"):
        if column := layout.columns.get(key):
            span = f"{tab}{letters(column)}{top}:{letters(column)}{layout.last_line + SPARE_LINES}"
            # Weighted by line, so that a change which leaves the sum alone still shows.
            size = len if key == "distribution" else lambda value: value or 0.0
            total = sum(size(getattr(row, key)) * layout.lines[name] for name, row in rows.items())
            cells = f"LEN(TRIM({span}))" if key == "distribution" else span
            tests.append(unchanged(f"SUMPRODUCT({cells},ROW({span}))", float(total)))
    return stale_unless(tests, FRESH)


def _stored(value: float | str | None, digits: str = "0.000") -> Content:
    if not isinstance(value, float):
        return Content(value, look=look_of("result"))
    value = round(value, 12) + 0.0
    return Content(value, f'IF($A$2="{FRESH}",{literal(value)},$A$2)', look_of("result", digits))


def _heading(*texts: str) -> list[list[Content]]:
    return [[], [Content(text, look=look_of("heading")) for text in texts]]


def _control_lines(result: Result, controls: list[DesignControl]) -> Iterator[list[Content]]:
    rows = result.budget.by_name
    for each in controls:
        title = f"Effect on {each.row}, {rows[each.row].unit}: {each.case}"
        yield from _heading(title, "Distribution", "Favourable", "Adverse", "Mean", "Variance")
        for term in each.contributions:
            figures = term.distribution, term.favourable, term.adverse, term.mean, term.variance
            yield [_stored(value) for value in (rows[term.row].title, *figures)]
        for label, value in each.summary():
            yield [Content(label, look=look_of("stored")), _stored(value)]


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
                _stored(with_unit(step.row.title, step.row.unit)),
                *(_stored(NO_VALUE if math.isnan(x) else x, digits) for x in figures),
                _stored(float(each.events or 0), "0"),
                _stored("; ".join(each.brief_warnings) or None),
            ]


def summaries(result: Result, sheet: str, layout: Layout) -> dict[str, dict[Position, Content]]:
    """The cells of each sheet, by its title. A sheet with nothing to say has its title only."""
    controls = design_controls(result)
    link = f"{quoted_sheet(sheet)}!{status_address(layout)}"
    return {
        title: {(1, 1): Content(title), (2, 1): Content(FRESH, status)}
        | {
            (line, column): content
            for line, contents in enumerate(lines, 3)
            for column, content in enumerate(contents, 1)
        }
        for title, status, lines in (
            (
                TOLERANCES,
                _status(result, controls, sheet, layout),
                _control_lines(result, controls),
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
