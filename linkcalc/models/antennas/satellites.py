"""Reference patterns of satellite antennas and spaceborne sensors."""

from __future__ import annotations

from linkcalc.models.antennas.segments import (
    ANGLE,
    APERTURE,
    EFFICIENCY,
    PARABOLA,
    Segment,
    declare,
    declare_pattern,
    slope,
)
from linkcalc.models.declaration import ONE_SOURCE, RECALLED, Parameter

_BEAM = [Parameter("gmax", "dBi", "> 0, <= 100"), Parameter("beamwidth", "deg", "> 0, <= 28")]
_HALF = {"half": "beamwidth/2"}

_PEDESTAL = Segment("6.32*half", "gmax + side_lobe", closed=True)


def _side_lobe(*levels: int) -> tuple[Parameter, dict[str, str]]:
    condition = " or ".join(f"side_lobe == {level}" for level in levels)
    meaning = f"the side-lobe level must be one of {', '.join(map(str, levels))} dB"
    return Parameter("side_lobe", "dB"), {
        condition: meaning,
        "gmax + side_lobe >= 0": "the near side lobes would lie below the 0 dBi floor",
    }


_level, _requires = _side_lobe(-20, -25, -30)
declare_pattern(
    "s672",
    "GSO satellite, circular beam, Annex 1 form; beamwidth is the full 3 dB width",
    [*_BEAM, _level],
    "40 dBi, 2 deg, -25 dB",
    [
        Segment(
            "branches(side_lobe == -20, 2.58, side_lobe == -25, 2.88, 3.16)*half", *PARABOLA, True
        ),
        _PEDESTAL,
        slope("min(180, 10^(tail/25))", "tail", closed=True),
        Segment("180", "0"),
    ],
    where=_HALF | {"tail": "gmax + side_lobe + 20 + 25*log10(half)"},
    requires=_requires,
    source="Recommendation ITU-R S.672-4, Annex 1",
    known_as="GEO satellite antenna, spot beam",
)

_FAR_LOBES = [
    _PEDESTAL,
    slope("min(90, 10^(tail/25))", "tail", closed=True),
    Segment("90", "0", closed=True),
    Segment("180", "max(0, 15 + side_lobe + gmax/4)"),
]
_TAIL = _HALF | {"tail": "gmax + side_lobe + 25*log10(6.32*half)"}
_level, _requires = _side_lobe(-20, -25)
declare_pattern(
    "s672_rec1",
    "GSO satellite, circular beam, recommends 1 form with its back lobe",
    [*_BEAM, _level],
    "40 dBi, 2 deg, -20 dB",
    [Segment("2.58*half", *PARABOLA, True), *_FAR_LOBES],
    where=_TAIL,
    requires=_requires,
    source="Recommendation ITU-R S.672-4, recommends 1",
    unverified=ONE_SOURCE,
)
_level, _requires = _side_lobe(-15, -20, -25, -30)
declare_pattern(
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
    known_as="NGSO, LEO satellite antenna",
)

for _name, _power, _narrowing, _source in (
    ("s672", 2, {-20: 1, -25: 0.8}, "S.672-4, recommends 1"),
    ("s1528", 1.5, {-15: 1.4, -20: 1, -25: 0.6, -30: 0.4}, "S.1528, recommends 1.2"),
):
    _level, _requires = _side_lobe(*_narrowing)
    declare(
        f"gain_{_name}_elliptical",
        "Satellite with an elliptical beam. The widths are the full 3 dB ones, and the "
        "plane of the angle is measured from the major axis",
        [
            ANGLE,
            _BEAM[0],
            *(Parameter(each, "deg", "> 0, <= 28") for each in ("major", "minor")),
            _level,
            Parameter("plane", "deg", default="0"),
        ],
        "dBi",
        where={
            "log_z": "log10(major/minor)",
            "k": " + ".join(f"if(side_lobe == {level}, {k}, 0)" for level, k in _narrowing.items()),
            "x": "2*angle*sqrt((cos(plane)/major)^2 + (sin(plane)/minor)^2)",
        },
        body="branches(angle > 90, max(0, 15 + side_lobe + gmax/4 + 5*log_z), x <= 2.58*sqrt(1 - "
        f"k*log_z), gmax - 3*x^{_power}, x <= 3.16, gmax + side_lobe + 20*log_z, max(0, gmax "
        "+ side_lobe - 25*log10(max(1, x/6.32))))",
        requires=_requires
        | {"minor <= major <= 5*minor": "the major axis must be 1 to 5 times the minor"},
        source=f"Recommendation ITU-R {_source}",
        unverified=RECALLED,
        example=f"gain_{_name}_elliptical(2 deg, 38 dBi, 3 deg, 1.5 deg, -20 dB)",
    )

_SENSOR_LOBE = "gmax - 0.0018*(r*angle)^2", "sqrt(max(0, gmax - gain)/0.0018)/r"
declare_pattern(
    "rs1813",
    "Spaceborne passive sensor, 1.4 to 100 GHz, average side lobes",
    [Parameter("d_over_lambda", "", "> 2"), EFFICIENCY],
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
    where=APERTURE,
    requires={"r*efficiency^2 > 0.08": "the efficiency is too low for so small an antenna"},
    source="Recommendation ITU-R RS.1813-1",
    unverified=ONE_SOURCE,
    known_as="radiometer, EESS passive",
)
