import re

import pytest

import linkcalc
from tests.support.budgets import SUFFIXES, budget, refusal, written
from tests.support.patterns import msi

CUTS = """h|{}|table(deg)\n||0|0\n||180|-9\nv|dB|table(deg)\n||0|0\n||180|-9
    g|{}|gain_cuts(h, v, 65 deg, -6 deg)"""


def gain(text, azimuth, elevation, encoding="utf-8"):
    pattern = linkcalc.load(written(text, "panel.msi", encoding))
    return pattern.set(azimuth=azimuth, elevation=elevation).run()["gain"][0]


def test_attenuations_become_gains_and_a_downtilt_points_down():
    points = [(0, -6), (65, -6), (-40, -6), (180, -6), (0, -16), (0, 6), (-0.5, -6), (320, -6)]
    wanted = [0, -12, -12, -25, -12, -17.28, -0.005, -12]
    found = [gain(msi(), *each) for each in points]
    assert found == pytest.approx([15.2 + 2.15 + each for each in wanted])


@pytest.mark.parametrize(
    "text",
    [
        msi("GAIN\t17.35 dBi", "\t"),
        msi("Gain (dBi) 17.35").lower(),
        msi().replace(".", ","),
        msi().replace("\r\n", "\r"),
        re.sub(r"(?m)^(\d+) ", r"\1.0  -", msi()),
        msi().replace("VERTICAL", "360 0.00\r\n\r\nVERTICAL"),
    ],
)
def test_as_vendors_write_it(text):
    assert gain(text, 65, -16, "cp1252") == pytest.approx(17.35 - 24)


def test_a_gain_without_a_unit_is_in_dbd_with_a_warning():
    found = linkcalc.load(written(msi("GAIN 15.2"), "panel.pln")).run()
    assert found["peak_gain"] == [17.35] and "means dBd" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (msi()[:-300], "cut short"),
        (msi().partition("VERTICAL")[0], "no VERTICAL cut"),
        (msi() * 2, "second pattern"),
        (msi("GAIN high"), "GAIN 17.5 dBi"),
        (msi().replace("180 25.00", "180 -25.00"), "both sides of zero"),
    ],
)
def test_a_damaged_file_is_refused(text, words):
    refusal(lambda: gain(text, 0, 0), "panel.msi", words)


@SUFFIXES
def test_it_can_be_saved_as_a_budget(suffix):
    linkcalc.load(written(msi(), "panel.msi")).set(elevation=-6).save(f"panel.{suffix}")
    assert linkcalc.load(f"panel.{suffix}").run()["gain"] == pytest.approx([17.35])


@pytest.mark.parametrize(("unit", "wanted"), [("dB", -12), ("dBi", 5.35)])
def test_it_fills_both_cuts_of_a_budget(unit, wanted):
    found = budget(CUTS.format(unit, unit)).with_list("v", written(msi(), "panel.msi")).run()
    assert found["g"] == pytest.approx([wanted])
    assert ("17.35 dBi" in " ".join(found.notes)) == (unit == "dB")


def test_it_needs_two_tables_that_are_read_as_cuts():
    alone = budget("h|dB|table(deg)\n||0|0\n||180|-9\ng|dB|interpolate(h, 1 deg)")
    refusal(lambda: alone.with_list("h", written(msi(), "panel.msi")), "gain_cuts")


def test_a_tilt_is_counted_once_and_not_behind_the_antenna():
    assert gain(msi(), 180, 0) == pytest.approx(17.35 - 25)
    across, rest = msi().split("VERTICAL")
    at_the_horizon = re.sub(
        r"(?m)^(\d+) (\S+)", lambda e: f"{e[1]} {float(e[2]) + 4.32:.2f}", across
    )
    assert gain(f"PKW-17\nCOMMENT by formula\n{at_the_horizon}VERTICAL{rest}", 0, -6) == 17.35
