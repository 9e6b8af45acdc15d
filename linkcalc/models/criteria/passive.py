"""The criteria of radio astronomy and of passive sensors, chosen by frequency."""

from __future__ import annotations

import math
import tomllib
from pathlib import Path
from typing import Any

from linkcalc.models.constants import BOLTZMANN
from linkcalc.models.criteria.tables import declare
from linkcalc.models.declaration import ONE_SOURCE, RECALLED, Parameter

DATA = tomllib.loads((Path(__file__).parent / "data" / "passive.toml").read_text("utf-8"))
RA769, RS2017 = "Recommendation ITU-R RA.769-2", "Recommendation ITU-R RS.2017-0"
_RA769 = {"source": RA769, "unverified": ONE_SOURCE}
_TIME = Parameter("integration", "s", "> 0", default="2000")
_MHZ, _NOISE = Parameter("frequency", "MHz", "> 0"), Parameter("temperature", "K", "> 0")
_NEAR_A_LINE = 0.01  # of its frequency


def _declare_lookup(
    name: str, what: str, unit: str, bands: dict[str, list[Any]], frequency: Parameter, **rest: Any
) -> None:
    """`bands` has the low edge, high edge and value of each, for each of two modes."""
    first, second = (
        "branches("
        + "".join(
            f"frequency >= {low:.8g}, if(frequency <= {high:.8g}, {value:.8g}, 0), "
            for low, high, value in sorted(each, reverse=True)
        )
        + "0)"
        for each in bands.values()
    )
    mode = next(iter(bands))
    declare(
        name,
        what,
        [
            frequency,
            Parameter("mode", "text", " | ".join(bands), f'"{mode}"'),
            *rest.pop("more", []),
        ],
        unit,
        where={"found": f'if(same_text(mode, "{mode}"), {first}, {second})'},
        body=rest.pop("body", "found"),
        requires={"found != 0": "the Recommendation's table has no band at that frequency"},
        example=f"{name}(23.8 GHz)",
        **rest,
    )


def harmful(width: float, kelvin: float) -> float:
    """In dBW, for a bandwidth in MHz and one second of integration."""
    return 10 * math.log10(0.1 * BOLTZMANN * kelvin * 1e3 * width**0.5)


def astronomy(value: Any) -> dict[str, list[Any]]:
    """By mode, each band's edges and the value of its bandwidth and temperature."""
    found: dict[str, list[Any]] = {"continuum": [], "line": []}
    for mode, bands in found.items():
        for centre, width, *temperatures in DATA[mode]:
            reach = width / 2 if mode == "continuum" else centre * _NEAR_A_LINE
            bands.append((centre - reach, centre + reach, value(width, sum(temperatures))))
    return found


declare(
    "ra769_power",
    "Harmful power in an observing bandwidth, from the antenna's and receiver's "
    "temperatures together",
    [Parameter("bandwidth", "Hz", "> 0"), _NOISE, _TIME],
    "dBW",
    body="10*log10(0.1*boltzmann*temperature*sqrt(bandwidth/integration))",
    example="ra769_power(27 MHz, 22 K)",
    **_RA769,
    known_as="radio astronomy, RAS, detrimental threshold",
)
declare(
    "ra769_vlbi",
    "Harmful spectral pfd for VLBI",
    [_MHZ, _NOISE],
    "dB(W/(m²·Hz))",
    body="10*log10(0.01*boltzmann*temperature) - effective_area(0, frequency)",
    example="ra769_vlbi(1413.5 MHz, 22 K)",
    **_RA769,
    known_as="radio astronomy, RAS",
)
_declare_lookup(
    "ra769_level",
    "Harmful power in the ra769_bandwidth of a band, unrounded; power_to_pfd at 0 dBi gives "
    "the pfd",
    "dBW",
    astronomy(harmful),
    _MHZ,
    more=[_TIME],
    body="found - 5*log10(integration)",
    **_RA769,
    known_as="radio astronomy, RAS, detrimental threshold, radio telescope protection",
)
_declare_lookup(
    "ra769_bandwidth",
    "The bandwidth that ra769_level is given in",
    "MHz",
    astronomy(lambda width, _: width),
    _MHZ,
    **_RA769,
    known_as="radio astronomy, RAS",
)
for _at, (_name, _what, _unit) in enumerate(
    (
        ("bandwidth", "Reference bandwidth of a passive sensor", "MHz"),
        ("level", "Aggregate interference to a passive sensor, in its rs2017_bandwidth", "dBW"),
        (
            "percent",
            "Share of the measurement area, or for a limb sounder of a day, in which that "
            "may be exceeded",
            "%",
        ),
    ),
    2,
):
    _bands = {mode: [(*row[:2], row[_at]) for row in DATA[mode]] for mode in ("scanning", "limb")}
    _declare_lookup(
        f"rs2017_{_name}",
        _what,
        _unit,
        _bands,
        Parameter("frequency", "GHz", "> 0"),
        source=RS2017,
        unverified=RECALLED,
        known_as="EESS passive, radiometer, remote sensing",
    )
