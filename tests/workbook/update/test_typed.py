"""The page's edits, saved into a user's own workbook, closed or open in a live LibreOffice."""

import random
from dataclasses import replace
from functools import partial
from pathlib import Path

import openpyxl
import pytest

import linkcalc
from linkcalc.jobs.edits import with_edits
from linkcalc.jobs.opening import evaluate, open_one
from linkcalc.jobs.recomputing import recompute_file
from linkcalc.table.layout import FRESH
from linkcalc.workbook.update.live import recompute_live
from linkcalc.workbook.update.mending import Mend
from linkcalc.workbook.update.typed import Typing
from tests.support.budgets import DOWNLINK, refusal, written
from tests.support.office import Grid, convert
from tests.support.packages import parts

LINK = DOWNLINK.replace(
    "margin,Margin", 'air,"Air loss, by range",dB,table(km),,,\n,,,0,0,,\n,,,1e5,2,,\nmargin,Margin'
)
EDITS = [
    {"kind": "add_loss", "label": "Radome loss", "value": 0.5, "into": "cn0"},
    {"kind": "add_case", "name": "Storm", "copy_of": "Rain"},
    {"kind": "set_cells", "trials": [["fade", "Storm", "12"]]},
    {"kind": "rename_case", "case": "Rain", "name": "=Wet"},
    {"kind": "set_points", "row": "air", "points": "0; 0\n5e4; 1\n1e5; 3"},
    {"kind": "add_row", "label": "Net", "formula": "margin - interpolate(air, d)"},
    {"kind": "set_checked", "row": "gt", "text": "2024"},
    {"kind": "set_text", "part": "title", "text": "Ours"},
    {"kind": "set_text", "part": "summary", "text": "One.\n\n=Two {margin}."},
    {"kind": "remove_case", "case": "Clear"},
]


def typing(edits, sheet="budget", mends=()):
    return Typing(sheet, partial(with_edits, edits=edits), mends)


def as_typed(budget):
    count = len(budget.cases)
    rows = [replace(e, values=tuple(map(e.typed, range(count)))) for e in budget.rows]
    return rows, budget.cases, budget.title, budget.prose, budget.printed_inputs


@pytest.mark.slow
@pytest.mark.parametrize("is_open", [False, True])
def test_every_kind_of_edit_is_saved_and_the_workbook_still_computes(office, is_open):
    linkcalc.load(written(LINK)).save("a.xlsx")
    wanted = with_edits(open_one("a.xlsx"), EDITS)
    if is_open:
        recompute_live(office.open("a.xlsx"), evaluate, typing=typing(EDITS))
        office("save", str(Path("b.xlsx").resolve()))
    else:
        recompute_file(Path("a.xlsx"), typing=typing(EDITS), copy=Path("b.xlsx"))
    assert as_typed(open_one("b.xlsx")) == as_typed(wanted)
    grid = Grid(convert(["b.xlsx"], "xlsx")[0], values=True)
    # 8.2107 in clear air, less the radome, the fade, and 0.8 dB from the table.
    assert [grid["net", "=Wet"], grid["net", "Storm"]] == pytest.approx(
        [-0.1893, -5.0893], abs=1e-4
    )
    assert grid["Name", grid.status] == FRESH
    assert list(grid.columns)[4:9] == ["=Wet", "Storm", "Range", "Source", "Checked"]


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_the_users_own_cells_and_drawings_follow(rich_book):
    edits = [
        EDITS[0],
        {"kind": "add_case", "name": "Dry"},
        {"kind": "remove_case", "case": "Clear"},
    ]
    recompute_file(rich_book, typing=typing([*edits, EDITS[7], EDITS[8]], "Link"))
    after = openpyxl.load_workbook(rich_book)
    assert after["Link"]["A1"].value == "Ours" and after["Link"]["A9"].value == "cn0"
    assert after["My notes"]["A5"].value == "=Link!E9"  # the rain's C/N0, as before
    assert after["My notes"]["A1"].value == "=Link!#REF!*2"  # its case is gone
    assert after.defined_names["Worst"].attr_text == "Link!$E$10"
    assert after["Link"]["A3"].comment.text == "From the filing"
    assert b"A text box" in parts(rich_book)["xl/drawings/drawing1.xml"]
    assert open_one(rich_book).prose == {"summary": ("One.", "=Two {margin}.")}


def random_edit(chance, budget, number):
    case, own = chance.choice(budget.cases), [e for e in budget.by_name if e.startswith("own")]
    points = "\n".join(f"{2e4 * at * at}; {at}" for at in range(chance.randint(3, 6)))
    return chance.choice(
        [
            {
                "kind": "add_gain",
                "label": f"Own {number}",
                "value": 2,
                "into": chance.choice(["cn0", "margin"]),
            },
            {"kind": "add_case", "name": f"C{number}", "copy_of": chance.choice(["", case])},
            {"kind": "rename_case", "case": case, "name": f"R{number}"},
            {
                "kind": "set_cells",
                "trials": [[chance.choice(["fade", "gt", "margin"]), case, str(number)]],
            },
            {"kind": "set_points", "row": "air", "points": points},
            {
                "kind": "set_text",
                "part": chance.choice(["summary", "method"]),
                "text": "A.\n\n" * (number % 4),
            },
            *[{"kind": "remove_case", "case": case}] * (len(budget.cases) > 1),
            *({"kind": "remove_row", "row": each} for each in own[:1]),
        ]
    )


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(8))
def test_random_edits_are_read_back_as_they_were_made(seed):
    chance = random.Random(seed)
    linkcalc.load(written(LINK)).save("a.xlsx")
    for save in range(3):
        wanted, edits = open_one("a.xlsx"), []
        for number in range(5 * save, 5 * save + 5):
            edits.append(random_edit(chance, wanted, number))
            wanted = with_edits(wanted, edits[-1:])
        recompute_file(Path("a.xlsx"), typing=typing(edits))
        assert as_typed(open_one("a.xlsx")) == as_typed(wanted), edits


def test_a_mend_is_typed_only_over_what_the_user_saw(book):
    book["gt", "Rain"] = "high"
    cell, path = book.cell("gt", "Rain").coordinate, book.save()
    stale = typing([], mends=[Mend("budget", cell, "low", "30.6")])
    refusal(lambda: recompute_file(path, typing=stale), cell, "has changed")
    recompute_file(path, typing=typing([], mends=[Mend("budget", cell, "high", "30.6")]))
    assert Grid(path, values=True)["cn0", "Rain"] == pytest.approx(90.1107, abs=1e-4)
