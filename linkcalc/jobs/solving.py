"""`solve`: the roots, and the budget evaluated at them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.analysis.solve import Root, solve
from linkcalc.analysis.sweep import Sweep, sweep
from linkcalc.engine.budget import Budget
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit
from linkcalc.errors import LinkcalcError, error_at
from linkcalc.jobs.formats import result_data
from linkcalc.jobs.opening import evaluate
from linkcalc.simulation.sampler import Progress
from linkcalc.units.limits import parse_limits

_MOST_LINES = 6


@dataclass(frozen=True)
class Solved:
    name: str
    target: str
    roots: list[Root]
    result: Result  # of the cases that have a root
    notes: list[str]

    def data(self) -> dict[str, Any]:
        """As for `run`. A case with no single solution has null in every row."""
        data = result_data(self.result)
        solved = {each["name"]: each for each in data["cases"]}
        steps = self.result.plan.steps
        blank = {
            name: {"value": None, "unit": shown_unit(steps[name])}
            for name in self.result.budget.by_name
        }
        cases = [
            solved.get(each.case) or {"name": each.case, "rows": blank, "problem": each.problem}
            for each in self.roots
        ]
        return data | {
            "cases": cases,
            "solved_for": self.name,
            "notes": [*self.notes, *data["notes"]],
        }


def solve_budget(
    budget: Budget,
    name: str,
    target: str,
    goal: object,
    between: tuple[object, object] | None,
    progress: Progress | None = None,
) -> Solved:
    name, target = budget.row(name).name, budget.row(target).name
    evaluator = evaluator_for(sound_plan(budget), progress)
    roots = solve(evaluator, name, target, goal, between)
    found = [each for each in roots if each.value is not None]
    if not found:
        others = " No other case has a single solution either." if len(roots) > 1 else ""
        raise error_at(roots[0].problem + others, file=budget.origin.file, case=roots[0].case)
    notes = [f"{each.case}: {each.problem}" for each in roots if each.problem]
    notes += budget.frozen_formulas([name])
    kept, row = budget.with_cases([each.case for each in found]), budget.row(name)
    limits = row.limits
    if parse_limits(limits).whole:
        limits = ", ".join(
            part.strip() for part in limits.split(",") if "whole" not in part.casefold()
        )
        notes.append(f"{name} counts whole things: round the solution towards the safe side.")
    row = replace(row, values=tuple(each.value for each in found), limits=limits)
    kept = replace(kept, rows=tuple(row if each.name == name else each for each in kept.rows))
    return Solved(name, target, roots, evaluate(kept, progress), notes)


def sweep_around(solved: Solved, budget: Budget, progress: Progress | None = None) -> Sweep | None:
    """The target against the row, from the budget's own values to a little beyond the solutions."""
    row, plan = budget.row(solved.name), sound_plan(budget)
    cases = [each.case for each in solved.roots if each.value is not None][:_MOST_LINES]
    own = [row.value(budget.case_index(each)) for each in cases]
    roots = [each.value for each in solved.roots if each.case in cases]
    known = [each for each in (*own, *roots) if isinstance(each, float)]
    low, high, count = min(known), max(known), 7 if plan.clock else 41
    reach = 0.2 * (high - low or abs(high) or 1)
    values = np.linspace(low - reach, high + reach, count)
    if 0 < 30 * low < high and not plan.steps[row.name].unit.level:
        values = np.geomspace(low / 2, 2 * high, count)
    limits = parse_limits(row.limits)
    values = np.unique(values.round() if limits.whole else values)
    with suppress(LinkcalcError):
        evaluator = evaluator_for(sound_plan(budget.with_cases(cases)), progress)
        return sweep(evaluator, {row.name: values[limits.admits(values)]}, [solved.target], False)
    return None
