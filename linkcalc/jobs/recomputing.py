"""`recompute`: bring a workbook up to date in place, or a copy of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from linkcalc.errors import error_at, located
from linkcalc.jobs.opening import evaluate
from linkcalc.simulation.sampler import Progress

if TYPE_CHECKING:
    from linkcalc.workbook.update.draft import Update
    from linkcalc.workbook.update.typed import Typing


def can_be_recomputed(path: Path) -> bool:
    return path.suffix.casefold() in (".xlsx", ".xlsm")


def recompute_file(
    path: Path,
    progress: Progress | None = None,
    tell: Callable[[str], None] | None = None,
    typing: Typing | None = None,
    copy: Path | None = None,
) -> Update:
    """Through Excel if the workbook is open there, and otherwise by patching the file.

    `typing` changes some cells first. A `copy` is made from the file as it was last saved.
    """
    from linkcalc.workbook.update.closed import recompute_closed
    from linkcalc.workbook.update.live import recompute_live
    from linkcalc.workbook.update.open_books import find_open_book

    if not can_be_recomputed(path):
        raise error_at(
            "only an .xlsx or .xlsm workbook can be recomputed in place. Make one with "
            "'linkcalc run FILE -o NEW.xlsx'.",
            file=str(path),
        )
    with_progress = partial(evaluate, progress=progress)
    with located(file=str(path)):
        book = None if copy else find_open_book(path, tell)
    if book:
        return recompute_live(book, with_progress, tell, typing)
    return recompute_closed(path, with_progress, typing, copy)
