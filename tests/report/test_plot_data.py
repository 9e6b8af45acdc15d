import pytest

from linkcalc.report.figures.plot_data import waterfall
from tests.support.budgets import quick_result


def test_the_waterfall_adds_up_to_its_row():
    data = waterfall(quick_result("sfcg38-1-rstt"), 0)
    assert dict(data.terms)["− Propagation, as a gain"] == pytest.approx(188.87, abs=0.005)
    assert "+ Change of unit" not in dict(data.terms)
    assert sum(value for _, value in data.terms) == pytest.approx(-9.50, abs=0.005)
