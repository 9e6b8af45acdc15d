"""Show how a row comes about, and which inputs move it most."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass

from linkcalc.analysis.adaptation import Adaptation
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value
from linkcalc.language.syntax import Name
from linkcalc.language.tokens import plain_formula, tokenise
from linkcalc.units.limits import parse_limits

_MOST_SHOWN = 16
_DEEPEST_INDENT = 8


@dataclass(frozen=True)
class Sensitivity:
    row: str
    step: str  # the change tried, in words
    effect: float


def _with_unit(result: Result, step: Step, case: int) -> str:
    value = cell_value(result, step, case)
    return value if isinstance(value, str) else f"{value:.6g} {step.row.unit}".strip()


def filled_in(result: Result, step: Step, case: int) -> str:
    """The formula with each row's value in place of its name."""
    text = plain_formula(step.row.formula)
    tokens = tokenise(text)
    for token, following in reversed(list(zip(tokens, [*tokens[1:], None], strict=True))):
        name = token.item.name if isinstance(token.item, Name) and not token.is_label else ""
        used = result.plan.steps.get(name)
        if used and used.has_value and not (following and following.item == "("):
            value = _with_unit(result, used, case)
            value = f'"{value}"' if used.kind == "text" else value
            raised = following is not None and following.item == "**"
            bracketed = raised or (
                value.startswith("-") and text[: token.start].rstrip()[-1:] not in "(,"
            )
            text = text[: token.start] + (f"({value})" if bracketed else value) + text[token.end :]
    return text


def _derivation(result: Result, name: str, case: int, width: int) -> list[str]:
    lines: list[str] = []
    shown: set[str] = set()
    adaptation = Adaptation(result)
    pending = [(name, 0)]
    while pending:
        name, depth = pending.pop()
        if name in shown:
            continue
        shown.add(name)
        step, status = result.plan.steps[name], result.status(name, case)
        source = adaptation.source_of(step.row, [case])
        remarks = [step.row.label, status if status != "computed" else "", source]
        about = "; ".join(filter(None, remarks))
        value = "a lookup table" if step.kind == "table" else _with_unit(result, step, case)
        texts = [f"{name} = {value}" + (f"  [{about}]" if about else "")]
        if step.node and step.row.typed(case) is None:
            texts += [
                f"  = {each}"
                for each in dict.fromkeys(
                    [plain_formula(step.row.formula), filled_in(result, step, case)]
                )
            ]
            texts += [
                f"  {name}: {source}"
                for name, source in {u.model.name: u.model.source for u in step.uses}.items()
            ]
            pending += [(each, depth + 1) for each in reversed(step.feeds_on)]
        indent = "  " * min(depth, _DEEPEST_INDENT)
        for text in texts:
            lines += textwrap.wrap(
                text, width, initial_indent=indent, subsequent_indent=indent + " " * 6
            )
    return lines


def sensitivities(evaluator: Evaluator, result: Result, name: str, case: int) -> list[Sensitivity]:
    """The effect of 1 dB on each level and of 10 % on each other input, largest first."""
    plan, before = result.plan, result.value(name, case)
    found = []
    for each in (
        plan.ancestors([name]) - {name} - plan.ancestors([plan.clock] if plan.clock else [])
    ):
        step, value = plan.steps[each], result.value(each, case)
        typed = step.row.typed(case) is not None or step.row.is_input or step.is_default
        if not (typed and isinstance(value, float) and isinstance(before, float)):
            continue
        limits = parse_limits(step.row.limits)
        change, words = abs(value) / 10, "10 %"
        if step.unit.level or not value or limits.whole:
            change, words = 1.0, f"1 {'dB' if step.unit.level else step.row.unit}".strip()
        for sign in (1, -1):
            if limits.admits(value + sign * change):
                after = evaluator.evaluate(
                    case, {each: value + sign * change}, [name], strict=False
                )[name]
                if math.isfinite(after):
                    found.append(
                        Sensitivity(each, ("-" if sign < 0 else "+") + words, float(after) - before)
                    )
                    break
    moving = [each for each in found if abs(each.effect) > 1e-9 * abs(before or 0)]  # type: ignore[arg-type]
    return sorted(moving, key=lambda each: (-float(f"{abs(each.effect):.9g}"), each.row))


def explain(
    evaluator: Evaluator,
    result: Result,
    name: str,
    case: int,
    width: int = 80,
    moves: list[Sensitivity] | None = None,
) -> str:
    """`moves` are the sensitivities, if they have been worked out already."""
    name = result.budget.row(name).name
    step = result.plan.steps[name]
    lines = [f"Case: {result.budget.cases[case]}", "", *_derivation(result, name, case, width)]
    for reason in result.undecided(name, case):
        lines += ["", *textwrap.wrap(reason, width)]
    moves = sensitivities(evaluator, result, name, case) if moves is None else moves
    if moves:
        unit, size = (
            "dB" if step.unit.level else step.row.unit,
            max(len(each.row) for each in moves),
        )
        lines += ["", f"What moves {name} most:"]
        lines += [
            f"  {each.row:<{size}}  {each.step:<8} {each.effect:+.3g} {unit}".rstrip()
            for each in moves[:_MOST_SHOWN]
        ]
    return "\n".join(lines)
