"""Which rows an output shows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError


def chosen_rows(result: Result, names: Sequence[str] = ()) -> list[Row]:
    """The named rows, or else every row that has a value, under the headings that have any."""
    budget, steps = result.budget, result.plan.steps
    for name in names:
        if not steps[budget.row(name).name].has_value:
            raise LinkcalcError(
                f"'{name}' has no single value to show. Choose another row, or add one that "
                "combines it, as max_over() and highest() do."
            )
    if names:
        return [budget.row(name) for name in names]
    rows = [
        row
        for row in budget.rows
        if not row.name or steps[row.name].has_value or any(each is not None for each in row.values)
    ]
    return [row for row, following in pairwise([*rows, Row()]) if row.name or following.name]
