"""The sheet that holds a budget's design control tables."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.analysis.tolerances import DesignControl
from linkcalc.engine.result import Result
from linkcalc.files.grid import Position, Sheet, address, letters
from linkcalc.files.layout import FRESH, STALE, Layout
from linkcalc.workbook.contents import SPARE_LINES, Content, status_address, unchanged
from linkcalc.workbook.formulas import literal
from linkcalc.workbook.looks import Look
from linkcalc.workbook.references import quoted_sheet

TITLE = "Design control table"
_HEADINGS = ("Distribution", "Favourable", "Adverse", "Mean", "Variance")
COLUMNS = 1 + len(_HEADINGS)
_MOST_WATCHED = 100


def _status(result: Result, controls: list[DesignControl], sheet: str, layout: Layout) -> str:
    """The figures are stored, so they are stale once a margin or a tolerance has moved."""
    tab, top = quoted_sheet(sheet) + "!", layout.header + 1
    tests = [f'{tab}{status_address(layout)}="{FRESH}"']
    for each in controls[:_MOST_WATCHED]:
        cell = address((layout.lines[each.row], layout.cases[each.case]))
        tests.append(unchanged(tab + cell, each.nominal))
    rows = result.budget.by_name
    for key in ("favourable", "adverse", "distribution"):
        if column := layout.columns.get(key):
            span = f"{tab}{letters(column)}{top}:{letters(column)}{layout.last_line + SPARE_LINES}"
            # Weighted by line, so that a change which leaves the sum alone still shows.
            size = len if key == "distribution" else lambda value: value or 0.0
            total = sum(size(getattr(row, key)) * layout.lines[name] for name, row in rows.items())
            cells = f"LEN(TRIM({span}))" if key == "distribution" else span
            tests.append(unchanged(f"SUMPRODUCT({cells},ROW({span}))", float(total)))
    return f'IF(IFERROR(AND({",".join(tests)}),FALSE),"{FRESH}","{STALE}")'


def _stored(value: float | str | None, digits: str = "0.000") -> Content:
    if not isinstance(value, float):
        return Content(value, look=Look("result"))
    value = round(value, 12) + 0.0
    return Content(value, f'IF($A$2="{FRESH}",{literal(value)},$A$2)', Look("result", digits))


def control_cells(
    result: Result, controls: list[DesignControl], sheet: str, layout: Layout
) -> Iterator[tuple[Position, Content]]:
    yield (1, 1), Content(TITLE)
    yield (2, 1), Content(FRESH, _status(result, controls, sheet, layout))
    rows, lines = result.budget.by_name, list[list[Content]]()
    for each in controls:
        title = f"Effect on {each.row}, {rows[each.row].unit}: {each.case}"
        lines += [[], [Content(text, look=Look("heading")) for text in (title, *_HEADINGS)]]
        for term in each.contributions:
            figures = term.distribution, term.favourable, term.adverse, term.mean, term.variance
            lines.append([_stored(value) for value in (rows[term.row].title, *figures)])
        lines += [
            [Content(label, look=Look("stored")), _stored(value)] for label, value in each.summary()
        ]
    for line, contents in enumerate(lines, 3):
        yield from (((line, column), content) for column, content in enumerate(contents, 1))


def written_cells(sheet: Sheet) -> list[Position]:
    """The cells down to the last of our figures. A user's notes below or beside them stay."""
    ours = [line for (line, _), cell in sheet.cells.items() if cell.formula.startswith("IF($A$2=")]
    last = max(ours, default=0)
    return [
        at
        for at, cell in sheet.cells.items()
        if 2 < at[0] <= last and at[1] <= COLUMNS and not cell.is_blank
    ]
