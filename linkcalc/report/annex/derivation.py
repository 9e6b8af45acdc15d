"""The equation of one row in one case, and the quantities that it is written in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from linkcalc.engine.checking.algebra import in_unit
from linkcalc.engine.result import Result
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, Text, names_in, text_of, walk
from linkcalc.models.declaration import Model, catalogue
from linkcalc.report.annex.arithmetic import ORDINARY, Scaled, applied, in_hundredths, value_of
from linkcalc.report.annex.branches import PASSED_ON, branch_taken
from linkcalc.report.annex.sums import term_label
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import PERCENT

_SKIPS_NONE = ("min", "max", "power_sum", "ratio_sum")
_LOOKUPS = ("interpolate", "lookup")
_MOST_WRITTEN_OUT = 12  # rows in one equation
_LONGEST_MODEL, _LONGEST_EQUATION = 45, 70  # signs, numbers and symbols


class NotArithmeticError(Exception):
    """It is better said in words, as a pattern with branches or a statistic is."""


@dataclass(frozen=True)
class Operand:
    """A row, a constant, or what a model or a table gives."""

    key: str
    label: str
    unit: str
    row: str = ""
    constant: Model | None = None


@dataclass(frozen=True)
class Derivation:
    expression: Expression  # whose names are the keys of the operands
    values: dict[Operand, float]
    written_out: frozenset[str]  # the rows that have no symbol, and stand in it by their formula


def _size(expression: Expression) -> int:
    return sum(1 for _ in walk(expression))


class _Deriver:
    def __init__(self, result: Result, case: int, writes_out: bool, keeps_percent: bool) -> None:
        self._result, self._case, self._writes_out = result, case, writes_out
        self._keeps_percent = keeps_percent
        self.values: dict[Operand, float] = {}
        self.written_out: set[str] = set()
        self._rows_tried = 0

    def of_row(self, name: str) -> Scaled:
        step = self._result.plan.steps[name]
        formula = parse(step.row.formula).expression
        found, term = self._of(formula, not step.needs_python), self._result.plan.term(formula)
        if step.unit.level and not (term.unit.level or term.logarithm):
            return applied("db", [found])
        if term.unit.level and not step.unit.level:
            return applied("linear", [found])
        return found

    def _operand(self, operand: Operand, value: object) -> Scaled:
        if not isinstance(value, float) or math.isnan(value):
            raise NotArithmeticError
        self.values[operand] = value
        unit = parse_unit(operand.unit)
        found = Scaled(Name(operand.key)).from_unit(unit)
        # A share in % is divided by 100 where it stands, unless the result is in % too.
        return Scaled(found.written()) if unit == PERCENT and not self._keeps_percent else found

    def _constant(self, model: Model) -> Scaled:
        operand = Operand(model.name, model.summary, model.unit, constant=model)
        return self._operand(operand, float(model.body))

    def _named(self, name: str) -> Scaled:
        result = self._result
        if name not in result.plan.steps:
            if name not in catalogue():
                raise NotArithmeticError
            return self._constant(catalogue()[name])
        row = result.plan.steps[name].row
        is_working = not row.symbol and result.status(name, self._case) == "computed"
        if self._writes_out and is_working and self._rows_tried < _MOST_WRITTEN_OUT:
            self._rows_tried += 1
            try:
                found = self.of_row(name)
            except NotArithmeticError:
                pass  # so it gets a symbol of its own
            else:
                if not self._is_bare_model(found):
                    self.written_out.add(name)
                    return found
        operand = Operand(name, row.title, row.unit, row=name)
        return self._operand(operand, result.value(name, self._case))

    def _is_bare_model(self, found: Scaled) -> bool:
        bare = [each for each in self.values if Name(each.key) == found.expression]
        return any(not each.row and not each.constant for each in bare)

    def _has_no_value(self, expression: Expression) -> bool:
        is_row = isinstance(expression, Name) and expression.name in self._result.values
        return is_row and self._result.value(text_of(expression), self._case) is None

    def _of(self, expression: Expression, may_cite: bool) -> Scaled:
        if isinstance(expression, Number):
            return Scaled(Number(expression.value)).from_unit(parse_unit(expression.unit))
        if isinstance(expression, Name):
            return self._named(expression.name)
        if isinstance(expression, Text):
            raise NotArithmeticError
        function, arguments = expression.function, expression.arguments
        if function in PASSED_ON:
            return self._of(arguments[PASSED_ON[function]], may_cite)
        if function in ("if", "choose"):
            if (taken := branch_taken(self._result, expression, self._case)) is None:
                raise NotArithmeticError
            return self._of(taken, may_cite)
        if function in _SKIPS_NONE:
            arguments = tuple(each for each in arguments if not self._has_no_value(each))
        if function in ORDINARY and arguments:
            return applied(function, [self._of(each, may_cite) for each in arguments])
        try:
            return self._unfolded(expression, may_cite)
        except NotArithmeticError:
            if not may_cite or not (function in catalogue() or function in _LOOKUPS):
                raise
        return self._cited(expression)

    def _cited(self, call: Call) -> Scaled:
        """A model or a table stands in the equation as one symbol."""
        result, model = self._result, catalogue().get(call.function)
        term = result.plan.term(call)
        if term.axes or term.kind != "number":
            raise NotArithmeticError
        unit = model.unit if model else result.budget.row(text_of(call.arguments[0])).unit
        value = float(result.of_node(in_unit(term, parse_unit(unit)), self._case))
        return self._operand(Operand(text_of(call), term_label(result, call), unit), value)

    def _unfolded(self, call: Call, may_cite: bool) -> Scaled:
        model = self._short_model(call)
        given = {
            parameter.name: self._of(argument, may_cite).to_unit(parse_unit(parameter.unit))
            for parameter, argument in zip(model.parameters, call.arguments, strict=False)
        }
        found = self._body(model, given)
        # The model keeps its own constant, so that 92.45 can be recognised.
        return Scaled(found.written(found.factor), found.factor).from_unit(parse_unit(model.unit))

    def _short_model(self, call: Call) -> Model:
        model = catalogue().get(call.function)
        if not model or not model.body or model.where or call.names:
            raise NotArithmeticError
        kinds = {each.unit for each in model.parameters} & {"text", "yes/no"}
        is_long = _size(parse(model.body).expression) > _LONGEST_MODEL
        if kinds or is_long or self._result.plan.doubts(model):
            raise NotArithmeticError
        return model

    def _body(self, model: Model, given: Mapping[str, Scaled]) -> Scaled:
        """A model's body is in plain numbers already, each in its declared unit."""
        known = dict(given)
        for parameter in model.parameters:
            if parameter.name not in known:
                known[parameter.name] = self._in_body(parse(parameter.default).expression, known)
        return self._in_body(parse(model.body).expression, known)

    def _in_body(self, expression: Expression, known: Mapping[str, Scaled]) -> Scaled:
        if isinstance(expression, Number):
            return Scaled(expression)
        if isinstance(expression, Name) and expression.name in known:
            return known[expression.name]
        if isinstance(expression, Name) and (constant := catalogue().get(expression.name)):
            return self._constant(constant).to_unit(parse_unit(constant.unit))
        if not isinstance(expression, Call):
            raise NotArithmeticError
        parts = [self._in_body(each, known) for each in expression.arguments]
        if expression.function in ORDINARY:
            return applied(expression.function, parts)
        model = self._short_model(expression)
        names = [each.name for each in model.parameters]
        return self._body(model, dict(zip(names, parts, strict=False)))


