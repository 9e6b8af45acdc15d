"""Read a whole unit as people write it: dB(W/(m² · 200 MHz)), dBW/4kHz, [Radians]."""

from __future__ import annotations

import re
from functools import lru_cache

from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.units.numbers import plain_signs
from linkcalc.units.registry import case_note, is_unit_word, linear_unit
from linkcalc.units.unit import DECIBEL, DECIBEL_COUNT, DEGREE, PLAIN, SECOND, Unit, base

MAX_UNIT_LENGTH = 80
NO_UNIT = {"", "-", "1", "none", "n/a", "count", "ratio", "linear", "unitless", "dimensionless"}
_RATIO_SUFFIXES = {"", "i", "c", "ic", "il", "r"}
_DIPOLE_GAIN = 10**0.215
_TOKEN = re.compile(
    r"\s*(?:(?P<number>\d+(?:[.,]\d+)?)"
    r"|(?P<word>%|°[^\W\d_]?|[^\W\d_]+)(?:(?P<power>-?[1-4])(?![\d.A-Za-z]))?"
    r"|\^\s*(?P<raised>\(-?\d+(?:\.\d+)?\)|-?\d+(?:\.\d+)?)"
    r"|(?P<sign>[*/()]))"
)


def is_decibel_word(word: str) -> bool:
    return word[:2].casefold() == "db"


def _normalise(text: str) -> str:
    text = plain_signs(text).replace("º", "°").replace("˚", "°").replace("℃", "°C")
    text = text.replace("**", "^").replace("[", "(").replace("]", ")").strip().rstrip("=:. ")
    text = re.sub(r"(?i)\s*\(\s*[LC] or [LC]\s*\)", "", text)
    text = re.sub(r"(?i)\s+(per|in)\s+", "/", text)
    text = re.sub(r"(?i)(° ?|\bdeg(?:rees?)?\.? )([NSEWKC])\b", r"°\2", text)
    text = re.sub(r"\b([kMG])Sa?/s\b", r"\1sps", text)
    text = re.sub(r"(?<=[A-Za-z])[-.](?=[A-Za-z])", "*", text)
    # After a whole power, a full stop or hyphen is a product: m².4 kHz is not m^2.4 kHz.
    text = re.sub(r"([A-Za-z]\^?-?[1-4]) ?[-.] ?(?=(\d+([.,]\d+)? ?)?[A-Za-zµ])", r"\1*", text)
    text = re.sub(r"(?<=[A-Za-z])\.(?=\d+ ?[A-Za-z])", "*", text)
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", text)
    while text.startswith("(") and text.endswith(")") and _is_balanced(text[1:-1]):
        text = text[1:-1].strip().rstrip(".")
    return text


