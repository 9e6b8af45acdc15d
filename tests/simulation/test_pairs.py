import os
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.simulation import cores, pairs
from linkcalc.simulation.sampler import Sampler
from tests.support.budgets import budget, refusal

SYSTEM = """times|clock|clock({step} * 2500 s, {step} s, "{sampling}", 2500)
    here|place|site({latitude} deg, 20 deg)
    k||members({planes} * 5)
    sat|place|walker(k, {planes} * 5, {planes}, 1, {altitude} km, {inclination} deg)
    el|deg|elevation_of(here, sat)
    fit|yes/no|el > {mask} deg and gso_arc_angle(here, sat) > 8 deg
    rank||rank_over(if(fit, el, none), k)
    tracked|place|best_over(sat, if(fit, el, none), k)
    j||members(40)
    other|place|{other}
    loss|dB|fspl(distance_between(here, sat), 11 GHz)
    x|dBW|{total}
    level|dBW|level_exceeded(x, 2 %)
    peak|dBW|highest(x)
    share|%|percent_of_time(exists(x))
    nearest|km|level_exceeded(min_over(if(fit, distance_between(here, sat), none), k), 5 %)
    most||highest(count_over(el > 0 deg, k))
    gaps||event_count(not any_over(fit, k))"""
TOTALS = [
    "total_over(if(fit, 0 dBW - loss, none), k)",
    "total_over(if(rank <= 2, 0 dBW - loss, none), k)",
    "total_over(if(el > 0 deg, 0 dBW - loss - if(fit and rank == 1, 0 dB, 20 dB), none), k)",
    "best_over(0 dBW - loss + dB(rank), if(fit, -el, none), k)",
    "total_over(if(elevation_of(here, other) > 5 deg, 0 dBW + gain_ap8(off_axis(here, "
    "tracked, other), 40 dBi), none), j)",
    "total_over(if(elevation_of(other, tracked) < 5 deg, none, 0 dBW + dB(random_uniform(1, "
    "j))), j)",
    "max_over(if(any_over(elevation_of(other, sat) > 30 deg, k), 0 dBW + dB(j), none), j)",
]
OTHERS = ["walker(j, 40, 5, 2, 900 km, 87 deg, spread=180 deg)", "scatter(j, here, 3e7 km²)"]


def run(rows, skip=True):
    plan = Plan(budget(rows)._inner)
    return Evaluator(plan, Sampler(plan, skip=skip)).result().values


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "total": st.sampled_from(TOTALS),
            "other": st.sampled_from(OTHERS),
            "step": st.sampled_from([0.5, 2, 30, 900]),
            "sampling": st.sampled_from(["fixed", "random"]),
            "latitude": st.integers(-80, 80),
            "planes": st.integers(1, 12),
            "altitude": st.sampled_from([400, 1200, 8000]),
            "inclination": st.integers(0, 140),
            "mask": st.sampled_from([0, 10, 40]),
        }
    )
)
def test_skipping_members_changes_nothing(design):
    rows = SYSTEM.format(**design)
    skipping, plain = run(rows), run(rows, skip=False)
    assert skipping.keys() == plain.keys()
    for name, values in plain.items():
        assert skipping[name] == values or skipping[name] == pytest.approx(values, rel=1e-12), name


MANY = """times|clock|clock({hours} h, 1 s)
    k||members({count})
    a|place|{a}
    b|place|{b}
    one|dBW|0 dBW - fspl(distance_between(a, b), 11 GHz)
    x|dBW|total_over(if(elevation_of(a, b) > 25 deg, one, none), k)
    level|dBW|level_exceeded(x, 1 %)
    peak|dBW|level_exceeded(x, 0.1 %)
    seen||level_exceeded(count_over(elevation_of(a, b) > 25 deg, k), 50 %)"""
SHELL = {"a": "site(48 deg, 11 deg)", "b": "walker(k, 1584, 72, 1, 550 km, 53 deg)", "count": 1584}
GROUND = {"a": "scatter_between(k, -60 deg, 70 deg, 0 deg, 360 deg)", "b": "orbit(700 km, 98 deg)"}


@pytest.mark.parametrize("scene", [SHELL, GROUND | {"count": 100_000}])
def test_few_pairs_are_evaluated_and_only_once(scene, monkeypatch):
    evaluated, batches = [], pairs._blocks

    def counted(open_cells, cell):
        evaluated.append(open_cells.sum() * cell)
        return batches(open_cells, cell)

    monkeypatch.setenv("LINKCALC_CORES", "1")
    monkeypatch.setattr(pairs, "_blocks", counted)
    seen = run(MANY.format(hours=0.25, **scene))["seen"][0]
    assert 0.7 * seen * 900 < sum(evaluated) < 1.4 * seen * 900 < 0.02 * scene["count"] * 900


@pytest.mark.slow
def test_results_do_not_depend_on_the_cores(monkeypatch):
    rows = MANY.format(hours=60, **SHELL)
    monkeypatch.setenv("LINKCALC_CORES", "1")
    alone = run(rows)
    monkeypatch.setenv("LINKCALC_CORES", "3")
    monkeypatch.setattr(cores, "_SECONDS_ALONE", 0)
    helper, answers, answer = cores._helper(0, os.getpid())[0], [], cores._Helper.answer
    monkeypatch.setattr(
        cores._Helper, "answer", lambda *a: answers.append(answer(*a)) or answers[-1]
    )
    for _ in range(600):
        time.sleep(0.05 * (not helper.is_ready))
    assert run(rows) == alone
    assert answers and all(answers)
    late = rows.replace("0 dBW", "0 dBW + dB(50 - elapsed_time() / 1 h)")
    refusal(lambda: run(late), "row 'one'", "logarithm of")


def test_a_fault_late_in_a_pass_is_reported_only_where_it_counts():
    rows = MANY.format(hours=1, **SHELL).replace("0 dBW", "0 dBW + dB(3000 - elapsed_time() / 1 s)")
    refusal(lambda: run(rows), "row 'one'", "logarithm")
    early = rows.replace("(x, 1 %)", "(x, 1 %, elapsed_time() < 2990 s)").replace(
        "(x, 0.1 %)", "(x, 0.1 %, elapsed_time() < 2990 s)"
    )
    assert np.isfinite(run(early)["level"][0])


def test_choosing_and_ranking_by_hand():
    found = run("""k||members(5)
        score||if(k == 4, none, -abs(k - 3.5))
        best||best_over(10 * k, score, k)
        order||total_over(rank_over(score, k) * 10^(5 - k), k)
        nobody||best_over(k, if(k > 9, k, none), k)
        north|deg|latitude_of(best_over(site(k * 10 deg, 0 deg), score, k))""")
    assert found["best"] == (30,) and found["order"] == (42103,) and found["nobody"] == (None,)
    assert found["north"] == pytest.approx((30,))
