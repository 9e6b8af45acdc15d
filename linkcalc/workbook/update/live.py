"""Recompute a workbook that is open in Excel, through xlwings.

Every call crosses to another process, so cells are read and written in blocks.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change
from linkcalc.sheets.grid import Area, Position, Sheet, position_of
from linkcalc.table.layout import STALE, find_layout
from linkcalc.workbook.cells import check_plan, curves
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.update.changes import Update, plan_update
from linkcalc.workbook.update.closed import Evaluate
from linkcalc.workbook.update.live_reading import read_live
from linkcalc.workbook.update.open_books import Tell, patiently

_MAX_COLOURED = 120  # blocks; beyond that, new cells keep the colours that Excel gave them
_MAX_ROUNDS = 20
_CHARTS_WAIT = (
    "A curve or sweep has new data. Recompute once more with the workbook closed, to chart it."
)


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
        return "=" + formula.replace("_xlfn.", "")
    return "" if value is None else "'" + value if isinstance(value, str) else value


def _restyle(live: Any, changes: list[Change]) -> None:
    formats: dict[str, set[Position]] = {}
    colours: dict[tuple[str | None, str | None, bool | None], set[Position]] = {}
    for each in changes:
        if look := each.look:
            formats.setdefault(look.number_format, set()).add(each.position)
            colours.setdefault((look.colour, look.fill, look.bold), set()).add(each.position)
    # Every format is set: a cell formatted as text would show a formula instead of running it.
    for digits, cells in formats.items():
        for area in _blocks(cells, set(), False):
            live.range(area[:2], area[2:]).number_format = digits
    blocks = (
        (look, area) for look, cells in colours.items() for area in _blocks(cells, set(), False)
    )
    for (colour, fill, bold), area in itertools.islice(blocks, _MAX_COLOURED):
        block = live.range(area[:2], area[2:])
        block.font.color, block.color = colour or "#000000", fill
        if bold is not None:
            block.font.bold = bold


def _write_whole(live: Any, sheet: Sheet, changes: list[Change]) -> None:
    """In one call, for a sheet that holds nothing of the user's."""
    cells = {at: (cell.value, cell.formula) for at, cell in sheet.cells.items()}
    cells |= {each.position: (each.content.value, each.content.formula) for each in changes}
    lines, columns = (max(each) for each in zip(*cells, strict=True))
    live.range((1, 1), (lines, columns)).formula = [
        [_entry(*cells.get((line, at), (None, ""))) for at in range(1, columns + 1)]
        for line in range(1, lines + 1)
    ]


def _add_sheets(book: Any, update: Update) -> None:
    new = {name: each for name, each in update.sheets.items() if each.is_new}
    active = book.sheets.active if new else None
    for name, edits in new.items():
        live = book.sheets.add(name, after=list(book.sheets)[-1])
        for column, width in edits.widths.items():
            live.range((1, column)).column_width = width
        live.visible = not edits.is_hidden
    if active:
        with suppress(Exception):  # Excel may refuse the focus
            active.activate()


def _write(live: Any, sheet: Sheet, changes: list[Change], update: Update) -> None:
    if update.sheets[sheet.name].is_hidden:
        if any(each.rewrites for each in changes):
            _write_whole(live, sheet, changes)
        return
    _restyle(live, changes)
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


def _show(book: Any, snapshot: Book, errors: Sequence[LinkcalcError]) -> None:
    """Put each message in the status cell of its row, and go to the first faulty cell."""
    for sheet in reversed(snapshot.sheets):
        placed = [(position_of(e.cell), e) for e in errors if e.cell and e.sheet == sheet.name]
        if sheet[1, 1].text == check_plan.TITLE or not (layout := find_layout(sheet)):
            continue
        live = book.sheets[sheet.name]
        status = layout.columns.get("status") or 1 + max(at for _, at in sheet.cells)
        if placed and "status" not in layout.columns and not sheet.tables:
            live.range((layout.header, status)).formula = f'="{STALE}"'
        # The messages of the last attempt go, as their faults may have been mended.
        messages = {
            line: ""
            for (line, at), cell in sheet.cells.items()
            if at == status and cell.formula.startswith(f'"{STALE}: ')
        }
        for (line, _), error in placed:
            messages[line] = f"{messages.get(line, '')} {error.cell}, {error.cause}"
        for line, message in messages.items():
            if line > layout.header:
                record = re.search(r'&LEFT\("linkcalc[^"]*",0\)', sheet[line, status].formula)
                text = literal(f"{STALE}:{message}"[:2000] if message else STALE)
                live.range((line, status)).formula = f"={text}{record[0] if record else ''}"
        if placed:
            with suppress(Exception):  # Excel may refuse the focus
                live.activate()
            live.range(placed[0][0]).select()


def _has_new_series(name: str, sheets: dict[str, Sheet], update: Update) -> bool:
    headings = (
        e.position
        for e in update.changes
        if e.sheet == name and e.position[0] == curves.HEADER_LINE
    )
    return any(sheets[name][position].is_blank for position in headings)


def _recompute(book: Any, evaluate: Evaluate) -> Update:
    changes: list[Change] = []
    budgets: list[Budget] = []
    notes: list[str] = []
    for _ in range(_MAX_ROUNDS):
        book.app.calculate()
        snapshot = read_live(book)
        try:
            update = plan_update(snapshot, read_tables(snapshot, book.name), evaluate)
        except LinkcalcError as error:
            with suppress(Exception):  # a protected sheet must not hide the real fault
                _show(book, snapshot, error.errors)
            raise
        _add_sheets(book, update)
        sheets = {sheet.name: sheet for sheet in snapshot.sheets}
        for name in update.sheets:
            if mine := [each for each in update.changes if each.sheet == name]:
                _write(book.sheets[name], sheets.get(name) or Sheet(name, {}), mine, update)
        if any(
            each.charts and (each.is_new or _has_new_series(name, sheets, update))
            for name, each in update.sheets.items()
        ):
            notes.append(_CHARTS_WAIT)
        notes += update.notes
        changes += [each for each in update.changes if each.rewrites]
        # The user's own formulas may feed on what was just written, so read until nothing moves.
        before, budgets = budgets, [each.budget for each in update.results]
        if budgets == before or not any(each.origin.excel_formulas for each in budgets):
            book.app.calculate()
            update.changes, update.is_needed = changes, bool(changes)
            update.notes = list(dict.fromkeys(notes))
            return update
    raise error_at(
        "its Excel formulas and budget rows feed each other in a circle. Break it.", file=book.name
    )


def recompute_live(book: Any, evaluate: Evaluate, tell: Tell | None = None) -> Update:
    try:
        return patiently(partial(_recompute, book, evaluate), tell)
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
