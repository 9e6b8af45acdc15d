"""The limits on non-GSO constellations."""

from itertools import pairwise

from linkcalc.models.criteria.tables import ARRIVAL, declare
from linkcalc.models.declaration import Parameter

X_RULE = (
    "branches(satellites <= 288, max(0, 5*(satellites - 50)/119), satellites < 1000, "
    "(satellites + 402)/69, satellites <= 6000, max(20.3, 10*log10(in_view)), "
    "10*log10(in_view) + 1)"
)
IN_VIEW = Parameter("in_view", "", ">= 0", default="0")
NEEDS_IN_VIEW = (
    "from 1000 satellites the limit rests on the most that are above the horizon at once. Give "
    "that as in_view, from 1 to the number of satellites"
)

declare(
    "pfd_limit_17700_ngso",
    "pfd limit at the surface, 17.7-19.3 GHz, non-GSO FSS with this many satellites. From "
    "1000, it needs the most that are in view at once from any place served",
    [ARRIVAL, Parameter("satellites", "", ">= 1"), IN_VIEW],
    "dB(W/(m²·MHz))",
    where={"x": X_RULE},
    body="-115 - x + (10 + x)*max(0, min(20, arrival_angle - 5))/20",
    requires={"satellites < 1000 or 1 <= in_view <= satellites": NEEDS_IN_VIEW},
    source="Radio Regulations (2024), Table 21-4 and No. 21.16.6, from two secondary sources",
    example="pfd_limit_17700_ngso(5 deg, 4408, 200)",
    known_as="NGSO, Ka band",
)

# By dish: the percentage of the time for which a level may be exceeded, and the level.
_TABLE_22_1A = {
    0.6: [(100, -175.4), (10, -174), (1, -170.8), (0.27, -165.3), (0.009, -160.4), (0.003, -160)],
    1.2: [
        (100, -181.9), (0.5, -178.4), (0.26, -173.4), (0.143, -173), (0.046, -164),
        (0.016, -161.6), (0.009, -161.4), (0.003, -160.8), (0.003, -160.5), (0.0007, -160),
    ],
    3: [
        (100, -190.45), (10, -189.45), (0.5, -187.45), (0.3, -182.4), (0.145, -182), (0.029, -168),
        (0.012, -164), (0.005, -162), (0.001, -160),
    ],
    10: [(100, -195.45), (1, -195.45), (0.35, -190), (0.29, -190), (0.01, -172.5), (0.002, -160)],
}  # fmt: skip


def _curve(points: list[tuple[float, float]]) -> str:
    parts = [
        f"percent >= {end}, {low} + {high - low:.6g}*log10(percent/{start})/log10({end}/{start})"
        for (start, low), (end, high) in pairwise(points)
        if start != end
    ]
    return f"branches({', '.join(parts)}, {points[-1][1]})"


declare(
    "epfd_limit",
    "Single-entry epfd↓ at 10.7-12.75 GHz that may be exceeded for a percentage of the time, with "
    "the ceiling that larger dishes have at high latitudes",
    [
        Parameter("percent", "%", "> 0, <= 100"),
        Parameter("diameter", "m"),
        Parameter("latitude", "deg", "-90 to 90", default="0"),
    ],
    "dB(W/(m²·40 kHz))",
    where={
        "ceiling": "if(diameter > 1, max(-165.3, -160 - 0.85*max(0, abs(latitude) - 57.5)), -160)"
    },
    body="min(ceiling, branches("
    + ", ".join(
        f"abs(diameter - {d}) < 1e-6, {_curve(points)}" for d, points in _TABLE_22_1A.items()
    )
    + ", -160))",
    requires={
        " or ".join(f"abs(diameter - {each}) < 1e-6" for each in _TABLE_22_1A): "the Table has "
        "dishes of 0.6, 1.2, 3 and 10 m only"
    },
    source="Radio Regulations, Article 22, Table 22-1A, from two secondary sources; straight in "
    "the logarithm of the percentage exceeded",
    example="epfd_limit(0.5 %, 0.6 m)",
    known_as="Article 22, equivalent power flux density, NGSO, Ku band",
)
