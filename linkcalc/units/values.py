"""Turn what a user gave for a row (a number, text or a pint quantity) into the row's unit."""

from __future__ import annotations

import re
from dataclasses import replace
from numbers import Real
from typing import Any

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.units.coordinates import read_angle
from linkcalc.units.numbers import split_number
from linkcalc.units.spelling import parse_unit, spelling_doubt
from linkcalc.units.unit import DECIBEL, DEGREE, SECOND, Unit, convert

_CLOCK_TIME = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([AP]M)?", re.IGNORECASE)


def _clock_seconds(match: re.Match[str]) -> float:
    hours = int(match[1])
    if match[4]:
        if hours > 12 and match[4].upper() == "AM":
            raise LinkcalcError(f"{quoted(match[0])} is no time of the morning. Leave out the AM.")
        hours %= 12
        if match[4].upper() == "PM":
            hours += 12
    return hours * 3600 + int(match[2]) * 60 + float(match[3] or 0)


def convert_typed(value: float, source: Unit, target: Unit) -> float:
    """Convert, except between a plain number and dB, which has two readings."""
    if source.dimensionless and target.dimensionless and source.level != target.level:
        raise LinkcalcError(
            f"this is {source.describe()}, but {target.describe()} is needed. "
            "Type the value in the row's own unit."
        )
    return convert(value, source, target)


def number_from_text(text: str, unit: Unit, mark: str | None = None) -> float:
    if unit.dimensions == DEGREE.dimensions and (angle := read_angle(text, mark)):
        # In a row of °W, an angle with no letter is west.
        is_turned = unit.scale < 0 and not angle.letter
        return convert(-angle.degrees if is_turned else angle.degrees, DEGREE, unit)
    if clock := _CLOCK_TIME.fullmatch(text.strip()):
        if unit.dimensions != SECOND.dimensions:
            raise LinkcalcError(
                f"{quoted(text)} is a time, but {unit.describe()} is needed. Type a number."
            )
        return convert(_clock_seconds(clock), SECOND, unit)
    number = split_number(text, mark)
    if number is None or number.unit[:1] in tuple("-+*/:^0123456789"):
        raise LinkcalcError(
            f"{quoted(text)} is not a number. Type a number, with or without a unit; "
            "a calculation goes in the Formula column."
        )
    if not number.unit:
        return number.value
    if unit.dimensions == DEGREE.dimensions and re.search(r"[°'′’].*\d|°\s*[A-Z]$", number.unit):
        raise LinkcalcError(
            f"cannot read the angle {quoted(text)}. Write it as 40.431, or as 40°25'52\"N, with "
            "N, S, E or W."
        )
    try:
        return convert_typed(number.value, parse_unit(number.unit), unit)
    except LinkcalcError as error:
        raise LinkcalcError(f"cannot use {quoted(text)}: {error.cause}") from None


def difference_from_text(text: str, unit: Unit, mark: str | None = None) -> float:
    """A step or an offset: in dB for a level, and 20 °C is then 20 K."""
    plain = DECIBEL if unit.level else replace(unit, offset=0.0)
    number = split_number(text, mark)
    if number and number.unit[:1] in ("°", "d", "c", "℃") and parse_unit(number.unit).offset:
        return convert(number.value, replace(parse_unit(number.unit), offset=0.0), plain)
    return number_from_text(text, plain, mark)


def typed_doubt(given: object) -> str | None:
    """A warning about the unit typed with a value that has been read."""
    found = isinstance(given, str) and re.fullmatch(
        r"[^A-Za-z]*\d(?:[eE][-+]?\d+)?\s*([MP].*)", given
    )
    return spelling_doubt(found[1]) if found else None


def pint_parts(quantity: Any) -> tuple[Any, str]:
    """The magnitude and unit text of a quantity from anyone's pint registry."""
    try:
        symbol = format(quantity.units, "~C")
        parse_unit(symbol)
    except LinkcalcError:
        quantity = quantity.to_base_units()
        symbol = format(quantity.units, "~C")
    # pint writes kg/m/s for kg/(m·s) and never a product after a slash, so it reads the same.
    return quantity.magnitude, symbol


def number_in(given: object, unit: Unit, mark: str | None = None) -> float:
    if isinstance(given, str):
        return number_from_text(given, unit, mark)
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        magnitude, symbol = pint_parts(given)
        return convert_typed(number_in(magnitude, unit), parse_unit(symbol), unit)
    if isinstance(given, Real) and not isinstance(given, bool) and -1e308 < given < 1e308:  # type: ignore[operator]
        return float(given)
    raise LinkcalcError(f"{quoted(given)} is not a number. Give a number, with or without a unit.")
