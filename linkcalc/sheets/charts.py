"""Give a worksheet the charts of a model sheet, or just the series that its own lack."""

from __future__ import annotations

import re
from copy import deepcopy
from typing import Any

from linkcalc.sheets.package import Package, parse_xml
from linkcalc.sheets.parts import RELATIONSHIPS, Parts, child_in_order
from linkcalc.sheets.rules import SHEET_ORDER

_MODEL_DRAWING = "xl/drawings/drawing1.xml"
_LINK = f"{{{RELATIONSHIPS}}}id"


def _range_of(series: Any) -> str:
    return str(series.findtext("{*}yVal//{*}f") or "").rpartition("!")[2]


def _lines_of(series: Any) -> list[str]:
    return re.findall(r"\d+", _range_of(series))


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


def _match_series(parts: Parts, charts: dict[str, Any], wanted: dict[str, Any]) -> None:
    """Only series over the same lines as the wanted ones are touched."""
    lines = _lines_of(next(iter(wanted.values())))
    present = [
        (part, series)
        for part, chart in charts.items()
        for series in chart.iter("{*}ser")
        if _lines_of(series) == lines
    ]
    kept = [(part, series) for part, series in present if _range_of(series) in wanted]
    touched = set()
    for part, series in present:
        if _range_of(series) not in wanted:
            series.getparent().remove(series)
            touched.add(part)
    shown = {_range_of(series) for _, series in kept}
    for key in (each for each in wanted if each not in shown and kept):
        part, last = kept[-1]
        number = 1 + max(int(e.get("val")) for e in charts[part].iterfind(".//{*}ser/{*}idx"))
        series = deepcopy(wanted[key])
        for tag in ("idx", "order"):
            series.find("{*}" + tag).set("val", str(number))
        last.addnext(series)
        kept.append((part, series))
        touched.add(part)
    for part in touched:
        parts.put(part, charts[part])


def complete_charts(parts: Parts, sheet_part: str, root: Any, model_data: bytes) -> bool:
    """Whether the worksheet itself, `root`, has changed."""
    model, package = Package(model_data), parts.package
    if (drawing := root.find("{*}drawing")) is None:
        _graft(parts, sheet_part, root, model)
        return True
    drawing_part = package.related(sheet_part)[drawing.get(_LINK)][1]
    if b"chart" in package.read(drawing_part):
        links = package.related(drawing_part).values()
        wanted = {
            _range_of(series): series
            for _, part in model.related(_MODEL_DRAWING).values()
            for series in parse_xml(model.read(part)).iter("{*}ser")
        }
        _match_series(
            parts, {part: parts.xml(part) for kind, part in links if kind == "chart"}, wanted
        )
    return False
