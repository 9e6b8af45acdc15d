import numpy as np
import pytest

import linkcalc
from tests.support.budgets import DOWNLINK, TWO, budget, refusal, written


def test_a_branch_not_taken_cannot_fail():
    rows = "a|||100|-1\nx|dB|if(a > 0, dB(a), -99 dB)"
    assert budget(rows, TWO).run()["x"] == [20, -99]


def test_a_fault_is_blamed_on_the_row_that_uses_it():
    rows = "a|||-1\nsafe|dB|if(a > 0, dB(a), 0 dB)\nunsafe|dB|dB(a) + safe"
    refusal(budget(rows).run, "row 'unsafe'")


def test_a_missing_value_spreads_and_is_skipped_in_a_power_sum():
    rows = """a|dBW||-100|-200
        x|dBW|if(a > -150 dBW, a, none)
        y|dBW|x + 3 dB
        ok|verdict|y < 0 dBW
        total|dBW|power_sum(x, -100 dBW)
        z|dBW|if(exists(y), y, -300 dBW)"""
    result = budget(rows, TWO).run()
    assert result["y"] == [-97, None]
    assert result["ok"] == [True, None]
    assert result["total"] == pytest.approx([-96.9897, -100], abs=1e-4)
    assert result["z"] == [-97, -300]


def test_arrays_longer_than_a_block_equal_numpy_by_hand():
    distance = np.linspace(500, 40_000, 70_000)
    got = linkcalc.load(written(DOWNLINK)).evaluate({"d": distance}, "Rain")
    loss = 20 * np.log10(4 * np.pi * distance * 1e3 * 26e9 / 299_792_458)
    expected = 50.8 - loss - 7.1 + 31.6 - 10 * np.log10(1.380649e-23)
    assert np.abs(got["cn0"] - expected).max() < 1e-10
    assert got["eirp"].shape == distance.shape
