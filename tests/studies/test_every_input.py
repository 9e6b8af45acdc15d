"""Every yellow and green cell of every study, moved by seeded amounts.

The directions and bands below are written from the physics and the sources, not from the studies.
"""

import random
import re
from functools import cache

import numpy as np
import pytest

import linkcalc
from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine.plan import Plan
from linkcalc.jobs.opening import evaluate
from linkcalc.units.limits import parse_limits
from tests.support.budgets import shortened

# By study: a result, the inputs that never lower it as they rise, and those that never raise it.
LINK = (
    "tx_power tx_gain diameter efficiency rx_gain lna_gain elevation",
    "tx_loss altitude atmospheric_loss pointing_error tx_axial_ratio rx_axial_ratio vswr "
    "other_loss antenna_temperature feed_loss lna_figure receiver_figure data_rate "
    "required_ebn0 implementation_loss",
)
RADAR = (
    "margin",
    "altitude frequency atmospheric_loss reference_temperature bandwidth noise_figure in_criterion",
    "tx_power tx_gain count elevation rx_gain",
)
CONE = ("time_percent", "power_density satellite_gain satellites", "temperature x frequency")
DIRECTIONS = {
    "aggregate-in": (
        "margin",
        "frequency temperature distance_1 distance_2 loss_1 loss_2 criterion",
        "density_1 density_2 count_1 count_2 activity_1 activity_2 gain_1 gain_2",
    ),
    "appendix8": (
        "margin",
        "separation up_frequency up_distance down_frequency down_distance satellite_temperature "
        "station_temperature trigger",
        "up_density up_satellite_gain down_density down_satellite_gain",
    ),
    "blank": ("received", "eirp", "distance frequency"),
    "epfd-down": ("level", "co_frequency", "isolation exclusion mask percent"),
    "leo-downlink": ("margin", *LINK),
    "leo-uplink": ("margin", *LINK),
    "pfd-compliance": ("margin", "bandwidth limit", "tx_power peaking"),
    "rs1449-gso": (
        "area_loss",
        "pfd polarizations beam_5db",
        "criterion polarization_loss air_loss frequency",
    ),
    "rs1449-heo": ("peak", "beam_3db bandwidth", "polarization_loss frequency mask"),
    "rs1449-orbits": ("period", "apogee_altitude perigee_altitude", ""),
    "rs1449-static": (
        "margin",
        "altitude spread_over frequency criterion down_loss up_loss polarization_loss",
        "power gain",
    ),
    "rs2017-area": ("exceeded_percent", "eirp count activity", "other_loss criterion"),
    "s1324-case1": CONE,
    "s1324-case2": CONE,
    "s1324-case3": CONE,
    "s1324-case4": CONE,
    "s1324-simulation": ("time_percent", "satellites cone_angle", ""),
    "sa1160-direct": (
        "criterion",
        "eirp rx_gain long_q short_q minimum_margin bandwidth",
        "clear_loss excess_loss data_rate required_ebn0",
    ),
    "sa1160-relay": (
        "remaining_margin",
        "uplink_eirp downlink_eirp uplink_gain downlink_gain bandwidth",
        "uplink_loss downlink_loss data_rate required_ratio uplink_interference "
        "downlink_interference",
    ),
    "separation-distance": (
        "margin",
        "distance long_criterion short_criterion long_percent short_percent clutter_height "
        "locations elevation",
        "tx_power element_gain steer_azimuth steer_highest",
    ),
    "sfcg29-1": ("exceeded_percent", "power_density isoflux_gain", "extra_loss threshold"),
    "sfcg29-1-annex-b": ("shared", "victim_bandwidth interferer_bandwidth", ""),
    "sfcg29-1-static": ("interference", "power_density isoflux_gain station_gain station_size", ""),
    "sfcg38-1-fod": RADAR,
    "sfcg38-1-rstt": RADAR,
    "station-passes": ("margin", "data_rate", "overhead needed"),
    "transponder": (
        "margin",
        "up_eirp up_gt up_ci down_eirp clear_gt down_gt down_ci intermodulation",
        "bandwidth up_frequency up_distance up_fade down_frequency down_distance down_fade "
        "required",
    ),
    "unwanted-emissions": (
        "margin",
        "filter_loss distance criterion",
        "tx_power tx_gain rx_gain spurious",
    ),
}
# Short runs, and geometries with no symmetry behind which an input could hide.
QUICKER = {
    "rs1449-static": {"source_incidence": 20, "out_of_plane": 40},
    "separation-distance": {"bearing": 70, "steer_highest": -9, "tx_height": 15},
    "sfcg29-1-static": {"elevation": 20, "spectrum": "srrc"},
    "epfd-down": {"duration": "1 h", "step": 10},
    "rs1449-gso": {"samples": 20_000, "verdict_run": 1, "pfd": -93, "criterion": -160},
    "rs1449-heo": {"duration": 1, "step": 30},
    "rs2017-area": {"samples": 1500, "eirp": 20},
    "sfcg29-1": {"duration": 12, "step": 5, "target_latitude": 68},
    "station-passes": {"step": 10},
    "s1324-simulation": {"step": 5},
}
CASES = {"separation-distance": [0, 1], "unwanted-emissions": [0, 1, 2], "rs2017-area": [0, 1]}


