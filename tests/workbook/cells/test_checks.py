"""No ordinary edit makes a workbook lie: each is made in a live LibreOffice."""

from pathlib import Path

import openpyxl
import pytest

import linkcalc
from linkcalc.table.layout import FRESH, STALE
from tests.support.budgets import ROOT, written
from tests.support.edit_sequences import run_sequence
from tests.support.office import Grid, first_page, recalculated_by_gnumeric
from tests.support.packages import parts
from tests.support.shown import Shown

RSTT = "sfcg38-1-rstt"


@pytest.fixture
def opened(cli, office):
    def start(study=RSTT, *settings):
        cli("new", study, "-o", "a.xlsx", *settings)
        office.open("a.xlsx")
        seen = Shown(office, Path(study).stem)
        assert not seen.warns
        return seen

    return start


def saved(office):
    office("save", str(Path("edited.xlsx").resolve()))
    return "edited.xlsx"


def mended(office, sheet):
    """Python's result for the edited file, and the sheet once that has been recomputed."""
    result = linkcalc.load(saved(office)).run()
    linkcalc.recompute("edited.xlsx")
    office.open("edited.xlsx")
    seen = Shown(office, sheet)
    assert not seen.warns
    seen.assert_shows(result)
    return result, seen


def sort_the_interferer(office, seen):
    office("sort", 0, True, RSTT, seen.lines["tx_power"], 1, seen.lines["count_db"], seen.status)
    return -9.50


def cut_aside_and_retype(office, seen):
    office("move", seen.lines["atmospheric_loss"], seen.status + 2, *seen.area("atmospheric_loss"))
    office("write", [[12]], *seen.area("atmospheric_loss"))
    return 2.50


@pytest.mark.slow
@pytest.mark.parametrize("edit", [sort_the_interferer, cut_aside_and_retype])
def test_a_rewired_formula_is_flagged_and_never_taken_for_the_users(office, opened, edit):
    margin = edit(office, opened())
    seen = Shown(office, RSTT)
    assert (seen.warns, seen.status_of("margin"), seen.status_of("noise")[:2]) == (
        True,
        "in doubt",
        "in" * (margin > 0),
    )
    result, seen = mended(office, RSTT)
    assert (seen["margin"], seen["protected"]) == (
        pytest.approx(margin, abs=0.005),
        ["FAIL", "PASS"][margin > 0],
    )
    assert not any("verride" in each for each in result.notes)


@pytest.mark.parametrize("edit", [sort_the_interferer, cut_aside_and_retype])
def test_the_same_edits_to_a_workbook_of_the_first_release(office, edit):
    Path("old.xlsx").write_bytes((ROOT / "tests/frozen/format-1" / f"{RSTT}.xlsx").read_bytes())
    office.open("old.xlsx")
    margin = edit(office, Shown(office, RSTT))
    result, seen = mended(office, RSTT)
    assert seen["margin"] == pytest.approx(margin, abs=0.005)
    assert not any("verride" in each for each in result.notes)


def test_an_edited_excel_formula_is_marked_as_overridden_and_stays_live(office, opened):
    seen = opened()
    office("write", [[seen.formula(*seen.at("interference")) + "-10"]], *seen.area("interference"))
    seen = Shown(office, RSTT)
    assert seen.warns
    assert seen.status_of("interference") == f"overridden? recompute E{seen.lines['interference']}"
    _, seen = mended(office, RSTT)
    assert (seen.status_of("interference"), seen["margin"]) == (
        "overridden",
        pytest.approx(0.5, abs=0.005),
    )
    office("write", [[100]], *seen.area("count"))
    assert not Shown(office, RSTT).warns


def test_a_number_typed_over_a_row_that_varies_outdates_the_statistics(office, opened):
    seen = opened("sfcg29-1", "--set", "duration=5")
    office("write", [[40]], *seen.area("rx_gain"))
    seen = Shown(office, "sfcg29-1")
    assert (seen.warns, seen["level"], seen["exceeded_percent"]) == (True, STALE, STALE)
    assert isinstance(seen["reception_percent"], float)


@pytest.mark.parametrize(
    ("name", "entry"),
    [("term", "'long "), ("term", "'lnog"), ("short_percent", 150), ("eirp", "'5")],
)
def test_a_value_pasted_past_the_validation_is_marked(office, opened, name, entry):
    seen = opened("sa1160-direct")
    office("write", [[entry]], *seen.area(name))
    seen = Shown(office, "sa1160-direct")
    assert seen.warns
    assert seen.status_of(name).startswith(f"recompute E{seen.lines[name]}")


def test_a_blank_under_filled_formulas_is_not_zero(office, opened):
    seen = opened()
    office("copy", *seen.at("eirp", "Table 4"), *seen.area("eirp"))
    assert not Shown(office, RSTT).warns
    office("clear", *seen.area("tx_gain", "Table 4"))
    assert Shown(office, RSTT).status_of("eirp").endswith(f"recompute F{seen.lines['eirp']}")
    assert mended(office, RSTT)[1]["eirp", "Table 4"] == -30


@pytest.mark.slow
def test_a_percent_sign_is_caught_without_asking_for_the_format(office, opened):
    seen = opened("leo-downlink")
    office("write", [[0.55]], *seen.area("efficiency"))
    office("set_format", "0%", *seen.area("efficiency"))
    assert Shown(office, "leo-downlink").status_of("efficiency").startswith("recompute")
    assert mended(office, "leo-downlink")[1]["efficiency"] == 55
    assert not any(b"CELL(" in each for each in parts("edited.xlsx").values())


