"""Recompute a workbook that is open in Excel, through xlwings.

Every call crosses to another process, so cells are read and written in blocks.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from linkcalc.engine.budget import MAX_CASES, MAX_ROWS, Budget
from linkcalc.errors import LinkcalcError, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, Look
from linkcalc.sheets.grid import EXCEL_ERROR, Area, Cell, Position, Sheet, position_of
from linkcalc.table.layout import Layout, find_layout
from linkcalc.table.signature import record_in
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PERCENT, SECOND
from linkcalc.workbook.cells import curves, summaries
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.update.changes import Update, plan_update
from linkcalc.workbook.update.closed import Evaluate

_FIRST_LOOK = 200  # lines in which a header must appear
_MAX_RESTYLED = 40  # blocks; beyond that, new cells keep the format that Excel gave them
_MAX_ROUNDS = 20


def find_open_book(path: Path) -> Any:
    """The xlwings book for a file, if some Excel has it open."""
    if sys.platform not in ("win32", "darwin"):
        return None
    import xlwings

    with suppress(Exception):  # no Excel, or one that will not answer
        for app in xlwings.apps:
            for book in app.books:
                with suppress(Exception):  # an unsaved or cloud book has no local path
                    if Path(book.fullname).samefile(path):
                        return book
    return None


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
        days = (value - datetime(1899, 12, 30)).total_seconds() / 86_400
        return Cell(
            days % 1 if days < 1463 else days, formula, "h:mm" if days < 1463 else "yyyy-mm-dd"
        )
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


def read_live(book: Any) -> Book:
    sheets = []
    for live in book.sheets:
        corner = live.used_range.last_cell
        lines, columns = min(corner.row, MAX_ROWS + _FIRST_LOOK), min(corner.column, MAX_CASES + 50)
        sheet = Sheet(live.name, _read_block(live, min(lines, _FIRST_LOOK), columns))
        with suppress(LinkcalcError):  # the reader reports a faulty header, with its place
            layout = find_layout(sheet)
            if not layout and not sheet[1, 1].text.startswith((curves.TITLE, *summaries.TABS)):
                continue  # the user's own sheet: Excel has already evaluated what points to it
            sheet.cells = _read_block(live, lines, columns)
            if layout:
                _read_formats(live, sheet, layout)
        sheets.append(sheet)
    return Book(sheets)


def _blocks(positions: set[Position], barred: set[Position], bridge: bool) -> Iterator[Area]:
    """Rectangles that cover the positions. With `bridge` they may cross any cell not barred."""
    runs: dict[tuple[int, int], list[int]] = {}
    for column in sorted({column for _, column in positions}):
        spans: list[list[int]] = []
        for line in sorted(line for line, at in positions if at == column):
            gap = range(spans[-1][1] + 1, line) if spans else None
            if gap is not None and (
                not gap or (bridge and not any((g, column) in barred for g in gap))
            ):
                spans[-1][1] = line
            else:
                spans.append([line, line])
        for top, bottom in spans:
            runs.setdefault((top, bottom), []).append(column)
    for (top, bottom), columns in runs.items():
        starts = [at for at in columns if at - 1 not in columns]
        ends = [at for at in columns if at + 1 not in columns]
        yield from ((top, left, bottom, right) for left, right in zip(starts, ends, strict=True))


def _entry(value: object, formula: str) -> object:
    """What to type into a cell. An apostrophe keeps text as text."""
    if formula:
        return "=" + formula
    return "" if value is None else "'" + value if isinstance(value, str) else value


def _write(live: Any, sheet: Sheet, changes: list[Change], update: Update) -> None:
    looks: dict[Look, set[Position]] = {}
    for each in changes:
        if each.look:
            looks.setdefault(each.look, set()).add(each.position)
    blocks = [
        (look, area) for look, cells in looks.items() for area in _blocks(cells, set(), False)
    ]
    # Formats come first, as a cell formatted as text would show a formula instead of running it.
    disguised = {at for at, cell in sheet.cells.items() if cell.number_format}
    blocks.sort(key=lambda block: block[1][:2] not in disguised)
    for look, (top, left, bottom, right) in blocks[:_MAX_RESTYLED]:
        block = live.range((top, left), (bottom, right))
        block.number_format = look.number_format
        block.font.color, block.color = look.colour, look.fill
    entries = {
        c.position: _entry(c.content.value, c.content.formula) for c in changes if c.rewrites
    }
    theirs = {
        at
        for at, cell in sheet.cells.items()
        if not cell.is_blank and (sheet.name.casefold(), at) not in update.ours
    }
    for top, left, bottom, right in _blocks(set(entries), theirs, bridge=True):
        live.range((top, left), (bottom, right)).formula = [
            [
                entries.get((line, at), _entry(sheet[line, at].value, sheet[line, at].formula))
                for at in range(left, right + 1)
            ]
            for line in range(top, bottom + 1)
        ]


def _show(book: Any, snapshot: Book, error: LinkcalcError) -> None:
    """Put the message in the status cell of the faulty row, and go to the faulty cell."""
    sheet = next((each for each in snapshot.sheets if each.name == error.sheet), None)
    if not sheet or not error.cell or not (layout := find_layout(sheet)):
        return
    live, (line, column) = book.sheets[sheet.name], position_of(error.cell)
    status = layout.columns.get("status") or 1 + max(at for _, at in sheet.cells)
    if "status" not in layout.columns:
        live.range((layout.header, status)).formula = '="recompute needed"'
    if line > layout.header:
        message = literal(f"{error.cell}: {error.cause}")
        live.range((line, status)).formula = f"={message}&{record_in(sheet[line, status].formula)}"
    with suppress(Exception):  # Excel may refuse the focus, and the sheet may be in front anyway
        live.activate()
    live.range((line, column)).select()


def _recompute(book: Any, evaluate: Evaluate) -> Update:
    changes: list[Change] = []
    budgets: list[Budget] = []
    for _ in range(_MAX_ROUNDS):
        book.app.calculate()
        snapshot = read_live(book)
        try:
            update = plan_update(snapshot, read_tables(snapshot, book.name), evaluate)
        except LinkcalcError as error:
            with suppress(Exception):  # a protected sheet must not hide the real fault
                _show(book, snapshot, error)
            raise
        for sheet in snapshot.sheets:
            if mine := [each for each in update.changes if each.sheet == sheet.name]:
                _write(book.sheets[sheet.name], sheet, mine, update)
        changes += [each for each in update.changes if each.rewrites]
        # The user's own formulas may feed on what was just written, so read until nothing moves.
        before, budgets = budgets, [each.budget for each in update.results]
        if budgets == before or not any(each.origin.excel_formulas for each in budgets):
            book.app.calculate()
            update.changes = changes
            return update
    raise error_at(
        "its Excel formulas and budget rows feed each other in a circle. Break it.", file=book.name
    )


def recompute_live(book: Any, evaluate: Evaluate) -> Update:
    try:
        return _recompute(book, evaluate)
    except LinkcalcError:
        raise
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in (
            "pywintypes",
            "appscript",
            "aem",
            "xlwings",
        ):
            raise
        raise LinkcalcError(
            f"Excel refused ({error}). Finish editing the cell, close any dialog, unprotect the "
            "sheet, and try again."
        ) from None
