"""The starting points, under the changes that people try first."""

import numpy as np
import pytest

import linkcalc


@pytest.mark.parametrize("name", ["leo-downlink", "leo-uplink"])
def test_a_sweep_of_elevation_passes_through_every_case(name):
    study = linkcalc.load(name)
    swept = study.sweep({"elevation": [5, 30, 90]}, ["margin"])
    assert swept["margin"] == pytest.approx(np.array([study.run()["margin"]] * 3))
    assert "tells the cases apart" in swept.notes[0]
    assert len(swept._inner.lines("margin", merged=True)) == 1


def test_the_pfd_in_4_khz_never_exceeds_the_whole_carriers():
    result = linkcalc.load("leo-downlink").set(data_rate="1 kbit/s").run("Zenith")
    assert result["pfd"] == [pytest.approx(6 - 10 * np.log10(4 * np.pi * 700e3**2))]


def test_a_fade_raises_the_noise_in_every_case():
    swept = linkcalc.load("transponder").sweep({"down_fade": [0, 2.5]}, ["down_gt"])
    assert swept["down_gt"].tolist() == [[22, 20]] * 3


def test_a_narrow_interferer_gives_no_more_than_its_whole_power():
    narrow = {"interferer_bandwidth": 1, "victim_bandwidth": 1}
    narrow |= {"interferer_frequency": 8200, "victim_frequency": 8200}
    result = linkcalc.load("sfcg29-1-static").set(**narrow).run()
    assert result["interference"] == pytest.approx([each + 60 for each in result["peak_density"]])