def moves(row, value, chance):
    """Near values first. The rest reach over the row's range, and into other bands."""
    limits = parse_limits(row.limits)
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, str):
        return [
            each for each in limits.choices or ["2006-06-28", "Troll", "CBERS 2"] if each != value
        ][:6]
    if value is None:
        return [3.0]
    share = chance.uniform(0.02, 0.2)
    found = [value + share * (abs(value) or 1) * sign for sign in (1, -1)]
    found += [value + 1, value * 4 + 1, value / 4, value * 50, value / 50, 0.0, value - 60, 120.0]
    found += [0.01, value + 5, 80.0, 1e6, 1e-6]
    found = [float(round(each)) for each in found] if limits.whole else found
    if row.name in ("duration", "samples", "count", "verdict_run", "satellites", "systems", "step"):
        found = [each for each in found if value / 5 < each <= 4 * value + 1]
    return [each for each in dict.fromkeys(found) if limits.admits(each) and each != value]


def differs(before, after, names):
    return any(
        before[n] != after[n] and (before[n] == before[n] or after[n] == after[n]) for n in names
    )


@cache
def quick(name):
    return shortened(name).with_values(QUICKER.get(name, {}))


@pytest.mark.parametrize("name", linkcalc.studies())
def test_every_input_acts_in_its_direction_or_is_shown_idle(name):
    chance, (target, rising, falling) = random.Random(name), DIRECTIONS[name]
    signs = dict.fromkeys(rising.split(), 1) | dict.fromkeys(falling.split(), -1)
    dead, seen = [], set()
    for case in CASES.get(name, [0]):
        result = evaluate(quick(name).with_cases([str(case + 1)]))
        steps, evaluator = result.plan.steps, evaluator_for(result.plan)
        # The searches and the peak's geometry are slow, and move with the rows that they search.
        slow = result.plan.descendants(n for n, step in steps.items() if step.questions)
        slow |= result.plan.descendants(["peak", "margin", "worst_percent"] * (name == "epfd-down"))
        slow |= {n for n in steps if re.fullmatch(r"(area|land)_\d+", n)}  # RS.1449's Table 3
        inputs = [n for n, step in steps.items() if step.row.is_input or step.is_default]
        watched = [n for n in result.values if n not in slow and not result.is_idle(n)]
        before = evaluator.evaluate(0, rows=watched)
        for row in (steps[each].row for each in inputs):
            value, acts = result.value(row.name, 0), False
            others = [n for n in watched if n != row.name]
            for at, moved in enumerate(moves(row, value, chance)):
                if at >= 2 and (acts or result.is_idle(row.name)):
                    break
                try:
                    setting = moved if isinstance(moved, str) else np.float64(moved)
                    after = evaluator.evaluate(0, {row.name: setting}, watched)
                except linkcalc.LinkcalcError:
                    continue
                acts |= differs(before, after, others)
                if row.name in signs and value is not None and at < 2:
                    seen.add(row.name)
                    shift = signs[row.name] * (moved - value) * (after[target] - before[target])
                    assert not shift < -1e-9, (row.name, moved, before[target], after[target])
            assert not (acts and result.is_idle(row.name)), row.name
            is_result = not any(row.name in step.feeds_on for step in steps.values())
            if not (acts or is_result or result.is_idle(row.name)):
                dead.append(row.name)
    assert set(dead) == set(EXCUSED.get(name, "").split())
    assert len(seen) >= len(signs.keys() & inputs) - 1


