import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkcalc.engine.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.simulation import clock, tally
from linkcalc.simulation.sampler import Sampler
from linkcalc.simulation.stream import Piece
from tests.support.budgets import budget, refusal, shortened

PASSES = """times|clock|clock({days} day, {step} s, "{sampling}", 50000)
    here|place|site({latitude} deg, 20 deg)
    sat|place|orbit({altitude} km, {inclination} deg, 0 deg, {phase} deg, {eccentricity}, 270 deg)
    seen|yes/no|{condition}
    share|%|percent_of_time(seen)
    passes||event_count(seen)
    longest|s|longest_duration(seen)
    level|km|level_exceeded(distance_between(here, sat), 30 %, seen)"""
CONDITIONS = [
    "elevation_of(here, sat) >= {mask} deg",
    "elevation_of(here, sat) / 1 rad < {mask} / 60 and latitude_of(sat) > 10 deg",
    "off_axis(here, direction(here, 100 deg, 30 deg), sat) <= 90 deg - {mask} deg",
    "off_axis(sat, footprint(sat, 1 deg, scan_angle(90 deg, 7 s)), here) < 5 deg",
    "off_axis(here, direction(here, elapsed_time() * 1 deg/s, 30 deg), sat) < 20 deg",
    "not(abs(off_nadir(sat, here) - 10 deg) > 5 deg or distance_between(here, sat) > 30000 km)",
    "if(northbound(sat), elevation_of(sat, here) < -{mask} deg, altitude_of(sat) < 900 km)",
]


def both_ways(inner):
    plan = Plan(inner)
    return [Evaluator(plan, Sampler(plan, skip=skip)).result() for skip in (True, False)]


@settings(max_examples=120)
@given(
    st.sampled_from(CONDITIONS),
    st.integers(-90, 90),
    st.integers(0, 180),
    st.integers(0, 359),
    st.sampled_from([(300, 0), (700, 0), (1500, 0.1), (20184, 0.72), (35786, 0.8), (35786, 0)]),
    st.sampled_from([0, 5, 60, 88]),
    st.sampled_from([1, 3, 45]),
    st.sampled_from(["fixed", "random"]),
)
def test_skipping_changes_nothing(
    condition, latitude, inclination, phase, size, mask, step, sampling
):
    rows = PASSES.format(
        days=0.7 * step,
        step=step,
        sampling=sampling,
        latitude=latitude,
        altitude=size[0],
        eccentricity=size[1],
        inclination=inclination,
        phase=phase,
        condition=condition.format(mask=mask),
    )
    skipping, plain = both_ways(budget(rows)._inner)
    assert skipping.values == plain.values


def test_grazing_passes_are_all_found():
    # From 700 km the horizon is 25.70° away, so an equatorial orbit barely rises.
    rows = PASSES.format(
        days=3,
        step=1,
        sampling="fixed",
        latitude=25.6958,
        altitude=700,
        eccentricity=0,
        inclination=0,
        phase=0,
        condition=CONDITIONS[0].format(mask=0),
    )
    skipping, plain = both_ways(budget(rows)._inner)
    assert skipping.values == plain.values
    assert plain.values["passes"] == (41,)
    assert plain.values["longest"][0] < 12


@pytest.mark.parametrize("study", ["sfcg29-1", "s1324-simulation", "rs1449-gso", "rs1449-heo"])
def test_skipping_changes_no_shipped_study(study):
    skipping, plain = both_ways(shortened(study))
    assert skipping.values == plain.values
    assert skipping.measurements.keys() == plain.measurements.keys()


SAWTOOTH = """times|clock|clock(1000 s, 0.5 s)
    x|s|mod(elapsed_time(), 100 s)
    early|yes/no|elapsed_time() < 590 s
"""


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


def test_random_draws_are_seeded_and_independent():
    def run(seed):
        rows = f"""times|clock|clock(1 day, 1 s, "random", 200000, {seed})
            a||random_normal(1)
            tail|%|percent_above(a, 1.2816)
            both|%|percent_of_time(a > 0 and random_uniform(2) > 0.5)
            late|%|percent_of_time(elapsed_time() > 18 h)"""
        result = budget(rows).run()
        return [result[name][0] for name in ("tail", "both", "late")]

    assert run(1) == run(1) != run(2)
    assert run(1) == pytest.approx([10, 25, 25], abs=0.3)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "t|clock|clock(1000 yr, 1 ms)\nx|%|percent_of_time(elapsed_time() > 1 s)",
            ["row 't'", "would take"],
        ),
        ("t|clock|clock(1 s, 0 s)\nx|%|percent_of_time(elapsed_time() > 1 s)", ["step must be"]),
        ("x|%|percent_of_time(elapsed_time() > 1 s)", ["clock(duration, step)"]),
        (SAWTOOTH + "y|dB|dB(x / 1 s)\nz|dB|highest(y)", ["row 'y'", "case 'A'", "logarithm of 0"]),
        (SAWTOOTH + "k||members(3)\nz|s|highest(x * k)", ["each member of 'k'"]),
        (SAWTOOTH + "k||members(0.5)\nz|s|highest(total_over(x, k))", ["whole number"]),
        (SAWTOOTH + "z|s|level_exceeded(x, 150 %)", ["between 0 and 100"]),
        (
            SAWTOOTH + "s|place|orbit(500 km, 0 deg, 0, 0, 0.5)\nz|km|highest(altitude_of(s))",
            ["row 's'", "underground"],
        ),
    ],
)
def test_faults_in_a_simulation(rows, words):
    refusal(budget(rows).run, *words)
