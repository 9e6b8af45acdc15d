import numpy as np
import pytest

from linkcalc.simulation import tally
from linkcalc.simulation.stream import Piece


def test_the_interval_covers_the_truth_when_samples_are_correlated():
    generator, covered, naive = np.random.default_rng(1), 0, 0
    base = tally.Tally([Piece(np.array([0]), np.array([10**6]))], 10**6)
    for _ in range(400):
        lengths = generator.geometric(1 / 200, 200)
        starts = np.cumsum(generator.geometric(1 / 19_800, 200) + lengths)
        inside = starts + lengths < 10**6
        hits = tally.Tally([Piece(starts[inside], lengths[inside])], 10**6)
        low, high = tally.interval(hits, base)
        covered += low < 0.01 < high
        naive += abs(hits.count / 1e6 - 0.01) < 1.96 * (0.01 * 0.99 / 1e6) ** 0.5
    assert 0.93 < covered / 400 < 0.995
    assert naive / 400 < 0.2


def test_a_long_run_keeps_its_levels_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(tally, "_MAX_DISTINCT", 30_000)
    values = np.random.default_rng(1).normal(-150, 10, 400_000)
    spread = tally.Distribution(Piece(None, None, part) for part in np.array_split(values, 40))
    assert len(spread._values) <= 30_000
    assert spread.exceeded_by(4000) == pytest.approx(np.sort(values)[-4001], abs=0.005)
