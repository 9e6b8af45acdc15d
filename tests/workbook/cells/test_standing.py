"""What the sheet says of premises, statistics and idle inputs, recalculated by other engines."""

from pathlib import Path

import pytest

import linkcalc
from tests.support.budgets import PREMISED, SWITCHED, budget, written
from tests.support.office import ENGINES, Grid, by_libreoffice, convert


def saved(text):
    linkcalc.load(written(text)).save("book.xlsx")
    return Grid("book.xlsx")


def recalculated(grid):
    return Grid(convert([grid.save()], "xlsx")[0], values=True)


def banner(grid):
    return grid.sheet["A3"].value


@pytest.mark.sampled
@ENGINES
def test_a_verdict_follows_its_premise_live(engine):
    grid = saved(PREMISED)
    grid["f", "Low"], grid["f", "High"] = 12, 9
    (read,) = engine([grid.save()])
    assert [read(("closes", case)) for case in ("Low", "High")] == ["UNDECIDED", "PASS"]
    assert [read(("dry", case)) for case in ("Low", "High")] == ["NOT MET", "met"]


@pytest.mark.slow
def test_the_top_of_the_sheet_gives_the_reason_and_the_remedy_while_they_apply():
    grid = saved(PREMISED)
    for shown in (Grid("book.xlsx", values=True), recalculated(grid)):
        assert banner(shown).startswith("Computed, but UNDECIDED")
        assert "Rain is negligible" in banner(shown) and "Add a rain fade" in banner(shown)
        assert shown["dry", shown.status] == "not met. Add a rain fade."
    grid["f", "High"] = 9
    shown = recalculated(grid)
    assert banner(shown).startswith("Checked") and not shown["dry", shown.status]


def test_undecided_pasted_as_a_value_overrides_nothing():
    grid = saved(PREMISED)
    grid["closes", "High"], grid["f", "High"] = "UNDECIDED", 9
    (result,) = linkcalc.recompute(grid.save())
    assert Grid("book.xlsx", values=True)["closes", "High"] == "PASS" and not result.notes


@pytest.mark.slow
def test_a_number_that_reads_a_verdict_is_never_taken_from_the_word_undecided():
    grid = saved(PREMISED + 'bonus,,,"if(closes, 1, 0)",,,\n')
    assert by_libreoffice([grid.save()])[0](("bonus", "High")) == 1
    grid["margin", "High"] = -5
    assert by_libreoffice([grid.save()])[0](("bonus", "High")) == "recompute needed"


@pytest.mark.slow
def test_a_limit_moved_into_the_interval_is_not_shown_as_a_pass():
    rows = """allowed|%||50
        t|clock|clock(1 day, 1 s, "random", 1000)
        share|%|percent_of_time(random_uniform(1) < 10 %)
        ok|verdict|share <= allowed"""
    budget(rows).save("book.xlsx")
    grid = Grid("book.xlsx")
    grid["allowed", "A"] = 11
    assert recalculated(grid)["ok", "A"] == "recompute needed"
    linkcalc.recompute("book.xlsx")
    for shown in (Grid("book.xlsx", values=True), recalculated(Grid("book.xlsx"))):
        assert shown["ok", "A"] == "UNDECIDED" and "lies across the limit" in banner(shown)
        assert "samples" in shown["ok", shown.status]


@pytest.mark.parametrize(
    ("start", "verdict"), [("2006-08-01 00:00", "PASS"), ("2026-12-21 00:00", "UNDECIDED")]
)
def test_an_old_tle_reaches_the_first_sheet_and_the_annex(start, verdict):
    study = linkcalc.load("station-passes").set(start=start, duration=2, step=5)
    study.save("book.xlsx")
    study.run().save("annex.md")
    shown = Grid("book.xlsx", values=True)
    assert not banner(shown).startswith("Checked") and "from the epoch" in banner(shown)
    assert shown["enough", "Network"] == verdict
    assert "from the epoch" in Path("annex.md").read_text("utf-8")


@pytest.mark.slow
def test_an_idle_input_is_marked_until_it_is_switched_on():
    grid = saved(SWITCHED)
    own = grid.cell("horn", "A").coordinate
    for shown in (Grid("book.xlsx", values=True), recalculated(grid)):
        assert shown["horn", shown.status].startswith(
            f"idle in [{own}]: it is used only where kind"
        )
        assert shown["spare", shown.status] == "idle: no result uses it"
    grid["kind", "A"] = "horn"
    shown = recalculated(grid)
    assert not shown["horn", shown.status] and shown["size", shown.status].startswith("idle: ")
