"""`import`: someone else's workbook as a budget."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from linkcalc.errors import LinkcalcError, error_at
from linkcalc.jobs.opening import open_budgets
from linkcalc.review.importing.importer import Imported, import_workbook


def _is_ours(path: Path) -> bool:
    try:
        budgets = open_budgets(path)
    except LinkcalcError:
        return False
    return any(row.formula for each in budgets for row in each.rows)


def imported(path: Path, results: Sequence[str]) -> Imported:
    # A chosen result may lie on a sheet of the user's own, beside our budget.
    if not results and _is_ours(path):
        raise error_at(
            "this is a linkcalc budget already, so there is nothing to import. Open it as it is. "
            "To import a sheet of your own from it, name that sheet's result with --result.",
            file=str(path),
        )
    return import_workbook(path, results)
