"""Protection criteria and pfd masks, each with its source and how well it is confirmed."""

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Protection criteria and pfd masks")

RECALLED = "Recalled, not read in the Recommendation: check it before you cite it."
ONE_SOURCE = "Seen in one secondary source only: check it before you cite it."


def _value(name: str, summary: str, value: float, unit: str, source: str, doubt: str) -> None:
    declare(
        name, summary, [], unit, body=repr(value), source=source, example=name, unverified=doubt
    )


# Band, reference bandwidth, SA.1026 long and short; then for SA.1027 space and terrestrial:
# long, short, and the short term's percentage. Levels are dBW.
_Levels = tuple[float, ...]
_LEO_DOWNLINKS: tuple[tuple[str, str, _Levels, _Levels, _Levels], ...] = (
    ("137-138", "150 kHz", (-142, -136), (-147, -137, 0.0031), (-146, -137, 0.0063)),
    ("400.15-401", "177.5 kHz", (-157, -147), (-161, -147, 0.0031), (-163, -147, 0.0063)),
    ("1698-1710", "2668 kHz", (-146, -138), (-149, -139, 0.0016), (-149, -138, 0.0094)),
    ("7750-7900", "10 MHz", (-144, -127), (-151, -127, 0.0047), (-148, -127, 0.0016)),
    ("8025-8400", "10 MHz", (-147, -133), (-167, -133, 0.0025), (-150, -133, 0.005)),
    ("25500-27000", "10 MHz", (-140, -116), (-160, -116, 0.0025), (-143, -116, 0.005)),
)
_SEEN_ONCE = ("sa1026_7750", "sa1026_8025", "sa1027_8025_terrestrial")


def _long_and_short(
    stem: str, what: str, width: str, levels: tuple[float, ...], source: str, doubt: str = RECALLED
) -> None:
    doubt = ONE_SOURCE if stem in _SEEN_ONCE else doubt
    unit = f"dB(W/{width})"
    _value(f"{stem}_long", f"{what}, exceeded for 20 % of the time", levels[0], unit, source, doubt)
    _value(f"{stem}_short", f"{what}, short term", levels[1], unit, source, doubt)
    _value(f"{stem}_percent", f"{what}, short-term percentage", levels[2], "%", source, doubt)


for _band, _width, _aggregate, _space, _terrestrial in _LEO_DOWNLINKS:
    _edge = int(float(_band.partition("-")[0]))
    _long_and_short(
        f"sa1026_{_edge}",
        f"LEO data downlink, {_band} MHz, aggregate",
        _width,
        (*_aggregate, 0.0125),
        "Recommendation ITU-R SA.1026-5",
    )
    for _path, _levels in (("space", _space), ("terrestrial", _terrestrial)):
        _long_and_short(
            f"sa1027_{_edge}_{_path}",
            f"LEO data downlink, {_band} MHz, {_path} path",
            _width,
            _levels,
            "Recommendation ITU-R SA.1027-6",
        )

for _stem, _what, _width, _levels in (
    ("readout", "Direct readout, 1670-1710 MHz", "2.6 MHz", (-153.8, -148.6, 0.025)),
    ("low_gain", "Dissemination, low gain, 1670-1710 MHz", "4 kHz", (-167.5, -160.4, 0.025)),
    ("high_gain", "Dissemination, high gain, 1670-1710 MHz", "2.11 MHz", (-153.4, -148.1, 0.025)),
    (
        "uplink",
        "High-resolution uplink, 2025-2110 MHz, as printed (the short term recomputes to -131.3)",
        "2.11 MHz",
        (-136.7, -133.4, 0.025),
    ),
    ("wefax_uplink", "WEFAX uplink, 2025-2110 MHz", "4 kHz", (-147.8, -140.7, 0.025)),
    ("26ghz", "Direct readout, 25.5-27 GHz", "10 MHz", (-131.7, -116.3, 0.25)),
):
    _long_and_short(
        f"sa1160_2_{_stem}",
        _what,
        _width,
        _levels,
        "Recommendation ITU-R SA.1160-2, Table 1",
        doubt="",
    )

for _edge, _what, _width, _levels in (
    (1670, "GSO data downlink, 1670-1710 MHz", "1 MHz", (-158.0, -152.8, 0.025)),
    (2025, "GSO data uplink, 2025-2110 MHz", "1 MHz", (-139.9, -136.6, 0.025)),
    (25500, "GSO data downlink, 25.5-27 GHz", "10 MHz", (-144.6, -133.0, 0.25)),
):
    _long_and_short(f"sa1160_3_{_edge}", _what, _width, _levels, "Recommendation ITU-R SA.1160-3")

for _end, _unit, _by_band in (
    ("earth", "dB(W/Hz)", {2: -222, 8: -221, 13: -220, 32: -217}),
    ("spacecraft", "dB(W/20 Hz)", {2: -193, 7: -190, 17: -186, 34: -183}),
):
    for _gigahertz, _level in _by_band.items():
        _what = f"Deep space, {_end} receiver near {_gigahertz} GHz"
        _source = "Recommendation ITU-R SA.1157-1"
        _value(f"sa1157_{_end}_{_gigahertz}ghz", _what, _level, _unit, _source, "")

