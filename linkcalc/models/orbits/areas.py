"""Places spread over an area, and the sensor that looks at one."""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.models.constants import EARTH_RADIUS
from linkcalc.models.declaration import Parameter
from linkcalc.models.orbits.motion import Place, cross, local_axes, plus, scale, site, unit
from linkcalc.models.orbits.places import declare
from linkcalc.models.orbits.sightlines import drawn
from linkcalc.models.parameters import ALTITUDE

_MEMBER = Parameter("member", "", "0 to 1e9, whole")
_SEED = Parameter("seed", "", "0 to 1e15, whole", default="1")
_HEIGHT = Parameter("height", "km", ">= -1", default="0")
_SQUARE = [Parameter("centre", "place"), Parameter("area", "km²", "> 0, <= 2.5e8")]
_EQUAL_AREA = "Lambert's azimuthal equal-area projection, on the sphere"
# No stream of random_fixed() has these numbers.
_EASTING, _NORTHING = 2e9, 2e9 + 1


def _in_square(centre: Place, area: Any, eastward: Any, northward: Any, height: Any) -> Place:
    side = np.sqrt(area) / EARTH_RADIUS
    x, y = side * (eastward - 0.5), side * (northward - 0.5)
    east, north, up = local_axes(centre)
    chord = x * x + y * y
    level = scale(plus(scale(east, x), scale(north, y)), np.sqrt(1 - chord / 4))
    return Place(
        scale(plus(level, scale(up, 1 - chord / 2)), EARTH_RADIUS + height),
        np.where(centre.top_speed, np.inf, 0.0)[()],
    )


def _scatter(member: Any, centre: Place, area: Any, seed: Any, height: Any) -> Place:
    shares = (drawn(seed, each, member) for each in (_EASTING, _NORTHING))
    return _in_square(centre, area, next(shares), next(shares), height)


def _scatter_between(member: Any, *given: Any) -> Place:
    south, north, west, east, seed, height = given
    low, high = np.sin(np.radians(south)), np.sin(np.radians(north))
    latitude = np.degrees(np.arcsin(low + (high - low) * drawn(seed, _NORTHING, member)))
    width = np.where(east > west, east - west, east - west + 360)
    return site(latitude, west + width * drawn(seed, _EASTING, member), height)


def _looking_at(spot: Place, *given: Any) -> Place:
    """The spot's distance from the orbit's plane, and the inclination, fix that plane."""
    altitude, tilt, off_nadir, azimuth, northbound = given
    tilt, off_nadir, azimuth = np.radians(tilt), np.radians(off_nadir), np.radians(azimuth)
    radius, (east, north, up) = EARTH_RADIUS + altitude, local_axes(spot)
    central = np.arcsin(radius / EARTH_RADIUS * np.sin(off_nadir)) - off_nadir
    upward = -np.sin(central) * np.sin(azimuth)
    northward = (np.cos(tilt) - upward * up[2]) / north[2]
    eastward = np.sqrt(np.maximum(0, 1 - upward**2 - northward**2)) * np.where(northbound, -1, 1)
    normal = plus(plus(scale(up, upward), scale(north, northward)), scale(east, eastward))
    ahead = unit(cross(normal, up))
    behind = np.arctan2(np.sin(central) * np.cos(azimuth), np.cos(central))
    outward = plus(scale(cross(ahead, normal), np.cos(behind)), scale(ahead, -np.sin(behind)))
    return Place(scale(outward, radius), np.inf, lambda: cross(normal, outward))


declare(
    "scatter",
    "Members at seeded random places, evenly over a square of this area about a centre",
    [_MEMBER, *_SQUARE, _SEED, _HEIGHT],
    "place",
    kernel=_scatter,
    source=_EQUAL_AREA,
    example="scatter(satellite, station, 2e6 km²)",
    known_as="random deployment, Monte Carlo",
)
declare(
    "scatter_between",
    "Members at seeded random places, evenly by area between two latitudes and, going east, two "
    "longitudes",
    [
        _MEMBER,
        *(Parameter(each, "deg", "-90 to 90") for each in ("south", "north")),
        *(Parameter(each, "deg", "-360 to 360") for each in ("west", "east")),
        _SEED,
        _HEIGHT,
    ],
    "place",
    kernel=_scatter_between,
    requires={
        "south <= north": "the southern edge lies north of the northern one",
        "west != east and abs(east - west) <= 360": "the longitudes must differ, by up to 360°",
    },
    source="A spherical Earth",
    example="scatter_between(satellite, 35 deg, 60 deg, -10 deg, 30 deg)",
)
declare(
    "in_square",
    "The place that lies at two shares, from 0 to 1, across a square of this area about a centre",
    [*_SQUARE, *(Parameter(each, "", "0 to 1") for each in ("eastward", "northward")), _HEIGHT],
    "place",
    kernel=_in_square,
    source=_EQUAL_AREA,
    example="in_square(station, 2e6 km², random_uniform(1), random_uniform(2))",
)
declare(
    "looking_at",
    "The satellite whose footprint(off_nadir, azimuth) is this spot; none if no orbit of this "
    "inclination gives one",
    [
        Parameter("spot", "place"),
        ALTITUDE,
        Parameter("inclination", "deg", "0 to 180"),
        Parameter("off_nadir", "deg", "0 to 90"),
        Parameter("azimuth", "deg"),
        Parameter("ascending", "yes/no"),
    ],
    "place",
    kernel=_looking_at,
    where={
        "central": "asin(min(1, (1 + altitude/earth_radius)*sin(off_nadir))) - off_nadir",
        "latitude": "latitude_of(spot)",
    },
    exists_if="abs(sin(central)*sin(azimuth) + cos(inclination)*sin(latitude))"
    " <= sin(inclination)*cos(latitude)",
    requires={
        "(earth_radius + altitude)*sin(off_nadir) < earth_radius": "the beam misses the Earth"
    },
    source="Spherical trigonometry, for a circular orbit",
    example="looking_at(station, 830 km, 98.7 deg, 45 deg, 10 deg, yes)",
)
declare(
    "random_fixed",
    "A seeded draw from 0 to 1 for each member, which it keeps for the whole run",
    [Parameter("stream", "", "0 to 1e9, whole"), _MEMBER, _SEED],
    "",
    kernel=lambda stream, member, seed: drawn(seed, stream, member),
    source="SplitMix64",
    example="random_fixed(1, 7)",
)
