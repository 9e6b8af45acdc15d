"""Gas and rain loss, through the optional itur package."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import ELEVATION, LATITUDE

declare = Topic("Atmosphere (needs the propagation extra)")


def _through_itur(loss: Callable[..., Any]) -> Callable[..., Any]:
    @lru_cache(maxsize=4096)
    def one(*arguments: float) -> float:
        try:
            import itur
        except ImportError:
            raise LinkcalcError(
                "gas and rain losses need the optional package itur. Install it with "
                "'python -m pip install itur', or type the loss in as an input."
            ) from None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the declared ranges do the warning
            return float(np.squeeze(loss(itur.models, *arguments).value))

    return np.vectorize(one, otypes=[float])


_GAS_FREQUENCY = Parameter("frequency", "GHz", "1 to 350")
_VAPOUR = Parameter("vapour_density", "g/m³", "0 to 50", default="7.5")
# itur takes a bare temperature as kelvin, so the range also catches a figure meant as Celsius.
_SURFACE = [
    _VAPOUR,
    Parameter("temperature", "K", "200 to 330", default="288.15"),
    Parameter("pressure", "hPa", "300 to 1100", default="1013.25"),
]
_P676 = "Recommendation ITU-R P.676-12"

declare(
    "gas_loss",
    "Gas loss from sea level to space, line by line through the standard atmosphere",
    # itur's exact mode ignores the pressure and temperature, so they are not offered.
    [_GAS_FREQUENCY, ELEVATION, _VAPOUR],
    "dB",
    kernel=_through_itur(
        lambda models, f, elevation, vapour: models.itu676.gaseous_attenuation_slant_path(
            f, elevation, vapour, 1013.25, 288.15, mode="exact"
        )
    ),
    source=f"{_P676}, Annex 1",
    example="gas_loss(18.7 GHz, 10 deg)",
)
declare(
    "gas_loss_approx",
    "Gas loss to space from the surface conditions, by equivalent heights",
    [_GAS_FREQUENCY, Parameter("elevation", "deg", "5 to 90"), *_SURFACE],
    "dB",
    kernel=_through_itur(
        lambda models, f, elevation, vapour, t, p: models.itu676.gaseous_attenuation_slant_path(
            f, elevation, vapour, p, t, mode="approx"
        )
    ),
    source=f"{_P676}, Annex 2",
    example="gas_loss_approx(18.7 GHz, 30 deg, 7.5 g/m3, 15 °C)",
)
declare(
    "gas_rate",
    "Specific attenuation of dry air and water vapour",
    [_GAS_FREQUENCY, *_SURFACE],
    "dB/km",
    kernel=_through_itur(
        lambda models, f, vapour, t, p: models.itu676.gamma_exact(f, p, vapour, t)
    ),
    source=f"{_P676}, Annex 1",
    example="gas_rate(94 GHz)",
)
declare(
    "rain_loss",
    "Rain loss on an Earth-space path, exceeded for a percentage of an average year",
    [
        Parameter("frequency", "GHz", "1 to 55"),
        Parameter("elevation", "deg", "> 0, <= 90"),
        Parameter("percent", "%", "0.001 to 5"),
        LATITUDE,
        Parameter("longitude", "deg", "-180 to 360"),
        Parameter("height", "km", "-0.5 to 9"),
        Parameter("polarisation_tilt", "deg", "0 to 90", default="45"),
    ],
    "dB",
    kernel=_through_itur(
        lambda models, f, elevation, p, lat, lon, height, tilt: models.itu618.rain_attenuation(
            lat, lon, f, elevation, hs=height, p=p, tau=tilt
        )
    ),
    source="Recommendation ITU-R P.618-13, with the P.837-7 rain map",
    example="rain_loss(14.25 GHz, 31 deg, 0.01 %, 51.5 deg, -0.14 deg, 31 m)",
)
