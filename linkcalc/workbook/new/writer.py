"""Write a new workbook: budgets, with their curves, tolerances and a how-to."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from linkcalc.analysis.tolerances import METHOD, toleranced_rows
from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position
from linkcalc.simulation.statistics import CURVE_POINTS
from linkcalc.table.layout import NOTES_HEADING
from linkcalc.workbook.cells import curves, summaries
from linkcalc.workbook.cells.roles import COLOURS, properties
from linkcalc.workbook.new.budget_sheet import BudgetSheet
from linkcalc.workbook.new.empty_book import (
    HEADING,
    LINE_HEIGHT,
    LINES_A_CHART,
    NAVY,
    TITLE,
    Canvas,
    axis_title,
    put,
)

_KEY = (
    ("input", "Input", "Type a number in the row's unit. The results follow at once."),
    ("inherited", "Inherited", "Follows the first case until you type over it."),
    ("assumed", "Assumed", "A default. Type over it if you know the real value."),
    ("result", "Result", "An Excel formula, written from the Formula column."),
    ("stored", "Stored", "Needs linkcalc (a simulation or an integral). It says when it is stale."),
    ("override", "Override", "A number typed over a result. Clear it and recompute to undo that."),
)
_STEPS = (
    ("Add a row", "Insert a line. Give it a Name, a Unit, and a value or a Formula such as eirp - "
     "fspl(d, f), without the = sign. Then recompute."),
    ("Add a case", "Insert a column after the last case, give it a heading, and fill in what "
     "differs from the first case. Then recompute."),
    ("Recompute", 'Run: linkcalc recompute "this file.xlsx". It is needed only when the sheet '
     "says so, which it does after a change to a Name, Unit or Formula."),
    ("Word table", 'Run: linkcalc run "this file.xlsx" -o annex.docx'),
    ("#N/A, #NUM!", "An input is outside a model's valid range. Recompute to be told which."),
)  # fmt: skip
_NOTES_HELP = "The lines below are printed under your tables. Edit them, clear them or add more."
_TEXT_WIDTH = 105


def _how_to(canvas: Canvas, results: Sequence[Result]) -> None:
    sheet, style = canvas.add_sheet("How to use"), canvas.format
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    put(sheet, (1, 1), Content("How to use this workbook"), style(**TITLE))
    plain = {"bold": True, "font_color": NAVY}
    lines: list[tuple[dict[str, Any], str, str]] = [({}, "", "")]
    for role, word, meaning in _KEY:
        colour, fill = COLOURS[role]
        lines.append(({"font_color": colour, "bg_color": fill or "#FFFFFF"}, word, meaning))
    lines += [({}, "", ""), *((plain, *step) for step in _STEPS)]
    for result in results:
        heading = NOTES_HEADING + result.budget.name
        notes = result.budget.notes or [""]
        lines += [({}, "", ""), (plain, heading, _NOTES_HELP), *(({}, "", note) for note in notes)]
        cautions = [*result.unverified(), *[METHOD] * bool(toleranced_rows(result.budget))]
        lines += [({}, "", "")] * bool(cautions)
        lines += [(plain, "Cautions" * (at == 0), text) for at, text in enumerate(cautions)]
    for line, (look, word, text) in enumerate(lines, 2):
        put(sheet, (line, 1), Content(word or None), style(valign="top", text_wrap=True, **look))
        put(sheet, (line, 2), Content(text or None), style(valign="top", text_wrap=True, indent=1))
        sheet.set_row(line - 1, 2 + LINE_HEIGHT * max(1, math.ceil(len(text) / (_TEXT_WIDTH + 5))))


def _curve_sheet(canvas: Canvas, budget_sheet: BudgetSheet, name: str) -> None:
    result, sheet, style = budget_sheet.result, canvas.add_sheet("Curve"), canvas.format
    cases = len(result.budget.cases)
    sheet.set_column(0, 2 * cases + 1, 14)
    sheet.set_row(curves.HEADER_LINE - 1, 4 * LINE_HEIGHT if cases > 1 else None)
    looks: dict[int, dict[str, Any]] = {
        1: TITLE,
        2: {"font_color": "#595959"},
        curves.HEADER_LINE: {"bold": True, "text_wrap": True},
    }
    looks[curves.HEADER_LINE + 1] = HEADING | {"align": "right"}
    for position, content in curves.curve_cells(
        result, name, budget_sheet.sheet.name, budget_sheet.layout
    ):
        digits = {"num_format": "0.00" if position[1] % 2 else "0.000000"}
        put(sheet, position, content, style(**looks.get(position[0], digits)))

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


def _summary_sheet(canvas: Canvas, title: str, cells: dict[Position, Content]) -> None:
    sheet = canvas.add_sheet(summaries.TABS[title])
    sheet.set_portrait()
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, summaries.COLUMNS - 1, 14)
    if title == summaries.CONFIDENCE:
        sheet.set_column(summaries.COLUMNS - 1, summaries.COLUMNS - 1, 38)
    for position, content in cells.items():
        look = TITLE if position == (1, 1) else {"align": "right" if position[1] > 1 else "left"}
        put(sheet, position, content, canvas.format(**look, **properties(content.look)))


def workbook_bytes(results: Sequence[Result], settings: Mapping[str, str] | None = None) -> bytes:
    """`settings` go on the sheet that the xlwings add-in reads."""
    canvas = Canvas(results[0].budget.title or results[0].budget.name)
    sheets = [BudgetSheet(canvas, result) for result in results]
    for each in sheets:
        each.draw()
        for name, step in each.result.plan.steps.items():
            if step.kind == "curve":
                _curve_sheet(canvas, each, name)
        for title, cells in summaries.summaries(each.result, each.sheet.name, each.layout).items():
            if summaries.has_figures(cells):
                _summary_sheet(canvas, title, cells)
    _how_to(canvas, results)
    if settings:
        sheet = canvas.add_sheet("xlwings.conf")
        sheet.set_column(0, 1, 40)
        for line, pair in enumerate(settings.items(), 1):
            for column, text in enumerate(pair, 1):
                put(sheet, (line, column), Content(text))
    return canvas.finish()
