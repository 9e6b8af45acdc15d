"""Read the cells of a workbook that is open in Excel, in blocks."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from linkcalc.engine.budget import MAX_CASES, MAX_ROWS
from linkcalc.engine.operations import MAX_MEMBERS
from linkcalc.errors import LinkcalcError
from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import DAY_ZERO, EXCEL_ERROR, Area, Cell, Position, Sheet, area_of
from linkcalc.table.layout import Layout, find_layout
from linkcalc.table.lists import is_title
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PERCENT, SECOND
from linkcalc.workbook.cells import check_plan, ledger
from linkcalc.workbook.cells.side_cells import figure_in, is_status
from linkcalc.workbook.cells.side_table import TITLES
from linkcalc.workbook.read.annex_text import holds_annex_text
from linkcalc.workbook.read.side_sheets import side_sheets

_FIRST_LOOK = 200  # lines in which a header must appear
# xlwings names only the oldest errors. Others, such as #SPILL!, arrive as this plus their number.
_ERROR_BASE = -2_146_828_288
_NEWER_ERRORS = {2045: "#SPILL!", 2050: "#CALC!", 2043: "#GETTING_DATA"}


def _as_grid(block: Any, lines: int) -> Sequence[Sequence[Any]]:
    """.formula ignores ndim: one cell is a string, and on macOS one line is a flat list."""
    if not isinstance(block, list | tuple):
        return [[block]]
    if isinstance(block[0], list | tuple):
        return block
    return [block] if lines == 1 else [[each] for each in block]


def _cell(value: Any, entry: Any) -> Cell:
    entry = "" if entry is None else str(entry)
    # Text such as '=1+1 looks like a formula here, but is its own value.
    formula = entry[1:] if entry.startswith("=") and entry != value else ""
    if isinstance(value, datetime):
        days = (value - DAY_ZERO).total_seconds() / 86_400
        return Cell(
            days % 1 if days < 1463 else days, formula, "h:mm" if days < 1463 else "yyyy-mm-dd"
        )
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return Cell(_NEWER_ERRORS.get(value - _ERROR_BASE, "#N/A"), formula)
    if value is None:
        return Cell("" if formula else entry if EXCEL_ERROR.fullmatch(entry) else None, formula)
    return Cell(value if isinstance(value, bool | str) else float(value), formula)


def _read_block(sheet: Any, lines: int, columns: int) -> dict[Position, Cell]:
    block = sheet.range((1, 1), (lines, columns))
    # On macOS, xlwings 0.37 fails on err_to_str for more than one line. Errors are blank there.
    values = block.options(ndim=2, err_to_str=sys.platform != "darwin").value
    return {
        (line, column): _cell(*pair)
        for line, both in enumerate(zip(values, _as_grid(block.formula, lines), strict=True), 1)
        for column, pair in enumerate(zip(*both, strict=True), 1)
        if pair[0] is not None or pair[1]
    }


def _may_be_disguised(unit: str) -> bool:
    """Whether 55 % or 22:30 in this unit would be read differently from the number held."""
    try:
        return parse_unit(unit) == PERCENT or parse_unit(unit).dimensions == SECOND.dimensions
    except LinkcalcError:
        return False


def _read_formats(live: Any, sheet: Sheet, layout: Layout) -> None:
    """Excel gives formats only where a block has just one, so ask only where they matter."""
    for line, cells in sheet.lines().items():
        if line <= layout.header or not _may_be_disguised(sheet[line, layout.columns["unit"]].text):
            continue
        computed = not sheet[line, layout.columns["formula"]].is_blank
        columns = [
            at
            for at in layout.case_columns
            if at in cells
            and isinstance(cells[at].value, float)
            and not (cells[at].formula and computed)
        ]
        common = columns and live.range((line, columns[0]), (line, columns[-1])).number_format
        for at in columns:
            digits = common or live.range((line, at)).number_format or ""
            sheet.cells[line, at] = Cell(cells[at].value, cells[at].formula, digits)


def _tables(live: Any) -> list[Area]:
    with suppress(AttributeError, NotImplementedError):  # not every back end of xlwings has them
        return [area_of(table.range.address) for table in live.tables]
    return []


def _is_ours(sheet: Sheet) -> bool:
    if is_title(sheet[1, 1]) or sheet[1, 1].text in (check_plan.TITLE, ledger.TITLE):
        return True
    return any(
        cell.text.startswith(TITLES) or is_status(cell) or figure_in(cell) is not None
        for cell in sheet.cells.values()
    )


def _formulas(live: Any, first_look: Sheet, corner: Position) -> list[str]:
    if corner[0] <= _FIRST_LOOK:
        return [cell.formula for cell in first_look.cells.values() if cell.formula]
    entries = _as_grid(live.range((1, 1), corner).formula, corner[0])
    return [each[1:] for line in entries for each in map(str, line) if each.startswith("=")]


def _unquoted(name: str) -> str:
    """Excel gives a sheet's own name as 'My sheet'!name."""
    sheet, mark, own = name.rpartition("!")
    return sheet.strip("'").replace("''", "'") + mark + own


def _names(book: Any) -> list[tuple[str, str]]:
    with suppress(AttributeError, NotImplementedError):  # not every back end of xlwings has them
        return [(_unquoted(each.name), each.refers_to) for each in book.names]
    return []


def read_live(book: Any) -> Book:
    sheets, tabs, theirs = [], [], []
    for live in book.sheets:
        tabs.append(live.name)
        corner = live.used_range.last_cell
        lines, columns = (
            min(corner.row, MAX_ROWS + _FIRST_LOOK),
            min(corner.column, 4 * MAX_CASES + 50),
        )
        sheet = Sheet(tabs[-1], _read_block(live, min(lines, _FIRST_LOOK), columns))
        with suppress(LinkcalcError):  # the reader reports a faulty header, with its place
            layout = find_layout(sheet)
            if not (layout or _is_ours(sheet) or holds_annex_text(sheet)):
                # The user's own sheet: Excel has already evaluated what points to it.
                theirs.append((live, sheet, (lines, columns)))
                continue
            lines = lines if layout else min(corner.row, 3 * MAX_MEMBERS)
            sheet.cells = _read_block(live, lines, columns)
            if layout:
                _read_formats(live, sheet, layout)
                sheet.tables = _tables(live)
        sheets.append(sheet)
    snapshot = Book(sheets, tabs=tabs, is_open=True)
    if side_sheets(snapshot):  # whose figures must stay where the user's formulas expect them
        snapshot.pointers = [(each[1].name, text) for each in theirs for text in _formulas(*each)]
        snapshot.defined_names = _names(book)
    return snapshot
