"""c, k and terabits in the calculator."""

import pytest

from linkcalc import calc
from linkcalc.errors import LinkcalcError
from tests.support.budgets import budget


@pytest.mark.parametrize(
    ("formula", "unit", "wanted"),
    [
        ("c / 8.2 GHz", "mm", 36.560056),
        ("k * 290 K * 1 MHz", "dBm", -113.975187),
        ("1 Tbit", "Gbit", 1000),
        ("1 Tbit/s", "Gbps", 1000),
        ("1 Tbps", "Gbit/s", 1000),
        ("1 TB", "Tbit", 8),
    ],
)
def test_values(formula, unit, wanted):
    assert calc(formula, unit).value == pytest.approx(wanted)


def test_a_note_says_how_the_letter_was_read():
    assert "c is read as speed_of_light, 299792458 m/s." in calc("c / 8.2 GHz").notes


def test_a_given_value_wins():
    answer = calc("2 * k", k=3)
    assert (answer.value, list(answer.notes)) == (6, [])


@pytest.mark.parametrize(("letter", "name"), [("c", "speed_of_light"), ("k", "boltzmann")])
def test_a_budget_only_suggests_the_constant(letter, name):
    with pytest.raises(LinkcalcError, match=f"write {name}"):
        budget(f"x||2 * {letter}|").run()
    assert budget(f"{letter}|||3\nx||2 * {letter}|").run()["x"] == [6]
