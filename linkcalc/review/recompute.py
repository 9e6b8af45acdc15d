"""Work each formula's value out again from the cell's own precedents, by our own identities."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from linkcalc.review import algebra
from linkcalc.review.derivations import Derivation, derivations
from linkcalc.review.findings import LABEL, Finding
from linkcalc.review.identities import gap_cause
from linkcalc.review.subject import Subject, convert_or_none, usual_units
from linkcalc.review.vocabulary import LEAST_PATH_LOSS, STAGES, by_name, is_loss
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import Unit

_SLACK = 0.02  # dB, beside each identity's own: 228.6, 1.38e-23 and 3e8 are all within it
_MOST_TRIES = 64  # of names and of units. Past that, too little is known to say anything
_LEAST_PREFIX = 29  # dB: no gain or loss that an author leaves unlisted is so large
CONSTANTS = ("boltzmann_constant", "light_speed")
# What else a label may stand for in an identity, the likeliest first.
MAY_BE = {
    "gain": ("tx_gain", "rx_gain"),
    "temperature": ("system_temperature", "reference_temperature", "rx_temperature"),
    "rx_temperature": ("rx_temperature", "system_temperature", "other_temperature"),
    "system_temperature": ("system_temperature", "rx_temperature"),
    "cn0": ("cn0", "cn0__up", "cn0__down"),
}
_HELPING = ("amplifier_gain", "coding_gain")
_PATHS = ("path_loss", "total_loss", "net_loss", "spreading_loss")
_USUAL_NUMBERS = (0, 0.5, 1, 2, 4, 10, 16, 20, 22, 30, 60, 90, 180, 290, math.pi)


@dataclass(frozen=True)
class Way:
    """One reading of a step: what each precedent is, and how they give the cell."""

    derivation: Derivation
    names: dict[Place, str]

    def given(self, values: Mapping[Place, float]) -> dict[str, float]:
        found = {"losses": 0.0, "temperatures": 0.0, "number": 0.0}
        host = self.derivation.step_with("losses")
        is_of_noise = host and host.gives == "noise_power"
        for place, name in self.names.items():
            if name in self.derivation.used:
                found[name] = values[place]
            elif name == "other_temperature":
                found["temperatures"] += values[place]
            elif name == "count":
                found["number"] += 10 * math.log10(max(values[place], 1e-30))
            elif name in _HELPING or (name == "noise_figure" and is_of_noise):
                found["losses"] -= values[place]
            else:
                found["losses"] += values[place]
        return found


def is_summed(name: str) -> bool:
    """Whether an identity takes any number of these, or none."""
    others = (*_HELPING, "noise_figure", "required_margin", "other_temperature", "count")
    return name in others or (is_loss(name) and name not in _PATHS)


def _has_room(derivation: Derivation, name: str) -> bool:
    sum_name = {"other_temperature": "temperatures", "count": "number"}.get(name, "losses")
    if not is_summed(name) or not (host := derivation.step_with(sum_name)):
        return False
    if name == "count":  # elsewhere it multiplies a loss, as a number of walls does
        return derivation.gives.startswith("interference")
    kinds = host.identity.counts + host.identity.may
    is_listed = name in kinds or (name == "line_loss" and "rx_loss" in kinds)
    return sum_name != "losses" or is_listed or host.gives in (*STAGES, "gt")


def _names(subject: Subject, place: Place) -> tuple[str, ...]:
    quantity = subject.quantity(place)
    if quantity == "total_loss" and (subject.standard_value(place) or 0) < LEAST_PATH_LOSS:
        return ("other_loss",)
    if quantity in ("ebn0", "cn") and not subject.operands(place):
        return quantity, f"required_{quantity}"  # a typed one is often the threshold
    return MAY_BE.get(quantity, (quantity,))


def ways(subject: Subject, place: Place, precedents: Sequence[Place]) -> Iterator[Way]:
    """Those that account for every precedent."""
    namings = itertools.product(*(_names(subject, at) for at in precedents))
    goals = MAY_BE.get(subject.quantity(place), (subject.quantity(place),))
    for naming in itertools.islice(namings, _MOST_TRIES):
        alone = frozenset(name for name in naming if naming.count(name) == 1)
        for derivation in (each for goal in goals for each in derivations(goal, alone)):
            if all(name in derivation.used or _has_room(derivation, name) for name in naming):
                yield Way(derivation, dict(zip(precedents, naming, strict=True)))


def terms_of_step(subject: Subject, place: Place) -> list[Place]:
    """Its precedents, less the constants: an identity has its own, and so tests them too."""

    def is_constant(at: Place) -> bool:
        value = abs(subject.number(at) or 0.0)
        if subject.quantity(at):
            return subject.quantity(at) in CONSTANTS
        is_known = value and (
            algebra.physical_constant(value) or (value > 190 and algebra.db_constant(value))
        )
        return bool(is_known) or math.isclose(value, math.pi, rel_tol=1e-3)

    return [at for at in subject.precedents(place) if not is_constant(at)]


def gap_in_db(value: float, expected: float, is_level: bool) -> float:
    if is_level or value == expected:
        return value - expected
    return 10 * math.log10(value / expected) if value * expected > 0 else math.inf


@dataclass(frozen=True)
class Outcome:
    finding: Finding | None = None
    unchecked: str = ""  # why the step does not count as recomputed
    true_unit: Unit | None = None  # the one that it agrees in, where that is not the stated one


class Step:
    def __init__(self, subject: Subject, place: Place) -> None:
        self._subject, self._place, self._label = subject, place, subject.label(place)
        self._terms = terms_of_step(subject, place)
        self._trees = [subject.tree(at) for at in subject.working(place)]
        self._stored = subject.graph.number(place) or 0.0
        unrounded = subject.graph.evaluate(self._trees[0])
        self._value = unrounded if isinstance(unrounded, float) else self._stored

    def outcome(self) -> Outcome:
        subject = self._subject
        operands = subject.operands(self._place)
        for sources in (operands, self._terms):
            if len(sources) == 1 and self._restates(sources[0]):
                return self._converted(sources[0])
        if isinstance(self._trees[0], Ref) and operands == self._terms:
            return Outcome(unchecked=f"it copies {self._named(operands[0])} under another label")
        if not self._label.quantity:
            return Outcome(unchecked="its label names no standard quantity")
        if unknown := next((at for at in self._terms if not subject.quantity(at)), None):
            return Outcome(unchecked=f"{self._named(unknown)} is not a standard quantity")
        found = list(ways(subject, self._place, self._terms)) if self._terms else []
        if not found:
            return Outcome(unchecked="no identity gives it from the cells that it uses")
        return self._agreement(found) or self._mismatch(found)

    def _named(self, place: Place) -> str:
        return self._subject.named(place, self._place)

    def _restates(self, source: Place) -> bool:
        """Whether it claims to be one other cell again, perhaps in another unit."""
        subject, ours, theirs = self._subject, self._label, self._subject.label(source)
        is_beside = isinstance(self._trees[0], Ref) and source[0] == self._place[0]
        if is_beside and self._subject.own_label(self._place).words not in ("", theirs.words):
            return False  # under other words, it may be a sum that has lost its other terms
        if ours.quantity:
            is_alike = theirs.quantity in (ours.quantity, *MAY_BE.get(ours.quantity, ()))
            return is_alike or ours.quantity in MAY_BE.get(theirs.quantity, ())
        units = subject.stated_unit(self._place), subject.stated_unit(source)
        return bool(ours.text) and ours.words == theirs.words and all(units)

    def _units(self, place: Place) -> list[Unit]:
        subject = self._subject
        if subject.quantity(place):
            return subject.units(place)
        return [unit] if (unit := subject.stated_unit(place)) else []

    def _converted(self, source: Place) -> Outcome:
        subject, value = self._subject, self._subject.number(source) or 0.0
        name = "copy" if isinstance(self._trees[0], Ref) else "the same figure in two units"
        for theirs, ours in itertools.product(self._units(source), self._units(self._place)):
            turned = -value if theirs.level or not value else 1 / value  # a loss may be either
            for each in (value, turned) if is_loss(self._label.quantity) else (value,):
                if self._fits(convert_or_none(each, theirs, ours), ours, _SLACK):
                    return self._agrees(name, (source,), {self._place: ours, source: theirs})
        changed = Outcome(unchecked=f"it is {self._named(source)} with a change of its own")
        stated, unit = subject.stated_unit(source), subject.stated_unit(self._place)
        if not (stated and unit) or (expected := convert_or_none(value, stated, unit)) is None:
            return changed
        gap = gap_in_db(self._value, expected, unit.level)
        cause = gap_cause((gap, gap), (0, 0), _SLACK, True, is_squared=False)
        is_same_figure = self._label.words == subject.label(source).words and stated != unit
        if not (is_same_figure or (cause and abs(gap) > _LEAST_PREFIX)):
            return changed
        finding = Finding(self._place, cause, expected, (source,), identity=name)
        others = usual_units(self._label.quantity) if self._label.quantity else []
        fitting = (e for e in others if self._fits(convert_or_none(value, stated, e), e, _SLACK))
        return Outcome(finding, changed.unchecked, next(fitting, None))

    def _fits(self, expected: float | None, unit: Unit, slack: float) -> bool:
        return expected is not None and abs(gap_in_db(self._value, expected, unit.level)) < slack

    def _agrees(self, name: str, sources: Sequence[Place], units: dict[Place, Unit]) -> Outcome:
        guessed = [at for at in units if len(self._units(at)) > 1]
        if not guessed:
            found = Finding(self._place, "", self._stored, tuple(sources), agrees=True)
            return Outcome(replace(found, identity=name))
        why = f"it agrees, but the unit of {self._named(guessed[0])} is only guessed"
        return Outcome(None, why, units[self._place] if len(guessed) < len(units) else None)

    def _values(self) -> Iterator[tuple[dict[Place, Unit], dict[Place, float]]]:
        """Of the terms, in each unit that they may be in."""
        options = itertools.product(*map(self._subject.units, self._terms))
        for units in itertools.islice(options, _MOST_TRIES):
            chosen = dict(zip(self._terms, units, strict=True))
            values = {at: self._subject.standard_value(at, unit) for at, unit in chosen.items()}
            if None not in values.values():
                yield chosen, {at: value or 0.0 for at, value in values.items()}

    def _in_unit(self, standard: float | None, unit: Unit) -> float | None:
        """With the sign that the sheet gives its losses."""
        if standard is None:
            return None
        is_negative = self._value < 0 if unit.level else self._value < 1
        if is_loss(self._label.quantity) and is_negative:
            standard = -standard
        return convert_or_none(standard, parse_unit(by_name()[self._label.quantity].unit), unit)

    def _agreement(self, found: list[Way]) -> Outcome | None:
        for (units, values), way in itertools.product(self._values(), found):
            standard = way.derivation.value(way.given(values))
            if unit := self._unit_that_fits(standard, self._units(self._place), way):
                name = way.derivation.identity.name
                return self._agrees(name, self._terms, {self._place: unit} | units)
        return None

    def _unit_that_fits(self, standard: float | None, units: list[Unit], way: Way) -> Unit | None:
        slack = _SLACK + way.derivation.slack
        return next((e for e in units if self._fits(self._in_unit(standard, e), e, slack)), None)

    def _mismatch(self, found: list[Way]) -> Outcome:
        way = next((each for each in found if each.derivation.is_usual), None)
        unit, values = self._units(self._place)[0], next(self._values(), ({}, {}))[1]
        standard = way.derivation.value(way.given(values)) if way and values else None
        if not way or (expected := self._in_unit(standard, unit)) is None:
            return Outcome(unchecked="its formula is not one of the usual ones")
        gap = gap_in_db(self._value, expected, unit.level)
        cause, doubt = self._cause(way, way.given(values), unit, gap)
        if guessed := next((at for at in (self._place, *self._terms) if self._is_guess(at)), None):
            doubt = f"the unit of {self._named(guessed)} is only guessed"
        finding = Finding(self._place, doubt or cause, expected, tuple(self._terms), bool(doubt))
        true_unit = self._unit_that_fits(standard, usual_units(self._label.quantity), way)
        return Outcome(replace(finding, identity=way.derivation.identity.name), doubt, true_unit)

    def _is_guess(self, place: Place) -> bool:
        subject = self._subject
        is_open = len(subject.units(place)) > 1 or subject.in_db(place) is None
        return is_open and not subject.stated_unit(place)

    def _cause(self, way: Way, given: dict[str, float], unit: Unit, gap: float) -> tuple[str, str]:
        """The likely cause of a mismatch, and any reason to think the author right after all."""
        derivation, identity = way.derivation, way.derivation.identity
        slack = _SLACK + derivation.slack
        for formula, cause in identity.slips:
            if self._unit_that_fits(derivation.value(given, formula), [unit], way):
                return cause, ""
        for number in algebra.addends(self._trees[0]) if unit.level else ():
            if abs(number - gap) < slack and number % 30:
                if number > 0 and self._label.quantity == "margin":
                    return f"a typed {number:g} is added, for which no line gives a reason", ""
                return "", f"its typed {abs(number):g} may be a gain or loss that is not listed"
            if abs(2 * number - gap) < 2 * slack:
                return f"its {abs(number):g} has the wrong sign", ""
            for right in (*algebra.DB_CONSTANTS, 30, 60, 90):
                is_alike = number * (number - gap) > 0 and abs(abs(number) / right - 1) < 0.5
                is_wrong = number % 30 and not algebra.db_constant(number)
                if is_alike and is_wrong and abs(abs(number - gap) - right) < slack + 0.05:
                    return f"{abs(number):g} is typed for {right:g}", ""
        is_squared = any(each.gives == "path_loss" for each in derivation.steps())
        cause = gap_cause((gap, gap), (0, 0), slack, True, is_squared)
        return cause, "" if cause and abs(gap) > _LEAST_PREFIX else self._doubt(way, gap)

    def _doubt(self, way: Way, gap: float) -> str:
        identity, words = way.derivation.identity, self._label.words
        numbers = [abs(each) for tree in self._trees for each in algebra.typed_numbers(tree)]
        weights = {
            abs(w) for tree in self._trees for e, w in algebra.terms(tree) if isinstance(e, Ref)
        }
        if self._label.quantity == "margin" and abs(gap - 2 * self._value) < _SLACK:
            return "it may be a headroom, which has the other sign"
        stage = STAGES.get(self._label.quantity, math.inf)
        if any(STAGES.get(name, -1) >= stage for name in way.names.values()):
            return "it may be worked backwards, from what is needed"
        if re.search(identity.not_for or "$^", words) or not re.search(identity.only_for, words):
            return "it may follow another model"
        if own := next(filter(_is_own_number, numbers), None):
            return f"its typed {own:g} may be a term that is not listed"
        cells = [at for tree in self._trees for at in self._subject.graph.cells_in(tree)]
        is_repeated = any(cells.count(at) > 1 for at in self._terms if is_summed(way.names[at]))
        if is_repeated or (weights - {1} and self._subject.in_db(self._place)):
            return "it may count a term more than once on purpose"
        if any(each.gives.endswith("temperature") for each in list(way.derivation.steps())[1:]):
            return "noise can be referred to several points"
        return ""


def _is_own_number(value: float) -> bool:
    """Such as a typed efficiency or loss, which no identity could know of."""
    if value in _USUAL_NUMBERS or algebra.db_constant(value) or algebra.physical_constant(value):
        return False
    return abs(math.remainder(math.log10(value), 1)) > 1e-9 and not 3.14 <= value <= 3.1416


def recompute(subject: Subject, place: Place) -> Outcome:
    """To be asked of each formula after its precedents, whose true units it may note."""
    outcome = Step(subject, place).outcome()
    if not outcome.true_unit:
        return outcome
    before = _agreeing_readers(subject, place) if outcome.finding else 0
    subject.true_units[place] = outcome.true_unit
    if not outcome.finding:
        return outcome
    if _agreeing_readers(subject, place) > before:
        label = subject.label(place).plain_spelling
        cause = f"it is labelled {label}, but its formula and those that use it have another unit"
        return Outcome(Finding(place, cause, identity=LABEL), "its unit is not the one it says")
    del subject.true_units[place]
    return outcome


def _agreeing_readers(subject: Subject, place: Place) -> int:
    readers = [at for at in subject.graph.readers.get(place, ()) if subject.is_worked_out(at)]
    found = (Step(subject, at).outcome().finding for at in readers[:_MOST_TRIES])
    return sum(bool(each and each.agrees) for each in found)
