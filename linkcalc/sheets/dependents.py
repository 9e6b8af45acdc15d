"""Which of a user's formulas go out of date when some cells change."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable

from linkcalc.sheets.books import Book
from linkcalc.sheets.graph import Graph
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref, Span, branches
from linkcalc.traversal import reached


def _touches(ordered: list[Place], span: Span) -> bool:
    top, left, bottom, right = span.area
    first, last = (bisect_left(ordered, (span.sheet, (line, 0))) for line in (top, bottom + 1))
    return any(left <= ordered[at][1][1] <= right for at in range(first, last))


def dependents(
    book: Book, changed: Iterable[Place], is_ours: Callable[[Place], bool]
) -> set[Place]:
    """The user's formulas that these cells feed, directly or through others.

    A range counts by its area, and not by what it holds, since a changed cell may now be blank.
    """
    readers: dict[Place, list[Place]] = {}
    spans: dict[Place, list[Span]] = {}
    untraceable: set[Place] = set()
    for place, tree in Graph(book, is_ours).trees.items():
        for each in branches(tree):
            if isinstance(each, Ref):
                readers.setdefault(each.place, []).append(place)
            elif isinstance(each, Span):
                spans.setdefault(place, []).append(each)
            elif isinstance(each, Op) and each.may_read_any_cell:
                untraceable.add(place)
    found: set[Place] = set()
    fresh = set(changed)
    while fresh:
        # A chain of single cells is followed at once, so that the ranges are searched seldom.
        direct = (reader for each in fresh for reader in readers.pop(each, ()))
        chained = reached(direct, lambda each: readers.pop(each, ()))
        found |= chained
        ordered = sorted(fresh | chained)
        ranged = (p for p, own in spans.items() if any(_touches(ordered, each) for each in own))
        fresh = untraceable.union(ranged) - found
        found |= fresh
    return found
