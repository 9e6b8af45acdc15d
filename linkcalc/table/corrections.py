"""Warn a saved copy of a study that the study has since been corrected. Its numbers stay."""

from __future__ import annotations

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from linkcalc.engine.budget import Budget, warning


@cache
def _known() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("corrections.toml").read_text("utf-8"))


def with_corrections(budget: Budget, study: object) -> Budget:
    """`study` is the name that the file was saved with, whatever its sheet is now called."""
    ever_had = {*budget.by_name, *budget.printed_formulas}
    renew = f"'linkcalc new {study}' gives the present study, and 'linkcalc diff' the differences."
    told = []
    for each in _known()["corrections"]:
        rows = [name for name in each["rows"] if name in budget.by_name]
        if each["study"] == study and each["added"] not in ever_had and rows:
            told.append(f"in {', '.join(rows)}: {each['what']}")
    if told:
        text = (
            f"the study {study} has been corrected since this copy was saved, "
            f"{'; and '.join(told)}. This copy keeps its old formulas. {renew}"
        )
        budget = replace(budget, origin=replace(budget.origin, corrected=text))
        return budget.with_notes([warning("", text)])
    if study in _known()["gained_premises"] and not any(row.is_premise for row in budget.rows):
        return budget.with_notes([f"The study now tests premises that this copy lacks. {renew}"])
    return budget
