"""Dates, in UTC."""

from __future__ import annotations

import re
from datetime import UTC, datetime

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.units.numbers import plain_signs


def read_date(text: str) -> datetime:
    """Year first, since 03/04 is in March for some and in April for others."""
    plain = re.sub(r"(?i)\s*(UTC|GMT)$", "", plain_signs(text).strip())
    plain = re.sub(r"(?<=[- ])(\d)(?=[-: ]|$)", r"0\1", plain.replace("/", "-"))
    try:
        date = datetime.fromisoformat(plain)
    except ValueError:
        raise LinkcalcError(
            f"cannot read the date {quoted(text)}. Write it year first, in UTC: 2026-03-20 12:00."
        ) from None
    if not 1957 <= date.year <= 2099:
        raise LinkcalcError(f"the date {quoted(text)} is out of range. It must be in 1957 to 2099.")
    return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date


def date_text(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes")
