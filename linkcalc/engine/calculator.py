"""Evaluate one expression that stands outside any budget."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from linkcalc.engine.budget import Entry, Row, warning
from linkcalc.engine.checking.advice import CONSTANT_LETTERS, in_unit_or_advised
from linkcalc.engine.checking.algebra import POWER_SUM_HINT, Term, in_unit, ordinary
from linkcalc.engine.checking.builtins import settled
from linkcalc.engine.checking.checker import Checker
from linkcalc.engine.checking.slips import FormulaSlips
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.nodes import constant, descend
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Number, names_in, walk
from linkcalc.models.declaration import catalogue
from linkcalc.units.limits import Limits
from linkcalc.units.numbers import split_number
from linkcalc.units.spelling import parse_unit, reading_note, spelling_doubt
from linkcalc.units.unit import DECIBEL, convert

_ASKING = re.compile(r"(.+?)\s+(?:in|to|as|->|→)\s+([^\d\s].*)", re.DOTALL)


@dataclass(frozen=True)
class Answer:
    value: Entry
    unit: str
    notes: tuple[str, ...]


def _natural_unit(text: str, term: Term, checker: Checker) -> str:
    """A unit that the expression itself used, if one fits; otherwise base units."""
    unit = DECIBEL if term.logarithm else term.unit
    if term.adds_levels and unit.dimensions[0] > 1:
        raise LinkcalcError(f"the result would be in {unit.symbol()}. {POWER_SUM_HINT}")
    expression = parse(text).expression
    whole_call = isinstance(expression, Call) and expression.function in catalogue()
    typed = [each.unit for each in walk(expression) if isinstance(each, Number)]
    for candidate in [*(use.model.unit for use in reversed(checker.uses)), *typed]:
        if candidate and parse_unit(candidate) == unit and not reading_note(candidate):
            return "dB" if unit == DECIBEL and not whole_call else candidate
    return unit.symbol()


def _fitting(to: str | None, term: Term) -> Term:
    """With no unit asked for, a level fits if it is of a kind that has a name."""
    if to is not None and not parse_unit(to).offset:
        in_unit(term, parse_unit(to))
    elif term.unit.level and not term.unit.dimensionless and not term.unit.kind_in_words():
        raise LinkcalcError("")
    return term


def _unit_typed(text: str) -> str:
    number = split_number(text)
    return number.unit if number else ""


def _literal(name: str, text: str) -> Term:
    number = split_number(text)
    if number is None:
        raise LinkcalcError(
            f"{name} is {quoted(text)}, which is not a number with or without a unit."
        )
    return ordinary(constant(number.value), parse_unit(number.unit))


def _letter_constants(text: str, given: Mapping[str, Term]) -> dict[str, str]:
    """The constants that the text calls by their usual letters. A given value comes first."""
    names = names_in(parse(text).expression)
    return {e: CONSTANT_LETTERS[e] for e in names if e in CONSTANT_LETTERS and e not in given}


def _letter_note(letter: str, name: str) -> str:
    model = catalogue()[name]
    return f"{letter} is read as {name}, {float(model.body):.12g} {model.unit}."


def calculate(text: str, to: str | None = None, values: Mapping[str, str] | None = None) -> Answer:
    if to is None and (asked := _ASKING.fullmatch(text.strip())):
        text, to = asked.groups()
    terms = {name: _literal(name, each) for name, each in (values or {}).items()}
    letters = _letter_constants(text, terms)
    constants = {letter: Checker({}, {}).check(name) for letter, name in letters.items()}
    checker = Checker(terms | constants, dict.fromkeys(terms, Limits()))
    try:
        term = checker.fitted(text, partial(_fitting, to))
    except LinkcalcError:
        term = checker.check(text)  # its unit is reported below, or is simply an unusual one
    if term.kind == "place":
        raise LinkcalcError("a place has no value. Ask for a distance or an angle between places.")
    if term.axes or any(
        each.operation in ("statistic", "members") for each in descend([term.node])
    ):
        raise LinkcalcError("this varies with time or member, so it needs the rows of a budget.")
    rows = {name: Row(name, unit=_unit_typed(each)) for name, each in (values or {}).items()}
    slips = (each.text for each in FormulaSlips(Row(formula=text), rows, checker))
    doubts = filter(None, [*slips, spelling_doubt(to or "")])
    notes = [
        *(warning("", each) for each in doubts),
        *(_letter_note(letter, name) for letter, name in letters.items()),
        *checker.notes,
        *filter(None, [reading_note(to or "")]),
    ]
    notes += [
        f"Unverified: {u.model.name}. {u.model.unverified}"
        for u in checker.uses
        if u.model.unverified
    ]
    unit, node = "", term.node
    if term.kind == "number" or to is not None:
        unit = _natural_unit(text, term, checker) if to is None else to
        target = parse_unit(unit)
        # Asking for a bare number in dB, or the reverse, is a request to convert it.
        plain = (
            target.dimensionless
            and term.unit.dimensionless
            and isinstance(parse(text).expression, Number)
        )
        working = term.unit if plain or (target.offset and not term.unit.level) else target
        whole = replace(term, expression=parse(text).expression)
        node = in_unit_or_advised(whole, working, checker.term_of)
    (value,), failures = Program([settled(Term(node, needs=term.needs))]).run({})
    if failures:
        raise LinkcalcError(failures[0].fault)
    entry: Entry = np.asarray(value).item()
    if isinstance(entry, float) and math.isnan(entry):
        entry = None
    elif term.kind == "flag":
        entry = bool(entry)
    elif isinstance(entry, float):
        entry = convert(entry, working, target) + 0.0
        if math.isinf(entry):
            raise LinkcalcError("the result is too large to hold.")
    return Answer(entry, unit, tuple(dict.fromkeys(notes)))
