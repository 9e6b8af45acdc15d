import json
import math

import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec

import linkcalc
from linkcalc.models.orbits.element_sets import element_set
from linkcalc.table.list_files import read_list
from tests.support.budgets import SUFFIXES, refusal, written
from tests.support.catalogues import FALLING, OMM, TOP, VIEW, catalogue, named, tle

A, B = named("A", tle()), named("B", tle(70002))


def view(text, name="sats.txt", **values):
    budget = linkcalc.load(written(VIEW + TOP)).with_list("satellites", written(text, name))
    return budget.set(**values)


def names(text, name="sats.txt"):
    return [line[0] for line in read_list(written(text, name)).lines]


def kvn(**fields):
    return "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in (OMM | fields).items())


def xml(*records):
    tags = ("".join(f"<{k}>{v}</{k}>" for k, v in each.items()) for each in records)
    return f"<ndm>{''.join(f'<omm><segment>{each}</segment></omm>' for each in tags)}</ndm>"


def table(*records):
    return "\n".join(",".join(map(str, each)) for each in (OMM, *(e.values() for e in records)))


FORMS = pytest.mark.parametrize(
    "form", [lambda *e: json.dumps(e), lambda *e: "".join(kvn(**r) for r in e), xml, table]
)


@pytest.mark.parametrize(
    ("drag", "value"),
    [
        ("-66000-10", -0.66e-10),
        ("87000-10", 0.87e-10),
        (" 12000-11", 0.12e-11),
        ("   120-3", 0.0012e-3),
    ],
)
def test_a_drag_term_may_have_an_exponent_of_two_digits(drag, value):
    assert element_set(*tle(drag=drag)).record.bstar == pytest.approx(value)
    assert view(A + named("B", tle(70002, drag=drag))).run()["lines"] == [2]


@FORMS
def test_an_omm_keeps_its_digits_and_its_number(form):
    fields = OMM | {"MEAN_MOTION": 15.1000000049, "ECCENTRICITY": 0.00010004, "BSTAR": -0.66e-10}
    fields |= {"MEAN_ANOMALY": 10.000049, "EPOCH": "2026-12-16T12:00:00.000400"}
    ((_, *texts),) = read_list(written(form(fields | {"NORAD_CAT_ID": 799501621}), "a.txt")).lines
    theirs, ours = Satrec(), element_set(*texts)
    rest = {"OBJECT_ID": "", "CLASSIFICATION_TYPE": "U", "ELEMENT_SET_NO": 1, "REV_AT_EPOCH": 1}
    omm.initialize(theirs, fields | rest)
    apart = math.dist(ours.record.sgp4(2461395.5, 0)[1], theirs.sgp4(2461395.5, 0)[1])
    assert ours.number == 799501621 and apart < 1e-5  # km; a TLE's digits would give 6e-3


@FORMS
def test_every_form_of_omm_gives_the_orbit_of_its_tle(form):
    assert view(form(OMM)).run()["top"] == pytest.approx(view(A).run()["top"], abs=1e-6)


@SUFFIXES
def test_an_omm_and_a_repeated_satellite_are_kept_in_every_format(suffix):
    later = OMM | {"EPOCH": "2026-12-20T00:00:00", "MEAN_MOTION": 14}
    original = view(json.dumps([OMM, later]), start="2026-12-21")
    original.save(f"copy.{suffix}")
    assert linkcalc.load(f"copy.{suffix}").run()["top"] == original.run()["top"]


@pytest.mark.parametrize(
    "fields",
    [
        {"EPOCH": "2026-350T12:00:00.0000"},
        {"EPOCH": "2026-12-16 12:00:00Z"},
        {"MEAN_ELEMENT_THEORY": "TLE", "CENTER_NAME": "Earth", "REF_FRAME": "TEME"},
        {"MEAN_MOTION": "15.1 [rev/day]", "TIME_SYSTEM": "UTC", "EPHEMERIS_TYPE": "0.0"},
    ],
)
def test_what_ccsds_allows_is_read(fields):
    assert view(kvn(**fields)).run()["top"] == pytest.approx(view(A).run()["top"], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (named("XP", tle(theory=4)), "type 4 is SGP4-XP"),
        (json.dumps([OMM | {"EPHEMERIS_TYPE": 4}]), "type 4 is SGP4-XP"),
        (kvn(MEAN_ELEMENT_THEORY="SGP4-XP"), "'SGP4-XP', not SGP4"),
        (kvn(CENTER_NAME="MOON"), "'MOON', not EARTH"),
        (kvn(TIME_SYSTEM="TAI"), "'TAI', not UTC"),
        (xml(OMM | {"REF_FRAME": "EME2000"}), "'EME2000', not TEME"),
        ("No GP data found", "server's answer"),
        ("<html><body>Please log in</body></html>", "web page"),
        ("[]", "no satellite"),
    ],
)
def test_what_is_not_for_sgp4_is_refused(text, words):
    refusal(lambda: names(text), "sats.txt", words)


