"""Formulas that keep their number and gain a warning, and their sound twins, which gain none."""

import json

import docx
import pytest

from tests.support.budgets import budget, written
from tests.support.office import Grid

GAIN = "g|dBi||30\neff|%||60\nn|||4\n"
DIPOLE = "p|dBW||20\ng|dBd||10\n"
NARROW = "p|dBW||10\nx|dB(W/4 kHz)|p - dB(rate)\nrate|ksps||"


def warnings(result):
    return [each for each in result.notes if each.startswith("Warning")]


@pytest.mark.parametrize(
    ("rows", "kept", "words"),
    [
        (GAIN + "x|dBi|g * eff", 18, "g + dB(eff)"),
        (GAIN + "x|dBi|n * g", 120, "g + dB(n)"),
        ("t|°C||20\nrise|°C||15\nx|K|t + rise", 581.3, "two temperatures in °C"),
        ("a||10*log10(100)\nx|dB|dB(a)", 13.0103, "in dB already"),
        (DIPOLE + "x|dBW|p + g + 2.15 dB", 34.3, "counts twice"),
        (DIPOLE + "erp|dBW|p + g\nx|dBW|erp", 32.15, "is the e.i.r.p."),
        ("p|||0.01\nq|%||0.5\nx|yes/no|q < p", True, "0.01 is 1 %"),
        ("x||sin(2 * pi * 30 deg / 360)", 0.00913838, "converts an angle by hand"),
        ("a|dBm||0\nb|dBm||-20\nx|dBm|(a + b) / 2", -10, "power_sum(a, b) - dB(2)"),
        ("x|km|5 Mm", 5000, "Mm"),
        ("x|W|5 PW", 5e15, "PW"),
        ("x|s|5 Ms", 5e6, "Ms"),
        (NARROW + "1", 16.0206, "density_in_bandwidth"),
    ],
)
def test_a_slip_keeps_its_number_and_gains_a_warning(rows, kept, words):
    result = budget(rows).run()
    assert words in " ".join(warnings(result))
    if words not in ("Mm", "PW", "Ms"):
        assert result["x"] == [pytest.approx(kept, rel=1e-5)]


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        (GAIN + "x|dBi|g + dB(eff)", 27.7815),
        (GAIN + "x|dBi|g + dB(n)", 36.0206),
        (GAIN + "x|dB|2 * g", 60),
        ("t|°C||20\nrise|K||15\nx|K|t + rise", 308.15),
        (DIPOLE + "erp|dBW|p + g - 2.15 dB\nx|dBW|erp", 30),
        ("a|dBm||0\nb|dBm||-20\nx|dBm|power_sum(a, b) - dB(2)", -2.96709),
        (NARROW + "400", -10),
        ("x|dB(W/4 kHz)|density_in_bandwidth(10 dBW, 1 ksps, 4 kHz)", 10),
        ("x|dBW|power_in_bandwidth(10 dBW, 400 kHz, 4 kHz)", -10),
        ("x|dBHz|46 dBW - 190 dB - 12.5 dB/K - dB(boltzmann)", 72.0992),
    ],
)
def test_the_sound_form_is_right_and_passes_in_silence(rows, right):
    result = budget(rows).run()
    assert (result["x"], warnings(result)) == ([pytest.approx(right, rel=1e-5)], [])


def test_a_warning_is_in_every_output(cli):
    source = written("Name,Unit,Formula,V\ng,dBi,,30\nn,,,4\nx,dBi,g * n,\n")
    words = "multiplies the decibels of a gain"
    assert words in cli("run", source).stderr
    assert words in cli("sweep", source, "--vary", "n=1,2").stderr
    assert words in str(json.loads(cli("run", source, "--format", "json").stdout))
    for kind in ("csv", "html", "md", "tex"):
        assert words in cli("run", source, "--format", kind).stdout
    cli("run", source, "-o", "a.docx")
    assert words in " ".join(each.text for each in docx.Document("a.docx").paragraphs)
    cli("new", source, "-o", "a.xlsx")
    assert words in str(list(Grid("a.xlsx", values=True).sheet.values))
