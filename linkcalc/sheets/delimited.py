"""Delimited text, read whatever its separator and written so that text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from linkcalc.errors import LinkcalcError
from linkcalc.sheets.encodings import decode
from linkcalc.sheets.grid import Cell, Sheet

_SEPARATORS = "\t;,|"
# A spreadsheet would run text that starts like this, so it is written behind an apostrophe.
_LIVE_START = re.compile(r"'*\s*[-=+@]")
_HEADINGS = {"name", "unit", "units", "formula", "parameter", "value"}


def _records(text: str, separator: str) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")


def _separator_of(text: str) -> str:
    """The one that shows a header row, or else the one that splits the most lines."""

    def score(separator: str) -> tuple[int, int]:
        records = list(_records(text[:50_000], separator))
        headings = max(
            (len(_HEADINGS.intersection(c.strip().casefold() for c in r)) for r in records),
            default=0,
        )
        split = Counter(len(record) > 1 for record in records)[True]
        # A comma is also a decimal mark and punctuation, so it must win clearly.
        return headings if headings > 1 else 0, split * (1 if separator == "," else 2)

    return max(_SEPARATORS, key=score)


def read_delimited(data: bytes, name: str) -> Sheet:
    text, notes = decode(data)
    declared = re.match(r'"?sep=(.)"?.*\n', text, re.IGNORECASE)
    cells = {}
    try:
        separator = declared[1] if declared else _separator_of(text)
        records = _records(text[declared.end() if declared else 0 :], separator)
        for line, record in enumerate(records, 1):
            for column, field in enumerate(record, 1):
                if field.startswith("'") and _LIVE_START.match(field):
                    field = field[1:]
                elif wrapped := re.fullmatch(r'="([^"]*)"', field):
                    field = wrapped[1]
                if field.strip():
                    cells[line, column] = Cell(field)
    except (csv.Error, ValueError) as error:
        raise LinkcalcError(
            f"this cannot be read as CSV ({error}). Look for an unclosed quote."
        ) from None
    return Sheet(name, cells, separator=separator, notes=notes)


def csv_text(records: Iterable[Sequence[float | str]]) -> str:
    def field(value: float | str) -> str:
        if isinstance(value, str):
            return "'" + value if _LIVE_START.match(value) else value
        return repr(float(value)).removesuffix(".0")

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(field, record) for record in records)
    return text.getvalue()


def csv_bytes(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark; plain ASCII is better off without one."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
