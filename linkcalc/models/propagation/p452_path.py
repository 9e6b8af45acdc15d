"""The geometry and radio climate of a terrain profile, for Recommendation ITU-R P.452-18."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

INLAND, COASTAL, SEA = 0, 1, 2


@dataclass(frozen=True)
class Profile:
    distances: Any  # km from the transmitter
    ground: Any  # m above sea level
    clutter: Any  # m above the ground
    zones: Any

    @classmethod
    def level(cls, length: float, zone: int = INLAND) -> Profile:
        points = 1 + max(3, math.ceil(length / 0.1 - 1e-9))
        return cls(
            np.linspace(0, length, points),
            np.zeros(points),
            np.zeros(points),
            np.full(points, zone),
        )


def _longest(lengths: Any, holds: Any) -> float:
    totals = np.cumsum(lengths * holds)
    return float((totals - np.maximum.accumulate(totals * ~holds)).max())


def _last_top(values: Any) -> int:
    return len(values) - 1 - int(values[::-1].argmax())


class Path:
    """Lengths are in km, heights in m and angles in mrad. Each pair is transmitter, receiver."""

    def __init__(
        self, profile: Profile, masts: tuple[float, float], latitude: float, delta_n: float
    ) -> None:
        x, h = profile.distances, profile.ground
        self.length = d = float(x[-1])
        self.radius = 6371 * 157 / (157 - delta_n)
        self.antennas = float(h[0] + masts[0]), float(h[-1] + masts[1])
        self.near, self.far, self._inner = x[1:-1], d - x[1:-1], h[1:-1]
        # Clutter within 50 m of an antenna does not count.
        self.cluttered = self._inner + profile.clutter[1:-1] * (
            np.minimum(self.near, self.far) >= 0.05 - 1e-9
        )
        self._climate(profile, abs(latitude))
        bulged = self.above_line(self._inner, self.antennas, self.radius)
        self.steepest = float((bulged / self.near).max())
        first, last = self._horizons(bulged)
        self.angular_distance = 1000 * d / self.radius + sum(self.horizon_angles)
        self._smooth_ground(profile, slice(first, last + 1))

    def above_line(self, heights: Any, ends: tuple[float, float], radius: float = math.inf) -> Any:
        line = (ends[0] * self.far + ends[1] * self.near) / self.length
        return heights + 500 / radius * self.near * self.far - line

    def _climate(self, profile: Profile, latitude: float) -> None:
        x, zones = profile.distances, profile.zones
        owned = np.diff(np.concatenate([[0], (x[1:] + x[:-1]) / 2, x[-1:]]))
        self.sea = min(1.0, float(owned[zones == SEA].sum()) / self.length)
        self.tau = 1 - math.exp(-0.000412 * _longest(owned, zones == INLAND) ** 2.41)
        land = 10 ** (-_longest(owned, zones != SEA) / (16 - 6.6 * self.tau))
        mu = min(1.0, (land + 10 ** (-2.48 - 1.77 * self.tau)) ** 0.2)
        usual = 10 ** (1.67 - 0.015 * latitude) * mu ** (0.065 + 0.0176 * latitude)
        self.beta0: float = usual if latitude <= 70 else 4.17 * mu**1.3

    def _horizons(self, bulged: Any) -> tuple[int, int]:
        def slope(rise: Any, run: Any) -> Any:
            return rise / (1000 * run) - run / (2 * self.radius)

        (tx, rx), d = self.antennas, self.length
        outward, back = slope(self._inner - tx, self.near), slope(self._inner - rx, self.far)
        first, last = int(outward.argmax()), _last_top(back)
        slopes = outward[first], back[last]
        if slopes[0] <= slope(rx - tx, d):  # line of sight
            slopes = slope(rx - tx, d), slope(tx - rx, d)
            first = last = _last_top(bulged / np.sqrt(self.near * self.far))
        self.horizon_angles = [1000 * math.atan(each) for each in slopes]
        self.horizons = float(self.near[first]), float(self.far[last])
        return min(first, last), max(first, last)

    def _smooth_ground(self, profile: Profile, between_horizons: slice) -> None:
        x, h, d, (tx, rx) = profile.distances, profile.ground, self.length, self.antennas
        steps = np.diff(x)
        area = np.sum(steps * (h[1:] + h[:-1]))
        moment = np.sum(steps * (h[1:] * (2 * x[1:] + x[:-1]) + h[:-1] * (x[1:] + 2 * x[:-1])))
        fitted = np.array([2 * area * d - moment, moment - area * d]) / d**2
        above, lowered = self.above_line(self._inner, self.antennas), fitted
        if (top := above.max()) > 0:
            slopes = np.array([(above / self.near).max(), (above / self.far).max()])
            lowered = fitted - top * slopes / slopes.sum()
        for_diffraction, for_ducts = (
            np.minimum(each, h[[0, -1]]).tolist() for each in (lowered, fitted)
        )
        self.diffraction_heights = tx - for_diffraction[0], rx - for_diffraction[1]
        self.duct_heights = tx - for_ducts[0], rx - for_ducts[1]
        self.roughness = float(
            self.above_line(self._inner, tuple(for_ducts))[between_horizons].max()
        )
