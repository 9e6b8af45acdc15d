"""Thresholds of coded links, uncoded error rates, and modulation losses."""

from __future__ import annotations

import math
import re
import tomllib
from pathlib import Path
from typing import Any

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Modulation and coding")

_DATA = tomllib.loads(Path(__file__).with_name("thresholds.toml").read_text("utf-8"))
_MODCOD = Parameter("modcod", "text", " | ".join(_DATA["dvb"]))
_DVB = "ETSI EN 302 307 (DVB-S2) and draft EN 302 307-2 (DVB-S2X): 64 800-bit frames, no pilots"
_TEXTBOOK = "Textbook theory for white noise, with Gray coding; 8PSK and QAM hold below about 1e-2"


def _by_name(parameter: str, values: dict[str, Any]) -> str:
    """A sum in groups, as a long chain of ifs would nest too deeply for Excel."""
    terms = [f'if(same_text({parameter}, "{name}"), {value}, 0)' for name, value in values.items()]
    return " + ".join(f"({' + '.join(terms[at : at + 10])})" for at in range(0, len(terms), 10))


def _efficiency(modcod: str, bits: int) -> float:
    order = re.match(r"\d+", modcod)
    slots = math.ceil(64_800 / math.log2(int(order[0]) if order else 4) / 90)
    return (bits - 80) / (90 * slots + 90)


def _code_rate(code: str) -> str:
    fixed = {"Reed-Solomon": "223/255", "concatenated": "223/510"}
    return fixed.get(code.split()[0], code.split()[-1])


_MODES = {name: (esn0, _efficiency(name, bits)) for name, (esn0, bits) in _DATA["dvb"].items()}
for _name, _summary, _unit, _value in (
    (
        "esn0",
        "Ideal Es/N0 of a DVB mode; a real receiver needs 0.4 to 1.7 dB more",
        "dB",
        lambda esn0, _: esn0,
    ),
    (
        "ebn0",
        "Ideal Eb/N0 of a DVB mode",
        "dB",
        lambda esn0, bits: round(esn0 - 10 * math.log10(bits), 3),
    ),
    ("efficiency", "Data bits in a symbol of a DVB mode", "", lambda _, bits: round(bits, 4)),
):
    declare(
        f"dvb_{_name}",
        _summary,
        [_MODCOD],
        _unit,
        body=_by_name("modcod", {name: _value(*each) for name, each in _MODES.items()}),
        source=_DVB,
        example=f'dvb_{_name}("8PSK 2/3")',
        known_as="MODCOD, DVB-S2X, ACM, " + ("required SNR" if _unit else "spectral efficiency"),
    )

declare(
    "ccsds_ebn0",
    "Eb/N0 that a CCSDS telemetry code needs with BPSK or QPSK, at a bit error rate of "
    "1e-4, 1e-5 or 1e-6; the turbo codes have 1784 bits",
    [
        Parameter("code", "text", " | ".join(_DATA["ccsds"])),
        Parameter("error_rate", "", "> 0", "1e-5"),
    ],
    "dB",
    where={
        "power": "round(-log10(error_rate), 6)",
        "needed": _by_name(
            "code",
            {
                name: " + ".join(f"if(power == {key}, {each}, 0)" for key, each in values.items())
                for name, values in _DATA["ccsds"].items()
            },
        ),
    },
    body="needed",
    requires={"needed > 0": "the table has no value for this code at that error rate. Try 1e-5"},
    source="CCSDS 130.1-G-3, Figures 6-7 and 7-6; calculated for a convolutional or "
    "Reed-Solomon code alone",
    unverified="Read off the figures by one secondary source, or computed from recalled code "
    "weights: "
    "allow 0.1 dB.",
    example='ccsds_ebn0("concatenated I=5", 1e-6)',
    known_as="FEC, coding gain, LDPC, turbo, Reed-Solomon, convolutional, Eb/No, required Eb/N0",
)
declare(
    "ccsds_rate",
    "Data bits in a coded bit of a CCSDS telemetry code, without its sync markers",
    [Parameter("code", "text", " | ".join(_DATA["ccsds"]))],
    "",
    body=_by_name("code", {name: _code_rate(name) for name in _DATA["ccsds"]}),
    source="By definition: Reed-Solomon is (255, 223), and the inner code has rate 1/2",
    example='ccsds_rate("concatenated I=5")',
    known_as="code rate, FEC",
)

# The table lists the 28 modes of DVB-S2 before those of S2X.
_S2 = list(_MODES)[:28]
_CODED = [f"{code} {keying}" for code in _DATA["ccsds"] for keying in ("BPSK", "QPSK")]
_CODED_MODE = Parameter("mode", "text", " | ".join(_CODED))
_NAMING = "By definition: the parts of the mode's name"


def _is_among(modes: list[str]) -> str:
    return " or ".join(f'same_text(mode, "{each}")' for each in modes)


def _fastest(values: dict[str, Any], otherwise: str) -> str:
    """The value for the most efficient mode whose threshold is reached."""
    branches, lowest = [], math.inf
    for name in sorted(_S2, key=lambda each: -_MODES[each][1]):
        if _MODES[name][0] < lowest:  # else a faster mode needs no more
            lowest = _MODES[name][0]
            branches.append(f"esn0 >= {lowest}, {values[name]}")
    return f"branches({', '.join(branches)}, {otherwise})"


