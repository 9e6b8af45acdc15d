"""How each kind of cell looks, whichever way the workbook is written."""

from __future__ import annotations

from typing import Any

from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_decimals
from linkcalc.sheets.edits import Look

# Role: (text colour, fill).
COLOURS: dict[str, tuple[str, str | None]] = {
    "input": ("#0000C0", "#FFF9DB"),
    "inherited": ("#6B6B6B", "#FFFDF2"),
    "assumed": ("#375623", "#E8F1DF"),
    "result": ("#000000", None),
    "stored": ("#000000", "#E9E7F3"),
    "override": ("#7F3F00", "#FCD5B4"),
    "heading": ("#1F3864", "#DDE4F0"),
    "status": ("#C00000", None),
}


def look_of(role: str, digits: str = "General") -> Look:
    return Look(*COLOURS[role], digits, keeps_digits=role == "override")


def has_role(look: Look | None, role: str) -> bool:
    return look is not None and (look.colour, look.fill) == COLOURS[role]


def properties(look: Look | None) -> dict[str, Any]:
    """A look as XlsxWriter takes it."""
    if look is None:
        return {}
    fill = {"bg_color": look.fill} if look.fill else {}
    return {"font_color": look.colour, "num_format": look.number_format} | fill


def number_format(result: Result, step: Step) -> str:
    if step.kind != "number":
        return "General"
    if step.row.is_input or (step.is_default and step.node and step.node.is_constant):
        # Whatever is typed later must show in full.
        return "0.00####" if step.unit.level else "General"
    decimals = row_decimals(result, step)
    if decimals is None:
        return "0.000E+00"
    # A result that is whole today may not be after the next edit.
    whole = decimals == 0 and all(
        not isinstance(v, float) or abs(v) < 1000 for v in result.values.get(step.row.name, ())
    )
    return "General" if whole else f"0.{'0' * decimals}".rstrip(".")
