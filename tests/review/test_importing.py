import formualizer
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linkcalc
from tests.support.budgets import refusal, written
from tests.support.office import convert
from tests.support.their_books import DOWNLINK, their_book

MENUS = {
    "D1": 0, "E1": 3, "D2": 8, "E2": 0.9, "D3": 30, "E3": 0.2, "F1": 2,
    "B13": "=VLOOKUP(B4,D1:E3,2)", "B14": "=INDEX(E1:E3,F1)*B1/20",
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize(
    "cells", [{}, MENUS, {"B11": "=B8-B9+B10", "B21": "=B20+290*(B19-1)", "B6": "=2000+99*COS(B4)"}]
)
def test_it_gives_the_authors_numbers_before_and_after_inputs_change(cli, cells):
    cli("import", their_book(**cells), "-o", "ours.xlsx")
    ours = linkcalc.load("ours.xlsx")
    changed = their_book(name="changed.xlsx", **cells | {"B1": 2.2, "B4": 45, "B7": 0.5, "B19": 3})
    theirs = [
        openpyxl.load_workbook(each, data_only=True)["Link"]["B26"].value
        for each in convert(["theirs.xlsx", changed], "xlsx")
    ]
    moved = ours.set(frequency=2.2, elevation=45, transmit_power=0.5, noise_figure=3)
    assert ours.run()["margin"] + moved.run()["margin"] == pytest.approx(theirs, abs=1e-9)


def test_rows_have_names_units_and_origins_and_lose_their_conversions():
    rows = linkcalc.import_workbook(their_book())._inner.by_name
    assert (rows["eirp"].unit, rows["eirp"].source, rows["eirp"].label) == (
        "dBW",
        "Link!B11",
        "EIRP",
    )
    assert rows["eirp"].formula == "transmit_power_dbm - transmit_line_loss + transmit_antenna_gain"
    assert rows["ebn0"].formula == "cn0 - dB(data_rate)"
    assert "cos(elevation)" in rows["slant_range"].formula


def test_a_mistake_is_kept_and_flagged(cli):
    said = cli("import", their_book(B26="=B24+B25"), "-o", "ours.toml").stderr
    ours = linkcalc.load("ours.toml")
    assert "Likely mistake, kept" in said
    assert "Likely mistake, kept" in ours._inner.by_name["margin"].note
    assert ours._inner.by_name["margin"].formula == "ebn0 + required_ebn0"


@pytest.mark.slow
def test_what_cannot_be_translated_is_frozen_and_said_to_be():
    path = their_book(B13="=BESSELJ(B4,0)+1")
    ours = linkcalc.import_workbook(convert([path], "xlsx")[0])
    assert ours._inner.by_name["atmospheric_loss"].is_input
    assert "Frozen at its stored value" in " ".join(ours.run().notes)


def test_a_frozen_menu_refuses_to_outlive_the_input_that_it_looked_at():
    ours = linkcalc.import_workbook(
        their_book(**MENUS | {"D2": 10, "B13": "=VLOOKUP(B4,D1:E3,2,FALSE)"})
    )
    assert ours.run()["atmospheric_loss"] == [0.9]
    refusal(ours.set(elevation=30).run, "import again")


def test_cases_side_by_side_become_cases():
    lines = [
        ("", "Clear", "Rain", "Unit"), ("EIRP", 50, 50, "dBW"), ("Path loss", 200, 206, "dB"),
        ("Sensitivity", -160, "", "dBW"), ("Margin", "=B2-B3-$B4", "=C2-C3-$B4", "dB"),
    ]  # fmt: skip
    for result in (None, "Link!B5"):
        ours = linkcalc.import_workbook(their_book(lines), result)
        assert (ours.cases, ours.run()["margin"]) == (("Clear", "Rain"), [10, 4])
        assert ours.set(sensitivity=-150).run()["margin"] == [0, -6]


def test_a_loss_that_the_author_adds_keeps_its_sign_and_draws_no_warning():
    cells = {"B13": -2, "B18": "=B11-B12+B13-B14+B17", "B14": "=0.01/SIN(RADIANS(B4*B1)+B4/57.3)"}
    ours = linkcalc.import_workbook(their_book(**cells))
    assert [each for each in ours.run().notes if "Warning" in each] == []
    refusal(lambda: ours.set(atmospheric_loss=2).run(), "at most 0")
    # Subtracted, it is a slip, and the user must be able to mend it.
    slipped = linkcalc.import_workbook(their_book(B13=-2))
    assert slipped.set(atmospheric_loss=2).run()["margin"] < slipped.run()["margin"]


def test_rows_with_one_label_are_told_apart_by_their_section():
    lines = [("Ann Author, ann@example.org",), ("Sensitivity", -100, "dBm")]
    for at, link in enumerate(("Uplink", "Downlink")):
        lines += [(link,), ("Rx power", -90, "dBm"), ("Margin", f"=B{4 + 3 * at}-B2", "dB")]
    rows = linkcalc.import_workbook(their_book(lines))._inner.rows
    assert [(row.name, row.label) for row in rows] == [
        ("sensitivity", "Sensitivity"),
        ("", "Uplink"),
        ("uplink_rx_power", "Rx power, Uplink"),
        ("uplink_margin", "Margin, Uplink"),
        ("", "Downlink"),
        ("downlink_rx_power", "Rx power, Downlink"),
        ("downlink_margin", "Margin, Downlink"),
    ]


def test_what_rests_on_the_results_is_said_to_be_left_out():
    lines = [*DOWNLINK, ("Spare range", "=B6*10^(B26/20)", "km")]
    notes = linkcalc.import_workbook(their_book(lines)).run().notes
    assert "Not imported: Link!B27 (Spare range)" in " ".join(notes)


def test_one_of_our_own_workbooks_is_not_imported(cli):
    cli("new", "blank", "-o", "ours.xlsx")
    assert "a linkcalc budget already" in cli("import", "ours.xlsx", status=2).stderr


def test_refusals(cli):
    path = their_book()
    for result, words in (("Lnik!B26", "Link"), ("B1", "no formula"), ("margin", "Sheet1!B24")):
        assert words in cli("import", path, "--result", result, status=2).stderr
    assert "nothing to import" in cli("import", written("EIRP,3,dBW"), status=2).stderr
    assert "--result" in cli("import", their_book(DOWNLINK[:2]), status=2).stderr
    cli("import", path, "--result", "B2")
    assert "--force" in cli("import", path, "--result", "B2", status=2).stderr


SHAPES = [
    "({}+{})", "({}-{})", "({}*{})", "({}/(1+ABS({})))", "MAX({},{})", "IF({}>B9,{},2)",
    "SUM({},B13:B14,{})",
    "(10*LOG10(1+ABS({}))-{})", "(10^(SIN({})/10)+{})", "(-{}^2/1000+{}%)",
    "ATAN2(1+ABS({}),{})", "ROUND({}+{},2)", "(CEILING({}+0.01,0.7)-FLOOR({}+0.01,3))",
]  # fmt: skip
FORMULAS = st.recursive(
    st.sampled_from(["B1", "B4", "B7", "B8", "B9", "B20", "30", "1000"]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=5,
)


@pytest.mark.slow
@settings(max_examples=40)
@given(FORMULAS, st.sampled_from(["dB", "dBW", "K", "deg", "%", ""]))
def test_any_formula_is_followed_whatever_its_label_claims(formula, unit):
    def book(power):
        return their_book(B26=f"={formula}+B7", C26=unit, B7=power)

    ours = linkcalc.import_workbook(book(5), "B26").set(transmit_power=7)
    theirs = formualizer.Workbook()
    theirs.add_sheet("Link")
    for (cell,) in openpyxl.load_workbook(book(7))["Link"]["B1:B26"]:
        enter = theirs.set_formula if cell.data_type == "f" else theirs.set_value
        enter("Link", cell.row, 2, cell.value)
    assert ours.run()["margin"] == [pytest.approx(theirs.evaluate_cell("Link", 26, 2), rel=1e-9)]
