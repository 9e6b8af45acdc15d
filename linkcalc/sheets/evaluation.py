"""Work out other people's formulas again. No macro is run, and no link is followed."""

from __future__ import annotations

from collections.abc import Callable, Collection

from linkcalc.sheets.books import Book
from linkcalc.sheets.graph import Graph
from linkcalc.sheets.references import Place

_MOST_CELLS = 200_000  # working out more would hold up every recompute


def fresh_numbers(
    book: Book, wanted: Collection[Place], is_settled: Callable[[Place], bool]
) -> dict[Place, float]:
    """What these formulas give now, where that can be told. Settled cells keep their values."""
    if sum(len(sheet.cells) for sheet in book.sheets) > _MOST_CELLS:
        return {}
    graph = Graph(book, is_settled)
    numbers = {place: graph.number(place) for place in wanted}
    unsure: set[Place] = set()
    for place in graph.in_order(wanted):
        if place in graph.frozen or not unsure.isdisjoint(graph.precedents(place)):
            unsure.add(place)
    return {at: each for at, each in numbers.items() if each is not None and at not in unsure}
