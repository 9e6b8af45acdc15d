"""Real satellites, from two-line element sets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.models.constants import EARTH_GM, EARTH_ROTATION
from linkcalc.models.declaration import Caution, Parameter
from linkcalc.models.orbits.motion import JULIAN_2000, Place, Samples, cross, earth_fixed
from linkcalc.models.orbits.places import declare

_DAYS_TRUSTED = 14
# Long after its timing is lost, a TLE still gives the shape of the orbit, and so the statistics.
_DAYS_OF_USE = 180
_SPEED_ALLOWANCE = 1.08  # for perturbations, and for an orbit that drag has lowered
_ANGLE, _POWER = r"[ \d]{3}\.\d{4}", r"[-+ ][ \d]{5}[-+ ]\d"
_COLUMNS = (
    re.compile(
        rf"1 [\w ]{{5}}. .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [-+ 0]\.\d{{8}} {_POWER} {_POWER} . "
        rf".{{4}}\d?",
        re.ASCII,
    ),
    re.compile(
        rf"2 [\w ]{{5}} {_ANGLE} {_ANGLE} \d{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}.{{5}}\d?",
        re.ASCII,
    ),
)


def _checked(line: str, number: int) -> str:
    """sgp4 reads by column and trusts what it finds, so a lost space would move a satellite."""
    line = line.replace("\u00a0", " ").replace("−", "-").strip()
    if not line.isascii() or not _COLUMNS[number - 1].fullmatch(line):
        raise LinkcalcError(
            f"{quoted(line, 24)} is not line {number} of a TLE. Copy all its 69 characters, with "
            "every space."
        )
    total = sum(int(each) if each.isdigit() else each == "-" for each in line[:68])
    if line[68:] not in ("", str(total % 10)):
        raise LinkcalcError(
            f"line {number} of the TLE, {quoted(line, 24)}, fails its checksum. Copy it again; if "
            "you changed it on purpose, delete its last digit."
        )
    return line


@lru_cache(maxsize=2**17)
def satellite_of(first: str, second: str) -> tuple[Any, float]:
    """Its sgp4 record, and its top speed over the ground frame."""
    from sgp4.api import Satrec

    first, second = _checked(first, 1), _checked(second, 2)
    if first[2:7] != second[2:7]:
        raise LinkcalcError(
            f"the two lines are of different satellites, {first[2:7]} and {second[2:7]}."
        )
    record = Satrec.twoline2rv(first, second)
    if record.error or record.no_kozai <= 0:
        raise LinkcalcError(f"the TLE of satellite {first[2:7]} describes no orbit.")
    axis, ratio = (EARTH_GM / (record.no_kozai / 60) ** 2) ** (1 / 3), record.ecco
    at_perigee = (EARTH_GM / axis * (1 + ratio) / (1 - ratio)) ** 0.5
    return record, _SPEED_ALLOWANCE * (at_perigee + EARTH_ROTATION * axis * (1 + ratio))


def _satellites(first: Any, second: Any) -> tuple[list[tuple[Any, float]], Any]:
    """The distinct satellites, and which of them each element is."""
    first, second = np.broadcast_arrays(first, second)
    seen: dict[tuple[str, str], int] = {}
    lines = zip(first.ravel().tolist(), second.ravel().tolist(), strict=True)
    index = [seen.setdefault(each, len(seen)) for each in lines]
    return [satellite_of(*each) for each in seen], np.reshape(index, first.shape)


def _propagated(time: Samples, first: Any, second: Any) -> Place:
    satellites, index = _satellites(first, second)
    speeds = np.array([speed for _, speed in satellites])[index]
    index, seconds = np.broadcast_arrays(index, time.seconds)
    order = np.argsort(index, axis=None, kind="stable")
    ends = np.cumsum(np.bincount(index.ravel()))
    days = time.first_day() + seconds.ravel()[order] / 86_400
    base, states = np.full(len(days), JULIAN_2000), np.empty((2, len(days), 3))
    for (record, _), start, end in zip(satellites, [0, *ends], ends, strict=False):
        part = slice(start, end)
        errors, states[0, part], states[1, part] = record.sgp4_array(base[part], days[part])
        if errors.any():
            raise LinkcalcError(
                f"satellite {record.satnum} has come down, or has no valid orbit, at a time in "
                "this run. Use a TLE whose epoch is near the start."
            )
    states[:, order] = states.copy()
    position, velocity = (tuple(each.T.reshape(3, *index.shape)) for each in states)
    angle = time.sidereal_angle() + EARTH_ROTATION * time.seconds
    return Place(
        earth_fixed(position, angle),
        speeds,
        lambda: earth_fixed(cross(cross(position, velocity), position), angle),
    )


def _far_from_epoch(ends: Samples, first: Any, second: Any) -> Iterator[Caution]:
    days = ends.first_day() + ends.seconds / 86_400 + JULIAN_2000
    records = [record for record, _ in _satellites(first, second)[0]]
    gaps = np.abs(days - np.array([[each.jdsatepoch + each.jdsatepochF] for each in records]))
    if gaps.max() > _DAYS_TRUSTED:
        number = records[int(gaps.max(axis=1).argmax())].satnum
        yield Caution(
            f"the run reaches {gaps.max():.0f} days from the epoch of the TLE of satellite "
            f"{number}. Beyond {_DAYS_TRUSTED} days, times of passes are not to be trusted: use a "
            "newer TLE, or move the start.",
            voids=bool(gaps.max() > _DAYS_OF_USE),
        )


declare(
    "tle",
    "A real satellite, from the two lines of its TLE; the clock needs a start. A list takes whole "
    "TLE and OMM files",
    [Parameter("line1", "text"), Parameter("line2", "text")],
    "place",
    kernel=_propagated,
    timed=True,
    caution=_far_from_epoch,
    source="SGP4 by the sgp4 package, turned by mean sidereal time; UT1 is taken as UTC",
    example="tle(line1, line2)",
)
