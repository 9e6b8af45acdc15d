"""What engineers type: it is taken, or the message names the fix."""

import pytest

import linkcalc
from tests.support.budgets import budget, calc, refusal


@pytest.mark.parametrize(
    ("typed", "unit", "right"),
    [
        ("1 V/m", "dB(µV/m)", 120),
        ("60 dB(µV/m)", "dB(W/m²)", -85.7603),  # 1e-6 / 376.73
        ("field_to_pfd(1 mV/m)", "dB(W/m²)", -85.7603),
        ("pfd_to_field(-85.7603 dB(W/m²))", "mV/m", 1),
        ("voltage_to_power(107 dBµV)", "dBm", 0.0103),
        ("power_to_voltage(1 W, impedance=100 ohm)", "V", 10),
        ("1 Jy", "dB(W/(m²·Hz))", -260),
        ("1550 nm", "m", 1.55e-6),
        ("30 rpm", "deg/s", 180),
        ("1 sr", "deg^2", 3282.806),
        ("log2(8)", "", 3),
        ("-150 dB(W/(m².4 kHz))", "dB(W/(m²·Hz))", -186.0206),
        ("-150 dB(W/(m²-4 kHz))", "dB(W/(m²·Hz))", -186.0206),
        ("pi * 1 rad", "deg", 180),
        ("10 W in dBm", None, 40),
        ("5 MS/s", "ksps", 5000),
        ("fspl(frequency=1 GHz, distance=1 km)", "dB", 92.4478),
    ],
)
def test_it_is_taken(typed, unit, right):
    assert calc(typed, unit) == pytest.approx(right, rel=1e-5, abs=1e-4 * (abs(right) > 1e-3))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("dB|LOG(100)", "log10(x)"),
        ("dB|fspl(1 km; 1,5 GHz)", "1.5"),
        ("dB|80 dBHz - 3 dB", "lacks a bandwidth"),
        ("dB|fspl(1 km, frequncy=1 GHz)", "frequency"),
        ("dB|fspl(1 km, distance=1 km)", "distance"),
    ],
)
def test_the_message_names_the_fix(row, words):
    error = refusal(lambda: budget(f"x|{row}").run(), words)
    assert "level (dB(s))" not in str(error)


def test_autocorrect_is_undone():
    assert budget("e|||100\nx||log10€").run()["x"] == [2]


def test_only_a_plausible_name_is_suggested(cli):
    assert "Did you mean" not in str(refusal(lambda: calc("1 Jx")))
    assert "Did you mean" not in cli("functions", "XLZ", status=2).stderr


def test_calc_has_help(cli):
    assert "--to" in cli("calc", "-h").stdout


def test_a_label_serves_wherever_a_name_does(cli):
    study = ["leo-downlink", "--case", "1", "--set", "transmit power=10"]
    shown = cli("run", *study, "--rows", "Peak pfd, free space,Margin").stdout
    assert "\npfd " in shown
    assert "\nmargin " in shown
    assert "tx_power" in cli("explain", *study, "e.i.r.p.").stdout
    assert "data_rate" in cli("solve", *study, "--for", "Data rate", "--target", "Margin=3").stdout
    loaded = linkcalc.load("leo-downlink")
    assert loaded.run()["Margin"] == loaded.run()["margin"]
    assert loaded.sweep({"Altitude": [700]}, ["Margin"])["Margin"][:, 0] == pytest.approx(
        loaded.run()["margin"]
    )
    assert loaded.evaluate({"Transmit power": 8}, "Zenith", ["e.i.r.p."]) == {"e.i.r.p.": 7}
