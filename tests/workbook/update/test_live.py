"""The route for an open workbook, through xlwings' front end over a live LibreOffice."""

import shutil
from pathlib import Path

import openpyxl
import pytest
import xlwings

import linkcalc
from linkcalc import excel
from linkcalc.table.layout import FRESH, STALE
from linkcalc.workbook.update import live, live_reading, open_books
from tests.support import live_office
from tests.support.budgets import DOWNLINK, ROOT, written
from tests.support.shown import Shown

SHEET, HEADER = "budget", 5


@pytest.fixture
def opened(cli, office, monkeypatch):
    def start(text=DOWNLINK):
        cli("new", written(text), "-o", "book.xlsx", "--force")
        book = office.open("book.xlsx")
        monkeypatch.setattr(xlwings.Book, "_mock_caller", None, raising=False)
        book.set_mock_caller()
        return book

    return start


def type_in(office, line, column, *entries, sheet=SHEET):
    office("write", [entries], sheet, line, column, line, column + len(entries) - 1)


def shown(office, line, first, last=None, sheet=SHEET):
    return office("values", sheet, line, first, line, last or first)[0]


def test_the_button_after_inserting_a_row_and_a_case(office, opened):
    opened()
    office("insert", SHEET, "Rows", 11)
    type_in(office, 11, 1, "'ebn0", "'=1+1", "'dB", "'cn0 - dB(2 Mbit/s)")
    office("insert", SHEET, "Columns", 7)
    type_in(office, HEADER, 7, "'Storm")
    type_in(office, 9, 7, "'20 dB")
    office("rename", SHEET, "Ka band")
    assert shown(office, HEADER, 9, sheet="Ka band") == [STALE]
    excel.main()
    assert shown(office, 11, 5, 7, "Ka band") == pytest.approx(
        [35.2004, 28.1004, 15.2004], abs=1e-4
    )
    assert shown(office, 11, 2, sheet="Ka band") == ["=1+1"]
    assert shown(office, HEADER, 9, sheet="Ka band") == [FRESH]
    assert office("get_format", "Ka band", 11, 5, 11, 7) == "0.00"
    office("save", str(Path("saved.xlsx").resolve()))
    (result,) = linkcalc.recompute("saved.xlsx")
    assert not result.notes


def test_deleted_copied_and_renamed_rows_are_not_taken_for_the_users_formulas(office, opened):
    book = opened()
    office("copy", 13, 1, SHEET, 12, 1, 12, 8)
    type_in(office, 13, 1, "'spare", "", "'dB", "'margin - 3 dB")
    office("delete", SHEET, "Rows", 9)
    type_in(office, 6, 1, "'power")
    type_in(office, 10, 4, "'power - fspl(d, f) + gt - dB(boltzmann)")
    (result,) = live.recompute_live(book, excel.evaluate).results
    assert not result.notes()
    assert shown(office, 12, 5, 6) == pytest.approx([5.2107] * 2, abs=1e-4)


def test_the_users_formulas_stay_and_follow(office, opened):
    opened()
    type_in(office, 8, 5, "=52/2")
    type_in(office, 11, 6, "=E11-10")
    type_in(office, 11, 4, "'eirp - fspl(d, f) + gt - dB(boltzmann) + 1 dB")
    excel.main()
    assert office("formulas", SHEET, 11, 6, 11, 6) == [["=E11-10"]]
    assert shown(office, 12, 5, 6) == pytest.approx([9.2107, -0.7893], abs=1e-4)


@pytest.mark.parametrize(
    ("line", "column", "entry", "word"),
    [(11, 4, "'eirp + d", "cannot add"), (7, 5, "=1/0", "#DIV/0!")],
)
def test_an_error_shows_at_its_cell_and_clears(office, opened, capsys, line, column, entry, word):
    opened()
    before = office("formulas", SHEET, line, column, line, column)[0][0]
    type_in(office, line, column, entry)
    with pytest.raises(SystemExit):
        excel.main()
    assert word in capsys.readouterr().err
    assert word in shown(office, line, 8)[0]
    assert office.selected == (line, column)
    type_in(office, line, column, before)
    excel.main()
    assert shown(office, line, 8) == [""]
    assert shown(office, HEADER, 8) == [FRESH]


def test_a_percent_cell_means_what_it_shows(office, opened):
    opened("Name,Unit,Formula,A\ne,%,,1\nx,W,e * 10 W\n")
    type_in(office, 6, 5, 0.55)
    office("set_format", "0%", SHEET, 6, 5, 6, 5)
    excel.main()
    assert shown(office, 7, 5) == [pytest.approx(5.5)]


