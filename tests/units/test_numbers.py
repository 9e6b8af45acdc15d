import pytest

from linkcalc.units.numbers import decimal_mark_of
from linkcalc.units.spelling import parse_unit
from linkcalc.units.values import number_from_text
from tests.support.budgets import refusal


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [("−3", "dB", -3), ("–3.5", "dB", -3.5),
     ("94 050", "MHz", 94050), ("94\u2009050", "MHz", 94050),
     ("94\u00a0050,5", "MHz", 94050.5), ("7,1", "dB", 7.1), ("0,125", "", 0.125),
     ("1 × 10⁻⁶", "", 1e-6), ("10^-3", "", 1e-3), ("1.38E-23", "J/K", 1.38e-23),
     ("200 mW", "W", 0.2), ("20dBm", "W", 0.1), ("55 %", "", 0.55), ("55%", "%", 55),
     ("22:30", "h", 22.5), ("10:30 PM", "h", 22.5), ("1,234,567", "", 1234567),
     ("1.234,5", "", 1234.5), ("1'500", "", 1500), ("15 °C", "K", 288.15), (".5", "", 0.5)],
)  # fmt: skip
def test_numbers_as_they_are_typed(typed, unit, value):
    assert number_from_text(typed, parse_unit(unit)) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("typed", "mark", "word"),
    [("1,500", None, "ambiguous"), ("1.500", ",", "ambiguous"), ("1,500", "both", "ambiguous"),
     ("-133.940.266", None, "locale"), ("ten", None, "not a number"), ("1e999", None, "too large"),
     ("3-5", None, "not a number"), ("1/3", None, "Formula"), ("nan", None, "not a number"),
     ("12 34", None, "not a number"), ("3 dB", None, "ratio in dB")],
)  # fmt: skip
def test_doubtful_numbers_are_refused(typed, mark, word):
    refusal(lambda: number_from_text(typed, parse_unit(""), mark), word)


def test_other_numbers_of_the_file_settle_a_comma():
    assert number_from_text("1,500", parse_unit(""), decimal_mark_of(["7,1", "26"])) == 1.5
    assert number_from_text("1,500", parse_unit(""), decimal_mark_of(["7.1"])) == 1500
    assert decimal_mark_of(["26", "1,500"]) is None
