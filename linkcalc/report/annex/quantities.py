"""The lines of a budget's main tables: its chosen rows, and the terms that make their sums add."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, interval_texts, row_texts, shown_unit
from linkcalc.report.annex.notes import UNUSED, TableNotes
from linkcalc.report.annex.sums import Addend, spelt_out, terms_of
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell
from linkcalc.report.selection import chosen_rows
from linkcalc.report.typography import NO_BREAK, in_hertz, typeset_number, typeset_unit
from linkcalc.units.rounding import as_given, fixed

_PRINTED = "As printed in the source"
_LOSSES = "Losses are given as positive numbers, and are subtracted."
INTERVALS = "Figures in brackets give the 95 % interval."


@dataclass(frozen=True)
class Quantity:
    """A row, typeset. One with no cells is a section heading."""

    label: str
    row: Row = field(default_factory=Row)
    unit: str = ""
    is_level: bool = False
    cells: tuple[Cell, ...] = ()
    in_db: Quantity | None = None
    note: str = ""  # for under the table
    ending: str = ""  # for a term of a sum, what follows the comma in the sum's label

    def label_with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def without_empty_sections(lines: list[Quantity]) -> list[Quantity]:
    return [line for line, below in pairwise([*lines, Quantity("")]) if line.cells or below.cells]


class Quantities:
    def __init__(self, result: Result, options: Options, notes: TableNotes) -> None:
        self.result, self.options, self._notes = result, options, notes
        self.lines = without_empty_sections(
            [each for each in self._chosen() if not self._is_left_out(each.row.name)]
        )
        self.notes: list[str] = []
        if options.layout != "cases-down" and options.own_rows:
            self._show_terms()

    def _is_left_out(self, name: str) -> bool:
        """Idle rows, and those of a study's own choice that apply to none of its cases."""
        if not name:
            return False
        step, values = self.result.plan.steps[name], self.result.values.get(name, [0])
        never_applies = all(each is None for each in values) and not step.needs_python
        is_studys_choice = self.options.own_rows and self.options.rows and not step.is_verdict
        return self._notes.is_unused(name) or bool(never_applies and is_studys_choice)

    def names(self) -> set[str]:
        return {q.row.name for each in self.lines for q in (each, each.in_db) if q and q.row.name}

    def _chosen(self) -> Iterator[Quantity]:
        budget, steps = self.result.budget, self.result.plan.steps
        for row in () if self.options.rows else chosen_rows(self.result):
            yield from (
                self.of(row) if row.name else [Quantity(self._notes.adaptation.cited(row.label))]
            )
        for item in self.options.rows:
            if heading := self.options.headings.get(item.partition("+")[0]):
                yield Quantity(self._notes.adaptation.cited(str(heading)))
            parts = [
                self.of(budget.by_name[name]) for name in item.split("+") if steps[name].has_value
            ]
            if len(parts) == 2 and self.options.layout == "value-db":
                parts = [[replace(parts[0][0], in_db=parts[1][0])]]
            elif len(parts) == 2 and self.options.own_rows:
                parts = parts[:1]  # a study's dB column has no place in another layout
            yield from (each for part in parts for each in part)

    def _show_terms(self) -> None:
        shown = self.names()
        pending = [name for name in self.result.budget.by_name if name in shown]
        derived: set[tuple[object, ...]] = set()
        while pending:
            name = pending.pop(0)
            # An assumed value is a given, however it was arrived at.
            terms = [] if self.result.plan.steps[name].is_default else terms_of(self.result, name)
            if any(each.sign < 0 and "loss" in each.label.casefold() for each in terms):
                self.notes = [_LOSSES]
            title = self.result.budget.by_name[name].title
            for term in terms:
                if not term.row and not any(term.values):
                    continue  # it adds nothing
                if term.row in shown or (key := (term.label, term.values)) in derived:
                    continue
                derived.add(key)
                pending += [term.row] if term.row else []
                self._insert(term, name, spelt_out(title, terms) if term.is_conversion else "")
                shown = self.names() if term.row else shown
        self._tell_apart()

    def _tell_apart(self) -> None:
        """Terms of one name in several sums take the ending of their sum's label: ', kind 2'."""
        counts = Counter(each.label for each in self.lines if each.ending)
        self.lines = [
            replace(each, label=f"{each.label}, {each.ending}")
            if each.ending and counts[each.label] > 1
            else each
            for each in self.lines
        ]

    def _line_of(self, name: str) -> int | None:
        found = (
            at
            for at, e in enumerate(self.lines)
            if name in (e.row.name, e.in_db and e.in_db.row.name)
        )
        return next(found, None) if name else None

    def _insert(self, term: Addend, total: str, note: str) -> None:
        digits = 2 if self.options.digits is None else self.options.digits
        cells = tuple(self._number("" if v is None else fixed(v, digits)) for v in term.values)
        unit = typeset_unit(term.unit, self.options.decimal_comma)
        ending = self.result.budget.by_name[total].title.partition(", ")[2]
        line = Quantity(term.label, unit=unit, is_level=True, cells=cells, note=note, ending=ending)
        linear, at = self._line_of(term.decibels_of), self._line_of(total) or 0
        if (
            linear is not None
            and self.options.layout == "value-db"
            and not self.lines[linear].in_db
        ):
            self.lines[linear] = replace(self.lines[linear], in_db=line)
        else:
            self.lines[at:at] = (
                self.of(self.result.budget.by_name[term.row]) if term.row else [line]
            )

    def _number(self, text: str, mark: str = "") -> Cell:
        return Cell(
            "–" if text == NO_VALUE else typeset_number(text, self.options.decimal_comma),
            True,
            mark,
        )

    def of(self, row: Row) -> list[Quantity]:
        result, options, step = self.result, self.options, self.result.plan.steps[row.name]
        # Asked-for digits apply to decibels and results; a typed 0.01 W must not become 0.0.
        digits = options.digits if step.unit.level or not row.is_input else None
        texts = row_texts(result, step, digits)
        if digits is not None and not step.unit.level:
            plain = row_texts(result, step)
            texts = [
                own if text.strip("-0.") == "" or "e" in own else text
                for text, own in zip(texts, plain, strict=True)
            ]
        for case, text in enumerate(texts if digits is None and step.kind == "number" else ()):
            typed = row.value(case)  # is given in full, or nobody could reproduce the result
            if isinstance(typed, float) and float(text) != float(as_given(typed, step.unit.level)):
                texts[case] = as_given(typed, step.unit.level)
        unit = typeset_unit(shown_unit(step), options.decimal_comma)
        if options.own_rows and unit.endswith("Hz") and (hertz := in_hertz(texts, step.unit)):
            texts, unit = hertz, "Hz"
        marks = [self._notes.mark(row.name, case) for case in range(len(texts))]
        wanted = options.intervals is None or row.name in options.intervals
        ends = interval_texts(result, step, digits) if wanted else []
        for case, pair in enumerate(zip(*ends, strict=True)):
            low, high = (self._number(each).text for each in pair)
            if low and pair[0] != pair[1]:
                span = f"({low} to {high})"
                if result.value(row.name, case) == 0 and not float(pair[0]):
                    texts[case], span = "0", f"(up to {high})"
                marks[case] += " " + span.replace(" ", NO_BREAK)  # it may go on a second line
        cells = [
            Cell(self._notes.spelt_out(text), True, mark)
            if step.kind == "text"
            else self._number(text, mark)
            for text, mark in zip(texts, marks, strict=True)
        ]
        for case in range(len(cells)):
            if self._notes.is_unused(row.name, case):
                cells[case] = Cell(UNUSED, True)
        note = INTERVALS if any("(" in each for each in marks) else ""
        label = self._notes.label(row.name)
        main = Quantity(label, row, unit, step.unit.level, tuple(cells), note=note)
        if options.printed and (figures := self._notes.printed(row.name)):
            return [
                main,
                Quantity(_PRINTED, Row(), unit, main.is_level, tuple(map(self._number, figures))),
            ]
        return [main]
