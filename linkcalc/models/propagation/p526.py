"""Diffraction over a knife edge and over a smooth Earth: Recommendation ITU-R P.526."""

from __future__ import annotations

import math

import numpy as np

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Terrestrial paths")

POLARISATION = Parameter("polarisation", "text", "vertical | horizontal", default='"vertical"')
HEIGHTS = [Parameter(each, "m", "0.1 to 20000") for each in ("tx_height", "rx_height")]
_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)  # permittivity, and S/m


def knife_edge(nu: float) -> float:
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0.0


def _first_term(
    d: float,
    f: float,
    heights: tuple[float, float],
    radius: float,
    vertical: bool,
    ground: tuple[float, float],
) -> float:
    permittivity, conduction = ground[0], 18 * ground[1] / f
    k = 0.036 * (radius * f) ** (-1 / 3) / math.sqrt(math.hypot(permittivity - 1, conduction))
    k *= math.hypot(permittivity, conduction) if vertical else 1
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (f / radius**2) ** (1 / 3) * d
    gain = (
        11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    )
    for height in heights:
        b = 0.9575 * beta**2 * (f**2 / radius) ** (1 / 3) * height
        lift = (
            17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
            if b > 2
            else 20 * math.log10(b + 0.1 * b**3)
        )
        gain += max(lift, 2 + 20 * math.log10(k))
    return -float(gain)


def smooth_earth(
    d: float, f: float, h1: float, h2: float, radius: float, vertical: bool, sea: float
) -> float:
    """In km, GHz and m. `sea` is the share of the path that lies over it."""

    def first_term(radius: float) -> float:
        shares = ((sea, _SEA), (1 - sea, _LAND))
        return sum(
            share * _first_term(d, f, (h1, h2), radius, vertical, ground)
            for share, ground in shares
            if share
        )

    reach = math.sqrt(h1) + math.sqrt(h2)
    if d >= math.sqrt(0.002 * radius) * reach:
        return first_term(radius)
    c, m = (h1 - h2) / (h1 + h2), 250 * d**2 / (radius * (h1 + h2))
    turn = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    near = d * (0.5 + math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + turn) / 3))
    far = d - near
    clearance = ((h1 - 500 * near**2 / radius) * far + (h2 - 500 * far**2 / radius) * near) / d
    needed = 17.456 * math.sqrt(max(0.0, near * far) * 0.2998 / f / d)
    if clearance >= needed or not needed:
        return 0.0
    return max(0.0, (1 - clearance / needed) * first_term(500 * (d / reach) ** 2))


declare(
    "knife_edge_loss",
    "Loss, beyond free space, of one edge at this height above the line between the antennas",
    [
        Parameter("height", "m"),
        Parameter("tx_distance", "m", "> 0"),
        Parameter("rx_distance", "m", "> 0"),
        Parameter("frequency", "MHz", ">= 30"),
    ],
    "dB",
    where={"nu": "height*sqrt(2/wavelength(frequency)*(1/tx_distance + 1/rx_distance))"},
    body="if(nu > -0.78, 6.9 + 20*log10(sqrt((nu - 0.1)^2 + 1) + nu - 0.1), 0)",
    source="Recommendation ITU-R P.526-16",
    example="knife_edge_loss(20 m, 5 km, 2 km, 8 GHz)",
    known_as="diffraction, obstacle, Fresnel",
)
declare(
    "smooth_earth_loss",
    "Loss, beyond free space, of diffraction over a smooth Earth. Far beyond the horizon it "
    "understates interference badly: use p452_loss",
    [
        Parameter("distance", "km", "0.001 to 10000"),
        Parameter("frequency", "GHz", ">= 0.01"),
        *HEIGHTS,
        Parameter("effective_radius", "km", "> 0", "8500"),
        POLARISATION,
        Parameter("over_sea", "", "0 to 1", "0"),
    ],
    "dB",
    kernel=np.vectorize(
        lambda d, f, h1, h2, radius, way, sea: smooth_earth(
            d, f, h1, h2, radius, way.lower() == "vertical", sea
        )
    ),
    source="Recommendation ITU-R P.526-16, in the form that P.452-18 uses",
    example="smooth_earth_loss(50 km, 2 GHz, 30 m, 10 m)",
    known_as="spherical Earth diffraction, radio horizon",
)
