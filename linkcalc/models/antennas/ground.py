"""Reference patterns of earth stations and fixed links."""

from __future__ import annotations

from linkcalc.models.antennas.segments import (
    APERTURE,
    EFFICIENCY,
    PARABOLA,
    Segment,
    declare_pattern,
    slope,
)
from linkcalc.models.declaration import ONE_SOURCE, Parameter

_GMAX = Parameter("gmax", "dBi", "> 9.3, <= 100")
_RATIO = Parameter("d_over_lambda", "", "> 0", default="10^((gmax - 7.7)/20)")
_DISH = {"r": "d_over_lambda", "g1": "2 + 15*log10(r)", "lobe": "20/r*sqrt(gmax - g1)"}
_DISH_REQUIRES = {"gmax > g1": "the peak gain must exceed the first side lobe, 2 + 15 log(D/λ)"}
_MAIN_LOBE = Segment("lobe", "gmax - 0.0025*(r*angle)^2", "20/r*sqrt(gmax - gain)")

declare_pattern(
    "ap8",
    "Earth station of a GSO network",
    [_GMAX, _RATIO],
    "50 dBi",
    [
        _MAIN_LOBE,
        Segment("if(r >= 100, 15.85*r^-0.6, 100/r)", "g1"),
        slope("48", "(32 + lift)"),
        Segment("180", "lift - 10"),
    ],
    where=_DISH | {"lift": "max(0, 20 - 10*log10(r))"},
    requires=_DISH_REQUIRES,
    source="Radio Regulations, Appendix 8, Annex III",
    unverified="The Appendix itself was not seen; the algebra is that of ITU-R F.699-8, which was.",
    known_as="AP8, earth station antenna",
)
declare_pattern(
    "f699",
    "Fixed wireless antenna, side-lobe peak envelope; 70 GHz counts in the upper band",
    [_GMAX, Parameter("frequency", "GHz", "0.1 to 86"), _RATIO],
    "53.7 dBi, 18 GHz",
    [
        _MAIN_LOBE,
        Segment("if(r > 100 and frequency >= 1, 15.85*r^-0.6, 100/r)", "g1"),
        slope("branches(frequency < 1, 144.5*r^-0.2, frequency < 70, 48, 120)", "(32 + lift)"),
        Segment("180", "if(frequency < 1, -2 - 5*log10(r), lift - if(frequency < 70, 10, 20))"),
    ],
    where=_DISH | {"lift": "if(r > 100 and frequency >= 1, 0, 20 - 10*log10(r))"},
    requires=_DISH_REQUIRES | {"r > 0.63": "D/λ must be above 0.63"},
    source="Recommendation ITU-R F.699-8",
    known_as="fixed service, microwave link, radio relay",
)
declare_pattern(
    "f1245",
    "Fixed wireless antenna, average side lobes; 70 GHz counts in the upper band",
    [_GMAX, Parameter("frequency", "GHz", "1 to 86"), _RATIO],
    "53.7 dBi, 18 GHz",
    [
        _MAIN_LOBE,
        Segment("if(r > 100, 12.02*r^-0.6, 0)", "g1"),
        slope("if(frequency < 70, 48, 120)", "(29 + lift)"),
        Segment("180", "lift - if(frequency < 70, 13, 23)"),
    ],
    where=_DISH | {"lift": "max(0, 10 - 5*log10(r))"},
    requires=_DISH_REQUIRES,
    source="Recommendation ITU-R F.1245-3",
    known_as="fixed service, microwave link, radio relay",
)
declare_pattern(
    "s465",
    "FSS earth station, 2 to 31 GHz; side lobes only",
    [Parameter("d_over_lambda", "", "> 3")],
    "200",
    [slope("48", "32"), Segment("180", "-10")],
    start="least",
    ordered=True,
    where={"r": "d_over_lambda", "least": "if(r >= 50, max(1, 100/r), max(2, 114*r^-1.09))"},
    source="Recommendation ITU-R S.465-6",
    known_as="VSAT, earth station antenna, off-axis gain",
)
declare_pattern(
    "s580",
    "Design objective for GSO earth stations; side lobes only",
    [Parameter("d_over_lambda", "", ">= 50")],
    "200",
    [
        slope("20", "29", closed=True),
        Segment("26.3", "-3.5", closed=True),
        slope("48", "32"),
        Segment("180", "-10"),
    ],
    start="least",
    ordered=True,
    where={"least": "max(1, 100/d_over_lambda)"},
    source="Recommendation ITU-R S.580-6",
    known_as="VSAT, earth station antenna",
)
declare_pattern(
    "s1428",
    "FSS earth station facing non-GSO systems, 10.7 to 30 GHz",
    [Parameter("d_over_lambda", "", ">= 20")],
    "200",
    [
        _MAIN_LOBE,
        Segment("if(r > 100, 15.85*r^-0.6, 95/r)", "g1"),
        slope("if(r > 100, 10, 33.1)", "29"),
        slope("if(r > 100, 34.1, 0)", "34", per_decade=30),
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
    known_as="NGSO, epfd antenna",
)


for _name, _use, _drop in (("sa509", "one interferer", 17), ("sa509_many", "many interferers", 20)):
    declare_pattern(
        _name,
        f"Space research earth station below 30 GHz, {_use}",
        [Parameter("d_over_lambda", "", ">= 100"), EFFICIENCY],
        "300",
        [
            Segment(f"half*sqrt({_drop}/3)", *PARABOLA),
            Segment("10^((49 - gmax)/25)", f"gmax - {_drop}"),
            slope("48", str(49 - _drop)),
            Segment("80", str(7 - _drop)),
            Segment("120", str(12 - _drop)),
            Segment("180", str(7 - _drop)),
        ],
        where=APERTURE | {"half": "20*sqrt(3)/r"},
        source="Recommendation ITU-R SA.509-3",
        known_as="SRS, deep space antenna",
    )

declare_pattern(
    "ra1631",
    "Radio telescope, average side lobes",
    [Parameter("d_over_lambda", "", "> 100")],
    "1000",
    [
        _MAIN_LOBE,
        Segment("15.85*r^-0.6", "g1"),
        slope("10", "29"),
        slope("34.1", "34", per_decade=30),
        Segment("80", "-12"),
        Segment("120", "-7"),
        Segment("180", "-12"),
    ],
    where={
        "r": "d_over_lambda",
        "gmax": "20*log10(pi*r)",
        "g1": "15*log10(r) - 1",
        "lobe": _DISH["lobe"],
    },
    source="Recommendation ITU-R RA.1631-0",
    unverified=ONE_SOURCE,
    known_as="radio astronomy antenna, RAS",
)
