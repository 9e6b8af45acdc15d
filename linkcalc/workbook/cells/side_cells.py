"""What the cells of a side sheet hold, once its table has been given a place."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.sheets.edits import Content, Highlight, Look
from linkcalc.sheets.grid import Cell, Position, address
from linkcalc.sheets.references import normal_form, quoted_sheet
from linkcalc.table.layout import FRESH, STALE, Layout
from linkcalc.workbook.cells import check_plan, ledger, roles, rules
from linkcalc.workbook.cells.check_plan import Tabs, fixed
from linkcalc.workbook.cells.contents import THIS_SHEET, status_address
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.cells.ledger import Entry, Written, value_mark
from linkcalc.workbook.cells.side_table import MARGIN, STATUS_LINE, LineKey, Placement, SideTable

NOT_COMPUTED = Content(ledger.NOT_COMPUTED, "NA()")
RETIRED = "Out of date, and recompute no longer refreshes this sheet: "
_EDITED = f"{STALE}: a cell of this table was typed over, moved or deleted"
_VALUE = r'(-?[\d.]+(?:E[-+]?\d+)?|"[^"]*")'
_FIGURE = re.compile(rf'IF\(ISERR\(FIND\("\w*",[^"]*\)\),(?:NA\(\)|"[^"]*"),{_VALUE}\)')
# Up to release 1.1.0, a figure rested on the status of its own sheet.
_OLD_FIGURE = re.compile(rf'IF\([^"]+="{FRESH}",{_VALUE},(?:NA\(\)|\$A\$\d+)\)')


def figure_in(cell: Cell) -> float | str | None:
    """The value that one of our formulas holds, whether or not it shows it now."""
    if "FIND(" not in cell.formula.upper() and FRESH not in cell.formula:
        return None
    formula = normal_form(cell.formula)
    if found := _FIGURE.fullmatch(formula) or _OLD_FIGURE.fullmatch(formula):
        return found[1].strip('"') if '"' in found[1] else float(found[1])
    return None


def is_status(cell: Cell) -> bool:
    return "ISERR(FIND(" in cell.formula.upper() and "SHEET()" in cell.formula.upper()


@dataclass(frozen=True)
class SideSheet:
    table: SideTable
    placement: Placement
    name: str
    number: int  # among the workbook's sheets
    tabs: Tabs  # of its budget
    layout: Layout  # of its budget
    ledger_tab: str
    slot: int  # its first column in the ledger

    def status_cells(self) -> list[Position]:
        """One, once its line has a place."""
        is_placed = STATUS_LINE in self.placement.lines
        return [self.placement.position(STATUS_LINE, MARGIN)] if is_placed else []

    def _is_outdated(self, line: LineKey = STATUS_LINE) -> str:
        stamps = self.tabs.check_cell(check_plan.STAMPS)
        column, label = next(iter(self.table.lines[line].items()), ("", None))
        if label and not label.is_figure and isinstance(label.value, float):
            # A line of a sweep that is copied, and given another point, must not show these.
            point = address(self.placement.position(line, column))
            stamps = f"IF(${point}={literal(label.value)},{stamps},0)"
        return f'ISERR(FIND("{self.table.stamp}",{stamps}))'

    def written(self) -> dict[Position, tuple[Entry, Content]]:
        """All but the status. A line that has no place yet is left out."""
        # #N/A takes a stale point off a chart, where a text would be drawn as zero.
        marked = "NA()" if self.table.curve else f'"{STALE}"'
        cells = {}
        for line, items in self.table.lines.items():
            if line not in self.placement.lines or line == STATUS_LINE:
                continue
            filled = {column: item for column, item in items.items() if item.value is not None}
            if not filled:
                entry = Entry(line, MARGIN, ledger.EMPTY, value_mark(None))
                cells[self.placement.position(line, MARGIN)] = entry, Content(None)
            test = self._is_outdated(line)
            for column, item in filled.items():
                assert item.value is not None
                kind = ledger.FIGURE if item.is_figure else ledger.LABEL
                formula = f"IF({test},{marked},{literal(item.value)})" if item.is_figure else ""
                cells[self.placement.position(line, column)] = (
                    Entry(line, column, kind, value_mark(item.value)),
                    Content(item.value, formula, item.look),
                )
        return cells

    def status(self) -> Content:
        """No figure rests on it, as it rests on them."""
        budget = f"{quoted_sheet(self.tabs.budget)}!{status_address(self.layout)}"
        number, edits = (
            f"{quoted_sheet(self.ledger_tab)}!{fixed((line, self.slot + 1))}"
            for line in (ledger.NUMBER_LINE, ledger.EDITS_LINE)
        )
        is_a_copy = f"AND({number}<>0,{number}<>{THIS_SHEET})"
        is_stale = f'OR({budget}<>"{FRESH}",{self._is_outdated()},{is_a_copy})'
        formula = f'IF({is_stale},"{STALE}",IF({edits}>0,"{_EDITED}","{FRESH}"))'
        return Content(FRESH, f'IFERROR({formula},"{STALE}")', roles.STATE)

    def ledger_cells(self, written: Written) -> dict[Position, Content]:
        header = self.layout.header
        heading = address((header, self.layout.columns["name"]))
        owner = f"{quoted_sheet(self.tabs.budget)}!{heading}", header
        return ledger.ledger_cells(self.table, written, (self.name, self.number), owner, self.slot)

    def widths(self) -> dict[int, float]:
        return {self.placement.columns[key]: width for key, width in self.table.columns.items()}

    def highlights(self) -> Iterator[Highlight]:
        for position in self.status_cells():
            yield from rules.side_highlights(position)


def retired(reason: str) -> Content:
    return Content(RETIRED + reason, look=Look(roles.BANNER.colour, bold=True, size=10))
