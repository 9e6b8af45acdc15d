"""The effect of each of many changed rows alone, in one evaluation.

One budget holds both versions of each such row, and a switch that picks the new version of one.
Evaluating it over all settings of the switch saves checking a whole budget for each change.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine.budget import Entry, Row
from linkcalc.engine.plan import Plan
from linkcalc.engine.result import as_entry
from linkcalc.errors import LinkcalcError

_SWITCH = "changed__row"
_MOST_AT_ONCE = 2000

Moved = dict[tuple[str, str], Entry]  # by row and case, the values that a change moves


def _switchable(old: Plan, new: Plan, names: Iterable[str]) -> list[str]:
    """Plain numbers of one kind in both versions, which no search or group rests on."""
    if old.clock or new.clock:
        return []
    involved = set[str]()
    for plan in (old, new):
        involved |= plan.ancestors(n for n, s in plan.steps.items() if s.questions or s.varies)
    return [
        name
        for name in names
        if name not in involved
        and old.steps[name].kind == new.steps[name].kind == "number"
        and old.steps[name].unit.dimensions == new.steps[name].unit.dimensions
        and old.steps[name].unit.level == new.steps[name].unit.level
        and not (old.steps[name].unit.offset or new.steps[name].unit.offset)
    ]


def _with_switch(old: Plan, new: Plan, names: Sequence[str]) -> Plan:
    rows, now = dict(old.budget.by_name), new.budget.by_name
    rows |= {name: now[name] for name in new.ancestors(names) if name not in rows}
    rows[_SWITCH] = Row(_SWITCH, values=(0.0,))
    for setting, name in enumerate(names, 1):
        rows[f"{name}__old"] = replace(rows[name], name=f"{name}__old")
        rows[f"{name}__new"] = replace(now[name], name=f"{name}__new")
        formula = f"if({_SWITCH} == {setting}, {name}__new, {name}__old)"
        rows[name] = Row(name, unit=rows[name].unit, formula=formula)
    return Plan(replace(old.budget, rows=tuple(rows.values())))


def _moved(old: Plan, new: Plan, names: Sequence[str], watched: Sequence[str]) -> dict[str, Moved]:
    plan, settings = _with_switch(old, new, names), np.arange(len(names) + 1.0)
    evaluator, rows = evaluator_for(plan), [_SWITCH, *watched, *plan.premises]
    found: list[Moved] = [{} for _ in settings]
    is_sound = np.ones(len(settings), bool)
    for index, case in enumerate(plan.budget.cases):
        values = evaluator.evaluate(index, {_SWITCH: settings}, rows, strict=False)
        is_sound &= ~np.isnan(values[_SWITCH])
        for premise in plan.premises:
            is_sound &= values[premise] == values[premise][0]
        for row in watched:
            for setting in np.flatnonzero(values[row] != values[row][0]):
                found[setting][row, case] = as_entry(values[row][setting], plan.steps[row])
    return {name: found[at] for at, name in enumerate(names, 1) if is_sound[at] and is_sound[0]}


def one_by_one(
    old: Plan, new: Plan, names: Iterable[str], watched: Sequence[str]
) -> dict[str, Moved]:
    """A row is left out if its change turns a premise, raises a fault, or cannot be switched."""
    switchable, found = _switchable(old, new, names), dict[str, Moved]()
    for start in range(0, len(switchable), _MOST_AT_ONCE):
        try:
            found |= _moved(old, new, switchable[start : start + _MOST_AT_ONCE], watched)
        except LinkcalcError:  # the two versions together may make a circle
            continue
    return found
