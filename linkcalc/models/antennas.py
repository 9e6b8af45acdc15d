"""Reference antenna patterns, each with its inverse.

A pattern is a list of segments going out from the axis. Its gain and its inverse are both
written from that list, so the two cannot drift apart. Patterns have plateaus and steps, so the
inverse is the largest angle at which the gain reaches a level, or none if it never does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Antenna patterns")

ANGLE = Parameter("angle", "deg", "0 to 180")
LEVEL = Parameter("gain", "dBi")
_SECONDARY = "Taken from one secondary source; the official text was not seen."


@dataclass(frozen=True)
class Segment:
    end: str  # where it stops
    gain: str  # a formula in `angle` that never rises
    inverse: str = ""  # the angle for `gain`; a flat segment has none
    closed: bool = False  # whether the end itself belongs to it


def _slope(end: str, at_one_degree: str, per_decade: int = 25, closed: bool = False) -> Segment:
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


def _pattern(
    name: str,
    summary: str,
    parameters: Sequence[Parameter],
    example: str,
    segments: Sequence[Segment],
    start: str = "0",
    ordered: bool = False,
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


_GMAX = Parameter("gmax", "dBi", "> 9.3, <= 100")
_RATIO = Parameter("d_over_lambda", "", "> 0", default="10^((gmax - 7.7)/20)")
_DISH = {"r": "d_over_lambda", "g1": "2 + 15*log10(r)", "lobe": "20/r*sqrt(gmax - g1)"}
_DISH_REQUIRES = {"gmax > g1": "the peak gain must exceed the first side lobe, 2 + 15 log(D/λ)"}
_MAIN_LOBE = Segment("lobe", "gmax - 0.0025*(r*angle)^2", "20/r*sqrt(gmax - gain)")

_pattern(
    "ap8",
    "Earth station of a GSO network",
    [_GMAX, _RATIO],
    "50 dBi",
    [
        _MAIN_LOBE,
        Segment("if(r >= 100, 15.85*r^-0.6, 100/r)", "g1"),
        _slope("48", "(32 + lift)"),
        Segment("180", "lift - 10"),
    ],
    where=_DISH | {"lift": "max(0, 20 - 10*log10(r))"},
    requires=_DISH_REQUIRES,
    source="Radio Regulations, Appendix 8, Annex III",
    unverified="The Appendix itself was not seen; the algebra is that of ITU-R F.699-8, which was.",
)
_pattern(
    "f699",
    "Fixed wireless antenna, side-lobe peak envelope; 70 GHz counts in the upper band",
    [_GMAX, Parameter("frequency", "GHz", "0.1 to 86"), _RATIO],
    "53.7 dBi, 18 GHz",
    [
        _MAIN_LOBE,
        Segment("if(r > 100 and frequency >= 1, 15.85*r^-0.6, 100/r)", "g1"),
        _slope("branches(frequency < 1, 144.5*r^-0.2, frequency < 70, 48, 120)", "(32 + lift)"),
        Segment("180", "if(frequency < 1, -2 - 5*log10(r), lift - if(frequency < 70, 10, 20))"),
    ],
    where=_DISH | {"lift": "if(r > 100 and frequency >= 1, 0, 20 - 10*log10(r))"},
    requires=_DISH_REQUIRES | {"r > 0.63": "D/λ must be above 0.63"},
    source="Recommendation ITU-R F.699-8",
)
_pattern(
    "f1245",
    "Fixed wireless antenna, average side lobes; 70 GHz counts in the upper band",
    [_GMAX, Parameter("frequency", "GHz", "1 to 86"), _RATIO],
    "53.7 dBi, 18 GHz",
    [
        _MAIN_LOBE,
        Segment("if(r > 100, 12.02*r^-0.6, 0)", "g1"),
        _slope("if(frequency < 70, 48, 120)", "(29 + lift)"),
        Segment("180", "lift - if(frequency < 70, 13, 23)"),
    ],
    where=_DISH | {"lift": "max(0, 10 - 5*log10(r))"},
    requires=_DISH_REQUIRES,
    source="Recommendation ITU-R F.1245-3",
)
_pattern(
    "s465",
    "FSS earth station, 2 to 31 GHz; side lobes only",
    [Parameter("d_over_lambda", "", "> 3")],
    "200",
    [_slope("48", "32"), Segment("180", "-10")],
    start="least",
    ordered=True,
    where={"r": "d_over_lambda", "least": "if(r >= 50, max(1, 100/r), max(2, 114*r^-1.09))"},
    source="Recommendation ITU-R S.465-6",
)
_pattern(
    "s580",
    "Design objective for GSO earth stations; side lobes only",
    [Parameter("d_over_lambda", "", ">= 50")],
    "200",
    [
        _slope("20", "29", closed=True),
        Segment("26.3", "-3.5", closed=True),
        _slope("48", "32"),
        Segment("180", "-10"),
    ],
    start="least",
    ordered=True,
    where={"least": "max(1, 100/d_over_lambda)"},
    source="Recommendation ITU-R S.580-6",
)
_pattern(
    "s1428",
    "FSS earth station facing non-GSO systems, 10.7 to 30 GHz",
    [Parameter("d_over_lambda", "", ">= 20")],
    "200",
    [
        _MAIN_LOBE,
        Segment("if(r > 100, 15.85*r^-0.6, 95/r)", "g1"),
        _slope("if(r > 100, 10, 33.1)", "29"),
        _slope("if(r > 100, 34.1, 0)", "34", per_decade=30),
        # The middle range owns 80° and 120° for small dishes, and the next one for large.
        Segment("if(r > 100, 80, 80.0000000001)", "if(r > 100, -12, -9)"),
        Segment("if(r > 100, 120, 120.0000000001)", "branches(r > 100, -7, r > 25, -4, -5)"),
        Segment("180", "branches(r > 100, -12, r > 25, -9, -5)"),
    ],
    where={
        "r": "d_over_lambda",
        "gmax": "20*log10(r) + if(r > 100, 8.4, 7.7)",
        "g1": "if(r > 100, 15*log10(r) - 1, 29 - 25*log10(95/r))",
        "lobe": _DISH["lobe"],
    },
    source="Recommendation ITU-R S.1428-1",
)

_BEAM = [Parameter("gmax", "dBi", "> 0, <= 100"), Parameter("beamwidth", "deg", "> 0, <= 28")]
_HALF = {"half": "beamwidth/2"}
_PARABOLA = "gmax - 3*(angle/half)^2", "half*sqrt((gmax - gain)/3)"
_PEDESTAL = Segment("6.32*half", "gmax + side_lobe", closed=True)


def _side_lobe(*levels: int) -> tuple[Parameter, dict[str, str]]:
    condition = " or ".join(f"side_lobe == {level}" for level in levels)
    meaning = f"the side-lobe level must be one of {', '.join(map(str, levels))} dB"
    return Parameter("side_lobe", "dB"), {
        condition: meaning,
        "gmax + side_lobe >= 0": "the near side lobes would lie below the 0 dBi floor",
    }


_level, _requires = _side_lobe(-20, -25, -30)
_pattern(
    "s672",
    "GSO satellite, circular beam, Annex 1 form; beamwidth is the full 3 dB width",
    [*_BEAM, _level],
    "40 dBi, 2 deg, -25 dB",
    [
        Segment(
            "branches(side_lobe == -20, 2.58, side_lobe == -25, 2.88, 3.16)*half", *_PARABOLA, True
        ),
        _PEDESTAL,
        _slope("min(180, 10^(tail/25))", "tail", closed=True),
        Segment("180", "0"),
    ],
    where=_HALF | {"tail": "gmax + side_lobe + 20 + 25*log10(half)"},
    requires=_requires,
    source="Recommendation ITU-R S.672-4, Annex 1",
    unverified="The -25 and -30 dB forms come from one secondary source.",
)

_FAR_LOBES = [
    _PEDESTAL,
    _slope("min(90, 10^(tail/25))", "tail", closed=True),
    Segment("90", "0", closed=True),
    Segment("180", "max(0, 15 + side_lobe + gmax/4)"),
]
_TAIL = _HALF | {"tail": "gmax + side_lobe + 25*log10(6.32*half)"}
_level, _requires = _side_lobe(-20, -25)
_pattern(
    "s672_rec1",
    "GSO satellite, circular beam, recommends 1 form with its back lobe",
    [*_BEAM, _level],
    "40 dBi, 2 deg, -20 dB",
    [Segment("2.58*half", *_PARABOLA, True), *_FAR_LOBES],
    where=_TAIL,
    requires=_requires,
    source="Recommendation ITU-R S.672-4, recommends 1",
    unverified=_SECONDARY,
)
_level, _requires = _side_lobe(-15, -20, -25, -30)
_pattern(
    "s1528",
    "Non-GSO satellite below 30 GHz, circular beam",
    [*_BEAM, _level],
    "35 dBi, 3.2 deg, -25 dB",
    [
        Segment("2.58*half", "gmax - 3*(angle/half)^1.5", "half*((gmax - gain)/3)^(2/3)", True),
        *_FAR_LOBES,
    ],
    where=_TAIL,
    requires=_requires,
    source="Recommendation ITU-R S.1528, recommends 1.2",
)

_EFFICIENCY = Parameter("efficiency", "", "0.1 to 1", default="0.6")
_APERTURE = {"r": "d_over_lambda", "gmax": "10*log10(efficiency*(pi*r)^2)"}
_SENSOR_LOBE = "gmax - 0.0018*(r*angle)^2", "sqrt(max(0, gmax - gain)/0.0018)/r"
_pattern(
    "rs1813",
    "Spaceborne passive sensor, 1.4 to 100 GHz, average side lobes",
    [Parameter("d_over_lambda", "", "> 2"), _EFFICIENCY],
    "100",
    [
        Segment("22/r*sqrt(5.5 + 5*log10(r*efficiency^2))", *_SENSOR_LOBE, True),
        Segment(
            "69",
            f"max({_SENSOR_LOBE[0]}, 33 - 5*log10(r) - 25*log10(angle), -23)",
            f"max({_SENSOR_LOBE[1]}, 10^((33 - 5*log10(r) - gain)/25))",
            closed=True,
        ),
        Segment("180", "max(-13 - 5*log10(r), -23)"),
    ],
    where=_APERTURE,
    requires={"r*efficiency^2 > 0.08": "the efficiency is too low for so small an antenna"},
    source="Recommendation ITU-R RS.1813-1",
    unverified=_SECONDARY,
)
for _name, _use, _drop in (("sa509", "one interferer", 17), ("sa509_many", "many interferers", 20)):
    _pattern(
        _name,
        f"Space research earth station below 30 GHz, {_use}",
        [Parameter("d_over_lambda", "", ">= 100"), _EFFICIENCY],
        "300",
        [
            Segment(f"half*sqrt({_drop}/3)", *_PARABOLA),
            Segment("10^((49 - gmax)/25)", f"gmax - {_drop}"),
            _slope("48", str(49 - _drop)),
            Segment("80", str(7 - _drop)),
            Segment("120", str(12 - _drop)),
            Segment("180", str(7 - _drop)),
        ],
        where=_APERTURE | {"half": "20*sqrt(3)/r"},
        source="Recommendation ITU-R SA.509-3",
    )

_SFCG29 = "Report SFCG 29-1R1, section 3 c)"
_PEAK = Parameter("peak_gain", "dBi", "> 0, <= 20")
declare(
    "gain_isoflux",
    "Isoflux satellite antenna; the angle is from nadir, and the peak is at 57.5°",
    [ANGLE, _PEAK],
    "dBi",
    body="if(angle <= 40, 0, peak_gain*sin((angle - 40)*180/35) - 3.5*max(0, angle - 70))",
    source=_SFCG29,
    example="gain_isoflux(57.5 deg, 6 dBi)",
)


def _last_root(gain_at: Any, level: Any, low: Any, high: Any) -> Any:
    """Where a gain that falls from `low` to `high` passes a level; `high` if it never does."""
    from scipy.optimize import brentq

    if gain_at(high) >= level:
        return high
    return brentq(lambda angle: gain_at(angle) - level, low, high, xtol=1e-13)


def _isoflux_angle(level: float, peak: float) -> float:
    def gain_at(angle: float) -> float:
        return float(peak * np.sin(np.radians((angle - 40) * 180 / 35)) - 3.5 * max(0, angle - 70))

    return float(_last_root(gain_at, min(level, gain_at(57.5)), 57.5, 180.0))


def _airy(u: Any) -> Any:
    """(2 J1(u)/u)² in dB, with a floor at the nulls."""
    from scipy.special import j1

    u = np.maximum(u, 1e-9)
    return 20 * np.log10(np.maximum(np.abs(2 * j1(u) / u), 1e-10))


def _bessel_gain(angle: Any, r: Any, efficiency: Any) -> Any:
    # The formula mirrors the main lobe at 180°, so behind the dish it is held at its 90° value.
    u = np.pi * r * np.sin(np.radians(np.minimum(angle, 90)))
    return 10 * np.log10(efficiency * (np.pi * r) ** 2) + _airy(u)


def _bessel_angle(level: float, r: float, efficiency: float) -> float:
    from scipy.special import jn_zeros

    if _bessel_gain(90.0, r, efficiency) >= level:
        return 180.0
    rim, relative = np.pi * r, min(0.0, level - _bessel_gain(0.0, r, efficiency))
    # Each lobe peaks at a zero of J2 and ends at the next zero of J1.
    peaks = np.append(0.0, jn_zeros(2, int(r) + 1))
    lobe = np.flatnonzero((peaks < rim) & (_airy(peaks) >= relative - 1e-12))[-1]
    end = min(rim, jn_zeros(1, lobe + 1)[-1])
    u = _last_root(_airy, min(relative, _airy(peaks[lobe])), peaks[lobe], end)
    return float(np.degrees(np.arcsin(u / rim)))


_BESSEL = [Parameter("d_over_lambda", "", "1 to 100000"), Parameter("efficiency", "", "> 0, <= 1")]
declare(
    "gain_bessel",
    "Uniform circular aperture; held at its 90° value behind the dish, nulls at -200 dB",
    [ANGLE, *_BESSEL],
    "dBi",
    kernel=_bessel_gain,
    excel="10*LOG10({2}*(PI()*{1})^2)+IF({0}<1E-9,0,20*LOG10(MAX(1E-10,ABS("
    "2*BESSELJ(PI()*{1}*SIN(RADIANS(MIN({0},90))),1)/(PI()*{1}*SIN(RADIANS(MIN({0},90))))))))",
    source=_SFCG29,
    example="gain_bessel(0.1 deg, 330, 65 %)",
)
declare(
    "angle_bessel",
    "Largest angle at which gain_bessel reaches a gain; none if it never does",
    [LEVEL, *_BESSEL],
    "deg",
    kernel=np.vectorize(_bessel_angle),
    exists_if="gain <= 10*log10(efficiency*(pi*d_over_lambda)^2)",
    source=_SFCG29,
    example="angle_bessel(20 dBi, 330, 65 %)",
)
declare(
    "angle_isoflux",
    "Largest angle at which gain_isoflux reaches a gain; none if it never does",
    [LEVEL, _PEAK],
    "deg",
    kernel=np.vectorize(_isoflux_angle),
    exists_if="gain <= peak_gain",
    source=_SFCG29,
    example="angle_isoflux(3 dBi, 6 dBi)",
)
