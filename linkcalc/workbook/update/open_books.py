"""Find a workbook among those open in Excel, and wait for an Excel that is busy."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from linkcalc.errors import LinkcalcError
from linkcalc.sheets.disk import lock_file

PATIENCE = 20.0  # seconds
_PAUSE = 0.5
_ATTEMPTS = 200
# COM's "call rejected" and "retry later", and Excel's own "not now".
_BUSY_CODES = (-2147418111, -2147417846, -2146777998)
_WAITING = "Waiting for Excel. Finish editing the cell (press Enter or Esc), and close any dialog."

Tell = Callable[[str], None]
Answer = TypeVar("Answer")


def is_busy(error: Exception) -> bool:
    codes = str(getattr(error, "args", ""))
    return type(error).__name__ == "ExcelBusyError" or any(
        str(each) in codes for each in _BUSY_CODES
    )


@contextmanager
def _limited_retries() -> Iterator[None]:
    """On Windows, xlwings would repeat a refused call for ever, and in silence."""
    import xlwings  # noqa: F401 (loads its back end)

    windows: Any = sys.modules.get("xlwings._xlwindows")
    before = getattr(windows, "N_COM_ATTEMPTS", None)
    if before is not None:
        windows.N_COM_ATTEMPTS = _ATTEMPTS
    try:
        yield
    finally:
        if before is not None:
            windows.N_COM_ATTEMPTS = before


def patiently(action: Callable[[], Answer], tell: Tell | None = None) -> Answer:
    """Repeat an action for as long as Excel is busy, up to a limit."""
    started, told = time.monotonic(), False
    while True:
        try:
            with _limited_retries():
                return action()
        except Exception as error:
            if not is_busy(error):
                raise
        if time.monotonic() - started > PATIENCE:
            raise LinkcalcError(
                f"Excel did not answer for {PATIENCE:g} s. Finish editing the cell, close any "
                "dialog, and try again."
            )
        if tell and not told:
            tell(_WAITING)
            told = True
        time.sleep(_PAUSE)


def _may_be_open(path: Path) -> bool:
    """Windows lets nobody else write to a file that Excel has open."""
    with suppress(OSError), path.open("r+b"):
        return sys.platform != "win32" or lock_file(path) is not None
    return True


def _search(path: Path, tell: Tell | None) -> Any:
    import xlwings

    for book in (each for app in xlwings.apps for each in app.books):
        if book.name.casefold() != path.name.casefold():
            continue
        try:
            if Path(book.fullname).samefile(path):
                return book
        except Exception as error:  # xlwings cannot place every SharePoint address on the disk
            if is_busy(error):
                raise
            if tell:
                tell(f"Excel has {book.name} open from an online address. That one is recomputed.")
            return book
    return None


def find_open_book(path: Path, tell: Tell | None = None) -> Any:
    """The xlwings book for a file, if some Excel has it open."""
    if sys.platform not in ("win32", "darwin"):
        return None

    def search() -> Any:
        try:
            return _search(path, tell)
        except Exception as error:  # no Excel, or a busy one that does not matter to this file
            if is_busy(error) and _may_be_open(path):
                raise
            return None

    return patiently(search, tell)
