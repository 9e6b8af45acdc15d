import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from tests.support.budgets import CN0, DOWNLINK, budget, refusal, written

TWO = "Name|Unit|Formula|A|B"
TABLE = "t|dB|table(deg)\n||0|40\n||2|20\n||4|30\n||10|0\n"


@given(st.permutations(DOWNLINK.splitlines()[1:]))
def test_rows_come_in_any_order(lines):
    text = "\n".join([DOWNLINK.splitlines()[0], *lines])
    assert linkcalc.load(written(text)).run()["cn0"] == CN0


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("d|km||5\nx|MHz|d", ["row 'x'", "case 'A'", "cell C3", "length", "frequency"]),
        ("power|W||5\nx|W|powr", ["row 'x'", "case 'A'", "Did you mean 'power'"]),
        ("d|MHzz||5", ["row 'd'", "case 'A'", "cell B2", "Did you mean 'MHz'"]),
        ("a||b\nb||c\nc||a", ["case 'A'", "a -> b -> c -> a"]),
        ("a|||1\na|||2", ["row 'a'", "duplicate", "cell A3"]),
        ("a|W|||2", ["row 'a'", "case 'A'", "cell D2", "blank"]),
        ("a|W||1|lots", ["row 'a'", "case 'B'", "cell E2", "not a number"]),
        ("a|W||1|-2\nx|dBW|dB(a)", ["row 'x'", "case 'B'", "logarithm of -2"]),
        ("n|||10\ng|dB||3\nx|dB|g + n", ["row 'x'", "dB(count)"]),
        ("n|||10\nx|dB|n", ["row 'x'", "dB(x)"]),
        ("n|||7\nx|dB|20*log10(n) + n", ["row 'x'", "dB(x)"]),
        ("g|dB||3\nx||g", ["row 'x'", "linear(x)"]),
        ("e|deg||10|-5\nx|km|slant_range(700 km, e)", ["case 'B'", "elevation = -5 deg"]),
        ("a|||1|0\nx||if(1/a > 0, 1, 2)", ["row 'x'", "case 'B'", "divide"]),
        ("a|||1|-1\nx||max(sqrt(a), 5)", ["case 'B'", "square root"]),
        ("tx power|W||1", ["cannot be a name", "cell A2"]),
        ("|W||1", ["no name"]),
        ("a|°C||20\nx|°C|a - a", ["°C"]),
        (TABLE + "a|deg||1|11\nx|dB|interpolate(t, a)", ["case 'B'", "outside the table"]),
        ("t|dB|table(deg)\n||2|1\n||1|1", ["rising order"]),
    ],
)
def test_a_fault_names_its_row_and_case(rows, words):
    refusal(lambda: budget(rows, TWO).run(), "budget.csv", *words)


def test_a_branch_not_taken_cannot_fail():
    rows = "a|||100|-1\nx|dB|if(a > 0, dB(a), -99 dB)"
    assert budget(rows, TWO).run()["x"] == [20, -99]


def test_a_fault_is_blamed_on_the_row_that_uses_it():
    rows = "a|||-1\nsafe|dB|if(a > 0, dB(a), 0 dB)\nunsafe|dB|dB(a) + safe"
    refusal(budget(rows).run, "row 'unsafe'")


def test_an_override_replaces_its_case_only_and_is_marked():
    result = budget("a|W||10|-1\nx|dBW|dB(a)||7\ny|dBW|x + 1 dB", TWO).run()
    assert result["y"] == [11, 8]
    cases = result.to_dict()["budgets"][0]["cases"]
    assert [each["rows"]["x"]["status"] for each in cases] == ["computed", "override"]
    assert "x (B)" in result.notes[0]
    assert "*7.00" in str(result)


def test_a_default_is_marked_until_it_is_given():
    rows = budget("g|dBi|assume(58 dBi)||60", TWO).run().to_dict()["budgets"][0]["cases"]
    assert [each["rows"]["g"]["status"] for each in rows] == ["assumed", "input"]


def test_a_missing_value_spreads_and_is_skipped_in_a_power_sum():
    rows = """a|dBW||-100|-200
        x|dBW|if(a > -150 dBW, a, none)
        y|dBW|x + 3 dB
        ok|verdict|y < 0 dBW
        total|dBW|power_sum(x, -100 dBW)
        z|dBW|if(exists(y), y, -300 dBW)"""
    result = budget(rows, TWO).run()
    assert result["y"] == [-97, None]
    assert result["ok"] == [True, None]
    assert result["total"] == pytest.approx([-96.9897, -100], abs=1e-4)
    assert result["z"] == [-97, -300]


def test_likely_slips_get_a_note():
    notes = budget("a|dB||1\nclutter|dB||3\nrain_loss|dB||-6\nx|dB|a - rain_loss").run().notes
    assert "Not used by any formula, and so in no result: clutter." in notes
    assert any("rain_loss is negative" in each for each in notes)


def test_text_options_are_checked():
    header = "Name|Unit|Formula|A|B|Range"
    rows = 'mode|text||up|DOWN|up ¦ down\nx||choose(mode, "up", 1, "down", 2)'
    assert budget(rows, header).run()["x"] == [1, 2]
    refusal(lambda: budget(rows.replace("DOWN", "dwn"), header), "Did you mean 'down'")
    refusal(budget(rows.replace('"down"', '"dwn"'), header).run, "row 'x'", "not one of")
    refusal(budget(rows.replace(', "down", 2', ""), header).run, "case 'B'", "no option")


def test_lookup_tables():
    rows = TABLE + "a|rad||0.0174532925199433|0.1\nx|dB|interpolate(t, a)\ny|dB|lookup(t, a)\n"
    result = budget(rows + "level|dB||25|50\nq|deg|angle_table(t, level)", TWO).run()
    assert result["x"] == pytest.approx([30, 30 - 5 * (math.degrees(0.1) - 4)])
    assert result["y"] == [40, 30]
    assert result["q"] == [5, None]


def test_a_chain_of_two_thousand_rows():
    rows = [f"r{at}|dB|r{at - 1} + 1 dB" for at in range(2000, 0, -1)]
    assert budget("\n".join([*rows, "r0|dB||5"])).run()["r2000"] == [2005]


def test_too_many_cases_are_refused():
    header = "Name|Unit|Formula|" + "|".join(f"c{at}" for at in range(1001))
    refusal(budget("a|W||1", header).run, "too large", "1000 cases")


def test_arrays_longer_than_a_block_equal_numpy_by_hand():
    distance = np.linspace(500, 40_000, 70_000)
    got = linkcalc.load(written(DOWNLINK)).evaluate({"d": distance}, "Rain")
    loss = 20 * np.log10(4 * np.pi * distance * 1e3 * 26e9 / 299_792_458)
    expected = 50.8 - loss - 7.1 + 31.6 - 10 * np.log10(1.380649e-23)
    assert np.abs(got["cn0"] - expected).max() < 1e-10
    assert got["eirp"].shape == distance.shape