declare(
    "mode_standard",
    "DVB or CCSDS, for a DVB-S2 mode or a CCSDS code with its modulation",
    [Parameter("mode", "text", " | ".join([*_S2, *_CODED]))],
    "text",
    body=f'if({_is_among(_CODED)}, "CCSDS", "DVB")',
    source=_NAMING,
    example='mode_standard("turbo 1/2 QPSK")',
)
declare(
    "mode_code",
    "The code of a CCSDS mode",
    [_CODED_MODE],
    "text",
    body="branches("
    + "".join(f'{_is_among([f"{c} BPSK", f"{c} QPSK"])}, "{c}", ' for c in _DATA["ccsds"])
    + '"")',
    source=_NAMING,
    example='mode_code("turbo 1/2 QPSK")',
)
declare(
    "mode_modulation",
    "The modulation of a CCSDS mode",
    [_CODED_MODE],
    "text",
    body=f'if({_is_among([each for each in _CODED if "BPSK" in each])}, "BPSK", "QPSK")',
    source=_NAMING,
    example='mode_modulation("turbo 1/2 QPSK")',
)
declare(
    "dvb_fastest",
    "The fastest DVB-S2 mode that an Es/N0 supports; take off your losses and margin first",
    [Parameter("esn0", "dB")],
    "text",
    body=_fastest({name: f'"{name}"' for name in _S2}, '"no mode"'),
    source=_DVB,
    example="dvb_fastest(8 dB)",
)
declare(
    "dvb_fastest_efficiency",
    "Data bits in a symbol of that fastest DVB-S2 mode; 0 if there is no mode",
    [Parameter("esn0", "dB")],
    "",
    body=_fastest({name: round(_MODES[name][1], 4) for name in _S2}, "0"),
    source=_DVB,
    example="dvb_fastest_efficiency(8 dB)",
)

# The error rate is a*Q(sqrt(b*Eb/N0)), but for the three that follow.
_COHERENT = {
    "BPSK": (1, 2), "QPSK": (1, 2), "OQPSK": (1, 2), "coherent FSK": (1, 1),
    "8PSK": (2 / 3, 6 * math.sin(math.pi / 8) ** 2),
    "16QAM": (3 / 4, 4 / 5), "64QAM": (7 / 12, 2 / 7),
}  # fmt: skip
_SCHEME = Parameter(
    "modulation",
    "text",
    " | ".join([*_COHERENT, "differential QPSK", "DBPSK", "non-coherent FSK"]),
    '"BPSK"',
)
_TERMS = {
    "a": _by_name("modulation", {name: a for name, (a, _) in _COHERENT.items()}),
    "b": _by_name("modulation", {name: b for name, (_, b) in _COHERENT.items()}),
    "decay": _by_name("modulation", {"DBPSK": 1, "non-coherent FSK": 0.5}),
    "is_differential": 'same_text(modulation, "differential QPSK")',
}
declare(
    "bit_error_rate",
    "Bit error rate of an uncoded link",
    [Parameter("ebn0", "dB", "-30 to 25"), _SCHEME],
    "",
    where=_TERMS | {"g": "10^(ebn0/10)", "p": "q_function(sqrt(2*g))"},
    body="branches(is_differential, 2*p*(1 - p), decay > 0, exp(-decay*g)/2, "
    "a*q_function(sqrt(b*g)))",
    source=_TEXTBOOK,
    example='bit_error_rate(9.6 dB, "QPSK")',
    known_as="BER, error probability, BPSK, QPSK",
)
declare(
    "uncoded_ebn0",
    "Eb/N0 at which an uncoded link has a bit error rate",
    [Parameter("error_rate", "", "1e-15 to 0.1"), _SCHEME],
    "dB",
    where=_TERMS,
    body="10*log10(branches(is_differential, normal_quantile(error_rate/(1 + sqrt(1 - "
    "2*error_rate)))^2/2, decay > 0, -ln(2*error_rate)/decay, normal_quantile(error_rate/a)^2/b))",
    source=_TEXTBOOK,
    example='uncoded_ebn0(1e-5, "8PSK")',
    known_as="required Eb/N0, Eb/No, BER",
)

_SIGNAL = [
    Parameter("index", "rad", "> 0, < 1.57"),
    Parameter("waveform", "text", "sine | square", '"sine"'),
]
_RADIANS = {"angle": "index*180/pi", "is_sine": 'same_text(waveform, "sine")'}
declare(
    "carrier_loss",
    "What one signal of this peak index takes from the residual carrier, and from every "
    "other signal",
    _SIGNAL,
    "dB",
    where=_RADIANS,
    body="-20*log10(if(is_sine, bessel_j(index, 0), cos(angle)))",
    source="CCSDS 401, section 4.1.5",
    example="carrier_loss(1 rad)",
    known_as="carrier suppression, modulation index",
)
declare(
    "data_loss",
    "Modulation loss of a signal of this peak index; add the carrier_loss of each other signal",
    _SIGNAL,
    "dB",
    where=_RADIANS,
    body="-10*log10(if(is_sine, 2*bessel_j(index, 1)^2, sin(angle)^2))",
    source="CCSDS 401, section 4.1.5",
    example='data_loss(1 rad, "square")',
    known_as="modulation index, subcarrier",
)
