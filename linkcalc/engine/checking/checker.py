"""Check the names and units of one formula, and turn it into nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

from linkcalc.engine.checking import advice, algebra, lookups, members, questions, statistics
from linkcalc.engine.checking.algebra import Term
from linkcalc.engine.checking.builtins import BUILTINS
from linkcalc.engine.checking.calls import ArgumentCountError, call_model
from linkcalc.engine.nodes import FALSE, NONE, TRUE, constant
from linkcalc.errors import Faults, LinkcalcError, nearest, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, Text, names_in, text_of, walk
from linkcalc.models.declaration import Model, catalogue
from linkcalc.units.limits import Limits
from linkcalc.units.spelling import parse_unit, reading_note

# Importing these registers their functions.
__all__ = ["BUILTINS", "Checker", "ModelUse", "lookups", "members", "questions", "statistics"]

_WORDS = {
    "none": Term(NONE, needs=(FALSE,)),
    "yes": Term(TRUE, kind="flag"),
    "true": Term(TRUE, kind="flag"),
    "no": Term(FALSE, kind="flag"),
    "false": Term(FALSE, kind="flag"),
}
_MOST_TURNED = 5
Fitted = TypeVar("Fitted")


class RestsOnFaultError(Exception):
    """The formula uses a row whose own fault leaves its unit unknown."""


@dataclass(frozen=True)
class ModelUse:
    model: Model
    arguments: tuple[Term | None, ...]  # None where the default is taken
    # For a model inside choose(): the selector row, and the option that picks it.
    option: tuple[str, str] | None = None


def _subtracted_figures(expression: Expression) -> list[Expression]:
    """Such as the 12.5 dB/K of `x - 12.5 dB/K`, which may be meant as a G/T of -12.5."""
    calls = (each for each in walk(expression) if isinstance(each, Call) and each.function == "-")
    figures = [each.arguments[1] for each in calls]
    units = {id(e): parse_unit(e.unit) for e in figures if isinstance(e, Number) and e.value > 0}
    return [
        e for e in figures if (unit := units.get(id(e))) and unit.level and not unit.dimensionless
    ]


def _in_order(
    call: Call, parameters: Sequence[str], needed: int, terms: list[Term]
) -> list[Term | None]:
    """Arguments at their places, with None for those left out."""
    ordered: list[Term | None] = list(terms[: len(terms) - len(call.names)])
    for name, term in zip(call.names, terms[len(ordered) :], strict=True):
        if name not in parameters:
            hint = nearest(name, parameters) or f" They are: {', '.join(parameters)}."
            raise LinkcalcError(f"{call.function}() has no argument named {quoted(name)}.{hint}")
        at = parameters.index(name)
        ordered += [None] * (at + 1 - len(ordered))
        if ordered[at]:
            raise LinkcalcError(f"{call.function}() is given its {name} twice. Remove one.")
        ordered[at] = term
    if missing := [
        name for name, term in zip(parameters[:needed], ordered, strict=False) if not term
    ]:
        raise LinkcalcError(f"{call.function}() also needs its {missing[0]}.")
    return ordered


class Checker:
    def __init__(
        self,
        rows: Mapping[str, Term],
        limits: Mapping[str, Limits],
        labels: Mapping[str, str] | None = None,
    ) -> None:
        """`limits` has every row of the budget, and `rows` those checked so far."""
        self.rows, self.limits, self._labels = rows, limits, labels or {}
        self.uses: list[ModelUse] = []
        self.notes: list[str] = []
        self._terms: dict[int, Term] = {}
        self._turned: Sequence[Expression] = ()
        self._option: tuple[str, str] | None = None

    @property
    def has_checked(self) -> bool:
        return bool(self._terms)

    def term_of(self, expression: Expression) -> Term:
        """A part of the formula that has been checked."""
        return self._terms[id(expression)]

    def check(self, text: str) -> Term:
        formula = parse(text)
        if clashes := sorted(formula.unit_tail_words & self.limits.keys()):
            raise LinkcalcError(
                f"'{clashes[0]}' could be the row or part of the unit before it. Put spaces "
                "round the operator for the row; for the unit, rename the row."
            )
        names, unknown = names_in(formula.expression), Faults()
        for name in (each for each in names if each not in self.limits and each not in self.rows):
            with unknown.gathering():
                Checker({}, self.limits, self._labels)._named(name)
        unknown.raise_if_any()
        if any(each in self.limits and each not in self.rows for each in names):
            raise RestsOnFaultError
        try:
            return self.term(formula.expression)
        except ArgumentCountError as error:
            if formula.tight_comma:
                raise LinkcalcError(
                    f"{error.cause} {advice.decimal_comma(formula.tight_comma)}"
                ) from None
            raise

    def fitted(self, text: str, fit: Callable[[Term], Fitted]) -> Fitted:
        """The formula as `fit` takes it, if need be with subtracted figures as negative ones."""
        try:
            return fit(self.check(text))
        except LinkcalcError:
            figures, readings = _subtracted_figures(parse(text).expression)[:_MOST_TURNED], []
            for turned in (
                c for size in range(len(figures)) for c in combinations(figures, size + 1)
            ):
                trial, faults = Checker(self.rows, self.limits), Faults()
                trial._turned = turned
                with faults.gathering():
                    readings.append((fit(trial.check(text)), trial))
            if len(readings) != 1:
                raise
        ((answer, trial),) = readings
        self.uses, self._terms = trial.uses, trial._terms
        self.notes = trial.notes + [
            f"'- {text_of(each)}' is read as adding a level of -{text_of(each)}, the only "
            "reading that fits."
            for each in trial._turned
        ]
        return answer

    def term(self, expression: Expression) -> Term:
        self._terms[id(expression)] = term = replace(self._term(expression), expression=expression)
        return term

    def _term(self, expression: Expression) -> Term:
        match expression:
            case Number(value, unit):
                if note := reading_note(unit):
                    self.notes.append(note)
                reference = parse_unit(unit)
                if any(expression is each for each in self._turned):
                    reference = reference.power(-1)
                return algebra.ordinary(constant(value), reference)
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
        hint = advice.for_unknown_name(name, self.limits, self._labels)
        raise LinkcalcError(f"unknown name {quoted(name)}.{hint}")

    def _use(self, model: Model, terms: list[Term | None]) -> Term:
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
            model = catalogue()[name]
            needed = sum(not each.default for each in model.parameters)
            return self._use(
                model, _in_order(call, [e.name for e in model.parameters], needed, terms)
            )
        if name not in BUILTINS:
            known = [*(each.name for each in BUILTINS.values()), *catalogue()]
            hint = advice.for_unknown_function(name, known, self.limits)
            raise LinkcalcError(f"unknown function {quoted(name)}.{hint}")
        function = BUILTINS[name]
        if call.names == ("when",) and "when" in self.rows and terms[-1].kind != "flag":
            # A row of that name is being compared.
            call, terms = (
                replace(call, names=()),
                [*terms[:-1], algebra.compare("==", self.rows["when"], terms[-1])],
            )
        if name == "exceedance_curve" and call.names == ("when",):  # it may follow the criteria
            call, terms = replace(call, names=()), [terms[0], terms[-1], *terms[1:-1]]
        needed = sum(each[0] not in "[." for each in function.parameters)
        given = _in_order(call, [each.strip("[]") for each in function.parameters], needed, terms)
        if not function.accepts(len(given)):
            raise ArgumentCountError(
                f"{function.name}() is given {len(terms)} argument(s). "
                f"Write {function.signature}, as in {function.example}."
            )
        try:
            return function.check(*given)
        except LinkcalcError as error:
            raise LinkcalcError(f"in {function.name}(), {error.cause}") from None
