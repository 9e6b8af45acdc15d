"""Draw one budget on a new sheet."""

from __future__ import annotations

import math
import textwrap
from dataclasses import replace
from typing import Any

from linkcalc.engine.result import Result
from linkcalc.engine.row_text import headline_rows
from linkcalc.sheets.edits import Content, Look, Validation
from linkcalc.sheets.grid import Cell, Position, Sheet
from linkcalc.table.layout import DESCRIPTIONS, plan_layout, typed_lines
from linkcalc.table.metadata import metadata_cells
from linkcalc.workbook.cells import roles, rules
from linkcalc.workbook.cells.check_plan import Tabs
from linkcalc.workbook.cells.checks import check_cells
from linkcalc.workbook.cells.contents import Contents, status_width
from linkcalc.workbook.cells.summaries import toleranced
from linkcalc.workbook.new.empty_book import LINE_HEIGHT, Canvas

_BANNER_LINE, _METADATA_LINE = 3, 4
_CASES_A_PAGE = 9
_AT_A_GLANCE = 12  # rows; a table this short needs no headline
_LINES_OF_A_RANGE = 4  # a long list of choices is read in its drop-down list
# Field: its narrowest and widest column.
_WIDTHS = {
    "name": (12, 26), "label": (24, 40), "unit": (8, 22), "formula": (24, 40),
    "favourable": (12, 12), "adverse": (10, 10), "distribution": (14, 14), "limits": (11, 26),
    "source": (14, 28), "note": (14, 40), "status": (0, 0),
    "symbol": (9, 12), "checked": (14, 28),
}  # fmt: skip
_DESCRIPTION = replace(roles.QUIET, size=8, align="right", indent=1, rule=None)
_OPERATORS = {
    "between": "between", "lessThan": "<", "lessThanOrEqual": "<=", "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}  # fmt: skip


def _descriptions(result: Result) -> dict[str, str]:
    titles = result.budget.report.get("titles")
    listed = [each for each in titles if isinstance(each, dict)] if isinstance(titles, list) else []
    found = {each.get("case"): str(each.get("title", "")) for each in listed}
    return {case: found[case] for case in result.budget.cases if case in found}


def _folded(result: Result) -> set[str]:
    """The rows that the budget names, and those that have no number to show."""
    varying = {
        n
        for n, step in result.plan.steps.items()
        if step.varies and not (any(step.row.values) or step.row.is_list)
    }
    return varying | set(result.budget.folded)


class BudgetSheet:
    def __init__(self, canvas: Canvas, result: Result) -> None:
        self.canvas, self.result, budget = canvas, result, result.budget
        self.sheet = canvas.add_sheet(budget.name)
        self._descriptions = _descriptions(result)
        is_long = len(budget.rows) > _AT_A_GLANCE or "headline" in budget.report
        headline = [_METADATA_LINE + at for at, _ in enumerate(headline_rows(result), 1) if is_long]
        header = _METADATA_LINE + len(headline) + bool(self._descriptions) + 1
        may_be_unverified = budget.printed_formulas or result.unverified()
        always = ("source", "checked") if may_be_unverified else ("source",)
        self.layout = layout = plan_layout(budget, header, always)
        layout.columns["status"] = max(layout.columns.values()) + 1
        layout.banner, layout.headline = (_BANNER_LINE, 1), headline
        self._lines = typed_lines(budget, layout)
        self._widths = self._column_widths()

    def draw(self, tabs: Tabs) -> dict[Position, Content]:
        """Gives the cells of the sheet that checks this one."""
        contents = Contents(self.result, self.layout, tabs, {})
        cells = self._top() | self._typed_cells() | dict(contents.cells())
        self.canvas.fill(self.sheet, cells.items())
        self._heights(cells)
        for each in rules.validations(contents):
            self.sheet.data_validation(*(at - 1 for at in each.area), _validation(each))
        self.canvas.highlight(self.sheet, rules.highlights(contents))
        self._page()
        drawn = Sheet("", {at: Cell(each.value, each.formula) for at, each in cells.items()})
        return check_cells(contents, drawn, toleranced(self.result))

    def _column_widths(self) -> dict[int, float]:
        layout, widths = self.layout, dict[int, float]()
        for key, column in layout.columns.items():
            sizes = [len(str(cells.get(column, ""))) for row, cells in self._lines if row.name]
            widths[column] = min(_WIDTHS[key][1], max(_WIDTHS[key][0], max(sizes) * 0.95 + 2))
        widths[layout.columns["status"]] = status_width(self.result)
        texts = [v for values in self.result.values.values() for v in values if isinstance(v, str)]
        words = [word for case in layout.cases for word in case.split()]
        # Room to spare, or the headings of neighbouring cases would touch.
        whole = [min(len(case), 13) + 3 for case in layout.cases]
        width = max(
            15 if self._descriptions else 12, *whole, *(len(each) + 3 for each in texts + words)
        )
        return widths | dict.fromkeys(layout.case_columns, min(24, width))

    def _top(self) -> dict[Position, Content]:
        budget, layout = self.result.budget, self.layout
        cells = {
            (1, 1): Content(budget.title or budget.name, look=roles.TITLE),
            (2, 1): Content(budget.source or None, look=Look(roles.GREY)),
        }
        for column, text in enumerate(metadata_cells(budget), 1):
            cells[_METADATA_LINE, column] = Content(text)
        for line in layout.headline:
            cells[line, layout.columns["formula"]] = Content(None, look=roles.PLAIN)
        if self._descriptions:
            line = layout.header - 1
            cells[line, layout.columns["formula"]] = Content(DESCRIPTIONS, look=_DESCRIPTION)
            for case, column in layout.cases.items():
                cells[line, column] = Content(self._descriptions.get(case), look=_DESCRIPTION)
        return cells

    def _typed_cells(self) -> dict[Position, Content]:
        layout, found = self.layout, {}
        keys = {column: key for key, column in layout.columns.items()}
        for line, (row, cells) in enumerate(self._lines, layout.header):
            for column in self._widths:
                look = roles.COLUMNS.get(keys.get(column, ""), roles.PLAIN)
                if line == layout.header:
                    look = roles.header_look(keys.get(column, ""))
                elif not row.name:
                    look = roles.HEADING
                found[line, column] = Content(cells.get(column), look=look)
        return found

    def _heights(self, cells: dict[Position, Content]) -> None:
        heights = {1: 22.0}
        for (line, column), content in cells.items():
            if (look := content.look) and line > _METADATA_LINE:
                size, wrapped = look.size or 10, 1
                if look.fit == "wrap" and isinstance(content.value, str):
                    fit = self._widths[column] * {8: 1.3, 9: 1.22}.get(size, 1.02) - 2 * look.indent
                    wrapped = len(textwrap.wrap(content.value, int(fit)))
                if column == self.layout.columns.get("limits"):
                    wrapped = min(wrapped, _LINES_OF_A_RANGE)
                height = 2 + max(LINE_HEIGHT, LINE_HEIGHT * size / 10 * wrapped)
                heights[line] = max(heights.get(line, 0), min(400, height))
        folded = {self.layout.lines.get(name) for name in _folded(self.result)}
        for line, height in heights.items():
            options = (
                {"level": 1, "hidden": True}
                if line in folded
                else {"collapsed": line + 1 in folded}
            )
            self.sheet.set_row(line - 1, height, None, options)
        self.sheet.set_row(_METADATA_LINE - 1, options={"hidden": True})
        self.sheet.outline_settings(symbols_below=False)

    def _page(self) -> None:
        sheet, header = self.sheet, self.layout.header
        for column, width in self._widths.items():
            # Text format stops Excel from evaluating a formula typed on a new line.
            typed_as_text = column in (self.layout.columns["unit"], self.layout.columns["formula"])
            look = self.canvas.format(num_format="@" if typed_as_text else "General")
            sheet.set_column(column - 1, column - 1, width, look)
        sheet.freeze_panes(header, 2)
        sheet.repeat_rows(header - 1)
        sheet.repeat_columns(0, 2)
        sheet.fit_to_pages(math.ceil(len(self.layout.cases) / _CASES_A_PAGE), 0)
        sheet.ignore_errors(
            {"formula_differs": "A1:XFD1048576", "number_stored_as_text": "A1:D1048576"}
        )


def _validation(wanted: Validation) -> dict[str, Any]:
    rule = {
        "error_title": wanted.title,
        "error_message": wanted.error,
        "input_message": wanted.prompt,
    }
    if wanted.kind == "list":
        (source,) = wanted.formulas
        listed = source.strip('"').split(",") if source[0] == '"' else f"={source}"
        return rule | {"validate": "list", "source": listed}
    ends = zip(("minimum", "maximum"), map(float, wanted.formulas), strict=False)
    # A warning, not a stop, since recompute also accepts a value with its own unit.
    return (
        rule
        | dict(ends)
        | {
            "validate": "integer" if wanted.kind == "whole" else "decimal",
            "criteria": _OPERATORS[wanted.operator],
            "error_type": "warning",
        }
    )
