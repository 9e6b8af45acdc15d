"""Rain, cloud, sky noise and refraction, in closed form."""

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Atmosphere")


def _fit(heights: str, centres: str, widths: str, slope: float, level: float) -> str:
    bells = (
        f"({a})*exp(-((x - ({b}))/{c})^2)"
        for a, b, c in zip(heights.split(), centres.split(), widths.split(), strict=True)
    )
    return f"{' + '.join(bells)} + ({slope})*x + ({level})"


declare(
    "rain_attenuation",
    "Specific attenuation of rain; the polarisation's tilt is 0° for horizontal and 45° for "
    "circular",
    [
        Parameter("frequency", "GHz", "1 to 1000"),
        Parameter("rain_rate", "mm/h", "> 0"),
        Parameter("elevation", "deg", "0 to 90", "0"),
        Parameter("polarisation_tilt", "deg", "0 to 90", "45"),
    ],
    "dB/km",
    where={
        "x": "log10(frequency)",
        "t": "cos(elevation)^2*cos(2*polarisation_tilt)",
        "kh": "(1 + t)/2*10^("
        + _fit(
            "-5.33980 -0.35351 -0.23789 -0.94158",
            "-0.10008 1.26970 0.86036 0.64552",
            "1.13098 0.45400 0.15354 0.16817",
            -0.18961,
            0.71147,
        )
        + ")",
        "kv": "(1 - t)/2*10^("
        + _fit(
            "-3.80595 -3.44965 -0.39902 0.50167",
            "0.56934 -0.22911 0.73042 1.07319",
            "0.81061 0.51059 0.11899 0.27195",
            -0.16398,
            0.63297,
        )
        + ")",
        "ah": _fit(
            "-0.14318 0.29591 0.32177 -5.37610 16.1721",
            "1.82442 0.77564 0.63773 -0.96230 -3.29980",
            "0.55187 0.19822 0.13164 1.47828 3.43990",
            0.67849,
            -1.95537,
        ),
        "av": _fit(
            "-0.07771 0.56727 -0.20238 -48.2991 48.5833",
            "2.33840 0.95545 1.14520 0.791669 0.791459",
            "0.76284 0.54039 0.26809 0.116226 0.116479",
            -0.053739,
            0.83433,
        ),
    },
    body="(kh + kv)*rain_rate^((kh*ah + kv*av)/(kh + kv))",
    source="Recommendation ITU-R P.838-3",
    example="rain_attenuation(14.25 GHz, 26.5 mm/h, 31 deg, 0 deg)",
    known_as="rain rate, dB/km",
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
