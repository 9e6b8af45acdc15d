"""Free-space propagation."""

import math

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import (
    DISTANCE,
    FREQUENCY,
    GAIN,
    METRES_BY_MHZ,
)
from linkcalc.units.unit import IMPEDANCE_OF_SPACE

declare = Topic("Free space")

_P525 = "Recommendation ITU-R P.525"
_FIELD_OVER_FLUX = 120 + 10 * math.log10(IMPEDANCE_OF_SPACE)
_LOAD = Parameter("impedance", "ohm", "> 0", default="50")


declare(
    "wavelength",
    "Wavelength in free space",
    [FREQUENCY],
    "m",
    body=f"{METRES_BY_MHZ!r}/frequency",
    source="Definition",
    example="wavelength(8.2 GHz)",
    known_as="lambda",
)
declare(
    "fspl",
    "Free-space path loss, 20 log(4πd/λ), as a positive number",
    [DISTANCE, FREQUENCY],
    "dB",
    body=f"20*log10(distance*frequency) + {20 * math.log10(4e3 * math.pi / METRES_BY_MHZ)!r}",
    requires={f"distance*frequency >= {METRES_BY_MHZ / 1e3!r}": "the path is under a wavelength"},
    guard_in_excel=False,
    source=_P525,
    example="fspl(705 km, 94.05 GHz)",
    known_as="free space loss, path loss, FSL, Friis transmission, propagation loss",
)
declare(
    "spreading_loss",
    "Spreading loss, the area 4πd² of the sphere: e.i.r.p. less this is the pfd",
    [DISTANCE],
    "dB(m²)",
    body=f"20*log10(distance) + {10 * math.log10(4e6 * math.pi)!r}",
    guard_in_excel=False,
    source=_P525,
    example="spreading_loss(35786 km)",
    known_as="EIRP to pfd, spreading factor",
)
declare(
    "effective_area",
    "Effective area, Gλ²/4π: add it to a pfd in any bandwidth for the power, or subtract it "
    "for the reverse",
    [GAIN, FREQUENCY],
    "dB(m²)",
    body=f"gain - 20*log10(frequency) + {10 * math.log10(METRES_BY_MHZ**2 / 4 / math.pi)!r}",
    guard_in_excel=False,
    source="Recommendation ITU-R SA.1160-2, Note 3",
    example="effective_area(45.1 dBi, 1690 MHz)",
    known_as="effective aperture, capture area",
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
    known_as="received power",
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
    known_as="flux density",
)
declare(
    "field_to_pfd",
    "Power flux-density of a plane wave, E²/Z₀, from its r.m.s. field strength",
    [Parameter("field", "dB(µV/m)")],
    "dB(W/m²)",
    body=f"field - {_FIELD_OVER_FLUX!r}",
    source=_P525,
    example="field_to_pfd(60 dB(µV/m))",
    known_as="E-field, dBuV/m",
)
declare(
    "pfd_to_field",
    "R.m.s. field strength of a plane wave, from its power flux-density",
    [Parameter("pfd", "dB(W/m²)")],
    "dB(µV/m)",
    body=f"pfd + {_FIELD_OVER_FLUX!r}",
    source=_P525,
    example="pfd_to_field(-100 dB(W/m²))",
    known_as="E-field, dBuV/m",
)
declare(
    "voltage_to_power",
    "Power V²/R of an r.m.s. voltage across a load",
    [Parameter("voltage", "dBµV"), _LOAD],
    "dBW",
    body="voltage - 120 - 10*log10(impedance)",
    source="Definition",
    example="voltage_to_power(107 dBµV)",
    known_as="dBuV to dBm",
)
declare(
    "power_to_voltage",
    "R.m.s. voltage across a load that takes a power",
    [Parameter("power", "dBW"), _LOAD],
    "dBµV",
    body="power + 120 + 10*log10(impedance)",
    source="Definition",
    example="power_to_voltage(0 dBm, 75 ohm)",
    known_as="dBm to dBuV",
)
