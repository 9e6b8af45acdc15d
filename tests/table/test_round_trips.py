import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.budget import Budget, Row
from tests.support.budgets import DOWNLINK, SUFFIXES, shortened, written


@pytest.mark.sampled
@SUFFIXES
@pytest.mark.parametrize("name", linkcalc.studies())
def test_every_study_survives_every_format(name, suffix):
    study = shortened(name)
    linkcalc.Budget(study).save(f"a.{suffix}")
    back = linkcalc.load(f"a.{suffix}")._inner
    assert back == study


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
