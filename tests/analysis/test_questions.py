import json
import math
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pint
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.plan import Plan
from linkcalc.table.studies import load_study
from linkcalc.units.limits import parse_limits
from tests.support.budgets import DOWNLINK, budget, refusal, written

STATIC = [name for name in linkcalc.studies() if "duration" not in load_study(name).by_name]


def test_how_many_until_the_margin_is_zero(cli):
    out = cli(
        "solve", "sfcg38-1-rstt", "--for", "count", "--target", "margin=0", "--format", "json"
    )
    cases = json.loads(out.stdout)["budgets"][0]["cases"]
    printed = zip([10, 100] * 3, [-9.50, -43.50, 58.11, 34.11, 24.31, 14.31], strict=True)
    assert [each["rows"]["count"]["value"] for each in cases] == pytest.approx(
        [n * 10 ** (m / 10) for n, m in printed], rel=0.002
    )
    assert max(abs(each["rows"]["margin"]["value"]) for each in cases) < 1e-9


@given(st.sampled_from(STATIC), st.randoms(use_true_random=False))
def test_a_solution_put_back_meets_its_target(name, chance):
    study = linkcalc.load(name)
    plan, case = Plan(study._inner), chance.choice(study.cases)
    numbers = [n for n, step in plan.steps.items() if step.kind == "number"]
    unknown = chance.choice(
        [
            n
            for n in numbers
            if plan.steps[n].row.is_input and not parse_limits(plan.steps[n].row.limits).whole
        ]
    )
    targets = [n for n in numbers if n in plan.descendants([unknown]) - {unknown}]
    assume(targets)
    target, before = chance.choice(targets), study.run(case)
    try:  # a goal that is known to be reachable
        goal = study.set(**{unknown: before[unknown][0] * 0.97 + 1e-3}).run(case)[target][0]
    except linkcalc.LinkcalcError:
        goal = None
    assume(goal is not None)
    try:
        solved = study.solve(unknown, target, goal, cases=case)
    except linkcalc.LinkcalcError as error:
        assert "more than one solution" in str(error)
    else:
        again = study.set(**{unknown: solved[unknown][0]}).run(case)
        assert again[target] == [pytest.approx(goal, rel=1e-7, abs=1e-9)]


@pytest.mark.parametrize(
    ("formula", "goal", "outcome"),
    [
        ("x^3", 1e30, 1e10), ("x^3", -1e-24, -1e-8), ("sqrt(x - 5)", 1e-3, 5.000001),
        ("(x - 7.3)^2", 0, 7.3), ("x^2", 4, "more than one solution: -2, 2"),
        ("(x - 7.3)^2", 1e-8, "more than one"), ("max(x, 3)", 3, "many"),
        ("floor(x)", 2.5, "jumps across"), ("1/(x - 3.3)", 0, "jumps across"),
        ("atan(x) / 1 deg", 100, "stays between"), ("exp(-abs(x))", 0, "no solution"),
    ],
)  # fmt: skip
def test_awkward_functions(formula, goal, outcome):
    def solve():
        return budget(f"x|||6\ny||{formula}").solve("x", "y", goal)

    if isinstance(outcome, str):
        refusal(solve, outcome)
    else:
        assert solve()["x"] == [pytest.approx(outcome, rel=1e-6)]


def test_solve_respects_ranges_and_never_returns_a_bound(cli):
    study = linkcalc.load("sfcg38-1-rstt")
    refusal(lambda: study.solve("elevation", "margin", 200), "no solution", "from 0 to 90")
    refusal(lambda: study.solve("noise_figure", "eirp", 0), "does not depend")
    assert budget("x|||6\ny||x^2").solve("x", "y", 4, between=(-9, 0))["x"] == [pytest.approx(-2)]
    out = cli(
        "solve", "sfcg38-1-rstt", "--for", "elevation", "--target", "margin=20", "--format", "json"
    )
    values = [
        each["rows"]["elevation"]["value"] for each in json.loads(out.stdout)["budgets"][0]["cases"]
    ]
    assert [each is None for each in values] == [True, True, True, True, False, True]
    assert "Table 3: no solution" in out.stderr


