"""Places that move: positions over time, in km, in a frame that turns with the Earth.

Unless the clock has a start, time zero is 00:00 UT, so the mean Sun is over longitude 180°.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError
from linkcalc.models.constants import (
    EARTH_GM,
    EARTH_J2,
    EARTH_RADIUS,
    EARTH_ROTATION,
    GSO_RADIUS,
    SUN_RATE,
)

Vector = tuple[Any, Any, Any]
_J2000 = datetime(2000, 1, 1, 12)
JULIAN_2000 = 2_451_545.0  # the same moment, as a Julian date
_WGS84_FLATTENING = 1 / 298.257223563
_FAR_AWAY = 1e12  # km: a direction is a place at this distance


def day_of(date: datetime) -> float:
    """In days from 2000-01-01 12:00."""
    return (date - _J2000) / timedelta(1)


def date_of(day: float) -> datetime:
    return _J2000 + timedelta(day)


@dataclass(frozen=True)
class Samples:
    """A block of sample times."""

    seconds: Any
    numbers: Any  # each sample's number in the whole run
    seed: int
    start: datetime | None = None  # UTC
    turned: Any = 0.0  # degrees by which every orbit is moved east, in a search for the worst case

    def mapped(self, change: Callable[[Any], Any]) -> Samples:
        seconds, numbers, turned = map(change, (self.seconds, self.numbers, self.turned))
        return Samples(seconds, numbers, self.seed, self.start, turned)

    def first_day(self) -> float:
        """The start, in days from 2000-01-01 12:00."""
        if not self.start:
            raise LinkcalcError(
                "the date matters. Give the clock one, as in "
                'clock(1 day, 10 s, start="2026-03-20 12:00").'
            )
        return day_of(self.start)

    def sidereal_angle(self) -> float:
        """Greenwich mean sidereal time at the start, in radians (IAU 1982, with UT1 as UTC)."""
        days = self.first_day()
        degrees = 280.46061837 + 360.98564736629 * days + 3.87933e-4 * (days / 36_525) ** 2
        return float(np.radians(degrees % 360))


@dataclass(frozen=True)
class Place:
    position: Vector
    top_speed: Any = 0.0  # km/s; never exceeded while its settings stay fixed
    heading: Callable[[], Vector] | None = None  # along the orbit, without the Earth's rotation
    geodetic: tuple[Vector, Any] | None = None  # the vertical and the height, on the ellipsoid
    time_in_orbit: Any = np.inf  # seconds to the nearer end of its life; negative outside it

    def mapped(self, change: Callable[[Any], Any]) -> Place:
        along = self.heading
        heading = along and (lambda: change(along()))
        position, speed = change(self.position), change(self.top_speed)
        return Place(position, speed, heading, change(self.geodetic), change(self.time_in_orbit))

    def jumping(self) -> Place:
        return replace(self, top_speed=np.inf)

    @property
    def zenith(self) -> Vector:
        """Straight up, at any length."""
        return self.geodetic[0] if self.geodetic else self.position

    @cached_property
    def radius(self) -> Any:
        return length(self.position)


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def length(a: Vector) -> Any:
    return np.sqrt(dot(a, a))


def scale(a: Vector, factor: Any) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def unit(a: Vector) -> Vector:
    return scale(a, 1 / length(a))


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def cos_sin(angle: Any) -> tuple[Any, Any]:
    """In radians. One tangent costs far less than a sine and a cosine."""
    half = np.tan(0.5 * angle)
    twice = 2 / (1 + half * half)
    return twice - 1, twice * half


def site(latitude: Any, longitude: Any, height: Any, earth: Any = "sphere") -> Place:
    phi, lam = np.radians(latitude), np.radians(longitude)
    outward, sine = np.cos(phi), np.sin(phi)
    up = outward * np.cos(lam), outward * np.sin(lam), sine
    squared = (np.char.lower(earth) == "wgs84") * _WGS84_FLATTENING * (2 - _WGS84_FLATTENING)
    if not np.any(squared):
        return Place(scale(up, EARTH_RADIUS + height))
    normal = EARTH_RADIUS / np.sqrt(1 - squared * sine**2)
    x, y, z = scale(up, normal + height)
    return Place((x, y, z - squared * normal * sine), geodetic=(up, height))


def geostationary(longitude: Any) -> Place:
    return site(0.0, longitude, GSO_RADIUS - EARTH_RADIUS)


def _rates(axis: Any, eccentricity: Any, inclination: Any, drift: str) -> Vector:
    """Mean anomaly, perigee and node, in rad/s: first-order secular J2."""
    motion = np.sqrt(EARTH_GM / axis**3)
    if drift == "none":
        return motion, 0.0, 0.0
    squeeze, cosine = 1 - eccentricity**2, np.cos(inclination)
    pull = 0.75 * EARTH_J2 * motion * (EARTH_RADIUS / (axis * squeeze)) ** 2
    return (
        motion + pull * np.sqrt(squeeze) * (3 * cosine**2 - 1),
        pull * (5 * cosine**2 - 1),
        SUN_RATE if drift == "sun-synchronous" else -2 * pull * cosine,
    )


def _eccentric_anomaly(mean: Any, eccentricity: Any) -> Any:
    """Halley's method, for a number of rounds that does not depend on the block of times."""
    mean = mean - 2 * np.pi * np.rint(mean / (2 * np.pi))
    anomaly = mean + 0.85 * eccentricity * np.sign(mean)
    worst = np.max(eccentricity)
    for _ in range(2 if worst < 0.1 else 3 if worst < 0.75 else 6):
        cosine, sine = cos_sin(anomaly)
        sine = eccentricity * sine
        miss, slope = anomaly - sine - mean, 1 - eccentricity * cosine
        anomaly = anomaly - miss / (slope - 0.5 * miss * sine / slope)
    return anomaly


