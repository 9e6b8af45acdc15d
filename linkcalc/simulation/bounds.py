"""Whether a condition can, or must, hold within a span of time.

It is tested at the middle of the span, with each range and angle widened by the most that it can
change. Nothing is assumed about the shape of a pass, so grazing ones are found too.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from linkcalc.engine.nodes import FALSE, TRUE, Node, constant, descend, make, reference
from linkcalc.models.declaration import Model

_ROUNDING = constant(1e-5)
REACH = reference("half span")
Pair = tuple[Node, Node]


@cache
def _change_of(model: Model) -> Any:
    assert model.most_change
    change = model.most_change

    def bound(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            # An unknown speed over no time is no movement.
            return np.nan_to_num(change(*arguments), nan=0.0, posinf=1e30)

    return bound


def _is_steered(node: Node) -> bool:
    """A place whose settings change with time, such as a scanning beam, has no top speed."""
    if node.operation == "python":  # a sum over members, which is too dear to run for a bound
        return node.timed
    if node.operation != "kernel" or node.detail.unit != "place":
        return False
    settings = zip(node.detail.parameters, node.arguments[node.detail.timed :], strict=False)
    return any(each.unit != "place" and value.timed for each, value in settings)


def _interval(node: Node) -> Pair | None:
    """The least and greatest value within the span, if that can be bounded."""
    if not node.timed:
        return node, node
    operation, arguments = node.operation, node.arguments
    if (
        operation == "kernel"
        and node.detail.most_change
        and not any(map(_is_steered, descend([node])))
    ):
        change = make("python", REACH, *arguments[:-1], detail=_change_of(node.detail))
        change = make("+", change, _ROUNDING)
        return make("-", node, change), make("+", node, change)
    if operation == "require":
        return _interval(arguments[0])
    if operation not in ("+", "-", "*", "/", "neg", "abs", "min", "max", "min_over", "max_over"):
        return None
    parts = [each for each in map(_interval, arguments) if each]
    if len(parts) < len(arguments):
        return None
    (low, high), (other_low, other_high) = parts[0], parts[-1]
    if operation == "neg":
        return make("neg", high), make("neg", low)
    if operation == "abs":
        return make("max", low, make("neg", high)), make("max", high, make("neg", low))
    if operation == "-":
        return make("-", low, other_high), make("-", high, other_low)
    if operation in ("*", "/") and not (other_low.is_constant and other_low.detail > 0):
        return None
    return make(operation, low, other_low), make(operation, high, other_high)


def can_and_must(test: Node, unknown: Pair = (TRUE, FALSE)) -> Pair:
    if not test.timed:
        return test, test
    operation, arguments = test.operation, test.arguments
    if operation == "require":
        return can_and_must(arguments[0], unknown)
    if operation == "kernel" and test.detail.lasts:
        lasts = make("python", *arguments[:-1], detail=test.detail.lasts)
        return TRUE, make(">", lasts, REACH)
    if operation == "single":
        can, must = can_and_must(arguments[0], unknown)
        return make("single", can), make("single", must)
    if operation == "not":
        can, must = can_and_must(arguments[0], unknown)
        return make("not", must), make("not", can)
    if operation in ("and", "or", "any_over"):
        first, second = (can_and_must(each, unknown) for each in arguments)
        if operation == "any_over" and first[0].is_constant and first[1].is_constant:
            return first
        return make(operation, first[0], second[0]), make(operation, first[1], second[1])
    if operation == "if" and arguments[2] is FALSE:
        return can_and_must(make("and", *arguments[:2]), unknown)
    if operation == "if":
        chosen, yes, no = arguments
        either = make("and", chosen, yes), make("and", make("not", chosen), no)
        return can_and_must(make("or", *either), unknown)
    if operation in ("<", "<=", ">", ">="):
        left, right = map(_interval, arguments if "<" in operation else arguments[::-1])
        if left and right:
            return make("<=", left[0], right[1]), make("<", left[1], right[0])
    return unknown


def is_settled(test: Node) -> Node:
    """Where only the parts that have no bound are in doubt, a finer span would tell no more."""
    return can_and_must(test, unknown=(FALSE, TRUE))[1]


def conjuncts(test: Node) -> list[Node]:
    """The parts that must all hold, in the order in which they are tested."""
    if test.operation == "and" or (test.operation == "if" and test.arguments[2] is FALSE):
        return list(dict.fromkeys(part for each in test.arguments[:2] for part in conjuncts(each)))
    return [] if test is TRUE else [test]
