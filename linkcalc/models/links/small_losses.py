"""Polarisation, pointing and mismatch losses, and Doppler shift."""

from linkcalc.models.constants import EARTH_GM, SPEED_OF_LIGHT
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import ALTITUDE, ELEVATION, FREQUENCY

declare = Topic("Small losses and Doppler shift")

declare(
    "polarisation_loss",
    "Loss between two antennas of these axial ratios: 0 dB is circular, and 60 dB as good "
    "as linear. The angle between their major axes is the worst, 90°, unless given",
    [
        *(Parameter(each, "dB", "0 to 100") for each in ("tx_axial_ratio", "rx_axial_ratio")),
        Parameter("angle", "deg", default="90"),
        Parameter("sense", "text", "same | opposite", '"same"'),
    ],
    "dB",
    where={
        "a": "10^(tx_axial_ratio/20)",
        "b": "10^(rx_axial_ratio/20)",
        "s": 'if(same_text(sense, "same"), 1, -1)',
    },
    body="-10*log10((((a*b + s)*cos(angle))^2 + ((a + s*b)*sin(angle))^2)/((a^2 + 1)*(b^2 + 1)))",
    source="The product of the two Jones vectors",
    example="polarisation_loss(3 dB, 1 dB)",
    known_as="polarisation mismatch, axial ratio, XPD, cross-polar",
)
declare(
    "pointing_loss",
    "Loss from pointing a beam off its target; beamwidth is the full 3 dB width",
    [Parameter("error", "deg", ">= 0"), Parameter("beamwidth", "deg", "> 0")],
    "dB",
    body="12*(error/beamwidth)^2",
    requires={"error <= beamwidth/2": "the error is over half the beamwidth. Use a gain pattern"},
    source="A Gaussian main lobe",
    example="pointing_loss(0.1 deg, 1 deg)",
    known_as="mispointing, depointing, pointing error",
)
declare(
    "mismatch_loss",
    "Loss by reflection at a voltage standing-wave ratio",
    [Parameter("vswr", "", ">= 1")],
    "dB",
    body="10*log10((vswr + 1)^2/(4*vswr))",
    source="Transmission-line theory",
    example="mismatch_loss(1.5)",
    known_as="VSWR, return loss, impedance mismatch",
)
declare(
    "doppler_shift",
    "Doppler shift, positive while the two ends approach",
    [FREQUENCY, Parameter("closing_speed", "km/s", "-100 to 100")],
    "kHz",
    body=f"frequency*closing_speed/{SPEED_OF_LIGHT / 1e6!r}",
    source="First order in the speed",
    example="doppler_shift(2.2 GHz, 7 km/s)",
    known_as="frequency shift, range rate",
)
declare(
    "doppler_in_pass",
    "Doppler shift at this elevation of an overhead pass in a circular orbit, without the "
    "Earth's rotation, which adds up to 7 %",
    [FREQUENCY, ALTITUDE, ELEVATION],
    "kHz",
    body=f"doppler_shift(frequency, sqrt({EARTH_GM!r}/(earth_radius + "
    "altitude))*earth_radius/(earth_radius + altitude)*sin(90 - elevation))",
    source="Kepler's laws",
    example="doppler_in_pass(8.2 GHz, 700 km, 5 deg)",
    known_as="LEO Doppler",
)
