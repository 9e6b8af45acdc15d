"""A budget's notes and prose, as the user has left them in the workbook."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from linkcalc.engine.budget import MAX_ROWS, Budget
from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import Sheet
from linkcalc.table.layout import NOTES_HEADING, PROSE_HEADINGS


def holds_annex_text(sheet: Sheet) -> bool:
    leads = tuple(PROSE_HEADINGS.values())
    return any(at[1] == 1 and cell.text.startswith(leads) for at, cell in sheet.cells.items())


def lines_under(book: Book, heading: str) -> tuple[Sheet, list[int]] | None:
    """From a heading in column A down to the next heading, on any sheet: the lines with text."""
    for sheet in book.sheets:
        headings = sorted((at[0], c.text) for at, c in sheet.cells.items() if at[1] == 1 and c.text)
        for (top, found), (bottom, _) in pairwise([*headings, (MAX_ROWS, "")]):
            if found == heading:
                below = sorted(at[0] for at in sheet.cells if at[1] == 2 and top < at[0] < bottom)
                return sheet, [top, *below]
    return None


def _texts_under(book: Book, heading: str) -> list[str] | None:
    found = lines_under(book, heading)
    return [found[0][line, 2].text for line in found[1]] if found else None


def with_annex_text(budget: Budget, book: Book, name: str) -> Budget:
    """`name` is the budget's when it was saved. Where a heading is gone, the saved text holds."""
    prose = dict(budget.prose)
    for section, heading in PROSE_HEADINGS.items():
        if (texts := _texts_under(book, heading + name)) is not None:
            prose[section] = tuple(filter(None, texts))
    budget = replace(budget, prose={section: texts for section, texts in prose.items() if texts})
    if (texts := _texts_under(book, NOTES_HEADING + name)) is not None:
        # What stands beside this heading is our help, and not a note.
        budget = replace(budget, notes=tuple(filter(None, texts[1:])))
    return budget
