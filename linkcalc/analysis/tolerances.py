"""Design control tables: what the tolerances on a budget's rows do to its margins.

Tolerances are signed offsets from a row's value, and are taken as independent.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError, error_at, located, nearest, quoted
from linkcalc.language.tokens import plain_formula

TRIALS = 200_000
SEED = 1
_PANELS = 65
METHOD = (
    "Tolerances are independent offsets. The margins follow CCSDS 401 and ECSS-E-ST-50-05C "
    "practice as secondary sources give it; the standards were not seen, so this is unverified. "
    f"The probability is from {TRIALS} trials, seed {SEED}."
)
_FOR_READERS = (
    "Tolerances are independent offsets, combined after CCSDS 401 and ECSS-E-ST-50-05C "
    f"(unverified). The probability is from {TRIALS} trials, seed {SEED}."
)
_LAWS = {
    "uniform": "uniform",
    "triangular": "triangular",
    "gaussian": "gaussian",
    "normal": "gaussian",
}
_LAWS |= {"": "uniform", "uni": "uniform", "tri": "triangular", "gau": "gaussian"}


@dataclass(frozen=True)
class Contribution:
    """One row's effect on the margin."""

    row: str
    distribution: str
    favourable: float
    adverse: float
    mean: float
    variance: float


@dataclass(frozen=True)
class DesignControl:
    row: str
    case: str
    contributions: tuple[Contribution, ...]
    nominal: float
    favourable: float
    adverse: float
    mean: float
    sigma: float
    mean_minus_3_sigma: float
    worst_case_rss: float
    probability_negative: float | None  # in per cent
    notes: tuple[str, ...]

    def summary(self) -> list[tuple[str, float | None]]:
        return [
            ("Nominal", self.nominal),
            ("Favourable", self.favourable),
            ("Adverse", self.adverse),
            ("Mean", self.mean),
            ("Standard deviation, σ", self.sigma),
            ("Mean − 3σ", self.mean_minus_3_sigma),
            ("Worst-case RSS", self.worst_case_rss),
            ("Probability of a negative margin, %", self.probability_negative),
        ]


def toleranced_rows(budget: Budget) -> list[Row]:
    return [row for row in budget.by_name.values() if row.favourable or row.adverse]


def _law(row: Row) -> str:
    if (law := _LAWS.get(row.distribution.casefold())) is None:
        raise LinkcalcError(
            f"the distribution {quoted(row.distribution)} is not uniform, triangular or "
            f"gaussian.{nearest(row.distribution, _LAWS)}"
        )
    if (row.favourable or 0) * (row.adverse or 0) > 0:
        raise LinkcalcError(
            "both tolerances have the same sign. They are signed offsets from the value: "
            "+0.5 and -0.5 on a gain, -0.2 and +0.3 on a loss."
        )
    return law


def _offset(name: str) -> str:
    return f"{name}__offset"


def _with_offsets(result: Result, rows: list[Row]) -> Evaluator:
    """The budget with an offset added to each toleranced row, be it an input or a result."""
    added: dict[str, list[Row]] = {}
    for row in rows:
        step = result.plan.steps[row.name]
        if step.kind != "number" or step.unit.offset:
            raise LinkcalcError("only a number can have tolerances (give a temperature in K).")._at(
                row=row.name
            )
        design = replace(row, name=f"{row.name}__design", formula=plain_formula(row.formula))
        in_db = step.unit.level or row.tolerances_in_db
        offset = Row(_offset(row.name), unit="dB" if in_db else row.unit, values=(0.0,))
        applied = f"+ {offset.name}"
        if row.tolerances_in_db:
            applied = f"* linear({offset.name})" + ("^0.5" if step.unit.is_amplitude else "")
        added[row.name] = [
            design,
            offset,
            Row(row.name, unit=row.unit, formula=f"{design.name} {applied}"),
        ]
    budget = result.budget
    return evaluator_for(
        Plan(
            replace(
                budget, rows=tuple(r for row in budget.rows for r in added.get(row.name, [row]))
            )
        )
    )


def _limits(row: Row) -> tuple[float, float]:
    low, high = sorted((row.favourable or 0.0, row.adverse or 0.0))
    return low, high


def _quadrature(row: Row) -> tuple[Any, Any]:
    """Offsets and weights that integrate over the row's distribution."""
    (low, high), law = _limits(row), _law(row)
    middle, sigma = (low + high) / 2, (high - low) / 6
    corners = (
        (middle - 8 * sigma, middle, middle + 8 * sigma) if law == "gaussian" else (low, 0, high)
    )
    edges = np.unique([np.linspace(a, b, _PANELS) for a, b in pairwise(corners)])
    nodes, shares = np.polynomial.legendre.leggauss(4)
    halves = np.diff(edges)[:, None] / 2
    offsets, weights = (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * shares).ravel()
    if law == "gaussian":
        weights *= np.exp(-(((offsets - middle) / sigma) ** 2) / 2)
    elif law == "triangular":
        weights *= 1 - offsets / np.where(offsets < 0, low, high)
    return offsets, weights


