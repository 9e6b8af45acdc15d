"""The sheets beside a budget, edited in a live LibreOffice and recomputed closed or open."""

import math
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName

import linkcalc
from linkcalc.jobs.opening import evaluate
from linkcalc.table.layout import FRESH, STALE
from linkcalc.workbook.update.live import recompute_live
from tests.support import side_sequences
from tests.support.budgets import ROOT, budget, refusal, written
from tests.support.office import Grid, recalculated_by_gnumeric
from tests.support.packages import parts
from tests.support.shown import Shown
from tests.support.side_book import (
    live_side,
    margin_by_hand,
    pointer,
    series_of,
    set_cell,
    side_book,
    stored_sides,
    type_in,
)

RSS = ("Desig", "Effect on margin, dB: Mid", "Worst-case RSS", "Distribution")
FINER = '\'sweep(distance, "100 to 500 step 50", margin)'


def near(value):
    return pytest.approx(value, abs=1e-3)


@pytest.fixture(params=["closed", "open"])
def recompute(request, office):
    """Opens the workbook. Calling it recomputes that, and gives the notes."""
    book = office.open(side_book())
    office("add_sheet", "Mine")

    def closed():
        office("save", str(path := Path("saved.xlsx").resolve()))
        notes = linkcalc.recompute(path)[0].notes
        office.open(shutil.copy(path, f"opened{len(list(Path().glob('opened*')))}.xlsx"))
        return " ".join(notes)

    is_closed = request.param == "closed"
    return closed if is_closed else lambda: " ".join(recompute_live(book, evaluate).notes)


def mine(office, line=1):
    return office("values", "Mine", line, 1, line, 1)[0][0]


def point_at(office, sheet, meaning, line=1):
    type_in(office, "Mine", line, 1, pointer(sheet, *live_side(office, sheet).figures[meaning]))


@pytest.mark.slow
def test_a_renamed_sweep_keeps_its_sheet_and_a_deleted_one_is_marked(office, recompute):
    point_at(office, "Sweep", ("Sweep", 200.0, "Low"))
    set_cell(office, "by_distance", "Name", "'by_range")
    set_cell(office, "power", None, 200.0)
    recompute()
    assert (live_side(office, "Sweep").title, mine(office)) == (
        "Sweep: by_range",
        near(margin_by_hand(200, 6, 200)),
    )
    office("delete", "Link", "Rows", Shown(office, "Link").lines["by_range"])
    assert "'Sweep' is no longer refreshed" in recompute()
    assert live_side(office, "Sweep").status.startswith("Out of date")
    assert mine(office) == "#N/A"
    assert "no longer refreshed" not in recompute()


@pytest.mark.slow
def test_a_reference_and_a_note_stay_with_their_line(office, recompute):
    point_at(office, "Tolerances", RSS)
    line, _ = live_side(office, "Tolerances").figures[RSS]
    type_in(office, "Tolerances", line, 3, "'mine: quote this")
    type_in(office, "Tolerances", office("corner", "Tolerances")[0] + 1, 1, "'mine: the end")
    for adverse, rss in ((2.0, math.hypot(1, 2)), ("", 1)):
        set_cell(office, "feed", "Adverse", adverse)
        recompute()
        side = live_side(office, "Tolerances")
        assert (side.status, mine(office)) == (FRESH, near(margin_by_hand(10, 6, 200) - rss))
        assert side.cells[side.figures[RSS][0], 3] == "mine: quote this"
        assert side.cells[max(side.cells)] == "mine: the end"
        assert ("Feed loss" in side.cells.values()) == bool(adverse)


def test_edits_of_the_table_are_marked_and_what_was_typed_is_kept(office, recompute):
    type_in(office, "Sweep", 28, 2, "'Mid", "'Low")
    assert "recompute" in live_side(office, "Sweep").status
    type_in(office, "Sweep", 30, 2, 12.5)
    assert "'12.5' from B30 is now in F30" in recompute()
    side = live_side(office, "Sweep")
    assert (side.status, side.cells[30, 6]) == (FRESH, "Typed in B30: 12.5")
    assert side.values()["Sweep", 200.0, "Low"] == near(margin_by_hand(2, 6, 200))


