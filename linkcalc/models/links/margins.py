"""Interference that a link's margin permits, and criteria between two time percentages."""

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Margins and criteria methods")

_SA1160 = "Recommendation ITU-R SA.1160-2"
_CONSUMED = Parameter("consumed", "dB", "> 0")
_SHARE = Parameter("p", "", "> 0, < 1")
_NOISE = Parameter("noise_density", "dB(W/Hz)")
_CN0S = [Parameter("uplink_cn0", "dBHz"), Parameter("downlink_cn0", "dBHz")]

declare(
    "usable_margin",
    "M^q in dB: the share q of the margin, which is first raised to the minimum",
    [
        Parameter("margin", "dB"),
        Parameter("q", "", "> 0, <= 1"),
        Parameter("minimum", "dB", ">= 0", default="1.2"),
    ],
    "dB",
    body="q*max(margin, minimum)",
    source=f"{_SA1160}, Annex 1",
    example="usable_margin(6 dB, 1/3)",
    known_as="link margin",
)
declare(
    "permissible_in",
    "I0/N0 that consumes this much margin, M^q − 1",
    [_CONSUMED],
    "dB",
    body="10*log10(10^(consumed/10) - 1)",
    guard_in_excel=False,
    source=f"{_SA1160}, Annex 1",
    example="permissible_in(usable_margin(6 dB, 1/3))",
    known_as="allowable I/N, interference allowance",
)
declare(
    "degradation",
    "Margin that an I/N consumes, 10 log(1 + I/N)",
    [Parameter("i_over_n", "dB")],
    "dB",
    body="10*log10(1 + 10^(i_over_n/10))",
    source="Definition",
    example="degradation(-10 dB)",
    known_as="noise rise, desensitisation, I/N, interference to noise, delta T/T",
)
declare(
    "permissible_uplink",
    "I01: uplink interference density of a fixed-gain relay, given the share p",
    [_NOISE, *_CN0S, _CONSUMED, _SHARE],
    "dB(W/Hz)",
    body="noise_density + 10*log10(p*(1 + 10^((uplink_cn0 - downlink_cn0)/10))"
    "*(10^(consumed/10) - 1))",
    source=f"{_SA1160}, Annex 1, section 2, without the misprinted '1 +'",
    example="permissible_uplink(-201.6 dB(W/Hz), 91.5 dBHz, 77.5 dBHz, 1.4 dB, 0.5)",
)
declare(
    "permissible_downlink",
    "I02: downlink interference density of a fixed-gain relay, given the uplink share p",
    [_NOISE, *_CN0S, _CONSUMED, _SHARE],
    "dB(W/Hz)",
    body="permissible_uplink(noise_density, downlink_cn0, uplink_cn0, consumed, 1 - p)",
    source=f"{_SA1160}, Annex 1, section 2",
    example="permissible_downlink(-204.3 dB(W/Hz), 91.5 dBHz, 77.5 dBHz, 1.4 dB, 0.5)",
)
declare(
    "relay_degradation",
    "Margin that uplink and downlink interference consume on a fixed-gain relay",
    [Parameter("uplink_in", "dB"), Parameter("downlink_in", "dB"), *_CN0S],
    "dB",
    where={"ratio": "10^((uplink_cn0 - downlink_cn0)/10)"},
    body="10*log10(1 + (10^(uplink_in/10) + ratio*10^(downlink_in/10))/(1 + ratio))",
    source=f"{_SA1160}, Annex 1, section 2, with the two weights the right way round",
    example="relay_degradation(2 dB, -12 dB, 91.5 dBHz, 77.5 dBHz)",
)
declare(
    "time_weight",
    "How far a percentage lies from the long-term one (0) to the short-term one (1), in log time",
    [
        Parameter("percent", "%", "> 0"),
        Parameter("short_percent", "%", "> 0"),
        Parameter("long_percent", "%", "> 0, <= 100", default="20"),
    ],
    "",
    body="log10(long_percent/percent)/log10(long_percent/short_percent)",
    requires={
        "short_percent <= percent <= long_percent": "the percentage must lie between the "
        "short-term and the long-term one"
    },
    source=f"{_SA1160}, Note 2",
    example="-153.8 dBW + time_weight(1 %, 0.025 %) * (-148.6 dBW - -153.8 dBW)",
)
