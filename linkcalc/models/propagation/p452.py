"""Clear-air loss between two ground stations: Recommendation ITU-R P.452-18.

Variables bear the Recommendation's symbols; those of the path are explained in p452_path.
Losses are in dB. Some formulas are rearranged into shorter, equal forms.
"""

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
    f: float  # frequency, GHz
    p: float  # percentage of the year for which the loss is not exceeded
    N0: float  # refractivity at sea level
    gains: float  # Gt + Gr, dBi: of both antennas toward the horizon
    is_vertical: bool
    coasts: tuple[float, float]  # dct and dcr: km over land from each antenna
    kelvin: float
    pressure: float  # hPa of dry air


def _I(x: float) -> float:
    """The normal deviate exceeded with probability x.

    This is the Recommendation's own approximation, which its examples rest on.
    """
    t = math.sqrt(-2 * math.log(max(1e-6, x)))
    return t - (2.515516698 + t * (0.802853 + 0.010328 * t)) / (
        1 + t * (1.432788 + t * (0.189269 + 0.001308 * t))
    )


def _bullington(path: Path, f: float, heights: Any, ends: tuple[float, float], ap: float) -> float:
    """Lbull, over a profile of these heights on an Earth of effective radius ap."""
    above = path.above_line(heights, ends, ap)
    if above.max() < 0:  # line of sight: the point that intrudes most
        edge = (above / np.sqrt(path.near * path.far)).max()
    else:  # the point where the two horizon rays cross
        edge = math.sqrt((above / path.near).max() * (above / path.far).max())
    nu = edge * math.sqrt(0.002 * path.d * f / 0.2998)  # diffraction parameter
    Luc = knife_edge(nu)  # loss before the correction for the path's length
    return Luc + (1 - math.exp(-Luc / 6)) * (10 + 0.02 * path.d)


def _diffraction(path: Path, link: Link, ap: float) -> tuple[float, float]:
    """Ldsph, over the spherical Earth, and Ld, over the real profile by delta-Bullington."""
    f, masts = link.f, (path.hts - path.hstd, path.hrs - path.hsrd)
    Ldsph = smooth_earth(path.d, f, *masts, ap, link.is_vertical, path.omega)
    Lbulla = _bullington(path, f, path.g, (path.hts, path.hrs), ap)  # the actual profile
    Lbulls = _bullington(path, f, 0.0, masts, ap)  # a smooth one
    return Ldsph, Lbulla + max(0.0, Ldsph - Lbulls)


def _troposcatter(path: Path, link: Link) -> float:
    """Lbs."""
    f, d = link.f, path.d
    Lf = 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2  # dependence on frequency
    Lc = 0.051 * math.exp(0.055 * link.gains)  # coupling of the apertures to the medium
    Ag = _gas_rate(f, 3.0, link.kelvin, link.pressure) * d  # gases, with 3 g/m³ of vapour
    median = 190 + Lf + 20 * math.log10(d) + 0.573 * path.theta - 0.15 * link.N0 + Lc + Ag
    return float(median - 10.1 * math.log10(50 / link.p) ** 0.7)


def _site_shielding(f: float, theta: float, dl: float) -> float:
    """Ast or Asr, from that end's horizon angle and distance."""
    excess = theta - 0.1 * dl
    if excess > 0:
        loss = 20 * math.log10(1 + 0.361 * excess * math.sqrt(f * dl))
        return float(loss + 0.264 * excess * f ** (1 / 3))
    return 0.0


def _sea_coupling(omega: float, dc: float, dl: float, hs: float) -> float:
    """Act or Acr, from that end's distances to the coast and the horizon, and its height."""
    if omega >= 0.75 and dc <= min(dl, 5):
        return -3 * math.exp(-0.25 * dc**2) * (1 + math.tanh(0.07 * (50 - hs)))
    return 0.0


