import random

import pytest

from tests.support.file_fuzzing import KINDS, failures


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_text_is_read_soundly_or_refused(kind):
    assert not list(failures(kind, random.Random(1), 200 if kind == "patterns" else 1000))
