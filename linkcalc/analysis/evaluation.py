"""An evaluator that can run simulations, and answer a budget's own solves and sweeps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from linkcalc.analysis.search import search
from linkcalc.analysis.solve import solve
from linkcalc.analysis.sweep import Sweep, sweep_warnings, values_for
from linkcalc.engine.checking.questions import Question
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.plan import Plan
from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError, counted
from linkcalc.simulation.sampler import Progress, Sampler

MOST_POINTS = 200


def _answer(evaluator: Evaluator, question: Question, fixed: Sequence[float]) -> Measurement:
    found = _solved_or_swept(evaluator, question, fixed)
    held = evaluator.plan.held_still([question.varied], question.results)
    return replace(found, warnings=(*held, *found.warnings))


def _solved_or_swept(
    evaluator: Evaluator, question: Question, fixed: Sequence[float]
) -> Measurement:
    name, plan = question.varied, evaluator.plan
    if question.search:
        return search(evaluator, question, *fixed)
    if not question.values:
        between = (fixed[1], fixed[2]) if fixed[1:] else None
        (root,) = solve(evaluator, name, question.results[0], fixed[0], between, cases=[0])
        problem = root.problem.replace("Choose with --between LOW HIGH", "Give a low and a high")
        return Measurement(
            math.nan if root.value is None else root.value,
            "",
            warnings=(problem,) if problem else (),
        )
    values = values_for(plan.steps[name], question.values)
    if len(values) > MOST_POINTS:
        raise LinkcalcError(f"a sweep in a budget has up to {MOST_POINTS} points. Use fewer.")
    if name not in plan.ancestors(question.results) or name in question.results:
        raise LinkcalcError(f"the results must be other rows, that depend on '{name}'.")
    found = evaluator.evaluate(0, {name: values}, question.results, strict=False)
    blank = int(np.isnan(list(found.values())).all(axis=0).sum())
    doubts = [f"{counted(blank, 'point has', 'points have')} no value."] if blank else []
    doubts += [each.partition(": ")[2] for each in evaluator.doubts]
    swept = {row: tuple(each.tolist()) for row, each in ({name: values} | found).items()}
    return Measurement(0.0, "", warnings=tuple(dict.fromkeys(doubts)), swept=swept)


def evaluator_for(plan: Plan, progress: Progress | None = None) -> Evaluator:
    if not plan.clock:
        return Evaluator(plan, None, _answer)
    sampler = Sampler(plan, progress)
    return Evaluator(plan, sampler, _answer, sampler.rehearse)


def stored_sweeps(result: Result) -> Iterator[tuple[str, Sweep]]:
    """Each sweep() row, with its values in all cases."""
    for name in result.budget.by_name:
        found = [result.measurements.get((name, case)) for case in range(len(result.budget.cases))]
        if tables := [each.swept for each in found if each and each.swept]:
            varied, *shown = tables[0]
            outputs = {row: np.array([each[row] for each in tables]) for row in shown}
            notes = result.warnings([name])
            if any(not np.allclose(each, each[0], equal_nan=True) for each in outputs.values()):
                notes += sweep_warnings(result.plan, [varied], shown)
            yield (
                name,
                Sweep(
                    result.plan, {varied: np.array(tables[0][varied])}, False, outputs, tuple(notes)
                ),
            )
