"""Trial values, and saving them into the user's own workbook."""

from pathlib import Path

import pytest
from openpyxl.comments import Comment

import linkcalc
from linkcalc.app import server
from linkcalc.app.sources import Sources
from linkcalc.workbook.update import open_books
from tests.support.budgets import written
from tests.support.office import Grid
from tests.support.packages import parts
from tests.support.shown import Shown
from tests.support.side_book import margin_by_hand, set_cell, side_book

TRIAL = {"budget_name": "Link", "trials": [["power", "Low", "100", "W"]]}
TRIED = pytest.approx(margin_by_hand(100, 6, 100), abs=1e-3)


@pytest.fixture
def do():
    sources = Sources(Path())
    client = server.create_app(sources, "t").test_client()
    yield (
        lambda action, source="folder/book.xlsx", **fields: (
            client.post(
                f"/do/{action}?token=t", "http://127.0.0.1:8123", json={"source": source} | fields
            ).json
        )
    )
    sources.close()


def test_a_trial_keeps_its_budget_and_its_unit(do):
    grid = Grid(side_book())
    grid["power", "Unit"] = "mW"
    grid.book.move_sheet("Next", -1)
    grid.save()
    assert do("run", **TRIAL)["rows"]["power"]["texts"][0].replace(" ", "") == "100000"
    assert do("table", budget_name="Gone")["is_gone"]
    assert "no longer has a budget" in do("run", budget_name="Gone")["errors"][0]["message"]


@pytest.mark.parametrize("name", ["", "copy"])
def test_saving_keeps_all_that_is_in_the_workbook(do, name):
    grid = Grid(side_book())
    grid.cell("power", "Low").comment = Comment("From the filing", "A delegate")
    grid.book.create_sheet("Mine")["A1"] = f"=Link!{grid.cell('power', 'Low').coordinate}"
    before = grid.save().read_bytes()
    written("name,loss\nX,2\n", "mine.csv")
    answer = do("save", name=name, lists={"sites": "folder/mine.csv"}, **TRIAL)
    saved = f"{name or 'book'}.xlsx"
    assert answer["saved"] == f"folder/{saved}"
    assert (Path("book.xlsx").read_bytes() == before) == bool(name)
    after = Grid(saved, values=True)
    assert (after["margin", "Low"], after.book["Mine"]["A1"].value) == (TRIED, 100)
    assert after.cell("power", "Low").comment.text == "From the filing"
    assert [line[:2] for line in after.book["sites"].values][2:4] == [("X", 2), (None, None)]


def test_a_copy_keeps_macros_and_pictures_and_a_replaced_formula_is_told(do, rich_book):
    before = parts(rich_book)
    answer = do("save", "folder/rich.xlsm", name="copy", trials=[["fade", "Rain", "9.1"]])
    after = parts("copy.xlsm")
    assert answer["saved"] == "folder/copy.xlsm"
    for part in ("xl/vbaProject.bin", "xl/media/image1.png", "xl/charts/chart1.xml"):
        assert after[part] == before[part]
    assert linkcalc.load("copy.xlsm").run()["cn0"][1] == pytest.approx(89.1107, abs=1e-4)
    grid = Grid(side_book())
    grid["power", "Low"] = "=Link!" + grid.cell("feed", 5).coordinate
    grid.save()
    assert "held your Excel formula" in do("save", **TRIAL)["notes"][0]
    assert Grid("book.xlsx")["power", "Low"] == 100


@pytest.mark.slow
def test_saving_into_an_open_workbook_goes_by_what_it_now_holds(do, office, monkeypatch):
    book = office.open(side_book())
    monkeypatch.setattr(open_books, "find_open_book", lambda *_: book)
    office("insert", "Link", "Rows", Shown(office, "Link").lines["power"])
    set_cell(office, "power", "Unit", "'mW")
    assert do("save", **TRIAL)["is_open"]
    seen = Shown(office, "Link")
    assert (seen["power"], seen["margin"], seen.warns) == (pytest.approx(100_000), TRIED, False)


def test_the_users_formulas_follow_a_saved_value_so_that_the_page_can_read_it(do, office):
    office.open(side_book("first.xlsx"))
    set_cell(office, "power", "Mid", f"=E{Shown(office, 'Link').lines['power']}*5")
    set_cell(office, "far", None, "=Sweep!B29+100", "Next")
    office("save", str(Path("book.xlsx").resolve()))
    assert "saved" in do("save", **TRIAL)
    assert linkcalc.load("book.xlsx", "Link").run()["power"][1] == 500
    assert linkcalc.load("book.xlsx", "Next").run()["far"][0] - 100 == TRIED
