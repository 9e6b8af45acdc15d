"""Rain, cloud, sky noise and refraction, in closed form."""

from linkcalc.models.declaration import Parameter, Topic
from linkcalc.models.parameters import DIAMETER, LATITUDE

declare = Topic("Atmosphere")


def _bells(heights: str, centres: str, widths: str) -> str:
    """A sum of bells in x, spelt as briefly as a spreadsheet can take it."""
    return " ".join(
        f"{float(a):+}/exp(((x {-float(b):+})/{c})^2)"
        for a, b, c in zip(heights.split(), centres.split(), widths.split(), strict=True)
    )


# P.838-3. kh and kv carry their weights for the polarisation, and are twice their shares of k.
_RAIN_FITS = {
    "x": "log10(frequency)",
    "t": "cos(elevation)^2*cos(2*polarisation_tilt)",
    "kh_bells": _bells(
        "-5.33980 -0.35351 -0.23789 -0.94158",
        "-0.10008 1.26970 0.86036 0.64552",
        "1.13098 0.45400 0.15354 0.16817",
    ),
    "kv_bells": _bells(
        "-3.80595 -3.44965 -0.39902 0.50167",
        "0.56934 -0.22911 0.73042 1.07319",
        "0.81061 0.51059 0.11899 0.27195",
    ),
    "ah_bells": _bells(
        "-0.14318 0.29591 0.32177 -5.37610 16.1721",
        "1.82442 0.77564 0.63773 -0.96230 -3.29980",
        "0.55187 0.19822 0.13164 1.47828 3.43990",
    ),
    "av_bells": _bells(
        "-0.07771 0.56727 -0.20238 -48.2991 48.5833",
        "2.33840 0.95545 1.14520 0.791669 0.791459",
        "0.76284 0.54039 0.26809 0.116226 0.116479",
    ),
    "kh": "(1 + t)*10^(kh_bells - 0.18961*x + 0.71147)",
    "kv": "(1 - t)*10^(kv_bells - 0.16398*x + 0.63297)",
    "ah": "ah_bells + 0.67849*x - 1.95537",
    "av": "av_bells - 0.053739*x + 0.83433",
}
_TILT = Parameter("polarisation_tilt", "deg", "0 to 90", "45")

