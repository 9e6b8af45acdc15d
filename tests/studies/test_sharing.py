from pathlib import Path

import numpy as np
import openpyxl
import pytest

import linkcalc
from tests.support.budgets import budget, full, quick_result, refusal
from tests.support.office import Grid, by_libreoffice

SHARING = ("separation-distance", "unwanted-emissions", "pfd-compliance")


def test_the_farthest_failing_distance_lies_beyond_a_dip():
    # 129.56 dB at 25 km, but only 124.96 dB at 34 km.
    rows = """d|km||1
        spare|dB|p452_loss(d, 2 GHz, 0.005 %, 10 m, 10 m) - 126 dB
        far|km|farthest(d, spare, 1 km, 500 km)
        short|km|farthest(d, spare, 1 km, 35 km)"""
    study, distances = budget(rows), np.arange(15, 70, 0.05)
    spare = study.evaluate({"d": distances}, rows=["spare"])["spare"]
    assert np.sum(np.diff(spare < 0)) == 3
    result = study.run()
    assert result["far"] == pytest.approx([distances[spare < 0][-1]], abs=0.06)
    assert result["short"] == [None] and "Search further" in result.notes[0]


@pytest.mark.slow
def test_separation_distance_by_hand():
    values = full("separation-distance").values
    # F.699: 52 - 10 log(D/λ) - 25 log 10, and 32 - 25 log 5.
    assert values["eirp"][0] == pytest.approx(52 - 16.15 - 25)
    assert values["rx_gain"][0] == pytest.approx(14.526, abs=1e-3)
    assert values["rejected"][0] == pytest.approx(10 * np.log10(28.71 / 10), abs=0.01)
    assert values["separation"][0] == pytest.approx(
        max(values["long_distance"][0], values["short_distance"][0])
    )
    loss = linkcalc.calc(
        f"p452_loss({values['short_distance'][0]} km, 8.2 GHz, 0.005 %, 30 m, 10 m)"
    )
    assert loss.value == pytest.approx(10.85 + 14.526 - 4.58 + 133, abs=0.02)


def test_unwanted_emissions_by_hand():
    values = full("unwanted-emissions").values
    # 100 MHz off is 4/3 of the symbol rate, on the slope from 0.5 to 1.4.
    density = 3 - 10 * np.log10(75e6) - 30 * (4 / 3 - 0.5) / 0.9
    assert values["emitted"][:2] == pytest.approx(
        [density, 5 + 10 * np.log10((2**-3 - 4**-3) / 6)], abs=1e-4
    )
    for case, guard in enumerate(values["guard_band"], 1):
        moved = linkcalc.load("unwanted-emissions").set(extra_guard=guard).run(str(case))
        assert guard > 0 and moved["margin"] == pytest.approx([0], abs=1e-3)


@pytest.mark.parametrize("altitude", [400, 600, 1400])
def test_pfd_compliance_against_a_fine_grid(altitude):
    arrival, radius = np.radians(np.linspace(0, 90, 90_001)), 6378.137
    nadir = np.arcsin(np.cos(arrival) * radius / (radius + altitude))
    metres = 1e3 * ((radius + altitude) * np.cos(nadir) - radius * np.sin(arrival))
    gain = np.interp(np.degrees(nadir), [0, 30, 55, 63, 70, 90], [-2, 0, 5, 7, 5, -5])
    pfd = 12 + gain + 10 * np.log10(4e3 / 50e6 / (4 * np.pi * metres**2))
    margin = np.interp(np.degrees(arrival), [5, 25], [-150, -140]) - pfd
    result = linkcalc.load("pfd-compliance").set(altitude=altitude).run()
    assert result["worst_margin"] == pytest.approx([margin.min()], abs=1e-3)
    assert result["worst_angle"] == pytest.approx([margin.argmin() / 1000], abs=0.01)


def test_a_starter_takes_its_threshold_by_name():
    result = linkcalc.load("leo-downlink").set(standard="DVB", dvb_mode="8PSK 2/3").run("Zenith")
    assert result["required_ebn0"] + result["bits_per_symbol"] == pytest.approx(
        [3.65, 1.98], abs=0.005
    )


def test_a_search_that_rests_on_a_faulty_row_reports_that_row():
    rows = "d|km||1\nf|GHz|nothing\nloss|dB|fspl(d, f)\nx|dB|least(d, loss, 1 km, 2 km)"
    refusal(budget(rows).run, "row 'f'", "unknown name")


@pytest.mark.parametrize(
    "name", [*SHARING, "epfd-down", "rs2017-area", "station-passes", "leo-uplink"]
)
def test_an_annex_can_give_its_method(name):
    linkcalc.Result(quick_result(name)).save("annex.html", method=True, plots=["none"])
    assert "<math" in Path("annex.html").read_text("utf-8")


def test_an_annex_states_what_a_model_was_left_to_assume():
    budget("loss|dB|p452_loss(9 km, 2 GHz, 1 %, 9 m, 9 m, n0=300)").run().save("annex.md")
    text = Path("annex.md").read_text("utf-8").replace("\u00a0", " ")
    assert "P.452-18" in text and "latitude of 45 degrees" in text and "of 325" not in text


@pytest.mark.slow
def test_a_dvb_mode_is_chosen_from_a_drop_down_and_followed_live():
    linkcalc.load("leo-downlink").save("link.xlsx")
    grid, book = Grid("link.xlsx"), openpyxl.load_workbook("link.xlsx")
    rules = book.worksheets[0].data_validations.dataValidation
    chosen = grid.cell("dvb_mode", "Zenith").coordinate
    (source,) = (each.formula1 for each in rules if chosen in each.sqref)
    modes = [cell.value for cell in book["Checks"][source.partition("!")[2]][0]]
    assert (len(modes), modes[0], modes[-1]) == (67, "QPSK 1/4", "256APSK 3/4")
    grid["standard", "Zenith"], grid["dvb_mode", "Zenith"] = "DVB", "8PSK 2/3"
    grid["mode", "30° elevation"], grid["availability", "30° elevation"] = "turbo 1/6 BPSK", 99.9
    (read,) = by_libreoffice([grid.save()])
    rainy = linkcalc.load("leo-downlink").set(mode="turbo 1/6 BPSK", availability=99.9).run("2")
    for row in ("margin", "occupied_bandwidth", "fastest_rate"):
        assert [read((row, "30° elevation"))] == pytest.approx(rainy[row])
    assert read(("required_ebn0", "Zenith")) == pytest.approx(3.65, abs=0.005)
    assert read(("bits_per_symbol", "Zenith")) == pytest.approx(1.98, abs=0.005)
