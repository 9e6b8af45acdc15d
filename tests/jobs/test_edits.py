"""Everyday edits, against figures worked out by hand."""

import math
from pathlib import Path

import pytest

import linkcalc
from linkcalc.engine.plan import Plan
from linkcalc.jobs.edits import edited
from linkcalc.jobs.edits.terms import offered, sums_of
from linkcalc.table.studies import load_study
from tests.support.budgets import CN0, DOWNLINK, TABLE, TWO, budget, refusal, written


@pytest.fixture
def link():
    return linkcalc.load(written(DOWNLINK))


def test_a_loss_lowers_the_link_and_a_gain_raises_it_until_they_are_removed(link):
    lossy = link.edit("add_loss", label="Radome loss", value="1.5 dB", into="cn0")
    both = lossy.edit("add_gain", label="Coding gain", value=4, into="Margin")
    assert lossy.run()["cn0"] == pytest.approx([96.7107, 89.6107], abs=1e-4)
    assert both.run()["margin"] == pytest.approx([10.7107, 3.6107], abs=1e-4)
    removed = both.edit("remove_row", row="Radome loss").edit("remove_row", row="coding_gain")
    assert removed._inner == link._inner


@pytest.mark.parametrize(
    ("study", "name", "sign", "twins"),
    [
        ("leo-downlink", "path_loss", 1, ()),
        ("leo-downlink", "eirp", -1, ()),
        ("sfcg38-1-rstt", "interference", -1, ()),
        ("sfcg38-1-rstt", "propagation", -1, ()),  # it is given as a gain
        ("separation-distance", "long_needed", -1, ("short_needed",)),  # though named a loss
        ("sfcg29-1", "interference", -1, ("ceiling",)),
        ("unwanted-emissions", "interference", -1, ("spurious_interference",)),
        ("pfd-compliance", "pfd", -1, ("second_pfd",)),
    ],
)
def test_a_loss_enters_with_its_physical_sign_and_wherever_its_sum_is_repeated(
    study, name, sign, twins
):
    found = next(each for each in sums_of(Plan(load_study(study))) if each.name == name)
    assert (found.loss_sign, found.twins) == (sign, twins)


