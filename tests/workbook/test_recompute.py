import io
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from matplotlib.image import imsave

import linkcalc
from linkcalc.table.layout import FRESH, STALE
from tests.support.budgets import CN0, DOWNLINK, written
from tests.support.office import ENGINES, Grid, by_libreoffice, convert, first_page


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rezip(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)


def edit_xml(path, old, new, part="xl/worksheets/sheet1.xml"):
    contents = parts(path)
    contents[part], count = re.subn(old, new, contents[part], count=1)
    assert count
    rezip(path, contents)


@pytest.fixture
def book(cli):
    cli("new", written(DOWNLINK), "-o", "book.xlsx")
    return Grid("book.xlsx")


@pytest.fixture
def rich_book():
    """A user's own workbook, with all the things that a load and save would lose."""
    book = xlsxwriter.Workbook("rich.xlsm")
    sheet, own, plain = (book.add_worksheet(name) for name in ("Link", "My notes", "Plain"))
    for line, text in enumerate(DOWNLINK.replace("d, f", "d;f").splitlines()):
        for column, cell in enumerate(text.replace('"', "").split(",")):
            sheet.write(line, column, float(cell) if cell[:1].isdigit() else cell or None)
    picture = io.BytesIO()
    imsave(picture, [[0, 1]], format="png")
    chart = book.add_chart({"type": "column"})
    chart.add_series({"values": "=Link!$E$7:$F$7"})
    sheet.insert_chart("J2", chart)
    sheet.insert_image("J20", "logo.png", {"image_data": picture})
    sheet.insert_textbox("J25", "A text box")
    sheet.add_sparkline("A12", {"range": "E7:F7"})
    sheet.write_comment("A2", "From the filing")
    book.define_name("Worst", "=Link!$F$8")
    for line, formula in enumerate(
        ["=Link!E7*2", "=A1+1", "=SUM(Link!E:E)", "=Worst+1", "=Link!F7", "=1+2"]
    ):
        own.write_formula(line, 0, formula, None, 3)
    plain.write_formula("A1", "=B1*2", None, 2)
    plain.write_formula("A2", "=B2*2", None, 4)
    plain.write_column("B1", [1, 2])
    book.add_vba_project(io.BytesIO(b"stands in for a macro project"), is_stream=True)
    book.close()
    edit_xml(
        "rich.xlsm",
        rb"<f>B1\*2</f>",
        b'<f t="shared" ref="A1:A2" si="0">B1*2</f>',
        "xl/worksheets/sheet3.xml",
    )
    edit_xml("rich.xlsm", rb"<f>B2\*2</f>", b'<f t="shared" si="0"/>', "xl/worksheets/sheet3.xml")
    return Path("rich.xlsm")


@pytest.mark.parametrize("resaved", [False, True])
def test_only_what_must_change_changes(cli, rich_book, resaved):
    path = convert([rich_book], "xlsx")[0] if resaved else rich_book
    before = parts(path)
    cli("recompute", path)
    after = parts(path)
    assert list(after) == list(before)
    changed = {name for name in before if before[name] != after[name]}
    sheets = {"xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"}
    assert sheets <= changed <= {*sheets, "xl/styles.xml", "xl/workbook.xml"}
    assert b"sparkline" in after["xl/worksheets/sheet1.xml"]
    assert [Grid(path, values=True)["cn0", case] for case in ("Clear", "Rain")] == CN0
    once = path.read_bytes()
    assert "up to date" in cli("recompute", path).stderr
    assert path.read_bytes() == once
    read = by_libreoffice([path])[0] if not resaved else Grid(path, values=True).__getitem__
    assert read(("Name", Grid(path).status)) == FRESH


def test_the_users_own_formulas_keep_no_stale_value(cli, rich_book):
    assert "stale" in cli("recompute", rich_book).stderr
    values = [
        cell.value for cell in openpyxl.load_workbook(rich_book, data_only=True)["My notes"]["A"]
    ]
    assert values == [None, None, None, None, pytest.approx(91.1107, abs=1e-4), 3]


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


@pytest.mark.parametrize("own", ["=E11-91", "=F6-90", "=ROUND(E11-90,0)"])
def test_a_users_formula_in_a_result_is_never_overwritten(cli, book, own):
    book["margin", "Clear"] = own
    untouched = book.save().read_bytes()
    assert "no stored (cached) value" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == untouched
    path = convert(["book.xlsx"], "xlsx")[0]
    assert "Your own Excel formula in E12" in cli("recompute", path).stderr
    assert Grid(path)["margin", "Clear"] == own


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
        assert Grid(path, values=True, sheet=2)["y", "A"] is None
        path = convert([path], "xlsx", "again")[0]
    assert linkcalc.load(path, "Next").run()["y"] == [pytest.approx(104.2107, abs=1e-4)]
    cli("recompute", path)
    assert Grid(path, values=True, sheet=2)["y", "A"] == pytest.approx(104.2107, abs=1e-4)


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
        ("allowed_percent", case): 0.001,
    }
    paths = []
    for at, (where, value) in enumerate(edits.items()):
        grid = Grid("base.xlsx")
        grid[where], grid.path = value, Path(f"{at}.xlsx")
        paths.append(grid.save())
    *stale, unrelated = engine(paths)
    for read in stale:
        assert read(("Name", grid.status)) == read(("time_percent", case)) == STALE
    assert stale[0](("acceptable", case)) == STALE
    assert unrelated(("Name", grid.status)) == FRESH
    assert unrelated(("acceptable", case)) == "FAIL"


