"""`diff`: two sources, budget by budget."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from linkcalc.analysis.differences import Change, Comparison, compare
from linkcalc.engine.budget import Budget
from linkcalc.jobs.formats import DOCUMENTS, Output, typeset
from linkcalc.report.comparison import comparison_data, comparison_parts, comparison_text
from linkcalc.report.data import json_text
from linkcalc.simulation.sampler import Progress

FORMATS = ("text", "json", *DOCUMENTS)


@dataclass(frozen=True)
class Compared:
    comparisons: list[Comparison]

    @property
    def differs(self) -> bool:
        return any(each.changes for each in self.comparisons)

    @property
    def notes(self) -> list[str]:
        return [
            note
            for e in self.comparisons
            for note in (*e.old.origin.notes, *e.new.origin.notes, *e.notes)
        ]

    def render(self, kind: str, width: int = 100) -> Output:
        if kind == "text":
            return Output(comparison_text(self.comparisons, width))
        if kind == "json":
            return Output(json_text(comparison_data(self.comparisons)))
        first = self.comparisons[0]
        old, new = (Path(each.origin.file or each.name).name for each in (first.old, first.new))
        return typeset(comparison_parts(self.comparisons, f"From {old} to {new}"), kind)


def compare_budgets(
    old: list[Budget], new: list[Budget], simulate: bool = False, progress: Progress | None = None
) -> Compared:
    """Where either file holds several budgets, they are matched by sheet or name."""
    if len(old) == len(new) == 1:
        return Compared([compare(old[0], new[0], simulate, progress)])
    by_sheet = all(each.origin.sheet for each in (*old, *new))
    before, after = (
        {str(e.origin.sheet if by_sheet else e.name): e for e in side} for side in (old, new)
    )
    found = []
    for name, budget in (before | after).items():
        if name in before and name in after:
            found.append(compare(before[name], budget, simulate, progress))
        else:
            ends = ("budget added", None, name) if name in after else ("budget removed", name, None)
            found.append(
                Comparison(budget, budget, [Change(ends[0], None, None, *ends[1:])], [], [])
            )
    return Compared(found)
