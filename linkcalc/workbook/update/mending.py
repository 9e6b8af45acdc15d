"""Type over the faulty cells of a workbook that cannot be read as a budget until then."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from linkcalc.errors import error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import position_of
from linkcalc.workbook.update.draft import Draft, Update

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d{1,2}|\.\d{4,})?")  # 1.500 may be a thousand and a half


class Mend(NamedTuple):
    sheet: str
    cell: str
    was: str  # as the user saw it, since lines may have been inserted after that
    text: str


def mending(book: Book, mends: Sequence[Mend]) -> Update:
    """Text such as '200 mW' is read as it is in any cell."""
    draft, sheets = Draft(book), {sheet.name: sheet for sheet in book.sheets}
    for mend in mends:
        sheet, position = sheets.get(mend.sheet), position_of(mend.cell)
        text = mend.text.strip()
        if not sheet or sheet[position].text not in (mend.was, text):
            raise error_at(
                "the file has changed since this cell was mended. Undo, and mend it again.",
                sheet=mend.sheet,
                cell=mend.cell,
            )
        # A format of dates or of per cents may itself be the fault.
        plain = None if sheet[position].number_format in ("General", "@") else Look()
        draft.add(
            sheet,
            position,
            Content(float(text) if _PLAIN_NUMBER.fullmatch(text) else text or None),
            plain,
        )
    return draft.update
