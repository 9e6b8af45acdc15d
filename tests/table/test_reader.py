import csv
import io
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import linkcalc
from tests.support.budgets import CN0, DOWNLINK, refusal, written


def test_columns_are_found_by_their_heading():
    records = list(csv.reader(io.StringIO(DOWNLINK)))
    with Path("a.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["", r[2], r[6], r[3], r[4], r[0], r[5]] for r in records])
    assert linkcalc.load("a.csv").run()["cn0"] == CN0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('Name,Unit,Formula,A\nd,km,,"1,500"', ["cell D2", "1500 or 1.500"]),
        ("Name;Unit;Formula;A\nd;km;;1.500", ["cell D2", "ambiguous"]),
        ("Name,Unit,Formula,A\nd,km,,1,5", ["cell E2", "no heading"]),
        ("Name;Unit;Formula;A\nd;;;0,5\nx;;max(d, 0,5)", ["cell C3", "comma between digits"]),
        ("Name,Unit,Formula,A,A\nd,km,,1,2", ["two cases"]),
        ("Name,Unit,Formula\nd,km,", ["no case"]),
        ("Name,Unit,Formula,A\n", ["no rows"]),
        ("just,some\ntext,here", ["no budget found"]),
        ('Name,Unit,Formula,A\nd,km,,1\n#linkcalc,"~{""format"":99}~"', ["newer linkcalc"]),
        ("Name,Unit,Formula,A\nd,km,,1\n#linkcalc,~{~", ["damaged"]),
    ],
)
def test_unclear_csv_is_refused(text, words):
    refusal(lambda: linkcalc.load(written(text)).run(), "budget.csv", *words)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_date_that_excel_made_of_a_start_is_that_date(epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Name", "Unit", "Formula", "A"])
    book.active.append(["start", "text", None, datetime(2026, 3, 20, 12, 30)])
    book.save("dated.xlsx")
    assert linkcalc.load("dated.xlsx").run()["start"] == ["2026-03-20 12:30"]
    linkcalc.recompute("dated.xlsx")
    assert linkcalc.load("dated.xlsx").run()["start"] == ["2026-03-20 12:30"]
