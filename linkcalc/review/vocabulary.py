"""Recognise a standard quantity from a row's label and unit."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import Unit

# The order in which a budget reaches its results.
STAGES = {
    "tx_power": 0, "eirp": 1, "eirp_density": 1, "pfd": 2, "spectral_pfd": 2, "isotropic_power": 2,
    "rx_power": 3, "interference": 3, "ct": 4, "cn0": 4, "total_cn0": 4, "cn": 5, "i_over_n": 5,
    "sinr": 5, "esn0": 6, "ebn0": 6, "allowed_loss": 6, "margin": 7,
}  # fmt: skip
ANTENNA_GAINS = ("tx_gain", "rx_gain", "gain")
LEAST_PATH_LOSS = 60  # dB: a "total loss" below it is a subtotal without the path
_RATIOS = (
    (r"\beb ?(/|over)? ?n[o0]\b|energy per bit.*noise.*", "eb/n0"),
    (r"\bes ?[/ ]? ?n[o0]\b", "es/n0"),
    (
        r"\b(c|s|p|pr|pt) ?[/ ] ?n ?[o0]\b|\bcn[o0]\b|(carrier|signal) to noise (power "
        r")?(spectral )?density",
        "c/n0",
    ),
    (r"\b[cs] ?/ ?n\b|\b[cs]nr(\b|(?=\d|min|req|db))|(carrier|signal) to noise", "c/n "),
    (r"\bi0? ?/ ?n0?\b|\binr\b|interference to noise", "i/n"),
    (r"\bg ?[/ ] ?t(?<!g t)(s|sys)?\b|gain to (noise )?temp\w*", "g/t"),
    (r"\be i r p\b", "eirp"),
    (r"\b(up|down) link", r"\1link"),
    (r"^no$", "n0"),
    (r"^g ([tr]x?)$", r"g\1"),
    (r"^p ([tr]x?)$", r"p\1"),
)
# A label with one of these speaks about a quantity, and is not that quantity.
_ABOUT = re.compile(
    r"\b(exponent|slope|coefficient|variation|deviation|std|sigma|uncertainty|tolerance|ripple|"
    r"difference|delta|imbalance|flatness|stability)\b"
)
_PARTICLE = re.compile("de[ls]?|du?|l[aeo]?s?|el|en|p[ao]r|pour|a[ul]?")


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    unit: str
    unless: str = ""
    strict: bool = False
    unsigned: bool = False
    sides: list[str] = field(default_factory=list)

    def fits(self, unit: Unit) -> bool:
        own = parse_unit(self.unit)
        if own.dimensions != unit.dimensions:
            return False
        # A loss or a margin in plain numbers or per cent is some other thing.
        return (
            not own.is_ratio_in_db
            or unit.level
            or (self.name.endswith(("gain", "figure")) and unit.scale == 1)
        )


def data_file(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))


@cache
def _vocabulary() -> tuple[list[Quantity], dict[str, str]]:
    data = data_file("vocabulary.toml")
    quantities = [Quantity(**each) for each in data["quantity"]]
    used = " ".join(re.sub(r"\\.", " ", each.label + " " + each.unless) for each in quantities)
    words = {word: word for word in [*re.findall("[a-z]{4,}", used), "uplink", "downlink"]}
    words |= {
        word: standard
        for standard, typed in data["words"].items()
        for word in [standard, *typed.split()]
    }
    return quantities, words


@cache
def by_name() -> dict[str, Quantity]:
    return {each.name: each for each in reversed(_vocabulary()[0])}


def is_loss(quantity: str) -> bool:
    return quantity in by_name() and by_name()[quantity].unsigned


def lacks_its_minus(quantity: str, level: float) -> bool:
    """No receiver needs 100 W, so a sensitivity of 100 dBm is −100 dBm, ready to be added."""
    return quantity == "sensitivity" and level > 50


@lru_cache(maxsize=8192)
def _standard_word(word: str) -> str:
    words = _vocabulary()[1]
    if word in words or not 4 < len(word) < 16 or not word.isalpha():
        return words.get(word, word)
    # Only a slip of a letter or so is mended: a looser match would turn one word into another.
    alike = [each for each in words if each[0] == word[0] and abs(len(each) - len(word)) < 2]
    swapped = [each for each in alike if sorted(each) == sorted(word)]
    return words.get(next(iter(swapped or get_close_matches(word, alike, 1, 0.84)), word), word)


@cache
def _phrases() -> dict[str, str]:
    listed = data_file("vocabulary.toml")["translations"].items()
    return {phrase.strip(): english for english, phrases in listed for phrase in phrases.split(",")}


@cache
def _translations() -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(sorted(_phrases(), key=len, reverse=True))})\b")


def _in_english(text: str) -> str:
    """French and Spanish put the noun first: 'ganancia de antena' is 'antenna gain'."""
    words = _translations().sub(lambda found: _phrases()[found[0]].replace(" ", "_"), text).split()
    kept = [each for each in words if not _PARTICLE.fullmatch(each)]
    return " ".join(reversed(kept)).replace("_", " ")


@lru_cache(maxsize=8192)
def normalised(label: str) -> str:
    text = re.sub(
        "(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", label)
    ).casefold()
    text = " ".join(
        re.sub(
            r"[^\w/]|_", " ", re.sub(r"['’^]", "", re.sub(r"\b([dl])['’]", r"\1 ", text))
        ).split()
    )
    text = re.sub(r"^(\d+ )+(?=\w)", "", text)
    text = "".join(e for e in unicodedata.normalize("NFD", text) if not unicodedata.combining(e))
    if _translations().search(text):
        text = _in_english(text)
    for pattern, standard in _RATIOS:
        text = re.sub(pattern, standard, text)
    return " ".join(map(_standard_word, text.split()))


@lru_cache(maxsize=16384)
def recognise(label: str, unit: Unit | None) -> tuple[Quantity | None, bool]:
    """The quantity, and whether the unit has the wrong dimension for it."""
    text = normalised(label)
    if _ABOUT.search(text):
        return None, False
    named = [
        each
        for each in _vocabulary()[0]
        if re.search(each.label, text) and not (each.unless and re.search(each.unless, text))
    ]
    if unit is None:  # then only its words can make it a density
        named.sort(key=lambda each: "/Hz" in each.unit)
    if fitting := next((each for each in named if unit is None or each.fits(unit)), None):
        return fitting, False
    # A power per hertz or per square metre is another quantity, not a slip.
    could_be_a_slip = unit and unit.level and not (unit.dimensions[0] and any(unit.dimensions[1:3]))
    plain = next((each for each in named if each.strict and could_be_a_slip), None)
    return plain, plain is not None
