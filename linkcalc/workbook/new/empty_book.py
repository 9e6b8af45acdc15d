"""A new workbook, with the formats that every sheet of ours shares."""

from __future__ import annotations

import io
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import xlsxwriter

from linkcalc.sheets.edits import Content, Highlight, Look
from linkcalc.sheets.grid import Position
from linkcalc.sheets.titles import free_title
from linkcalc.workbook.cells.roles import NAVY

LINE_HEIGHT = 13.5
_DASHES = ("solid", "dash", "round_dot", "dash_dot", "long_dash", "square_dot")
_GRID = {"visible": True, "line": {"color": "#DDDDDD"}}
_INKS = (NAVY, "#B45F06", "#38761D", "#741B47", "#444444", "#0B8496")
LINES_A_CHART = len(_DASHES)


def properties(look: Look) -> dict[str, Any]:
    """A look as XlsxWriter takes it."""
    found = {
        "font_color": look.colour,
        "bg_color": look.fill,
        "num_format": look.number_format != "General" and look.number_format,
        "bold": look.bold,
        "font_strikeout": look.struck,
        "font_size": look.size,
        "align": look.align,
        "valign": look.align and "vcenter",
        "indent": look.indent,
        "text_wrap": look.fit == "wrap",
        "shrink": look.fit == "shrink",
        "bottom": int(bool(look.rule)),
        "bottom_color": look.rule,
    }
    return {key: value for key, value in found.items() if value}


class Canvas:
    def __init__(self, title: str) -> None:
        self._output = io.BytesIO()
        self.book = xlsxwriter.Workbook(
            self._output, {"in_memory": True, "default_format_properties": {"font_size": 11}}
        )
        # A fixed date makes the same budget give the same bytes.
        self.book.set_properties({"title": title[:250], "created": datetime(2026, 1, 1)})
        self._formats: dict[str, Any] = {}
        self._styles: dict[Look | None, Any] = {}

    def format(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"font_size": 10} | properties)
        return self._formats[key]

    def style(self, look: Look | None) -> Any:
        if look not in self._styles:
            self._styles[look] = look and self.format(**properties(look))
        return self._styles[look]

    def fill(self, sheet: Any, cells: Iterable[tuple[Position, Content]]) -> None:
        for position, content in cells:
            put(sheet, position, content, self.style(content.look))

    def highlight(self, sheet: Any, rules: Iterable[Highlight]) -> None:
        for rule in rules:
            look = self.book.add_format(properties(rule.look))
            options = {"criteria": "=" + rule.formula, "stop_if_true": True, "format": look}
            sheet.conditional_format(*(at - 1 for at in rule.area), {"type": "formula"} | options)

    def add_sheet(self, wanted: str) -> Any:
        sheet = self.book.add_worksheet(free_title(wanted, self.book.sheetnames))
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")
        return sheet

    def line_chart(
        self, series: list[dict[str, Any]], x_axis: dict[str, Any], y_axis: dict[str, Any]
    ) -> Any:
        chart = self._chart({"type": "scatter", "subtype": "straight"}, series)
        common = {
            "major_gridlines": _GRID,
            "label_position": "low",
            "crossing": "min",
            "num_format": "General",
        }
        chart.set_x_axis(common | x_axis)
        chart.set_y_axis(common | y_axis)
        chart.set_title({"none": True})
        return chart

    def polar_chart(self, series: list[dict[str, Any]], title: object) -> Any:
        """A radar chart has no titles on its axes, so its own says what the radius is."""
        chart = self._chart({"type": "radar"}, series)
        small = {"size": 7}  # every spoke has a label
        chart.set_x_axis({"num_format": '0"°"', "num_font": small, "major_gridlines": _GRID})
        chart.set_y_axis(
            {"min": 0, "num_format": "General", "major_gridlines": _GRID, "line": _GRID["line"]}
        )
        chart.set_title({"name": title, "name_font": {"size": 10}})
        return chart

    def _chart(self, kind: dict[str, str], series: list[dict[str, Any]]) -> Any:
        chart = self.book.add_chart(kind)
        for index, each in enumerate(series):
            style = index % LINES_A_CHART
            line = {"color": _INKS[style], "dash_type": _DASHES[style], "width": 1.5}
            chart.add_series({"line": line} | each)
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 760, "height": 460})
        return chart

    def finish(self) -> bytes:
        self.book.close()
        return self._output.getvalue()


def put(sheet: Any, position: Position, content: Content, style: Any = None) -> None:
    """Text is always written as text, never taken for a formula or a link."""
    line, column = position[0] - 1, position[1] - 1
    if content.formula:
        sheet.write_formula(line, column, "=" + content.formula, style, content.value)
    elif isinstance(content.value, str):
        # XlsxWriter takes text in <r> tags for ready-made XML.
        is_markup = content.value.startswith("<r>") and content.value.endswith("</r>")
        sheet.write_string(line, column, content.value + (" " if is_markup else ""), style)
    elif content.value is None:
        sheet.write_blank(line, column, None, style)
    else:
        sheet.write_number(line, column, content.value, style)


def axis_title(text: str) -> str:
    """XlsxWriter would take a title that looks like Sheet!A1 for a formula."""
    return text.replace("!", "ǃ")
