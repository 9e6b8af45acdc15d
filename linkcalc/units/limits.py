"""The valid range of an input or a model's argument: '0 to 90', '> 0, whole' or 'a | b'."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.units.numbers import plain_signs

_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,2})?)"


@dataclass(frozen=True)
class Limits:
    low: float = -math.inf
    high: float = math.inf
    low_open: bool = False
    high_open: bool = False
    whole: bool = False
    choices: tuple[str, ...] = ()

    def admits(self, value: Any) -> Any:
        """Whether a number, or each number of an array, is in range."""
        above = value > self.low if self.low_open else value >= self.low
        below = value < self.high if self.high_open else value <= self.high
        return above & below & (np.floor(value) == value) if self.whole else above & below

    def describe(self, unit: str = "") -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        parts = []
        if math.isfinite(self.low):
            parts.append(f"{'above' if self.low_open else 'at least'} {self.low:.12g}")
        if math.isfinite(self.high):
            parts.append(f"{'below' if self.high_open else 'at most'} {self.high:.12g}")
        span = f"{' and '.join(parts)} {unit}".strip() if parts else ""
        return f"a whole number {span}".strip() if self.whole else span

    def choice(self, text: str) -> str:
        """The listed spelling of a choice typed in any letter case."""
        for choice in self.choices:
            if choice.casefold() == text.casefold():
                return choice
        if self.choices:
            raise LinkcalcError(
                f"{quoted(text)} is not {self.describe()}.{nearest(text, self.choices)}"
            )
        return text


@lru_cache(maxsize=1024)
def parse_limits(text: str) -> Limits:
    if "|" in text:
        return Limits(choices=tuple(part.strip() for part in text.split("|") if part.strip()))
    found: dict[str, Any] = {}
    plain = plain_signs(text).replace("≥", ">=").replace("≤", "<=")
    for part in filter(None, map(str.strip, re.split("[,;]", plain))):
        if span := re.fullmatch(rf"{_NUMBER}\s*(?:to|\.\.)\s*{_NUMBER}", part):
            found.update(low=float(span[1]), high=float(span[2]))
        elif bound := re.fullmatch(rf"([<>])(=?)\s*{_NUMBER}", part):
            side = "low" if bound[1] == ">" else "high"
            found.update({side: float(bound[3]), f"{side}_open": not bound[2]})
        elif part.casefold() == "whole":
            found["whole"] = True
        else:
            raise LinkcalcError(
                f"cannot read the range {quoted(text)}. Write it like '0 to 90', '> 0', "
                "'>= 1, whole' or 'this | that'."
            )
    return Limits(**found)
