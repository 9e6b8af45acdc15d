"""Each rule on a small workbook where it must fire, and on its twin where it must stay silent."""

import re

import pytest

import linkcalc
from linkcalc.review.rules import BOUNDS, RULES
from tests.support.budgets import ROOT
from tests.support.their_books import DOWNLINK, their_book

COLUMNS = [
    ("", "Linear", "", "dB"),
    ("Transmit power", 2, "W", "=10*LOG10(B2)", "dBW"),
    ("Transmit antenna gain", "=10^(D3/10)", "", 3, "dB"),
    ("Transmit line loss", "=10^(D4/10)", "", -1, "dB"),
    ("EIRP", "=B2*B3*B4", "W", "=D2+D3+D4", "dBW"),
]
UNLABELLED = [(at, f"=A{at}*2+1") for at in range(1, 6)]
COLD = [
    ("System noise temperature", 105, "K"), ("Noise figure", 1, "dB"), ("Bandwidth", 1, "MHz"),
    ("Noise power", "=-174+B2+10*LOG10(B3*1e6)", "dBm"),
]  # fmt: skip
CHANNEL = [("Bandwidth", 10, "MHz"), ("SNR", 4.8, "dB"), ("Capacity", "", "Mbps")]
CASCADE = [
    ("LNA noise figure", 2, "dB"), ("LNA gain", 14, "dB"), ("Mixer noise figure", 9, "dB"),
    ("Total noise figure", "", "dB"),
]  # fmt: skip
MODEL = [("Distance", 10, "km"), ("Frequency", 900, "MHz"), ("Hata path loss", "", "dB")]
LENGTHS = [("Mast", 30, "m"), ("Hill", 0.4, "km"), ("Delay", 2, "s"), ("Height", "", "m")]
LINEAR = [
    ("C/N", 40, "=10*LOG10(B1)", "dB"), ("Required C/N", 8, "=10*LOG10(B2)", "dB"),
    ("Margin", "", "=C1-C2", "dB"),
]  # fmt: skip
FRIIS = "=10*LOG10(10^(B1/10)+(10^(B3/10)-1)/10^(B2/10))"

