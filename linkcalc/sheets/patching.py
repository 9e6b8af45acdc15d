"""Apply cell changes to the XML of a workbook, leaving every other part byte for byte."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Sequence
from typing import Any

from linkcalc.sheets.edits import Change, Content
from linkcalc.sheets.grid import Position, address, area_of, letters
from linkcalc.sheets.package import parse_xml, relationships_part, split_idle_rows, xml_bytes
from linkcalc.sheets.stylesheet import Styles, child
from linkcalc.sheets.xlsx import XlsxFile, positioned_cells

_AFTER_CALCULATION = (
    "oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes",
    "webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst",
)  # fmt: skip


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
                element.set("r", address((line, column)))
                self.cells[line, column] = element
        self._lines = sorted(self._rows)

    def cell(self, position: Position) -> Any:
        line, column = position
        if line not in self._rows:
            at = bisect(self._lines, line)
            self._rows[line] = child(self.root.find("{*}sheetData"), "row", at, r=str(line))
            self._lines.insert(at, line)
            self._columns[line] = []
        if position not in self.cells:
            at = bisect(self._columns[line], column)
            self.cells[position] = child(self._rows[line], "c", at, r=address(position))
            self._columns[line].insert(at, column)
            self._rows[line].attrib.pop("spans", None)
        return self.cells[position]

    def unshare(self, changes: Sequence[Change], formulas: dict[Position, str]) -> None:
        """Cells that borrow a formula from one about to be rewritten get their own copy."""
        shared = {
            p: f
            for p, c in self.cells.items()
            if (f := c.find("{*}f")) is not None and f.get("t") == "shared"
        }
        doomed = {
            shared[c.position].get("si")
            for c in changes
            if c.rewrites and c.position in shared and shared[c.position].text
        }
        for position, formula in shared.items():
            if formula.get("si") in doomed:
                formula.attrib.clear()
                formula.text = formulas[position]

    def widen(self, column: int) -> None:
        """Make room for a new status column, unless the user has sized it."""
        columns = self.root.find("{*}cols")
        if columns is None:
            columns = child(self.root, "cols", self.root.index(self.root.find("{*}sheetData")))
        if all(int(each.get("max")) < column for each in columns):
            child(columns, "col", min=str(column), max=str(column), width="18", customWidth="1")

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
        cell.set("t", "str")
        child(cell, "v", at).text = _escaped(content.value)
    elif content.value is not None:
        cell.set("t", "inlineStr")
        text = child(child(cell, "is", at), "t")
        text.text = _escaped(content.value)
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _recalculating(file: XlsxFile, formulas_changed: bool) -> dict[str, bytes | None]:
    """Have Excel recalculate on opening, and drop its list of formula cells if that is outdated."""
    package, parts = file.package, dict[str, bytes | None]()
    root = parse_xml(package.read(file.main_part))
    settings = root.find("{*}calcPr")
    if settings is None:
        later = [
            at
            for at, each in enumerate(root)
            if str(each.tag).rpartition("}")[2] in _AFTER_CALCULATION
        ]
        settings = child(root, "calcPr", min(later, default=len(root)))
    if settings.get("fullCalcOnLoad") not in ("1", "true"):
        settings.set("fullCalcOnLoad", "1")
        parts[file.main_part] = xml_bytes(root)
    if formulas_changed and (chain := file.shared_parts.get("calcChain")):
        parts[chain] = None
        for part in ("[Content_Types].xml", relationships_part(file.main_part)):
            listing = parse_xml(package.read(part))
            for each in list(listing):
                if "calcChain" in each.get("Type", "") + each.get("ContentType", ""):
                    listing.remove(each)
            parts[part] = xml_bytes(listing)
    return parts


def patched(file: XlsxFile, changes: Sequence[Change]) -> bytes | None:
    """The new file, or None if it would be the same."""
    parts: dict[str, bytes | None] = {}
    style_part = file.shared_parts.get("styles")
    styles = Styles(file.package.read(style_part)) if style_part else None
    for sheet in file.sheets:
        mine = [each for each in changes if each.sheet == sheet.name]
        if not mine:
            continue
        part = file.sheet_parts[sheet.name]
        patch = _SheetPatch(file.package.read(part), max(each.position[0] for each in mine))
        patch.unshare(mine, {position: cell.formula for position, cell in sheet.cells.items()})
        touched = False
        for change in mine:
            is_new = change.position not in patch.cells
            cell = patch.cell(change.position)
            if change.rewrites or change.new_value:
                _write(cell, change.content, change.rewrites)
                touched = True
            if change.look and styles:
                style = styles.restyled(int(cell.get("s", 0)), change.look)
                touched |= style != int(cell.get("s", 0))
                cell.set("s", str(style))
                if is_new and change.widens:
                    patch.widen(change.position[1])
        if touched:
            parts[part] = patch.bytes()
    if not parts:
        return None
    if style_part and styles and styles.changed:
        parts[style_part] = xml_bytes(styles.root)
    parts |= _recalculating(file, any(each.rewrites for each in changes))
    return file.package.with_parts(parts)
