import numpy as np
import pytest

import linkcalc
from linkcalc.analysis.printed import UNEXPLAINED, compare_with_print
from linkcalc.table.studies import load_study
from tests.support.budgets import ROOT, full
from tools.pages import generated_pages
from tools.rebuild import is_current


def comparisons(name, *rows):
    return [each for each in compare_with_print(full(name)) if not rows or each.row in rows]


@pytest.mark.parametrize("name", linkcalc.studies())
def test_no_difference_from_print_is_unexplained_and_the_workbook_is_current(name):
    assert not [each for each in comparisons(name) if each.status == UNEXPLAINED]
    assert is_current(ROOT / "workbooks" / f"{name}.xlsx", full(name)), (
        "run python -m tools.rebuild"
    )


def test_the_generated_pages_are_current():
    for page, text in generated_pages(full).items():
        assert (ROOT / "docs" / page).read_text("utf-8") == text, "run python -m tools.rebuild"


def test_the_workbooks_are_the_studies_and_hold_no_path():
    paths = sorted((ROOT / "workbooks").glob("*.xlsx"))
    assert sorted(each.stem for each in paths) == linkcalc.studies()
    for path in paths:
        assert linkcalc.load(path)._inner == load_study(path.stem)


@pytest.mark.parametrize(
    ("name", "margins"),
    [
        ("sfcg38-1-rstt", [-9.50, -43.50, 58.11, 34.11, 24.31, 14.31]),
        ("sfcg38-1-fod", [-22.51, -53.50, 45.10, 24.11, 11.30, 4.31]),
    ],
)
def test_sfcg38_1_within_a_hundredth_of_a_decibel(name, margins):
    assert full(name).values["margin"] == pytest.approx(margins, abs=0.01)
    in_db = [e for e in comparisons(name) if e.unit.startswith("dB") and e.row != "threshold"]
    assert len(in_db) == 6 * 13
    assert max(abs(each.difference) for each in in_db) < 0.01


def test_cpr_l2():
    result = linkcalc.load("sfcg38-1-rstt").set(altitude="393 km", bandwidth="7 MHz").run("Table 3")
    assert result["margin"] == [
        pytest.approx(-9.50 - 20 * np.log10(705 / 393) + 10 * np.log10(7 / 0.3), abs=0.01)
    ]


def test_sa1160_reports_its_one_misprint():
    assert full("sa1160-direct").values["criterion"] == pytest.approx(
        [-153.8, -148.6, -131.7, -116.3], abs=0.15
    )
    relay = full("sa1160-relay").values
    assert relay["uplink_criterion"] == pytest.approx([-136.7, -131.3, -147.8, -140.7], abs=0.15)
    assert relay["downlink_criterion"] == pytest.approx([-153.4, -148.1, -167.5, -160.4], abs=0.15)
    (misprint,) = [each for each in comparisons("sa1160-relay") if abs(each.difference) > 0.15]
    assert misprint.printed == "-133.4"


def test_sa1160_interpolates_between_its_two_criteria():
    study = linkcalc.load("sa1160-direct")
    long, short, *_ = study.run()["criterion"]
    for percent, level in ((20, long), (0.025, short), ((20 * 0.025) ** 0.5, (long + short) / 2)):
        assert study.set(percent=percent).run("1")["level"] == [pytest.approx(level)]
    relay = linkcalc.load("sa1160-relay").set(percent=0.025).run()
    assert relay["uplink_level"][0] == pytest.approx(relay["uplink_criterion"][1])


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


def test_s1324_by_simulation_agrees_within_its_interval():
    result = full("s1324-simulation")
    for case, exact in enumerate(result.values["time_percent"]):
        low, high = result.measurements["simulated_percent", case].interval
        assert low < exact < high < 1.4 * low
    # A cone of 2.1° is 110 km across at 1500 km, crossed at about 7 km/s.
    assert result.values["longest_event"][0] == pytest.approx(110 / 7.0, abs=1.2)


def test_sfcg29_1_matches_an_independent_run():
    result = full("sfcg29-1").values
    assert result["reception_percent"] == (pytest.approx(9.497, abs=0.002),)
    assert (result["long_level"], result["long_met"]) == ((None,), (True,))
    assert result["short_met"] == result["research_met"] == (False,)
    # The figures move with the starting phase, so their mean is compared.
    swept = linkcalc.load("sfcg29-1").sweep(
        {"seed": [1, 2, 3, 4, 5], "percent": [5, 1, 0.1]}, ["level", "exceeded_percent"]
    )
    assert swept["level"][0].mean(axis=0) == pytest.approx([-171.35, -150.55, -135.9], abs=0.25)
    assert 0.94 < swept["exceeded_percent"].mean() < 0.96


