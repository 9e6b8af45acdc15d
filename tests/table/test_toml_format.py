import pytest

import linkcalc
from tests.support.budgets import refusal, written


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rows = [", ["not valid TOML"]),
        ("format = 99", ["newer linkcalc"]),
        ('rows = [{name = "a", valeu = 1}]', ["row 'a'", "Did you mean 'value'"]),
        ('rows = [{name = "a", value = nan}]', ["not a number"]),
        ('rows = [{name = "a", value = true}]', ["not a number"]),
        ('rows = [{name = "a", unit = 3, value = 1}]', ["text in quotes"]),
        ('cases = ["A", "B"]\nrows = [{name = "a", values = [1]}]', ["each of the 2 cases"]),
        ("rows = [1]", ["must be a table"]),
    ],
)
def test_unclear_toml_is_refused(text, words):
    refusal(lambda: linkcalc.load(written(text, "a.toml")).run(), "a.toml", *words)
