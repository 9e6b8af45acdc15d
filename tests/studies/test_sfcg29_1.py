import pytest

import linkcalc
from tests.support.budgets import full


@pytest.mark.slow
def test_sfcg29_1_matches_an_independent_run():
    result = full("sfcg29-1").values
    assert result["reception_percent"] == (pytest.approx(9.497, abs=0.002),)
    assert (result["long_level"], result["long_met"]) == ((None,), (True,))
    assert result["short_met"] == result["research_met"] == (False,)
    # The figures move with the starting phase, so their mean is compared.
    swept = linkcalc.load("sfcg29-1").sweep(
        {"seed": [1, 2, 3, 4, 5], "percent": [5, 1, 0.1]}, ["level", "exceeded_percent"]
    )
    assert swept["level"][0].mean(axis=0) == pytest.approx([-171.35, -150.55, -135.9], abs=0.25)
    assert 0.94 < swept["exceeded_percent"].mean() < 0.96


@pytest.mark.parametrize(
    ("settings", "change"),
    [
        ({"extra_loss": 3}, -3),
        (
            {
                "interferer_frequency": 8212.5 + 50.5,
                "interferer_bandwidth": 101,
                "victim_bandwidth": 101,
            },
            -3.0103,
        ),
        ({"factor": "likeness", "spectrum": "flat"}, 0),
    ],
)
def test_sfcg29_1_options_with_a_known_effect(settings, change):
    study = linkcalc.load("sfcg29-1").set(duration=20)
    assert study.set(**settings).run()["level"][0] - study.run()["level"][0] == pytest.approx(
        change, abs=0.06
    )


@pytest.mark.sampled
@pytest.mark.parametrize(
    "settings",
    [{"station_pattern": "f1245"}, {"station_pattern": "bessel"}, {"antenna": "bessel"},
     {"antenna": "s672"}, {"antenna": "f1245"}, {"factor": "likeness", "spectrum": "srrc"},
     {"sampling": "random"}, {"broadcast": "yes"}, {"interferer_sso": "no"},
     {"target_latitude": 68}, {"victim_eccentricity": 0.01}],
)  # fmt: skip
def test_every_other_option_of_sfcg29_1_takes_effect(settings):
    study = linkcalc.load("sfcg29-1").set(duration=10, percent=3, samples=100_000)
    assert 0 < abs(study.set(**settings).run()["level"][0] - study.run()["level"][0]) < 40


def test_sfcg29_1_static_defaults_and_in_line_case():
    study = linkcalc.load("sfcg29-1-static")
    drawn = study.sweep({"seed": range(300)}, ["victim_altitude", "victim_frequency"], cases="1")
    assert 600 <= drawn["victim_altitude"].min() < 605 < 820 < drawn["victim_altitude"].max() <= 825
    assert 8126 <= drawn["victim_frequency"].min() < drawn["victim_frequency"].max() <= 8299
    result = study.set(
        interferer_altitude=700, interferer_frequency=8200, victim_frequency=8200
    ).run("Zenith")
    assert result["interference"] == [pytest.approx(-63 + 70 - 167.626 + 58, abs=0.001)]
    assumed = next(each for each in result.notes if each.startswith("Assumed"))
    assert "station_gain" in assumed
    assert "interferer_altitude" not in assumed
    narrow = study.set(interferer_rate=5, interferer_frequency=8200, victim_frequency=8200).run("1")
    assert (narrow["narrow"], narrow["recovery"]) == ([True], [False])


def test_sfcg29_1_follows_a_given_dish():
    study = linkcalc.load("sfcg29-1").set(duration=10, antenna="bessel")
    low, high = (study.set(dish_peak=gain).run()["level"][0] for gain in (24, 29))
    assert high - low == pytest.approx(5)
    assert study.set(station_size=12).run()["station_gain"] == [pytest.approx(58.4, abs=0.05)]