def _ducting(path: Path, link: Link) -> float:
    """Lba, the loss by ducting and layer reflection, without the gases."""
    f, p, (dct, dcr) = link.f, link.p, link.coasts
    d, ae, dlt, dlr = path.d, path.ae, path.dlt, path.dlr

    # Af: the fixed loss of coupling between the antennas and the duct.
    Alf = 45.375 - 137 * f + 92.5 * f * f if f < 0.5 else 0.0  # ducts hold long waves poorly
    Ast = _site_shielding(f, path.theta_t, dlt)
    Asr = _site_shielding(f, path.theta_r, dlr)
    Act = _sea_coupling(path.omega, dct, dlt, path.hts)
    Acr = _sea_coupling(path.omega, dcr, dlr, path.hrs)
    Af = 102.45 + 20 * math.log10(f * (dlt + dlr)) + Alf + Ast + Asr + Act + Acr

    # The loss within the duct is gamma_d dB/mrad, over the angle that shielding has not counted.
    gamma_d = 5e-5 * ae * f ** (1 / 3)
    theta_prime = 1000 * d / ae + min(path.theta_t, 0.1 * dlt) + min(path.theta_r, 0.1 * dlr)

    # beta: the percentage of time with ducting, which is beta0 corrected for the path's
    # geometry (mu2, with the exponent alpha) and the terrain's roughness (mu3).
    alpha = max(-3.4, -0.6 - 3.5e-9 * d**3.1 * path.tau)
    mu2 = min(1.0, (500 * d * d / ae / (math.sqrt(path.hte) + math.sqrt(path.hre)) ** 2) ** alpha)
    dI = min(40, d - (dlt + dlr))  # km between the horizons
    mu3 = math.exp(-4.6e-5 * (path.hm - 10) * (43 + 6 * dI)) if path.hm > 10 else 1.0
    beta = path.beta0 * mu2 * mu3

    # Ap: the variation with time, whose shape Gamma sets.
    log_beta = math.log10(beta)
    Gamma = (
        1.076
        * (2.0058 - log_beta) ** -1.012
        * math.exp(-1e-6 * (9.51 - 4.8 * log_beta + 0.198 * log_beta * log_beta) * d**1.13)
    )
    Ap = -12 + (1.2 + 0.0037 * d) * math.log10(p / beta) + 12 * (p / beta) ** Gamma
    return float(Af + gamma_d * theta_prime + Ap)


def losses(path: Path, link: Link) -> dict[str, float]:
    """Under the Recommendation's symbols. Lb is the result."""
    f, p, d, omega, beta0 = link.f, link.p, path.d, path.omega, path.beta0

    # Line of sight, which is computed for trans-horizon paths too.
    gamma = _gas_rate(f, 7.5 + 2.5 * omega, link.kelvin, link.pressure)  # dB/km: air and vapour
    slant = math.hypot(d, (path.hts - path.hrs) / 1000)
    Lbfsg = 92.4 + 20 * math.log10(f * slant) + gamma * slant  # free space and gases
    focusing = 2.6 * (1 - math.exp(-0.1 * (path.dlt + path.dlr)))
    Lb0p = Lbfsg + focusing * math.log10(p / 50)  # with multipath and focusing, for p %
    Lb0b = Lbfsg + focusing * math.log10(beta0 / 50)  # for beta0 %

    # Diffraction.
    Ldsph, Ld50 = _diffraction(path, link, path.ae)  # median
    _, Ldb = _diffraction(path, link, 3 * 6371)  # for beta0 %
    Fi = 1.0 if p <= beta0 else _I(p / 100) / _I(beta0 / 100)  # 0 at 50 %, 1 at beta0 %
    Ldp = Ld50 + Fi * (Ldb - Ld50)  # for p %
    Lbd50 = Lbfsg + Ld50  # basic transmission loss with diffraction: median
    Lbd = Lb0p + Ldp  # for p %

    Lbs = _troposcatter(path, link)
    Lba = _ducting(path, link) + gamma * d

    # The overall prediction. Lminb0p is the notional least loss by line of sight and diffraction
    # over land, and Lminbap that by line of sight and ducting.
    if p < beta0:
        Lminb0p = Lb0p + (1 - omega) * Ldp
    else:
        Lminb0p = Lbd50 + Fi * (Lb0b + (1 - omega) * Ldp - Lbd50)
    Lminbap = 2.5 * float(np.logaddexp(Lba / 2.5, Lb0p / 2.5))
    Fj = (1 - math.tanh(8 * path.steepest)) / 2  # near 1 on a clear path, 0 on a blocked one
    Fk = (1 - math.tanh(0.075 * (d - 20))) / 2  # near 1 on a short path, 0 on a long one
    Lbda = Lminbap + Fk * (Lbd - Lminbap) if Lminbap <= Lbd else Lbd  # diffraction or ducting
    Lbam = Lbda + Fj * (Lminb0p - Lbda)  # every mechanism but troposcatter
    # -5 log(10^(-0.2 Lbs) + 10^(-0.2 Lbam)), in a form that large losses cannot underflow.
    Lb = min(Lbs, Lbam) - 5 * math.log10(1 + 10 ** (-0.2 * abs(Lbs - Lbam)))
    return {
        "Lbfsg": Lbfsg, "Lb0p": Lb0p, "Lb0b": Lb0b, "Ldsph": Ldsph, "Ld50": Ld50,
        "Ldp": Ldp, "Lbs": Lbs, "Lba": Lba, "Lb": Lb,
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
    known_as="terrestrial path loss, troposcatter, ducting, trans-horizon, anomalous propagation",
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
    known_as="terrain profile, troposcatter, ducting",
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
    known_as="worst month",
)
