"""Arrange a result in the table layouts that the standards use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, interval_texts, row_texts, shown_unit
from linkcalc.errors import LinkcalcError
from linkcalc.report.notes import MARKS, TableNotes
from linkcalc.report.options import Options
from linkcalc.report.parts import LANDSCAPE_WIDTH, Cell, Line, Table
from linkcalc.report.selection import chosen_rows
from linkcalc.report.typography import typeset_number, typeset_unit


@dataclass(frozen=True)
class Quantity:
    """A row, typeset. One with no cells is a section heading."""

    label: str
    row: Row = field(default_factory=Row)
    unit: str = ""
    is_level: bool = False
    cells: tuple[Cell, ...] = ()
    in_db: Quantity | None = None

    def label_with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


class Arranger:
    def __init__(self, result: Result, options: Options) -> None:
        self.result, self.options, self.cases = result, options, result.budget.cases
        self.title = result.budget.title or result.budget.name
        self._notes = TableNotes(result, options.decimal_comma)
        self.quantities = [each for item in self._items() for each in item]
        if not any(each.cells for each in self.quantities):
            raise LinkcalcError("there is no row with a value to put in a table.")

    def _items(self) -> list[list[Quantity]]:
        if not self.options.rows:
            return [self._with_extras(row) for row in chosen_rows(self.result)]
        items = []
        for item in self.options.rows:
            names = [self.result.budget.row(name).name for name in item.split("+")]
            names = [name for name in names if self.result.plan.steps[name].has_value]
            parts = [self._with_extras(self.result.budget.row(name)) for name in names]
            if len(parts) == 2 and self.options.layout == "value-db":
                parts = [[replace(parts[0][0], in_db=parts[1][0])]]
            elif len(parts) == 2 and item not in self._asked():
                parts = parts[:1]  # a study's dB column has no place in another layout
            items += parts
        return items

    def _asked(self) -> Sequence[str]:
        own = self.result.budget.report.get("rows")
        return [each for each in self.options.rows if not (isinstance(own, list) and each in own)]

    def _number(self, text: str, mark: str = "") -> Cell:
        return Cell(
            "–" if text == NO_VALUE else typeset_number(text, self.options.decimal_comma),
            True,
            mark,
        )

    def _with_extras(self, row: Row) -> list[Quantity]:
        if not row.name:
            return [Quantity(row.label)]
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
        marks = [MARKS.get(result.status(row.name, case), "") for case in range(len(texts))]
        cells = [
            Cell(text, True, mark) if step.kind == "text" else self._number(text, mark)
            for text, mark in zip(texts, marks, strict=True)
        ]
        unit = typeset_unit(shown_unit(step), options.decimal_comma)
        main = Quantity(row.title, row, unit, step.unit.level, tuple(cells))
        extras = {}
        if options.intervals is None or row.name in options.intervals:
            ends = interval_texts(result, step, digits)
            extras = dict(zip(("95 % interval, from", "95 % interval, to"), ends, strict=False))
        if options.printed and (figures := self._notes.printed(row.name)):
            extras["As printed"] = figures
        return [
            main,
            *(
                replace(main, label=label, row=Row(), cells=tuple(map(self._number, each)))
                for label, each in extras.items()
            ),
        ]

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
        return Table(title, header, lines, self._notes.under(rows, cases, sources))

    def _lines(self, cells: Callable[[Quantity], Sequence[Cell]]) -> list[Line]:
        return [
            Line(tuple(cells(each))) if each.cells else Line((Cell(each.label),), True)
            for each in self.quantities
        ]

    def _case_title(self, case: int) -> str:
        name = self.cases[case]
        if self.cases in (("Value",), ("Case 1",)):
            return self.title
        # A study's own words for a case describe the printed one only.
        words = name if self._notes.changed([case]) else self.options.titles.get(name, name)
        return f"{self.title}: {words}"

    def value_db(self) -> list[Table]:
        def cells(each: Quantity, case: int) -> list[Cell]:
            label, value = Cell(each.label_with_unit()), each.cells[case]
            if each.in_db:
                return [label, value, each.in_db.cells[case]]
            return [label, Cell(), value] if each.is_level else [label, value, Cell()]

        header = [["Parameter", "Value", "dB"]]
        return [
            self._table(
                self._case_title(case),
                header,
                self._lines(partial(cells, case=case)),
                self.quantities,
                [case],
            )
            for case in range(len(self.cases))
        ]

    def value_notes(self) -> list[Table]:
        def cells(each: Quantity, case: int) -> list[Cell]:
            notes = "; ".join(
                filter(None, [each.row.note, self._notes.source_of(each.row, [case])])
            )
            return [Cell(each.label), each.cells[case], Cell(each.unit), Cell(notes)]

        header = [["Parameter", "Value", "Unit", "Notes"]]
        return [
            self._table(
                self._case_title(case),
                header,
                self._lines(partial(cells, case=case)),
                self.quantities,
                [case],
                sources=False,
            )
            for case in range(len(self.cases))
        ]

    def side_by_side(self) -> list[Table]:
        def build(cases: Sequence[int]) -> Table:
            lines = self._lines(
                lambda each: [Cell(each.label), Cell(each.unit), *(each.cells[at] for at in cases)]
            )
            header = [["Parameter", "Unit", *(self.cases[at] for at in cases)]]
            return self._table(self.title, header, lines, self.quantities, cases)

        return _split(build, len(self.cases))

    def cases_down(self) -> list[Table]:
        columns = [each for each in self.quantities if each.cells]
        named = self.options.case_names or not self.options.rows or bool(self._asked())

        def build(chosen: Sequence[int]) -> Table:
            shown, first = [columns[at] for at in chosen], named or chosen[0] > 0
            header = [
                ["Case"] * first + [each.label_with_unit() for each in shown],
                [""] * first + [str(at + 1) for at in chosen],
            ]
            lines = [
                Line((*[Cell(name)] * first, *(each.cells[case] for each in shown)))
                for case, name in enumerate(self.cases)
            ]
            return self._table(self.title, header, lines, shown, range(len(self.cases)))

        return _split(build, len(columns))

    def tables(self) -> list[Table]:
        arrange: Callable[[], list[Table]] = getattr(
            self, str(self.options.layout).replace("-", "_")
        )
        return arrange()


def _split(build: Callable[[Sequence[int]], Table], count: int) -> list[Table]:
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
