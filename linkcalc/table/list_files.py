"""Fill a list from a file: a table, or a set of satellites."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from linkcalc.engine.budget import Listing
from linkcalc.errors import error_at, located
from linkcalc.sheets.books import WORKBOOK_SUFFIXES
from linkcalc.sheets.disk import MAX_FILE_BYTES, read_bytes
from linkcalc.sheets.encodings import decode, naming_the_encoding
from linkcalc.sheets.reading import read_book
from linkcalc.table import satellite_files
from linkcalc.table.lists import is_title, listing_of


def _table(path: Path, data: bytes) -> Listing:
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
    if "MEAN_MOTION" in (each.upper() for each in listing.headings):
        records = [dict(zip(listing.headings, each, strict=True)) for each in listing.lines]
        return satellite_files.from_omm(records)
    is_of_satellites = listing.headings == satellite_files.HEADINGS
    return satellite_files.from_table(listing) if is_of_satellites else listing


def read_list(path: Path) -> Listing:
    data = read_bytes(path)
    with located(file=str(path)), naming_the_encoding(data):
        if path.suffix.casefold() in WORKBOOK_SUFFIXES:
            return _table(path, data)
        text, notes = decode(data, MAX_FILE_BYTES)  # a whole catalogue in XML is that large
        listing = satellite_files.satellites_in(text) or _table(path, data)
        return replace(listing, notes=(*notes, *listing.notes))
