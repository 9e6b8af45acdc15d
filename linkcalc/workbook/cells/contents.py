"""What linkcalc's own cells on a budget's sheet should hold."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest

from linkcalc.analysis.adaptation import Adaptation
from linkcalc.engine.checking.checker import ModelUse
from linkcalc.engine.evaluating.idle import ALWAYS
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import cell_value, headline_rows, shown_unit
from linkcalc.sheets.edits import Content, Look
from linkcalc.sheets.grid import Position, address, letters
from linkcalc.sheets.references import NUMBER
from linkcalc.table.layout import BANNERS, FRESH, NO_LONGER_FROM, STALE, Layout
from linkcalc.units.limits import parse_limits
from linkcalc.workbook.cells import check_plan, standing
from linkcalc.workbook.cells.check_plan import Tabs, block_column, check_layout
from linkcalc.workbook.cells.formulas import RowFormulas, literal
from linkcalc.workbook.cells.roles import BANNER, COLUMNS, header_look, look_of, number_format
from linkcalc.workbook.cells.signatures import (
    HEADLINE,
    Record,
    copy_mark,
    kept_mark,
    shape,
    tripwire,
    unseen,
)

SPARE_LINES = 300  # watched below the table, for rows that a user adds
OVERRIDDEN = "overridden"
_MOST_IDLE_CASES = 100  # whose marks fit in one formula
_A_COPY = BANNERS[1] + "this sheet is a copy, and nothing checks it yet."
_UNCHECKED = BANNERS[1] + "the hidden sheet that checks this one is gone."
# A copied tab still points to the checks of the original, but has another number.
THIS_SHEET = "_xlfn.SHEET()"
IN_THIS_BOOK = "+1000*_xlfn.SHEETS()"


def status_address(layout: Layout) -> str:
    return check_plan.fixed((layout.header, layout.columns["status"]))


def status_width(result: Result) -> float:
    """Wide where it has more to say than a word or two."""
    may_be_idle = any(ways != ALWAYS for ways in result.usage.ways.values())
    is_unsure = any(result.unsure.values())
    return 48 if result.warned or result.plan.premises or may_be_idle or is_unsure else 22


class Contents:
    def __init__(
        self, result: Result, layout: Layout, tabs: Tabs, theirs: Mapping[Position, str]
    ) -> None:
        """`theirs` are the user's own Excel formulas, which stay."""
        self.result, self.plan, self.layout = result, result.plan, layout
        self.tabs, self.theirs = tabs, theirs
        self.adaptation = Adaptation(result)
        self.check_layout = check_layout(layout)
        # The check's formulas are the longer, so they settle which rows Excel can compute.
        self.check_formulas = RowFormulas(self.plan, self.check_layout, True, self._reading_gaps())
        self.formulas = RowFormulas(self.plan, layout, stored=self.check_formulas.stored)
        self.idle_tests = standing.IdleTests(result, layout, tabs.budget, self.check_formulas)

    def _reading_gaps(self) -> list[str]:
        """The rows that use a table with an empty line in it, which Excel's look-ups cannot."""
        gapped = {name for name, at in self.layout.point_lines.items() if at[-1] - at[0] >= len(at)}
        return [name for name, step in self.plan.steps.items() if gapped & set(step.feeds_on)]

    @cached_property
    def headline(self) -> list[str]:
        """The row of each line above the header; nothing for a line left over."""
        names = headline_rows(self.result)[-len(self.layout.headline) :]
        return [name for _, name in zip_longest(self.layout.headline, names, fillvalue="") if _]

    @cached_property
    def _live_formulas(self) -> str:
        formulas, own = self.check_formulas, self.check_layout
        live = (formulas.of(n, own.case_columns[0]) for n in own.lines if formulas.is_live(n))
        return " ".join(live)

    @cached_property
    def numbers(self) -> str:
        """Those in the formulas, each once."""
        return " ".join(dict.fromkeys(NUMBER.findall(self._live_formulas)))

    def _words(self) -> str:
        texts = " ".join(self._live_formulas.split('"')[1::2])
        return " ".join(dict.fromkeys(re.findall(r"\w+", texts)))

    def guard(self, name: str, case: int) -> Position:
        """The check that holds the sheet's number for as long as a stored figure is good."""
        cases = len(self.layout.cases)
        return self.check_layout.lines[name], block_column(check_plan.GUARD, case, cases)

    def long_choices(self, step: Step) -> dict[Position, str]:
        """On the check sheet, the options of a drop-down that Excel cannot hold in its rule."""
        choices = parse_limits(step.row.limits).choices
        if len(",".join(choices)) < 250 and not set(',"') & set("".join(choices)):
            return {}
        first = block_column(check_plan.IDLE + 1, 0, len(self.layout.cases))
        line = self.check_layout.lines[step.row.name]
        return {(line, column): each for column, each in enumerate(choices, first)}

    def formula(self, name: str, case: int) -> str:
        step, columns = self.plan.steps[name], self.layout.case_columns
        if step.row.is_input:
            return f"${letters(columns[0])}{self.layout.lines[name]}"
        if name not in self.formulas.stored:
            return self.formulas.of(name, columns[case])
        guard = self.tabs.check_cell(self.guard(name, case))
        return f'IF({guard}={THIS_SHEET},{literal(cell_value(self.result, step, case))},"{STALE}")'

    def record(self, step: Step) -> Record:
        name, line = step.row.name, self.layout.lines[step.row.name]
        kept = tuple(
            kept_mark(self.theirs[line, column], case)
            for case, column in self.layout.cases.items()
            if (line, column) in self.theirs
        )
        if not step.node or name in self.formulas.stored:
            return Record(line, shape="stored" if step.node else "", kept=kept)
        formula = self.formula(name, 0)
        return Record(
            line, copy_mark(formula, (line, self.layout.case_columns[0])), shape(formula), kept
        )

    def can_be_idle(self, step: Step) -> bool:
        is_shown = step.has_value or step.kind == "table"
        is_few = len(self.layout.cases) <= _MOST_IDLE_CASES
        return is_shown and is_few and self.result.usage.ways[step.row.name] != ALWAYS

    def remark(self, step: Step) -> str:
        """What a row's status says while nothing is wrong."""
        name, remark = step.row.name, self.settled_remark(step)
        if self.can_be_idle(step) and name in self.result.idle:
            switch = self.result.usage.switch(name)
            if self.result.is_idle(name):
                return f"{standing.IDLE}: {switch}"
            marks = "".join(self.idle_tests.mark(name, at) for at in self.result.idle[name])
            return f"{standing.IDLE} in {marks}: {switch}" + (f"; {remark}" if remark else "")
        if step.is_premise and not all(self.result.values[name]):
            return standing.unmet_remark(step)
        return remark

    def _unverified(self, step: Step) -> list[str]:
        uses: Iterable[ModelUse] = step.uses
        if any(each.model.cites for each in step.uses):
            cases = range(len(self.layout.cases))
            uses = (use for case in cases for use in self.result.uses(case, [step.row.name]))
        return list(dict.fromkeys(use.model.name for use in uses if self.plan.doubts(use.model)))

    def settled_remark(self, step: Step) -> str:
        """The part that changes only at a recompute."""
        line = self.layout.lines[step.row.name]
        is_theirs = step.node and any((line, at) in self.theirs for at in self.layout.case_columns)
        doubted = self._unverified(step)
        remarks = [OVERRIDDEN] if is_theirs else []
        if doubted:
            remarks.append(f"unverified: {', '.join(doubted)}")
        remarks += [f"warning: {each}" for each in self.result.warned.get(step.row.name, ())]
        remarks += filter(None, [standing.verdict_remark(self.result, step.row.name)])
        return "; ".join(remarks)[:1000]

    def cells(self) -> Iterator[tuple[Position, Content]]:
        yield from self._top()
        for name, step in self.plan.steps.items():
            line = self.layout.lines[name]
            yield from self._points(step) if step.kind == "table" else self._values(step, line)
            record = self.record(step).text(most_kept=8)
            yield self._status(line, self.check_layout.lines[name], record, self.remark(step))
        yield from self._sources()

    def _sources(self) -> Iterator[tuple[Position, Content]]:
        """A study's source is not credited with what the user has changed."""
        if "source" not in self.layout.columns:
            return
        adaptation = self.adaptation
        for name, line in self.layout.lines.items():
            row = self.plan.steps[name].row
            if adaptation.is_studys_source(row):
                text = NO_LONGER_FROM + row.source if name in adaptation.departed else row.source
                yield (line, self.layout.columns["source"]), Content(text, look=COLUMNS["source"])

    def _status(
        self, line: int, check_line: int, record: str, text: str = ""
    ) -> tuple[Position, Content]:
        home, status = (
            self.tabs.check_cell((check_line, at)) for at in (check_plan.LINE, check_plan.STATUS)
        )
        formula = f'IFERROR(IF(ROW()={home},{status},NA()),"{STALE}"){unseen(record)}'
        look = (
            COLUMNS["status"]
            if line > self.layout.header
            else replace(COLUMNS["status"], rule=None)
        )
        return (line, self.layout.columns["status"]), Content(text, formula, look)

    def _top(self) -> Iterator[tuple[Position, Content]]:
        layout = self.layout
        vouches, message = map(self.tabs.check_cell, (check_plan.VOUCHES, check_plan.MESSAGE))
        is_sound = f"{vouches}={THIS_SHEET}{IN_THIS_BOOK}"
        overall = f'IF(IFERROR({is_sound},FALSE),"{FRESH}","{STALE}")'
        overall += tripwire(f"{self._words()} {self.numbers}")
        yield (
            (layout.header, layout.columns["status"]),
            Content(FRESH, overall, header_look("status")),
        )
        if layout.banner:
            well, following = standing.banner(self.result, layout)
            why = f'IF({vouches}>0,"{_A_COPY}",{message})'
            banner = f'IFERROR(IF({is_sound},{following},{why}),"{_UNCHECKED}")'
            yield layout.banner, Content(well, banner, BANNER)
        for line, check_line, name in zip(
            layout.headline, self.check_layout.headline, self.headline, strict=True
        ):
            yield from self._headline(line, name)
            yield self._status(line, check_line, HEADLINE)

    def _headline(self, line: int, name: str) -> Iterator[tuple[Position, Content]]:
        layout, step = self.layout, self.plan.steps.get(name)
        label = (line, layout.columns.get("label", layout.columns["name"]))
        yield (
            label,
            Content(step.row.title if step else None, look=replace(COLUMNS["unit"], bold=True)),
        )
        yield (
            (line, layout.columns["unit"]),
            Content((step and shown_unit(step)) or None, look=COLUMNS["unit"]),
        )
        for case, column in enumerate(layout.case_columns):
            content = Content(None)
            if step:
                look = replace(
                    self._look(step, "result", number_format(self.result, step)), bold=True
                )
                pointer = address((layout.lines[name], column))
                content = Content(cell_value(self.result, step, case), pointer, look)
            yield (line, column), content

    def _look(self, step: Step, role: str, digits: str) -> Look:
        return look_of(
            role, digits, step.kind != "number" or step.row.name in self.formulas.waiting
        )

    def _values(self, step: Step, line: int) -> Iterator[tuple[Position, Content]]:
        name, digits = step.row.name, number_format(self.result, step)
        untyped = {
            "input": "inherited",
            "computed": "stored" if name in self.formulas.stored else "result",
        }
        looks: dict[str, Look] = {}
        for case, column in enumerate(self.layout.case_columns):
            role, formula = self.result.status(name, case), ""
            if step.row.typed(case) is None:
                role, formula = untyped.get(role, role), self.formula(name, case)
            look = looks.get(role) or looks.setdefault(role, self._look(step, role, digits))
            yield (line, column), Content(cell_value(self.result, step, case), formula, look)

    def _points(self, step: Step) -> Iterator[tuple[Position, Content]]:
        layout, name = self.layout, step.row.name
        columns = layout.columns["formula"], layout.case_columns[0]
        for line, check_line, point in zip(
            layout.point_lines[name],
            self.check_layout.point_lines[name],
            step.row.points,
            strict=True,
        ):
            for column, value in zip(columns, point, strict=True):
                yield (line, column), Content(value, look=look_of("input"))
            yield self._status(line, check_line, Record(line).text())
