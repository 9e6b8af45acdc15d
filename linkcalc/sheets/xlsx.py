"""Read the cells of an .xlsx or .xlsm file: formula, stored value and number format together.

openpyxl gives a formula or its value but not both, and would load every chart and style twice.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from linkcalc.errors import LinkcalcError
from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import DAY_ZERO, Cell, Position, Sheet, address, area_of, column_number
from linkcalc.sheets.package import DAMAGED, Package, parse_xml, relationships_part, split_idle_rows

_BUILT_IN_FORMATS = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00",
    **dict.fromkeys((14, 15, 16, 17, 22), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h:mm:ss"),
}  # fmt: skip


def _unescaped(text: str) -> str:
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)


def _rich_text(element: Any) -> str:
    runs = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return _unescaped("".join(run.text or "" for run in runs))


def positioned_cells(root: Any) -> Iterator[tuple[Any, int, list[tuple[int, Any]]]]:
    """Each row element with its line, and its cell elements with their columns."""
    line, tag = 0, root.tag.removesuffix("worksheet") + "c"
    for row in root.iterfind("{*}sheetData/{*}row"):
        line, column, cells = int(row.get("r") or line + 1), 0, []
        for element in row.iterchildren(tag):
            where = element.get("r")
            column = column_number(where.rstrip("0123456789")) if where else column + 1
            cells.append((column, element))
        yield row, line, cells


class XlsxFile:
    def __init__(self, data: bytes) -> None:
        self.package = package = Package(data)
        self.main_part = dict(package.related("").values()).get("officeDocument", "")
        if not self.main_part.endswith(".xml") or self.main_part.startswith("word"):
            raise LinkcalcError("this is not an .xlsx workbook inside. Save it again as .xlsx.")
        root, links = parse_xml(package.read(self.main_part)), package.related(self.main_part)
        self.shared_parts = dict(links.values())
        self.defined_names = [
            (each.get("name", ""), each.text or "") for each in root.iterfind(".//{*}definedName")
        ]
        self.tabs = [each.get("name") for each in root.iterfind("{*}sheets/{*}sheet")]
        self.defined_names += [
            (f"{tab}!{each.get('name')}", each.text or "")
            for each in root.iterfind(".//{*}definedName[@localSheetId]")
            for at, tab in enumerate(self.tabs)
            if each.get("localSheetId") == str(at)
        ]
        self.is_manual = root.find("{*}calcPr[@calcMode='manual']") is not None
        self.sheet_parts: dict[str, str] = {}
        self._strings = [_rich_text(each) for each in self._children("sharedStrings", "{*}si")]
        try:
            self._formats = self._number_formats()
            for entry in root.iterfind("{*}sheets/{*}sheet"):
                kind, part = links[next(v for k, v in entry.items() if k.endswith("}id"))]
                if kind == "worksheet":
                    self.sheet_parts[entry.get("name")] = part
            self.sheets = [self._sheet(name, part) for name, part in self.sheet_parts.items()]
            if any(e.get("date1904") in ("1", "true") for e in root.iterfind("{*}workbookPr")):
                for sheet in self.sheets:
                    sheet.day_zero = datetime(1904, 1, 1)
        except LinkcalcError:
            raise
        except (ValueError, LookupError, TypeError, StopIteration):
            raise LinkcalcError(DAMAGED) from None

    def book(self) -> Book:
        return Book(list(self.sheets), self.defined_names, list(self.tabs), self.is_manual)

    def attached(self, sheet: str) -> list[tuple[str, str]]:
        """The kind and the name of each part that belongs to a sheet."""
        part = self.sheet_parts[sheet]
        has_links = relationships_part(part) in self.package.names
        links = self.package.related(part).values() if has_links else ()
        return [(kind, target) for kind, target in links if target in self.package.names]

    def chart_parts(self) -> list[str]:
        return [each for each in self.package.names if re.search(r"charts/chart\w*\.xml$", each)]

    def _children(self, kind: str, path: str) -> list[Any]:
        part = self.shared_parts.get(kind)
        if part not in self.package.names:
            return []
        return list(parse_xml(self.package.read(part)).iterfind(path))

    def _number_formats(self) -> list[str]:
        custom = self._children("styles", "{*}numFmts/{*}numFmt")
        codes = _BUILT_IN_FORMATS | {int(e.get("numFmtId")): e.get("formatCode") for e in custom}
        styles = self._children("styles", "{*}cellXfs/{*}xf")
        found = [codes.get(int(each.get("numFmtId", 0)), "") for each in styles] or [""]
        return ["" if code.casefold() == "general" else code for code in found]

    def _sheet(self, name: str, part: str) -> Sheet:
        root = parse_xml(split_idle_rows(self.package.read(part))[0])
        cells: dict[Position, Cell] = {}
        shared: dict[str, tuple[str, Position]] = {}
        spills = []
        for _, line, elements in positioned_cells(root):
            for column, element in elements:
                if len(element):
                    parts = {child.tag.rpartition("}")[2]: child for child in element}
                    formula = _formula(parts["f"], (line, column), shared) if "f" in parts else ""
                    cells[line, column] = self._cell(element, parts, formula)
                    if formula and parts["f"].get("t") in ("array", "dataTable"):
                        spills.append((area_of(parts["f"].get("ref")), formula))
        # The other cells of an array formula look like plain numbers, but are not.
        for (top, left, bottom, right), formula in spills:
            for (line, column), cell in cells.items() if (top, left) != (bottom, right) else ():
                if top <= line <= bottom and left <= column <= right:
                    cells[line, column] = Cell(cell.value, formula, cell.number_format)
        merged = [area_of(each.get("ref")) for each in root.iterfind("{*}mergeCells/{*}mergeCell")]
        links = self.package.related(part) if root.find("{*}tableParts/*") is not None else {}
        tables = [
            area_of(parse_xml(self.package.read(target)).get("ref"))
            for kind, target in links.values()
            if kind == "table"
        ]
        return Sheet(name, cells, merged, tables)

    def _cell(self, element: Any, parts: dict[str, Any], formula: str) -> Cell:
        kind, text = element.get("t", "n"), parts["v"].text if "v" in parts else None
        style = int(element.get("s", 0))
        number_format = self._formats[style] if style < len(self._formats) else ""
        value: float | bool | str | None
        if "is" in parts:
            value = _rich_text(parts["is"])
        elif not text:
            value = "" if kind == "str" and "v" in parts else None
        elif kind == "s":
            value = self._strings[int(text)]
        elif kind == "b":
            value = text.strip() in ("1", "true")
        elif kind == "d":
            moment = datetime.fromisoformat(text if "-" in text else f"{DAY_ZERO.date()}T{text}")
            value = (moment.replace(tzinfo=None) - DAY_ZERO).total_seconds() / 86_400
        else:
            value = float(text) if kind == "n" else _unescaped(text)
        return Cell(value, formula, number_format)


def _formula(element: Any, position: Position, shared: dict[str, tuple[str, Position]]) -> str:
    text: str = element.text or ""
    if element.get("t") == "dataTable":
        return "INDIRECT(data table)"
    if element.get("t") != "shared":
        return text.removeprefix("=")
    if text:
        shared[element.get("si")] = text, position
        return text
    from openpyxl.formula.translate import Translator

    master, origin = shared[element.get("si")]
    try:
        return str(Translator("=" + master, address(origin)).translate_formula(address(position)))[
            1:
        ]
    except Exception:  # its tokenizer refuses some valid formulas; then assume any dependency
        return f"INDIRECT({master})"
