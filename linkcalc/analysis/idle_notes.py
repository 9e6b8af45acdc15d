"""Tell a user who has changed an input that it does nothing, and what would switch it on."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.analysis.printed import changed_inputs
from linkcalc.engine.budget import warning
from linkcalc.engine.result import Result


def idle_notes(result: Result) -> Iterator[str]:
    """For each row that was set, or is not the study's own, only in cases where it is idle."""
    budget = result.budget
    changed = changed_inputs(result) if result.idle else {}
    for name, idle in result.idle.items():
        row = budget.by_name[name]
        cases = [at for at, case in enumerate(budget.cases) if name in changed[case]]
        if not cases and name in budget.origin.tried:
            cases = [at for at in range(len(budget.cases)) if row.value(at) is not None]
        if cases and set(cases) <= set(idle):
            where = result.case_list([budget.cases[at] for at in cases])
            yield warning(name + where, f"changing it has no effect: {result.usage.switch(name)}.")
