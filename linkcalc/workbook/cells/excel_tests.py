"""Excel conditions on one cell: that it holds a valid value, or still holds the same one."""

from __future__ import annotations

import math

from linkcalc.engine.plan import Step
from linkcalc.engine.row_text import NO_VALUE, flag_words
from linkcalc.table.layout import STALE
from linkcalc.units.limits import parse_limits
from linkcalc.units.unit import DEGREE, PERCENT, SECOND
from linkcalc.workbook.cells.check_plan import SPACER
from linkcalc.workbook.cells.formulas import MAX_LENGTH, joined, literal

_CLOCK_UNITS = (1, 60, 3600)


def _rounding_allowance(step: Step, value: object) -> str:
    """What another engine's rounding may leave of a zero."""
    is_tiny = isinstance(value, float) and 0 < abs(value) < 1e-6
    is_absolute = step.unit.level or step.unit.dimensions == DEGREE.dimensions or not is_tiny
    return "+1E-11" if is_absolute else ""


def unspaced(cell: str) -> str:
    return f'SUBSTITUTE({cell},"{SPACER}","")'


def unchanged(cell: str, value: float | str, step: Step) -> str:
    """Recorded in disguise, or replacing the value throughout the workbook would change both."""
    if isinstance(value, str):
        return f"{cell}={unspaced(literal(SPACER.join(value)))}"
    third = literal(value / 3)
    return f"ABS({cell}/3-({third}))<={abs(value) * 1e-10:.1E}{_rounding_allowance(step, value)}"


def agrees(cell: str, formula: str, step: Step, value: object, may_be_text: bool) -> str:
    """Whether a cell shows what a formula gives."""
    if step.kind != "number":
        return f"{cell}=({formula})"
    close = f"<=ABS(N({cell}))*1E-10{_rounding_allowance(step, value)}"
    if not may_be_text:
        return f"IF(ISNUMBER({cell}),ABS(({formula})-{cell}){close},FALSE)"
    if len(formula) < MAX_LENGTH / 2:
        return f"IF(ISNUMBER({cell}),ABS(({formula})-{cell}){close},{cell}=({formula}))"
    # Too long to write twice, so one number stands for any text.
    as_number = (
        f'IF(ISNUMBER({cell}),{cell},IF(OR({cell}="{NO_VALUE}",{cell}="{STALE}"),1E+99,NA()))'
    )
    return f"ABS({as_number}-IFERROR(({formula})+0,1E+99)){close}"


def _disguised_below(step: Step, last: object) -> float:
    """Typing 55% or 22:30 stores 0.55 or 0.9375, and no formula can see the cell's format.

    So a value that has fallen to such a size since the last recompute is doubted.
    """
    unit = step.unit
    is_time = unit.dimensions == SECOND.dimensions and unit.scale in _CLOCK_UNITS and not unit.level
    if not (is_time or unit == PERCENT):
        return 0.0
    if isinstance(last, float) and 0 < abs(last) <= 1:
        return abs(last) / 10.0001
    return 1.0000001 if unit == PERCENT else 1.0


def valid(cell: str, step: Step, last: object) -> str:
    """Whether Python reads a typed cell just as Excel's formulas do. `last` is its last value."""
    limits = parse_limits(step.row.limits)
    if options := limits.choices or (flag_words(step.row.unit) if step.kind == "flag" else ()):
        return joined("OR", (f"{cell}={literal(each)}" for each in options))
    if step.kind == "text":
        spaces = (f'{end}({cell},1)<>"{each}"' for end in ("LEFT", "RIGHT") for each in " \u00a0")
        return joined("AND", [f"ISTEXT({cell})", f'{cell}<>""', *spaces])
    if step.kind != "number":
        return "FALSE"
    tests = [f"ISNUMBER({cell})"]
    if math.isfinite(limits.low):
        tests.append(f"{cell}>{'' if limits.low_open else '='}{literal(limits.low)}")
    if math.isfinite(limits.high):
        tests.append(f"{cell}<{'' if limits.high_open else '='}{literal(limits.high)}")
    if limits.whole:
        tests.append(f"N({cell})=INT(N({cell}))")
    if floor := _disguised_below(step, last):
        tests.append(f"OR({cell}=0,ABS(N({cell}))>={floor:.8G})")
    return joined("AND", tests)
