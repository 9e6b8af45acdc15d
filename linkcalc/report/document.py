"""Gather a document: tables, figures, the method and where it all came from."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

from linkcalc.analysis.tolerances import DesignControl, design_controls, tolerance_notes
from linkcalc.engine.budget import WARNING
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit, typed_text
from linkcalc.language.tokens import plain_formula
from linkcalc.models.declaration import Model
from linkcalc.report.arranger import Arranger
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Figure, Line, Part, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.units.rounding import fixed, shortest
from linkcalc.version import __version__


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
    note = f"The upper lines give each tolerance's effect on the margin, in {unit or 'its unit'}."
    return Table(
        f"Design control table: {rows[control.row].title}, {control.case}", header, lines, [note]
    )


def _definition(model: Model) -> str:
    if model.is_constant:
        return f"{float(model.body):.12g} {model.unit}"
    if not model.body:
        return model.summary
    units = [f"{each.name} in {each.unit}" for each in model.parameters if each.unit]
    terms = [f"{name} = {text}" for name, text in model.where.items()]
    terms += [
        f"{each.name} = {each.default} by default" for each in model.parameters if each.default
    ]
    return "; ".join([f"{model.body} ({model.unit or 'a ratio'})", *terms, *units])


def _method(result: Result) -> list[Table]:
    lines = []
    for name, row in result.budget.by_name.items():
        step, equation = result.plan.steps[name], plain_formula(row.formula)
        if row.points:
            points = "; ".join(f"{shortest(x)}: {shortest(y)}" for x, y in row.points)
            equation = f"{equation}: {points}"
        elif row.is_input:
            values = (row.value(case) for case in range(len(result.budget.cases)))
            texts = [
                f"{v:.12g}" if isinstance(v, float) else typed_text(v, row.unit) for v in values
            ]
            equation = "input: " + "; ".join(texts if len(set(texts)) > 1 else texts[:1])
        lines.append(
            Line(tuple(map(Cell, (name, row.label, typeset_unit(shown_unit(step)), equation))))
        )
    tables = [
        Table(
            "Equations",
            [["Name", "Parameter", "Unit", "Equation"]],
            lines,
            ["dB(x) is 10 log x. Units are converted as needed."],
        )
    ]
    models = dict.fromkeys(
        use.model for case in range(len(result.budget.cases)) for use in result.uses(case)
    )
    if models:
        lines = [
            Line(
                (
                    Cell(each.signature()),
                    Cell(_definition(each)),
                    Cell(each.source + " (unverified)" * bool(each.unverified)),
                )
            )
            for each in models
        ]
        notes = [
            "Angles are in degrees. branches(c1, v1, c2, v2, ..., "
            "v) is the value after the first condition that holds."
        ]
        tables.append(Table("Models", [["Model", "Definition", "Source"]], lines, notes))
    return tables


def _plots(result: Result, options: Options) -> list[tuple[str, bytes]]:
    has_curve = any(each.curve for each in result.measurements.values())
    kinds = [kind for kind in options.plots or ["curve"] * has_curve if kind != "none"]
    if not kinds:
        return []
    from linkcalc.report import plots

    return [
        (title, plots.image(figure, "png"))
        for kind in kinds
        for title, figure in plots.draw(result, kind)
    ]


def build_document(
    results: Sequence[Result], options: Options, stem: str, with_figures: bool
) -> list[Part]:
    parts = []
    tables_so_far = itertools.count(options.for_budget(results[0].budget).first_table or 0)
    figures_so_far = itertools.count(1)
    for result in results:
        budget, own = result.budget, options.for_budget(result.budget)
        controls = design_controls(result)
        tables = [
            *Arranger(result, own).tables(),
            *(_control_table(result, each, own) for each in controls),
        ]
        method = _method(result) if own.method else []
        for table in (*tables, *method):
            table.number = next(tables_so_far)
        figures = [
            Figure(next(figures_so_far), *each)
            for each in (_plots(result, own) if with_figures else [])
        ]
        runs = "".join(f" Simulation: {run}." for run in result.runs())
        parts.append(
            Part(
                budget.title or budget.name,
                budget.source,
                tables,
                [replace(each, file=f"{stem}-{each.number}.png") for each in figures],
                method,
                [
                    *budget.notes,
                    *result.slip_notes(),
                    *(each for each in budget.origin.notes if each.startswith(WARNING)),
                    *result.plan.notes,
                    *result.unverified(by="source"),
                    *tolerance_notes(result, controls),
                ],
                f"Computed with linkcalc {__version__}.{runs}",
            )
        )
    return parts
