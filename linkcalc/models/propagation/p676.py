"""Gas loss, line by line: Recommendation ITU-R P.676-12, Annex 1."""

from __future__ import annotations

import math
import tomllib
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import ELEVATION

declare = Topic("Atmosphere")

SOURCE = "Recommendation ITU-R P.676-12"
GAS_FREQUENCY = Parameter("frequency", "GHz", "1 to 350")
VAPOUR = Parameter("vapour_density", "g/m³", "0 to 50", default="7.5")
# The range also catches a figure meant as Celsius.
TEMPERATURE = Parameter("temperature", "K", "200 to 330", default="288.15")
PRESSURE = Parameter("pressure", "hPa", "300 to 1100", default="1013.25")
STATION_HEIGHT = Parameter("height", "km", "-0.5 to 20", default="0")
# The standard atmosphere of P.835-6: geopotential km at the foot of each layer, and K/km.
_LAPSES = ((0, -6.5), (11, 0), (20, 1), (32, 2.8), (47, 0), (51, -2.8), (71, -2), (84.852, 0))
_NODES = 3000  # of elevation, crowded towards the horizon


@cache
def _lines() -> tuple[Any, Any]:
    data = tomllib.loads(Path(__file__).with_name("p676_lines.toml").read_text("utf-8"))
    return np.array(data["oxygen"]).T, np.array(data["vapour"]).T


def specific_loss(*given: Any) -> Any:
    """dB/km, from GHz, g/m³, K and the hPa of dry air."""
    f, density, kelvin, dry = (np.asarray(each, float)[..., None] for each in given)
    (oxygen, *a), (water, *b) = _lines()
    theta, wet = 300 / kelvin, density * kelvin / 216.7

    def shape(centre: Any, width: Any, skew: Any) -> Any:
        wings = ((width - skew * gap) / (gap**2 + width**2) for gap in (centre - f, centre + f))
        return f / centre * sum(wings)

    broadening = (dry + wet) * theta**0.8
    width = np.hypot(1e-4 * a[2] * (dry * theta ** (0.8 - a[3]) + 1.1 * wet * theta), 1.5e-3)
    strength = 1e-7 * a[0] * dry * theta**3 * np.exp(a[1] * (1 - theta))
    total = (strength * shape(oxygen, width, 1e-4 * (a[4] + a[5] * theta) * broadening)).sum(-1)
    width = 1e-4 * b[2] * (dry * theta ** b[3] + b[4] * wet * theta ** b[5])
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * water**2 / theta)
    strength = 0.1 * b[0] * wet * theta**3.5 * np.exp(b[1] * (1 - theta))
    total += (strength * shape(water, width, 0)).sum(-1)
    debye = 5.6e-4 * broadening
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    continuum = f * dry * theta**2 * (6.14e-5 * debye / (debye**2 + f**2) + nitrogen)
    return 0.182 * f[..., 0] * (total + continuum[..., 0])


def _standard_air(height: Any) -> tuple[Any, Any]:
    """Kelvin and hPa."""
    geopotential = 6356.766 * height / (6356.766 + height)
    kelvin, pressure = np.full(height.shape, 288.15), np.full(height.shape, 1013.25)
    for (foot, lapse), (top, _) in pairwise([*_LAPSES, (math.inf, 0)]):
        climb = np.clip(geopotential, foot or -1, top) - foot
        after = kelvin + lapse * climb
        fall = (kelvin / after) ** (34.1632 / lapse) if lapse else np.exp(-34.1632 * climb / kelvin)
        kelvin, pressure = after, pressure * fall
    return kelvin, pressure


class _Sky:
    """The layers above a station. Rays are traced only at the elevations that are asked for."""

    def __init__(self, frequency: float, sea_level_density: float, height: float) -> None:
        edges = height + 1e-4 * np.expm1(np.arange(923) / 100) / np.expm1(0.01)
        kelvin, pressure = _standard_air(edges[:-1])
        density = sea_level_density * np.exp(-edges[:-1] / 2)
        wet = density * kelvin / 216.7
        self._index = 1 + 1e-6 * (77.6 * pressure + 72 * wet + 3.75e5 * wet / kelvin) / kelvin
        self._radii, self._rates = 6371 + edges, specific_loss(frequency, density, kelvin, pressure)
        self._losses = np.full(_NODES + 1, np.nan)

    def loss(self, elevation: Any) -> Any:
        position = _NODES * np.sqrt(elevation / 90)
        below = np.minimum(position.astype(int), _NODES - 1)
        unknown = np.isnan(self._losses[below] + self._losses[below + 1])
        for node in np.unique([below[unknown], below[unknown] + 1]):
            level = np.cos(np.pi / 2 * (node / _NODES) ** 2)
            nearest = self._radii[0] * level * (self._index[0] / self._index)  # Snell's law
            out, into = (np.sqrt(r**2 - nearest**2) for r in (self._radii[1:], self._radii[:-1]))
            self._losses[node] = np.sum(self._rates * (out - into))
        low, high = self._losses[below], self._losses[below + 1]
        return low + (high - low) * (position - below)


_sky = lru_cache(maxsize=256)(_Sky)


def _slant_loss(frequency: Any, elevation: Any, density: Any, height: Any) -> Any:
    found, left = np.empty(len(elevation)), np.ones(len(elevation), bool)
    while left.any():
        air = [float(each[left.argmax()]) for each in (frequency, density, height)]
        alike = (frequency == air[0]) & (density == air[1]) & (height == air[2])
        found[alike], left = _sky(*air).loss(elevation[alike]), left & ~alike
    return found


declare(
    "gas_loss",
    "Gas loss from a station to space, line by line through the standard atmosphere. The "
    "vapour density is that at sea level, and the elevation the apparent one",
    [GAS_FREQUENCY, ELEVATION, VAPOUR, STATION_HEIGHT],
    "dB",
    kernel=_slant_loss,
    source=f"{SOURCE}, Annex 1, with the pressure of P.835-6 taken as that of dry air",
    example="gas_loss(18.7 GHz, 10 deg, height=600 m)",
    known_as="atmospheric attenuation, gaseous absorption, oxygen, water vapour",
)
declare(
    "gas_rate",
    "Specific attenuation of dry air and water vapour. The pressure is that of the dry air alone",
    [GAS_FREQUENCY, VAPOUR, TEMPERATURE, PRESSURE],
    "dB/km",
    kernel=lambda *given: np.concatenate(
        [specific_loss(*each) for each in np.array_split(given, len(given[0]) // 4096 + 1, axis=1)]
    ),
    source=f"{SOURCE}, Annex 1",
    example="gas_rate(94 GHz)",
    known_as="gaseous absorption, oxygen, dB/km",
)
