"""Draw the sheet on which the user edits the prose and the notes of the annex."""

from __future__ import annotations

import math
from collections.abc import Sequence

from linkcalc.engine.budget import Budget
from linkcalc.sheets.edits import Content
from linkcalc.table.layout import NOTES_HEADING, PROSE_HEADINGS
from linkcalc.workbook.cells.roles import COLOURS, GREY, NAVY, TITLE
from linkcalc.workbook.new.empty_book import LINE_HEIGHT, Canvas, put

_TEXT_WIDTH = 105
_HELP = (
    ("A cell", "is a paragraph of the Word annex. Edit it, clear it, or insert a line for another. "
     "A section that you leave empty gets a plain default."),
    ("{margin}", "is the value of the row named margin, with its unit. "
     "{size: margin} drops its sign."),
    ("{in cases}", "names the cases that the sentence is true of."),
    ("[if closes]", "keeps what follows, up to the next [ ], for the cases where that holds. Also "
     "[if not closes], [if margin < 3 dB], [least margin], [each case] and [always]."),
    ("[equation: margin]", "prints the equation of that row after the sentence."),
    ("{model: path_loss}", "names the Recommendation that the row follows."),
    ("Draft note:", "starts a remark for you alone. The annex leaves out the rest of that cell."),
)  # fmt: skip
_NOTES_HELP = "The lines below end the Method, or stand under tables that are written alone."


def draw_text_sheet(canvas: Canvas, budgets: Sequence[Budget]) -> None:
    sheet = canvas.add_sheet("Annex text")
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    put(sheet, (1, 1), Content("The text of the annex"), canvas.style(TITLE))
    heading = canvas.format(valign="top", text_wrap=True, bold=True, font_color=NAVY)
    quiet = canvas.format(valign="top", text_wrap=True, font_color=GREY)
    typed = canvas.format(
        valign="top", text_wrap=True, bg_color=COLOURS["input"][1], bottom=1, bottom_color="#FFFFFF"
    )
    lines = [(word, quiet, text, quiet) for word, text in _HELP]
    for budget in budgets:
        for section, lead in PROSE_HEADINGS.items():
            first, *rest = [*budget.prose.get(section, ()), ""]
            lines += [("", quiet, "", quiet), (lead + budget.name, heading, first, typed)]
            lines += [("", quiet, text, typed) for text in rest]
        lines += [
            ("", quiet, "", quiet),
            (NOTES_HEADING + budget.name, heading, _NOTES_HELP, quiet),
        ]
        lines += [("", quiet, text, typed) for text in (*budget.notes, "")]
    for line, (word, word_style, text, text_style) in enumerate(lines, 3):
        put(sheet, (line, 1), Content(word or None), word_style)
        put(sheet, (line, 2), Content(text or None), text_style)
        wrapped = max(1, math.ceil(len(text) / _TEXT_WIDTH), math.ceil(len(word) / 28))
        if text:  # an empty line grows by itself as the user types
            sheet.set_row(line - 1, min(400, 3 + LINE_HEIGHT * wrapped))
