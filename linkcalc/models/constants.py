"""Physical constants, for Python kernels and for formulas."""

import math

from linkcalc.models.declaration import Topic

BOLTZMANN = 1.380649e-23  # J/K
SPEED_OF_LIGHT = 299_792_458.0  # m/s
EARTH_RADIUS = 6378.137  # km, equatorial; the Earth is taken as a sphere
EARTH_GM = 398_600.4418  # km³/s²
EARTH_J2 = 1.08262668e-3
EARTH_ROTATION = 7.2921158553e-5  # rad/s
SUN_RATE = 2 * math.pi / (365.2421897 * 86_400)  # rad/s, the mean Sun
GSO_RADIUS = 42_164.17  # km

declare = Topic("Constants")

for _name, _summary, _unit, _value, _source in (
    ("boltzmann", "Boltzmann's constant", "J/K", BOLTZMANN, "SI, exact"),
    ("speed_of_light", "Speed of light in vacuum", "m/s", SPEED_OF_LIGHT, "SI, exact"),
    ("earth_radius", "Equatorial radius of the Earth", "km", EARTH_RADIUS, "WGS 84"),
    ("gso_radius", "Radius of the geostationary orbit", "km", GSO_RADIUS, "Kepler's third law"),
    ("pi", "The ratio of a circle's circumference to its diameter", "", math.pi, "Mathematics"),
):
    declare(_name, _summary, [], _unit, body=repr(_value), source=_source, example=_name)
