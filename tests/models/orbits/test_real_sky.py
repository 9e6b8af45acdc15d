"""TLEs, the Sun, the Moon and WGS 84 against skyfield with DE421."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import skyfield_data
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import EarthSatellite, load, load_file, wgs84
from skyfield.framelib import itrs

from linkcalc.models.declaration import catalogue
from linkcalc.models.orbits.motion import Place, Samples, direction, footprint, site
from tests.support.budgets import budget, refusal
from tests.support.elements import LOW, MOLNIYA

SECONDS = np.arange(0, 3 * 86_400, 1237.0)
# Nearly all of these is UT1 - UTC, which was 0.2 s in 2006.
KM_AT_7000, DEGREES_NEAR, DEGREES_FAR = 0.15, 0.01, 0.005


def kernel(name, *arguments):
    return catalogue()[name].kernel(*arguments)


def times(date):
    ours = Samples(SECONDS, SECONDS, 0, datetime(*date))
    return ours, load.timescale().utc(*date, 0, SECONDS)


@pytest.mark.parametrize("lines", [LOW, MOLNIYA])
def test_a_tle(lines):
    ours, theirs = times((2006, 6, 26, 7))
    place, satellite = kernel("tle", ours, *lines), EarthSatellite(*lines)
    miss = np.linalg.norm(
        np.array(place.position) - satellite.at(theirs).frame_xyz(itrs).km, axis=0
    )
    assert (miss < KM_AT_7000 * place.radius / 7000).all()
    elevation, azimuth, _ = (satellite - wgs84.latlon(48, 11, 600)).at(theirs).altaz()
    here = site(48, 11, 0.6, "wgs84")
    assert kernel("elevation_of", here, place) == pytest.approx(elevation.degrees, abs=DEGREES_NEAR)
    assert kernel("azimuth_of", here, place) == pytest.approx(azimuth.degrees, abs=0.05)
    speeds = np.linalg.norm(satellite.at(theirs).frame_xyz_and_velocity(itrs)[1].km_per_s, axis=0)
    assert speeds.max() < place.top_speed


@pytest.mark.parametrize("body", ["sun", "moon"])
@pytest.mark.parametrize("date", [(2026, 3, 20, 12), (2019, 12, 30, 0)])
def test_the_sun_and_the_moon(body, date):
    ours, theirs = times(date)
    bodies = load_file(str(Path(skyfield_data.__file__).parent / "data" / "de421.bsp"))
    seen = (bodies["earth"] + wgs84.latlon(-35, 149, 700)).at(theirs).observe(bodies[body])
    elevation, _, distance = seen.apparent().altaz()
    bodies.close()
    here, place = site(-35, 149, 0.7, "wgs84"), kernel(body, ours)
    assert kernel("elevation_of", here, place) == pytest.approx(elevation.degrees, abs=DEGREES_FAR)
    assert kernel("distance_between", here, place) == pytest.approx(distance.km, rel=2e-4)


def test_the_ellipsoid():
    place = site(45, 10, 1, "wgs84")
    assert place.position == pytest.approx((4449.654887, 784.594211, 4488.055516), abs=1e-6)
    assert (kernel("latitude_of", place), kernel("altitude_of", place)) == pytest.approx((45, 1))


@given(st.floats(-81, 81), st.floats(-180, 180), st.floats(0, 360), st.floats(-90, 90))
def test_the_angle_to_the_arc_equals_a_search_along_it(latitude, longitude, azimuth, elevation):
    here = site(latitude, longitude, 0.0)
    target = direction(here, azimuth, elevation)
    reach = np.degrees(np.arccos(6378.137 / 42_164.17 / np.cos(np.radians(latitude))))
    arc = kernel("gso", longitude + np.linspace(-reach, reach, 100_001))
    searched = kernel("off_axis", here, target, arc).min()
    with np.errstate(all="ignore"):
        assert searched - 1e-3 <= kernel("gso_arc_angle", here, target) <= searched + 1e-5


@given(st.floats(-60, 60), st.floats(0, 55), st.floats(-180, 180), st.booleans())
def test_a_sensor_placed_to_look_at_a_spot_does(latitude, tilt, azimuth, ascending):
    spot = site(latitude, 30, 0.0)
    sensor = kernel("looking_at", spot, 830, 98.7, tilt, azimuth, ascending)
    assert footprint(sensor, tilt, azimuth).position == pytest.approx(spot.position, abs=1e-6)
    normal = np.cross(sensor.position, sensor.heading())
    assert np.degrees(np.arccos(normal[2] / np.linalg.norm(normal))) == pytest.approx(98.7)
    assert (sensor.heading()[2] > 0) == ascending


def test_scattered_places_are_even_by_area():
    members, centre = np.arange(200_000), site(70, 0, 0.0)
    places = kernel("scatter", members, centre, 2e7, 1, 0.0)
    angle = kernel("off_axis", Place((0.0, 0.0, 0.0)), centre, places)
    cap = 2 * np.pi * 6378.137**2 * (1 - np.cos(np.radians(15)))
    assert (angle < 15).mean() == pytest.approx(cap / 2e7, abs=0.004)
    box = kernel("scatter_between", members, 0, 90, 170, -170, 1, 0.0)
    assert (kernel("latitude_of", box) > 30).mean() == pytest.approx(0.5, abs=0.004)
    assert abs(kernel("longitude_of", box)).min() >= 170


def real(place, start='"2006-06-26 18:52:04"', more=""):
    return budget(f"""times|clock|clock(10 min, 1 s, start={start})
        real|place|tle("{LOW[0]}", "{LOW[1]}")
        {more}
        apart|km|highest(distance_between(real, {place}))""").run()


def test_a_right_ascension_is_no_longitude():
    elements = "773 km, 98.4283 deg, phase=0.13 deg"
    assert real(f"orbit({elements}, raan=247.6961 deg)")["apart"][0] < 25
    wrong = real(f"orbit({elements}, node=raan)", more="raan|deg||247.6961")
    assert wrong["apart"][0] > 1000 and "right ascension" in " ".join(wrong.notes)


def test_what_is_wrong_with_a_date_or_a_tle_is_said():
    assert "188 days from the epoch" in " ".join(real("moon()", '"2007-01-01"').notes)
    refusal(lambda: real("sun()", '""'), "row 'real'", "Give the clock one")
    refusal(lambda: real("sun()", '"03/04/2026"'), "row 'times'", "year first")
    for first, second, words in (
        (" ".join(LOW[0].split()), LOW[1], "every space"),
        (LOW[0], LOW[1].replace("98.4", "97.4"), "checksum"),
        (LOW[0], MOLNIYA[1], "different satellites"),
        (*LOW[::-1], "not line 1"),
    ):
        refusal(lambda a=first, b=second: real(f'tle("{a}", "{b}")'), words)
