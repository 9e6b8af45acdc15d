import pytest

import linkcalc
from tests.support.budgets import full


def test_s1324_angles_and_verdicts():
    up, down = full("s1324-case1").values, full("s1324-case2").values
    assert up["cone_angle"] == pytest.approx(
        [3.42, 1.54, 1.11, 0.81, 3.18, 1.48, 1.06, 0.71], abs=0.02
    )
    assert down["cone_angle"] == pytest.approx(
        [0.60, 0.45, 0.26, None, 1.15, 0.56, 0.42, 0.31], abs=0.02
    )
    assert down["time_percent"][3] == 0
    assert down["acceptable"] == (True,) * 7 + (False,)
    # At 60° the exact percentage, 0.141 %, also fails a criterion that the printed 0.118 % meets.
    assert up["acceptable"] == (True, True, True, False, True, False, False, False)


@pytest.mark.parametrize(
    ("latitude", "angle", "percent"),
    [
        (0, 2.10, 0.03873),
        (0, 0.81, 0.00576),
        (0, 0.26, 0.000593),
        (60, 2.10, 0.28177),
        (60, 0.56, 0.02002),
    ],
)
def test_s1324_time_percentages(latitude, angle, percent):
    result = linkcalc.load("s1324-case1").set(latitude=latitude, cone_angle=angle).run("1")
    assert result["time_percent"] == [pytest.approx(percent, rel=0.001)]
    assert result["closed_form_percent"] == [pytest.approx(percent, rel=0.005)]


def test_s1324_never_rests_on_an_invalid_closed_form():
    result = linkcalc.load("s1324-case1").set(latitude=60, inclination=41, cone_angle=3).run("1")
    assert result["closed_form_percent"] == [None]
    assert result["time_percent"][0] > 0.87
    assert result["acceptable"] == [False]


@pytest.mark.parametrize("pattern", ["f699", "f1245", "s465", "s580", "s1428", "own"])
def test_s1324_with_another_pattern_and_longitude(pattern):
    study = linkcalc.load("s1324-case3").set(pattern=pattern, gain_limit=10, longitude_offset=30)
    # 32 - 25 log Q = 10, 29 - 25 log Q = 10, and the user's table 40 dB down.
    angle = {"f699": 7.586, "s465": 7.586, "own": 22.667}.get(pattern, 5.754)
    assert study.run("1")["cone_angle"] == [pytest.approx(angle, abs=0.001)]


@pytest.mark.slow
def test_s1324_by_simulation_agrees_within_its_interval():
    result = full("s1324-simulation")
    for case, exact in enumerate(result.values["time_percent"]):
        low, high = result.measurements["simulated_percent", case].interval
        assert low < exact < high < 1.4 * low
    # A cone of 2.1° is 110 km across at 1500 km, crossed at about 7 km/s.
    assert result.values["longest_event"][0] == pytest.approx(110 / 7.0, abs=1.2)
