import math

import numpy as np
import pytest

from tests.support.budgets import budget, calc


def cone(half_angle, latitude, azimuth, elevation, altitude, inclination, satellites=1):
    angles = ", ".join(f"{each} deg" for each in (half_angle, latitude, azimuth, elevation))
    return calc(f"cone_percent({angles}, {altitude} km, {inclination} deg, {satellites})")


@pytest.mark.parametrize(
    ("altitude", "inclination", "latitude", "azimuth", "elevation", "width", "percent"),
    [(800, 82, 30, 120, 22, 7, 0.006365), (800, 82, 30, 77, 4, 5.5, 0.01536),
     (1406, 52, 50, 103, 2, 2, 0.004561), (780, 86, 60, 45, 10, 2, 0.003038),
     (705, 98.2, 40, 180, 5, 1, 0.0003871), (705, 98.2, 0, 90, 45, 4, 0.0004595),
     (1406, 52, 50, 90, 60, 10, 0.02784)],
)  # fmt: skip
def test_cone_check_values(altitude, inclination, latitude, azimuth, elevation, width, percent):
    got = cone(width / 2, latitude, azimuth, elevation, altitude, inclination)
    assert got == pytest.approx(percent, rel=5e-4)


def counted(half_angle, latitude, azimuth, elevation, altitude, inclination, points=1500):
    """The percentage of a grid of orbit positions that lie in the cone and above the horizon."""
    q, lat, az, el, i = np.radians([half_angle, latitude, azimuth, elevation, inclination])
    u = (np.arange(points)[:, None] + 0.5) * 2 * np.pi / points
    node = (np.arange(points) + np.arange(points)[:, None] * 0.618034 % 1) * 2 * np.pi / points
    x = np.cos(u) * np.cos(node) - np.sin(u) * np.cos(i) * np.sin(node)
    y = np.cos(u) * np.sin(node) + np.sin(u) * np.cos(i) * np.cos(node)
    z, radius = np.sin(u) * np.sin(i), 6378.137 + altitude
    up = radius * (x * np.cos(lat) + z * np.sin(lat)) - 6378.137
    north, east = radius * (z * np.cos(lat) - x * np.sin(lat)), radius * y
    along = np.cos(el) * (north * np.cos(az) + east * np.sin(az)) + np.sin(el) * up
    return 100 * np.mean((up >= 0) & (along >= np.cos(q) * np.sqrt(up**2 + north**2 + east**2)))


@pytest.mark.sampled
@pytest.mark.parametrize(
    "case",
    [(30, 0, 0, 90, 1500, 74), (15, 40, 100, 0, 800, 82), (20, 50, 0, 5, 1500, 74),
     (90, 45, 10, 0, 1500, 60), (120, 45, 200, 20, 1500, 60), (180, -30, 0, 40, 700, 98),
     (25, 52, 0, 80, 1400, 52), (25, -52, 30, 70, 1400, 128), (60, 85, 0, 90, 800, 90),
     (40, 78, 0, 30, 800, 98), (30, 5, 180, 70, 8000, 0), (110, 10, 0, 20, 20000, 55),
     (10, 70, 0, 60, 800, 30)],
)  # fmt: skip
def test_hard_cones_against_counting(case):
    assert cone(*case) == pytest.approx(counted(*case), rel=0.005)


def test_a_cone_at_the_zenith_of_the_pole_has_a_closed_form():
    arc = 30 - math.degrees(math.asin(6378.137 / 7178.137 * 0.5))
    assert cone(30, 90, 0, 90, 800, 90) == pytest.approx(100 * 2 * arc / 360, rel=1e-6)


@pytest.mark.slow
def test_the_closed_form_is_within_one_percent_wherever_it_answers():
    rows = """q|deg||1\nlat|deg||0\naz|deg||0\nel|deg||10\nh|km||800\ni|deg||50
        exact|%|cone_percent(q, lat, az, el, h, i)
        closed|%|small_cone_percent(q, patch_latitude(lat, az, el, h), el, h, i)"""
    draw = np.random.default_rng(1).uniform
    ranges = {
        "q": (0.05, 6),
        "lat": (-85, 85),
        "az": (0, 360),
        "el": (0, 90),
        "h": (300, 20000),
        "i": (5, 175),
    }
    got = budget(rows).evaluate({name: draw(*ends, 500) for name, ends in ranges.items()})
    answered = ~np.isnan(got["closed"])
    assert 100 < answered.sum() < 400
    assert got["closed"][answered] == pytest.approx(got["exact"][answered], rel=0.01)
