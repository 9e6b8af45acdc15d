"""Choose a protection criterion by service and frequency, with all that belongs to it.

A level means nothing without its band, its reference bandwidth, and the share of the time or of
an area for which it may be exceeded. So they are read from one entry, by its number.
"""

from __future__ import annotations

import math
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from linkcalc.models.criteria import passive
from linkcalc.models.criteria.tables import DOUBTS, TABULATED, declare
from linkcalc.models.declaration import ONE_SOURCE, RECALLED, Parameter
from linkcalc.units.spelling import parse_unit

_DATA = tomllib.loads((Path(__file__).parent / "data" / "bands.toml").read_text("utf-8"))
_ANY_STATION = "earth station"
_SOURCE = "Recommendations ITU-R SA.1027, SA.1157, SA.609, SA.1160, RS.2017 and RA.769"
_PARTLY = "Most entries are recalled, or from one source. criterion_name says which are."
_AREAS = {0.1: 1e7, 0.01: 2e6}  # km², by the percentage of it that RS.2017 allows
_INTEGRATION = 2000  # s, as in the tables of RA.769


@dataclass(frozen=True)
class _Criterion:
    service: str
    source: str
    low: float  # MHz, as are the next two
    high: float
    bandwidth: float
    level: float  # dBW in the bandwidth
    unverified: str
    percent: float | None = None
    percent_unverified: str = ""
    long_level: float | None = None
    area: float | None = None

    @property
    def name(self) -> str:
        return self.source.removeprefix("Recommendation ITU-R ") + (
            ", unverified" if self.unverified else ""
        )


def _stations() -> Iterator[_Criterion]:
    for entry in _DATA["stations"]:
        stem = entry.get("levels")
        source, short = TABULATED[entry.get("short", f"{stem}_short")]
        percent = TABULATED[entry.get("percent", f"{stem}_percent")][1]
        yield _Criterion(
            entry["service"],
            source,
            entry["band"][0],
            entry["band"][1],
            1e-6 / parse_unit(short["unit"]).scale,
            short["value"],
            DOUBTS[short["status"]],
            percent["value"],
            DOUBTS[percent["status"]],
            TABULATED[f"{stem}_long"][1]["value"] if stem else None,
        )


def _passive() -> Iterator[_Criterion]:
    for service, mode in (("passive sensor", "scanning"), ("limb sounder", "limb")):
        for low, high, width, level, percent in passive.DATA[mode]:
            yield _Criterion(
                service, passive.RS2017, low * 1e3, high * 1e3, width, level, RECALLED,
                percent, RECALLED, area=_AREAS.get(percent),
            )  # fmt: skip
    bands = passive.astronomy(lambda width, kelvin: (width, passive.harmful(width, kelvin)))
    for service, mode in (("radio astronomy", "continuum"), ("spectral line", "line")):
        for low, high, (width, in_a_second) in bands[mode]:
            level = float(f"{in_a_second:.8g}") - 5 * math.log10(_INTEGRATION)
            yield _Criterion(service, passive.RA769, low, high, width, level, ONE_SOURCE)


_CRITERIA = dict(enumerate([*_stations(), *_passive()], 1))
_SERVICES = list(dict.fromkeys(each.service for each in _CRITERIA.values()))


def _halved(argument: str, steps: Sequence[tuple[float, str]]) -> str:
    """The value of the last step not above the argument. A chain of ifs would be too deep."""
    steps = [each for at, each in enumerate(steps) if not at or each[1] != steps[at - 1][1]]
    if len(steps) == 1:
        return steps[0][1]
    half = len(steps) // 2
    below, above = _halved(argument, steps[:half]), _halved(argument, steps[half:])
    return f"if({argument} < {steps[half][0]:.12g}, {below}, {above})"


