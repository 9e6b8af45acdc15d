"""Recompute a workbook that is not open anywhere, by patching its file."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import error_at, located
from linkcalc.sheets.disk import read_bytes, remove_leftovers, replace_file
from linkcalc.sheets.edits import Change
from linkcalc.sheets.grid import address
from linkcalc.workbook.read.budgets import read_tables
from linkcalc.workbook.update.changes import (
    CIRCLE,
    MAX_ROUNDS,
    Evaluate,
    apply_in_memory,
    remembering,
)
from linkcalc.workbook.update.draft import Update
from linkcalc.workbook.update.mending import mending
from linkcalc.workbook.update.settling import (
    computed_places,
    own_places,
    settle,
    unknown_results,
    without_stale_values,
)
from linkcalc.workbook.update.typed import Typing


def _emptied_note(update: Update) -> list[str]:
    lost = (c for c in update.shown_changes() if c.content.formula and c.content.value is None)
    emptied = list(dict.fromkeys(f"{each.sheet}!{address(each.position)}" for each in lost))
    cells = ", ".join(emptied[:5])
    note = (
        f"{len(emptied)} cell(s) ({cells}{', ...' if len(emptied) > 5 else ''}) rest on your own "
        "Excel formulas, whose stored values were stale and have been removed. "
        "Open the workbook in Excel and save it, which fills them in."
    )
    return [note + (" Then recompute it again." if not update.results else "")] if emptied else []


def with_typed(data: bytes, file: str, typing: Typing) -> tuple[bytes, list[str]]:
    """A workbook with some cells typed in, and what the user must be told of that."""
    from linkcalc.sheets.patching import patched
    from linkcalc.sheets.shifting import shifted
    from linkcalc.sheets.xlsx import XlsxFile

    opened = XlsxFile(data)
    book, changes = opened.book(), list[Change]()
    if typing.mends:
        changes = mending(book, typing.mends).changes
        opened = XlsxFile(data := patched(opened, changes, {}) or data)
        book = opened.book()
    tables, _ = read_tables(book, file)
    plan = typing.planned(book, tables)
    for sheet, shift in plan.shifts:
        opened = XlsxFile(data := shifted(opened, sheet, shift))
        book = opened.book()
    typed = plan.cells(book)
    apply_in_memory(book, typed.changes)
    if plan.moves_cells:
        tables, _ = read_tables(book, file)
    ours = computed_places(book, tables)
    theirs = without_stale_values(book, ours, [*changes, *typed.changes], works_out=True)
    inputs = set().union(*map(own_places, tables))
    for each in theirs:
        if each.content.value is None and (each.sheet.casefold(), each.position) in inputs:
            raise error_at(
                "the new values feed this Excel formula, which only Excel can work out. Open the "
                "workbook in Excel, and click Save again.",
                sheet=each.sheet,
                cell=address(each.position),
            )
    return patched(opened, [*typed.changes, *theirs], typed.sheets) or data, typed.notes


def recomputed(data: bytes, file: str, evaluate: Evaluate, works_out: bool) -> tuple[bytes, Update]:
    from linkcalc.sheets.charts import pointers_in
    from linkcalc.sheets.patching import patched
    from linkcalc.sheets.shifting import shifted
    from linkcalc.sheets.xlsx import XlsxFile

    notes: list[str] = []
    for _ in range(MAX_ROUNDS):
        opened = XlsxFile(data)
        book = replace(opened.book(), pointers=pointers_in(opened))
        update, unfinished = settle(book, file, evaluate, stops_to_shift=True, works_out=works_out)
        if unfinished or (update.waiting and not update.shifts):
            update.changes += unknown_results(book, update, unfinished)
            update.results = []
        notes += update.notes
        data = patched(opened, update.changes, update.sheets) or data
        if not update.shifts:
            update.notes = list(dict.fromkeys([*notes, *_emptied_note(update)]))
            return data, update
        for sheet, shift in update.shifts.items():
            data = shifted(XlsxFile(data), sheet, shift)
    raise error_at(CIRCLE, file=file)


@contextmanager
def _without_collecting(evaluate: Evaluate) -> Iterator[Evaluate]:
    """Python's collector would walk the cells again and again, and find nothing to free.

    It is on again while a budget is evaluated, as a simulation may run for long.
    """
    restore = gc.enable if gc.isenabled() else gc.disable

    def collecting(budget: Budget) -> Result:
        restore()
        try:
            return evaluate(budget)
        finally:
            gc.disable()

    gc.disable()
    try:
        yield collecting
    finally:
        restore()


def recompute_closed(
    path: Path, evaluate: Evaluate, typing: Typing | None = None, copy: Path | None = None
) -> Update:
    """With `typing`, those cells are written first. With `copy`, the result goes there."""
    data = read_bytes(path)
    with located(file=str(path)), _without_collecting(remembering(evaluate)) as once:
        typed, notes = with_typed(data, str(path), typing) if typing else (data, [])
        output, update = recomputed(typed, str(path), once, works_out=bool(typing))
        update.notes, update.is_needed = [*notes, *update.notes], output != data
        if copy:
            replace_file(copy, output)
        elif not update.is_needed:
            update.changes = []
            remove_leftovers(path.resolve().parent)
        elif read_bytes(path) != data:
            raise error_at("the file changed while it was being recomputed. Run recompute again.")
        else:
            replace_file(path, output)
    return update
