"""Patterns in azimuth and elevation: IMT arrays, and sector and omnidirectional antennas.

Both angles are in the antenna's own frame, and are zero on its axis.
"""

from linkcalc.models.antennas.segments import ANGLE, declare
from linkcalc.models.declaration import ONE_SOURCE, Parameter

_AZIMUTH, _ELEVATION = (
    Parameter("azimuth", "deg", "-180 to 180"),
    Parameter("elevation", "deg", "-90 to 90"),
)
_GMAX, _TILT = Parameter("gmax", "dBi", "> 0, <= 40"), Parameter("downtilt", "deg", "> -90, < 90")
_ELEMENT = [
    Parameter("element_gain", "dBi", default="5"),
    Parameter("azimuth_width", "deg", "> 0, <= 360", "65"),
    Parameter("elevation_width", "deg", "> 0, <= 180", "65"),
    Parameter("front_to_back", "dB", ">= 0", "30"),
    Parameter("side_lobe_limit", "dB", ">= 0", "30"),
]
_ARRAY = [
    *(Parameter(each, "", "1 to 1024, whole", "8") for each in ("rows", "columns")),
    *_ELEMENT,
    *(Parameter(each, "", "> 0", "0.5") for each in ("row_spacing", "column_spacing")),
]
_ELEMENT_GAIN = (
    "element_gain - min(12*(azimuth/azimuth_width)^2 + min(12*(elevation/elevation_width)^2, "
    "side_lobe_limit), front_to_back)"
)
_M2101, _F1336 = "Recommendation ITU-R M.2101-0", "Recommendation ITU-R F.1336-5"
_LOBES = Parameter("side_lobes", "text", "average | peak", '"average"')
_QUALITY = Parameter("quality", "text", "typical | improved", '"typical"')
_KINDS = {"is_peak": 'same_text(side_lobes, "peak")', "is_typical": 'same_text(quality, "typical")'}


def _line(count: str, phase: str) -> str:
    return f"if(abs(sin({phase})) < 1e-9, {count}, (sin({count}*{phase})/sin({phase}))^2/{count})"


declare(
    "gain_m2101_element",
    "One element of an IMT array; the widths are the full 3 dB ones",
    [_AZIMUTH, _ELEVATION, *_ELEMENT],
    "dBi",
    body=_ELEMENT_GAIN,
    source=_M2101,
    example="gain_m2101_element(30 deg, -10 deg)",
    known_as="5G, AAS",
)
declare(
    "gain_m2101",
    "IMT array with its beam steered; downward is negative. Spacings are in wavelengths. A "
    "correlation of 0 gives the element alone, as is usual out of band. The floor fills the nulls",
    [
        _AZIMUTH,
        _ELEVATION,
        Parameter("beam_azimuth", "deg", "-180 to 180", "0"),
        Parameter("beam_elevation", "deg", "-90 to 90", "0"),
        *_ARRAY,
        Parameter("correlation", "", "0 to 1", "1"),
        Parameter("floor", "dBi", default="-60"),
    ],
    "dBi",
    where={
        "up": "180*row_spacing*(sin(elevation) - sin(beam_elevation))",
        "across": "180*column_spacing*(cos(elevation)*sin(azimuth) - "
        "cos(beam_elevation)*sin(beam_azimuth))",
        "array": f"{_line('rows', 'up')}*{_line('columns', 'across')}",
    },
    body=f"max(floor, {_ELEMENT_GAIN} + 10*log10(max(1e-30, 1 - correlation + correlation*array)))",
    source=_M2101,
    example="gain_m2101(25 deg, -5 deg, 30 deg, -10 deg)",
    known_as="5G, base station, AAS, beamforming, phased array, massive MIMO",
)


def _nearest_lobe(one: str, other: str) -> str:
    """How near a phase between two others, in turns, can come to a whole turn."""
    middle = f"({one} + {other})/2"
    return f"max(0, abs(mod({middle} + 0.5, 1) - 0.5) - abs({one} - {other})/2)"


