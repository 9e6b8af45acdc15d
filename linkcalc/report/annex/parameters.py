"""Tables of the inputs that the main tables have no place for."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from linkcalc.engine.budget import Listing, Row
from linkcalc.engine.lists import name_and_unit
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value, shown_unit, with_unit
from linkcalc.language.tokens import plain_formula
from linkcalc.report.annex.arranger import split
from linkcalc.report.annex.notes import UNUSED, UNVERIFIED, TableNotes, listed
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Line, Table
from linkcalc.report.typography import as_given, typeset_number, typeset_unit

_CASES_ACROSS = 6
_POINTS_A_LINE = 4
_LONGEST_LIST = 60


class Parameters:
    def __init__(
        self,
        result: Result,
        options: Options,
        notes: TableNotes,
        shown: Collection[str],
        results: Collection[str],
    ) -> None:
        """`shown` are the rows that other tables give, and `results` those to be explained."""
        self._result, self._comma, self._notes = result, options.decimal_comma, notes
        self._cases = range(len(result.budget.cases))
        self._feeding = [result.resting_on(results, case) for case in self._cases]
        wanted = set[str]().union(*self._feeding, notes.adaptation.changed()) - set(shown)
        wanted = {name for name in wanted if not result.is_idle(name)}
        self._rows = [row for name, row in result.budget.by_name.items() if name in wanted]
        self._cells = {row.name: cells for row in self._rows if (cells := self._values(row))}
        self.by_case = [name for name in self._cells if self._differs(name)]

    def _differs(self, name: str) -> bool:
        values = {self._result.value(name, case) for case in self._cases}
        return len(set(self._in_use(name))) > 1 or (name in self._result.idle and len(values) > 1)

    def _in_use(self, name: str) -> list[Cell]:
        cells = enumerate(self._cells[name])
        return [cell for case, cell in cells if not self._result.is_idle(name, case)]

    def _number(self, value: float, mark: str = "") -> Cell:
        return Cell(typeset_number(as_given(value), self._comma), True, mark)

    def _values(self, row: Row) -> list[Cell]:
        """Nothing for a row that follows from others."""
        result, step = self._result, self._result.plan.steps[row.name]
        marks = [self._notes.mark(row.name, case) for case in self._cases]
        if (
            row.points
            or row.listing
            or row.column_of
            or (step.feeds_on and not any(each.strip(UNVERIFIED) for each in marks))
        ):
            return []
        cells = []
        for case, mark in enumerate(marks):
            value = cell_value(result, step, case)
            if self._notes.is_unused(row.name, case):
                cells.append(Cell(UNUSED, True))
            elif isinstance(value, float):
                cells.append(self._number(value, mark))
            elif not step.has_value:
                cells.append(
                    Cell(plain_formula(row.formula) if not step.feeds_on else "varies", False, mark)
                )
            else:
                cells.append(
                    Cell("–" if result.value(row.name, case) is None else value, True, mark)
                )
        return cells

    def _unit(self, name: str) -> str:
        return typeset_unit(shown_unit(self._result.plan.steps[name]), self._comma)

    def _common(self) -> list[Table]:
        rows, lines, heading = [], [], ""
        for row in self._result.budget.rows:
            heading = heading if row.name else self._notes.adaptation.cited(row.label)
            if row.name in self._cells and row.name not in self.by_case:
                lines += [Line((Cell(heading),), True)] * bool(heading)
                source = self._notes.source_of(row, self._cases)
                lines.append(
                    Line(
                        (
                            Cell(row.title),
                            self._in_use(row.name)[0],
                            Cell(self._unit(row.name)),
                            Cell(source),
                        )
                    )
                )
                rows.append(row)
                heading = ""
        if not lines:
            return []
        width = 3 + any(line.cells[3].text for line in lines if not line.is_heading)
        lines = [Line(line.cells[:width], line.is_heading) for line in lines]
        header = [["Parameter", "Value", "Unit", "Source"][:width]]
        notes = self._notes.under(rows, self._cases, sources=False, cases_apart=False)
        title = "Further parameters" + ", common to all cases" * (len(self._cases) > 1)
        return [Table(title, header, lines, notes)]

    def _by_case(self) -> list[Table]:
        rows = [self._result.budget.by_name[name] for name in self.by_case]
        names = [self._notes.adaptation.case_name(case) for case in self._cases]
        title = "Further parameters, by case"

        def across(cases: Sequence[int]) -> Table:
            lines = [
                Line(
                    (
                        Cell(r.title),
                        Cell(self._unit(r.name)),
                        *(self._cells[r.name][at] for at in cases),
                    )
                )
                for r in rows
            ]
            header = [["Parameter", "Unit", *(names[at] for at in cases)]]
            return Table(title, header, lines, self._notes.under(rows, cases, True))

        def down(chosen: Sequence[int]) -> Table:
            some = [rows[at] for at in chosen]
            titles = [r.title + f" ({self._unit(r.name)})" * bool(self._unit(r.name)) for r in some]
            lines = [
                Line((Cell(name), *(self._cells[r.name][at] for r in some)))
                for at, name in enumerate(names)
            ]
            return Table(
                title, [["Case", *titles]], lines, self._notes.under(some, self._cases, True)
            )

        if len(names) <= _CASES_ACROSS and (len(rows) > 3 or max(map(len, names)) < 25):
            return split(across, len(names))
        return split(down, len(rows))

    def _lookups(self) -> list[Table]:
        tables = []
        for row in (each for each in self._rows if each.points):
            across = min(_POINTS_A_LINE, -(-len(row.points) // 4))
            height = -(-len(row.points) // across)
            points = [tuple(map(self._number, each)) for each in row.points]
            points += [(Cell(), Cell())] * (across * height - len(points))
            lines = [
                Line(tuple(cell for point in points[at::height] for cell in point))
                for at in range(height)
            ]
            units = typeset_unit(row.table_unit or ""), self._unit(row.name)
            header = [
                f"{word} ({unit})" if unit else word
                for word, unit in zip(
                    (row.label.partition(", by ")[2].capitalize() or "Argument", "Value"),
                    units,
                    strict=True,
                )
            ]
            notes = self._notes.under([row], self._cases, True)
            tables.append(Table(row.title, [header * across], lines, notes))
        return tables

    def _list(self, row: Row, listing: Listing) -> Table:
        columns = {r.name: r for r in self._result.budget.rows if r.column_of == row.name}
        header = []
        for name, unit in map(name_and_unit, listing.headings):
            own = columns.get(name)
            unit = unit or (shown_unit(self._result.plan.steps[name]) if own else "")
            header.append(with_unit(own.title if own else name, typeset_unit(unit)))
        lines = [
            Line(tuple(self._number(e) if isinstance(e, float) else Cell(e) for e in line))
            for line in listing.lines[:_LONGEST_LIST]
        ]
        cut = f"The first {len(lines)} of {len(listing.lines)} lines; the budget holds them all."
        notes = [
            *self._notes.under([row], self._cases, True),
            *[cut] * (len(listing.lines) > len(lines)),
        ]
        return Table(row.title, [header], lines, notes)

    def tables(self) -> list[Table]:
        lists = [self._list(row, row.listing) for row in self._rows if row.listing]
        by_case = self._by_case() if self.by_case else []
        return [*self._common(), *by_case, *lists, *self._lookups()]

    def unverified(self) -> list[str]:
        """One note for everything that the results rest on."""
        texts = [
            t
            for at, names in enumerate(self._feeding)
            for name in sorted(names)
            for t in self._notes.unconfirmed(name, at)
        ]
        return [
            f"Values marked {UNVERIFIED}, and those that follow from them, are unverified "
            f"against: {listed(texts)}."
        ] * bool(texts)
