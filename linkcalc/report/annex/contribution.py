"""An annex in the shape of a contribution, from its summary to its references."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from linkcalc.engine.budget import warning
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import headline_rows
from linkcalc.models.declaration import Model
from linkcalc.report.annex.arranger import Arranger
from linkcalc.report.annex.departures import Departures
from linkcalc.report.annex.equations import conventions
from linkcalc.report.annex.findings import Findings
from linkcalc.report.annex.material import Material
from linkcalc.report.annex.notes import UNVERIFIED
from linkcalc.report.annex.prose import Prose
from linkcalc.report.annex.references import (
    FREE_SPACE,
    citation,
    documents_in,
    references,
    without_revision,
)
from linkcalc.report.options import Options
from linkcalc.report.parts import (
    Block,
    Equation,
    Figure,
    Mention,
    Paragraph,
    Section,
    Table,
    as_notes,
    run_on,
)
from linkcalc.report.wording import capitalised, in_sentence, joined, the, with_article

_CASES_ACROSS, _LONGEST_CASE_NAME = 4, 28  # of a summary that sets its cases side by side
_FULL_PARAGRAPH, _LONGEST_PURPOSE = 500, 45  # letters
_MOST_EQUATIONS = 8  # that a budget with no method of its own gets unasked


def _paragraph(sentences: Sequence[str]) -> list[Block]:
    return [Paragraph((" ".join(sentences),))] if sentences else []


def _mentioned(items: Sequence[Table | Figure], verb: str, what: str) -> Paragraph:
    """'Tables 2 to 4 give ...'"""
    kind, first, last = items[0].kind.capitalize(), Mention(items[0]), Mention(items[-1])
    if len(items) == 1:
        return Paragraph((f"{kind}\u00a0", first, f" {verb}s {what}."))
    between = " and " if len(items) == 2 else " to "
    return Paragraph((f"{kind}s\u00a0", first, between, last, f" {verb} {what}."))


def _giving(tables: Sequence[Table], what: str) -> list[Block]:
    return [_mentioned(tables, "give", what), *tables] if tables else []


def _purpose(model: Model, label: str) -> str:
    if model.name in FREE_SPACE:
        return "the free-space loss"
    if model.unit == "place":
        return "the motion of the satellites"
    if model.name.startswith("angle_"):
        return "the antenna pattern"
    if model.name.startswith("gain_"):
        return the(label) if "gain" in label.casefold() else "the antenna pattern"
    is_wordy = model.is_constant or model.cites or len(model.brief) > _LONGEST_PURPOSE
    return the(label if is_wordy else model.brief)


def _as_paragraphs(notes: Sequence[str]) -> list[Block]:
    """Short notes run on, so that the method does not read as a list."""
    texts: list[str] = []
    for note in notes:
        if texts and len(texts[-1]) + len(note) < _FULL_PARAGRAPH:
            texts[-1] += f" {note}"
        else:
            texts.append(note)
    return [Paragraph((each,)) for each in texts]


def _contents(tables: Sequence[Table]) -> list[object]:
    return [(each.lines, each.notes) for each in tables]


def _texts(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block.text
        elif isinstance(block, Table):
            yield from (cell.text for line in block.lines for cell in line.cells)
            yield from block.notes


class Contribution:
    def __init__(self, material: Material) -> None:
        self._material, self._notes = material, material.notes
        self._result, self._options = material.result, material.options
        self._prose = Prose(self._result, self._options, self._notes, material.equations)
        self._findings = Findings(
            self._result, self._notes, self._prose, self._options.decimal_comma
        )
        self._departures = Departures(self._notes, self._options)
        self._main = self._main_rows()
        material.explained.update(self._main)

    def _main_rows(self) -> list[str]:
        """Those of the summary: the budget's choice, and every verdict."""
        result = self._result
        chosen = self._options.summary or headline_rows(result) or result.budget.by_name
        verdicts = [name for name in result.budget.by_name if name in result.plan.verdicts]
        names = [name for name in dict.fromkeys([*chosen, *verdicts]) if name in result.values]
        valued = [name for name in names if any(v is not None for v in result.values[name])]
        return [name for name in valued or names if not result.is_idle(name)] or names

    def _summary_tables(self) -> list[Table]:
        if not self._main:
            return []
        names = [self._notes.adaptation.case_name(case) for case in self._material.cases]
        fit = len(names) <= _CASES_ACROSS and max(map(len, names)) <= _LONGEST_CASE_NAME
        options = replace(
            self._options,
            layout="side-by-side" if fit else "cases-down",
            rows=self._main,
            own_rows=False,
            headings={},
            printed=False,
            caption="Summary of the results",
            is_summary=True,
        )
        arranger = Arranger(self._result, options, self._notes)
        self._material.shown |= arranger.shown
        return arranger.tables(named=True)

    def _summary(self) -> list[Block]:
        findings, blocks = self._findings, self._prose.section("summary")
        default = [] if blocks else [*findings.subject(self._main), *findings.figures(self._main)]
        blocks = run_on(blocks, _paragraph([*default, *findings.verdicts("summary")]))
        blocks = run_on(blocks, _paragraph(self._departures.of_results(self._main)))
        alarms = [*self._notes.undecided(self._material.cases), *self._material.warnings()]
        tables = _giving(self._summary_tables(), "the main results")
        if alarms:
            return [*blocks, *(Paragraph((each,)) for each in alarms), *tables]
        return run_on(blocks, tables)

    def _characteristics(self) -> list[Block]:
        parameters = self._material.parameters
        blocks = self._prose.section("characteristics") or _paragraph(self._findings.criteria())
        inputs = _giving(parameters.inputs(), "the characteristics")
        tabulated = parameters.tabulated()
        remarks = self._departures.listed()
        if parameters.has_unsourced():
            which = "Values with no source" if parameters.has_sources() else "These values"
            remarks.append(f"{which} are assumptions of this study.")
        blocks += run_on(inputs[:1], _paragraph(remarks)) + inputs[1:]
        contents = [the(each.title.partition(", by ")[0]) for each in tabulated]
        if any(" and " in each for each in contents):  # one sentence would be a string of 'and's
            for table, content in zip(tabulated, contents, strict=True):
                blocks += _giving([table], content)
            return blocks
        return blocks + _giving(tabulated, joined(contents))

    def _models(self, said: str) -> list[str]:
        """The standards that the results rest on, and that the prose passes over."""
        named = {without_revision(each) for each in documents_in(said)}
        purposes: dict[str, list[str]] = {}
        for name, use in self._material.uses:
            cited = citation(use.model.source)
            if cited and without_revision(documents_in(cited)[0]) not in named:
                mark = UNVERIFIED if self._result.plan.doubts(use.model) else ""
                purpose = _purpose(use.model, self._notes.label(name))
                purposes.setdefault(with_article(cited) + mark, []).append(purpose)
        each_use = [f"{document} for {joined(each)}" for document, each in purposes.items()]
        return [f"This study follows {joined(each_use)}."] if each_use else []

    def _changes(self) -> list[Block]:
        """The study's prose describes the study, so what the user computes otherwise is said."""
        result, material = self._result, self._material
        live = set[str]().union(*material.feeding)
        blocks: list[Block] = []
        for name in (each for each in result.budget.by_name if each in live):
            label = the(self._notes.label(name))
            typed = [case for case in material.cases if result.status(name, case) == "override"]
            if typed:
                where = self._notes.in_cases(typed)
                blocks += _paragraph([f"{capitalised(label)} is a given value{where}."])
            elif name in self._notes.adaptation.edited and result.plan.steps[name].node:
                equations = material.equations.remaining([name])
                end = "as follows:" if equations else "by a formula of this study's own."
                if equations or not material.equations.covers(name):
                    blocks += [
                        Paragraph((f"{capitalised(label)} is calculated {end}",)),
                        *equations,
                    ]
        return blocks

    def _nearest_rows(self) -> list[str]:
        """The computed rows that lead most directly to the results."""
        steps, names = self._result.plan.steps, list(self._main)
        for name in names:  # which grows as it goes
            names += [each for each in steps[name].feeds_on if each not in names]
        return [n for n in names if steps[n].node and steps[n].kind == "number"][:_MOST_EQUATIONS]

    def _further_equations(self, has_prose: bool) -> list[Block]:
        material = self._material
        if self._options.method:
            equations = material.equations.remaining(set[str]().union(*material.feeding))
        else:
            equations = [] if has_prose else material.equations.remaining(self._nearest_rows())
        lead = "The other quantities" if has_prose else "The results"
        return [Paragraph((f"{lead} are calculated as follows:",)), *equations] if equations else []

    def _premises(self) -> list[Block]:
        met = self._notes.met_premises()
        if len(met) > 1:
            lead = Paragraph(("The method assumes the following, which holds here:",))
            return [lead, *(Paragraph((each,), "item") for each in met)]
        return _paragraph(
            [f"The method assumes, as is the case here, that {in_sentence(each)}" for each in met]
        )

    def _method(self, earlier: Sequence[Block]) -> list[Block]:
        material, blocks = self._material, self._prose.section("method")
        blocks += [*self._changes(), *self._further_equations(has_prose=bool(blocks))]
        notes = material.budget_notes()
        texts = [each.text for each in (*earlier, *blocks) if isinstance(each, Paragraph)]
        notes += [*self._models(" ".join([*texts, *notes])), *material.model_defaults()]
        if equations := [each for each in blocks if isinstance(each, Equation)]:
            notes.insert(0, conventions(equations))
        blocks += [*_as_paragraphs(notes), *self._premises()]
        blocks += as_notes([*material.parameters.unverified(), *material.draft_notes()])
        return blocks or _paragraph(["The values are given, and not calculated."])

    def _results(self, summary: Sequence[Block]) -> list[Block]:
        material = self._material
        tables, given = material.budget_tables(), [e for e in summary if isinstance(e, Table)]
        blocks = self._prose.section("results")
        if given and _contents(tables) == _contents(given):
            blocks += _giving(given, "the results of each case")[:1]
        else:
            of_each = " of each case" if any(each.is_repeat for each in tables) else ""
            blocks += _giving(tables, the(self._options.caption) + of_each)
        blocks += _giving(material.operand_tables(), "the other values that the equations use")
        for subject, group in itertools.groupby(material.pictures(), lambda each: each.subject):
            pictures = list(group)
            figures = [each.figure for each in pictures]
            lead: list[Block] = [_mentioned(figures, "show", the(subject))]
            blocks += [
                *run_on(lead, _paragraph([e.remark for e in pictures if e.remark])),
                *figures,
            ]
        return blocks

    def _conclusion(self) -> list[Block]:
        findings, blocks = self._findings, self._prose.section("conclusion")
        sentences = findings.verdicts("conclusion")
        if cases := findings.undecided_cases():
            where = self._notes.in_cases(cases)
            sentences.append(f"The study is inconclusive{where}, as section\u00a01 explains.")
        elif not blocks and not sentences:
            sentences = findings.figures(self._main[-1:])
        return run_on(blocks, _paragraph(sentences))

    def _attachments(self) -> Iterator[Section]:
        material = self._material
        tolerances = [*material.control_tables(), *as_notes(material.tolerance_notes())]
        found = {
            "Further results": list[Block](material.attached_tables()),
            "Points of the curves": list[Block](material.sweep_tables()),
            "Tolerances": tolerances,
        }
        for number, title in enumerate((each for each in found if found[each]), 1):
            yield Section(f"Attachment {number}: {title}", found[title])

    def sections(self) -> list[Section]:
        summary = self._summary()
        characteristics = self._characteristics()
        has_criterion = self._result.plan.verdicts or "characteristics" in self._result.budget.prose
        second_title = "Characteristics and criterion" if has_criterion else "Characteristics"
        bodies = {
            "Summary": summary,
            second_title: characteristics,
            "Method": self._method([*summary, *characteristics]),
            "Results": self._results(summary),
            "Conclusion": self._conclusion(),
        }
        summary[:0] = [Paragraph((warning("", each),)) for each in self._prose.faults]
        bodies = {title: blocks for title, blocks in bodies.items() if blocks}
        sections = [Section(title, bodies[title], n) for n, title in enumerate(bodies, 1)]
        texts = [text for each in sections for text in _texts(each.blocks)]
        sources = [citation(use.model.source) for _, use in self._material.uses]
        cited = references([self._result.budget.source, *texts, *sources])
        if cited:
            sections.append(Section("References", [Paragraph((e,), "item") for e in cited]))
        return [*sections, *self._attachments()]


def prose_faults(result: Result) -> list[str]:
    """The sentences that an annex would leave out, each with the reason."""
    material = Material(result, Options().for_budget(result.budget), with_figures=False)
    prose = Prose(result, material.options, material.notes, material.equations)
    for section in result.budget.prose:
        prose.section(section)
    return prose.faults
