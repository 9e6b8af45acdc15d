"""Ranges and angles between places over time, and random draws for each sample.

`most_change` bounds how far a value can move within some seconds. It is what lets the simulation
skip times that cannot matter, so it must never be too small.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.models.constants import EARTH_RADIUS
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.orbits.motion import (
    Place,
    Samples,
    Vector,
    cross,
    dot,
    length,
    local_axes,
    minus,
    plus,
    scale,
    unit,
)

declare = Topic("Simulation: ranges, angles and draws")

_CENTRE = Place((0.0, 0.0, 0.0))
_DEGREES = 180 / np.pi


def _between(a: Vector, b: Vector) -> Any:
    cosine = dot(a, b) / np.sqrt(dot(a, a) * dot(b, b))
    return np.arccos(np.clip(cosine, -1, 1)) * _DEGREES


def _off_axis(antenna: Place, boresight: Place, target: Place) -> Any:
    here = antenna.position
    return _between(minus(boresight.position, here), minus(target.position, here))


def _elevation(observer: Place, target: Place) -> Any:
    return 90 - _between(observer.zenith, minus(target.position, observer.position))


def _azimuth(observer: Place, target: Place) -> Any:
    east, north, _ = local_axes(observer)
    sight = minus(target.position, observer.position)
    return np.arctan2(dot(sight, east), dot(sight, north)) * _DEGREES % 360


def _in_frame(antenna: Place, boresight: Place, target: Place) -> Vector:
    """Ahead, right and up. Pointing straight up or down, the top is forward, or else north."""
    ahead = unit(minus(boresight.position, antenna.position))
    _, north, zenith = local_axes(antenna)
    level, spare = (
        cross(ahead, zenith),
        cross(ahead, antenna.heading() if antenna.heading else north),
    )
    is_vertical = length(level) < 1e-7
    right = unit(plus(scale(level, ~is_vertical), scale(spare, is_vertical)))
    sight = minus(target.position, antenna.position)
    return dot(sight, ahead), dot(sight, right), dot(sight, cross(right, ahead))


def _azimuth_in(*places: Place) -> Any:
    ahead, right, _ = _in_frame(*places)
    return np.arctan2(right, ahead) * _DEGREES


def _elevation_in(*places: Place) -> Any:
    ahead, right, up = _in_frame(*places)
    return np.arctan2(up, np.hypot(ahead, right)) * _DEGREES


def _distance(a: Place, b: Place) -> Any:
    return length(minus(a.position, b.position))


def _altitude(place: Place) -> Any:
    return place.geodetic[1] if place.geodetic else place.radius - EARTH_RADIUS


def _rays(ground: Place, source: Place, sensor: Place) -> tuple[Vector, Vector]:
    return unit(minus(source.position, ground.position)), unit(
        minus(sensor.position, ground.position)
    )


def _facet_tilt(ground: Place, source: Place, sensor: Place) -> Any:
    return _between(plus(*_rays(ground, source, sensor)), ground.position)


def _off_specular(ground: Place, source: Place, sensor: Place) -> Any:
    incoming, outgoing = _rays(ground, source, sensor)
    up = scale(ground.position, 1 / ground.radius)
    return _between(minus(scale(up, 2 * dot(incoming, up)), incoming), outgoing)


def _northbound(place: Place) -> Any:
    return place.heading()[2] > 0 if place.heading else np.False_


def turn(seconds: Any, a: Place, b: Place) -> Any:
    """The most that the line from a to b can turn, in degrees."""
    share = (a.top_speed + b.top_speed) * seconds / _distance(a, b)
    return np.where(share < 1, np.arcsin(np.minimum(share, 1)) * _DEGREES, 180.0)


def _off_axis_change(seconds: Any, antenna: Place, boresight: Place, target: Place) -> Any:
    return turn(seconds, antenna, boresight) + turn(seconds, antenna, target)


def _vertical_change(seconds: Any, observer: Place, target: Place) -> Any:
    return _off_axis_change(seconds, observer, _CENTRE, target)


@np.errstate(over="ignore")
def drawn(seed: Any, *keys: Any) -> Any:
    """From 0 to 1, by SplitMix64 of the seed and the keys, so that skipping changes no draw."""
    state = np.asarray(seed).astype(np.uint64)
    for part in keys:
        state = (state + np.asarray(part).astype(np.uint64) + np.uint64(1)) * np.uint64(
            0x9E3779B97F4A7C15
        )
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(multiplier)
        state = state ^ (state >> np.uint64(31))
    return ((state >> np.uint64(12)) + 0.5) * 2.0**-52


def _uniform(time: Samples, stream: Any, member: Any) -> Any:
    return drawn(time.seed, stream, member, time.numbers)


def _normal(time: Samples, stream: Any, member: Any) -> Any:
    from scipy.special import ndtri

    return ndtri(_uniform(time, stream, member))


def _sightline(
    example: str,
    summary: str,
    places: str,
    unit: str,
    kernel: Any,
    most_change: Any = None,
    known_as: str = "",
) -> None:
    declare(
        example.partition("(")[0],
        summary,
        [Parameter(name, "place") for name in places.split()],
        unit,
        kernel=kernel,
        most_change=most_change,
        source="Vector geometry on a spherical Earth",
        example=example,
        known_as=known_as,
    )


_sightline(
    "distance_between(station, victim)", "Straight-line distance", "a b", "km", _distance,
    lambda seconds, a, b: (a.top_speed + b.top_speed) * seconds,
    known_as="range",
)  # fmt: skip
_sightline(
    "elevation_of(station, victim)", "Elevation of a target above the observer's horizontal",
    "observer target", "deg", _elevation, _vertical_change,
    known_as="look angles, visibility",
)  # fmt: skip
_sightline(
    "azimuth_of(station, victim)", "Azimuth of a target, clockwise from north",
    "observer target", "deg", _azimuth,
    known_as="look angles, bearing",
)  # fmt: skip
_sightline(
    "off_axis(station, victim, interferer)",
    "Angle of a target from the axis of an antenna that tracks, or points at, another place",
    "antenna boresight target", "deg", _off_axis, _off_axis_change,
    known_as="off-boresight angle, separation angle",
)  # fmt: skip
_sightline(
    "azimuth_in(station, victim, interferer)",
    "Azimuth of a target, to the right, in the frame of an upright antenna that points at a place",
    "antenna boresight target", "deg", _azimuth_in,
)  # fmt: skip
_sightline(
    "elevation_in(station, victim, interferer)", "Elevation of a target in that frame",
    "antenna boresight target", "deg", _elevation_in,
)  # fmt: skip
_sightline(
    "off_nadir(victim, station)", "Angle of a target from a satellite's nadir", "satellite target",
    "deg", lambda satellite, target: 90 + _elevation(satellite, target), _vertical_change,
)  # fmt: skip
_sightline(
    "facet_tilt(station, interferer, victim)",
    "Tilt of the ground facet that mirrors a source into a sensor (RS.1449, Annex 1)",
    "ground source sensor", "deg", _facet_tilt,
)  # fmt: skip
_sightline(
    "off_specular(station, interferer, victim)",
    "Angle between the ray to a sensor and a source's mirror direction (RS.1449, Annex 2)",
    "ground source sensor", "deg", _off_specular,
)  # fmt: skip
_sightline(
    "altitude_of(victim)", "Height above the ground", "place", "km",
    _altitude, lambda seconds, place: place.top_speed * seconds,
)  # fmt: skip
_sightline(
    "latitude_of(victim)", "Latitude beneath a place", "place", "deg",
    lambda place: np.arcsin(np.clip(place.zenith[2] / length(place.zenith), -1, 1)) * _DEGREES,
    lambda seconds, place: turn(seconds, _CENTRE, place),
)  # fmt: skip
_sightline(
    "longitude_of(victim)", "Longitude beneath a place, from -180° to 180°", "place", "deg",
    lambda place: np.arctan2(place.position[1], place.position[0]) * _DEGREES,
)  # fmt: skip
_sightline(
    "northbound(victim)", "Whether a satellite is moving north", "satellite", "yes/no", _northbound
)

_STREAM = [
    Parameter("stream", "", "0 to 1e9, whole"),
    Parameter("member", "", "0 to 1e9, whole", "0"),
]
for _name, _law, _kernel in (("uniform", "from 0 to 1", _uniform), ("normal", "N(0, 1)", _normal)):
    declare(
        f"random_{_name}",
        f"A fresh draw {_law} at each sample, independent for each stream number and member",
        _STREAM,
        "",
        kernel=_kernel,
        timed=True,
        is_drawn=True,
        source="SplitMix64, seeded by the clock",
        example=f"random_{_name}(1)",
        known_as="Monte Carlo",
    )
declare(
    "elapsed_time",
    "Time since the start of the run",
    [],
    "s",
    kernel=lambda time: time.seconds,
    timed=True,
    source="The budget's clock",
    example="elapsed_time()",
)
declare(
    "scan_angle",
    "Azimuth of a beam that sweeps from -limit to +limit once a period",
    [Parameter("limit", "deg", "0 to 180"), Parameter("period", "s", "> 0")],
    "deg",
    kernel=lambda time, limit, period: limit * (2 * (time.seconds / period % 1) - 1),
    timed=True,
    source="A sawtooth in time",
    example="scan_angle(70 deg, 1.7 s)",
)
