"""Find the samples at which a condition can hold, without evaluating every one.

A span in which it cannot hold is dropped, one in which it must hold is kept whole, and the rest
are split. What cannot be bounded is simply evaluated.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from linkcalc.engine.nodes import FALSE, TRUE, Node
from linkcalc.engine.program import Program
from linkcalc.simulation.bounds import REACH, can_and_must, is_settled
from linkcalc.simulation.clock import Chunk
from linkcalc.simulation.groups import block_for

_SPLIT = 4
_SMALLEST_SPAN = 4  # samples; below this, bounding costs more than it saves
_FIRST_SPAN = 400.0  # seconds; over longer spans a low satellite could be anywhere


class Windows:
    def __init__(self, condition: Node) -> None:
        can, must = can_and_must(condition)
        final = is_settled(condition)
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
            middle = chunk.clock.samples((first + last) / 2, starts[part])
            found, failures = self._program.run({"time": middle, REACH.detail: (last - first) / 2})
            if not failures:  # else leave the spans open, so that evaluation reports the fault
                for index, each in enumerate(found):
                    answers[index, part] = np.ravel(each) != 0
        return answers
