"""Plots that stay legible in black and white."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.budget import ALARMS, Row
from linkcalc.engine.measurement import Curve
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit, with_unit
from linkcalc.errors import LinkcalcError
from linkcalc.report.figures.plot_data import (
    PART,
    curve_labels,
    patterns,
    required_margins,
    spectrum_pair,
    waterfall,
    worst_case,
)
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.report.wording import capitalised, in_sentence, the
from linkcalc.units.rounding import fixed

Titled = tuple[str, Figure]
_DASHES = ("-", "--", ":", "-.", (0, (7, 2, 1, 2, 1, 2)), (0, (10, 3)))
_MARKERS = "osD^vP"
_MOST_LINES, _MOST_POINTS_MARKED = 18, 60
# A user's label is never read as mathematics.
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "svg.hashsalt": "linkcalc",
}


def _axes(x_label: str, y_label: str, height: float = 3.9) -> tuple[Figure, Any]:
    figure = Figure(figsize=(6.3, height), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.grid(color="0.88", linewidth=0.6)
    axes.set_axisbelow(True)
    return figure, axes


def _line(axes: Any, index: int, x: Any, y: Any, label: str) -> None:
    group, dash = divmod(index, len(_DASHES))
    marker = (
        {"marker": _MARKERS[group - 1], "markevery": 0.15, "markersize": 4, "fillstyle": "none"}
        if group
        else {}
    )
    # matplotlib hides a label that starts with an underscore.
    axes.plot(
        x,
        y,
        color="black",
        linestyle=_DASHES[dash],
        linewidth=1.2,
        label=label and " " + label,
        **marker,
    )


def _legend(figure: Figure) -> None:
    labels = figure.axes[0].get_legend_handles_labels()[1]
    if labels:
        columns = max(1, min(3, 95 // (max(map(len, labels)) + 10)))
        figure.legend(
            loc="outside lower center", ncols=columns, frameon=False, handlelength=3.5, fontsize=8
        )


def _log_scale(axis: Any) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    axis.set_major_formatter(lambda value, _: f"{value:.10f}".rstrip("0").rstrip("."))
    axis.set_minor_formatter(lambda *_: "")


def _waterfall(result: Result, case: int) -> Titled:
    data = waterfall(result, case)
    bars = data.bars()
    figure, axes = _axes("Running total (dB)", "", 1.2 + 0.27 * len(bars))
    for at, bar in enumerate(bars):
        is_total = at == len(bars) - 1
        look = "black" if is_total else "0.75" if bar.end >= bar.start else "white"
        axes.barh(
            at,
            bar.end - bar.start,
            0.65,
            bar.start,
            color=look,
            edgecolor="black",
            linewidth=0.7,
            hatch="////" if look == "white" else "",
        )
        axes.annotate(
            bar.text.replace("-", "−"),
            (max(bar.start, bar.end), at),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        )
        if not is_total:
            axes.plot([bar.end, bar.end], [at, at + 1], color="black", linewidth=0.5)
    axes.set_title(
        "Each term is added (+) or subtracted (−).\nGrey bars raise the total, and hatched "
        "ones lower it.",
        fontsize=8,
    )
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(
        range(len(bars)), [textwrap.shorten(each.label, 42, placeholder="…") for each in bars]
    )
    axes.set_ylim(len(bars) - 0.4, -0.6)
    low, high = axes.dataLim.intervalx
    axes.set_xlim(low - 0.04 * (high - low), high + 0.2 * (high - low) + 1e-9)
    axes.grid(axis="y", visible=False)
    return f"{data.total[0]}, term by term", figure


def _pattern(result: Result, case: int) -> Titled:
    figure, axes = _axes("Off-axis angle (degrees)", "Gain (dBi)")
    found = patterns(result, case)
    for index, (label, angles, gains) in enumerate(found):
        _line(axes, index, angles, gains, label)
    top = max(np.nanmax(gains) for _, _, gains in found)
    if all(angles[0] > 0 for _, angles, _ in found):
        _log_scale(axes.xaxis)
        axes.set_xlim(0.01, 180)
    axes.set_ylim(max(axes.get_ylim()[0], min(-30, top - 70)), top + 5)
    return "Antenna patterns", figure


def _spectrum(result: Result, case: int) -> Titled:
    carrier, offset, interferer, victim = spectrum_pair(result, case)
    figure, axes = _axes("Frequency (MHz)", "Power density, relative to its peak")
    low = min(-victim.bandwidth / 2, offset - interferer.bandwidth / 2)
    high = max(victim.bandwidth / 2, offset + interferer.bandwidth / 2)
    at = np.linspace(low - 0.08 * (high - low), high + 0.08 * (high - low), 4000)
    wanted, unwanted = victim.density(at), interferer.density(at - offset)
    _line(axes, 0, carrier + at, wanted, "Victim")
    _line(axes, 1, carrier + at, unwanted, "Interferer")
    axes.fill_between(
        carrier + at, wanted * unwanted, color="0.8", linewidth=0, label="Interference received"
    )
    axes.ticklabel_format(useOffset=False)
    return "Spectrum overlap", figure


def _criteria(axes: Any, curves: Sequence[Curve], names: Sequence[str], unit: str) -> None:
    """Each criterion is a point, and a mask is a broad line."""
    marks = {
        mark: name for each in curves for mark, name in zip(each.criteria, names, strict=False)
    }
    for index, ((level, percent), name) in enumerate(marks.items()):
        figure = f"{typeset_number(fixed(level, 1), False)} {unit}".strip()
        label = f" {name or 'Criterion'}: {figure}, {percent:g} %"
        marker = _MARKERS[index % len(_MARKERS)]
        axes.plot(level, percent, marker, color="black", markerfacecolor="white", label=label)
    for index, mask in enumerate(dict.fromkeys(each.mask for each in curves if each.mask)):
        label = "" if index else "Limit"
        axes.plot(*zip(*mask, strict=True), color="0.6", linewidth=3, zorder=1, label=label)


def _curves(result: Result) -> Iterator[Titled]:
    budget = result.budget
    for name, step in result.plan.steps.items():
        if step.kind != "curve" or step.questions:
            continue
        curves = [each for each in result.curves(name).items() if each[1].levels]
        starts = range(0, len(curves), len(_DASHES))
        for number, first in enumerate(starts, 1):
            shown = dict(curves[first : first + len(_DASHES)])
            title, names = curve_labels(result, name)
            figure, axes = _axes(title, budget.share_title, 3.4 + 0.13 * (len(shown) + len(names)))
            for index, (case, curve) in enumerate(shown.items()):
                label = case if len(budget.cases) > 1 else budget.by_name[step.feeds_on[0]].title
                _line(axes, index, curve.levels, curve.percents, label)
            _criteria(axes, list(shown.values()), names, typeset_unit(result.curve_unit(name)))
            _log_scale(axes.yaxis)
            axes.margins(x=0.1)
            axes.set_ylim(top=100)
            part = f"{PART}{number} of {len(starts)})" if len(starts) > 1 else ""
            yield f"Distribution of {the(step.row.title)}{part}", figure


def draw(result: Result, kind: str) -> list[Titled]:
    """The plots of one kind. Cases that would give the same plot share it."""
    cases = result.budget.cases
    with rc_context(_SETTINGS):
        if kind == "curve":
            if not (found := list(_curves(result))):
                raise LinkcalcError("this budget has no exceedance_curve() with values to plot.")
        else:
            plot, data = {
                "waterfall": (_waterfall, waterfall),
                "pattern": (_pattern, _pattern_labels),
                "spectrum": (_spectrum, spectrum_pair),
            }[kind]
            groups: dict[str, int] = {}
            for case in range(len(cases)):
                groups.setdefault(repr(data(result, case)), case)
            found = []
            for case in groups.values():
                title, figure = plot(result, case)
                found.append((title + (f": {cases[case]}" if len(groups) > 1 else ""), figure))
        for _, figure in found:
            _legend(figure)
    return found


def _pattern_labels(result: Result, case: int) -> object:
    return [(label, float(np.nansum(gains))) for label, _, gains in patterns(result, case)]


def _contour(sweep: Sweep, name: str) -> Figure:
    (x_name, x), (y_name, y) = sweep.axes.items()
    cases = sweep.plan.budget.cases
    if len(cases) > 8:
        raise LinkcalcError("that is too many cases for a contour plot. Choose some with --case.")
    columns = min(2, len(cases))
    lines = math.ceil(len(cases) / columns)
    figure = Figure(figsize=(6.3, 4.2 if lines == 1 else 2.6 * lines), layout="constrained")
    figure.suptitle(sweep.heading(name), fontsize=10)
    for index, case in enumerate(cases):
        axes = figure.add_subplot(
            lines, columns, index + 1, xlabel=sweep.heading(x_name), ylabel=sweep.heading(y_name)
        )
        axes.set_title(case if len(cases) > 1 else "", fontsize=9)
        for axis, each in ((axes.xaxis, x_name), (axes.yaxis, y_name)):
            if sweep.is_log(each):
                _log_scale(axis)
        rising = np.argsort(x), np.argsort(y)
        grid = x[rising[0]], y[rising[1]], sweep.outputs[name][index][np.ix_(*rising)].T
        axes.clabel(axes.contour(*grid, colors="0.35", linewidths=0.7), fontsize=7)
        if sweep.plan.steps[name].row.is_margin and np.nanmin(grid[2]) < 0:
            axes.contourf(*grid, levels=[np.nanmin(grid[2]), 0], colors="0.88")
            if np.nanmax(grid[2]) > 0:
                axes.contour(*grid, levels=[0], colors="black", linewidths=2)
            figure.suptitle(f"{sweep.heading(name)}; negative where shaded", fontsize=10)
    return figure


def _polar(sweep: Sweep, name: str, lines: Sequence[tuple[str, Any]]) -> Figure:
    figure = Figure(figsize=(6.3, 4.8), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 30))
    axes.set_rlabel_position(15)
    axes.grid(color="0.85", linewidth=0.6)
    axes.set_xlabel(f"{_heading(sweep, name)}; radius: {in_sentence(sweep.shared_heading())}")
    for index, (label, values) in enumerate(lines):
        _line(axes, index, np.radians(sweep.axes[name]), values, label)
    axes.set_rmin(0)
    axes.yaxis.set_major_locator(MaxNLocator(5, prune="both"))
    _legend(figure)
    return figure


def draw_points(table: Row) -> Figure:
    """A lookup table, as its points and the lines between them."""
    quantity, _, argument = table.title.partition(", by ")
    across = with_unit(capitalised(argument) or "Argument", typeset_unit(table.table_unit or ""))
    with rc_context(_SETTINGS):
        figure, axes = _axes(
            across, textwrap.fill(with_unit(quantity, typeset_unit(table.unit)), 40)
        )
        figure.set_size_inches(3.6, 2.9)
        marker = "o" if len(table.points) <= _MOST_POINTS_MARKED else ""
        axes.plot(*zip(*table.points, strict=True), color="black", marker=marker, markersize=3)
    return figure


def _heading(sweep: Sweep, name: str) -> str:
    step = sweep.plan.steps[name]
    return with_unit(step.row.title, typeset_unit(shown_unit(step)))


def draw_sweep(sweep: Sweep, with_remark: bool = True) -> Figure:
    """Lines, or contours where two inputs each have many values. Contours show the first row."""
    name, first = next(iter(sweep.outputs)), next(iter(sweep.axes))
    numeric = all(each.dtype.kind == "f" for each in sweep.axes.values())
    count = len(sweep.plan.budget.cases) * math.prod(sweep.shape[1:])
    with rc_context(_SETTINGS):
        if (
            len(sweep.shape) == 2
            and numeric
            and sweep.shape[0] > 1
            and (sweep.shape[1] > len(_DASHES) or (count > _MOST_LINES and sweep.shape[1] > 1))
        ):
            return _contour(sweep, name)
        if len(lines := sweep.named_lines()) > _MOST_LINES:
            raise LinkcalcError(
                f"that would be {len(lines)} lines in one plot. Choose a --case, or fewer values."
            )
        if sweep.is_round_the_compass:
            return _polar(sweep, first, lines)
        figure, axes = _axes(_heading(sweep, first), sweep.shared_heading())
        if with_remark:
            axes.set_title(textwrap.fill(worst_case(sweep), 100), fontsize=8)
        for index, (label, values) in enumerate(lines):
            _line(axes, index, sweep.axes[first], values, label)
        if (row := sweep.plan.steps[name].row).is_margin:
            axes.axhline(0, color="0.6", linewidth=2.5, zorder=1, label="Zero margin")
            for level in required_margins(sweep, name):
                label = f"Required: {typeset_number(f'{level:g}', False)} {row.unit}"
                axes.axhline(level, color="black", linewidth=0.8, zorder=1, label=label)
        if sweep.is_log(first):
            _log_scale(axes.xaxis)
        _legend(figure)
    return figure


def image(figure: Figure, suffix: str, title: str = "", notes: Sequence[str] = ()) -> bytes:
    """Of the `notes`, the warnings are drawn above the plot, since a picture travels alone."""
    output = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        if doubts := [textwrap.fill(each, 110) for each in notes if each.startswith(ALARMS)]:
            figure.text(0.01, 1.01, "\n".join(doubts), va="bottom", fontsize=7.5)
        if title:
            figure.suptitle(textwrap.fill(title, 85), fontsize=10)
        warnings.filterwarnings("ignore", "Glyph")  # a missing letter shows as a box
        figure.savefig(output, format=suffix, dpi=200, bbox_inches="tight" if doubts else None)
    return output.getvalue()