@pytest.mark.parametrize(
    ("settings", "change"),
    [
        ({"extra_loss": 3}, -3),
        (
            {
                "interferer_frequency": 8212.5 + 50.5,
                "interferer_bandwidth": 101,
                "victim_bandwidth": 101,
            },
            -3.0103,
        ),
        ({"factor": "likeness", "spectrum": "flat"}, 0),
    ],
)
def test_sfcg29_1_options_with_a_known_effect(settings, change):
    study = linkcalc.load("sfcg29-1").set(duration=20)
    assert study.set(**settings).run()["level"][0] - study.run()["level"][0] == pytest.approx(
        change, abs=0.06
    )


@pytest.mark.parametrize(
    "settings",
    [{"station_pattern": "f1245"}, {"station_pattern": "bessel"}, {"antenna": "bessel"},
     {"antenna": "s672"}, {"antenna": "f1245"}, {"factor": "likeness", "spectrum": "srrc"},
     {"sampling": "random"}, {"broadcast": "yes"}, {"interferer_sso": "no"},
     {"target_latitude": 68}, {"victim_eccentricity": 0.01}],
)  # fmt: skip
def test_every_other_option_of_sfcg29_1_takes_effect(settings):
    study = linkcalc.load("sfcg29-1").set(duration=10, percent=3, samples=100_000)
    assert 0 < abs(study.set(**settings).run()["level"][0] - study.run()["level"][0]) < 40


def test_sfcg29_1_static_defaults_and_in_line_case():
    study = linkcalc.load("sfcg29-1-static")
    drawn = study.sweep({"seed": range(300)}, ["victim_altitude", "victim_frequency"], cases="1")
    assert 600 <= drawn["victim_altitude"].min() < 605 < 820 < drawn["victim_altitude"].max() <= 825
    assert 8126 <= drawn["victim_frequency"].min() < drawn["victim_frequency"].max() <= 8299
    result = study.set(
        interferer_altitude=700, interferer_frequency=8200, victim_frequency=8200
    ).run("Zenith")
    assert result["interference"] == [pytest.approx(-63 + 70 - 167.626 + 58, abs=0.001)]
    assumed = next(each for each in result.notes if each.startswith("Assumed"))
    assert "station_gain" in assumed
    assert "interferer_altitude" not in assumed
    narrow = study.set(interferer_rate=5, interferer_frequency=8200, victim_frequency=8200).run("1")
    assert (narrow["narrow"], narrow["recovery"]) == ([True], [False])


def test_rs1449_annex_1_against_table_3():
    table = [
        each
        for each in comparisons("rs1449-gso")
        if each.row[5:].isdigit() and each.row.startswith("area")
    ]
    assert len(table) == 57
    assert np.mean([abs(each.difference) for each in table]) < 2.5
    assert full("rs1449-gso").values["area_loss"][2] == pytest.approx(2.4, abs=1.5)
    levels = np.arange(-180, -150, 0.5)
    above = linkcalc.load("rs1449-gso").sweep({"threshold": levels}, ["area_loss"], cases="3")
    density, middles = (
        np.convolve(-np.diff(above["area_loss"][0]), np.ones(3), "same"),
        levels[1:] - 0.25,
    )
    modes = [middles[part][density[part].argmax()] for part in (middles < -164, middles > -164)]
    assert modes == pytest.approx([-170, -157], abs=1.5)


def test_rs1449_margins_do_not_depend_on_the_reference_bandwidth():
    study = linkcalc.load("rs1449-static")
    assert study.set(bandwidth=200).run()["margin"] == pytest.approx(study.run()["margin"])


def test_sfcg29_1_follows_a_given_dish():
    study = linkcalc.load("sfcg29-1").set(duration=10, antenna="bessel")
    low, high = (study.set(dish_peak=gain).run()["level"][0] for gain in (24, 29))
    assert high - low == pytest.approx(5)
    assert study.set(station_size=12).run()["station_gain"] == [pytest.approx(58.4, abs=0.05)]


def test_rs1449_southbound_passes_are_worse_and_a_narrow_scan_changes_little():
    study = linkcalc.load("rs1449-gso").set(samples=200_000, pfd=-95)
    north, south, narrow = (
        study.set(**each).run("1")["area_loss"][0]
        for each in ({}, {"passes": "southbound"}, {"scan_limit": 35})
    )
    assert south > 3 * north
    assert narrow == pytest.approx(north, abs=1)


def test_rs1449_no_single_heo_satellite_breaks_the_criterion():
    values = full("rs1449-heo").values
    assert len(values["exceeded_percent"]) == 36
    assert max(values["exceeded_percent"]) < 1
    # The beam is seen: Table 5's pfd of about -110 at apogee, less 47 dB and the scattering.
    assert -170 < max(values["peak"]) < -150
