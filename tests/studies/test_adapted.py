"""Ordinary changes of yellow cells that once gave a PASS which they should not."""

import re
from dataclasses import replace

import pytest

import linkcalc
from linkcalc.engine.budget import Row
from linkcalc.table.studies import load_study
from tests.support.budgets import shortened, written

RESONANT = {"victim_altitude": 561, "interferer_altitude": 888.3, "duration": 365}
DENSE = {"satellites": 4320, "altitude": 550, "inclination": 53, "station_gain": 35}
ACROSS_A_BAND = {"service": "FSS non-GSO", "frequency": 18580, "bandwidth": 500}
NGSO = {"service": "FSS non-GSO"}
PAIRS = {"latitude": 45, "altitude": 550, "inclination": 53, "satellites": 1584}
TOUCHING = {"victim_frequency": 8130, "interferer_frequency": 8280}
APART = {"victim_frequency": 8100, "victim_rate": 50, "interferer_frequency": 8330}


def separation(case, *rows, **values):
    found = linkcalc.load("separation-distance").evaluate(values, case, rows)
    return [float(found[name]) for name in rows]


def test_the_criterion_of_a_separation_follows_the_band():
    # With the beam fixed on the array's axis, which is all that release 1.1.0 had.
    deep = {"frequency": 8425, "rx_frequency": 8425, "beam_elevation": 0}
    assert separation("2", "separation", "protected", **deep) == pytest.approx([221, 0], abs=1)
    high = {"frequency": 26000, "rx_frequency": 26000}
    assert separation("1", "separation", **high) == pytest.approx([36.1], abs=0.15)


def test_the_gains_of_a_separation_follow_the_path_and_the_steering():
    mast = {"frequency": 8300, "tx_height": 185, "distance": 2}
    assert separation("1", "margin", **mast) == pytest.approx([-38.5], abs=0.05)
    # The whole array, 5 dBi + 10 log 128, less the element's fall at 14.5° from its axis.
    assert separation("2", "tx_gain", downtilt=14.5) == pytest.approx([25.475], abs=1e-3)
    assert separation("2", "separation") == pytest.approx([125], abs=0.5)
    assert separation("2", "clutter", tx_height=200) == [0]


def test_the_densest_place_in_the_reference_bandwidth_is_the_one_judged():
    # The flat top of the emission starts at 8429 MHz, and deep space is protected in each hertz.
    deep = {"rx_frequency": 8425, "frequency": 8443}
    assert separation("1", "rejected", **deep) == pytest.approx([4.58], abs=0.01)
    wide = {"frequency": 8300, "reference_bandwidth": 300}
    assert separation("1", "margin", **wide) == pytest.approx([-7.52], abs=0.01)


def test_the_sky_is_never_colder_than_its_loss_makes_it():
    study = load_study("leo-downlink")
    table = replace(study.row("loss_table"), points=((0, 8.5), (90, 8.5)))
    rainy = linkcalc.Budget(study.with_tried({"loss_table": table})).run("2")
    assert rainy["antenna_temperature"] == pytest.approx([275 * (1 - 10**-0.85)])


def test_regular_passes_raise_a_doubt_only_within_one_pass_of_the_need():
    study = linkcalc.load("station-passes").set(step=5)
    found = [study.set(needed=each).run("Matera").value("enough") for each in (380, 410, 440)]
    assert [bool(each.undecided) for each in found] == [False, True, False]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "case", "values", "premise"),
    [
        # Summed in a separate simulation, these exceed the limit for 13 %, 100 % and 3.9 %.
        ("s1324-case2", "5", {"station_gain": 30, "satellites": 2000}, "one_at_a_time"),
        ("s1324-case2", "5", DENSE | {"latitude": 70}, "one_at_a_time"),
        ("s1324-case2", "5", DENSE | {"power_density": -90.3}, "one_at_a_time"),
        ("unwanted-emissions", "3", {"edge": 31500, "carrier": 31200}, "has_edges"),
        ("leo-downlink", "1", {"frequency": 1701, "data_rate": 6}, "one_limit"),
        ("pfd-compliance", "1", ACROSS_A_BAND, "one_limit"),
        ("sfcg29-1", "1", {"spectrum": "flat", "interferer_frequency": 8308}, "not_narrow"),
        ("station-passes", "3", {"duration": 1.1}, "whole_day"),
        # On average 323 of these are above the horizon, and 450 in a hemisphere.
        ("pfd-compliance", "1", NGSO | {"frequency": 18200, "satellites": 7500}, "counts_all"),
        ("pfd-compliance", "1", NGSO | {"frequency": 3800, "satellites": 900}, "counts_all"),
        ("leo-downlink", "1", {"frequency": 1703.1, "data_rate": 6}, "one_limit"),
        ("unwanted-emissions", "1", {"edge": 8450, "other_edge": 8450}, "has_edges"),
        ("sfcg29-1", "1", TOUCHING | {"factor": "likeness", "spectrum": "srrc"}, "no_spill"),
        # With no phasing, a separate sum over the sky gives 0.0035 % against 0.0004 %.
        ("s1324-case2", "4", PAIRS | {"station_gain": 36, "power_density": -69.6}, "one_at_a_time"),
        ("rs2017-area", "1", {"count": 30, "deployment_area": 2e7, "seed": 25}, "is_typical"),
    ],
)
def test_a_premise_fails_where_the_method_does(name, case, values, premise):
    study = linkcalc.load(name)
    assert study.evaluate({}, case, [premise])[premise]
    assert not study.evaluate(values, case, [premise])[premise]


