"""A list of satellites from a file of TLEs, or of OMM in any of its four forms.

A catalogue holds thousands, so one that cannot be used is left out, with a warning. A file that
is cut short is refused, as nothing tells what it lacks.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import unescape
from typing import Any

from linkcalc.engine.budget import Listing, warning
from linkcalc.errors import LinkcalcError, listed, quoted
from linkcalc.models.orbits.element_sets import (
    BETWEEN_SETS,
    OMM_ORBIT,
    ElementSet,
    element_set,
    omm_texts,
    refuse_other_theory,
)

HEADINGS = ("name", "line1", "line2")
_TLE_LINE = re.compile(r"1 +[A-Z]?\d{1,5}[A-Z]? .{12,}|2 +[A-Z]?\d{1,5} +\d+\.\d.{10,}")
_NO_NAME = re.compile(r"#|//|<|/EX|NNNN|END\b")  # a remark, or the end of a bulletin
_XML_FIELD = re.compile(r"<(?:\w+:)?(?:(segment)\b|([A-Z_]+)(?: [^<>]*)?>([^<]*)</)")
_KVN_FIELD = re.compile(r"(?m)^[ \t]*(?:(CCSDS_OMM_VERS)\b|([A-Z_]+)[ \t]*=(.*))")
# What each field must be, and the other spellings of that.
_CONVENTIONS = {
    "CENTER_NAME": ("EARTH",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP4/SDP4", "SDP4", "TLE"),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
}
_NEEDED = ("EPOCH", *OMM_ORBIT, "BSTAR")
_PLACEHOLDERS = (0, 99_999)  # catalogue numbers that any number of satellites may share
_APART = 1000  # km at one epoch, beyond which two sets are of different satellites
_SAME_EPOCH = 1e-4  # days
_FASTEST_NODE = 10  # degrees a day, by which the plane of an orbit can turn
_MOST_SETS = 100  # of one satellite, which fit in a cell
_MOST_NAMED = 100
_LINE_LENGTH, _LONGEST_NAME = 68, 26  # of a TLE: without its checksum; with the 0 before it
_CUT_SHORT = "the file is cut short: {}. Fetch or copy it again."
Fields = Mapping[str, str]


@dataclass(frozen=True)
class _Entry:
    name: str
    place: str  # in the file
    texts: tuple[str, str] = ("", "")
    fault: str = ""

    @property
    def elements(self) -> ElementSet:
        return element_set(*self.texts)


def _entry(name: str, place: str, first: str, second: str) -> _Entry:
    name = "".join(filter(str.isprintable, name)).strip()
    try:
        number = element_set(first, second).number
    except LinkcalcError as error:
        return _Entry(name, place, fault=error.cause)
    return _Entry(
        name or (str(number) if "=" in first else second[2:7].strip()), place, (first, second)
    )


def _tle_entries(lines: Sequence[str]) -> Iterator[_Entry]:
    """A satellite's name is the line above it. Other text, as in a bulletin, is passed over."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line]
    kinds = [line[0] if _TLE_LINE.fullmatch(line) else "" for _, line in filled]
    for at, (number, line) in enumerate(filled):
        if kinds[at] == "2" and kinds[at - 1 : at] != ["1"]:
            fault = "line 2 of a TLE has no sound line 1 above it. Fetch it again."
            yield _Entry(line[2:7], f"line {number}", fault=fault)
        elif kinds[at] == "1":
            above = filled[at - 1][1] if at and not kinds[at - 1] else ""
            name = "" if _NO_NAME.match(above) else above.removeprefix("0 ")
            if kinds[at + 1 : at + 2] == ["2"]:
                yield _entry(name, f"line {number}", line, filled[at + 1][1])
            else:
                fault = "line 1 of a TLE must be followed by its line 2. Fetch it again."
                yield _Entry(name or line[2:7], f"line {number}", fault=fault)


def _refuse_cut_tles(lines: Sequence[str]) -> None:
    filled = [line for line in lines if line and not _NO_NAME.match(line)]
    at = [at for at, line in enumerate(filled) if _TLE_LINE.fullmatch(line)]
    last, rest = filled[at[-1]], filled[at[-1] + 1 :]
    is_whole = last[0] == "2" and (len(last) >= _LINE_LENGTH or "  " not in filled[at[-1] - 1])
    # A name with no lines is a cut too, but a bulletin has other text before and after its sets.
    ends_in_a_name = len(rest) == 1 and len(rest[0]) <= _LONGEST_NAME and at[0] <= 1
    if not is_whole or ends_in_a_name or (rest and re.fullmatch(r"[12]( .{0,30})?", rest[-1])):
        raise LinkcalcError(_CUT_SHORT.format(f"it ends at {quoted(filled[-1], 30)}"))


