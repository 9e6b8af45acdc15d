import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from tests.support.budgets import PREMISED, budget, refusal, rows_of, written

# Each sample is above the threshold with a chance of `chance`, so the truth is known.
COIN = """samples|||1000
    chance|%||10
    allowed|%||10.5
    seed|||1
    times|clock|clock(1 day, 1 s, "random", samples, seed)
    share|%|percent_of_time(random_uniform(1) < chance)
"""


def test_a_false_premise_leaves_only_its_own_case_undecided():
    result = linkcalc.load(written(PREMISED)).run()
    assert result["closes"] == [True, True] and result["dry"] == [True, False]
    assert "undecided" not in rows_of(result, 0)["closes"]
    (reason,) = rows_of(result, 1)["closes"]["undecided"]
    assert "Rain is negligible" in reason and "Add a rain fade." in reason
    assert str(result.value("closes", "High")).startswith("UNDECIDED")
    assert result.value("closes", "High").undecided == (reason,)
    assert result.notes[0] == f"UNDECIDED (High): {reason}"


@pytest.mark.parametrize("suffix", ["txt", "csv", "md", "html", "tex"])
def test_every_output_for_people_gives_the_word_the_reason_and_the_remedy(cli, suffix):
    cli("run", written(PREMISED), "-o", f"out.{suffix}")
    text = " ".join(Path(f"out.{suffix}").read_text("utf-8").split())
    assert text.count("PASS") == (1 if suffix in ("txt", "csv") else 2)  # an annex has a summary
    assert all(each in text for each in ("UNDECIDED", "Rain is negligible", "Add a rain fade"))


def test_a_sweep_a_diff_and_an_explanation_show_it_too(cli):
    sweep = ("sweep", written(PREMISED), "--case", "Low", "--vary", "f=5,15", "--rows", "closes")
    shown = cli(*sweep)
    assert shown.stdout.split()[-4:] == ["5", "PASS", "15", "UNDECIDED"]
    assert "Add a rain fade" in shown.stderr
    data = json.loads(cli(*sweep, "--format", "json").stdout)
    assert data["points"][1][-1] == "PASS" and data["undecided"] == {"closes": [1]}
    study = linkcalc.load("budget.csv")
    study.sweep({"f": [5, 15]}, ["closes"]).save("sweep.md")
    study.sweep({"f": [5, 15]}, ["closes"]).save("sweep.xlsx")
    assert "UNDECIDED" in Path("sweep.md").read_text("utf-8")
    assert "to UNDECIDED" in str(linkcalc.diff(study, study.set(f=15)))
    assert "Add a rain fade" in study.run().explain("closes", "High")


def test_a_premise_that_is_none_is_not_met_and_one_can_be_declared():
    study = budget("x||none\nknown|premise|x > 0\nok|verdict|1 < 2")
    assert study.run().value("ok").undecided
    assert not study.set(known="yes").run().value("ok").undecided


def test_a_premise_has_one_answer_and_rests_on_no_verdict():
    refusal(budget("ok|verdict|1 < 2\np|premise|ok").run, "row 'p'", "yes/no")
    refusal(budget("m||members(3)\np|premise|m > 1").run, "row 'p'", "one answer")


@pytest.mark.parametrize(
    "rows",
    [
        "ok|verdict|share <= allowed",
        "room|%|allowed - share\nhalf|%|room / 2\nok||not half < 0 %",
        "ok|verdict|percent_of_time(random_uniform(1) < chance) * 2 <= 2 * allowed",
        "ok|verdict|abs(share - allowed) < 0.01 %",
        "low|premise|share <= allowed\nok|verdict|1 < 2",
        "top||level_exceeded(random_uniform(1), chance)\nok|verdict|top <= 1 - allowed",
    ],
)
def test_an_interval_across_the_limit_decides_nothing_however_the_verdict_is_written(rows):
    study = budget(COIN + rows)
    (reason,) = study.run().value("ok").undecided
    assert "samples" in reason
    assert not study.set(allowed=50).run().value("ok").undecided


