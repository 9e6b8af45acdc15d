import pint
import pytest

from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("ours", "target", "theirs"),
    [("AU", "km", "au"), ("mW", "W", "mW"), ("MW", "W", "MW"), ("mHz", "Hz", "mHz"),
     ("rad", "deg", "rad"), ("day", "s", "day"), ("hPa", "Pa", "hPa"), ("ft", "m", "ft"),
     ("kg", "g", "kg"), ("°C", "K", "degC"), ("yr", "s", "year"), ("nmi", "m", "nmi")],
)  # fmt: skip
def test_conversions_agree_with_pints_full_registry(registry, ours, target, theirs):
    expected = registry.Quantity(3.0, theirs).to(target).magnitude
    assert convert(3.0, parse_unit(ours), parse_unit(target)) == pytest.approx(expected, rel=1e-12)
