"""The functions that make places: stations, satellites and where antennas point."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from linkcalc.errors import counted
from linkcalc.models.constants import EARTH_GM, EARTH_J2, EARTH_ROTATION
from linkcalc.models.declaration import Caution, Parameter, Topic
from linkcalc.models.orbits import motion
from linkcalc.models.parameters import ALTITUDE, LATITUDE

declare = Topic("Simulation: places")

_KEPLER = "Kepler's laws with first-order secular J2; Report SFCG 29-1R1, section 3 b)"
_SPHERE = "A spherical Earth of radius 6378.137 km"
_INCLINATION = Parameter("inclination", "deg", "0 to 180")
_DRIFT = Parameter("drift", "text", "j2 | none | sun-synchronous", default='"j2"')
_LONGITUDE = Parameter("longitude", "deg")
_SATELLITE = Parameter("satellite", "place")


def _revolutions_of_orbit(*elements: Any) -> Any:
    altitude, inclination, _, _, eccentricity, _, drift, _ = elements
    return motion.revolutions(altitude, inclination, eccentricity, drift)


def _revolutions_of_walker(member: Any, *design: Any) -> Any:
    altitude, inclination, drift = design[3:6]
    return np.broadcast_arrays(motion.revolutions(altitude, inclination, 0.0, drift), member)[0]


def _coinciding(ends: motion.Samples, member: Any, *design: Any) -> Iterator[Caution]:
    """Satellites in the same place at both ends of the run, to 10 m, fly together throughout."""
    position = np.broadcast_arrays(*motion.walker(ends, member, *design).position)
    places = np.hstack([each.reshape(-1, len(ends.seconds)) for each in position]).round(2)
    if twins := len(places) - len(np.unique(places, axis=0)):
        yield Caution(
            f"{counted(twins, 'satellite coincides', 'satellites coincide')} with another "
            "throughout the run. Give each shell its own node or phase."
        )


declare(
    "site",
    "A fixed place on or above the ground. On WGS 84, latitude, height and horizon are geodetic",
    [
        LATITUDE,
        _LONGITUDE,
        Parameter("height", "km", ">= -1", default="0"),
        Parameter("earth", "text", "sphere | wgs84", default='"sphere"'),
    ],
    "place",
    kernel=motion.site,
    source=_SPHERE + ", or the WGS 84 ellipsoid",
    example="site(78.23 deg, 15.4 deg)",
    known_as="ground station, earth station, location",
)
declare(
    "gso",
    "A geostationary satellite",
    [_LONGITUDE],
    "place",
    kernel=motion.geostationary,
    source=_SPHERE,
    example="gso(-97 deg)",
    known_as="GEO",
)
declare(
    "orbit",
    "A satellite. Altitude is the mean one; node is the geographic longitude of the ascending "
    "node, and phase the mean anomaly, at the start. A right ascension (RAAN), as in a TLE, is "
    "not a longitude: give it as raan=, with a start date",
    [
        ALTITUDE,
        _INCLINATION,
        Parameter("node", "deg", default="0"),
        Parameter("phase", "deg", default="0"),
        Parameter("eccentricity", "", "0 to 0.95", default="0"),
        Parameter("perigee", "deg", default="0"),
        _DRIFT,
        Parameter("raan", "deg", default="none"),
    ],
    "place",
    kernel=motion.orbit,
    revolutions=_revolutions_of_orbit,
    timed=True,
    requires={
        "(earth_radius + altitude)*(1 - eccentricity) > earth_radius": "its perigee is underground",
        "node == 0 or not exists(raan)": "give either the node or the raan",
    },
    source=_KEPLER,
    example='orbit(700 km, sso_inclination(700 km), sso_node(22.5 h), 0, 0, 0, "sun-synchronous")',
    known_as="LEO, MEO, HEO, NGSO, Keplerian elements",
)
declare(
    "walker",
    "The satellites of a Walker constellation; member is a row holding members(satellites). The "
    "planes are spread over 360° in a delta pattern, and over 180° in a star. The node and the "
    "phase are those of the first satellite",
    [
        Parameter("member", "", ">= 1, whole"),
        Parameter("satellites", "", ">= 1, whole"),
        Parameter("planes", "", ">= 1, whole"),
        Parameter("phasing", "", ">= 0, whole"),
        ALTITUDE,
        _INCLINATION,
        _DRIFT,
        Parameter("spread", "deg", "> 0, <= 360", default="360"),
        Parameter("node", "deg", default="0"),
        Parameter("phase", "deg", default="0"),
    ],
    "place",
    kernel=motion.walker,
    revolutions=_revolutions_of_walker,
    caution=_coinciding,
    timed=True,
    requires={
        "mod(satellites, planes) == 0": "the planes must hold equal numbers of satellites",
        "member <= satellites": "there are more members than satellites",
    },
    source=_KEPLER,
    example="walker(satellite, 48, 8, 1, 1500 km, 74 deg)",
    known_as="NGSO constellation, megaconstellation",
)
declare(
    "direction",
    "Where a fixed antenna points: a far place at this azimuth and elevation",
    [
        Parameter("origin", "place"),
        Parameter("azimuth", "deg"),
        Parameter("elevation", "deg", "-90 to 90"),
    ],
    "place",
    kernel=motion.direction,
    source=_SPHERE,
    example="direction(station, 180 deg, 20 deg)",
)
declare(
    "beneath",
    "The ground under a satellite, where a nadir antenna points",
    [_SATELLITE],
    "place",
    kernel=motion.beneath,
    source=_SPHERE,
    example="beneath(victim)",
    known_as="sub-satellite point, ground track",
)
declare(
    "footprint",
    "The ground that a tilted or conically scanning beam meets; azimuth is clockwise from ahead",
    [_SATELLITE, Parameter("off_nadir", "deg", "0 to 90"), Parameter("azimuth", "deg")],
    "place",
    kernel=motion.footprint,
    requires={
        "(earth_radius + altitude_of(satellite))*sin(off_nadir) < earth_radius": "the beam "
        "misses the Earth"
    },
    source=_SPHERE,
    example="footprint(victim, 45 deg, scan_angle(70 deg, 1.7 s))",
)
declare(
    "daily_revolutions",
    "Revolutions from node to node while the Earth turns once under the orbit, with J2. The ground "
    "track repeats after as many days as make this a whole number",
    [ALTITUDE, _INCLINATION, Parameter("eccentricity", "", "0 to 0.95", default="0")],
    "",
    where={
        "axis": "earth_radius + altitude",
        "motion": f"sqrt({EARTH_GM!r}/axis^3)",
        "pull": f"{0.75 * EARTH_J2!r}*motion*(earth_radius/(axis*(1 - eccentricity^2)))^2",
        "cosine": "cos(inclination)",
    },
    body="(motion + pull*(sqrt(1 - eccentricity^2)*(3*cosine^2 - 1) + 5*cosine^2 - 1))"
    f"/({EARTH_ROTATION!r} + 2*pull*cosine)",
    source=_KEPLER,
    example="daily_revolutions(705 km, 98.2 deg)",
)
