"""A table on a sheet beside a budget: a sweep, a curve, its tolerances or its confidence.

Lines and columns are named by what they mean. Where they lie is settled later, around whatever
the user has put on the sheet.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from linkcalc.analysis.sweep import Sweep
from linkcalc.sheets.edits import Look
from linkcalc.sheets.grid import Position
from linkcalc.workbook.cells import roles
from linkcalc.workbook.cells.signatures import digest

SWEEP, CURVE = "Sweep: ", "Exceedance curve: "
TOLERANCES, CONFIDENCE = "Design control table", "How far to trust the statistics"
TITLES = (SWEEP, CURVE, TOLERANCES, CONFIDENCE)
POINTS = "points"  # the section that a chart draws
MARGIN = digest("margin")  # the column of the title and the status, which is no part of the table


class LineKey(NamedTuple):
    """Digests, as the ledger holds them."""

    section: str
    name: str


def line_key(section: str, name: str) -> LineKey:
    return LineKey(digest(section), digest(name))


TITLE_LINE, STATUS_LINE = line_key("top", "title"), line_key("top", "status")


@dataclass(frozen=True)
class Item:
    value: float | str | None
    look: Look
    is_figure: bool = False  # it goes out of date, as a label does not


def figure(value: float | str | None, look: Look) -> Item:
    """With no more digits than every spreadsheet program keeps."""
    return Item(float(f"{value:.12g}") + 0.0 if isinstance(value, float) else value, look, True)


@dataclass(frozen=True)
class Line:
    section: str
    name: str
    items: Mapping[str, Item] = field(default_factory=dict)  # by column; none on an empty line


def empty_lines(section: str, count: int) -> list[Line]:
    return [Line(section, f"empty {at}") for at in range(count)]


@dataclass(frozen=True)
class SideTable:
    title: str
    tab: str
    widths: Mapping[str, float]  # by column, in order
    body: Sequence[Line]
    source: str = ""  # the formula that it draws, by which a renamed row finds its sheet
    curve: str = ""  # the row that its charts draw
    sweep: Sweep | None = None

    @cached_property
    def columns(self) -> dict[str, float]:
        return {digest(name): width for name, width in self.widths.items()}

    @cached_property
    def lines(self) -> dict[LineKey, dict[str, Item]]:
        lines = {TITLE_LINE: {MARGIN: Item(self.title, roles.TITLE)}, STATUS_LINE: {}}
        seen = Counter[tuple[str, str]]()
        for line in self.body:
            seen[line.section, line.name] += 1  # a sweep may list a value twice
            repeat = seen[line.section, line.name]
            key = line_key(line.section, line.name + (f" {repeat}" if repeat > 1 else ""))
            lines[key] = {digest(column): item for column, item in line.items.items()}
        return lines

    @property
    def is_needed(self) -> bool:
        return any(each not in (TITLE_LINE, STATUS_LINE) for each in self.lines)

    @cached_property
    def stamp(self) -> str:
        """Changes with any figure, so that an old copy of one cannot pass for current."""
        values = [[each.value for each in items.values()] for items in self.lines.values()]
        return digest(repr([list(self.columns), list(self.lines), values]))


@dataclass(frozen=True)
class Placement:
    lines: Mapping[LineKey, int]
    columns: Mapping[str, int]

    def position(self, line: LineKey, column: str) -> Position:
        return self.lines[line], self.columns[column]

    def named(self, section: str, name: str, column: str) -> Position:
        return self.position(line_key(section, name), digest(column))

    def point_lines(self) -> tuple[int, int]:
        """The first and the last line that a chart draws."""
        section = digest(POINTS)
        lines = [line for key, line in self.lines.items() if key.section == section]
        return min(lines), max(lines)


def on_an_empty_sheet(table: SideTable) -> Placement:
    columns = {key: column for column, key in enumerate(table.columns, 1)}
    return Placement({key: line for line, key in enumerate(table.lines, 1)}, columns | {MARGIN: 1})
