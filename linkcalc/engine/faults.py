"""Find all the faults of a budget at once, and none that merely follows from another."""

from __future__ import annotations

from collections.abc import Sequence

from linkcalc.engine.budget import BLANK_INPUT, Budget
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.errors import Faults, LinkcalcError


def sound_plan(budget: Budget, unread: Sequence[LinkcalcError] = ()) -> Plan:
    """The plan of a budget with no fault. `unread` are the faults met in reading its cells."""
    faults = Faults(unread)
    with faults.gathering():
        plan = Plan(budget, faults)
        if not faults:
            return plan
        Evaluator(plan).check_static_rows()
    # A cell that could not be read is left blank, and a unit is read a second time.
    told = {(each.row, cause) for each in unread for cause in (each.cause, BLANK_INPUT)}
    tables = {each.row for each in unread} & {
        r.name for r in budget.rows if r.table_unit is not None
    }
    found = [
        *unread,
        *(e for e in faults[len(unread) :] if (e.row, e.cause) not in told and e.row not in tables),
    ]
    for each in found:
        budget.locate(each)
    lines = {row.name: at for at, row in enumerate(budget.rows)}
    raise Faults(sorted(found, key=lambda each: lines.get(each.row or "", -1))).as_one()
