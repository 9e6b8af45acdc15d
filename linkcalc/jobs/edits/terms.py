"""Add a loss or a gain to a sum in dB."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from linkcalc.engine.budget import Budget, Row, read_entry
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.plan import Plan, Step
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.jobs.edits.rows import checked_label, free_name, with_row
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Name, addends, text_of
from linkcalc.report.annex.sums import unwrapped

_TERMS_OF_A_BUDGET = 4
_LOSS = re.compile(r"loss|attenuation|fade|reject|fspl|spreading", re.IGNORECASE)
_GAIN = re.compile(r"gain|eirp|e\.i\.r\.p|power", re.IGNORECASE)


@dataclass(frozen=True)
class Sum:
    name: str
    loss_sign: float  # with which a loss enters it: 1 where the sum is itself a loss
    terms: tuple[str, ...]
    # Sums that repeat some of its terms, and so probably need a new one too.
    twins: tuple[str, ...] = ()


def _sum(plan: Plan, step: Step) -> Sum:
    """A new loss goes the way of the losses that are there, or else against the gains."""
    rows, losses, gains, terms = plan.budget.by_name, [], [], []
    for each, sign in addends(unwrapped(parse(step.row.formula).expression)):
        terms.append(text_of(each))
        words = each.function if isinstance(each, Call) else ""
        if isinstance(each, Name) and each.name in rows:
            words = f"{each.name} {rows[each.name].label}"
        if _LOSS.search(words):
            losses.append(sign)
        elif _GAIN.search(words):
            gains.append(-sign)
    by_title = 1.0 if _LOSS.search(f"{step.row.name} {step.row.label}") else -1.0
    # A margin between two losses has one of each sign, and says nothing by them.
    signs = next((each for each in (set(losses), set(gains)) if len(each) == 1), {by_title})
    return Sum(step.row.name, signs.pop(), tuple(terms))


def sums_of(plan: Plan) -> list[Sum]:
    """Every result in dB, in the budget's order."""
    steps = (plan.steps[name] for name in plan.budget.by_name)
    found = [
        _sum(plan, step)
        for step in steps
        if step.node
        and step.kind == "number"
        and step.unit.level
        and not (step.is_default or step.row.column_of or step.needs_python)
    ]

    def are_twins(one: Sum, other: Sum) -> bool:
        if len(set(one.terms) & set(other.terms)) < 2:
            return False
        is_alike = plan.steps[one.name].unit == plan.steps[other.name].unit
        related = plan.ancestors([one.name]) | plan.descendants([one.name])
        return is_alike and other.name not in related

    return [replace(e, twins=tuple(o.name for o in found if are_twins(e, o))) for e in found]


def offered(sums: Sequence[Sum]) -> list[Sum]:
    """Without the rows that only put a figure into dB, such as a bandwidth."""
    return [each for each in sums if len(each.terms) > 1 or not each.terms[0].startswith("dB(")]


def likeliest(sums: Sequence[Sum]) -> str:
    """The budget's main sum, which has the most terms. Nothing, if none stands out."""
    longest = max(sums, key=lambda each: len(each.terms), default=None)
    return longest.name if longest and len(longest.terms) >= _TERMS_OF_A_BUDGET else ""


def _add_term(
    budget: Budget, label: str, value: object, into: str | Sequence[str], is_loss: bool
) -> Budget:
    sums, label = {each.name: each for each in sums_of(sound_plan(budget))}, checked_label(label)
    names = [budget.row(each).name for each in ([into] if isinstance(into, str) else into)]
    if not names or (others := [each for each in names if each not in sums]):
        which = f"{quoted(budget.row(others[0]).title)} is not a result in dB. " if names else ""
        raise LinkcalcError(f"{which}Choose the sum that it enters.")
    if isinstance(into, str):
        names += sums[names[0]].twins
    if not isinstance(figure := read_entry(value, "dB"), float):
        raise LinkcalcError("type its value, in dB.")
    if is_loss and figure < 0:
        raise LinkcalcError(f"a loss is a positive number. Type {-figure:g}, or add a gain.")
    term = Row(
        free_name(budget, label), label, "dB", values=(figure,), limits=">= 0" if is_loss else ""
    )
    changed = {}
    for name in dict.fromkeys(names):
        row, is_added = budget.by_name[name], (sums[name].loss_sign > 0) == is_loss
        changed[name] = replace(
            row, formula=f"{row.formula} {'+' if is_added else '-'} {term.name}"
        )
    at = min(at for at, row in enumerate(budget.rows) if row.name in changed)
    rows = tuple(changed.get(row.name, row) for row in budget.rows)
    budget = with_row(replace(budget, rows=rows), term, at)
    sound_plan(budget)
    return budget


def add_loss(budget: Budget, label: str, value: object, into: str | Sequence[str]) -> Budget:
    """`into` is a list of sums; or one sum, which stands for its twins too."""
    return _add_term(budget, label, value, into, is_loss=True)


def add_gain(budget: Budget, label: str, value: object, into: str | Sequence[str]) -> Budget:
    return _add_term(budget, label, value, into, is_loss=False)