@pytest.mark.slow
def test_measurements_stay_beside_their_points_as_points_and_cases_come_and_go(office, recompute):
    for line, entry in enumerate(["'mine", "'at 100", "'at 200", "'at 300", "'at 400"], 28):
        type_in(office, "Sweep", line, 5, entry)
    type_in(office, "Sweep", 33, 1, "'a note")
    seen = Shown(office, "Link")
    office("insert", "Link", "Columns", 8)
    type_in(office, "Link", seen.header, 8, "'Storm")
    type_in(office, "Link", seen.lines["power"], 8, 50.0)
    set_cell(office, "by_distance", "Formula", FINER)
    recompute()
    side = live_side(office, "Sweep")
    assert side.values()["Sweep", 450.0, "Storm"] == near(margin_by_hand(50, 6, 450))
    assert [side.cells.get((line, 1)) for line in range(29, 39)] == [*range(100, 501, 50), "a note"]
    assert [side.cells[line, 5] for line in (29, 31, 35)] == ["at 100", "at 200", "at 400"]
    set_cell(office, "by_distance", "Formula", '\'sweep(distance, "100, 200, 300", margin)')
    assert "no longer gives the figures in B32" in recompute()
    assert live_side(office, "Sweep").line(32) == dict(
        enumerate([400, "#N/A", "#N/A", "#N/A", "at 400", "#N/A"], 1)
    )


@pytest.mark.sampled
@pytest.mark.parametrize("pause", [False, True])
def test_a_sorted_sweep_stays_sorted_as_it_changes(office, recompute, pause):
    type_in(office, "Sweep", 30, 5, "'at 200")
    office("sort", 0, False, "Sweep", 29, 1, 32, 5)
    notes = recompute() if pause else ""
    set_cell(office, "by_distance", "Formula", '\'sweep(distance, "200 to 600 step 100", margin)')
    assert "On the sheet" not in notes + recompute()
    side = live_side(office, "Sweep")
    assert [side.cells.get((line, 1)) for line in range(29, 35)] == [600, 500, 400, 300, 200, None]
    assert side.line(33)[5] == "at 200"
    assert side.values()["Sweep", 200.0, "Low"] == near(margin_by_hand(2, 6, 200))


@pytest.mark.slow
def test_an_outgrown_range_and_a_pasted_value_are_told(office, recompute):
    type_in(office, "Sweep", 33, 2, "=MIN(B29:B32)")
    office("paste_values", "Tolerances", 12, 2, 12, 2)
    set_cell(office, "by_distance", "Formula", FINER)
    set_cell(office, "power", None, 8.0)
    notes = recompute()
    assert "has grown beyond B29:B35" in notes and "from B12 is now in H12" in notes


@pytest.mark.slow
def test_a_sort_across_a_blank_line_keeps_each_note_beside_its_point(office, recompute):
    type_in(office, "Sweep", 29, 5, "'at 100 km")
    type_in(office, "Sweep", 32, 5, "'at 400 km")
    office("insert", "Sweep", "Rows", 30)
    office("sort", 0, False, "Sweep", 29, 1, 33, 5)
    set_cell(office, "power", None, 4.0)
    recompute()
    sweep = live_side(office, "Sweep")
    beside = {text: sweep.cells[at[0], 1] for at, text in sweep.cells.items() if at[1] == 5}
    assert beside == {"at 100 km": 100, "at 400 km": 400}
    assert sweep.cells[29, 2] == pytest.approx(margin_by_hand(4, 6, 400), abs=1e-3)


def test_points_spaced_by_ratio_show_few_digits():
    sweep = 'sweep(d, ""1 to 10 points 11 log"", x)'
    text = f'Name,Unit,Formula,A\nd,km,,5\nx,km,2 * d\nby_d,sweep,"{sweep}"'
    linkcalc.load(written(text)).save("ratio.xlsx")
    cell = openpyxl.load_workbook("ratio.xlsx")["Sweep"]["A30"]
    assert (cell.value, cell.number_format) == (pytest.approx(10**0.1), "0.000")