def _effects(
    row: Row, effect: Callable[[Any], Any], slow: bool
) -> tuple[Contribution, float, float, bool]:
    """A row's contribution, its best and worst offsets, and whether its limits are swapped.

    The whole range is searched, as both limits may hurt: they do with a pointing error.
    """
    tried = np.union1d(np.linspace(*_limits(row), 5 if slow else 201), [] if slow else [0.0])
    found = effect(tried)
    if np.isnan(found).any():
        raise error_at("the margin has no value at this tolerance. Narrow it.", row=row.name)
    offsets, weights = _quadrature(row)
    values = np.polynomial.Polynomial.fit(tried, found, 4)(offsets) if slow else effect(offsets)
    valid = ~np.isnan(values)  # a Gaussian's far tail may leave a model's range
    mean = float(np.average(values[valid], weights=weights[valid]))
    variance = float(np.average((values[valid] - mean) ** 2, weights=weights[valid]))
    towards = np.diff(found) * math.copysign(1, (row.favourable or 0.0) - (row.adverse or 0.0))
    swapped = bool(towards.max() <= 1e-12 < -towards.sum())
    tried, found = np.append(0.0, tried), np.append(0.0, found)
    term = Contribution(row.name, _law(row), float(found.max()), float(found.min()), mean, variance)
    return term, float(tried[found.argmax()]), float(tried[found.argmin()]), swapped


def _draws(row: Row, generator: np.random.Generator) -> Any:
    low, high = _limits(row)
    if _law(row) == "triangular":
        return generator.triangular(low, 0, high, TRIALS)
    if _law(row) == "uniform":
        return generator.uniform(low, high, TRIALS)
    return generator.normal((low + high) / 2, (high - low) / 6, TRIALS)


def _control(
    evaluator: Evaluator, margin: str, case: int, rows: list[Row], draws: Any
) -> DesignControl:
    def margin_at(offsets: dict[str, Any]) -> float:
        return float(
            evaluator.evaluate(case, {_offset(k): v for k, v in offsets.items()}, [margin])[margin]
        )

    nominal, best, worst, terms, notes = margin_at({}), {}, {}, [], []
    reversed_rows = []

    def effect(name: str, offsets: Any) -> Any:
        found = evaluator.evaluate(case, {_offset(name): offsets}, [margin], strict=False)
        return found[margin] - nominal

    for row in rows:
        term, best[row.name], worst[row.name], swapped = _effects(
            row, partial(effect, row.name), slow=draws is None
        )
        terms.append(term)
        reversed_rows += [row.title] if swapped else []
    if reversed_rows:
        notes.append(
            f"For {evaluator.plan.budget.by_name[margin].title}, the favourable limit is the "
            "worse one, and counts as adverse, "
            f"in: {'; '.join(reversed_rows)}."
        )
    mean = nominal + sum(each.mean for each in terms)
    sigma = math.sqrt(sum(each.variance for each in terms))
    probability = None
    if draws is None:
        notes.append(
            f"{margin} needs a simulation or an integral for each trial, so it has no probability."
        )
    else:
        trials = evaluator.evaluate(case, draws, [margin], strict=False)[margin]
        if lost := int(np.isnan(trials).sum()):
            notes.append(f"{lost} trials fell outside a model's range, and are left out.")
        probability = 100 * float((trials < 0).sum()) / max(1, TRIALS - lost)
    return DesignControl(
        margin,
        evaluator.plan.budget.cases[case],
        tuple(terms),
        nominal,
        margin_at(best),
        margin_at(worst),
        mean,
        sigma,
        mean - 3 * sigma,
        nominal - math.hypot(*(each.adverse for each in terms)),
        probability,
        tuple(notes),
    )


@lru_cache(maxsize=8)
def design_controls(result: Result) -> list[DesignControl]:
    """One for each case of each computed margin that a tolerance feeds."""
    plan, budget = result.plan, result.budget
    if not (rows := toleranced_rows(budget)):
        return []
    with budget.locating():
        for row in rows:
            with located(row=row.name):
                _law(row)
        evaluator, generator = _with_offsets(result, rows), np.random.default_rng(SEED)
        draws = {_offset(row.name): _draws(row, generator) for row in rows}
        controls = []
        for name, row in budget.by_name.items():
            if not row.is_margin or plan.steps[name].kind != "number" or plan.steps[name].varies:
                continue
            feeding = [each for each in rows if each.name in plan.ancestors([name])]
            between = plan.descendants(each.name for each in feeding) & plan.ancestors([name])
            slow = any(plan.steps[each].needs_python for each in between)
            controls += [
                _control(evaluator, name, case, feeding, None if slow else draws)
                for case in range(len(budget.cases))
                if feeding and result.value(name, case) is not None
            ]
    return controls


def tolerance_notes(result: Result, controls: list[DesignControl], draft: bool = True) -> list[str]:
    if toleranced_rows(result.budget) and not controls:
        return ["The tolerances are unused: they feed no row with 'margin' in its name."]
    varied, margins = [e.name for e in toleranced_rows(result.budget)], [e.row for e in controls]
    return list(
        dict.fromkeys(
            [
                *(f"Tolerances: {each}" for each in result.plan.held_still(varied, margins)),
                *(note for each in controls for note in each.notes),
                *([METHOD if draft else _FOR_READERS] if controls else []),
            ]
        )
    )
