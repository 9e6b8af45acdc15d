import importlib.util
import math
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import linkcalc
from linkcalc.models.declaration import catalogue
from linkcalc.report.function_help import entries
from tests.support.budgets import budget, calc, refusal

HAS_ITUR = bool(importlib.util.find_spec("itur"))


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        # Printed in the standards.
        ("slant_range(705 km, 45 deg)", "952"),
        ("slant_range(705 km, 0 deg)", "3081"),
        ("sso_inclination(700 km)", "98.2"),
        ("g_over_t(9.5 dBi, 500 K)", "-17.5"),
        ("noise_power(269 K, 1 Hz)", "-204.3"),
        # Worked by hand.
        ("fspl(1 km, 1 MHz)", "32.448"),
        ("spreading_loss(1 km)", "70.992"),
        ("wavelength(1 GHz)", "0.29979"),
        ("effective_area(0 dBi, 1 GHz)", "-21.456"),
        ("power_to_pfd(pfd_to_power(-140 dB(W/m²), 58 dBi, 8 GHz), 58 dBi, 8 GHz)", "-140.000"),
        ("pfd_to_power(-100 dB(W/m²), 30 dBi, 1 GHz)", "-91.456"),
        ("dish_gain(12 m, 8212.5 MHz, 65 %)", "58.4"),
        ("dish_diameter(58.409 dBi, 8212.5 MHz, 65 %)", "12.00"),
        ("beamwidth(1 m, 10 GHz)", "2.099"),
        ("noise_temperature(3.0103 dB)", "290.0"),
        ("noise_figure(870 K)", "6.021"),
        ("cascade(50 K, 20 dB, cascade(300 K, 10 dB, 1000 K))", "54.000"),
        ("incidence_angle(500 km, 45 deg)", "49.69"),
        ("nadir_angle(6378.137 km, 0 deg)", "30.000"),
        ("central_angle(6378.137 km, 0 deg)", "60.000"),
        ("gso_range(0 deg, 0 deg)", "35786"),
        ("gso_elevation(81.3 deg, 0 deg)", "0.0"),
        ("gso_azimuth(0 deg, 30 deg)", "90.000"),
        ("gso_azimuth(-30 deg, 0 deg)", "0.000"),
        ("gso_azimuth(30 deg, -45 deg)", "243.435"),
        ("orbital_period(35786.03 km)", "86164"),
        ("altitude_for_period(86164.09 s)", "35786"),
        ("sso_node(22.5 h)", "337.5"),
        ("permissible_in(usable_margin(0.5 dB, 1/3))", "-10.156"),
        ("permissible_in(usable_margin(1.2 dB, 1))", "-4.972"),
        ("permissible_in(usable_margin(3 dB, 1/3))", "-5.868"),
        ("permissible_in(usable_margin(6 dB, 1))", "4.744"),
        ("degradation(0 dB)", "3.010"),
        ("time_weight(2 %, 0.2 %)", "0.5000"),
        ("pfd_limit_8025(0 deg)", "-150.000"),
        ("pfd_limit_8025(10 deg)", "-147.500"),
        ("pfd_limit_8025(60 deg)", "-140.000"),
        ("pfd_limit_25250(15 deg)", "-110.000"),
        ("pfd_limit_17700_ngso(0 deg, 40)", "-115.000"),
        ("pfd_limit_17700_ngso(0 deg, 100)", "-117.101"),
        ("pfd_limit_17700_ngso(0 deg, 1000)", "-135.319"),
        ("pfd_limit_17700_ngso(15 deg, 288)", "-115.000"),
        ("pfd_limit_17700_heo(7.5 deg)", "-116.000"),
        ("pfd_limit_17700_heo(30 deg)", "-105.000"),
        ("sa1157_spacecraft_7ghz + dB(1 Hz)", "-203.0"),
        ("sa1027_8025_space_long + dB(10 MHz)", "-167.0"),
        ("rs1449_pfd + rs1449_pfd_excess + dB(200 MHz * 1 m^2)", "-92.0"),
        ("scatter_aperture(18.7 GHz, 49.69 deg)", "-47.10"),
        ("facet_angle(50 deg, 20 deg)", "15.000"),
        ("facet_angle(45 deg, -45 deg)", "45.000"),
        ("facet_angle(45 deg, 45 deg, 90 deg)", "35.264"),
        ("off_specular_angle(50 deg, 20 deg)", "30.000"),
        ("off_specular_angle(45 deg, 45 deg, 90 deg)", "60.000"),
        ("default_bandwidth(8100 MHz, 101 Msps)", "150.0"),
        ("default_bandwidth(8200 MHz, 101 Msps)", "202.0"),
        ('spectral_likeness(8275 MHz, 50 MHz, 8200 MHz, 150 MHz, "flat")', "0.50000"),
        ('spectral_likeness(8000 MHz, 50 MHz, 8200 MHz, 150 MHz, "srrc")', "0.00000"),
    ],
)
def test_check_values(formula, printed):
    decimals = len(printed.partition(".")[2])
    assert calc(formula) == pytest.approx(float(printed), abs=0.51 * 10**-decimals)


