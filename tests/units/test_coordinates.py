import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.budget import read_entry
from tests.support.budgets import budget, calc, refusal, written

NORTH, WEST = 40 + 25 / 60 + 52 / 3600, -(4 + 14 / 60 + 53 / 3600)
SITES = """Name,Unit,Formula,Value
sites,,list(),
longitude,deg,column(sites),
east,deg,"max_over(longitude, sites)",
"""


@pytest.mark.parametrize(
    "text",
    [
        "40°25′52″N", "40°25'52\"N", "40° 25' 52'' N", "N40°25’52”", "N 40 25 52", "40 25 52 N",
        "40:25:52N", "40-25-52N", "40d25m52s", "40d 25m 52s N", "402552N", "40N2552", "40º25´52",
        "40°N25'52\"", "40°25'52,0\" north", "+40°25'52\"", "40 deg 25 min 52 sec", "40 25 52",
    ],
)  # fmt: skip
def test_the_usual_spellings(text):
    assert read_entry(text, "deg") == pytest.approx(NORTH)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("4°14′53″W", WEST), ("004W1453", WEST), ("0041453W", WEST), ("−4°14′53″", WEST),
        ("-0°30'", -0.5), ("0°30'S", -0.5), ("33°54.6's", -33.91), ("W 4,25", -4.25),
        ("4.25W", -4.25), ("4.25 °w", -4.25), ("-33.9°N", -33.9), ("16 42 E", 16.7), ("4e1", 40),
    ],
)  # fmt: skip
def test_south_and_west_are_negative(text, degrees):
    assert read_entry(text, "deg") == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("-4.25°W", "both a sign and a W"), ("S -33 54 00", "both a sign and a S"),
        ("40°61'N", "60 or more"), ("4025N", "too many degrees"), ("40d25m52S", "seconds or south"),
        ("40.5°25'N", "cannot read the angle"), ("4°14'53\"O", "cannot read the angle"),
        ("40°25", "cannot read the angle"), ("40:25:52", "is a time"), ("30 s", "time"),
        ("11E30", "may hold minutes"), ("0041W", "may hold minutes"), ("33°52'04s", "or south"),
        ("40°25'52\"N 4°14'53\"W", "cannot read the angle"),
    ],
)  # fmt: skip
def test_what_has_two_readings_is_refused(text, words):
    refusal(lambda: read_entry(text, "deg"), words)


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_any_longitude(degrees, minutes, hundredths, letter):
    wanted = (degrees + minutes / 60 + hundredths / 360_000) * (1 if letter == "E" else -1)
    text = f"{degrees}°{minutes:02}′{hundredths / 100:05.2f}″{letter}"
    assert read_entry(text, "deg") == pytest.approx(wanted) == calc(text, "deg")


@pytest.mark.parametrize(
    ("heading", "cell", "east"),
    [
        ("longitude (deg)", "4°14′53″W", WEST),
        ("longitude (°W)", "4°14′53″", WEST),
        ("longitude (°W)", "4°14′53″E", -WEST),
        ("longitude (°W)", "-16.7", 16.7),
    ],
)
def test_in_a_list(heading, cell, east):
    sites = written(f"name,{heading}\nA,{cell}\n", "sites.csv")
    found = linkcalc.load(written(SITES)).with_list("sites", sites).run()
    assert found["east"] == pytest.approx([east])


def test_a_latitude_is_no_longitude():
    sites = written("name,longitude\nA,40°25′52″N\n", "sites.csv")
    refusal(linkcalc.load(written(SITES)).with_list("sites", sites).run, "cell B2", "swapped")
    refusal(lambda: budget("site_lat|deg||4.25 W"), "swapped")
    refusal(lambda: budget("latitude|deg||1").set(latitude="4°15'E"), "swapped")


@pytest.mark.parametrize("angle", ["4.25°W", "4°15′W", "4°15′00″S"])
def test_a_sign_and_a_letter_in_a_formula_are_warned_of(angle):
    assert not budget(f"x|deg|10 deg - {angle}").run().notes
    found = budget(f"x|deg|-{angle}").run()
    assert found["x"] == [4.25] and "both a sign" in found.notes[0]
