"""Insert and delete lines or columns of a closed workbook, with all that Excel would move along."""

from __future__ import annotations

import re
from typing import Any

from linkcalc.sheets.edits import LineShift
from linkcalc.sheets.grid import LAST_LINE, address
from linkcalc.sheets.parts import Parts
from linkcalc.sheets.references import with_lines_moved
from linkcalc.sheets.xlsx import XlsxFile, positioned_cells

_FORMULAS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2", "{*}definedName")
_LINE_ANCHOR = re.compile(rb"(<(?:\w+:)?[Rr]ow>)(\d+)")
_COLUMN_ANCHOR = re.compile(rb"(<(?:\w+:)?(?:col|Column)>)(\d+)")
_ATTACHED = ("comments", "threadedComment", "table")  # parts that name their sheet's cells


class _Shifter:
    def __init__(self, file: XlsxFile, parts: Parts, sheet: str, shift: LineShift) -> None:
        self.file, self.parts, self.sheet, self.shift = file, parts, sheet, shift

    def _moved(self, text: str, home: str) -> str:
        return with_lines_moved(text, home, self.sheet, self.shift)

    def move_formulas(self, root: Any, home: str) -> bool:
        """Whether any has changed."""
        changed = False
        for element in (each for each in root.iter(*_FORMULAS) if each.text):
            text = self._moved(element.text, home)
            changed, element.text = changed or text != element.text, text
        for link in root.iterfind(".//{*}hyperlink[@location]"):
            text = self._moved(link.get("location"), home)
            changed |= text != link.get("location")
            link.set("location", text)
        return changed

    def unshare(self, root: Any, home: str) -> None:
        """Cells that share a formula may no longer be alike."""
        sheet = next(each for each in self.file.sheets if each.name == home)
        shared = [
            (formula, sheet[line, column].formula)
            for _, line, cells in positioned_cells(root)
            for column, cell in cells
            if (formula := cell.find("{*}f[@t='shared']")) is not None
        ]
        affected = {
            formula.get("si")
            for formula, text in shared
            if home == self.sheet or self._moved(text, home) != text
        }
        for formula, text in shared:
            if formula.get("si") in affected:
                formula.attrib.clear()
                formula.text = text

    def _areas(self, text: str) -> str:
        areas = (self._moved(each, self.sheet) for each in text.split())
        return " ".join(each for each in areas if "#REF!" not in each)

    def move_areas(self, root: Any) -> None:
        """Merged cells, rules, links, comments and the like go with their lines."""
        for element in list(root.iter("{*}*")):
            if element.tag.endswith("}sqref"):
                element.text = self._areas(element.text or "") or element.text
            for key in (each for each in ("ref", "sqref") if element.get(each)):
                if areas := self._areas(element.get(key)):
                    element.set(key, areas)
                elif not element.tag.endswith(("}selection", "}dimension", "}table")):
                    _remove(element)

    def move_columns(self, root: Any) -> None:
        """As in Excel, a new column looks like the one on its left."""
        shift = self.shift
        for row, line, cells in list(positioned_cells(root)):
            row.attrib.pop("spans", None)
            for column, cell in cells:
                moved = shift.moved(column)
                cell.set("r", address((line, moved)))
                first_new = moved + (column not in shift.deleted)
                for at in reversed(
                    range(shift.inserted.get(column + 1, 0) if cell.get("s") else 0)
                ):
                    cell.addnext(
                        row.makeelement(
                            cell.tag, r=address((line, first_new + at)), s=cell.get("s")
                        )
                    )
                if column in shift.deleted or moved == shift.last:
                    row.remove(cell)
        for widths in root.findall("{*}cols/{*}col"):
            first, last = shift.moved(int(widths.get("min"))), int(widths.get("max"))
            last = shift.last if last >= shift.last else shift.moved(last + 1) - 1
            widths.attrib.update({"min": str(first), "max": str(last)})
            if last < first:
                _remove(widths)

    def move_lines(self, root: Any) -> None:
        for row, line, cells in list(positioned_cells(root)):
            moved = self.shift.moved(line)
            if line in self.shift.deleted or moved == LAST_LINE:
                row.getparent().remove(row)
            row.set("r", str(moved))
            for column, cell in cells:
                cell.set("r", address((moved, column)))

    def _moved_anchor(self, found: re.Match[bytes]) -> bytes:
        """Its lines count from 0."""
        return b"%b%d" % (found[1], self.shift.moved(int(found[2]) + 1) - 1)

    def move_attachments(self) -> None:
        for kind, target in self.file.attached(self.sheet):
            if kind in _ATTACHED:
                self.move_areas(root := self.parts.xml(target))
                self.parts.put(target, root)
            elif kind in ("drawing", "vmlDrawing"):  # as text, since VML is not always XML
                data = self.parts.read(target)
                anchor = _COLUMN_ANCHOR if self.shift.of_columns else _LINE_ANCHOR
                self.parts.replaced[target] = anchor.sub(self._moved_anchor, data)


def _remove(element: Any) -> None:
    """Excel refuses a list of merged cells, rules or links that is empty or miscounted."""
    parent = element.getparent()
    parent.remove(element)
    if parent.get("count"):
        parent.set("count", str(len(parent)))
    if not len(parent) and parent.tag.endswith(
        ("}mergeCells", "}dataValidations", "}hyperlinks", "}cols")
    ):
        parent.getparent().remove(parent)


def shifted(file: XlsxFile, sheet: str, shift: LineShift) -> bytes:
    parts = Parts(file.package)
    shifter = _Shifter(file, parts, sheet, shift)
    for name, part in file.sheet_parts.items():
        root = parts.xml(part)
        shifter.unshare(root, name)
        changed = shifter.move_formulas(root, name)
        if name == sheet:
            shifter.move_areas(root)
            (shifter.move_columns if shift.of_columns else shifter.move_lines)(root)
            shifter.move_attachments()
        if changed or name == sheet:
            parts.put(part, root)
    for part in (file.main_part, *file.chart_parts()):
        if shifter.move_formulas(root := parts.xml(part), ""):
            parts.put(part, root)
    if chain := file.shared_parts.get("calcChain"):
        parts.drop(chain, file.main_part, "calcChain")
    return file.package.with_parts(parts.replaced)
