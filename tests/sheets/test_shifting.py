"""References when lines are inserted and deleted."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkcalc.sheets.edits import LineShift
from linkcalc.sheets.references import with_lines_moved


@pytest.mark.parametrize(
    ("home", "formula", "wanted"),
    [
        ("Mine", "Data!B4+Data!$B$5+B5", "Data!B4+Data!$B$7+B5"),
        ("Data", 'SUM(B4:C9)&"B9"', 'SUM(B4:C10)&"B9"'),
        ("Mine", "'data'!A8+Data!A8:A9+Data!7:8", "'data'!#REF!+Data!A10:A10+Data!9:9"),
        ("Mine", "[1]Data!B9+MyData!B9+Data!B:B", "[1]Data!B9+MyData!B9+Data!B:B"),
        ("Data", "LOG10(A9)+Other!A9", "LOG10(A10)+Other!A9"),
    ],
)
def test_as_excel_moves_them(home, formula, wanted):
    """Two lines are inserted before line 5, and line 8 is deleted."""
    shift = LineShift({5: 2}, frozenset({8}))
    assert with_lines_moved(formula, home, "Data", shift) == wanted


LINES = st.integers(1, 12)


@given(st.dictionaries(LINES, st.integers(1, 3)), st.frozensets(LINES), LINES, LINES)
def test_a_range_still_covers_just_those_of_its_lines_that_are_left(inserted, deleted, a, b):
    after = [None]
    for line in range(1, 13):
        after += [None] * inserted.get(line, 0) + [line] * (line not in deleted)
    top, bottom = sorted((a, b))
    span = LineShift(inserted, deleted).span(top, bottom)
    covered = [each for each in after[span[0] : span[1] + 1] if each] if span else []
    assert covered == [line for line in range(top, bottom + 1) if line not in deleted]
