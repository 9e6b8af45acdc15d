"""Arguments that models of several subjects take."""

from linkcalc.models.constants import SPEED_OF_LIGHT
from linkcalc.models.declaration import Parameter

DISTANCE = Parameter("distance", "km", "> 0")
FREQUENCY = Parameter("frequency", "MHz", "> 0")
DIAMETER = Parameter("diameter", "m", "> 0")
GAIN = Parameter("gain", "dBi")
EFFICIENCY = Parameter("efficiency", "", "> 0, <= 1")
ALTITUDE = Parameter("altitude", "km", "> 0")
ELEVATION = Parameter("elevation", "deg", "0 to 90")
LATITUDE = Parameter("latitude", "deg", "-90 to 90")

METRES_BY_MHZ = SPEED_OF_LIGHT / 1e6