@pytest.mark.slow
def test_a_lookup_never_reads_another_case(office, recompute):
    type_in(office, "Mine", 1, 1, "=VLOOKUP(200,Sweep!A29:D32,3,0)")
    assert mine(office) == near(margin_by_hand(10, 6, 200))
    type_in(office, "Link", Shown(office, "Link").header, 6, "'Storm")
    notes = recompute()
    assert mine(office) == "#N/A" and "C30" in notes and "grown beyond A29:D32" in notes


@pytest.mark.slow
def test_a_copied_line_shows_no_figure_for_another_point(office, recompute):
    office("copy", 33, 1, "Sweep", 32, 1, 32, 4)
    type_in(office, "Sweep", 33, 1, 500.0)
    for _ in range(2):
        assert list(live_side(office, "Sweep").line(33).values()) == [500, *["#N/A"] * 3]
        recompute()


def test_a_link_between_rows_of_different_units_is_warned_of(office):
    office.open(side_book())
    set_cell(office, "far", None, pointer("Link", *Shown(office, "Link").at("reach")), "Next")
    for unit in ("km", "m"):
        set_cell(office, "reach", "Unit", f"'{unit}")
        office("save", str(path := Path(f"{unit}.xlsx").resolve()))
        notes = " ".join(linkcalc.recompute(path)[1].notes)
        assert ("which is in m, as being in km" in notes) == (unit == "m")
    assert "Checked" not in str(list(openpyxl.load_workbook(path, data_only=True)["Next"].values))


def test_a_chain_of_three_budgets_settles_in_one_recompute(office):
    office.open(side_book())
    office("copy_sheet", "Next", "Last")
    set_cell(office, "far", None, pointer("Link", *Shown(office, "Link").at("reach")), "Next")
    set_cell(office, "far", None, pointer("Next", *Shown(office, "Next").at("twice")), "Last")
    set_cell(office, "power", None, 8.0)
    office("save", str(path := Path("chain.xlsx").resolve()))
    reach = 100 * 10 ** (margin_by_hand(8, 6, 100) / 20)
    assert linkcalc.recompute(path)[2]["twice"] == [pytest.approx(4 * reach, rel=1e-4)]


@pytest.mark.slow
def test_lines_that_are_deleted_and_inserted_in_one_recompute_keep_their_meaning(office, recompute):
    high = ("Desig", "Effect on margin, dB: High", *RSS[2:])
    type_in(office, "Tolerances", live_side(office, "Tolerances").figures[high][0], 8, "'mine")
    seen = Shown(office, "Link")
    office("delete", "Link", "Columns", 7)
    office("insert", "Link", "Columns", 6)
    type_in(office, "Link", seen.header, 6, "'New")
    recompute()
    share = (*RSS[:2], "Probability of a negative margin, %", RSS[3])
    assert live_side(office, "Tolerances").values()[share] == 0


def test_swapping_two_cases_names_outdates_the_side_sheets(office):
    office.open(side_book())
    type_in(office, "Link", Shown(office, "Link").header, 5, "'Mid", "'Low")
    assert [live_side(office, each).status for each in ("Sweep", "Tolerances")] == [STALE] * 2


def test_renaming_the_last_of_many_long_named_cases_outdates_the_sweep(office):
    cases = [f"Case {number} " + "with a long name " * 8 + "." for number in range(45)]
    text = (
        f"Name,Unit,Formula,{','.join(cases)}\nd,km,,5\ntwice,km,2 * d\n"
        'by_d,sweep,"sweep(d, ""1, 2"", twice)"\n'
    )
    linkcalc.load(written(text, "Link.csv")).save("many.xlsx")
    office.open("many.xlsx")
    assert live_side(office, "Sweep").status == FRESH
    shown = Shown(office, "Link")
    type_in(office, "Link", shown.header, shown.cases[cases[-1]], "'Another")
    assert live_side(office, "Sweep").status == STALE


@pytest.mark.slow
def test_a_line_that_stays_is_never_left_under_another_heading(office, recompute):
    point_at(office, "Tolerances", RSS)
    type_in(office, "Sweep", 30, 5, "'at 200 km")
    set_cell(office, "by_distance", "Formula", '\'sweep(power, "1, 2, 4, 8", margin)')
    office("delete", "Link", "Columns", 6)
    recompute()
    sweep, labels = live_side(office, "Sweep"), live_side(office, "Tolerances").cells
    (line,) = (at[0] for at, value in sweep.cells.items() if value == "at 200 km")
    assert sweep.cells[line, 1] == "#N/A" and "old sweep: 200" in str(sweep.line(line))
    (line,) = (at[0] for at, value in labels.items() if value == "#N/A")
    assert labels[line - 1, 1] == RSS[1]