def test_solve_through_a_simulation():
    study = linkcalc.load("sfcg29-1").set(duration=20)
    wanted = study.run()["level"][0] - 4
    assert study.solve("extra_loss", "level", wanted)["extra_loss"] == [pytest.approx(4, abs=0.01)]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("1, 2,5", [1, 2, 5]),
        ("0,5; 1,5", [0.5, 1.5]),
        ("1 to 2 step 0.5", [1, 1.5, 2]),
        ("3 to 1 step 1", [3, 2, 1]),
        ("1 to 100 points 3 log", [1, 10, 100]),
        ("500 MHz to 1.5 GHz step 500 MHz", [0.5, 1, 1.5]),
        ("100 to 300 MHz points 3", [0.1, 0.2, 0.3]),
        ("100, 200 MHz", [0.1, 0.2]),
        (["100 MHz", 2], [0.1, 2]),
        (pint.Quantity([100, 200], "MHz"), [0.1, 0.2]),
    ],
)
def test_ways_to_give_a_sweep(given, values):
    swept = linkcalc.load(written(DOWNLINK)).sweep({"f": given}, ["cn0"])
    assert swept["f"] == pytest.approx(values)
    assert swept["cn0"][0] == pytest.approx(
        98.2107 - 20 * np.log10(np.array(values) / 26), abs=1e-4
    )


@pytest.mark.parametrize(
    "given", ["1 to 5 km", "0 to 5 log", "1 to 5 step 0", "a, b", "1 to 2 points 0", "0,5, 1,5"]
)
def test_bad_sweeps(given):
    refusal(lambda: linkcalc.load(written(DOWNLINK)).sweep({"f": given}), "row 'f'")


def test_a_sweep_says_why_points_are_missing_and_can_vary_text():
    swept = budget("x|||1\ny|dB|dB(x)").sweep({"x": [-1, 10]})
    assert swept["y"][0] == pytest.approx([math.nan, 10], nan_ok=True)
    assert "logarithm" in swept.notes[0]
    terms = linkcalc.load("sa1160-direct").sweep({"term": "long, short"}, ["criterion"], cases="1")
    assert terms["criterion"][0] == pytest.approx([-153.91, -148.72], abs=0.01)