def test_less_uplink_power_drives_a_transponder_as_a_fade_does():
    study = linkcalc.load("transponder")
    weaker, faded = (study.set(**each).run("1") for each in ({"up_eirp": 54}, {"up_fade": 6}))
    assert weaker["margin"] == pytest.approx(faded["margin"]) and weaker["closes"] == [False]


def test_a_transponder_follows_its_contour_and_power_control():
    def margin(**values):
        return linkcalc.load("transponder").set(**values).run("1")["margin"]

    assert margin(up_gt=-3) == pytest.approx(margin(up_eirp=54))
    assert margin(up_eirp=66, up_fade=6) == pytest.approx(margin())
    assert margin(up_eirp=50, up_gt=10)[0] < 0  # less noise does not make up for less drive


def test_a_criterion_is_not_met_by_spreading_a_narrower_interferer():
    study = linkcalc.Budget(shortened("sfcg29-1")).set(interferer_rate=30, duration=60, step=5)
    found = study.run()
    # 30 of 101 MHz hides 5.3 dB.
    to_limit = found["short_limit"][0] - found["short_level"][0]
    agrees = [
        study.evaluate({"power_density": -63 + to_limit - below}, "1", ["peak_agrees"])
        for below in (3, 40)
    ]
    assert [bool(each["peak_agrees"]) for each in agrees] == [False, True]


def with_rows(*changed):
    study = load_study("separation-distance")
    rows = study.by_name | {row.name: row for row in changed}
    return linkcalc.Budget(replace(study, rows=tuple(rows.values())))


def test_a_narrow_emission_is_not_averaged_over_more_than_the_bandwidth_of_its_criterion():
    points = ((0, 0), (0.5, 0), (0.5001, -200))
    narrow = with_rows(Row("emission", unit="dB", formula="table(MHz)", points=points))
    found = narrow.evaluate({"frequency": 8425, "rx_frequency": 8425}, "1", ["rejected"])
    assert found["rejected"] == pytest.approx(-10, abs=1e-3)  # 1 MHz, as if as dense over 10


def test_the_note_on_terrain_moves_the_interferer_and_not_the_earth_station():
    note = load_study("separation-distance").notes[-1]
    formula = re.search(r"p452_terrain_loss\(.*?\)", note)[0].replace("the percentage", "20 %")
    ground = tuple((km, 300.0 * (km == 0)) for km in range(61))  # the station is on a hill
    study = with_rows(
        Row("terrain", unit="m", formula="table(km)", points=ground),
        Row("long_loss", unit="dB", formula=formula),
    )
    # 310 m and 30 m see each other over 50 km: free space, and half a decibel of gas.
    found = study.evaluate({"distance": 50}, "1", ["long_loss"])
    assert found["long_loss"] == pytest.approx(144.7, abs=1.5)


@pytest.mark.parametrize(
    ("case", "values", "margin"),
    [
        ("Passive sensor", {"carrier": 24150}, -7.5),
        ("Deep space", {"carrier": 8440, "symbol_rate": 2}, -49.0),
        # -43 dBW in each 4 kHz of 200 MHz, 30 dBi and 179.9 dB, against -166 dBW.
        ("Passive sensor", {"carrier": 22000}, -20.1),
    ],
)
def test_unwanted_emissions_meet_the_whole_band(case, values, margin):
    found = linkcalc.load("unwanted-emissions").evaluate(values, case, ["margin", "protected"])
    assert found["margin"] == pytest.approx(margin, abs=0.05) and not found["protected"]


