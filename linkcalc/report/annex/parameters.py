"""Tables of the inputs: all of them, or beside tables alone, those that have no place there."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value, shown_unit, with_unit
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Number, Text
from linkcalc.models.declaration import catalogue
from linkcalc.report.annex.arranger import split
from linkcalc.report.annex.notes import UNUSED, UNVERIFIED, TableNotes, cited_together
from linkcalc.report.annex.tabulated import Tabulated
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Line, Table
from linkcalc.report.typography import in_thirds, typeset_number, typeset_unit
from linkcalc.units.rounding import as_given

_CASES_ACROSS = 6
_LINES_FOR_HEADINGS = 4


class Parameters:
    def __init__(
        self,
        result: Result,
        options: Options,
        notes: TableNotes,
        shown: Collection[str],
        feeding: Sequence[set[str]],
    ) -> None:
        """`shown` are the rows that other tables give, and `feeding` those in use, by case."""
        self._result, self._comma, self._notes = result, options.decimal_comma, notes
        self._cases = range(len(result.budget.cases))
        self._feeding = feeding
        self._title = "Further parameters" if options.tables_only else "Characteristics"
        wanted = set[str]().union(*self._feeding, notes.adaptation.changed())
        wanted -= {n for n in shown if options.tables_only or not self._is_given(n)}
        wanted -= set() if options.tables_only else set(map(str, options.unstated))
        wanted = {name for name in wanted if not result.is_idle(name)}
        self._rows = [row for name, row in result.budget.by_name.items() if name in wanted]
        self._cells = {row.name: cells for row in self._rows if (cells := self._values(row))}
        self.by_case = [name for name in self._cells if self._differs(name)]
        self.listed = set(self._cells)

    def _is_given(self, name: str) -> bool:
        """Typed or assumed in some case, and not the study's own working."""
        marks = (self._notes.mark(name, case).strip(UNVERIFIED) for case in self._cases)
        return any(marks) or any(self._result.status(name, at) == "input" for at in self._cases)

    def _differs(self, name: str) -> bool:
        values = {self._result.value(name, case) for case in self._cases}
        return len(set(self._in_use(name))) > 1 or (name in self._result.idle and len(values) > 1)

    def _in_use(self, name: str) -> list[Cell]:
        cells = enumerate(self._cells[name])
        return [cell for case, cell in cells if not self._result.is_idle(name, case)]

    def _number(self, value: float, mark: str = "", is_level: bool = False) -> Cell:
        text = in_thirds(value) or typeset_number(as_given(value, is_level), self._comma)
        return Cell(text, True, mark)

    def _in_words(self, row: Row) -> str:
        """A place or a clock whose figures stand in its own formula."""
        call = parse(row.formula).expression
        figures = [e for e in getattr(call, "arguments", ()) if isinstance(e, Number | Text)]
        if not isinstance(call, Call) or len(figures) < len(call.arguments):
            return ""
        model = catalogue().get(call.function)
        if model is None:
            return "; ".join(map(self._figure, figures))
        if model.is_drawn:
            return ""
        names = [each.name for each in model.parameters][: len(figures) - len(call.names)]
        pairs = zip([*names, *call.names], figures, strict=True)
        return "; ".join(f"{name.replace('_', ' ')} {self._figure(each)}" for name, each in pairs)

    def _figure(self, given: Number | Text) -> str:
        if isinstance(given, Text):
            return given.text
        return f"{self._number(given.value).text} {typeset_unit(given.unit, self._comma)}".strip()

    def _values(self, row: Row) -> list[Cell]:
        """Nothing for a row that follows from others."""
        result, step = self._result, self._result.plan.steps[row.name]
        marks = [self._notes.mark(row.name, case) for case in self._cases]
        if row.points or row.listing or row.column_of:
            return []
        if step.feeds_on and not self._is_given(row.name):
            return []
        if step.has_value and all(each is None for each in result.values[row.name]):
            return []
        words = "" if step.has_value else "varies" if step.feeds_on else self._in_words(row)
        if not (step.has_value or words or any(each is not None for each in row.values)):
            return []
        cells = []
        for case, mark in enumerate(marks):
            value = cell_value(result, step, case)
            if self._notes.is_unused(row.name, case):
                cells.append(Cell(UNUSED, True))
            elif isinstance(value, float):
                cells.append(self._number(value, mark, step.unit.level))
            elif not step.has_value:
                cells.append(Cell(words or "varies", False, mark))
            else:
                is_none = result.value(row.name, case) is None
                cells.append(Cell("–" if is_none else self._notes.spelt_out(value), True, mark))
        return cells

    def _unit(self, name: str) -> str:
        return typeset_unit(shown_unit(self._result.plan.steps[name]), self._comma)

    def _under_headings(self, lines: Mapping[str, Line]) -> list[Line]:
        """The lines of some rows, with the headings of the sections that they stand in."""
        if len(lines) < _LINES_FOR_HEADINGS:
            return list(lines.values())
        found, heading = [], ""
        for row in self._result.budget.rows:
            if not row.name:
                heading = self._notes.adaptation.cited(row.label)
            elif row.name in lines:
                if heading:
                    found.append(Line((Cell(heading),), is_heading=True))
                found.append(lines[row.name])
                heading = ""
        return found

    def _common(self) -> list[Table]:
        rows = [r for r in self._rows if r.name in self._cells and r.name not in self.by_case]
        if not rows:
            return []
        sources = {row.name: self._notes.source_of(row, self._cases) for row in rows}
        header = ["Parameter", "Value", "Unit", "Source"][: 4 if any(sources.values()) else 3]
        for name in self._notes.adaptation.departed.intersection(sources):
            sources[name] = sources[name] or "This study"
        lines = {}
        for row in rows:
            value, unit = self._in_use(row.name)[0], Cell(self._unit(row.name))
            cells = (Cell(row.title), value, unit, Cell(sources[row.name]))
            lines[row.name] = Line(cells[: len(header)])
        notes = self._notes.under(rows, self._cases, sources=False, cases_apart=False)
        title = f"{self._title} common to all cases" if len(self._cases) > 1 else self._title
        return [Table(title, [header], self._under_headings(lines), notes).without_empty_unit()]

    def across_or_down(
        self, title: str, lines: list[Line], notes: Sequence[str] = ()
    ) -> list[Table]:
        """Lines of a label, a unit and a cell for each case, turned if the cases are many."""
        names = [self._notes.column_head(case) for case in self._cases]
        body = [line.cells for line in lines if not line.is_heading]

        def across(cases: Sequence[int]) -> Table:
            cut = [
                e if e.is_heading else Line((*e.cells[:2], *(e.cells[2 + at] for at in cases)))
                for e in lines
            ]
            header = [["Parameter", "Unit", *(names[at] for at in cases)]]
            return Table(title, header, cut, [*notes]).without_empty_unit()

        def down(chosen: Sequence[int]) -> Table:
            some = [body[at] for at in chosen]
            titles = [with_unit(label.text, unit.text) for label, unit, *_ in some]
            turned = [
                Line((Cell(name), *(cells[2 + case] for cells in some)))
                for case, name in enumerate(names)
            ]
            return Table(title, [["Case", *titles]], turned, [*notes])

        if not body:
            return []
        if all(len(set(cells[2:])) == 1 for cells in body):
            header = [["Parameter", "Unit", "Value"]]
            return [Table(title, header, [replace(e, cells=e.cells[:3]) for e in lines], [*notes])]
        if len(names) <= _CASES_ACROSS and (len(body) > 5 or max(map(len, names)) < 25):
            return split(across, len(names))
        return split(down, len(body))

    def _by_case(self) -> list[Table]:
        rows = [self._result.budget.by_name[name] for name in self.by_case]
        lines = {
            row.name: Line((Cell(row.title), Cell(self._unit(row.name)), *self._cells[row.name]))
            for row in rows
        }
        notes = self._notes.under(rows, self._cases, sources=True)
        return self.across_or_down(
            f"{self._title} of each case", self._under_headings(lines), notes
        )

    def _sources(self) -> list[str]:
        given = (row for row in self._rows if row.name in self.listed or row.points)
        return [self._notes.source_of(row, self._cases) for row in given]

    def has_sources(self) -> bool:
        return any(self._sources())

    def has_unsourced(self) -> bool:
        return not all(self._sources())

    def inputs(self) -> list[Table]:
        return [*self._common(), *self._by_case()]

    def tabulated(self) -> list[Table]:
        return Tabulated(self._result, self._notes, self._comma).tables(self._rows)

    def unverified(self) -> list[str]:
        """One note for everything that the results rest on."""
        texts = [
            t
            for at, names in enumerate(self._feeding)
            for name in sorted(names)
            for t in self._notes.unconfirmed(name, at)
        ]
        if not texts:
            return []
        return [
            f"Values marked {UNVERIFIED}, and those that follow from them, are unverified: they "
            f"have not been checked against the text of {cited_together(texts)}."
        ]