def test_a_thousand_by_a_thousand_is_done_in_blocks():
    study = linkcalc.load("sfcg38-1-rstt")
    tracemalloc.start()
    swept = study.sweep(
        {"count": "1 to 1000 points 1000", "altitude": "300 to 1299 points 1000"}, cases="1"
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert swept["margin"][0, 9, 405] == pytest.approx(-9.50, abs=0.005)
    assert peak < 40e6


def test_sweep_outputs(cli):
    arguments = ["sweep", written(DOWNLINK), "--vary", "fade=0,1,2", "--vary", "gt=31.6,30.6"]
    assert (
        cli(*arguments, "--format", "csv").stdout.splitlines()[4].startswith("Clear,1,30.6,6.2107")
    )
    assert json.loads(cli(*arguments, "--format", "json").stdout)["points"][3][3] == pytest.approx(
        6.2107, abs=1e-4
    )
    assert len(cli(*arguments[:4], "--vary", "gt=1,2,3", "--paired").stdout.splitlines()) == 2 + 6
    cli(*arguments, "-o", "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    assert book["Sweep"]["C6"].value == pytest.approx(6.2107, abs=1e-4)
    assert len(book["Charts"]._charts[0].series) == 4
    cli(*arguments, "-o", "lines.svg")
    cli(
        *arguments[:2],
        "--vary",
        "fade=0 to 20",
        "--vary",
        "d=100 to 100000 log",
        "-o",
        "contour.svg",
    )
    assert "Zero margin" in Path("lines.svg").read_text("utf-8")
    assert "negative where shaded" in Path("contour.svg").read_text("utf-8")


def test_explain_fills_in_numbers_and_ranks_inputs(cli):
    text = " ".join(cli("explain", "sfcg38-1-rstt", "margin", "--case", "Table 5").stdout.split())
    assert "slant_range(705 km, 45 deg, 6378 km)" in text
    assert "tx_power = 0.01 W [Transmit power; input; Table 2]" in text
    assert "most: noise_figure +1 dB +1.22 dB" in text
    assert "count +10 % -0.414 dB" in text


HEADER = "Name|Unit|Formula|A|Favourable|Adverse|Distribution"


def control(rows):
    return budget(rows, HEADER).run().to_dict()["budgets"][0]["cases"][0]["tolerances"]["margin"]


@pytest.mark.parametrize(
    ("law", "good", "bad", "mean", "variance"),
    [
        ("triangular", 0.5, -0.5, 0, 0.0417),
        ("triangular", 0.06, -0.36, -0.1, 0.0086),
        ("Triangular", -0.46, 0.41, -0.017, 0.0316),
        ("uniform", 0.3, -0.7, -0.2, 0.0833),
        ("gaussian", -0.97, 0.8, -0.085, 0.0870),
    ],
)
def test_each_distribution(law, good, bad, mean, variance):
    got = control(f"x|dB||0|{good}|{bad}|{law}\nmargin|dB|x")
    assert (got["mean"], got["sigma"] ** 2) == pytest.approx((mean, variance), abs=5e-4)


@pytest.mark.parametrize("loss", ["loss|dB||3|0|2|uniform", "loss|dB|dB(10^0.3)||0|2 dB|uniform"])
def test_the_combined_check_with_a_subtracted_loss(loss):
    got = control(f"gain|dB||8|1.5|-1.5|triangular\n{loss}\nmargin|dB|gain - loss")
    keys = [
        "nominal",
        "favourable",
        "adverse",
        "mean",
        "sigma",
        "mean_minus_3_sigma",
        "worst_case_rss",
    ]
    assert [got[key] for key in keys] == pytest.approx(
        [5, 6.5, 1.5, 4, 0.8416, 1.475, 2.5], abs=5e-4
    )
    assert got["probability_negative"] == 0


@pytest.mark.parametrize(
    ("law", "percent"), [("uniform", 25), ("triangular", 12.5), ("gaussian", 6.68)]
)
def test_the_probability_of_a_negative_margin(law, percent):
    assert control(f"x|dB||1|2|-2|{law}\nmargin|dB|x")["probability_negative"] == pytest.approx(
        percent, abs=0.25
    )


def test_doubtful_tolerances_are_refused():
    refusal(lambda: control("x|dB||1|2|2|uniform\nmargin|dB|x"), "row 'x'", "same sign")
    refusal(lambda: control("x|dB||1|2|-2|gausian\nmargin|dB|x"), "Did you mean 'gaussian'")


def test_check_fails_only_on_an_unexplained_difference(cli):
    study = load_study("sfcg38-1-rstt")
    rows = [
        replace(r, formula="tx_power_db + tx_gain + 0.1 dB") if r.name == "eirp" else r
        for r in study.rows
    ]
    linkcalc.Budget(replace(study, rows=tuple(rows))).save("bent.toml")
    assert "UNEXPLAINED" in cli("check", "bent.toml", status=1).stdout
    assert "-133.4" in cli("check", "sa1160-relay").stdout


@pytest.mark.parametrize("suffix", ["xlsx", "toml", "csv"])
def test_check_says_when_inputs_are_no_longer_the_printed_ones(cli, suffix):
    cli("new", "sfcg38-1-fod", "-o", f"same.{suffix}")
    cli("new", "sfcg38-1-fod", "--set", "tx_power=1 W", "-o", f"other.{suffix}")
    assert "90 printed figures" in cli("check", f"same.{suffix}").stdout
    assert "no longer" not in cli("check", f"same.{suffix}").stdout
    assert "no longer the printed ones: tx_power" in cli("check", f"other.{suffix}").stdout
