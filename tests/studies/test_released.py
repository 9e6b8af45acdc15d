"""Every released study, and every frozen file, against the values that release 1.0.0 gave."""

import json

import pytest

import linkcalc
from tests.support.budgets import ROOT, full

FROZEN = ROOT / "tests" / "frozen"
RELEASED = sorted((FROZEN / "values-1.0.0").glob("*.json"))
FILES = sorted(each for each in (FROZEN / "format-1").iterdir() if each.suffix != ".json")


def assert_as_released(result, path):
    """Rows and cases may be added. None may go, or change its unit or its value."""
    frozen = json.loads(path.read_text("utf-8"))
    cases = len(frozen["cases"])
    assert list(result.budget.cases[:cases]) == frozen["cases"]
    for name, (unit, *values) in frozen["rows"].items():
        assert result.budget.row(name).unit == unit, name
        got = [result.value(name, case) for case in range(cases)]
        tiny = any(isinstance(each, float) and 0 < abs(each) < 1e-9 for each in values)
        floor = 0 if tiny and unit != "deg" else 1e-9
        assert got == [
            pytest.approx(each, rel=1e-9, abs=floor) if isinstance(each, float) else each
            for each in values
        ], name


def test_the_frozen_values_are_all_there():
    assert len(RELEASED) == 22


@pytest.mark.parametrize("path", RELEASED, ids=lambda each: each.stem)
def test_a_released_study_gives_what_it_gave(path):
    assert_as_released(full(path.stem), path)


@pytest.mark.parametrize("path", FILES, ids=lambda each: each.name)
def test_a_file_saved_by_the_first_release_gives_what_it_gave(path):
    folder = path.parent if path.stem == "sample" else FROZEN / "values-1.0.0"
    assert_as_released(linkcalc.load(path).run()._inner, folder / f"{path.stem}.json")
