"""Every released study, and every frozen file, against the values that release 1.0.0 gave."""

import json

import pytest

import linkcalc
from linkcalc.analysis.printed import UNEXPLAINED
from linkcalc.table.studies import load_study
from tests.support.budgets import ROOT, comparisons, full
from tools.pages import generated_pages
from tools.rebuild import is_current

FROZEN = ROOT / "tests" / "frozen"
RELEASED = sorted((FROZEN / "values-1.0.0").glob("*.json"))
FILES = sorted(each for each in (FROZEN / "format-1").iterdir() if each.suffix != ".json")


def assert_as_released(result, path, corrected=()):
    """Rows and cases may be added. None may go, or change its unit or its value."""
    frozen = json.loads(path.read_text("utf-8"))
    cases = len(frozen["cases"])
    assert list(result.budget.cases[:cases]) == frozen["cases"]
    for name, (unit, *values) in frozen["rows"].items():
        assert result.budget.row(name).unit == unit, name
        if name in corrected:
            continue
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


@pytest.mark.sampled
@pytest.mark.parametrize("name", linkcalc.studies())
def test_no_difference_from_print_is_unexplained_and_the_workbook_is_current(name):
    assert not [each for each in comparisons(name) if each.status == UNEXPLAINED]
    assert is_current(ROOT / "workbooks" / f"{name}.xlsx", full(name)), (
        "run python -m tools.rebuild"
    )


@pytest.mark.parametrize("name", linkcalc.studies())
def test_no_study_is_undecided_as_shipped(name):
    assert full(name).undecided_notes() == []


# The figures of release 1.1.0 that were wrong. The changelog gives each with its reason.
CORRECTED = {
    "epfd-down": "peak",
    "leo-downlink": "doppler",
    "leo-uplink": "doppler",
    "rs2017-area": "level margin exceeded_percent",
    "separation-distance": "beam_azimuth beam_elevation tx_gain eirp rejected long_needed "
    "short_needed long_excess short_excess margin protected long_distance short_distance "
    "separation",
    "unwanted-emissions": "spurious",
}


@pytest.mark.parametrize(
    "path", sorted((FROZEN / "values-1.1.0").glob("*.json")), ids=lambda each: each.stem
)
def test_a_study_of_the_second_release_gives_what_it_gave_unless_that_was_wrong(path):
    assert_as_released(full(path.stem), path, CORRECTED.get(path.stem, "").split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "file", ["separation-distance.toml", "unwanted-emissions.xlsx", "rs2017-area.csv"]
)
def test_a_copy_saved_by_the_second_release_keeps_every_number(file):
    result = linkcalc.load(FROZEN / "format-2" / file).run()
    assert_as_released(result._inner, FROZEN / "values-1.1.0" / f"{file.partition('.')[0]}.json")
    assert "has been corrected" in str(result.notes)


@pytest.mark.slow
def test_the_generated_pages_are_current():
    for page, text in generated_pages(full).items():
        assert (ROOT / "docs" / page).read_text("utf-8") == text, "run python -m tools.rebuild"


@pytest.mark.slow
def test_the_workbooks_are_the_studies_and_hold_no_path():
    paths = sorted((ROOT / "workbooks").glob("*.xlsx"))
    assert sorted(each.stem for each in paths) == linkcalc.studies()
    for path in paths:
        assert linkcalc.load(path)._inner == load_study(path.stem)


@pytest.mark.slow
def test_rs1449_no_single_heo_satellite_breaks_the_criterion():
    values = full("rs1449-heo").values
    assert len(values["exceeded_percent"]) == 36
    assert max(values["exceeded_percent"]) < 1
    # The beam is seen: Table 5's pfd of about -110 at apogee, less 47 dB and the scattering.
    assert -170 < max(values["peak"]) < -150


@pytest.mark.parametrize("name", linkcalc.studies())
def test_no_shipped_study_raises_a_warning(name):
    assert not [n for n in full(name).notes() if n.startswith("Warning") or "between samples" in n]
