"""The functions that make members, and that combine them or choose among them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from linkcalc.engine.checking.algebra import Term, expect, in_unit
from linkcalc.engine.checking.builtins import builtin, holds, settled
from linkcalc.engine.checking.calls import call_model
from linkcalc.engine.checking.series import fixed_number
from linkcalc.engine.nodes import (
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
from linkcalc.models.declaration import catalogue
from linkcalc.units.unit import PLAIN

_TOPIC = "Members and lists"


@builtin(
    "members(count)",
    "1 to count, as a row's whole formula: rows that use it hold a value for each member",
    "members(48)",
    _TOPIC,
)
def _members(count: Term) -> Term:
    number = fixed_number(count, PLAIN)
    whole = make("==", make("floor", number), number)
    sound = all_of([whole, make(">=", number, ONE), make("<=", number, constant(MAX_MEMBERS))])
    unsound = Requirement(f"members() needs a whole number from 1 to {MAX_MEMBERS}, not {{value}}.")
    # The checker gives each members() row an axis of its own.
    return Term(make("members", make("require", number, sound, number, detail=unsound)))


def _axis(group: Term) -> str:
    name = group.node.detail if group.node.operation == "row" else None
    if name not in group.axes:
        raise LinkcalcError("the members must be a row whose formula is members(count) or list().")
    return str(name)


def _over(operation: str, x: Term, group: Term) -> Term:
    axes = x.axes - {_axis(group)}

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
        {"total": "aggregate interference", "count": "satellites in view"}.get(_operation, ""),
    )(partial(_over, _operation))


@builtin(
    "best_over(x, score, members)",
    "x, which may be a place, of the member that scores highest; none if no member has a score",
    "best_over(distance, elevation, satellite)",
    _TOPIC,
    known_as="satellite selection, handover, tracking strategy",
)
def _best_over(x: Term, score: Term, group: Term) -> Term:
    if x.kind not in ("number", "flag", "text", "place"):
        raise LinkcalcError(f"{x.subject} is {x.describe()}, which members do not have.")
    axes = (x.axes | score.axes) - {_axis(group)}
    chosen = make("top_over", settled(expect(score, "number")), group.node)

    def combined(node: Node) -> Node:
        return node if axes else make("single", node)

    needs = [make("any_over", all_of(score.needs), group.node)] if score.needs else []
    if own := [each for each in x.needs if each not in score.needs]:
        needs.append(make("pick", all_of(own), chosen, group.node))
    node = make("pick", x.node if x.kind == "text" else settled(x), chosen, group.node)
    return Term(combined(node), x.unit, x.kind, axes, tuple(map(combined, needs)))


@builtin(
    "rank_over(score, members)",
    "1 for the member that scores highest, 2 for the next; none where the score is none. Equal "
    "scores rank in the members' order",
    "rank_over(elevation, satellite)",
    _TOPIC,
)
def _rank_over(score: Term, group: Term) -> Term:
    node = make("rank_over", settled(expect(score, "number")), group.node)
    return Term(node, axes=score.axes | {_axis(group)}, needs=score.needs)


@builtin(
    "shells(member, lines, satellites, planes, phasing, altitude, inclination, [spread], [node], "
    "[phase])",
    "Several Walker shells as one constellation. The arguments from satellites on have a value "
    "for each of the lines, and member is members(total_over(satellites, lines))",
    "shells(satellite, shell, 24, 6, 1, 500 km + shell * 100 km, 53 deg)",
    _TOPIC,
)
def _shells(member: Term, lines: Term, satellites: Term, *design: Term | None) -> Term:
    axis, own = _axis(lines), _axis(member)
    if axis == own or any(each and each.axes - {axis} for each in (satellites, *design)):
        raise LinkcalcError("a shell's design can vary only from line to line.")
    counts, axes = in_unit(satellites, PLAIN), frozenset({own})

    def of_line(term: Term | None) -> Term | None:
        if not term or not term.axes:
            return term
        node = make("of_line", settled(term), counts, lines.node, member.node)
        return Term(node, term.unit, term.kind, axes)

    number = Term(make("within_line", counts, lines.node, member.node), axes=axes)
    given = [number, *map(of_line, (satellites, *design[:4], None, *design[4:]))]
    place = call_model(catalogue()["walker"], given)
    total, last = make("sum_over", counts, lines.node), make("max_over", member.node, member.node)
    unequal = Requirement("the shells hold {value} satellites. Give members() that number.")
    return replace(
        place, node=make("require", place.node, make("==", total, last), total, detail=unequal)
    )


def _whole_formula(*_: Term) -> Term:
    raise LinkcalcError("it must be the whole formula of a row of its own.")


builtin(
    "list()",
    "The members of a list, one to a line, as a row's whole formula",
    "list()",
    _TOPIC,
)(_whole_formula)
builtin(
    "column(list, [default])",
    "The list's column that is headed with this row's name, as the row's whole formula. With a "
    "default, the list may lack that column",
    "column(stations)",
    _TOPIC,
)(_whole_formula)
