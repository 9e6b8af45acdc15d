import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.analysis.differences import compare
from tests.support.budgets import TWO, budget, written
from tests.support.documents import word_tables

OLD = """power|W||10|100
    count|||2
    loss|dB||3
    t|dB|table(deg)
    ||0|0
    ||10|5
    total|dBW|dB(power * count + 20 W) - loss - interpolate(t, 0 deg)
    margin|dB|20 dBW - total
    met|verdict|margin >= 0 dB
"""


def compared(*swaps, header=TWO, **options):
    text = OLD
    for old, new in zip(swaps[::2], swaps[1::2], strict=True):
        text = text.replace(old, new)
    return linkcalc.diff(budget(OLD, TWO), budget(text, header), **options).to_dict()


def listed(data):
    return [(each["kind"], each["row"], each["case"]) for each in data["changes"]]


def test_moving_a_row_or_changing_a_unit_with_its_value_is_no_change():
    moved = "power|W||10|100", "", "met|", "power|dBm||40|50\nmet|", "total|dBW", "total|dBm"
    data = compared(*moved, "power * count", "linear(power) * count")
    assert {each["row"] for each in data["changes"]} == {"total"}
    assert all(each["effects"] == {"margin": pytest.approx(0)} for each in data["changes"])
    assert not compared("power|W||10|100", "power|kW||0.01|0.1", "20 dBW -", "20 dBW-")["changes"]


def test_each_change_alone_and_their_interaction():
    data = compared("||10|100", "||30|100", "count|||2", "count|||6")
    first = {each["row"]: each for each in data["changes"] if each["case"] == "A"}
    # 40 W becomes 80 W by either change alone, and 200 W by both.
    assert (first["power"]["old"], first["power"]["new"]) == (10, 30)
    assert (
        first["power"]["effects"] == first["count"]["effects"] == {"margin": pytest.approx(-3.0103)}
    )
    total = data["totals"][0]
    assert (total["shift"], total["interaction"]) == pytest.approx((-6.9897, -0.9691), abs=1e-4)
    assert ("input", "power", "B") not in listed(data)


@pytest.mark.parametrize(
    ("swap", "kind", "row", "effect"),
    [
        (("power|W", "power|kW"), "unit", "power", -26.9940),
        (("- total", "- total - 9 dB"), "formula", "margin", -9),
        (("0 deg)", "0 deg)|30"), "override", "total", -16.9794),
        (("||0|0", "||0|1"), "table", "t", 1),
        (("loss|dB||3", "loss|dB|2 * more\nmore|dB||2"), "formula", "loss", 1),
    ],
)
def test_each_kind_of_change(swap, kind, row, effect):
    change = next(each for each in compared(*swap)["changes"] if each["row"] == row)
    assert (change["kind"], change["effects"]["margin"]) == (kind, pytest.approx(effect, abs=1e-4))
    assert change["verdicts"] == ({"met": False} if effect < -7 else {})


def test_rows_and_cases_that_come_and_go():
    data = compared("met|verdict", "ok|verdict", header="Name|Unit|Formula|A|C")
    assert listed(data) == [
        ("row added", "ok", "A"),
        ("row removed", "met", "A"),
        ("case removed", None, "B"),
        ("case added", None, "C"),
    ]


def test_a_simulation_is_rerun_for_each_change_only_when_asked():
    old = budget(
        "t|clock|clock(9 s, 1 s)\na|s||1\nb|s||2\nmargin|s|highest(a + b - elapsed_time())"
    )
    new = old.set(a=2, b=4)
    quick, full = (linkcalc.diff(old, new, simulate=each).to_dict() for each in (False, True))
    assert [each["effects"]["margin"] for each in quick["changes"]] == [None, None]
    assert [each["effects"]["margin"] for each in full["changes"]] == [1, 2]
    assert quick["totals"][0]["shift"] == 3


def test_the_command(cli):
    cli("new", "sfcg38-1-rstt", "-o", "same.xlsx")
    assert cli("diff", "sfcg38-1-rstt", "same.xlsx").stdout == "No difference.\n"
    cli("run", "same.xlsx", "--set", "atmospheric_loss=12", "-o", "new.toml")
    arguments = "diff", "same.xlsx", "new.toml"
    assert "+12.00" in cli(*arguments, status=1).stdout
    data = json.loads(cli(*arguments, "--format", "json", status=1).stdout)
    assert data["changes"][0]["effects"]["margin"] == pytest.approx(12)
    cli(*arguments, "-o", "changes.docx", status=1)
    assert word_tables("changes.docx")[0][1][1:] == ["input", "0 dB", "12 dB", "all"]
    cli("diff", "same.xlsx", written("nothing"), status=2)


@pytest.mark.slow
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 4), min_size=2, max_size=8))
def test_changes_taken_in_one_go_have_the_effects_that_each_has_in_a_budget_of_its_own(choices):
    def version(changed):
        rows = ["r0|dB||1|2"]
        for at, (*kinds, a, b) in enumerate(choices, 1):
            first, second = f"r{a % at}", f"r{at - 1 - b % at}"
            shapes = [f"|{a + b}|{a}", f"{first} + {second}", f"max({first}, {second} - 1 dB)"]
            shapes.append(f"dB(linear({first}) + {b})")
            rows.append(f"r{at}|dB|{shapes[kinds[f'r{at}' in changed]]}")
        rows += [f"margin|dB|r{len(choices)} - 3 dB", "met|verdict|margin > 0 dB"]
        return budget("\n".join([*rows, "low|premise|r1 < 4 dB"]), TWO)

    old, new = version([]), version([f"r{at}" for at in range(9)])
    before = old.run()["margin"]
    for change in compare(old._inner, new._inner).changes:
        alone, case = version([change.row]).run(), "AB".index(change.case)
        assert change.effects["margin"] == pytest.approx(alone["margin"][case] - before[case])
        if "met" in change.verdicts:
            assert change.verdicts["met"] == alone["met"][case]
            assert bool(change.undecided) == bool(alone._inner.undecided("met", case))
