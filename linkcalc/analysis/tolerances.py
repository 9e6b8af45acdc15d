"""Design control tables: what the tolerances on a budget's rows do to its margins.

Tolerances are signed offsets from a row's value, and are taken as independent.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import is_margin
from linkcalc.errors import LinkcalcError, located, nearest, quoted
from linkcalc.language.tokens import plain_formula
from linkcalc.simulation.sampler import evaluator_for

TRIALS = 200_000
SEED = 1
METHOD = (
    "Tolerances are independent offsets. The margins follow CCSDS 401 and ECSS-E-ST-50-05C "
    "practice as secondary sources give it; the standards were not seen, so this is unverified. "
    f"The probability is from {TRIALS} trials, seed {SEED}."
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
        offset = Row(_offset(row.name), unit="dB" if step.unit.level else row.unit, values=(0.0,))
        added[row.name] = [
            design,
            offset,
            Row(row.name, unit=row.unit, formula=f"{design.name} + {offset.name}"),
        ]
    budget = result.budget
    return evaluator_for(
        Plan(
            replace(
                budget, rows=tuple(r for row in budget.rows for r in added.get(row.name, [row]))
            )
        )
    )


def _contribution(name: str, law: str, good: float, bad: float) -> Contribution:
    if law == "triangular":
        mean, variance = (good + bad) / 3, (good**2 + bad**2 - good * bad) / 18
    else:
        mean, variance = (good + bad) / 2, (good - bad) ** 2 / (12 if law == "uniform" else 36)
    return Contribution(name, law, good, bad, mean, variance)


def _draws(row: Row, generator: np.random.Generator) -> Any:
    low, high = sorted((row.favourable or 0.0, row.adverse or 0.0))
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
    for row in rows:
        ends = [
            (margin_at({row.name: x}) - nominal, x)
            for x in (row.adverse or 0.0, row.favourable or 0.0)
        ]
        if any(math.isnan(effect) for effect, _ in ends):
            raise LinkcalcError(f"'{margin}' has no value at this tolerance. Narrow it.")._at(
                row=row.name
            )
        if ends[0][0] > ends[1][0] + 1e-12:
            reversed_rows.append(row.name)
        (bad, worst[row.name]), (good, best[row.name]) = sorted(ends)
        terms.append(_contribution(row.name, _law(row), good, bad))
    if reversed_rows:
        notes.append(
            f"For {margin}, the favourable limit is the worse one, and counts as adverse, "
            f"in: {', '.join(reversed_rows)}."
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
            if not is_margin(row) or plan.steps[name].kind != "number" or plan.steps[name].varies:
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


def tolerance_notes(result: Result, controls: list[DesignControl]) -> list[str]:
    if toleranced_rows(result.budget) and not controls:
        return ["The tolerances are unused: they feed no row with 'margin' in its name."]
    return list(
        dict.fromkeys(
            [*(note for each in controls for note in each.notes), *[METHOD] * bool(controls)]
        )
    )
