"""Arrange a result in the table layouts that the standards use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError
from linkcalc.report.annex.departures import Departures
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.annex.quantities import Quantities, Quantity, without_empty_sections
from linkcalc.report.options import Options
from linkcalc.report.parts import LANDSCAPE_WIDTH, Cell, Line, Table

_COLUMNS_NUMBERED_FROM = 8


class Arranger:
    def __init__(self, result: Result, options: Options, notes: TableNotes) -> None:
        self.result, self.options, self._notes = result, options, notes
        self.cases = [notes.adaptation.case_name(at) for at in range(len(result.budget.cases))]
        self.title = options.caption
        self._chosen = chosen = Quantities(result, options, notes)
        self.quantities, self.shown = chosen.lines, chosen.names()
        if not any(each.cells for each in self.quantities):
            raise LinkcalcError("there is no row with a value to put in a table.")

    def _table(
        self,
        title: str,
        header: list[list[str]],
        lines: list[Line],
        shown: Sequence[Quantity],
        cases: Sequence[int],
        sources: bool = True,
    ) -> Table:
        rows = [q.row for each in shown for q in (each, each.in_db) if q and q.row.name]
        own = dict.fromkeys(each.note for each in shown if each.note)
        if self.options.is_summary:
            notes = self._notes.summary_notes(rows, cases)
        elif self.options.tables_only:
            departures = Departures(self._notes, self.options).listed(cases)
            notes = [*self._notes.under(rows, cases, sources), *departures]
        else:
            notes = self._notes.under(rows, cases, sources=False)
            # Those of the inputs stand with the characteristics, and once is enough for the rest.
            if sources and cases[0] == 0:
                notes += self._notes.sources([row for row in rows if not row.is_input], cases)
        return Table(title, header, lines, [*self._chosen.notes, *own, *notes])

    def figures(self, name: str) -> tuple[str, tuple[Cell, ...]]:
        """The unit and the cells of any row, as these tables would give them."""
        quantity = self._chosen.of(self.result.budget.by_name[name])[0]
        return quantity.unit, quantity.cells

    def _lines(
        self, cells: Callable[[Quantity], Sequence[Cell]], shown: Sequence[Quantity]
    ) -> list[Line]:
        return [
            Line(tuple(cells(each))) if each.cells else Line((Cell(each.label),), True)
            for each in shown
        ]

    def _table_for_each_case(
        self, header: list[str], cells: Callable[..., Sequence[Cell]], sources: bool
    ) -> list[Table]:
        tables = []
        for case in range(len(self.cases)):
            shown = without_empty_sections(
                [e for e in self.quantities if not self._notes.is_unused(e.row.name, case)]
            )
            lines = self._lines(partial(cells, case=case), shown)
            table = self._table(self._case_title(case), [header], lines, shown, [case], sources)
            tables.append(replace(table, is_repeat=case > 0))
        return tables

    def _case_title(self, case: int) -> str:
        is_nameless = self.cases in (["Value"], ["Case 1"])
        return self.title if is_nameless else f"{self.title}: {self.cases[case]}"

    def value_db(self) -> list[Table]:
        def cells(each: Quantity, case: int) -> list[Cell]:
            label, value = Cell(each.label_with_unit()), each.cells[case]
            if each.in_db:
                return [label, value, each.in_db.cells[case]]
            return [label, Cell(), value] if each.is_level else [label, value, Cell()]

        return self._table_for_each_case(["Parameter", "Value", "dB"], cells, sources=True)

    def value_notes(self) -> list[Table]:
        def cells(each: Quantity, case: int) -> list[Cell]:
            notes = "; ".join(
                filter(
                    None,
                    [self._notes.worded(each.row.note), self._notes.source_of(each.row, [case])],
                )
            )
            return [Cell(each.label), each.cells[case], Cell(each.unit), Cell(notes)]

        return self._table_for_each_case(
            ["Parameter", "Value", "Unit", "Notes"], cells, sources=False
        )

    def side_by_side(self) -> list[Table]:
        def build(cases: Sequence[int]) -> Table:
            lines = self._lines(
                lambda each: [Cell(each.label), Cell(each.unit), *(each.cells[at] for at in cases)],
                self.quantities,
            )
            header = [["Parameter", "Unit", *(self._notes.column_head(at) for at in cases)]]
            return self._table(self.title, header, lines, self.quantities, cases)

        return split(build, len(self.cases))

    def cases_down(self, named: bool) -> list[Table]:
        columns = [each for each in self.quantities if each.cells]
        named = (
            named or self.options.case_names or not (self.options.rows and self.options.own_rows)
        )

        def build(chosen: Sequence[int]) -> Table:
            shown, first = [columns[at] for at in chosen], named or chosen[0] > 0
            header = [
                (["Case"] if first else []) + [each.label_with_unit() for each in shown],
                ([""] if first else []) + [str(at + 1) for at in chosen],
            ][: 1 if len(columns) < _COLUMNS_NUMBERED_FROM else 2]
            lines = [
                Line((*([Cell(name)] if first else []), *(each.cells[case] for each in shown)))
                for case, name in enumerate(self.cases)
            ]
            return self._table(self.title, header, lines, shown, range(len(self.cases)))

        return split(build, len(columns))

    def tables(self, named: bool) -> list[Table]:
        """`named` makes sure that the cases are, as another table refers to them."""
        layouts = {
            "value-db": self.value_db,
            "value-notes": self.value_notes,
            "side-by-side": self.side_by_side,
        }
        return layouts.get(str(self.options.layout), partial(self.cases_down, named))()


def split(build: Callable[[Sequence[int]], Table], count: int) -> list[Table]:
    """As few tables as keep each one within a landscape page."""
    size = min(count, 16)
    while True:
        parts = -(-count // size)
        size = -(-count // parts)
        tables = [build(range(at, min(count, at + size))) for at in range(0, count, size)]
        if size == 1 or all(each.least_width <= LANDSCAPE_WIDTH for each in tables):
            break
        size -= 1
    for at, each in enumerate(tables if len(tables) > 1 else [], 1):
        each.title += f" (part {at} of {len(tables)})"
    return tables
