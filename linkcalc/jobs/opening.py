"""Open a shipped study or a budget file, and evaluate it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine.budget import Budget
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.result import Result
from linkcalc.errors import Faults, LinkcalcError, error_at, located, nearest, quoted
from linkcalc.sheets.disk import read_bytes
from linkcalc.sheets.encodings import naming_the_encoding
from linkcalc.simulation.sampler import Progress
from linkcalc.table.pattern_files import is_pattern_file, pattern_budget, read_pattern, with_pattern
from linkcalc.table.studies import load_study, study_names
from linkcalc.table.toml_format import read_toml

if TYPE_CHECKING:
    from linkcalc.sheets.books import Book
    from linkcalc.workbook.update.mending import Mend

Source = str | os.PathLike[str]
_MOST_TRIES = 8  # each leaves out the cases that the last one found at fault


def evaluate(budget: Budget, progress: Progress | None = None) -> Result:
    return evaluator_for(sound_plan(budget), progress).result()


def evaluate_sound_cases(
    budget: Budget, faults: Faults, progress: Progress | None = None
) -> Result | None:
    """The cases that can run, if any. The faults of the others are gathered."""
    first, met = None, list[LinkcalcError]()
    with faults.gathering():
        plan = sound_plan(budget)
        for tries_left in range(_MOST_TRIES, -1, -1):
            try:
                result = evaluator_for(plan, progress).result()
            except LinkcalcError as error:
                spoilt, cases = {each.case for each in error.errors}, plan.budget.cases
                sound = [each for each in cases if each not in spoilt]
                if not (tries_left and 0 < len(sound) < len(cases)):
                    # Where no case can run, one fault is the likely cause in them all.
                    raise first or error from None
                first = first or error
                met += error.errors
                plan = sound_plan(budget.with_cases(sound))
            else:
                faults.extend(met)
                return result
    return None


def open_budgets(
    source: Source, only: str | None = None, mends: Sequence[Mend] = ()
) -> list[Budget]:
    """With `mends`, as if those cells had been typed over."""
    budgets = _open(source, mends)
    if only is None:
        return budgets
    chosen = [
        each
        for each in budgets
        if only.casefold() in (each.name.casefold(), (each.origin.sheet or "").casefold())
    ]
    if not chosen:
        names = "; ".join(each.name for each in budgets)
        raise error_at(
            f"there is no budget named {quoted(only)}. It holds: {names}.", file=str(source)
        )
    return chosen[:1]


def open_one(source: Source, only: str | None = None) -> Budget:
    budgets = open_budgets(source, only)
    if len(budgets) > 1:
        names = "; ".join(each.name for each in budgets)
        raise error_at(
            f"it holds several budgets ({names}). Choose one with --budget NAME.", file=str(source)
        )
    return budgets[0]


def set_values(budgets: Sequence[Budget], settings: Mapping[str, object]) -> list[Budget]:
    """Set each value in every budget that has its row. One that none has is an error."""
    for name in settings:
        if not any(each.knows(name) for each in budgets):
            budgets[0].row(name)
    return [
        each.with_values({k: v for k, v in settings.items() if each.knows(k)}) for each in budgets
    ]


def _filler(name: str, path: Path) -> Callable[[Budget], Budget]:
    from linkcalc.table.list_files import read_list

    data = read_bytes(path)
    if is_pattern_file(data):
        with located(file=str(path)):
            return partial(with_pattern, name=name, pattern=read_pattern(data))
    return partial(Budget.with_list, name=name, listing=read_list(path))


def fill_lists(budgets: Sequence[Budget], files: Mapping[str, Source]) -> list[Budget]:
    """Fill each list or pattern in every budget that has it. One that none has is an error."""
    for name, file in files.items():
        filled, known = _filler(name, Path(file)), any(each.knows(name) for each in budgets)
        budgets = [filled(each) if each.knows(name) or not known else each for each in budgets]
    return list(budgets)


def mended_book(path: Path, mends: Sequence[Mend], data: bytes | None = None) -> Book:
    from linkcalc.sheets.reading import read_book
    from linkcalc.workbook.update.changes import apply_in_memory
    from linkcalc.workbook.update.mending import mending

    book = read_book(path, read_bytes(path) if data is None else data)
    apply_in_memory(book, mending(book, mends).changes)
    return book


def _open(source: Source, mends: Sequence[Mend]) -> list[Budget]:
    name = os.fspath(source)
    if name.casefold() in study_names() and isinstance(source, str):
        return [load_study(name.casefold())]
    path = Path(name)
    if not os.path.lexists(path) and not path.suffix:
        hint = nearest(name, study_names()) or " 'linkcalc list' shows the studies."
        raise LinkcalcError(f"{quoted(name)} is neither a shipped study nor a file.{hint}")
    data = read_bytes(path)
    with located(file=name), naming_the_encoding(data):
        if path.suffix.casefold() == ".toml":
            return read_toml(data, path.stem, name)
        if is_pattern_file(data):
            return [pattern_budget(read_pattern(data), path.stem, name)]
        from linkcalc.workbook.update.settling import read_budgets

        return read_budgets(mended_book(path, mends, data), name, evaluate)
