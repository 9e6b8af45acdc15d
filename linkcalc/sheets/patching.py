"""Apply cell changes to the XML of a workbook, leaving every other part byte for byte."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from typing import Any

from linkcalc.sheets.charts import complete_charts
from linkcalc.sheets.edits import Change, Content, SheetEdits
from linkcalc.sheets.grid import Position, address, area_of, letters, position_of
from linkcalc.sheets.package import parse_xml, split_idle_rows, xml_bytes
from linkcalc.sheets.parts import RELATIONSHIPS, Parts, child, child_in_order
from linkcalc.sheets.rules import replace_highlights, replace_validations
from linkcalc.sheets.stylesheet import Styles
from linkcalc.sheets.xlsx import XlsxFile, positioned_cells

_BOOK_ORDER = (
    "calcPr", "oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes",
    "webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst",
)  # fmt: skip
_EMPTY_SHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    b'<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><dimension ref="A1"/>'
    b'<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews><sheetData/>'
    b'<pageSetup paperSize="9" fitToHeight="0"/></worksheet>'
)


class _SheetPatch:
    def __init__(self, data: bytes, last_line: int) -> None:
        head, self._idle = split_idle_rows(data)
        self.root = parse_xml(head)
        first_idle = re.match(rb'\s*<[\w:]+[^>]*? r="(\d+)"', self._idle)
        if self._idle and (not first_idle or int(first_idle[1]) <= last_line):
            self.root, self._idle = parse_xml(data), b""
        self._rows: dict[int, Any] = {}
        self._columns: dict[int, list[int]] = {}
        self.cells: dict[Position, Any] = {}
        for row, line, cells in positioned_cells(self.root):
            row.set("r", str(line))
            self._rows[line], self._columns[line] = row, [column for column, _ in cells]
            for column, element in cells:
                if not element.get("r"):
                    element.set("r", address((line, column)))
                self.cells[line, column] = element
        self._lines = sorted(self._rows)

    def cell(self, position: Position) -> Any:
        line, column = position
        if line not in self._rows:
            at = bisect(self._lines, line)
            index = at if at < len(self._lines) else None
            self._rows[line] = child(self.root.find("{*}sheetData"), "row", index, r=str(line))
            self._lines.insert(at, line)
            self._columns[line] = []
        if position not in self.cells:
            at = bisect(self._columns[line], column)
            index = at if at < len(self._columns[line]) else None
            self.cells[position] = child(self._rows[line], "c", index, r=address(position))
            self._columns[line].insert(at, column)
            self._rows[line].attrib.pop("spans", None)
        return self.cells[position]

    def unshare(self, changes: Sequence[Change], formulas: dict[Position, str]) -> None:
        """Cells that borrow a formula from one about to be rewritten get their own copy."""
        sharing = (each for each in self.root.iter("{*}f") if each.get("t") == "shared")
        shared = {position_of(each.getparent().get("r")): each for each in sharing}
        doomed = {
            shared[c.position].get("si")
            for c in changes
            if c.rewrites and c.position in shared and shared[c.position].text
        }
        for position, formula in shared.items():
            if formula.get("si") in doomed:
                formula.attrib.clear()
                formula.text = formulas[position]

    def widen(self, column: int, width: float) -> None:
        """Unless the user has sized the column."""
        columns = self.root.find("{*}cols")
        if columns is None:
            columns = child(self.root, "cols", self.root.index(self.root.find("{*}sheetData")))
        if all(int(each.get("max")) < column for each in columns):
            at = str(column)
            child(columns, "col", min=at, max=at, width=str(width), customWidth="1")

    def apply(self, changes: Sequence[Change], styles: Styles | None) -> bool:
        """Whether any cell has changed."""
        touched = False
        for change in sorted(changes, key=lambda each: each.position):
            cell = self.cell(change.position)
            if change.rewrites or change.new_value:
                _write(cell, change.content, change.rewrites)
                touched = True
            if change.look and styles:
                style = styles.restyled(int(cell.get("s", 0)), change.look)
                touched |= style != int(cell.get("s", 0))
                cell.set("s", str(style))
        return touched

    def bytes(self) -> bytes:
        size = self.root.find("{*}dimension")
        if size is not None and self.cells:
            _, _, bottom, right = area_of(size.get("ref", "A1"))
            bottom = max(bottom, *(line for line, _ in self.cells))
            size.set("ref", f"A1:{letters(max(right, *(at for _, at in self.cells)))}{bottom}")
        data = xml_bytes(self.root)
        end = data.rfind(b"</", 0, data.rfind(b"sheetData>"))
        return data[:end] + self._idle + data[end:]


def _escaped(text: str) -> str:
    return re.sub("[\0-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)", lambda m: f"_x{ord(m[0]):04X}_", text)


def _write(cell: Any, content: Content, rewrites: bool) -> None:
    is_number = isinstance(content.value, float) and cell.get("t", "n") == "n"
    if is_number and not rewrites and len(cell) and cell[-1].tag.endswith("}v"):
        cell[-1].text = repr(content.value).removesuffix(".0")  # by far the commonest change
        return
    for each in list(cell):
        kind = each.tag.rpartition("}")[2]
        if kind in ("v", "is") or (kind == "f" and rewrites):
            cell.remove(each)
    for attribute in ("t", "vm", "cm")[: 3 if rewrites else 2]:
        cell.attrib.pop(attribute, None)
    if content.formula and rewrites:
        child(cell, "f", 0).text = content.formula
    at = int(cell.find("{*}f") is not None)
    if isinstance(content.value, float):
        child(cell, "v", at).text = repr(content.value).removesuffix(".0")
    elif content.value is not None and content.formula:
        cell.set("t", "e" if content.value == "#N/A" else "str")
        child(cell, "v", at).text = _escaped(content.value)
    elif content.value is not None:
        cell.set("t", "inlineStr")
        text = child(child(cell, "is", at), "t")
        text.text = _escaped(content.value)
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _recalculate_on_opening(parts: Parts, file: XlsxFile, formulas_changed: bool) -> None:
    """Excel's list of formula cells is dropped too, if it is outdated."""
    root = parts.xml(file.main_part)
    settings = root.find("{*}calcPr")
    settings = child_in_order(root, "calcPr", _BOOK_ORDER) if settings is None else settings
    if settings.get("fullCalcOnLoad") not in ("1", "true"):
        settings.set("fullCalcOnLoad", "1")
        parts.put(file.main_part, root)
    if formulas_changed and (chain := file.shared_parts.get("calcChain")):
        parts.drop(chain, file.main_part, "calcChain")


