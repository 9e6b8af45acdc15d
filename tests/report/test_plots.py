from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import linkcalc
from linkcalc.analysis.evaluation import stored_sweeps
from linkcalc.report.figures import plots
from tests.support.budgets import DOWNLINK, SAWTOOTH, budget, refusal, written


def legend_of(figure):
    return [each.get_text().strip() for each in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots_as_files(cli, suffix, start):
    cli("run", written(DOWNLINK.replace("Excess loss", "$\\frac{$ loss")), "-o", f"a.{suffix}")
    clear, rain = (Path(f"{stem}.{suffix}").read_bytes() for stem in ("a", "a-2"))
    assert clear.startswith(start) and rain.startswith(start)
    if suffix == "png":
        assert 0.02 < (imread("a.png")[..., 0] < 0.9).mean() < 0.5  # neither blank nor black
    if suffix == "svg":
        assert b"$\\frac{$ loss" in rain and "−7.10".encode() in rain
        assert "−7.10".encode() not in clear


def test_the_bars_of_a_waterfall_are_the_terms():
    _, figure = plots.draw(linkcalc.load(written(DOWNLINK)).run()._inner, "waterfall")[1]
    widths = [each.get_width() for each in figure.axes[0].patches]
    assert widths == pytest.approx([50.8, -212.79, -7.1, 31.6, 228.6, 91.11], abs=0.005)


def test_a_curve_lies_on_its_distribution_and_is_named():
    result = budget(SAWTOOTH + "c|curve|exceedance_curve(x)").run()._inner
    ((_, figure),) = plots.draw(result, "curve")
    levels, percents = figure.axes[0].lines[0].get_data()
    assert np.add(levels, percents) == pytest.approx(100, abs=1)  # x is even over 0 to 100 s
    assert legend_of(figure) == ["x"]


def test_a_distance_at_every_azimuth_is_polar_with_north_at_the_top():
    rows = """azimuth|deg||0
        reach|km|20 km + 10 km * cos(azimuth)
        contour|sweep|sweep(azimuth, "0 to 360 step 90", reach)"""
    ((_, sweep),) = stored_sweeps(budget(rows).run()._inner)
    figure = plots.draw_sweep(sweep)
    axes = figure.axes[0]
    assert (axes.get_theta_offset(), axes.get_theta_direction()) == (np.pi / 2, -1)
    assert axes.lines[0].get_ydata() == pytest.approx([30, 20, 10, 20, 30])
    assert legend_of(figure) == ["reach"]


def test_a_sum_over_a_list_has_no_waterfall_but_says_so():
    text = "Name,Unit,Formula,A\nx,dB,,3\nsites,,list(),\nloss,dB,column(sites),\n"
    text += 'sum,dB,"x + max_over(loss, sites)",\nList: sites\nname,loss\nA,1\n'
    result = linkcalc.load(written(text)).run()
    refusal(lambda: result.save("a.png", plots=["waterfall"]), "needs a row that is a sum")