@pytest.mark.parametrize("formula", ["=P3*1", "=P3"])
def test_a_stale_input_under_manual_calculation_gets_a_note(office, opened, formula):
    seen = opened()
    office("write", [[705]], RSTT, 3, 16, 3, 16)
    office("write", [[formula]], *seen.area("altitude"))
    assert not any("stale" in each for each in linkcalc.load(saved(office)).run().notes)
    office("automatic", False)
    office("write", [[393]], RSTT, 3, 16, 3, 16)
    notes = [each for each in linkcalc.load(saved(office)).run().notes if "stale" in each]
    assert len(notes) == 1
    assert all(each in notes[0] for each in ("705", "393", "manual"))


def test_a_budget_typed_in_place_of_the_example_gets_rules_and_looks(office, opened):
    seen = opened("blank")
    top = seen.header + 1
    office("delete", "blank", "Rows", top, 20)
    typed = [
        ["", "'Link", "", "", "", ""],
        ["'x", "", "'dB", "", 4, "'0 to 9"],
        ["'margin", "", "'dB", "'3 dB - x", "", ""],
    ]
    office("write", typed, "blank", top, 1, top + 2, 6)
    _, seen = mended(office, "blank")
    assert seen.value(seen.header - 1, 5) == -1
    sheet = Grid("edited.xlsx").sheet
    rules = [rule.formula[0] for block in sheet.conditional_formatting for rule in block.rules]
    assert any('"FAIL"' in each for each in rules) and not any("#REF!" in each for each in rules)
    (validation,) = sheet.data_validations.dataValidation
    assert (str(validation.sqref), validation.formula2) == (f"E{top + 1}", "9")
    fills = [sheet.cell(*at).fill.fgColor.rgb for at in ((top, 2), (top, 5), (top + 1, 5))]
    assert fills == ["FFDDE4F0", "FFDDE4F0", "FFFFF9DB"]


def test_replacing_a_value_in_every_sheet_outdates_what_is_stored(office, opened):
    opened("s1324-case1")
    for sheet in office("sheets"):
        office("replace", "1500", "1200", sheet)
    seen = Shown(office, "s1324-case1")
    assert (seen["altitude"], seen["time_percent"], seen.warns) == (1200, STALE, True)


def test_a_copied_tab_says_that_it_is_unchecked_until_it_is_recomputed(office, opened):
    seen = opened()
    office("copy_sheet", RSTT, "Variant")
    office("write", [[100]], "Variant", *seen.area("count")[1:])
    assert (Shown(office, RSTT).warns, Shown(office, "Variant").warns) == (False, True)
    office("delete_sheet", RSTT)
    _, seen = mended(office, "Variant")
    assert seen["margin"] == pytest.approx(-19.50, abs=0.005)
    assert [each for each in office("sheets") if "Checks" in each] == ["Checks"]


def test_a_deleted_first_case_names_each_input_that_went_with_it(cli, office, opened):
    opened(written("Name,Unit,Formula,A,B\nx,dB,,1\ny,dB,,2,3\nz,dB,x + y\n"))
    office("delete", "budget", "Columns", 5)
    (message,) = cli("run", saved(office), status=2).stderr.splitlines()
    assert "row 'x'" in message and "lost its value" in message


@pytest.mark.slow
def test_a_sheet_pasted_as_values_says_so_on_the_page(office, opened):
    seen = opened()
    office("paste_values", RSTT, 1, 1, *seen.corner)
    assert "Recompute needed: pasting values" in first_page(saved(office))


def test_the_tolerances_are_outdated_by_inputs_that_leave_the_margin_alone(office, opened):
    seen = opened("leo-uplink")
    office("write", [[seen["implementation_loss"] + 1]], *seen.area("implementation_loss"))
    office("write", [[seen["required_ebn0"] - 1]], *seen.area("required_ebn0"))
    assert not Shown(office, "leo-uplink").warns
    assert office("values", "Tolerances", 2, 1, 2, 1) == [[STALE]]


@pytest.mark.parametrize("study", ["leo-downlink", "leo-uplink", "sfcg29-1-static", "s1324-case1"])
def test_gnumeric_vouches_for_a_new_workbook_too(cli, study):
    cli("new", study, "-o", "a.xlsx")
    book = openpyxl.load_workbook(recalculated_by_gnumeric("a.xlsx"), data_only=True)
    assert book.worksheets[0]["A3"].value.startswith("Checked")
    assert "Tolerances" not in book or book["Tolerances"]["A2"].value == FRESH


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(40))
def test_random_sequences_of_edits(office, seed):
    assert run_sequence(office, seed, log := []), log


@pytest.mark.parametrize(("line", "column", "value"), [(3, 2, 67.9), (4, 1, "Rome"), (40, 2, 5)])
def test_a_change_to_a_list_asks_for_a_recompute(office, opened, line, column, value):
    text = "Name,Unit,Formula,A\nsites,,list(),\nlatitude,deg,column(sites),\n"
    text += 'top,deg,"max_over(latitude, sites)",\nList: sites\nname,latitude\nA,67.86\nB,40\n'
    opened(str(written(text)))
    office("write", [[value]], "sites", line, column, line, column)
    seen = Shown(office, "budget")
    assert seen.warns and seen["top", "A"] == STALE
    if line < 40:
        assert mended(office, "budget")[0]["top"] == [67.9 if column == 2 else 67.86]
