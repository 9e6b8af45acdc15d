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
    SHARE,
    TRUE,
    Node,
    constant,
    make,
)
from linkcalc.errors import LinkcalcError
from linkcalc.units.unit import DECIBEL, PERCENT, PLAIN, SECOND, Unit

TIME_AXIS = frozenset({TIME_NAME})
STATISTICS = {
    "percent_above", "level_exceeded", "highest", "highest_possible", "exceedance_curve",
    "mask_margin", "mask_worst_percent", "percent_of_time", "event_count",
    "total_duration", "mean_duration", "longest_duration",
}  # fmt: skip
_SHARE_AXIS = frozenset({"curve_percent()"})
_TOPIC = "Statistics over time"


@dataclass(frozen=True)
class Statistic:
    """The detail of a 'statistic' node, whose arguments are the fixed numbers it takes."""

    kind: str
    subject: Node  # a condition, or a value that may be none
    when: Node
    in_db: bool = False
    mask: Node = NONE  # a limit that depends on the percentage of the time
    is_lengthened: bool = False  # its last argument then says by how much


def fixed_number(term: Term, unit: Unit) -> Node:
    if term.axes:
        raise LinkcalcError(
            f"{term.subject} cannot vary with time or member. Give a number or an input row."
        )
    return in_unit(term, unit)


@builtin(
    "clock(duration, step, [sampling], [samples], [seed], [start])",
    'The times of a simulation: every step, or with sampling "random" that many seeded times. '
    'The start is a date in UTC, such as "2026-03-20 12:00"',
    "clock(1 day, 10 s)",
    _TOPIC,
)
def _clock(
    duration: Term,
    step: Term,
    sampling: Term | None = None,
    samples: Term | None = None,
    seed: Term | None = None,
    start: Term | None = None,
) -> Term:
    sampling = sampling or Term(constant("fixed"), kind="text")
    samples, seed = samples or Term(constant(100_000)), seed or Term(ONE)
    settings = [
        fixed_number(duration, SECOND),
        fixed_number(step, SECOND),
        expect(sampling, "text").node,
    ]
    settings += [fixed_number(samples, PLAIN), fixed_number(seed, PLAIN)]
    node = make("clock", *settings, expect(start, "text").node if start else constant(""))
    return Term(node, kind="clock", axes=TIME_AXIS)


def _statistic(
    kind: str,
    subject: Term,
    when: Term | None,
    unit: Unit,
    *fixed: tuple[Term, Unit],
    mask: Term | None = None,
) -> Term:
    when = when or Term(TRUE, kind="flag")
    if _SHARE_AXIS & (subject.axes | when.axes) or (mask and mask.axes - _SHARE_AXIS):
        raise LinkcalcError("only a mask can depend on curve_percent(), and on no time or member.")
    if groups := (subject.axes | when.axes) - TIME_AXIS:
        group = min(groups)
        raise LinkcalcError(
            f"this has a value for each member of '{group}'. Combine them first, with "
            f"total_over(x, {group}) or any_over(condition, {group})."
        )
    of_value = kind in ("level", "highest", "possible", "curve", "margin", "worst")
    node = settled(expect(subject, "number")) if of_value else holds(subject)
    limit = settled(replace(mask, node=in_unit(mask, subject.unit))) if mask else NONE
    detail = Statistic(kind, node, holds(when), unit.level, limit)
    node = make("statistic", *(fixed_number(*each) for each in fixed), detail=detail)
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
    "highest_possible(x, [when])",
    "Highest value that the geometry allows x: between the samples, at the closest approaches, "
    "and, unless the run has a date or a track repeats, with the tracks at any longitude",
    "highest_possible(interference)",
    _TOPIC,
)
def _highest_possible(x: Term, when: Term | None = None) -> Term:
    return _statistic("possible", x, when, x.unit)


@builtin(
    "longer(statistic, times)",
    "The statistic over a run that is so many times as long as the clock's",
    "longer(percent_of_time(receiving), 4)",
    _TOPIC,
)
def _longer(statistic: Term, times: Term) -> Term:
    node = statistic.node
    if node.operation != "statistic" or node.detail.is_lengthened or statistic.kind != "number":
        raise LinkcalcError("its first argument must be a statistic, such as percent_above(...).")
    detail = replace(node.detail, is_lengthened=True)
    longer = make("statistic", *node.arguments, fixed_number(times, PLAIN), detail=detail)
    needs = tuple(each for each in statistic.needs if each is not make("exists", node))
    return maybe_none(replace(statistic, node=longer, needs=(*needs, *times.needs)))


@builtin(
    "exceedance_curve(x, [when], [level], [percent], ...)",
    "The exceedance curve of x, with criteria to mark as pairs of level and percentage, or "
    "with a mask",
    "exceedance_curve(interference, receiving, -133 dBW, 0.0025 %)",
    _TOPIC,
)
def _curve(x: Term, *given: Term | None) -> Term:
    rest = [each for each in given if each]
    when, marks = (rest[0], rest[1:]) if rest and rest[0].kind == "flag" else (None, rest)
    mask = marks.pop(0) if marks and marks[0].axes & _SHARE_AXIS else None
    if len(marks) % 2 or any(mark.node is NONE for mark in marks):
        raise LinkcalcError("each criterion needs a level and then a percentage.")
    fixed = [(mark, PERCENT if index % 2 else x.unit) for index, mark in enumerate(marks)]
    if x.node.operation != "row":
        raise LinkcalcError("give the quantity a row of its own, whose unit the curve then has.")
    return replace(_statistic("curve", x, when, x.unit, *fixed, mask=mask), kind="curve", needs=())


@builtin(
    "curve_percent()",
    "The percentage of the time along an exceedance curve, from which to write a mask",
    "-140 dBW - dB(curve_percent())",
    _TOPIC,
)
def _curve_percent() -> Term:
    return Term(SHARE, PERCENT, axes=_SHARE_AXIS)


@builtin(
    "mask_margin(x, mask, [when])",
    "Least margin of the whole exceedance curve of x below a mask written with curve_percent(). "
    "For orbits, the curve ends at highest_possible(x)",
    "mask_margin(interference, -140 dBW - dB(curve_percent()))",
    _TOPIC,
)
def _mask_margin(x: Term, mask: Term, when: Term | None = None) -> Term:
    unit = DECIBEL if expect(x, "number").unit.level else x.unit
    return _statistic("margin", x, when, unit, mask=mask)


@builtin(
    "mask_worst_percent(x, mask, [when])",
    "Percentage of the time at which that margin is least; 0 if that is at the highest level",
    "mask_worst_percent(interference, -140 dBW - dB(curve_percent()))",
    _TOPIC,
)
def _mask_worst_percent(x: Term, mask: Term, when: Term | None = None) -> Term:
    return _statistic("worst", x, when, PERCENT, mask=mask)


def _of_condition(kind: str, unit: Unit, condition: Term, when: Term | None = None) -> Term:
    return _statistic(kind, condition, when, unit)


for _name, _kind, _unit, _summary in (
    ("percent_of_time", "percent", PERCENT, "Percentage of the time that a condition holds"),
    ("event_count", "events", PLAIN, "Number of unbroken stretches in which a condition holds"),
    ("total_duration", "total", SECOND, "Length of all those stretches together"),
    ("mean_duration", "mean", SECOND, "Mean length of those stretches"),
    ("longest_duration", "longest", SECOND, "Length of the longest of those stretches"),
):
    builtin(f"{_name}(condition, [when])", _summary, f"{_name}(receiving)", _TOPIC)(
        partial(_of_condition, _kind, _unit)
    )