EXCUSED = {
    "rs1449-gso": "beam_gain",  # the pfd is given, so it moves only the far side lobes
    "sfcg29-1-static": "mask",  # it bounds a search, which is not run here
    "station-passes": "wanted",  # the list has one satellite
}

# By study: its frequency rows, their unit in MHz, a verdict, and the bands in which it may stand.
BANDS = {
    "separation-distance": (
        "frequency rx_frequency",
        1,
        "protected",
        [(137, 138), (400.15, 401), (1670, 1710), (2200, 2300), (7750, 7900), (8025, 8500),
         (12750, 13250), (25500, 27000), (31800, 32300)],
    ),
    "unwanted-emissions": (
        "edge", 1, "has_criterion", [(2290, 2300), (8400, 8450), (12750, 13250), (31800, 32300)]
    ),
    "rs2017-area": (
        "frequency",
        1000,
        "has_criterion",
        [(1370, 1427), (2640, 2700), (4200, 4400), (6425, 7250), (10600, 10700), (15200, 15400),
         (18600, 18800), (21200, 21400), (22210, 22500), (23600, 24000), (31300, 31800),
         (36000, 37000)],
    ),
    "leo-downlink": (
        "frequency",
        1,
        "has_limit",
        [(1670, 1710), (2025, 2110), (2200, 2300), (8025, 8500), (9900, 10400), (25250, 27500)],
    ),
    "pfd-compliance": (
        "frequency",
        1,
        "has_limit",
        [(1670, 1710), (2025, 2110), (2200, 2300), (8025, 8500), (25250, 27500)],
    ),
    "sfcg38-1-rstt": ("frequency", 1, "protected", [(94000, 94100)]),
    "sfcg38-1-fod": ("frequency", 1, "protected", [(94000, 94100)]),
    "sa1160-direct": ("frequency", 1, "acceptable", [(1670, 1710)]),
    "rs1449-gso": ("frequency", 1000, "in_its_band", [(18600, 18800)]),
    "rs1449-heo": ("frequency", 1000, "in_its_band", [(18600, 18800)]),
    "rs1449-static": ("frequency", 1000, "in_its_band", [(18600, 18800)]),
    **{f"s1324-case{n}": ("frequency", 1000, "acceptable", [(10700, 14500)]) for n in "1234"},
}  # fmt: skip

# Inside a band, other premises may leave these undecided, so BANDS names the premise instead.
VERDICTS = {
    "unwanted-emissions": "protected",
    "leo-downlink": "pfd_met",
    "pfd-compliance": "complies",
}


@pytest.mark.parametrize("name", BANDS)
def test_no_criterion_outlives_its_band(name):
    rows, unit, verdict, bands = BANDS[name]
    evaluator, chance = evaluator_for(Plan(quick(name))), random.Random(name)
    edges = [edge * share for band in bands for edge in band for share in (0.9999, 1.0001)]
    for frequency in [*edges, *(chance.uniform(1400, 40_000) for _ in range(40))]:
        settings = dict.fromkeys(rows.split(), np.float64(frequency / unit))
        if not all(parse_limits(quick(name).row(n).limits).admits(v) for n, v in settings.items()):
            continue
        values, doubts = evaluator.judged(0, [verdict], settings)
        stands = not doubts if verdict in evaluator.plan.verdicts else values[verdict] == 1
        is_inside = any(low <= frequency <= high for low, high in bands)
        assert stands == is_inside, frequency
        if name in VERDICTS and not is_inside:
            assert evaluator.judged(0, [VERDICTS[name]], settings)[1], frequency


PLAIN = (
    "tx_power power_density eirp pfd distance density_1 up_density up_eirp down_distance "
    "distance_1 isolation interference clear_loss"
)


@pytest.mark.parametrize("name", linkcalc.studies())
def test_a_plain_change_of_power_or_distance_breaks_no_premise(name):
    plan = Plan(quick(name))
    evaluator, premises = evaluator_for(plan), [n for n in plan.premises if n not in plan.sampled]
    for row in (plan.steps[n].row for n in PLAIN.split() if n in plan.steps and premises):
        if row.is_input or plan.steps[row.name].is_default:
            value = float(evaluator.evaluate(0, rows=[row.name])[row.name])
            level = plan.steps[row.name].unit.level
            for moved in (value - 20, value + 20) if level else (value / 10, value * 10):
                found = evaluator.evaluate(0, {row.name: np.float64(moved)}, premises)
                assert all(each == 1 for each in found.values()), (row.name, moved)
