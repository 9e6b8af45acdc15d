"""Run nodes on numpy arrays, and find the exact step and element where one fails.

Both sides of an if() are computed for every element, so a failure counts only where its value
is used. The usual run does not track that: it stops at the first doubt, and a careful run follows.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from linkcalc.engine.nodes import Node, descend
from linkcalc.engine.operations import ELEMENTWISE, OVER_MEMBERS, WITH_DETAIL
from linkcalc.errors import LinkcalcError
from linkcalc.models.declaration import Model

_CAUSES = {
    "log10": "cannot take the logarithm of {0}: dB() and log10() need a value above zero.",
    "ln": "cannot take the logarithm of {0}: ln() needs a value above zero.",
    "sqrt": "cannot take the square root of {0}, which is negative.",
    "asin": "asin() needs a value from -1 to 1, not {0}.",
    "acos": "acos() needs a value from -1 to 1, not {0}.",
    "/": "cannot divide {0} by {1}.",
    "mod": "cannot divide {0} by {1}.",
    "^": "{0} to the power {1} is too large, or has no real value.",
}


@dataclass(frozen=True)
class Failure:
    node: Node
    fault: str
    where: Any  # true for each element that fails

    @property
    def cause(self) -> str:
        """With the advice that suits a row. A model's own message has its own."""
        is_models = self.node.operation in ("require", "kernel")
        return self.fault if is_models else f"{self.fault} Check the rows that feed this one."


class KernelError(LinkcalcError):
    """A model cannot run at all, as when a package is missing."""

    def __init__(self, model: Model, cause: str) -> None:
        super().__init__(f"in {model.name}(), {cause}")
        self.model = model


class _DoubtfulError(Exception):
    """Some element of a step has failed. It may yet lie in a branch that is not taken."""

    def __init__(self, value: Any) -> None:
        self.value = value  # of the step, with which the run can go on


def run_kernel(model: Model, *arguments: Any) -> Any:
    """The last argument says where the others are in the model's range."""
    *values, valid = arguments
    assert model.kernel
    with np.errstate(all="ignore"):
        if model.is_simulated:
            try:
                return model.kernel(*values)
            except LinkcalcError as error:
                raise KernelError(model, error.cause) from None
        *values, valid = np.broadcast_arrays(*values, valid)
        for each in values:
            valid = valid & np.isfinite(each) if each.dtype.kind == "f" else valid
        result = np.full(valid.shape, np.nan)
        if valid.any():
            try:
                result[valid] = model.kernel(*(each[valid] for each in values))
            except LinkcalcError as error:
                raise KernelError(model, error.cause) from None
    if not np.isfinite(result[valid]).all():
        raise _DoubtfulError(result)
    return result


def _require(value: Any, test: Any, _culprit: Any) -> Any:
    if not (test.all() if isinstance(test, np.ndarray) else test):
        raise _DoubtfulError(value)
    return value


def _function(node: Node) -> Callable[..., Any]:
    if node.operation == "require":
        return _require
    if node.operation == "kernel":
        return partial(run_kernel, node.detail)
    if node.operation == "python":
        return node.detail  # type: ignore[no-any-return]
    if node.operation in WITH_DETAIL:
        return partial(WITH_DETAIL[node.operation], node.detail)
    return ELEMENTWISE.get(node.operation) or OVER_MEMBERS[node.operation]


def _is_number(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype.kind == "f")


def _shown(value: Any, where: Any) -> str:
    if not isinstance(value, float | str | np.ndarray):
        return ""
    value, where = np.broadcast_arrays(value, where)
    first = value[where].flat[0]
    return f"'{first}'" if isinstance(first, str) else f"{first:.6g}"