def _omm_entry(fields: Fields, number: int) -> _Entry:
    name = fields.get("OBJECT_NAME") or fields.get("NORAD_CAT_ID", "")
    try:
        for key, spellings in _CONVENTIONS.items():
            if fields.get(key, spellings[0]).upper().replace("_", " ") not in spellings:
                raise LinkcalcError(
                    f"its {key} is {quoted(fields[key], 20)}, not {spellings[0]}. Only SGP4 "
                    "elements about the Earth, in TEME and UTC, can be used."
                )
        refuse_other_theory(fields.get("EPHEMERIS_TYPE", ""))
        if missing := [key for key in _NEEDED if key not in fields]:
            raise LinkcalcError(f"it has no {', '.join(missing)}. Fetch it again.")
    except LinkcalcError as error:
        return _Entry(name, f"satellite {number}", fault=error.cause)
    return _entry(name, f"satellite {number}", *omm_texts(fields))


def _field_text(value: object) -> str:
    text = str(value).strip()
    return text.removesuffix(".0") if isinstance(value, float) else text


def _plain_fields(record: Mapping[str, Any]) -> Fields:
    """As text, and without those that are blank."""
    texts = {
        key.strip().upper(): _field_text(value)
        for key, value in record.items()
        if value is not None
    }
    return {key: text for key, text in texts.items() if text}


def _json_records(text: str) -> list[Any]:
    try:
        found = json.loads(text, parse_float=str)
    except (ValueError, RecursionError) as error:
        raise LinkcalcError(
            f"this is not valid JSON, and may be cut short: {error}. Fetch it again."
        ) from None
    found = (
        found.get("data", found) if isinstance(found, dict) else found
    )  # as Space-Track wraps it
    records = found if isinstance(found, list) else [found]
    if not all(isinstance(each, dict) for each in records):
        raise LinkcalcError("this is no OMM: each satellite must be a set of named fields.")
    return records


def _flat_records(text: str) -> list[dict[str, str]]:
    """XML and key = value hold the same fields. A satellite ends where one of its own recurs."""
    is_xml = text.startswith("<")
    # Space-Track gives the decay among the user's own fields.
    text = re.sub(r'USER_DEFINED(?:_| parameter=")DECAY_DATE"?', "DECAY_DATE", text)
    records: list[dict[str, str]] = [{}]
    for opening, key, value in (_XML_FIELD if is_xml else _KVN_FIELD).findall(text):
        if opening or (key in records[-1] and key in (*_NEEDED, "OBJECT_NAME")):
            records.append({})
        has_unit = not is_xml and key != "OBJECT_NAME"
        records[-1][key] = value.partition("[")[0] if has_unit else unescape(value)
    records = [each for each in records if each.keys() & {*_NEEDED, "OBJECT_NAME"}]
    if is_xml and records and not re.search(r"</(\w+:)?(ndm|omm)>\s*$", text[-200:]):
        raise LinkcalcError(_CUT_SHORT.format("its last tag is not closed"))
    return records


def _are_apart(first: ElementSet, second: ElementSet) -> bool:
    days = abs(first.epoch - second.epoch)
    if days < _SAME_EPOCH:
        return math.dist(*(each.record.sgp4_tsince(0.0)[1] for each in (first, second))) > _APART
    turn = math.remainder(math.degrees(first.record.nodeo - second.record.nodeo), 360)
    # The node of an orbit in the equator means nothing.
    return abs(turn) * math.sin(first.record.inclo) > _FASTEST_NODE * (1 + days)


def _are_one_satellite(entries: Sequence[_Entry]) -> bool:
    """A made-up constellation may give one number to all its satellites."""
    sets = sorted((each.elements for each in entries), key=lambda each: each.epoch)
    return sets[0].number not in _PLACEHOLDERS and not any(map(_are_apart, sets, sets[1:]))