@pytest.mark.slow
def test_the_number_of_calls_does_not_grow_with_the_rows(office):
    def calls(count):
        book = openpyxl.Workbook()
        book.active.append(["Name", "Unit", "Formula", "A", "B"])
        for at in range(count):
            book.active.append([f"x{at}", "dB", None, at])
            book.active.append([f"y{at}", "dB", f"x{at} + 1 dB"])
        book.save(f"{count}.xlsx")
        opened = office.open(f"{count}.xlsx")
        office.calls.clear()
        live.recompute_live(opened, excel.evaluate)
        # Number formats are never left out, and Excel takes one block of them at a time.
        used = office.calls.total() - office.calls["set_format"]
        assert office("values", "Sheet", 2 * count + 1, 5, 2 * count + 1, 5) == [[count]]
        return used

    assert calls(65) == calls(130) < 300


def test_the_command_goes_through_excel_when_the_book_is_open(cli, office, opened, monkeypatch):
    book = opened()
    monkeypatch.setattr(open_books, "find_open_book", lambda *_: book)
    on_disk = Path("book.xlsx").read_bytes()
    type_in(office, 12, 4, "'cn0 - 80 dBHz")
    cli("recompute", "book.xlsx")
    assert shown(office, 12, 5) == [pytest.approx(18.2107, abs=1e-4)]
    assert Path("book.xlsx").read_bytes() == on_disk


def test_every_fault_shows_at_its_row_at_once(office, opened):
    opened()
    for line, column, entry in ((6, 5, "'lots"), (8, 3, "'GHzz"), (11, 4, "'eirp + fad")):
        type_in(office, line, column, entry)
    with pytest.raises(SystemExit):
        excel.main()
    told = {line: shown(office, line, 8)[0] for line in (6, 8, 11, 12)}
    assert ["'lots'" in told[6], "'GHzz'" in told[8], "'fad'" in told[11], "D12" in told[12]] == [
        True
    ] * 3 + [False]
    type_in(office, 6, 5, 50.8)
    with pytest.raises(SystemExit):
        excel.main()
    assert "lots" not in shown(office, 6, 8)[0]
    assert Shown(office, SHEET).warns


@pytest.mark.slow
def test_a_case_inserted_beside_formula_gets_numbers_however_many_rows(office, opened):
    rows = [f"x{at},dB,,{at}\ny{at},km,x{at} / 1 dB * 1 km" for at in range(1, 31)]
    opened("\n".join(["Name,Unit,Formula,A", *rows]))
    seen = Shown(office, SHEET)
    office("insert", SHEET, "Columns", 5)
    office("set_format", "@", SHEET, seen.header, 5, seen.corner[0], 5)
    type_in(office, seen.header, 5, "'First")
    for at in range(1, 31):
        type_in(office, seen.lines[f"x{at}"], 5, "'2")
    excel.main()
    seen = Shown(office, SHEET)
    assert (seen["y30", "First"], seen["y30", "A"], seen.warns) == (2, 30, False)
    assert "@" not in {office("get_format", *seen.area(name)) for name in seen.lines}


def test_a_workbook_of_the_first_release_is_upgraded_while_open(office):
    book = office.open(shutil.copy(ROOT / "tests/frozen/format-1/leo-downlink.xlsx", "old.xlsx"))
    live.recompute_live(book, excel.evaluate)
    seen = Shown(office, "leo-downlink")
    assert (seen["margin"], seen.warns) == (pytest.approx(4.74, abs=0.005), False)
    office("write", [["=1"]], *seen.area("margin"))
    assert Shown(office, "leo-downlink").warns


@pytest.mark.parametrize(("code", "error"), [(-2146826243, "#SPILL!"), (-2146826238, "#CALC!")])
def test_the_errors_that_xlwings_gives_as_integers_are_errors(code, error):
    cell = live_reading._cell(code, "=A1#")
    assert (cell.value, cell.is_error) == (error, True)
    assert live_reading._cell(float(code), code).value == code


def test_the_button_shows_its_notes(office, opened, capsys):
    shown_in_a_box = []
    opened().impl.app.alert = lambda text, *_: shown_in_a_box.append(text)
    type_in(office, 9, 6, "'20 dB")
    excel.main()
    assert "F9 now holds 20" in capsys.readouterr().err
    assert "F9 now holds 20" in shown_in_a_box[0]


def test_an_excel_that_refuses_english_number_formats(office, opened, monkeypatch):
    def refuse(*_):
        raise RuntimeError("Die NumberFormat-Eigenschaft kann nicht festgelegt werden.")

    book = opened()
    monkeypatch.setattr(live_office._Range, "number_format", property(lambda _: "", refuse))
    type_in(office, 13, 1, "'spare", "", "'dB", "'margin - 3 dB")
    assert "refused a number format" in live.recompute_live(book, excel.evaluate).notes[0]
    assert shown(office, 13, 5, 6) == pytest.approx([5.2107, -1.8893], abs=1e-4)