def _derived(result: Result, name: str, case: int, writes_out: bool) -> Derivation | None:
    step = result.plan.steps[name]
    is_of_percents = all(result.plan.steps[each].unit == PERCENT for each in step.feeds_on)
    keeps_percent = step.unit == PERCENT or is_of_percents
    deriver = _Deriver(result, case, writes_out, keeps_percent)
    try:
        expression = deriver.of_row(name).to_unit(step.unit).written()
        value = value_of(expression, {each.key: v for each, v in deriver.values.items()})
    except (NotArithmeticError, ArithmeticError, ValueError):
        return None
    # The last guard: an equation that does not give the row's figure is never printed.
    figure = result.value(name, case)
    if not isinstance(figure, float) or not math.isclose(value, figure, rel_tol=1e-7, abs_tol=1e-9):
        return None
    keys = {each.key: each for each in deriver.values}
    values = {keys[key]: deriver.values[keys[key]] for key in names_in(expression)}
    says_nothing = not isinstance(expression, Call) and not any(each.row for each in values)
    if says_nothing or (writes_out and _size(expression) > _LONGEST_EQUATION):
        return None
    return Derivation(in_hundredths(expression), values, frozenset(deriver.written_out))


def derivation(result: Result, name: str, case: int) -> Derivation | None:
    """None where the row is typed, or is not ordinary arithmetic."""
    step = result.plan.steps[name]
    if not step.node or step.varies or step.kind != "number" or step.row.typed(case) is not None:
        return None
    # Where the author has chosen symbols, the rows without one are mere working.
    if step.row.symbol and (found := _derived(result, name, case, writes_out=True)):
        return found
    return _derived(result, name, case, writes_out=False)