def test_a_gain_also_raises_the_bound_by_which_a_simulation_may_pass():
    study = linkcalc.load("sfcg29-1")
    raised = study.edit("add_gain", label="Boost", value=7, into="interference")
    before, after = (each.evaluate({}, rows=["ceiling"])["ceiling"] for each in (study, raised))
    assert after - before == pytest.approx(7)


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("add_loss", {"label": "L", "value": -1, "into": "cn0"}, "a loss is a positive number"),
        ("add_loss", {"label": "L", "value": "2 km", "into": "cn0"}, "km"),
        ("add_loss", {"label": " ", "value": 1, "into": "cn0"}, "needs a label"),
        ("add_loss", {"label": "L", "value": 1, "into": "d"}, "is not a result in dB"),
        ("add_loss", {"label": "L"}, "takes: label, value, into"),
        ("add_los", {}, "add_loss"),
        ("remove_row", {"row": "d"}, "needs this row"),
        ("add_row", {"label": "X", "formula": "eirp + d"}, "length"),
        ("add_case", {"name": "rain"}, "already"),
        ("add_case", {"name": "Checked"}, "heads a column"),
        ("set_points", {"row": "d", "points": "1; 2"}, "not a table"),
        ("set_text", {"part": "title", "text": ""}, "needs a title"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(link, kind, fields, words):
    refusal(lambda: link.edit(kind, **fields), words)


def test_cases_keep_their_values_when_the_first_is_removed(link):
    more = link.edit("add_case", name="Storm", copy_of="Rain").edit("add_case", name="Dry")
    assert more.run()["cn0"] == pytest.approx([98.2107, 91.1107, 91.1107, 98.2107], abs=1e-4)
    fewer = more.edit("remove_case", case="Clear").edit("rename_case", case="Rain", name="Wet")
    assert fewer.cases == ("Wet", "Storm", "Dry")
    assert fewer.run()["cn0"] == pytest.approx([91.1107, 91.1107, 98.2107], abs=1e-4)
    assert fewer._inner.by_name["eirp"].values == (50.8, None, None)


def test_a_renamed_case_is_still_compared_with_its_source():
    study = linkcalc.load("sfcg38-1-rstt").edit("rename_case", case="Table 3", name="Ours")._inner
    assert all("Ours" in each.figures for each in study.printed if "Table 4" in each.figures)
    assert study.printed_inputs["tx_power"]["Ours"] == "0.01 W"


def test_a_new_row_takes_the_unit_of_its_formula_or_of_its_value(link):
    link = link.edit("add_row", label="Data rate", formula="2 Mbit/s")
    link = link.edit("add_row", label="Eb/N₀", formula="=cn0 - dB(data_rate)")
    assert (link.units["data_rate"], link.units["eb_n0"]) == ("Mbit/s", "dB")
    assert link.run()["eb_n0"][0] == pytest.approx(98.2107 - 10 * math.log10(2e6), abs=1e-4)
    assert link.run()["cn0"] == CN0


@pytest.mark.parametrize(
    "points",
    [
        "0; 1.5\n10; 2.5",
        "Angle\tGain\r\n0\t1,5\r\n10\t2,5\r\n",
        "0,1.5\n\n10,2.5",
        "0 1,5\n10 2,5",
        "0 deg; 1.5 dB\n10°; 2.5",
    ],
)
def test_points_are_read_however_they_were_pasted(points):
    table = budget(TABLE + "y|dB|interpolate(t, 5 deg)")
    assert table.edit("set_points", row="t", points=points).run()["y"] == [2]


@pytest.mark.parametrize("points", ["0,1,5\n10,2,5", "0; 1\n10", "10; 1\n0; 2", ""])
def test_points_that_could_be_misread_are_refused(points):
    refusal(
        lambda: budget(TABLE + "y|dB|interpolate(t, 5 deg)").edit(
            "set_points", row="t", points=points
        )
    )


def test_a_kept_solve_and_sweep_reach_the_annex(link):
    kept = link.edit("keep_solve", row="d", target="margin", value="0")
    kept = kept.edit("keep_sweep", row="f", values="20 to 30 step 5", target="margin")
    reach = kept.run()["Slant range at which the margin is 0 dB"]
    assert reach == pytest.approx([40000 * 10 ** (m / 20) for m in (8.2107, 1.1107)], rel=1e-4)
    kept.run().save("a.md")
    text = Path("a.md").read_text("utf-8")
    assert "Slant range at which the margin is 0 dB" in text and "Margin, by frequency" in text


def test_a_default_that_is_typed_in_the_first_case_says_that_the_others_keep_theirs():
    notes = budget("g|dBi|assume(3 dBi)|5\nx|dBi|g", TWO).run().notes
    assert any("keeps its default in B. A default does not follow" in each for each in notes)
    assert "does not follow" not in str(budget("g|dBi|assume(3 dBi)|5|4\nx|dBi|g", TWO).run().notes)


def test_a_row_that_only_puts_a_figure_into_db_is_not_offered_as_a_sum():
    budget = load_study("sfcg38-1-rstt")
    labels = {budget.row(each.name).title for each in offered(sums_of(Plan(budget)))}
    assert budget.row("interference").title in labels
    assert not labels & {"Boltzmann's constant", "Reference temperature", "Receiver bandwidth"}


@pytest.mark.parametrize(
    "first", ["–10\t–1.5", '"-10","-1.5"', "\u200b-10\t\u200b-1.5", "-10;-1.5;", "x;y\n-10;-1.5"]
)
def test_the_first_pasted_point_is_never_taken_for_headings(first):
    points = {"row": "gain_table", "points": f"{first}\n0\t1\n;\n90\t2"}
    found = edited(load_study("leo-downlink"), "set_points", points).row("gain_table").points
    assert found == ((-10, -1.5), (0, 1), (90, 2))
