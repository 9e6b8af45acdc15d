"""The functions that make, combine and reduce rows that vary with time.

This checks their units. The simulation package does the sampling.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from linkcalc.engine.algebra import TIME_NAME, Term, compare, derived, expect, in_unit
from linkcalc.engine.builtins import builtin, holds, maybe_none, settled
from linkcalc.engine.nodes import (
    NONE,
    ONE,
    TRUE,
    ZERO,
    Node,
    Requirement,
    all_of,
    constant,
    from_decibels,
    make,
    to_decibels,
)
from linkcalc.engine.operations import MAX_MEMBERS
from linkcalc.errors import LinkcalcError
from linkcalc.units.unit import PERCENT, PLAIN, SECOND, Unit

TIME_AXIS = frozenset({TIME_NAME})
STATISTICS = {
    "percent_above", "level_exceeded", "highest", "exceedance_curve",
    "percent_of_time", "event_count", "mean_duration", "longest_duration",
}  # fmt: skip
_TOPIC = "Statistics over time"


@dataclass(frozen=True)
class Statistic:
    """The detail of a 'statistic' node, whose arguments are the fixed numbers it takes."""

    kind: str
    subject: Node  # a condition, or a value that may be none
    when: Node
    in_db: bool = False


def _fixed(term: Term, unit: Unit) -> Node:
    if term.axes:
        raise LinkcalcError(
            f"{term.subject} cannot vary with time or member. Give a number or an input row."
        )
    return in_unit(term, unit)


@builtin(
    "clock(duration, step, [sampling], [samples], [seed])",
    'The times of a simulation: every step, or with sampling "random" that many seeded times',
    "clock(1 day, 10 s)",
    _TOPIC,
)
def _clock(
    duration: Term,
    step: Term,
    sampling: Term | None = None,
    samples: Term | None = None,
    seed: Term | None = None,
) -> Term:
    sampling = sampling or Term(constant("fixed"), kind="text")
    samples, seed = samples or Term(constant(100_000)), seed or Term(ONE)
    settings = [_fixed(duration, SECOND), _fixed(step, SECOND), expect(sampling, "text").node]
    node = make("clock", *settings, _fixed(samples, PLAIN), _fixed(seed, PLAIN))
    return Term(node, kind="clock", axes=TIME_AXIS)


@builtin(
    "members(count)",
    "1 to count, as a row's whole formula: rows that use it hold a value for each member",
    "members(48)",
    _TOPIC,
)
def _members(count: Term) -> Term:
    number = _fixed(count, PLAIN)
    whole = make("==", make("floor", number), number)
    sound = all_of([whole, make(">=", number, ONE), make("<=", number, constant(MAX_MEMBERS))])
    unsound = Requirement(f"members() needs a whole number from 1 to {MAX_MEMBERS}, not {{value}}.")
    # The checker gives each members() row an axis of its own.
    return Term(make("members", make("require", number, sound, number, detail=unsound)))


def _over(operation: str, x: Term, group: Term) -> Term:
    name = group.node.detail if group.node.operation == "row" else None
    if name not in group.axes:
        raise LinkcalcError("the second argument must be a row whose formula is members(count).")
    axes = x.axes - {name}

    def over(reduction: str, node: Node) -> Node:
        node = make(f"{reduction}_over", node, group.node)
        return node if axes else make("single", node)

    if operation == "any":
        return Term(over("any", holds(x)), kind="flag", axes=axes)
    if operation == "count":
        return Term(over("sum", make("if", holds(x), ONE, ZERO)), axes=axes)
    unit, present = expect(x, "number").unit, all_of(x.needs)
    if operation == "total":
        node = over(
            "sum", make("if", present, from_decibels(x.node) if unit.level else x.node, ZERO)
        )
        node = to_decibels(node) if unit.level else node
    else:
        node = over(operation, settled(x))
    return Term(node, unit, axes=axes, needs=() if present is TRUE else (over("any", present),))


for _operation, _first, _summary, _example in (
    ("total", "x", "Sum over the members, in power if x is in dB", "interference"),
    ("max", "x", "Largest value among the members", "elevation"),
    ("min", "x", "Smallest value among the members", "distance"),
    ("any", "condition", "Whether a condition holds for any member", "elevation > 5 deg"),
    ("count", "condition", "For how many members a condition holds", "elevation > 5 deg"),
):
    builtin(
        f"{_operation}_over({_first}, members)",
        _summary,
        f"{_operation}_over({_example}, satellite)",
        _TOPIC,
    )(partial(_over, _operation))


def _statistic(
    kind: str, subject: Term, when: Term | None, unit: Unit, *fixed: tuple[Term, Unit]
) -> Term:
    when = when or Term(TRUE, kind="flag")
    if groups := (subject.axes | when.axes) - TIME_AXIS:
        group = min(groups)
        raise LinkcalcError(
            f"this has a value for each member of '{group}'. Combine them first, with "
            f"total_over(x, {group}) or any_over(condition, {group})."
        )
    of_value = kind in ("level", "highest", "curve")
    node = settled(expect(subject, "number")) if of_value else holds(subject)
    detail = Statistic(kind, node, holds(when), unit.level)
    node = make("statistic", *(_fixed(*each) for each in fixed), detail=detail)
    return maybe_none(derived(node, unit, [term for term, _ in fixed]))


@builtin(
    "percent_above(x, threshold, [when])",
    "Percentage of the time (for which `when` holds) that x is above a threshold",
    "percent_above(interference, -150 dBW, receiving)",
    _TOPIC,
)
def _percent_above(x: Term, threshold: Term, when: Term | None = None) -> Term:
    # A threshold that is none throughout leaves nothing to measure.
    fixed_needs = () if threshold.axes else threshold.needs
    limit = Term(in_unit(threshold, expect(x, "number").unit), x.unit, axes=threshold.axes)
    above = compare(">", x, limit if fixed_needs else replace(limit, needs=threshold.needs))
    result = _statistic("percent", above, when, PERCENT)
    return replace(result, needs=(*fixed_needs, *result.needs))


@builtin(
    "level_exceeded(x, percent, [when])",
    "Level that x exceeds for a percentage of the time; none if x exists for less than that",
    "level_exceeded(interference, 1 %, receiving)",
    _TOPIC,
)
def _level_exceeded(x: Term, percent: Term, when: Term | None = None) -> Term:
    return _statistic("level", x, when, x.unit, (percent, PERCENT))


@builtin("highest(x, [when])", "Highest value of x in the run", "highest(interference)", _TOPIC)
def _highest(x: Term, when: Term | None = None) -> Term:
    return _statistic("highest", x, when, x.unit)


@builtin(
    "exceedance_curve(x, [when], [level], [percent], ...)",
    "The exceedance curve of x, with criteria to mark as pairs of level and percentage",
    "exceedance_curve(interference, receiving, -133 dBW, 0.0025 %)",
    _TOPIC,
)
def _curve(x: Term, *given: Term | None) -> Term:
    rest = [each for each in given if each]
    when, marks = (rest[0], rest[1:]) if rest and rest[0].kind == "flag" else (None, rest)
    if len(marks) % 2 or any(mark.node is NONE for mark in marks):
        raise LinkcalcError("each criterion needs a level and then a percentage.")
    fixed = [(mark, PERCENT if index % 2 else x.unit) for index, mark in enumerate(marks)]
    if x.node.operation != "row":
        raise LinkcalcError("give the quantity a row of its own, whose unit the curve then has.")
    return replace(_statistic("curve", x, when, x.unit, *fixed), kind="curve", needs=())


def _of_condition(kind: str, unit: Unit, condition: Term, when: Term | None = None) -> Term:
    return _statistic(kind, condition, when, unit)


for _name, _kind, _unit, _summary in (
    ("percent_of_time", "percent", PERCENT, "Percentage of the time that a condition holds"),
    ("event_count", "events", PLAIN, "Number of unbroken stretches in which a condition holds"),
    ("mean_duration", "mean", SECOND, "Mean length of those stretches"),
    ("longest_duration", "longest", SECOND, "Length of the longest of those stretches"),
):
    builtin(f"{_name}(condition, [when])", _summary, f"{_name}(receiving)", _TOPIC)(
        partial(_of_condition, _kind, _unit)
    )
