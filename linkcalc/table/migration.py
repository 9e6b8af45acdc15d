"""Bring a budget that an earlier release saved up to today's format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from linkcalc.engine.budget import Budget

# Release 1.0.0 did not flag a study's own sources, but they all began like this.
_FORMAT_1_SOURCES = re.compile(
    "Tables? |Section|Annex|Appendix|Recovered|Left out|Middle of|recommends|Illustrative"
)


def migrated(budget: Budget, metadata: Mapping[str, object]) -> Budget:
    if metadata.get("format", 1) != 1:
        return budget
    rows = (row for row in budget.rows if row.name in budget.printed_inputs)
    sources = {row.name: row.source for row in rows if _FORMAT_1_SOURCES.match(row.source)}
    return replace(budget, printed_sources=sources)
