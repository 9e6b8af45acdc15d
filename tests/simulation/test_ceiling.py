import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkcalc.simulation import sampler
from tests.support.budgets import budget, refusal

THIN = """duration|day||10
    latitude|deg||65
    altitude|km||1200
    inclination|deg||88
    t|clock|clock(duration, 2 s)
    m||members(24)
    sat|place|walker(m, 24, 4, 1, altitude, inclination, spread=180 deg)
    es|place|site(latitude, 16 deg)
    r||10 m / wavelength(10.7 GHz)
    gain|dB|gain_s1428(off_axis(es, gso(16 deg), sat), r) - gain_s1428(0 deg, r)
    e|deg|elevation_of(es, sat)
    epfd|dB(W/(m²·40 kHz))|total_over(if(e > 0 deg, interpolate(pfd, e) - 12 dB + gain, none), m)
    pfd|dB(W/(m²·40 kHz))|table(deg)
    ||0|-156
    ||25|-150
    ||90|-148
    peak|dB(W/(m²·40 kHz))|highest_possible(epfd)
"""
MASK = """limit|dB(W/(m²·40 kHz))|epfd_limit(curve_percent(), 10 m, latitude)
    margin|dB|mask_margin(epfd, limit)
    ok|verdict|margin >= 0 dB
"""


def in_line(latitude):
    """The pfd of a satellite at the elevation of the GSO, on the station's meridian."""
    angle = np.radians(latitude)
    elevation = np.degrees(np.arctan2(np.cos(angle) - 6378.137 / 42_164.17, abs(np.sin(angle))))
    return np.interp(elevation, [0, 25, 90], [-156, -150, -148]) - 12


def test_a_mask_is_failed_by_an_in_line_event_that_no_sample_met():
    result = budget(THIN + MASK + "sampled|dB(W/(m²·40 kHz))|highest(epfd)").run()
    assert result["sampled"][0] < -180
    assert result["margin"] == pytest.approx([-165.3 - in_line(65)], abs=0.01)
    assert result["ok"] == [False] and not result.value("ok").undecided


@pytest.mark.slow
@settings(max_examples=15)
@given(st.floats(-68, 68), st.floats(400, 8000), st.floats(70, 110))
def test_the_highest_level_is_the_in_line_one_however_short_the_run(latitude, altitude, tilt):
    study = budget(THIN).set(duration=0.01, latitude=latitude, altitude=altitude, inclination=tilt)
    assert study.run()["peak"] == pytest.approx([in_line(latitude)], abs=0.02)


def test_an_orbit_that_never_crosses_the_beam_has_no_in_line_event():
    assert budget(THIN).set(duration=1, inclination=40).run()["peak"][0] < in_line(65) - 40


def test_a_track_that_repeats_or_has_a_date_keeps_to_its_longitudes():
    rows = """t|clock|clock(2 day, 60 s{start})
        sat|place|orbit({altitude}, 0 deg, 100 deg, drift="none")
        top|deg|highest_possible(elevation_of(site(0 deg, 0 deg), sat))"""
    still, adrift = "altitude_for_period(86164.0905 s)", "35700 km"
    tops = [
        budget(rows.format(altitude=altitude, start=start)).run()["top"][0]
        for altitude, start in ((still, ""), (adrift, ', start="2026-01-01"'), (adrift, ""))
    ]
    assert tops[0] < 0 and tops[1] < 0 and tops[2] == pytest.approx(90, abs=0.01)


@pytest.mark.slow
def test_a_mask_whose_tail_is_unresolved_decides_nothing_until_the_run_is_longer():
    """The in-line level is below the ceiling, but above what is allowed for 0.01 %."""
    study = budget(THIN + MASK).set(latitude=30, duration=0.2)
    (reason,) = study.run().value("ok").undecided
    assert "has not resolved the mask" in reason and "A run of" in reason
    longer = study.set(duration=60).run().value("ok")
    assert longer.value is True and not longer.undecided


@pytest.mark.parametrize(
    ("last", "words"),
    [
        ("x|dB|mask_margin(epfd, epfd_limit(curve_percent(), 1.8 m))", "0.6, 1.2, 3 and 10 m"),
        ("x|dB(W/(m²·40 kHz))|level_exceeded(epfd, 200 %)", "between 0 and 100"),
        ("x|km|highest(distance_between(es, orbit(-1 km, 0 deg)))", "altitude"),
    ],
)
def test_what_can_be_refused_is_refused_before_any_run(monkeypatch, last, words):
    monkeypatch.setattr(sampler, "Stream", None)
    refusal(budget(THIN + last).run, words)


def test_a_shell_takes_its_own_node_and_phase_and_a_coincidence_is_noted():
    rows = """node|deg||0
        phase|deg||0
        t|clock|clock(1 h, 60 s)
        shell||members(2)
        m||members(16)
        sat|place|shells(m, shell, 8, 2, 1, 560 km, 90 deg, 360 deg, (shell - 1)*node, (shell - 1)*phase)
        one|place|best_over(sat, -abs(m - 1), m)
        apart|km|highest(distance_between(one, best_over(sat, -abs(m - 9), m)))"""  # noqa: E501
    study = budget(rows)
    assert "8 satellites coincide" in study.run().notes[0]
    for moved in (study.set(node=60).run(), study.set(phase=60).run()):
        assert moved["apart"] == pytest.approx([6938.137]) and not moved.notes
