import shlex
import subprocess
import sys

import pytest

from linkcalc.workbook.new.button import add_in_settings
from tests.support.office import Grid


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("asked", "stem"),
    [
        ([], "sfcg38_1_rstt"),
        (["-o", "linkcalc.xlsx"], "linkcalc_budget"),
        (["-o", "2027 study.xlsx"], "budget_2027_study"),
    ],
)
def test_new_writes_what_the_button_imports(cli, asked, stem):
    cli("new", "sfcg38-1-rstt", "--button", *asked)
    assert Grid(f"{stem}.xlsx").book["xlwings.conf"]["B1"].value == sys.executable
    subprocess.run(
        [sys.executable, "-c", f"import {stem}; {stem}.main; {stem}.lc_fspl"], check=True
    )


@pytest.mark.parametrize(
    "python", ["/opt/bin/python", "/Users/Ana María/my tools/python", "/o'b/py"]
)
def test_the_interpreter_survives_the_add_ins_shell_command_on_macos(monkeypatch, python):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(sys, "executable", python)
    setting = add_in_settings()["INTERPRETER_MAC"]
    assert setting.startswith("/") and '"' not in setting
    assert shlex.split(setting.replace("\\\\", "\\") + " -B") == [python, "-B"]
