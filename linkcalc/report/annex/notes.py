"""The notes under a table: sources, assumptions, overrides and differences from print."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from linkcalc.analysis.adaptation import ADAPTED, Adaptation, for_reader
from linkcalc.analysis.printed import CHANGED, EXPLAINED, UNEXPLAINED, compare_with_print
from linkcalc.engine.budget import UNDECIDED, Row
from linkcalc.engine.checking.checker import ModelUse
from linkcalc.engine.nodes import descend
from linkcalc.engine.result import Result
from linkcalc.models.declaration import Parameter
from linkcalc.report.annex.branches import live_uses
from linkcalc.report.annex.references import citation, documents_in
from linkcalc.report.options import Options
from linkcalc.report.typography import (
    NO_BREAK,
    typeset_message,
    typeset_number,
    typeset_unit,
)
from linkcalc.report.wording import (
    capitalised,
    in_words,
    joined,
    the,
    with_article,
    with_semicolons,
)
from linkcalc.table.migration import current_wording
from linkcalc.traversal import reached
from linkcalc.units.rounding import as_given

MARKS = {"override": "*", "assumed": "†"}
UNVERIFIED, UNUSED = "‡", "n/a"
_MEANINGS = {
    "override": "Override: given, and not calculated",
    "assumed": "Default value, assumed where no specific one is known",
}
_MOST_CASES_NAMED, _LONGEST_CASES_NAMED = 3, 75  # cases, and letters of their names
_MOST_DOUBTS_NAMED = 6
_NAMELESS = (("Case 1",), ("Reference",))
_SPELT_OUT = {
    "polarisation": "polarization", "delta_n": "lapse rate ΔN", "n0": "surface refractivity N₀",
    "vapour_density": "water vapour density",
}  # fmt: skip


def cited_together(texts: Sequence[str]) -> str:
    """A part of a document is not named beside the whole of it."""
    wholes = [each for each in texts if not any(each.startswith(f"{e}, ") for e in texts)]
    return joined(map(with_article, wholes))


def _default_in_words(parameter: Parameter, comma: bool) -> str:
    name = _SPELT_OUT.get(parameter.name, parameter.name.replace("_", " "))
    if parameter.unit == "text":
        return f"{parameter.default.strip(chr(34))} {name}"
    value = typeset_number(parameter.default, comma)
    return f"a {name} of {value}{NO_BREAK}{typeset_unit(parameter.unit, comma)}".strip()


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
        self._moved = result.plan.descendants(self.adaptation.departed)
        rewritten = result.plan.descendants(self.adaptation.edited)
        self._comparisons = [
            each
            for each in compare_with_print(result)
            if each.status != CHANGED and each.row not in rewritten
        ]

    def label(self, name: str) -> str:
        """A row's label, with the percentage of a level, if that is the same in all cases."""
        step, title = self.result.plan.steps[name], self.result.budget.by_name[name].title
        found = [e for e in descend([step.node] if step.node else []) if e.operation == "statistic"]
        if len(found) != 1 or found[0].detail.reduction.name != "level_exceeded" or "%" in title:
            return title
        cases = range(len(self.result.budget.cases))
        percents = {float(self.result.of_node(found[0].arguments[0], case)) for case in cases}
        if len(percents) > 1 or math.isnan(percent := percents.pop()):
            return title
        figure = f"{typeset_number(as_given(percent), self._options.decimal_comma)}{NO_BREAK}%"
        if "that percentage" in title:
            return title.replace("that percentage", f"{figure} of the time")
        return f"{title}, {figure}"

    def spelt_out(self, option: str) -> str:
        """'ap8' in the words that the budget gives for it."""
        return str(self._options.words.get(option, option))

    def column_head(self, case: int) -> str:
        return "Value" if self.result.budget.cases in _NAMELESS else self.adaptation.case_name(case)

    def in_cases(self, cases: Sequence[int], is_denied: bool = False) -> str:
        """' in the case “Rain”', to end a sentence with. Nothing, if the budget has only one."""
        total = len(self.result.budget.cases)
        if len(cases) == total and is_denied:  # 'not in both cases' would leave one open
            return {1: "", 2: " in either case"}.get(
                total, f" in any of the {in_words(total)} cases"
            )
        if len(cases) == total:
            return {1: "", 2: " in both cases"}.get(total, f" in all {in_words(total)} cases")
        names = [f"“{self.adaptation.case_name(at)}”" for at in cases]
        if len(names) == 1:
            return (
                f" in {names[0]}" if names[0].startswith("“Case ") else f" in the case {names[0]}"
            )
        if len(names) <= _MOST_CASES_NAMED and len("".join(names)) <= _LONGEST_CASES_NAMED:
            return f" in the cases {', '.join(names[:-1])} and {names[-1]}"
        spelt = in_words if total <= 10 else str
        return f" in {spelt(len(cases))} of the {spelt(total)} cases"

    def with_labels(self, alarm: str) -> str:
        """A warning, for a reader who sees no names."""
        return typeset_message(self.result.budget.in_labels(alarm))

    def worded(self, text: str) -> str:
        return self.adaptation.note(current_wording(text), self._options.draft)

    def _standards_behind(self, name: str, cases: Sequence[int]) -> str:
        """Of a default that names no source. Nothing, unless they are the same in every case."""
        found = {
            joined(
                filter(None, (citation(e.model.source) for e in live_uses(self.result, name, at)))
            )
            for at in cases
        }
        return found.pop() if len(found) == 1 else ""

    def source_of(self, row: Row, cases: Sequence[int]) -> str:
        source = current_wording(self.adaptation.source_of(row, cases)).partition(" (unverified")[0]
        # A term of a sum has a line in the table, but no name.
        if row.name and all(self.result.status(row.name, case) == "assumed" for case in cases):
            if not source:
                source = self._standards_behind(row.name, cases)
            elif row.name in self._moved:
                source = f"Calculated as in {source}"
        return "; ".join(filter(None, [source, row.checked and f"checked in {row.checked}"]))

    def unconfirmed(self, name: str, case: int) -> list[str]:
        """The texts against which a row's own value or models are still to be checked."""
        row, plan = self.result.budget.by_name[name], self.result.plan
        # A row that is not shown passes its mark on.
        rows = reached([name], lambda each: self._hidden.intersection(plan.steps[each].feeds_on))
        rows &= self.result.resting_on([name], case) if len(rows) > 1 else rows
        found = [u.model.source for u in self.result.uses(case, rows) if plan.doubts(u.model)]
        if (
            "(unverified" in row.source
            and not row.checked
            and self.adaptation.source_of(row, [case])
        ):
            found.append(row.source.partition(" (unverified")[0])
        return found

    def _marked_status(self, name: str, case: int) -> str:
        """A default that is read from a table, ours or a standard's, is no assumption."""
        status, steps = self.result.status(name, case), self.result.plan.steps
        if status == "assumed" and name in self._options.calculated:
            return "computed"
        if status == "assumed" and (feeds := steps[name].feeds_on):
            uses = self.result.uses(case, [name, *(e for e in feeds if not steps[e].row.is_input)])
            is_criterion = any(use.model.is_criterion for use in uses)
            near = [each for feed in feeds for each in (feed, *steps[feed].feeds_on)]
            if is_criterion or any(steps[each].kind == "table" for each in near):
                return "computed"
        return status

    def mark(self, name: str, case: int) -> str:
        mark = MARKS.get(self._marked_status(name, case), "")
        is_blank = self.result.plan.steps[name].has_value and self.result.value(name, case) is None
        return mark + UNVERIFIED if self.unconfirmed(name, case) and not is_blank else mark

    def printed(self, name: str) -> list[str]:
        """A row's printed figure in each case, where the inputs still are the printed ones."""
        found = {each.case: each.printed for each in self._comparisons if each.row == name}
        return [found.get(case, "") for case in self.result.budget.cases] if found else []

    def defaults(self, uses: Iterable[ModelUse]) -> list[str]:
        """What each model that has no equation to show was left to assume."""
        found = []
        for use in (each for each in uses if each.model.kernel and not each.model.is_simulated):
            left = [
                _default_in_words(each, self._options.decimal_comma)
                for each, given in zip_longest(use.model.parameters, use.arguments)
                if not given and each.default != "0" and not each.default[0].isalpha()
            ]
            if left:
                model = joined(documents_in(use.model.source)[:1]) or the(use.model.brief)
                found.append(f"{capitalised(model)} is applied with {joined(left)}.")
        return list(dict.fromkeys(found))

    def is_unused(self, name: str, case: int | None = None) -> bool:
        """An idle row is left out, unless it is asked for by name, or merely describes."""
        step = self.result.plan.steps.get(name)
        if step and step.kind == "text" and not self.result.usage.ways[name]:
            return False
        return self._options.own_rows and self.result.is_idle(name, case)

    def legend(
        self, rows: Sequence[Row], cases: Sequence[int], cases_apart: bool = True
    ) -> list[str]:
        """What the marks and words in a table's cells mean."""
        result = self.result
        cells = [(row.name, case) for row in rows for case in cases]
        used = [each for each in cells if not self.is_unused(*each)]
        statuses = {self._marked_status(*each) for each in used}
        notes = [f"{mark} {_MEANINGS[each]}." for each, mark in MARKS.items() if each in statuses]
        if texts := [text for each in cells for text in self.unconfirmed(*each)]:
            notes.append(f"{UNVERIFIED} Unverified: not checked against {cited_together(texts)}.")
        valued = {each for each in cells if result.plan.steps[each[0]].has_value}
        if any(result.value(*each) is None for each in valued.intersection(used)):
            notes.append("–: there is no such value.")
        if cases_apart and valued.difference(used):
            notes.append(f"{UNUSED}: not used in that case.")
        return notes

    def summary_notes(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        notes = [*self.legend(rows, cases), *self._doubts(rows, cases)]
        if any(self.adaptation.case_name(case).endswith(ADAPTED) for case in cases):
            notes.append(
                "Adapted: the name may no longer describe the case. Section 2 gives its values."
            )
        return notes

    def sources(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        titles: dict[str, list[str]] = {}
        for row in rows:
            if source := self.source_of(row, cases):
                titles.setdefault(source.rstrip("."), []).append(row.title)
        if len(titles) == 1 and sum(map(len, titles.values())) == len(rows):
            return [f"Source: {next(iter(titles))}."]
        each = " ".join(f"{with_semicolons(those)}: {source}." for source, those in titles.items())
        return [f"Sources. {each}"] if each else []

    def under(
        self, rows: Sequence[Row], cases: Sequence[int], sources: bool, cases_apart: bool = True
    ) -> list[str]:
        result, notes = self.result, self.legend(rows, cases, cases_apart)
        if sources:
            notes += self.sources(rows, cases)
        if any(row.name in result.plan.verdicts for row in rows) and (why := self.undecided(cases)):
            notes[:0] = why if self._options.tables_only else [f"{UNDECIDED}: see section 1."]
        return [*notes, *self._differences(rows, cases), *self._doubts(rows, cases)]

    def undecided(self, cases: Sequence[int]) -> list[str]:
        if not self.result.plan.premises and not any(self.result.unsure.values()):
            return []
        found = self.result.undecided_notes({at: self.adaptation.case_name(at) for at in cases})
        return list(map(self.with_labels, found))

    def met_premises(self, shown: Collection[str] = ()) -> list[str]:
        """Those that are met in every case, and that are not `shown`."""
        result = self.result
        met = []
        for name in (each for each in result.budget.by_name if each in result.plan.premises):
            is_sure = not any(name in each for each in result.unsure.values())
            remark = " (declared, not tested)" if result.cases_with(name, "override") else ""
            is_worth_saying = remark or name not in self._options.unstated
            if name not in shown and is_sure and is_worth_saying and all(result.values[name]):
                met.append(f"{result.budget.by_name[name].title.rstrip('.')}{remark}.")
        return met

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

    def _differences(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        budget = self.result.budget
        if self.adaptation.departed and not self._options.tables_only:
            return []  # it would suggest that nothing else differs
        titles, names = {row.name: row.title for row in rows}, [budget.cases[at] for at in cases]
        groups: dict[str, dict[str, list[str]]] = {}
        for each in self._comparisons:
            if (
                each.row in titles
                and each.case in names
                and each.status in (EXPLAINED, UNEXPLAINED)
            ):
                reason = for_reader(current_wording(each.reason), self._options.draft)
                figures = groups.setdefault(reason if each.reason else "No reason is known.", {})
                figures.setdefault(titles[each.row], []).append(
                    typeset_number(each.printed, self._options.decimal_comma)
                )
        notes = []
        for reason, figures in groups.items():
            found = (
                title
                + (f" (printed as {' and '.join(dict.fromkeys(texts))})" if len(texts) < 3 else "")
                for title, texts in figures.items()
            )
            notes.append(f"Differs from the source: {with_semicolons(found, 4)}. {reason}".strip())
        return notes

    def _doubts(self, rows: Sequence[Row], cases: Sequence[int]) -> list[str]:
        """The warnings of statistics, each with the rows and the cases that it is about."""
        found: dict[str, list[tuple[str, int]]] = {}
        for row in rows:
            for case in cases:
                measured = self.result.measurements.get((row.name, case))
                for warning in measured.brief_warnings if measured else ():
                    found.setdefault(self.with_labels(warning), []).append((row.name, case))
        notes = []
        for warning, cells in found.items():
            labels = list(dict.fromkeys(the(self.label(name)) for name, _ in cells))
            if len(labels) > _MOST_DOUBTS_NAMED:
                labels[_MOST_DOUBTS_NAMED:] = [f"{len(labels) - _MOST_DOUBTS_NAMED} more"]
            where = self.in_cases(sorted({case for _, case in cells})) if len(cases) > 1 else ""
            subject, verb = capitalised(joined(labels)), "is" if len(labels) == 1 else "are"
            notes.append(f"{subject} {verb} uncertain{where}, since {warning}.")
        return notes
