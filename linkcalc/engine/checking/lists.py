"""The rows that stand for a list and for its columns."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from linkcalc.engine.budget import Entry, Listing, Row, kind_of, read_entry
from linkcalc.engine.checking.algebra import Term, ordinary
from linkcalc.engine.nodes import constant, make, reference
from linkcalc.engine.operations import MAX_MEMBERS, Column
from linkcalc.errors import LinkcalcError, error_at, nearest, quoted
from linkcalc.units.limits import parse_limits
from linkcalc.units.numbers import split_number
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PLAIN
from linkcalc.units.values import number_in

_WITH_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\])", re.DOTALL)
_BRACKETS = str.maketrans("（）［］", "()[]")
_LONG_TEXT = 60  # characters; the line of a TLE is longer
_SHORT = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}


def name_and_unit(heading: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(heading.strip().translate(_BRACKETS))
    return (found[1], (found[2] or found[3] or "").strip()) if found else (heading.strip(), "")


def _key(text: str) -> str:
    key = "".join(filter(str.isalnum, text.casefold()))
    return _SHORT.get(key, key)


def list_term(row: Row) -> Term:
    if not row.listing:
        raise LinkcalcError(
            f"this list has no table. Add a sheet with 'List: {row.name}' in A1, headings below "
            f"it, and a line for each member; or fill it with --list {row.name}=FILE."
        )
    if not 1 <= len(row.listing.lines) <= MAX_MEMBERS:
        cause = f"the list has {len(row.listing.lines)} lines. It needs from 1 to {MAX_MEMBERS}."
        raise error_at(cause, **row.listing.place(0, 0))
    return Term(make("members", constant(len(row.listing.lines))))


def _columns_headed(row: Row, listing: Listing) -> list[int]:
    names = (name_and_unit(each)[0] for each in listing.headings)
    return [at for at, name in enumerate(names) if _key(name) in (_key(row.name), _key(row.title))]


def _with_default(row: Row, listing: Listing) -> Listing:
    """A list that lacks an optional column gives way to one that holds the default."""
    if not row.column_default or _columns_headed(row, listing):
        return listing
    return Listing((row.name,), ((row.column_default,),) * len(listing.lines))


def _column_for(row: Row, listing: Listing) -> int:
    names = [name_and_unit(each)[0] for each in listing.headings]
    found = _columns_headed(row, listing)
    if len(found) != 1:
        cause = (
            f"the list has {len(found) or 'no'} column{'s' if found else ''} headed '{row.name}'. "
            f"It needs one; its headings are: {', '.join(names[:12])}"
            f".{'' if found else nearest(row.name, names)}"
        )
        raise error_at(cause, **listing.place(0, found[-1] if found else 0))
    return found[0]


def _entry(cell: float | str, unit: str, row: Row, listing: Listing) -> Entry:
    """The heading's unit serves for a bare number."""
    if unit and cell != "" and parse_unit(unit).scale < 0:  # °S or °W
        # A sign under such a heading is no slip, as it may be in a cell with its own W.
        cell = f"{-number_in(cell, parse_unit(unit), listing.mark):.17e} deg"
    elif unit and isinstance(cell, float):
        cell = f"{cell:.17e} {unit}"
    elif unit and (number := split_number(str(cell))) and not number.unit:
        cell = f"{cell} {unit}"
    entry = read_entry(cell, row.unit, row.limits, listing.mark, row.name)
    if entry is None:
        raise LinkcalcError("this cell of the list is blank. Fill it in, or delete its line.")
    return entry


def assumed_unit(row: Row, rows: Mapping[str, Row]) -> str:
    """A note, where neither a column's heading nor its cells say what unit they are in."""
    listing = rows[row.column_of].listing
    assert listing
    if not _columns_headed(row, listing):
        return f"the list has no such column, so each member takes {row.column_default}."
    at = _column_for(row, listing)
    is_bare = not name_and_unit(listing.headings[at])[1] and isinstance(listing.lines[0][at], float)
    is_plain = kind_of(row.unit) != "number" or row.unit in ("", "deg")
    note = (
        f"its column names no unit, and is read in {row.unit}. Put the unit in the heading, in "
        "brackets."
    )
    return note if is_bare and not is_plain else ""


def column_term(row: Row, rows: Mapping[str, Row]) -> Term:
    owner = rows.get(row.column_of)
    if not owner or not owner.listing:
        raise LinkcalcError(f"{quoted(row.column_of)} must be a row whose formula is list().")
    listing = _with_default(row, owner.listing)
    kind = "text" if parse_limits(row.limits).choices else kind_of(row.unit)
    at, known = _column_for(row, listing), dict[float | str, Entry]()
    unit = name_and_unit(listing.headings[at])[1] if kind == "number" else ""
    for number, line in enumerate(listing.lines, 1):
        if line[at] not in known:
            try:
                known[line[at]] = _entry(line[at], unit if unit != row.unit else "", row, listing)
            except LinkcalcError as error:
                error.cause = f"member {number} of '{owner.name}': {error.cause}"
                raise error._at(**listing.place(number, at)) from None
    # numpy pads every text to the longest, and copies it whole for each sample.
    is_long = any(isinstance(each, str) and len(each) > _LONG_TEXT for each in known.values())
    entries = [known[line[at]] for line in listing.lines]
    values = Column(np.array(entries, object if is_long else None))
    node = make("column", reference(owner.name), detail=values)
    term = ordinary(node, parse_unit(row.unit) if kind == "number" else PLAIN)
    return Term(term.node, term.unit, kind, frozenset({owner.name}), visible_unit=True)
