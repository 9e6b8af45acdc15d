"""Write a new workbook: budgets, with their curves, tolerances and a how-to."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from linkcalc.analysis.tolerances import METHOD, toleranced_rows
from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position
from linkcalc.sheets.titles import free_title
from linkcalc.workbook.cells import check_plan, ledger
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.companions import companions
from linkcalc.workbook.cells.roles import COLOURS, NAVY, TITLE
from linkcalc.workbook.cells.side_cells import SideSheet
from linkcalc.workbook.cells.side_table import on_an_empty_sheet
from linkcalc.workbook.new.budget_sheet import BudgetSheet
from linkcalc.workbook.new.empty_book import (
    LINE_HEIGHT,
    Canvas,
    put,
)
from linkcalc.workbook.new.list_sheet import draw_list
from linkcalc.workbook.new.side_sheet import draw_side_sheet
from linkcalc.workbook.new.text_sheet import draw_text_sheet

_KEY = (
    ("input", "Input", "Type a number in the row's unit. The results follow at once."),
    ("inherited", "Inherited", "Follows the first case until you type over it."),
    ("assumed", "Assumed", "A default. Type over it in each case: it does not follow the first."),
    ("result", "Result", "An Excel formula, written from the Formula column."),
    ("stored", "Stored", "Needs linkcalc (a simulation or an integral). It says when it is stale."),
    ("idle", "Idle", "Feeds no result of that case. The last column says what would switch it on."),
    ("override", "Override", "A number typed over a result. Clear it and recompute to undo that."),
    (
        "marked",
        "Marked",
        "Not vouched for: a bad input, or a formula that an edit has changed. Recompute.",
    ),
)
_STEPS = (
    ("Add a row", "Insert a line. Give it a Name, a Unit, and a value or a Formula such as eirp - "
     "fspl(d, f), without the = sign. Then recompute."),
    ("Add a case", "Insert a column after the last case, give it a heading, and fill in what "
     "differs from the first case. Then recompute."),
    ("Recompute", 'Keep this file in linkcalc\'s folder. Double-click "Start linkcalc", choose the '
     "file on the page, and click Recompute. It is needed only when the sheet says so at the top: "
     "after a change to a Name, Unit or Formula, or a sort or move of cells, which rewires "
     "formulas. Results that rest on a marked cell are struck out."),
    ("UNDECIDED", "Neither PASS nor FAIL: a premise of the method is not met, or the simulation is "
     "too short to tell. The top of the sheet and its last column give the reason and the remedy."),
    ("Working rows", "Some are folded away. Click the + in the left margin to see them."),
    ("Word annex", "Edit its sentences on the sheet Annex text. Save this file, choose it on the "
     "page, and click Word annex."),
    ("Checked", "Say there where you confirmed a row against the original text. The annex then "
     "gives your reference in place of the mark for an unverified value."),
    ("#N/A, #NUM!", "An input is outside a model's valid range. Recompute to be told which."),
    ("From a terminal", 'linkcalc recompute "this file.xlsx", and linkcalc run "this file.xlsx" '
     "-o annex.docx"),
)  # fmt: skip
_TEXT_WIDTH = 105


def _how_to(canvas: Canvas, results: Sequence[Result]) -> None:
    sheet, style = canvas.add_sheet("How to use"), canvas.format
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    put(sheet, (1, 1), Content("How to use this workbook"), canvas.style(TITLE))
    plain = {"bold": True, "font_color": NAVY}
    lines: list[tuple[dict[str, Any], str, str]] = [({}, "", "")]
    for role, word, meaning in _KEY:
        colour, fill = COLOURS[role]
        lines.append(({"font_color": colour, "bg_color": fill or "#FFFFFF"}, word, meaning))
    lines += [({}, "", ""), *((plain, *step) for step in _STEPS)]
    for result in results:
        cautions = result.unverified()
        if toleranced_rows(result.budget):
            cautions.append(METHOD)
        if cautions:
            lines += [({}, "", ""), (plain, "Cautions", cautions[0])]
            lines += [(plain, "", text) for text in cautions[1:]]
    for line, (look, word, text) in enumerate(lines, 2):
        put(sheet, (line, 1), Content(word or None), style(valign="top", text_wrap=True, **look))
        put(sheet, (line, 2), Content(text or None), style(valign="top", text_wrap=True, indent=1))
        sheet.set_row(line - 1, 2 + LINE_HEIGHT * max(1, math.ceil(len(text) / (_TEXT_WIDTH + 5))))


def _add_hidden(canvas: Canvas, name: str, cells: Mapping[Position, Content]) -> None:
    sheet = canvas.add_sheet(name)
    sheet.hide()
    canvas.fill(sheet, cells.items())


def workbook_bytes(results: Sequence[Result], settings: Mapping[str, str] | None = None) -> bytes:
    """`settings` go on the sheet that the xlwings add-in reads."""
    canvas = Canvas(results[0].budget.title or results[0].budget.name)
    sheets = [BudgetSheet(canvas, result) for result in results]
    for each in sheets:
        for row in (row for row in each.result.budget.rows if row.listing):
            owner = each.sheet.name if len(sheets) > 1 else ""
            each.layout.lists[row.name] = draw_list(canvas, row, owner)
    taken, tabs = list(canvas.book.sheetnames), []
    ledger_tab, sides = free_title(ledger.TAB, taken), list[SideSheet]()
    for number, each in enumerate(sheets, 1):
        taken.append(free_title(check_plan.TAB, taken))
        tabs.append(Tabs(each.sheet.name, taken[-1], number))
        for table in (table for table in companions(each.result) if table.is_needed):
            sheet, placement = canvas.add_sheet(table.tab), on_an_empty_sheet(table)
            at, slot = len(canvas.book.sheetnames), 1 + 2 * len(sides)
            side = SideSheet(
                table, placement, sheet.name, at, tabs[-1], each.layout, ledger_tab, slot
            )
            draw_side_sheet(canvas, sheet, side, each.result)
            sides.append(side)
    draw_text_sheet(canvas, [result.budget for result in results])
    _how_to(canvas, results)
    if settings:
        sheet = canvas.add_sheet("xlwings.conf")
        sheet.set_column(0, 1, 40)
        for line, pair in enumerate(settings.items(), 1):
            for column, text in enumerate(pair, 1):
                put(sheet, (line, column), Content(text))
    total = len(canvas.book.sheetnames) + len(sheets) + bool(sides)
    for each, own in zip(sheets, tabs, strict=True):
        others = tuple(other.checks for other in tabs if other is not own)
        cells = each.draw(replace(own, total=total, other_checks=others))
        _add_hidden(canvas, own.checks, cells)
    if sides:
        cells = dict(ledger.TOP)
        for side in sides:
            cells |= side.ledger_cells(side.written())
        _add_hidden(canvas, ledger_tab, cells)
    return canvas.finish()
