import subprocess
import sys

import pytest

from tests.support.office import Grid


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