@pytest.mark.slow
def test_a_sweep_warns_of_an_excel_formula_that_it_cannot_move(office, recompute):
    line, _ = Shown(office, "Link").at("distance")
    set_cell(office, "feed", None, f"=E{line}/100")
    recompute()
    for row in ("reach", "by_distance"):
        assert "warning: feed holds an Excel formula" in Shown(office, "Link").status_of(row)


@pytest.mark.slow
def test_a_copy_of_a_figure_or_of_the_tab_never_passes_for_current(office, recompute):
    office("copy", 40, 2, "Sweep", 29, 2, 29, 2)
    office("copy_sheet", "Sweep", "Old")
    assert live_side(office, "Old").status == STALE
    set_cell(office, "power", None, 200.0)
    assert "it is a copy" in recompute()
    assert (
        live_side(office, "Sweep").cells[40, 2] == live_side(office, "Old").cells[29, 2] == "#N/A"
    )


def test_charts_names_and_comments_follow_inserted_lines(office):
    book = openpyxl.load_workbook(side_book())
    book["Tolerances"]["B23"].comment = Comment("Quoted in the annex", "A delegate")
    book["Tolerances"].merge_cells("H23:I23")
    book.defined_names["Quoted"] = DefinedName("Quoted", attr_text="Tolerances!$B$23")
    assert book["Tolerances"]["A23"].value == "Worst-case RSS"
    book.save("book.xlsx")
    office.open("book.xlsx")
    for _ in range(2):
        office("insert", "Sweep", "Rows", 5)
    office("chart", "mine", "Next", "Sweep", 30, 3, 34, 3)
    set_cell(office, "by_distance", "Formula", FINER)
    set_cell(office, "feed", "Adverse", 2.0)
    office("save", str(Path("saved.xlsx").resolve()))
    linkcalc.recompute("saved.xlsx")
    assert series_of("saved.xlsx", "scatterChart") == [
        [f"Sweep!{each}30", "Sweep!A31:A39", f"Sweep!{each}31:{each}39"] for each in "BCD"
    ]
    assert series_of("saved.xlsx", "barChart") == [["Sweep!C30", "Sweep!C31:C37"]]
    after = openpyxl.load_workbook("saved.xlsx")
    assert after["Tolerances"]["A25"].value == "Worst-case RSS"
    assert after["Tolerances"]["B25"].comment.text == "Quoted in the annex"
    assert after.defined_names["Quoted"].attr_text == "Tolerances!$B$25"
    assert [str(each) for each in after["Tolerances"].merged_cells.ranges] == ["H25:I25"]


@pytest.mark.slow
@pytest.mark.parametrize("version", [2, 3])
def test_the_side_sheets_of_a_release_are_taken_over_with_what_is_on_them(office, version):
    office.open(shutil.copy(ROOT / f"tests/frozen/format-{version}/side-sheets.xlsx", "old.xlsx"))
    office("add_sheet", "Mine")
    point_at(office, "Tolerances", RSS)
    type_in(office, "Sweep", 34, 1, "'a note")
    set_cell(office, "feed", "Adverse", 2.0)
    office("save", str(Path("saved.xlsx").resolve()))
    linkcalc.recompute("saved.xlsx")
    found = {each.name: each for each in stored_sides("saved.xlsx")}
    assert {name: each.status for name, each in found.items()} == dict.fromkeys(
        ["Sweep", "Curve", "Tolerances", "Confidence"], FRESH
    )
    assert found["Sweep"].cells[34, 1] == "a note"
    assert "Typed in" not in str([each.cells for each in found.values()])
    assert ["Sweep!B28", "Sweep!A29:A32", "Sweep!B29:B32"] in series_of("saved.xlsx", "scatter")
    office.open("saved.xlsx")
    assert mine(office) == near(margin_by_hand(10, 6, 200) - math.hypot(1, 2))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["reach", "rss"])
