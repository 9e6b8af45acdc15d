from pathlib import Path

import pytest

from linkcalc.table.layout import FRESH, STALE
from tests.support.office import ENGINES, Grid, by_libreoffice


@pytest.mark.slow
@ENGINES
def test_the_sheet_itself_says_when_it_is_stale(cli, engine):
    cli("new", "s1324-case1", "-o", "base.xlsx")
    case = "0°, 0.029 %"
    edits = {
        ("inclination", case): 60,
        ("limit", "Formula"): "noise_density",
        ("temperature", "Unit"): "dBK",
        ("gain_limit", case): 30,
        ("x", case): "one",
        ("acceptable", "Name"): "ok",
        ("cone_angle", case): 10,
        ("allowed_percent", case): 0.003,
    }
    paths = []
    for at, (where, value) in enumerate(edits.items()):
        grid = Grid("base.xlsx")
        grid[where], grid.path = value, Path(f"{at}.xlsx")
        paths.append(grid.save())
    *stale, unrelated = engine(paths)
    for read in stale:
        assert read(("Name", grid.status)) == read(("time_percent", case)) == STALE
    # By hand, with the printed 1.11°: 0.0120 % against the 0.029 % allowed. The verdict is live.
    assert stale[0](("closed_form_percent", case)) == pytest.approx(0.0120, abs=5e-4)
    assert stale[0](("acceptable", case)) == "PASS"
    assert stale[-1](("acceptable", case)) == STALE  # too wide a cone for the closed form
    assert unrelated(("Name", grid.status)) == FRESH
    assert unrelated(("acceptable", case)) == "FAIL"


def test_a_new_row_or_case_makes_the_sheet_stale(book):
    book.sheet.append(["extra", None, "dB", "margin + 1 dB"])
    book.path = Path("row.xlsx")
    other = Grid("book.xlsx")
    other.sheet.cell(other.header, other.status + 1, "Storm")
    for read in by_libreoffice([book.save(), other.save()]):
        assert read(("Name", book.status)) == STALE
