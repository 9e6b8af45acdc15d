"""The grids of a file under review: its sheets, its text, or the tables of a Word document."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from linkcalc.sheets.books import read_book
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.grid import Cell, Sheet
from linkcalc.sheets.package import Package, parse_xml

_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
# Older ITU documents type these in the Symbol font.
_SYMBOLS = {
    "F02D": "-",
    "F0B4": "×",
    "F0D7": "·",
    "F0B0": "°",
    "F06C": "λ",
    "F06D": "µ",
    "F02B": "+",
}


def _run_text(run: Any) -> str:
    text = ""
    for part in run:
        kind = str(part.tag).rpartition("}")[2]
        if kind == "sym":
            text += _SYMBOLS.get(part.get(_WORD + "char", "").upper(), "?")
        else:
            text += (
                (part.text or "")
                if kind == "t"
                else {"noBreakHyphen": "-", "br": " ", "tab": " "}.get(kind, "")
            )
    text = text.translate({int(code, 16): sign for code, sign in _SYMBOLS.items()})
    raised = run.find(f"{_WORD}rPr/{_WORD}vertAlign[@{_WORD}val='superscript']") is not None
    return f"<sup>{text}</sup>" if raised else text


def _word_table(table: Any, name: str) -> Sheet:
    sheet = Sheet(name, {})
    for line, row in enumerate(table.iterfind(_WORD + "tr"), 1):
        column = 1
        for box in row.iterfind(_WORD + "tc"):
            paragraphs = (
                "".join(map(_run_text, each.iter("{*}r"))) for each in box.iterfind(_WORD + "p")
            )
            sheet.cells[line, column] = Cell(" ".join(paragraphs).replace("</sup><sup>", ""))
            span = box.find(f"{_WORD}tcPr/{_WORD}gridSpan")
            width = (
                1
                if span is None or not span.get(_WORD + "val", "").isdecimal()
                else int(span.get(_WORD + "val"))
            )
            if width > 1:
                sheet.merged.append((line, column, line, column + width - 1))
            column += width
    return sheet


def read_grids(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    if path.suffix.casefold() not in (".docx", ".docm", ".doc"):
        return read_book(path, data).sheets
    package = Package(data)
    body = parse_xml(package.read(dict(package.related("").values()).get("officeDocument", "")))
    return [_word_table(each, f"table {at}") for at, each in enumerate(body.iter(_WORD + "tbl"), 1)]
