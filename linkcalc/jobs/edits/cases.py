"""Add, copy, rename and remove a case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from linkcalc.engine.budget import Budget, Entry, Row
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.sheets.grid import Cell
from linkcalc.table.layout import HEADINGS, reserved_key

Kept = TypeVar("Kept")


def _free(budget: Budget, name: str, own: str = "") -> str:
    name = " ".join(str(name).split())
    if not name:
        raise LinkcalcError("the case needs a name. Type one, such as 10° elevation.")
    if name.casefold() in (each.casefold() for each in budget.cases if each != own):
        raise LinkcalcError(f"there is a case named {quoted(name)} already. Type another name.")
    if reserved_key(Cell(name)) or name.capitalize() in HEADINGS.values():
        raise LinkcalcError(f"{quoted(name)} heads a column of the workbook. Type another name.")
    return name


def _with_records(budget: Budget, old: str, new: str | None) -> Budget:
    """What is kept by a case's name follows its new name, or goes if there is none."""

    def renamed(by_case: Mapping[str, Kept]) -> dict[str, Kept]:
        found = {new if case == old else case: each for case, each in by_case.items()}
        return {case: each for case, each in found.items() if case is not None}

    origin, report = budget.origin, dict(budget.report)
    # A description stands for the name in an annex, so the user's own name takes its place.
    if isinstance(titles := report.get("titles"), list):
        report["titles"] = [each for each in titles if each.get("case") != old]
    formulas = ((row, new if case == old else case) for row, case in origin.excel_formulas)
    return replace(
        budget,
        printed=tuple(
            replace(each, figures=renamed(each.figures), expected=renamed(each.expected))
            for each in budget.printed
        ),
        printed_inputs={row: renamed(each) for row, each in budget.printed_inputs.items()},
        report=report,
        origin=replace(
            origin,
            case_columns=renamed(origin.case_columns),
            excel_formulas=frozenset((row, case) for row, case in formulas if case),
        ),
    )


def add_case(budget: Budget, name: str, copy_of: str = "") -> Budget:
    """With nothing to copy, its inputs are blank, and so follow the first case."""
    count = len(budget.cases)

    def entry(row: Row) -> Entry:
        if not copy_of or (row.is_input and budget.case_index(copy_of) == 0):
            return None
        return row.typed(budget.case_index(copy_of))

    rows = tuple(
        replace(row, values=(*map(row.typed, range(count)), entry(row))) if row.name else row
        for row in budget.rows
    )
    return replace(budget, rows=rows, cases=(*budget.cases, _free(budget, name)))


def rename_case(budget: Budget, case: str, name: str) -> Budget:
    old = budget.cases[budget.case_index(case)]
    new = _free(budget, name, own=old)
    cases = tuple(new if each == old else each for each in budget.cases)
    return replace(_with_records(budget, old, new), cases=cases)


def remove_case(budget: Budget, case: str) -> Budget:
    """The inputs that followed it keep their values."""
    old = budget.cases[budget.case_index(case)]
    if len(budget.cases) == 1:
        raise LinkcalcError("a budget needs one case. Add another before you remove this one.")
    kept = budget.with_cases([each for each in budget.cases if each != old])

    def following_again(row: Row, was: Row) -> Row:
        """Where the new first case was blank too, the other blanks go on following it."""
        if not row.is_input or old != budget.cases[0] or was.typed(1) is not None:
            return row
        return replace(row, values=(row.values[0], *map(was.typed, range(2, len(budget.cases)))))

    rows = tuple(map(following_again, kept.rows, budget.rows))
    return _with_records(replace(kept, rows=rows), old, None)
