"""What a user's own Excel formulas point to."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

from linkcalc.sheets.books import Book
from linkcalc.sheets.edits import LineShift
from linkcalc.sheets.grid import (
    CELL_PATTERN,
    Area,
    Cell,
    Position,
    Sheet,
    column_number,
    letters,
    position_of,
)

Place = tuple[str, Position]  # a sheet's name in lower case, and a cell
_SHEET = r"(?:(?:'((?:[^']|'')+)'|([\w.:]+))!)?"
_POINTER = re.compile(f"{_SHEET}({CELL_PATTERN})")
_REFERENCE = re.compile(
    rf"(?<![\w.]){_SHEET}(?:{CELL_PATTERN}(?::{CELL_PATTERN})?"
    r"|\$?([A-Z]{1,3}):\$?([A-Z]{1,3})|\$?(\d+):\$?(\d+))(?![\w(])",
    re.IGNORECASE,
)
_UNTRACEABLE = re.compile(r"INDIRECT\(|OFFSET\(|\w\[|\[@|\w:[\w ]+'?!", re.IGNORECASE)
NUMBER = re.compile(r"(?<![\w.$])\d*\.?\d+(?:E[-+]?\d+)?")
_EVERYWHERE = 2**31


def _sheet_name(match: re.Match[str], own: str) -> str:
    return ((match[1] or "").replace("''", "'") or match[2] or own).casefold()


@lru_cache(maxsize=256)
def quoted_sheet(name: str) -> str:
    """With quotes only where Excel would keep them."""
    is_plain = re.fullmatch("[A-Za-z_]{4,}[0-9]*", name) and name.upper() not in ("TRUE", "FALSE")
    return name if is_plain else "'" + name.replace("'", "''") + "'"


def outside_text(formula: str, change: Callable[[str], str]) -> str:
    """Change all of a formula but its quoted texts."""
    parts = formula.split('"')
    parts[::2] = map(change, parts[::2])
    return '"'.join(parts)


def normal_form(formula: str) -> str:
    """A formula as every spreadsheet program would save it."""

    def normal(code: str) -> str:
        code = re.sub(r"\s+|(?<=TRUE)\(\)|(?<=FALSE)\(\)|_XLFN\.", "", code.upper())
        return NUMBER.sub(lambda found: f"{float(found[0]):.13G}", code)

    return outside_text(re.sub(r"'(\w+)'!", r"\1!", formula), normal)


def on_sheet(formula: str, sheet: str) -> str | None:
    """A formula as another sheet must write it, or None if that would change its meaning."""
    if _UNTRACEABLE.search(formula) or re.search(
        r"(?i)\b(ROW|COLUMN|CELL|SHEET|RAND\w*|NOW)\(", formula
    ):
        return None

    def qualified(match: re.Match[str]) -> str:
        return match[0] if match[1] or match[2] else f"{quoted_sheet(sheet)}!{match[0]}"

    return outside_text(formula, lambda code: _REFERENCE.sub(qualified, code))


def cells_in(formula: str, sheet: str) -> list[Place]:
    """The cells, and corners of ranges, that a formula names."""
    return [
        (_sheet_name(match, sheet), (int(line), column_number(column)))
        for match in _REFERENCE.finditer(re.sub('"[^"]*"', "", formula))
        for column, line in (match.group(3, 4), match.group(5, 6))
        if column
    ]


def first_sheet_in(formula: str) -> str:
    """The first sheet that a formula names, in lower case."""
    link = re.search(r"(?:'((?:[^']|'')+)'|(?<![#\w])([\w.]+))!", formula)
    return _sheet_name(link, "") if link else ""


def leading_cell(text: str) -> Place | None:
    """The cell that a text starts with, with its sheet."""
    match = _POINTER.match(text)
    return (_sheet_name(match, ""), position_of(match[3].upper())) if match else None


def with_lines_moved(formula: str, home: str, sheet: str, shift: LineShift) -> str:
    """A formula on the sheet `home`, once the lines or columns of `sheet` have been shifted."""
    groups = (3, 5, 7, 8) if shift.of_columns else (4, 6, 9, 10)
    number: Callable[[str], int] = column_number if shift.of_columns else int
    written: Callable[[int], str] = letters if shift.of_columns else str

    def moved(match: re.Match[str]) -> str:
        ends = sorted((each for each in groups if match[each]), key=lambda e: number(match[e]))
        is_in_another_book = match.string[: match.start()].endswith("]")
        if not ends or is_in_another_book or _sheet_name(match, home) != sheet.casefold():
            return match[0]
        if not (lines := shift.span(number(match[ends[0]]), number(match[ends[-1]]))):
            return "".join(match[0].rpartition("!")[:2]) + "#REF!"
        text = match[0]
        for group, line in sorted(zip(ends, lines, strict=False), reverse=True):
            start, end = (each - match.start() for each in match.span(group))
            text = f"{text[:start]}{written(line)}{text[end:]}"
        return text

    return outside_text(formula, lambda code: _REFERENCE.sub(moved, code))


def areas_on(sheet: str, formulas: Iterable[tuple[str, str]]) -> list[Area]:
    """What these formulas, each with its own sheet, name on a sheet."""
    wanted, found = sheet.casefold(), []
    spelling = wanted.replace("'", "''")
    for home, formula in formulas:
        if home.casefold() == wanted or spelling in formula.casefold():
            found += [area for name, area in _named_areas(formula, home) if name == wanted]
            if _UNTRACEABLE.search(formula):
                found.append((1, 1, _EVERYWHERE, _EVERYWHERE))
    return found


def target_of(book: Book, sheet: Sheet, formula: str) -> tuple[Sheet, Position] | None:
    """The cell that a formula such as =Inputs!B2 merely points to."""
    match = _POINTER.fullmatch(formula.strip().removeprefix("+"))
    wanted = match and _sheet_name(match, sheet.name)
    found = next((each for each in book.sheets if each.name.casefold() == wanted), None)
    return (found, position_of(match[3])) if match and found else None


def followed(book: Book, sheet: Sheet, cell: Cell) -> Cell:
    """A cell with the value of the one that it points to, which is fresher than its own."""
    end = cell
    for _ in range(100):
        if not (target := target_of(book, sheet, end.formula)):
            return replace(cell, value="" if end.is_blank else end.value)
        sheet, end = target[0], target[0][target[1]]
    return cell


def _named_areas(formula: str, sheet: str) -> list[tuple[str, Area]]:
    areas = []
    for match in _REFERENCE.finditer(re.sub('"[^"]*"', "", formula)):
        left, right = match[3] or match[7], match[5] or match[8] or match[3]
        top, bottom = match[4] or match[9], match[6] or match[10] or match[4]
        lines = sorted(map(int, (top, bottom))) if top else [1, _EVERYWHERE]
        columns = sorted(map(column_number, (left, right))) if left else [1, _EVERYWHERE]
        areas.append((_sheet_name(match, sheet), (lines[0], columns[0], lines[1], columns[1])))
    return areas
