"""`recompute`: bring a workbook up to date in place."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import error_at, located
from linkcalc.jobs.opening import evaluate
from linkcalc.simulation.sampler import Progress

if TYPE_CHECKING:
    from linkcalc.workbook.update.changes import Update


def recompute_file(
    path: Path, progress: Progress | None = None, tell: Callable[[str], None] | None = None
) -> Update:
    """Through Excel if the workbook is open there, and otherwise by patching the file."""
    from linkcalc.workbook.update.closed import recompute_closed
    from linkcalc.workbook.update.live import recompute_live
    from linkcalc.workbook.update.open_books import find_open_book

    if path.suffix.casefold() not in (".xlsx", ".xlsm"):
        raise error_at(
            "only an .xlsx or .xlsm workbook can be recomputed in place. Make one with "
            "'linkcalc run FILE -o NEW.xlsx'.",
            file=str(path),
        )
    known: list[Result] = []

    def once(budget: Budget) -> Result:
        if not any(each.budget == budget for each in known):
            known.append(evaluate(budget, progress))
        return next(each for each in known if each.budget == budget)

    with located(file=str(path)):
        book = find_open_book(path, tell)
    if book:
        return recompute_live(book, once, tell)
    return recompute_closed(path, once)
