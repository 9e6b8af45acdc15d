"""Find the side sheets of a workbook, and where the cells of their tables now lie."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import Cell, Position, Sheet
from linkcalc.sheets.references import Place, first_sheet_in, leading_cell
from linkcalc.table.layout import FRESH, STALE
from linkcalc.workbook.cells import ledger
from linkcalc.workbook.cells.curves import PERCENT
from linkcalc.workbook.cells.ledger import Entry, value_mark
from linkcalc.workbook.cells.side_cells import NOT_COMPUTED, figure_in, is_status
from linkcalc.workbook.cells.side_table import (
    MARGIN,
    STATUS_LINE,
    TITLE_LINE,
    TITLES,
    Item,
    LineKey,
    SideTable,
    line_key,
)
from linkcalc.workbook.cells.signatures import digest

_TITLE_LINES, _TITLE_COLUMNS = 60, 6  # in which a title is looked for


@dataclass
class Found:
    sheet: Sheet
    budget: str  # the name of its budget's sheet, in lower case
    title: str  # a digest
    status: Position | None
    source: str = ""
    slot: int | None = None  # none if the ledger does not know it
    entries: dict[Position, Entry] = field(default_factory=dict)
    recorded: list[Entry] = field(default_factory=list)  # with those whose cells are gone
    is_unclear: bool = False  # its labels do not tell which figure is which


def ledger_of(book: Book) -> Sheet | None:
    return next((each for each in book.sheets if each[1, 1].text == ledger.TITLE), None)


def held_mark(cell: Cell) -> str | None:
    """Of the value in a cell, unless that comes from a formula of the user's."""
    if not cell.formula:
        return value_mark(cell.value)
    if cell.formula.upper() == NOT_COMPUTED.formula:
        return value_mark(NOT_COMPUTED.value)
    held = figure_in(cell)
    return None if held is None else value_mark(held)


def _entries_on(sheet: Sheet, followed: list[tuple[Entry, Place | None]]) -> dict[Position, Entry]:
    """LibreOffice may revive a deleted line's references, so two entries can claim one cell."""
    entries: dict[Position, Entry] = {}
    for entry, place in followed:
        if place and place[0] == sheet.name.casefold():
            position = place[1]
            if position not in entries or held_mark(sheet[position]) == entry.value_mark:
                entries[position] = entry
    return entries


def _followed(sheet: Sheet, slot: int) -> Iterator[tuple[Entry, Place | None]]:
    line = ledger.FIRST_LINE
    while not sheet[line, slot].is_blank:
        if entry := ledger.entry_in(sheet[line, slot].text):
            yield entry, leading_cell(sheet[line, slot + 1].formula.partition("ROW(")[2])
        line += 1


def _status_of(sheet: Sheet, entries: dict[Position, Entry]) -> Position | None:
    """Its formula, or else what was pasted or typed in its place, under the title."""
    if found := [position for position, cell in sheet.cells.items() if is_status(cell)]:
        return min(found)
    taken = {line for line, _ in entries}
    under = ((line + 1, at) for (line, at), entry in entries.items() if entry.line == TITLE_LINE)
    return next((each for each in under if each[0] not in taken), None)


def _recorded(book: Book) -> Iterator[Found]:
    sheets = {each.name.casefold(): each for each in book.sheets}
    if not (record := ledger_of(book)):
        return
    for slot in sorted(at for line, at in record.cells if line == ledger.OWNER_LINE and at % 2):
        followed = list(_followed(record, slot))
        homes = Counter(place[0] for _, place in followed if place and place[0] in sheets)
        if not homes:  # its sheet was deleted
            continue
        home = homes.most_common(1)[0][0]
        entries = _entries_on(sheets[home], followed)
        title, _, source = record[ledger.OWNER_LINE, slot].text.partition(" ")
        budget = first_sheet_in(record[ledger.OWNER_LINE, slot + 1].formula)
        recorded = [entry for entry, _ in followed]
        status = _status_of(sheets[home], entries)
        yield Found(sheets[home], budget, title, status, source, slot, entries, recorded)


def title_position(sheet: Sheet) -> Position | None:
    """Of a title of ours that has a status under it."""
    for line in range(1, _TITLE_LINES):
        for column in range(1, _TITLE_COLUMNS):
            under = sheet[line + 1, column]
            is_old_status = bool(under.formula) and (
                under.value in (FRESH, STALE, None) or under.is_error
            )
            if (is_old_status or is_status(under)) and sheet[line, column].text.startswith(TITLES):
                return line, column
    return None


