"""Fill a list from a file: a table, a set of TLEs, or OMM in any of its four forms."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from html import unescape
from pathlib import Path
from typing import Any

from linkcalc.engine.budget import Listing
from linkcalc.errors import LinkcalcError, error_at, located
from linkcalc.models.orbits.elements import satellite_of
from linkcalc.sheets.books import WORKBOOK_SUFFIXES, read_book
from linkcalc.sheets.disk import decode, read_bytes
from linkcalc.table.lists import is_title, listing_of
from linkcalc.units.dates import read_date

_HEADINGS = ("name", "line1", "line2")
_TLE_LINE = re.compile(r"([12]) +\w{1,5}[A-Z]? .{40,}")
_NEEDED = (
    "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER",
    "MEAN_ANOMALY", "BSTAR",
)  # fmt: skip
_OPTIONAL = {"MEAN_MOTION_DOT": 0, "MEAN_MOTION_DDOT": 0, "CLASSIFICATION_TYPE": "U"}


def _from_tles(lines: Sequence[str]) -> Listing:
    found, pending = [], dict[str, str]()
    for number, line in enumerate(lines, 1):
        kind = match[1] if (match := _TLE_LINE.fullmatch(line)) else "name"
        try:
            if line and ("1" in pending) != (kind == "2"):
                raise LinkcalcError("each line 1 of a TLE must be followed by its line 2.")
            pending |= {kind: line} if line else {}
            if kind == "2":
                satellite_of(pending["1"], line)
                name = pending.get("name", line[2:7]).removeprefix("0 ").strip()
                found.append((name, pending["1"], line))
                pending = {}
        except LinkcalcError as error:
            raise LinkcalcError(f"line {number}: {error.cause}") from None
    if "1" in pending:
        raise LinkcalcError("the last TLE has no line 2. Copy the file again.")
    return Listing(_HEADINGS, tuple(found))


def _as_tle(fields: Mapping[str, Any], number: int) -> tuple[str, str, str]:
    from sgp4 import exporter, omm
    from sgp4.api import Satrec

    try:
        if missing := [key for key in _NEEDED if fields.get(key) in (None, "")]:
            raise LinkcalcError(f"it has no {missing[0]}.")
        theory, frame = (
            fields.get("MEAN_ELEMENT_THEORY") or "SGP4",
            fields.get("REF_FRAME") or "TEME",
        )
        if (theory, frame) not in (("SGP4", "TEME"), ("SGP/SGP4", "TEME")):
            raise LinkcalcError(f"its elements are for {theory} in {frame}, not SGP4 in TEME.")
        epoch = read_date(str(fields["EPOCH"]))
        if epoch.year > 2056:
            raise LinkcalcError("its epoch is after 2056, which a TLE cannot hold.")
        catalogue = int(float(fields.get("NORAD_CAT_ID") or 0))
        record = Satrec()
        omm.initialize(
            record,
            {key: fields.get(key) or default for key, default in _OPTIONAL.items()}
            | {key: fields[key] for key in _NEEDED}
            | {"EPOCH": epoch.isoformat(timespec="microseconds"), "OBJECT_ID": ""}
            | {"NORAD_CAT_ID": catalogue % 100_000, "EPHEMERIS_TYPE": 0}
            | {"ELEMENT_SET_NO": 999, "REV_AT_EPOCH": 0},
        )
        first, second = exporter.export_tle(record)
        satellite_of(first, second)
    except (ValueError, TypeError, OverflowError) as error:
        raise LinkcalcError(f"satellite {number} of this OMM cannot be read: {error}") from None
    name = "".join(filter(str.isprintable, str(fields.get("OBJECT_NAME") or catalogue))).strip()
    return name, first, second


def _from_omm(records: Sequence[Any]) -> Listing:
    if not all(isinstance(each, dict) for each in records):
        raise LinkcalcError("this is no OMM: each satellite must be a set of named fields.")
    return Listing(_HEADINGS, tuple(_as_tle(each, at) for at, each in enumerate(records, 1)))


def _omm_records(text: str) -> list[Any] | None:
    if text.startswith(("{", "[")):
        try:
            found = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise LinkcalcError(f"this is not valid JSON: {error}. Fetch it again.") from None
        return found if isinstance(found, list) else [found]
    # XML and key = value hold the same flat fields, each satellite's from its name on.
    field = (
        r"<(?:\w+:)?([A-Z_]+)(?: [^<>]*)?>([^<]*)</"
        if text[:1] == "<"
        else r"(?m)^ *([A-Z_]+) *=([^\[\n]*)"
    )
    records: list[dict[str, str]] = [{}]
    for key, value in re.findall(field, text):
        if key in records[-1] and key in (*_NEEDED, "OBJECT_NAME"):
            records.append({})
        records[-1][key] = unescape(value.strip())
    return records if "MEAN_MOTION" in records[0] else None


def read_list(path: Path) -> Listing:
    data = read_bytes(path)
    with located(file=str(path)):
        if path.suffix.casefold() not in WORKBOOK_SUFFIXES:
            text = decode(data)[0].replace("\u00a0", " ").strip()
            text = re.sub(r"\A((#|//).*\n\s*)+", "", text)  # remarks above the data
            lines = [each.strip() for each in text.splitlines()]
            if records := _omm_records(text):
                return _from_omm(records)
            if any(_TLE_LINE.fullmatch(each) for each in lines[:5]):
                return _from_tles(lines)
        sheets = [each for each in read_book(path, data).sheets if each.lines()]
        if len(sheets) != 1:
            raise error_at(f"it has {len(sheets)} sheets with cells. Save just the list's, as CSV.")
        cells = sheets[0].lines()
        # A title may stand above the headings.
        while (
            len(cells) > 1
            and len(first := cells[top := min(cells)]) == 1
            and (is_title(*first.values()) or len(cells[max(cells)]) > 1)
        ):
            del cells[top]
        listing = listing_of(sheets[0], cells, str(path))
        if "MEAN_MOTION" in listing.headings:
            return _from_omm([dict(zip(listing.headings, e, strict=True)) for e in listing.lines])
        return listing
