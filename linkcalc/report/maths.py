"""Typeset mathematics as a small tree, and that tree as LaTeX, MathML and Word's OMML."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from linkcalc.report.typography import runs

GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_COMMANDS = {
    "−": "-", "×": r"\times ", "·": r"\cdot ", "≤": r"\le ", "≥": r"\ge ", "≠": r"\ne ",
    "⇔": r"\Leftrightarrow ",
    **{letter: f"\\{name} " for letter, name in GREEK.items()},
    "ε": r"\varepsilon ", "φ": r"\varphi ",
}  # fmt: skip


@dataclass(frozen=True)
class Piece:
    """A 'name', 'number', 'sign' or 'word' has text; the others have parts.

    Those are 'fraction', 'sub', 'sup', 'root', and 'brackets', whose text is its two brackets.
    """

    kind: str
    text: str = ""
    parts: tuple[Formula, ...] = ()

    @property
    def width(self) -> float:
        """Roughly, in letters."""
        widths = [sum(each.width for each in part) for part in self.parts]
        if self.kind in ("sub", "sup"):
            return widths[0] + 0.7 * widths[1]
        return max(widths, default=0) + len(self.text) + (1.2 if self.kind == "sign" else 0.0)

    @property
    def is_tall(self) -> bool:
        return self.kind == "fraction" or any(e.is_tall for part in self.parts[:1] for e in part)


Formula = tuple[Piece, ...]


def word(text: str) -> Formula:
    """Upright text, with any raised or lowered characters as real scripts."""
    pieces: list[Piece] = []
    for run in runs(text):
        piece = Piece("word", run.text)
        if run.script and pieces:
            piece = Piece(run.script, parts=((pieces.pop(),), (piece,)))
        pieces.append(piece)
    return tuple(pieces)


def latex(formula: Formula, escape: Callable[[str], str]) -> str:
    """`escape` makes any text safe inside \\text."""

    def one(piece: Piece) -> str:
        parts, text = [latex(each, escape) for each in piece.parts], piece.text
        if piece.kind in ("name", "sign") and text in _COMMANDS:
            return _COMMANDS[text]
        match piece.kind:
            case "name" if re.fullmatch("[A-Za-z]", text):
                return text
            case "name":
                return rf"\textit{{{escape(text)}}}"
            case "number":
                return text.replace(",", "{,}")
            case "sign":
                return {"<": r"\lt ", ">": r"\gt "}.get(text, text)
            case "word":
                return rf"\text{{{escape(text)}}}"
            case "fraction":
                return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
            case "root":
                return rf"\sqrt{{{parts[0]}}}"
            case "brackets":
                return rf"\left{text[0]}{parts[0]}\right{text[1]}"
        return f"{{{parts[0]}}}{'^' if piece.kind == 'sup' else '_'}{{{parts[1]}}}"

    return "".join(map(one, formula))


def mathml(formula: Formula) -> str:
    def one(piece: Piece) -> str:
        inner = "".join(f"<mrow>{mathml(each)}</mrow>" for each in piece.parts)
        text = html.escape(piece.text).replace(" ", "\u00a0")
        if piece.kind == "brackets":
            return f"<mrow><mo>{text[0]}</mo>{inner}<mo>{text[1]}</mo></mrow>"
        if piece.kind == "name" and len(piece.text) > 1:
            return f'<mi style="font-style:italic">{text}</mi>'
        if piece.kind == "sign" and text in "()":
            return f'<mo stretchy="false">{text}</mo>'
        tag = {
            "name": "mi", "number": "mn", "sign": "mo", "word": "mtext",
            "fraction": "mfrac", "root": "msqrt", "sub": "msub", "sup": "msup",
        }[piece.kind]  # fmt: skip
        return f"<{tag}>{text}{inner}</{tag}>"

    return "".join(map(one, formula))


def omml(formula: Formula) -> str:
    def run(text: str, look: str = "", font: str = "Cambria Math", italic: bool = False) -> str:
        face = f'<w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}"/>{"<w:i/>" * italic}</w:rPr>'
        return f'<m:r>{look}{face}<m:t xml:space="preserve">{html.escape(text)}</m:t></m:r>'

    def one(piece: Piece) -> str:
        parts, text = [omml(each) for each in piece.parts], piece.text
        match piece.kind:
            case "fraction":
                return f"<m:f><m:num>{parts[0]}</m:num><m:den>{parts[1]}</m:den></m:f>"
            case "root":
                hidden = '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>'
                return f"<m:rad>{hidden}<m:e>{parts[0]}</m:e></m:rad>"
            case "brackets":
                ends = f'<m:dPr><m:begChr m:val="{text[0]}"/><m:endChr m:val="{text[1]}"/></m:dPr>'
                return f"<m:d>{ends}<m:e>{parts[0]}</m:e></m:d>"
            case "sub" | "sup":
                tag, script = f"m:s{piece.kind.title()}", f"m:{piece.kind}"
                return f"<{tag}><m:e>{parts[0]}</m:e><{script}>{parts[1]}</{script}></{tag}>"
        is_long_name = piece.kind == "name" and len(text) > 1
        if piece.kind == "word" or is_long_name or "," in text or text in "()/":
            return run(
                text.replace('"', "”"), "<m:rPr><m:nor/></m:rPr>", "Times New Roman", is_long_name
            )
        return run(text)

    return "".join(map(one, formula))
