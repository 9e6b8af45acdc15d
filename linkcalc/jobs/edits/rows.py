"""Add and remove rows, and change the points of a table."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.engine.budget import Budget, Row, read_entry
from linkcalc.engine.checking.checker import BUILTINS
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.row_text import shown_unit
from linkcalc.errors import LinkcalcError, located, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Expression, Number, addends, names_in, text_of
from linkcalc.language.tokens import KEYWORDS
from linkcalc.models.declaration import catalogue
from linkcalc.report.wording import in_sentence
from linkcalc.units.numbers import decimal_mark_of
from linkcalc.units.spelling import parse_unit
from linkcalc.units.values import number_in

_LONGEST_NAME = 30


def free_name(budget: Budget, label: str) -> str:
    """radome_loss, for 'Radome loss'."""
    plain = unicodedata.normalize("NFKD", label.casefold()).replace(".", "")
    words = re.findall("[a-z0-9]+", plain.encode("ascii", "ignore").decode())
    stem = "_".join(words)[:_LONGEST_NAME].strip("_")
    stem = stem if stem[:1].isalpha() else f"row_{stem}".strip("_")
    # The name of a study's row stays the study's, even after that row is removed.
    taken = {*budget.by_name, *budget.printed_inputs, *budget.printed_formulas}
    taken = {each.casefold() for each in (*taken, *KEYWORDS, *BUILTINS, "none", "pi", "yes", "no")}
    offered = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    return next(each for each in offered if each not in taken and each not in catalogue())


def checked_label(label: str) -> str:
    if not (label := " ".join(str(label).split())):
        raise LinkcalcError("the row needs a label. Type what it is, such as Radome loss.")
    return label


def with_row(budget: Budget, row: Row, at: int) -> Budget:
    blanks = (None,) * (len(budget.cases) - len(row.values))
    row = replace(row, values=(*row.values, *blanks))
    return replace(budget, rows=(*budget.rows[:at], row, *budget.rows[at:]))


def _after_its_operands(budget: Budget, row: Row) -> int:
    """Under the last row that it uses, so that it stands where a reader would look for it."""
    used = set(names_in(parse(row.formula).expression)) if row.formula else set()
    places = [at for at, e in enumerate(budget.rows) if e.name in used and not e.points]
    return max(places, default=len(budget.rows) - 1) + 1


def _own_unit(budget: Budget, expression: Expression) -> str:
    term = sound_plan(budget).term(expression)
    if term.kind != "number":
        return {"flag": "yes/no", "text": "text"}.get(term.kind, "")
    return "dB" if term.logarithm else term.unit.symbol()


def add_row(budget: Budget, label: str, formula: str, unit: str = "") -> Budget:
    """A mere number gives an input. With no unit, the row takes that of its formula."""
    label, formula, unit = checked_label(label), str(formula).strip().lstrip("="), unit.strip()
    expression = parse(formula).expression
    row = Row(free_name(budget, label), label, unit)
    if isinstance(expression, Number):
        unit = unit or expression.unit
        row = replace(row, unit=unit, values=(read_entry(formula, unit),))
    else:
        row = replace(row, unit=unit or _own_unit(budget, expression), formula=formula)
    budget = with_row(budget, row, _after_its_operands(budget, row))
    sound_plan(budget)
    return budget


def _without_term(user: Row, name: str) -> Row:
    """Only the text of the term goes, so that the rest stays as its author wrote it."""
    formula = re.sub(rf"\s*[-+]\s*{re.escape(name)}\b(?=\s*(?:[-+]|$))", "", user.formula)
    terms = addends(parse(user.formula).expression)
    others = [(text_of(each), sign) for each, sign in terms if text_of(each) != name]
    left = parse(formula).expression
    if name in names_in(left) or others != [(text_of(e), sign) for e, sign in addends(left)]:
        raise LinkcalcError(
            f"{quoted(user.title)} needs this row. Remove that one first, or change its formula."
        )
    return replace(user, formula=formula)


def remove_row(budget: Budget, row: str) -> Budget:
    """It also leaves each sum in which it is a term."""
    name, kept = budget.row(row).name, []
    for each in (each for each in budget.rows if each.name != name):
        is_user = each.formula and re.search(rf"\b{re.escape(name)}\b", each.formula)
        uses = (
            is_user and each.table_unit is None and name in names_in(parse(each.formula).expression)
        )
        kept.append(_without_term(each, name) if uses else each)
    lines = {each: line for each, line in budget.origin.lines.items() if each != name}
    formulas = frozenset(each for each in budget.origin.excel_formulas if each[0] != name)
    origin = replace(budget.origin, lines=lines, excel_formulas=formulas)
    budget = replace(budget, rows=tuple(kept), origin=origin)
    sound_plan(budget)
    return budget


def _pairs(text: str) -> Iterator[list[str]]:
    lines = (each for each in text.splitlines() if re.search(r"[^\s,;]", each))
    for number, line in enumerate(lines, 1):
        # A comma parts the two only where nothing else does, as it may be a decimal comma.
        for between in (r"\s*[\t;]\s*", r"\s*:\s+", r",\s+", r"\s+", ","):
            if len(cells := re.split(between, line.strip())) > 1:
                break
        cells = [each.strip('"') for each in cells]
        while cells and not cells[-1]:
            cells.pop()
        # Headings may be pasted along. Any sign before a digit counts, or a point would be lost.
        if number == 1 and not any(re.match(r"\W*\d", each) for each in cells):
            continue
        if len(cells) != 2:
            raise LinkcalcError(
                f"the line {quoted(line.strip())} is not two figures. Write one point on each "
                "line, with a semicolon or a tab between its argument and its value."
            )
        yield cells


def set_points(budget: Budget, row: str, points: str) -> Budget:
    """`points` has one on each line, as two columns pasted from a spreadsheet do."""
    table = budget.row(row)
    with located(row=table.name):
        if table.table_unit is None:
            raise LinkcalcError("this row is not a table, so it has no points.")
        pairs, units = list(_pairs(points)), (parse_unit(table.table_unit), parse_unit(table.unit))
        mark = decimal_mark_of(cell for pair in pairs for cell in pair)
        found = tuple(
            (number_in(x, units[0], mark), number_in(y, units[1], mark)) for x, y in pairs
        )
    checked = table.checked if found == table.points else ""
    budget = budget.with_tried({table.name: replace(table, points=found, checked=checked)})
    sound_plan(budget)
    return budget


def _in_unit_of(row: Row, text: str) -> str:
    return f"{number_in(text, parse_unit(row.unit)):.12g} {row.unit}".strip()


def keep_sweep(budget: Budget, row: str, values: str, target: str) -> Budget:
    varied, shown = budget.row(row), budget.row(target)
    if '"' in values:
        raise LinkcalcError("write the values without quotes, as in 0 to 90 step 5.")
    formula = f'sweep({varied.name}, "{values.strip()}", {shown.name})'
    return add_row(budget, f"{shown.title}, by {in_sentence(varied.title)}", formula, "sweep")


def keep_solve(
    budget: Budget, row: str, target: str, value: str, low: str = "", high: str = ""
) -> Budget:
    unknown, known = budget.row(row), budget.row(target)
    goal, ends = _in_unit_of(known, value), [_in_unit_of(unknown, e) for e in (low, high) if e]
    formula = f"solve({', '.join([unknown.name, known.name, goal, *ends])})"
    label = f"{unknown.title} at which the {in_sentence(known.title)} is {goal.replace('-', '−')}"
    return add_row(budget, label, formula, shown_unit(sound_plan(budget).steps[unknown.name]))
