"""Draw a list on a sheet of its own, where it can be pasted over."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.budget import Row
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Area, Cell, Position
from linkcalc.table.lists import list_records
from linkcalc.workbook.cells import roles
from linkcalc.workbook.new.empty_book import Canvas

_SPARE_LINES = 10
_HELP = "One member to a line. Type or paste, add lines as needed, then recompute."


def draw_list(canvas: Canvas, row: Row, owner: str) -> tuple[str, Area, dict[Position, Cell]]:
    sheet, (title, headings, *lines) = canvas.add_sheet(row.name), list_records(row, owner)
    cells = {(1, 1): Content(title[0], look=roles.TITLE)}
    cells[1, len(headings) + 2] = Content(_HELP, look=roles.STATE)
    for column, (heading, *values) in enumerate(zip(headings, *lines, strict=True), 1):
        is_text = all(isinstance(each, str) for each in values)
        look = replace(roles.look_of("input"), align="left" if is_text else "right")
        cells[2, column] = Content(heading, look=replace(roles.HEADER, align=look.align))
        for line, value in enumerate([*values, *[""] * _SPARE_LINES], 3):
            cells[line, column] = Content(None if value == "" else value, look=look)
        longest = max(len(str(each)) for each in (heading, *values[:200]))
        sheet.set_column(column - 1, column - 1, min(75, max(14, longest + 4)))
    canvas.fill(sheet, cells.items())
    sheet.set_row(0, 22)
    sheet.freeze_panes(2, 0)
    area = 2, 1, 2 + len(lines), len(headings) + 1
    return sheet.name, area, {position: Cell(each.value) for position, each in cells.items()}
