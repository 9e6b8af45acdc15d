import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

import linkcalc
from linkcalc.table.layout import FRESH, STALE
from tests.support.budgets import CN0, ROOT, SWITCHED, written
from tests.support.office import Grid, by_formualizer, by_ironcalc, by_libreoffice, convert
from tests.support.packages import edit_xml, parts


def test_the_users_own_formulas_keep_no_stale_value(cli, rich_book):
    assert "stale" in cli("recompute", rich_book).stderr
    values = [
        cell.value for cell in openpyxl.load_workbook(rich_book, data_only=True)["My notes"]["A"]
    ]
    assert values == [None, None, None, None, pytest.approx(91.1107, abs=1e-4), 3]


@pytest.mark.slow
@pytest.mark.parametrize("study", ["sfcg38-1-rstt", "s1324-case2", "leo-downlink", "sfcg29-1"])
def test_a_fresh_workbook_needs_no_change_even_after_libreoffice_saves_it(cli, study):
    cli("new", study, "-o", "a.xlsx", *["--set", "duration=20"] * (study == "sfcg29-1"))
    resaved = convert(["a.xlsx"], "xlsx")[0]
    assert "up to date" in cli("recompute", "a.xlsx").stderr
    assert "verride" not in cli("run", resaved).stderr
    assert "up to date" in cli("recompute", resaved).stderr


def test_new_rows_cases_units_and_names(cli, book):
    line = book.lines["cn0"]
    book.sheet.insert_rows(line, 2)  # openpyxl moves cells, but leaves their formulas as they were
    for at, cells in enumerate(
        (["rate", "Rate", "Mbit/s", None, "2000 kbit/s"], ["ebn0", "", "dB", "cn0 - dB(rate)"])
    ):
        for column, value in enumerate(cells, 1):
            book.sheet.cell(line + at, column, value)
    book.sheet.cell(book.header, book.status + 1, "Storm")
    book.sheet.cell(book.lines["fade"], book.status + 1, 20)
    book["eirp", "Unit"], book["eirp", "Clear"] = "dBm", 80.8
    book.sheet.title = "Ka band"
    assert "verride" not in cli("recompute", book.save()).stderr
    expected = pytest.approx([35.2004, 28.1004, 15.2004], abs=1e-4)
    assert linkcalc.load("book.xlsx").name == "Ka band"
    for read in (Grid("book.xlsx", values=True).__getitem__, by_libreoffice(["book.xlsx"])[0]):
        assert [read(("ebn0", case)) for case in ("Clear", "Rain", "Storm")] == expected
        assert read(("Name", book.status)) == FRESH
    after = Grid("book.xlsx")
    assert after.cell("ebn0", "Storm").number_format == "0.00"
    assert after.cell("rate", "Clear").fill.fgColor.rgb == after.cell("d", "Clear").fill.fgColor.rgb


def test_a_number_typed_over_a_result_is_kept_and_marked(cli, book):
    book["cn0", "Rain"] = 85
    assert "cn0 (Rain)" in cli("recompute", book.save()).stderr
    after = Grid("book.xlsx")
    assert after["cn0", "Rain"] == 85
    assert Grid("book.xlsx", values=True)["margin", "Rain"] == -5
    assert after.cell("cn0", "Rain").fill.fgColor.rgb == "FFFCD5B4"
    after["cn0", "Rain"] = None
    cli("recompute", after.save())
    assert Grid("book.xlsx")["cn0", "Rain"].startswith("=")


@pytest.mark.slow
@pytest.mark.parametrize("link", ["=budget!E11", "=budget!E11+0"])
def test_one_budget_feeding_another_never_uses_a_stale_value(cli, book, link):
    second = book.book.create_sheet("Next")
    for cells in (
        ["Name", "Unit", "Formula", "A"],
        ["x", "dBHz", None, link],
        ["y", "dBHz", "x + 1 dB"],
    ):
        second.append(cells)
    path = convert([book.save()], "xlsx")[0]
    edit_xml(path, b"eirp - fspl", b"eirp + 5 dB - fspl", "xl/sharedStrings.xml")
    if link.endswith("+0"):
        assert "out of date" in cli("run", path, status=2).stderr
        assert "Open the workbook in Excel" in cli("recompute", path).stderr
        assert Grid(path, values=True, sheet=4)["y", "A"] is None
        path = convert([path], "xlsx", "again")[0]
    assert linkcalc.load(path, "Next").run()["y"] == [pytest.approx(104.2107, abs=1e-4)]
    cli("recompute", path)
    assert Grid(path, values=True, sheet=4)["y", "A"] == pytest.approx(104.2107, abs=1e-4)


@pytest.mark.slow
def test_curves_intervals_and_tolerances_are_refreshed(cli):
    def cells(name, sheet):
        return list(openpyxl.load_workbook(name, data_only=True)[sheet].values)

    for study, row, value, sheets in (
        ("sfcg29-1", "duration", 9, ["Curve", "Confidence"]),
        ("leo-uplink", "tx_power", 3, ["Tolerances"]),
    ):
        cli("new", study, "--set", f"{row}=5", "-o", "a.xlsx", "--force")
        cli("new", study, "--set", f"{row}={value}", "-o", "b.xlsx", "--force")
        grid = Grid("a.xlsx")
        cell = grid.cell(row, 5).coordinate.encode()
        edit_xml("a.xlsx", rb'(<c r="%b"[^>]*><v>)5<' % cell, rb"\g<1>%d<" % value)
        stale = convert(["a.xlsx"], "xlsx")[0]
        cli("recompute", "a.xlsx")
        for sheet in sheets:
            assert cells(stale, sheet)[1][0] == STALE
            for got, wanted in zip(cells("a.xlsx", sheet), cells("b.xlsx", sheet), strict=True):
                assert got == pytest.approx(wanted)
        assert ("xl/charts/chart1.xml" in parts("a.xlsx")) == ("Curve" in sheets)


