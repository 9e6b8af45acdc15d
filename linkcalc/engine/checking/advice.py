"""What to tell an engineer whose formula is refused: the term at fault, and the fix."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import reduce

from linkcalc.engine.checking.algebra import DimensionError, Term, in_unit
from linkcalc.engine.nodes import Node
from linkcalc.errors import nearest
from linkcalc.language.syntax import Expression, addends
from linkcalc.models.declaration import catalogue
from linkcalc.units.registry import is_unit_word
from linkcalc.units.spelling import is_decibel_word, parse_unit
from linkcalc.units.unit import DECIBEL, Unit

_EXCEL_HABITS = {
    "log": "Write log10(x) for Excel's LOG, dB(x) for 10 log x, or ln(x).",
    "lg": "Write log10(x), or dB(x) for 10 log x.",
    "sum": "Write a + b, or power_sum(a, b) for powers in dB.",
    "average": "Write (a + b) / 2, or power_sum(a, b) - dB(2) for powers in dB.",
    "power": "Write a^b, or linear(x) for 10^(x/10).",
    "radians": "Angles are converted for you: leave it out.",
    "degrees": "Angles are converted for you: leave it out.",
    "int": "Write floor(x).",
    "rounddown": "Write floor(x).",
    "roundup": "Write ceil(x).",
    "vlookup": "Make a row with the formula table(UNIT), and read it with lookup(table, x).",
    "iferror": "Test the condition with if(), or a missing value with exists().",
}
# The calculator reads these letters as constants. A budget does not: a row may be missing.
CONSTANT_LETTERS = {"c": "speed_of_light", "k": "boltzmann"}
# What a sum in dB may lack, and the term that supplies it.
_MISSING = {
    "Hz": ("a bandwidth", "dB(bandwidth)"),
    "K": ("a noise temperature", "dB(temperature)"),
    "W": ("a power", "a level in dBW"),
    "m²": ("an area", "spreading_loss(distance) or effective_area(gain, frequency)"),
    "ohm": ("an impedance", "dB(50 ohm), or use voltage_to_power()"),
}


def decimal_comma(typed: str) -> str:
    return f"If {typed} is one number, write {typed.replace(',', '.')}."


def for_unknown_name(name: str, rows: Collection[str], labels: Mapping[str, str]) -> str:
    """`labels` has each row's label, by its name."""
    if model := catalogue().get(name):
        return f" It is a function: write {model.signature()}."
    if re.fullmatch(r"[A-Z]{1,2}\d+", name):
        return " Refer to a row by its Name, not by a cell."
    wanted = name.replace("_", " ").casefold()
    if named := [
        row for row, label in labels.items() if label.partition(",")[0].casefold() == wanted
    ]:
        return f" That is a label. The row's Name is '{named[0]}'."
    if name in CONSTANT_LETTERS:
        row = nearest(name, rows) or " Otherwise add a row with this name."
        return f" For the constant, write {CONSTANT_LETTERS[name]}.{row}"
    if hint := nearest(name, [*rows, *(e.name for e in catalogue().values() if e.is_constant)]):
        return hint
    if is_unit_word(name) or is_decibel_word(name):
        return f" A unit can only come straight after a number, as in '1 {name}'."
    return " Add a row with this name."


def for_unknown_function(name: str, known: Iterable[str], rows: Collection[str]) -> str:
    if name in _EXCEL_HABITS:
        return " " + _EXCEL_HABITS[name]
    if name in map(str.casefold, rows):
        return " It is a row: put a * before the bracket."
    return nearest(name, known) or " 'linkcalc functions' lists them."


def for_misfit(expression: Expression, term_of: Callable[[Expression], Term], target: Unit) -> str:
    """Why a sum in dB does not come out in the unit wanted."""
    terms = [(term_of(each), sign) for each, sign in addends(expression)]
    if not all(term.unit.level or term.logarithm for term, _ in terms):
        return ""
    units = [term.unit.power(sign) for term, sign in terms]
    excess = reduce(Unit.times, units, DECIBEL).over(
        target.power(2) if target.is_amplitude else target
    )
    signed = [
        (term, sign, unit)
        for (term, sign), unit in zip(terms, units, strict=True)
        if not unit.dimensionless
    ]
    for term, sign, unit in signed:
        if len(terms) > 1 and unit.power(2).dimensions == excess.dimensions:
            return f"{term.subject} is {'added' if sign > 0 else 'subtracted'}: check its sign."
    for symbol, (what, fix) in _MISSING.items():
        for power, verb in ((1, "subtract"), (-1, "add")):
            if parse_unit(symbol).power(power).dimensions == excess.dimensions:
                spare = [t.subject for t, _, unit in signed if unit.dimensions == excess.dimensions]
                other = f" Or {spare[0]} does not belong." if spare and len(terms) > 1 else ""
                return f"It lacks {what}: {verb} {fix}.{other}"
    listed = ", ".join(f"{term.subject} in {term.unit.symbol()}" for term, _, _ in signed[:8])
    return f"Its terms with a unit are {listed}." if len(signed) > 1 else ""


def in_unit_or_advised(term: Term, unit: Unit, term_of: Callable[[Expression], Term]) -> Node:
    """A whole formula in the unit asked for. If it does not fit, the term to blame is named."""
    try:
        return in_unit(replace(term, expression=None), unit)
    except DimensionError as error:
        if error.fix or not term.expression:
            raise
        raise DimensionError(error.misfit, for_misfit(term.expression, term_of, unit)) from None
