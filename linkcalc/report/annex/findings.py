"""Sentences on a budget's results, for whatever its own prose does not speak of."""

from __future__ import annotations

from collections.abc import Collection

from linkcalc.engine.result import Result
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.annex.prose import Prose
from linkcalc.report.typography import typeset_number, typeset_unit, with_figure_unit
from linkcalc.report.wording import capitalised, in_words, joined, the
from linkcalc.units.rounding import as_given

_COMPARISONS = {">=": "is at least", ">": "is above", "<=": "is at most", "<": "is below"}


class Findings:
    def __init__(self, result: Result, notes: TableNotes, prose: Prose, comma: bool) -> None:
        self._result, self._notes, self._prose, self._comma = result, notes, prose, comma
        self._cases = range(len(result.budget.cases))

    def subject(self, names: Collection[str]) -> list[str]:
        steps = self._result.plan.steps
        figures = [the(self._notes.label(n)) for n in names if steps[n].kind == "number"]
        cases = f", in {in_words(len(self._cases))} cases" if len(self._cases) > 1 else ""
        return [f"This annex calculates {joined(figures)}{cases}."] if len(figures) > 1 else []

    def figures(self, names: Collection[str]) -> list[str]:
        sentences = []
        for name in names:
            values = {case: self._result.value(name, case) for case in self._cases}
            numbers = {case: each for case, each in values.items() if isinstance(each, float)}
            if not numbers:
                continue
            label, cases = capitalised(the(self._notes.label(name))), list(numbers)
            where = self._notes.in_cases(cases) if len(cases) < len(values) else ""
            sentence = f"{label} is {self._prose.figure(name, cases)}{where}"
            lowest = [case for case in cases if numbers[case] == min(numbers.values())]
            if self._result.budget.by_name[name].is_margin and len(lowest) < len(cases):
                sentence += f", and is least{self._notes.in_cases(lowest)}"
            sentences.append(f"{sentence}.")
        return sentences

    def verdicts(self, section: str) -> list[str]:
        """No verdict goes unsaid, such as one that the user has added to a study."""
        result, said = self._result, self._prose.judged.get(section, set())
        sentences = []
        for name in (each for each in result.budget.by_name if each in result.plan.verdicts):
            left = [c for c in self._cases if (name, c) not in said and not result.doubts(name, c)]
            outcomes = [
                word + self._notes.in_cases(cases)
                for word, outcome in (("passed", True), ("failed", False))
                if (cases := [case for case in left if result.value(name, case) is outcome])
            ]
            if outcomes:
                title = result.budget.by_name[name].title
                sentences.append(f"The test “{title}” is {', and '.join(outcomes)}.")
            if typed := [case for case in left if result.status(name, case) == "override"]:
                where = self._notes.in_cases(typed)
                sentences.append(f"That outcome is declared{where}, and not tested.")
        return sentences

    def undecided_cases(self) -> list[int]:
        """Those with a premise that is not met, or a verdict that the run leaves open."""
        result = self._result
        return [
            case
            for case in self._cases
            if result.case_doubts(case) or any(result.doubts(n, case) for n in result.plan.verdicts)
        ]

    def _side(self, expression: Expression) -> str:
        if isinstance(expression, Name) and expression.name in self._result.values:
            return the(self._notes.label(expression.name))
        if isinstance(expression, Number):
            number = typeset_number(as_given(expression.value), self._comma)
            return with_figure_unit(number, typeset_unit(expression.unit, self._comma))
        return ""

    def criteria(self) -> list[str]:
        """What each verdict asks, where that is one comparison."""
        sentences = []
        for name, row in self._result.budget.by_name.items():
            test = parse(row.formula).expression if name in self._result.plan.verdicts else None
            if isinstance(test, Call) and test.function in _COMPARISONS:
                left, right = map(self._side, test.arguments)
                if left and right:
                    words = f"{left} {_COMPARISONS[test.function]} {right}"
                    sentences.append(f"The test “{row.title}” is passed if {words}.")
        return sentences
