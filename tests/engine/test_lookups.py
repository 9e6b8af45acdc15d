import math

import pytest

from tests.support.budgets import TABLE, TWO, budget


def test_lookup_tables():
    rows = TABLE + "a|rad||0.0174532925199433|0.1\nx|dB|interpolate(t, a)\ny|dB|lookup(t, a)\n"
    result = budget(rows + "level|dB||25|50\nq|deg|angle_table(t, level)", TWO).run()
    assert result["x"] == pytest.approx([30, 30 - 5 * (math.degrees(0.1) - 4)])
    assert result["y"] == [40, 30]
    assert result["q"] == [5, None]
