import pytest

from linkcalc.report.typography import typeset_number, typeset_unit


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
