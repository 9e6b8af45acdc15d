import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import pint
import pytest
import typer.main

import linkcalc
from linkcalc.cli.main import app
from tests.support.budgets import DOWNLINK, refusal, written

COMMAND = [sys.executable, "-m", "linkcalc"]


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


@pytest.mark.parametrize(
    "arguments",
    [
        "list",
        "functions",
        "run s1324-case1",
        "run leo-downlink",
        "check sa1160-relay",
        "explain s1324-case1 acceptable",
        "run --help",
    ],
)
def test_output_fits_eighty_columns(cli, arguments):
    assert max(map(len, cli(*arguments.split()).stdout.splitlines())) <= 80


def test_a_windows_console():
    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252", "COLUMNS": "120"}
        return subprocess.run(
            [*COMMAND, *arguments], env=environment, capture_output=True, check=True
        ).stdout

    assert "C/N0" in run("run", "leo-uplink").decode("cp1252")
    assert "3sigma" in run("run", "leo-uplink").decode("cp1252")
    assert "C/N₀" in run("run", "leo-uplink", "--format", "csv").decode("utf-8")


def test_a_closed_pipe_ends_quietly():
    command = [*COMMAND, "sweep", "blank", "--vary", "eirp=0 to 9 points 99999", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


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


def test_the_api_takes_pint_quantities_and_its_own_values():
    units, study = pint.UnitRegistry(), linkcalc.load("sfcg38-1-fod")
    for power in (
        200 * units.mW,
        units.Quantity(23.0103, "dBm"),
        "200 mW",
        0.2,
        linkcalc.calc("200 mW"),
    ):
        margin = (
            study.set(tx_power=power, elevation=units.Quantity(90, "degree"))
            .run()
            .value("margin", "Table 10")
        )
        assert (margin.value, margin.unit) == (pytest.approx(-22.51, abs=0.005), "dB")
    assert linkcalc.calc("fspl(d, f)", d=1 * units.mile, f="1 GHz").value == pytest.approx(
        96.581, abs=1e-3
    )
    assert linkcalc.calc("1 W").to("dBm").value == 30
    refusal(lambda: study.set(tx_power=3 * units.metre), "row 'tx_power'")
    refusal(lambda: study.run().value("margin"), "name one of the cases")


def public_surface():
    def arguments(function):
        found = inspect.signature(function).parameters.values()
        return [each.name + "?" * (each.default is not each.empty) for each in found]

    surface = set()
    for name in linkcalc.__all__:
        member = getattr(linkcalc, name)
        members = {name: member}
        if inspect.isclass(member):
            members |= {
                f"{name}.{key}": value for key, value in vars(member).items() if key[0] != "_"
            }
        for key, value in members.items():
            surface |= {
                key,
                *(
                    f"{key}({each})"
                    for each in (arguments(value) if inspect.isfunction(value) else [])
                ),
            }
    for name, command in typer.main.get_command(app).commands.items():
        surface |= {
            f"linkcalc {name} {flag}".strip()
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        }
        surface.add(f"linkcalc {name}")
    return surface


def test_nothing_public_has_gone_and_nothing_new_is_unlisted():
    """Lines are added to the list, and never removed: they have been released."""
    listed = Path(__file__).parents[1].joinpath("frozen", "public.txt").read_text().splitlines()
    assert public_surface() == set(listed)
