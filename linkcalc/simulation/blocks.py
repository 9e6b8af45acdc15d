"""How many samples to evaluate at a time."""

from __future__ import annotations

import math

from linkcalc.engine.nodes import Node, descend
from linkcalc.engine.program import Program

_IN_CACHE = 16_384  # values
_SHORTEST_ROW = 256
_LARGEST_ARRAY = 1_000_000


def width_of(*nodes: Node) -> int:
    """How many values each sample may hold, over all groups of members."""
    groups = [each for each in descend(nodes) if each.operation == "members"]
    return math.prod(Program([each]).run({})[0][0].size for each in groups)


def block_for(*nodes: Node) -> int:
    # With many members, long rows matter more than the cache: numpy pays for each row.
    width = width_of(*nodes)
    return max(_IN_CACHE // width, min(_SHORTEST_ROW, _LARGEST_ARRAY // width), 1)
