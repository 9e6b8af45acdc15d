"""Read a budget from the cells of a sheet. Every route, closed file or live Excel, ends here."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, Protocol

from linkcalc.engine.budget import (
    MAX_ROWS,
    Budget,
    Entry,
    Origin,
    Row,
    kind_of,
    read_entry,
    warning,
    with_tolerances,
)
from linkcalc.engine.row_text import PLACEHOLDERS
from linkcalc.errors import Faults, LinkcalcError, error_at, located, quoted
from linkcalc.sheets.grid import Cell, Position, Sheet, address, format_kind, letters
from linkcalc.sheets.titles import sheet_title
from linkcalc.table.layout import BANNERS, DESCRIPTIONS, NO_LONGER_FROM, STALE, Layout, reserved_key
from linkcalc.table.metadata import MARKER, fields_from, metadata_in
from linkcalc.table.migration import migrated
from linkcalc.units.dates import date_text
from linkcalc.units.limits import parse_limits
from linkcalc.units.numbers import decimal_mark_of, plain_signs
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import SECOND, tidy
from linkcalc.units.values import number_in, typed_doubt

_TEXT_FIELDS = (
    "name",
    "label",
    "unit",
    "formula",
    "source",
    "note",
    "limits",
    "distribution",
    "symbol",
    "checked",
)


def displayed(cell: Cell, unit: str) -> object:
    """A cell means what it shows: 55 % or 22:30, not the 0.55 or 0.9375 that it holds."""
    if cell.is_error:
        raise LinkcalcError(
            f"the cell shows the Excel error {cell.text}. Mend it, or type a value."
        )
    if cell.formula and cell.value is None:
        raise LinkcalcError(
            f"the Excel formula {quoted('=' + cell.formula)} has no stored (cached) value. "
            "Open the workbook in Excel, save it, and try again."
        )
    kind = format_kind(cell.number_format)
    if not kind or not isinstance(cell.value, float) or kind_of(unit) != "number":
        return cell.value
    if kind == "percent":
        return f"{tidy(cell.value * 100)!r} %"
    if kind == "time" and parse_unit(unit).dimensions == SECOND.dimensions:
        return f"{round(cell.value * 86_400, 6)!r} s"
    raise LinkcalcError(
        f"the cell is formatted as a {kind}, so Excel may have changed what was typed. "
        "Set its format to General and type the number again."
    )


def _is_placeholder(text: str, row: Row) -> bool:
    """A word that stood for a result, and was pasted as a value, overrides nothing."""
    return text == STALE or (text in PLACEHOLDERS and kind_of(row.unit) != "text")


class FormulaOrigins(Protocol):
    """What a workbook knows about the Excel formulas in its cells."""

    def is_ours(self, position: Position, is_result: bool) -> bool: ...

    def followed(self, position: Position) -> Cell:
        """The cell, with the value of the one that it merely points to."""

    def follows_a_case(self, position: Position) -> bool:
        """Whether we wrote it to follow a case that is no longer the first."""


@dataclass
class Table:
    """A budget, and the sheet that it lies on."""

    budget: Budget
    sheet: Sheet
    layout: Layout
    metadata: dict[str, Any]
    # Cells of formula rows that are neither blank, nor ours, nor plainly an override.
    doubtful: dict[tuple[str, int], Position] = field(default_factory=dict)

    @property
    def saved_name(self) -> str:
        """By which the text of its annex is found, even after its tab is renamed."""
        return str(self.metadata.get("name") or self.sheet.name)


class TableReader:
    def __init__(self, sheet: Sheet, layout: Layout, file: str, origins: FormulaOrigins) -> None:
        self.sheet, self.layout, self.file = sheet, layout, file
        self.origins = origins
        self.lines = sheet.lines()
        self.notes = list(sheet.notes)
        self.doubtful: dict[tuple[str, int], Position] = {}
        self.excel_formulas: set[tuple[str, str]] = set()
        self.metadata: dict[str, Any] = {}
        self.titles: list[str] = []
        self.descriptions: list[dict[str, str]] | None = None
        self.faults = Faults()
        numeric = {*layout.case_columns, *map(layout.columns.get, ("favourable", "adverse"))}
        self.mark = decimal_mark_of(
            cell.value
            for (line, column), cell in sheet.cells.items()
            if line > layout.header and column in numeric and isinstance(cell.value, str)
        ) or ("both" if sheet.separator == ";" else None)

    def read(self) -> Table:
        layout, sheet = self.layout, self.sheet
        if len(self.lines) > MAX_ROWS + 100:
            raise LinkcalcError(f"the budget is too large: the limit is {MAX_ROWS} rows.")
        rows: list[Row] = []
        for line, cells in self.lines.items():
            texts = [cell.text for cell in cells.values()]
            if MARKER in texts[:2]:
                with located(cell=address((line, min(cells)))):
                    self.metadata = metadata_in(texts)
            elif line < layout.header:
                self._read_above(cells)
            elif line > layout.header and not self._repeats_header(cells):
                self._read_line(line, cells, rows)
        with self.faults.gathering():
            self._refuse_merged_values()
        if "formula" not in layout.columns:
            self.notes.append("There is no Formula column, so every row is a fixed number.")
        origin = Origin(
            self.file,
            None if sheet.separator else sheet.name,
            layout.lines,
            {case: letters(column) for case, column in layout.cases.items()},
            letters(layout.columns.get("formula", 1)),
            letters(layout.columns["name"]),
            frozenset(self.excel_formulas),
            notes=tuple(dict.fromkeys(self.notes)),
        )
        cases = tuple(layout.cases)
        budget = Budget(self._name(), tuple(rows), cases, origin=origin, **self._about(cases))
        budget = _with_own_sources(migrated(budget, self.metadata))
        return Table(budget, sheet, layout, self.metadata, self.doubtful)

    def _name(self) -> str:
        """The sheet's name, unless that is just the budget's own cut to fit."""
        stored: str = self.metadata.get("name", "")
        fits = self.sheet.separator or sheet_title(stored) == self.sheet.name
        return stored if stored and fits else self.sheet.name

    def _about(self, cases: tuple[str, ...]) -> dict[str, Any]:
        about = fields_from(self.metadata, cases)
        if self.titles and self.titles[0] != self.metadata.get("name"):
            about["title"] = self.titles[0]
        if self.metadata and self.titles:
            about["source"] = "".join(self.titles[1:2])
        if self.descriptions is not None:
            about["report"] = about["report"] | {"titles": self.descriptions}
        return about

    def _read_above(self, cells: dict[int, Cell]) -> None:
        texts = [cell.text for cell in cells.values() if not cell.formula]
        if DESCRIPTIONS in texts:
            self.descriptions = [
                {"case": case, "title": cells[at].text}
                for case, at in self.layout.cases.items()
                if at in cells
            ]
        elif texts and not self.metadata and not texts[0].startswith(BANNERS):
            self.titles.append(texts[0])

    def _repeats_header(self, cells: dict[int, Cell]) -> bool:
        columns = self.layout.columns
        return all(reserved_key(cells.get(columns[key], Cell())) == key for key in ("name", "unit"))

    def _text(self, line: int, key: str) -> str:
        position = (line, self.layout.columns.get(key, 0))
        cell = self.sheet[position]
        # Typed with a leading = or -, text becomes an Excel formula that cannot be computed.
        if cell.formula and (key == "formula" or cell.value is None or cell.is_error):
            return cell.formula if key == "formula" else f"={cell.formula}"
        if cell.is_error and key in ("name", "unit", "formula"):
            raise error_at(
                f"the cell shows the Excel error {cell.text}. Type it again after an apostrophe.",
                cell=address(position),
            )
        return plain_signs(cell.text).strip() if key == "name" else cell.text

    def _read_line(self, line: int, cells: dict[int, Cell], rows: list[Row]) -> None:
        layout = self.layout
        texts: dict[str, Any] = {}
        for key in _TEXT_FIELDS:
            with self.faults.gathering(row=texts.get("name")):
                texts[key] = self._text(line, key)
        row = Row(**texts)
        is_result = bool(row.name and row.formula)
        filled = [
            at
            for at in layout.case_columns
            if at in cells
            and not (cells[at].formula and self.origins.is_ours((line, at), is_result))
        ]
        if not (row.unit or row.formula or filled or (row.name and row.label)):
            if row.name or row.label:
                rows.append(Row(label=row.name or row.label))
                layout.headings.append(line)
            return
        with self.faults.gathering(row=row.name):
            self._refuse_stray(line, cells)
            if row.name:
                if layout.lines.setdefault(row.name, line) != line:
                    raise error_at(
                        f"duplicate name: line {layout.lines[row.name]} is called this too. "
                        "Rename one of them.",
                        cell=address((line, layout.columns["name"])),
                    )
                rows.append(self._quantity(row, line, filled))
            elif rows and rows[-1].table_unit is not None and not row.unit:
                rows[-1] = self._with_point(rows[-1], line, filled)
            else:
                raise error_at(
                    "this line has a unit, formula or value, but no name. Name it, or clear it.",
                    cell=address((line, layout.columns["name"])),
                )
            return
        if row.name and not any(each.name == row.name for each in rows):
            # It could not be read, but the formulas that use it are not at fault for that.
            layout.lines[row.name] = line
            rows.append(Row(row.name, unit=row.unit))

    def _refuse_stray(self, line: int, cells: dict[int, Cell]) -> None:
        header, known = (
            self.lines[self.layout.header],
            {*self.layout.columns.values(), *self.layout.case_columns},
        )
        for column in cells:
            if column in header and column not in known and not reserved_key(header[column]):
                self.notes.append(
                    f"Column '{header[column].text}' is left of Formula, so it is not a case."
                )
            if column not in header and column > self.layout.columns["unit"]:
                if self.sheet.separator:
                    raise error_at(
                        f"{quoted(cells[column].text)} has no heading above it. Put quotes round "
                        f"a formula or number that holds a '{self.sheet.separator}', "
                        "or add a heading.",
                        cell=address((line, column)),
                    )
                self.notes.append(f"Column {letters(column)} has no heading, so it is not a case.")

    def _quantity(self, row: Row, line: int, filled: list[int]) -> Row:
        layout = self.layout
        known = len(self.faults)
        for key, read in (("unit", parse_unit), ("limits", parse_limits)):
            cell_at = address((line, layout.columns.get(key, 1)))
            with self.faults.gathering(row=row.name, cell=cell_at, case=next(iter(layout.cases))):
                if key == "limits" or kind_of(row.unit) == "number":
                    read(getattr(row, key))
        if len(self.faults) > known:
            return row
        if self.mark == "," and re.search(r"(?<![\w.])\d+,\d", row.formula):
            raise error_at(
                "a comma between digits is ambiguous in a formula. Write decimals with a point "
                "(0.5), and put a space after a comma between arguments.",
                cell=address((line, layout.columns["formula"])),
            )
        values = self._values(row, line, filled)
        first = self.sheet[line, layout.case_columns[0]].formula
        if row.is_input and first and layout.case_columns[0] not in filled:
            cause = (
                "this input has lost its value: the cell holds a formula of linkcalc's, left by a "
                "deleted case or a moved cell. Type the value again."
            )
            where = address((line, layout.case_columns[0]))
            self.faults.append(
                error_at(cause, row=row.name, cell=where, case=next(iter(layout.cases)))
            )
        own_column = rf"(?<![\w$!]){letters(layout.case_columns[0])}\$?\d"
        if row.is_input and None in values[1:] and re.search(own_column, first):
            self.notes.append(
                f"{row.name} is an input, so its blank cases repeat the first case's value. "
                "To work its formula in each case, write it under Formula, with row names."
            )
        return replace(self._with_tolerances(row, line), values=tuple(values))

    def _values(self, row: Row, line: int, filled: list[int]) -> list[Entry]:
        layout = self.layout
        values: list[Entry] = [None] * len(layout.cases)
        for index, (case, column) in enumerate(layout.cases.items()):
            if column not in filled:
                continue
            cell = self.sheet[line, column]
            try:
                if row.table_unit is not None:
                    raise LinkcalcError("a table's points go on the lines below. Clear this cell.")
                if row.formula and not cell.formula and _is_placeholder(cell.text, row):
                    continue
                if row.formula and (cell.formula or self.sheet.by_value):
                    self.doubtful[row.name, index] = line, column
                else:
                    kind = "verdict" if row.formula and cell.text in ("PASS", "FAIL") else ""
                    values[index] = self.entry(
                        replace(row, unit=row.unit or kind), (line, column), case
                    )
            except LinkcalcError as error:
                self.faults.append(error._at(row=row.name, cell=address((line, column)), case=case))
        return values

    def _with_tolerances(self, row: Row, line: int) -> Row:
        layout = self.layout
        cells = {key: (line, layout.columns.get(key, 0)) for key in ("favourable", "adverse")}
        if cells := {key: at for key, at in cells.items() if not self.sheet[at].is_blank}:
            given = {}
            for key, position in cells.items():  # each alone first, so that a fault has its cell
                with self.faults.gathering(row=row.name, cell=address(position)):
                    typed = displayed(self.sheet[position], row.unit)
                    with_tolerances(row, {key: typed}, self.mark)
                    given[key] = typed
            with self.faults.gathering(row=row.name, cell=address(position)):
                row = with_tolerances(row, given, self.mark)
        return row

    def entry(self, row: Row, position: Position, case: str) -> Entry:
        cell = self.sheet[position]
        is_date = isinstance(cell.value, float) and format_kind(cell.number_format) == "date"
        if (
            is_date
            and kind_of(row.unit) == "text"
            and 0 <= float(cell.text) < 1e6
            and not cell.formula
        ):
            # Excel makes a number of a date that is typed into a row of text.
            since = timedelta(seconds=round(float(cell.text) * 86_400))
            cell = Cell(date_text(self.sheet.day_zero + since))
        if not cell.formula:
            given = displayed(cell, row.unit)
            entry = read_entry(given, row.unit, row.limits, self.mark, row.name)
            if isinstance(entry, float) and (doubt := typed_doubt(cell.value)):
                self.notes.append(warning(row.name, doubt))
            return entry
        cell = self.origins.followed(position)
        if cell.text == STALE:
            raise LinkcalcError(
                "this Excel formula reads a stored result that is out of date, and that cannot be "
                "computed before this budget is. Write that row's name under Formula instead, or "
                "type a value here for one recompute."
            )
        entry = read_entry(displayed(cell, row.unit), row.unit, row.limits, self.mark)
        if isinstance(entry, float) and f"{entry:.15g}" != cell.text:
            raise LinkcalcError(
                f"this Excel formula gives {quoted(cell.text)}, which the sheet would not use as "
                f"{entry:g} {row.unit}. Make it give that plain number, in a plain format."
            )
        if entry is None:
            raise LinkcalcError(
                "this Excel formula gives a blank or an error. Make it give a value, or clear it."
            )
        if not self.origins.follows_a_case(position):
            self.excel_formulas.add((row.name, case))
        return entry

    def _with_point(self, table: Row, line: int, filled: list[int]) -> Row:
        columns = self.layout.columns["formula"], self.layout.case_columns[0]
        with located(row=table.name, cell=address((line, columns[1]))):
            if filled != [columns[1]] or self.sheet[line, columns[0]].is_blank:
                raise LinkcalcError(
                    "a point needs its argument under Formula, and its value in the first case "
                    "only. All cases share the table."
                )
            x, y = (
                number_in(displayed(self.sheet[line, at], unit), parse_unit(unit), self.mark)
                for at, unit in zip(columns, (table.table_unit or "", table.unit), strict=True)
            )
        self.layout.point_lines.setdefault(table.name, []).append(line)
        return replace(table, points=(*table.points, (x, y)))

    def _refuse_merged_values(self) -> None:
        """A merged cell looks like one value for several cells, but only the first holds it."""
        layout = self.layout
        used = [*layout.case_columns, layout.columns["unit"], layout.columns.get("formula", 0)]
        for top, left, bottom, right in self.sheet.merged:
            names = [name for name, line in layout.lines.items() if top <= line <= bottom]
            columns = [at for at in used if left <= at <= right]
            if names and columns and (len(names) > 1 or len(columns) > 1 or left not in used):
                is_input = self.sheet[top, layout.columns.get("formula", 0)].is_blank
                if not (is_input and top == bottom and left == layout.case_columns[0]):
                    raise error_at(
                        "merged cells hide which case or row a value is for. Unmerge them.",
                        cell=address((top, left)),
                        row=names[0],
                    )


def _with_own_sources(budget: Budget) -> Budget:
    """Without our mark on a changed row's source, so that it comes back with the value."""
    marked = {name: NO_LONGER_FROM + text for name, text in budget.printed_sources.items()}
    rows = tuple(
        replace(row, source=budget.printed_sources[row.name])
        if marked.get(row.name) == row.source
        else row
        for row in budget.rows
    )
    return replace(budget, rows=rows)
