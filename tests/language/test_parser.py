from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.budgets import budget, calc, refusal
from tests.support.fuzzing import PIECES, try_parsers


def test_rows_named_like_units_are_rows():
    rows = "K||| 2\nm||| 3\nW||| 5\nx|W|10 W * K / m + 1 W*W"
    assert budget(rows).run()["x"] == [pytest.approx(35 / 3)]
    refusal(budget("s|||2\nx|Hz|10 bit/s").run, "could be the row or part of the unit")


def test_python_in_a_formula_is_never_run():
    for text in ("open('made', 'w')", "__import__('os').mkdir('made')", "[x for x in 1]", "a.b"):
        refusal(lambda text=text: calc(text))
    assert not Path("made").exists()


@pytest.mark.slow
@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_result_or_our_own_error(text):
    assert try_parsers(text) is None
