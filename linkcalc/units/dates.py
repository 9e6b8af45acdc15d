"""Dates, in UTC. A text is read whole, or refused."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.units.numbers import plain_signs

_MONTHS = (
    "JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY", "AUGUST", "SEPTEMBER",
    "OCTOBER", "NOVEMBER", "DECEMBER",
)  # fmt: skip
# Never with the month as a number before the year: 03/04 is in March for some, and in April for
# others.
_DAYS = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<year>\d{4})-(?P<ordinal>\d{3})",
    r"(?P<year>\d{4})-?W(?P<week>\d\d)-?(?P<day>\d)",
    r"(?P<year>\d{4})[- ](?P<name>[A-Z]{3,9})[- ](?P<day>\d\d?)",
    r"(?P<day>\d\d?)[- ](?P<name>[A-Z]{3,9})[- ](?P<year>\d{4})",
    r"(?P<name>[A-Z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4})",
)
_TIME = (
    r"(?P<hour>\d\d?(?=[:H]| ?[AP]M)|\d\d)"
    r"(?:(?P<colon>:|H|)(?P<minute>[0-5]\d)"
    r"(?:(?P=colon)(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?)?"
    r"(?: ?(?P<half>[AP])M)?"
)
_OFFSET = r"(?: ?(?:UTC|GMT))? ?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>00|30|45))?"
_UTC = r"(?: ?(?:Z|UTCG?|GMT|UT))?"
# An offset needs a time. Without one, '-05:00' may be either.
_FORMS = [rf"{day}(?:(?:T|_|,? ){_TIME}(?:{_OFFSET})?)?{_UTC}" for day in _DAYS]


def _midnight(parts: dict[str, str]) -> datetime:
    year = int(parts["year"])
    if "ordinal" in parts:
        date = datetime(year, 1, 1) + timedelta(int(parts["ordinal"]) - 1)
        if date.year != year:
            raise ValueError
        return date
    if "week" in parts:
        return datetime.fromisocalendar(year, int(parts["week"]), int(parts["day"]))
    if "name" in parts:
        (month,) = (at for at, name in enumerate(_MONTHS, 1) if name.startswith(parts["name"]))
        return datetime(year, month, int(parts["day"]))
    return datetime(year, int(parts["month"]), int(parts["day"]))


def _since_midnight(parts: dict[str, str]) -> timedelta:
    """In UTC."""
    hour = int(parts.get("hour", 0))
    if "half" in parts:
        if not 1 <= hour <= 12:
            raise ValueError
        hour %= 12
        if parts["half"] == "P":
            hour += 12
    seconds = float(parts.get("second", "0").replace(",", "."))
    time = timedelta(hours=hour, minutes=int(parts.get("minute", 0)), seconds=seconds)
    offset = timedelta(hours=int(parts.get("hours", 0)), minutes=int(parts.get("minutes", 0)))
    if time > timedelta(1) or offset > timedelta(hours=14):
        raise ValueError
    return time + offset if parts.get("sign") == "-" else time - offset


def read_date(text: str) -> datetime:
    plain = " ".join(plain_signs(text).upper().split())
    matches = (re.fullmatch(form, plain, re.ASCII) for form in _FORMS)
    try:
        parts = {key: part for key, part in next(filter(None, matches)).groupdict().items() if part}
        if not 1957 <= int(parts["year"]) <= 2099:
            raise OverflowError
        return _midnight(parts) + _since_midnight(parts)
    except OverflowError:
        cause = f"the date {quoted(text)} is out of range. It must be in 1957 to 2099."
    except (StopIteration, ValueError):
        cause = (
            f"cannot read the date {quoted(text)}. Write it year first, in UTC, with a colon in "
            "the time: 2026-03-20 12:30."
        )
    raise LinkcalcError(cause)


def date_text(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes")
