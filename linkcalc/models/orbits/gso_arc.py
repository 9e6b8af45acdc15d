"""The least angle between a line of sight and the visible geostationary arc."""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.models.constants import GSO_RADIUS
from linkcalc.models.declaration import Parameter
from linkcalc.models.orbits.motion import Place, dot, length, minus
from linkcalc.models.orbits.sightlines import declare, turn

_ROUNDS = 8


def _root(start: Any, end: Any, c0: Any, c1: Any, c3: Any, c4: Any) -> Any:
    """Newton's method on c0 + c1 t + c3 t³ − c4 t⁴, kept between 0 and `end`."""
    t, slope3, slope4 = start, 3 * c3, 4 * c4
    for _ in range(_ROUNDS):
        square = t * t
        step = (c0 + t * (c1 + square * (c3 - c4 * t))) / (c1 + square * (slope3 - slope4 * t))
        t = np.fmin(np.fmax(t - step, 0.0), end)
    return t


def _arc_angle(station: Place, target: Place) -> Any:
    """The cosine of the angle is stationary at the roots of a quartic in t.

    t is the tangent of half the longitude from the station's meridian, on the target's side. The
    quartic is convex and then concave, so Newton's method from each end finds every maximum.
    """
    x, y, z = here = station.position
    outward, sight = np.hypot(x, y), minus(target.position, here)
    along = (sight[0] * x + sight[1] * y) / outward
    across = np.abs(sight[1] * x - sight[0] * y) / outward
    up = station.zenith
    horizon = np.minimum(1, dot(up, here) / (GSO_RADIUS * np.hypot(up[0], up[1])))
    end = np.sqrt((1 - horizon) / (1 + horizon))
    mean, amplitude = GSO_RADIUS**2 + station.radius**2, 2 * GSO_RADIUS * outward
    offset = (along * outward + sight[2] * z) / GSO_RADIUS
    odd = offset * amplitude - 2 * along * mean
    terms = (
        across * (mean - amplitude),
        odd + along * amplitude,
        odd - along * amplitude,
        across * (mean + amplitude),
    )

    def cosine(t: Any) -> Any:
        square = t * t
        cos, sin = (1 - square) / (1 + square), 2 * t / (1 + square)
        return (along * cos + across * sin - offset) / np.sqrt(mean - amplitude * cos)

    best = np.maximum(cosine(_root(end, end, *terms)), np.maximum(cosine(end), cosine(0.0)))
    if np.any((terms[1] < 0) & (terms[2] > 0)):
        inner = np.where((terms[1] < 0) & (terms[2] > 0), _root(0.0, end, *terms), 0.0)
        best = np.maximum(best, cosine(inner))
    return np.degrees(np.arccos(np.clip(best * GSO_RADIUS / length(sight), -1, 1)))


def _most_change(seconds: Any, station: Place, target: Place) -> Any:
    return np.where(station.top_speed == 0, turn(seconds, station, target), 180.0)


declare(
    "gso_arc_angle",
    "Least angle between a target and the part of the GSO arc above the station's horizontal",
    [Parameter("station", "place"), Parameter("target", "place")],
    "deg",
    kernel=_arc_angle,
    most_change=_most_change,
    requires={
        "elevation_of(station, gso(longitude_of(station))) >= 0": "no part of the GSO arc is "
        "above the station's horizontal"
    },
    source="Vector geometry; the angle α of Recommendation ITU-R S.1503, without its sign",
    example="gso_arc_angle(station, victim)",
    known_as="GSO arc avoidance, exclusion angle, alpha angle",
)
