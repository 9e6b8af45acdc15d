"""Tell whether a list still reads as it did, by a copy of it on the check sheet."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, area_address, holds, letters
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells import check_plan as at
from linkcalc.workbook.cells.row_checks import count_unless

_SPARE_COLUMNS = 10


def list_cells(layout: Layout, own: Layout, last: int) -> Iterator[tuple[Position, Content]]:
    """The copies lie below line `last`. A list's ARGUMENT cell is 1 once it has changed."""
    for name, (sheet, area, cells) in layout.lists.items():
        tab, shift = quoted_sheet(sheet) + "!", last + 2 - area[0]
        values = {p: c.value for p, c in cells.items() if c.value not in (None, "")}
        inside = {position: each for position, each in values.items() if holds(area, position)}
        for (line, column), value in inside.items():
            yield (
                (line + shift, column),
                Content(str(value).upper() if isinstance(value, bool) else value),
            )
        last, right = area[2] + shift, area[3] + _SPARE_COLUMNS
        theirs, copy = tab + area_address(area), area_address((area[0] + shift, 1, last, area[3]))
        filled = sum(
            p[1] <= right and (c.value is not None or bool(c.formula)) for p, c in cells.items()
        )
        # Find and Replace over all sheets would change the copy too, but not this sum.
        total = sum(abs(each) for each in inside.values() if isinstance(each, float))
        tests = [
            f"ROWS({theirs})*COLUMNS({theirs})=ROWS({copy})*COLUMNS({copy})",
            f'SUMPRODUCT(--({theirs}&""<>{copy}&""))=0',
            f"COUNTA({tab}A:{letters(right)})={filled}",
            f'ABS(SUMIF({theirs},">0")-SUMIF({theirs},"<0")-{total:.15G})<={1e-11 * total:.1E}',
        ]
        yield (own.lines[name], at.ARGUMENT), Content(0.0, count_unless(tests))
