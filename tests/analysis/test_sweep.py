import json
import math
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pint
import pytest

import linkcalc
from tests.support.budgets import DOWNLINK, budget, refusal, written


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


def test_a_plot_of_a_margin_shows_the_margin_that_the_verdict_requires(cli):
    arguments = ["sweep", "leo-downlink", "--rows", "margin", "--set", "wanted_reserve=4.5"]
    cli(*arguments, "--vary", "elevation=5 to 90", "-o", "fixed.svg")
    cli(*arguments, "--vary", "wanted_reserve=1 to 6", "-o", "varied.svg")
    assert "Required: 4.5 dB" in Path("fixed.svg").read_text("utf-8")
    assert "Required" not in Path("varied.svg").read_text("utf-8")


def test_a_step_in_kelvin_suits_a_range_in_celsius():
    swept = budget("t|K||290\nx|K|2 * t").sweep({"t": "0 °C to 40 °C step 20 K"})
    assert swept["t"] == pytest.approx([273.15, 293.15, 313.15])


def test_a_log_range_of_a_count_takes_whole_numbers():
    counted = budget("n|||1|>= 1, whole\nx|dB|dB(n)", "Name|Unit|Formula|A|Range")
    swept = counted.sweep({"n": "1 to 100 points 9 log"})
    assert swept["n"].tolist() == [1, 2, 3, 6, 10, 18, 32, 56, 100]
    assert swept._inner.is_log("n")
    assert not counted.sweep({"n": "1 to 100"})._inner.is_log("n")


def test_a_sweep_names_what_its_cases_keep_frozen():
    two = budget("e|deg||5|90\ng|dBi||5|0\nx|dB|g + dB(sin(e))", "Name|Unit|Formula|Low|High")
    assert "Each keeps its own g," in two.sweep({"e": [10, 20]}).notes[0]
