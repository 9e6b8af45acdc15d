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
    """Under the Recommendation's symbols, whose t and r mark the transmitter and the receiver.

    Lengths are in km, heights in m and angles in mrad.
    """

    def __init__(
        self, profile: Profile, masts: tuple[float, float], latitude: float, delta_n: float
    ) -> None:
        x, h = profile.distances, profile.ground
        htg, hrg = masts  # antennas above the ground
        self.d = d = float(x[-1])  # the path's length
        self.ae = 6371 * 157 / (157 - delta_n)  # median effective radius of the Earth
        self.hts, self.hrs = float(h[0] + htg), float(h[-1] + hrg)  # antennas above sea level
        # The points between the ends: di from the transmitter, d - di from the receiver, hi high.
        self.near, self.far, self._hi = x[1:-1], d - x[1:-1], h[1:-1]
        # Their heights with clutter, which does not count within 50 m of an antenna.
        self.g = self._hi + profile.clutter[1:-1] * (np.minimum(self.near, self.far) >= 0.05 - 1e-9)
        self._climate(profile, abs(latitude))
        bulged = self.above_line(self._hi, (self.hts, self.hrs), self.ae)
        # Stim - Str: the steepest slope from the transmitter to the ground, less that to the
        # receiver.
        self.steepest = float((bulged / self.near).max())
        first, last = self._horizons(bulged)
        self.theta = 1000 * d / self.ae + (self.theta_t + self.theta_r)  # angular distance
        self._smooth_ground(profile, slice(first, last + 1))

    def above_line(self, heights: Any, ends: tuple[float, float], radius: float = math.inf) -> Any:
        line = (ends[0] * self.far + ends[1] * self.near) / self.d
        return heights + 500 / radius * self.near * self.far - line

    def _climate(self, profile: Profile, phi: float) -> None:
        """phi is the latitude of the path's centre, without its sign."""
        x, zones = profile.distances, profile.zones
        owned = np.diff(np.concatenate([[0], (x[1:] + x[:-1]) / 2, x[-1:]]))
        self.omega = min(1.0, float(owned[zones == SEA].sum()) / self.d)  # share over the sea
        dtm = _longest(owned, zones != SEA)  # longest unbroken stretch of land
        dlm = _longest(owned, zones == INLAND)  # and of inland
        self.tau = tau = 1 - math.exp(-0.000412 * dlm**2.41)  # 0 with no inland, 1 with much
        # beta0 is the percentage of time with strong super-refraction, which land reduces by mu1.
        mu1 = min(1.0, (10 ** (-dtm / (16 - 6.6 * tau)) + 10 ** (-2.48 - 1.77 * tau)) ** 0.2)
        if phi <= 70:
            self.beta0: float = 10 ** (1.67 - 0.015 * phi) * mu1 ** (0.065 + 0.0176 * phi)
        else:
            self.beta0 = 4.17 * mu1**1.3

    def _horizons(self, bulged: Any) -> tuple[int, int]:
        def slope(rise: Any, run: Any) -> Any:
            return rise / (1000 * run) - run / (2 * self.ae)

        hts, hrs, d = self.hts, self.hrs, self.d
        outward, back = slope(self._hi - hts, self.near), slope(self._hi - hrs, self.far)
        first, last = int(outward.argmax()), _last_top(back)
        slopes = outward[first], back[last]
        if slopes[0] <= slope(hrs - hts, d):  # line of sight
            slopes = slope(hrs - hts, d), slope(hts - hrs, d)
            first = last = _last_top(bulged / np.sqrt(self.near * self.far))
        # The elevation of each antenna's horizon, and the distance to it.
        self.theta_t, self.theta_r = (1000 * math.atan(each) for each in slopes)
        self.dlt, self.dlr = float(self.near[first]), float(self.far[last])
        return min(first, last), max(first, last)

    def _smooth_ground(self, profile: Profile, between_horizons: slice) -> None:
        x, h, d = profile.distances, profile.ground, self.d
        # hst and hsr: the ends of the least-squares line through the profile, from its area (v1)
        # and its moment (v2).
        steps = np.diff(x)
        v1 = np.sum(steps * (h[1:] + h[:-1]))
        v2 = np.sum(steps * (h[1:] * (2 * x[1:] + x[:-1]) + h[:-1] * (x[1:] + 2 * x[:-1])))
        hst, hsr = (2 * v1 * d - v2) / d**2, (v2 - v1 * d) / d**2

        # For diffraction, the highest obstruction lowers the line's ends to hstp and hsrp. Each
        # takes a share by the slope of the obstructions seen from it.
        H = self.above_line(self._hi, (self.hts, self.hrs))
        hstp, hsrp = hst, hsr
        if (hobs := H.max()) > 0:
            alpha_obt, alpha_obr = (H / self.near).max(), (H / self.far).max()
            hstp = hst - hobs * alpha_obt / (alpha_obt + alpha_obr)
            hsrp = hsr - hobs * alpha_obr / (alpha_obt + alpha_obr)
        # The smooth Earth at each end, which is never above the ground there.
        self.hstd, self.hsrd = float(min(hstp, h[0])), float(min(hsrp, h[-1]))

        # For ducting: the antennas' effective heights, and hm, the terrain's roughness.
        hst, hsr = float(min(hst, h[0])), float(min(hsr, h[-1]))
        self.hte, self.hre = self.hts - hst, self.hrs - hsr
        self.hm = float(self.above_line(self._hi, (hst, hsr))[between_horizons].max())
