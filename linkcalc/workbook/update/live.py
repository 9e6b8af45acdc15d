"""Recompute a workbook that is open in Excel, through xlwings.

Every call crosses to another process, so cells are read and written in blocks.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Change, LineShift
from linkcalc.sheets.grid import Area, Position, Sheet, letters, position_of
from linkcalc.table.layout import STALE, find_layout
from linkcalc.workbook.cells import check_plan
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.update.changes import CIRCLE, MAX_ROUNDS, Evaluate, plan_update, remembering
from linkcalc.workbook.update.draft import Update
from linkcalc.workbook.update.live_reading import read_live
from linkcalc.workbook.update.mending import mending
from linkcalc.workbook.update.open_books import Tell, is_busy, patiently
from linkcalc.workbook.update.typed import Typing

_MAX_COLOURED = 120  # blocks; beyond that, new cells keep the colours that Excel gave them
_FORMAT_REFUSED = (
    "Excel refused a number format, so some cells show their old number of digits. Their values "
    "are right."
)
_CHARTS_WAIT = (
    "A curve or sweep has other points or cases than its chart shows. Recompute once more with "
    "the workbook closed, to chart them."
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


def _is_excels(error: Exception) -> bool:
    return type(error).__module__.partition(".")[0] in ("pywintypes", "appscript", "aem", "xlwings")


def _has_set(target: Any, part: str, value: object) -> bool:
    """A look that Excel refuses must not keep a cell from being written."""
    try:
        setattr(target, part, value)
    except Exception as error:
        if is_busy(error):
            raise
        return False
    return True


def _restyle(live: Any, changes: list[Change], notes: list[str]) -> None:
    formats: dict[str, set[Position]] = {}
    colours: dict[tuple[str | None, str | None, bool | None], set[Position]] = {}
    for each in changes:
        if look := each.look:
            formats.setdefault(look.number_format, set()).add(each.position)
            colours.setdefault((look.colour, look.fill, look.bold), set()).add(each.position)
    # Every format is set: a cell formatted as text would show a formula instead of running it.
    for digits, cells in formats.items():
        for area in _blocks(cells, set(), False):
            # An Excel in another language may not know 'General', but takes no format for it.
            block, spellings = (
                live.range(area[:2], area[2:]),
                [digits, *([""] if digits == "General" else [])],
            )
            if not any(_has_set(block, "number_format", each) for each in spellings):
                notes.append(_FORMAT_REFUSED)
    blocks = (
        (look, area) for look, cells in colours.items() for area in _blocks(cells, set(), False)
    )
    for (colour, fill, bold), area in itertools.islice(blocks, _MAX_COLOURED):
        block = live.range(area[:2], area[2:])
        _has_set(block.font, "color", colour or "#000000")
        _has_set(block, "color", fill)
        if bold is not None:
            _has_set(block.font, "bold", bold)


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
    if sheet.name in update.sheets and update.sheets[sheet.name].is_hidden:
        if any(each.rewrites for each in changes):
            _write_whole(live, sheet, changes)
        return
    _restyle(live, changes, update.notes)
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


def _shift(live: Any, shift: LineShift) -> None:
    """From the last one back, so that those before it keep their numbers."""
    name: Callable[[int], str] = letters if shift.of_columns else str
    for at in sorted(shift.deleted.union(shift.inserted), reverse=True):
        if at in shift.deleted:
            live.range(f"{name(at)}:{name(at)}").delete(shift="left" if shift.of_columns else "up")
        if count := shift.inserted.get(at):
            block = live.range(f"{name(at)}:{name(at + count - 1)}")
            block.insert(shift="right" if shift.of_columns else "down")


def _apply(book: Any, snapshot: Book, update: Update) -> None:
    _add_sheets(book, update)
    sheets = {sheet.name: sheet for sheet in snapshot.sheets}
    for name in dict.fromkeys(each.sheet for each in update.changes):
        mine = [each for each in update.changes if each.sheet == name]
        _write(book.sheets[name], sheets.get(name) or Sheet(name, {}), mine, update)


@contextmanager
def _showing_faults(book: Any, snapshot: Book) -> Iterator[None]:
    try:
        yield
    except LinkcalcError as error:
        with suppress(Exception):  # a protected sheet must not hide the real fault
            _show(book, snapshot, error.errors)
        raise


def _recompute(book: Any, evaluate: Evaluate, notes: list[str]) -> Update:
    """`notes` outlive an attempt that a busy Excel cuts short."""
    changes: list[Change] = []
    budgets: list[Budget] = []
    for _ in range(MAX_ROUNDS):
        book.app.calculate()
        snapshot = read_live(book)
        with _showing_faults(book, snapshot):
            update = plan_update(snapshot, *read_tables(snapshot, book.name), evaluate)
            if not update.shifts and not any(each.rewrites for each in update.changes):
                update.waiting.raise_if_any()
        for name, shift in update.shifts.items():
            _shift(book.sheets[name], shift)
        if any(e.charts and (e.is_new or e.charts.has_new_ranges) for e in update.sheets.values()):
            notes.append(_CHARTS_WAIT)
        if update.shifts:
            continue
        _apply(book, snapshot, update)
        notes += update.notes
        changes += [each for each in update.changes if each.rewrites]
        # The user's own formulas may feed on what was just written, so read until nothing moves.
        before, budgets = budgets, [each.budget for each in update.results]
        is_settled = budgets == before or not any(each.origin.excel_formulas for each in budgets)
        if is_settled and not update.waiting:
            book.app.calculate()
            update.changes, update.is_needed, update.is_open = changes, bool(changes), True
            update.notes = list(dict.fromkeys(notes))
            return update
    raise error_at(CIRCLE, file=book.name)


def _type(book: Any, typing: Typing, notes: list[str], tell: Tell | None) -> None:
    """A shift is never tried again from the start, or a busy Excel would get it twice."""

    def snapshot() -> Book:
        book.app.calculate()
        return read_live(book)

    def write(cells: Callable[[Book], Update]) -> None:
        typed = cells(now := snapshot())
        _apply(book, now, typed)
        notes.extend(typed.notes)

    if typing.mends:
        patiently(lambda: write(partial(mending, mends=typing.mends)), tell)
    before = patiently(snapshot, tell)
    plan = typing.planned(before, read_tables(before, book.name)[0])
    for name, shift in plan.shifts:
        _shift(book.sheets[name], shift)
    patiently(lambda: write(plan.cells), tell)


def recompute_live(
    book: Any, evaluate: Evaluate, tell: Tell | None = None, typing: Typing | None = None
) -> Update:
    """With `typing`, those cells are written first."""
    notes: list[str] = []
    try:
        if typing:
            _type(book, typing, notes, tell)
        return patiently(partial(_recompute, book, remembering(evaluate), notes), tell)
    except Exception as error:
        if not _is_excels(error):
            raise
        raise LinkcalcError(
            f"Excel refused ({error}). Finish editing the cell, close any dialog, unprotect the "
            "sheet, and try again."
        ) from None
