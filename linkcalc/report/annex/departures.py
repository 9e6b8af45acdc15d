"""What an annex says of the inputs, formulas and results that are no longer its source's."""

from __future__ import annotations

from collections.abc import Sequence

from linkcalc.engine.budget import Printed
from linkcalc.engine.row_text import NO_VALUE
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.options import Options
from linkcalc.report.typography import in_thirds, typeset_number, typeset_unit, with_figure_unit
from linkcalc.report.wording import in_sentence, joined, the, with_semicolons
from linkcalc.units.rounding import as_given

_OUR_OWN = "Illustrative"
_MOST_FIGURES_QUOTED = 4


class Departures:
    def __init__(self, notes: TableNotes, options: Options) -> None:
        self._notes, self._result, self._adaptation = notes, notes.result, notes.adaptation
        self._comma = options.decimal_comma

    def _was_printed(self, name: str) -> bool:
        """Whether the input is in use, and the study had its value from the source."""
        source = self._result.budget.printed_sources.get(name, _OUR_OWN)
        return not source.startswith(_OUR_OWN) and not self._result.is_idle(name)

    def _changed_inputs(self, cases: Sequence[int] | None = None) -> list[str]:
        return [name for name in self._adaptation.changed(cases) if self._was_printed(name)]

    def _instead(self, name: str) -> str:
        """The source's value of a changed input, if it has just one."""
        budget, comma = self._result.budget, self._comma
        row, texts = budget.by_name[name], set(budget.printed_inputs.get(name, {}).values())
        if len(texts) != 1 or not row.is_input:
            return ""
        number, _, unit = texts.pop().partition(" ")
        if not isinstance(row.value(0), float):
            return ""
        figure = in_thirds(float(number)) or typeset_number(as_given(float(number)), comma)
        return f" ({with_figure_unit(figure, typeset_unit(unit, comma))} there)"

    def listed(self, cases: Sequence[int] | None = None) -> list[str]:
        """What is no longer as in the study's source."""
        rows, adaptation = self._result.budget.by_name, self._adaptation
        inputs = self._changed_inputs(cases)
        defaults = [name for name in inputs if self._result.plan.steps[name].is_default]
        others = [name for name in inputs if name not in defaults]
        sentences = []
        if defaults and adaptation.document:
            those = joined(the(rows[name].title) for name in defaults)
            sentences.append(
                f"This study does not take the default of {adaptation.document} for {those}."
            )
        for kind, names in (("inputs", others), ("formulas", adaptation.edited)):
            if names and adaptation.document:
                those = with_semicolons(
                    in_sentence(rows[n].title) + self._instead(n) for n in names
                )
                sentences.append(
                    f"These {kind} differ from those of {adaptation.document}: {those}."
                )
        return sentences

    def of_results(self, rows: Sequence[str]) -> list[str]:
        """A warning that these results are no longer the source's, with its own if they are few."""
        result, adaptation = self._result, self._adaptation
        changed = [*self._changed_inputs(), *adaptation.edited]
        moved = result.plan.descendants(changed).intersection(rows)
        if not (moved and adaptation.document and result.budget.printed):
            return []
        sentences = [
            f"The inputs differ in part from those of {adaptation.document} (see section\u00a02), "
            "so these results are not its own."
        ]
        printed = next((each for each in result.budget.printed if each.row in moved), None)
        return [*sentences, *self._quoted(printed)] if printed else sentences

    def _quoted(self, printed: Printed) -> list[str]:
        """Each figure with its case, so that it cannot be paired with the wrong result."""
        budget, comma = self._result.budget, self._comma
        row, figures = budget.by_name[printed.row], []
        unit = typeset_unit(printed.unit or row.unit, comma)
        for at, case in enumerate(budget.cases):
            if printed.figures.get(case, NO_VALUE) != NO_VALUE:
                figure = with_figure_unit(typeset_number(printed.figures[case], comma), unit)
                figures.append(figure + self._notes.in_cases([at]))
        if not 0 < len(figures) <= _MOST_FIGURES_QUOTED:
            return []
        return [f"For {the(row.title)}, that document gives {joined(figures)}."]
