"""Clear-air loss between two ground stations: Recommendation ITU-R P.452-18."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError
from linkcalc.models.declaration import Parameter
from linkcalc.models.propagation.p452_path import COASTAL, INLAND, SEA, Path, Profile
from linkcalc.models.propagation.p526 import (
    HEIGHTS,
    POLARISATION,
    declare,
    knife_edge,
    smooth_earth,
)
from linkcalc.models.propagation.p676 import TEMPERATURE, specific_loss
from linkcalc.models.propagation.terrain_tables import at_points, doubts, refuse_unsound

_ZONES = {"inland": INLAND, "coastal": COASTAL, "sea": SEA}
_HIGHEST_CLUTTER = 900  # m: no building is taller
_gas_rate = lru_cache(maxsize=4096)(lambda *air: float(specific_loss(*air)))


@dataclass(frozen=True)
class Link:
    frequency: float  # GHz
    percent: float
    n0: float
    gains: float  # dBi, of both antennas toward the horizon
    is_vertical: bool
    coasts: tuple[float, float]  # km over land from each antenna
    kelvin: float
    pressure: float  # hPa of dry air


def _deviate(percent: float) -> float:
    """The Recommendation's own approximation, which its examples rest on."""
    t = math.sqrt(-2 * math.log(max(1e-6, percent / 100)))
    return t - (2.515516698 + t * (0.802853 + 0.010328 * t)) / (
        1 + t * (1.432788 + t * (0.189269 + 0.001308 * t))
    )


def _bullington(
    path: Path, f: float, heights: Any, ends: tuple[float, float], radius: float
) -> float:
    above = path.above_line(heights, ends, radius)
    if above.max() < 0:
        edge = (above / np.sqrt(path.near * path.far)).max()
    else:
        edge = math.sqrt((above / path.near).max() * (above / path.far).max())
    loss = knife_edge(edge * math.sqrt(0.002 * path.length * f / 0.2998))
    return loss + (1 - math.exp(-loss / 6)) * (10 + 0.02 * path.length)


def _diffraction(path: Path, link: Link, radius: float) -> tuple[float, float]:
    """Over the smooth Earth, and over the real profile."""
    f, heights = link.frequency, path.diffraction_heights
    smooth = smooth_earth(path.length, f, *heights, radius, link.is_vertical, path.sea)
    real = _bullington(path, f, path.cluttered, path.antennas, radius)
    return smooth, real + max(0.0, smooth - _bullington(path, f, 0.0, heights, radius))


def _ducting(path: Path, link: Link) -> float:
    """Without the gases."""
    f, d, ends = link.frequency, path.length, sum(path.horizons)
    loss = 102.45 + 20 * math.log10(f * ends) + (45.375 - 137 * f + 92.5 * f * f) * (f < 0.5)
    angle = 1000 * d / path.radius
    for rise, horizon, coast, height in zip(
        path.horizon_angles, path.horizons, link.coasts, path.antennas, strict=True
    ):
        shield, angle = max(0.0, rise - 0.1 * horizon), angle + min(rise, 0.1 * horizon)
        loss += 20 * math.log10(1 + 0.361 * shield * math.sqrt(f * horizon))
        loss += 0.264 * shield * f ** (1 / 3)
        if path.sea >= 0.75 and coast <= min(horizon, 5):
            loss -= 3 * math.exp(-0.25 * coast**2) * (1 + math.tanh(0.07 * (50 - height)))
    power = max(-3.4, -0.6 - 3.5e-9 * d**3.1 * path.tau)
    geometry = (500 * d * d / path.radius / sum(map(math.sqrt, path.duct_heights)) ** 2) ** power
    rough = -4.6e-5 * max(0.0, path.roughness - 10) * (43 + 6 * min(40, d - ends))
    beta = path.beta0 * min(1.0, geometry) * math.exp(rough)
    b, ratio = math.log10(beta), link.percent / beta
    gamma = (
        1.076
        * (2.0058 - b) ** -1.012
        * math.exp(-1e-6 * (9.51 - 4.8 * b + 0.198 * b * b) * d**1.13)
    )
    in_time = -12 + (1.2 + 0.0037 * d) * math.log10(ratio) + 12 * ratio**gamma
    return float(loss + 5e-5 * path.radius * f ** (1 / 3) * angle + in_time)