def _envelope(count: str, miss: str) -> str:
    """The main lobe of a line of elements, and then the tops of its side lobes."""
    return f"(sin(min(90, 180*{count}*max(1e-9, {miss})))/sin(180*max(1e-9, {miss})))^2/{count}"


declare(
    "gain_m2101_steered",
    "The most that an IMT array gives in a direction, over all the beams within its steering "
    "limits. Outside them it follows the tops of the side lobes, so it has no nulls",
    [
        _AZIMUTH,
        _ELEVATION,
        *(Parameter(each, "deg", "-90 to 90") for each in ("left", "right", "lowest", "highest")),
        *_ARRAY,
    ],
    "dBi",
    where={
        "up": _nearest_lobe(
            *(f"row_spacing*(sin(elevation) - sin({each}))" for each in ("lowest", "highest"))
        ),
        # A beam that is steered up or down spans less to either side than a level one.
        "steepest": "cos(max(abs(lowest), abs(highest)))",
        "flattest": "cos(max(0, lowest, -highest))",
        "leftmost": "min(steepest*sin(left), flattest*sin(left))",
        "rightmost": "max(steepest*sin(right), flattest*sin(right))",
        "across": _nearest_lobe(
            *(f"column_spacing*(cos(elevation)*sin(azimuth) - {e}most)" for e in ("left", "right"))
        ),
    },
    body=f"{_ELEMENT_GAIN} + 10*log10({_envelope('rows', 'up')}*{_envelope('columns', 'across')})",
    requires={"left <= right and lowest <= highest": "a steering limit lies beyond its opposite"},
    source=f"{_M2101}; the envelope is derived from its array factor",
    example="gain_m2101_steered(0 deg, 10 deg, -60 deg, 60 deg, -20 deg, 10 deg)",
    known_as="5G, base station, AAS, beamforming",
)
declare(
    "tilted_azimuth",
    "Azimuth of a direction as an antenna that is tilted down mechanically sees it",
    [Parameter("azimuth", "deg"), _ELEVATION, _TILT],
    "deg",
    body="atan2(cos(elevation)*sin(azimuth), cos(elevation)*cos(azimuth)*cos(downtilt) - "
    "sin(elevation)*sin(downtilt))",
    source=_F1336,
    example="tilted_azimuth(60 deg, 0 deg, 6 deg)",
    known_as="mechanical downtilt",
)
declare(
    "tilted_elevation",
    "Elevation of a direction as an antenna that is tilted down mechanically sees it",
    [Parameter("azimuth", "deg"), _ELEVATION, _TILT],
    "deg",
    body="asin(max(-1, min(1, sin(elevation)*cos(downtilt) + "
    "cos(elevation)*cos(azimuth)*sin(downtilt))))",
    source=_F1336,
    example="tilted_elevation(60 deg, 0 deg, 6 deg)",
    known_as="mechanical downtilt",
)
declare(
    "electrical_tilt",
    "Elevation to read a pattern at, when its beam is tilted down electrically",
    [_ELEVATION, _TILT],
    "deg",
    body="90*(elevation + downtilt)/(90 + if(elevation + downtilt >= 0, downtilt, -downtilt))",
    source=_F1336,
    example="electrical_tilt(0 deg, 6 deg)",
    known_as="downtilt",
)
declare(
    "gain_f1336_omni",
    "Omnidirectional antenna, 0.4-70 GHz. Above 3 GHz, choose improved",
    [_ELEVATION, _GMAX, _LOBES, _QUALITY],
    "dBi",
    where=_KINDS
    | {
        "k": "if(is_typical, 0.7, 0)",
        "x": "abs(elevation)/107.6*10^(gmax/10)",
        "bend": "log10(k + 1)/1.2",
    },
    body="gmax + if(x < if(is_peak, sqrt(1 - bend), 1), -12*x^2, if(is_peak, -12, -15) + "
    "10*log10(k + if(x < if(is_peak, 1, sqrt(1.25 - bend)), 1, x^-1.5)))",
    source=_F1336,
    example="gain_f1336_omni(20 deg, 10 dBi)",
    known_as="point-to-multipoint, collinear",
)
_SECTOR = [
    _AZIMUTH,
    _ELEVATION,
    _GMAX,
    Parameter("azimuth_width", "deg", "> 0, <= 180"),
    Parameter("elevation_width", "deg", "> 0, <= 90", "31000*10^(-gmax/10)/azimuth_width"),
    _LOBES,
]


