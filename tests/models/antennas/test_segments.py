"""Check values are from other implementations of the Recommendations, or worked by hand."""

import numpy as np
import pytest

from tests.support.budgets import budget, calc, refusal
from tests.support.patterns import CHECKS, VARIANTS


@pytest.mark.parametrize(("call", "angles", "gains"), CHECKS)
def test_check_values(call, angles, gains):
    got = [calc("gain_" + call.format(f"{angle} deg")) for angle in angles]
    assert got == pytest.approx(gains, abs=0.001)


@pytest.mark.sampled
@pytest.mark.parametrize("call", VARIANTS)
def test_the_inverse_is_the_last_angle_that_reaches_the_gain(call):
    """Against a brute-force search of the forward pattern."""
    rows = f"a|deg||20\ng|dBi||0\nout|dBi|gain_{call.format('a')}\nq|deg|angle_{call.format('g')}"
    pattern = budget(rows)
    angles = np.geomspace(1e-4, 180, 400_000)
    gains = pattern.sweep({"a": angles}, ["out"])["out"][0]
    top = np.nanmax(gains)
    levels = np.linspace(max(np.nanmin(gains) - 2, -40), top - 0.01, 97)
    expected = [angles[np.flatnonzero(gains >= level)[-1]] for level in levels]
    assert pattern.sweep({"g": levels}, ["q"])["q"][0] == pytest.approx(expected, rel=2e-4)
    if np.isnan(gains[0]):
        refusal(pattern.set(g=top + 1).run, "main lobe")
    else:
        assert pattern.set(g=top + 0.1).run()["q"] == [None]


@pytest.mark.parametrize(("ratio", "least"), [(35, 2.365), (40, 2.045), (45, 2), (200, 1)])
def test_s465_starts_at_its_least_angle(ratio, least):
    assert calc(f"gain_s465({least + 0.001} deg, {ratio})") > 20
    refusal(lambda: calc(f"gain_s465({least - 0.001} deg, {ratio})"), "main lobe")


@pytest.mark.parametrize(
    "formula",
    ["gain_f1245(5 deg, 44 dBi, 94 GHz)", "gain_ap8(-1 deg, 50 dBi)", "gain_ap8(181 deg, 50 dBi)",
     "gain_ap8(1 deg, 9 dBi)", "gain_ap8(1 deg, 30 dBi, 500)", "gain_s580(5 deg, 40)",
     "gain_s672(5 deg, 40 dBi, 2 deg, -22 dB)", "gain_sa509(5 deg, 50)"],
)  # fmt: skip
def test_outside_its_range_a_pattern_says_so(formula):
    refusal(lambda: calc(formula), "is not valid")
