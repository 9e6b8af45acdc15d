import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.budget import Budget, Row
from linkcalc.version import FORMAT_VERSION
from tests.support.budgets import CN0, DOWNLINK, ROOT, refusal, shortened, written

SUFFIXES = pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
EUROPEAN = """Bilan de liaison – révision 3;;;;;
;;;;;
NAME;Parameter;Unit ;formula;Ciel clair;Pluie
;Émetteur;;;;
eirp;PIRE;dbW;;50,8;
d;Distance;km.;;40\u00a0000;
f;Fréquence;GHz;;26000 MHz;
;;;;;
fade;Affaiblissement;[dB];;0;7,1
gt;G/T;dB(K-1);;31,6;
cn0;C/N0;dB-Hz;eirp – fspl(d, f) – fade + gt – dB(boltzmann);;
"""


@SUFFIXES
@pytest.mark.parametrize("name", linkcalc.studies())
def test_every_study_survives_every_format(name, suffix):
    study = shortened(name)
    linkcalc.Budget(study).save(f"a.{suffix}")
    back = linkcalc.load(f"a.{suffix}")._inner
    assert back == study


@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(("separator", "ending"), [(";", "\r\n"), ("\t", "\n"), ("|", "\r")])
def test_a_european_file_however_it_was_saved(encoding, separator, ending):
    text = EUROPEAN.replace(";", separator).replace("\n", ending)
    Path("a.csv").write_bytes(text.encode(encoding))
    loaded = linkcalc.load("a.csv")
    assert loaded.run()["cn0"] == CN0
    assert loaded._inner.rows[0].label == "Émetteur"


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
        ('Name,Unit,Formula,A\nd,km,,1\n#linkcalc,"~{""format"":2}~"', ["newer linkcalc"]),
        ("Name,Unit,Formula,A\nd,km,,1\n#linkcalc,~{~", ["damaged"]),
    ],
)
def test_unclear_csv_is_refused(text, words):
    refusal(lambda: linkcalc.load(written(text)).run(), "budget.csv", *words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rows = [", ["not valid TOML"]),
        ("format = 99", ["newer linkcalc"]),
        ('rows = [{name = "a", valeu = 1}]', ["row 'a'", "Did you mean 'value'"]),
        ('rows = [{name = "a", value = nan}]', ["not a number"]),
        ('rows = [{name = "a", value = true}]', ["not a number"]),
        ('rows = [{name = "a", unit = 3, value = 1}]', ["text in quotes"]),
        ('cases = ["A", "B"]\nrows = [{name = "a", values = [1]}]', ["each of the 2 cases"]),
        ("rows = [1]", ["must be a table"]),
    ],
)
def test_unclear_toml_is_refused(text, words):
    refusal(lambda: linkcalc.load(written(text, "a.toml")).run(), "a.toml", *words)


LIVE = ["=1+1", "@SUM(A1)", "+1", "-2+3", "'=x", "=cmd|' /C calc'!A0", "{=1}", "http://x"]


@SUFFIXES
@pytest.mark.parametrize("text", LIVE)
def test_text_stays_text(cli, suffix, text):
    rows = (
        Row(label=text),
        Row("a", text, values=(1.0,), source=text),
        Row("b", formula="-a", values=(None,)),
        Row("c", unit="text", values=(text,)),
    )
    original = Budget("x", rows, (text,), title=text)
    linkcalc.Budget(original).save(f"a.{suffix}")
    assert linkcalc.load(f"a.{suffix}")._inner == original
    cli("run", f"a.{suffix}", "-o", "result.csv")
    cli("sweep", f"a.{suffix}", "--vary", "a=1,2", "-o", "sweep.csv")
    cli("sweep", f"a.{suffix}", "--vary", "a=1,2", "-o", "sweep.xlsx")
    assert linkcalc.load("result.csv")._inner.row("a").label == text
    for path in Path().glob("*.csv"):
        cells = [cell for record in csv.reader(io.StringIO(path.read_text())) for cell in record]
        assert not [
            cell for cell in cells if cell[:1] in tuple("=@+-") and cell not in ("-1", "-2")
        ]
    for path in Path().glob("*.xlsx"):
        cells = [c for sheet in openpyxl.load_workbook(path) for line in sheet for c in line]
        assert {each.data_type for each in cells if str(each.value).startswith(text)} == {"s"}


@SUFFIXES
@given(
    label=st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), min_size=1).map(str.strip),
    value=st.floats(-1e300, 1e300, allow_subnormal=False).map(lambda x: float(f"{x:.15g}")),
)
def test_any_label_and_number_survive(suffix, label, value):
    original = Budget("a", (Row("x", label, "W", values=(value,)),))
    linkcalc.Budget(original).save(f"a.{suffix}")
    assert linkcalc.load(f"a.{suffix}")._inner == original


def test_several_budgets_in_one_file(cli):
    cli("new", written(DOWNLINK), "-o", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    book.copy_worksheet(book.worksheets[0]).title = "Other"
    book["Other"]["E6"] = 40.8
    book.save("a.xlsx")
    cli("new", "a.xlsx", "-o", "both.toml")
    budgets = json.loads(cli("run", "both.toml", "--format", "json").stdout)["budgets"]
    assert [each["name"] for each in budgets] == ["budget", "Other"]
    assert budgets[1]["cases"][0]["rows"]["cn0"]["value"] == pytest.approx(88.2107, abs=1e-4)
    assert "--budget" in cli("explain", "both.toml", "cn0", status=2).stderr


@SUFFIXES
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_sample_opens_whole(version, suffix):
    """Never rebuild these files: they stand for what users saved with that release."""
    folder = ROOT / "tests" / "frozen" / f"format-{version}"
    loaded = linkcalc.load(folder / f"sample.{suffix}")
    inner, result = loaded._inner, loaded.run()
    assert replace(inner, name="") == replace(linkcalc.load(folder / "sample.toml")._inner, name="")
    assert (inner.title, inner.source, inner.notes) == ("Frozen sample", "By hand", ("A note",))
    assert result["cn0"] == CN0
    assert result["margin"] == pytest.approx([8.2107, 2], abs=1e-4)
    assert result["gain"] == [30, 0]
    assert result["closes"] == [True, True]
    assert result["late"] == [25, 25]
    assert (inner.row("fade").adverse, inner.row("fade").limits) == (0.5, ">= 0")
    assert inner.report["layout"] == "value-notes"
    assert (
        linkcalc.check(folder / f"sample.{suffix}").to_dict()["budgets"][0]["figures"][0]["status"]
        == "agrees"
    )
    if suffix == "xlsx":
        Path("copy.xlsx").write_bytes((folder / "sample.xlsx").read_bytes())
        assert linkcalc.recompute("copy.xlsx")[0]["margin"] == result["margin"]
