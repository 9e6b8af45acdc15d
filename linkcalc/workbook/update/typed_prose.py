"""Type a budget's changed prose onto the sheet that holds the text of its annex."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.budget import Budget
from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import Content, LineShift
from linkcalc.table.layout import PROSE_HEADINGS
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import roles
from linkcalc.workbook.read.annex_text import lines_under
from linkcalc.workbook.update.draft import Draft

_PARAGRAPH = replace(roles.look_of("input"), number_format="General", align="left", fit="wrap")
_WIDTHS = {1: 28.0, 2: 105.0}


class TypedProse:
    def __init__(self, book: Book, table: Table, new: Budget) -> None:
        self._changed = {
            lead + table.saved_name: new.prose.get(section, ())
            for section, lead in PROSE_HEADINGS.items()
            if new.prose.get(section, ()) != table.budget.prose.get(section, ())
        }
        # The old paragraphs go with their lines, whose heights were set for them.
        inserted: dict[str, dict[int, int]] = {}
        deleted: dict[str, set[int]] = {}
        for heading, paragraphs in self._changed.items():
            if found := lines_under(book, heading):
                sheet, lines = found
                inserted.setdefault(sheet.name, {})[lines[0]] = max(1, len(paragraphs))
                deleted.setdefault(sheet.name, set()).update(lines)
        shifts = {name: LineShift(inserted[name], frozenset(deleted[name])) for name in inserted}
        self.shifts = list(shifts.items())
        self._tops = {
            heading: (found[0].name, shifts[found[0].name].moved(found[1][0]) - max(1, len(texts)))
            for heading, texts in self._changed.items()
            if (found := lines_under(book, heading))
        }

    def type_into(self, draft: Draft, book: Book) -> None:
        sheets, spare, spare_line = {sheet.name: sheet for sheet in book.sheets}, None, 1
        for heading, paragraphs in self._changed.items():
            if heading in self._tops:
                name, top = self._tops[heading]
                sheet = sheets[name]
            else:
                sheet = spare = spare or draft.new_sheet("Annex text")
                draft.update.sheets[sheet.name].widths = _WIDTHS
                top, spare_line = spare_line, spare_line + len(paragraphs) + 2
            cells = {(top, 1): Content(heading, look=replace(roles.PLAIN, bold=True, fit="wrap"))}
            for line, text in enumerate(paragraphs or [""], top):
                cells[line, 2] = Content(text or None, look=_PARAGRAPH)
            draft.draw(sheet, cells)
