import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.simulation.sampler import Sampler
from tests.support.budgets import budget, shortened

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


@pytest.mark.slow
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
