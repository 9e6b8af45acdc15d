"""The notes under a table: sources, assumptions, overrides and differences from print."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from linkcalc.analysis.adaptation import Adaptation, voiced
from linkcalc.analysis.printed import CHANGED, EXPLAINED, UNEXPLAINED, compare_with_print
from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.report.options import Options
from linkcalc.report.typography import typeset_number
from linkcalc.table.migration import current_wording

MARKS = {"override": "*", "assumed": "†"}
UNVERIFIED, UNUSED = "‡", "n/a"
_MEANINGS = {"override": "Override, typed in place of the formula", "assumed": "Assumed default"}


def listed(texts: Iterable[str], most: int = 30) -> str:
    unique = list(dict.fromkeys(texts))
    return "; ".join(unique[:most]) + (
        f"; and {len(unique) - most} more" if len(unique) > most else ""
    )


class TableNotes:
    def __init__(self, result: Result, options: Options) -> None:
        self.result, self._options, self.adaptation = result, options, Adaptation(result)
        listed = {name for each in options.rows for name in each.split("+")}
        doubted = result.plan.descendants(
            name
            for name, step in result.plan.steps.items()
            if any(result.plan.doubts(u.model) for u in step.uses)
        )
        self._hidden = {
            name
            for name, step in result.plan.steps.items()
            if name in doubted
            and step.feeds_on
            and (not step.has_value or (listed and name not in listed))
        }
        moved = result.plan.descendants(self.adaptation.edited)
        self._comparisons = [
            each
            for each in compare_with_print(result)
            if each.status != CHANGED and each.row not in moved
        ]

    def worded(self, text: str) -> str:
        return self.adaptation.note(current_wording(text), self._options.draft)

    def source_of(self, row: Row, cases: Sequence[int]) -> str:
        source = current_wording(self.adaptation.source_of(row, cases)).partition(" (unverified")[0]
        return "; ".join(filter(None, [source, row.checked and f"checked in {row.checked}"]))

    def unconfirmed(self, name: str, case: int) -> list[str]:
        """The texts against which a row's own value or models are still to be checked."""
        row, plan = self.result.budget.by_name[name], self.result.plan
        rows, pending = {name}, [name]
        while pending:  # a row that is not shown passes its mark on
            fresh = self._hidden.intersection(plan.steps[pending.pop()].feeds_on) - rows
            rows |= fresh
            pending += fresh
        rows &= self.result.resting_on([name], case) if len(rows) > 1 else rows
        found = [u.model.source for u in self.result.uses(case, rows) if plan.doubts(u.model)]
        if (
            "(unverified" in row.source
            and not row.checked
            and self.adaptation.source_of(row, [case])
        ):
            found.append(row.source.partition(" (unverified")[0])
        return found

    def mark(self, name: str, case: int) -> str:
        return MARKS.get(self.result.status(name, case), "") + UNVERIFIED * bool(
            self.unconfirmed(name, case)
        )

    def printed(self, name: str) -> list[str]:
        """A row's printed figure in each case, where the inputs still are the printed ones."""
        found = {each.case: each.printed for each in self._comparisons if each.row == name}
        return [found.get(case, "") for case in self.result.budget.cases] if found else []

    def defaults(self) -> list[str]:
        """What each model that has no equation to show was left to assume."""
        uses = (
            use for case in range(len(self.result.budget.cases)) for use in self.result.uses(case)
        )
        found = []
        for use in (each for each in uses if each.model.kernel and not each.model.is_simulated):
            left = [
                f"{each.name.replace('_', ' ')} {each.default.strip(chr(34))} "
                f"{each.unit * (each.unit != 'text')}".strip()
                for each, given in zip_longest(use.model.parameters, use.arguments)
                if not given and each.default != "0" and not each.default[0].isalpha()
            ]
            found += [f"{use.model.name} is {use.model.source}, with {', '.join(left)}."] * bool(
                left
            )
        return list(dict.fromkeys(found))

    def is_unused(self, name: str, case: int | None = None) -> bool:
        """An idle row is left out, unless it is asked for by name, or merely describes."""
        step = self.result.plan.steps.get(name)
        if step and step.kind == "text" and not self.result.usage.ways[name]:
            return False
        return self._options.own_rows and self.result.is_idle(name, case)

    def under(
        self, rows: Sequence[Row], cases: Sequence[int], sources: bool, cases_apart: bool = True
    ) -> list[str]:
        result = self.result
        notes = [
            f"{mark} {_MEANINGS[status]}: {listed(titles, 60)}."
            for status, mark in MARKS.items()
            if (
                titles := [
                    r.title
                    for r in rows
                    if any(
                        result.status(r.name, at) == status and not self.is_unused(r.name, at)
                        for at in cases
                    )
                ]
            )
        ]
        if texts := [t for row in rows for at in cases for t in self.unconfirmed(row.name, at)]:
            notes.append(f"{UNVERIFIED} Unverified against: {listed(texts)}.")
        valued = [row for row in rows if result.plan.steps[row.name].has_value]
        cells = [(row.name, case) for row in valued for case in cases]
        if any(result.value(*each) is None and not self.is_unused(*each) for each in cells):
            notes.append("A dash means that no such value exists.")
        if cases_apart and any(self.is_unused(*each) for each in cells):
            notes.append(f"{UNUSED}: not used in that case.")
        by_source: dict[str, list[str]] = {}
        for row in rows if sources else ():
            if source := self.source_of(row, cases):
                by_source.setdefault(source, []).append(row.title)
        if by_source:
            each = (
                f"{listed(titles)}: {source.rstrip('.')}." for source, titles in by_source.items()
            )
            notes.append(f"Sources. {' '.join(each)}")
        if any(row.name in result.plan.verdicts for row in rows):
            notes[:0] = self.undecided(cases)
        return [*notes, *self._differences(rows, cases), *self._doubts(rows, cases)]

    def undecided(self, cases: Sequence[int]) -> list[str]:
        if not self.result.plan.premises and not any(self.result.unsure.values()):
            return []
        found = self.result.undecided_notes({at: self.adaptation.case_name(at) for at in cases})
        return list(map(self.result.budget.in_labels, found))

    def premises(self, shown: Collection[str]) -> list[str]:
        """Those that are met, and that no table shows."""
        result = self.result
        met = []
        for name in result.plan.premises:
            is_sure = not any(name in each for each in result.unsure.values())
            if name not in shown and is_sure and all(result.values[name]):
                remark = " (declared, not tested)" * bool(result.cases_with(name, "override"))
                met.append(f"{result.budget.by_name[name].title.rstrip('.')}{remark}.")
        return [f"These premises of the method are met. {' '.join(met)}"] * bool(met)

    def hidden_doubts(self, shown: Collection[str]) -> list[str]:
        """The warnings of statistics that the tables rest on, and that no table gives."""
        result, cases = self.result, range(len(self.result.budget.cases))
        given = {text for name in shown for text in result.warned.get(name, ())}
        hidden = [
            result.budget.by_name[name]
            for name in result.warned
            if name in result.plan.ancestors(shown) and not given.issuperset(result.warned[name])
        ]
        return self._doubts(hidden, cases)

    def departures(self, cases: Sequence[int] | None = None) -> list[str]:
        """What is no longer as in the study's source."""
        rows, adaptation = self.result.budget.by_name, self.adaptation
        return [
            f"{lead} that are not those of the source: {listed(rows[n].title for n in names)}."
            for lead, names in (
                ("Inputs", [n for n in adaptation.changed(cases) if not self.result.is_idle(n)]),
                ("Formulas", adaptation.edited),
            )
            if names and adaptation.has_source
        ]

    def _differences(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        budget = self.result.budget
        titles, names = {row.name: row.title for row in rows}, [budget.cases[at] for at in cases]
        groups: dict[str, dict[str, list[str]]] = {}
        for each in self._comparisons:
            if (
                each.row in titles
                and each.case in names
                and each.status in (EXPLAINED, UNEXPLAINED)
            ):
                reason = voiced(current_wording(each.reason), self._options.draft)
                figures = groups.setdefault(reason if each.reason else "No reason is known.", {})
                figures.setdefault(titles[each.row], []).append(
                    typeset_number(each.printed, self._options.decimal_comma)
                )
        notes = []
        for reason, figures in groups.items():
            found = (
                title + f" (printed as {' and '.join(dict.fromkeys(texts))})" * (len(texts) < 3)
                for title, texts in figures.items()
            )
            notes.append(f"Differs from the source: {listed(found, 4)}. {reason}".strip())
        return notes

    def _doubts(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        found: dict[str, list[str]] = {}
        for row in rows:
            for case in cases:
                measured = self.result.measurements.get((row.name, case))
                for warning in measured.brief_warnings if measured else ():
                    found.setdefault(warning, []).append(row.title)
        return [
            f"{listed(titles, 6)}: {warning}, in at least one case."
            if len(cases) > 1
            else f"{listed(titles, 6)}: {warning}."
            for warning, titles in found.items()
        ]
