import sys

import pytest

from tests.support.budgets import HAS_ITUR, budget, calc, refusal


@pytest.mark.skipif(not HAS_ITUR, reason="needs the propagation extra")
@pytest.mark.parametrize(
    ("formula", "value", "within"),
    [
        ("gas_rate(22 GHz)", 0.013130223 + 0.174207033, 1e-6),  # ITU's validation figures
        ("gas_rate(60 GHz)", 14.6234748 + 0.154841841, 1e-6),
        ("gas_loss(94.05 GHz, 90 deg)", 0.8238, 0.01),  # the p676 package
        ("gas_loss(18.7 GHz, 0 deg)", 12.49, 0.01),
        ("gas_loss_approx(94.05 GHz, 30 deg, 7.5 g/m3, 15 °C)", 1.634, 0.001),
        (
            "rain_loss(14.25 GHz, 31.07694309 deg, 0.01 %, 51.5 deg, -0.14 deg, "
            "69.164224 m, 0 deg)",
            6.72784425,
            0.001,
        ),
    ],
)
def test_atmosphere(formula, value, within):
    assert calc(formula) == pytest.approx(value, rel=within)


def test_atmosphere_refuses_the_traps_of_its_package(monkeypatch):
    refusal(lambda: calc("gas_loss_approx(94 GHz, 30 deg, 7.5 g/m3, 15 K)"), "temperature")
    refusal(lambda: calc("gas_loss_approx(94 GHz, 2 deg)"), "elevation")
    monkeypatch.setitem(sys.modules, "itur", None)
    refusal(budget("x|dB|gas_loss_approx(33 GHz, 33 deg)").run, "row 'x'", "pip install itur")
    refusal(
        budget("a||2 * pi\nx|dB|gas_loss_approx(33 GHz, 33 deg)").run, "row 'x'", "pip install itur"
    )
