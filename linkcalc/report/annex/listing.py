"""Formulas and models as plain text in tables, for users' templates that ask for `method`."""

from __future__ import annotations

from linkcalc.engine.result import Result
from linkcalc.engine.row_text import shown_unit, typed_text
from linkcalc.language.tokens import plain_formula
from linkcalc.models.declaration import Model
from linkcalc.report.parts import Cell, Line, Table
from linkcalc.report.typography import typeset_unit
from linkcalc.units.rounding import shortest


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


def method_tables(result: Result) -> list[Table]:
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
                    Cell(each.source + (" (unverified)" if each.unverified else "")),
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
