"""Work out other people's formulas again. No macro is run, and no link is followed."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress

from linkcalc.sheets.books import Book
from linkcalc.sheets.references import Place

_MOST_CELLS = 200_000


def fresh_numbers(
    book: Book, wanted: Collection[Place], is_settled: Callable[[Place], bool]
) -> dict[Place, float]:
    """What these formulas give now, where that can be told. Settled cells keep their values."""
    import formualizer

    found: dict[Place, float] = {}
    if sum(len(sheet.cells) for sheet in book.sheets) > _MOST_CELLS:
        return found
    engine, names = formualizer.Workbook(), {}
    for sheet in book.sheets:
        names[sheet.name.casefold()] = sheet.name
        engine.add_sheet(sheet.name)
    for sheet in book.sheets:
        for position, cell in sheet.cells.items():
            if cell.formula and not is_settled((sheet.name.casefold(), position)):
                with suppress(Exception):  # it has no one error class for a formula beyond it
                    engine.set_formula(sheet.name, *position, "=" + cell.formula)
                    continue
            if cell.value is not None:
                engine.set_value(sheet.name, *position, cell.value)
    for place in wanted:
        with suppress(Exception):
            value = engine.evaluate_cell(names[place[0]], *place[1])
            if isinstance(value, int | float) and not isinstance(value, bool):
                found[place] = float(value)
    return found
