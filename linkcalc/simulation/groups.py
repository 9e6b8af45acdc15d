"""Which groups of members a node has a value for, and so how many samples fit in a block."""

from __future__ import annotations

import math
from collections.abc import Iterable

from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import Node, descend

REDUCTIONS = ("sum_over", "max_over", "min_over", "any_over", "top_over")
IN_CACHE = 65_536  # values
_SHORTEST_ROW = 256
_LARGEST_ARRAY = 500_000


def groups_of(roots: Iterable[Node]) -> dict[Node, frozenset[Node]]:
    """For each node, after its arguments: the 'members' nodes that it still varies with."""
    found: dict[Node, frozenset[Node]] = {}
    for node in descend(roots):
        groups = frozenset[Node]().union(*(found[each] for each in node.arguments))
        if node.operation == "members":
            groups = frozenset({node})
        elif node.operation in (*REDUCTIONS, "pick"):
            groups -= {node.arguments[-1]}
        elif node.operation in ("of_line", "within_line"):
            groups = found[node.arguments[-1]]
        found[node] = groups
    return found


def size_of(group: Node) -> int:
    return int(Program([group]).run({})[0][0].size)


def width_of(*nodes: Node) -> int:
    """The most values that one sample holds at any step."""
    found = groups_of(nodes)
    sizes = {each: size_of(each) for each in found if each.operation == "members"}
    spans = {
        groups.union(*(found[each] for each in node.arguments))
        for node, groups in found.items()
        if node.timed
    }
    return max((math.prod(sizes[each] for each in groups) for groups in spans), default=1)


def block_for(*nodes: Node) -> int:
    # With many members, long rows matter more than the cache: numpy pays for each row.
    width = width_of(*nodes)
    return max(IN_CACHE // width, min(_SHORTEST_ROW, _LARGEST_ARRAY // width), 1)
