"""Published check values, other implementations' and hand derivations, in numpy and in a sheet."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.models.declaration import catalogue
from linkcalc.models.orbits.motion import direction, site
from linkcalc.workbook.new.writer import workbook_bytes
from tests.support.budgets import HAS_ITUR, budget, calc, refusal, written
from tests.support.office import Grid, by_libreoffice

CLOSED = [
    ("gain_m2101(30 deg, -10 deg, 30 deg, -10 deg)", "20.222"),
    ("gain_m2101(0 deg, 0 deg, 30 deg, -10 deg)", "-20.707"),
    ("gain_m2101(45 deg, -10 deg, 30 deg, -10 deg)", "3.757"),
    ("gain_m2101(150 deg, 20 deg, 30 deg, -10 deg)", "-36.485"),
    ("gain_m2101(0 deg, 0 deg, 30 deg, -10 deg, correlation=0.8)", "-1.943"),
    ("gain_m2101(-60 deg, 10 deg, 30 deg, -10 deg, correlation=0.8)", "-11.556"),
    ("gain_m2101_element(30 deg, 45 deg)", "-3.308"),
    ("gain_m2101_element(150 deg, 20 deg)", "-25.000"),
    ('gain_f1336_omni(5 deg, 10 dBi, "peak")', "7.409"),
    ('gain_f1336_omni(10 deg, 10 dBi, "peak")', "0.304"),
    ('gain_f1336_omni(45 deg, 10 dBi, "peak")', "-2.878"),
    ('gain_f1336_omni(10 deg, 10 dBi, "average")', "-0.365"),
    ('gain_f1336_omni(11.3 deg, 10 dBi, "average")', "-2.880"),
    ('gain_f1336_omni(90 deg, 10 dBi, "average")', "-6.300"),
    ('gain_f1336_sector(30 deg, 0 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "15.444"),
    ('gain_f1336_sector(90 deg, 0 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "1.554"),
    ('gain_f1336_sector(180 deg, 0 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "-6.456"),
    ('gain_f1336_sector(0 deg, 15 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "4.181"),
    ('gain_f1336_sector(0 deg, 60 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "-3.207"),
    ('gain_f1336_sector(45 deg, 10 deg, 18 dBi, 65 deg, 7.56 deg, "peak", "improved")', "3.019"),
    ('gain_f1336_sector(0 deg, 60 deg, 18 dBi, 65 deg, 7.56 deg, "average", "improved")', "-6.207"),
    ('gain_f1336_sector(45 deg, 10 deg, 18 dBi, 65 deg, 7.56 deg, "average", "improved")', "0.324"),
    (
        "gain_f1336_sector(tilted_azimuth(60 deg, 0 deg, 6 deg), tilted_elevation(60 deg, 0 "
        'deg, 6 deg), 18 dBi, 65 deg, 7.56 deg, quality="improved")',
        "7.759",
    ),
    (
        "gain_f1336_sector(60 deg, electrical_tilt(0 deg, 6 deg), 18 dBi, 65 deg, 7.56 deg, "
        'quality="improved")',
        "4.579",
    ),
    ('gain_f1336_sector_high(45 deg, 0 deg, 15 dBi, 90 deg, 10 deg, "peak")', "12.000"),
    ('gain_f1336_sector_high(0 deg, 30 deg, 15 dBi, 90 deg, 10 deg, "average")', "-7.157"),
    ('gain_f1336_sector_high(60 deg, 10 deg, 15 dBi, 90 deg, 10 deg, "peak")', "0.925"),
    ('gain_f1336_sector_high(150 deg, 10 deg, 15 dBi, 90 deg, 10 deg, "peak")', "-13.685"),
    ('gain_f1336_sector_high(150 deg, 10 deg, 15 dBi, 90 deg, 10 deg, "average")', "-16.316"),
    ("gain_f1336_low(20 deg, 15 dBi)", "9.378"),
    ("gain_f1336_low(40 deg, 15 dBi)", "1.000"),
    ("gain_f1336_low(80 deg, 15 dBi)", "-4.077"),
    ("gain_f1336_low(150 deg, 15 dBi)", "-8.000"),
    ("gain_ra1631(0.02 deg, 1000)", "68.943"),
    ("gain_ra1631(0.1 deg, 1000)", "44.943"),
    ("gain_ra1631(5 deg, 1000)", "11.526"),
    ("gain_ra1631(20 deg, 1000)", "-5.031"),
    ("gain_ra1631(100 deg, 1000)", "-7.000"),
    ("gain_s672_elliptical(2 deg, 38 dBi, 4 deg, 2 deg, -20 dB, 0 deg)", "35.000"),
    ("gain_s672_elliptical(1 deg, 38 dBi, 4 deg, 2 deg, -20 dB, 90 deg)", "35.000"),
    ("gain_s672_elliptical(3 deg, 38 dBi, 4 deg, 2 deg, -20 dB, 90 deg)", "24.021"),
    ("gain_s672_elliptical(5 deg, 38 dBi, 4 deg, 2 deg, -20 dB, 90 deg)", "18.000"),
    ("gain_s672_elliptical(12.64 deg, 38 dBi, 4 deg, 2 deg, -20 dB, 90 deg)", "10.474"),
    ("gain_s1528_elliptical(4 deg, 38 dBi, 4 deg, 2 deg, -25 dB)", "29.515"),
    ("gain_s1528_elliptical(100 deg, 38 dBi, 4 deg, 2 deg, -25 dB)", "1.005"),
    ("clutter_loss(0.5 GHz, 0.25 km, 50 %)", "17.41"),
    ("clutter_loss(3.5 GHz, 1 km, 0.1 %)", "16.81"),
    ("clutter_loss(3.5 GHz, 1 km, 99.9 %)", "42.79"),
    ("clutter_loss(8.2 GHz, 0.5 km, 50 %)", "28.24"),
    ("clutter_loss(67 GHz, 5.4 km, 30.5 %)", "30.95"),
    ("clutter_loss_slant(30 GHz, 2 deg, 5 %)", "7.65"),
    ("clutter_loss_slant(30 GHz, 2 deg, 99 %)", "87.28"),
    ("clutter_loss_slant(20 GHz, 0 deg, 50 %)", "45.65"),
    ("clutter_loss_slant(15 GHz, 90 deg, 50 %)", "0.00"),
    ("clutter_loss_slant(24 GHz, 45 deg, 1 %)", "-1.28"),
    ('clutter_loss_height(1.5 GHz, 2 m, 10 m, "open")', "16.0"),
    ('clutter_loss_height(1.5 GHz, 2 m, 10 m, "cluttered")', "20.5"),
    ('clutter_loss_height(1.5 GHz, 2 m, 20 m, "cluttered")', "27.1"),
    ('building_loss(0.1 GHz, 50 %, "traditional", 0 deg)', "14.224"),
    ('building_loss(26 GHz, 90 %, "traditional", 10 deg)', "37.879"),
    ('building_loss(3.5 GHz, 10 %, "efficient", 0 deg)', "16.561"),
    ('building_loss(100 GHz, 1 %, "efficient", 60 deg)', "20.194"),
    ("knife_edge_loss(-1 m, 4 m, 4 m, 299.792458 MHz)", "0.000"),
    ("knife_edge_loss(-0.5 m, 4 m, 4 m, 299.792458 MHz)", "1.959"),
    ("knife_edge_loss(0 m, 4 m, 4 m, 299.792458 MHz)", "6.033"),
    ("knife_edge_loss(2.4 m, 4 m, 4 m, 299.792458 MHz)", "20.539"),
    ("rain_attenuation(14.25 GHz, 26.48052 mm/h, 31.076991 deg, 0 deg)", "1.58131"),
    ("rain_attenuation(29 GHz, 63.626681 mm/h, 48.241171 deg, 90 deg)", "10.28699"),
    ("cloud_loss(6 GHz, 15 deg, 0.823592 kg/m2)", "0.099052"),
    ("cloud_loss(45 GHz, 90 deg, 1 kg/m2)", "1.44306"),
    ("combined_loss(0.8744 dB, 0.2536 dB, 1.0642 dB, 0.3165 dB)", "2.230"),
    ("sky_noise(1 dB)", "58.70"),
    ("sky_noise(10 dB)", "247.77"),
    ("apparent_elevation(0 deg, 0 km)", "0.5787"),
    ("apparent_elevation(2 deg, 3 km)", "2.2299"),
    ("beam_spreading_loss(0 deg, 0 km)", "0.868"),
    ("beam_spreading_loss(2 deg, 3 km)", "0.265"),
    ("mask_sfcg21(2 MHz, 1 Msps)", "-18.00"),
    ("mask_sfcg21(5.5 MHz, 1 Msps)", "-45.00"),
    ("mask_sfcg21(-10 MHz, 10 Msps)", "-16.67"),
    ("mask_sfcg21(20 MHz, 10 Msps)", "-41.25"),
    ("mask_sm1541(75 MHz, 100 MHz)", "-7.04"),
    ("mask_sm1541(250 MHz, 100 MHz)", "-27.96"),
    ("mask_sm1541_science(150 MHz, 100 MHz)", "-30.0"),
    ("mask_sm1541_science(250 MHz, 100 MHz)", "-42.0"),
    ("band_share_sm1541(5 MHz, 15 MHz, 10 MHz)", "-7.945"),
    ("band_share_sm1541(10 MHz, 20 MHz, 10 MHz)", "-17.392"),
    ("band_share_sfcg21(0 MHz, 5 MHz, 10 Msps)", "-3.010"),
    ("band_share_sfcg21(5 MHz, 14 MHz, 10 Msps)", "-8.855"),
    ("band_share_sfcg21(40 MHz, 50 MHz, 10 Msps)", "-60.000"),
    ("spurious_limit(5 W) + dB(4 kHz)", "-43.00"),
    ("spurious_limit(70 W) + dB(4 kHz)", "-41.55"),
    ('dvb_ebn0("QPSK 1/4")', "0.75"),
    ('dvb_ebn0("8PSK 2/3")', "3.65"),
    ('dvb_ebn0("16APSK 3/4")', "5.49"),
    ('dvb_ebn0("32APSK 9/10")', "9.56"),
    ('dvb_esn0("256APSK 3/4")', "19.57"),
    ('dvb_esn0("qpsk 1/2")', "1.00"),
    ('ccsds_ebn0("turbo 1/2", 1e-4)', "1.30"),
    ('uncoded_ebn0(1e-5, "QPSK")', "9.59"),
    ('uncoded_ebn0(1e-5, "DBPSK")', "10.34"),
    ('uncoded_ebn0(1e-5, "8PSK")', "12.97"),
    ('uncoded_ebn0(1e-5, "16QAM")', "13.43"),
    ('uncoded_ebn0(1e-5, "64QAM")', "17.79"),
    ('uncoded_ebn0(1e-3, "differential QPSK")', "7.33"),
    ('uncoded_ebn0(1e-3, "coherent FSK")', "9.80"),
    ('uncoded_ebn0(1e-3, "non-coherent FSK")', "10.94"),
    ('bit_error_rate(6.79 dB, "BPSK") * 1000', "1.0"),
    ('bit_error_rate(7.93 dB, "DBPSK") * 1000', "1.0"),
    ('bit_error_rate(10.52 dB, "16QAM") * 1000', "1.0"),
    ('polarisation_loss(3 dB, 1 dB, 90 deg, "same")', "0.225"),
    ('polarisation_loss(6 dB, 2 dB, 45 deg, "same")', "0.505"),
    ('polarisation_loss(3 dB, 2 dB, 0 deg, "opposite")', "11.066"),
    ('polarisation_loss(100 dB, 0 dB, 10 deg, "same")', "3.010"),
    ("pointing_loss(0.5 deg, 2 deg)", "0.750"),
    ("mismatch_loss(2)", "0.512"),
    ('carrier_loss(1.25 rad, "sine")', "3.797"),
    ('data_loss(1.25 rad, "sine")', "2.828"),
    ('carrier_loss(1.25 rad, "square")', "10.025"),
    ('data_loss(1.25 rad, "square")', "0.455"),
    ("doppler_shift(2997.92458 MHz, 7 km/s)", "70.000"),
    ("doppler_in_pass(2997.92458 MHz, 6378.137 km, 60 deg)", "13.975"),
    ('ra769_level(1413.5 MHz, "continuum")', "-204.5"),
    ('ra769_level(10700 MHz, "continuum")', "-201.7"),
    ('ra769_level(89000 MHz, "continuum")', "-189.4"),
    ('ra769_level(1420.4 MHz, "line")', "-220.2"),
    ("ra769_power(27 MHz, 22 K)", "-204.5"),
    ("ra769_vlbi(1413.5 MHz, 22 K)", "-210.7"),
    ('rs2017_level(36.5 GHz, "scanning")', "-166.0"),
    ('rs2017_level(165 GHz, "limb")', "-189.0"),
    ('article21_limit(15 deg, article21_row(2.25 GHz, "EESS"))', "-149.00"),
    ('article21_limit(15 deg, article21_row(9.9 GHz, "EESS"))', "-84.00"),
    ("article21_limit(12.5 deg, 28, 1, 1)", "-117.00"),
    ("article21_limit(5 deg, 16, 4408, 200)", "-138.01"),
    ("article21_limit(5 deg, 5, 99, 10)", "-143.00"),
    ('article21_row(38 GHz, "FSS GSO")', "28.0"),
    ('article21_row(18 GHz, "FSS non-GSO")', "16.0"),
    ('article21_row(9 GHz, "FSS GSO")', "0.0"),
]
P452 = "p452_loss({} km, {} GHz, {} %, {} m, {} m, {})"
STORED = [
    (P452.format(10, 8.2, 20, 30, 10, "45 deg"), "130.004"),
    (P452.format(50, 8.2, 1, 30, 10, "45 deg"), "152.201"),
    (P452.format(300, 8.2, 20, 30, 10, "45 deg"), "227.118"),
    (P452.format(50, 26, 20, 30, 10, "45 deg"), "191.886"),
    (P452.format(300, 26, 0.005, 30, 10, "45 deg"), "228.040"),
    (P452.format(30, 2, 30, 30, 10, 'zone="sea"'), "134.781"),
    (P452.format(20, 0.1, 10, 5, 2, 'zone="sea"'), "124.048"),
    (P452.format(100, 2, 0.1, 30, 10, "78 deg"), "144.593"),
    (P452.format(25, 2, 0.005, 10, 10, "45 deg"), "129.560"),
    (P452.format(34, 2, 0.005, 10, 10, "45 deg"), "124.963"),
    ("smooth_earth_loss(25 km, 2 GHz, 30 m, 10 m)", "8.069"),
    ('smooth_earth_loss(100 km, 137 MHz, 100 m, 10 m, 8500 km, "horizontal", 1)', "47.236"),
    ("gas_rate(94 GHz)", "0.408129"),
    ("gas_loss(94.05 GHz, 2 deg)", "20.22"),
    ("gas_loss(8.2 GHz, 0 deg)", "2.662"),
]


def near(printed):
    return pytest.approx(float(printed), abs=0.6 * 10 ** -len(printed.partition(".")[2]))


@pytest.mark.parametrize(("formula", "printed"), CLOSED + STORED)
def test_check_values(formula, printed):
    assert calc(formula) == near(printed)


@pytest.mark.slow
def test_the_closed_forms_are_live_in_a_spreadsheet():
    """The first number of each is an input, which is changed after the workbook is made."""
    rows, typed = [], {}
    for at, (formula, _) in enumerate(CLOSED):
        unit = linkcalc.calc(formula).unit
        if first := re.search(r"(?<=\()(-?[\d.]+(?:e-\d)?) ?(\w*)(?=[,)])", formula):
            typed[f"x{at}"] = float(first[1])
            inward = 1.001 if first[1] in ("0.5", "9.9") else 0.9999  # of the valid range
            rows.append(f"x{at}|{first[2]}||{float(first[1]) * inward}")
            formula = f"{formula[: first.start()]}x{at}{formula[first.end() :]}"
        rows.append(f"y{at}|{unit}|{formula}")
    result = budget("\n".join(rows)).run()._inner
    path = written("", "models.xlsx")
    path.write_bytes(workbook_bytes([result]))
    grid = Grid(path)
    for name, value in typed.items():
        grid[name, "A"] = value
    (read,) = by_libreoffice([grid.save()])
    for at, (formula, printed) in enumerate(CLOSED):
        assert read((f"y{at}", "A")) == near(printed), formula


@pytest.mark.skipif(not HAS_ITUR, reason="needs the propagation extra")
@pytest.mark.slow
def test_itus_examples_of_gas_and_total_loss():
    high = "29 GHz, 20.14335809 deg, 11.72317019 g/m3, 290.2100933 K, 743.187215819 hPa"
    site = "2.539861878 km, 25.92566906 kg/m2"
    assert calc(f"gas_loss_approx({high}, {site})") == pytest.approx(0.704136355, rel=1e-4)
    london = "20 GHz, 31.077 deg, 1 %, 51.5 deg, -0.14 deg, 31.4 m, 1 m, 0.65, 0 deg"
    assert calc(f"slant_loss({london})") == pytest.approx(2.976, abs=0.002)
    assert "absorption line" in budget("x|dB|gas_loss_approx(118.75 GHz, 90 deg)").run().notes[0]


def test_gas_loss_from_a_height_and_at_every_step():
    lower = calc("gas_loss(22 GHz, 90 deg) - gas_loss(22 GHz, 90 deg, height=10 m)")
    assert lower == pytest.approx(0.01 * (0.013130 + 0.174207), rel=0.01)
    rows = """times|clock|clock(90 s, 0.001 s)
        most|dB|highest(gas_loss(8.2 GHz, 2 deg + elapsed_time() * 0.9 deg/s))"""
    assert budget(rows).run()["most"] == [near("1.030")]


def table(name, unit, across, points):
    return f"\n{name}|{unit}|table({across})\n" + "".join(f"||{x}|{y}\n" for x, y in points)


def test_p452_over_a_table_in_other_units():
    rows = table("ground", "km", "m", [(100 * at, 0.2 * (at == 550)) for at in range(601)])
    rows += table("zones", "", "km", [(0, 2), (99, 2)])
    call = "p452_terrain_loss(ground, {} GHz, 1 %, 30 m, 10 m, {})"
    rows += f"cut|dB|{call.format(8.2, 'distance=50 km')}\nhill|dB|{call.format(8.2, '45 deg')}\n"
    sea = "zones=zones, tx_to_coast=0 km, rx_to_coast=0 km, distance=30 km"
    result = budget(rows + f"sea|dB|{call.format(2, sea)}").run()
    assert result["cut"] + result["sea"] == [near("152.201"), near("123.999")]
    assert result["hill"][0] > 180
    refusal(budget(rows + f"x|dB|{call.format(2, 'distance=70 km')}").run, "row 'x'", "reach")


def test_rejection_of_gaussians_and_rectangles():
    offsets = np.linspace(0, 8, 161)
    rows = "".join(
        table(name, "dB", "MHz", zip(offsets, -12.041 * (offsets / width) ** 2, strict=True))
        for name, width in (("sent", 2), ("passed", 1))
    )
    rows += table("wide", "dB", "kHz", [(-5e3, 0), (5e3, 0)])
    rows += table("narrow", "dB", "MHz", [(0, 0), (0.5, 0), (0.5000001, -200)])
    rows += "offset|MHz||0\ngauss|dB|rejection(sent, passed, offset)\n"
    rows += "boxes|dB|rejection(wide, narrow, 0 MHz)\nshare|dB|band_share(wide, 1 MHz, 3 MHz)"
    study = budget(rows)
    swept = study.sweep({"offset": [0, 0.5, -1, 2]}, ["gauss"])["gauss"][0]
    assert swept == pytest.approx([3.495, 4.097, 5.903, 13.128], abs=0.01)  # the tables are chords
    assert study.run()["boxes"] + study.run()["share"] == [near("10.000"), near("-6.990")]
    upside_down = table("t", "dB", "MHz", [(0, 0), (9, 40)]) + "x|dB|rejection(t, t, 1 MHz)"
    refusal(budget(upside_down).run, "not attenuations")


@pytest.mark.parametrize(
    "across", [[(0, 18), (180, 0)], [(0, 18), (180, 0), (360, 18)], [(-180, 0), (0, 18), (180, 0)]]
)
def test_a_pattern_from_two_cuts(across):
    rows = table("h", "dBi", "deg", across) + table(
        "v", "dB", "deg", [(-90, -9), (0, 0), (90, -45)]
    )
    assert budget(rows + "g|dBi|gain_cuts(h, v, -30 deg, -20 deg)").run()["g"] == [near("13.000")]


@given(st.floats(-179, 179), st.floats(-80, 80), st.floats(-60, 60))
def test_an_antennas_frame_is_the_tilted_one(azimuth, elevation, tilt):
    here = site(40, 10, 0.0)
    places = here, direction(here, 70, -tilt), direction(here, 70 + azimuth, elevation)
    given = f"({azimuth} deg, {elevation} deg, {tilt} deg)"
    up = calc("tilted_elevation" + given)
    assert catalogue()["elevation_in"].kernel(*places) == pytest.approx(up, abs=1e-4)
    turn = catalogue()["azimuth_in"].kernel(*places) - calc("tilted_azimuth" + given)
    assert abs(np.sin(np.radians(turn) / 2)) * np.cos(np.radians(up)) < 1e-6


def test_a_limit_says_what_it_needs():
    refusal(lambda: calc("pfd_limit_17700_ngso(5 deg, 4408)"), "in_view")
    refusal(lambda: calc('article21_limit(5 deg, article21_row(9 GHz, "EESS"))'), "no limit")
    refusal(lambda: calc('ccsds_ebn0("turbo 1/2", 1e-6)'), "no value")
    refusal(lambda: calc("rs2017_level(12 GHz)"), "no band")
    refusal(lambda: calc("p452_loss(1 km, 2 GHz, 1 %, 1e-17 m, 9 m)"), "tx_height")


@pytest.mark.parametrize("seed", range(6))
def test_no_beam_within_the_steering_limits_gives_more_than_the_steered_gain(seed):
    random = np.random.default_rng(seed)
    study = budget(
        """a|deg||0
        e|deg||0
        a0|deg||0
        e0|deg||0
        one|dBi|gain_m2101(a, e, a0, e0, 8, 16, row_spacing=0.7)
        most|dBi|gain_m2101_steered(a, e, -50 deg, 40 deg, -20 deg, 5 deg, 8, 16, row_spacing=0.7)"""  # noqa: E501
    )
    across, upward = np.meshgrid(np.linspace(-50, 40, 361), np.linspace(-20, 5, 101))
    for a, e in zip(random.uniform(-90, 90, 5), random.uniform(-40, 40, 5), strict=True):
        found = study.evaluate({"a": a, "e": e, "a0": across.ravel(), "e0": upward.ravel()})
        slack = found["most"][0] - found["one"].max()
        assert -1e-9 <= slack < (0.05 if -50 < a < 40 and -20 < e < 5 else 9)


def test_the_worst_stretch_of_a_mask_may_lie_far_from_the_carrier():
    mask = (
        "m|dB|table(MHz)\n||0|0\n||5|0\n||5.001|-90\n||50|-90\n||50.001|-20\n||52|-20\n||52.001|-90"
    )
    found = budget(mask + "\nx|dB|worst_band_share(m, 10 MHz, 100 MHz, 4 MHz)").run()
    assert found["x"] == pytest.approx([10 * np.log10(1.999 * 0.01 / 10)], abs=0.02)


def test_the_elevation_of_a_level_path():
    # atan(175/2000), less the 0.0064° by which an Earth of 8931 km falls away.
    assert calc("path_elevation(2 km, 10 m, 185 m)") == pytest.approx(5.0006 - 0.0064, abs=2e-4)
    assert calc("path_elevation(100 km, 10 m, 185 m)") == 0


def test_landsat_repeats_after_233_revolutions_in_16_days():
    assert 16 * calc("daily_revolutions(699.6 km, 98.19 deg)") == pytest.approx(233, abs=0.02)
