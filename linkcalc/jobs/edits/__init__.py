"""Everyday changes to a budget. Each gives a new budget, and touches no file."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.jobs.edits import cases, rows, terms, texts
from linkcalc.jobs.trying import with_trials

EDITS: dict[str, Callable[..., Budget]] = {
    "add_loss": terms.add_loss,
    "add_gain": terms.add_gain,
    "add_row": rows.add_row,
    "remove_row": rows.remove_row,
    "set_points": rows.set_points,
    "keep_sweep": rows.keep_sweep,
    "keep_solve": rows.keep_solve,
    "add_case": cases.add_case,
    "rename_case": cases.rename_case,
    "remove_case": cases.remove_case,
    "set_text": texts.set_text,
    "set_checked": texts.set_checked,
    "set_cells": with_trials,
}


def edited(budget: Budget, kind: str, fields: Mapping[str, object]) -> Budget:
    if kind not in EDITS:
        hint = nearest(kind, EDITS) or f" The edits are: {', '.join(EDITS)}."
        raise LinkcalcError(f"{quoted(kind)} is not an edit.{hint}")
    signature = inspect.signature(EDITS[kind])
    try:
        signature.bind(budget, **fields)
    except TypeError:
        names = ", ".join(list(signature.parameters)[1:])
        raise LinkcalcError(f"the edit {kind} takes: {names}.") from None
    return EDITS[kind](budget, **fields)


def with_edits(budget: Budget, edits: Iterable[Mapping[str, object]]) -> Budget:
    """Each has its `kind`, and the fields of that edit."""
    for each in edits:
        fields = {key: value for key, value in each.items() if key != "kind"}
        budget = edited(budget, str(each.get("kind")), fields)
    return budget
