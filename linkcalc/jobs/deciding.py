"""Lengthen a simulation until its verdicts are decided."""

from __future__ import annotations

from dataclasses import replace

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError
from linkcalc.jobs.opening import evaluate
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, text_of
from linkcalc.simulation.sampler import Progress

MOST_TIMES = 100  # as long as the run that was asked for
_CLOCK_ARGUMENTS = ("duration", "step", "sampling", "samples", "seed", "start")
_USUAL_SAMPLES = Number(100_000, "")


def times_needed(result: Result, case: int) -> float:
    """How much longer a run may decide a case; 0 if it is decided, or no run would help."""
    if any(not each.longer for each in result.case_doubts(case)):
        return 0.0
    doubts = (each for name in result.plan.verdicts for each in result.doubts(name, case))
    return max((each.longer for each in doubts), default=0.0)


def can_be_decided(result: Result) -> bool:
    return any(times_needed(result, case) for case in result.unsure)


def _clock_arguments(result: Result) -> dict[str, Expression]:
    assert result.plan.clock
    call = parse(result.budget.by_name[result.plan.clock].formula).expression
    assert isinstance(call, Call)
    names = [*_CLOCK_ARGUMENTS[: len(call.arguments) - len(call.names)], *call.names]
    return dict(zip(names, call.arguments, strict=True))


def _length_of(result: Result, case: int) -> str:
    """The argument of clock() that sets how long the run is."""
    sampling = _clock_arguments(result).get("sampling")
    way = sampling and result.of_node(result.plan.term(sampling).node, case)
    return "samples" if "random" in str(way).casefold() else "duration"


def _length_given(result: Result, case: int) -> Expression:
    return _clock_arguments(result).get(_length_of(result, case), _USUAL_SAMPLES)


def length_row(result: Result, case: int) -> str:
    """The row that holds the run's length; nothing where the clock's formula does."""
    length = _length_given(result, case)
    return length.name if isinstance(length, Name) else ""


def can_be_decided_by_a_row(result: Result) -> bool:
    """Whether a longer run, set by one of the budget's rows, may decide a verdict."""
    cases = range(len(result.budget.cases))
    return any(times_needed(result, each) and length_row(result, each) for each in cases)


def _with_longer_row(result: Result, budget: Budget, case: int, times: float) -> Budget:
    row = budget.by_name[length_row(result, case)]
    values = [row.value(each) for each in range(len(budget.cases))]
    now = result.value(row.name, case)
    assert isinstance(now, float)
    values[case] = float(f"{now * times:.12g}")
    return budget.with_tried({row.name: replace(row, values=tuple(values))})


def _with_longer_clock(result: Result, case: int, times: float) -> Budget:
    """A length that stands in the formula is shared by all cases."""
    length, longer = _length_given(result, case), None
    if isinstance(length, Number):
        longer = Number(length.value * times, length.unit)
    arguments = _clock_arguments(result) | {
        _length_of(result, case): longer or Call("*", (length, Number(times, "")))
    }
    assert result.plan.clock
    row = result.budget.by_name[result.plan.clock]
    formula = text_of(Call("clock", tuple(arguments.values()), tuple(arguments)))
    return result.budget.with_tried({row.name: replace(row, formula=formula)})


def _lengthened(result: Result, times: dict[int, float]) -> Budget:
    if in_formula := [case for case in times if not length_row(result, case)]:
        return _with_longer_clock(result, in_formula[0], max(times.values()))
    budget = result.budget
    for case, each in times.items():
        budget = _with_longer_row(result, budget, case, each)
    return budget


def until_decided(result: Result, progress: Progress | None = None) -> Result:
    """The result of a longer run, with a note of its length, for each case that needs one."""
    cases = range(len(result.budget.cases))
    so_far, notes = dict.fromkeys(cases, 1.0), []
    while True:
        wanted = {at: min(times_needed(result, at), MOST_TIMES / so_far[at]) for at in cases}
        if not (times := {at: each for at, each in wanted.items() if each >= 2}):
            break
        is_shared = not all(length_row(result, at) for at in times)
        try:
            result = evaluate(_lengthened(result, times), progress)
        except LinkcalcError as error:
            notes.append(f"A longer run was refused: {error.cause}")
            break
        for at in cases if is_shared else times:
            so_far[at] *= max(times.values()) if is_shared else times[at]
    notes += [_told(result, at, so_far[at]) for at in cases if so_far[at] > 1]
    plan = result.plan.with_budget(result.budget.with_notes(list(dict.fromkeys(notes))))
    return replace(result, plan=plan)


def _told(result: Result, case: int, times: float) -> str:
    budget, name = result.budget, length_row(result, case)
    if name:
        setting = f"{name} = {result.value(name, case):.12g} {budget.by_name[name].unit}".strip()
        setting += result.case_list([budget.cases[case]])
    else:
        setting = f"{result.plan.clock} = {budget.by_name[result.plan.clock or ''].formula}"
    is_open = times_needed(result, case) > 0
    outcome = "and a verdict is still undecided" if is_open else "to decide its verdicts"
    return f"The run was made {times:g} times as long, {outcome}. To keep it, type {setting}."
