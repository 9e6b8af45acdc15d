"""A budget's own paragraphs, with its figures put in and only the sentences that hold.

The marks are described in docs/reports.md. A mark in [ ] governs the text up to the next one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from linkcalc.analysis.adaptation import for_reader
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_texts, shown_unit
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import names_in, walk
from linkcalc.report.annex.branches import live_uses, needs_a_run
from linkcalc.report.annex.equations import Equations, with_one_legend
from linkcalc.report.annex.notes import UNVERIFIED, TableNotes
from linkcalc.report.annex.references import FREE_SPACE, citation
from linkcalc.report.options import Options
from linkcalc.report.parts import Block, Paragraph, run_on
from linkcalc.report.typography import in_hertz, typeset_number, typeset_unit, with_figure_unit
from linkcalc.report.wording import joined, with_article
from linkcalc.units.rounding import as_given

_MARK = r"\[(if|least|greatest|each case|always|while unchanged)\b:?\s*([^\]]*)\]"
_MARKS = re.compile(rf"((?:{_MARK.replace('(', '(?:')}\s*)+)", re.IGNORECASE)
_EQUATION = re.compile(r"\[equation:\s*(\w+)\s*\]", re.IGNORECASE)
_IN_CASES = re.compile(r"\s*\{in (?:some )?cases\}", re.IGNORECASE)
_FIELD = re.compile(_IN_CASES.pattern + r"|\{(?:(size|number|model):\s*)?(\w+)\}", re.IGNORECASE)
_DENIAL = re.compile(r"\b(no|not|cannot)\b", re.IGNORECASE)
_SHARED_START = re.compile(r"([^{}.]* (?:is|are) )(\{[^.]*)\.")  # of a sentence said for each case
_DECIMALS_IF_ROUGH, _DECIMALS_IF_EXACT = 1, 2
_MOST_ALTERNATIVES, _FEWEST_IN_A_LIST = 3, 3


@dataclass(frozen=True)
class Clause:
    marks: tuple[tuple[str, str], ...]  # each word, and what follows it
    text: str


def _clauses(paragraph: str) -> Iterator[Clause]:
    first, *rest = _MARKS.split(paragraph)
    for marks, text in zip(["", *rest[::2]], [first, *rest[1::2]], strict=True):
        found = re.findall(_MARK, marks, re.IGNORECASE)
        if text.strip():
            yield Clause(tuple((word.lower(), what.strip()) for word, what in found), text.strip())


class Prose:
    def __init__(
        self, result: Result, options: Options, notes: TableNotes, equations: Equations
    ) -> None:
        self._result, self._options, self._notes = result, options, notes
        self._equations = equations
        self.faults: list[str] = []
        # By section, each verdict and case that its sentences have spoken of.
        self.judged: dict[str, set[tuple[str, int]]] = {}

    def _step(self, name: str, needs_value: bool = True) -> Step:
        step = self._result.plan.steps[self._result.budget.row(name).name]
        if needs_value and not step.has_value:
            raise LinkcalcError(f"'{name}' has no single value.")
        return step

    def _holds(self, condition: str, case: int) -> bool:
        """A verdict that is undecided, or typed over, makes a condition hold neither way."""
        result, expression = self._result, parse(condition).expression
        if any(map(needs_a_run, walk(expression))):
            raise LinkcalcError(f"{quoted(condition)} needs a row of its own.")
        term = result.plan.term(expression)
        if term.kind != "flag" or term.axes:
            raise LinkcalcError(f"{quoted(condition)} is not a yes or no for each case.")
        for name in self._verdicts_in(condition):
            if result.doubts(name, case) or result.status(name, case) == "override":
                return False
        return bool(result.of_node(term.node, case) == 1)

    def _verdicts_in(self, condition: str) -> list[str]:
        names = names_in(parse(condition).expression)
        return [name for name in names if name in self._result.plan.verdicts]

    def _documents(self, name: str, case: int) -> list[str]:
        uses = live_uses(self._result, self._step(name, needs_value=False).row.name, case)
        uses = [use for use in uses if use.model.name not in FREE_SPACE] or uses
        return [
            document + (UNVERIFIED if self._result.plan.doubts(use.model) else "")
            for use in uses
            for document in filter(None, [citation(use.model.source)])
        ]

    def _can_fill(self, text: str, case: int) -> bool:
        result = self._result
        for form, name in _FIELD.findall(text):
            if form.lower() == "model":
                if not self._documents(name, case):
                    return False
            elif name:
                name = self._step(name).row.name
                if result.value(name, case) is None or result.is_idle(name, case):
                    return False
        return True

    def _cases(self, clause: Clause) -> list[int]:
        """Those of which the clause is true."""
        result, count = self._result, len(self._result.budget.cases)
        cases = [case for case in range(count) if self._can_fill(clause.text, case)]
        for word, what in clause.marks:
            if word == "if":
                cases = [case for case in cases if self._holds(what, case)]
            elif word in ("least", "greatest"):
                values = {case: result.value(self._step(what).row.name, case) for case in cases}
                numbers = {case: v for case, v in values.items() if isinstance(v, float)}
                end = (min if word == "least" else max)(numbers.values(), default=0.0)
                cases = [case for case, value in numbers.items() if value == end]
            elif word == "while unchanged":
                rows = {self._step(each.strip(), False).row.name for each in what.split(",")}
                changed = [at for at in range(count) if rows & self._departed(at)]
                # A sentence that names no case would be taken for true of the changed ones too.
                names_cases = _IN_CASES.search(clause.text) or ("each case", "") in clause.marks
                if changed:
                    cases = [case for case in cases if names_cases and case not in changed]
        return cases

    def _departed(self, case: int) -> set[str]:
        adaptation = self._notes.adaptation
        return {*adaptation.edited, *adaptation.changed([case])}

    def _digits(
        self, step: Step, cases: Sequence[int], decimals: int | None, as_size: bool
    ) -> list[str]:
        """Each different value once, in rising order."""
        result, name = self._result, step.row.name
        texts = row_texts(result, step, decimals if step.unit.level else None)
        found = {}
        for case in cases:
            value, text = result.value(name, case), texts[case]
            assert isinstance(value, float)
            is_exact = value == round(value, _DECIMALS_IF_EXACT)
            if result.status(name, case) != "computed" or is_exact:
                text = as_given(value, step.unit.level)
            found[text.lstrip("-") if as_size else text] = abs(value) if as_size else value
        return sorted(found, key=found.__getitem__)

    def _is_rough(self, name: str, cases: Sequence[int]) -> bool:
        """Whether it rests on a statistic that the run is too short or too coarse for."""
        result = self._result
        if not result.warned:
            return False
        cells = ((row, case) for case in cases for row in result.resting_on([name], case))
        return any(e in result.measurements and result.measurements[e].warnings for e in cells)

    def figure(self, name: str, cases: Sequence[int], form: str = "") -> str:
        """'3 dB'; over several cases, '3 to 5 dB' for a result and '3 or 5 dB' for an input."""
        step, comma = self._step(name), self._options.decimal_comma
        if step.kind != "number":
            texts = row_texts(self._result, step)
            return joined((self._notes.spelt_out(texts[case]) for case in cases), "or")
        is_rough = self._is_rough(step.row.name, cases)
        decimals = _DECIMALS_IF_ROUGH if is_rough else self._options.digits
        digits = self._digits(step, cases, decimals, as_size=form == "size")
        unit = "" if form == "number" else typeset_unit(shown_unit(step), comma)
        if unit.endswith("Hz") and (hertz := in_hertz(digits, step.unit)):
            digits, unit = hertz, "Hz"
        texts = [typeset_number(each, comma) for each in digits]
        is_chosen = step.row.is_input or step.is_default
        if len(texts) == 1 or (is_chosen and len(texts) <= _MOST_ALTERNATIVES):
            number = joined(texts, "or")
        else:
            number = f"{texts[0]} to {texts[-1]}"
        figure = with_figure_unit(number, unit)
        if is_rough and any(self._result.value(step.row.name, case) != 0 for case in cases):
            figure = f"about {figure}"
        is_doubted = any(self._notes.unconfirmed(step.row.name, case) for case in cases)
        return figure + UNVERIFIED if is_doubted else figure

    def _filled(self, text: str, cases: Sequence[int]) -> str:
        def field(found: re.Match[str]) -> str:
            form, name = (found[1] or "").lower(), found[2]
            if not name:
                if "some" in found[0].lower() and len(cases) == len(self._result.budget.cases):
                    return ""
                phrase = re.split("[.,:;] ", text[: found.start()])[-1]
                return self._notes.in_cases(cases, is_denied=bool(_DENIAL.search(phrase)))
            if form == "model":
                documents = [each for case in cases for each in self._documents(name, case)]
                return joined(with_article(e) for e in documents if e + UNVERIFIED not in documents)
            return self.figure(name, cases, form)

        return _FIELD.sub(field, text)

    def _for_each(self, text: str, cases: Sequence[int]) -> list[Block]:
        """Cases with the same figures share a sentence, and 'It is' is said once for all."""
        alike: dict[str, list[int]] = {}
        for case in cases:
            alike.setdefault(self._filled(_IN_CASES.sub("", text), [case]), []).append(case)
        is_list = len(alike) >= _FEWEST_IN_A_LIST
        if shared := _SHARED_START.fullmatch(text):
            start, ends = shared[1], [self._filled(shared[2], each) for each in alike.values()]
            if not is_list:
                return [Paragraph((f"{start}{joined(ends)}.",))]
            items = [*(f"{each};" for each in ends[:-1]), f"{ends[-1]}."]
            return [Paragraph((f"{start.rstrip()}:",)), *(Paragraph((e,), "item") for e in items)]
        style = "item" if is_list else "text"
        return [Paragraph((self._filled(text, each),), style) for each in alike.values()]

    def _written(self, clause: Clause, section: str) -> list[Block]:
        """Its sentences, then its equations. A sentence that leads to no equation is left out."""
        cases, text = self._cases(clause), _EQUATION.sub("", clause.text).strip()
        if not cases:
            return []
        names = [self._step(each, False).row.name for each in _EQUATION.findall(clause.text)]
        equations = with_one_legend([e for name in names for e in self._equations.of(name, cases)])
        if names and not equations:
            return []
        conditions = [what for word, what in clause.marks if word == "if"]
        verdicts = [name for each in conditions for name in self._verdicts_in(each)]
        self.judged.setdefault(section, set()).update((n, c) for n in verdicts for c in cases)
        if not text:
            return list(equations)
        if ("each case", "") in clause.marks:
            return [*self._for_each(text, cases), *equations]
        return [Paragraph((self._filled(text, cases),)), *equations]

    def section(self, section: str) -> list[Block]:
        blocks: list[Block] = []
        for paragraph in self._result.budget.prose.get(section, ()):
            own: list[Block] = []
            for clause in _clauses(for_reader(paragraph, self._options.draft)):
                try:
                    written = self._written(clause, section)
                except LinkcalcError as error:
                    self.faults.append(
                        f"{quoted(clause.text)} is left out of the {section}, as "
                        f"{error.cause} Mend that text on the page, or on the sheet Annex text."
                    )
                    continue
                for block in written:
                    own = run_on(own, [block])
            blocks += own
        return blocks
