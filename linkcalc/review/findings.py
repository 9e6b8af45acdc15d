"""What a review has found, whether by formula or by value."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

Item = dict[str, Any]


@dataclass
class Findings:
    findings: list[Item] = field(default_factory=list)
    doubts: list[Item] = field(default_factory=list)
    checks: list[Item] = field(default_factory=list)
    rows: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    results: list[Item] = field(default_factory=list)
    checked: int = 0  # of the steps that lead to the results
    steps: int = 0

    def add(self, other: Findings) -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)


def ranked(items: list[Item]) -> list[Item]:
    """The largest effect first, wrong labels last, and one entry for each run of repeats."""

    def weight(item: Item) -> tuple[bool, float, float]:
        effect = item.get("effect")
        return (
            item["identity"] == "unit",
            -abs(effect["shift"] if effect else item.get("size", 0.0)),
            -abs(item.get("size", 0.0)),
        )

    groups: dict[tuple[Any, ...], Item] = {}
    for item in sorted(items, key=weight):
        key = item["sheet"], item["identity"], item.pop("pattern", (item["label"], item["cause"]))
        groups.setdefault(key, item | {"cells": []})["cells"].append(item["cell"])
    return [
        {
            key: value
            for key, value in each.items()
            if key != "size" and (key != "cells" or value[1:])
        }
        for each in groups.values()
    ]
