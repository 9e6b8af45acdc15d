"""Add cell formats to an existing workbook, changing none that it already has."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from linkcalc.sheets.edits import Look
from linkcalc.sheets.grid import format_kind
from linkcalc.sheets.package import parse_xml
from linkcalc.sheets.parts import child, child_in_order

_FONT_ORDER = (
    "b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz", "color",
    "name", "family", "charset", "scheme",
)  # fmt: skip
_LISTINGS = ("dxfs", "tableStyles", "colors", "extLst")
_PLAIN_FORMAT_IDS = {"1", "2", "3", "4", "11"}


def _essence(element: Any) -> object:
    return element.tag, sorted(element.items()), [_essence(each) for each in element]


def _rgb(colour: str) -> str:
    return "FF" + colour[1:]


def _with_look(font: Any, look: Look) -> Any:
    wanted: dict[str, Any] = {
        "b": look.bold and {"val": "1"},
        "strike": look.struck and {"val": "1"},
        "sz": look.size and {"val": str(look.size)},
        "color": look.colour and {"rgb": _rgb(look.colour)},
    }
    for tag, attributes in wanted.items():
        for each in font.findall("{*}" + tag) if attributes is not None else ():
            font.remove(each)
        if attributes:
            child_in_order(font, tag, _FONT_ORDER, **attributes)
    return font


def _align(xf: Any, look: Look) -> None:
    for each in xf.findall("{*}alignment"):
        xf.remove(each)
    alignment = child(xf, "alignment", 0, horizontal=str(look.align), vertical="center")
    if look.indent:
        alignment.set("indent", str(look.indent))
    if look.fit:
        alignment.set("wrapText" if look.fit == "wrap" else "shrinkToFit", "1")
    xf.set("applyAlignment", "1")


class Styles:
    def __init__(self, data: bytes) -> None:
        self.root = parse_xml(data)
        self.changed = False
        self._known: dict[tuple[int, Look], int] = {}

    def restyled(self, style: int, look: Look) -> int:
        """A cell's format with a look laid over it. Its typeface stays."""
        if (style, look) not in self._known:
            formats = self.root.find("{*}cellXfs")
            xf = deepcopy(formats[style if style < len(formats) else 0])
            font = deepcopy(self.root.find("{*}fonts")[int(xf.get("fontId", 0))])
            xf.set("fontId", str(self._index("fonts", _with_look(font, look))))
            xf.set("fillId", str(self._fill(look.fill)))
            if not look.keeps_digits or not self._shows_plainly(xf.get("numFmtId", "0")):
                xf.set("numFmtId", self._format_id(look.number_format))
            xf.attrib.update(dict.fromkeys(("applyFont", "applyFill", "applyNumberFormat"), "1"))
            if look.rule:
                xf.attrib.update({"borderId": str(self._border(look.rule)), "applyBorder": "1"})
            if look.align:
                _align(xf, look)
            self._known[style, look] = self._index("cellXfs", xf)
        return self._known[style, look]

    def differential(self, look: Look) -> int:
        """The format of a highlight."""
        listing = self.root.find("{*}dxfs")
        listing = child_in_order(self.root, "dxfs", _LISTINGS) if listing is None else listing
        dxf = child(listing, "dxf")
        listing.remove(dxf)
        if look.colour:
            _with_look(child(dxf, "font"), look)
        if (code := look.number_format) != "General":
            child(dxf, "numFmt", numFmtId=self._format_id(code), formatCode=code)
        if look.fill:
            child(child(child(dxf, "fill"), "patternFill"), "bgColor", rgb=_rgb(look.fill))
        return self._index("dxfs", dxf)

    def _index(self, listing: str, element: Any) -> int:
        parent, wanted = self.root.find("{*}" + listing), _essence(element)
        for index, each in enumerate(parent):
            if _essence(each) == wanted:
                return index
        parent.append(element)
        parent.set("count", str(len(parent)))
        self.changed = True
        return len(parent) - 1

    def _border(self, colour: str) -> int:
        border = deepcopy(self.root.find("{*}borders")[0])
        border.clear()
        for side in ("left", "right", "top"):
            child(border, side)
        child(child(border, "bottom", style="thin"), "color", rgb=_rgb(colour))
        return self._index("borders", border)

    def _fill(self, colour: str | None) -> int:
        if not colour:
            return 0
        fill = deepcopy(self.root.find("{*}fills")[0])
        fill.clear()
        child(child(fill, "patternFill", patternType="solid"), "fgColor", rgb=_rgb(colour))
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
