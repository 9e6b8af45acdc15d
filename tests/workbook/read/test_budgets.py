import pytest

import linkcalc
from tests.support.budgets import CN0, written
from tests.support.office import Grid, by_libreoffice, convert, first_page


@pytest.mark.slow
def test_old_formats_are_read_by_value_with_their_overrides(cli):
    cli("new", "sa1160-direct", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["cn0", "26 GHz long"], grid["percent", "1.7 GHz long"] = 95, 0.02
    grid.cell("percent", "1.7 GHz long").number_format = "0%"
    cli("recompute", grid.save())
    grid = Grid("a.xlsx")
    grid["short_percent", "26 GHz long"] = 0.005
    grid.cell("short_percent", "26 GHz long").number_format = "0.0%"
    for suffix in ("ods", "xls"):
        cli("recompute", grid.save())
        expected = linkcalc.load("a.xlsx").run()
        got = linkcalc.load(convert(["a.xlsx"], suffix)[0]).set(eirp=20).run()
        assert got["cn0"] == pytest.approx([82.899, 82.899, 95, 59.899], abs=1e-3)
        assert got["percent"] == expected["percent"] == [2] * 4
        assert got["short_percent"][2] == 0.5


@pytest.mark.slow
@pytest.mark.parametrize("own", ["=E11-91", "=F6-90", "=ROUND(E11-90,0)"])
def test_a_users_formula_in_a_result_is_never_overwritten(cli, book, own):
    book["margin", "Clear"] = own
    untouched = book.save().read_bytes()
    assert "no stored (cached) value" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == untouched
    path = convert(["book.xlsx"], "xlsx")[0]
    assert "Your own Excel formula in E12" in cli("recompute", path).stderr
    assert Grid(path)["margin", "Clear"] == own


@pytest.mark.slow
def test_inputs_may_be_formulas_and_point_to_other_sheets(cli, book):
    book.book.create_sheet("My data")["B2"] = 40_000
    book["d", "Clear"], book["f", "Clear"] = "='My data'!B2", "=52/2"
    path = convert([book.save()], "xlsx")[0]
    cli("recompute", path)
    assert Grid(path)["f", "Clear"] == "=52/2"
    assert linkcalc.load(path).run()["cn0"] == CN0


def test_an_excel_formula_in_a_new_row_is_said_to_be_an_input(cli, book):
    book.sheet.append(["spare", None, "dB", None, "=E12-2"])
    path = convert([book.save()], "xlsx")[0]
    assert "blank cases repeat the first" in cli("recompute", path).stderr
    assert "does not follow" in cli("sweep", path, "--vary", "eirp=1,2").stderr


@pytest.mark.slow
def test_percent_and_time_cells_mean_what_they_show(cli):
    cli("new", written("Name,Unit,Formula,A\ne,%,,60\nr,,,1\nt,h,,10\nx,h,e*r*t\n"), "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    for name, value, shown in (("e", 0.55, "0%"), ("r", 0.5, "0.0%"), ("t", 0.9375, "hh:mm")):
        grid[name, "A"], grid.cell(name, "A").number_format = value, shown
    expected = pytest.approx(0.55 * 0.5 * 22.5)
    assert linkcalc.load(grid.save()).run()["x"] == [expected]
    shown = first_page("a.xlsx")
    assert all(
        each in shown for each in ("Recompute needed", "recompute E6", "recompute E8", "50.0%")
    )
    assert "E7" not in shown
    cli("recompute", "a.xlsx")
    assert "recompute" not in first_page("a.xlsx")
    assert linkcalc.load("a.xlsx").run()["x"] == [expected]
    assert by_libreoffice(["a.xlsx"])[0](("x", "A")) == expected


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda grid: grid.__setitem__(("d", "Clear"), "#DIV/0!"), "case 'Clear': the cell shows"),
        (lambda grid: grid.__setitem__(("d", "Clear"), "=2*2"), "no stored (cached) value"),
        (lambda grid: grid.sheet.merge_cells("F7:F8"), "merged"),
        (lambda grid: setattr(grid.cell("fade", "Rain"), "number_format", "d-mmm"), "as a date"),
    ],
)
def test_spoilt_cells_are_named_and_nothing_is_written(cli, book, spoil, words):
    spoil(book)
    before = book.save().read_bytes()
    assert words in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before


def test_an_input_merged_across_the_cases_is_their_value(book):
    book.sheet.merge_cells("E7:F7")
    assert linkcalc.load(book.save()).run()["cn0"] == CN0


def test_a_small_percentage_that_cannot_be_doubted_shows_what_the_formulas_use(cli):
    cli("new", written("Name,Unit,Formula,A\np,%,,0.01\nx,,p\n"), "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["p", "A"], grid.cell("p", "A").number_format = 0.005, "0.0%"
    shown = first_page(grid.save()).split()
    assert "0.005" in shown and "0.5%" not in shown