# The rule, the workbook, the cell that is changed, its slip and its sound form, and the message.
CASES = [
    ("error-value", DOWNLINK, "B13", "=LOG10(-B4)", "=LOG10(B4)", "goes on into B18"),
    ("error-value", UNLABELLED, "A3", "=#REF!*2", "=1.5*2", "goes on into B3"),
    ("bare-exponent", DOWNLINK, "B21", "=B20+290*(10^B19-1)", "=B20+290*(10^(0.1*B19)-1)", "10^x"),
    ("linear-twice", DOWNLINK, "B27", "=10^(B7/10)", "=10^(B8/10)", "B7 (Transmit power) is not"),
    ("log-of-level", DOWNLINK, "B27", "=ERFC(SQRT(B24))", "=ERFC(SQRT(10^(B24/10)))", "root of"),
    ("level-as-ratio", DOWNLINK, "B21", "=B20+290*(B19-1)", "=B20+290*10^(B19/10)-290", "ratio"),
    ("ratio-in-sum", DOWNLINK, "B11", "=B7-B9+B10", "=10*LOG10(B7)-B9+B10", "is not in dB"),
    ("ratio-in-sum", LINEAR, "B3", "=B1-B2", "=B1/B2", "linear values are subtracted"),
    ("log-factor", DOWNLINK, "B8", "=10*LN(B7)+30", "=10*LN(B7)/LN(10)+30", "LN is used"),
    ("log-factor", DOWNLINK, "B8", "=20*LOG10(B7)+30", "=20*LOG10(SQRT(B7))+30", "20 log"),
    ("degrees", DOWNLINK, "B13", "=0.1/COS(B4)", "=0.1/COS(B4/57.3)", "takes radians"),
    ("loss-as-gain", DOWNLINK, "B27", "=B11+B12", "=-B11+B12", "B12 (Free-space loss) counts"),
    ("wrong-way", DOWNLINK, "B26", "=B24+B25", "=B25-B24", "rises when B25"),
    ("counted-twice", DOWNLINK, "B26", "=B24-B25-B13", "=B24-B25", "B13 (Atmospheric loss) is"),
    ("empty-cell", DOWNLINK, "B26", "=B24-B25-B27", "=B24-B25-SUM(B27:B28)", "which is empty"),
    ("odd-one-out", UNLABELLED, "B3", "=A2*2+1", "=1+2*A3", "not the one that B2 and B4 share"),
    ("odd-one-out", UNLABELLED, "B3", 8, 7, "typed over"),
    ("left-out", DOWNLINK, "B18", "=B11-B12-B13+B17", "=B11-SUM(B12:B14)+B17", "B14 (Polar"),
    ("left-out", DOWNLINK, "B18", "=B11-B12-B13-0.4+B17", "=B11-B12-B13-B14+B17", "typed 0.4"),
    ("missing-term", DOWNLINK, "B26", "=B24", "=B24-B25", "does not move with B25"),
    ("missing-term", DOWNLINK, "B26", "=B24-4.5", "=B24-B25", "typed 4.5 in place of B25"),
    ("warm-antenna", COLD, "B1", 105, 290, "290 K antenna"),
    ("unlike-terms", LENGTHS, "B4", "=B1+B3", "=B1+B2*1000", "B1 (Mast) in m and B3 (Delay) in s"),
    ("unlike-terms", DOWNLINK, "B27", "=B8-B18", "=B8-30-B18", "in dBm and B18"),
    ("unlike-terms", DOWNLINK, "B27", "=B11+B18", "=B11-B18", "multiplies the powers"),
    ("constant", DOWNLINK, "B5", 6738, 6400, "Earth's radius"),
    ("constant", DOWNLINK, "B27", "=1.386E-23*B21", "=1.3806503E-23*B21", "Boltzmann's"),
    ("linear-against-db", COLUMNS, "B5", "=B2*B3", "=B2*B3*B4", "which alone has D4"),
    ("wrong-label", DOWNLINK, "C22", "dB", "dB-Hz", "like dBHz"),
    ("shannon", CHANNEL, "B3", "=B1*(1+10^(B2/10))", "=B1*LOG(1+10^(B2/10),2)", "Shannon"),
    ("shannon", [CHANNEL[0], ("C/N0", 80, "dBHz"), CHANNEL[2]], "B3", "=B1*LOG(1+10^(B2/10),2)",
     "=B1*LOG(1+10^(B2/10)/B1/1e6,2)", "Shannon"),
    ("shannon", DOWNLINK, "B25", -3, -1.5, "no code works"),
    ("bits-per-hertz", [*DOWNLINK, ("Bandwidth", "", "kHz")], "B27", 50, 5e4, "1000 bit/s"),
    ("noise-cascade", CASCADE, "B4", FRIIS.replace("+", "-"), FRIIS, "first stage, B1"),
    ("aperture", DOWNLINK, "B17", "=20*LOG10(B15/B2)+12", "=20*LOG10(B15/B2)+7.7", "52.7 dBi"),
    ("free-space", MODEL, "B3", "=26*LOG10(B2*B1)", "=36*LOG10(B2*B1)", "111.5 dB"),
]  # fmt: skip
# A sound sum on the side, so that there is always something to check.
ANCHOR = {
    "G40": "Tx power",
    "H40": 1,
    "I40": "W",
    "G41": "Tx power",
    "H41": "=H40*1000",
    "I41": "mW",
}


def said(rule, lines, cell, content):
    data = linkcalc.check(their_book(lines, **ANCHOR, **{cell: content})).to_dict()
    return [e["message"] for e in data["findings"] + data["doubts"] if e["rule"] == rule]


@pytest.mark.parametrize(("rule", "lines", "cell", "slip", "sound", "words"), CASES)
def test_a_rule_fires_on_its_slip(rule, lines, cell, slip, sound, words):
    (message,) = said(rule, lines, cell, slip)
    assert words in message


@pytest.mark.parametrize(("rule", "lines", "cell", "slip", "sound", "words"), CASES)
def test_a_rule_is_silent_on_the_sound_form(rule, lines, cell, slip, sound, words):
    assert said(rule, lines, cell, sound) == []


def test_every_rule_is_tested_and_has_its_line_in_the_docs():
    names = {each.name for each in RULES + BOUNDS}
    page = (ROOT / "docs" / "checking.md").read_text("utf-8")
    assert {each[0] for each in CASES} == names
    assert set(re.findall(r"(?m)^\| `([a-z-]+)` \|", page)) == names | {"recomputed", "by-value"}


def test_a_reference_one_line_off_is_found_beside_the_unused_cell():
    lines = [
        ("C/N0", 80, "dBHz"), ("Frequency", 2, "GHz"), ("Data rate", 1, "Mbps"),
        ("Eb/N0", "=B1-10*LOG10(B2*1e6)", "dB"),
    ]  # fmt: skip
    (finding,) = linkcalc.check(their_book(lines)).to_dict()["findings"]
    assert (finding["rule"], finding["expected"]) == ("missing-term", pytest.approx(20))