def test_a_file_of_tles_that_is_cut_anywhere_is_refused():
    for end in range(len(A) + 1, len(A + B) - 2):  # the last digit is only a checksum
        refusal(lambda end=end: names((A + B)[:end]), "cut short")


@FORMS
def test_an_omm_that_is_cut_in_its_elements_is_refused(form):
    text = form(OMM, OMM | {"NORAD_CAT_ID": 70002, "OBJECT_NAME": "LAST"})
    for end in range(text.index("LAST"), text.rindex("0.0001") + 6):
        refusal(lambda end=end: names(text[: end + 1]), "cut short")


def test_names_are_kept_whole_and_other_text_is_passed_over():
    assert names(kvn(OBJECT_NAME="STARSAT-11 [DTC]")) == ["STARSAT-11 [DTC]"]
    key = "1 AAAAAU 00  0  0 BBBBB.BBBBBBBB  .CCCCCCCC  00000-0  00000-0 0  DDDZ\n"
    bulletin = f"SB KEPS\n2Line Orbital Elements\n\n{key}KEY:\nTO ALL\n\n{A}{B}/EX\nThank you\n"
    assert names(bulletin) == ["A", "B"]
    assert names(f"[DTC] {A}0 {B}" + "\n".join(tle(5))) == ["[DTC] A", "B", "00005"]


def test_a_satellite_listed_twice_counts_once_by_the_epoch_nearest_the_start():
    early, late = A, named("A", tle(day=360.5, motion=14.0))
    for start, alone in (("2026-12-17", early), ("2026-12-25", late)):
        found = view(late + early + early, start=start).run()
        assert (found["lines"], found["top"]) == ([1], view(alone, start=start).run()["top"])
        assert "counted once, by the epoch nearest to the start: A" in found.notes[0]


def test_a_made_up_constellation_may_share_one_number():
    found = view(A + named("B", tle(anomaly=190))).run()
    assert found["lines"] == [2] and "each line counts as a satellite: 70001" in found.notes[0]


def test_a_satellite_is_left_out_from_its_decay_and_sgp4s_later_silence_is_not_trusted():
    fallen = tle(70002, **FALLING)
    # By itself, SGP4 gives no error six days later, and a place beyond the Moon.
    error, position, _ = Satrec.twoline2rv(*fallen).sgp4(2461397.5, 0)
    assert not error and math.hypot(*position) > 400_000
    refusal(view(named("B", fallen), start="2026-12-22").run, "come down", "70002")
    for start, when in (("2026-12-17", "during the run"), ("2026-12-22", "before the start")):
        found = view(A + named("B", fallen), start=start, days=8).run()
        assert found["top"] == view(A, start=start, days=8).run()["top"]
        (note,) = found.notes
        assert f"{when}: 70002 (2026-12-17 07:" in note


def test_the_time_of_a_decay_is_near_sgp4s_first_error():
    minutes = np.arange(3000.0)
    record = Satrec.twoline2rv(*tle(**FALLING))
    first_error = minutes[record.sgp4_array(minutes * 0 + 2461391, minutes / 1440)[0].argmax()]
    row = 'up,min,"total_duration(any_over(in_orbit(satellite), satellites))",\n'
    budget = linkcalc.load(written(VIEW + row)).set(start="2026-12-16 12:00", days=2)
    (up,) = budget.with_list("satellites", written(named("A", tle(**FALLING)), "a.tle")).run()["up"]
    assert first_error - 240 < up < first_error


