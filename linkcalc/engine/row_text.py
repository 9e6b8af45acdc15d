"""A row's values in words and digits, the same in every output."""

from __future__ import annotations

import math

from linkcalc.engine.budget import UNDECIDED, Entry, Row
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.units.rounding import decimals_for, fixed, shortest
from linkcalc.units.unit import PERCENT

MOST_IN_HEADLINE = 6
NO_VALUE = "none"
MET, NOT_MET = "met", "NOT MET"
PLACEHOLDERS = (
    NO_VALUE,
    "varies",
    "place",
    "clock",
    "curve",
    "list",
    UNDECIDED,
)  # words in the place of a value


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def flag_words(unit: str) -> tuple[str, str]:
    """The words for true and for false."""
    words = {"yes/no": ("yes", "no"), "premise": (MET, NOT_MET)}
    return words.get(unit.strip().casefold(), ("PASS", "FAIL"))


def flag_word(unit: str, holds: object) -> str:
    for_true, for_false = flag_words(unit)
    return for_true if holds else for_false


def typed_text(entry: Entry, unit: str) -> str:
    """An entry as a user would type it, with nothing lost."""
    if isinstance(entry, bool):
        return flag_word(unit, entry)
    return shortest(entry) if isinstance(entry, float) else entry or ""


def cell_value(result: Result, step: Step, case: int) -> float | str:
    """A number, or the word that stands in its place."""
    entry = result.value(step.row.name, case)
    if step.row.is_list:
        return "list"
    if step.kind == "flag" and result.doubts(step.row.name, case):
        return UNDECIDED
    if entry is None:
        return NO_VALUE if step.has_value else step.kind if step.kind in PLACEHOLDERS else "varies"
    return flag_word(step.row.unit, entry) if isinstance(entry, bool) else entry


def _intervals(result: Result, step: Step) -> list[tuple[float, float] | None]:
    """By case. What held at every sample is a plain 100 %, with no interval."""
    name, intervals = step.row.name, list[tuple[float, float] | None]()
    for case in range(len(result.budget.cases)):
        found = result.measurements.get((name, case))
        if found and not (step.unit == PERCENT and result.value(name, case) == 100):
            intervals.append(found.interval)
        else:
            intervals.append(None)
    return intervals


def row_decimals(result: Result, step: Step) -> int | None:
    values = result.values.get(step.row.name, step.row.values)
    # A statistic is given to two digits of its uncertainty, and no more.
    spans = [each[1] - each[0] for each in _intervals(result, step) if each]
    if not step.unit.level and (spans := [each for each in spans if each > 0]):
        return min(6, max(1, 1 - math.floor(math.log10(min(spans)))))
    fixed_number = step.row.is_input or bool(step.node and step.node.is_constant)
    return decimals_for(values, step.unit, exact=fixed_number)


def row_texts(result: Result, step: Step, decimals: int | None = None) -> list[str]:
    """The row's value in each case, rounded for reading."""
    places = row_decimals(result, step) if decimals is None else decimals
    values = [cell_value(result, step, case) for case in range(len(result.budget.cases))]
    signed = step.row.is_margin
    return [each if isinstance(each, str) else fixed(each, places, signed) for each in values]


def outcome(row: Row, text: str) -> str:
    """'pass', 'fail', 'undecided' or nothing, for a figure as row_texts() gives it."""
    if text in (UNDECIDED, NOT_MET):
        return "undecided"
    if text == "FAIL" or (row.is_margin and text.startswith("-")):
        return "fail"
    return "pass" if text == "PASS" else ""


def shown_unit(step: Step) -> str:
    return step.row.unit if step.kind in ("number", "table") else ""


def interval_texts(result: Result, step: Step, decimals: int | None = None) -> list[list[str]]:
    """The lower and the upper ends of a statistic's 95 % interval in each case, if it has one."""
    intervals = _intervals(result, step)
    if not any(intervals):
        return []
    places = row_decimals(result, step) if decimals is None else decimals
    return [
        [
            "" if not each else NO_VALUE if math.isnan(each[end]) else fixed(each[end], places)
            for each in intervals
        ]
        for end in (0, 1)
    ]


def headline_rows(result: Result) -> list[str]:
    """The budget's own choice; else its margins and verdicts; else its last result."""
    steps = [result.plan.steps[name] for name in result.budget.by_name]
    shown = [step.row.name for step in steps if step.has_value]
    listed = result.budget.report.get("headline")
    computed = [step for step in steps if step.has_value and step.node and not step.is_default]
    judged = [step.row.name for step in computed if step.row.is_margin or step.is_verdict]
    chosen = [each for each in listed if each in shown] if isinstance(listed, list) else []
    return (chosen or judged or [step.row.name for step in computed[-1:]])[-MOST_IN_HEADLINE:]
