"""Talk to the terminal: results on standard output, notes and progress on standard error."""

from __future__ import annotations

import codecs
import io
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from linkcalc.engine.budget import ALARMS
from linkcalc.errors import LinkcalcError
from linkcalc.report.columns import one_line, paragraph
from linkcalc.simulation.sampler import Progress

_QUIET_SECONDS = 1.0
_MOST_ERRORS = 50
_PLAIN = {
    "−": "-",
    "–": "-",
    "≥": ">=",
    "≤": "<=",
    "·": "*",
    "×": "x",
    "°": " deg",
    "†": "+",
    "⁻": "-",
}


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """For a console without the character: N₀ as N0, σ as sigma."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = (
        _PLAIN.get(character)
        or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    )
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else "?"
    return plain or greek, error.start + 1


def prepare_streams() -> None:
    codecs.register_error("linkcalc", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="linkcalc")


def width() -> int:
    return max(50, shutil.get_terminal_size((80, 24)).columns)


def emit(pieces: Iterable[str], kind: str = "text") -> None:
    """Data that is redirected is UTF-8, whatever the console's code page."""
    if kind != "text" and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.writelines(pieces)
    sys.stdout.flush()


def tell(text: str) -> None:
    """Wrapped for a reader, but left on one line for a script or a log."""
    print(
        paragraph(text, width(), "  ") if sys.stderr.isatty() else one_line(text), file=sys.stderr
    )


def note(notes: Iterable[str]) -> None:
    for each in dict.fromkeys(notes):
        tell(each if each.startswith(ALARMS) else f"Note: {each}")


def report(error: LinkcalcError) -> None:
    for each in error.errors[:_MOST_ERRORS]:
        tell(f"Error: {each}")
    if len(error.errors) > _MOST_ERRORS:
        tell(f"... and {len(error.errors) - _MOST_ERRORS} more.")


def wrote(paths: Iterable[Path]) -> None:
    for path in paths:
        tell(f"Wrote {path}")


@contextmanager
def progress() -> Iterator[Progress | None]:
    """A bar that appears only in a terminal, and only once a run has proved to be long."""
    started = time.monotonic()
    bar: Any = None
    passes = 0

    def advance(row: str, done: float) -> None:
        nonlocal bar, passes
        passes += done == 0
        if bar is None and time.monotonic() - started > _QUIET_SECONDS:
            from rich.console import Console
            from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
            from rich.progress import Progress as Bar

            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                TaskProgressColumn(),
                TimeElapsedColumn(),
            )
            bar = Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task("", total=1)
            bar.start()
        if bar is not None:
            bar.update(
                bar.task_ids[0],
                description=f"Simulating {one_line(row)}, pass {passes}",
                completed=min(done, 0.999),
            )

    try:
        yield advance if sys.stderr.isatty() else None
    finally:
        if bar is not None:
            bar.stop()
