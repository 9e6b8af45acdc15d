import shutil
from pathlib import Path

import pytest

import linkcalc
from linkcalc.table.corrections import _known
from linkcalc.table.studies import load_study
from tests.support.budgets import ROOT, SUFFIXES
from tests.support.office import Grid

FROZEN = ROOT / "tests" / "frozen"


def test_an_old_copy_keeps_its_numbers_and_is_warned_everywhere():
    shutil.copy(FROZEN / "format-2" / "unwanted-emissions.xlsx", "mine.xlsx")
    grid = Grid("mine.xlsx")
    grid["carrier", "Passive sensor"] = 24150
    (result,) = linkcalc.recompute(grid.save())
    assert result["margin"][1] == pytest.approx(6.9, abs=0.05)
    result.save("annex.md")
    banner = Grid("mine.xlsx", values=True).sheet["A3"].value
    for text in (str(result.notes), banner, Path("annex.md").read_text("utf-8")):
        assert "has been corrected" in text and "near, spurious, emitted" in text


@pytest.mark.sampled
@SUFFIXES
def test_the_warning_survives_a_conversion_and_a_new_copy_has_none(suffix):
    linkcalc.load(FROZEN / "format-1" / "leo-downlink.xlsx").save(f"old.{suffix}")
    linkcalc.load("leo-downlink").save(f"new.{suffix}")
    old, new = (linkcalc.load(f"{name}.{suffix}").run().notes for name in ("old", "new"))
    assert "corrected" in str(old) and "corrected" not in str(new)


def test_a_study_that_only_gained_premises_says_so_without_a_warning():
    notes = linkcalc.load(FROZEN / "format-1" / "sfcg38-1-fod.csv").run().notes
    assert "premises that this copy lacks" in notes[0] and "Warning" not in str(notes)


def test_the_record_fits_the_studies():
    corrected = {each["study"] for each in _known()["corrections"]}
    for each in _known()["corrections"]:
        assert {each["added"], *each["rows"]} <= load_study(each["study"]).by_name.keys()
    premised = {n for n in linkcalc.studies() if any(r.is_premise for r in load_study(n).rows)}
    assert premised - corrected <= set(_known()["gained_premises"]) <= premised
    assert not any(load_study(name).origin.notes for name in linkcalc.studies())
