"""Clutter and building entry: Recommendations ITU-R P.2108-1 and P.2109."""

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import ELEVATION

declare = Topic("Terrestrial paths")

_P2108 = "Recommendation ITU-R P.2108-1"
_LOCATIONS = Parameter("percent", "%", "> 0, < 100", default="50")
_QUANTILE = {"q": "normal_quantile(percent/100)"}


def _loss_at(distance: str) -> str:
    v = f"10^-6.596*{distance}^-4.78*frequency^-0.6"
    return f"-5*log10(u + {v}) + sqrt(36 - 20*u/(u + {v}))*q"


declare(
    "clutter_loss",
    "Urban or suburban clutter at one end of a terrestrial path, not exceeded at a "
    "percentage of locations",
    [
        Parameter("frequency", "GHz", "0.5 to 67"),
        Parameter("distance", "km", ">= 0.25"),
        _LOCATIONS,
    ],
    "dB",
    where=_QUANTILE | {"u": "(10^-12.5*frequency^-5 + 10^-16.5)^0.4"},
    body=f"min({_loss_at('distance')}, {_loss_at('2')})",
    source=f"{_P2108}, section 3.2",
    example="clutter_loss(8.2 GHz, 500 m, 50 %)",
    known_as="clutter attenuation, shielding",
)
declare(
    "clutter_loss_slant",
    "Clutter on an Earth-space path, not exceeded at a percentage of locations; it may be negative",
    [Parameter("frequency", "GHz", "10 to 100"), ELEVATION, _LOCATIONS],
    "dB",
    where=_QUANTILE | {"angle": "0.1*(90 - elevation)/pi + elevation"},
    body="(-93*frequency^0.175*ln(1 - percent/100)*abs(tan(90 - angle)))^((90 - elevation)/180) "
    "- 1 + 0.6*q",
    source=f"{_P2108}, section 3.3",
    example="clutter_loss_slant(30 GHz, 2 deg, 5 %)",
)
declare(
    "clutter_loss_height",
    "Loss of a terminal that is below the clutter: 10 m high in the open or in suburbs, 15 "
    "m in towns and forests, 20 m in dense cities",
    [
        Parameter("frequency", "GHz", "0.03 to 3"),
        Parameter("height", "m", "> 0"),
        Parameter("clutter_height", "m", "> 0"),
        Parameter("ground", "text", "open | cluttered", '"cluttered"'),
        Parameter("street_width", "m", "> 0", "27"),
    ],
    "dB",
    where={
        "rise": "clutter_height - height",
        "nu": "0.342*sqrt(frequency*rise*atan(rise/street_width)) - 0.1",
    },
    body='branches(rise <= 0, 0, same_text(ground, "open"), -(21.8 + '
    "6.2*log10(frequency))*log10(height/clutter_height), 0.87 + 20*log10(sqrt(nu^2 + 1) + nu))",
    source=f"{_P2108}, section 3.1",
    example="clutter_loss_height(1.5 GHz, 2 m, 15 m)",
)
declare(
    "building_loss",
    "Building entry loss that is not exceeded with a probability",
    [
        Parameter("frequency", "GHz", "0.08 to 100"),
        _LOCATIONS,
        Parameter("building", "text", "traditional | efficient", '"traditional"'),
        Parameter("elevation", "deg", "-90 to 90", "0"),
    ],
    "dB",
    where=_QUANTILE
    | {
        "x": "log10(frequency)",
        "old": 'same_text(building, "traditional")',
        "a": "0.212*abs(elevation) + if(old, 12.64 + 3.72*x + 0.96*x^2 + q*(9.6 + 2*x), 28.19 - "
        "3*x + 8.48*x^2 + q*(13.5 + 3.8*x))",
        "b": "if(old, 9.1 - 3*x + q*(4.5 - 2*x), 27.8 - 2.9*x + q*(9.4 - 2.1*x))",
    },
    body="10*log10(10^(a/10) + 10^(b/10) + 10^-0.3)",
    source="Recommendation ITU-R P.2109-1",
    example='building_loss(3.5 GHz, 50 %, "efficient")',
    known_as="BEL, building penetration, indoor, wall attenuation",
)
