"""Add cell formats to an existing workbook, changing none that it already has."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from lxml import etree

from linkcalc.sheets.edits import Look
from linkcalc.sheets.grid import format_kind
from linkcalc.sheets.package import parse_xml

_AFTER_COLOUR = ("name", "family", "charset", "scheme")
_PLAIN_FORMAT_IDS = {"1", "2", "3", "4", "11"}


def child(parent: Any, tag: str, index: int | None = None, **attributes: str) -> Any:
    """A new element in its parent's namespace."""
    element = etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)
    if index is not None and index < len(parent) - 1:
        parent.insert(index, element)
    return element


def _essence(element: Any) -> object:
    return element.tag, sorted(element.items()), [_essence(each) for each in element]


class Styles:
    def __init__(self, data: bytes) -> None:
        self.root = parse_xml(data)
        self.changed = False
        self._known: dict[tuple[int, Look], int] = {}

    def restyled(self, style: int, look: Look) -> int:
        """A cell's format with our colours. Its borders, typeface and chosen digits stay."""
        if (style, look) not in self._known:
            formats = self.root.find("{*}cellXfs")
            xf = deepcopy(formats[style if style < len(formats) else 0])
            xf.set("fontId", str(self._font(int(xf.get("fontId", 0)), look.colour)))
            xf.set("fillId", str(self._fill(look.fill)))
            if not look.keeps_digits or not self._shows_plainly(xf.get("numFmtId", "0")):
                xf.set("numFmtId", self._format_id(look.number_format))
            xf.attrib.update(dict.fromkeys(("applyFont", "applyFill", "applyNumberFormat"), "1"))
            self._known[style, look] = self._index("cellXfs", xf)
        return self._known[style, look]

    def _index(self, listing: str, element: Any) -> int:
        parent, wanted = self.root.find("{*}" + listing), _essence(element)
        for index, each in enumerate(parent):
            if _essence(each) == wanted:
                return index
        parent.append(element)
        parent.set("count", str(len(parent)))
        self.changed = True
        return len(parent) - 1

    def _font(self, index: int, colour: str) -> int:
        font = deepcopy(self.root.find("{*}fonts")[index])
        for each in font.findall("{*}color"):
            font.remove(each)
        later = [at for at, each in enumerate(font) if etree.QName(each).localname in _AFTER_COLOUR]
        child(font, "color", min(later, default=len(font)), rgb="FF" + colour[1:])
        return self._index("fonts", font)

    def _fill(self, colour: str | None) -> int:
        if not colour:
            return 0
        fill = deepcopy(self.root.find("{*}fills")[0])
        fill.clear()
        child(child(fill, "patternFill", patternType="solid"), "fgColor", rgb="FF" + colour[1:])
        return self._index("fills", fill)

    def _codes(self) -> dict[str, str]:
        return {e.get("numFmtId"): e.get("formatCode") for e in self.root.iterfind("{*}numFmts/*")}

    def _shows_plainly(self, format_id: str) -> bool:
        code = self._codes().get(format_id)
        return not format_kind(code) if code else format_id in _PLAIN_FORMAT_IDS

    def _format_id(self, code: str) -> str:
        codes = self._codes()
        if known := next(
            (key for key, each in ({"0": "General"} | codes).items() if each == code), None
        ):
            return known
        listing = self.root.find("{*}numFmts")
        listing = child(self.root, "numFmts", 0) if listing is None else listing
        taken = [int(each.get("numFmtId")) for each in self.root.iter("{*}numFmt")]
        format_id = str(max([163, *taken]) + 1)
        child(listing, "numFmt", numFmtId=format_id, formatCode=code)
        listing.set("count", str(len(listing)))
        self.changed = True
        return format_id
