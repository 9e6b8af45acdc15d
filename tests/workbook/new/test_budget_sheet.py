import pytest

import linkcalc
from tests.support.budgets import written
from tests.support.office import Grid, first_page


def above(grid, column):
    return [grid.sheet.cell(line, column).value for line in range(5, grid.header)]


def test_the_headline_and_the_cases_come_first(cli):
    cli("new", "sfcg38-1-rstt", "-o", "a.xlsx")
    grid = Grid("a.xlsx", values=True)
    assert above(grid, 2)[:3] == ["I/N", "Margin", "I/N criterion met"]
    assert above(grid, 5)[1:] == [
        pytest.approx(-9.5, abs=0.005),
        "FAIL",
        "Case 1, first geometry: CPR main lobe, RSTT side lobe",
    ]


def test_a_description_typed_on_the_sheet_is_the_cases(cli):
    cli("new", "sfcg38-1-rstt", "--case", "1", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid.sheet.cell(grid.header - 1, 5).value = "Our own track"
    assert "Interference budget: Our own track" in cli("run", grid.save(), "--format", "md").stdout
    assert linkcalc.load("a.xlsx")._inner.source == "Report SFCG 38-1, Tables 3 to 8"


@pytest.mark.slow
def test_working_rows_are_folded_and_an_unverified_one_is_marked(cli):
    cli("new", "s1324-case1", "-o", "a.xlsx")
    grid = Grid("a.xlsx", values=True)
    hidden = [
        name for name, line in grid.lines.items() if grid.sheet.row_dimensions[line].outlineLevel
    ]
    assert hidden == ["q_ap8", "q_f699", "q_f1245", "q_s465", "q_s580", "q_s1428", "q_own"]
    assert grid["q_ap8", grid.status] == "unverified: angle_ap8"
    assert "E-1" not in first_page("a.xlsx")


def test_a_third_is_rounded_to_fit_and_not_shrunk(cli):
    cli("new", written("Name,Unit,Formula,A\nq,,,0.333333333333333\nx,,2 * q\n"), "-o", "a.xlsx")
    assert not Grid("a.xlsx").cell("q", "A").alignment.shrink_to_fit
