"""What the xlwings add-in imports: `main` for its button, and the LC_ worksheet functions.

A worksheet function takes numbers in the units of the function reference, or text with a unit.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import xlwings

from linkcalc.engine.budget import kind_of, read_entry
from linkcalc.engine.calculator import calculate
from linkcalc.engine.row_text import NO_VALUE
from linkcalc.errors import LinkcalcError
from linkcalc.jobs.formats import result_notes
from linkcalc.jobs.opening import evaluate
from linkcalc.models.declaration import Model, catalogue
from linkcalc.workbook.update.live import recompute_live


def main() -> None:
    """Recompute the calling workbook. The add-in shows its faults in a box."""
    book = xlwings.Book.caller()
    try:
        update = recompute_live(book, evaluate)
    except LinkcalcError as error:
        for each in error.errors:
            print(f"linkcalc: {each}", file=sys.stderr)
        raise SystemExit(2) from None
    of_results = [note for each in update.results for note in result_notes(each)]
    if notes := list(dict.fromkeys([*update.notes, *of_results])):
        _show(book, notes)


def _show(book: Any, notes: list[str]) -> None:
    """On Windows, the add-in shows standard error only after a failure."""
    print(*(f"linkcalc: {each}" for each in notes), sep="\n", file=sys.stderr)
    if sys.platform != "darwin":
        with suppress(AttributeError, NotImplementedError):  # a back end with no dialogs
            book.app.alert("\n\n".join(notes), title="linkcalc has recomputed the workbook")


def _answer(compute: Callable[[], Any]) -> Any:
    """A fault shows as text in the cell, which any arithmetic on it turns into #VALUE!."""
    try:
        value = compute().value
    except LinkcalcError as error:
        return f"#linkcalc: {error}"
    return NO_VALUE if value is None else value


def _registered(function: Callable[..., Any]) -> Any:
    function.__annotations__ = {}  # xlwings would take them for converters
    return xlwings.func(function)


@_registered
def lc_calc(expression: object, unit: object = None) -> Any:
    """The value of a linkcalc formula, in the unit given."""
    return _answer(lambda: calculate(str(expression), str(unit) if unit else None))


def _call(model: Model, arguments: tuple[Any, ...]) -> Any:
    given = list(arguments)
    while given and given[-1] is None and model.parameters[len(given) - 1].default:
        given.pop()
    values, terms = {}, []
    for each, value in zip(model.parameters, given, strict=False):
        entry = read_entry(value, each.unit, each.limits if kind_of(each.unit) == "text" else "")
        if entry is None:
            raise LinkcalcError(f"{each.name} is blank.")
        if not isinstance(entry, str):
            values[each.name] = f"{entry!r} {each.unit}"
        terms.append(f'"{entry}"' if isinstance(entry, str) else each.name)
    return calculate(f"{model.name}({', '.join(terms)})", model.unit, values)


def _worksheet_function(model: Model) -> Any:
    def function(*arguments: object) -> Any:
        return _answer(lambda: _call(model, arguments))

    # xlwings writes a VBA wrapper with these names; the suffix keeps them clear of VBA's own.
    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                f"{each.name}_in",
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if each.default else inspect.Parameter.empty,
            )
            for each in model.parameters
        ]
    )
    function.__name__ = f"lc_{model.name}"
    units = ", ".join(f"{each.name} in {each.unit}" for each in model.parameters if each.unit)
    warning = "UNVERIFIED. " if model.unverified else ""
    function.__doc__ = f"{warning}Gives {model.unit or 'a ratio'}; takes {units}. {model.summary}"[
        :255
    ]
    return _registered(function)


_FUNCTIONS = {
    f"lc_{name}": _worksheet_function(model)
    for name, model in catalogue().items()
    if not model.is_simulated and not model.is_constant
}
globals().update(_FUNCTIONS)
__all__ = ["lc_calc", "main"]
__all__ += list(_FUNCTIONS)
