"""The sheets of ours that stand beside a budget: its curves, sweeps and summaries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.analysis.evaluation import stored_sweeps
from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.result import Result
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import Layout
from linkcalc.workbook.cells import curves, summaries, sweeps
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.contents import status_address


@dataclass(frozen=True)
class Companion:
    title: str
    tab: str
    cells: dict[Position, Content]
    widths: dict[int, float]
    is_needed: bool = True
    curve: str = ""  # the row that its charts draw
    sweep: Sweep | None = None

    def left_over(self, sheet: Sheet, cases: int) -> list[Position]:
        """The cells that an earlier recompute may have filled."""
        if self.sweep:
            return sweeps.left_over_cells(sheet)
        return (
            curves.left_over_cells(sheet, cases) if self.curve else summaries.written_cells(sheet)
        )


def companions(result: Result, tabs: Tabs, layout: Layout) -> Iterator[Companion]:
    status = f"{quoted_sheet(tabs.budget)}!{status_address(layout)}"
    for name, sweep in stored_sweeps(result):
        cells = dict(sweeps.sweep_cells(sweep, name, status))
        widths = dict.fromkeys(range(1, 2 + len(sweep.named_lines())), 22.0)
        yield Companion(sweeps.TITLE + name, "Sweep", cells, widths, curve=name, sweep=sweep)
    for name in (n for n, s in result.plan.steps.items() if s.kind == "curve" and not s.questions):
        cells = dict(curves.curve_cells(result, name, status))
        widths = dict.fromkeys(range(1, 2 * len(layout.cases) + 3), 14.0)
        yield Companion(curves.TITLE + name, "Curve", cells, widths, curve=name)
    for title, cells in summaries.summaries(result, tabs, layout).items():
        widths = dict(
            enumerate((52, 14, 14, 14, 14, 38 if title == summaries.CONFIDENCE else 14), 1)
        )
        yield Companion(title, summaries.TABS[title], cells, widths, summaries.has_figures(cells))
