"""`check`: a budget against its source's printed figures, or someone else's table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from linkcalc.analysis.adaptation import Adaptation
from linkcalc.analysis.printed import (
    UNEXPLAINED,
    changed_inputs,
    compare_with_print,
    orphaned_figures,
)
from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, NoBudgetError
from linkcalc.jobs import formats
from linkcalc.jobs.opening import Source, evaluate, open_budgets, set_values
from linkcalc.report.data import json_text
from linkcalc.report.review import review_part, review_text
from linkcalc.report.text import comparison_text
from linkcalc.sheets.disk import read_bytes
from linkcalc.simulation.sampler import Progress

FORMATS = ("text", "json", *formats.DOCUMENTS, "xlsx", "xlsm")


@dataclass(frozen=True)
class Checked:
    passed: bool
    text: str
    data: dict[str, Any]

    def render(self, kind: str) -> formats.Output:
        if kind in ("text", "json"):
            return formats.Output(json_text(self.data) if kind == "json" else self.text + "\n")
        if "findings" not in self.data:
            raise LinkcalcError(
                "the check of one of linkcalc's own budgets is text or JSON. For a "
                "document, use 'linkcalc run'."
            )
        if kind in formats.DOCUMENTS:
            return formats.typeset([review_part(self.data)], kind)
        from linkcalc.review.marking import marked_copy

        source = Path(self.data["file"])
        if source.suffix.casefold() != f".{kind}":
            raise LinkcalcError(
                "a marked copy keeps the format of an .xlsx or .xlsm file. Save "
                f"{source.name} as .{kind} first, or write a .docx."
            )
        return formats.Output(marked_copy(read_bytes(source), self.data))


def _own(whole: Budget, budget: Budget, width: int, progress: Progress | None) -> Checked:
    result = evaluate(budget, progress)
    comparisons = compare_with_print(result)
    notes = [
        *filter(None, (Adaptation(result).note(each, True) for each in budget.notes)),
        *result.notes(),
    ]
    cases_by_row: dict[str, list[str]] = {}
    for case, names in changed_inputs(result).items():
        for name in names:
            cases_by_row.setdefault(name, []).append(case)
    if cases_by_row:
        changed = ", ".join(name + result.case_list(cases) for name, cases in cases_by_row.items())
        notes.append(
            f"The inputs are no longer the printed ones: {changed} changed. "
            "Figures that rest on them are not judged."
        )
    if orphans := orphaned_figures(result, whole.cases):
        notes.append(
            f"Renamed or removed, so their printed figures are not compared: {', '.join(orphans)}."
        )
    data = {
        "name": budget.name,
        "figures": [asdict(each) for each in comparisons],
        "changed_inputs": list(cases_by_row),
        "notes": notes,
    }
    passed = all(each.status != UNEXPLAINED for each in comparisons)
    return Checked(passed, comparison_text(result, comparisons, notes, width), data)


def check_source(
    source: Source,
    *,
    settings: Mapping[str, object] | None = None,
    cases: Sequence[str] = (),
    only: str | None = None,
    quantities: Mapping[str, str] | None = None,
    foreign: bool = False,
    width: int = 100,
    progress: Progress | None = None,
) -> Checked:
    try:
        is_foreign = (
            foreign or quantities or Path(source).suffix.casefold() in (".docx", ".docm", ".doc")
        )
        budgets = [] if is_foreign else open_budgets(source, only)
    except NoBudgetError:
        budgets = []
    except LinkcalcError as error:
        if error.cell:
            error.errors[-1].cause += " If this is someone else's table, add --foreign."
        raise
    # Without a formula, a table with our headings is just printed figures.
    if budgets and not any(row.formula for each in budgets for row in each.rows):
        budgets = []
    if not budgets:
        if settings or cases or only:
            raise LinkcalcError("--set, --case and --budget apply to linkcalc's own budgets only.")
        return _foreign(source, quantities or {}, width)
    parts = [
        _own(each, one.with_cases(cases), width, progress)
        for each, one in zip(budgets, set_values(budgets, settings or {}), strict=True)
    ]
    passed = all(each.passed for each in parts)
    return Checked(
        passed,
        "\n\n".join(each.text for each in parts),
        {"passed": passed, "budgets": [each.data for each in parts]},
    )


def _foreign(source: Source, quantities: Mapping[str, str], width: int) -> Checked:
    from linkcalc.review.summary import review

    data = review(Path(source), quantities)
    return Checked(
        not data["findings"], review_text(data, width), {"passed": not data["findings"]} | data
    )
