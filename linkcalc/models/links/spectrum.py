"""Spectral overlap between an interferer and its victim, after Report SFCG 29-1R1."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Spectrum")

_SOURCE = "Report SFCG 29-1R1, section 3 f)"
_SHAPES = "nrz | srrc | flat"
_BANDS = [
    Parameter("interferer_frequency", "MHz", "> 0"),
    Parameter("interferer_bandwidth", "MHz", "> 0"),
    Parameter("victim_frequency", "MHz", "> 0"),
    Parameter("victim_bandwidth", "MHz", "> 0"),
]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True)
class Spectrum:
    """A power spectrum of unit peak, about its own carrier.

    'nrz' is sinc² cut off sharply at the first nulls. 'srrc' is that after a root-raised-cosine
    filter. 'flat' is uniform. All are cut off at the bandwidth.
    """

    shape: str
    rate: float
    bandwidth: float
    roll_off: float

    def edges(self) -> list[float]:
        """Offsets at which the shape has a corner, ending with its limit."""
        if self.shape == "flat":
            return [self.bandwidth / 2]
        if self.shape == "nrz":
            return [min(self.rate, self.bandwidth / 2)]
        corners = [self.rate * (1 + sign * self.roll_off) / 2 for sign in (-1, 1)]
        return [min(corner, self.bandwidth / 2) for corner in corners]

    def density(self, offset: Any) -> Any:
        inside = np.abs(offset) <= self.edges()[-1]
        if self.shape == "flat":
            return inside * 1.0
        density = np.sinc(offset / self.rate) ** 2
        if self.shape == "srrc":
            beyond = (np.abs(offset) / self.rate - (1 - self.roll_off) / 2) / self.roll_off
            density = density * np.cos(np.pi / 2 * np.clip(beyond, 0, 1)) ** 2
        return inside * density

    def area(self) -> float:
        return _integral(self.density, [sign * e for e in self.edges() for sign in (-1, 1)])


def _integral(function: Any, corners: list[float]) -> float:
    """Gauss-Legendre between corners, where the integrand is smooth."""
    return sum(
        float((high - low) / 2 * _WEIGHTS @ function((high + low) / 2 + (high - low) / 2 * _NODES))
        for low, high in itertools.pairwise(sorted(corners))
    )


def spectra(*arguments: Any) -> tuple[float, Spectrum, Spectrum]:
    """The carrier offset and the two spectra, from the arguments of spectral_likeness()."""
    frequency, width, victim_frequency, victim_width, shape, rate, victim_rate, roll_off = arguments
    return (
        frequency - victim_frequency,
        Spectrum(shape.lower(), rate, width, roll_off),
        Spectrum(shape.lower(), victim_rate, victim_width, roll_off),
    )


def _likeness(*arguments: Any) -> float:
    offset, interferer, victim = spectra(*arguments)
    corners = [
        centre + sign * edge
        for centre, spectrum in ((offset, interferer), (0.0, victim))
        for edge in spectrum.edges()
        for sign in (-1, 1)
    ]
    overlap = _integral(lambda f: interferer.density(f - offset) * victim.density(f), corners)
    return overlap / interferer.area()


_ROLL_OFF = Parameter("roll_off", "", "> 0, <= 1", default="0.35")
_SHAPE = Parameter("shape", "text", _SHAPES)

_NARROW = [
    Parameter("power", "dBW"),
    Parameter("bandwidth", "MHz", "> 0"),
    Parameter("reference", "MHz", "> 0"),
]

declare(
    "power_in_bandwidth",
    "Power of a flat signal within a reference bandwidth: all of it, if the signal is narrower",
    _NARROW,
    "dBW",
    body="power + 10*log10(min(1, reference/bandwidth))",
    guard_in_excel=False,
    source="Definition",
    example="power_in_bandwidth(10 dBW, 1 kHz, 4 kHz)",
    known_as="bandwidth correction, bandwidth scaling",
)
declare(
    "density_in_bandwidth",
    "Power density; as power_in_bandwidth, for a row whose unit names the reference bandwidth",
    _NARROW,
    "dB(W/MHz)",
    body="power - 10*log10(max(bandwidth, reference))",
    source="Definition",
    example="density_in_bandwidth(10 dBW, 1 kHz, 4 kHz)",
    known_as="PSD, power spectral density, EIRP density",
)
declare(
    "overlap",
    "Width that two bands share",
    _BANDS,
    "MHz",
    body="max(0, min(interferer_bandwidth, victim_bandwidth, (interferer_bandwidth"
    " + victim_bandwidth)/2 - abs(interferer_frequency - victim_frequency)))",
    source=_SOURCE,
    example="overlap(8100 MHz, 100 MHz, 8200 MHz, 200 MHz)",
    known_as="frequency overlap, co-channel",
)
declare(
    "bandwidth_advantage",
    "Share of the victim's band that the interferer covers; 0 if they do not meet",
    _BANDS,
    "",
    body="overlap(interferer_frequency, interferer_bandwidth, victim_frequency, victim_bandwidth)"
    "/victim_bandwidth",
    source=_SOURCE + ", option 2",
    example="dB(bandwidth_advantage(8200 MHz, 100 MHz, 8200 MHz, 300 MHz))",
    known_as="bandwidth factor, OTR",
)
declare(
    "spectral_likeness",
    "Share of the interferer's power that passes a matched receiver: its spectrum has unit "
    "area, and the victim's unit peak",
    [
        *_BANDS,
        _SHAPE,
        Parameter("interferer_rate", "Msps", "> 0", default="interferer_bandwidth/2"),
        Parameter("victim_rate", "Msps", "> 0", default="victim_bandwidth/2"),
        _ROLL_OFF,
    ],
    "",
    kernel=np.vectorize(_likeness),
    source=_SOURCE + ", option 1, and Annex A",
    example='spectral_likeness(8150 MHz, 200 MHz, 8200 MHz, 200 MHz, "nrz")',
    known_as="spectral separation, SSC",
)
declare(
    "equivalent_bandwidth",
    "Total power of a spectrum over its peak density",
    [_SHAPE, Parameter("rate", "Msps", "> 0"), Parameter("bandwidth", "MHz", "> 0"), _ROLL_OFF],
    "MHz",
    kernel=np.vectorize(lambda shape, *rest: Spectrum(shape.lower(), *rest).area()),
    source="Report SFCG 29-1R1, section 3 d)",
    example='equivalent_bandwidth("nrz", 101 Msps, 202 MHz)',
)
declare(
    "default_bandwidth",
    "Twice the symbol rate, narrowed to stay inside the band",
    [
        Parameter("carrier", "MHz"),
        Parameter("rate", "Msps", "> 0"),
        Parameter("band_low", "MHz", default="8025"),
        Parameter("band_high", "MHz", default="8400"),
    ],
    "MHz",
    body="2*min(band_high - carrier, carrier - band_low, rate)",
    requires={"band_low < carrier < band_high": "the carrier lies outside the band"},
    source="Report SFCG 29-1R1, section 2 b) ii",
    example="default_bandwidth(8100 MHz, 101 Msps)",
)
