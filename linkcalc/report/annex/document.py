"""Gather a document: tables, figures, the method and where it all came from."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from linkcalc.analysis.evaluation import stored_sweeps
from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import DesignControl, design_controls, tolerance_notes
from linkcalc.engine.budget import ALARMS
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import flag_words, shown_unit, with_unit
from linkcalc.report.annex.arranger import Arranger, split
from linkcalc.report.annex.equations import equations
from linkcalc.report.annex.listing import method_tables
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.annex.parameters import Parameters
from linkcalc.report.figures.plot_data import worst_case
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Figure, Line, Part, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.units.rounding import decimals_for, fixed, shortest
from linkcalc.version import __version__

_LONGEST_SWEEP = 400  # points; a longer one is given by its figure alone
_CONVERSIONS = (
    "The equations relate quantities: each is converted to the unit given for it, and log is to "
    "base 10. A level moves between reference bandwidths as for a flat spectrum."
)


def _tolerances(result: Result, name: str, options: Options) -> str:
    row, is_level = result.budget.by_name[name], result.plan.steps[name].unit.level
    unit = "dB" if is_level or row.tolerances_in_db else typeset_unit(row.unit)
    ends = [
        "+" * (each > 0) + typeset_number(shortest(each), options.decimal_comma)
        for each in (row.favourable or 0.0, row.adverse or 0.0)
    ]
    return f"{' and '.join(ends)} {unit}".strip()


def _control_table(result: Result, control: DesignControl, options: Options) -> Table:
    rows = result.budget.by_name

    def number(value: float | None, digits: int = 2) -> Cell:
        text = "–" if value is None else fixed(value, digits, keep_sign=True)
        return Cell(typeset_number(text, options.decimal_comma), numeric=True)

    lines = [
        Line(
            (
                Cell(rows[t.row].title),
                Cell(t.distribution),
                *map(number, (t.favourable, t.adverse, t.mean)),
                number(t.variance, 4),
            )
        )
        for t in control.contributions
    ]
    unit = typeset_unit(rows[control.row].unit)
    lines.append(Line((Cell(f"{rows[control.row].title} ({unit})"),), is_heading=True))
    blank = Cell()
    lines += [
        Line((Cell(label), blank, blank, blank, number(value), blank))
        for label, value in control.summary()
    ]
    header = [["Parameter", "Distribution", "Favourable", "Adverse", "Mean, or value", "Variance"]]
    limits = "; ".join(
        f"{rows[t.row].title}: {_tolerances(result, t.row, options)}" for t in control.contributions
    )
    note = (
        f"The upper lines give each tolerance's effect on the margin, in {unit or 'its unit'}. "
        f"The tolerances are, for {limits}."
    )
    return Table(
        f"Design control table: {rows[control.row].title}, {control.case}", header, lines, [note]
    )


def _plots(result: Result, options: Options) -> list[tuple[str, bytes]]:
    has_curve = any(each.curve for each in result.measurements.values())
    kinds = [kind for kind in options.plots or ["curve"] * has_curve if kind != "none"]
    if not kinds:
        return []
    from linkcalc.report.figures import plots

    return [
        (title, plots.image(figure, "png"))
        for kind in kinds
        for title, figure in plots.draw(result, kind)
    ]


def _sweep_table(sweep: Sweep, title: str, options: Options) -> list[Table]:
    if sweep.shape[0] > _LONGEST_SWEEP:
        return []
    worst, sweep = worst_case(sweep), sweep.in_words()
    steps, down = sweep.plan.steps, list(sweep.axes)[: None if sweep.paired else 1]

    def heading(name: str, label: str = "") -> str:
        text = with_unit(steps[name].row.title, typeset_unit(shown_unit(steps[name])))
        return f"{text}: {label}".removesuffix(": ")

    def cells(name: str, values: Any) -> list[Cell]:
        step, listed = steps[name], values.tolist()
        places = decimals_for([v for v in listed if isinstance(v, float) and v == v], step.unit)
        texts = [
            v
            if isinstance(v, str)
            else "–"
            if v is None or v != v
            else flag_words(step.row.unit)[not v]
            if step.kind == "flag"
            else fixed(v, places, step.row.is_margin)
            for v in listed
        ]
        return [Cell(typeset_number(each, options.decimal_comma), True) for each in texts]

    first = [(heading(name), cells(name, sweep.axes[name])) for name in down]
    rest = [
        (heading(n, label), cells(n, values))
        for n in sweep.outputs
        for label, values in sweep.lines(n, True)
    ]

    def build(chosen: Sequence[int]) -> Table:
        header, columns = zip(*first, *(rest[at] for at in chosen), strict=True)
        lines = [Line(each) for each in zip(*columns, strict=True)]
        return Table(title, [list(header)], lines, list(filter(None, [worst])))

    return split(build, len(rest))


def _sweep_figure(sweep: Sweep, title: str) -> tuple[str, bytes]:
    from linkcalc.report.figures import plots

    return title, plots.image(plots.draw_sweep(sweep), "png")


def sweep_title(sweep: Sweep) -> str:
    shown, varied = (
        [sweep.plan.steps[n].row.title for n in names] for names in (sweep.outputs, sweep.axes)
    )
    return f"{'; '.join(shown)}, against {' and '.join(varied)}"


def _part(result: Result, options: Options, with_figures: bool, only: Sweep | None) -> Part:
    """With `only`, the part is about that sweep alone."""
    budget, notes = result.budget, TableNotes(result, options)
    controls = [] if only else design_controls(result)
    sweeps = (
        [(sweep_title(only), only)]
        if only
        else [
            (budget.by_name[name].label or sweep_title(each), each)
            for name, each in stored_sweeps(result)
        ]
    )
    arranger = None if only else Arranger(result, options, notes)
    shown = arranger.shown if arranger else {name for _, each in sweeps for name in each.axes}
    drawn = [name for name, _ in result.measurements if result.plan.steps[name].kind == "curve"]
    explained = only.outputs if only else {*shown, *drawn, *(each.row for each in controls)}
    parameters = Parameters(result, options, notes, shown, explained)
    tables = [
        *(arranger.tables(named=bool(parameters.by_case)) if arranger else []),
        *(table for title, each in sweeps for table in _sweep_table(each, title, options)),
        *parameters.tables(),
        *(_control_table(result, each, options) for each in controls),
    ]
    pictures = _plots(result, options) if with_figures and not only else []
    if with_figures and "none" not in options.plots:
        pictures += [_sweep_figure(each, title) for title, each in sweeps]
    adapted = notes.departures()
    has_verdict = not shown.isdisjoint(result.plan.verdicts)  # its table then gives the reasons
    remarks = [
        *(adapted if only else []),
        *([] if only or has_verdict else notes.undecided(range(len(budget.cases)))),
        *filter(None, map(notes.worded, budget.notes)),
        *([] if only else [*notes.premises(shown), *notes.hidden_doubts(shown)]),
        *result.slip_notes(),
        *(
            e
            for e in (*budget.origin.notes, *(n for _, s in sweeps for n in s.notes))
            if e.startswith(ALARMS)
        ),
        *(result.unverified() if options.draft else []),
        *notes.defaults(),
        *parameters.unverified(),
        *(result.plan.notes if options.draft else []),
        *tolerance_notes(result, controls, options.draft),
    ]
    runs = "".join(f" Simulation: {run}." for run in result.runs())
    return Part(
        budget.title or budget.name,
        "Adapted from " * bool(adapted and budget.source.startswith("Re")) + budget.source,
        tables,
        [Figure(0, *each) for each in pictures],
        method_tables(result) if options.method and options.template else [],
        list(dict.fromkeys(remarks)),
        f"{'Draft. ' * options.draft}Computed with linkcalc {__version__}.{runs}",
        equations(result, options.decimal_comma) if options.method else [],
        [_CONVERSIONS] * options.method,
    )


def build_document(
    results: Sequence[Result],
    options: Options,
    stem: str,
    with_figures: bool,
    only: Sweep | None = None,
) -> list[Part]:
    parts = [_part(each, options.for_budget(each.budget), with_figures, only) for each in results]
    first = 1 if only else options.for_budget(results[0].budget).first_table or 0
    tables, figures, numbers = itertools.count(first), itertools.count(1), itertools.count(1)
    for part in parts:
        for table in (*part.tables, *part.method):
            table.number = next(tables)
        part.figures = [
            replace(e, number=n, file=f"{stem}-{n}.png")
            for e, n in zip(part.figures, figures, strict=False)
        ]
        part.equations = [replace(each, number=next(numbers)) for each in part.equations]
    return parts
