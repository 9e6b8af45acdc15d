"""Find the samples of a chunk at which a condition can hold, by the search of `spans`."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import FALSE, TRUE, Node
from linkcalc.simulation.bounds import REACH, can_and_must, is_settled
from linkcalc.simulation.clock import Chunk
from linkcalc.simulation.groups import block_for
from linkcalc.simulation.spans import longest_span, search

_SHORTEST_SPAN = 4  # samples; below this, bounding costs more than it saves
_LONGEST_SPAN_SECONDS = 400.0  # over longer spans a low satellite could be anywhere


class Windows:
    def __init__(self, condition: Node) -> None:
        can, must = can_and_must(condition)
        bounds = [can, is_settled(condition), must]
        self._has_bounds = can is not TRUE or must is not FALSE
        self._program, self._block = Program(bounds), block_for(*bounds)

    def spans(self, chunk: Chunk) -> tuple[Any, Any, Any]:
        """First sample and length of each span to look at, and whether the condition must hold."""
        if not self._has_bounds or chunk.count < _SHORTEST_SPAN:
            return np.array([chunk.first]), np.array([chunk.count]), np.array([False])
        end = chunk.first + chunk.count
        spacing = float(chunk.seconds(end - 1) - chunk.seconds(chunk.first)) / chunk.count
        longest = longest_span(_SHORTEST_SPAN, spacing, _LONGEST_SPAN_SECONDS, chunk.count)
        found = []
        for kept in search(partial(self._test, chunk), chunk.count, 1, longest, _SHORTEST_SPAN):
            starts = chunk.first + kept.length * kept.numbers
            found.append((starts, np.minimum(kept.length, end - starts), kept.must_hold))
        starts, lengths, must_hold = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(starts)
        return starts[order], lengths[order], must_hold[order]

    def _test(self, chunk: Chunk, length: int, numbers: Any, _members: Any) -> Any:
        end = chunk.first + chunk.count
        starts = chunk.first + length * numbers.ravel()
        is_inside = starts < end
        starts = np.minimum(starts, end - 1)
        answers = np.repeat([[True], [False], [False]], len(starts), axis=1)
        for at in range(0, len(starts), self._block):
            block = slice(at, at + self._block)
            first = chunk.seconds(starts[block])
            last = chunk.seconds(np.minimum(starts[block] + length, end) - 1)
            middle = chunk.clock.samples((first + last) / 2, starts[block])
            found, failures = self._program.run({"time": middle, REACH.detail: (last - first) / 2})
            if not failures:  # else leave the spans open, so that evaluation reports the fault
                for index, each in enumerate(found):
                    answers[index, block] = np.ravel(each) != 0
        can_hold, settled, must_hold = answers
        found = [can_hold & is_inside, settled | must_hold, must_hold]
        return np.reshape(found, (3, *numbers.shape))
