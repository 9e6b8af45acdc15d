from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from tests.support.budgets import SWITCHED, budget, rows_of, written


def idle(result, case=0):
    return {name for name, row in rows_of(result, case).items() if row.get("idle")}


def test_an_input_is_idle_only_in_the_cases_that_do_not_use_it():
    result = linkcalc.load(written(SWITCHED)).run()
    assert idle(result, 0) == {"horn", "spare"}
    assert idle(result, 1) == {"size", "dish", "spare"}


@pytest.mark.slow
def test_changing_one_says_what_would_switch_it_on(cli):
    told = cli("run", "leo-downlink", "--set", "dvb_mode=8PSK 3/4").stderr
    assert "Warning for dvb_mode: changing it has no effect" in told and "is DVB." in told
    switched_on = cli("run", "leo-downlink", "--set", "dvb_mode=8PSK 3/4", "--set", "standard=DVB")
    assert "no effect" not in switched_on.stderr + cli("run", "leo-downlink").stderr
    assert "is horn" in cli("run", written(SWITCHED), "--case", "A", "--set", "horn=9").stderr
    assert "is horn" in cli("sweep", "budget.csv", "--case", "A", "--vary", "horn=1,2").stderr


@pytest.mark.slow
def test_a_change_saved_in_a_copy_is_told_as_well(cli):
    cli("new", "leo-downlink", "--set", "ccsds_code=turbo 1/6", "-o", "mine.xlsx")
    assert "is CCSDS." in cli("run", "mine.xlsx").stderr


def test_a_value_typed_over_a_formula_idles_what_fed_it():
    study = budget("d|m||2\ngain|dBi|dish_gain(d, 8 GHz, 60 %)\neirp|dBW|gain + 1 dBW")
    assert "typed over gain" in study.set(gain=40, d=3).run().notes[0]
    assert not idle(study.run())


@pytest.mark.parametrize(
    "rows",
    [
        'x|||0\nk|||2\ny||if(x > 0, k, 0)\nover|sweep|sweep(x, "0 to 1 step 1", y)',
        "k|||2\nt|clock|clock(9 s, 1 s)\ny||highest(if(elapsed_time() > 99 s, k, 0))",
        "k|||2\nlimit||none\ny||k - limit",
        "k|||2\nj|||3",
        "k|||2\nj|||3\nok|verdict|k > 5 and j > 1",
    ],
)
def test_what_may_yet_be_used_is_not_called_idle(rows):
    assert not idle(budget(rows).run())


def test_the_annex_leaves_it_out_unless_it_is_asked_for():
    result = linkcalc.load(written(SWITCHED)).run()
    result.save("all.md")
    result.save("each.md", layout="value-notes", tables_only=True)
    result.save("asked.md", rows=["spare", "eirp"])
    side_by_side, each, asked = (
        Path(f"{n}.md").read_text("utf-8") for n in ("all", "each", "asked")
    )
    assert "Spare" not in side_by_side + each and "Spare" in asked
    assert "n/a" in side_by_side and each.count("| Horn gain") == each.count("Dish size") == 1


FLAGS = st.sampled_from(["p", "q", "not p", "a > 1", "p and q", "q or a > 1"])
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "c", "1"]),
    lambda inner: (
        st.builds("if({}, {}, {})".format, FLAGS, inner, inner)
        | st.builds("({} + {})".format, inner, inner)
    ),
    max_leaves=6,
)


@given(FORMULAS, FORMULAS, st.booleans(), st.booleans())
def test_no_change_of_an_idle_input_moves_the_result(inner, outer, p, q):
    rows = f"a|||1\nb|||3\nd|||5\np|yes/no||{p}\nq|yes/no||{q}\nc||{inner.replace('c', 'd')}"
    study = budget(f"{rows}\nmargin||{outer} + 0*0")
    before = study.run()
    for name, value in {"a": 70, "b": 70, "d": 70, "p": not p, "q": not q}.items():
        if name in idle(before):
            assert study.set(**{name: value}).run()["margin"] == before["margin"]
    moved = study.set(b=70).run()
    if (moved["margin"], moved["c"]) == (before["margin"], before["c"]):
        assert "b" in idle(before)


def test_a_sweep_whose_first_point_has_no_value_is_not_said_to_have_no_effect(cli):
    text = SWITCHED.replace('""horn"", horn)', '""horn"", if(horn > 1 dBi, horn, none))')
    swept = cli("sweep", written(text), "--case", "B", "--vary", "horn=0,2,4", "--rows", "eirp")
    assert "7.00" in swept.stdout and "no effect" not in swept.stderr