declare(
    "rain_attenuation",
    "Specific attenuation of rain; the polarisation's tilt is 0° for horizontal and 45° for "
    "circular",
    [
        Parameter("frequency", "GHz", "1 to 1000"),
        Parameter("rain_rate", "mm/h", "> 0"),
        Parameter("elevation", "deg", "0 to 90", "0"),
        _TILT,
    ],
    "dB/km",
    where=_RAIN_FITS,
    body="(kh + kv)/2*rain_rate^((kh*ah + kv*av)/(kh + kv))",
    source="Recommendation ITU-R P.838-3",
    example="rain_attenuation(14.25 GHz, 26.5 mm/h, 31 deg, 0 deg)",
    known_as="rain rate, dB/km",
)
# A spreadsheet repeats each `where` at every use. As printed, the steps use gamma twelve times,
# which no cell can hold. They are rearranged here, with no approximation, to use it twice.
declare(
    "rain_loss_from_rate",
    "Rain loss on an Earth-space path, exceeded for a percentage of an average year. The rain "
    "rate is that exceeded for 0.01 %, and both heights are above sea level",
    [
        Parameter("frequency", "GHz", "1 to 55"),
        Parameter("elevation", "deg", "> 0, <= 90"),
        Parameter("percent", "%", "0.001 to 5"),
        Parameter("rain_rate", "mm/h", ">= 0"),
        Parameter("rain_height", "km", "0 to 10"),
        Parameter("height", "km", "-0.5 to 9"),
        LATITUDE,
        _TILT,
    ],
    "dB",
    where=_RAIN_FITS
    | {
        "odds": "(2/(1 + t) - 1)*10^(kv_bells - kh_bells + 0.02563*x - 0.0785)",  # kv/kh
        "spread": "ah_bells - av_bells + 0.732229*x - 2.7897",  # ah - av
        "gamma": "(kh + kv)/2*exp(ln(rain_rate)*(av + spread/(1 + odds)))",
        "depth": "rain_height - height",
        "sine": "sin(elevation)",
        # The path below the rain height, over a curved Earth below 5°.
        "slant": "2*depth/(sqrt(sine^2 + if(elevation < 5, depth/4250, 0)) + sine)",
        "ground": "slant*cos(elevation)",
        "shrink": "0.62 + 0.38/exp(2*ground) + 0.78*sqrt(ground*gamma/frequency)",  # 1/r
        # The test of the two angles picks the shorter of two lengths. This is 1/sqrt(gamma LR).
        "z": "sqrt(max(shrink/slant, sine/depth)/gamma)",
        "chi": "max(0, 36 - abs(latitude))",
        # With the vertical adjustment, 1/A0.01 = c z² + d z. Completing the square uses z once.
        "c": "1 - 0.45*sqrt(sine)",
        "d": "31*sqrt(sine)*(1 - exp(-elevation/(1 + chi)))/frequency^2",
        "reference": "4*c/((2*c*z + d)^2 - d^2)",
        "beta": "if(percent < 1 and chi > 0, chi/200 + if(elevation < 25, 1.8 - 4.25*sine, 0), 0)",
        "rarity": "ln(100*percent)",
        "slope": "0.655 + 0.033*ln(percent) - beta*(1 - percent)*sine",
    },
    body="if(depth > 0 and rain_rate > 0, exp(ln(reference)*(1 + 0.045*rarity) - slope*rarity), 0)",
    source="Recommendation ITU-R P.618-14, section 2.2.1.1, with P.838-3",
    example="rain_loss_from_rate(14.25 GHz, 31 deg, 0.01 %, 26.5 mm/h, 2.45 km, 31 m, 51.5 deg)",
)
declare(
    "scintillation_loss",
    "Depth of tropospheric scintillation, exceeded for a percentage of the time. The wet term "
    "of the refractivity is about 6 for each g/m³ of water vapour",
    [
        Parameter("frequency", "GHz", "1 to 55"),
        Parameter("elevation", "deg", "5 to 90"),
        Parameter("percent", "%", "0.001 to 50"),
        Parameter("wet_refractivity", "", "0 to 300"),
        DIAMETER,
        Parameter("efficiency", "", "> 0, <= 1", "0.5"),
    ],
    "dB",
    where={
        "sine": "sin(elevation)",
        "x": "1.22*efficiency*diameter^2*frequency*(sqrt(sine^2 + 2.35e-4) + sine)/2000",
        "averaging": "3.86*(x^2 + 1)^(11/12)*sin(11/6*atan(1/x)) - 7.08*x^(5/6)",
        "q": "log10(percent)",
    },
    body="(3 - 1.71*q + 0.072*q^2 - 0.061*q^3)*(0.0036 + wet_refractivity/10000)"
    "*frequency^(7/12)*sqrt(max(0, averaging))/sine^1.2",
    source="Recommendation ITU-R P.618-14, section 2.4.1",
    example="scintillation_loss(20 GHz, 31 deg, 1 %, 50, 1 m, 65 %)",
)
declare(
    "gas_loss_fit",
    "Gas loss from sea level to space, within 6 % of gas_loss, in a form that a spreadsheet can "
    "compute. It overstates the loss from a high station",
    [
        Parameter("frequency", "GHz", "1 to 50"),
        Parameter("elevation", "deg", "5 to 90"),
        Parameter("vapour_density", "g/m³", "0 to 30", "7.5"),
    ],
    "dB",
    where={
        "sine": "sin(elevation)",
        "dry": "0.03661/(frequency^2 + 0.1674) + 0.03627/(58.55 - frequency)^2 + 3.437e-5",
        "gap": "(frequency - 22.235)^2",
        "wet": "0.835 + 0.01576*vapour_density + 55.66/(gap + 7.024) + 5.061/(gap + 1.753)",
    },
    body="frequency^2*(dry/sqrt(sine^2 + 0.001182) + vapour_density*wet/100000/sine)",
    source="A least-squares fit to Recommendation ITU-R P.676-12, Annex 1",
    example="gas_loss_fit(26 GHz, 10 deg)",
)
declare(
    "cloud_loss",
    "Loss in a column of liquid water",
    [
        Parameter("frequency", "GHz", "1 to 200"),
        Parameter("elevation", "deg", "5 to 90"),
        Parameter("liquid_water", "kg/m²", ">= 0"),
    ],
    "dB",
    where={
        "t": "300/273.75 - 1",
        "static": "77.66 + 103.3*t",
        "slow": "frequency/(20.2 - 146*t + 316*t^2)",
        "u": "0.9329*static/(1 + slow^2)",
        "v": "(0.0671*static - 3.52)/(1 + (slow/39.8)^2)",
        "lossy": "(u + v/39.8)*slow",
        "fit": "0.1522*exp(-(frequency + 23.9589)^2/3299.1) + 11.51*exp(-(frequency - "
        "219.2096)^2/2759500) - 10.4912",
    },
    body="0.819*frequency*lossy/(lossy^2 + (5.52 + u + v)^2)*fit*liquid_water/sin(elevation)",
    source="Recommendation ITU-R P.840-9",
    example="cloud_loss(30 GHz, 30 deg, 0.8 kg/m2)",
    known_as="cloud attenuation, fog",
)
declare(
    "combined_loss",
    "Total of the losses for one percentage. Below 5 %, give gas and cloud at 5 %; above "
    "it, no rain",
    [Parameter(each, "dB", ">= 0") for each in ("gas", "cloud", "rain", "scintillation")],
    "dB",
    body="gas + sqrt((rain + cloud)^2 + scintillation^2)",
    source="Recommendation ITU-R P.618-14, section 2.5",
    example="combined_loss(0.87 dB, 0.25 dB, 1.06 dB, 0.32 dB)",
    known_as="total attenuation",
)
declare(
    "sky_noise",
    "Noise temperature of the sky behind a loss, without its scintillation",
    [Parameter("loss", "dB", ">= 0"), Parameter("medium_temperature", "K", "200 to 330", "275")],
    "K",
    body="medium_temperature - (medium_temperature - 2.7)*10^(-loss/10)",
    source="Recommendation ITU-R P.618-14, section 3",
    example="sky_noise(3 dB)",
    known_as="sky temperature, brightness temperature, antenna noise",
)
_BENDING = {
    "t": "1.728 + 0.5411*elevation + 0.03723*elevation^2 + height*(0.1815 + 0.06272*elevation + "
    "0.0138*elevation^2) + height^2*(0.01727 + 0.008288*elevation)"
}
_LOW = Parameter("elevation", "deg", "-1 to 10")
_P619 = "Recommendations ITU-R P.619-5 and P.834"
declare(
    "apparent_elevation",
    "Elevation at which refraction shows a satellite, from its free-space one",
    [_LOW, Parameter("height", "km", "0 to 3", "0")],
    "deg",
    where=_BENDING,
    body="elevation + 1/t",
    source=_P619,
    example="apparent_elevation(1 deg)",
    known_as="ray bending",
)
declare(
    "beam_spreading_loss",
    "Loss from the spreading of a refracted beam, at 1-100 GHz, in either direction. Some "
    "implementations make it a gain from space to Earth",
    [_LOW, Parameter("height", "km", "0 to 5", "0")],
    "dB",
    where=_BENDING,
    body="-10*log10(1 - (0.5411 + 0.07446*elevation + height*(0.06272 + 0.0276*elevation) + "
    "0.008288*height^2)/t^2)",
    source=_P619,
    example="beam_spreading_loss(1 deg)",
    known_as="defocusing",
)
