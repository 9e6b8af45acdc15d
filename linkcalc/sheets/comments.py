"""Add notes to the cells of an .xlsx file, and leave all else as it is."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping

from linkcalc.sheets.grid import Position, address
from linkcalc.sheets.package import relationships_part
from linkcalc.sheets.parts import RELATIONSHIPS, Parts, child, child_in_order
from linkcalc.sheets.rules import SHEET_ORDER
from linkcalc.sheets.xlsx import XlsxFile

_NO_COMMENTS = (
    b'<comments xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    b"<authors/><commentList/></comments>"
)
_NO_SHAPES = (
    '<xml xmlns:v="urn:schemas-microsoft-com:vml" '
    'xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"><o:shapelayout v:ext="edit">'
    '<o:idmap v:ext="edit" data="{block}"/></o:shapelayout>'
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" '
    'o:connecttype="rect"/></v:shapetype></xml>'
)
# Excel draws a note only if it also has one of these.
_SHAPE = (
    '<v:shape id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" '
    'style="position:absolute;width:260pt;height:110pt;visibility:hidden">'
    '<v:fill color2="#ffffe1"/><v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/>'
    "<x:SizeWithCells/><x:AutoFill>False</x:AutoFill><x:Row>{line}</x:Row>"
    "<x:Column>{column}</x:Column></x:ClientData></v:shape>"
)


def _new_shapes(parts: Parts, sheet_part: str) -> str:
    number = next(at for at in itertools.count(1) if f"xl/drawings/vmlDrawing{at}.vml" not in parts)
    part = f"xl/drawings/vmlDrawing{number}.vml"
    parts.replaced[part] = _NO_SHAPES.format(block=500 + number).encode()
    types = parts.xml("[Content_Types].xml")
    if not any(each.get("Extension") == "vml" for each in types):
        child(
            types,
            "Default",
            0,
            Extension="vml",
            ContentType="application/vnd.openxmlformats-officedocument.vmlDrawing",
        )
        parts.put("[Content_Types].xml", types)
    root = parts.xml(sheet_part)
    child_in_order(root, "legacyDrawing", SHEET_ORDER).set(
        f"{{{RELATIONSHIPS}}}id", parts.link(sheet_part, "vmlDrawing", part)
    )
    parts.put(sheet_part, root)
    return part


def _annotate(parts: Parts, sheet_part: str, notes: Mapping[Position, str]) -> None:
    links = parts.package.related(sheet_part) if relationships_part(sheet_part) in parts else {}
    if not (part := dict(links.values()).get("comments")):
        part = parts.add("xl/comments{}.xml", _NO_COMMENTS, "spreadsheetml.comments")
        parts.link(sheet_part, "comments", part)
    legacy = parts.xml(sheet_part).find("{*}legacyDrawing")
    drawing = (
        _new_shapes(parts, sheet_part)
        if legacy is None
        else links[legacy.get(f"{{{RELATIONSHIPS}}}id")][1]
    )
    root, shapes = parts.xml(part), parts.read(drawing)
    authors, listed = root.find("{*}authors"), root.find("{*}commentList")
    child(authors, "author").text = "linkcalc"
    block = re.search(rb'<o:idmap[^>]*data="(\d+)', shapes)
    last = max(
        map(int, re.findall(rb"_x0000_s(\d+)", shapes)),
        default=1024 * int(block[1] if block else 1),
    )
    for number, ((line, column), text) in enumerate(notes.items(), last + 1):
        body = listed.find(f"{{*}}comment[@ref='{address((line, column))}']/{{*}}text")
        if body is None:
            body = child(
                child(
                    listed, "comment", ref=address((line, column)), authorId=str(len(authors) - 1)
                ),
                "text",
            )
            shape = _SHAPE.format(number=number, line=line - 1, column=column - 1).encode()
            shapes = shapes.replace(b"</xml>", shape + b"</xml>")
        words = child(child(body, "r"), "t")
        printable = "".join(each for each in text if each.isprintable() or each == "\n")
        words.text = "\n" + printable if len(body) > 1 else printable
        words.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    parts.put(part, root)
    parts.replaced[drawing] = shapes


def with_notes(file: XlsxFile, notes: Mapping[str, Mapping[Position, str]]) -> bytes:
    """`notes` are by sheet. A cell's own note is kept, and ours follows it."""
    parts = Parts(file.package)
    for sheet, own in notes.items():
        _annotate(parts, file.sheet_parts[sheet], own)
    return file.package.with_parts(parts.replaced)