def orbit(time: Samples, *elements: Any) -> Place:
    altitude, inclination, node, phase, eccentricity, perigee, drift, *raan = elements
    if not np.all(np.isnan(raan)):
        node = raan[0] - np.degrees(time.sidereal_angle())
    axis, tilt, seconds = EARTH_RADIUS + altitude, np.radians(inclination), time.seconds
    mean_rate, perigee_rate, node_rate = _rates(axis, eccentricity, tilt, str(drift).lower())
    if np.any(eccentricity):
        anomaly = _eccentric_anomaly(np.radians(phase) + mean_rate * seconds, eccentricity)
        cosine, sine = cos_sin(anomaly)
        along, across = axis * (cosine - eccentricity), axis * np.sqrt(1 - eccentricity**2) * sine
        turned = np.radians(perigee) + (perigee_rate * seconds if np.any(perigee_rate) else 0.0)
        cosine, sine = cos_sin(turned)
        x, y = along * cosine - across * sine, along * sine + across * cosine
    else:
        from_node = np.radians(phase + perigee) + (mean_rate + perigee_rate) * seconds
        x, y = (axis * each for each in cos_sin(from_node))
    longitude = np.radians(node + time.turned) + (node_rate - EARTH_ROTATION) * seconds
    cos_node, sin_node = cos_sin(longitude)

    def from_plane(x: Any, y: Any) -> Vector:
        flat = y * np.cos(tilt)
        return x * cos_node - flat * sin_node, x * sin_node + flat * cos_node, y * np.sin(tilt)

    at_perigee = axis * mean_rate * np.sqrt((1 + eccentricity) / (1 - eccentricity))
    turning = axis * (1 + eccentricity) * (abs(perigee_rate) + abs(node_rate - EARTH_ROTATION))
    return Place(from_plane(x, y), at_perigee + turning, lambda: from_plane(-y, x))


def walker(time: Samples, member: Any, *design: Any) -> Place:
    satellites, planes, phasing, altitude, inclination, drift, spread, first_node, lead = design
    plane, slot = np.divmod(member - 1, satellites / planes)
    phase = lead + 360 * (slot * planes + plane * phasing) / satellites
    node = first_node + spread * plane / planes
    return orbit(time, altitude, inclination, node, phase, 0.0, 0.0, drift)


def revolutions(altitude: Any, inclination: Any, eccentricity: Any, drift: Any) -> Any:
    """From node to node, while the Earth turns once under the orbit's plane."""
    mean, perigee, node = _rates(
        EARTH_RADIUS + altitude, eccentricity, np.radians(inclination), str(drift).lower()
    )
    return (mean + perigee) / (EARTH_ROTATION - node)


def local_axes(place: Place) -> tuple[Vector, Vector, Vector]:
    """East, north and up."""
    up = unit(place.zenith)
    east = unit((-up[1], up[0] + 1e-150, 0.0))
    return east, cross(up, east), up


def _turned(ahead: Vector, right: Vector, up: Vector, azimuth: Any, elevation: Any) -> Vector:
    (forward, sideways), elevation = cos_sin(np.radians(azimuth)), np.radians(elevation)
    level = plus(scale(ahead, forward), scale(right, sideways))
    return plus(scale(level, np.cos(elevation)), scale(up, np.sin(elevation)))


def direction(origin: Place, azimuth: Any, elevation: Any) -> Place:
    east, north, up = local_axes(origin)
    target = plus(origin.position, scale(_turned(north, east, up, azimuth, elevation), _FAR_AWAY))
    return Place(target, np.inf if np.any(origin.top_speed) else 0.0)


def footprint(satellite: Place, off_nadir: Any, azimuth: Any) -> Place:
    """Where a beam meets the ground. Azimuth is clockwise from ahead (north, if it is fixed)."""
    up = scale(satellite.position, 1 / satellite.radius)
    ahead = unit(satellite.heading()) if satellite.heading else local_axes(satellite)[1]
    beam = _turned(ahead, cross(ahead, up), up, azimuth, off_nadir - 90)
    tilt = np.radians(off_nadir)
    chord = np.sqrt(EARTH_RADIUS**2 - (satellite.radius * np.sin(tilt)) ** 2)
    reach = satellite.radius * np.cos(tilt) - chord
    return Place(plus(satellite.position, scale(beam, reach)), np.inf)


def beneath(satellite: Place) -> Place:
    position = scale(satellite.position, EARTH_RADIUS / satellite.radius)
    return Place(position, satellite.top_speed)


def earth_fixed(vector: Vector, angle: Any) -> Vector:
    """From a frame that the Earth has turned through this angle, in radians."""
    cosine, sine = cos_sin(angle)
    return vector[0] * cosine + vector[1] * sine, vector[1] * cosine - vector[0] * sine, vector[2]