def _joined(entries: Sequence[_Entry]) -> _Entry:
    """With all its epochs, so that the nearest can be chosen whatever the start."""
    by_epoch = {round(each.elements.epoch, 7): each for each in entries}
    kept = [by_epoch[each] for each in sorted(by_epoch)]
    if len(kept) > _MOST_SETS:
        kept = [kept[at * (len(kept) - 1) // (_MOST_SETS - 1)] for at in range(_MOST_SETS)]
    first, second = (BETWEEN_SETS.join(each.texts[at] for each in kept) for at in (0, 1))
    return replace(kept[-1], texts=(first, second))


def _once_each(entries: Sequence[_Entry]) -> tuple[list[_Entry], list[str]]:
    """Also gives the satellites that were listed more than once."""
    by_number: dict[int, list[_Entry]] = {}
    for each in entries:
        by_number.setdefault(each.elements.number, []).append(each)
    shared = {number for number, group in by_number.items() if not _are_one_satellite(group)}
    groups: dict[object, list[_Entry]] = {}
    for each in entries:
        number = each.elements.number
        groups.setdefault(each.texts if number in shared else number, []).append(each)
    joined = [(_joined(group), len(group)) for group in groups.values()]
    thinned = f" (only {_MOST_SETS} of its sets are kept, evenly spread)"
    repeated = [
        each.name + thinned if count > _MOST_SETS else each.name
        for each, count in joined
        if count > 1
    ]
    return [each for each, _ in joined], repeated


def _listing(entries: Sequence[_Entry]) -> Listing:
    if not entries:
        raise LinkcalcError("it holds no satellite. Fetch it again.")
    usable, repeated = _once_each([each for each in entries if not each.fault])
    if not usable:
        raise LinkcalcError(f"{entries[0].place}: {entries[0].fault}")
    by_fault: dict[str, list[str]] = {}
    for each in (each for each in entries if each.fault):
        in_brief = re.split(r"\. |: ", each.fault)[0]
        by_fault.setdefault(in_brief, []).append(f"{each.name} ({each.place})".strip())
    parts = [
        f"Left out, as {why}: {listed(names, _MOST_NAMED)}." for why, names in by_fault.items()
    ]
    if repeated:
        parts.append(
            "Listed more than once, and counted once, by the epoch nearest to the start: "
            f"{listed(repeated, _MOST_NAMED)}."
        )
    note = (
        f"{len(usable)} satellite(s) were read from {len(entries)} entries. {' '.join(parts[:20])}"
    )
    notes = [warning("", note) if by_fault else note] if parts else []
    return Listing(HEADINGS, tuple((e.name, *e.texts) for e in usable), notes=tuple(notes))


def from_omm(records: Sequence[Mapping[str, Any]], is_closed: bool = False) -> Listing:
    """JSON and XML show by their own closing marks that they are whole."""
    fields = list(map(_plain_fields, records))
    if len(fields) > 1 and not is_closed:
        # A cut takes the last fields. These are in every source, after those that SGP4 needs.
        closing = fields[-2].keys() & {*_NEEDED, "MEAN_MOTION_DOT"}
        if closing - fields[-1].keys() and not fields[-1].keys() - fields[-2].keys():
            raise LinkcalcError(_CUT_SHORT.format("its last satellite lacks some fields"))
    return _listing([_omm_entry(each, at) for at, each in enumerate(fields, 1)])


def from_table(listing: Listing) -> Listing:
    """Of a table with just our own three columns."""
    lines = [tuple(map(str, each)) for each in listing.lines]
    entries = [
        _entry(name.removesuffix(".0"), f"line {number}", *texts)
        for (name, first, second), number in zip(lines, listing.numbers[1:], strict=True)
        for texts in zip(first.split(BETWEEN_SETS), second.split(BETWEEN_SETS), strict=False)
    ]
    return _listing(entries)


def satellites_in(text: str) -> Listing | None:
    """Nothing if the text is of another kind, or is a table."""
    text = text.replace("\u00a0", " ").replace("\ufeff", "")  # joined files keep their marks
    data = re.sub(r"\A((#|//).*\n\s*)+", "", text.strip())  # without the remarks above it
    if re.match(r"\{|\[\s*([{\]]|$)", data):
        return from_omm(_json_records(data), is_closed=True)
    records = _flat_records(data)
    if any("MEAN_ANOMALY" in each for each in records):
        return from_omm(records, is_closed=data.startswith("<"))
    lines = [each.strip() for each in text.split("\n")]
    if "line2" not in data.partition("\n")[0] and any(map(_TLE_LINE.fullmatch, lines)):
        _refuse_cut_tles(lines)
        return _listing(list(_tle_entries(lines)))
    if re.match(r"(?i)<|no gp data|gp data has not|invalid query", data):
        raise LinkcalcError(
            f"this is a web page or a server's answer, with no satellite in it: {quoted(data)}. "
            "Fetch the file again, as TLE or OMM."
        )
    return None
