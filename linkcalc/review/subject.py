"""The file under review: its formulas and labels together, and the questions that rules ask."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

from linkcalc.errors import LinkcalcError
from linkcalc.review.algebra import constant_in, exponent_of, factors, is_op, terms
from linkcalc.review.labels import Label, Labels
from linkcalc.review.page import Page
from linkcalc.review.vocabulary import (
    ANTENNA_GAINS,
    STAGES,
    by_name,
    is_loss,
    lacks_its_minus,
    normalised,
)
from linkcalc.sheets.books import Book
from linkcalc.sheets.graph import CHOICES, Graph
from linkcalc.sheets.grid import Position, address
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref, Span, Tree
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PERCENT, PLAIN, Unit, convert

_MOST_STEPS_BACK = 60  # unlabelled cells that one step is followed through; more is a model
# The units that a figure with none could be in, by the unit that identities use.
_USUAL_UNITS = {
    "dBW": "dBW dBm W mW", "dB(W/Hz)": "dB(W/Hz) dB(mW/Hz) W/Hz mW/Hz", "m": "m km",
    "Hz": "Hz kHz MHz GHz dBHz", "deg": "deg rad", "dB(W/m²)": "dB(W/m²) dB(mW/m²) W/m²",
}  # fmt: skip


def usual_units(quantity: str) -> list[Unit]:
    spelling = by_name()[quantity].unit
    own = parse_unit(spelling)
    listed = [parse_unit(each) for each in _USUAL_UNITS.get(spelling, "").split()]
    return listed or [own.as_level(), own.as_linear()]


def convert_or_none(value: float, source: Unit, target: Unit) -> float | None:
    try:
        return convert(value, source, target)
    except (LinkcalcError, ArithmeticError):
        return None


class Subject:
    def __init__(self, book: Book, named: Mapping[str, str]) -> None:
        """`named` has quantities by 'sheet!cell' or cell in lower case, or by standard words."""
        self.graph, self._named = Graph(book), named
        self.labels: dict[str, Labels] = {}
        for name, sheet in self.graph.sheets.items():
            worked_out = {
                at: replace(cell, value=self.graph.value((name, at)))
                for at, cell in sheet.cells.items()
                if cell.formula
            }
            page = Page(replace(sheet, cells=sheet.cells | worked_out))
            self.labels[name] = Labels(page, partial(self._chosen, name))
        self.true_units: dict[Place, Unit] = {}  # as recomputing has shown them to be
        self._trees: dict[Place, Tree] = {}
        self._operands: dict[Place, list[Place]] = {}
        self._labels: dict[Place, Label] = {}
        self._in_db: dict[Place, bool | None] = {}
        self._behind: dict[Place, tuple[list[Place], list[Place]]] = {}
        self._feeding: dict[Place, set[Place]] = {}
        for place in self.formulas:  # in order, so that a long chain does not recurse
            self.in_db(place)

    @staticmethod
    def keys(place: Place, text: str) -> list[str]:
        """By which the user can name a figure, the most exact first."""
        cell = address(place[1]).casefold()
        return [f"{place[0]}!{cell}", cell, normalised(text)]

    def _chosen(self, sheet: str, position: Position, text: str) -> str:
        keys = self.keys((sheet, position), text) if self._named else []
        return next((self._named[key] for key in keys if key in self._named), "")

    @cached_property
    def figures(self) -> list[Place]:
        """Sheet by sheet, and line by line."""
        return [(name, at) for name, e in self.labels.items() for at in sorted(e.page.figures)]

    @cached_property
    def formulas(self) -> list[Place]:
        """Those that give a number from other cells, each after its precedents."""
        graph = self.graph
        numbers = (at for at in graph.in_order(reversed(graph.trees)) if self.is_worked_out(at))
        return [at for at in numbers if at not in graph.frozen and self.operands(at)]

    def is_worked_out(self, place: Place) -> bool:
        tree = self.tree(place)
        if place not in self.graph.trees or self.graph.number(place) is None:
            return False
        return constant_in(tree) is None or constant_in(self.graph.trees[place]) is None

    def number(self, place: Place) -> float | None:
        """Also of a figure that is typed as text."""
        labels = self.labels.get(place[0])
        figure = labels.page.figures.get(place[1]) if labels else None
        if figure and not figure.problem and self.graph.number(place) is None:
            return figure.value
        return self.graph.number(place)

    def own_label(self, place: Place) -> Label:
        is_on_a_sheet = place[0] in self.labels and min(place[1]) > 0
        return self.labels[place[0]][place[1]] if is_on_a_sheet else Label()

    def label(self, place: Place) -> Label:
        """As its formula bears it out."""
        if place not in self._labels:
            self._labels[place] = label = self.own_label(place)  # in case it refers to itself
            tree = self.tree(place)
            if isinstance(tree, Ref) and tree.place != place and not label.is_ignored:
                label = _as_copy(label, self.label(tree.place))
            elif self._converts_its_neighbour(place):
                label = replace(label, spelling="", unit=None, wrong_unit=False)
            if label.quantity in ("margin", "required_margin"):
                label = replace(label, quantity=self._kind_of_margin(place, label.quantity))
            behind = {self.own_label(at).quantity for at in self.operands(place)}
            if is_loss(label.quantity) and behind & {*ANTENNA_GAINS, "amplifier_gain"}:
                label = replace(label, quantity="")  # a net figure, which may have either sign
            self._labels[place] = label
        return self._labels[place]

    def _converts_its_neighbour(self, place: Place) -> bool:
        """Then the unit that their line gives is the neighbour's alone."""
        own, operands = self.own_label(place), self.operands(place)
        other = self.own_label(operands[0]) if len(operands) == 1 else Label()
        if not own.at or own.is_heading or other.at != own.at or operands[0][0] != place[0]:
            return False
        return other.unit == own.unit and not self.labels[place[0]].page.unit_after(place[1])

    def _kind_of_margin(self, place: Place, said: str) -> str:
        """A result if it follows from a level; an allowance if it is only summed onward."""
        behind = {self.own_label(at).quantity for at in self.graph.ancestors(place)[:-1]}
        if behind & (STAGES.keys() - {"margin"}):
            return "margin"
        return "required_margin" if place in self.graph.readers else said

    def quantity(self, place: Place) -> str:
        return self.label(place).quantity

    def named(self, place: Place, seen_from: Place) -> str:
        cell, text = self.graph.address(place, seen_from), self.label(place).text
        return f"{cell} ({text[:50]})" if text else cell

    def in_db(self, place: Place) -> bool | None:
        """What a formula plainly makes counts for more than what its label says."""
        if place in self.true_units:
            return self.true_units[place].level
        if place not in self._in_db:
            label, tree = self.label(place), self.tree(place)
            unit = PLAIN if label.is_linear else label.unit
            self._in_db[place] = said = unit.level if unit and not unit.dimensions[-1] else None
            if exponent_of(tree) or (
                said is None and any(exponent_of(e) for e, _ in factors(tree))
            ):
                self._in_db[place] = False
            elif _is_logarithm(tree):
                self._in_db[place] = True
            elif label.quantity == "boltzmann_constant":  # its size tells
                self._in_db[place] = abs(self.number(place) or 0) > 1
            elif said is None and self.operands(place):
                self._in_db[place] = self._makes_db(tree)
        return self._in_db[place]

    def _makes_db(self, tree: Tree) -> bool | None:
        found: set[bool | None] = set()
        for each, weight in terms(tree):
            if isinstance(each, Ref):
                is_scaled_db = self.in_db(each.place) and abs(weight) != 1
                found.add(None if is_scaled_db else self.in_db(each.place))
            elif is_op(each, "LOG10"):
                found.add(True if abs(weight) in (10, 20) else None)
            elif constant_in(each) is None:
                parts = [part for part, _ in factors(each) if constant_in(part) is None]
                is_linear = all(isinstance(e, Ref) and self.in_db(e.place) is False for e in parts)
                found.add(False if is_linear else None)
        return found.pop() if len(found) == 1 else None

    def stated_unit(self, place: Place) -> Unit | None:
        """None where it could only be guessed."""
        label = self.label(place)
        if place in self.true_units:
            return self.true_units[place]
        if label.quantity == "efficiency" and not self.in_db(place):
            return PLAIN if (self.number(place) or 0) <= 1 else PERCENT  # 0.55 "%" is 55 %
        if label.is_guessed or label.wrong_unit or not label.unit:
            return None
        return label.unit if self.in_db(place) in (None, label.unit.level) else None

    def units(self, place: Place) -> list[Unit]:
        """Those that a known quantity may be in."""
        if stated := self.stated_unit(place):
            return [stated]
        in_db = self.in_db(place)
        if in_db is None:
            is_level = parse_unit(by_name()[self.quantity(place)].unit).level
            in_db = is_level and not self._is_a_factor(place)
        return [each for each in usual_units(self.quantity(place)) if each.level == in_db]

    def _is_a_factor(self, place: Place) -> bool:
        trees = [self.tree(each) for each in self.graph.readers.get(place, ())]
        if self.operands(place):
            return len([e for e, _ in factors(self.tree(place)) if constant_in(e) is None]) > 1
        added = (each for tree in trees for each, _ in terms(exponent_of(tree) or tree))
        return bool(trees) and Ref(place) not in added

    def standard_value(self, place: Place, unit: Unit | None = None) -> float | None:
        """In the unit that identities use. None where that cannot be told."""
        quantity, value = self.quantity(place), self.number(place)
        units = [unit] if unit else self.units(place) if quantity else []
        if value is None or len(units) != 1:
            return None
        if units[0].level and lacks_its_minus(quantity, value):
            value = -value
        found = convert_or_none(value, units[0], parse_unit(by_name()[quantity].unit))
        return abs(found) if found and is_loss(quantity) else found

    def _settled(self, tree: Tree) -> Tree:
        if not isinstance(tree, Op):
            return tree
        if tree.name in CHOICES and (chosen := self.graph.chosen(tree)):
            return self._settled(chosen)
        parts: list[Tree] = []
        for each in tree.parts:
            if isinstance(each, Span) and tree.name in ("SUM", "PRODUCT"):
                members = self.graph.members(each)
                parts += [Ref(at) for at in members if self.graph.number(at) is not None]
            else:
                parts.append(self._settled(each))
        return parts[0] if tree.name == "ROUND" and parts else Op(tree.name, tuple(parts))

    def tree(self, place: Place) -> Tree:
        """A cell's formula, with each menu and condition as it now falls. An input is itself."""
        if place not in self.graph.trees:
            return Ref(place)
        if place not in self._trees:
            self._trees[place] = self._settled(self.graph.trees[place])
        return self._trees[place]

    def operands(self, place: Place) -> list[Place]:
        if place not in self._operands and place in self.graph.trees:
            self._operands[place] = self.graph.cells_in(self.tree(place))
        return self._operands.get(place, [])

    def _walk_back(self, place: Place) -> tuple[list[Place], list[Place]]:
        if place not in self._behind:
            ends, through = list[Place](), [place]
            for reader in through:  # grows as it goes
                for each in self.operands(reader):
                    is_end = self.quantity(each) or each in self.graph.frozen
                    if is_end or not self.operands(each) or len(through) > _MOST_STEPS_BACK:
                        ends.append(each)
                    elif each not in through:
                        through.append(each)
            numbers = [at for at in dict.fromkeys(ends) if self.number(at) is not None]
            self._behind[place] = numbers, through
        return self._behind[place]

    def precedents(self, place: Place) -> list[Place]:
        """The nearest figures behind a formula that are known quantities, or else inputs."""
        return self._walk_back(place)[0]

    def working(self, place: Place) -> list[Place]:
        """The cell itself, and the unlabelled steps between it and its precedents."""
        return self._walk_back(place)[1]

    def feeding(self, place: Place) -> set[Place]:
        """All that is behind a cell, and the cell itself."""
        if place not in self._feeding:
            self._feeding[place] = set(self.graph.ancestors(place))
        return self._feeding[place]

    def along(self, place: Place, steps: range) -> list[Place]:
        """The figures down its column, or along its line if its label is a heading."""
        sheet, (line, column) = place
        if self.own_label(place).is_heading:
            positions = [(line, column + step) for step in steps]
        else:
            positions = [(line + step, column) for step in steps]
        return [(sheet, at) for at in positions if self.number((sheet, at)) is not None]

    def is_used(self, place: Place) -> bool:
        """By more than a copy or conversion of it that is itself unused."""
        pending = [place]
        for each in pending:  # grows as it goes
            for reader in self.graph.readers.get(each, ()):
                if self.graph.precedents(reader) != [each]:
                    return True
                if reader not in pending:
                    pending.append(reader)
        return False

    def slope(self, target: Place, cell: Place) -> float:
        """How much the target moves for each unit that a cell does."""
        before, value = self.graph.number(target), self.graph.number(cell) or 0.0
        step = abs(value) * 1e-6 or 1e-6
        after = self.graph.trial(target, {cell: value + step})
        return 0.0 if before is None or after is None else (after - before) / step

    def _restates(self, place: Place) -> bool:
        return [self.quantity(each) for each in self.operands(place)] == [self.quantity(place)]

    @cached_property
    def results(self) -> list[Place]:
        """The margins; else the levels and ratios that lead to no other."""
        staged = [at for at in self.formulas if self.quantity(at) in STAGES]
        staged = [at for at in staged if not isinstance(self.tree(at), Ref)] or staged
        found = [at for at in staged if self.quantity(at) == "margin"]
        if not found:
            steps = [at for at in staged if not self._restates(at)]
            behind = set(self.graph.in_order(each for at in steps for each in self.operands(at)))
            found = [at for at in steps if at not in behind]
        in_db = [at for at in found if self.in_db(at) is not False]
        order = list(self.graph.sheets)
        return sorted(in_db or found, key=lambda place: (order.index(place[0]), place[1]))

    @cached_property
    def results_fed(self) -> dict[Place, list[Place]]:
        found: dict[Place, list[Place]] = {}
        for result in self.results:
            for each in self.graph.ancestors(result):
                found.setdefault(each, []).append(result)
        return found


def _is_logarithm(tree: Tree) -> bool:
    parts = [(each, weight) for each, weight in terms(tree) if constant_in(each) is None]
    return bool(parts) and all(is_op(e, "LOG10") and abs(weight) in (10, 20) for e, weight in parts)


def _as_copy(own: Label, source: Label) -> Label:
    """A cell that only points to another takes from it what its own label lacks."""
    fits = source.quantity and (not own.unit or by_name()[source.quantity].fits(own.unit))
    if fits and not own.quantity:
        own = replace(own, quantity=source.quantity, text=own.text or source.text)
    if not own.unit and (source.quantity == own.quantity or not own.quantity):
        own = replace(own, unit=source.unit, spelling=source.spelling, is_guessed=source.is_guessed)
    return own