@pytest.mark.slow
def test_a_cross_track_scan_is_weighted_by_area_and_the_area_follows_the_band():
    study = linkcalc.load("rs2017-area")
    found = study.evaluate({"eirp": 13}, "Cross-track scan", ["exceeded_percent"])
    assert found["exceeded_percent"] == pytest.approx(1.165, abs=0.06)
    found = study.evaluate({"frequency": 18.7}, "1", ["area", "allowed_percent"])
    assert list(found.values()) == [1e7, 0.1]


@pytest.mark.parametrize(
    ("code", "rate"),
    [("turbo 1/6", 1 / 6), ("Reed-Solomon", 223 / 255), ("concatenated I=5", 223 / 510)],
)
def test_the_symbol_rate_follows_the_code(code, rate):
    study = linkcalc.load("leo-downlink").set(standard="CCSDS", ccsds_code=code)
    assert study.run("1")["symbol_rate"] == pytest.approx([100 / rate / 2])
    assert study.set(ccsds_modulation="BPSK").run("1")["symbol_rate"] == pytest.approx([100 / rate])


def test_a_list_of_stations_of_one_s_own_leaves_only_the_leftover_cases_undecided():
    listed = written("name,latitude,longitude,height (m),mask\nInuvik,68.3,-133.5,100,5\n")
    result = linkcalc.load("station-passes").set(duration=2).with_list("stations", listed).run()
    assert result["passes"][0] > 5 and result["passes"][1:] == [None, None]
    assert [bool(result.value("enough", case).undecided) for case in result.cases] == [0, 1, 1]


def test_a_list_of_shells_needs_no_node_or_phase():
    listed = written("satellites,planes,phasing,altitude,inclination,spread\n8,2,1,1200,88,180\n")
    result = linkcalc.load("epfd-down").set(duration=1, step=10).with_list("shell", listed).run()
    assert result["total"] == [8] and "each member takes 0 deg" in str(result.notes)


