"""The tables of a budget's tolerances, and of how far to trust its statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.analysis.tolerances import design_controls
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, with_unit
from linkcalc.workbook.cells.roles import COLOURS, HEADING, PLAIN, QUIET, look_of
from linkcalc.workbook.cells.side_table import (
    CONFIDENCE,
    TOLERANCES,
    Item,
    Line,
    SideTable,
    empty_lines,
    figure,
)

_TOLERANCE_COLUMNS = dict.fromkeys(
    ("Distribution", "Favourable", "Adverse", "Mean", "Variance"), 14.0
)
_CONFIDENCE_COLUMNS = dict.fromkeys(("Value", "95 % from", "95 % to", "Events"), 14.0) | {
    "Warning": 38.0
}
_LABEL = "label"
_LABEL_WIDTH = {_LABEL: 52.0}
_LABEL_LOOK = replace(PLAIN, fit="wrap")


def _figure(value: float | None, digits: str = "0.000") -> Item:
    if value is None:
        return figure(None, look_of("result", digits))
    return figure(NO_VALUE if math.isnan(value) else round(value, 12), look_of("result", digits))


def _heading(section: str, title: str, columns: dict[str, float]) -> list[Line]:
    right = replace(HEADING, align="right")
    items = {_LABEL: Item(title, HEADING)} | {each: Item(each, right) for each in columns}
    return [*empty_lines(section, 1), Line(section, "the headings", items)]


def _control_lines(result: Result) -> Iterator[Line]:
    rows = result.budget.by_name
    for each in design_controls(result):
        section = f"Effect on {each.row}, {rows[each.row].unit}: {each.case}"
        yield from _heading(section, section, _TOLERANCE_COLUMNS)
        for term in each.contributions:
            items = {
                _LABEL: Item(rows[term.row].title, _LABEL_LOOK),
                "Distribution": Item(term.distribution, look_of("result")),
                "Favourable": _figure(term.favourable),
                "Adverse": _figure(term.adverse),
                "Mean": _figure(term.mean),
                "Variance": _figure(term.variance),
            }
            yield Line(section, f"row {term.row}", items)
        look = replace(PLAIN, fill=COLOURS["stored"][1])
        for label, value in each.summary():
            yield Line(section, label, {_LABEL: Item(label, look), "Distribution": _figure(value)})


def _confidence_lines(result: Result) -> Iterator[Line]:
    for index, case in enumerate(result.budget.cases):
        measured = [
            (result.plan.steps[name], each)
            for name in result.budget.by_name
            if (each := result.measurements.get((name, index))) and (each.interval or each.warnings)
        ]
        if measured:
            yield from _heading(f"case {case}", case, _CONFIDENCE_COLUMNS)
        for step, each in measured:
            row, digits = step.row, "0.00" if step.unit.level else "0.0000"
            value, (low, high) = result.value(row.name, index), each.interval or (math.nan,) * 2
            warning = "; ".join(each.brief_warnings) or None
            items = {
                _LABEL: Item(with_unit(row.title, row.unit), _LABEL_LOOK),
                "Value": _figure(value if isinstance(value, float) else math.nan, digits),
                "95 % from": _figure(low, digits),
                "95 % to": _figure(high, digits),
                "Events": _figure(float(each.events or 0), "0"),
                "Warning": Item(warning, replace(QUIET, align="right")),
            }
            yield Line(f"case {case}", f"{row.name} {row.unit}", items)


def toleranced(result: Result) -> set[str]:
    """The rows that the table of tolerances rests on."""
    return result.plan.ancestors({each.row for each in design_controls(result)})


def tolerance_table(result: Result) -> SideTable:
    widths = _LABEL_WIDTH | _TOLERANCE_COLUMNS
    return SideTable(TOLERANCES, "Tolerances", widths, list(_control_lines(result)))


def confidence_table(result: Result) -> SideTable:
    widths = _LABEL_WIDTH | _CONFIDENCE_COLUMNS
    return SideTable(CONFIDENCE, "Confidence", widths, list(_confidence_lines(result)))