def _horizontal(x: str) -> str:
    return f"max(back, if({x} <= 0.5, -12*({x})^2, -12*({x})^(2 - kh) - 3*(1 - 2^kh)))"


declare(
    "gain_f1336_sector",
    "Sector antenna, 0.4-6 GHz",
    [*_SECTOR, _QUALITY],
    "dBi",
    where=_KINDS
    | {
        "kh": "if(is_typical, 0.8, 0.7)",
        "kv": "if(is_typical, 0.7, 0.3)",
        "drop": "if(is_peak, -12, -15)",
        "back": "drop + 10*log10(6.6) - 15*log10(180/elevation_width)",
        "y": "abs(elevation)/elevation_width",
        "knee": "drop + 10*log10(0.125 + kv)",
        "vertical": "branches(abs(elevation) >= 90, back, y < sqrt(if(is_peak, 1 - 0.36*kv, 1.33 - "
        "0.33*kv)), -12*y^2, y < 4, drop + 10*log10(y^-1.5 + kv), knee + (back - "
        "knee)*log10(y/4)/log10(22.5/elevation_width))",
        "horizontal": _horizontal("abs(azimuth)/azimuth_width"),
    },
    body=f"gmax + horizontal + vertical*(1 - horizontal/{_horizontal('180/azimuth_width')})",
    source=_F1336,
    example="gain_f1336_sector(30 deg, 5 deg, 18 dBi, 65 deg)",
    known_as="4G, LTE, base station, cellular, sectoral",
)
declare(
    "gain_f1336_sector_high",
    "Sector antenna, 6-70 GHz",
    _SECTOR,
    "dBi",
    where={
        "is_peak": _KINDS["is_peak"],
        "edge": "if(is_peak, 1, 1.152)",
        "behind": "90*max(0, abs(azimuth) - edge*azimuth_width)/(180 - edge*azimuth_width)",
        "u": "if(abs(azimuth) <= 90, atan2(sin(elevation), cos(elevation)*sin(azimuth)), "
        "elevation)",
        "narrow": "if(abs(azimuth) <= 90, azimuth_width^-2, (cos(behind)/azimuth_width)^2 + "
        "(sin(behind)/elevation_width)^2)",
        "x": "acos(cos(azimuth)*cos(elevation))*sqrt(cos(u)^2*narrow + (sin(u)/elevation_width)^2)",
    },
    body="gmax + if(x < edge, -12*x^2, if(is_peak, -12, -15) - 15*log10(x))",
    requires={"azimuth_width <= 150": "the sector is wider than 150°"},
    source=_F1336,
    unverified=ONE_SOURCE,
    example="gain_f1336_sector_high(60 deg, 10 deg, 15 dBi, 90 deg, 10 deg)",
    known_as="point-to-multipoint, sectoral",
)
declare(
    "gain_f1336_low",
    "Low-gain antenna with a circular beam, 1-3 GHz",
    [ANGLE, Parameter("gmax", "dBi", "> 6, <= 20")],
    "dBi",
    where={"x": "angle/sqrt(27000*10^(-gmax/10))"},
    body="if(x < 1.08, gmax - 12*x^2, max(-8, gmax - 14 - 32*log10(max(1, x/1.9))))",
    source=_F1336,
    unverified=ONE_SOURCE,
    example="gain_f1336_low(40 deg, 15 dBi)",
)
