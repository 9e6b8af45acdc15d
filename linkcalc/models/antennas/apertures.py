"""The gain and beamwidth of a dish."""

from linkcalc.models.declaration import Topic
from linkcalc.models.parameters import DIAMETER, EFFICIENCY, FREQUENCY, GAIN, METRES_BY_MHZ

declare = Topic("Apertures")

_APERTURE = "Circular aperture theory"

declare(
    "dish_gain",
    "Peak gain of a dish, η(πD/λ)²",
    [DIAMETER, FREQUENCY, EFFICIENCY],
    "dBi",
    body=f"10*log10(efficiency*(pi*diameter*frequency/{METRES_BY_MHZ!r})^2)",
    source=_APERTURE,
    example="dish_gain(12 m, 8212.5 MHz, 65 %)",
    known_as="antenna gain, parabolic antenna, reflector, aperture efficiency",
)
declare(
    "dish_diameter",
    "Diameter of a dish with this peak gain",
    [GAIN, FREQUENCY, EFFICIENCY],
    "m",
    body="wavelength(frequency)/pi*sqrt(10^(gain/10)/efficiency)",
    source=_APERTURE,
    example="dish_diameter(58 dBi, 8212.5 MHz, 65 %)",
    known_as="antenna size, parabolic antenna, reflector",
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
    known_as="HPBW, half-power beamwidth, antenna beam width",
)