def _add_sheet(parts: Parts, file: XlsxFile, name: str, is_hidden: bool) -> str:
    """At the end, so that no other sheet changes its number."""
    part = parts.add("xl/worksheets/sheet{}.xml", _EMPTY_SHEET, "spreadsheetml.worksheet")
    root = parts.xml(file.main_part)
    listing = root.find("{*}sheets")
    number = 1 + max(int(each.get("sheetId")) for each in listing)
    entry = child(listing, "sheet", name=name, sheetId=str(number))
    entry.set("state", "hidden" if is_hidden else "visible")
    entry.set(f"{{{RELATIONSHIPS}}}id", parts.link(file.main_part, "worksheet", part))
    parts.put(file.main_part, root)
    return part


def patched(
    file: XlsxFile, changes: Sequence[Change], sheet_edits: Mapping[str, SheetEdits]
) -> bytes | None:
    """The new file, or None if it would be the same."""
    parts, style_part = Parts(file.package), file.shared_parts.get("styles")
    styles = Styles(file.package.read(style_part)) if style_part else None
    sheets = {sheet.name: sheet for sheet in file.sheets}
    by_sheet: dict[str, list[Change]] = {name: [] for name in sheet_edits}
    for change in changes:
        by_sheet.setdefault(change.sheet, []).append(change)
    for name, mine in by_sheet.items():
        edits = sheet_edits.get(name, SheetEdits())
        is_new = name not in file.sheet_parts
        if edits.is_hidden and not is_new and not mine:
            continue
        part = _add_sheet(parts, file, name, edits.is_hidden) if is_new else file.sheet_parts[name]
        patch = _SheetPatch(parts.read(part), max((each.position[0] for each in mine), default=0))
        if not is_new:
            patch.unshare(mine, {at: cell.formula for at, cell in sheets[name].cells.items()})
        touched = patch.apply(mine, styles)
        for column, width in sorted(edits.widths.items()):
            patch.widen(column, width)
        touched |= bool(styles and replace_highlights(patch.root, edits, styles))
        touched |= replace_validations(patch.root, edits)
        touched |= bool(
            edits.charts and complete_charts(parts, part, patch.root, name, edits.charts)
        )
        if touched:
            parts.replaced[part] = patch.bytes()
    if not parts.replaced:
        return None
    if style_part and styles and styles.changed:
        parts.put(style_part, styles.root)
    _recalculate_on_opening(parts, file, any(each.rewrites for each in changes))
    return file.package.with_parts(parts.replaced)
