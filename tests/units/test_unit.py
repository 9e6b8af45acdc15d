import math

from hypothesis import given
from hypothesis import strategies as st

from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert


@given(st.floats(-250, 100), st.permutations(["dBW", "dBm", "W", "mW", "kW"]))
def test_a_chain_of_conversions_comes_back(level, names):
    value, units = level, [parse_unit(each) for each in ["dBW", *names, "dBW"]]
    for at in range(len(units) - 1):
        value = convert(value, units[at], units[at + 1])
    assert math.isclose(value, level, abs_tol=1e-9)
