import numpy as np
import pytest

import linkcalc
from tests.support.budgets import comparisons, full


@pytest.mark.parametrize(
    ("name", "margins"),
    [
        ("sfcg38-1-rstt", [-9.50, -43.50, 58.11, 34.11, 24.31, 14.31]),
        ("sfcg38-1-fod", [-22.51, -53.50, 45.10, 24.11, 11.30, 4.31]),
    ],
)
def test_sfcg38_1_within_a_hundredth_of_a_decibel(name, margins):
    assert full(name).values["margin"] == pytest.approx(margins, abs=0.01)
    in_db = [e for e in comparisons(name) if e.unit.startswith("dB") and e.row != "threshold"]
    assert len(in_db) == 6 * 13
    assert max(abs(each.difference) for each in in_db) < 0.01


def test_cpr_l2():
    result = linkcalc.load("sfcg38-1-rstt").set(altitude="393 km", bandwidth="7 MHz").run("Table 3")
    assert result["margin"] == [
        pytest.approx(-9.50 - 20 * np.log10(705 / 393) + 10 * np.log10(7 / 0.3), abs=0.01)
    ]
