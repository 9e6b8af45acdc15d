"""A user's table of level by offset, as masks are printed: on one side or both, and with steps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError

_HALF_POWER, _FAR_DOWN = 3.0, 10.0  # dB
_IN_BAND = "Give offsets from the carrier, and start with the band itself: 0 dB from 0 to its edge."


def _has_an_inner_peak(levels: Any) -> bool:
    return bool(max(levels[0], levels[-1]) < levels.max() - _HALF_POWER)


def _lies_far_from_zero(offsets: Any) -> bool:
    return bool(offsets[0] > (offsets[-1] - offsets[0]) / 4)


def _upward(table: Any) -> tuple[Any, Any]:
    """A table of the lower side alone, as one of the upper."""
    offsets, levels = table.columns
    return (-offsets[::-1], levels[::-1]) if offsets[-1] <= 0 else (offsets, levels)


def both_sides(table: Any) -> tuple[Any, Any]:
    """Offsets, and dB below the peak. A table of one side is mirrored."""
    offsets, levels = _upward(table)
    if _lies_far_from_zero(offsets) and _has_an_inner_peak(levels):
        peak = offsets[levels >= levels.max() - _HALF_POWER]
        raise LinkcalcError(
            f"the table '{table.name}' seems to hold frequencies, not offsets. Subtract the "
            f"carrier's, about {(peak[0] + peak[-1]) / 2:g} MHz, from each."
        )
    centre = levels[abs(offsets).argmin()]
    if centre < levels[-1] and centre <= levels.min():
        raise LinkcalcError(
            f"the table '{table.name}' rises away from its centre. Give levels, not "
            "attenuations: -30 for 30 dB down. Its offsets count from the carrier."
        )
    if offsets[0] >= 0:
        offsets, levels = np.append(-offsets[::-1], offsets), np.append(levels[::-1], levels)
    return offsets, levels - levels.max()


def end_levels(edges: Any, offsets: Any, levels: Any) -> Any:
    """At the start and at the end of each stretch between edges. At a step, its own side counts."""
    starts = np.interp(edges[:-1], offsets, levels)
    ends = np.interp(-edges[1:], -offsets[::-1], levels[::-1])
    return np.array([starts, ends])


def _doubt(table: Any) -> str:
    offsets, levels = _upward(table)
    span, name = offsets[-1] - offsets[0], f"the table '{table.name}'"
    if offsets[0] > 0 and (levels[0] < levels.max() - _FAR_DOWN or offsets[0] > 10 * span):
        return f"{name} starts at {offsets[0]:g} MHz, so it may hold frequencies. {_IN_BAND}"
    if levels.max() < -_HALF_POWER:
        return (
            f"{name} seems to have no in-band point, so its highest level, {levels.max():g} dB, "
            f"is taken as the carrier's. {_IN_BAND}"
        )
    if offsets[0] == 0 and levels[1] <= levels[0] - _FAR_DOWN and offsets[1] <= span / 20:
        return (
            f"{name} falls at once, as if its offsets counted from the channel's edge. {_IN_BAND}"
        )
    rises_outward = np.diff(levels) * np.sign(offsets[1:]) > 0
    if (turned := (np.diff(offsets) == 0) & rises_outward).any():
        return (
            f"{name} steps up, away from the carrier, at {offsets[1:][turned][0]:g} MHz. Check "
            "the order of the two points there."
        )
    return ""


def doubts(tables: Mapping[str, Any]) -> Iterator[str]:
    return filter(None, dict.fromkeys(map(_doubt, tables.values())))
