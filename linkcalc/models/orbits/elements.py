"""Real satellites, from their element sets, for as long as each is in orbit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from linkcalc.errors import LinkcalcError, counted, listed
from linkcalc.models.constants import EARTH_GM, EARTH_ROTATION
from linkcalc.models.declaration import Caution, Parameter
from linkcalc.models.orbits.element_sets import ElementSet, nearest_set
from linkcalc.models.orbits.lifetimes import lifetime
from linkcalc.models.orbits.motion import JULIAN_2000, Place, Samples, cross, date_of, earth_fixed
from linkcalc.models.orbits.places import declare

_DAY = 86_400
_DAYS_TRUSTED = 14
# Long after its timing is lost, a TLE still gives the shape of the orbit, and so the statistics.
_DAYS_OF_USE = 180
_STALE_SHARE = 0.05  # every real catalogue holds a few sets that are older than that
_SPEED_ALLOWANCE = 1.08  # for perturbations, and for an orbit that drag has lowered
_MOST_DATED, _MOST_NAMED = 5, 100


class _Satellite(NamedTuple):
    elements: ElementSet
    top_speed: float  # over the ground frame
    begin: float  # its first and last day
    end: float


@lru_cache(maxsize=2**17)
def _satellite(first: str, second: str, start: float, days: float) -> _Satellite:
    elements = nearest_set(first, second, start)
    axis = (EARTH_GM / (elements.record.no_kozai / 60) ** 2) ** (1 / 3)
    eccentricity = elements.record.ecco
    at_perigee = (EARTH_GM / axis * (1 + eccentricity) / (1 - eccentricity)) ** 0.5
    speed = _SPEED_ALLOWANCE * (at_perigee + EARTH_ROTATION * axis * (1 + eccentricity))
    return _Satellite(elements, speed, *lifetime(elements, start, start + days))


def _satellites(time: Samples, first: Any, second: Any) -> tuple[list[_Satellite], Any]:
    """The distinct satellites, and which of them each element is."""
    first, second = np.broadcast_arrays(first, second)
    seen: dict[tuple[str, str], int] = {}
    lines = zip(first.ravel().tolist(), second.ravel().tolist(), strict=True)
    index = np.reshape([seen.setdefault(each, len(seen)) for each in lines], first.shape)
    # Well beyond these samples, and in coarse steps, so that a lifetime is seldom sought twice.
    start, days = time.first_day(), 4.0
    while days * _DAY < 2 * np.max(time.seconds, initial=0):
        days *= 8
    return [_satellite(*each, start, days) for each in seen], index.astype(int)


def _states(satellites: Sequence[_Satellite], index: Any, days: Any) -> Any:
    """The position and the velocity, each along a first axis, in SGP4's own frame."""
    order = np.argsort(index, axis=None, kind="stable")
    ends = np.cumsum(np.bincount(index.ravel())).tolist()
    days = days.ravel()[order]
    base, states = np.full(len(days), JULIAN_2000), np.empty((2, len(days), 3))
    errors = np.empty(len(days), np.uint8)
    for satellite, start, end in zip(satellites, [0, *ends], ends, strict=False):
        part, record = slice(start, end), satellite.elements.record
        errors[part], states[0, part], states[1, part] = record.sgp4_array(base[part], days[part])
    if errors.any():
        number = satellites[index.ravel()[order[errors.argmax()]]].elements.number
        raise LinkcalcError(
            f"SGP4 fails for satellite {number} at a time in this run. Use elements whose epoch "
            "is near the start, or delete its line."
        )
    states[:, order] = states.copy()
    return [tuple(each.T.reshape(3, *index.shape)) for each in states]


def _propagated(time: Samples, first: Any, second: Any) -> Place:
    satellites, index = _satellites(time, first, second)
    speed, begin, end = np.reshape([each[1:] for each in satellites], (-1, 3)).T[:, index]
    days = time.first_day() + time.seconds / _DAY
    # Outside its life a satellite stands still, so that bounds on its movement stay true.
    held = np.clip(days, begin, end)
    position, velocity = _states(satellites, np.broadcast_to(index, held.shape), held)
    angle = time.sidereal_angle() + EARTH_ROTATION * time.seconds
    return Place(
        earth_fixed(position, angle),
        speed,
        lambda: earth_fixed(cross(cross(position, velocity), position), angle),
        time_in_orbit=np.minimum(days - begin, end - days) * _DAY,
    )


