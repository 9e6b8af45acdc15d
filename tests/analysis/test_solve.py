import json
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.plan import Plan
from linkcalc.table.studies import load_study
from linkcalc.units.limits import parse_limits
from tests.support.budgets import budget, refusal

STATIC = [
    name
    for name in linkcalc.studies()
    if not {"duration", "times"} & load_study(name).by_name.keys()
]


def test_how_many_until_the_margin_is_zero(cli):
    out = cli(
        "solve", "sfcg38-1-rstt", "--for", "count", "--target", "margin=0", "--format", "json"
    )
    cases = json.loads(out.stdout)["budgets"][0]["cases"]
    printed = zip([10, 100] * 3, [-9.50, -43.50, 58.11, 34.11, 24.31, 14.31], strict=True)
    assert [each["rows"]["count"]["value"] for each in cases] == pytest.approx(
        [n * 10 ** (m / 10) for n, m in printed], rel=0.002
    )
    assert max(abs(each["rows"]["margin"]["value"]) for each in cases) < 1e-9


@cache
def without_searches(name):
    """Each run would repeat them, and they are slow."""
    study = linkcalc.load(name)._inner
    plan = Plan(study)
    searched = plan.descendants(n for n, step in plan.steps.items() if step.questions)
    return linkcalc.Budget(
        replace(study, rows=tuple(e for e in study.rows if e.name not in searched))
    )


@pytest.mark.slow
@settings(max_examples=30)
@given(st.sampled_from(STATIC), st.randoms(use_true_random=False))
def test_a_solution_put_back_meets_its_target(name, chance):
    study = without_searches(name)
    plan, case = Plan(study._inner), chance.choice(study.cases)
    numbers = [n for n, step in plan.steps.items() if step.kind == "number"]
    unknown = chance.choice(
        [
            n
            for n in numbers
            if plan.steps[n].row.is_input and not parse_limits(plan.steps[n].row.limits).whole
        ]
    )
    targets = [n for n in numbers if n in plan.descendants([unknown]) - {unknown}]
    assume(targets)
    target, before = chance.choice(targets), study.run(case)
    try:  # a goal that is known to be reachable
        goal = study.set(**{unknown: before[unknown][0] * 0.97 + 1e-3}).run(case)[target][0]
    except linkcalc.LinkcalcError:
        goal = None
    assume(goal is not None)
    try:
        solved = study.solve(unknown, target, goal, cases=case)
    except linkcalc.LinkcalcError as error:
        assert "more than one solution" in str(error)
    else:
        again = study.set(**{unknown: solved[unknown][0]}).run(case)
        assert again[target] == [pytest.approx(goal, rel=1e-7, abs=1e-9)]


@pytest.mark.parametrize(
    ("formula", "goal", "outcome"),
    [
        ("x^3", 1e30, 1e10), ("x^3", -1e-24, -1e-8), ("sqrt(x - 5)", 1e-3, 5.000001),
        ("(x - 7.3)^2", 0, 7.3), ("x^2", 4, "more than one solution: -2, 2"),
        ("(x - 7.3)^2", 1e-8, "more than one"), ("max(x, 3)", 3, "many"),
        ("floor(x)", 2.5, "jumps across"), ("1/(x - 3.3)", 0, "jumps across"),
        ("atan(x) / 1 deg", 100, "stays between"), ("exp(-abs(x))", 0, "no solution"),
    ],
)  # fmt: skip
def test_awkward_functions(formula, goal, outcome):
    def solve():
        return budget(f"x|||6\ny||{formula}").solve("x", "y", goal)

    if isinstance(outcome, str):
        refusal(solve, outcome)
    else:
        assert solve()["x"] == [pytest.approx(outcome, rel=1e-6)]


def test_solve_respects_ranges_and_never_returns_a_bound(cli):
    study = linkcalc.load("sfcg38-1-rstt")
    refusal(lambda: study.solve("elevation", "margin", 200), "no solution", "from 0 to 90")
    refusal(lambda: study.solve("noise_figure", "eirp", 0), "does not depend")
    assert budget("x|||6\ny||x^2").solve("x", "y", 4, between=(-9, 0))["x"] == [pytest.approx(-2)]
    out = cli(
        "solve", "sfcg38-1-rstt", "--for", "elevation", "--target", "margin=20", "--format", "json"
    )
    values = [
        each["rows"]["elevation"]["value"] for each in json.loads(out.stdout)["budgets"][0]["cases"]
    ]
    assert [each is None for each in values] == [True, True, True, True, False, True]
    assert "Table 3: no solution" in out.stderr


def test_solve_through_a_simulation():
    study = linkcalc.load("sfcg29-1").set(duration=20)
    wanted = study.run()["level"][0] - 4
    assert study.solve("extra_loss", "level", wanted)["extra_loss"] == [pytest.approx(4, abs=0.01)]
