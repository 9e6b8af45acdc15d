"""Find the value of one row at which another meets a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Step
from linkcalc.errors import LinkcalcError, located
from linkcalc.units.limits import Limits, parse_limits
from linkcalc.units.values import number_in

_DECADES = 18
_DECIBELS = 400.0
Miss = Callable[[Any], Any]


@dataclass(frozen=True)
class Root:
    """The answer in one case, or why there is none."""

    case: str
    value: float | None
    problem: str = ""


def numeric_step(evaluator: Evaluator, name: str) -> Step:
    step = evaluator.plan.steps[evaluator.plan.budget.row(name).name]
    if step.kind != "number" or step.varies:
        raise LinkcalcError(
            f"'{name}' is not a row with one number. Choose one that is, such as a margin."
        )
    return step


def _candidates(start: float, is_level: bool, limits: Limits, count: int) -> Any:
    """Trial values, closest together near the present one, out to the ends of the range."""
    reach = np.linspace(-1, 1, count // 2 * 2 + 1) ** 3
    if is_level:
        trials = start + _DECIBELS * reach
    else:
        sizes = (abs(start) or 1.0) * 10 ** (_DECADES * reach)
        trials = np.r_[-sizes, 0.0, sizes]
    if math.isfinite(limits.high - limits.low):
        even = np.linspace(limits.low, limits.high, count)
        trials = np.r_[trials, even] if count > 50 else np.r_[start, even]
    ends = [each for each in (limits.low, limits.high) if math.isfinite(each)]
    trials = np.unique(np.r_[trials, ends])
    return trials[limits.admits(trials)]


def _with_edges(miss: Miss, trials: Any, parts: int, rounds: int) -> tuple[Any, Any]:
    """Add the last valid value before each stretch where a model is out of its range.

    Each round cuts the gap between a valid and an invalid value into `parts`.
    """
    misses = miss(trials)
    valid = np.isfinite(misses)
    at = np.flatnonzero(valid[1:] != valid[:-1])
    good, bad = np.where(valid[at], trials[[at, at + 1]], trials[[at + 1, at]])
    if not at.size:
        return trials, misses
    edges = np.arange(at.size)
    for _ in range(rounds):
        cuts = np.linspace(good, bad, parts + 1)
        holds = np.isfinite(miss(cuts[1:-1].ravel())).reshape(parts - 1, -1)
        last_valid = np.cumprod(holds, axis=0).sum(axis=0)
        good, bad = cuts[last_valid, edges], cuts[last_valid + 1, edges]
    trials, order = np.unique(np.r_[trials, good], return_index=True)
    return trials, np.r_[misses, miss(good)][order]


def _with_turning_points(miss: Miss, trials: Any, misses: Any) -> tuple[Any, Any]:
    """A peak between two trials can reach the target, or cross it twice, unseen."""
    from scipy.optimize import minimize_scalar

    size = np.abs(misses)
    same_side = (misses[:-2] * misses[1:-1] > 0) & (misses[2:] * misses[1:-1] > 0)
    dips = 1 + np.flatnonzero(same_side & (size[1:-1] < size[:-2]) & (size[1:-1] < size[2:]))
    for at in dips[np.argsort(size[dips])][:8]:
        found = minimize_scalar(
            lambda x, sign: np.nan_to_num(sign * miss(np.array([x]))[0], nan=1e300),
            args=(np.sign(misses[at]),),
            bounds=(trials[at - 1], trials[at + 1]),
            options={"xatol": 1e-10 * (trials[at + 1] - trials[at - 1])},
        )
        trials, misses = np.r_[trials, found.x], np.r_[misses, miss(np.array([found.x]))]
    trials, order = np.unique(trials, return_index=True)
    return trials, misses[order]


def _without_asymptotes(met: Any, misses: Any, limits: Limits, trials: Any) -> Any:
    """A target that is only approached as the search runs out is not met."""
    met = met.copy()
    for order, end in ((slice(None), limits.low), (slice(None, None, -1), limits.high)):
        run = int(np.argmin(met[order]))
        if run and trials[order][0] != end and (run == 1 or abs(misses[order][run]) < 1e-6):
            met[order][:run] = False
    return met


def _crossing(miss: Miss, low: float, high: float, precision: float) -> float:
    from scipy.optimize import brentq

    def one(x: float) -> float:
        return float(np.nan_to_num(miss(np.array([x]))[0], nan=1e300))

    return float(
        brentq(one, low, high, xtol=precision * (high - low), rtol=1e-15, maxiter=300, disp=False)
    )


def _solve_case(
    evaluator: Evaluator,
    case: int,
    start: float,
    unknown: Step,
    target: Step,
    goal: float,
    limits: Limits,
) -> tuple[float | None, str]:
    name, aim, plan = unknown.row.name, target.row.name, evaluator.plan
    between = plan.descendants([name]) & plan.ancestors([aim]) - {name}
    slow = any(plan.steps[each].needs_python for each in between)
    sampled = slow and plan.clock in plan.ancestors([aim])

    def miss(values: Any) -> Any:
        return evaluator.evaluate(case, {name: values}, [aim], strict=False)[aim] - goal

    trials = _candidates(
        start, unknown.unit.level, limits, 13 if sampled else 120 if slow else 6000
    )
    # A closed form takes many values for the price of one.
    parts, rounds = (2, 4) if sampled else (2, 60) if slow else (1024, 6)
    trials, misses = _with_edges(miss, trials, parts, rounds)
    if not sampled:
        trials, misses = _with_turning_points(miss, trials, misses)
    scale = (
        1.0
        if target.unit.level
        else abs(goal) or float(np.nan_to_num(abs(miss(np.array([start]))[0]))) or 1.0
    )
    tolerance = scale * (5e-3 if sampled else 1e-9)
    side = np.where(np.abs(misses) <= scale * 1e-13, 0, np.sign(misses))
    roots, jumps = (
        list(trials[_without_asymptotes(side == 0, misses / scale, limits, trials)]),
        list[float](),
    )
    for at in np.flatnonzero(side[1:] * side[:-1] < 0)[:20]:
        found = _crossing(miss, trials[at], trials[at + 1], 1e-4 if sampled else 1e-16)
        (roots if abs(miss(np.array([found]))[0]) <= tolerance else jumps).append(found)
    roots.sort()
    unit, aimed = f" {unknown.row.unit}".rstrip(), f"{goal:g} {target.row.unit}".rstrip()
    if roots and math.isclose(roots[0], roots[-1], rel_tol=1e-7, abs_tol=1e-9 * (abs(start) or 1)):
        return float(roots[len(roots) // 2]), ""
    if roots:
        listed = ", ".join(f"{each:.6g}" for each in roots)
        listed = listed if len(roots) <= 6 else f"many, from {roots[0]:.6g} to {roots[-1]:.6g}"
        return (
            None,
            f"there is more than one solution: {listed}{unit}. Choose with --between LOW HIGH.",
        )
    if jumps:
        return None, f"no solution: {aim} jumps across {aimed} at {name} = {jumps[0]:.6g}{unit}."
    valid = np.isfinite(misses)
    if not valid.any():
        return None, f"no solution: {aim} has no value for any {name} tried."
    reached, tried = misses[valid] + goal, trials[valid]
    return None, (
        f"no solution: {aim} stays between {reached.min():.6g} and {reached.max():.6g}, never "
        f"{aimed}, for {name} from {tried[0]:.6g} to {tried[-1]:.6g}{unit}."
    )


def solve(
    evaluator: Evaluator,
    name: str,
    target: str,
    goal: object,
    between: tuple[object, object] | None = None,
    cases: Sequence[int] = (),
) -> list[Root]:
    budget = evaluator.plan.budget
    with located(file=budget.origin.file):
        unknown, aim = numeric_step(evaluator, name), numeric_step(evaluator, target)
        if name == target or name not in evaluator.plan.ancestors([target]):
            raise LinkcalcError(
                f"'{target}' does not depend on '{name}'. Solve for a row that feeds it."
            )
        with located(row=target):
            level = number_in(goal, aim.unit)
        # A count is solved as a real number, since a whole one seldom meets a target exactly.
        limits = replace(parse_limits(unknown.row.limits), whole=False)
        if between:
            with located(row=name):
                low, high = sorted(number_in(each, unknown.unit) for each in between)
                if not (limits.admits(low) or limits.admits(high) or low < limits.low < high):
                    raise LinkcalcError(f"the search lies outside its range: {limits.describe()}.")
            limits = replace(limits, low=low, low_open=False) if low > limits.low else limits
            limits = replace(limits, high=high, high_open=False) if high < limits.high else limits
    roots = []
    for case in cases or range(len(budget.cases)):
        label = budget.cases[case]
        start = float(np.nan_to_num(evaluator.evaluate(case, rows=[name])[name]))
        roots.append(Root(label, *_solve_case(evaluator, case, start, unknown, aim, level, limits)))
    return roots
