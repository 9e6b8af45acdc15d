"""Compare a budget's results with the figures that its source prints."""

from __future__ import annotations

import math
from dataclasses import dataclass

from linkcalc.engine.budget import Entry, Printed, Row, read_entry
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE
from linkcalc.errors import LinkcalcError, located, quoted
from linkcalc.units.numbers import split_number
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert

AGREES, EXPLAINED, UNEXPLAINED, CHANGED = "agrees", "explained", "UNEXPLAINED", "inputs changed"


@dataclass(frozen=True)
class Comparison:
    row: str
    case: str
    printed: str
    computed: float | None
    difference: float | None
    unit: str
    status: str
    reason: str = ""

    @property
    def decimals(self) -> int:
        """One more than is printed."""
        return len(self.printed.partition(".")[2]) + 1


def _is_same(row: Row, now: Entry, recorded: str | None) -> bool:
    try:
        then = read_entry(recorded, row.unit, row.limits if isinstance(now, str) else "")
    except LinkcalcError:
        return False
    if isinstance(now, float) and isinstance(then, float):
        return math.isclose(now, then, rel_tol=1e-12)
    return now == then


def changed_inputs(result: Result) -> dict[str, list[str]]:
    """The rows of each case whose typed value is not the one behind the printed figures."""
    budget = result.budget
    changed: dict[str, list[str]] = {case: [] for case in budget.cases}
    known = {case for each in budget.printed_inputs.values() for case in each}
    for name, row in budget.by_name.items() if budget.printed_inputs else ():
        recorded = budget.printed_inputs.get(name, {})
        for index, case in enumerate(budget.cases):
            # A case that was added or renamed may have the value of any printed one.
            candidates = map(recorded.get, recorded if recorded and case not in known else [case])
            if not any(_is_same(row, row.value(index), each) for each in candidates):
                changed[case].append(name)
    return changed


def _rounds_to(computed: float | None, figure: str) -> tuple[bool, float | None]:
    """Whether the figure is the computed value rounded, and by how much they differ."""
    if figure.casefold() == NO_VALUE:
        return computed is None, None
    number = split_number(figure)
    if number is None:
        raise LinkcalcError(f"the printed figure {quoted(figure)} is not a number.")
    if computed is None:
        return False, None
    difference = computed - number.value
    return abs(difference) <= number.resolution / 2 * (1 + 1e-9), difference


def _compare(result: Result, printed: Printed, case: str, changed: bool) -> Comparison:
    step, figure = result.plan.steps[printed.row], printed.figures[case]
    value = result.value(printed.row, result.budget.cases.index(case))
    unit = printed.unit or step.row.unit
    computed = convert(value, step.unit, parse_unit(unit)) if isinstance(value, float) else None
    agrees, difference = _rounds_to(computed, figure)
    if case in printed.expected:
        explained = _rounds_to(computed, printed.expected[case])[0]
    else:
        explained = difference is not None and abs(difference) <= printed.within
    explained = explained and bool(printed.reason)
    status = CHANGED if changed else AGREES if agrees else EXPLAINED if explained else UNEXPLAINED
    reason = printed.reason if status == EXPLAINED else ""
    return Comparison(printed.row, case, figure, computed, difference, unit, status, reason)


def compare_with_print(result: Result) -> list[Comparison]:
    """In the order of the cases. A figure that rests on a changed input is not judged."""
    budget, changed = result.budget, changed_inputs(result)
    comparisons = []
    for case in budget.cases:
        affected = result.plan.descendants(changed[case])
        for printed in budget.printed:
            if case in printed.figures and printed.row in budget.by_name:
                with located(file=budget.origin.file, row=printed.row, case=case):
                    comparisons.append(_compare(result, printed, case, printed.row in affected))
    return comparisons


def orphaned_figures(result: Result, cases: tuple[str, ...]) -> list[str]:
    """Rows and cases that have printed figures, but have been renamed or removed."""
    budget = result.budget
    rows = [each.row for each in budget.printed if each.row not in budget.by_name]
    lost = [case for each in budget.printed for case in each.figures if case not in cases]
    return list(dict.fromkeys(rows + lost))
