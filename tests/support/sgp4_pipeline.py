"""Satellite geometry from the sgp4 package and plain numpy, sharing no code with linkcalc."""

import numpy as np
from sgp4.api import WGS84, Satrec, SatrecArray

_RADIUS, _GM, _J2 = 6378.137, 398_600.4418, 1.08262668e-3
_EPOCH = 2_461_000.5


def satellite(altitude, inclination, node, phase, eccentricity=0.0, perigee=0.0):
    """SGP4 takes Kozai's mean motion, which includes the J2 drift of the mean anomaly."""
    axis, tilt = _RADIUS + altitude, np.radians(inclination)
    drift = 0.75 * _J2 * (_RADIUS / axis) ** 2 * (3 * np.cos(tilt) ** 2 - 1)
    motion = 60 * np.sqrt(_GM / axis**3) * (1 + drift / (1 - eccentricity**2) ** 1.5)
    record = Satrec()
    record.sgp4init(
        WGS84, "i", 1, _EPOCH - 2_433_281.5, 0, 0, 0, eccentricity, np.radians(perigee), tilt,
        np.radians(phase), motion, np.radians(node % 360),
    )  # fmt: skip
    return record


def earth_fixed(satellites, seconds):
    """Positions by satellite, time and axis. Greenwich is at the equinox at time zero."""
    errors, position, _ = SatrecArray(satellites).sgp4(
        np.full(len(seconds), _EPOCH), seconds / 86_400
    )
    assert not errors.any()
    angle = 2 * np.pi * 1.00273790935 * seconds / 86_400
    cosine, sine = np.cos(angle), np.sin(angle)
    x, y, z = np.moveaxis(position, -1, 0)
    return np.stack([x * cosine + y * sine, y * cosine - x * sine, z], axis=-1)


def station(latitude, longitude, radius=_RADIUS):
    phi, lam = np.radians([latitude, longitude])
    return radius * np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


def separation(vertex, first, second):
    a, b = first - vertex, second - vertex
    dot = np.einsum("...i,...i", a, b)
    size = np.sqrt(np.einsum("...i,...i", a, a) * np.einsum("...i,...i", b, b))
    return np.degrees(np.arccos(np.clip(dot / size, -1, 1)))


def elevation(here, target):
    return 90 - separation(here, 2 * here, target)
