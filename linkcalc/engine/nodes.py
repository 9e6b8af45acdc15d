"""A checked formula: a graph of operations on plain numbers, with the units resolved away.

numpy evaluation, the Excel export and the simulation all work from these nodes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import attrgetter
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from linkcalc.engine.operations import ELEMENTWISE
from linkcalc.traversal import sources_first
from linkcalc.units.unit import tidy


class Node:
    """Equal nodes are the same object, so shared work is done once."""

    __slots__ = ("__weakref__", "arguments", "detail", "operation", "timed")

    def __init__(self, operation: str, arguments: tuple[Node, ...], detail: Any) -> None:
        self.operation = operation
        self.arguments = arguments
        self.detail = detail
        self.timed: bool = operation == "time" or any(each.timed for each in arguments)

    @property
    def is_constant(self) -> bool:
        return self.operation == "constant"


@dataclass(frozen=True)
class Requirement:
    """The detail of a 'require' node, whose arguments are a value, a condition and a culprit."""

    message: str  # {value} stands for the culprit
    in_excel: bool = True
    is_users: bool = False  # written with require(), and not part of a model or a range


_INTERNED: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()
_INTERNING = RLock()


def _intern(operation: str, arguments: tuple[Node, ...], detail: Any) -> Node:
    key = (operation, tuple(map(id, arguments)), type(detail), detail)
    with _INTERNING:  # the page answers several requests at once
        node = _INTERNED.get(key)
        if node is None:
            node = _INTERNED[key] = Node(operation, arguments, detail)
    return node


NONE = Node("constant", (), math.nan)  # a value that does not exist


def constant(value: Any) -> Node:
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, bool | str):
        return _intern("constant", (), value)
    return NONE if math.isnan(value) else _intern("constant", (), float(value) + 0.0)


TRUE, FALSE, ZERO, ONE = constant(True), constant(False), constant(0), constant(1)
TIME = _intern("time", (), None)
SHARE = _intern("time", (), "share")  # the percentage of the time, along an exceedance curve


def reference(name: str) -> Node:
    return _intern("row", (), name)


def make(operation: str, *arguments: Node, detail: Any = None) -> Node:
    """A node, simplified as far as its constants allow."""
    foldable = operation in ELEMENTWISE and operation not in ("if", "exists")
    if foldable and all(each.is_constant for each in arguments):
        with np.errstate(all="ignore"):
            value = ELEMENTWISE[operation](*(each.detail for each in arguments))
        # A failure is left in place, to be reported with its row and case if it is reached.
        if np.isfinite(value):
            return constant(value)
    return _simplified(operation, arguments) or _intern(operation, arguments, detail)


def _simplified_choice(test: Node, yes: Node, no: Node) -> Node | None:
    if test.is_constant:
        return yes if test.detail else no
    if yes is TRUE and no is FALSE:
        return test
    if yes is FALSE and no is TRUE:
        return make("not", test)
    return None


def _simplified_logic(neutral: Node, left: Node, right: Node) -> Node | None:
    """`neutral` changes nothing: it is true for 'and', and false for 'or'."""
    for one, other in ((left, right), (right, left)):
        if one.is_constant:
            return other if bool(one.detail) == neutral.detail else constant(not neutral.detail)
    return left if left is right else None


def _simplified(operation: str, arguments: tuple[Node, ...]) -> Node | None:
    match operation, arguments:
        case "if", (test, yes, no):
            return _simplified_choice(test, yes, no)
        case "and" | "or", (left, right):
            return _simplified_logic(TRUE if operation == "and" else FALSE, left, right)
        case "require", (value, test, _) if test is TRUE:
            return value
        case "provided", (test, place) if test is TRUE:
            return place
        case "single" | "pick", (value, *_) if value.is_constant:
            return value
        case "exists", (value,):
            return _existence(value)
        case "+" | "-", (left, right) if right is ZERO:
            return left
        case "*" | "/" | "^", (left, right) if right is ONE:
            return left
        case "*", (left, right) if left is ONE:
            return right
    return None


def _existence(value: Node) -> Node | None:
    if value is NONE:
        return FALSE
    if value.operation == "if":
        test, yes, no = value.arguments
        when_yes, when_no = make("exists", yes), make("exists", no)
        return when_yes if when_yes is when_no else make("if", test, when_yes, when_no)
    if value.operation == "require":
        # Keeps the range check alive where the value itself is not used.
        inner = make("exists", value.arguments[0])
        return (
            inner
            if inner is TRUE
            else make("require", inner, *value.arguments[1:], detail=value.detail)
        )
    if value.operation in ("single", "pick"):
        return make(value.operation, make("exists", value.arguments[0]), *value.arguments[1:])
    if value.operation == "provided":
        return value.arguments[0]
    if value.operation == "rank_over":
        return make("exists", value.arguments[0])
    if value.operation in ("max_over", "min_over"):
        return make("any_over", make("exists", value.arguments[0]), value.arguments[1])
    return None if value.operation in ("row", "statistic", "question", "python") else TRUE


def all_of(tests: Iterable[Node]) -> Node:
    return reduce(lambda a, b: make("and", a, b), tests, TRUE)


def any_of(tests: Iterable[Node]) -> Node:
    return reduce(lambda a, b: make("or", a, b), tests, FALSE)


def scaled(node: Node, factor: float) -> Node:
    """Multiply by a unit factor, dividing where that is exact (/1000, not *0.001)."""
    factor, inverse = tidy(factor), float(f"{1 / factor:.13g}")
    if abs(factor) < 1 and inverse.is_integer():
        return make("/", node, constant(inverse))
    return make("*", node, constant(factor))


def shifted(node: Node, offset: float) -> Node:
    offset = 0.0 if abs(offset) < 1e-12 else tidy(offset)
    return make("-" if offset < 0 else "+", node, constant(abs(offset)))


def without_rounding_error(node: Node) -> Node:
    """Spreadsheets differ on whether 0.3/0.1 reaches 3. After this, all agree that it does."""
    return make("round", node, constant(9))


def to_decibels(node: Node, of_amplitude: bool = False) -> Node:
    return make("*", constant(20 if of_amplitude else 10), make("log10", node))


def from_decibels(node: Node, to_amplitude: bool = False) -> Node:
    return make("^", constant(10), make("/", node, constant(20 if to_amplitude else 10)))


def descend(roots: Iterable[Node], seen: set[Node] | None = None) -> Iterator[Node]:
    """Each node once, after its arguments."""
    return sources_first(roots, attrgetter("arguments"), seen)


def substitute(root: Node, replacements: dict[Node, Node]) -> Node:
    """Rebuild a graph with some nodes swapped. `replacements` gains every node rebuilt."""
    for node in descend([root]):
        if node not in replacements:
            arguments = [replacements[each] for each in node.arguments]
            changed = arguments != list(node.arguments)
            replacements[node] = (
                make(node.operation, *arguments, detail=node.detail) if changed else node
            )
    return replacements[root]
