"""How each kind of cell looks, whichever way the workbook is written."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.budget import Entry
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_decimals
from linkcalc.sheets.edits import Look
from linkcalc.units.rounding import as_given
from linkcalc.units.unit import DEGREE

NAVY, GREY = "#1F3864", "#595959"
# Role: (text colour, fill).
COLOURS: dict[str, tuple[str, str | None]] = {
    "input": ("#0000C0", "#FFF9DB"),
    "inherited": ("#6B6B6B", "#FFFDF2"),
    "assumed": ("#375623", "#E8F1DF"),
    "result": ("#000000", None),
    "stored": ("#000000", "#E9E7F3"),
    "override": ("#7F3F00", "#FCD5B4"),
    "idle": ("#8C8C8C", "#F0F0F0"),
    "marked": ("#9C0006", "#FFC7CE"),
}

PLAIN = Look("#000000", bold=False, size=10, align="left", rule="#D9D9D9")
TITLE = Look(NAVY, bold=True, size=14)
BANNER = Look("#C00000", bold=False, size=11)
STATE = Look(GREY, size=10)
HEADER = replace(PLAIN, colour="#FFFFFF", fill=NAVY, bold=True, fit="wrap")
HEADING = replace(PLAIN, colour=NAVY, fill="#DDE4F0", bold=True)
QUIET = replace(PLAIN, colour=GREY, size=9, fit="wrap")
POINT = Look("#000000", bold=False, size=10, align="right")  # of a sweep or a curve
_TYPED = replace(PLAIN, colour=COLOURS["input"][0])
# By the field of a row. Text format stops Excel from evaluating what is typed.
COLUMNS = {
    "name": replace(PLAIN, colour=GREY, number_format="@"),
    "label": replace(PLAIN, fit="wrap"),
    "unit": replace(PLAIN, number_format="@"),
    "formula": replace(QUIET, number_format="@"),
    "favourable": replace(_TYPED, align="right"),
    "adverse": replace(_TYPED, align="right"),
    "distribution": replace(_TYPED, indent=1),
    "limits": replace(QUIET, number_format="@", indent=1),
    "source": replace(QUIET, indent=1),
    "symbol": replace(QUIET, number_format="@", indent=1),
    "checked": replace(QUIET, number_format="@", indent=1),
    "note": replace(QUIET, indent=1),
    "status": replace(QUIET, colour=COLOURS["override"][0], indent=1),
}


def look_of(role: str, digits: str = "General", is_text: bool = False) -> Look:
    """Excel fits a General number to its cell by rounding it, which shrinking would prevent."""
    colour, fill = COLOURS[role]
    return replace(
        PLAIN,
        colour=colour,
        fill=fill,
        number_format=digits,
        keeps_digits=role == "override",
        align="right",
        fit="shrink" if is_text or digits != "General" else "",
    )


def header_look(key: str) -> Look:
    """`key` is a field of a row; anything else is a case."""
    below = COLUMNS.get(key, look_of("result"))
    return replace(HEADER, align=below.align, indent=below.indent)


def colours_only(look: Look) -> Look:
    """For a sheet that the user drew, whose type and borders are their own."""
    return Look(look.colour, look.fill, look.number_format, look.keeps_digits)


def _is_converted(entry: Entry) -> bool:
    """Such as 20 W in a row of dBW, which nobody typed as 13.0103."""
    return isinstance(entry, float) and float(as_given(entry)) != entry


def number_format(result: Result, step: Step) -> str:
    if step.kind != "number":
        return "General"
    if step.row.is_input or (step.is_default and step.node and step.node.is_constant):
        if step.unit.level and any(_is_converted(each) for each in step.row.values):
            return "0.00"
        # Whatever is typed later must show in full.
        return "0.00####" if step.unit.level else "General"
    decimals = row_decimals(result, step)
    if decimals is None:
        return "General"  # which takes a power of ten only in the cells that need one
    if decimals == 0 and step.unit.dimensions == DEGREE.dimensions:
        return "0.00"  # General would show the rounding dust of an angle that is zero
    # A result that is whole today may not be after the next edit.
    whole = decimals == 0 and all(
        not isinstance(v, float) or abs(v) < 1000 for v in result.values.get(step.row.name, ())
    )
    return "General" if whole else f"0.{'0' * decimals}".rstrip(".")
