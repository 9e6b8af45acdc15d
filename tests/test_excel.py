import inspect

import pytest

from linkcalc import excel


def test_worksheet_functions():
    assert excel.lc_fspl(1, 1) == pytest.approx(32.448, abs=1e-3)
    assert excel.lc_fspl("1000 m", "1 GHz") == pytest.approx(92.448, abs=1e-3)
    assert excel.lc_gain_ap8(10, 50, None) == 7
    assert excel.lc_angle_ap8(51, 50) == "none"
    assert excel.lc_equivalent_bandwidth("flat", 1, 2) == pytest.approx(2)
    assert excel.lc_calc("10 W", "dBm") == 40
    assert "blank" in excel.lc_fspl(None, 1)
    assert "not valid" in excel.lc_slant_range(700, -1)
    assert list(inspect.signature(excel.lc_fspl).parameters) == ["distance_in", "frequency_in"]