def losses(path: Path, link: Link) -> dict[str, float]:
    """Under the Recommendation's symbols. Lb is the result."""
    f, p, d = link.frequency, link.percent, path.length
    moist, dry = (
        _gas_rate(f, each, link.kelvin, link.pressure) for each in (7.5 + 2.5 * path.sea, 3.0)
    )
    slant = math.hypot(d, (path.antennas[0] - path.antennas[1]) / 1000)
    free = 92.4 + 20 * math.log10(f * slant) + moist * slant
    focusing = 2.6 * (1 - math.exp(-0.1 * sum(path.horizons)))
    direct, at_beta = (free + focusing * math.log10(each / 50) for each in (p, path.beta0))
    share = 1.0 if p <= path.beta0 else _deviate(p) / _deviate(path.beta0)
    smooth, median = _diffraction(path, link, path.radius)
    diffracted = median + share * (_diffraction(path, link, 3 * 6371)[1] - median)
    scatter = (
        190 + 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2 + 20 * math.log10(d)
        + 0.573 * path.angular_distance - 0.15 * link.n0 + 0.051 * math.exp(0.055 * link.gains)
        + dry * d - 10.1 * math.log10(50 / p) ** 0.7
    )  # fmt: skip
    duct = _ducting(path, link) + moist * d
    clear = direct + (1 - path.sea) * diffracted
    if p >= path.beta0:
        clear = free + median + share * (at_beta + (1 - path.sea) * diffracted - free - median)
    blocked, enhanced = direct + diffracted, 2.5 * float(np.logaddexp(duct / 2.5, direct / 2.5))
    if enhanced <= blocked:
        blocked = enhanced + (1 - math.tanh(0.075 * (d - 20))) / 2 * (blocked - enhanced)
    blend = blocked + (1 - math.tanh(8 * path.steepest)) / 2 * (clear - blocked)
    total = min(scatter, blend) - 5 * math.log10(1 + 10 ** (-0.2 * abs(scatter - blend)))
    return {
        "Lbfsg": free, "Lb0p": direct, "Lb0b": at_beta, "Ldsph": smooth, "Ld50": median,
        "Ldp": diffracted, "Lbs": scatter, "Lba": duct, "Lb": total,
    }  # fmt: skip


def _loss(profile: Profile, coasts: tuple[float, float], *given: Any) -> float:
    f, percent, tx, rx, latitude, delta_n, n0, tx_gain, rx_gain, way, kelvin, pressure = given
    link = Link(
        f, percent, n0, tx_gain + rx_gain, way.lower() == "vertical", coasts, kelvin, pressure
    )
    try:
        return losses(Path(profile, (tx, rx), latitude, delta_n), link)["Lb"]
    except (ArithmeticError, ValueError):  # far-fetched terrain, reported as having no value
        return math.nan


@lru_cache(maxsize=8192)
def _over_level_ground(distance: float, *given: Any) -> float:
    zone = _ZONES[given[-1].lower()]
    return _loss(Profile.level(distance, zone), (0, 0) if zone == SEA else (500, 500), *given[:-1])


def _over_terrain(terrain: Any, *given: Any) -> float:
    *given_first, clutter, zones, tx_coast, rx_coast, length = given
    refuse_unsound(terrain)
    x, ground = terrain.columns
    if x[0] != 0 or length > x[-1]:
        raise LinkcalcError(
            f"the table '{terrain.name}' runs from {x[0]:g} to {x[-1]:g} km. It must start "
            "at 0, at the transmitter, and reach the receiver."
        )
    if length:
        x = np.append(x[x < length - 1e-6], length)
        ground = np.interp(x, *terrain.columns)
    if len(x) < 4 or x[-1] > 10_000:
        raise LinkcalcError("the path needs four or more points of terrain, within 10 000 km.")
    profile = Profile(x, ground, at_points(clutter, x), at_points(zones, x))
    if not np.isin(profile.zones, list(_ZONES.values())).all() or profile.clutter.min() < 0:
        raise LinkcalcError("a zone must be 0, 1 or 2, and no clutter can be below zero.")
    if profile.clutter.max() > _HIGHEST_CLUTTER:
        raise LinkcalcError(
            f"a clutter height of {profile.clutter.max():g} m is a void in the data, or is above "
            "sea level. Give heights above the ground."
        )
    return _loss(profile, (tx_coast, rx_coast), *given_first)


