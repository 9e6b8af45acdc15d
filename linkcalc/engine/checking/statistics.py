"""The statistics over time. Each is declared here, and nowhere else.

A declaration gives its help, checks its units, and says how a Run measures it. The simulation
supplies the Run.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, Protocol

from linkcalc.engine.checking.algebra import Term, compare, derived, expect, in_unit
from linkcalc.engine.checking.builtins import builtin, holds, maybe_none, settled
from linkcalc.engine.checking.series import TIME_AXIS, TOPIC, fixed_number
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.nodes import NONE, SHARE, TRUE, Node, make
from linkcalc.errors import LinkcalcError
from linkcalc.units.unit import DECIBEL, PERCENT, PLAIN, SECOND, Unit

STATISTICS: set[str] = set()  # their names
_SHARE_AXIS = frozenset({"curve_percent()"})
EventFigure = Literal["events", "total", "mean", "longest"]


class Run(Protocol):
    """One statistic's subject, sampled at the times for which its `when` holds."""

    def of_values(self, figure: Callable[[Any, Any], float]) -> Measurement:
        """Any figure of the rising values and their counts. It has no interval."""

    def percent(self) -> Measurement: ...
    def level(self, percent: float) -> Measurement: ...
    def highest(self) -> Measurement: ...
    def highest_possible(self) -> Measurement: ...
    def curve(self, marks: Sequence[float]) -> Measurement: ...
    def mask_margin(self) -> Measurement: ...
    def mask_worst_percent(self) -> Measurement: ...
    def events(self, figure: EventFigure) -> Measurement: ...


@dataclass(frozen=True)
class Reduction:
    """How the samples become one figure."""

    # Its subject: a value, a condition's share of the time, or a condition's unbroken events.
    of: Literal["value", "condition", "events"]
    measure: Callable[[Run, Sequence[float]], Measurement]  # given the fixed numbers
    check: Callable[[Sequence[float]], None] | None = None  # refuses those before any sampling
    is_sampled: bool = True  # False where it comes from the geometry, however short the run
    name: str = ""


@dataclass(frozen=True)
class Statistic:
    """The detail of a 'statistic' node, whose arguments are the fixed numbers it takes."""

    reduction: Reduction
    subject: Node  # a condition, or a value that may be none
    when: Node
    in_db: bool = False
    mask: Node = NONE  # a limit that depends on the percentage of the time
    is_lengthened: bool = False  # its last argument then says by how much


def statistic(
    signature: str, summary: str, example: str, reduction: Reduction, known_as: str = ""
) -> Callable[[Callable[..., Term]], None]:
    """Declare one. Its function takes the reduction and the arguments, and returns sampled()."""
    name = signature.partition("(")[0]

    def register(check: Callable[..., Term]) -> None:
        STATISTICS.add(name)
        declare = builtin(signature, summary, example, TOPIC, known_as)
        declare(partial(check, replace(reduction, name=name)))

    return register


def sampled(
    reduction: Reduction,
    subject: Term,
    when: Term | None,
    unit: Unit,
    *fixed: tuple[Term, Unit],
    mask: Term | None = None,
) -> Term:
    """A statistic in this unit. `fixed` are the numbers that it takes, each with its unit."""
    when = when or Term(TRUE, kind="flag")
    if _SHARE_AXIS & (subject.axes | when.axes) or (mask and mask.axes - _SHARE_AXIS):
        raise LinkcalcError("only a mask can depend on curve_percent(), and on no time or member.")
    if groups := (subject.axes | when.axes) - TIME_AXIS:
        group = min(groups)
        raise LinkcalcError(
            f"this has a value for each member of '{group}'. Combine them first, with "
            f"total_over(x, {group}) or any_over(condition, {group})."
        )
    node = settled(expect(subject, "number")) if reduction.of == "value" else holds(subject)
    limit = settled(replace(mask, node=in_unit(mask, subject.unit))) if mask else NONE
    detail = Statistic(reduction, node, holds(when), unit.level, limit)
    node = make("statistic", *(fixed_number(*each) for each in fixed), detail=detail)
    return maybe_none(derived(node, unit, [term for term, _ in fixed]))


def _check_percent(fixed: Sequence[float]) -> None:
    if not 0 < fixed[0] < 100:
        raise LinkcalcError(f"the percentage must be between 0 and 100, not {fixed[0]:g}.")


@statistic(
    "percent_above(x, threshold, [when])",
    "Percentage of the time (for which `when` holds) that x is above a threshold",
    "percent_above(interference, -150 dBW, receiving)",
    Reduction("condition", lambda run, _: run.percent()),
    known_as="exceedance probability, time percentage",
)
def _percent_above(
    reduction: Reduction, x: Term, threshold: Term, when: Term | None = None
) -> Term:
    # A threshold that is none throughout leaves nothing to measure.
    fixed_needs = () if threshold.axes else threshold.needs
    limit = Term(in_unit(threshold, expect(x, "number").unit), x.unit, axes=threshold.axes)
    above = compare(">", x, limit if fixed_needs else replace(limit, needs=threshold.needs))
    result = sampled(reduction, above, when, PERCENT)
    return replace(result, needs=(*fixed_needs, *result.needs))


@statistic(
    "level_exceeded(x, percent, [when])",
    "Level that x exceeds for a percentage of the time; none if x exists for less than that",
    "level_exceeded(interference, 1 %, receiving)",
    Reduction("value", lambda run, fixed: run.level(*fixed), check=_check_percent),
    known_as="percentile, quantile",
)
def _level_exceeded(reduction: Reduction, x: Term, percent: Term, when: Term | None = None) -> Term:
    return sampled(reduction, x, when, x.unit, (percent, PERCENT))