class Program:
    """A straight line of numpy calls.

    `run` takes the leaves: 'row' and 'time' nodes by name, and each `given` node under itself.
    """

    def __init__(self, outputs: Sequence[Node], given: Collection[Node] = ()) -> None:
        self._own = list(descend(outputs, set(given)))
        wanted = [*outputs, *(each for node in self._own for each in node.arguments)]
        self.outputs = outputs
        self.given = [each for each in dict.fromkeys(wanted) if each in given] if given else []
        self.nodes = [*self.given, *self._own]
        self._slots = {node: slot for slot, node in enumerate(self.nodes)}
        self._outputs = [self._slots[node] for node in outputs]
        self._start = [node.detail if node.is_constant else None for node in self.nodes]
        self._leaves: list[tuple[int, Any]] = [*enumerate(self.given)] + [
            (self._slots[node], node.detail or "time")
            for node in self._own
            if node.operation in ("row", "time")
        ]
        last_use = {each: node for node in self._own for each in node.arguments}
        kept = set(outputs)
        self._steps = [
            (
                self._slots[node],
                _function(node),
                [self._slots[each] for each in node.arguments],
                [self._slots[a] for a in node.arguments if last_use[a] is node and a not in kept],
            )
            for node in self._own
            if node.operation not in ("constant", "row", "time")
        ]

    def _registers(self, leaves: Mapping[Any, Any]) -> list[Any]:
        registers = self._start.copy()
        for slot, name in self._leaves:
            registers[slot] = leaves[name]
        return registers

    def run(self, leaves: Mapping[Any, Any]) -> tuple[list[Any], list[Failure]]:
        registers = self._registers(leaves)
        try:
            with np.errstate(all="raise", under="ignore"):
                for slot, function, arguments, finished in self._steps:
                    registers[slot] = function(*[registers[each] for each in arguments])
                    for each in finished:  # freed early, so that the arrays stay in cache
                        registers[each] = None
        except (FloatingPointError, _DoubtfulError):
            return self._run_carefully(leaves)
        return [registers[slot] for slot in self._outputs], []

    def _run_carefully(self, leaves: Mapping[Any, Any]) -> tuple[list[Any], list[Failure]]:
        registers = self._registers(leaves)
        doubts: list[int] = []
        slot = 0
        with np.errstate(all="call", under="ignore", call=lambda *_: doubts.append(slot)):
            for slot, function, arguments, _ in self._steps:
                try:
                    registers[slot] = function(*[registers[each] for each in arguments])
                except _DoubtfulError as doubt:
                    registers[slot] = doubt.value
                    doubts.append(slot)
        doubtful = [self.nodes[each] for each in dict.fromkeys(doubts)]
        used = self._where_used(registers)
        # A model's own range explains a failure better than the logarithm inside it does.
        failures = [self._failure(node, registers, used[node]) for node in doubtful]
        found = [each for each in failures if each]
        for index, failure in enumerate(found):
            if failure.node.operation == "require" and found[0].node.operation != "require":
                _, test, culprit = failure.node.arguments
                inside = set(descend(failure.node.arguments[:1])) - set(descend([culprit]))
                if found[0].node in inside and test is not found[0].node:
                    found.insert(0, found.pop(index))
        return [registers[each] for each in self._outputs], found

    def _where_used(self, registers: list[Any]) -> dict[Node, Any]:
        used: dict[Node, Any] = {self.nodes[slot]: np.True_ for slot in self._outputs}
        for node in reversed(self._own):
            masks = [used[node]] * len(node.arguments)
            if node.operation == "if":
                test = np.asarray(registers[self._slots[node.arguments[0]]]) != 0
                masks[1:] = used[node] & test, used[node] & ~test
            elif node.operation in ("and", "or", "provided"):  # the first part may settle it
                test = np.asarray(registers[self._slots[node.arguments[0]]]) != 0
                masks[1] = used[node] & (test == (node.operation != "or"))
            elif node.operation == "pick":
                chosen, members = (registers[self._slots[each]] for each in node.arguments[1:])
                masks[0] = used[node] & (chosen == members)
            elif node.operation == "rank_over":  # every score bears on each rank
                masks[0] = np.True_
            for each, mask in zip(node.arguments, masks, strict=True):
                used[each] = used[each] | mask if each in used else mask
        return used

    def _failure(self, node: Node, registers: list[Any], used: Any) -> Failure | None:
        arguments = [registers[self._slots[each]] for each in node.arguments]
        if node.operation == "require":
            where, inputs = used & np.logical_not(arguments[1]), arguments[2:]
        else:
            if not _is_number(value := registers[self._slots[node]]):
                return None
            where, inputs = used & ~np.isfinite(value), arguments
            if node.operation == "kernel":
                where = where & arguments[-1]
        for each in filter(_is_number, inputs):
            where = where & np.isfinite(each)
        if not where.any():
            return None
        if node.operation == "require":
            cause = node.detail.message.replace("{value}", _shown(arguments[2], where))
        elif node.operation == "kernel":
            cause = f"{node.detail.name}() has no finite value for these arguments."
        else:
            cause = _CAUSES.get(node.operation, "the result is too large to hold.")
            cause = cause.format(*(_shown(each, where) for each in arguments))
        return Failure(node, cause, where)
