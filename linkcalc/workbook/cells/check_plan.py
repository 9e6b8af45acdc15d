"""Where things lie on the hidden sheet that checks a budget sheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

from linkcalc.sheets.grid import Position, letters
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells.signatures import digest

TITLE, TAB = "linkcalc's checks", "Checks"
LINK = (2, 1)  # the header's line, which also says what sheet is checked

# Figures for the whole sheet.
SHEET_NUMBER, VOUCHES, MESSAGE, EDITED, ADDED, TOLERANCES, WIRING, HEADINGS = (
    (line, 2) for line in range(4, 12)
)
# The numbers in the formulas, in the clear and spaced, which differ after a Find and Replace.
NUMBERS, NUMBERS_WERE = (4, 4), (5, 4)
# What is wrong with this budget itself, and with the workbook's other budgets.
OWN_FAULTS, OTHERS_FAULTS = (7, 4), (8, 4)
STAMPS = (9, 4)  # of the side tables that are current
RENAMED_LINE, COLUMN_LINE, TOTALS_LINE, CAPTION_LINE = range(11, 15)

# Columns, on the line of each row.
RECORD, LINE, STATUS, DOUBT, TEXT_MARKS, VALUE_MARKS, TOLERANCE, ARGUMENT = range(1, 9)
TEXTS = {"name": 9, "unit": 10, "formula": 11, "limits": 12}
# Then a block of columns for each of these, with a column for each case.
SHOWN, MARK, CHANGED, GUARD, IDLE = range(5)
_FIRST_BLOCK = max(TEXTS.values()) + 1

# Between the letters of a recorded text, so that Find and Replace over all sheets passes it by.
SPACER = "\u2063"


@dataclass(frozen=True)
class Tabs:
    """A budget's sheet, the sheet that checks it, and their place in the workbook."""

    budget: str
    checks: str
    number: int = 1  # of the budget's sheet
    total: int = 2
    other_checks: tuple[str, ...] = ()  # of the workbook's other budgets

    def check_cell(self, position: Position) -> str:
        """As another sheet refers to it."""
        return f"{quoted_sheet(self.checks)}!{fixed(position)}"


def fixed(position: Position) -> str:
    return f"${letters(position[1])}${position[0]}"


def block_column(block: int, case: int, cases: int) -> int:
    return _FIRST_BLOCK + block * cases + case


def check_layout(layout: Layout) -> Layout:
    """The budget's rows on the check sheet, where its cases are the block of values shown."""
    cases = {case: block_column(SHOWN, at, 0) for at, case in enumerate(layout.cases)}
    found, lines = Layout(CAPTION_LINE, {"formula": ARGUMENT}, cases), count(CAPTION_LINE + 1)
    for name in layout.lines:
        found.lines[name] = next(lines)
        if name in layout.point_lines:
            found.point_lines[name] = [next(lines) for _ in layout.point_lines[name]]
    found.headline = [next(lines) for _ in layout.headline]
    return found


def wiring(formulas: Mapping[Position, str]) -> str:
    """Changes whenever Excel moves, inserts or deletes a cell that is checked."""
    cases = sum(line == TOTALS_LINE for line, _ in formulas)
    shown = range(block_column(SHOWN, 0, cases), block_column(MARK, 0, cases))
    pointers = [
        (line, column)
        for line, column in sorted(formulas)
        if line == COLUMN_LINE or (line > CAPTION_LINE and (column == LINE or column in shown))
    ]
    return digest(" ".join(formulas[at].rpartition("!")[2] for at in pointers))
