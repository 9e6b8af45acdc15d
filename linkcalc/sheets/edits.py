"""What to put into a workbook: cells, their looks, rules, sheets and charts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from linkcalc.sheets.grid import LAST_COLUMN, LAST_LINE, Area, Position

CHART_DESCRIPTION = "Drawn by linkcalc from the table on this sheet."


@dataclass(frozen=True)
class Look:
    """Where a look is laid over an existing cell, a part that is None stays as it was."""

    colour: str | None = None
    fill: str | None = None
    number_format: str = "General"
    keeps_digits: bool = False  # a plain number format that the cell already has wins
    bold: bool | None = None
    struck: bool | None = None
    size: int | None = None
    align: str | None = None  # with it go the indent, the fit and centring on the line
    indent: int = 0
    fit: str = ""  # 'wrap' or 'shrink'
    rule: str | None = None  # the colour of a line under the cell


@dataclass(frozen=True)
class Content:
    value: float | str | None
    formula: str = ""
    look: Look | None = None


@dataclass(frozen=True)
class Change:
    sheet: str
    position: Position
    content: Content
    rewrites: bool  # the formula or typed value itself, and not only a formula's stored result
    new_value: bool
    look: Look | None = None


@dataclass(frozen=True)
class Highlight:
    """A conditional format. The formula is that of the area's first cell."""

    area: Area
    formula: str
    look: Look


@dataclass(frozen=True)
class Validation:
    area: Area
    kind: str  # list, decimal or whole
    operator: str  # as in the file: between, greaterThan, ...
    formulas: tuple[str, ...]
    title: str
    error: str
    prompt: str = ""


@dataclass(frozen=True)
class LineShift:
    """Whole lines of a sheet to insert and to delete; or, `of_columns`, whole columns."""

    inserted: Mapping[int, int]  # how many, before a line
    deleted: frozenset[int]
    of_columns: bool = False

    @property
    def last(self) -> int:
        return LAST_COLUMN if self.of_columns else LAST_LINE

    def __bool__(self) -> bool:
        return bool(self.inserted or self.deleted)

    def moved(self, line: int) -> int:
        """A line that is deleted gives the place of the one that follows it."""
        gained = sum(count for before, count in self.inserted.items() if before <= line)
        return min(self.last, line + gained - sum(each < line for each in self.deleted))

    def span(self, top: int, bottom: int) -> tuple[int, int] | None:
        """None if all of its lines are deleted."""
        while top in self.deleted:
            top += 1
        while bottom in self.deleted:
            bottom -= 1
        return (self.moved(top), self.moved(bottom)) if top <= bottom else None


@dataclass(frozen=True)
class Charts:
    model: Callable[[], bytes]  # a workbook whose one sheet has the charts wanted
    their_columns: Collection[int]  # a series of one of these was added by the user
    has_new_ranges: bool


@dataclass
class SheetEdits:
    """What changes on a sheet besides its cells."""

    is_new: bool = False
    is_hidden: bool = False
    widths: dict[int, float] = field(default_factory=dict)  # where the user has set none
    highlights: Sequence[Highlight] = ()
    replaces_highlight: Callable[[str], bool] | None = None  # by its formula
    validations: Sequence[Validation] = ()
    replaces_validation: Callable[[Validation], bool] | None = None
    charts: Charts | None = None
