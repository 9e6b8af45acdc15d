"""What each cell of an existing budget sheet should become, and which need a new look."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import Position, Sheet, address, format_kind
from linkcalc.sheets.references import cells_in
from linkcalc.table.reader import Table
from linkcalc.workbook.cells import check_plan, roles
from linkcalc.workbook.cells.checks import heading_mark
from linkcalc.workbook.cells.contents import Contents
from linkcalc.workbook.cells.signatures import records_in

Wanted = Iterator[tuple[Position, Content, Look | None]]


def own_formulas(table: Table) -> dict[Position, str]:
    """The user's Excel formulas among the values of a budget."""
    layout, sheet = table.layout, table.sheet
    cells = [
        (layout.lines[name], layout.cases[case])
        for name, case in table.budget.origin.excel_formulas
    ]
    columns = layout.columns.get("formula", 0), layout.case_columns[0]
    cells += [
        (line, at) for lines in layout.point_lines.values() for line in lines for at in columns
    ]
    return {position: sheet[position].formula for position in cells if sheet[position].formula}


class BudgetCells:
    def __init__(self, table: Table, contents: Contents, checks: Sheet) -> None:
        self._table, self._contents, self._checks = table, contents, checks
        self._sheet, self._layout = table.sheet, table.layout
        self._we_drew_it = bool(table.metadata)
        self._new_lines = set(self._lines_to_style())
        self.notes: list[str] = []
        self.users: set[Position] = set()  # cells that only get a look

    def _lines_to_style(self) -> Iterator[int]:
        """Rows that are new, or have turned from input to result or back."""
        layout, sheet, status = self._layout, self._sheet, self._layout.columns["status"]
        if not self._we_drew_it and sheet[layout.header, status].is_blank:
            return
        for name, line in layout.lines.items():
            formula, step = sheet[line, status].formula, self._contents.plan.steps[name]
            if not formula or any(
                bool(each.shape) != bool(step.node) for each in records_in([formula])
            ):
                yield line
            yield from (
                at for at in layout.point_lines.get(name, ()) if not sheet[at, status].formula
            )

    def __iter__(self) -> Wanted:
        for position, content, look in (*self._ours(), *self._left_over(), *self._texts()):
            yield (
                position,
                content,
                look if self._we_drew_it or not look else roles.colours_only(look),
            )

    def _as_it_is(
        self, position: Position, look: Look | None
    ) -> tuple[Position, Content, Look | None]:
        cell = self._sheet[position]
        self.users.add(position)
        value = str(cell.value).upper() if isinstance(cell.value, bool) else cell.value
        return position, Content(value, cell.formula), look

    def _ours(self) -> Wanted:
        for position, content in self._contents.cells():
            cell, look = self._sheet[position], content.look
            is_override = bool(look and look.keeps_digits)
            if position in self._contents.theirs:
                yield self._as_it_is(position, look if is_override else None)
                continue
            is_number = isinstance(content.value, float) and not content.formula
            # A cell typed as 55%, 22:30 or text becomes the plain number that formulas need.
            if is_number and (cell.formula or cell.value != content.value):
                self.notes.append(
                    f"{self._sheet.name}!{address(position)} now holds {content.value:.12g}, "
                    "the same value as a plain number in the row's unit."
                )
            is_disguised = bool(format_kind(cell.number_format)) and not content.formula
            is_text = cell.number_format == "@" and bool(look) and look.number_format != "@"  # type: ignore[union-attr]
            changes_kind = bool(cell.formula) != bool(content.formula) or (
                is_number and not isinstance(cell.value, float)
            )
            is_above = position[0] < self._layout.header and cell.formula != content.formula
            restyle = position[0] in self._new_lines or is_override or is_disguised or is_text
            yield position, content, look if restyle or changes_kind or is_above else None

    def _left_over(self) -> Wanted:
        """Our formulas on lines that are no longer rows, and status cells that were carried off."""
        layout, status = self._layout, self._layout.columns["status"]
        rows = {line for name, line in layout.lines.items() if name not in layout.point_lines}
        points = {line for lines in layout.point_lines.values() for line in lines}
        used = {*layout.lines.values(), *points, *layout.headline}
        for (line, column), cell in self._sheet.cells.items():
            is_value = column in layout.case_columns and line > layout.header
            holds_value = is_value and (
                line in rows or (line in points and column == layout.case_columns[0])
            )
            is_stray_status = '"linkcalc' in cell.formula and (column != status or line not in used)
            if cell.formula and not holds_value and (is_value or is_stray_status):
                yield (line, column), Content(None), None

    def _texts(self) -> Wanted:
        layout, sheet = self._layout, self._sheet
        for name, line in layout.lines.items():
            position = (line, layout.columns["formula"])
            for key, column in (
                layout.columns.items() if self._we_drew_it and line in self._new_lines else ()
            ):
                if key != "status" and not sheet[line, column].formula:
                    yield self._as_it_is((line, column), roles.COLUMNS[key])
            # A formula typed with = becomes the text that it was meant as.
            if sheet[position].formula:
                yield position, Content(self._table.budget.by_name[name].formula), None
        texts = [layout.columns[key] for key in ("name", "label") if key in layout.columns]
        styled = set(self._checks[check_plan.HEADINGS].text.split())
        for line in layout.headings if self._we_drew_it else ():
            if heading_mark(sheet, line, texts) not in styled:
                for column in (*layout.columns.values(), *layout.case_columns):
                    is_cleared = column not in texts and sheet[line, column].formula
                    wanted = self._as_it_is((line, column), roles.HEADING)
                    yield (wanted[0], Content(None), wanted[2]) if is_cleared else wanted
        for column in self._new_cases():
            yield self._as_it_is((layout.header, column), roles.header_look(""))

    def _new_cases(self) -> list[int]:
        watched = (
            self._checks[at].formula for at in self._checks.cells if at[0] == check_plan.COLUMN_LINE
        )
        known = {at[1] for formula in watched for _, at in cells_in(formula, "")}
        return [
            at for at in self._layout.case_columns if known and self._we_drew_it and at not in known
        ]
