import pytest

from linkcalc.models.declaration import catalogue
from linkcalc.report.function_help import entries
from tests.support.budgets import HAS_ITUR, budget, calc
from tests.support.elements import LOW

CONTEXT = f"""times|clock|clock(3 h, 30 s, start="2006-06-27")
    station|place|site(78 deg, 15 deg)
    victim|place|orbit(700 km, 98 deg)
    interferer|place|orbit(800 km, 98 deg)
    satellite||members(48)
    elevation|deg|elevation_of(station, victim)
    distance|km|distance_between(station, victim)
    receiving|yes/no|elevation > 5 deg
    interference|dBW|-fspl(distance, 8 GHz) + 0 dBW
    line1|text||{LOW[0]}
    line2|text||{LOW[1]}
    shell||members(2)
    reach|km||100
    loss|dB|fspl(reach, 8 GHz)
    terrain|m|table(km)\n||0|10\n||5|40\n||9|20\n||20|0
    emission|dB|table(MHz)\n||0|0\n||5|0\n||30|-60
    pattern|dBi|table(deg)\n||0|40\n||180|0
"""


@pytest.mark.sampled
@pytest.mark.parametrize("entry", entries(), ids=lambda each: each.name)
def test_every_example_runs(entry):
    if "extra" in entry.topic and not HAS_ITUR:
        pytest.skip("needs the propagation extra")
    if not entry.needs_budget:
        assert calc(entry.example.replace('"', "'")) is not None
        return
    unit = entry.unit or {"clock": "clock", "exceedance_curve": "curve"}.get(entry.name, "")
    kinds = {"highest_point": "dBi"}
    kinds |= {
        "longer": "%",
        "percent": "%",
        "duration": "s",
        "total": "dBW",
        "level": "dBW",
        "highest": "dBW",
    }
    kinds |= {
        "max": "deg",
        "best": "km",
        "farthest": "km",
        "least_at": "km",
        "least": "dB",
        "gain_cuts": "dBi",
        "shells": "place",
        "mask_margin": "dB",
        "solve": "km",
        "sweep": "sweep",
        "min": "km",
        "angle_table": "deg",
        "interpolate": "dBi",
        "lookup": "dBi",
    }
    unit = unit or next((each for word, each in kinds.items() if word in entry.name), "")
    use = {"place": "altitude_of(x) > -1 km", "yes/no": "x"}.get(unit, "exists(x)")
    rows = CONTEXT + f"x|{unit}|{entry.example}\n"
    if entry.name in ("walker", "shells", "scatter", "scatter_between", "rank_over"):
        use = f"any_over({use}, satellite)"
    if entry.name in ("clock", "members", "list", "column", "curve_percent"):  # tested apart
        rows, use = CONTEXT, "receiving"
    use = {"any_over": "x", "exceedance_curve": "receiving", "sweep": "receiving"}.get(
        entry.name, use
    )
    assert budget(rows + f"share|%|percent_of_time({use})").run()["share"][0] > 0


def test_every_model_names_its_source():
    assert all(each.source and each.summary for each in catalogue().values())
