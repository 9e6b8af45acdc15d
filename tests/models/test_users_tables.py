"""Terrain, antenna cuts and masks, as they are printed or downloaded."""

import math

import pytest

from linkcalc.table.layout import FRESH
from tests.support.budgets import budget, refusal
from tests.support.office import ENGINES, Grid

HILLS = list(
    zip(range(0, 41, 4), (200, 229, 214, 177, 176, 211, 230, 203, 172, 184, 221), strict=True)
)
STEPS = [(0, 0), (5, 0), (5, -30), (15, -30), (15, -50), (25, -50), (25, -60)]


def table(name, unit, across, points):
    return f"{name}|{unit}|table({across})\n" + "".join(f"||{x}|{y}\n" for x, y in points)


def over(points, more=""):
    rows = table("land", "m", "km", points) + table("zones", "", "km", [(0, 2), (60, 2)]) * bool(
        more
    )
    return budget(rows + f"loss|dB|p452_terrain_loss(land, 3.6 GHz, {more or '1 %, 30 m, 10 m'})")


def test_sound_terrain_raises_no_doubt():
    found = over(HILLS).run()
    assert found["loss"] == pytest.approx([138.91], abs=0.005) and not found.notes


@pytest.mark.parametrize("void", [-32768, -9999, -999, 32767, 9999])
@pytest.mark.parametrize("at", [0, 5, 10])
def test_a_void_is_refused(void, at):
    points = [*HILLS[:at], (4 * at, void), *HILLS[at + 1 :]]
    refusal(over(points).run, f"{void} m at {4 * at} km", "void")


def test_a_sea_bed_is_warned_of():
    def sea(depth):
        points = [(0, 5), *((x, depth) for x in range(5, 60, 5)), (60, 5)]
        return over(points, "50 %, 30 m, 10 m, zones=zones").run()

    assert sea(0)["loss"] == pytest.approx([179.52], abs=0.005) and not sea(0).notes
    assert "sea bed" in sea(-60).notes[0] and "sea bed" in sea(-3).notes[0]


def test_too_few_points_are_warned_of_and_two_at_one_distance_refused():
    assert "none for 58 km after 1 km" in over([(0, 0), (1, 0), (59, 0), (60, 0)]).run().notes[0]
    refusal(over([HILLS[0], *HILLS]).run, "two heights at 0 km")


def cuts(horizontal, vertical=((0, 0), (180, -30)), azimuth=0, unit="dB"):
    rows = table("h", unit, "deg", horizontal) + table("v", "dB", "deg", vertical)
    return budget(rows + f"azimuth|deg||{azimuth}\ng|dB|gain_cuts(h, v, azimuth, 0 deg)")


def test_attenuations_are_refused_in_either_cut():
    losses, gains = [(0, 0), (60, 10), (180, 30), (300, 10), (359, 0)], [(0, 0), (180, -30)]
    for each in (cuts(losses), cuts(losses, unit="dBi"), cuts(gains, losses)):
        refusal(each.run, "attenuations", "-30 for 30 dB down")
    assert cuts([(0, 0), (90, 6), (180, 0)], unit="dBi", azimuth=90).run()["g"] == [6]


@pytest.mark.parametrize(
    ("points", "azimuth", "gain"),
    [
        ([(0, 0), (180, -30), (359, -1)], -0.5, -0.5),
        ([(0, 0), (180, -30), (350, -4)], 717.5, -1),
        ([(1, -1), (180, -30), (360, 0)], 0.25, -0.25),
        ([(-180, -30), (0, 0), (179, -29)], 179.5, -29.5),
        ([(0, 0), (180, -30), (359, -1)], 90, -15),
    ],
)
def test_a_cut_closes_from_its_last_point_to_its_first(points, azimuth, gain):
    assert cuts(points, azimuth=azimuth).run()["g"] == pytest.approx([gain])


def test_a_vertical_cut_counted_downward_is_warned_of():
    found = cuts([(0, 0), (180, -30)], [(0, -3), (6, 0), (180, -30), (359, -4)]).run()
    assert "6° above the horizon" in found.notes[0]
    found = cuts([(0, 0), (180, -30)], [(0, -30), (90, 0), (180, -30)]).run()
    assert "from the zenith" in found.notes[0]


def masked(points, formula="band_share(m, 5 MHz, 15 MHz)"):
    return budget(table("m", "dB", "MHz", points) + f"x|dB|{formula}")


def test_a_mask_may_have_vertical_steps():
    whole = 10 + 20 * 1e-3 + 20 * 1e-5
    assert masked(STEPS).run()["x"] == pytest.approx([10 * math.log10(10e-3 / whole)])
    # Each band lies on the other's first shelf. The shelves add a little, stretch by stretch.
    shared = 2 * (10 * 1e-3 + 10 * 1e-8 + 10 * 1e-11)
    found = masked(STEPS, "rejection(m, m, 10 MHz)").run()
    assert found["x"] == pytest.approx([10 * math.log10(whole / shared)])
    assert not [each for each in found.notes if each.startswith("Warning")]


def test_a_mask_of_the_lower_side_is_mirrored():
    assert masked([(-x, y) for x, y in STEPS[::-1]]).run()["x"] == masked(STEPS).run()["x"]


def test_a_mask_in_frequencies_is_refused():
    points = [(3585, -40), (3594.99, -30), (3595, 0), (3605, 0), (3605.01, -30), (3615, -40)]
    refusal(masked(points, "rejection(m, m, 0 MHz)").run, "frequencies", "3600 MHz")


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(5, -30), (10, -37), (15, -43)], "no in-band point"),
        ([(0, -30), (5, -37), (10, -43)], "no in-band point"),
        ([(0, 0), (5, -30), (5, 0), (15, -50)], "order of the two points"),
        ([(0, 0), (0.1, -30), (10, -43)], "channel's edge"),
        ([(3600, 0), (3605, 0), (3605, -30), (3615, -40)], "may hold frequencies"),
    ],
)
def test_a_mask_that_may_count_from_elsewhere_is_warned_of(points, words):
    assert any(words in each and "Warning" in each for each in masked(points).run().notes)


@pytest.mark.slow
@ENGINES
def test_steps_and_closed_cuts_are_live_in_a_workbook(engine):
    rows = table("m", "dB", "MHz", STEPS) + table("h", "dB", "deg", [(0, 0), (180, -30), (350, -4)])
    rows += "".join(f"at{x}|dB|interpolate(m, {x} MHz)\n" for x in (4, 5, 25))
    budget(rows + "round|dB|gain_cuts(h, h, -5 deg, 0 deg)").save("book.xlsx")
    (shown,) = engine([Grid("book.xlsx").save()])
    assert [shown((each, "A")) for each in ("at4", "at5", "at25", "round")] == [0, -30, -60, -2]
    assert shown(("Name", Grid("book.xlsx").status)) == FRESH
