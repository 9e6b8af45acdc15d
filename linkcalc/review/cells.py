"""What one cell of someone else's table holds: a figure, a unit or a label."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.sheets.grid import Cell, format_kind
from linkcalc.units.numbers import plain_signs, split_number
from linkcalc.units.registry import is_unit_word
from linkcalc.units.spelling import NO_UNIT, is_decibel_word, parse_unit
from linkcalc.units.unit import PLAIN

_LOOSE = re.compile(
    r"(?i)(?:(?:approx|about|ca|max|min|typ)\.?|[<>≤≥]=?|[-+]?[\d.,]+ ?(?:to|±|\+/-)) "
    r"?[-+]?[\d.,]+\D*"
)
_SNAKE_UNITS = {
    each.casefold().replace("/", "_"): each
    for each in (
        "dB", "dBi", "dBW", "dBm", "dBHz", "dBW/Hz", "dBm/Hz", "dB/K", "Hz", "kHz", "MHz", "GHz",
        "m", "km", "W", "K", "deg", "bps", "kbps", "Mbps",
    )
} | {"db_hz": "dBHz"}  # fmt: skip


@dataclass(frozen=True)
class Figure:
    value: float
    resolution: float
    unit: str = ""
    problem: str = ""  # why it cannot be read


@lru_cache(maxsize=16384)
def cleaned(text: str) -> str:
    """Without the HTML, LaTeX and Markdown that pasting leaves behind."""
    text = re.sub(r"<sup>(.*?)</sup>", r"^\1", text)
    text = re.sub(r"</?[a-z]+>|\\(?:text|mathrm)|[${}]|(?<![\w)])\*+(?=\w)|\*+(?![\w (])", "", text)
    text = re.sub(r"(?<=\d)(?:[†‡]+|[†‡]*\s\(\S+\sto\s\S+\))$", "", text)  # a mark, or an interval
    text = text.replace("\\times", "×").replace("\\cdot", "·").replace("~", " ").replace("\\ ", " ")
    return " ".join(re.sub(r"\bdB([mW])i\b", r"dB\1", plain_signs(text)).split())


def _may_be_in_a_unit(word: str) -> bool:
    return is_unit_word(word) or is_decibel_word(word) or word.casefold() in NO_UNIT


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """A lone letter that is more often a symbol (B, d, h) is not taken for a unit."""
    is_symbol = text.strip("()[] ") in (*"BbdDhHgGSk", "count")
    if len(text) > 40 or is_symbol or not re.search(r"[^\W\d]|[%°]", text):
        return False
    words = re.findall(r"[A-Za-z]{4,}", text)  # settled here, as a refusal seeks a hint, slowly
    if text.casefold() in ("n/a", "na") or not all(map(_may_be_in_a_unit, words)):
        return False
    try:
        parse_unit(text)
    except LinkcalcError:
        return False
    return True


def is_remark(text: str) -> bool:
    """An equation, a note in brackets or a sentence, which may name a quantity but is no label."""
    return bool(
        re.match(
            r"(?i)\((?!\w{1,3}\) \w).*\)$|<|= ?\w|[^(]*\S ?= ?[^ ]|https?:|(see|from|note)\b|.{90}",
            text,
        )
    )


@lru_cache(maxsize=16384)
def _from_number(number_format: str, value: float) -> Figure:
    kind = format_kind(number_format)
    if kind in ("date", "time"):
        return Figure(0, 0, problem="it is formatted as a date or time")
    typed = split_number(f"{value * (100 if kind == 'percent' else 1):.12g}")
    assert typed
    code = number_format.partition(";")[0]
    shown = re.search(r"\.(0+)(?![0#]*[eE])", re.sub('"[^"]*"', "", code))
    resolution = min(
        typed.resolution,
        10.0 ** -len(shown[1]) if shown else 1.0 if abs(value) < 1e12 else typed.resolution,
    )
    if kind == "percent":  # the cell holds the fraction, whatever stands beside it
        return Figure(value, resolution / 100, "linear")
    unit = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
    return Figure(typed.value, resolution, unit if is_unit(unit) else "")


def figure_in(cell: Cell, mark: str | None) -> Figure | None:
    if cell.is_error or (cell.formula and cell.value is None):
        return Figure(
            0,
            0,
            problem=f"it shows {cell.text}" if cell.text else "its formula has no stored value",
        )
    if isinstance(cell.value, float):
        return _from_number(cell.number_format, cell.value)
    text = re.sub(r"(?<=[^0\d]\d)\^\(\d\)$", "", cleaned(cell.text)).lstrip("=≈' ")
    text = re.sub(r"^(\d[\d.,]*)-$", r"-\1", text)
    if _LOOSE.fullmatch(text) and is_unit(re.sub(r".*\d", "", text).strip() or "dB"):
        return Figure(0, 0, problem=f"{quoted(text)} is not one exact number")
    try:
        number = split_number(text, mark)
    except LinkcalcError as error:
        is_figure = re.fullmatch(r"[-+\d.,' ]+\S*", text)
        return Figure(0, 0, problem=error.cause.partition(". ")[0]) if is_figure else None
    if number is None or (number.unit and (number.unit[0] in "/-" or not is_unit(number.unit))):
        return None
    return Figure(number.value, number.resolution, number.unit)


def bracketed_figure(text: str, mark: str | None) -> Figure | None:
    inside = re.fullmatch(r"\((\d[\d., ]*)\)(\D*)", text)
    return figure_in(Cell(f"-{inside[1]} {inside[2]}"), mark) if inside else None


@lru_cache(maxsize=16384)
def split_label(text: str) -> tuple[str, str]:
    """'Gain (dBi)', 'Frequency/GHz' or 'Noise pwr, dBW' as a label and a unit."""
    text = text.strip(" :=")
    if (snake := re.fullmatch(r"(\w+?)_(db\w*|[a-z]{1,4})", text, re.IGNORECASE)) and (
        unit := _SNAKE_UNITS.get(snake[2].casefold())
    ):
        return snake[1].replace("_", " "), unit
    closed = text + ")" * (text.count("(") - text.count(")"))  # long units often lose a bracket
    for candidate in (closed, re.sub(r"\s*\([^()]*\)$", "", text)):
        for match in re.finditer(r"[,/]|(?=[(\[])|\b[Ii]n |^| (?=dB|[kMG]Hz$|km$)", candidate):
            unit = candidate[match.end() :].strip(" :=")
            if not is_unit(unit) or (unit == candidate and unit.isalpha() and len(unit) < 3):
                continue
            if parse_unit(unit) != PLAIN or unit.strip("()[]").casefold() in ("linear", "ratio"):
                return candidate[: match.start()].strip(" ,:"), unit
    return text, ""
