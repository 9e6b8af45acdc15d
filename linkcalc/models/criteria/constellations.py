"""The limit that depends on the size of a constellation."""

from linkcalc.models.criteria.tables import ARRIVAL, declare
from linkcalc.models.declaration import Parameter

declare(
    "pfd_limit_17700_ngso",
    "pfd limit at the surface, 17.7-19.3 GHz, non-GSO FSS with this many satellites",
    [ARRIVAL, Parameter("satellites", "", ">= 1")],
    "dB(W/(m²·MHz))",
    where={"x": "if(satellites <= 288, max(0, 5*(satellites - 50)/119), (satellites + 402)/69)"},
    body="-115 - x + (10 + x)*max(0, min(20, arrival_angle - 5))/20",
    source="Radio Regulations, Article 21, Table 21-4",
    example="pfd_limit_17700_ngso(15 deg, 288)",
    unverified="Two sources agree up to 999 satellites. For more, the 2024 Regulations have "
    "another rule, which this does not follow.",
)
