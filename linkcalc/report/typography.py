"""Numbers, units and scripts as ITU documents set them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from linkcalc.engine.budget import kind_of
from linkcalc.units.numbers import plain_signs
from linkcalc.units.rounding import as_given
from linkcalc.units.spelling import is_decibel_word, parse_unit, reading_note
from linkcalc.units.unit import Unit, tidy

NO_BREAK = "\u00a0"
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_SCRIPTS = re.compile(
    # Unicode has no subscript b, so Eb/N₀ cannot be typed with one.
    r"([⁰¹²³⁴-⁻ⁿⁱ]+)|([₀-₋ₐ-ₜᵢ-ᵥⱼ]+|(?<=\bE)[bs](?=/N₀))"
)
_WORDS = {
    "deg": "degrees",
    "°": "degrees",
    "day": "days",
    "dBHz": "dB(Hz)",
    "dB/K": "dB(K⁻¹)",
    "dBK": "dB(K)",
}
_BAD_BREAK = re.compile(r"(?<=\d) (?=%|(?:[kMG]?Hz|km|dB\w?|UTC)\b)|(?<=ITU-R) (?=[A-Z]+\.\d)")
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


@dataclass(frozen=True)
class Run:
    text: str
    script: str = ""  # 'sub' or 'sup'


def runs(text: str) -> list[Run]:
    """Text split where Unicode subscripts and superscripts become real ones."""
    parts = _SCRIPTS.split(_UNPRINTABLE.sub(" ", text))
    return [
        Run(unicodedata.normalize("NFKC", part), ("sup", "sub")[at % 3 - 1])
        if at % 3
        else Run(part)
        for at, part in enumerate(parts)
        if part
    ]


def typeset_number(text: str, decimal_comma: bool) -> str:
    """A true minus, thousands spaced, and powers of ten. Words come back as they are."""
    match = re.fullmatch(r"(-?)(\d+)(?:\.(\d+))?(?:e(-?\d+))?", text)
    if not match:
        return text
    sign, whole, fraction, exponent = match.groups()
    number = "−" * len(sign) + f"{int(whole):,}".replace(",", NO_BREAK)
    number += (("," if decimal_comma else ".") + fraction) if fraction else ""
    return number + (f"{NO_BREAK}×{NO_BREAK}10{exponent.translate(_RAISED)}" if exponent else "")


def in_thirds(value: float) -> str:
    """'1/3' or '2/3', as a Recommendation gives a share. Nothing, for any other value."""
    return next((f"{n}/3" for n in (1, 2) if abs(value - n / 3) < 1e-12), "")


def typeset_unit(typed: str, decimal_comma: bool = False) -> str:
    """dBW/m^2/4kHz becomes dB(W/(m² · 4 kHz))."""
    if kind_of(typed) != "number" or not typed.strip():
        return ""
    unit, text = parse_unit(typed), plain_signs(typed).strip(" =:.")
    text = text[1:-1] if text[0] + text[-1] in ("[]", "()") and text.count(text[0]) == 1 else text
    text = re.sub(r"\s+(per|in)\s+", "/", text)
    if (unit.level and (unit.symbol() in _WORDS) and unit.scale == 1) or reading_note(typed):
        text = unit.symbol()
    elif unit.level and is_decibel_word(text):
        text = "dB" + text[2:]
        if reference := re.fullmatch(r"dB(W|m)\s*/([^()]+|\([^()]+\))", text):
            below = re.split("[/*]", reference[2].strip("()"))
            joined = below[0] if len(below) == 1 else f"({'*'.join(below)})"
            text = f"dB({'mW' if reference[1] == 'm' else 'W'}/{joined})"
    text = re.sub(
        r"\^(-?\d+)|(?<=[a-zK])(-?[1-3])\b",
        lambda m: (m[1] or m[2]).translate(_RAISED),
        _WORDS.get(text, text),
    )
    text = re.sub(
        r"(?<=\d) ?(?=[A-Za-zµ])", NO_BREAK, re.sub(r"\s*\*\s*", f"{NO_BREAK}·{NO_BREAK}", text)
    )
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text) if decimal_comma else text


def with_figure_unit(number: str, unit: str) -> str:
    """For a sentence: 5°, 3 dB. Both are typeset already."""
    if unit == "days" and number == "1":
        unit = "day"
    return f"{number}°" if unit == "degrees" else f"{number}{NO_BREAK}{unit}".strip()


def typeset_message(text: str) -> str:
    """What was written for a console, with a document's quotes and minus signs."""
    return re.sub(r"(?<= )-(?=\d)", "−", re.sub(r'"([^"]*)"', r"“\1”", text))


def unbroken(text: str) -> str:
    """So that no line ends between a figure and its unit, or within a Recommendation's number."""
    return _BAD_BREAK.sub(NO_BREAK, text)


def in_hertz(texts: Sequence[str], unit: Unit) -> list[str] | None:
    """1 for the 1e-6 of a row in MHz. None, unless all are frequencies so small."""
    is_frequency = not unit.level and unit.dimensions == parse_unit("Hz").dimensions
    if not is_frequency or not all("e-" in each for each in texts):
        return None
    return [as_given(tidy(float(each) * unit.scale)) for each in texts]
