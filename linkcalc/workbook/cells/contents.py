"""What linkcalc's own cells should hold: formulas, stored values and the status column."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value, flag_words
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet, address, letters
from linkcalc.table.layout import FRESH, STALE, Layout
from linkcalc.table.signature import digests, record
from linkcalc.workbook.cells.formulas import MAX_LENGTH, TooLongError, Translator, literal
from linkcalc.workbook.cells.roles import look_of, number_format

SPARE_LINES = 300  # watched below the table, for rows that a user adds
_SPARE_COLUMNS = 30


def status_address(layout: Layout) -> str:
    return f"${letters(layout.columns['status'])}${layout.header}"


class Contents:
    def __init__(self, result: Result, layout: Layout, sheet: Sheet) -> None:
        """`sheet` holds what the user typed, which the status cells are to watch."""
        self.result, self.layout, self.sheet = result, layout, sheet
        self.plan = result.plan
        self._translator = Translator(self.plan, layout)
        self._names = {line: name for name, line in layout.lines.items()}
        self._templates: dict[str, str] = {}
        self.stored: set[str] = set()
        for name, step in self.plan.steps.items():
            if step.node and (step.needs_python or not step.has_value):
                self.stored.add(name)
            elif step.node:
                try:
                    self._templates[name] = self._translator.template(step)
                except (TooLongError, RecursionError):
                    self.stored.add(name)

    @cached_property
    def _unsafe(self) -> set[str]:
        """Rows that Excel alone cannot bring up to date."""
        return self.plan.descendants(self.stored)

    @cached_property
    def _watched(self) -> set[str]:
        return self.plan.ancestors(self.stored) - self._unsafe

    def formula(self, name: str, case: int) -> str:
        step, column = self.plan.steps[name], self.layout.case_columns[case]
        if step.row.is_input:
            return f"${letters(self.layout.case_columns[0])}{self.layout.lines[name]}"
        if name in self.stored:
            text = literal(cell_value(self.result, step, case))
        else:
            text = self._translator.in_column(self._templates[name], column)
        if name not in self._unsafe:
            return text
        status = status_address(self.layout)
        return f'IF({status}="{FRESH}",{text},{status})'

    def cells(self) -> Iterator[tuple[Position, Content]]:
        layout = self.layout
        status = layout.columns["status"]
        yield (layout.header, status), Content(FRESH, self._overall_status())
        for name, step in self.plan.steps.items():
            line = layout.lines[name]
            if step.kind == "table":
                yield from self._points(step)
            else:
                yield from self._values(step, line)
            yield (line, status), Content("", self._row_status(step, line), look_of("status"))

    def _values(self, step: Step, line: int) -> Iterator[tuple[Position, Content]]:
        name, digits = step.row.name, number_format(self.result, step)
        for case, column in enumerate(self.layout.case_columns):
            role, value = self.result.status(name, case), cell_value(self.result, step, case)
            if step.row.typed(case) is not None:
                yield (line, column), Content(value, look=look_of(role, digits))
                continue
            if role != "assumed":
                role = (
                    "inherited"
                    if role == "input"
                    else "stored"
                    if name in self.stored
                    else "result"
                )
            yield (line, column), Content(value, self.formula(name, case), look_of(role, digits))

    def _points(self, step: Step) -> Iterator[tuple[Position, Content]]:
        layout = self.layout
        columns = layout.columns["formula"], layout.case_columns[0]
        for line, point in zip(layout.point_lines[step.row.name], step.row.points, strict=True):
            tests = []
            for column, value in zip(columns, point, strict=True):
                yield (line, column), Content(value, look=look_of("input"))
                cell = address((line, column))
                tests.append(
                    unchanged(cell, value)
                    if step.row.name in self._watched
                    else f"ISNUMBER({cell})"
                )
            if line - 1 in layout.point_lines[step.row.name][:-1]:
                tests.append(f"{address((line, columns[0]))}>{address((line - 1, columns[0]))}")
            yield (
                (line, layout.columns["status"]),
                Content("", stale_unless(tests), look_of("status")),
            )

    def _row_status(self, step: Step, line: int) -> str:
        layout, name = self.layout, step.row.name
        tests = []
        for key in ("name", "unit", "formula"):
            position = (line, layout.columns[key])
            cell = self.sheet[position]
            typed = cell.value if isinstance(cell.value, str) else cell.text
            typed = step.row.formula if key == "formula" and cell.formula else typed
            tests.append(f"EXACT({address(position)},{literal(typed)})")
        marks = []
        if step.kind != "table":
            cells = [address((line, column)) for column in layout.case_columns]
            tests += self._value_tests(step, cells)
            marks = digests(self.formula(name, 0), (line, layout.case_columns[0]), self._names)
        return f"{stale_unless(tests)}&{record(name, marks)}"

    def _value_tests(self, step: Step, cells: list[str]) -> list[str]:
        """Tests that Excel is working from the values that Python would."""
        name, row = step.row.name, step.row
        if name in self._watched or (
            name in self._unsafe and any(v is not None for v in row.values)
        ):
            watched = [
                unchanged(cell, cell_value(self.result, step, case))
                for case, cell in enumerate(cells)
                if name in self._watched or row.typed(case) is not None
            ]
            if len(watched) < 240 and sum(map(len, watched)) < MAX_LENGTH - 5000:
                # An emptied cell counts as zero here, and would pass where the value is zero.
                return [*watched, *(f'{c}<>""' for c in cells if f"ABS({c})<1E-12" in watched)]
            if name in self._watched:
                return [self._checksum(step, cells)]
        columns = self.layout.case_columns
        span = (
            f"{cells[0]}:{cells[-1]}"
            if columns[-1] - columns[0] < len(columns)
            else ",".join(cells[:200])
        )
        if not row.is_input:
            # An emptied result would count as zero. Rows that wait on this cell cannot be watched.
            return [] if name in self._unsafe else [f"COUNTA({span})>={min(len(cells), 200)}"]
        if step.kind == "number":
            return [f"ISNUMBER({cells[0]})", f"COUNT({span})=COUNTA({span})"]
        if step.kind == "flag":
            words = flag_words(row.unit)
            return [
                f'OR({c}="{words[0]}",{c}="{words[1]}"' + f',{c}=""' * (c != cells[0]) + ")"
                for c in cells[:100]
            ]
        return [f'{cells[0]}<>""']

    def _checksum(self, step: Step, cells: list[str]) -> str:
        """For more cases than one formula can list."""
        span, first = f"{cells[0]}:{cells[-1]}", self.layout.case_columns[0]
        values = [cell_value(self.result, step, case) for case in range(len(cells))]
        weights = [column - first + 1 for column in self.layout.case_columns]
        weight = f"COLUMN({span})-COLUMN({cells[0]})+1"
        if step.kind == "number":
            total = sum(w * v for w, v in zip(weights, values, strict=True) if isinstance(v, float))
            return unchanged(f"SUMPRODUCT({span},{weight})", float(total))
        sums: dict[str, int] = {}
        for each, value in zip(weights, values, strict=True):
            sums[str(value).casefold()] = sums.get(str(value).casefold(), 0) + each
        return ",".join(
            f"SUMPRODUCT(({span}={literal(text)})*({weight}))={total}"
            for text, total in sums.items()
        )

    def _overall_status(self) -> str:
        """Stale if any row is, or if a row or a case has been added or removed."""
        layout, header = self.layout, self.layout.header
        status, formula = layout.columns["status"], layout.columns["formula"]
        bottom = layout.last_line + SPARE_LINES
        areas = [
            (header + 1, formula, bottom, formula),
            (header, status + 1, header, status + _SPARE_COLUMNS),
        ]
        areas += [(header, 1, header, status - 1)] * (status > 1)
        tests = [
            f'SUMPRODUCT(--({address((header + 1, status))}:{address((bottom, status))}<>""))=0'
        ]
        for top, left, low, right in areas:
            cells = (
                self.sheet[line, at]
                for line in range(top, low + 1)
                for at in range(left, right + 1)
            )
            filled = sum(bool(cell.formula) or cell.value not in (None, "") for cell in cells)
            tests.append(
                f'SUMPRODUCT(--({address((top, left))}:{address((low, right))}<>""))={filled}'
            )
        return stale_unless(tests, FRESH)


def unchanged(cell: str, value: float | str) -> str:
    """A test that a cell holds a value, to within the rounding of another engine."""
    if isinstance(value, str):
        return f"{cell}={literal(value)}"
    if not value:
        return f"ABS({cell})<1E-12"
    return f"ABS({cell}/{literal(value)}-1)<1E-10"


def stale_unless(tests: list[str], otherwise: str = "") -> str:
    return f'IF(IFERROR(AND({",".join(tests)}),FALSE),"{otherwise}","{STALE}")'
