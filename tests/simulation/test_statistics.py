import numpy as np
import pytest

from linkcalc.simulation import clock
from tests.support.budgets import SAWTOOTH, budget


@pytest.mark.parametrize("chunk", [2**21, 64, 7])
def test_statistics_of_a_sawtooth_however_the_run_is_cut(monkeypatch, chunk):
    monkeypatch.setattr(clock, "_CHUNK", chunk)
    rows = """share|%|percent_above(x, 79.75 s)
        given|%|percent_above(x, 79.75 s, early)
        level|s|level_exceeded(x, 10 %)
        events||event_count(x >= 80 s, early)
        mean|s|mean_duration(x >= 80 s, early)
        longest|s|longest_duration(x >= 80 s, early)
        rare|s|level_exceeded(if(x > 95 s, x, none), 10 %)
        chained|%|percent_above(x, level)"""
    result = budget(SAWTOOTH + rows).run()
    names = ["share", "given", "level", "events", "mean", "longest", "rare", "chained"]
    assert [result[name][0] for name in names] == pytest.approx(
        [20, 100 * 110 / 590, 89.5, 6, 110 / 6, 20, None, 10]
    )


def test_the_curve_is_the_percentage_above_each_level():
    rows = budget(SAWTOOTH + "c|curve|exceedance_curve(x, 50 s, 1 %)").run().to_dict()
    curve = rows["budgets"][0]["cases"][0]["rows"]["c"]["curve"]
    values = np.arange(200) / 2
    assert curve["percents"][:-1] == pytest.approx(
        [100 * np.mean(values > each) for each in curve["levels"][:-1]]
    )
    assert curve["criteria"] == [[50, 1]]


@pytest.mark.parametrize(
    ("timing", "warning"),
    [
        ("1 day, 1 s", "too short"),
        ("60 day, 300 s", "too coarse"),
        ("1 s, 1 s", "no event"),
        ("30 day, 5 s", None),
    ],
)
def test_a_run_says_when_it_cannot_be_trusted(timing, warning):
    rows = (
        f"times|clock|clock({timing})\nx|%|percent_of_time(elevation_of(site(40 deg, 0 deg), "
        "orbit(700 km, 98 deg)) > 20 deg)"
    )
    notes = budget(rows).run().notes
    assert [warning in each for each in notes] == [True] * bool(warning)