def side_sheets(book: Book) -> list[Found]:
    """Those in the ledger come first. The rest are copies, or date from before the ledger."""
    found = list(_recorded(book))
    known = {each.sheet.name for each in found}
    for sheet in (each for each in book.sheets if each.name not in known):
        if title := title_position(sheet):
            status = title[0] + 1, title[1]
            budget = first_sheet_in(sheet[status].formula)
            found.append(Found(sheet, budget, digest(sheet[title].text), status))
    return found


def _first_label(items: dict[str, Item]) -> float | str | None:
    first = next(iter(items.values()), None)
    return first.value if first and not first.is_figure else None


def _lines_by_label(table: SideTable, sheet: Sheet, status: int) -> dict[LineKey, int]:
    """A label is looked for in the section that was entered last. Other lines follow suit."""
    waiting: dict[tuple[str, str], list[LineKey]] = {}
    for key, items in table.lines.items():
        if key != TITLE_LINE and (label := _first_label(items)) is not None:
            waiting.setdefault((key.section, value_mark(label)), []).append(key)
    sections = Counter(label for _, label in waiting)
    only_in = {label: section for section, label in waiting if sections[label] == 1}
    lines, section = {TITLE_LINE: status - 1, STATUS_LINE: status}, ""
    for line, cells in sheet.lines().items():
        first = cells[min(cells)]
        label = value_mark(first.value if (held := figure_in(first)) is None else held)
        section = only_in.get(label, section)
        if line > status and (keys := waiting.get((section, label))):
            lines[keys.pop(0)] = line
    taken, above = set(lines.values()), None
    for key, items in table.lines.items():
        if key not in lines and _first_label(items) is None and above and above + 1 not in taken:
            lines[key] = above + 1
        above = lines.get(key)
    return lines


def _columns_by_heading(
    table: SideTable, sheet: Sheet, lines: dict[LineKey, int]
) -> dict[str, int]:
    """From the left, as far as the headings are those wanted."""
    headed = (key for key, items in table.lines.items() if table.columns.keys() <= items.keys())
    columns: dict[str, int] = {}
    if (header := next((key for key in headed if key in lines), None)) is None:
        return columns
    above = [key for key in lines if key.section == header.section and lines[key] <= lines[header]]
    for column, key in enumerate(table.columns, 1):
        labels = [(lines[each], table.lines[each].get(key)) for each in above]
        if any(item and sheet[line, column].value != item.value for line, item in labels):
            break
        columns[key] = column
    return columns


def recognised(table: SideTable, found: Found) -> dict[Position, Entry] | None:
    """The entries of a sheet that the ledger does not know, by its labels. None if in doubt."""
    assert found.status
    sheet, (status, margin) = found.sheet, found.status
    lines = _lines_by_label(table, sheet, status)
    columns = _columns_by_heading(table, sheet, lines) | {MARGIN: margin}
    keys = {line: key for key, line in lines.items()}
    column_keys = {column: key for key, column in columns.items() if key != MARGIN}
    entries = {}
    for key, line in lines.items():
        if key != STATUS_LINE:
            entries[line, margin] = Entry(key, MARGIN, ledger.EMPTY, value_mark(None))
        for column in columns.keys() & table.lines[key].keys():
            item, cell = table.lines[key][column], sheet[line, columns[column]]
            # The points of a curve were plain numbers.
            is_point = table.curve and not table.sweep and isinstance(cell.value, float)
            if not cell.formula and (is_point if item.is_figure else cell.value == item.value):
                kind = ledger.FIGURE if item.is_figure else ledger.LABEL
                entries[line, columns[column]] = Entry(key, column, kind, value_mark(cell.value))
    for (line, at), cell in sheet.cells.items():
        held = figure_in(cell)
        if at not in column_keys and (held is not None or cell.text == PERCENT):
            return None
        if held is None:
            continue
        key = keys.get(line) or line_key("unknown", str(line))
        entries[line, at] = Entry(key, column_keys[at], ledger.FIGURE, value_mark(held))
        if line not in keys and not sheet[line, 1].formula:
            label = value_mark(sheet[line, 1].value)
            entries[line, 1] = Entry(key, column_keys[1], ledger.LABEL, label)
    return entries
