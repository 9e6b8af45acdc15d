"""The grids of a file under review: its sheets, its text, or the tables of a Word document."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from linkcalc.sheets.books import Book
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.encodings import decode
from linkcalc.sheets.grid import Cell, Sheet
from linkcalc.sheets.package import Package, parse_xml
from linkcalc.sheets.reading import read_book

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


def _spaced_out(sheet: Sheet, text: str) -> Sheet:
    """A LaTeX table, or columns lined up with spaces, where the text is no CSV."""
    lines = text.splitlines()
    if "\\begin{tabular" in text or sum("&" in e and "\\\\" in e for e in lines) > 1:
        bare = (
            re.sub(
                r"(?<!\\)%.*|\\(?:[hc]line|\w+rule|(?:begin|end|label)\b.*)(?:\{[\d-]+\})?|\\\\(?:\[.*?\])?",
                "",
                e,
            )
            for e in lines
        )
        spanned = (
            re.sub(
                r"\\multicolumn\{(\d+)\}\{[^}]*\}(\{[^&]*)",
                lambda m: m[2] + "&" * (min(int(m[1]), 50) - 1),
                e,
            )
            for e in bare
        )
        records = [[_from_latex(part) for part in re.split(r"(?<!\\)&", e)] for e in spanned]
    else:
        records = [re.split(r"\s{2,}", each.strip()) for each in lines]
        split = sum(
            column > 1 and bool(re.search(r"\d", c.text)) for (_, column), c in sheet.cells.items()
        )
        aligned = sum(len(each) > 1 for each in records)
        if aligned <= split and (
            sheet.separator != ","
            or aligned < 0.8 * len([e for e in lines if e.strip()])
            or ", " in text
        ):
            return sheet
    cells = {
        (line, at): Cell(each)
        for line, record in enumerate(records, 1)
        for at, each in enumerate(record, 1)
        if each.strip()
    }
    return Sheet(sheet.name, cells, separator=" ", notes=sheet.notes)


def _from_latex(text: str) -> str:
    text = re.sub(r"\\(?:textbf|textit|emph|mathbf|si|SI|num)\b|\\[,;!]", " ", text)
    return (
        text.replace("\\%", "%")
        .replace("^\\circ", "°")
        .replace("^{\\circ}", "°")
        .replace("--", "-")
    )


def read_grids(path: Path) -> Book:
    data = read_bytes(path)
    if path.suffix.casefold() not in (".docx", ".docm", ".doc"):
        book = read_book(path, data, ods_formulas=True)
        is_text = bool(book.sheets and book.sheets[0].separator)
        return Book([_spaced_out(book.sheets[0], decode(data)[0])]) if is_text else book
    package = Package(data)
    body = parse_xml(package.read(dict(package.related("").values()).get("officeDocument", "")))
    return Book([_word_table(e, f"table {at}") for at, e in enumerate(body.iter(_WORD + "tbl"), 1)])