def test_a_budget_that_reads_a_stored_result_waits_for_its_turn(office, recompute, source):
    def by_hand(power):
        margin = margin_by_hand(power, 6, 100)
        return 100 * 10 ** (margin / 20) if source == "reach" else margin - 1

    link = pointer("Link", *Shown(office, "Link").at("reach"))
    set_cell(office, "far", None, link if source == "reach" else "=Tolerances!B12", "Next")
    set_cell(office, "power", None, 8.0)
    assert Shown(office, "Next").warns
    office("save", str(Path("stale.xlsx").resolve()))
    twice = pytest.approx(2 * by_hand(8), rel=1e-4)
    assert linkcalc.load("stale.xlsx", "Next").run()["twice"] == [twice]
    recompute()
    assert Shown(office, "Next")["twice"] == twice
    assert not Shown(office, "Next").warns


@pytest.mark.slow
def test_a_budget_is_in_doubt_while_one_that_it_reads_is(office, recompute):
    link = pointer("Link", *Shown(office, "Link").at("distance"))
    type_in(office, "Mine", 1, 1, link)
    for is_linked in (False, True):
        if is_linked:
            set_cell(office, "far", None, "=Mine!A1", "Next")
            assert not Shown(office, "Next").warns
        set_cell(office, "distance", "Unit", "'m" if is_linked else "'km ")
        seen = Shown(office, "Next")
        assert (seen.warns, seen.status_of("twice") == "in doubt") == (is_linked, is_linked)
        recompute()
        assert not Shown(office, "Next").warns


def test_an_input_that_reads_its_own_budgets_stored_result_is_told_the_way_out(office):
    office.open(side_book())
    set_cell(office, "feed", None, pointer("Link", *Shown(office, "Link").at("worst")))
    set_cell(office, "power", None, pointer("Link", *Shown(office, "Link").at("worst")))
    type_in(office, "sites", 4, 2, 3.0)
    office("save", str(Path("saved.xlsx").resolve()))
    refusal(lambda: linkcalc.recompute("saved.xlsx"), "row 'feed'", "under Formula")


@pytest.mark.sampled
@pytest.mark.parametrize("word", ["need", "date", "recompute", "Checked", None])
def test_replace_all_and_gnumeric_leave_our_stored_rows_ours(office, word):
    path = Path("saved.xlsx").resolve()
    office.open(side_book())
    if word:
        office("replace", word, "want", "Link")
    office("save", str(path))
    path = path if word else recalculated_by_gnumeric(path)
    grid = Grid(path)
    grid["power", "Low"] = 8
    result = linkcalc.recompute(grid.save())[0]
    assert "verride" not in " ".join(result.notes)
    assert result["reach"][0] == pytest.approx(100 * 10 ** (margin_by_hand(8, 6, 100) / 20), 1e-4)
    office.open(path)
    assert not Shown(office, "Link").warns
    assert live_side(office, "Sweep").status == FRESH


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_random_sequences_of_edits_around_a_budget(office, seed):
    assert side_sequences.run_sequence(office, seed, log := []), log


def test_a_contour_is_polar_for_as_long_as_its_azimuths_are_evenly_spaced():
    def chart():
        (found,) = [data for name, data in parts("a.xlsx").items() if "charts/chart" in name]
        kind = re.search(rb"(radar|scatter)Chart>", found)[1].decode()
        top, bottom = re.search(rb"\$(\d+):\$[A-Z]+\$(\d+)", found).groups()
        return kind, int(bottom) - int(top) + 1

    rows = 'a|deg||0\nd|km|(2 + cos(a)) * 1 km\nround|sweep|sweep(a, "0 to 360 step 30", d)'
    budget(rows).save("a.xlsx")
    assert chart() == ("radar", 12)  # 360° is 0° again
    for azimuths, expected in {
        "0 to 350 step 10": ("radar", 36),
        "0, 10, 20, 180, 360": ("scatter", 5),
        "0 to 360 step 45": ("radar", 8),
    }.items():
        grid = Grid("a.xlsx")
        grid["round", "Formula"] = f'sweep(a, "{azimuths}", d)'
        linkcalc.recompute(grid.save())
        assert chart() == expected
