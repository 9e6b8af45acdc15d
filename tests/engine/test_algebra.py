import math

import pytest

import linkcalc
from tests.support.budgets import calc, refusal


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("30 dBm + 3 dB", "dBW", 3),
        ("-200 dB(W/Hz)", "dBm/MHz", -110),
        ("-101 dB(W/(m²·200 MHz))", "dB(W/(m²·100 MHz))", -104.01),
        ("-150 dBW/4kHz", "dBW per 2.6 MHz", -121.87),
        ("-153.8 dBW per 2.6 MHz", "dB(W/Hz)", -217.95),
        ("10 W", "dBW", 10),
        ("20 dBm", "mW", 100),
        ("dB(boltzmann * 290 K * 300 kHz)", "dBW", -149.20),
        ("16.1 dBW - 190.1 dB + 24.4 dB/K - dB(boltzmann)", "dBHz", 79.00),
        ("79 dBHz - dB(2.6 Mbit/s)", "dB", 14.85),
        ("0.4 dB/km * 5 km", "dB", 2),
        ("3 dB/100 m * 50 m", "dB", 1.5),
        ("power_sum(-150 dBW, -120 dBm)", "dBW", -146.99),
        ("power_sum(1 W, 30 dBm)", "W", 2),
        ("ratio_sum(20 dB, 20 dB)", "dB", 16.99),
        ("-2^2", None, -4),
        ("2^3^2", None, 512),
        ("2^-1", None, 0.5),
        ("=10 − 3 × 2", None, 4),
        ("32.44 + 20*log10(94050 MHz / 1 MHz * 705 km / 1 km)", "dB", 188.87),
        ("10^(7 dB/10)", None, 5.01),
        ("2 * dB(3 km)", "dB(m²)", 69.54),
        ("(6 dB)/3", "dB", 2),
        ("50 % * 6 dB", "dB", 3),
        ("sqrt(9 km^2)", "m", 3000),
        ("atan2(1, -1)", "deg", 135),
        ("sin(0.5 rad)", None, math.sin(0.5)),
        ("round(2.5) + round(-0.5) + floor(0.3/0.1)", None, 5),
        ("mod(-10 deg, 360 deg)", "deg", 350),
        ("IF(AND(1 < 2; 3 <> 4); 1 km; 5 m)", "m", 1000),
        ("max(1 W, 40 dBm)", "W", 10),
        ("94 050 MHz", "GHz", 94.05),
        ("100", "dB", 20),
        ("ceil(7 * 50 %) * round(12.6 %)", "%", 52),
        ("288.15 K", "°C", 15),
    ],
)
def test_values_worked_by_hand(formula, unit, value):
    assert calc(formula, unit) == pytest.approx(value, abs=0.005)


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("10 dBW + 10 dBW", "dBW", ["power_sum"]),
        ("10 dBW + 10 dBW", None, ["power_sum"]),
        ("10 W + 3 dB", None, ["dB()"]),
        ("3 dB + 10", None, ["dB()"]),
        ("30 deg + 1", None, ["angle", "plain number"]),
        ("5 km", "MHz", ["length", "frequency"]),
        ("sin(30)", None, ["angle"]),
        ("log10(5 km)", None, ["divide by a unit"]),
        ("3 dB * 3 dB", None, ["cannot multiply"]),
        ("dB(3 dB)", None, ["already"]),
        ("dish_gain(3 m, 8 GHz, 55)", None, ["efficiency", "at most 1"]),
        ("fspl(8 GHz, 700 km)", None, ["distance of fspl"]),
        ("fsl(1 km, 1 GHz)", None, ["Did you mean 'fspl'"]),
        ("0,5 * 2", None, ["comma"]),
        ("20 log10(3)", None, ["missing"]),
        ("round(1000 km / speed_of_light, 2)", "ms", ["in which unit"]),
        ("sin(30 deg * pi/180)", None, ["converted for you"]),
        ("asin(0.5)*180/pi", None, ["converted for you"]),
        ("60 % / 100", None, ["Remove the / 100"]),
        ("3/4 * 100", "%", ["Remove the * 100"]),
        ("50 % > 10", None, ["Write 10 %"]),
        ("10 W * 10*log10(2)", None, ["cannot multiply a power"]),
        ("12*(0.2 deg/1 deg)^2", "dB", ["x * 1 dB"]),
        ("50 dBW - 200 dB + 30 dB/K + 228.6 dB", "dBHz", ["dB(boltzmann)"]),
        ("E7 + 1", None, ["not by a cell"]),
        ("1e308 / 55 %", None, ["too large"]),
        ("1/0", None, ["divide"]),
        ("9^9^9^9", None, ["too large"]),
        ("(" * 50 + "1" + ")" * 50, None, ["nested"]),
        ("1" + "+1" * 1000, None, ["nested"]),
        ("1" * 5000, None, ["longer"]),
    ],
)
def test_slips_are_refused_with_the_fix(formula, unit, words):
    refusal(lambda: calc(formula, unit), *words)


def test_db_per_hz_is_read_as_dbhz_with_a_note():
    answer = linkcalc.calc("79 dB/Hz - dB(1 MHz)", "dB")
    assert answer.value == pytest.approx(19)
    assert "dBHz" in answer.notes[0]
    assert calc("10 dB(1/Hz) + 60 dBHz", "dB") == pytest.approx(70)


def test_a_margin_of_exactly_zero_passes():
    assert calc("0.3 dB - 0.1 dB - 0.2 dB >= 0 dB") is True
