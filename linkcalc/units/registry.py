"""The linear units that we know, on a small pint registry, and their spellings.

pint's default registry is slow to build and reads dBi as a current, so it is not used.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import pint

from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.units.unit import BASES, Unit

_DEFINITIONS = """
nano- = 1e-9
pico- = 1e-12
micro- = 1e-6
milli- = 1e-3
centi- = 1e-2
hecto- = 1e2
kilo- = 1e3
mega- = 1e6
giga- = 1e9
tera- = 1e12
watt = [W]
metre = [m]
second = [s]
kelvin = [K]
degree = [deg]
volt = [V]
count = []
ohm = volt ** 2 / watt
jansky = 1e-26 * watt * second / metre ** 2
hertz = 1 / second
joule = watt * second
gram = 1e-3 * joule * second ** 2 / metre ** 2
pascal = joule / metre ** 3
minute = 60 * second
hour = 60 * minute
day = 24 * hour
year = 365.25 * day
radian = 57.29577951308232 * degree
steradian = radian ** 2
arcminute = degree / 60
arcsecond = degree / 3600
rpm = 360 * degree / minute
percent = 0.01 * count
ppm = 1e-6 * count
byte = 8 * count
byterate = byte / second
foot = 0.3048 * metre
mile = 1609.344 * metre
seamile = 1852 * metre
astronomical = 149597870700 * metre
"""

_PREFIXES = {
    "p": "pico", "n": "nano", "u": "micro", "µ": "micro", "m": "milli", "c": "centi",
    "h": "hecto", "k": "kilo", "M": "mega", "G": "giga", "T": "tera",
}  # fmt: skip

# pint's name: (symbols, the prefixes that make sense on them, words).
_SPELLINGS = {
    "watt": ("W", "pnuµmkMG", "watt watts"),
    "metre": ("m", "nuµmck", "metre metres meter meters"),
    "second": ("s", "nuµm", "sec secs second seconds"),
    "kelvin": ("K", "m", "°K degK kelvin kelvins"),
    "hertz": ("Hz", "mkMGT", "hertz"),
    "1 / second": ("bps sps Bd baud cps", "kMGT", "bauds"),
    "byterate": ("Bps", "kMGT", ""),
    "count": ("b bit bits sym chip", "kMGT", "symbol symbols chips sample samples"),
    "byte": ("B", "kMGT", "byte bytes"),
    "volt": ("V", "nuµmk", "volt volts"),
    "ohm": ("\u03a9 \u2126", "k", "ohm ohms"),
    "jansky": ("Jy", "uµmk", "jansky"),
    "steradian": ("sr", "", "steradian steradians"),
    "joule": ("J", "", "joule joules"),
    "gram": ("g", "k", "gram grams"),
    "pascal": ("Pa", "hk", "pascal"),
    "hectopascal": ("mbar", "", ""),
    "degree": ("deg", "", "° degs degree degrees °N °E"),
    "radian": ("rad", "uµm", "radian radians"),
    "arcminute": ("arcmin", "", ""),
    "arcsecond": ("arcsec", "", ""),
    "minute": ("min", "", "mins minute minutes"),
    "hour": ("h", "", "hr hrs hour hours"),
    "day": ("d", "", "day days"),
    "year": ("yr", "", "year years"),
    "percent": ("%", "", "percent"),
    "ppm": ("ppm", "", ""),
    "rpm": ("rpm", "", ""),
    "foot": ("ft", "", "foot feet"),
    "mile": ("mi", "", "mile miles"),
    "seamile": ("nmi NM", "", ""),
    "astronomical": ("AU", "", ""),
}
_PREFIXED_WORDS = {
    "milli": "watt watts metre metres meter meters second seconds",
    "kilo": "watt watts metre metres meter meters hertz baud bit bits",
    "mega": "hertz baud bit bits",
    "giga": "hertz bit bits",
    "tera": "hertz bit bits",
}
_MEGAHERTZ = ("Mhz", "MHZ")
_CELSIUS = ("°C", "degC", "celsius")
_SOUTH_OR_WEST = ("°S", "°W")


@cache
def _registry() -> Any:
    return pint.UnitRegistry(_DEFINITIONS.strip().splitlines())


@cache
def _pint_expressions() -> dict[str, str]:
    table: dict[str, str] = {}
    for name, (symbols, prefixes, words) in _SPELLINGS.items():
        table.update(dict.fromkeys([*symbols.split(), *words.split()], name))
        stem = "hertz" if name == "1 / second" else name
        for symbol in symbols.split():
            table.update({letter + symbol: _PREFIXES[letter] + stem for letter in prefixes})
    for prefix, words in _PREFIXED_WORDS.items():
        for word in words.split():
            table[prefix + word] = prefix + table[word].replace("1 / second", "hertz")
    table.update(dict.fromkeys(_MEGAHERTZ, "megahertz"))
    table.update(dict.fromkeys(_CELSIUS, "celsius"))
    table.update(dict.fromkeys(_SOUTH_OR_WEST, "-1 * degree"))
    return table


@cache
def _spellings_by_folded_case() -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for spelling in _pint_expressions():
        groups.setdefault(spelling.casefold(), []).append(spelling)
    return groups


def is_unit_word(word: str) -> bool:
    return word.casefold() in _spellings_by_folded_case()


def _spelling_meant(word: str) -> str:
    """Forgive letter case only where that leaves one reading."""
    table = _pint_expressions()
    if word in table:
        return word
    readings = _spellings_by_folded_case().get(word.casefold(), [])
    if not readings:
        known = ["dB", "dBW", "dBm", "dBi", "dBHz", *table]
        raise LinkcalcError(
            "unknown unit "
            f"{quoted(word)}.{nearest(word, known) or ' Use one such as dBW, km or MHz.'}"
        )
    same_tail = [each for each in readings if each[1:] == word[1:] and each not in _MEGAHERTZ]
    for choice in (readings, same_tail):
        if len({table[each] for each in choice}) == 1:
            return choice[0]
    raise LinkcalcError(
        f"the unit '{word}' could be {readings[0]} or {readings[1]}. Type the one that you mean."
    )


def case_note(word: str) -> str | None:
    """A remark where forgiving a capital has turned mega or peta into milli or pico."""
    if (
        len(word) > 4
        or word[0] not in "MP"
        or word in _pint_expressions()
        or not is_unit_word(word)
    ):
        return None
    meant = _spelling_meant(word)
    prefix = _pint_expressions()[meant][:5].removesuffix("w")
    if prefix not in ("milli", "pico"):
        return None
    return f"{word} is read as {meant}, with the prefix {prefix}. Type {meant} if you mean that."


@cache
def linear_unit(word: str) -> Unit:
    """The unit that one word, such as 'KHz' or 'degrees', stands for."""
    expression = _pint_expressions()[_spelling_meant(word)]
    if expression == "celsius":
        return Unit(1.0, linear_unit("K").dimensions, offset=273.15)
    quantity = _registry().Quantity(expression).to_root_units()
    powers = quantity.dimensionality
    return Unit(float(quantity.magnitude), tuple(float(powers.get(f"[{b}]", 0)) for b in BASES))
