"""Free-space propagation, apertures and noise."""

import math

from linkcalc.models.constants import SPEED_OF_LIGHT
from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Radio")

DISTANCE = Parameter("distance", "km", "> 0")
FREQUENCY = Parameter("frequency", "MHz", "> 0")
DIAMETER = Parameter("diameter", "m", "> 0")
GAIN = Parameter("gain", "dBi")
EFFICIENCY = Parameter("efficiency", "", "> 0, <= 1")
_TEMPERATURE = Parameter("temperature", "K", "> 0")
_REFERENCE = Parameter("reference", "K", "> 0", default="290")
_METRES_BY_MHZ = SPEED_OF_LIGHT / 1e6
_P525 = "Recommendation ITU-R P.525"
_APERTURE = "Circular aperture theory"
_FRIIS = "Friis, Noise Figures of Radio Receivers (1944)"

declare(
    "wavelength",
    "Wavelength in free space",
    [FREQUENCY],
    "m",
    body=f"{_METRES_BY_MHZ!r}/frequency",
    source="Definition",
    example="wavelength(8.2 GHz)",
)
declare(
    "fspl",
    "Free-space path loss, 20 log(4πd/λ), as a positive number",
    [DISTANCE, FREQUENCY],
    "dB",
    body=f"20*log10(distance*frequency) + {20 * math.log10(4e3 * math.pi / _METRES_BY_MHZ)!r}",
    requires={f"distance*frequency >= {_METRES_BY_MHZ / 1e3!r}": "the path is under a wavelength"},
    guard_in_excel=False,
    source=_P525,
    example="fspl(705 km, 94.05 GHz)",
)
declare(
    "spreading_loss",
    "Area 4πd² of the sphere: e.i.r.p. less this is the pfd",
    [DISTANCE],
    "dB(m²)",
    body=f"20*log10(distance) + {10 * math.log10(4e6 * math.pi)!r}",
    guard_in_excel=False,
    source=_P525,
    example="spreading_loss(35786 km)",
)
declare(
    "effective_area",
    "Gλ²/4π: add it to a pfd in any bandwidth for the power, or subtract it for the reverse",
    [GAIN, FREQUENCY],
    "dB(m²)",
    body=f"gain - 20*log10(frequency) + {10 * math.log10(_METRES_BY_MHZ**2 / 4 / math.pi)!r}",
    guard_in_excel=False,
    source="Recommendation ITU-R SA.1160-2, Note 3",
    example="effective_area(45.1 dBi, 1690 MHz)",
)
declare(
    "pfd_to_power",
    "Power that an antenna takes from a power flux-density",
    [Parameter("pfd", "dB(W/m²)"), GAIN, FREQUENCY],
    "dBW",
    body="pfd + effective_area(gain, frequency)",
    guard_in_excel=False,
    source="Recommendation ITU-R SA.1160-2, Note 3",
    example="pfd_to_power(-140 dB(W/m²), 58 dBi, 8.2 GHz)",
)
declare(
    "power_to_pfd",
    "Power flux-density that gives a received power",
    [Parameter("power", "dBW"), GAIN, FREQUENCY],
    "dB(W/m²)",
    body="power - effective_area(gain, frequency)",
    guard_in_excel=False,
    source="Recommendation ITU-R SA.1160-2, Note 3",
    example="power_to_pfd(-153.8 dBW, 45.1 dBi, 1690 MHz)",
)
declare(
    "dish_gain",
    "Peak gain of a dish, η(πD/λ)²",
    [DIAMETER, FREQUENCY, EFFICIENCY],
    "dBi",
    body=f"10*log10(efficiency*(pi*diameter*frequency/{_METRES_BY_MHZ!r})^2)",
    source=_APERTURE,
    example="dish_gain(12 m, 8212.5 MHz, 65 %)",
)
declare(
    "dish_diameter",
    "Diameter of a dish with this peak gain",
    [GAIN, FREQUENCY, EFFICIENCY],
    "m",
    body="wavelength(frequency)/pi*sqrt(10^(gain/10)/efficiency)",
    source=_APERTURE,
    example="dish_diameter(58 dBi, 8212.5 MHz, 65 %)",
)
declare(
    "beamwidth",
    "Full 3 dB beamwidth of a dish, 70 λ/D",
    [DIAMETER, FREQUENCY],
    "deg",
    body="70*wavelength(frequency)/diameter",
    requires={"diameter >= 2*wavelength(frequency)": "the dish is under two wavelengths across"},
    source="Recommendation ITU-R F.699-8",
    example="beamwidth(12 m, 8212.5 MHz)",
)
declare(
    "noise_temperature",
    "Noise temperature of a noise figure, or of a loss at the reference temperature: T0(F − 1)",
    [Parameter("noise_figure", "dB", ">= 0"), _REFERENCE],
    "K",
    body="reference*(10^(noise_figure/10) - 1)",
    source=_FRIIS,
    example="noise_temperature(7 dB)",
)
declare(
    "noise_figure",
    "Noise figure of a noise temperature",
    [Parameter("temperature", "K", ">= 0"), _REFERENCE],
    "dB",
    body="10*log10(1 + temperature/reference)",
    source=_FRIIS,
    example="noise_figure(75 K)",
)
declare(
    "cascade",
    "Noise temperature of a stage and what follows it; nest it for more stages",
    [Parameter("first", "K", ">= 0"), Parameter("gain", "dB"), Parameter("rest", "K", ">= 0")],
    "K",
    body="first + rest/10^(gain/10)",
    source=_FRIIS,
    example="cascade(60 K, 30 dB, 1500 K)",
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
)
