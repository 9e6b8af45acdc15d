"""What a sheet with no fault says of itself: undecided verdicts, warnings and idle inputs."""

from __future__ import annotations

from contextlib import suppress

from linkcalc.engine.budget import UNDECIDED
from linkcalc.engine.evaluating.idle import TYPED_OVER, Condition
from linkcalc.engine.evaluating.verdicts import not_met, remedy_for
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import MET, NO_VALUE, NOT_MET
from linkcalc.sheets.grid import address, area_address
from linkcalc.sheets.references import quoted_sheet
from linkcalc.table.layout import BANNERS, Layout
from linkcalc.workbook.cells.formulas import MAX_LENGTH, RowFormulas, TooLongError, joined, literal

ALL_IS_WELL = BANNERS[0] + "every result follows from the table as it now reads."
IDLE = "idle"
_LONGEST_BANNER = 500  # characters


def _settled_banner(result: Result) -> str:
    """While every premise is met. What it says changes only at a recompute."""
    doubts = [each for rows in result.unsure.values() for own in rows.values() for each in own]
    origin = result.budget.origin
    told = [*(each.reason for each in doubts[:1]), *origin.unit_clashes[:1], origin.corrected]
    if result.warned:
        first, names = next(iter(result.warned.values()))[0], ", ".join(result.warned)
        shown = names if len(names) < 80 else names[:80].rpartition(", ")[0] + ", ..."
        if not any(first[1:] in each for each in told):
            told.append(f"{first.rstrip('.')}. See the last column of: {shown}.")
    text = " Also, ".join(filter(None, told))
    return BANNERS[2 if doubts else 3] + text if text else ALL_IS_WELL


def banner(result: Result, layout: Layout) -> tuple[str, str]:
    """Its text, and the formula that names the first premise that is not met."""
    text = _settled_banner(result)[:_LONGEST_BANNER]
    formula, lead = literal(text), BANNERS[2 if result.plan.verdicts else 3]
    premises = result.plan.premises
    # Many premises would make too long a formula. Each one's own line still tells.
    is_brief = len(premises) * _LONGEST_BANNER > MAX_LENGTH - 2 * _LONGEST_BANNER
    tests = []
    for name in reversed(premises):
        line = layout.lines[name]
        cells = area_address((line, layout.case_columns[0], line, layout.case_columns[-1]))
        tests.append(broken(cells))
        said = (lead + not_met(result.plan.steps[name].row))[:_LONGEST_BANNER]
        if is_brief:
            said = f"{lead}see the premises that read {NOT_MET}."
        if not all(result.values[name]):
            text = said
        formula = formula if is_brief else f"IF({tests[-1]},{literal(said)},{formula})"
    if is_brief:
        formula = f"IF({joined('OR', tests[:100])},{literal(said)},{formula})"
    return text, formula


def broken(cells: str) -> str:
    """The test that a premise's cells are not all met."""
    return f'SUMPRODUCT(({cells}="{NOT_MET}")+({cells}="{NO_VALUE}"))>0'


def unmet_remark(premise: Step) -> str:
    return f"not {MET}. {remedy_for(premise.row)}"[:1000]


def verdict_remark(result: Result, name: str) -> str:
    """What the statistics leave open. A premise speaks for itself, on its own line."""
    reasons = (each.reason for rows in result.unsure.values() for each in rows.get(name, ()))
    return next((f"{UNDECIDED.lower()}: {each}" for each in reasons), "")


class IdleTests:
    """Excel's form of the conditions under which a row is in use, for the check sheet."""

    def __init__(self, result: Result, layout: Layout, tab: str, formulas: RowFormulas) -> None:
        self._result, self._layout, self._formulas = result, layout, formulas
        self._tab = quoted_sheet(tab) + "!"
        self._theirs = {case for _, case in result.budget.origin.excel_formulas}

    def mark(self, name: str, case: int) -> str:
        """What the status holds for a cell that is idle, by which a colour rule finds it."""
        return f"[{address((self._layout.lines[name], self._layout.case_columns[case]))}]"

    def _condition(self, condition: Condition, case: int, column: int) -> str:
        test, answer = condition
        if test.operation == TYPED_OVER:
            cell = self._layout.lines[test.arguments[0].detail], self._layout.case_columns[case]
            return f"_xlfn.ISFORMULA({self._tab}{address(cell)})"
        text = self._formulas.test(test, column)
        return text if answer else f"NOT({text})"

    def formula(self, name: str, case: int, column: int) -> str:
        """Gives the cell's mark while it is idle. `column` is the case's, on the check sheet."""
        if self._result.budget.cases[case] not in self._theirs:
            with suppress(TooLongError, RecursionError):
                ways = sorted(
                    joined("AND", sorted(self._condition(each, case, column) for each in way))
                    for way in self._result.usage.ways[name]
                )
                used = joined("OR", ways) if ways else "FALSE"
                if len(used) < MAX_LENGTH:
                    return f'IF(IFERROR({used},TRUE),"","{self.mark(name, case)}")'
        return '""'
