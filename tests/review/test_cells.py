import re

import pytest

from tests.support.reviews import SOUND, agreeing, reviewed


def test_a_figure_ruined_by_a_locale_accuses_nobody():
    data = reviewed(SOUND.replace("-165.1", "-165.133.940"))
    assert not data["findings"]
    assert "garbled" in next(row["status"] for row in data["rows"] if row["cell"] == "C12")


def test_a_unit_that_lacks_its_last_bracket_is_still_a_level():
    table = "pfd (dB(W/(m2 · 100 MHz)),-104.1\npfd dB(W/(m2 · 200 MHz)),-101.1\n"
    review = reviewed(table)
    assert (len(review["checks"]), review["findings"]) == (1, [])


@pytest.mark.parametrize("negative", [r",(\1),", r",\1-,"])
def test_accountants_negatives_are_read(negative):
    data = reviewed(re.sub(r",-([\d.]+),", negative, SOUND))
    assert (len(agreeing(data)), data["findings"]) == (7, [])


@pytest.mark.parametrize("loose", ["approx. 1.2", "< 1.5 dB", "1 to 2", "1.2 ± 0.3"])
def test_a_loose_figure_is_listed_and_accuses_nothing(loose):
    data = reviewed(SOUND.replace("-1.2", loose))
    assert data["findings"] == []
    assert "not one exact number" in next(r["status"] for r in data["rows"] if r["cell"] == "C7")


def test_a_label_may_start_with_its_number():
    table = "(1) Tx power (dBm),23.0\n(2) Tx gain (dBi),5.0\n(3) EIRP (dBm),28.0"
    assert agreeing(reviewed(table)) == ["e.i.r.p."]
