"""Draw one budget on a new sheet."""

from __future__ import annotations

import math
import textwrap
from typing import Any

from linkcalc.engine.budget import Row
from linkcalc.engine.plan import Step
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import flag_words
from linkcalc.sheets.edits import Content
from linkcalc.sheets.grid import Cell, Sheet, letters
from linkcalc.table.layout import FRESH, STALE, plan_layout, typed_lines
from linkcalc.table.metadata import metadata_cells
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import DUST
from linkcalc.workbook.cells.contents import SPARE_LINES, Contents, status_address
from linkcalc.workbook.cells.roles import COLOURS, has_role, properties
from linkcalc.workbook.new.empty_book import HEADING, LINE_HEIGHT, NAVY, TITLE, Canvas, put

HEADER_LINE = 5
_CASES_A_PAGE = 9
_RULED = {"bottom": 1, "bottom_color": "#D9D9D9", "valign": "vcenter"}
_QUIET = {"font_color": "#595959", "font_size": 9, "text_wrap": True}
# Field: (narrowest, widest, format).
_COLUMNS: dict[str, tuple[int, int, dict[str, Any]]] = {
    "name": (12, 26, {"font_color": "#595959", "num_format": "@"}),
    "label": (24, 40, {"text_wrap": True}),
    "unit": (8, 22, {"num_format": "@"}),
    "formula": (24, 40, _QUIET | {"num_format": "@"}),
    "favourable": (11, 11, {"font_color": COLOURS["input"][0], "align": "right"}),
    "adverse": (9, 9, {"font_color": COLOURS["input"][0], "align": "right"}),
    "distribution": (12, 14, {"font_color": COLOURS["input"][0], "indent": 1}),
    "limits": (10, 18, _QUIET | {"num_format": "@", "indent": 1}),
    "source": (14, 28, _QUIET | {"indent": 1}),
    "note": (14, 40, _QUIET | {"indent": 1}),
}