@pytest.mark.slow
def test_a_wrong_verdict_is_rare():
    """At 10 % against 10.5 %, 1000 samples give FAIL about three times in ten."""
    study = budget(COIN + "ok|verdict|share <= allowed")
    verdicts = [study.set(seed=seed).run().value("ok") for seed in range(200)]
    assert sum(not each.value for each in verdicts) > 40
    assert sum(not each.value and not each.undecided for each in verdicts) <= 5


@given(st.floats(1, 30))
def test_a_verdict_is_undecided_just_where_the_interval_that_is_shown_holds_the_limit(allowed):
    rows = rows_of(budget(COIN + "ok|verdict|share <= allowed").set(allowed=allowed).run())
    low, high = rows["share"]["interval"]
    assert ("undecided" in rows["ok"]) == (low <= allowed < high)


def test_a_verdict_that_another_term_settles_needs_no_statistic():
    study = budget(COIN + "ok|verdict|chance < 50 % or share <= allowed")
    assert not study.run().value("ok").undecided


def test_a_sweep_judges_each_point():
    found = budget(COIN + "ok|verdict|share <= allowed").sweep({"allowed": [1, 10, 50]}, ["ok"])
    found.save("sweep.csv")
    assert Path("sweep.csv").read_text().split()[-3:] == ["A,1,FAIL", "A,10,UNDECIDED", "A,50,PASS"]


OVERHEAD = """duration|day||0.01
    times|clock|clock(duration, 1 s)
    up|deg|elevation_of(site(40 deg, 90 deg), orbit(700 km, 98 deg))
"""


@pytest.mark.parametrize(
    "verdict",
    [
        "percent_above(up, 10 deg) < 0.5 %",
        "percent_of_time(up > 10 deg and up < 80 deg) < 0.5 %",
        "not exists(level_exceeded(if(up > 10 deg, up, none), 0.5 %))",
        "highest(up) < 10 deg",
        "event_count(up > 10 deg) == 0",
    ],
)
def test_a_run_that_met_no_pass_is_no_pass(verdict):
    study = budget(f"{OVERHEAD}ok|verdict|{verdict}")
    short, long = (study.set(duration=days).run().value("ok") for days in (0.01, 20))
    assert short.value is True and short.undecided
    assert long.value is False and not long.undecided


@pytest.mark.parametrize(
    "verdict",
    [
        "percent_above(x, -150 dBW) < 20 %",
        "percent_of_time(exists(x)) < 20 %",
        "not exists(level_exceeded(x, 20 %))",
        "not exists(mask_margin(x, -150 dBW + 0 * dB(curve_percent())))",
        "total_duration(exists(x)) < 1 s",
        "not exists(highest(x, exists(x)))",
    ],
)
def test_a_track_that_drifts_too_slowly_to_rise_in_the_run_is_no_pass(verdict):
    """It is in view for 39 % of the long run."""
    rows = """times|clock|clock(5 day, 60 s)
        up|deg|elevation_of(site(30 deg, 0 deg), orbit(35000 km, 0 deg, 170 deg))
        x|dBW|if(up > 5 deg, -140 dBW, none)"""
    found = budget(f"{rows}\nok|verdict|{verdict}").run().value("ok")
    assert found.value is True and found.undecided


def test_a_step_too_coarse_for_the_events_does_not_count_them():
    rows = OVERHEAD.replace("1 s", "600 s") + "ok|verdict|event_count(up > 10 deg) < 60"
    (reason,) = budget(rows).set(duration=20).run().value("ok").undecided
    assert "Shorten the step" in reason


def test_a_statistic_can_take_a_longer_run_than_the_others():
    result = budget(COIN + "fine|%|longer(percent_of_time(random_uniform(1) < chance), 4)").run()
    assert result["fine"] == budget(COIN).set(samples=4000).run()["share"] != result["share"]
    refusal(budget(COIN + "x|%|longer(share, 4)").run, "must be a statistic")
