"""Change the title and the prose of the annex, and record where a value was checked."""

from __future__ import annotations

import re
from dataclasses import replace

from linkcalc.engine.budget import PROSE_SECTIONS, Budget
from linkcalc.errors import LinkcalcError, quoted

_LONGEST = 8000  # letters; a cell of a workbook holds four times as many


def text_of_part(budget: Budget, part: str) -> str:
    return budget.title if part == "title" else "\n\n".join(budget.prose.get(part, ()))


def set_text(budget: Budget, part: str, text: str) -> Budget:
    """`part` is 'title' or a section of the annex, whose paragraphs an empty line parts."""
    if part not in ("title", *PROSE_SECTIONS):
        raise LinkcalcError(f"{quoted(part)} is not one of title, {', '.join(PROSE_SECTIONS)}.")
    paragraphs = tuple(filter(None, (" ".join(e.split()) for e in re.split(r"\n\s*\n", text))))
    if any(len(each) > _LONGEST for each in paragraphs):
        raise LinkcalcError(f"a paragraph has over {_LONGEST} letters. Part it with an empty line.")
    if part == "title":
        if not paragraphs:
            raise LinkcalcError("the budget needs a title. Type one.")
        return replace(budget, title=" ".join(paragraphs))
    prose = {**budget.prose, part: paragraphs}
    return replace(budget, prose={section: each for section, each in prose.items() if each})


def set_checked(budget: Budget, row: str, text: str) -> Budget:
    found = budget.row(row)
    checked = replace(found, checked=" ".join(text.split()))
    return replace(budget, rows=tuple(checked if each is found else each for each in budget.rows))