def test_the_main_lobe_of_nrz_holds_the_sine_integrals_share():
    share = 2 / math.pi * special.sici(2 * math.pi)[0]
    assert calc('equivalent_bandwidth("nrz", 1 Msps, 2 MHz)') == pytest.approx(share, rel=1e-12)


@pytest.mark.parametrize("shape", ["nrz", "srrc"])
def test_spectral_likeness_against_a_plain_sum(shape):
    def spectrum(f, rate):
        x = np.abs(f) / rate
        filtered = np.where(x < 0.325, 1, 0.5 * (1 + np.cos(np.pi / 0.35 * (x - 0.325)))) * (
            x < 0.675
        )
        return np.sinc(x) ** 2 * (filtered if shape == "srrc" else x < 1)

    f = np.linspace(-400, 400, 800_001)
    expected = (spectrum(f - 40, 60) * spectrum(f, 100)).sum() / spectrum(f, 60).sum()
    got = calc(f'spectral_likeness(8240 MHz, 120 MHz, 8200 MHz, 200 MHz, "{shape}")')
    assert got == pytest.approx(expected, rel=1e-6)


@given(st.floats(0.05, 0.95), st.floats(0.05, 1), st.floats(60, 100), st.floats(60, 100))
def test_permitted_relay_interference_consumes_exactly_its_margin(p, q, up, down):
    study = linkcalc.load("sa1160-relay").set(
        p=p, q=q, uplink_cn0=up, downlink_cn0=down, required_cn0=50
    )
    result = study.run("1")
    row = {name: result[name][0] for name in study.units}
    # Put back into the link with the Recommendation's first equations, not its solved ones.
    inverse = sum(
        (1 + 10 ** ((row[f"{hop}_i0"] - row[f"{hop}_n0"]) / 10)) / 10 ** (cn0 / 10)
        for hop, cn0 in (("uplink", up), ("downlink", down))
    )
    assert row["cn0"] + 10 * math.log10(inverse) == pytest.approx(q * row["margin"], abs=1e-9)
    forward = study.set(
        uplink_interference=row["uplink_criterion"], downlink_interference=row["downlink_criterion"]
    )
    assert forward.run("1")["lost"] == [pytest.approx(q * row["margin"], abs=1e-9)]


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


