import json

import pytest

import linkcalc
from tests.support.budgets import TWO, budget, refusal, written

FIVE = """\
Name,Unit,Formula,Value
power,dBW,,
gain,dBii,,30
distance,km,,far
eirp,dBW,power + gian,
loss,dB,"fspl(8 GHz, 900 km)",
received,dBW,eirp - loss,
"""


def faults_of(rows):
    return [(each.row, each.cell) for each in refusal(lambda: budget(rows, TWO).run()).errors]


def test_five_mistakes_come_at_once_each_at_its_cell(cli):
    result = cli("run", written(FIVE), "--format", "json", status=2)
    cells = ["D2", "B3", "D4", "C5", "C6"]
    assert [each["cell"] for each in json.loads(result.stdout)["errors"]] == cells
    assert [each.split(", ")[1] for each in result.stderr.splitlines()] == [
        f"cell {c}" for c in cells
    ]
    error = refusal(lambda: linkcalc.load("budget.csv"), "blank", "'dBii'", "'far'", "'gian'")
    assert (error.cell, len(error.errors)) == ("D2", 5)


@pytest.mark.parametrize(
    ("rows", "faults"),
    [
        # A row after a fault is still checked, against the unit that the faulty row declares.
        ("a|W|1 +\nb|km|2 km + 1 s\nc|MHz|b\nd|W|a", [("a", "C2"), ("b", "C3"), ("c", "C4")]),
        ("a|km||1\nb|MHz|a\nc|km|b", [("b", "C3")]),
        ("a||b\nb||a\nc||d\nd||c\ne||a + c", [("a", "C2"), ("c", "C4")]),
        ("a|||-1\nb||sqrt(a)\nc||ln(b)\nd||ln(a)", [("b", "C3"), ("d", "C5")]),
        ("a|||-1|0\nb||sqrt(a)\nc||1 / b", [("b", "C3"), ("c", "C4")]),
        ("a|||x|y\nb||1 / a\nc||1 / 0", [("a", "D2"), ("a", "E2"), ("c", "C4")]),
        ("a||p + q", [("a", "C2"), ("a", "C2")]),
        ("t|dB|table(deg)\n||0|x\n||1|2\ny|dB|interpolate(t, 1 deg)", [("t", "D3")]),
        ("t|clock|clock(1 s,\np|%|percent_of_time(elapsed_time() > 1 s)", [("t", "C2")]),
        ("m||members(\nx||total_over(m, m)", [("m", "C2")]),
    ],
)
def test_no_fault_that_merely_follows_from_another(rows, faults):
    assert faults_of(rows) == faults


def test_a_toml_file_gives_all_its_faults_too():
    text = """rows = [
      {name = "a", unit = "W", value = "x"}, {name = "b", unit = "W", formula = "a"},
      {name = "c", unit = "km", formula = "b"}, {name = "d", valeu = 1}]"""
    errors = refusal(lambda: linkcalc.load(written(text, "a.toml"))).errors
    assert [(each.file, each.row) for each in errors] == [("a.toml", row) for row in "acd"]
