"""Check the names and units of one formula, and turn it into nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from linkcalc.engine import algebra, lookups, series
from linkcalc.engine.algebra import Term
from linkcalc.engine.builtins import BUILTINS
from linkcalc.engine.calls import call_model
from linkcalc.engine.nodes import FALSE, NONE, TRUE, constant
from linkcalc.errors import Faults, LinkcalcError, nearest, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, Text, names_in
from linkcalc.models.declaration import Model, catalogue
from linkcalc.units.limits import Limits
from linkcalc.units.registry import is_unit_word
from linkcalc.units.spelling import is_decibel_word, parse_unit, reading_note

# Importing these registers their functions.
__all__ = ["BUILTINS", "Checker", "ModelUse", "lookups", "series"]

_WORDS = {
    "none": Term(NONE, needs=(FALSE,)),
    "yes": Term(TRUE, kind="flag"),
    "true": Term(TRUE, kind="flag"),
    "no": Term(FALSE, kind="flag"),
    "false": Term(FALSE, kind="flag"),
}


class RestsOnFaultError(Exception):
    """The formula uses a row whose own fault leaves its unit unknown."""


@dataclass(frozen=True)
class ModelUse:
    model: Model
    arguments: tuple[Term, ...]
    # For a model inside choose(): the selector row, and the option that picks it.
    option: tuple[str, str] | None = None


class Checker:
    def __init__(self, rows: Mapping[str, Term], limits: Mapping[str, Limits]) -> None:
        """`limits` has every row of the budget, and `rows` those checked so far."""
        self.rows = rows
        self.limits = limits
        self.uses: list[ModelUse] = []
        self.notes: list[str] = []
        self._option: tuple[str, str] | None = None

    def check(self, text: str) -> Term:
        formula = parse(text)
        if clashes := sorted(formula.unit_tail_words & self.limits.keys()):
            raise LinkcalcError(
                f"'{clashes[0]}' could be the row or part of the unit before it. Put spaces "
                "round the operator for the row; for the unit, rename the row."
            )
        names = names_in(formula.expression)
        unknown = Faults()
        for name in (each for each in names if each not in self.limits and each not in self.rows):
            with unknown.gathering():
                Checker({}, self.limits)._named(name)
        unknown.raise_if_any()
        if any(each in self.limits and each not in self.rows for each in names):
            raise RestsOnFaultError
        return self.term(formula.expression)

    def term(self, expression: Expression) -> Term:
        match expression:
            case Number(value, unit):
                if note := reading_note(unit):
                    self.notes.append(note)
                return algebra.ordinary(constant(value), parse_unit(unit))
            case Text(text):
                return Term(constant(text), kind="text")
            case Name(name):
                return self._named(name)
        return self._call(expression)

    def _named(self, name: str) -> Term:
        if name in self.rows:
            return self.rows[name]
        if name.casefold() in _WORDS:
            return _WORDS[name.casefold()]
        model = catalogue().get(name)
        if model and model.is_constant:
            return self._use(model, [])
        constants = [each.name for each in catalogue().values() if each.is_constant]
        hint = nearest(name, [*self.limits, *constants])
        if model:
            hint = f" It is a function: write {model.signature()}."
        elif re.fullmatch(r"[A-Z]{1,2}\d+", name):
            hint = " Refer to a row by its Name, not by a cell."
        elif not hint and (is_unit_word(name) or is_decibel_word(name)):
            hint = f" A unit can only come straight after a number, as in '1 {name}'."
        raise LinkcalcError(f"unknown name {quoted(name)}.{hint or ' Add a row with this name.'}")

    def _use(self, model: Model, terms: list[Term]) -> Term:
        self.uses.append(ModelUse(model, tuple(terms), self._option))
        return call_model(model, terms)

    def _arguments(self, call: Call) -> list[Term]:
        """Also catches a misspelt option, which would otherwise just never match."""
        first, outer = next(iter(call.arguments), None), self._option
        selects = call.function in ("choose", "==", "!=")
        selector = first.name if selects and isinstance(first, Name) else ""
        terms = []
        for index, argument in enumerate(call.arguments):
            terms.append(self.term(argument))
            if index % 2 and isinstance(argument, Text) and selector in self.limits:
                self._option = (selector, self.limits[selector].choice(argument.text))
        self._option = outer
        return terms

    def _call(self, call: Call) -> Term:
        name, terms = call.function, self._arguments(call)
        if name in ("+", "-"):
            return algebra.add(name, *terms)
        if name in ("*", "/"):
            return algebra.multiply(name, *terms)
        if name in ("<", "<=", ">", ">=", "==", "!="):
            return algebra.compare(name, *terms)
        if name == "^":
            return algebra.raise_to(*terms)
        if name == "neg":
            return algebra.negate(*terms)
        if name not in BUILTINS and name in catalogue():
            return self._use(catalogue()[name], terms)
        if name not in BUILTINS:
            known = [*(each.name for each in BUILTINS.values()), *catalogue()]
            hint = nearest(name, known) or " 'linkcalc functions' lists them."
            raise LinkcalcError(f"unknown function {quoted(name)}.{hint}")
        function = BUILTINS[name]
        if not function.accepts(len(terms)):
            raise LinkcalcError(
                f"{function.name}() is given {len(terms)} argument(s). "
                f"Write {function.signature}, as in {function.example}."
            )
        try:
            return function.check(*terms)
        except LinkcalcError as error:
            raise LinkcalcError(f"in {function.name}(), {error.cause}") from None
