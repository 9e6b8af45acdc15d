"""The tables of ours that stand beside a budget, each on a sheet of its own."""

from __future__ import annotations

from functools import lru_cache

from linkcalc.analysis.evaluation import stored_sweeps
from linkcalc.engine.result import Result
from linkcalc.workbook.cells.curves import curve_table
from linkcalc.workbook.cells.side_table import SideTable
from linkcalc.workbook.cells.summaries import confidence_table, tolerance_table
from linkcalc.workbook.cells.sweeps import sweep_table


@lru_cache(maxsize=8)
def companions(result: Result) -> list[SideTable]:
    steps = result.plan.steps
    curves = [name for name, step in steps.items() if step.kind == "curve" and not step.questions]
    return [
        *(sweep_table(sweep, name) for name, sweep in stored_sweeps(result)),
        *(curve_table(result, name) for name in curves),
        tolerance_table(result),
        confidence_table(result),
    ]
