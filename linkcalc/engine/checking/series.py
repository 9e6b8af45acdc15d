"""The clock, whose times the rows that vary are sampled at."""

from __future__ import annotations

from linkcalc.engine.checking.algebra import TIME_NAME, Term, expect, in_unit
from linkcalc.engine.checking.builtins import builtin
from linkcalc.engine.nodes import (
    ONE,
    Node,
    constant,
    make,
)
from linkcalc.errors import LinkcalcError
from linkcalc.units.unit import PLAIN, SECOND, Unit

TIME_AXIS = frozenset({TIME_NAME})
TOPIC = "Statistics over time"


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
    TOPIC,
    known_as="time step, simulation duration",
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
