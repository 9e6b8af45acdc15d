"""What can be wrong with a user's table of terrain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError
from linkcalc.models.propagation.p452_path import SEA

_LOWEST_GROUND, _HIGHEST_GROUND = -450, 8900  # m: the shore of the Dead Sea, and Everest
_LOWEST_POLDER = -10  # m
# P.452 adds the Earth's bulge at the points only. Across this gap it misses about a metre.
_WIDEST_GAP = 8.0  # km
_FEWEST_STRETCHES = 5


def at_points(table: Any, distances: Any) -> Any:
    """Of clutter or zones, where each point holds until the next. Zero if there is no table."""
    if table is None or isinstance(table, float):
        return np.zeros(len(distances))
    starts, values = table.columns
    return np.append(0.0, values)[np.searchsorted(starts, distances + 1e-9)]


def refuse_unsound(terrain: Any) -> None:
    distances, ground = terrain.columns
    if (void := (ground < _LOWEST_GROUND) | (ground > _HIGHEST_GROUND)).any():
        raise LinkcalcError(
            f"the table '{terrain.name}' has {ground[void][0]:g} m at {distances[void][0]:g} km, "
            "which is no height of land: it is a void in the data, or a sea bed. Type the true "
            "height, or 0 for the sea."
        )
    if (twice := np.diff(distances) == 0).any():
        raise LinkcalcError(
            f"the table '{terrain.name}' has two heights at {distances[1:][twice][0]:g} km. "
            "Keep the higher."
        )


def doubts(tables: Mapping[str, Any]) -> Iterator[str]:
    (distances, ground), name = tables["terrain"].columns, f"the table '{tables['terrain'].name}'"
    at_sea = at_points(tables.get("zones"), distances) == SEA
    if (sunken := ground < np.where(at_sea, 0, _LOWEST_POLDER)).any():
        yield (
            f"{name} goes below 0 m, first at {distances[sunken][0]:g} km, which may be a sea bed. "
            "P.452 needs the surface of the water: type 0 m for the sea."
        )
    gaps = np.diff(distances)
    if gaps.max() > min(_WIDEST_GAP, distances[-1] / _FEWEST_STRETCHES):
        yield (
            f"{name} has too few points: none for {gaps.max():g} km after "
            f"{distances[gaps.argmax()]:g} km. P.452 sees hills and the Earth's bulge only at "
            "the points, so give one every kilometre or closer."
        )
