"""Thermal noise."""

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import (
    GAIN,
)

declare = Topic("Noise")

_TEMPERATURE = Parameter("temperature", "K", "> 0")
_REFERENCE = Parameter("reference", "K", "> 0", default="290")
_FRIIS = "Friis, Noise Figures of Radio Receivers (1944)"

declare(
    "noise_temperature",
    "Noise temperature of a noise figure, or of a loss at the reference temperature: T0(F − 1)",
    [Parameter("noise_figure", "dB", ">= 0"), _REFERENCE],
    "K",
    body="reference*(10^(noise_figure/10) - 1)",
    source=_FRIIS,
    example="noise_temperature(7 dB)",
    known_as="NF to kelvin, LNA, receiver temperature",
)
declare(
    "noise_figure",
    "Noise figure of a noise temperature",
    [Parameter("temperature", "K", ">= 0"), _REFERENCE],
    "dB",
    body="10*log10(1 + temperature/reference)",
    source=_FRIIS,
    example="noise_figure(75 K)",
    known_as="NF, noise factor",
)
declare(
    "cascade",
    "Noise temperature of a stage and what follows it; nest it for more stages",
    [Parameter("first", "K", ">= 0"), Parameter("gain", "dB"), Parameter("rest", "K", ">= 0")],
    "K",
    body="first + rest/10^(gain/10)",
    source=_FRIIS,
    example="cascade(60 K, 30 dB, 1500 K)",
    known_as="Friis noise, system noise temperature, Tsys, receiver chain, LNA",
)
declare(
    "noise_power",
    "Thermal noise kTB",
    [_TEMPERATURE, Parameter("bandwidth", "Hz", "> 0")],
    "dBW",
    body="10*log10(temperature*bandwidth) + 10*log10(boltzmann)",
    guard_in_excel=False,
    source="Johnson-Nyquist noise",
    example="noise_power(290 K, 300 kHz)",
    known_as="noise floor, kTB, thermal noise",
)
declare(
    "g_over_t",
    "Figure of merit of a receiving station",
    [GAIN, _TEMPERATURE],
    "dB/K",
    body="gain - 10*log10(temperature)",
    guard_in_excel=False,
    source="Definition",
    example="g_over_t(39.5 dBi, 269 K)",
    known_as="G/T, gain to noise temperature",
)
