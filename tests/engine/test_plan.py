import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from tests.support.budgets import CN0, DOWNLINK, TABLE, TWO, budget, refusal, written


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


def test_a_chain_of_two_thousand_rows():
    rows = [f"r{at}|dB|r{at - 1} + 1 dB" for at in range(2000, 0, -1)]
    assert budget("\n".join([*rows, "r0|dB||5"])).run()["r2000"] == [2005]


def test_too_many_cases_are_refused():
    header = "Name|Unit|Formula|" + "|".join(f"c{at}" for at in range(1001))
    refusal(budget("a|W||1", header).run, "too large", "1000 cases")