def _is_balanced(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return False
    return depth == 0


class _LinearUnitReader:
    """Products and quotients of unit words. A number binds to the unit after it."""

    def __init__(self, text: str, typed: str) -> None:
        self.failure = LinkcalcError(
            f"cannot read the unit {quoted(typed)}. Write it like km, dB/K or dB(W/(m²·MHz))."
        )
        self.tokens: list[tuple[str, str]] = []
        position = 0
        while position < len(text.rstrip()):
            match = _TOKEN.match(text, position)
            if not match:
                raise self.failure
            self.tokens += [(kind, word) for kind, word in match.groupdict().items() if word]
            position = match.end()
        self.alone = len(self.tokens) == 1
        self.tokens.append(("end", ""))

    def read(self) -> Unit:
        unit = self._quotient()
        if self.tokens[0][0] != "end":
            raise self.failure
        return unit

    def _quotient(self) -> Unit:
        unit, divided = self._product(), False
        while self.tokens[0][1] in ("*", "/"):
            # W/m²·Hz is meant as W/(m²·Hz) by everyone who writes it.
            divided = self.tokens.pop(0)[1] == "/" or divided
            unit = unit.over(self._product()) if divided else unit.times(self._product())
        return unit

    def _product(self) -> Unit:
        unit = self._factor()
        while self.tokens[0][0] in ("word", "number") or self.tokens[0][1] == "(":
            unit = unit.times(self._factor())
        return unit

    def _factor(self) -> Unit:
        kind, text = self.tokens.pop(0)
        if kind == "number":
            # "1,000 Hz" has two readings, and a bare "2" is a value in the wrong column.
            if re.fullmatch(r"\d+,\d{3}", text) or (self.alone and text != "1"):
                raise self.failure
            unit = Unit(float(text.replace(",", ".")))
        elif kind == "word":
            unit = linear_unit(text)
            if (unit.offset or unit.scale < 0) and not self.alone:
                raise self.failure
        elif text == "(":
            unit = self._quotient()
            if self.tokens.pop(0)[1] != ")":
                raise self.failure
        else:
            raise self.failure
        if self.tokens[0][0] in ("power", "raised"):
            unit = unit.power(float(self.tokens.pop(0)[1].strip("()")))
        return unit


def _decibel_unit(text: str, typed: str) -> Unit:
    match = re.fullmatch(r"(?is)db([^\W\d_]*)\s*(.*)", text)
    assert match
    suffix, rest = match.groups()
    folded = suffix.casefold()
    if folded == "d" and not rest:
        return Unit(_DIPOLE_GAIN, level=True)
    if folded in _RATIO_SUFFIXES:
        if rest.startswith("/"):
            return _per_unit(_LinearUnitReader("1" + rest, typed).read(), folded, typed)
        reference = rest.lstrip("* ") or "1"
    elif folded == "m" and not re.fullmatch(r"\^?2", rest):
        reference = "mW " + rest
    elif folded == "sm":
        reference = "m^2 " + rest
    elif is_unit_word(suffix) and folded not in ("b", "g", "h"):
        reference = suffix + ("" if rest[:1].isdigit() else " ") + rest
    else:
        known = ["dB", "dBW", "dBm", "dBi", "dBHz", "dBK"]
        raise LinkcalcError(f"unknown unit {quoted(typed)}.{nearest('dB' + suffix, known)}")
    linear = _LinearUnitReader(reference.strip(), typed).read()
    if linear.offset or linear.scale < 0:
        raise LinkcalcError(f"{quoted(typed)} has no meaning. Give the reference in K or deg.")
    if linear.is_amplitude and linear.dimensions[2]:
        raise LinkcalcError(
            f"{quoted(typed)} has two readings. Give the bandwidth in a row of its own."
        )
    return (linear.power(2) if linear.is_amplitude else linear).as_level()


def _per_unit(inverse: Unit, suffix: str, typed: str) -> Unit:
    """dB over something: a rate (dB/km), a level (dB/K) or a misspelt dBHz."""
    if inverse.power(-1).dimensions in (base("m").dimensions, SECOND.dimensions, DEGREE.dimensions):
        return DECIBEL_COUNT.times(inverse)
    if inverse.dimensions != SECOND.dimensions or suffix == "c":
        return DECIBEL.times(inverse)
    if inverse.scale != 1:
        raise LinkcalcError(
            f"{quoted(typed)} could be a bandwidth or its inverse. Write dB(MHz) or dB(1/MHz)."
        )
    return linear_unit("Hz").as_level()


@lru_cache(maxsize=4096)
def parse_unit(typed: str) -> Unit:
    if len(typed) > MAX_UNIT_LENGTH:
        raise LinkcalcError(f"the unit {quoted(typed)} is too long. Move remarks to Notes.")
    text = _normalise(typed)
    if text.casefold() in NO_UNIT:
        return PLAIN
    if is_decibel_word(text):
        return _decibel_unit(text, typed)
    return _LinearUnitReader(text, typed).read()


def reading_note(typed: str) -> str | None:
    """A remark for a spelling that is not read as it is written."""
    if re.fullmatch(r"(?i)db\s*/\s*hz", _normalise(typed)):
        return "dB/Hz is read as dBHz, as on a C/N0. Write dB(1/Hz) if you mean the inverse."
    return None


@lru_cache(maxsize=1024)
def spelling_doubt(typed: str) -> str | None:
    """A warning for a unit whose letter case was forgiven, but may have been meant."""
    words = re.findall(r"[^\W\d_]+", _normalise(typed))
    return next(filter(None, map(case_note, words)), None)