def _in_bands(service: str) -> str:
    """A frequency on the edge between two bands belongs to the upper."""
    bands = sorted((e.low, e.high, n) for n, e in _CRITERIA.items() if e.service == service)
    steps = [(low, f"if(frequency <= {high:.12g}, {number}, 0)") for low, high, number in bands]
    return _halved("frequency", [(0, "0"), *steps])


def _of_any_station() -> str:
    """Where services share a band or an edge, the first that the data file lists."""
    bands = [
        f"frequency >= {each.low:.12g} and frequency <= {each.high:.12g}, {number}, "
        for service in _DATA["earth_station"]
        for number, each in _CRITERIA.items()
        if each.service == service
    ]
    return f"branches({''.join(bands)}0)"


declare(
    "criterion_number",
    "linkcalc's number for the criterion of a service at a frequency; 0 if it knows none. The "
    f'service "{_ANY_STATION}" tries {", ".join(_DATA["earth_station"])}, in that order. The bands '
    "are recalled from the allocations, and Regions and footnotes are not tested",
    [
        Parameter("service", "text", " | ".join([_ANY_STATION, *_SERVICES])),
        Parameter("frequency", "MHz", "> 0"),
    ],
    "",
    where={f"bands{at}": _in_bands(each) for at, each in enumerate(_SERVICES)},
    body="branches("
    + "".join(f'same_text(service, "{each}"), bands{at}, ' for at, each in enumerate(_SERVICES))
    + f"{_of_any_station()})",
    source=_SOURCE,
    example='criterion_number("deep space", 8425 MHz)',
    known_as="protection criterion by frequency",
)


def _cited(why: str, number: float) -> tuple[str, str]:
    found = _CRITERIA.get(int(number)) if math.isfinite(number) else None
    return (found.source, getattr(found, why, "")) if found else (_SOURCE, "")


def _declare_part(
    part: str, summary: str, unit: str, why: str, of: Callable[[_Criterion], object]
) -> None:
    """`why` is the field that says why this part is unverified, if it can be."""

    def written(value: object) -> str:
        if isinstance(value, str):
            return f'"{value}"'
        return "none" if value is None else f"{value:.12g}"

    steps = [(number, written(of(each))) for number, each in _CRITERIA.items()]
    declare(
        f"criterion_{part}",
        summary,
        [Parameter("number", "", f"0 to {len(_CRITERIA)}, whole")],
        unit,
        body=_halved("number", [(0, '"none known"' if unit == "text" else "none"), *steps]),
        source=_SOURCE,
        known_as="protection criterion, interference threshold" if part == "level" else "",
        unverified=_PARTLY if why else "",
        cites=partial(_cited, why),
        example=f'criterion_{part}(criterion_number("{_EXAMPLES.get(part, "EESS")}", '
        f"{23800 if part in _EXAMPLES else 8200} MHz))",
    )


_EXAMPLES = {"area": "passive sensor"}
_declare_part("name", "That criterion's Recommendation", "text", "", lambda each: each.name)
_declare_part("service", "The service that it protects", "text", "", lambda each: each.service)
_declare_part("low", "The lower edge of its band", "MHz", "", lambda each: each.low)
_declare_part("high", "The upper edge of its band", "MHz", "", lambda each: each.high)
_declare_part("bandwidth", "Its reference bandwidth", "MHz", "unverified", lambda e: e.bandwidth)
_declare_part(
    "level",
    "Its level in that bandwidth: the short-term one, where it has two",
    "dBW",
    "unverified",
    lambda each: each.level,
)
_declare_part(
    "long_level",
    "Its level for 20 % of the time; none if it has only one",
    "dBW",
    "unverified",
    lambda each: each.long_level,
)
_declare_part(
    "percent",
    "The share of the time, or of its area, for which criterion_level may be exceeded",
    "%",
    "percent_unverified",
    lambda each: each.percent,
)
_declare_part(
    "area",
    "The measurement area of a scanning sensor's criterion; none for any other",
    "km²",
    "unverified",
    lambda each: each.area,
)
