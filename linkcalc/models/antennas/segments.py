"""Declare a reference antenna pattern together with its inverse.

A pattern is a list of segments going out from the axis. Its gain and its inverse are both
written from that list, so the two cannot drift apart. Patterns have plateaus and steps, so the
inverse is the largest angle at which the gain reaches a level, or none if it never does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Antenna patterns")

ANGLE = Parameter("angle", "deg", "0 to 180")
LEVEL = Parameter("gain", "dBi")
PARABOLA = "gmax - 3*(angle/half)^2", "half*sqrt((gmax - gain)/3)"
EFFICIENCY = Parameter("efficiency", "", "0.1 to 1", default="0.6")
APERTURE = {"r": "d_over_lambda", "gmax": "10*log10(efficiency*(pi*r)^2)"}


@dataclass(frozen=True)
class Segment:
    end: str  # where it stops
    gain: str  # a formula in `angle` that never rises
    inverse: str = ""  # the angle for `gain`; a flat segment has none
    closed: bool = False  # whether the end itself belongs to it


def slope(end: str, at_one_degree: str, per_decade: int = 25, closed: bool = False) -> Segment:
    gain = f"{at_one_degree} - {per_decade}*log10(angle)"
    return Segment(end, gain, f"10^(({at_one_degree} - gain)/{per_decade})", closed)


def _gain_formula(segments: Sequence[Segment]) -> str:
    tests = [f"angle {'<=' if s.closed else '<'} {s.end}, {s.gain}" for s in segments[:-1]]
    return f"branches({', '.join(tests)}, {segments[-1].gain})"


def _inverse_formula(segments: Sequence[Segment], start: str, ordered: bool) -> str:
    """The outermost segment that reaches the level holds the answer."""
    parts = []
    for index in reversed(range(len(segments))):
        segment, ends = segments[index], [each.end for each in segments[:index]] or [start]
        # Unless the ends are in order, a wide main lobe can swallow the segments after it.
        begins = ends[-1] if ordered or len(ends) == 1 else f"max({', '.join(ends)})"
        if not segment.inverse:
            tests, answer = [f"gain <= {segment.gain}"], segment.end
        else:
            reaches = f"{segment.inverse} >= {begins}" if begins != "0" else "gain <= gmax"
            tests, answer = [reaches], f"min({segment.end}, {segment.inverse})"
        if not ordered and index:
            tests.append(f"{begins} < {segment.end}")
        parts.append(f"{' and '.join(tests)}, {answer}")
    return f"branches({', '.join(parts)}, none)"


def declare_pattern(
    name: str,
    summary: str,
    parameters: Sequence[Parameter],
    example: str,
    segments: Sequence[Segment],
    start: str = "0",
    ordered: bool = False,
    known_as: str = "",
    **rest: Any,
) -> None:
    requires = rest.pop("requires", {})
    outside = {f"angle >= {start}": "it gives no gain inside the main lobe"} if start != "0" else {}
    declare(
        f"gain_{name}",
        summary,
        [ANGLE, *parameters],
        "dBi",
        body=_gain_formula(segments),
        requires=requires | outside,
        example=f"gain_{name}(10 deg, {example})",
        known_as=known_as,
        **rest,
    )
    if start != "0":
        rest["where"] = rest["where"] | {"top": segments[0].gain.replace("angle", start)}
        requires = requires | {"gain <= top": "that gain lies in the main lobe, which it omits"}
    body = _inverse_formula(segments, start, ordered)
    declare(
        f"angle_{name}",
        f"Largest angle at which gain_{name} reaches a gain; none if it never does",
        [LEVEL, *parameters],
        "deg",
        body=body if start == "0" else body.replace(", none)", f", {start})"),
        requires=requires,
        example=f"angle_{name}(20 dBi, {example})",
        **rest,
    )
