"""Static geometry on a spherical Earth."""

from linkcalc.models.constants import EARTH_GM, EARTH_J2, SUN_RATE
from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import (
    ALTITUDE,
    ELEVATION,
    LATITUDE,
)

declare = Topic("Geometry")

RADIUS = Parameter("radius", "km", "> 0", default="earth_radius")
_GSO_VIEW = [LATITUDE, Parameter("longitude_offset", "deg")]
_TRIANGLE = "The triangle of station, satellite and the centre of a spherical Earth"
_GSO = _TRIANGLE + "; the offset is the satellite's longitude less the station's"

declare(
    "slant_range",
    "Distance to a satellite seen at an elevation",
    [ALTITUDE, ELEVATION, RADIUS],
    "km",
    body="sqrt((radius + altitude)^2 - (radius*cos(elevation))^2) - radius*sin(elevation)",
    source=_TRIANGLE,
    example="slant_range(705 km, 45 deg)",
    known_as="path length, satellite distance",
)
declare(
    "nadir_angle",
    "Angle at the satellite between nadir and a station that sees it at an elevation",
    [ALTITUDE, ELEVATION, RADIUS],
    "deg",
    body="asin(radius*cos(elevation)/(radius + altitude))",
    source=_TRIANGLE,
    example="nadir_angle(705 km, 5 deg)",
    known_as="off-nadir angle",
)
declare(
    "incidence_angle",
    "Angle from the vertical at the ground, for a beam pointed off nadir",
    [ALTITUDE, Parameter("off_nadir", "deg", "0 to 90"), RADIUS],
    "deg",
    where={"sine": "(radius + altitude)/radius*sin(off_nadir)"},
    body="asin(sine)",
    requires={"sine <= 1": "the beam misses the Earth"},
    source=_TRIANGLE,
    example="incidence_angle(500 km, 45 deg)",
    known_as="zenith angle",
)
declare(
    "central_angle",
    "Angle at the Earth's centre between a station and a satellite",
    [ALTITUDE, ELEVATION, RADIUS],
    "deg",
    body="90 - elevation - nadir_angle(altitude, elevation, radius)",
    source=_TRIANGLE,
    example="central_angle(705 km, 5 deg)",
    known_as="coverage, footprint size",
)
declare(
    "gso_elevation",
    "Elevation of a geostationary satellite; negative below the horizon",
    _GSO_VIEW,
    "deg",
    where={"cosine": "cos(latitude)*cos(longitude_offset)"},
    body="atan2(cosine - earth_radius/gso_radius, sqrt(1 - cosine^2))",
    source=_GSO,
    example="gso_elevation(60 deg, 0 deg)",
    known_as="look angles, GEO, dish pointing",
)
declare(
    "gso_azimuth",
    "Azimuth of a geostationary satellite, clockwise from north; 180 at the zenith",
    _GSO_VIEW,
    "deg",
    body="if(latitude == 0 and longitude_offset == 0, 180,"
    " mod(180 - atan2(sin(longitude_offset), sin(latitude)*cos(longitude_offset)), 360))",
    source=_GSO,
    example="gso_azimuth(45 deg, 20 deg)",
    known_as="look angles, GEO, dish pointing, bearing",
)
declare(
    "gso_range",
    "Distance to a geostationary satellite",
    _GSO_VIEW,
    "km",
    body="sqrt(gso_radius^2 + earth_radius^2"
    " - 2*gso_radius*earth_radius*cos(latitude)*cos(longitude_offset))",
    source=_GSO,
    example="gso_range(60 deg, 0 deg)",
    known_as="GEO, slant range",
)
declare(
    "orbital_period",
    "Kepler period of an orbit with this mean altitude",
    [ALTITUDE],
    "s",
    body=f"2*pi*sqrt((earth_radius + altitude)^3/{EARTH_GM!r})",
    source="Kepler's third law",
    example="orbital_period(700 km)",
    known_as="orbit period, revolution time",
)
declare(
    "altitude_for_period",
    "Mean altitude (semi-major axis less the Earth's radius) that gives a period",
    [Parameter("period", "s", ">= 5100")],
    "km",
    body=f"({EARTH_GM!r}*(period/(2*pi))^2)^(1/3) - earth_radius",
    source="Kepler's third law",
    example="altitude_for_period(43082 s)",
)
declare(
    "sso_inclination",
    "Inclination at which J2 turns the orbit plane once a year",
    [
        Parameter("altitude", "km", "> 0, <= 5970"),
        Parameter("eccentricity", "", ">= 0, < 1", default="0"),
    ],
    "deg",
    body=f"acos(-{SUN_RATE!r}/(1.5*{EARTH_J2!r}*earth_radius^2*sqrt({EARTH_GM!r}))"
    "*(earth_radius + altitude)^3.5*(1 - eccentricity^2)^2)",
    source="First-order J2 nodal rate; Report SFCG 29-1R1, section 2 a)",
    example="sso_inclination(700 km)",
    known_as="sun-synchronous orbit",
)
declare(
    "sso_node",
    "Longitude of the ascending node, from its mean local time and the time of day (UT) at which "
    "the clock starts",
    [Parameter("local_time", "h", "0 to 24"), Parameter("start_time", "h", "0 to 24", "0")],
    "deg",
    body="15*(local_time - start_time)",
    source="Report SFCG 29-1R1, section 2 a) iii",
    example="sso_node(22.5 h)",
    known_as="sun-synchronous orbit, LTAN",
)
declare(
    "draw",
    "A repeatable uniform draw; give each quantity its own index",
    [
        Parameter("seed", "", "0 to 999999, whole"),
        Parameter("index", "", "0 to 999999, whole"),
    ],
    "",
    # The modulus keeps every product exact in a spreadsheet's doubles.
    where={"first": "mod(seed*48271 + index*69621 + 12345, 999983)"},
    body="mod((mod(first^2, 999983) + index)^2, 999983)/999983",
    source="Repeated squaring modulo a prime: fit for default values, not for statistics",
    example="360 deg * draw(1, 2)",
)
