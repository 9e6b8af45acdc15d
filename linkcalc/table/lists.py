"""A budget's lists as blocks of cells: a title, a line of headings, and a line for each member."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from linkcalc.engine.budget import Budget, Listing, Row
from linkcalc.errors import Faults, LinkcalcError, error_at, located
from linkcalc.sheets.grid import Area, Cell, Sheet, address, format_kind, letters
from linkcalc.table.metadata import MARKER
from linkcalc.units.numbers import decimal_mark_of

_TITLE = re.compile(r"(?i)list\s*:\s*(\w+)(?: \(of (.+)\))?")
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:e[-+]\d\d)?", re.ASCII)
_SUMMARY = re.compile(r"(?i)((grand |sub-?)?totals?|sum|mean|average):?")
Lines = dict[int, dict[int, Cell]]


@dataclass(frozen=True)
class Block:
    name: str
    owner: str  # the budget's sheet, where a workbook has several
    sheet: Sheet
    lines: Lines  # below its title
    top: int

    @property
    def area(self) -> Area:
        """With a spare column, so that it is never a lone cell."""
        right = max(column for cells in self.lines.values() for column in cells)
        return min(self.lines), 1, max(self.lines), right + 1


def title_for(name: str, owner: str = "") -> str:
    return f"List: {name} (of {owner})" if owner else f"List: {name}"


def is_title(cell: Cell) -> bool:
    return isinstance(cell.value, str) and bool(_TITLE.fullmatch(cell.text))


def blocks_in(sheet: Sheet) -> Iterator[Block]:
    """A list has a sheet to itself. In a text file, lists follow the budget."""
    tops = [1] if is_title(sheet[1, 1]) else []
    if sheet.separator:
        named = (at for at, cell in sheet.cells.items() if at[1] == 1 and is_title(cell))
        tops = sorted(line for line, _ in named)
    lines = sheet.lines() if tops else {}
    for top, end in zip(tops, [*tops[1:], max(lines, default=0) + 1], strict=False):
        title = _TITLE.fullmatch(sheet[top, 1].text)
        assert title
        own = {at: lines[at] for at in lines if top < at < end and sheet[at, 1].text != MARKER}
        if own or not sheet.separator:
            yield Block(title[1], title[2] or "", sheet, own, top)


def without_lists(sheet: Sheet, blocks: Sequence[Block]) -> Sheet:
    taken = {at for each in blocks if each.sheet is sheet for at in (each.top, *each.lines)}
    if not taken:
        return sheet
    return replace(
        sheet, cells={at: cell for at, cell in sheet.cells.items() if at[0] not in taken}
    )


def _typed(cell: Cell, mark: str | None) -> float | str:
    if cell.is_error or (cell.formula and cell.value is None):
        raise LinkcalcError("the cell holds an Excel error, or a formula with no value. Mend it.")
    if not isinstance(cell.value, float):
        is_plain = mark in (None, ".") and _PLAIN_NUMBER.fullmatch(cell.text)
        return float(cell.text) if is_plain else cell.text
    kind = format_kind(cell.number_format)
    if kind in ("date", "time"):
        raise LinkcalcError(
            f"the cell is formatted as a {kind}, so Excel may have changed what was typed. "
            "Set its format to General and type it again."
        )
    return f"{cell.value * 100:.13e} %" if kind else cell.value


def listing_of(sheet: Sheet, lines: Lines, file: str) -> Listing:
    """The first of the lines holds the headings."""
    tab = None if sheet.separator else sheet.name
    with located(file=file, sheet=tab):
        if not lines:
            raise LinkcalcError("the list is empty. Give it headings, and a line for each member.")
        (top, header), *body = lines.items()
        # A heading that is repeated comes from pasting one table under another.
        headings = tuple(each.text for each in header.values())
        body = [e for e in body if tuple(each.text for each in e[1].values()) != headings]
        texts = (c.value for _, cells in body for c in cells.values() if isinstance(c.value, str))
        mark = decimal_mark_of(texts) or ("both" if sheet.separator == ";" else None)
        found = []
        for line, cells in body:
            values: dict[int, float | str] = dict.fromkeys(header, "")
            for column, cell in cells.items():
                try:
                    if column not in header:
                        raise LinkcalcError(
                            "this cell has no heading above it. Add one, or clear it."
                        )
                    if column == min(header) and _SUMMARY.fullmatch(cell.text):
                        raise LinkcalcError(
                            "this line seems to sum up the others, and would count as a "
                            "member. Delete it, or rename it."
                        )
                    values[column] = _typed(cell, mark)
                except LinkcalcError as error:
                    raise error._at(cell=address((line, column))) from None
            found.append(tuple(values.values()))
    numbers = (top, *(line for line, _ in body))
    return Listing(headings, tuple(found), file, tab, tuple(map(letters, header)), numbers, mark)


def block_for(row: Row, blocks: Sequence[Block], owner: str) -> Block | None:
    named = [each for each in blocks if each.name.casefold() == row.name.casefold()]
    own = [each for each in named if each.owner.casefold() == owner.casefold()] or named
    if len(own) > 1:
        raise error_at(
            f"there are {len(own)} lists of this name. Delete the others, or title this budget's "
            f"'{title_for(row.name, owner)}'.",
            row=row.name,
        )
    return own[0] if own else None


def with_lists(
    budget: Budget, blocks: Sequence[Block], owner: str, faults: Faults
) -> tuple[Budget, dict[str, Block]]:
    found = {}
    for row in (each for each in budget.rows if each.is_list):
        with faults.gathering(row=row.name):
            if block := block_for(row, blocks, owner):
                listing = listing_of(block.sheet, block.lines, budget.origin.file or "")
                budget, found[row.name] = budget.with_list(row.name, listing), block
    return budget, found


def list_records(row: Row, owner: str = "") -> list[Sequence[float | str]]:
    assert row.listing
    return [[title_for(row.name, owner)], row.listing.headings, *row.listing.lines]
