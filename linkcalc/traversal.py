"""The two ways in which a graph is walked: of rows, of nodes or of a workbook's cells."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def reached(
    starts: Iterable[Vertex], following: Callable[[Vertex], Iterable[Vertex]]
) -> set[Vertex]:
    """The starts, and all that `following` leads to from them."""
    found, pending = set(), list(starts)
    while pending:
        if (each := pending.pop()) not in found:
            found.add(each)
            pending.extend(following(each))
    return found


def sources_first(
    starts: Iterable[Vertex],
    sources: Callable[[Vertex], Sequence[Vertex]],
    seen: set[Vertex] | None = None,
) -> Iterator[Vertex]:
    """Each vertex once, after its sources. Not recursive, as a chain of formulas may be long.

    What is in `seen` is left out, and what is given is added to it.
    """
    seen = set() if seen is None else seen
    for start in starts:
        pending = [(start, False)]
        while pending:
            each, is_ready = pending.pop()
            if is_ready:
                yield each
            elif each not in seen:
                seen.add(each)
                pending.append((each, True))
                pending += [(source, False) for source in reversed(sources(each))]
