import math

import numpy as np
import pytest
from scipy import special

from tests.support.budgets import calc


def test_the_main_lobe_of_nrz_holds_the_sine_integrals_share():
    share = 2 / math.pi * special.sici(2 * math.pi)[0]
    assert calc('equivalent_bandwidth("nrz", 1 Msps, 2 MHz)') == pytest.approx(share, rel=1e-12)


@pytest.mark.parametrize("shape", ["nrz", "srrc"])
def test_spectral_likeness_against_a_plain_sum(shape):
    def spectrum(f, rate):
        x = np.abs(f) / rate
        filtered = np.where(x < 0.325, 1, 0.5 * (1 + np.cos(np.pi / 0.35 * (x - 0.325)))) * (
            x < 0.675
        )
        return np.sinc(x) ** 2 * (filtered if shape == "srrc" else x < 1)

    f = np.linspace(-400, 400, 800_001)
    expected = (spectrum(f - 40, 60) * spectrum(f, 100)).sum() / spectrum(f, 60).sum()
    got = calc(f'spectral_likeness(8240 MHz, 120 MHz, 8200 MHz, 200 MHz, "{shape}")')
    assert got == pytest.approx(expected, rel=1e-6)
