"""Declare the values of the TOML files beside this one.

A file names its `source`, and a group of values may name another. Each value has a `status`.
The file's `known_as` gives the search the everyday names of all its values.
"""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from linkcalc.models.declaration import RECALLED, Parameter, Topic

declare = Topic("Protection criteria and pfd masks", of_criteria=True)

ARRIVAL = Parameter("arrival_angle", "deg", "0 to 90")
# Status: why a value is shown as unverified.
DOUBTS = {
    "text": "",
    "two sources": "",
    "one source": "Seen in one secondary source only: check it before you cite it.",
    "recalled": RECALLED,
}
TABULATED: dict[str, tuple[str, dict[str, Any]]] = {}  # by name: the source, and the entry


def mask_formula(points: Sequence[Sequence[float]]) -> str:
    rises = (
        f"{high - low}*max(0, min({end - start}, arrival_angle - {start}))/{end - start}"
        for (start, low), (end, high) in pairwise(points)
    )
    return " + ".join([str(points[0][1]), *rises])


def _declare_entry(
    name: str, group: str, source: str, known_as: str, entry: dict[str, Any]
) -> None:
    points, TABULATED[name] = entry.get("points", ()), (source, entry)
    declare(
        name,
        f"{group}, {entry['what']}",
        [ARRIVAL] if points else [],
        entry["unit"],
        body=mask_formula(points) if points else repr(entry["value"]),
        example=f"{name}(15 deg)" if points else name,
        points=points,
        source=source,
        known_as=known_as,
        status=entry["status"],
        unverified=DOUBTS[entry["status"]],
    )


for _path in sorted(Path(__file__).parent.glob("*.toml")):
    _groups = tomllib.loads(_path.read_text("utf-8"))
    _file_source = _groups.pop("source")
    _known_as = _groups.pop("known_as", "")
    for _group, _entries in _groups.items():
        _source = _entries.pop("source", _file_source)
        for _name, _entry in _entries.items():
            _declare_entry(_name, _group, _source, _known_as, _entry)
