"""Bring a budget that an earlier release saved up to today's format."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from linkcalc.engine.budget import Budget
from linkcalc.table.corrections import with_corrections

# Release 1.0.0 did not flag a study's own sources, but they all began like this.
_FORMAT_1_SOURCES = re.compile(
    "Tables? |Sections? |Annex|Appendix|Recovered|Left out|Middle "
    "of|recommends|Illustrative|Equation "
)


@cache
def _format_1_studies() -> Any:
    """What their files did not record: each formula's fingerprint, and each note's premise."""
    return json.loads(Path(__file__).with_name("format1_studies.json").read_text("utf-8"))


def current_wording(text: str) -> str:
    """A note that release 1.0.0 put in a budget, as it is worded for an annex."""
    return str(_format_1_studies()["wording"].get(text, text))


def migrated(budget: Budget, metadata: Mapping[str, object]) -> Budget:
    if metadata.get("format", 1) == 1:
        budget = _from_format_1(budget, metadata)
    return with_corrections(budget, metadata.get("name"))


def _from_format_1(budget: Budget, metadata: Mapping[str, object]) -> Budget:
    studies, name = _format_1_studies(), metadata.get("name")
    formulas = dict(each.split(":") for each in studies["formulas"].get(name, "").split())
    rows = (row for row in budget.rows if row.name in budget.printed_inputs or row.name in formulas)
    sources = {row.name: row.source for row in rows if _FORMAT_1_SOURCES.match(row.source)}
    cited = {"cited": studies["cited"][name]} if name in studies["cited"] else {}
    return replace(
        budget,
        printed_sources=sources,
        printed_formulas=formulas,
        report={**cited, **budget.report},
    )
