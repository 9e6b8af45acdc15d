"""Trial values: a budget with some cells changed, and no file touched."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from linkcalc.engine.budget import Budget, kind_of, read_entry, warning
from linkcalc.errors import Faults, LinkcalcError
from linkcalc.units.values import typed_doubt


def with_trials(budget: Budget, trials: Iterable[tuple[str, str, str]]) -> Budget:
    """Each is a row, a case and what was typed. A blank clears the cell, as in a sheet."""
    rows, faults, doubts, tried = dict(budget.by_name), Faults(), [], set()
    for name, case, text in trials:
        with faults.gathering(row=name, case=case):
            row, at = rows[budget.row(name).name], budget.case_index(case)
            if row.table_unit is not None or row.is_list or row.column_of:
                raise LinkcalcError("a table or list cannot be set. Edit it in the workbook.")
            values = [row.typed(each) for each in range(len(budget.cases))]
            values[at] = read_entry(text, row.unit, row.limits)
            rows[row.name] = replace(row, values=tuple(values))
            tried.add(row.name)
            if kind_of(row.unit) == "number" and (doubt := typed_doubt(text)):
                doubts.append(warning(row.name, doubt))
    faults.raise_if_any()
    return budget.with_tried({name: rows[name] for name in tried}, doubts)
