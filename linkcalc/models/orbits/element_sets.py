"""One satellite's elements, from the two texts that a list holds for it.

The texts are the two lines of a TLE, or the fields of an OMM as KEY=value. Where a satellite has
sets for several epochs, each text holds them all, with a bar between them.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from linkcalc.errors import LinkcalcError, quoted
from linkcalc.models.orbits.motion import JULIAN_2000, day_of
from linkcalc.units.dates import read_date

BETWEEN_SETS = " | "
# In the units of CCSDS 502.0: degrees, revolutions a day, and B* per Earth radius.
OMM_ORBIT = (
    "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
)  # fmt: skip
_OMM_OTHERS = ("NORAD_CAT_ID", "EPOCH", "BSTAR", "DECAY_DATE")
_OMM_FIELD = re.compile(r"([A-Z_]+)=(\S+)")
_SGP4_DAY_ZERO = 2_433_281.5  # 1949-12-31, as a Julian date
_OTHER_THEORIES = {"4": "SGP4-XP", "6": "special perturbations"}
_ANGLE = r"[ \d]{3}\.\d{4}"
# A very small drag term has an exponent of two digits, which may make its line longer.
_POWER = r"(?:[-+ 0][ \d]{5}[-+ ]\d|[-+ 0]?\d{5}-\d\d)"
_LINES = (
    re.compile(
        rf"(?P<head>1 [A-Z\d ][\d ]{{3}}\d. .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [-+ 0]\.\d{{8}}) "
        rf"{_POWER} (?P<drag>{_POWER}) (?P<theory>.) .{{4}}(?P<sum>\d?)"
    ),
    re.compile(
        rf"2 [A-Z\d ][\d ]{{3}}\d {_ANGLE} {_ANGLE} \d{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}"
        r".{5}(?P<sum>\d?)"
    ),
)


@dataclass(frozen=True, eq=False)
class ElementSet:
    number: int  # in the catalogue; 0 if it has none
    record: Any  # sgp4's
    decay_day: float = math.inf  # if the catalogue gives it

    @property
    def epoch(self) -> float:
        """In days from 2000-01-01 12:00, as all days here are."""
        return float(self.record.jdsatepoch - JULIAN_2000 + self.record.jdsatepochF)


def refuse_other_theory(ephemeris_type: str) -> None:
    """Types 0 to 3 all stand for SGP4 or its forerunners."""
    if (kind := ephemeris_type.strip().removesuffix(".0")) not in ("", "0", "1", "2", "3"):
        theory = _OTHER_THEORIES.get(kind, "another theory")
        raise LinkcalcError(
            f"ephemeris type {kind[:9]} is {theory}, which SGP4 would misread. Fetch SGP4 elements."
        )


def _matched(line: str, number: int) -> re.Match[str]:
    """sgp4 reads by column and trusts what it finds, so a lost space would move a satellite."""
    line = line.replace("\u00a0", " ").replace("−", "-").strip()
    found = _LINES[number - 1].fullmatch(line) if line.isascii() and line.isprintable() else None
    if not found:
        raise LinkcalcError(
            f"this is not line {number} of a TLE: {quoted(line, 24)}. Copy all its 69 characters, "
            "with every space."
        )
    summed = line[: found.start("sum")]
    total = summed.count("-") + sum(digit * summed.count(str(digit)) for digit in range(1, 10))
    if found["sum"] not in ("", str(total % 10)):
        raise LinkcalcError(
            f"line {number} of the TLE fails its checksum: {quoted(line, 24)}. Copy it again; if "
            "you changed it on purpose, delete its last digit."
        )
    return found


def _in_eight_columns(power: str) -> str:
    """'-66000-10' is '-06600-9'."""
    if not (long := re.fullmatch(r"(.?)(\d{5})-(\d\d)", power)):
        return power[0] + power[1:6].replace(" ", "0") + power[6:]  # sgp4 reads a blank as NaN
    sign, exponent = "-" if long[1] == "-" else " ", int(long[3])
    return f"{sign}{int(long[2]) // 10 ** max(0, exponent - 9):05d}-{min(exponent, 9)}"


def _from_tle(line1: str, line2: str) -> ElementSet:
    from sgp4.api import Satrec

    first, second = _matched(line1, 1), _matched(line2, 2)
    numbers = [each[0][2:7].replace(" ", "0") for each in (first, second)]
    if numbers[0] != numbers[1]:
        raise LinkcalcError(f"the two lines are of different satellites: {' and '.join(numbers)}.")
    refuse_other_theory(first["theory"])
    # SGP4 does not use the second derivative of the mean motion.
    regular = f"{first['head']}  00000-0 {_in_eight_columns(first['drag'])} 0    0"
    try:
        record = Satrec.twoline2rv(regular, second[0])
    except ValueError:
        raise LinkcalcError("the columns of the TLE are out of place. Copy it again.") from None
    if not 1 <= record.epochdays < 368:
        raise LinkcalcError("the epoch of the TLE is no day of the year. Copy it again.")
    return ElementSet(int(record.satnum), record)


def _omm_number(fields: Mapping[str, str], key: str) -> float:
    if key not in fields:
        raise LinkcalcError(f"the OMM has no {key}. Fetch it again.")
    try:
        number = float(fields[key].replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e9:
        raise LinkcalcError(f"the OMM's {key} is not a usable number: {quoted(fields[key], 24)}.")
    return number


def _from_omm(text: str) -> ElementSet:
    from sgp4.api import WGS72, Satrec

    fields = dict(_OMM_FIELD.findall(text))
    if stray := _OMM_FIELD.sub("", text).strip():
        raise LinkcalcError(f"this is no field of an OMM: {quoted(stray, 24)}. Write KEY=value.")
    motion, eccentricity, *angles = (_omm_number(fields, key) for key in OMM_ORBIT)
    inclination, node, perigee, anomaly = map(math.radians, angles)
    if not (0.01 < motion < 20 and 0 <= eccentricity < 1 and 0 <= angles[0] <= 180):
        raise LinkcalcError("the elements describe no orbit of the Earth. Fetch them again.")
    epoch = day_of(read_date(fields.get("EPOCH", ""))) + (JULIAN_2000 - _SGP4_DAY_ZERO)
    record = Satrec()
    record.sgp4init(
        WGS72, "i", 0, epoch, _omm_number(fields, "BSTAR"), 0.0, 0.0, eccentricity, perigee,
        inclination, anomaly, motion * math.tau / 1440, node,
    )  # fmt: skip
    number = _omm_number(fields, "NORAD_CAT_ID") if "NORAD_CAT_ID" in fields else 0
    decay = day_of(read_date(fields["DECAY_DATE"])) if "DECAY_DATE" in fields else math.inf
    # A decay is dated by its day alone, so the satellite is kept to the end of that day.
    return ElementSet(int(number), record, decay + 1)


def omm_texts(fields: Mapping[str, str]) -> tuple[str, str]:
    """The two texts for an OMM, with every digit that it has."""
    first, second = (
        " ".join(f"{key}={fields[key].replace(' ', 'T')}" for key in keys if fields.get(key))
        for keys in (_OMM_OTHERS, OMM_ORBIT)
    )
    return first, second


@lru_cache(maxsize=2**17)
def element_set(first: str, second: str) -> ElementSet:
    found = _from_omm(f"{first} {second}") if "=" in first else _from_tle(first, second)
    error, position, _ = found.record.sgp4_tsince(0.0)
    if error or not found.record.no_kozai > 0 or not math.isfinite(sum(position)):
        raise LinkcalcError(
            f"the elements describe no orbit: those of satellite {found.number}. Fetch them again."
        )
    return found


def nearest_set(first: str, second: str, day: float) -> ElementSet:
    """Of the sets that the texts hold, the one whose epoch is nearest."""
    firsts, seconds = first.split(BETWEEN_SETS), second.split(BETWEEN_SETS)
    if len(firsts) != len(seconds):
        raise LinkcalcError(
            "line1 and line2 hold different numbers of element sets. Fill it again."
        )
    sets = [element_set(*each) for each in zip(firsts, seconds, strict=True)]
    nearest = min(reversed(sets), key=lambda each: abs(each.epoch - day))
    return replace(nearest, decay_day=min(each.decay_day for each in sets))
