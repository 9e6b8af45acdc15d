import pytest

from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.units.rounding import as_given, decimals_for, fixed
from linkcalc.units.unit import PLAIN
from tests.support.annexes import annex
from tests.support.budgets import SAWTOOTH, budget


@pytest.mark.parametrize(
    ("typed", "set_as"),
    [
        ("dBW/m^2/200MHz", "dB(W/(m² · 200 MHz))"),
        ("dB(W/(m²·200 MHz))", "dB(W/(m² · 200 MHz))"),
        ("dbW", "dBW"),
        ("dBW per 2.6 MHz", "dB(W/2.6 MHz)"),
        ("dB(K-1)", "dB(K⁻¹)"),
        ("[dB]", "dB"),
        ("dB/Hz", "dB(Hz)"),
        ("g/m3", "g/m³"),
        ("km.", "km"),
    ],
)
def test_units_are_set_in_itu_style(typed, set_as):
    assert typeset_unit(typed).replace("\u00a0", " ") == set_as


def test_numbers_are_set_in_itu_style():
    assert typeset_number("-12345.60", True) == "−12\u00a0345,60"
    assert typeset_number("1.38e-23", False) == "1.38\u00a0×\u00a010⁻²³"


def test_one_rule_gives_the_digits():
    assert [fixed(each, None) for each in (200.0, 1e-6, 8212.5)] == ["200", "1e-6", "8212.5"]
    assert as_given(13.010299956639813, is_level=True) == "13.01"  # 20 W
    assert [as_given(each) for each in (2e-5, 2.5e6, -0.125)] == ["0.00002", "2500000", "-0.125"]
    assert fixed(1.154e-14, decimals_for([184.5, 1.154e-14], PLAIN)) == "0.0"


def test_what_always_or_never_happened_is_given_plainly():
    rows = "always|%|percent_of_time(x >= 0 s)\nnever|%|percent_of_time(x > 200 s)"
    cells = [line.cells[2] for line in annex(budget(SAWTOOTH + rows)).tables[-1].lines[-2:]]
    assert (cells[0].text, cells[0].mark, cells[1].text) == ("100", "", "0")
    assert cells[1].mark.startswith(" (up")
