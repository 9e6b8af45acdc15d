import json
import shutil

import docx
import openpyxl
import pytest

import linkcalc
from tests.support.office import convert
from tests.support.their_books import DOWNLINK, findings, their_book


def test_a_sound_workbook_has_its_whole_chain_checked():
    data = linkcalc.check(their_book()).to_dict()
    assert (data["findings"], data["doubts"]) == ([], [])
    assert data["coverage"] == {"checked": 11, "steps": 11}
    assert [each["cell"] for each in data["results"]] == ["B26"]


@pytest.mark.parametrize(
    ("cell", "slip", "words", "shift"),
    [
        ("B18", "=B11-B12+B13-B14+B17", "counts as a gain", -1.6),
        ("B18", "=B11-B12-B13-B14-B17", "falls when B17", 100.89),
        ("B18", "=B11-B12-B13+B17", "B14 (Polarization loss) is listed", -0.4),
        ("B18", "=B11-B12-B13-B13-B14+B17", "twice", None),
        ("B11", "=B8-B9+B10", "dBm for dBW", -30),
        ("B11", "=B7-B9+B10", "is not in dB", None),
        ("B12", "=20*LOG10(B6)+20*LOG10(B1)+32.45", "km for m", -60),
        ("B12", "=20*LOG10(B6*1000)+20*LOG10(B1)+92.45", "km for m", 60),
        ("B12", "=20*LOG10(B6)+20*LOG10(B1)+94.25", "path loss", 1.8),
        ("B12", 170, "path loss gives", None),
        # 3525 km for 2155 km, by hand.
        ("B6", "=SQRT((B5+B3)^2-(B5*COS(B4))^2)-B5*SIN(RADIANS(B4))", "radians", 4.27),
        ("B17", "=10*LOG10(B16*PI()*B15/B2^2)", "dish gain", 11.96),
        ("B21", "=B20+290*(B19-1)", "used as a ratio", -1.11),
        ("B21", "=B20+290*(10^B19-1)", "10^x", 14.57),
        ("B22", "=B18+228.6-LOG10(B21)", "factor of 10", -19.64),
        ("B22", "=B18-228.6-10*LOG10(B21)", "wrong sign", None),
        ("B24", "=B22-10*LOG10(B23)", "MHz for Hz", -60),
        ("B24", "=B22-20*LOG10(B23*1000000)", "Eb/N0 gives", 76.99),
        ("B26", "=B24+B25", "rises when B25", -9),
        ("B26", "=B24-4.5", "typed 4.5", 0),
        ("B26", "=B24-B27", "which is empty", None),
        ("B26", "=B24", "does not move with B25", None),
        ("B5", 6738, "Earth's radius", None),
    ],
)
def test_a_slip_is_reported_where_it_starts_with_its_effect(cell, slip, words, shift):
    found = findings(**{cell: slip})
    assert {each["cell"] for each in found} == {cell}
    (finding,) = [each for each in found if words in each["message"]]
    if shift is not None:
        assert (finding["effect"]["cell"], finding["effect"]["shift"]) == (
            "B26",
            pytest.approx(shift, abs=0.02),
        )


@pytest.mark.parametrize(
    "cells",
    [
        {"B13": -0.8, "B14": -0.4, "B18": "=B11-B12+SUM(B13:B14)+B17"},
        {"B12": "=22+20*LOG(B6*10^3/B2)"},
        {"B18": "=B11-B12-IF(B4<20,B13,0)-INDEX(B13:B14,2)+B17"},
        {"B22": "=B18-10*LOG10(1.38E-23*B21)"},
        {"B11": "=10*LOG10(B7*10^((B10-B9)/10))"},
        {"B13": "=MYMODEL(B1,B4)", "B18": "=B11-B12-B14+B17-[1]Other!A1", "A13": "Scratch"},
    ],
)
def test_other_sound_ways_of_writing_it_are_not_accused(cells):
    assert findings(**cells) == []


def test_a_label_that_later_cells_contradict_is_only_a_label():
    (finding,) = findings(B11="=B8-B9+B10", B18="=B11-30-B12-B13-B14+B17")
    assert (finding["cell"], finding["identity"]) == ("B11", "unit")


def test_the_noise_floor_of_a_warm_antenna_beside_a_cold_system():
    lines = [
        ("System noise temperature", 105, "K"), ("Noise figure", 1, "dB"), ("Bandwidth", 1, "MHz"),
        ("Noise power", "=-174+B2+10*LOG10(B3*1e6)", "dBm"),
    ]  # fmt: skip
    (finding,) = findings(lines)
    assert finding["expected"] == pytest.approx(-118.41, abs=0.03)  # kTB, by hand


def test_one_case_to_a_line_with_repeats_grouped_and_an_odd_one_out():
    lines = [("EIRP (dBW)", "Path loss (dB)", "Rx gain (dBi)", "Rx power (dBW)")]
    lines += [(10 + at, 150, 30, f"=A{at}+B{at}+C{at}") for at in range(2, 7)]
    (finding,) = findings(lines)
    assert finding["cells"] == ["D2", "D3", "D4", "D5", "D6"]
    lines[1:] = [(10 + at, 150, 30, f"=A{at - (at == 4)}-B{at}+C{at}") for at in range(2, 7)]
    assert [(each["cell"], each["expected"]) for each in findings(lines)] == [("D4", -106)]


@pytest.mark.slow
def test_names_and_ods_files_are_followed():
    path = their_book(names={"rain": "=Link!$B$13"}, B18="=B11-B12+rain-B14+B17")
    for each in (path, *convert([path], "ods")):
        assert [found["cell"] for found in linkcalc.check(each).to_dict()["findings"]] == ["B18"]
    assert "Save it as .xlsx" in str(linkcalc.check(convert([their_book()], "xls")[0]))


def test_findings_come_first_by_effect_and_little_checking_is_admitted(cli):
    text = cli(
        "check", their_book(B18="=B11-B12+B13-B14+B17", B24="=B22-10*LOG10(B23)"), status=1
    ).stdout
    assert text.startswith("Findings:\n- Link B24")
    thin = their_book([*DOWNLINK[6:8], ("Margin", "=B2*0.3-7*B1", "dB")], B2="=10*LOG10(B1)+30")
    assert (
        "too little was checked"
        in json.loads(cli("check", thin, "--format", "json").stdout)["verdict"]
    )


def test_the_review_as_a_document_and_as_a_marked_copy(cli):
    path = their_book(B26="=B24+B25")
    before = path.read_bytes()
    cli("check", path, "-o", "review.docx", status=1)
    assert docx.Document("review.docx").tables[0].cell(1, 0).text == "Link B26"
    cli("check", path, "-o", "marked.xlsx", status=1)
    shutil.copy("marked.xlsx", "again.xlsx")
    cli("check", "again.xlsx", "-o", "twice.xlsx", status=1)
    for name, notes in (
        ("marked.xlsx", 1),
        ("twice.xlsx", 2),
        (convert(["marked.xlsx"], "xlsx")[0], 1),
    ):
        book = openpyxl.load_workbook(name)
        assert book["Link"]["B26"].comment.text.count("rises when B25") == notes
        assert (book["Link"]["B26"].value, book["Review"]["C4"].value) == ("=B24+B25", "B26")
    cli("check", path, "-o", path, status=2)
    assert path.read_bytes() == before