@statistic(
    "highest(x, [when])",
    "Highest value of x in the run",
    "highest(interference)",
    Reduction("value", lambda run, _: run.highest()),
    known_as="maximum, peak",
)
def _highest(reduction: Reduction, x: Term, when: Term | None = None) -> Term:
    return sampled(reduction, x, when, x.unit)


@statistic(
    "highest_possible(x, [when])",
    "Highest value that the geometry allows x: between the samples, at the closest approaches, "
    "and, unless the run has a date or a track repeats, with the tracks at any longitude",
    "highest_possible(interference)",
    Reduction("value", lambda run, _: run.highest_possible(), is_sampled=False),
    known_as="worst case, in-line event",
)
def _highest_possible(reduction: Reduction, x: Term, when: Term | None = None) -> Term:
    return sampled(reduction, x, when, x.unit)


@builtin(
    "longer(statistic, times)",
    "The statistic over a run that is so many times as long as the clock's",
    "longer(percent_of_time(receiving), 4)",
    TOPIC,
)
def _longer(statistic: Term, times: Term) -> Term:
    node = statistic.node
    if node.operation != "statistic" or node.detail.is_lengthened or statistic.kind != "number":
        raise LinkcalcError("its first argument must be a statistic, such as percent_above(...).")
    detail = replace(node.detail, is_lengthened=True)
    longer = make("statistic", *node.arguments, fixed_number(times, PLAIN), detail=detail)
    needs = tuple(each for each in statistic.needs if each is not make("exists", node))
    return maybe_none(replace(statistic, node=longer, needs=(*needs, *times.needs)))


@statistic(
    "exceedance_curve(x, [when], [level], [percent], ...)",
    "The exceedance curve of x, with criteria to mark as pairs of level and percentage, or "
    "with a mask",
    "exceedance_curve(interference, receiving, -133 dBW, 0.0025 %)",
    Reduction("value", lambda run, fixed: run.curve(fixed)),
    known_as="CDF, CCDF, cumulative distribution",
)
def _curve(reduction: Reduction, x: Term, *given: Term | None) -> Term:
    rest = [each for each in given if each]
    when, marks = (rest[0], rest[1:]) if rest and rest[0].kind == "flag" else (None, rest)
    mask = marks.pop(0) if marks and marks[0].axes & _SHARE_AXIS else None
    if len(marks) % 2 or any(mark.node is NONE for mark in marks):
        raise LinkcalcError("each criterion needs a level and then a percentage.")
    fixed = [(mark, PERCENT if index % 2 else x.unit) for index, mark in enumerate(marks)]
    if x.node.operation != "row":
        raise LinkcalcError("give the quantity a row of its own, whose unit the curve then has.")
    return replace(sampled(reduction, x, when, x.unit, *fixed, mask=mask), kind="curve", needs=())


@builtin(
    "curve_percent()",
    "The percentage of the time along an exceedance curve, from which to write a mask",
    "-140 dBW - dB(curve_percent())",
    TOPIC,
)
def _curve_percent() -> Term:
    return Term(SHARE, PERCENT, axes=_SHARE_AXIS)


@statistic(
    "mask_margin(x, mask, [when])",
    "Least margin of the whole exceedance curve of x below a mask written with curve_percent(). "
    "For orbits, the curve ends at highest_possible(x)",
    "mask_margin(interference, -140 dBW - dB(curve_percent()))",
    Reduction("value", lambda run, _: run.mask_margin()),
    known_as="epfd compliance",
)
def _mask_margin(reduction: Reduction, x: Term, mask: Term, when: Term | None = None) -> Term:
    unit = DECIBEL if expect(x, "number").unit.level else x.unit
    return sampled(reduction, x, when, unit, mask=mask)


@statistic(
    "mask_worst_percent(x, mask, [when])",
    "Percentage of the time at which that margin is least; 0 if that is at the highest level",
    "mask_worst_percent(interference, -140 dBW - dB(curve_percent()))",
    Reduction("value", lambda run, _: run.mask_worst_percent()),
)
def _mask_worst_percent(
    reduction: Reduction, x: Term, mask: Term, when: Term | None = None
) -> Term:
    return sampled(reduction, x, when, PERCENT, mask=mask)


@statistic(
    "percent_of_time(condition, [when])",
    "Percentage of the time that a condition holds",
    "percent_of_time(receiving)",
    Reduction("condition", lambda run, _: run.percent()),
    known_as="availability, outage, visibility, time percentage",
)
def _percent_of_time(reduction: Reduction, condition: Term, when: Term | None = None) -> Term:
    return sampled(reduction, condition, when, PERCENT)


def _declare_of_events(
    name: str, figure: EventFigure, unit: Unit, summary: str, known_as: str = ""
) -> None:
    reduction = Reduction("events", lambda run, _: run.events(figure))

    @statistic(f"{name}(condition, [when])", summary, f"{name}(receiving)", reduction, known_as)
    def check(reduction: Reduction, condition: Term, when: Term | None = None) -> Term:
        return sampled(reduction, condition, when, unit)


_declare_of_events(
    "event_count",
    "events",
    PLAIN,
    "Number of unbroken stretches in which a condition holds",
    known_as="number of passes, outages, contacts",
)
_declare_of_events(
    "total_duration",
    "total",
    SECOND,
    "Length of all those stretches together",
    known_as="contact time, access time",
)
_declare_of_events(
    "mean_duration",
    "mean",
    SECOND,
    "Mean length of those stretches",
    known_as="average pass length",
)
_declare_of_events(
    "longest_duration",
    "longest",
    SECOND,
    "Length of the longest of those stretches",
    known_as="longest outage, longest pass",
)
