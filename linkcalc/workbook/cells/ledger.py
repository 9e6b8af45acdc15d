"""The hidden sheet that follows each cell of ours on the side sheets.

Each side sheet has two columns here, and each of its cells a line: a record of what the cell
means and holds, and a formula that is 1 once it has been edited. The spreadsheet keeps that
formula's reference true, which is how recompute finds the cell again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, address, area_address
from linkcalc.sheets.references import quoted_sheet
from linkcalc.workbook.cells.formulas import literal
from linkcalc.workbook.cells.row_checks import count_unless
from linkcalc.workbook.cells.side_table import LineKey, SideTable
from linkcalc.workbook.cells.signatures import digest

TITLE, TAB = "linkcalc's ledger", "Ledger"
_ABOUT = "Written by linkcalc. It follows the cells of the sheets of sweeps, curves and summaries."
TOP = {(1, 1): Content(TITLE), (2, 1): Content(_ABOUT)}
OWNER_LINE, NUMBER_LINE, EDITS_LINE, FIRST_LINE = range(4, 8)
FIGURE, LABEL, EMPTY = "f", "l", "e"
NOT_COMPUTED = "#N/A"


def value_mark(value: object) -> str:
    return digest(f"{value:.12g}" if isinstance(value, float) else str(value))


@dataclass(frozen=True)
class Entry:
    """What a cell of ours means, and what was written in it."""

    line: LineKey
    column: str
    kind: str
    value_mark: str

    def record(self) -> str:
        return " ".join([*self.line, self.column, self.kind, self.value_mark])


def entry_in(record: str) -> Entry | None:
    words = record.split()
    return Entry(LineKey(*words[:2]), *words[2:]) if len(words) == 5 else None


Written = Mapping[Position, tuple[Entry, Content]]


def _holds(cell: str, entry: Entry, value: float | str | None) -> list[str]:
    if entry.kind == FIGURE and value == NOT_COMPUTED:
        return [f"ISNA({cell})"]
    tests = [f"_xlfn.ISFORMULA({cell})"] if entry.kind == FIGURE else []
    if isinstance(value, float):
        # In disguise, or replacing the number throughout the workbook would change both.
        return [*tests, f"ABS({cell}/3-({literal(value / 3)}))<={abs(value) * 1e-10:.1E}"]
    return [*tests, f"EXACT({cell},{literal(value or '')})"]


def _tests(tab: str, written: Written) -> Iterator[tuple[Entry, str]]:
    """Each starts with ROW() of its own cell. That cell must keep in line with its neighbours."""
    first_of_line: dict[LineKey, str] = {}
    first_of_column: dict[str, str] = {}
    for position, (entry, content) in sorted(written.items()):
        cell = tab + address(position)
        if entry.kind == EMPTY:
            yield entry, f"IFERROR(ROW({cell})*0,0)"
            continue
        tests = [
            f"ROW({cell})=ROW({first_of_line.setdefault(entry.line, cell)})",
            f"COLUMN({cell})=COLUMN({first_of_column.setdefault(entry.column, cell)})",
        ]
        yield entry, count_unless([*tests, *_holds(cell, entry, content.value)])


def ledger_cells(
    table: SideTable, written: Written, sheet: tuple[str, int], owner: tuple[str, int], slot: int
) -> dict[Position, Content]:
    """In columns `slot` and the next. `sheet` is the side sheet's name and number, and `owner`
    a heading of its budget, with that heading's line."""
    tab, number = quoted_sheet(sheet[0]) + "!", sheet[1]
    cells = {}
    for line, (entry, test) in enumerate(_tests(tab, written), FIRST_LINE):
        cells[line, slot], cells[line, slot + 1] = Content(entry.record()), Content(0.0, test)
    edits = area_address((FIRST_LINE, slot + 1, FIRST_LINE + len(written) - 1, slot + 1))
    title = tab + address(min(written))
    return cells | {
        (OWNER_LINE, slot): Content(f"{digest(table.title)} {source_mark(table)}"),
        (OWNER_LINE, slot + 1): Content(float(owner[1]), f"ROW({owner[0]})"),
        (NUMBER_LINE, slot): Content("Number of the sheet"),
        (NUMBER_LINE, slot + 1): Content(float(number), f"IFERROR(_xlfn.SHEET({title}),0)"),
        (EDITS_LINE, slot): Content("Cells edited"),
        (EDITS_LINE, slot + 1): Content(0.0, f"SUM({edits})"),
    }


def source_mark(table: SideTable) -> str:
    return digest("".join(table.source.split()) or table.title)
