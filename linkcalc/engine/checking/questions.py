"""Rows that ask a question of the budget itself: a solve or a sweep.

This checks their units. The analysis package answers them.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from linkcalc.engine.checking.algebra import Term, expect, in_unit
from linkcalc.engine.checking.builtins import builtin, maybe_none
from linkcalc.engine.nodes import make
from linkcalc.errors import LinkcalcError
from linkcalc.language.syntax import Name

_TOPIC = "Solves and sweeps"


@dataclass(frozen=True)
class Question:
    """The detail of a 'question' node, whose arguments are the fixed numbers it takes."""

    varied: str
    results: tuple[str, ...]
    values: str = ""  # of a sweep
    search: str = ""  # 'farthest', 'least' or 'least_at'


def _row_name(term: Term) -> str:
    is_row = isinstance(term.expression, Name) and term.node.operation == "row"
    if not is_row or term.axes or term.kind != "number":
        raise LinkcalcError(f"{term.subject} must be the name of a row that holds one number.")
    return str(term.node.detail)


@builtin(
    "solve(row, target, value, [low], [high])",
    "The value of a row at which another reaches a value; none if there is no single one",
    "solve(reach, loss, 170 dB)",
    _TOPIC,
    known_as="goal seek",
)
def _solve(
    row: Term, target: Term, value: Term, low: Term | None = None, high: Term | None = None
) -> Term:
    if bool(low) != bool(high):
        raise LinkcalcError("give both ends of the search, or neither.")
    given = [(value, target.unit), *((each, row.unit) for each in (low, high) if each)]
    if any(term.axes or term.needs for term, _ in given):
        raise LinkcalcError("the value and the ends of the search must each be one number.")
    question = Question(_row_name(row), (_row_name(target),))
    node = make("question", *(in_unit(*each) for each in given), detail=question)
    return maybe_none(Term(node, row.unit, visible_unit=True))


@builtin(
    "sweep(row, values, result, ...)",
    "A table and a chart of results against a row, as the whole formula of a row in unit sweep",
    'sweep(reach, "100 to 900 step 100", loss)',
    _TOPIC,
    known_as="parametric study, sensitivity",
)
def _sweep(row: Term, values: Term, *results: Term) -> Term:
    if not expect(values, "text").node.is_constant or not values.node.detail:
        raise LinkcalcError('the values must be text in quotes, such as "5 to 90 step 5".')
    question = Question(_row_name(row), tuple(map(_row_name, results)), values.node.detail)
    if any(each.unit != results[0].unit for each in results):
        raise LinkcalcError("the results share a chart, so they need one unit. Add another sweep.")
    return Term(make("question", detail=question), kind="curve")


def _search(search: str, row: Term, result: Term, low: Term, high: Term) -> Term:
    if any(term.axes or term.needs for term in (low, high)):
        raise LinkcalcError("the ends of the search must each be one number.")
    question = Question(_row_name(row), (_row_name(result),), search=search)
    node = make("question", in_unit(low, row.unit), in_unit(high, row.unit), detail=question)
    return maybe_none(Term(node, (result if search == "least" else row).unit, visible_unit=True))


for _name, _summary in (
    (
        "farthest",
        "The largest value of a row at which a margin is still negative; low if it never is",
    ),
    ("least", "The least that a result becomes while a row goes from low to high"),
    ("least_at", "The value of the row at which that happens"),
):
    builtin(
        f"{_name}(row, result, low, high)",
        _summary,
        f"{_name}(reach, loss, 1 km, 900 km)",
        _TOPIC,
        known_as="separation distance" if _name == "farthest" else "worst case",
    )(partial(_search, _name))
