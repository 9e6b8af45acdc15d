"""Which branches of a formula a case takes, so that an annex speaks of those alone."""

from __future__ import annotations

from collections.abc import Iterator

from linkcalc.engine.checking.checker import ModelUse
from linkcalc.engine.result import Result
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Text, walk
from linkcalc.models.declaration import catalogue
from linkcalc.report.annex.arithmetic import ORDINARY

PASSED_ON = {"assume": 0, "meanwhile": 0, "require": 1}  # function: the argument that it gives
_LOGIC = ("and", "or", "not", "exists", "if")


def needs_a_run(expression: Expression) -> bool:
    """Whether it may be a statistic or a search, which cannot be worked out on its own."""
    if not isinstance(expression, Call) or not expression.function[0].isalpha():
        return False
    function = expression.function
    return not (function in ORDINARY or function in _LOGIC or function in catalogue())


def branch_taken(result: Result, choice: Call, case: int) -> Expression | None:
    """Of an if() or a choose(). None, if it changes in the course of a run."""
    selector, *branches = choice.arguments
    if any(map(needs_a_run, walk(selector))) or (term := result.plan.term(selector)).axes:
        return None
    picked = result.of_node(term.node, case)
    if choice.function == "if":
        return branches[0] if picked == 1 else branches[1]
    for option, value in zip(branches[::2], branches[1::2], strict=False):
        if isinstance(option, Text) and option.text.casefold() == str(picked).casefold():
            return value
    return branches[-1]


def _models_reached(result: Result, expression: Expression, case: int) -> Iterator[str]:
    if isinstance(expression, Name):
        yield expression.name  # it may be a constant
    elif isinstance(expression, Call):
        yield expression.function
        is_choice = expression.function in ("if", "choose")
        taken = branch_taken(result, expression, case) if is_choice else None
        for each in (expression.arguments[0], taken) if taken else expression.arguments:
            yield from _models_reached(result, each, case)


def live_uses(result: Result, name: str, case: int) -> list[ModelUse]:
    """The models that a row's own formula uses in a case."""
    uses = result.uses(case, [name])
    if not uses:
        return []
    formula = parse(result.budget.by_name[name].formula).expression
    reached = set(_models_reached(result, formula, case))
    return [use for use in uses if use.model.name in reached]
