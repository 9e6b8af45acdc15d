"""The share of time that satellites on circular orbits spend in a cone seen from the ground.

Both forms assume that the ground track does not repeat, and count each satellite apart. Where
two can be in the cone at once, the time for which it is occupied is less.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.models.constants import EARTH_RADIUS
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import ALTITUDE, ELEVATION, LATITUDE

declare = Topic("Time in a cone")

_RIM_POINTS = 16_384
_PARAMETERS = [
    Parameter("half_angle", "deg", "0 to 180"),
    LATITUDE,
    Parameter("azimuth", "deg"),
    ELEVATION,
    ALTITUDE,
    Parameter("inclination", "deg", "0 to 180"),
    Parameter("satellites", "", ">= 0", default="1"),
]


def _rim(half_angle: float, azimuth: float, elevation: float) -> tuple[Any, Any]:
    """Azimuths and elevations round a cone. Parts below the horizon are laid along it."""
    turn = np.linspace(0, 2 * np.pi, _RIM_POINTS + 1)
    side, lift = np.sin(half_angle) * np.sin(turn), np.sin(half_angle) * np.cos(turn)
    ahead = np.cos(half_angle) * np.cos(elevation) - lift * np.sin(elevation)
    up = np.cos(half_angle) * np.sin(elevation) + lift * np.cos(elevation)
    azimuths = np.unwrap(azimuth + np.arctan2(side, ahead))
    elevations = np.maximum(np.arctan2(up, np.hypot(side, ahead)), 0)
    # Azimuth races where the rim passes near the nadir, so space the points evenly again.
    steps = np.hypot(np.diff(azimuths) * np.cos(elevations[1:]), np.diff(elevations))
    along = np.append(0, np.cumsum(steps))
    even = np.linspace(0, along[-1], _RIM_POINTS + 1)
    return np.interp(even, along, azimuths), np.interp(even, along, elevations)


def _share_inside(
    rim: tuple[Any, Any], latitude: float, altitude: float, inclination: float
) -> float:
    """Green's theorem turns the integral over the patch into one round its rim.

    A satellite is north of latitude L for the fraction arccos(sin L / sin i)/π of the time, at
    any longitude alike. That is finite at the orbit's latitude limit, where the density is not,
    and zero at the north pole, so a patch that holds the pole needs no special case.
    """
    azimuths, elevations = rim
    arc = np.arccos(EARTH_RADIUS / (EARTH_RADIUS + altitude) * np.cos(elevations)) - elevations
    north, east = np.sin(arc) * np.cos(azimuths), np.sin(arc) * np.sin(azimuths)
    # Mirror a southern station, which then cannot see over the south pole.
    north, latitude = north * np.copysign(1, latitude), abs(latitude)
    sine = np.cos(arc) * np.sin(latitude) + north * np.cos(latitude)
    outward = np.cos(arc) * np.cos(latitude) - north * np.sin(latitude)
    longitude = np.unwrap(np.arctan2(east, outward))
    further_north = np.arccos(np.clip(sine / max(np.sin(inclination), 1e-15), -1, 1)) / np.pi
    mean = (further_north[1:] + further_north[:-1]) / 2
    return abs(float(mean @ np.diff(longitude))) / (2 * np.pi)


def _exact_percent(*arguments: float) -> float:
    half_angle, latitude, azimuth, elevation, _, inclination = np.radians(arguments[:6])
    altitude, satellites = arguments[4], arguments[6]

    def share(angle: float, towards: float, up: float) -> float:
        return _share_inside(_rim(angle, towards, up), latitude, altitude, inclination)

    # A rim through the nadir itself has no azimuth there.
    if abs(half_angle - np.pi / 2 - elevation) < 1e-9:
        half_angle -= 2e-9
    if half_angle < np.pi / 2 + elevation:
        fraction = share(half_angle, azimuth, elevation)
    else:  # the cone holds the nadir: take the whole sky less the opposite cone
        sky = share(np.pi / 2, 0, np.pi / 2)
        fraction = sky - share(np.pi - half_angle, azimuth + np.pi, -elevation)
    return min(100.0, 100 * satellites * fraction) if fraction > 1e-16 else 0.0


declare(
    "cone_percent",
    "Percentage of time with a satellite in the cone and above the horizon, by exact integration",
    _PARAMETERS,
    "%",
    kernel=np.vectorize(_exact_percent),
    source="The position density of a circular orbit",
    example="cone_percent(2.1 deg, 60 deg, 180 deg, 21.9 deg, 1500 km, 74 deg, 48)",
    known_as="in-line probability",
)
declare(
    "patch_latitude",
    "Latitude beneath a satellite seen in a given direction",
    [LATITUDE, Parameter("azimuth", "deg"), ELEVATION, ALTITUDE],
    "deg",
    where={"arc": "central_angle(altitude, elevation)"},
    body="asin(max(-1, min(1, cos(arc)*sin(latitude) + sin(arc)*cos(latitude)*cos(azimuth))))",
    source="Spherical trigonometry",
    example="patch_latitude(30 deg, 120 deg, 22 deg, 800 km)",
)
declare(
    "small_cone_percent",
    "The closed form of cone_percent; none unless the cone is small, clear of the horizon "
    "and well inside the latitudes that the orbit reaches",
    [
        _PARAMETERS[0],
        Parameter("patch_latitude", "deg", "-90 to 90"),
        *_PARAMETERS[3:],
    ],
    "%",
    where={
        "reach": "slant_range(altitude, elevation)/(earth_radius + altitude)",
        "slant": "sqrt(1 - (earth_radius*cos(elevation)/(earth_radius + altitude))^2)",
        "room": "min(inclination, 180 - inclination) - abs(patch_latitude)",
    },
    body="if(half_angle <= min(4, elevation) and room > 5*half_angle*reach/slant,"
    " min(100, 100*satellites*(1 - cos(half_angle))*reach^2"
    "/(pi*slant*sqrt(sin(inclination)^2 - sin(patch_latitude)^2))), none)",
    source="Equivalent to Recommendation ITU-R S.1257, Annex 1, but regular at the zenith; "
    "checked against cone_percent",
    example="small_cone_percent(2.1 deg, 0 deg, 90 deg, 1500 km, 74 deg, 48)",
)