_LINK = [
    Parameter("frequency", "GHz", "0.1 to 50"),
    Parameter("percent", "%", "0.001 to 50"),
    *HEIGHTS,
    Parameter("latitude", "deg", "-90 to 90", "45"),
    Parameter("delta_n", "", "> 0, < 157", "45"),
    Parameter("n0", "", "200 to 500", "325"),
    *(Parameter(each, "dBi", "<= 70", "0") for each in ("tx_gain", "rx_gain")),
    POLARISATION,
    TEMPERATURE,
    Parameter("pressure", "hPa", "300 to 1100", "1013"),
]
_SOURCE = "Recommendation ITU-R P.452-18, clear air"
declare(
    "p452_loss",
    "Basic transmission loss over level ground, not exceeded for a percentage of the year. "
    "The gains are toward the horizon, and bear only on troposcatter; the pressure is that "
    "of dry air. It does not always rise with distance",
    [
        Parameter("distance", "km", "0.001 to 10000"),
        *_LINK,
        Parameter("zone", "text", " | ".join(_ZONES), '"inland"'),
    ],
    "dB",
    kernel=np.vectorize(_over_level_ground, otypes=[float]),
    source=_SOURCE,
    example="p452_loss(50 km, 8.2 GHz, 1 %, 30 m, 10 m)",
)
declare(
    "p452_terrain_loss",
    "As p452_loss, over a table of ground height by distance from the transmitter, to its "
    "end or to a distance. Each point of clutter height, or of zone (0 inland, 1 coastal, 2 "
    "sea), holds until the next",
    [
        Parameter("terrain", "table(km, m)"),
        *_LINK,
        Parameter("clutter", "table(km, m)", default="0"),
        Parameter("zones", "table(km, )", default="0"),
        *(Parameter(each, "km", ">= 0", "500") for each in ("tx_to_coast", "rx_to_coast")),
        Parameter("distance", "km", ">= 0", "0"),
    ],
    "dB",
    kernel=np.vectorize(_over_terrain, otypes=[float]),
    table_doubts=doubts,
    source=_SOURCE,
    example="p452_terrain_loss(terrain, 8.2 GHz, 1 %, 30 m, 10 m)",
)
declare(
    "path_elevation",
    "Elevation at which one antenna sees another over level ground, with median refraction; 0° "
    "once the other is beyond the horizon",
    [
        Parameter("distance", "km", "> 0"),
        *(Parameter(each, "m", "> 0") for each in ("own_height", "other_height")),
        Parameter("delta_n", "", "> 0, < 157", "45"),
    ],
    "deg",
    where={"radius": "6371*157/(157 - delta_n)"},
    body="if(distance < sqrt(radius/500)*(sqrt(own_height) + sqrt(other_height)), "
    "atan((other_height - own_height)/(1000*distance) - distance/(2*radius)), 0)",
    source="Recommendation ITU-R P.452-18, for a line-of-sight path",
    example="path_elevation(2 km, 10 m, 185 m)",
)
declare(
    "annual_percent",
    "Percentage of the year that stands for a percentage of the worst month",
    [
        Parameter("worst_month", "%", "> 0, <= 50"),
        Parameter("latitude", "deg", "-90 to 90"),
        Parameter("over_sea", "", "0 to 1", "0"),
    ],
    "%",
    where={"g": "sqrt(1.1 + if(abs(latitude) <= 45, 1, -1)*abs(cos(2*latitude))^0.7)"},
    body="max(worst_month/12, 10^((log10(worst_month*g) - 0.186*over_sea - 0.444)/(0.816 + "
    "0.078*over_sea)))",
    source=_SOURCE,
    example="annual_percent(1 %, 50 deg)",
)
