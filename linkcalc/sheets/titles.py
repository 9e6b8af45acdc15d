"""Names for tabs."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable


def sheet_title(name: str) -> str:
    """A budget's name as Excel allows it on a tab."""
    return re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", name)[:31].strip("'") or "Budget"


def free_title(wanted: str, taken: Iterable[str]) -> str:
    used = {"history", *(each.casefold() for each in taken)}  # Excel keeps that one for itself
    numbered = (f"{sheet_title(wanted)[:26]} ({number})" for number in itertools.count(2))
    return next(
        e for e in itertools.chain([sheet_title(wanted)], numbered) if e.casefold() not in used
    )
