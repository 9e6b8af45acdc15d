"""The points of a sweep at which a premise is not met, or a verdict is undecided."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from linkcalc.engine.budget import UNDECIDED, WARNING
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.evaluating.verdicts import not_met
from linkcalc.errors import LinkcalcError, counted

_BLOCK = 2**18

Inputs = Callable[[int, int], dict[str, Any]]  # at the points from one number up to another


def _unmet(
    evaluator: Evaluator, case: int, inputs: Inputs, size: int, premises: list[str]
) -> dict[str, Any]:
    """Where each premise is false. A point that cannot be evaluated has its own note."""
    found = {name: np.zeros(size, bool) for name in premises}
    for start in range(0, size if premises else 0, _BLOCK):
        values = evaluator.evaluate(case, inputs(start, start + _BLOCK), premises, strict=False)
        for name in premises:
            found[name][start : start + _BLOCK] = values[name] != 1
            if not evaluator.plan.steps[name].optional:
                found[name][start : start + _BLOCK] &= ~np.isnan(values[name])
    return found


def mark_undecided(
    evaluator: Evaluator,
    case: int,
    inputs: Inputs,
    size: int,
    marks: Mapping[str, Any],
    simulated: bool,
) -> list[str]:
    """Set each verdict's `marks` at its undecided points of one case, and say why."""
    plan, notes = evaluator.plan, []
    marks = {name: each for name, each in marks.items() if plan.steps[name].row.typed(case) is None}
    where = f" ({plan.budget.cases[case]})" if len(plan.budget.cases) > 1 else ""
    # A sweep of plain numbers starts no simulation for the sake of a premise.
    premises = [n for n in plan.premises if simulated or marks or n not in plan.sampled]
    for name, unmet in _unmet(evaluator, case, inputs, size, premises).items():
        if unmet.any():
            lead = f"{UNDECIDED if marks else WARNING} at {counted(unmet.sum(), 'point')}{where}"
            notes.append(f"{lead}: {not_met(plan.steps[name].row)}")
        for each in marks.values():
            each |= unmet
    if not marks or not plan.sampled.intersection([*marks, *premises]):
        return notes
    unsure = []
    for at in np.flatnonzero(~np.all(list(marks.values()), axis=0)).tolist():
        point = {name: values[0] for name, values in inputs(at, at + 1).items()}
        with suppress(LinkcalcError):
            for name, doubts in evaluator.judged(case, list(marks), point)[1].items():
                marks[name][at] = True
                unsure.append(doubts[0].reason)
    lead = f"{UNDECIDED} at {counted(len(unsure), 'point')}{where}. At the first"
    return notes + [f"{lead}: {each}" for each in unsure[:1]]
