import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec

import linkcalc
from linkcalc.models.orbits.element_sets import element_set
from linkcalc.table.list_files import read_list
from tests.support.budgets import SUFFIXES, refusal, written
from tests.support.elements import LOW, MOLNIYA

SITES = """Name,Unit,Formula,A
sites,,list(),
name,text,column(sites),
power,W,column(sites),
total,W,"total_over(if(name == ""=off"", 0 W, power), sites)",
List: sites
name,power (mW),remark
Kiruna,500,007
'=off,9000,
Troll,2 W,
"""
OMM = {
    "OBJECT_NAME": "CBERS 2", "EPOCH": "2006-06-26T18:52:04.079712", "MEAN_MOTION": 14.3547808,
    "ECCENTRICITY": 0.0000884, "INCLINATION": 98.4283, "RA_OF_ASC_NODE": 247.6961,
    "ARG_OF_PERICENTER": 88.1964, "MEAN_ANOMALY": 271.9322, "NORAD_CAT_ID": 28057,
    "BSTAR": 0.3594e-4, "MEAN_MOTION_DOT": 6e-7,
}  # fmt: skip
FORMS = {
    "json": json.dumps([OMM, OMM]),
    "csv": "\n".join(",".join(map(str, each)) for each in (OMM, OMM.values(), OMM.values())),
    "kvn": "".join(f"{key} = {value}\n" for key, value in OMM.items()) * 2,
    "xml": "<ndm>"
    + "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items()) * 2
    + "</ndm>",
    "tle": "0 CBERS 2\r\n{}\r\n{}\r\n\r\n".format(*LOW) * 2,
}


@SUFFIXES
def test_a_list_is_kept_in_every_format(suffix):
    original = linkcalc.load(written(SITES))
    original.save(f"copy.{suffix}")
    copy = linkcalc.load(f"copy.{suffix}")
    assert copy.run()["total"] == [2.5]
    assert copy._inner.by_name["sites"].listing == original._inner.by_name["sites"].listing


@pytest.mark.parametrize(
    "text",
    [
        "name,power\nA,1.5\nB,2\n",
        "My sites\n\nPower [kW];Name\n0,0015;A\n0,002;B\n",
        "name\tpower (dBm)\nA\t1.5 W\nname\tpower (dBm)\nB\t33.0103\n",
    ],
)
def test_filling_from_a_file(text):
    filled = linkcalc.load(written(SITES)).with_list("sites", written(text, "new.csv"))
    assert filled.run()["total"] == pytest.approx([3.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,power\nA,1\nB,\n", ["new.csv, cell B3", "member 2", "blank"]),
        ("name,power (km)\nA,1\n", ["cell B2", "length"]),
        ("name,powr\nA,1\n", ["no column headed 'power'"]),
        ("name,power\nA,1,5\n", ["cell C2", "no heading"]),
        ("name,power\n", ["0 lines"]),
        ("name,power\nA,1\nB,2\nTotal,3\n", ["cell A4", "count as a member"]),
        (f"{LOW[0]}\n{MOLNIYA[0]}", ["cut short"]),
        ('[{"EPOCH": "2006-01-01"}]', ["satellite 1", "MEAN_MOTION"]),
    ],
)
def test_a_faulty_list_is_refused_at_its_cell(text, words):
    sound = linkcalc.load(written(SITES))
    refusal(lambda: sound.with_list("sites", written(text, "new.csv")).run(), *words)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_omm_gives_the_published_orbit(form):
    ((name, *texts),) = read_list(written(FORMS[form], f"sats.{form}")).lines
    wanted = Satrec.twoline2rv(*LOW).sgp4(2453914.5, 0)[1]
    assert name == "CBERS 2"
    assert element_set(*texts).record.sgp4(2453914.5, 0)[1] == pytest.approx(wanted, abs=1e-4)


@given(
    st.sampled_from(list(FORMS)),
    st.integers(0, 600),
    st.integers(0, 9),
    st.text('09.-e ,\n<"x', max_size=4),
)
def test_a_damaged_file_is_read_or_refused(form, at, lost, added):
    text = FORMS[form][:at] + added + FORMS[form][at + lost :]
    try:
        listing = read_list(written(text, f"sats.{form}"))
    except linkcalc.LinkcalcError as error:
        assert f"sats.{form}" in str(error)
    else:
        assert all(len(line) == len(listing.headings) for line in listing.lines)


def test_lines_pasted_into_a_workbook_are_used_and_show_in_a_comparison():
    linkcalc.load(written(SITES)).save("book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    book["sites"]["A6"], book["sites"]["B6"] = "Matera", 250
    book.save("book.xlsx")
    assert linkcalc.recompute("book.xlsx")[0]["total"] == [2.75]
    assert "Matera; 250" in str(linkcalc.diff("budget.csv", "book.xlsx"))


def test_a_column_without_a_unit_is_noted():
    filled = linkcalc.load(written(SITES)).with_list("sites", written("name,power\nA,1\n", "b.csv"))
    assert "is read in W" in filled.run().notes[0]
    assert not linkcalc.load("budget.csv").run().notes


def test_a_heading_that_starts_like_a_list_is_still_a_heading():
    text = "Name,Unit,Formula,A\nList: losses,,,\nfeed,dB,,2\n"
    assert linkcalc.load(written(text)).run()["feed"] == [2]
