"""Power scattered from the ground into a passive sensor, after Rec. ITU-R RS.1449."""

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import FREQUENCY

declare = Topic("Ground scatter")

_SOURCE = "Recommendation ITU-R RS.1449"
_RAYS = [
    Parameter("incidence", "deg", "0 to 90"),
    Parameter("scattering", "deg", "-90 to 90"),
    Parameter("out_of_plane", "deg", default="0"),
]

declare(
    "scatter_aperture",
    "λ²π/(64 cos θ): add a pfd and a scattering coefficient for the power received",
    [FREQUENCY, Parameter("incidence", "deg", ">= 0, < 90")],
    "dB(m²)",
    body="10*log10(wavelength(frequency)^2*pi/(64*cos(incidence)))",
    source=f"{_SOURCE}, Annex 2, equation (1)",
    example="scatter_aperture(18.7 GHz, 49.69 deg)",
)
declare(
    "facet_angle",
    "Tilt of the facet that mirrors the source into the sensor; angles are from the vertical, "
    "and scattering is positive forwards",
    _RAYS,
    "deg",
    body="atan2(sqrt((sin(scattering)*cos(out_of_plane) - sin(incidence))^2"
    " + (sin(scattering)*sin(out_of_plane))^2), cos(incidence) + cos(scattering))",
    source=f"{_SOURCE}, Annex 1, section 3.2",
    example="facet_angle(45 deg, 30 deg, 20 deg)",
)
declare(
    "off_specular_angle",
    "Angle between the scattered ray and the mirror direction",
    _RAYS,
    "deg",
    body="2*asin(sqrt(max(0, sin((incidence - scattering)/2)^2"
    " + sin(incidence)*sin(scattering)*sin(out_of_plane/2)^2)))",
    source=f"{_SOURCE}, Annex 2, section 4",
    example="off_specular_angle(45 deg, 30 deg, 20 deg)",
)
