import pytest

from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert
from tests.support.budgets import refusal

SPELLINGS = {
    "dB": ["[dB]", "(dB)", "dBc", "dBi", "dBiC", "dBiL", "dBi (L or C)", "db"],
    "W": ["watts", "Watts", "Watts  ="],
    "dBW": ["dbW", "dbw", "dB(W)", "DBW"],
    "dB(mW)": ["dBm", "dbm", "dBmW"],
    "dB(Hz)": ["dBHz", "dB-Hz", "dB*Hz", "dB/Hz", "dB Hz"],
    "dB(1/K)": ["dB/K", "dBi/K", "dB(K-1)", "dB(K⁻¹)", "dB/°K"],
    "K": ["°K", "kelvin"],
    "dB(K)": ["dBK", "dB-K"],
    "dB(J/K)": ["dBW/K/Hz", "dBW/Hz/K", "dB(W/(K·Hz))"],
    "dB(W/Hz)": ["dBW/Hz"],
    "dB(W/(4000 Hz))": ["dB(W/4 kHz)", "dBW/4kHz", "dBW per 4 kHz", "dB(W/4 000 Hz)"],
    "dB(W/m^2)": ["dBW/m^2", "dBW/m2", "dB(W/m²)", "dB(W·m⁻²)"],
    "dB(W/(m^2*200 MHz))": ["dB(W/(m² · 200 MHz))", "dBW/m2/200MHz", "dB(W/m²·200 MHz)"],
    "dB(m^2)": ["dBsm", "dBm2", "dB(m²)"],
    "dB/km": ["dB/Km", "dB/1000 m"],
    "dB/(0.1 km)": ["dB/100m", "dB/100 m"],
    "deg": ["°", "deg.", "degrees", "degs", "Degrees N", "°N", "°E", "º"],
    "rad": ["[Radians]"],
    "m": ["meters", "Meters"],
    "km": ["km.", "KM", "kilometres"],
    "kHz": ["KHz", "khz", "kbps", "kbits/s", "KiloBaud", "Kbps"],
    "MHz": ["MHz =", "Mhz", "Mbps", "Msps", "Mbit/s"],
    "GHz": ["Ghz", "Gb/s"],
    "Hz": ["bps", "bits/s", "Baud"],
    "": ["Bit/Sym", "-"],
    "min": ["minutes"],
    "hPa": ["hPA", "mbar"],
    "g/m^3": ["g/m3"],
    "mm/h": ["mm/hr"],
    "km^3/s^2": ["km³/s²"],
}


@pytest.mark.parametrize(
    ("plain", "typed"), [(k, each) for k, v in SPELLINGS.items() for each in v]
)
def test_a_spelling_means_its_plain_form(plain, typed):
    assert parse_unit(typed).level == parse_unit(plain).level
    assert convert(7.0, parse_unit(typed), parse_unit(plain)) == pytest.approx(7, abs=1e-12)


@pytest.mark.parametrize("typed", ["mhz", "mw", "Mw", "dB/MHz"])
def test_a_spelling_with_two_readings_is_refused(typed):
    refusal(lambda: parse_unit(typed), "could be")


def test_an_unknown_unit_gets_its_nearest_match():
    refusal(lambda: parse_unit("Hzz"), "Did you mean 'Hz'")
    refusal(lambda: parse_unit("dBWW"), "Did you mean 'dBW'")


def test_west_and_dipole_gain_carry_their_sign_and_offset():
    assert convert(97, parse_unit("°W"), parse_unit("deg")) == -97
    assert convert(0, parse_unit("dBd"), parse_unit("dBi")) == pytest.approx(2.15)
