"""Read numbers as they are typed or pasted, and never guess between two readings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from linkcalc.errors import LinkcalcError, quoted

_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2014\u2010\u2011\u2012", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u200a\u202f\u2002\u2003\u3000\t\r\n", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", "")
    | dict.fromkeys("×·⋅∙•", "*")
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | {"\u03bc": "µ", "\u212a": "K", "÷": "/"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?:"
    r"10\^\(?(?P<decade>[-+]?\d{1,3})\)?"
    r"|(?P<digits>(?:\d|[.,]\d)(?:[.,]?\d|[ '’](?=\d{3}(?!\d))\d|(?<=[.,]\d{3}) \d)*\.?)"
    r"(?:[eE](?P<exponent>[-+]?\d{1,3})| ?[*x] ?10(?:\^\(?|(?=-))(?P<tens>[-+]?\d{1,3})\)?)?"
    r")(?P<rest>(?![\d.,]).*)",
    re.ASCII | re.DOTALL,
)


def plain_signs(text: str) -> str:
    """Typographic minus signs, spaces, products and superscripts as keyboard ones."""
    text = text.translate(_SIGNS)
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)


@dataclass(frozen=True)
class TypedNumber:
    value: float
    resolution: float  # one unit of the last digit shown
    unit: str


def _marks_possible(digits: str) -> list[str]:
    """The decimal marks under which these digits are a well-formed number."""
    digits = re.sub("[ '’]", "", digits)
    return [
        mark
        for mark, group in ((".", ","), (",", "."))
        if re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?", digits)
    ]


def decimal_mark_of(texts: Iterable[str]) -> str | None:
    """The mark that a file's unambiguous numbers use: '.', ',', 'both', or None if none shows."""
    seen = set()
    for text in texts:
        match = _NUMBER.fullmatch(plain_signs(text).strip())
        if match and match["digits"] and len(marks := _marks_possible(match["digits"])) == 1:
            seen.add(marks[0])
    return "both" if len(seen) > 1 else next(iter(seen), None)


def _with_decimal_point(digits: str, mark: str | None, typed: str) -> str:
    possible = _marks_possible(digits)
    digits = re.sub("[ '’]", "", digits)
    if not possible or (digits.count(".") > 1 and "," not in digits):
        raise LinkcalcError(
            f"{quoted(typed)} is not a number: its separators may have been garbled by a change "
            "of locale. Type it again with one decimal mark."
        )
    if len(possible) == 1:
        mark = possible[0]
    elif digits.isdigit() or ("." in digits and mark in (None, ".")):
        mark = "."
    elif "." in digits or mark not in possible:
        # A point among decimal commas is as likely a slip as a thousands separator.
        whole, fraction = re.split("[.,]", digits)
        raise LinkcalcError(
            f"{quoted(typed)} is ambiguous: it could be {whole}{fraction} or {whole}.{fraction}. "
            f"Type {whole}{fraction}, or add a zero to show the decimals ({digits}0)."
        )
    return digits.replace("," if mark == "." else ".", "").replace(",", ".")


def split_number(typed: str, mark: str | None = None) -> TypedNumber | None:
    """A number and whatever follows it, or None if the text does not start with one."""
    match = _NUMBER.fullmatch(plain_signs(typed).strip())
    if not match:
        return None
    digits = _with_decimal_point(match["digits"] or "1", mark, typed)
    exponent = int(match["exponent"] or match["tens"] or match["decade"] or 0)
    value = float(f"{match['sign']}{digits}e{exponent}")
    if not math.isfinite(value):
        raise LinkcalcError(f"{quoted(typed)} is too large a number.")
    decimals = len(digits.partition(".")[2])
    return TypedNumber(value, float(f"1e{exponent - decimals}"), match["rest"].strip())
