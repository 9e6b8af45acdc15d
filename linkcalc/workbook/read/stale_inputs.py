"""Notice where a user's own Excel formula was saved with a value that is out of date."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import address
from linkcalc.sheets.references import Place, followed, target_of

_ADVICE = "Press F9 in Excel, and save."


def stale_notes(book: Book, own: Collection[Place], is_ours: Callable[[Place], bool]) -> list[str]:
    """Calculation may have been left on manual, which not every program records."""
    from linkcalc.sheets.evaluation import fresh_numbers

    sheets = {sheet.name.casefold(): sheet for sheet in book.sheets}
    cells = {place: sheets[place[0]][place[1]] for place in sorted(own)}
    pointers = {p for p, cell in cells.items() if target_of(book, sheets[p[0]], cell.formula)}
    fresh = fresh_numbers(book, own, is_ours) if cells else {}
    notes = []
    for place, cell in cells.items():
        where = f"{sheets[place[0]].name}!{address(place[1])}"
        used = followed(book, sheets[place[0]], cell).value if place in pointers else cell.value
        if not isinstance(used, float) or not isinstance(cell.value, float):
            continue
        if not math.isclose(fresh.get(place, used), used, rel_tol=1e-6):
            notes.append(
                f"{where} may be stale: its stored value, {used:.6g}, is used, but its formula "
                f"now gives {fresh[place]:.6g}. Calculation may be set to manual. {_ADVICE}"
            )
        elif not math.isclose(cell.value, used, rel_tol=1e-9):
            notes.append(
                f"{where} is stale: it shows {cell.value:.6g}, but points to {used:.6g}, which is "
                f"used. Calculation may be set to manual. {_ADVICE}"
            )
    if book.is_manual and not notes and cells.keys() - fresh.keys():
        notes.append(
            "Calculation is set to manual, so the stored values of your own Excel formulas may "
            f"be stale. {_ADVICE}"
        )
    return notes
