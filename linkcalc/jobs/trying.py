"""Trial values: a budget with some cells changed, and no file touched."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from linkcalc.engine.budget import Budget, Entry, Row, kind_of, read_entry, warning
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import Faults, LinkcalcError
from linkcalc.units.rounding import as_given
from linkcalc.units.spelling import parse_unit
from linkcalc.units.values import typed_doubt

_BARE_NUMBER = re.compile(r"[-+−\d\s.,eE]+")


def text_to_edit(row: Row, case: int) -> str:
    """For reading only: the page sends back just the cells that the user changes."""
    entry = row.typed(case)
    if isinstance(entry, float):
        return as_given(entry, is_level=parse_unit(row.unit).level)
    return typed_text(entry, row.unit)


def _entry(row: Row, text: str, unit: str) -> Entry:
    """`unit` is the row's as the user saw it. The file may have been saved with another since."""
    if unit == row.unit or kind_of(row.unit) != "number":
        return read_entry(text, row.unit, row.limits, name=row.name)
    entry = read_entry(text, unit, "")
    if entry is not None and not unit:
        raise LinkcalcError(f"the row's unit is now {row.unit}. Type the value again.")
    return read_entry(entry if entry is None else f"{entry!r} {unit}", row.unit, row.limits)


def with_trials(budget: Budget, trials: Iterable[Sequence[str]]) -> Budget:
    """Each is a row, a case, what was typed, and perhaps its unit. A blank clears the cell."""
    rows, faults, doubts, tried = dict(budget.by_name), Faults(), [], set()
    for name, case, text, *unit in trials:
        with faults.gathering(row=name, case=case):
            row, at = rows[budget.row(name).name], budget.case_index(case)
            if row.table_unit is not None or row.is_list or row.column_of:
                raise LinkcalcError("a table or list cannot be set. Edit it in the workbook.")
            values = [row.typed(each) for each in range(len(budget.cases))]
            values[at] = _entry(row, text, unit[0] if unit else row.unit)
            rows[row.name] = replace(row, values=tuple(values))
            tried.add(row.name)
            if kind_of(row.unit) == "number" and (doubt := typed_doubt(text)):
                doubts.append(warning(row.name, doubt))
    faults.raise_if_any()
    return budget.with_tried({name: rows[name] for name in tried}, doubts)


@dataclass
class Fitted:
    kept: list[list[str]] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)  # each as 'row (case)'


def fitted_trials(budget: Budget, trials: Iterable[Sequence[str]]) -> Fitted:
    """A trial keeps its meaning when the file has been saved with other rows, cases or units."""
    found = Fitted()
    for name, case, text, unit in trials:
        row = budget.by_name.get(name)
        own_unit = row.unit if row and kind_of(row.unit) == "number" else ""
        needs_unit = unit != own_unit and _BARE_NUMBER.fullmatch(text)
        if not (row and row.takes_a_value and case in budget.cases) or (needs_unit and not unit):
            found.dropped.append(f"{name} ({case})")
        elif needs_unit:
            found.kept.append([name, case, f"{text.strip()} {unit}", own_unit])
        elif text != text_to_edit(row, budget.case_index(case)):
            found.kept.append([name, case, text, own_unit])
    return found
