"""Call a declared model: convert its arguments, guard its range and inline its body."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import zip_longest

from linkcalc.engine.budget import kind_of
from linkcalc.engine.checking.algebra import Term, derived, expect, in_unit
from linkcalc.engine.checking.builtins import maybe_none
from linkcalc.engine.checking.lookups import table_in
from linkcalc.engine.checking.series import TIME_AXIS
from linkcalc.engine.nodes import (
    FALSE,
    NONE,
    TIME,
    TRUE,
    Node,
    Requirement,
    all_of,
    any_of,
    constant,
    make,
)
from linkcalc.engine.operations import ELEMENTWISE
from linkcalc.errors import LinkcalcError
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, Text
from linkcalc.models.declaration import Model, catalogue
from linkcalc.units.limits import Limits, parse_limits
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PLAIN


def _lower(expression: Expression, scope: Mapping[str, Node]) -> Node:
    """A model's body, which is in plain numbers and needs no unit check."""
    match expression:
        case Number(value) | Text(value):
            return constant(value)
        case Name("none"):
            return NONE
        case Name(name):
            return scope[name] if name in scope else _inline(catalogue()[name], [])[0]
    assert isinstance(expression, Call)
    function = expression.function
    arguments = [_lower(each, scope) for each in expression.arguments]
    if function not in (*ELEMENTWISE, "branches"):
        # The outer model's own range covers this call.
        return _inline(catalogue()[function], arguments)[0]
    if function == "branches":  # condition, value, condition, value, ..., last value
        node = arguments.pop()
        while arguments:
            chosen, test = arguments.pop(), arguments.pop()
            node = make("if", test, chosen, node)
        return node
    if function in ("and", "or", "min", "max"):
        return reduce(partial(make, function), arguments)
    return make(function, *arguments)


def _inline(model: Model, arguments: Sequence[Node | None]) -> tuple[Node, dict[str, Node]]:
    scope: dict[str, Node] = {}
    for each, node in zip_longest(model.parameters, arguments):
        scope[each.name] = node or _lower(parse(each.default).expression, scope)
    values = list(scope.values())
    for name, text in model.where.items():
        scope[name] = _lower(parse(text).expression, scope)
    if model.body:
        return _lower(parse(model.body).expression, scope), scope
    return make("kernel", *([TIME] if model.timed else []), *values, TRUE, detail=model), scope


def within(limits: Limits, value: Node, unit: str) -> Node:
    if unit == "deg" and limits.low == 0 and not limits.low_open:
        limits = replace(limits, low=-1e-12)  # some engines give cos(90°) as -1e-18
    if limits.choices:
        return any_of(make("same_text", value, constant(each)) for each in limits.choices)
    tests = [make("==", make("floor", value), value)] if limits.whole else []
    if math.isfinite(limits.low):
        tests.append(make(">" if limits.low_open else ">=", value, constant(limits.low)))
    if math.isfinite(limits.high):
        tests.append(make("<" if limits.high_open else "<=", value, constant(limits.high)))
    return all_of(tests)


def _guards(model: Model, scope: Mapping[str, Node]) -> Iterator[tuple[Node, Node, str]]:
    for each in model.parameters:
        unit = each.unit if kind_of(each.unit) == "number" else ""
        message = (
            f"{model.name}() is not valid for {each.name} = {f'{{value}} {unit}'.strip()}. "
            f"It must be {parse_limits(each.limits).describe(unit)}."
        )
        yield within(parse_limits(each.limits), scope[each.name], unit), scope[each.name], message
    for condition, meaning in model.requires.items():
        test = _lower(parse(condition).expression, scope)
        yield test, FALSE, f"{model.name}() is not valid here: {meaning}."


def _converted(model: Model, terms: Sequence[Term | None]) -> list[Node | None]:
    arguments: list[Node | None] = []
    for each, term in zip(model.parameters, terms, strict=False):
        kind = kind_of(each.unit)
        if term is None:
            arguments.append(None)
            continue
        try:
            node = (
                table_in(term, *each.table_units)
                if each.table_units
                else (
                    in_unit(term, parse_unit(each.unit))
                    if kind == "number"
                    else expect(term, kind).node
                )
            )
        except LinkcalcError as error:
            raise LinkcalcError(f"the {each.name} of {model.signature()}: {error.cause}") from None
        arguments.append(node)
    return arguments


def doubts_of(model: Model, terms: Sequence[Term | None]) -> Iterator[tuple[Node, str]]:
    """Each of the model's warnings, with the condition under which it applies."""
    if not (model.warns or model.table_doubts):
        return
    scope = _inline(model, _converted(model, terms))[1]
    if model.table_doubts:
        tables = {name: each.detail for name, each in scope.items() if each.operation == "points"}
        yield from ((TRUE, text) for text in model.table_doubts(tables))
    for condition, text in model.warns.items():
        yield _lower(parse(condition).expression, scope), f"{model.name}(): {text}"


class ArgumentCountError(LinkcalcError):
    """A function is given too many arguments, or too few."""


def call_model(model: Model, terms: Sequence[Term | None]) -> Term:
    """An argument that is None takes its default."""
    fewest = sum(not each.default for each in model.parameters)
    if not fewest <= len(terms) <= len(model.parameters):
        raise ArgumentCountError(
            f"{model.name}() is given {len(terms)} argument(s). Write {model.signature()}, "
            f"as in {model.example}."
        )
    body, scope = _inline(model, _converted(model, terms))
    guards = list(_guards(model, scope))
    if model.kernel:
        # A kernel is told where its arguments are valid, so that it is never run on nonsense.
        known = scope | {"result": body}
        exists = _lower(parse(model.exists_if).expression, known) if model.exists_if else TRUE
        valid = all_of([*(test for test, _, _ in guards), exists])
        valid = TRUE if model.is_simulated else valid
        body = make("kernel", *body.arguments[:-1], valid, detail=model)
        is_place = model.unit == "place"
        body = make("provided", exists, body) if is_place else make("if", exists, body, NONE)
    node = body
    for test, culprit, message in guards:
        node = make(
            "require", node, test, culprit, detail=Requirement(message, model.guard_in_excel)
        )
    kind = kind_of(model.unit)
    result = derived(
        node,
        parse_unit(model.unit) if kind == "number" else PLAIN,
        [each for each in terms if each],
        kind,
    )
    result = replace(result, visible_unit=True)
    return maybe_none(replace(result, axes=result.axes | TIME_AXIS) if model.timed else result)
