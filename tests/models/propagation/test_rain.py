"""P.618 from a typed rain rate, and the closed forms that go with it."""

from pathlib import Path

import pytest

from tests.support.budgets import HAS_ITUR, calc
from tools.rain_cases import ARGUMENTS, losses

# The arguments in their order, and the loss. From ITU's validation sheet "P618-13 A_Rain".
ITU = [
    (14.25, 31.076991, 1, 26.48052, 2.452733, 0.031383, 51.5, 0, 0.495317),
    (14.25, 46.359693, 0.001, 27.135868, 2.563303, 0, 33.94, 0, 12.981517),
    (29, 40.232036, 0.001, 33.936232, 3.047493, 0.046123, 41.9, 0, 54.255612),
    (29, 52.678985, 1, 78.299499, 4.569461, 0.008617, 25.78, 0, 6.654856),
    (14.25, 85.804596, 0.1, 99.151172, 4.957974, 0.051251, 3.133, 90, 11.001455),
    (29, 48.241171, 0.1, 63.618888, 5.258204, 0.209384, 28.717, 90, 22.226229),
]
# Worked through the Recommendation's ten steps. The third is southern, circular and below 5°.
WORKED = [
    (14.25, 31.08, 0.01, 26.5, 2.45, 0.031, 51.5, 0, 6.797),
    (29, 20.14, 0.1, 42.9, 4.78, 2.54, 9.05, 90, 19.214),
    (8.2, 3, 0.001, 60, 4.5, 0.1, -25, 45, 43.151),
    (20, 30, 0.01, 0, 3, 0, 45, 45, 0),  # no rain
    (20, 30, 0.01, 30, 3, 3, 45, 45, 0),  # a station at the rain height
    (20, 3, 0.01, 30, 3, 4, 45, 45, 0),  # and above it
]


@pytest.mark.parametrize("line", ITU + WORKED)
def test_rain_loss(line):
    given = (f"{x} {unit}" for x, (unit, _) in zip(line, ARGUMENTS.values(), strict=False))
    assert calc(f"rain_loss_from_rate({', '.join(given)})") == pytest.approx(line[-1], abs=1e-3)


@pytest.mark.slow
def test_a_workbook_computes_it():
    _, found, _ = losses(ITU + WORKED, Path.cwd())
    assert found == pytest.approx([line[-1] for line in ITU + WORKED], abs=1e-3)


@pytest.mark.parametrize(("frequency", "depth"), [(13.75, 0.2567), (20, 0.3165)])
def test_scintillation_in_itu_s_examples_for_london(frequency, depth):
    found = calc(f"scintillation_loss({frequency} GHz, 31.077 deg, 1 %, 50.39, 1 m, 65 %)")
    assert found == pytest.approx(depth, abs=2e-4)


@pytest.mark.parametrize("frequency", [1, 2.2, 8.2, 18, 22.235, 26, 37, 50])
def test_the_fit_follows_the_gas_loss_line_by_line(frequency):
    for elevation, vapour in ((5, 0), (5, 30), (15, 13), (90, 2)):
        given = f"({frequency} GHz, {elevation} deg, {vapour} g/m3)"
        assert calc(f"gas_loss_fit{given}") == pytest.approx(calc(f"gas_loss{given}"), rel=0.06)


@pytest.mark.slow
@pytest.mark.skipif(not HAS_ITUR, reason="needs the propagation extra")
def test_the_climate_of_london_is_that_of_itu_s_sheet():
    assert calc("site_rain_rate(51.5 deg, -0.14 deg)") == pytest.approx(26.48052, abs=1e-3)
    assert calc("site_rain_height(51.5 deg, -0.14 deg)") == pytest.approx(2.452733, abs=1e-4)
