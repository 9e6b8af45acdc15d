"""The tables, figures and remarks of one budget, for either form of annex."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

from linkcalc.analysis.evaluation import stored_sweeps
from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import design_controls, tolerance_notes
from linkcalc.engine.budget import ALARMS
from linkcalc.engine.checking.checker import ModelUse
from linkcalc.engine.result import Result
from linkcalc.report.annex.arranger import Arranger
from linkcalc.report.annex.attachments import control_table, sweep_tables
from linkcalc.report.annex.branches import live_uses
from linkcalc.report.annex.equations import Equations
from linkcalc.report.annex.notes import TableNotes
from linkcalc.report.annex.parameters import Parameters
from linkcalc.report.figures.plot_data import PART, is_judged, worst_case
from linkcalc.report.options import Options
from linkcalc.report.parts import Cell, Figure, Line, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.report.wording import in_sentence, joined
from linkcalc.units.rounding import decimals_for, fixed
from linkcalc.units.spelling import parse_unit
from linkcalc.version import __version__


@dataclass(frozen=True)
class Picture:
    figure: Figure
    remark: str = ""  # what to read from it

    @property
    def subject(self) -> str:
        """The same for all the figures that share one set of curves between them."""
        return self.figure.title.partition(PART)[0]


def sweep_title(sweep: Sweep) -> str:
    steps = sweep.plan.steps
    shown = [steps[name].row.title for name in sweep.outputs]
    varied = joined(in_sentence(steps[name].row.title) for name in sweep.axes)
    return f"{joined([shown[0], *map(in_sentence, shown[1:])])}, against {varied}"


class Material:
    def __init__(
        self, result: Result, options: Options, with_figures: bool, only: Sweep | None = None
    ) -> None:
        """With `only`, it is about that sweep alone."""
        self.result, self.options, self.only = result, options, only
        self._with_figures = with_figures and "none" not in options.plots
        self.notes = TableNotes(result, options)
        self.equations = Equations(result, self.notes, options.decimal_comma)
        self.cases = range(len(result.budget.cases))
        self.controls = design_controls(result) if options.attachments and not only else []
        if only:
            self.sweeps = [(sweep_title(only), only)]
            self.shown, self.explained = set(only.axes), set(only.outputs)
        else:
            rows = result.budget.by_name
            self.sweeps = [(rows[n].label or sweep_title(e), e) for n, e in stored_sweeps(result)]
            self.shown = self._arranger.shown
            drawn = [n for n, _ in result.measurements if result.plan.steps[n].kind == "curve"]
            self.explained = {*self.shown, *drawn, *(each.row for each in self.controls)}

    @cached_property
    def _arranger(self) -> Arranger:
        return Arranger(self.result, self.options, self.notes)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.result, self.options, self.notes, self.shown, self.feeding)

    @cached_property
    def feeding(self) -> list[set[str]]:
        """By case, the rows that its results rest on."""
        return [self.result.resting_on(self.explained, case) for case in self.cases]

    @cached_property
    def uses(self) -> list[tuple[str, ModelUse]]:
        """The models that the results rest on, each with its row."""
        result = self.result
        return [
            (name, use)
            for case, rows in enumerate(self.feeding)
            for name in result.budget.by_name
            if name in rows and not result.is_idle(name, case)
            for use in live_uses(result, name, case)
        ]

    def model_defaults(self) -> list[str]:
        return self.notes.defaults(use for _, use in self.uses)

    def budget_tables(self) -> list[Table]:
        refers_to_cases = not self.shown.issuperset(self.parameters.by_case)
        return [] if self.only else self._arranger.tables(named=refers_to_cases)

    def attached_tables(self) -> list[Table]:
        """The lines that a study keeps out of its main table."""
        options = self.options
        if not (options.attachments and options.attached):
            return []
        return Arranger(self.result, replace(options, rows=options.attached), self.notes).tables(
            True
        )

    def sweep_tables(self) -> list[Table]:
        if not (self.options.attachments or self.only):
            return []
        return [e for title, sweep in self.sweeps for e in sweep_tables(sweep, title, self.options)]

    def control_tables(self) -> list[Table]:
        return [control_table(self.result, each, self.options) for each in self.controls]

    def operand_tables(self) -> list[Table]:
        """The values that the printed equations need, and that no other table gives."""
        given = self.shown | self.parameters.listed
        lines = []
        for operand, values in self.equations.values.items():
            if operand.constant or operand.row in given:
                continue
            if operand.row:
                lines.append((self.notes.label(operand.row), *self._arranger.figures(operand.row)))
                continue
            places = decimals_for(values.values(), parse_unit(operand.unit))
            texts = ["" if (v := values.get(c)) is None else fixed(v, places) for c in self.cases]
            cells = [Cell(typeset_number(e, self.options.decimal_comma), True) for e in texts]
            lines.append((operand.label, typeset_unit(operand.unit), tuple(cells)))
        body = [Line((Cell(label), Cell(unit), *cells)) for label, unit, cells in lines]
        return self.parameters.across_or_down("Other quantities in the equations", body)

    def pictures(self) -> list[Picture]:
        has_curve = any(each.curve for each in self.result.measurements.values())
        kinds = [] if self.only else self.options.plots or (["curve"] if has_curve else [])
        if not self._with_figures or not (kinds or self.sweeps):
            return []
        from linkcalc.report.figures import plots

        found = [
            Picture(Figure(0, title, plots.image(figure, "png")))
            for kind in kinds
            for title, figure in plots.draw(self.result, kind)
        ]
        for title, sweep in self.sweeps:
            drawn = plots.draw_sweep(sweep, with_remark=self.options.tables_only)
            remark = worst_case(sweep) if is_judged(sweep) else ""
            found.append(Picture(Figure(0, title, plots.image(drawn, "png")), remark))
        return found

    def warnings(self) -> list[str]:
        """What every document must carry, however brief."""
        budget = self.result.budget
        others = [*budget.origin.notes, *(n for _, sweep in self.sweeps for n in sweep.notes)]
        alarms = [*self.result.slip_notes(), *(e for e in others if e.startswith(ALARMS))]
        hidden = [] if self.only else self.notes.hidden_doubts(self.shown)
        return [*hidden, *map(self.notes.with_labels, alarms)]

    def budget_notes(self) -> list[str]:
        return list(filter(None, map(self.notes.worded, self.result.budget.notes)))

    def draft_notes(self) -> list[str]:
        return [*self.result.unverified(), *self.result.plan.notes] if self.options.draft else []

    def tolerance_notes(self) -> list[str]:
        if not self.options.attachments:
            return []
        return tolerance_notes(self.result, self.controls, self.options.draft)

    def provenance(self) -> str:
        runs = "".join(f" Simulation: {run}." for run in self.result.runs())
        runs = re.sub(r"\d{5,}", lambda found: typeset_number(found[0], False), runs)
        return (
            f"{'Draft. ' if self.options.draft else ''}Computed with linkcalc {__version__}.{runs}"
        )
