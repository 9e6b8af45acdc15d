"""Each study against a plain computation that shares no code with it."""

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

import linkcalc
from tests.support.budgets import calc, refusal
from tests.support.elements import LOW

R, GSO = 6378.137, 42_164.17


def point(latitude, longitude, radius=R):
    a, b = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    return radius * np.stack([np.cos(a) * np.cos(b), np.cos(a) * np.sin(b), np.sin(a)], -1)


def unit(vector):
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def angle(a, b):
    return np.degrees(np.arccos(np.clip((unit(a) * unit(b)).sum(-1), -1, 1)))


def circular(seconds, height, inclination, node, phase):
    a, i = R + height, np.radians(inclination)
    n = np.sqrt(398_600.4418 / a**3)
    j2 = 1.5 * 1.08262668e-3 * n * (R / a) ** 2
    u = np.radians(phase) + (n + j2 * (4 * np.cos(i) ** 2 - 1)) * seconds
    east = np.radians(node) - (j2 * np.cos(i) + 7.2921158553e-5) * seconds
    east = east + np.arctan2(np.cos(i) * np.sin(u), np.cos(u))
    return point(np.degrees(np.arcsin(np.sin(i) * np.sin(u))), np.degrees(east), a)


@pytest.mark.slow
@pytest.mark.parametrize("selection", ["worst case", "highest"])
def test_epfd_down(selection):
    seconds, here = np.arange(0, 12_000, 10.0), point(48, 11)
    sights = np.array(
        [
            circular(seconds, h, i, spread * p / planes, 360 * (s * planes + p * f) / total) - here
            for total, planes, f, h, i, spread in (
                (192, 12, 1, 1200, 55, 360),
                (96, 6, 3, 1250, 88, 180),
            )
            for p in range(planes)
            for s in range(total // planes)
        ]
    )
    elevation, off = 90 - angle(here, sights), angle(point(0, 10, GSO) - here, sights)
    arc = point(0, 11 + np.linspace(-76.9, 76.9, 1500), GSO) - here
    fit = elevation >= 25
    fit[fit] = (unit(sights[fit]) @ unit(arc).T).max(1) <= np.cos(np.radians(10))
    r = 0.6 * 10.7 / 0.299792458
    peak, first = 20 * np.log10(r) + 7.7, 29 - 25 * np.log10(95 / r)
    gain = np.select(
        [off < 95 / r, off < 33.1, off <= 80],
        [np.maximum(peak - 0.0025 * (r * off) ** 2, first), 29 - 25 * np.log10(off), -9],
        -5,
    )
    each = np.interp(elevation, [0, 25, 90], [-156, -150, -148]) + gain - peak
    score = np.where(fit, each if selection == "worst case" else elevation, -np.inf)
    serving = fit & (score >= np.sort(score, axis=0)[-2])
    epfd = 10 * np.log10(((elevation > 0) * 10 ** ((each - 27 * ~serving) / 10)).sum(0))
    falling, percents = np.sort(epfd)[::-1], 100 * np.arange(1, 1201) / 1200
    mask = np.interp(
        np.log([*percents]),
        np.log([0.009, 0.27, 1, 10, 100]),
        [-160.4, -165.3, -170.8, -174, -175.4],
    )
    result = linkcalc.load("epfd-down").set(duration="12000 s", step=10, selection=selection).run()
    assert result["level"] == pytest.approx([falling[12]], abs=1e-6)
    # In line at 34.9° of elevation, a satellite that does not serve gives -149.7 - 27 dB alone.
    assert max(falling[0], -176.7) < result["peak"][0] < -172
    assert result["margin"] == pytest.approx([(mask - falling).min()], abs=1e-6)
    assert result["worst_percent"] == pytest.approx([percents[(mask - falling).argmin()]])
    assert result["most_in_view"] == [(elevation > 0).sum(0).max()]
    assert "too short for the whole mask" in " ".join(result.notes)


def test_the_article_22_mask():
    levels = [calc(f"epfd_limit({p} %, 0.6 m)") for p in (50, 5, 0.5, 0.1, 0.01, 1e-5)]
    assert levels == pytest.approx([-174.98, -173.04, -167.89, -163.87, -160.55, -160], abs=0.005)
    assert calc("epfd_limit(0.001 %, 3 m, -60 deg)") == pytest.approx(-162.125)
    assert calc("epfd_limit(0.046 %, 120 cm)") == pytest.approx(-164)
    refusal(lambda: calc("epfd_limit(1 %, 2 m)"), "0.6, 1.2, 3 and 10 m")


@pytest.mark.slow
def test_rs2017_area():
    """A sensor flown along its orbit, of whose footprints few fall in the area."""
    random, size = np.random.default_rng(1), 1_500_000
    node, phase = random.uniform(0, 360, (2, size))
    sensor, later = (circular(0, 830, 98.7, node, phase + each) for each in (0, 1e-4))
    up, ahead = unit(sensor), unit(later - sensor)
    scan = np.radians(random.uniform(-70, 70, (size, 1)))
    reach = np.arcsin((1 + 830 / R) * np.sin(np.radians(46.6))) - np.radians(46.6)
    spot = R * (
        np.cos(reach) * up
        + np.sin(reach) * (np.cos(scan) * ahead + np.sin(scan) * np.cross(ahead, up))
    )
    side = np.degrees(np.sqrt(2e6) / R) / 2
    inside = (abs(spot[:, 2]) < R * np.sin(np.radians(side))) & (
        abs(spot[:, 1]) < R * np.sin(np.radians(side))
    )
    sensor, spot = (each[inside & (spot[:, 0] > 0)] for each in (sensor, spot))
    # So many emitters that their own places do not matter.
    wide = side * np.sqrt(1.25)
    emitters, r = point(*random.uniform(-wide, wide, (2, 1, 1500))), 0.05 * 23.8 / 0.299792458
    ray = sensor[:, None] - emitters
    elevation, off = 90 - angle(emitters, ray), angle((spot - sensor)[:, None], -ray)
    main = 10 * np.log10(0.6 * (np.pi * r) ** 2) - 0.0018 * (r * off) ** 2
    sides = np.where(
        off > 69, -13 - 5 * np.log10(r), np.maximum(main, 33 - 5 * np.log10(r * off**5))
    )
    gain = np.where(off <= 22 / r * np.sqrt(5.5 + 5 * np.log10(r * 0.36)), main, sides)
    level = 7 + gain - 92.448 - 20 * np.log10(np.linalg.norm(ray, axis=-1) * 23.8)
    level += np.interp(elevation, [0, 5, 15, 48], [0, -10, -22, -32])
    level -= np.interp(
        elevation, [0, 2, 5, 10, 20, 30, 50, 90], [32, 10.2, 4.67, 2.41, 1.23, 0.845, 0.552, 0.423]
    )
    total = 10 * np.log10(0.5 * ((elevation > 0) * 10 ** (level / 10)).sum(1))
    study = linkcalc.load("rs2017-area").set(
        count=1500, samples=3000, latitude=0, longitude=0, diameter=0.05
    )
    for percent in (50, 10):
        result = study.set(allowed_percent=percent).run("Conical scan")
        assert result["level"] == pytest.approx([np.percentile(total, 100 - percent)], abs=0.35)
    assert len(total) < 0.005 * size and result["inside_percent"] == [100]


def test_station_passes():
    times, satellite = load.timescale(), EarthSatellite(*LOW)
    span = times.utc(2006, 6, 27), times.utc(2006, 6, 29)
    moments, kinds = satellite.find_events(wgs84.latlon(40.65, 16.7, 540), *span, 5)
    lengths = 1440 * (moments.tt[kinds == 2] - moments.tt[kinds == 0])
    study = linkcalc.load("station-passes").set(duration=2)
    result = study.run("Matera")
    assert result["passes"] == [len(lengths) / 2]
    assert result["contact"] == pytest.approx([lengths.sum() / 2], abs=0.05)
    assert result["volume"] == pytest.approx([(lengths - 0.5).sum() / 2 * 60 * 0.15], abs=0.5)
    assert "is in the list" in study.set(which="Matra").run("1").value("enough").undecided[0]
