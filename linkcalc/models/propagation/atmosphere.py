"""The losses that need ITU's climate maps, or its fits, through the optional itur package."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.errors import NEEDS_PROPAGATION, LinkcalcError
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import DIAMETER, LATITUDE
from linkcalc.models.propagation.p676 import GAS_FREQUENCY, PRESSURE, SOURCE, TEMPERATURE, VAPOUR

declare = Topic("Atmosphere (needs the propagation extra)")
# Chosen here, since itur's defaults change from release to release.
_REVISIONS = {
    453: 13,
    618: 13,
    676: 12,
    835: 6,
    836: 6,
    837: 7,
    838: 3,
    839: 4,
    840: 7,
    1510: 1,
    1511: 2,
}


def _through_itur(loss: Callable[..., Any]) -> Callable[..., Any]:
    @lru_cache(maxsize=4096)
    def one(*arguments: float) -> float:
        try:
            import itur
        except ImportError:
            raise LinkcalcError(
                f"{NEEDS_PROPAGATION}, of about 240 MB. The page offers to install it; or run "
                "'python -m pip install itur'. Or type the loss in as an input."
            ) from None
        for number, revision in _REVISIONS.items():
            model = importlib.import_module(f"itur.models.itu{number}")
            if model.get_version() != revision:
                model.change_version(revision)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the declared ranges do the warning
            return float(np.squeeze(loss(itur, *arguments).value))

    return np.vectorize(one, otypes=[float])


def _approximate(itur: Any, *given: float) -> Any:
    f, elevation, vapour, kelvin, pressure, height, column = given
    known = {"V_t": column, "h": height} if column else {}
    return itur.models.itu676.gaseous_attenuation_slant_path(
        f, elevation, vapour, pressure, kelvin, mode="approx", **known
    )


def _total(itur: Any, *given: float) -> Any:
    f, elevation, percent, latitude, longitude, height, diameter, efficiency, tilt = given
    return itur.atmospheric_attenuation_slant_path(
        latitude, longitude, f, elevation, percent, diameter, hs=height, eta=efficiency, tau=tilt
    )


_PLACE = [LATITUDE, Parameter("longitude", "deg", "-180 to 360")]
_SITE = [*_PLACE, Parameter("height", "km", "-0.5 to 9")]
_TILT = Parameter("polarisation_tilt", "deg", "0 to 90", default="45")
_FROM_5 = Parameter("elevation", "deg", "5 to 90")

declare(
    "gas_loss_approx",
    "Gas loss to space from the surface conditions. The pressure is that of the dry air "
    "alone. With the site's integrated water vapour and height it follows ITU's examples; "
    "without, it is typically 16 % from them",
    [
        GAS_FREQUENCY,
        _FROM_5,
        VAPOUR,
        TEMPERATURE,
        PRESSURE,
        Parameter("height", "km", "-0.5 to 4", "0"),
        Parameter("integrated_vapour", "kg/m²", "0 to 150", default="0"),
    ],
    "dB",
    kernel=_through_itur(_approximate),
    requires={
        "height == 0 or integrated_vapour > 0": "the height serves only with the "
        "integrated_vapour. Give both, or give the station's own pressure and leave the height out"
    },
    warns={
        "50 < frequency < 70 or min(abs(frequency - 118.75), abs(frequency - 183.31), "
        "abs(frequency - 325.15)) < 2": "near an absorption line this can be tens of dB too low. "
        "Use "
        "gas_loss()."
    },
    source=f"{SOURCE}, Annex 2",
    example="gas_loss_approx(18.7 GHz, 30 deg, 7.5 g/m3, 15 °C)",
    known_as="atmospheric attenuation, gaseous absorption",
)
declare(
    "slant_loss",
    "Gas, cloud, rain and scintillation together, exceeded for a percentage of an average "
    "year: 100 % less the availability",
    [
        Parameter("frequency", "GHz", "4 to 55"),
        _FROM_5,
        Parameter("percent", "%", "0.001 to 5"),
        *_SITE,
        DIAMETER,
        Parameter("efficiency", "", "> 0, <= 1", "0.65"),
        _TILT,
    ],
    "dB",
    kernel=_through_itur(_total),
    source="Recommendation ITU-R P.618-13, with P.676-12 and P.840-7. Revision 14 gives 0.2 to 1.5 "
    "dB less on ITU's examples",
    example="slant_loss(20 GHz, 31 deg, 0.1 %, 51.5 deg, -0.14 deg, 31 m, 1 m)",
    known_as="total atmospheric attenuation, scintillation, availability, fade margin",
)
declare(
    "rain_loss",
    "Rain loss on an Earth-space path, exceeded for a percentage of an average year",
    [
        Parameter("frequency", "GHz", "1 to 55"),
        Parameter("elevation", "deg", "> 0, <= 90"),
        Parameter("percent", "%", "0.001 to 5"),
        *_SITE,
        _TILT,
    ],
    "dB",
    kernel=_through_itur(
        lambda itur, f, elevation, p, lat, lon, height, tilt: itur.models.itu618.rain_attenuation(
            lat, lon, f, elevation, hs=height, p=p, tau=tilt
        )
    ),
    source="Recommendation ITU-R P.618-13, with the P.837-7 rain map",
    example="rain_loss(14.25 GHz, 31 deg, 0.01 %, 51.5 deg, -0.14 deg, 31 m)",
    known_as="rain fade, rain attenuation, rain margin, availability, precipitation",
)
declare(
    "site_rain_rate",
    "Rain rate exceeded for 0.01 % of an average year, for rain_loss_from_rate",
    _PLACE,
    "mm/h",
    kernel=_through_itur(lambda itur, lat, lon: itur.models.itu837.rainfall_rate(lat, lon, 0.01)),
    source="Recommendation ITU-R P.837-7",
    example="site_rain_rate(51.5 deg, -0.14 deg)",
)
declare(
    "site_rain_height",
    "Mean rain height above sea level, for rain_loss_from_rate",
    _PLACE,
    "km",
    kernel=_through_itur(lambda itur, lat, lon: itur.models.itu839.rain_height(lat, lon)),
    source="Recommendation ITU-R P.839-4",
    example="site_rain_height(51.5 deg, -0.14 deg)",
)