def test_a_catalogues_own_date_of_decay_is_kept():
    records = [OMM, OMM | {"NORAD_CAT_ID": 125544, "DECAY_DATE": "2026-12-17", "MEAN_MOTION": 14}]
    found = view(json.dumps(records), start="2026-12-19").run()
    assert found["top"][0] < 600 and "before the start: 125544" in found.notes[0]


def test_a_catalogue_with_faults_agrees_with_sgp4_at_every_step():
    text = catalogue(300, falling=10)
    rows = """seen,,"count_over(elevation_of(station, satellite) > 0 deg, satellites)",
busy,%,percent_of_time(seen > 12),
"""
    budget = linkcalc.load(written(VIEW + rows)).with_list("satellites", written(text, "all.tle"))
    found = budget.set(step=120).run()
    read, run = (" ".join(e for e in found.notes if word in e) for word in ("entries", "left out"))
    assert found["lines"] == [300] and "XP (line 11)" in read and "GARBLED" in read
    assert "10 of 300" in run and "1, 2, 3, 4, 5, 6, 7, 8, 9, 10." in run
    days, seen = np.arange(720) / 720, np.zeros(720)
    turn = np.radians(280.46061837 + 360.98564736629 * (9846.5 + days) + 11)
    up = np.c_[np.cos(turn), np.sin(turn), days * 0] * np.cos(np.radians(48))
    up[:, 2] = np.sin(np.radians(48))
    for _, first, second in read_list(written(text, "all.tle")).lines:
        lines = first.split(" | ")[-1].replace("-66000-10", " 00000-0"), second.split(" | ")[-1]
        errors, places, _ = Satrec.twoline2rv(*lines).sgp4_array(days * 0 + 2461391.5, days)
        is_down = np.maximum.accumulate((errors > 0) | (np.linalg.norm(places, axis=1) < 6458))
        seen += ~is_down & (np.sum(places * up, axis=1) > 6378.137)
    assert found["busy"] == pytest.approx([100 * np.mean(seen > 12)], abs=0.15)


def test_only_the_satellite_that_is_used_bears_on_a_verdict():
    old = named("OLD", tle(70003, day=1.5))
    study = linkcalc.load("station-passes").set(start="2026-12-17", duration=2, step=20, needed=1)
    study = study.with_list("satellites", written(A + named("B", tle(70002, **FALLING)) + old, "a"))
    assert not study.run("1").value("enough").undecided
    assert "left out" in study.set(wanted="B").run("1").value("enough").undecided[0]
    assert "days from the epoch" in study.set(wanted="OLD").run("1").value("enough").undecided[0]


def test_space_tracks_own_spellings_of_a_decay_are_read():
    tag = '<USER_DEFINED parameter="DECAY_DATE">2026-12-15</USER_DEFINED></segment>'
    sets = [OMM | {"DECAY_DATE": "2026-12-15", "EPOCH": "2026-12-15T00:00"}, OMM]
    for text in (
        xml(OMM).replace("</segment>", tag),
        kvn(USER_DEFINED_DECAY_DATE="2026-12-15"),
        json.dumps({"data": sets}),
    ):
        refusal(view(text).run, "come down")


def test_whole_files_are_not_taken_for_cut_ones():
    assert names(json.dumps([OMM, OMM | {"NORAD_CAT_ID": 2, "BSTAR": None}])) == ["TEST 1"]
    assert names(f"\ufeff{A}\ufeff" + "\n".join(tle(70002))) == ["A", "70002"]


def test_planes_tell_satellites_of_one_number_apart_and_a_long_history_keeps_its_ends():
    assert names(A + named("B", tle(day=350.51, node=190))) == ["A", "B"]
    history = read_list(written("".join(named("A", tle(day=200 + at)) for at in range(150)), "a"))
    ((_, firsts, _),) = history.lines
    assert firsts.count("|") == 99 and "26200." in firsts and "26349." in firsts
    assert "only 100 of its sets" in history.notes[0]


def test_a_decay_dated_long_before_the_epoch_does_not_stop_a_run():
    fallen = OMM | {"NORAD_CAT_ID": 2, "BSTAR": -0.02, "DECAY_DATE": "2016-12-20"}
    assert "before the start: 2" in view(json.dumps([OMM, fallen])).run().notes[0]
