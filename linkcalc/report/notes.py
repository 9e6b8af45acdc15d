"""The notes under a table: sources, assumptions, overrides and differences from print."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linkcalc.analysis.printed import CHANGED, EXPLAINED, UNEXPLAINED, compare_with_print
from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result

MARKS = {"override": "*", "assumed": "†"}
_MEANINGS = {
    "override": "* Override, typed in place of the formula",
    "assumed": "† Assumed default",
}


def _listed(texts: Iterable[str], most: int = 30) -> str:
    unique = list(dict.fromkeys(texts))
    return "; ".join(unique[:most]) + (
        f"; and {len(unique) - most} more" if len(unique) > most else ""
    )


class TableNotes:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._comparisons = compare_with_print(result)

    def printed(self, name: str) -> list[str]:
        """A row's printed figure in each case, where the inputs still are the printed ones."""
        found = {
            c.case: c.printed for c in self._comparisons if c.row == name and c.status != CHANGED
        }
        return [found.get(case, "") for case in self.result.budget.cases] if found else []

    def under(self, rows: Sequence[Row], cases: Sequence[int], sources: bool) -> list[str]:
        result = self.result
        notes = []
        # A mark on a row that is not shown still bears on those that are.
        feeding = result.plan.ancestors(row.name for row in rows)
        for status, meaning in _MEANINGS.items():
            marked = [
                row.title
                if row.name in feeding and row in rows
                else f"{row.title} ({name}, not shown)"
                for name, row in result.budget.by_name.items()
                if name in feeding
                and row.formula
                and any(result.status(name, at) == status for at in cases)
            ]
            notes += [f"{meaning}: {_listed(marked)}."] * bool(marked)
        by_source: dict[str, list[str]] = {}
        for row in rows if sources else ():
            if row.source:
                by_source.setdefault(row.source, []).append(row.title)
        if by_source:
            where = (
                f" (in {result.budget.source.partition(', Table')[0]}, unless named)"
                if result.budget.printed
                else ""
            )
            notes.append(
                f"Sources{where}. "
                + " ".join(
                    f"{_listed(titles)}: {source.rstrip('.')}."
                    for source, titles in by_source.items()
                )
            )
        return [*notes, *self._differences(rows, cases), *self._doubts(rows, cases)]

    def _differences(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        budget = self.result.budget
        titles, names = {row.name: row.title for row in rows}, [budget.cases[at] for at in cases]
        mine = [each for each in self._comparisons if each.row in titles and each.case in names]
        groups: dict[str, list[str]] = {}
        for each in mine:
            if each.status in (EXPLAINED, UNEXPLAINED):
                figure = f" ({each.printed.replace('-', '−')} in print)" * (len(cases) == 1)
                groups.setdefault(each.reason or "No reason is known.", []).append(
                    titles[each.row] + figure
                )
        notes = [
            f"Differs from the printed source: {_listed(found, 6)}. {reason}"
            for reason, found in groups.items()
        ]
        changed = any(each.status == CHANGED for each in mine)
        return notes + ["Some inputs differ from those of the printed source."] * changed

    def _doubts(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        found: dict[str, list[str]] = {}
        for row in rows:
            for case in cases:
                measured = self.result.measurements.get((row.name, case))
                for warning in measured.warnings if measured else ():
                    # The advice that follows the first sentence is for the author, not the reader.
                    found.setdefault(warning.partition(": ")[0].partition(". ")[0], []).append(
                        row.title
                    )
        return [
            f"{_listed(titles, 6)}: {warning}, in at least one case."
            if len(cases) > 1
            else f"{_listed(titles, 6)}: {warning}."
            for warning, titles in found.items()
        ]
