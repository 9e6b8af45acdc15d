"""The long tables that an annex gives only when asked: points of sweeps, and tolerances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import DesignControl
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import flag_word, shown_unit, with_unit
from linkcalc.report.annex.arranger import split
from linkcalc.report.figures.plot_data import worst_case
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Line, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.units.rounding import decimals_for, fixed, shortest

_LONGEST_SWEEP = 400  # points; a longer one is given by its figure alone


def _tolerances(result: Result, name: str, options: Options) -> str:
    row, is_level = result.budget.by_name[name], result.plan.steps[name].unit.level
    unit = "dB" if is_level or row.tolerances_in_db else typeset_unit(row.unit)
    ends = [
        ("+" if each > 0 else "") + typeset_number(shortest(each), options.decimal_comma)
        for each in (row.favourable or 0.0, row.adverse or 0.0)
    ]
    return f"{' and '.join(ends)} {unit}".strip()


def control_table(result: Result, control: DesignControl, options: Options) -> Table:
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


def sweep_tables(sweep: Sweep, title: str, options: Options) -> list[Table]:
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
            else flag_word(step.row.unit, v)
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
