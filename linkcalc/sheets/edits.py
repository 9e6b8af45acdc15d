"""What to put into a cell, and how it should look."""

from __future__ import annotations

from dataclasses import dataclass

from linkcalc.sheets.grid import Position


@dataclass(frozen=True)
class Look:
    colour: str
    fill: str | None = None
    number_format: str = "General"
    keeps_digits: bool = False  # a plain number format that the cell already has wins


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
    widens: bool = False  # its column, if the cell is new
