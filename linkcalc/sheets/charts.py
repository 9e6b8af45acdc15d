"""Keep our own charts in step with their sheets. The user's charts are only read."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from linkcalc.sheets.edits import CHART_DESCRIPTION, Charts
from linkcalc.sheets.package import Package, parse_xml, relationships_part, xml_bytes
from linkcalc.sheets.parts import RELATIONSHIPS, Parts, child_in_order
from linkcalc.sheets.references import first_sheet_in, leading_cell, normal_form
from linkcalc.sheets.rules import SHEET_ORDER
from linkcalc.sheets.xlsx import XlsxFile

_MODEL_DRAWING = "xl/drawings/drawing1.xml"
_LINK = f"{{{RELATIONSHIPS}}}id"
_TITLE = "{*}chart/{*}title"
_FIRST_INK = b'val="1f3864"'  # by which a chart of release 1.1.0 is known, having no description


def _plot_of(chart: Any) -> Any:
    """None, if the user has changed it to a kind that we do not draw."""
    return next(chart.iter("{*}scatterChart", "{*}radarChart"), None)


def _values_of(series: Any) -> str:
    return str(series.findtext("{*}yVal//{*}f") or series.findtext("{*}val//{*}f") or "")


def _our_charts(package: Package, drawing: str, sheet: str) -> Iterator[str]:
    """Those that we drew, on the sheet whose figures they show."""
    if relationships_part(drawing) not in package.names:
        return
    links = package.related(drawing)
    for frame in parse_xml(package.read(drawing)).iter("{*}graphicFrame"):
        chart, about = frame.find(".//{*}chart"), frame.find(".//{*}cNvPr")
        if chart is None or chart.get(_LINK) not in links:
            continue
        data = package.read(part := links[chart.get(_LINK)][1])
        is_described = about is not None and about.get("descr") == CHART_DESCRIPTION
        if (is_described or _FIRST_INK in data.lower()) and _plot_of(parse_xml(data)) is not None:
            shown = {first_sheet_in(each.text or "") for each in parse_xml(data).iter("{*}f")}
            if sheet.casefold() in shown or shown <= {""}:
                yield part


def pointers_in(file: XlsxFile) -> list[tuple[str, str]]:
    """The cells that the user's charts and comments are tied to, as formulas with their sheet."""
    ours: set[str] = set()
    found = []
    for sheet in file.sheet_parts:
        for kind, part in file.attached(sheet):
            if kind == "drawing":
                ours.update(_our_charts(file.package, part, sheet))
            elif kind == "comments":
                comments = parse_xml(file.package.read(part)).iter("{*}comment")
                found += [(sheet, each.get("ref", "")) for each in comments]
    for part in (each for each in file.chart_parts() if each not in ours):
        found += [("", each.text or "") for each in parse_xml(file.package.read(part)).iter("{*}f")]
    return found


def _column_of(series: Any) -> int | None:
    cell = leading_cell(_values_of(series))
    return cell[1][1] if cell else None


def _graft(parts: Parts, sheet_part: str, root: Any, model: Package) -> None:
    drawing = parse_xml(model.read(_MODEL_DRAWING))
    part = parts.add("xl/drawings/drawing{}.xml", b"", "drawing")
    links = model.related(_MODEL_DRAWING)
    for frame in drawing.iter("{*}chart"):
        data = model.read(links[frame.get(_LINK)][1])
        chart = parts.add("xl/charts/chart{}.xml", data, "drawingml.chart")
        frame.set(_LINK, parts.link(part, "chart", chart))
    parts.put(part, drawing)
    child_in_order(root, "drawing", SHEET_ORDER).set(_LINK, parts.link(sheet_part, "drawing", part))


def _point_alike(element: Any, wanted: Any) -> None:
    """Give an element the ranges of another, and leave its looks as they are."""
    for ours, model in zip(element.iter("{*}f"), wanted.iter("{*}f"), strict=False):
        if normal_form(ours.text or "") != normal_form(model.text):
            ours.text = model.text
            for cache in list(ours.itersiblings()):
                ours.getparent().remove(cache)


def _add_series(chart: Any, model: Any) -> None:
    plot, series = _plot_of(chart), deepcopy(model)
    number = 1 + max((int(e.get("val")) for e in plot.iterfind("{*}ser/{*}idx")), default=-1)
    for tag in ("idx", "order"):
        series.find("{*}" + tag).set("val", str(number))
    [*plot.iterchildren("{*}scatterStyle", "{*}radarStyle", "{*}varyColors", "{*}ser")][-1].addnext(
        series
    )


def _follow(charts: list[Any], models: list[Any], sheet: str, edits: Charts) -> None:
    wanted = {_column_of(series): series for each in models for series in each.iter("{*}ser")}
    missing = dict(wanted)
    for chart in charts:
        for series in list(chart.iter("{*}ser")):
            if first_sheet_in(_values_of(series)) not in (sheet.casefold(), ""):
                continue  # the user has added it, from another sheet
            if (column := _column_of(series)) in wanted:
                missing.pop(column, None)
                for tag in ("{*}tx", "{*}xVal", "{*}yVal", "{*}cat", "{*}val"):
                    if series.find(tag) is not None:
                        _point_alike(series.find(tag), wanted[column].find(tag))
            elif column not in edits.their_columns:
                series.getparent().remove(series)
        for axis, model in zip(chart.iter("{*}valAx"), models[0].iter("{*}valAx"), strict=False):
            _point_alike(axis, model)
        for title, model in zip(chart.iterfind(_TITLE), models[0].iterfind(_TITLE), strict=False):
            _point_alike(title, model)
    for series in missing.values():
        _add_series(charts[-1], series)


def complete_charts(parts: Parts, sheet_part: str, root: Any, sheet: str, edits: Charts) -> bool:
    """Whether the worksheet itself, `root`, has changed."""
    model, package = Package(edits.model()), parts.package
    if (drawing := root.find("{*}drawing")) is None:
        _graft(parts, sheet_part, root, model)
        return True
    drawing_part = package.related(sheet_part)[drawing.get(_LINK)][1]
    charts = {part: parts.xml(part) for part in _our_charts(package, drawing_part, sheet)}
    before = {part: xml_bytes(chart) for part, chart in charts.items()}
    if charts:
        models = [parse_xml(model.read(part)) for _, part in model.related(_MODEL_DRAWING).values()]
        for part, chart in charts.items():
            if _plot_of(chart).tag != _plot_of(models[0]).tag:  # to or from a polar one
                charts[part] = deepcopy(models[0])
        _follow(list(charts.values()), models, sheet, edits)
    for part, chart in charts.items():
        if xml_bytes(chart) != before[part]:
            parts.put(part, chart)
    return False
