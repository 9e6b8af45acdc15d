"""The isoflux and Bessel patterns of Report SFCG 29-1R1."""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.models.antennas.segments import (
    ANGLE,
    LEVEL,
    declare,
)
from linkcalc.models.declaration import Parameter

_SFCG29 = "Report SFCG 29-1R1, section 3 c)"
_PEAK = Parameter("peak_gain", "dBi", "> 0, <= 20")
declare(
    "gain_isoflux",
    "Isoflux satellite antenna; the angle is from nadir, and the peak is at 57.5°",
    [ANGLE, _PEAK],
    "dBi",
    body="if(angle <= 40, 0, peak_gain*sin((angle - 40)*180/35) - 3.5*max(0, angle - 70))",
    source=_SFCG29,
    example="gain_isoflux(57.5 deg, 6 dBi)",
)


def _last_root(gain_at: Any, level: Any, low: Any, high: Any) -> Any:
    """Where a gain that falls from `low` to `high` passes a level; `high` if it never does."""
    from scipy.optimize import brentq

    if gain_at(high) >= level:
        return high
    return brentq(lambda angle: gain_at(angle) - level, low, high, xtol=1e-13)


def _isoflux_angle(level: float, peak: float) -> float:
    def gain_at(angle: float) -> float:
        return float(peak * np.sin(np.radians((angle - 40) * 180 / 35)) - 3.5 * max(0, angle - 70))

    return float(_last_root(gain_at, min(level, gain_at(57.5)), 57.5, 180.0))


def _airy(u: Any) -> Any:
    """(2 J1(u)/u)² in dB, with a floor at the nulls."""
    from scipy.special import j1

    u = np.maximum(u, 1e-9)
    return 20 * np.log10(np.maximum(np.abs(2 * j1(u) / u), 1e-10))


def _bessel_gain(angle: Any, r: Any, efficiency: Any) -> Any:
    # The formula mirrors the main lobe at 180°, so behind the dish it is held at its 90° value.
    u = np.pi * r * np.sin(np.radians(np.minimum(angle, 90)))
    return 10 * np.log10(efficiency * (np.pi * r) ** 2) + _airy(u)


def _bessel_angle(level: float, r: float, efficiency: float) -> float:
    from scipy.special import jn_zeros

    if _bessel_gain(90.0, r, efficiency) >= level:
        return 180.0
    rim, relative = np.pi * r, min(0.0, level - _bessel_gain(0.0, r, efficiency))
    # Each lobe peaks at a zero of J2 and ends at the next zero of J1.
    peaks = np.append(0.0, jn_zeros(2, int(r) + 1))
    lobe = np.flatnonzero((peaks < rim) & (_airy(peaks) >= relative - 1e-12))[-1]
    end = min(rim, jn_zeros(1, lobe + 1)[-1])
    u = _last_root(_airy, min(relative, _airy(peaks[lobe])), peaks[lobe], end)
    return float(np.degrees(np.arcsin(u / rim)))


_BESSEL = [Parameter("d_over_lambda", "", "1 to 100000"), Parameter("efficiency", "", "> 0, <= 1")]
declare(
    "gain_bessel",
    "Uniform circular aperture; held at its 90° value behind the dish, nulls at -200 dB",
    [ANGLE, *_BESSEL],
    "dBi",
    kernel=_bessel_gain,
    excel="10*LOG10({2}*(PI()*{1})^2)+IF({0}<1E-9,0,20*LOG10(MAX(1E-10,ABS("
    "2*BESSELJ(PI()*{1}*SIN(RADIANS(MIN({0},90))),1)/(PI()*{1}*SIN(RADIANS(MIN({0},90))))))))",
    source=_SFCG29,
    example="gain_bessel(0.1 deg, 330, 65 %)",
    known_as="Airy pattern",
)
declare(
    "angle_bessel",
    "Largest angle at which gain_bessel reaches a gain; none if it never does",
    [LEVEL, *_BESSEL],
    "deg",
    kernel=np.vectorize(_bessel_angle),
    exists_if="gain <= 10*log10(efficiency*(pi*d_over_lambda)^2)",
    source=_SFCG29,
    example="angle_bessel(20 dBi, 330, 65 %)",
)
declare(
    "angle_isoflux",
    "Largest angle at which gain_isoflux reaches a gain; none if it never does",
    [LEVEL, _PEAK],
    "deg",
    kernel=np.vectorize(_isoflux_angle),
    exists_if="gain <= peak_gain",
    source=_SFCG29,
    example="angle_isoflux(3 dBi, 6 dBi)",
)
