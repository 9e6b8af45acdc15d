"""Find the samples at which a condition can hold, without evaluating every one.

The condition is tested at the middle of a span of time, with each range and angle widened by
the most that it can change within the span. A span in which it cannot hold is dropped, one in
which it must hold is kept whole, and the rest are split. Nothing is ever assumed about the
shape of a pass, so grazing ones are found too. What cannot be bounded is simply evaluated.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from linkcalc.engine.nodes import FALSE, TRUE, Node, constant, descend, make, reference
from linkcalc.engine.program import Program
from linkcalc.models.declaration import Model
from linkcalc.models.orbits.motion import Samples
from linkcalc.simulation.blocks import block_for
from linkcalc.simulation.clock import Chunk

_SPLIT = 4
_SMALLEST_SPAN = 4  # samples; below this, bounding costs more than it saves
_FIRST_SPAN = 400.0  # seconds; over longer spans a low satellite could be anywhere
_ROUNDING = constant(1e-5)
_REACH = reference("half span")
Pair = tuple[Node, Node]


@cache
def _swing_of(model: Model) -> Any:
    assert model.swing
    swing = model.swing

    def bound(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            # An unknown speed over no time is no movement.
            return np.nan_to_num(swing(*arguments), nan=0.0, posinf=1e30)

    return bound


def _is_steered(node: Node) -> bool:
    """A place whose settings change with time, such as a scanning beam, has no top speed."""
    if node.operation != "kernel" or node.detail.unit != "place":
        return False
    settings = zip(node.detail.parameters, node.arguments[node.detail.timed :], strict=False)
    return any(each.unit != "place" and value.timed for each, value in settings)


def _interval(node: Node) -> Pair | None:
    """The least and greatest value within the span, if that can be bounded."""
    if not node.timed:
        return node, node
    operation, arguments = node.operation, node.arguments
    if operation == "kernel" and node.detail.swing and not any(map(_is_steered, descend([node]))):
        swing = make("python", _REACH, *arguments[:-1], detail=_swing_of(node.detail))
        swing = make("+", swing, _ROUNDING)
        return make("-", node, swing), make("+", node, swing)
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


def _can_and_must(test: Node, unknown: Pair = (TRUE, FALSE)) -> Pair:
    if not test.timed:
        return test, test
    operation, arguments = test.operation, test.arguments
    if operation == "require":
        return _can_and_must(arguments[0], unknown)
    if operation == "not":
        can, must = _can_and_must(arguments[0], unknown)
        return make("not", must), make("not", can)
    if operation in ("and", "or", "any_over"):
        first, second = (_can_and_must(each, unknown) for each in arguments)
        if operation == "any_over" and first[0].is_constant and first[1].is_constant:
            return first
        return make(operation, first[0], second[0]), make(operation, first[1], second[1])
    if operation == "if":
        chosen, yes, no = arguments
        either = make("and", chosen, yes), make("and", make("not", chosen), no)
        return _can_and_must(make("or", *either), unknown)
    if operation in ("<", "<=", ">", ">="):
        left, right = map(_interval, arguments if "<" in operation else arguments[::-1])
        if left and right:
            return make("<=", left[0], right[1]), make("<", left[1], right[0])
    return unknown


class Windows:
    def __init__(self, condition: Node) -> None:
        can, must = _can_and_must(condition)
        # Where only the parts that have no bound are in doubt, a finer span would tell no more.
        final = _can_and_must(condition, unknown=(FALSE, TRUE))[1]
        self._program = None if can is TRUE and must is FALSE else Program([can, must, final])
        self._block = block_for(can, must, final)

    def spans(self, chunk: Chunk) -> tuple[Any, Any, Any]:
        """First sample and length of each span to look at, and whether the condition must hold."""
        end = chunk.first + chunk.count
        if not self._program or chunk.count < _SMALLEST_SPAN:
            return np.array([chunk.first]), np.array([chunk.count]), np.array([False])
        spacing = float(chunk.seconds(end - 1) - chunk.seconds(chunk.first)) / chunk.count
        size = _SMALLEST_SPAN
        while size * _SPLIT * spacing <= _FIRST_SPAN and size < chunk.count:
            size *= _SPLIT
        starts = np.arange(chunk.first, end, size)
        found = []
        while True:
            lengths = np.minimum(size, end - starts)
            can, must, final = self._test(chunk, starts, lengths)
            kept = can & (must | final | (size == _SMALLEST_SPAN))
            found.append((starts[kept], lengths[kept], must[kept]))
            if size == _SMALLEST_SPAN:
                break
            size //= _SPLIT
            starts = (starts[can & ~kept, None] + size * np.arange(_SPLIT)).ravel()
            starts = starts[starts < end]
        starts, lengths, sure = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(starts)
        return starts[order], lengths[order], sure[order]

    def _test(self, chunk: Chunk, starts: Any, lengths: Any) -> Any:
        assert self._program
        answers = np.repeat([[True], [False], [False]], len(starts), axis=1)
        for at in range(0, len(starts), self._block):
            part = slice(at, at + self._block)
            first = chunk.seconds(starts[part])
            last = chunk.seconds(starts[part] + lengths[part] - 1)
            middle = Samples((first + last) / 2, starts[part], 0)
            found, failures = self._program.run({"time": middle, _REACH.detail: (last - first) / 2})
            if not failures:  # else leave the spans open, so that evaluation reports the fault
                for index, each in enumerate(found):
                    answers[index, part] = np.ravel(each) != 0
        return answers
