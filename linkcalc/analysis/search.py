"""Scan a result over a row's range, for results that do not simply rise or fall."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from linkcalc.engine.checking.questions import Question
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.measurement import Measurement
from linkcalc.errors import LinkcalcError

_FIRST_SCAN, _FINER_SCAN, _ROUNDS = 181, 7, 7
_QUICK_SCAN = 3601  # where each point is plain arithmetic
Scan = Callable[[Any], Any]


def _lowest(scan: Scan, points: Any, values: Any, at: int, rounds: int = _ROUNDS) -> Any:
    for _ in range(rounds):
        around = np.linspace(
            points[max(at - 1, 0)], points[min(at + 1, len(points) - 1)], _FINER_SCAN
        )
        points = np.unique([*around, points[at]])
        values = scan(points)
        at = int(np.argmin(values))
    return points[at], values[at]


def _dips(values: Any) -> Any:
    padded = np.pad(values, 1, constant_values=np.inf)
    return np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))


def _farthest(scan: Scan, points: Any, values: Any) -> float:
    failing = list(points[values < 0][-1:])
    # A dip may reach below zero between two points that pass.
    for at in _dips(values):
        if 0 <= values[at] < np.ptp(values[max(at - 1, 0) : at + 2]):
            point, value = _lowest(scan, points, values, at, 3)
            failing += [point] if value < 0 else []
    if not failing:
        return float(points[0])
    from scipy.optimize import brentq

    low = max(failing)
    high = points[np.searchsorted(points, low, side="right")]
    return float(brentq(lambda x: scan(np.array([x]))[0] or 1e-300, low, high, xtol=1e-7 * high))


def search(evaluator: Evaluator, question: Question, low: float, high: float) -> Measurement:
    name, (result,) = question.varied, question.results
    if name == result or name not in evaluator.plan.ancestors([result]) or low >= high:
        raise LinkcalcError(f"'{result}' must depend on '{name}', and low must be below high.")

    steady = evaluator.steady_values(0, name, [result])

    def scan(points: Any) -> Any:
        found = evaluator.evaluate(0, steady | {name: points}, [result])[result]
        return np.where(np.isnan(found), np.inf, found)

    plan, count = evaluator.plan, _FIRST_SCAN
    moving = plan.descendants([name]) & plan.ancestors([result])
    if question.search != "farthest" and not any(plan.steps[n].needs_python for n in moving):
        count = _QUICK_SCAN
    points = (np.geomspace if 0 < 20 * low < high else np.linspace)(low, high, count)
    if question.search != "farthest":  # so that the least is never above the row's present result
        present = np.ravel(evaluator.evaluate(0, rows=[name])[name])
        points = np.unique([*points, *present[(low <= present) & (present <= high)]])
    values = scan(points)
    if question.search == "farthest" and values[-1] < 0:
        doubt = f"{result} is still negative at the end of the search, {high:g}. Search further."
        return Measurement(math.nan, "", warnings=(doubt,))
    if question.search == "farthest":
        return Measurement(_farthest(scan, points, values), "")
    found = [_lowest(scan, points, values, at) for at in sorted(_dips(values), key=values.item)[:5]]
    point, value = min(found, key=lambda each: each[1], default=(math.nan, math.nan))
    return Measurement(float(value if question.search == "least" else point), "")