for _sensor, _level, _systematic, _random in (
    ("sar", -6, 99, 95),
    ("altimeter", -3, 99, 95),
    ("scatterometer", -5, 99, 95),
    ("precipitation", -10, None, 99.8),
    ("cloud", -10, None, 99.8),
):
    _quoted = _sensor == "cloud"
    _source = "Recommendation ITU-R RS.1166-4" + ", as Report SFCG 38-1 quotes it" * _quoted
    for _suffix, _what, _figure, _unit in (
        ("in", "I/N", _level, "dB"),
        ("systematic", "availability under systematic interference", _systematic, "%"),
        ("random", "availability under random interference", _random, "%"),
    ):
        if _figure is not None:
            _what, _doubt = f"Active sensor ({_sensor}), {_what}", "" if _quoted else RECALLED
            _value(f"rs1166_{_sensor}_{_suffix}", _what, _figure, _unit, _source, _doubt)

for _source, _doubt, _entries in (
    ("Recommendation ITU-R RS.1166-4, as Report SFCG 38-1 quotes it", "", [
        ("rs1166_cloud_level", "Cloud radar at 94 GHz", -155, "dB(W/300 kHz)"),
    ]),
    ("Recommendation ITU-R SA.609-2", RECALLED, [
        ("sa609_earth", "Near-Earth research, earth station, 1-20 GHz", -216, "dB(W/Hz)"),
        ("sa609_earth_20ghz", "Near-Earth research, earth station, 20-30 GHz", -156, "dB(W/MHz)"),
        ("sa609_spacecraft", "Near-Earth research, space station", -177, "dB(W/kHz)"),
        ("sa609_percent", "Near-Earth research, uncrewed, share of time", 0.1, "%"),
        ("sa609_crewed_percent", "Near-Earth research, crewed, share of time", 0.001, "%"),
    ]),
    ("Recommendation ITU-R RS.2017-0", RECALLED, [
        ("rs2017_18ghz", "Passive sensor, 18.6-18.8 GHz", -163, "dB(W/200 MHz)"),
        ("rs2017_18ghz_percent", "Passive sensor, 18.6-18.8 GHz, share of area", 0.1, "%"),
    ]),
    ("Recommendation ITU-R RS.1029-2", RECALLED, [
        ("rs1029_2_18ghz_5", "Passive sensor, 18.6-18.8 GHz, for 5 %", -153, "dB(W/200 MHz)"),
        ("rs1029_2_18ghz_01", "Passive sensor, 18.6-18.8 GHz, for 0.1 %", -163, "dB(W/200 MHz)"),
    ]),
    ("Recommendation ITU-R RS.1449", "", [
        ("rs1449_threshold", "Passive sensor, 18.6-18.8 GHz", -155, "dB(W/100 MHz)"),
        ("rs1449_pfd", "FSS pfd at 18.6-18.8 GHz, at any angle", -95, "dB(W/(m²·200 MHz))"),
        ("rs1449_pfd_excess", "By how much that pfd may be exceeded for a time", 3, "dB"),
        ("rs1449_pfd_percent", "For how much of the time that pfd may be exceeded", 5, "%"),
    ]),
):  # fmt: skip
    for _name, _what, _figure, _unit in _entries:
        _value(_name, _what, _figure, _unit, _source, _doubt)

_ARRIVAL = Parameter("arrival_angle", "deg", "0 to 90")
_ARTICLE_21 = "Radio Regulations, Article 21, Table 21-4"
_RISE = "max(0, min(20, arrival_angle - 5))"

for _name, _what, _low, _width, _doubt in (
    ("s_band", "1700-1710, 2025-2110 and 2200-2300 MHz", -154, "4 kHz", ONE_SOURCE),
    ("7250", "7250-7900 MHz", -152, "4 kHz", ONE_SOURCE),
    ("8025", "8025-8500 MHz", -150, "4 kHz", ONE_SOURCE),
    ("17700_gso", "17.7-19.3 GHz, GSO", -115, "MHz", ""),
    ("25250", "25.25-27.5 GHz", -115, "MHz", ""),
):
    declare(
        f"pfd_limit_{_name}",
        f"pfd limit at the surface, {_what}",
        [_ARRIVAL],
        f"dB(W/(m²·{_width}))",
        body=f"{_low} + {_RISE}/2",
        source=_ARTICLE_21,
        example=f"pfd_limit_{_name}(15 deg)",
        unverified=_doubt,
    )
declare(
    "pfd_limit_17700_ngso",
    "pfd limit at the surface, 17.7-19.3 GHz, non-GSO FSS with this many satellites",
    [_ARRIVAL, Parameter("satellites", "", ">= 1")],
    "dB(W/(m²·MHz))",
    where={"x": "if(satellites <= 288, max(0, 5*(satellites - 50)/119), (satellites + 402)/69)"},
    body=f"-115 - x + (10 + x)*{_RISE}/20",
    source=_ARTICLE_21,
    example="pfd_limit_17700_ngso(15 deg, 288)",
    unverified="The term for the number of satellites is from 47 CFR 25.208 (2017) alone.",
)
declare(
    "pfd_limit_17700_heo",
    "pfd limit at the surface, 17.7-19.3 GHz, highly elliptical orbits",
    [_ARRIVAL],
    "dB(W/(m²·MHz))",
    body="-120 + 8*max(0, min(9, arrival_angle - 3))/9 + 7*max(0, min(13, arrival_angle - 12))/13",
    source=_ARTICLE_21,
    example="pfd_limit_17700_heo(12 deg)",
    unverified=ONE_SOURCE,
)
