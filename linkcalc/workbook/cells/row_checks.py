"""The check sheet's line for each row of a budget.

The line follows the row's cells by plain references, which Excel keeps true. It then asks whether
those cells still lie in the row's line and their case's column, whether the row's texts are the
recorded ones, and whether each value is valid, or is what a second copy of the formula gives.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from linkcalc.engine.plan import Step
from linkcalc.engine.row_text import cell_value
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Position, Sheet, address, letters
from linkcalc.sheets.references import on_sheet, quoted_sheet
from linkcalc.table.layout import STALE
from linkcalc.workbook.cells import check_plan as at
from linkcalc.workbook.cells import standing
from linkcalc.workbook.cells.check_plan import SPACER, block_column, fixed
from linkcalc.workbook.cells.contents import OVERRIDDEN, Contents
from linkcalc.workbook.cells.excel_tests import agrees, unchanged, unspaced, valid
from linkcalc.workbook.cells.formulas import MAX_LENGTH, joined, literal, read_by, watched_by
from linkcalc.workbook.cells.signatures import HEADLINE, Record

IN_DOUBT = "in doubt"
_MOST_NAMED = 100  # cells in one status
_NO_REMARK = Content("", '""')
_TOLERANCES = ("favourable", "adverse", "distribution")

Cells = Iterator[tuple[Position, Content]]


def count_unless(tests: Collection[str]) -> str:
    """0 if all hold, and 1 if one fails or cannot be made."""
    return f"IFERROR(IF({joined('AND', tests)},0,1),1)"


class RowChecks:
    def __init__(self, contents: Contents, sheet: Sheet, toleranced: Collection[str]) -> None:
        """`sheet` holds what was typed. `toleranced` rows feed the sheet of tolerances."""
        self.contents, self.sheet, self.toleranced = contents, sheet, toleranced
        self.layout, self.own, self.steps = (
            contents.layout,
            contents.check_layout,
            contents.plan.steps,
        )
        self.tab = quoted_sheet(contents.tabs.budget) + "!"
        self._their_lines = {line for line, _ in contents.theirs}
        self._watches = {
            name: watched_by(contents.plan, self.steps[name]) for name in contents.formulas.stored
        }
        self.watched = {*toleranced, *(each for own in self._watches.values() for each in own)}

    def _column(self, block: int, case: int) -> int:
        return block_column(block, case, len(self.layout.cases))

    def _span(self, line: int, block: int, first: int = 0) -> str:
        last = self._column(block, len(self.layout.cases) - 1)
        return f"{address((line, self._column(block, first)))}:{address((line, last))}"

    def _mark(self, line: int, cell: str, column: int, *tests: str) -> str:
        """The cell's address unless it lies where it should, and passes the tests."""
        home, across = f"${letters(at.LINE)}{line}", f"{letters(column)}${at.COLUMN_LINE}"
        placed = f"ROW({cell})={home},COLUMN({cell})={across}"
        passes = f"IFERROR(AND({','.join([placed, *tests])}),FALSE)"
        return f'IF({passes},""," "&ADDRESS({home},{across},4))'

    def _shown(
        self, line: int, column: int, position: Position, value: float | str, *tests: str
    ) -> tuple[tuple[Position, Content], str]:
        """The cell that follows one of the budget's, and the formula of its mark."""
        cell = self.tab + address(position)
        mark = self._mark(line, cell, column, *tests)
        return ((line, column), Content(value, f'IF({cell}="","",{cell})')), mark

    def _summary(
        self,
        line: int,
        anchor: Position,
        record: str,
        rests_on: list[str],
        guess: str = '""',
        remark: Content = _NO_REMARK,
    ) -> Cells:
        texts, values, doubt = (
            address((line, each)) for each in (at.TEXT_MARKS, at.VALUE_MARKS, at.DOUBT)
        )
        marks = f"{texts}&{values}"
        told = (f'IF({texts}="",{guess},"")&' if guess != '""' else "") + f'"recompute"&{marks}'
        yield (line, at.RECORD), Content(record)
        yield (line, at.LINE), Content(float(anchor[0]), f"ROW({self.tab}{address(anchor)})")
        yield (
            (line, at.DOUBT),
            Content(
                0.0,
                count_unless(
                    [f'{marks}=""', *([f"{joined('SUM', rests_on)}=0"] if rests_on else [])]
                ),
            ),
        )
        yield (
            (line, at.STATUS),
            replace(
                remark,
                formula=f'IF({marks}<>"",{told},IF({doubt}>0,"{IN_DOUBT}",{remark.formula}))',
            ),
        )

    def _all_marks(self, line: int) -> tuple[Position, Content]:
        cases = len(self.layout.cases)
        parts = [
            address((line, self._column(at.MARK, case))) for case in range(min(cases, _MOST_NAMED))
        ]
        if cases > _MOST_NAMED:
            parts.append(
                f'IF(SUMPRODUCT(--({self._span(line, at.MARK, _MOST_NAMED)}<>""))>0," ...","")'
            )
        return (line, at.VALUE_MARKS), Content("", "&".join(parts))

    def _doubt_of(self, name: str) -> str:
        return address((self.own.lines[name], at.DOUBT))

    def row(self, step: Step) -> Cells:
        name, contents = step.row.name, self.contents
        line, home = self.own.lines[name], self.layout.lines[name]
        rests_on = [*map(self._doubt_of, read_by(contents.plan, step))]
        if step.node:
            rests_on.append(fixed(at.ADDED))
        if contents.tabs.other_checks and (is_linked := self._is_linked(step, line, home)):
            rests_on.append(f"IF({fixed(at.OTHERS_FAULTS)}>0,IF({is_linked},1,0),0)")
        guess = f'IF(ISERROR(SUM({self._span(line, at.SHOWN)})),"out of range? ","{OVERRIDDEN}? ")'
        if step.kind == "table":
            first, *_, last = (address((each, at.DOUBT)) for each in self.own.point_lines[name])
            rests_on.append(f"SUM({first}:{last})")
        yield from self._summary(
            line, (home, self.layout.columns["name"]), contents.record(step).text(), rests_on,
            guess if step.node else '""', self._remark(step, line),
        )  # fmt: skip
        yield from self._idleness(step, line)
        yield from self._texts(step, line, home)
        yield from ((cell, Content(each)) for cell, each in contents.long_choices(step).items())
        if step.kind == "table":
            yield from self._points(step)
        else:
            yield self._all_marks(line)
            for case in range(len(self.layout.cases)):
                yield from self._value(step, line, case)
        if self.toleranced:
            yield (line, at.TOLERANCE), Content(0.0, self._tolerances(step, line, home))

    def _is_linked(self, step: Step, line: int, home: int) -> str:
        """Whether the row holds a formula of the user's, which may read any other budget.

        One that was typed since the last recompute counts too.
        """
        lines = {home, *self.layout.point_lines.get(step.row.name, ())}
        if not lines.isdisjoint(self._their_lines):
            return "TRUE"
        if not step.row.is_input or not step.has_value:
            return ""
        first, tests = address((line, self._column(at.SHOWN, 0))), []
        for case, column in enumerate(self.layout.case_columns[:_MOST_NAMED]):
            test = f"_xlfn.ISFORMULA({self.tab}{address((home, column))})"
            shown = address((line, self._column(at.SHOWN, case)))
            tests.append(f"AND({test},{shown}<>{first})" if case else test)
        return joined("OR", tests)

    def _remark(self, step: Step, line: int) -> Content:
        """The formula follows a premise, and what is switched off, without a recompute."""
        contents, name, cases = self.contents, step.row.name, len(self.layout.cases)
        formula = literal(contents.settled_remark(step))
        if step.is_premise:
            unmet = standing.broken(self._span(line, at.SHOWN))
            formula = f"IF({unmet},{literal(standing.unmet_remark(step))},{formula})"
        if contents.can_be_idle(step):
            marks = "&".join(address((line, self._column(at.IDLE, e))) for e in range(cases))
            idle = f'SUMPRODUCT(--({self._span(line, at.IDLE)}<>""))'
            where = f'IF({idle}={cases},""," in "&{marks})'
            switch = literal(f": {contents.result.usage.switch(name)}")
            if remark := contents.settled_remark(step):
                switch += f'&IF({idle}={cases},"",{literal(f"; {remark}")})'
            formula = f'IF({idle}>0,"{standing.IDLE}"&{where}&{switch},{formula})'
        return Content(contents.remark(step), formula)

    def _idleness(self, step: Step, line: int) -> Cells:
        name, tests = step.row.name, self.contents.idle_tests
        for case in range(len(self.layout.cases)) if self.contents.can_be_idle(step) else ():
            formula = tests.formula(name, case, self._column(at.SHOWN, case))
            mark = tests.mark(name, case) * self.contents.result.is_idle(name, case)
            yield (line, self._column(at.IDLE, case)), Content(mark, formula)

    def _texts(self, step: Step, line: int, home: int) -> Cells:
        marks = []
        for key, column in at.TEXTS.items():
            if key in self.layout.columns:
                position = (home, self.layout.columns[key])
                typed, cell = self.sheet[position], self.tab + address(position)
                text = typed.value if isinstance(typed.value, str) else typed.text
                text = step.row.formula if key == "formula" and typed.formula else text
                test = (
                    f"EXACT({cell},{unspaced(address((line, column)))})" if text else f'{cell}=""'
                )
                marks.append(self._mark(line, cell, column, test))
                if text:
                    yield (line, column), Content(SPACER.join(text))
        yield (line, at.TEXT_MARKS), Content("", "&".join(marks))

    def _tolerances(self, step: Step, line: int, home: int) -> str:
        tests = [f"SUM({self._span(line, at.CHANGED)})=0"]
        for key in (each for each in _TOLERANCES if each in self.layout.columns):
            position = (home, self.layout.columns[key])
            cell, value = self.tab + address(position), self.sheet[position].value
            heading = self.tab + address((self.layout.header, position[1]))
            tests += [
                f"ROW({cell})={address((line, at.LINE))}",
                f"COLUMN({cell})=COLUMN({heading})",
            ]
            tests.append(
                unchanged(cell, value, step) if isinstance(value, float | str) else f'{cell}=""'
            )
        return count_unless(tests)

    def _value(self, step: Step, line: int, case: int) -> Cells:
        name, column = step.row.name, self._column(at.SHOWN, case)
        position = (self.layout.lines[name], self.layout.case_columns[case])
        value, shown = cell_value(self.contents.result, step, case), address((line, column))
        test = valid(shown, step, value)
        if step.node:
            # A number typed over a result is an override, for Python as for Excel.
            follows = self._follows(step, case, shown, position)
            is_typed = f"AND(NOT(_xlfn.ISFORMULA({self.tab}{address(position)})),{test})"
            test = f"IF({is_typed},TRUE,{follows})"
        elif case:
            test = f'IF({shown}="",{self._is_empty(position)},{test})'
            shown = f'IF({shown}="",{address((line, self._column(at.SHOWN, 0)))},{shown})'
        cell, mark = self._shown(line, column, position, value, test)
        yield cell
        yield (line, self._column(at.MARK, case)), Content("", mark)
        if name in self.watched:
            yield (
                (line, self._column(at.CHANGED, case)),
                Content(0.0, count_unless([unchanged(shown, value, step)])),
            )
        if name in self.contents.formulas.stored:
            yield self.contents.guard(name, case), self._guard(step, case)

    def _is_empty(self, position: Position) -> str:
        """A formula that gives an empty text is no blank to Python."""
        return f"NOT(_xlfn.ISFORMULA({self.tab}{address(position)}))"

    def _follows(self, step: Step, case: int, shown: str, position: Position) -> str:
        contents, name = self.contents, step.row.name
        value = cell_value(contents.result, step, case)
        if own := contents.theirs.get(position):
            copy = on_sheet(own, contents.tabs.budget)
            if not copy or len(copy) > MAX_LENGTH / 2:
                return valid(shown, step, value)
            follows = agrees(shown, copy, step, value, may_be_text=False)
            same = f"IF({unchanged(shown, value, step)},TRUE,{follows})"
            return f"AND({valid(shown, step, value)},{same})"
        if name not in contents.formulas.stored:
            formula = contents.check_formulas.of(name, self._column(at.SHOWN, case))
            return agrees(
                shown, formula, step, value, step.optional or name in contents.formulas.waiting
            )
        if step.row.typed(case) is not None:
            return "FALSE"  # what the formula would give here is not known
        guard = address(contents.guard(name, case))
        return f'IF({guard}>0,{unchanged(shown, value, step)},{shown}="{STALE}")'

    def _guard(self, step: Step, case: int) -> Content:
        changed = [
            address(
                (
                    self.own.lines[each],
                    self._column(at.CHANGED, 0 if self.steps[each].kind == "table" else case),
                )
            )
            for each in self._watches[step.row.name]
        ]
        if step.row.name in self.layout.lists:
            changed.append(address((self.own.lines[step.row.name], at.ARGUMENT)))
        total = joined("SUM", [fixed(at.EDITED), *changed])
        return Content(
            float(self.contents.tabs.number), f"IF({total}=0,{fixed(at.SHEET_NUMBER)},0)"
        )

    def _points(self, step: Step) -> Cells:
        name, layout = step.row.name, self.layout
        lines, homes = self.own.point_lines[name], layout.point_lines[name]
        y_column, changed = self._column(at.SHOWN, 0), self._column(at.CHANGED, 0)
        for line, home, above, (x, y) in zip(
            lines, homes, [layout.lines[name], *homes], step.row.points, strict=False
        ):
            argument, value = address((line, at.ARGUMENT)), address((line, y_column))
            tests = [
                f"ISNUMBER({argument})",
                f"{address((line, at.LINE))}={address((line - 1, at.LINE))}+{home - above}",
            ]
            tests += [f"{argument}>={address((line - 1, at.ARGUMENT))}"] if line > lines[0] else []
            yield from self._summary(
                line, (home, layout.columns["formula"]), Record(home).text(), []
            )
            for column, source, number, checks, mark_column in (
                (at.ARGUMENT, layout.columns["formula"], x, tests, at.TEXT_MARKS),
                (y_column, layout.case_columns[0], y, [f"ISNUMBER({value})"], at.VALUE_MARKS),
            ):
                cell, mark = self._shown(line, column, (home, source), number, *checks)
                yield cell
                yield (line, mark_column), Content("", mark)
            if name in self.watched:
                yield (
                    (line, changed),
                    Content(
                        0.0, count_unless([unchanged(argument, x, step), unchanged(value, y, step)])
                    ),
                )
        if name in self.watched:
            span = f"{address((lines[0], changed))}:{address((lines[-1], changed))}"
            yield (self.own.lines[name], changed), Content(0.0, f"SUM({span})")

    def headline(self, line: int, home: int, name: str) -> Cells:
        layout, step = self.layout, self.steps.get(name)
        label = (home, layout.columns.get("label", layout.columns["name"]))
        yield from self._summary(line, label, HEADLINE, [self._doubt_of(name)] if step else [])
        if not step:
            return
        yield self._all_marks(line)
        for case, source in enumerate(layout.case_columns):
            column, value = (
                self._column(at.SHOWN, case),
                cell_value(self.contents.result, step, case),
            )
            test = agrees(
                address((line, column)), address((self.own.lines[name], column)), step, value, True
            )
            cell, mark = self._shown(line, column, (home, source), value, test)
            yield cell
            yield (line, self._column(at.MARK, case)), Content("", mark)
