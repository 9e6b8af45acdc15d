import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.budgets import budget, calc

PARTS = ("low", "high", "bandwidth", "level", "percent", "long_level", "area")


@pytest.mark.parametrize(
    ("service", "frequency", "expected"),
    [
        ("earth station", 8200, [8025, 8400, 10, -133, 0.005, -150, None]),
        ("earth station", 8425, [8400, 8450, 1e-6, -221, 0.001, None, None]),
        ("earth station", 8475, [8450, 8500, 1e-6, -216, 0.1, None, None]),
        ("earth station", 26000, [25500, 27000, 10, -116, 0.005, -143, None]),
        ("earth station", 1700, [1698, 1710, 2.668, -138, 0.0094, -149, None]),
        ("GSO MetSat", 1700, [1670, 1710, 1, -152.8, 0.025, -158, None]),
        ("EESS from space", 137.5, [137, 138, 0.15, -137, 0.0031, -147, None]),
        ("passive sensor", 18700, [18600, 18800, 200, -163, 0.1, None, 1e7]),
        ("passive sensor", 23800, [23600, 24000, 200, -166, 0.01, None, 2e6]),
        ("limb sounder", 204000, [200000, 209000, 3, -194, 1, None, None]),
        ("radio astronomy", 1400, [1400, 1427, 27, -204.5, None, None, None]),
        ("spectral line", 1420, [1405.8, 1434.2, 0.02, -220.2, None, None, None]),
        ("deep space", 8200, [None] * 7),
    ],
)
def test_a_criterion_comes_with_all_its_parts(service, frequency, expected):
    number = calc(f'criterion_number("{service}", {frequency} MHz)')
    found = [calc(f"criterion_{part}({number})") for part in PARTS]
    assert found == [each and pytest.approx(each, rel=3e-4) for each in expected]


@given(
    st.sampled_from(["earth station", "EESS", "passive sensor", "limb sounder", "radio astronomy"]),
    st.floats(1, 5.5),
)
def test_no_criterion_is_given_outside_its_band(service, power):
    if number := calc(f'criterion_number("{service}", {10**power} MHz)'):
        assert calc(f"criterion_low({number})") <= 10**power <= calc(f"criterion_high({number})")


def test_only_the_entry_that_is_read_is_called_unverified():
    study = budget('f|MHz||8200\nn||criterion_number("EESS", f)\nlevel|dBW|criterion_level(n)')
    assert not study.run().notes
    assert "Unverified: criterion_level. Recalled" in study.set(f=26000).run().notes[0]
    assert calc('criterion_name(criterion_number("EESS", 26 GHz))') == "SA.1027-6, unverified"
