import numpy as np
import pytest

import linkcalc
from tests.support.budgets import comparisons, full


@pytest.mark.slow
def test_rs1449_annex_1_against_table_3():
    table = [
        each
        for each in comparisons("rs1449-gso")
        if each.row[5:].isdigit() and each.row.startswith("area")
    ]
    assert len(table) == 57
    assert np.mean([abs(each.difference) for each in table]) < 2.5
    assert full("rs1449-gso").values["area_loss"][2] == pytest.approx(2.4, abs=1.5)
    levels = np.arange(-180, -150, 0.5)
    above = linkcalc.load("rs1449-gso").sweep({"threshold": levels}, ["area_loss"], cases="3")
    density, middles = (
        np.convolve(-np.diff(above["area_loss"][0]), np.ones(3), "same"),
        levels[1:] - 0.25,
    )
    modes = [middles[part][density[part].argmax()] for part in (middles < -164, middles > -164)]
    assert modes == pytest.approx([-170, -157], abs=1.5)


def test_rs1449_margins_do_not_depend_on_the_reference_bandwidth():
    study = linkcalc.load("rs1449-static")
    assert study.set(bandwidth=200).run()["margin"] == pytest.approx(study.run()["margin"])


def test_rs1449_southbound_passes_are_worse_and_a_narrow_scan_changes_little():
    study = linkcalc.load("rs1449-gso").set(samples=200_000, pfd=-95)
    north, south, narrow = (
        study.set(**each).run("1")["area_loss"][0]
        for each in ({}, {"passes": "southbound"}, {"scan_limit": 35})
    )
    assert south > 3 * north
    assert narrow == pytest.approx(north, abs=1)
