"""Gather a document, a part for each budget, and number what is in it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from linkcalc.analysis.sweep import Sweep
from linkcalc.engine.result import Result
from linkcalc.report.annex.contribution import Contribution
from linkcalc.report.annex.departures import Departures
from linkcalc.report.annex.equations import conventions
from linkcalc.report.annex.listing import method_tables
from linkcalc.report.annex.material import Material
from linkcalc.report.options import Options
from linkcalc.report.parts import Equation, Figure, Part, Table


def _remarks(material: Material) -> list[str]:
    """Under tables that stand alone."""
    notes, cases = material.notes, material.cases
    if material.only:
        first = Departures(notes, material.options).listed()
    elif material.shown.isdisjoint(material.result.plan.verdicts):
        first = notes.undecided(cases)
    else:
        first = []  # the verdict's table gives the reasons
    premises = [] if material.only else notes.met_premises(material.shown)
    remarks = [
        *first,
        *material.budget_notes(),
        *([f"These premises of the method are met. {' '.join(premises)}"] if premises else []),
        *material.warnings(),
        *material.draft_notes(),
        *material.model_defaults(),
        *material.parameters.unverified(),
        *material.tolerance_notes(),
    ]
    return list(dict.fromkeys(remarks))


def _title_and_source(material: Material) -> tuple[str, str]:
    budget, adaptation = material.result.budget, material.notes.adaptation
    is_adapted = adaptation.departed and adaptation.document
    is_studys = is_adapted and budget.source.startswith(adaptation.document)
    source = f"Adapted from {budget.source}" if is_studys else budget.source
    return budget.title or budget.name, source


def _tables_alone(material: Material) -> Part:
    options = material.options
    equations = material.equations.remaining(
        set[str]().union(*material.feeding) if options.method else ()
    )
    tables = [
        *material.budget_tables(),
        *material.sweep_tables(),
        *material.parameters.inputs(),
        *material.parameters.tabulated(),
        *(material.operand_tables() if equations else []),
        *material.control_tables(),
    ]
    return Part(
        *_title_and_source(material),
        tables=tables,
        figures=[each.figure for each in material.pictures()],
        method=method_tables(material.result) if options.method and options.template else [],
        notes=_remarks(material),
        provenance=material.provenance(),
        equations=equations,
        method_notes=[conventions(equations)] if options.method else [],
    )


def _contribution(material: Material) -> Part:
    sections = Contribution(material).sections()
    blocks = [block for section in sections for block in section.blocks]
    return Part(
        *_title_and_source(material),
        tables=[each for each in blocks if isinstance(each, Table)],
        figures=[each for each in blocks if isinstance(each, Figure)],
        method=[],
        notes=[],
        provenance=material.provenance(),
        equations=[each for each in blocks if isinstance(each, Equation)],
        sections=sections,
    )


def build_document(
    results: Sequence[Result],
    options: Options,
    stem: str,
    with_figures: bool,
    only: Sweep | None = None,
) -> list[Part]:
    """With `only`, the document is about that sweep alone."""
    part_of = _tables_alone if options.tables_only else _contribution
    parts = [
        part_of(Material(e, options.for_budget(e.budget), with_figures, only)) for e in results
    ]
    first = 1 if only else options.for_budget(results[0].budget).first_table or 0
    tables, figures, equations = itertools.count(first), itertools.count(1), itertools.count(1)
    for part in parts:
        for table in (*part.tables, *part.method):
            table.number = next(tables)
        for figure in part.figures:
            figure.number = next(figures)
            figure.file = f"{stem}-{figure.number}.png"
        for equation in part.equations:
            equation.number = next(equations)
    return parts
