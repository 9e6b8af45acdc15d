"""A budget's notes and prose, as the user has left them in the workbook."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from linkcalc.engine.budget import MAX_ROWS, Budget
from linkcalc.sheets.books import Book
from linkcalc.table.layout import NOTES_HEADING, PROSE_HEADINGS


def _texts_under(book: Book, heading: str) -> list[str] | None:
    """Column B, from beside a heading in column A down to the next heading, on any sheet."""
    for sheet in book.sheets:
        headings = sorted((at[0], c.text) for at, c in sheet.cells.items() if at[1] == 1 and c.text)
        for (top, found), (bottom, _) in pairwise([*headings, (MAX_ROWS, "")]):
            if found == heading:
                below = sorted(at[0] for at in sheet.cells if at[1] == 2 and top < at[0] < bottom)
                return [sheet[line, 2].text for line in (top, *below)]
    return None


def with_annex_text(budget: Budget, book: Book, name: str) -> Budget:
    """`name` is the budget's when it was saved. Where a heading is gone, the saved text holds."""
    if not name:
        return budget
    prose = dict(budget.prose)
    for section, heading in PROSE_HEADINGS.items():
        if (texts := _texts_under(book, heading + name)) is not None:
            prose[section] = tuple(filter(None, texts))
    budget = replace(budget, prose={section: texts for section, texts in prose.items() if texts})
    if (texts := _texts_under(book, NOTES_HEADING + name)) is not None:
        # What stands beside this heading is our help, and not a note.
        budget = replace(budget, notes=tuple(filter(None, texts[1:])))
    return budget
