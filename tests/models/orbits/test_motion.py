"""Against a separate pipeline built on the sgp4 package."""

import numpy as np
import pytest

from linkcalc.models.orbits import motion
from tests.support.budgets import budget
from tests.support.sgp4_pipeline import earth_fixed, elevation, satellite, separation, station

DAY = np.arange(0, 86_400, 10.0)


def ours(seconds, *elements):
    return np.array(motion.orbit(motion.Samples(seconds, None, 0), *elements).position).T


@pytest.mark.parametrize(
    ("elements", "within"),
    [
        ((700, 98.19, 30, 10, 0, 0), 20),
        ((1500, 74, -100, 200, 0, 0), 20),
        ((550, 53, 0, 0, 0.02, 80), 30),
        ((8000, 140, 0, 90, 0.3, 45), 40),
    ],
)
def test_positions_over_a_day(elements, within):
    """SGP4 adds short-period terms of some kilometres, which a secular model leaves out."""
    theirs = earth_fixed([satellite(*elements)], DAY)[0]
    assert np.linalg.norm(ours(DAY, *elements, "j2") - theirs, axis=1).max() < within


def test_statistics_of_two_downlinks_over_twenty_days():
    rows = """times|clock|clock(20 day, 2 s)
        station|place|site(60 deg, 15 deg)
        a|place|orbit(700 km, 98.19 deg, 337.5 deg)
        b|place|orbit(786 km, 98.54 deg, 337.5 deg, 40 deg)
        seen|yes/no|elevation_of(station, a) >= 5 deg
        apart|deg|if(elevation_of(station, b) >= 5 deg, off_axis(station, a, b), none)
        share|%|percent_of_time(seen)
        passes||event_count(seen)
        longest|s|longest_duration(seen)
        near|%|percent_of_time(apart < 20 deg, seen)
        level|deg|level_exceeded(apart, 5 %, seen)"""
    got = budget(rows).run()
    a, b = earth_fixed(
        [satellite(700, 98.19, 337.5, 0), satellite(786, 98.54, 337.5, 40)],
        np.arange(0, 20 * 86_400, 2.0),
    )
    here = station(60, 15)
    seen = elevation(here, a) >= 5
    apart = np.where(elevation(here, b) >= 5, separation(here, a, b), np.nan)[seen]
    edges = np.flatnonzero(np.diff(np.r_[0, seen, 0]))
    assert got["share"] == [pytest.approx(100 * seen.mean(), rel=0.01)]
    assert got["passes"] == [pytest.approx(len(edges) / 2, abs=2)]
    assert got["longest"] == [pytest.approx(2 * np.diff(edges)[::2].max(), abs=8)]
    assert got["near"] == [pytest.approx(100 * np.mean(apart < 20), rel=0.05)]
    assert got["level"] == [pytest.approx(np.quantile(np.nan_to_num(apart), 0.95), abs=1)]


@pytest.mark.parametrize("eccentricity", [0.01, 0.099, 0.5, 0.74, 0.95])
def test_keplers_equation_is_solved_to_rounding(eccentricity):
    mean = np.linspace(-np.pi, np.pi, 20_001)[1:-1]
    anomaly = motion._eccentric_anomaly(mean, eccentricity)
    assert np.abs(anomaly - eccentricity * np.sin(anomaly) - mean).max() < 1e-9


def test_sun_synchronous_planes_keep_their_local_time_whatever_their_inclination():
    for altitude, inclination in ((700, 98.19), (786, 98.0)):
        seconds = 300 * 86_400 + np.arange(0, 6200, 0.5)
        x, y, z = ours(seconds, altitude, inclination, 15 * 22.5, 0, 0, 0, "sun-synchronous").T
        node = np.flatnonzero((z[:-1] < 0) & (z[1:] >= 0))[0]
        local = (seconds[node] / 3600 + np.degrees(np.arctan2(y[node], x[node])) / 15) % 24
        assert local == pytest.approx(22.5, abs=0.002)


def test_a_walker_constellation_is_its_satellites_summed_in_power():
    common = "times|clock|clock(1 day, 20 s)\nhere|place|site(40 deg, 0 deg)\n"
    power = (
        "if(elevation_of(here, {0}) > 0 deg, 0 dBW - fspl(distance_between(here, {0}), 1 GHz), "
        "none)"
    )
    slots = [(0, 0), (0, 180), (120, 60), (120, 240), (240, 120), (240, 300)]
    apart = [
        f"s{k}|place|orbit(8000 km, 55 deg, {node} deg, {phase} deg)"
        for k, (node, phase) in enumerate(slots)
    ]
    apart.append("i|dBW|power_sum(" + ", ".join(power.format(f"s{k}") for k in range(6)) + ")")
    together = [
        "k||members(6)",
        "s|place|walker(k, 6, 3, 1, 8000 km, 55 deg)",
        f"i|dBW|total_over({power.format('s')}, k)",
    ]
    tail = "\nlevel|dBW|level_exceeded(i, 10 %)\nshare|%|percent_of_time(exists(i))"
    first, second = (budget(common + "\n".join(rows) + tail).run() for rows in (apart, together))
    assert first["level"] + first["share"] == pytest.approx(second["level"] + second["share"])