def _named(satellites: Sequence[_Satellite], days: Sequence[float] = ()) -> str:
    names = [str(each.elements.number) for each in satellites]
    if 0 < len(days) <= _MOST_DATED:
        dates = (f"{date_of(each):%Y-%m-%d %H:%M} UTC" for each in days)
        names = [f"{name} ({date})" for name, date in zip(names, dates, strict=True)]
    return listed(names, _MOST_NAMED)


def _absences(satellites: Sequence[_Satellite], start: float, last: float) -> Iterator[Caution]:
    early = [each for each in satellites if each.end <= start]
    late = [each for each in satellites if each.begin >= start and each.end > start]
    falling = [each for each in satellites if max(start, each.begin) < each.end <= last]
    reasons = [
        f"{reason}: {_named(group, days)}"
        for reason, group, days in (
            ("Come down, or lost its orbit, before the start", early, [e.end for e in early]),
            ("Come down, or lost its orbit, during the run", falling, [e.end for e in falling]),
            ("No valid orbit until nearer its epoch", late, [e.begin for e in late]),
        )
        if group
    ]
    remedy = "Use elements whose epoch is near the start, or move the start."
    if all(min(each.end, last) <= max(each.begin, start) for each in satellites):
        raise LinkcalcError(
            f"by its elements, every satellite has come down, or has no orbit, throughout this "
            f"run. {'. '.join(reasons)}. {remedy}"
        )
    if reasons:
        count = len({*early, *late, *falling})
        is_any_whole = count < len(satellites)
        yield Caution(
            f"{count} of {counted(len(satellites), 'satellite')} {'is' if count == 1 else 'are'} "
            "left out for all or part of the run. "
            f"{'. '.join(reasons)}." + ("" if is_any_whole else f" {remedy}"),
            voids=not is_any_whole,
        )


def _far_from_epoch(satellites: Sequence[_Satellite], *run: float) -> Iterator[Caution]:
    gaps = np.array(
        [
            np.abs(np.clip(run, each.begin, each.end) - each.elements.epoch).max()
            for each in satellites
        ]
    )
    if gaps.max() > _DAYS_TRUSTED:
        number = satellites[int(gaps.argmax())].elements.number
        others = (gaps > _DAYS_TRUSTED).sum() - 1
        yield Caution(
            f"the run reaches {gaps.max():.0f} days from the epoch of the TLE of satellite {number}"
            + (f", and over {_DAYS_TRUSTED} days for {others} more" if others else "")
            + f". Beyond {_DAYS_TRUSTED} days, times of passes are not to be trusted: use a "
            "newer TLE, or move the start.",
            voids=bool(np.mean(gaps > _DAYS_OF_USE) > _STALE_SHARE),
        )


def _cautions(ends: Samples, first: Any, second: Any) -> Iterator[Caution]:
    start, last = ends.first_day() + ends.seconds / _DAY
    satellites, index = _satellites(ends, first, second)
    yield from _absences(satellites, start, last)
    present = [each for each in satellites if max(each.begin, start) < min(each.end, last)]
    yield from _far_from_epoch(present, start, last)
    # Filling a list from a file joins these, but lines may also be pasted in.
    counts = Counter(satellites[at].elements.number for at in index.ravel().tolist())
    if twice := [str(number) for number, count in counts.items() if count > 1 and number]:
        yield Caution(
            f"{counted(len(twice), 'catalogue number stands', 'catalogue numbers stand')} on "
            "several lines of the list, and each line "
            f"counts as a satellite: {listed(twice, _MOST_NAMED)}. Delete any repeat."
        )


declare(
    "in_orbit",
    "Whether a real satellite has not yet come down; yes for any other place",
    [Parameter("satellite", "place")],
    "yes/no",
    kernel=lambda place: np.greater(place.time_in_orbit, 0),
    lasts=lambda place: place.time_in_orbit,
    source="Its elements: SGP4 gives an orbit whose perigee is above 80 km",
    example="in_orbit(victim)",
)
declare(
    "tle",
    "A real satellite, from the two lines of its TLE; none once it has come down. The clock needs "
    "a start. A list takes whole TLE and OMM files",
    [Parameter("line1", "text"), Parameter("line2", "text")],
    "place",
    kernel=_propagated,
    timed=True,
    exists_if="in_orbit(result)",
    caution=_cautions,
    cautions_of_chosen=True,
    source="SGP4 by the sgp4 package, turned by mean sidereal time; UT1 is taken as UTC",
    example="tle(line1, line2)",
    known_as="two-line elements, NORAD, ephemeris",
)