def test_the_step_and_length_of_s1503():
    """Its own example: 1 m at 17.8 GHz, 1200 km and 87.9° take 0.213 s and 15 427 orbits."""
    listed = written("satellites,planes,phasing,altitude,inclination,spread\n8,2,1,1200,87.9,180\n")
    study = linkcalc.load("epfd-down").with_list("shell", listed)
    found = study.evaluate({"d_over_lambda": 59.3744}, rows=["s1503_step", "s1503_duration"])
    assert found["s1503_step"] == pytest.approx(0.213, abs=6e-4)
    assert found["s1503_duration"] * 86_400 / 6565.3 == pytest.approx(15_427, abs=2)


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "values", "premise", "cure"),
    [
        ("separation-distance", {"frequency": 8100}, "same_channel", {"offset_meant": "yes"}),
        (
            "separation-distance",
            {"frequency": 5000, "rx_frequency": 5000, "short_criterion": -130},
            "has_criterion",
            {"short_percent": 0.01},
        ),
        ("separation-distance", {"frequency": 4000}, "same_band", {"rx_frequency": 4000}),
        (
            "separation-distance",
            {"downtilt": 14.5, "beam_elevation": 0},
            "no_null",
            {"downtilt": 5},
        ),
        (
            "unwanted-emissions",
            {"edge": 9000},
            "has_criterion",
            {"other_edge": 9100, "reference_bandwidth": 1, "criterion": -150},
        ),
        ("unwanted-emissions", {"other_edge": 30000}, "in_its_band", {"criterion": -150}),
        ("unwanted-emissions", {"reference_bandwidth": 400}, "in_its_bandwidth", {"criterion": -1}),
        (
            "unwanted-emissions",
            {"carrier": 8420, "filter_loss": 9},
            "filter_clear",
            {"carrier": 8e3},
        ),
        ("rs2017-area", {"area": 5e7}, "its_area", {"allowed_percent": 1}),
        ("rs2017-area", {"latitude": 80, "inclination": 30}, "is_seen", {"latitude": 10}),
        (
            "pfd-compliance",
            {"frequency": 5e3},
            "has_limit",
            {"limit": -150, "reference_bandwidth": 4},
        ),
        ("pfd-compliance", {"frequency": 1705, "service": "MetSat"}, "one_limit", {"bandwidth": 5}),
        ("pfd-compliance", {"service": "research GSO"}, "its_orbit", {"altitude": 35786}),
        ("leo-downlink", {"frequency": 26000}, "tables_hold", {"tables_high": 27000}),
        ("leo-downlink", {"frequency": 5000}, "has_limit", {"service": "no limit"}),
        ("leo-uplink", {"frequency": 30000}, "tables_hold", {"tables_high": 31000}),
        (
            "aggregate-in",
            {"count_2": 1, "activity_2": 0.01, "density_2": 20},
            "is_steady",
            {"activity_2": 100},
        ),
        ("station-passes", {"duration": 0.2}, "whole_day", {"duration": 1}),
        ("sfcg38-1-rstt", {"frequency": 9600}, "in_band", {"in_criterion": -6}),
        ("sfcg38-1-fod", {"elevation": 90}, "main_lobe", {"rx_gain": 65.2}),
        ("sa1160-direct", {"frequency": 8000}, "in_band", {"band_low": 7900, "band_high": 8100}),
        ("s1324-case2", {"altitude": 35786, "inclination": 0}, "no_repeat", {"altitude": 8062}),
        ("s1324-case2", {"satellites": 1, "power_density": -48}, "small_cone", {"satellites": 900}),
        ("s1324-case1", {"pattern": "s1428", "frequency": 6}, "pattern_holds", {"pattern": "ap8"}),
        ("sfcg29-1", {"interferer_altitude": 700}, "phases_mix", {"phases_kept": "yes"}),
        ("sfcg29-1", {"interferer_rate": 2}, "not_narrow", {"victim_bandwidth": 4}),
        ("sfcg29-1", {"reference_bandwidth": 300}, "its_bandwidth", {"reference_bandwidth": 10}),
        ("sfcg29-1", RESONANT, "phases_mix", {"interferer_altitude": 850}),
        ("sfcg29-1", APART, "no_spill", {"is_filtered": "yes"}),
        ("sfcg38-1-rstt", {"elevation": 89.99}, "main_lobe", {"rx_gain": 65.2}),
        ("sa1160-direct", {"bandwidth": 26}, "within_signal", {"data_rate": 20}),
        (
            "s1324-case2",
            {"station_gain": 34, "satellites": 3e4},
            "one_at_a_time",
            {"satellites": 48},
        ),
        ("leo-downlink", {"bits_per_symbol": 6}, "rate_fits", {"required_ebn0": 14}),
        ("leo-downlink", {"reference_bandwidth": 1000}, "its_bandwidth", {"frequency": 26000}),
        ("pfd-compliance", {"reference_bandwidth": 1000}, "its_bandwidth", {"frequency": 26000}),
        ("rs2017-area", {"area": 1e8, "criterion": -167}, "its_area", {"area": 2e6}),
        ("rs2017-area", {"count": 1}, "is_populated", {"deployment_area": 1}),
        ("rs1449-gso", {"beam_5db": 0.5}, "beams_cover", {"beam_5db": 1.2}),
        ("rs1449-gso", {"duration": 2}, "many_passes", {"duration": 30}),
        ("rs1449-gso", {"colours": 8}, "colours_mapped", {"colours": 4}),
        ("rs1449-gso", {"beams": 40}, "beams_mapped", {"beams": 22}),
        ("rs1449-gso", {"west": 0, "east": 40}, "beams_cover", {"west": -130, "east": -60}),
        ("rs1449-gso", {"south": -80}, "beams_cover", {"south": 25}),
        ("rs1449-heo", {"lowest": 60000}, "is_lit", {"lowest": 7000}),
        ("rs1449-heo", {"frequency": 23.8}, "in_its_band", {"band_high": 24}),
    ],
)
def test_a_premise_notices_the_change_and_its_remedy_works(name, values, premise, cure):
    study = linkcalc.Budget(shortened(name))

    def is_met(values):
        cases = study.cases[:8:3] if len(study.cases) > 4 else study.cases
        return all(study.evaluate(values, case, [premise])[premise] == 1 for case in cases)

    assert not is_met(values) and is_met(values | cure)


def test_an_idle_input_names_only_the_cells_that_switch_it_on():
    notes = " ".join(linkcalc.load("pfd-compliance").set(satellites=5).run().notes)
    assert 'depends on frequency ("Frequency"), service ("Service").' in notes


@pytest.mark.slow
def test_two_satellites_that_always_meet_at_one_time_of_day_do_not_pass_by_their_phases():
    # They meet every 4.000 days. One start puts that in sight of the station, and one does not.
    inputs = {"interferer_altitude": 619.95, "latitude": 40, "longitude": 20.96, "step": 10}
    study = linkcalc.load("sfcg29-1").set(**inputs, station_size=13, extra_loss=8)
    in_sight, hidden = (study.set(seed=seed).run()._inner for seed in (1, 5))
    assert in_sight.value("lap_days", 0) == pytest.approx(4, abs=1e-3)
    assert in_sight.value("research_level", 0) > -140 > -160 > hidden.value("research_level", 0)
    assert not in_sight.case_doubts(0) and in_sight.value("research_met", 0) is False
    assert "meet at all times of day" in hidden.undecided_notes()[0]
