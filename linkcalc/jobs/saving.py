"""Save budgets as files to fill in."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.engine.faults import sound_plan
from linkcalc.errors import LinkcalcError
from linkcalc.jobs.formats import Output, choose_format, write_output
from linkcalc.jobs.opening import evaluate
from linkcalc.simulation.sampler import Progress
from linkcalc.table.toml_format import toml_text


def save_budgets(
    budgets: Sequence[Budget], path: Path, button: bool = False, progress: Progress | None = None
) -> list[Path]:
    kind = choose_format(None, path, ("xlsx", "toml", "csv"))
    if kind == "xlsx":
        from linkcalc.workbook.new.button import SIDE_FILE, add_in_settings
        from linkcalc.workbook.new.writer import workbook_bytes

        results = [evaluate(each, progress) for each in budgets]
        beside = {path.with_suffix(".py").name: SIDE_FILE.encode()} if button else {}
        return write_output(
            Output(workbook_bytes(results, add_in_settings() if button else None), beside),
            kind,
            path,
        )
    from linkcalc.table.csv_format import budget_csv

    if button or (kind == "csv" and len(budgets) > 1):
        raise LinkcalcError(
            "the button needs an .xlsx workbook."
            if button
            else "a CSV file holds one budget. Choose one with --budget NAME."
        )
    for each in budgets:
        sound_plan(each)
    return write_output(
        Output(toml_text(budgets) if kind == "toml" else budget_csv(budgets[0])), kind, path
    )