class BudgetSheet:
    def __init__(self, canvas: Canvas, result: Result) -> None:
        self.canvas, self.result, budget = canvas, result, result.budget
        self.sheet = canvas.add_sheet(budget.name)
        self.layout = layout = plan_layout(budget, HEADER_LINE, always=("source",))
        layout.columns["status"] = max(layout.columns.values()) + 1
        self._lines = typed_lines(budget, layout)
        self._widths = self._column_widths()

    def draw(self) -> None:
        typed = {
            (line, column): Cell(value)
            for line, (_, cells) in enumerate(self._lines, HEADER_LINE)
            for column, value in cells.items()
        }
        self._title()
        self._typed_cells()
        for position, content in Contents(self.result, self.layout, Sheet("", typed)).cells():
            put(self.sheet, position, content, self._style(content))
        for step in self.result.plan.steps.values():
            self._validate(step)
        self._highlight()
        self._page()

    def _column_widths(self) -> dict[int, float]:
        layout = self.layout
        widths: dict[int, float] = {layout.columns["status"]: 16}
        for key, (narrowest, widest, _) in _COLUMNS.items():
            if column := layout.columns.get(key):
                sizes = [len(str(cells.get(column, ""))) for row, cells in self._lines if row.name]
                widths[column] = min(widest, max(narrowest, max(sizes) * 0.95 + 2))
        texts = [v for values in self.result.values.values() for v in values if isinstance(v, str)]
        words = [word for case in layout.cases for word in case.split()]
        width = min(24, max(11, *(len(each) + 2 for each in texts + words)))
        return widths | dict.fromkeys(layout.case_columns, width)

    def _title(self) -> None:
        budget, style = self.result.budget, self.canvas.format
        put(self.sheet, (1, 1), Content(budget.title or budget.name), style(**TITLE))
        self.sheet.set_row(0, 22)
        put(
            self.sheet,
            (2, 1),
            Content(budget.source or None),
            style(italic=True, font_color="#595959"),
        )
        warning = "Recompute needed: a change here needs linkcalc. See the sheet How to use."
        banner = Content("", f'IF({status_address(self.layout)}="{FRESH}","","{warning}")')
        put(self.sheet, (3, 1), banner, style(bold=True, font_color=COLOURS["status"][0]))
        for column, text in enumerate(metadata_cells(budget), 1):
            put(self.sheet, (4, column), Content(text))
        self.sheet.set_row(3, options={"hidden": True})

    def _typed_cells(self) -> None:
        style, layout = self.canvas.format, self.layout
        keys = {column: key for key, column in layout.columns.items()}
        for line, (row, cells) in enumerate(self._lines, HEADER_LINE):
            is_heading, wrapped = line > HEADER_LINE and not row.name, 1
            for column, width in self._widths.items():
                value, look = cells.get(column), _COLUMNS.get(keys.get(column, ""), (0, 0, {}))[2]
                if line == HEADER_LINE:
                    numeric = column not in keys or look.get("align")
                    look = HEADING | (
                        {"align": "right"} if numeric else {"indent": look.get("indent", 0)}
                    )
                elif is_heading:
                    look = {"bold": True, "font_color": NAVY, "bg_color": "#DDE4F0"}
                put(self.sheet, (line, column), Content(value), style(**_RULED | look))
                if look.get("text_wrap") and isinstance(value, str):
                    fit = width * (1.22 if look.get("font_size") else 1.02) - 2 * look.get(
                        "indent", 0
                    )
                    wrapped = max(wrapped, len(textwrap.wrap(value, int(fit))))
            self.sheet.set_row(line - 1, min(400, 2 + LINE_HEIGHT * wrapped))

    def _style(self, content: Content) -> Any:
        if content.look is None:
            return self.canvas.format(**_RULED | HEADING, indent=1)
        is_status = has_role(content.look, "status")
        place = {"font_size": 9, "indent": 1} if is_status else {"align": "right", "shrink": True}
        return self.canvas.format(**_RULED, **place, **properties(content.look))

    def _validate(self, step: Step) -> None:
        if (step.row.is_input or step.is_default) and (rule := _rule(step.row, step.kind)):
            line, columns = self.layout.lines[step.row.name] - 1, self.layout.case_columns
            self.sheet.data_validation(line, columns[0] - 1, line, columns[-1] - 1, rule)

    def _highlight(self) -> None:
        """Rules that go by a row's name and formula, so that they cover rows added later."""
        layout, top = self.layout, HEADER_LINE + 1
        first, last = layout.case_columns[0], layout.case_columns[-1]
        cell = f"{letters(first)}{top}"
        margin = f'ISNUMBER(SEARCH("margin",$A{top})),ISNUMBER({cell})'
        typed_over = f'$A{top}<>"",$D{top}<>"",{cell}<>"",NOT(_xlfn.ISFORMULA({cell}))'
        doubted = f'$D{top}<>"",$A{top}<>"",{status_address(layout)}<>"{FRESH}"'
        # Typing 55% or 22:30 stores 0.55 or 0.9375, and only the cell's format gives that away.
        shown_as = f'LEFT(CELL("format",{cell}))'
        disguised = f'ISNUMBER({cell}),OR({shown_as}="D",AND($C{top}="%",{shown_as}="P"))'
        red = {"font_color": "#9C0006", "bg_color": "#FFC7CE", "bold": True}
        green = {"font_color": "#006100", "bg_color": "#C6EFCE", "bold": True}
        for criteria, look in (
            (f'{cell}="{STALE}"', red),
            (f"AND({disguised})", red | {"num_format": '"recompute";"recompute"'}),
            (
                f'AND({typed_over},LEFT($D{top},7)<>"assume(")',
                dict(zip(("font_color", "bg_color"), COLOURS["override"], strict=True)),
            ),
            (f"AND({doubted})", {"font_color": "#999999", "font_strikeout": True}),
            (f'OR({cell}="FAIL",AND({margin},N({cell})<-{DUST:G}))', red),
            (f'OR({cell}="PASS",AND({margin}))', green),
        ):
            rule = {"type": "formula", "criteria": "=" + criteria, "stop_if_true": True}
            self.sheet.conditional_format(
                top - 1, first - 1, layout.last_line + SPARE_LINES, last - 1,
                rule | {"format": self.canvas.book.add_format(look)},
            )  # fmt: skip

    def _page(self) -> None:
        sheet = self.sheet
        for column, width in self._widths.items():
            # Text format stops Excel from evaluating a formula typed on a new line.
            typed_as_text = column in (self.layout.columns["unit"], self.layout.columns["formula"])
            look = self.canvas.format(num_format="@" if typed_as_text else "General")
            sheet.set_column(column - 1, column - 1, width, look)
        sheet.freeze_panes(HEADER_LINE, 2)
        sheet.repeat_rows(HEADER_LINE - 1)
        sheet.repeat_columns(0, 2)
        sheet.fit_to_pages(math.ceil(len(self.layout.cases) / _CASES_A_PAGE), 0)
        sheet.ignore_errors(
            {"formula_differs": "A1:XFD1048576", "number_stored_as_text": "A1:D1048576"}
        )


def _rule(row: Row, kind: str) -> dict[str, Any] | None:
    limits = parse_limits(row.limits)
    if kind != "number":
        options = list(limits.choices if kind == "text" else flag_words(row.unit))
        listable = (
            options and len(",".join(options)) < 250 and not set(',"') & set("".join(options))
        )
        return {"validate": "list", "source": options} if listable else None
    rule: dict[str, Any] = {"validate": "integer" if limits.whole else "decimal"}
    if math.isfinite(limits.low) and math.isfinite(limits.high):
        rule |= {"criteria": "between", "minimum": limits.low, "maximum": limits.high}
    elif math.isfinite(limits.high):
        rule |= {"criteria": "<" if limits.high_open else "<=", "value": limits.high}
    else:
        rule |= {"criteria": ">" if limits.low_open else ">=", "value": max(limits.low, -1e300)}
    wanted = limits.describe(row.unit) or f"a number{' in ' * bool(row.unit)}{row.unit}"
    if row.unit.strip() == "%":
        rule["input_message"] = "Type 55 for 55 %, without the % sign."
    # A warning, not a stop, since recompute also accepts a value with its own unit.
    return rule | {
        "error_type": "warning",
        "error_title": "Check this value",
        "error_message": f"It must be {wanted}. A value with its own unit needs a recompute."[:255],
    }
