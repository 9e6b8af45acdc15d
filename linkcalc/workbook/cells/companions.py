"""The sheets of ours that stand beside a budget: its curves and summaries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells import curves, summaries
from linkcalc.workbook.cells.check_plan import Tabs


@dataclass(frozen=True)
class Companion:
    title: str
    tab: str
    cells: dict[Position, Content]
    widths: dict[int, float]
    is_needed: bool = True
    curve: str = ""  # the row that its charts draw

    def left_over(self, sheet: Sheet, cases: int) -> list[Position]:
        """The cells that an earlier recompute may have filled."""
        return (
            curves.left_over_cells(sheet, cases) if self.curve else summaries.written_cells(sheet)
        )


def companions(result: Result, tabs: Tabs, layout: Layout) -> Iterator[Companion]:
    for name in (name for name, step in result.plan.steps.items() if step.kind == "curve"):
        cells = dict(curves.curve_cells(result, name, tabs.budget, layout))
        widths = dict.fromkeys(range(1, 2 * len(layout.cases) + 3), 14.0)
        yield Companion(curves.TITLE + name, "Curve", cells, widths, curve=name)
    for title, cells in summaries.summaries(result, tabs, layout).items():
        widths = dict(
            enumerate((52, 14, 14, 14, 14, 38 if title == summaries.CONFIDENCE else 14), 1)
        )
        yield Companion(title, summaries.TABS[title], cells, widths, summaries.has_figures(cells))
