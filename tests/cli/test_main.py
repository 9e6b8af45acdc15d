import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.budgets import DOWNLINK, written


def test_the_json_contract(cli):
    out = cli(
        "run",
        "sfcg38-1-rstt",
        "--case",
        "table 4",
        "--set",
        "tx_power=20 dBm",
        "--set",
        "noise=-140",
        "--format",
        "json",
    )
    document = json.loads(out.stdout)
    (case,) = document["budgets"][0]["cases"]
    assert (document["format"], case["name"]) == (1, "Table 4")
    assert case["rows"]["margin"]["value"] == pytest.approx(-10 + 99.67 - 140, abs=0.005)
    assert case["rows"]["margin"]["unit"] == "dB"
    assert "Override" in out.stderr


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [(["-200 dB(W/Hz)", "--to", "dBm/MHz"], "-110 dBm/MHz"), (["--to", "mW", "20 dBm"], "100 mW"),
     (["-2^2"], "-4"), (["-150 dBW - 3 dB"], "-153 dBW"), (["1", "km", "+", "5", "m"], "1.005 km")],
)  # fmt: skip
def test_calc_prints_the_number_first(cli, arguments, printed):
    assert cli("calc", *arguments).stdout == printed + "\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run sfcg38-1-rst", "Did you mean 'sfcg38-1-rstt'"),
        ("run missing.xlsx", "no such file"),
        ("run .", "folder"),
        ("run blank --set eirp", "NAME=VALUE"),
        ("run blank --set erip=3", "Did you mean 'eirp'"),
        ("run blank --set distance=3MHz", "a length"),
        ("run blank --set distance=3kg", "a mass"),
        ("run blank --set distance=-3", "above 0 km"),
        ("run blank --case Rain", "The cases are"),
        ("run blank --format docx", "needs a file"),
        ("run blank -o a.doc", "Did you mean 'docx'"),
        ("run blank --format json -o a.xlsx", "does not match"),
        ("run blank -o nowhere/a.html", "no such folder"),
        ("run blank --layout wide -o a.html", "not one of"),
        ("run blank --plot spectrum -o a.png", "no spectral_likeness"),
        ("run budget.csv -o budget.csv", "would replace"),
        ("new blank -o budget.csv", "--force"),
        ("recompute budget.csv", "only an .xlsx"),
        ("functions zzzz", "no function"),
        ("explain blank nothing", "no row named"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(cli, arguments, words):
    written(DOWNLINK)
    result = cli(*arguments.split(), status=2)
    assert words in result.stderr
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert [each.name for each in Path().iterdir()] == ["budget.csv"]
    assert Path("budget.csv").read_text() == DOWNLINK


def test_ctrl_c_ends_cleanly(cli, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("linkcalc.simulation.windows.Windows.spans", interrupted)
    assert "Stopped" in cli("new", "sfcg29-1", status=130).stderr
    assert not list(Path().iterdir())


def test_a_plain_run_imports_nothing_heavy():
    script = (
        "import sys, runpy, atexit; atexit.register(lambda: print(*sys.modules)); "
        "runpy.run_module('linkcalc', run_name='__main__')"
    )
    out = subprocess.run(
        [sys.executable, "-c", script, "run", "sfcg38-1-rstt"], capture_output=True, check=True
    )
    heavy = {
        b"matplotlib",
        b"openpyxl",
        b"docx",
        b"xlwings",
        b"scipy.optimize",
        b"xlsxwriter",
        b"lxml",
    }
    assert b"linkcalc.engine.plan" in out.stdout.split()
    assert not heavy & set(out.stdout.split())
