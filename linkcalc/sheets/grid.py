"""A sheet as plain cells, whichever kind of file or program it came from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

Position = tuple[int, int]  # line and column, from 1
Area = tuple[int, int, int, int]  # top, left, bottom, right

LAST_COLUMN = 2**14
LAST_LINE = 1_048_576
DAY_ZERO = datetime(1899, 12, 30)  # Excel stores a date as the days since this one
# In a formula in capitals, as a whole word. Its groups are the column and the line, each after
# its $ if it has one.
CELL_IN_FORMULA = r"(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(])"
CELL_PATTERN = r"\$?([A-Za-z]{1,3})\$?(\d+)"  # A1 or $A$1; its groups are the column and the line
EXCEL_ERROR = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|GETTING_DATA)|Err:\d+"
)
_FORMAT_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Cell:
    value: float | bool | str | None = None  # for a formula, its stored result
    formula: str = ""  # without the =
    number_format: str = ""

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value:.15g}"
        return "" if self.value is None else str(self.value).strip()

    @property
    def is_blank(self) -> bool:
        return not self.formula and not self.text

    @property
    def is_error(self) -> bool:
        return isinstance(self.value, str) and bool(EXCEL_ERROR.fullmatch(self.value.strip()))


BLANK = Cell()


@dataclass
class Sheet:
    name: str
    cells: dict[Position, Cell]
    merged: list[Area] = field(default_factory=list)
    tables: list[Area] = field(default_factory=list)  # ranges formatted as an Excel Table
    separator: str = ""  # for a sheet read from text
    by_value: bool = False  # it may hold formulas, but only their results can be seen
    day_zero: datetime = DAY_ZERO  # of its dates
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, position: Position) -> Cell:
        return self.cells.get(position, BLANK)

    def lines(self) -> dict[int, dict[int, Cell]]:
        """The cells that hold something, by line and then column, in order."""
        lines: dict[int, dict[int, Cell]] = {}
        for (line, column), cell in sorted(self.cells.items(), key=lambda item: item[0]):
            if not cell.is_blank:
                lines.setdefault(line, {})[column] = cell
        return lines


@cache
def format_kind(number_format: str) -> str:
    """'percent', 'time', 'date', or '' for a number that shows as it is."""
    codes = _FORMAT_LITERALS.sub("", number_format).casefold().replace("general", "")
    if "%" in codes:
        return "percent"
    if re.search("[dy]|mmm", codes):
        return "date"
    return "time" if re.search("[hs]", codes) else ""


@cache
def letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(65 + last)


@cache
def column_number(text: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(text.upper()[::-1]))


def address(position: Position) -> str:
    return f"{letters(position[1])}{position[0]}"


def some_addresses(cells: Sequence[Position], most: int = 12) -> str:
    shown = ", ".join(map(address, cells[:most]))
    return f"{shown}, ..." if len(cells) > most else shown


def area_address(area: Area) -> str:
    return f"{address(area[:2])}:{address(area[2:])}"


def holds(area: Area, position: Position) -> bool:
    return area[0] <= position[0] <= area[2] and area[1] <= position[1] <= area[3]


def position_of(text: str) -> Position:
    column = text.rstrip("0123456789")
    return int(text[len(column) :]), column_number(column.replace("$", ""))


def area_of(text: str) -> Area:
    first, _, last = text.partition(":")
    return (*position_of(first), *position_of(last or first))
