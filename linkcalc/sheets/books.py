"""A workbook as plain sheets, whichever kind of file or program it came from."""

from __future__ import annotations

from dataclasses import dataclass, field

from linkcalc.sheets.grid import Sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".ods")


@dataclass
class Book:
    sheets: list[Sheet]
    defined_names: list[tuple[str, str]] = field(default_factory=list)
    tabs: list[str] = field(default_factory=list)  # every sheet in order, charts too
    is_manual: bool = False  # its formulas are calculated only on request
    is_open: bool = False  # in Excel, which does not show us its charts and comments
    # Other formulas that name cells, as those of charts do. Each comes with its own sheet.
    pointers: list[tuple[str, str]] = field(default_factory=list)
