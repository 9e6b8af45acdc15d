"""Build a budget from all that feeds a workbook's results, trying each row against its cell."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.checking.slips import is_negative_loss
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Plan
from linkcalc.errors import LinkcalcError, error_at, listed, located, nearest, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import names_in
from linkcalc.review.importing.cases import side_by_side
from linkcalc.review.importing.freezing import Freezer, worksheet_form
from linkcalc.review.importing.names import names_and_labels
from linkcalc.review.importing.translation import Translator, guarded
from linkcalc.review.reviewer import reviewed
from linkcalc.review.sources import read_grids
from linkcalc.review.statements import finding_item
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import by_name
from linkcalc.sheets.grid import CELL_PATTERN, LAST_LINE, Cell, position_of
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref
from linkcalc.table.layout import reserved_key
from linkcalc.traversal import sources_first
from linkcalc.units.spelling import parse_unit, spelling_doubt

_TRIALS = 4  # nudged values, beside the present ones, at which a row must follow its cell


@dataclass(frozen=True)
class Imported:
    budget: Budget
    notes: list[str]


def _usable(spelling: str) -> str:
    """A unit as a formula can write it after a number; nothing for one that would mislead."""
    for text in (spelling, spelling.replace(" ", ""), parse_unit(spelling).symbol()):
        with suppress(LinkcalcError):
            unit, number = parse_unit(text), parse(f"1 {text}").expression
            is_same = (
                unit == parse_unit(spelling) and parse_unit(getattr(number, "unit", "?")) == unit
            )
            is_tricky = (
                unit.offset
                or unit.scale < 0
                or (unit.level and unit.dimensionless and unit.scale != 1)
            )
            if is_same and not is_tricky and not spelling_doubt(text):
                return text
    return ""


class _Builder:
    def __init__(self, subject: Subject, results: Sequence[Place]) -> None:
        self.subject, self.graph, self.freezer = subject, subject.graph, Freezer(subject.graph)
        self.results, self.cases = side_by_side(subject, self.freezer, results)
        self.rows: dict[Place, Row] = {}  # a cell that only copies another shares its row
        self.homes: dict[str, Place] = {}
        self.tables: dict[tuple[float, ...], Row] = {}
        self.frozen: list[Place] = []
        self.menus: list[Place] = []
        self._chance = np.random.default_rng(1)
        order = self._in_order()
        own = [at for at in order if not self._is_copy(at) and not self._is_nothing(at)]
        self._names = names_and_labels(subject, sorted(own, key=self._on_the_page))
        for place in order:
            if place in self._names:
                self._add(place)
            elif isinstance(tree := self.freezer[place].tree, Ref) and tree.place in self.rows:
                self.rows[place] = self.rows[tree.place]

    def _twins(self, place: Place) -> list[Place]:
        return [each.get(place, place) for each in self.cases.values()]

    def _is_nothing(self, place: Place) -> bool:
        is_blank = all(self.graph.cell(each).is_blank for each in self._twins(place))
        return is_blank and (
            place[0] not in self.graph.sheets or not self.subject.label(place).text
        )

    def _is_copy(self, place: Place) -> bool:
        """In every case, of a cell in the same unit."""
        reduced, label = self.freezer[place], self.subject.label
        if not isinstance(reduced.tree, Ref) or reduced.frozen_by or place in self.results:
            return False
        is_alike = label(place).unit in (None, label(reduced.tree.place).unit)
        return is_alike and all(self.freezer[each].tree for each in self._twins(place))

    def _in_order(self) -> list[Place]:
        def precedents(place: Place) -> list[Place]:
            tree = self.freezer[place].tree
            return self.graph.cells_in(tree)[::-1] if tree else []

        return list(sources_first(self.results, precedents))

    def _on_the_page(self, place: Place) -> tuple[int, tuple[int, int]]:
        return list(self.graph.sheets).index(place[0]), place[1]

    def _units_to_try(self, place: Place, unit: str, cells: list[Place]) -> list[str]:
        """A careless "dB", or no unit at all, may stand for that of an operand."""
        others = (
            [self.rows[at].unit for at in cells if at in self.rows] if unit in ("", "dB") else []
        )
        if quantity := by_name().get(self.subject.label(place).quantity):
            others = [each for each in others if quantity.fits(parse_unit(each))]
        units = [unit, *others]
        if not unit:
            units.append("dB")
        return list(dict.fromkeys(units))[:5]

    def _table(self, points: list[float]) -> str:
        key, name = tuple(points), f"lookup_table_{len(self.tables) + 1}"
        pairs = tuple(zip(points[::2], points[1::2], strict=True))
        return self.tables.setdefault(
            key, Row(name, "Look-up table", formula="table(1)", points=pairs)
        ).name

    def _nudged(self, value: float) -> Any:
        return value + np.append(0.0, self._chance.uniform(-0.01, 0.01, _TRIALS)) * (
            abs(value) or 1.0
        )

    def _follows(self, place: Place, row: Row, cells: list[Place]) -> bool:
        """Whether a row gives what the cell gives, as things stand and with its operands nudged."""
        used = {self.rows[at].name: at for at in cells if at in self.rows}
        inputs = [
            Row(name, unit=self.rows[at].unit, values=(self.graph.number(at) or 0.0,))
            for name, at in used.items()
        ]
        try:
            named = names_in(parse(row.formula).expression)
            tables = [each for each in self.tables.values() if each.name in named]
            plan = Plan(Budget("", (*inputs, *tables, row)))
            nudged = {name: self._nudged(self.graph.number(at) or 0.0) for name, at in used.items()}
            ours = Evaluator(plan).evaluate(0, nudged, [row.name], strict=False)[row.name]
        except (LinkcalcError, RecursionError):
            return False
        tree = self.freezer[place].tree
        assert tree
        for trial, value in enumerate(np.broadcast_to(ours, _TRIALS + 1)):
            changes = {
                at: float(nudged[self.rows[at].name][trial]) for at in cells if at in self.rows
            }
            theirs = self.graph.evaluate(worksheet_form(tree), changes)
            if isinstance(theirs, float):
                floor = 1e-11 if parse_unit(row.unit).level else 0.0
                if not math.isclose(value, theirs, rel_tol=1e-9, abs_tol=floor):
                    return False
            elif trial == 0:  # a nudge may take it out of range, but the present values may not
                return False
        return not plan.steps[row.name].slips or not row.unit or "/ 1 " in row.formula

    def _add(self, place: Place) -> None:
        label, reduced = self.subject.label(place), self.freezer[place]
        twins, tree = self._twins(place), reduced.tree
        unit = _usable(label.plain_spelling) if label.unit else ""
        if reduced.frozen_by and not reduced.is_frozen:
            self.menus.append(place)
        typed = tuple(None if self.freezer[e].tree else self.graph.number(e) or 0.0 for e in twins)
        row = Row(*self._names[place], unit, source=self.graph.address(place))
        self.homes[row.name] = place
        cells = self.graph.cells_in(tree) if tree else []
        units = self._units_to_try(place, unit, cells)
        candidates = Translator(self.rows, self._table).candidates(tree, units) if tree else ()
        for formula, own_unit in candidates:
            if self._follows(place, trial := replace(row, formula=formula, unit=own_unit), cells):
                row = replace(trial, values=typed)
                break
        else:
            first, *others = (self.graph.number(each) or 0.0 for each in twins)
            rest = (None if at == place else e for at, e in zip(twins[1:], others, strict=True))
            row = replace(row, values=(first, *rest))
            if tree or reduced.is_frozen:
                self.frozen.append(place)
        if label.plain_spelling and not row.unit:
            row = replace(row, label=f"{row.label} ({label.plain_spelling})".strip())
        self.rows[place] = row

    def _guarded(self, place: Place) -> Row:
        """A frozen choice must not outlive a change to an input that it looked at."""
        row, graph = self.rows[place], self.graph
        behind = graph.in_order(self.freezer[place].frozen_by) if row.formula else []
        inputs = {
            self.rows[at].name: at for at in behind if at in self.rows and self.rows[at].is_input
        }
        same = [
            at
            for at in inputs.values()
            if all(each.get(at, at) == at for each in self.cases.values())
        ]
        return replace(
            row,
            formula=guarded(row.formula, [(self.rows[at], graph.number(at) or 0.0) for at in same]),
        )

    def _headings(self, places: list[Place]) -> list[str]:
        """At each new sheet, and at each of its own headings that covers a few rows."""
        several, headings = len({place[0] for place in places}) > 1, list[str]()
        sections = [(at[0], self.subject.labels[at[0]].page.section(at[1])) for at in places]
        for at, (sheet, section) in enumerate(sections):
            is_own = (
                sections[at : at + 2].count((sheet, section)) == 2
                and (sheet, section) not in sections[:at]
            )
            is_new = is_own or not at or sheet != sections[at - 1][0]
            parts = [self.graph.sheets[sheet].name if several else "", section if is_own else ""]
            headings.append(": ".join(filter(None, parts)) if is_new else "")
        return headings

    def built(self, remarks: dict[Place, list[str]], suspects: set[Place]) -> list[Row]:
        """`suspects` are the cells that a finding rests on."""
        for place in self.frozen:
            remarks.setdefault(place, []).append(
                f"Frozen at its stored value. It was ={self.graph.cell(place).formula}"[:500]
            )
        for place in self.freezer.tabulated & set(self.homes.values()):
            remarks.setdefault(place, []).append(
                "It is also a point of a table. Change both alike."
            )
        for place in self.menus:
            remarks.setdefault(place, []).append("Its menu is frozen at the present choice.")
        rows, places = list[Row](), sorted(self.homes.values(), key=self._on_the_page)
        for place, heading in zip(places, self._headings(places), strict=True):
            if heading:
                rows.append(Row(label=heading))
            row = self._guarded(place)
            if is_negative_loss(row) and place not in suspects:
                # The author's formulas add it, so a positive one would raise the margin.
                row = replace(row, limits="<= 0")
            notes = [text for twin in self._twins(place) for text in remarks.get(twin, [])]
            rows.append(replace(row, note=" ".join(dict.fromkeys(notes))))
        named = {
            name for row in rows if row.formula for name in names_in(parse(row.formula).expression)
        }
        tables = [each for each in self.tables.values() if each.name in named]
        return [*rows, Row(label="Tables"), *tables] if tables else rows


def _result(subject: Subject, text: str) -> Place:
    graph = subject.graph
    found = re.fullmatch(f"(?:'?(.*?)'?!)?{CELL_PATTERN}", text.strip())
    if not found or len(found[3]) > len(str(LAST_LINE)):
        raise LinkcalcError(f"cannot read the result {quoted(text)}. Write it like Sheet1!B24.")
    sheet = (found[1] or "").replace("''", "'").casefold() or (
        next(iter(graph.sheets)) if len(graph.sheets) == 1 else ""
    )
    if sheet not in graph.sheets:
        names = [each.name for each in graph.sheets.values()]
        raise LinkcalcError(
            f"name the sheet of {quoted(text)}"
            f".{nearest(found[1] or '', names) or ' They are: ' + '; '.join(names) + '.'}"
        )
    place = sheet, position_of(found[2] + found[3])
    if place not in graph.trees or graph.number(place) is None:
        raise error_at(
            "this holds no formula that gives a number. Choose a result.",
            sheet=graph.sheets[sheet].name,
            cell=found[2].upper() + found[3],
        )
    return place


def _with_neighbours(subject: Subject, freezer: Freezer, place: Place) -> list[Place]:
    """A chosen result, and then the same result in the cases beside it."""
    sheet, (line, column) = place
    others = [
        at for at in subject.formulas if at[0] == sheet and at[1][0] == line and at[1][1] != column
    ]
    text = subject.label(place).text
    alike = [at for at in sorted(others) if text and subject.label(at).text == text]
    return [place, *(at for at in alike if len(side_by_side(subject, freezer, [place, at])[1]) > 1)]


def _beyond(subject: Subject, builder: _Builder) -> list[str]:
    """The last formulas that rest on the results, such as a range."""
    last = [at for at in subject.formulas if at not in subject.graph.readers]
    further = [at for at in last if not subject.feeding(at).isdisjoint(builder.results)]
    named = (at for at in further if at not in builder.rows and subject.label(at).text)
    return [f"{subject.graph.address(at)} ({subject.label(at).text})" for at in named]


def import_workbook(path: Path, chosen: Sequence[str] = ()) -> Imported:
    with located(file=str(path)):
        subject = Subject(read_grids(path), {})
        if not subject.formulas:
            how = (
                "Save it as .xlsx first."
                if path.suffix.casefold() == ".xls"
                else "'linkcalc check' tests a table by its figures."
            )
            raise LinkcalcError(
                f"no formula can be read in it, so there is nothing to import. {how}"
            )
        results = [_result(subject, each) for each in chosen] or subject.results
        if not results:
            raise LinkcalcError(
                "no margin or other result was recognised. Name one, as in --result Sheet1!B24."
            )
        if len(chosen) == 1:
            results = _with_neighbours(subject, Freezer(subject.graph), results[0])
        review, remarks = reviewed(subject), dict[Place, list[str]]()
        for each in (finding for finding in review.findings if not finding.agrees):
            lead = (
                "Likely mistake, kept" if each.is_fault else "Doubt" if each.is_doubt else "Label"
            )
            message = finding_item(review, each)["message"]
            remarks.setdefault(each.place, []).append(f"{lead}: {message}")
        suspects = {at for e in review.findings if e.rule == "loss-as-gain" for at in e.sources}
        builder = _Builder(subject, results)
        rows = builder.built(remarks, suspects)
    notes = [f"{row.name} ({row.source}): {row.note}" for row in rows if row.note]
    beyond = [] if chosen else _beyond(subject, builder)
    if beyond:
        notes.append(f"Not imported: {listed(beyond, 8)}. To add one, name it with --result.")
    cases = tuple(
        f"{e} case" if reserved_key(Cell(e)) or e.casefold() in ("symbol", "checked") else e
        for e in builder.cases
    )
    headline = [builder.rows[each].name for each in builder.results if each in builder.rows]
    mistakes = tuple(each for each in notes if "Likely mistake" in each)
    source, report = f"Imported from {path.name}", {"headline": headline}
    budget = Budget(path.stem, tuple(rows), cases, path.stem, source, mistakes, report=report)
    return Imported(budget, notes)
