import pytest

import linkcalc
from tests.support.budgets import comparisons, full


def test_sa1160_reports_its_one_misprint():
    assert full("sa1160-direct").values["criterion"] == pytest.approx(
        [-153.8, -148.6, -131.7, -116.3], abs=0.15
    )
    relay = full("sa1160-relay").values
    assert relay["uplink_criterion"] == pytest.approx([-136.7, -131.3, -147.8, -140.7], abs=0.15)
    assert relay["downlink_criterion"] == pytest.approx([-153.4, -148.1, -167.5, -160.4], abs=0.15)
    (misprint,) = [each for each in comparisons("sa1160-relay") if abs(each.difference) > 0.15]
    assert misprint.printed == "-133.4"


def test_sa1160_interpolates_between_its_two_criteria():
    study = linkcalc.load("sa1160-direct")
    long, short, *_ = study.run()["criterion"]
    for percent, level in ((20, long), (0.025, short), ((20 * 0.025) ** 0.5, (long + short) / 2)):
        assert study.set(percent=percent).run("1")["level"] == [pytest.approx(level)]
    relay = linkcalc.load("sa1160-relay").set(percent=0.025).run()
    assert relay["uplink_level"][0] == pytest.approx(relay["uplink_criterion"][1])
