import random

import pytest

import linkcalc
from tests.support.foreign import write_table
from tests.support.office import convert


@pytest.mark.slow
def test_old_formats_and_our_own_word_tables(cli):
    for suffix in ("xls", "ods"):
        path, cell = write_table("unit in the number format", random.Random(3), 2.0)
        data = linkcalc.check(convert([path], suffix)[0]).to_dict()
        assert [each["cell"] for each in data["findings"]] == [cell]
    for study in ("sfcg38-1-rstt", "sa1160-relay", "leo-downlink", "transponder"):
        cli("run", study, "-o", "a.docx")
        data = linkcalc.check("a.docx").to_dict()
        assert not data["findings"], study
        assert len(data["checks"]) > 3