def test_a_new_row_or_case_makes_the_sheet_stale(book):
    book.sheet.append(["extra", None, "dB", "margin + 1 dB"])
    book.path = Path("row.xlsx")
    other = Grid("book.xlsx")
    other.sheet.cell(other.header, other.status + 1, "Storm")
    for read in by_libreoffice([book.save(), other.save()]):
        assert read(("Name", book.status)) == STALE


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


def test_percent_and_time_cells_mean_what_they_show(cli):
    cli("new", written("Name,Unit,Formula,A\ne,%,,1\nr,,,1\nt,h,,1\nx,h,e*r*t\n"), "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    for name, value, shown in (("e", 0.55, "0%"), ("r", 0.5, "0.0%"), ("t", 0.9375, "hh:mm")):
        grid[name, "A"], grid.cell(name, "A").number_format = value, shown
    expected = pytest.approx(0.55 * 0.5 * 22.5)
    assert linkcalc.load(grid.save()).run()["x"] == [expected]
    shown = first_page("a.xlsx").split()
    assert (shown.count("recompute"), shown.count("50.0%")) == (2, 1)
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


def test_unreadable_files_name_the_cause(cli, book):
    whole = book.path.read_bytes()
    encrypted = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for data, word in (
        (whole[:2000], "truncated"),
        (encrypted, "encrypted"),
        (b"", "empty"),
        (b"a,b", "not an Office"),
    ):
        Path("bad.xlsx").write_bytes(data)
        assert word in cli("run", "bad.xlsx", status=2).stderr
        assert word in cli("recompute", "bad.xlsx", status=2).stderr


@pytest.mark.parametrize("marker", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_a_locked_file_is_left_alone(cli, book, marker):
    before = book.save().read_bytes()
    Path(marker).touch()
    assert "locked" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before


def test_a_failed_write_leaves_the_original(cli, book, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = book.save().read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before
    assert not list(Path().glob("*.tmp"))


def test_a_kill_in_mid_write_leaves_the_original(book):
    before = book.save().read_bytes()
    script = (
        "import os, linkcalc; os.fsync = lambda _: os._exit(9); linkcalc.recompute('book.xlsx')"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert book.path.read_bytes() == before


def test_a_sheet_formatted_to_the_bottom_keeps_its_idle_rows(cli, book):
    book.save()
    idle = b"".join(
        b'<row r="%d"><c r="A%d" s="1"/></row>' % (at, at) for at in range(20, 1_048_577)
    )
    contents = parts("book.xlsx")
    sheet = "xl/worksheets/sheet1.xml"
    rezip(
        "book.xlsx",
        contents | {sheet: contents[sheet].replace(b"</sheetData>", idle + b"</sheetData>")},
    )
    cli("recompute", "book.xlsx")
    assert idle + b"</sheetData>" in parts("book.xlsx")[sheet]
    assert linkcalc.load("book.xlsx").run()["cn0"] == CN0


def test_a_file_that_unpacks_too_large_is_refused(cli, book, monkeypatch):
    monkeypatch.setattr("linkcalc.sheets.package.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in cli("run", "book.xlsx", status=2).stderr


def test_a_calculation_chain_is_dropped_with_its_listings(cli, book):
    book["margin", "Formula"] = "cn0 - 80 dBHz"
    contents = parts(book.save())
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    link = f'<Relationship Id="chain" Type="{kind}" Target="calcChain.xml"/></Relationships>'
    links = contents["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link.encode())
    rezip(
        "book.xlsx",
        contents | {"xl/calcChain.xml": b"<calcChain/>", "xl/_rels/workbook.xml.rels": links},
    )
    cli("recompute", "book.xlsx")
    assert not any(b"calcChain" in data for data in parts("book.xlsx").values())


def test_rewriting_a_shared_formula_keeps_the_cells_that_borrow_it(cli, book):
    edit_xml("book.xlsx", b"<f>E11-90</f>", b'<f t="shared" ref="E12:F12" si="0">E11-90</f>')
    edit_xml("book.xlsx", b"<f>F11-90</f>", b'<f t="shared" si="0"/>')
    assert "up to date" in cli("recompute", "book.xlsx").stderr
    edit_xml("book.xlsx", b"cn0 - 90", b"cn0 - 80", "xl/sharedStrings.xml")
    cli("recompute", "book.xlsx")
    assert [Grid("book.xlsx")["margin", case] for case in ("Clear", "Rain")] == [
        "=E11-80",
        "=F11-80",
    ]