@pytest.mark.slow
@pytest.mark.parametrize("study", ["leo-downlink", "s1324-case1", "sfcg29-1"])
def test_a_workbook_of_the_first_release_is_upgraded_in_place(cli, study):
    path = Path(shutil.copy(ROOT / "tests/frozen/format-1" / f"{study}.xlsx", "old.xlsx"))
    before, sheets = linkcalc.load(path)._inner, openpyxl.load_workbook(path).sheetnames
    assert "verride" not in cli("recompute", path).stderr
    assert linkcalc.load(path)._inner == before
    assert openpyxl.load_workbook(path).sheetnames in (
        [*sheets, "Checks"],
        [*sheets, "Checks", "Ledger"],
    )
    assert b"CELL(" not in parts(path)["xl/worksheets/sheet1.xml"]
    assert "up to date" in cli("recompute", path).stderr
    for engine in (by_libreoffice, by_ironcalc, by_formualizer):
        assert engine([path])[0](("Name", Grid(path).status)) == FRESH


def series_in(path):
    charts = [
        data for name, data in parts(path).items() if "charts/chart" in name and "rels" not in name
    ]
    return sorted(each for data in charts for each in re.findall(rb"<c:xVal>.*?!\$([A-Z]+)", data))


@pytest.mark.slow
def test_missing_sheets_are_added_and_charts_get_their_cases(cli, office):
    book = openpyxl.Workbook()
    book.create_sheet("Mine")["A1"] = "my own"
    for line in (
        ["Name", "Unit", "Formula", "Adverse", "A"],
        ["t", "clock", "clock(100 s, 1 s)"],
        ["gain", "dB", None, -1, 3],
        ["x", "dB", "gain + random_normal(1) * 1 dB"],
        ["c", "curve", "exceedance_curve(x)"],
        ["margin", "dB", "gain - 1 dB"],
    ):
        book.active.append(line)
    book.save("a.xlsx")
    cli("recompute", "a.xlsx")
    after = openpyxl.load_workbook("a.xlsx", data_only=True)
    assert after.sheetnames == ["Sheet", "Mine", "Checks", "Curve", "Ledger", "Tolerances"]
    assert (after["Tolerances"]["B8"].value, after["Mine"]["A1"].value) == (1, "my own")
    assert series_in("a.xlsx") == [b"A", b"C"]
    office.open("a.xlsx")
    office("insert", "Sheet", "Columns", 6)
    office("write", [["'B"]], "Sheet", 1, 6, 1, 6)
    office("save", str(Path("b.xlsx").resolve()))
    cli("recompute", "b.xlsx")
    assert series_in("b.xlsx") == [b"A", b"C", b"E"]
    assert "up to date" in cli("recompute", "b.xlsx").stderr
    assert series_in(convert(["b.xlsx"], "xlsx")[0]) == [b"A", b"C", b"E"]


def test_an_excel_table_keeps_its_plain_headings(cli, book):
    book.sheet.cell(book.header, book.status).value = FRESH
    book.sheet.add_table(Table(displayName="Link", ref="A5:H12"))
    before = book.save().read_bytes()
    assert "Convert to Range" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before
    assert linkcalc.load("book.xlsx").run()["cn0"] == CN0
    own = openpyxl.Workbook()
    for line in (["Name", "Unit", "Formula", "A"], ["x", "dB", None, 1], ["y", "dB", "x + 1 dB"]):
        own.active.append(line)
    own.active.add_table(Table(displayName="Link", ref="A1:D3"))
    own.save("own.xlsx")
    cli("recompute", "own.xlsx")
    values = list(openpyxl.load_workbook("own.xlsx", data_only=True).active.values)
    assert (values[0][3:], values[2][3]) == (("A", None, FRESH), 2)


def test_a_table_with_an_empty_line_is_read_by_python(cli):
    book = openpyxl.Workbook()
    lines = [
        ["t", "dB", "table(deg)"],
        [None, None, 0, 9],
        [],
        [None, None, 10, 4],
        ["y", "dB", "interpolate(t, 2 deg)"],
    ]
    for line in (["Name", "Unit", "Formula", "A"], *lines):
        book.active.append(line)
    book.save("a.xlsx")
    cli("recompute", "a.xlsx")
    assert by_libreoffice(["a.xlsx"])[0](("y", "A")) == 8


def test_a_drop_down_of_the_users_stays_even_where_it_was_made_from_ours(cli):
    cli("new", written(SWITCHED), "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    kind, size, horn, _ = grid.sheet.data_validations.dataValidation
    kind.formula1, size.type, size.formula1, horn.formula1 = '"dish"', "list", '"1,2,3"', "10"
    grid["spare", "Range"] = "> 0"
    cli("recompute", grid.save())
    rules = Grid("a.xlsx").sheet.data_validations.dataValidation
    assert [each.formula1 for each in rules] == ['"dish"', '"1,2,3"', "10", "0"]


def test_the_temporary_file_of_a_killed_recompute_is_removed(cli, book):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    dead, alive = (written("x", f".linkcalc-{each}.tmp") for each in (ended.pid, os.getppid()))
    cli("recompute", "book.xlsx")
    assert not dead.exists()
    assert alive.exists() or sys.platform == "win32"
