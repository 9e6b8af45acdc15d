"""Latitudes, longitudes and other angles, in degrees, minutes and seconds."""

from __future__ import annotations

import re
from dataclasses import dataclass

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.units.numbers import plain_signs, split_number

_MARKS = str.maketrans(
    dict.fromkeys("º˚∘", "°") | dict.fromkeys("′’‘´`ʹʼ", "'") | dict.fromkeys("″”“ʺ", '"')
)
_LAST = r"\d\d?(?:[.,]\d+)?"  # only the last part may have decimals
_DEGREES = r"(?P<degrees>\d{1,3})"
_DEGREE_MARK, _MINUTE_MARK = r"(?:°|deg|[dD])", r"(?:'|min|[mM])"
# With its marks, an angle needs no letter.
_MARKED = (
    rf"{_DEGREES} ?{_DEGREE_MARK} ?(?P<minutes>\d\d?) ?{_MINUTE_MARK} ?(?P<seconds>{_LAST})"
    r' ?(?:"|sec|s)?',
    rf"{_DEGREES} ?{_DEGREE_MARK} ?(?P<minutes>{_LAST}) ?{_MINUTE_MARK}",
    rf"{_DEGREES} (?P<minutes>\d\d?) (?P<seconds>{_LAST})",
)
# Without a letter, these could be a time, a date or a plain number.
_UNMARKED = (
    rf"{_DEGREES}(?P<gap>[-:])(?P<minutes>\d\d?)(?P=gap)(?P<seconds>{_LAST})",
    rf"{_DEGREES}(?:[-: ]| ?° ?)(?P<minutes>{_LAST})",
    r"(?P<degrees>\d{2,3})(?P<minutes>\d\d)(?P<seconds>\d\d(?:[.,]\d+)?)",
)
_LETTER = r"(?:[NSEW]|(?i:north|south|east|west))"
_LETTER_FIRST = re.compile(rf"(?P<letter>{_LETTER})\.? ?(?P<sign>[-+]?) ?(?P<size>\d.*)")
# As the ITU's own lists give them: 004W1453.
_LETTER_INSIDE = re.compile(
    r"(\d{1,3})(?:([NSEW])(\d\d)(\d\d)|°? ?([NSEW]) ?(\d\d?) ?' ?(?:(\d\d?) ?\")?)"
)
# A small s after a bare number is a unit of time.
_LETTER_LAST = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<size>\.?\d.*?) ?"
    rf"(?P<letter>{_LETTER}|[new]|(?<=[°'\"])s|(?<=[°'\"] )s)\.?"
)
_NO_LETTER = re.compile(r"(?P<sign>[-+]?) ?(?P<size>\d.*)(?P<letter>)")


@dataclass(frozen=True)
class Angle:
    degrees: float  # north and east are positive
    letter: str  # N, S, E or W, if it has one


def _in_parts(size: str, has_letter: bool, typed: str) -> float | None:
    forms = (*_MARKED, *_UNMARKED) if has_letter else _MARKED
    found = next(filter(None, (re.fullmatch(each, size, re.ASCII) for each in forms)), None)
    if not found:
        return None
    degrees, minutes, seconds = (
        float(found.groupdict().get(key, "0").replace(",", "."))
        for key in ("degrees", "minutes", "seconds")
    )
    if minutes >= 60 or seconds > 60:  # seconds are often rounded up to 60
        raise LinkcalcError(f"{quoted(typed)} has 60 or more minutes or seconds. Check it.")
    return degrees + minutes / 60 + seconds / 3600


def _in_degrees(size: str, mark: str | None) -> float | None:
    number = split_number(size, mark)
    return number.value if number and number.unit in ("", "°", "deg") else None


def read_angle(typed: str, mark: str | None = None) -> Angle | None:
    """Nothing for a text that has neither minutes nor a letter, such as a plain number."""
    text = " ".join(plain_signs(typed).translate(_MARKS).replace("''", '"').split())
    if inside := _LETTER_INSIDE.fullmatch(text):
        degrees, letter, minutes, *seconds = filter(None, inside.groups())
        text = f"{degrees}°{minutes}'{''.join(seconds)} {letter}"
    if re.fullmatch(r"\d{1,3}[NSEW]\d\d|0\d{3,4} ?[NSEW]", text):  # 11E30 is a number too
        raise LinkcalcError(f"{quoted(typed)} may hold minutes. If so, mark them: 11°30'E.")
    if re.search(r"\d(?:[mM] ?[\d.,]+S|' ?[\d.,]+s)$", text):
        raise LinkcalcError(
            f"the S of {quoted(typed)} may be seconds or south. Write it as 40°25'52\"S."
        )
    found = (
        _LETTER_FIRST.fullmatch(text) or _LETTER_LAST.fullmatch(text) or _NO_LETTER.fullmatch(text)
    )
    if not found:
        return None
    letter = found["letter"][:1].upper()
    size = _in_parts(found["size"], bool(letter), typed)
    if size is None and letter:
        size = _in_degrees(found["size"], mark)
    if size is None:
        return None
    if found["sign"] and letter in ("S", "W"):
        raise LinkcalcError(
            f"{quoted(typed)} has both a sign and a {letter}, so it could lie on either side. "
            f"Keep the {letter} or a minus sign, not both."
        )
    if letter and size > (90 if letter in "NS" else 360):
        raise LinkcalcError(
            f"{quoted(typed)} is too many degrees. If it holds minutes, mark them: 40°25'N."
        )
    return Angle(-size if found["sign"] == "-" or letter in ("S", "W") else size, letter)


def refuse_other_axis(row_name: str, typed: object) -> None:
    """Two columns are easily swapped."""
    words = set(re.findall("[a-z]+", row_name.casefold()))
    is_latitude = bool(words & {"lat", "latitude"})
    is_longitude = bool(words & {"lon", "long", "longitude"})
    if is_latitude == is_longitude or not isinstance(typed, str):
        return
    # Its number has been read already, so either decimal mark will do.
    angle = read_angle(typed.replace(",", "."))
    if angle and angle.letter and (angle.letter in "NS") != is_latitude:
        given, wanted = ("longitude", "latitude") if is_latitude else ("latitude", "longitude")
        raise LinkcalcError(
            f"{quoted(typed)} is a {given}, but this is a {wanted}. Are the two swapped?"
        )
