"""The numbered equations of an annex, each symbol defined where it first appears."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache, partial

from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import with_unit
from linkcalc.language.syntax import Call, Expression, Name, Number, walk
from linkcalc.report.annex.derivation import Derivation, Operand, derivation
from linkcalc.report.annex.notes import UNVERIFIED, TableNotes
from linkcalc.report.annex.setting import Setter, symbol
from linkcalc.report.maths import GREEK, Formula
from linkcalc.report.parts import Equation
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.report.wording import capitalised, in_sentence
from linkcalc.units.spelling import parse_unit

CONVENTIONS = "In the equations, each symbol stands for a number in the unit given for it"
_RATIOS = {
    "G/T": "figure of merit",
    "C/N₀": "carrier-to-noise-density ratio",
    "Eb/N₀": "ratio of the energy per bit to the noise density",
}
_LONGEST_EXPONENT = 12  # signs, numbers and symbols
_SHARING_A_LEGEND = 4
_CONSTANTS = {"pi": "π", "boltzmann": "k", "speed_of_light": "c", "earth_radius": "R_E"}
_GREEK = {name: letter for letter, name in GREEK.items()}
_LETTERS_BY_WORD = {
    "e.i.r.p": "E",
    "margin": "M",
    "loss": "L",
    "gain": "G",
    "attenuation": "A",
    "rate": "R",
}
_LETTERS = {
    "dBW": "P", "W": "P", "dB(W/Hz)": "D", "dB(W/m²)": "S", "dB(W/(m²·Hz))": "S", "Hz": "f",
    "m": "d", "K": "T", "s": "t", "deg": "θ", "dB": "X", "dBHz": "X", "dB/K": "X",
}  # fmt: skip


def _letter_for(operand: Operand) -> str:
    label = operand.label.casefold()
    for word, letter in _LETTERS_BY_WORD.items():
        if word in label:
            return letter
    letter = _LETTERS.get(parse_unit(operand.unit).symbol(), "x")
    return "B" if letter == "f" and "bandwidth" in label else letter


def _label_as_symbol(label: str) -> str:
    """G/T, C/N0 and Eb/N0 are symbols already."""
    if not re.fullmatch(r"[A-Z][a-z]?/[A-Z][0₀]?", label):
        return ""
    return re.sub(r"(?<=[A-Z])([a-z0])", r"_\1", label.replace("₀", "0"))


def _name_as_symbol(name: str) -> str:
    """d, g_rx and theta read as symbols. A longer name does not."""
    head, _, tail = name.partition("_")
    head = _GREEK.get(head, head)
    if len(head) > 1 or not re.fullmatch(r"[^\W_]{0,3}", tail):
        return ""
    return f"{head}_{tail}" if tail else head


def conventions(equations: Sequence[Equation]) -> str:
    has_log = any("log" in repr(each.lines) for each in equations)
    return CONVENTIONS + (", and log is to base 10." if has_log else ".")


def _in_decibels(left: Expression, right: Expression) -> tuple[Expression, Expression]:
    """10 log y = x, for y = 10^(x/10) where x is too long to read as an exponent."""
    match right:
        case Call("^", (Number(10), Call("/", (level, Number(10))))):
            if sum(1 for _ in walk(level)) > _LONGEST_EXPONENT:
                return Call("*", (Number(10), Call("log10", (left,)))), level
    return left, right


def with_one_legend(equations: list[Equation]) -> list[Equation]:
    """A few equations in a row share the list of their symbols."""
    for start in range(0, len(equations), _SHARING_A_LEGEND):
        *earlier, last = equations[start : start + _SHARING_A_LEGEND]
        last.where = tuple(line for each in (*earlier, last) for line in each.where)
        for each in earlier:
            each.where = ()
    return equations


class Equations:
    def __init__(self, result: Result, notes: TableNotes, decimal_comma: bool) -> None:
        self._result, self._notes, self._comma = result, notes, decimal_comma
        rows = result.budget.by_name
        counts = Counter(row.symbol for row in rows.values())
        self._symbols = {n: r.symbol for n, r in rows.items() if r.symbol and counts[r.symbol] == 1}
        self._derivation = cache(partial(derivation, result))
        self._defined: set[str] = set()
        self._covered: set[str] = set()  # the rows whose formula has been printed
        self.values: dict[Operand, dict[int, float | None]] = {}  # by case, for a table of them

    def _symbol(self, operand: Operand) -> Formula:
        if operand.key not in self._symbols:
            wanted = _CONSTANTS.get(operand.key, "") if operand.constant else ""
            wanted = wanted or _label_as_symbol(operand.label) or _name_as_symbol(operand.row)
            letter = _letter_for(operand)
            numbered = (f"{letter}_{number}" for number in itertools.count(1))
            taken = {"", *self._symbols.values()}
            offered = itertools.chain([wanted, letter], numbered)
            self._symbols[operand.key] = next(each for each in offered if each not in taken)
        return symbol(self._symbols[operand.key])

    def _meaning(self, operand: Operand) -> str:
        unit = typeset_unit(operand.unit, self._comma)
        if not operand.constant:
            label = self._label(operand)
            return with_unit(_RATIOS.get(label) or in_sentence(label), unit)
        value = typeset_number(f"{float(operand.constant.body):.9g}", self._comma)
        mark = UNVERIFIED if self._result.plan.doubts(operand.constant) else ""
        return f"{in_sentence(operand.label)}, {value}{mark} {unit}".strip()

    def _label(self, operand: Operand) -> str:
        """Without the symbol that a label may end in."""
        label = self._notes.label(operand.row) if operand.row else operand.label
        start, _, end = label.rpartition(", ")
        is_symbol = len(end) == 1 or (len(end) <= 8 and not end.islower())
        return start if start and is_symbol else label

    def _equation(self, row: Operand, expression: Expression, used: Sequence[Operand]) -> Equation:
        symbols = {each.key: self._symbol(each) for each in (row, *used)}
        fresh = [each for each in (row, *used) if each.key not in {"pi", *self._defined}]
        self._defined.update(symbols)
        where = tuple((symbols[each.key], self._meaning(each)) for each in fresh)
        setter = Setter(symbols, self._comma)
        left, right = _in_decibels(Name(row.key), expression)
        is_alone = isinstance(left, Name)
        return Equation(
            0, setter.lines(symbols[row.key] if is_alone else setter.set(left), right), where
        )

    def _forms(self, name: str, cases: Sequence[int]) -> dict[int, Derivation]:
        live = (case for case in cases if not self._result.is_idle(name, case))
        found = {case: self._derivation(name, case) for case in live}
        forms = {case: each for case, each in found.items() if each}
        # That one row equals another is worth saying only beside another form.
        return forms if any(isinstance(e.expression, Call) for e in forms.values()) else {}

    def of(self, name: str, cases: Sequence[int]) -> list[Equation]:
        """One for each form that the row takes in these cases. None, if it is not arithmetic."""
        row = self._result.budget.by_name[name]
        own = Operand(name, row.title, row.unit, row=name)
        alike: dict[tuple[Expression, tuple[Operand, ...]], list[int]] = {}
        for case, found in self._forms(name, cases).items():
            alike.setdefault((found.expression, tuple(found.values)), []).append(case)
            self._covered |= {name, *found.written_out}
            for operand, value in found.values.items():
                self.values.setdefault(operand, {})[case] = value
            self.values.setdefault(own, {})
        equations = []
        for (expression, used), those in alike.items():
            equation = self._equation(own, expression, used)
            if len(those) < len(cases):
                equation.lead = f"{capitalised(self._notes.in_cases(those).strip())}:"
            equations.append(equation)
        return equations

    def _is_mere_working(self, row: Row, cases: Sequence[int]) -> bool:
        """A shipped study gives a symbol to each row that is worth an equation."""
        if self._result.budget.printed_formulas.get(row.name) != row.fingerprint:
            return False  # the user's own
        operands = [each for form in self._forms(row.name, cases).values() for each in form.values]
        cites = any(not each.row and each.key not in _CONSTANTS for each in operands)
        return not row.symbol or cites

    def covers(self, name: str) -> bool:
        return name in self._covered

    def remaining(self, names: Collection[str]) -> list[Equation]:
        """Those of these rows that are still to be printed, in the budget's order."""
        rows = [row for name, row in self._result.budget.by_name.items() if name in names]
        cases, found = range(len(self._result.budget.cases)), list[Equation]()
        # Rows with a symbol come first, as they write out the others.
        for row in sorted(rows, key=lambda each: not each.symbol):
            if row.name not in self._covered and not self._is_mere_working(row, cases):
                found += self.of(row.name, cases)
        return with_one_legend(found)
