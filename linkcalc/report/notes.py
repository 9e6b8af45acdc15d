"""The notes under a table: sources, assumptions, overrides and differences from print."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linkcalc.analysis.printed import (
    CHANGED,
    EXPLAINED,
    UNEXPLAINED,
    changed_inputs,
    compare_with_print,
)
from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_texts, shown_unit
from linkcalc.report.typography import typeset_number, typeset_unit

MARKS = {"override": "*", "assumed": "†"}
_MEANINGS = {
    "override": "Override, typed in place of the formula",
    "assumed": "Assumed default",
}


def _listed(texts: Iterable[str], most: int = 30) -> str:
    unique = list(dict.fromkeys(texts))
    return "; ".join(unique[:most]) + (
        f"; and {len(unique) - most} more" if len(unique) > most else ""
    )


class TableNotes:
    def __init__(self, result: Result, decimal_comma: bool) -> None:
        self.result, self._comma = result, decimal_comma
        self._comparisons = compare_with_print(result)
        self._changed = list(changed_inputs(result).values())

    def changed(self, cases: Sequence[int]) -> list[str]:
        """The inputs that are not those of the printed source."""
        return list(dict.fromkeys(name for case in cases for name in self._changed[case]))

    def source_of(self, row: Row, cases: Sequence[int]) -> str:
        """A study's source is not credited with a value that the user has changed."""
        is_the_studys = self.result.budget.printed_sources.get(row.name) == row.source
        return "" if is_the_studys and row.name in self.changed(cases) else row.source

    def printed(self, name: str) -> list[str]:
        """A row's printed figure in each case, where the inputs still are the printed ones."""
        found = {
            c.case: c.printed for c in self._comparisons if c.row == name and c.status != CHANGED
        }
        return [found.get(case, "") for case in self.result.budget.cases] if found else []

    def under(self, rows: Sequence[Row], cases: Sequence[int], sources: bool) -> list[str]:
        result = self.result
        notes = [note for status in MARKS for note in self._marked(status, rows, cases)]
        if any(result.value(row.name, case) is None for row in rows for case in cases):
            notes.append("A dash means that no such value exists.")
        by_source: dict[str, list[str]] = {}
        for row in rows if sources else ():
            if source := self.source_of(row, cases):
                by_source.setdefault(source, []).append(row.title)
        if by_source:
            where = (
                f" (in {result.budget.source.partition(', Table')[0]}, unless named)"
                if result.budget.printed and result.budget.source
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

    def _marked(self, status: str, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        """A mark on a row that is not shown still bears on those that are."""
        result, names = self.result, {row.name for row in rows}
        feeding = result.plan.ancestors(names)
        shown, hidden = [], []
        for name, row in result.budget.by_name.items():
            marked = [at for at in cases if name in feeding and result.status(name, at) == status]
            if marked and name in names:
                shown.append(row.title)
            elif marked := [at for at in marked if result.value(name, at) is not None]:
                step = result.plan.steps[name]
                texts = row_texts(result, step)
                values = " or ".join(
                    dict.fromkeys(typeset_number(texts[at], self._comma) for at in marked)
                )
                hidden.append(f"{row.title} = {values} {typeset_unit(shown_unit(step))}".strip())
        meaning = _MEANINGS[status]
        return [
            f"{lead}: {_listed(found, 60)}."
            for lead, found in (
                (f"{MARKS[status]} {meaning}", shown),
                (f"{meaning}, in rows not shown", hidden),
            )
            if found
        ]

    def _differences(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        budget = self.result.budget
        titles, names = {row.name: row.title for row in rows}, [budget.cases[at] for at in cases]
        mine = [each for each in self._comparisons if each.row in titles and each.case in names]
        groups: dict[str, dict[str, list[str]]] = {}
        for each in mine:
            if each.status in (EXPLAINED, UNEXPLAINED):
                figures = groups.setdefault(each.reason or "No reason is known.", {})
                figures.setdefault(titles[each.row], []).append(
                    typeset_number(each.printed, self._comma)
                )
        notes = []
        for reason, figures in groups.items():
            found = (
                title + f" (printed as {' and '.join(dict.fromkeys(texts))})" * (len(texts) < 3)
                for title, texts in figures.items()
            )
            notes.append(f"Differs from the source: {_listed(found, 4)}. {reason}")
        changed = [budget.by_name[name].title for name in self.changed(cases)]
        return notes + [f"Inputs that are not those of the source: {_listed(changed)}."] * bool(
            changed
        )

    def _doubts(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        found: dict[str, list[str]] = {}
        for row in rows:
            for case in cases:
                measured = self.result.measurements.get((row.name, case))
                for warning in measured.brief_warnings if measured else ():
                    found.setdefault(warning, []).append(row.title)
        return [
            f"{_listed(titles, 6)}: {warning}, in at least one case."
            if len(cases) > 1
            else f"{_listed(titles, 6)}: {warning}."
            for warning, titles in found.items()
        ]