@pytest.mark.skipif(not HAS_ITUR, reason="needs the propagation extra")
@pytest.mark.parametrize(
    ("formula", "value", "within"),
    [
        ("gas_rate(22 GHz)", 0.013130223 + 0.174207033, 1e-6),  # ITU's validation figures
        ("gas_rate(60 GHz)", 14.6234748 + 0.154841841, 1e-6),
        ("gas_loss(94.05 GHz, 90 deg)", 0.8238, 0.01),  # the p676 package
        ("gas_loss(18.7 GHz, 0 deg)", 12.49, 0.01),
        ("gas_loss_approx(94.05 GHz, 30 deg, 7.5 g/m3, 15 °C)", 1.634, 0.001),
        (
            "rain_loss(14.25 GHz, 31.07694309 deg, 0.01 %, 51.5 deg, -0.14 deg, "
            "69.164224 m, 0 deg)",
            6.72784425,
            0.001,
        ),
    ],
)
def test_atmosphere(formula, value, within):
    assert calc(formula) == pytest.approx(value, rel=within)


def test_atmosphere_refuses_the_traps_of_its_package(monkeypatch):
    refusal(lambda: calc("gas_loss_approx(94 GHz, 30 deg, 7.5 g/m3, 15 K)"), "temperature")
    refusal(lambda: calc("gas_loss_approx(94 GHz, 2 deg)"), "elevation")
    monkeypatch.setitem(sys.modules, "itur", None)
    refusal(budget("x|dB|gas_loss(33 GHz, 33 deg)").run, "row 'x'", "pip install itur")
    refusal(budget("a||2 * pi\nx|dB|gas_loss(33 GHz, 33 deg)").run, "row 'x'", "pip install itur")


def test_recalled_values_are_shown_as_unverified():
    assert "Unverified" in linkcalc.calc("sa609_earth").notes[0]
    assert not linkcalc.calc("sa1157_earth_8ghz").notes
    assert any("sa609_earth" in each for each in budget("x|dB(W/Hz)|sa609_earth").run().notes)
    chosen = linkcalc.load("s1324-case1")
    assert any("Unverified" in each for each in chosen.run().notes)
    assert not any("Unverified" in each for each in chosen.set(pattern="f699").run().notes)


CONTEXT = """times|clock|clock(3 h, 30 s)
    station|place|site(78 deg, 15 deg)
    victim|place|orbit(700 km, 98 deg)
    interferer|place|orbit(800 km, 98 deg)
    satellite||members(48)
    elevation|deg|elevation_of(station, victim)
    distance|km|distance_between(station, victim)
    receiving|yes/no|elevation > 5 deg
    interference|dBW|-fspl(distance, 8 GHz) + 0 dBW
    pattern|dBi|table(deg)\n||0|40\n||180|0
"""


@pytest.mark.parametrize("entry", entries(), ids=lambda each: each.name)
def test_every_example_runs(entry):
    if "Atmosphere" in entry.topic and not HAS_ITUR:
        pytest.skip("needs the propagation extra")
    if not entry.needs_budget:
        assert calc(entry.example.replace('"', "'")) is not None
        return
    unit = entry.unit or {"clock": "clock", "exceedance_curve": "curve"}.get(entry.name, "")
    kinds = {"percent": "%", "duration": "s", "total": "dBW", "level": "dBW", "highest": "dBW"}
    kinds |= {
        "max": "deg",
        "min": "km",
        "angle_table": "deg",
        "interpolate": "dBi",
        "lookup": "dBi",
    }
    unit = unit or next((each for word, each in kinds.items() if word in entry.name), "")
    use = {"place": "altitude_of(x) > -1 km", "yes/no": "x"}.get(unit, "x == x")
    rows = CONTEXT + f"x|{unit}|{entry.example}\n"
    if entry.name == "walker":
        use = f"any_over({use}, satellite)"
    if entry.name in ("clock", "members"):
        rows, use = CONTEXT, "receiving"
    use = {"any_over": "x", "exceedance_curve": "receiving"}.get(entry.name, use)
    assert budget(rows + f"share|%|percent_of_time({use})").run()["share"][0] > 0


def test_every_model_names_its_source():
    assert all(each.source and each.summary for each in catalogue().values())
