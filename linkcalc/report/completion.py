"""The rows and functions to offer for a word that is being typed in a formula."""

from __future__ import annotations

import re
from dataclasses import dataclass

from linkcalc.engine.budget import Budget
from linkcalc.report.function_help import entries

_MOST_ROWS, _MOST_OFFERS = 5, 8


@dataclass(frozen=True)
class Offer:
    text: str  # what to put in
    shown: str
    meaning: str


def completions(budget: Budget, word: str) -> list[Offer]:
    """A row is also found by a word of its label, which is all that the page shows of it."""
    if not (word := word.casefold()):
        return []
    start = re.compile(rf"(?<![^\W_]){re.escape(word)}", re.IGNORECASE)
    rows = [row for row in budget.by_name.values() if start.search(f"{row.name} {row.label}")]
    rows.sort(key=lambda row: not row.name.casefold().startswith(word))
    functions = [each for each in entries() if start.search(each.name)]
    functions.sort(key=lambda each: (not each.name.casefold().startswith(word), len(each.name)))
    offers = [Offer(row.name, row.name, row.title) for row in rows[:_MOST_ROWS]]
    for each in functions:
        opening = "(" if "(" in each.signature else ""
        offers.append(
            Offer(each.name + opening, each.signature, re.split(r"[;:]|\. ", each.summary)[0])
        )
    return offers[:_MOST_OFFERS]
