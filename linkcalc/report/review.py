"""The review of someone else's budget, as text and as a document. Findings come first."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from linkcalc.report.columns import Line as TextLine
from linkcalc.report.columns import one_line, paragraph, table
from linkcalc.report.parts import Cell, Line, Part, Table
from linkcalc.version import __version__

_MOST_ROWS, _MOST_UNCHECKED, _MOST_REPEATS = 200, 20, 8
Item = dict[str, Any]


def _where(item: Item) -> str:
    others = [each for each in item.get("cells", []) if each != item["cell"]]
    more = f" and {len(others) - _MOST_REPEATS} more" if len(others) > _MOST_REPEATS else ""
    also = f", also {', '.join(others[:_MOST_REPEATS])}{more}" if others else ""
    return f"{item['sheet']} {item['cell']}{also}".strip()


def groups(data: dict[str, Any]) -> dict[str, list[Item]]:
    return {
        "Findings": [each for each in data["findings"] if each["identity"] != "unit"],
        "Wrong labels": [each for each in data["findings"] if each["identity"] == "unit"],
        "Doubts": data["doubts"],
    }


def _unchecked(data: dict[str, Any]) -> list[Item]:
    """The steps that lead to the results first."""
    steps = {(row["sheet"], row["cell"]) for row in data["unchecked"]}
    rows = sorted(data["rows"], key=lambda row: (row["sheet"], row["cell"]) not in steps)
    reasons = ((row, row["status"].partition(": ")[2]) for row in rows)
    return [row | {"message": why + "."} for row, why in reasons if why]


def _rows_table(data: dict[str, Any], width: int) -> str:
    body: list[TextLine] = []
    identities = {(each["sheet"], each["cell"]): each["identity"] for each in data["checks"]}
    place = ""
    for row in data["rows"]:
        if place != (place := ", ".join(filter(None, [row["sheet"], row["case"]]))) and place:
            body.append([one_line(place)])
        status, identity = (
            row["status"].partition(": ")[0],
            identities.get((row["sheet"], row["cell"])),
        )
        status += f": {identity}" if identity and status == "agrees" else ""
        body.append([row["cell"], one_line(row["label"]), row["quantity"] or "?", status])
    return table(["Cell", "Label", "Taken as", "Result"], body, width, repeat=4)


def review_text(data: dict[str, Any], width: int) -> str:
    def block(heading: str, items: list[str]) -> list[str]:
        return (
            ["\n".join([f"{heading}:", *(paragraph(f"- {e}", width, "  ") for e in items)])]
            if items
            else []
        )

    def said(items: list[Item]) -> list[str]:
        return [
            f"{_where(e)}{f' ({label})' if (label := e['label']) else ''}: {e['message']}"
            for e in items
        ]

    unchecked = _unchecked(data)
    left = (
        [f"and {len(unchecked) - _MOST_UNCHECKED} more."]
        if len(unchecked) > _MOST_UNCHECKED
        else []
    )
    parts = [
        text for heading, items in groups(data).items() for text in block(heading, said(items))
    ]
    parts += block("Notes", data["notes"])
    most_rows = _MOST_ROWS // 3 if data["method"] == "formula" else _MOST_ROWS
    if 0 < len(data["rows"]) <= most_rows:
        parts.append(_rows_table(data, width))
    parts += block("Not checked", said(unchecked[:_MOST_UNCHECKED]) + left)
    counts = (
        f"{len(data['checks'])} identities checked, {len(data['findings'])} finding(s), "
        f"{len(unchecked)} figure(s) not checked."
    )
    return "\n\n".join([*parts, f"{counts}\n{paragraph(data['verdict'], width)}"])


def review_part(data: dict[str, Any]) -> Part:
    def line(item: Item) -> Line:
        message = item["message"]
        return Line(
            tuple(map(Cell, (_where(item), item["label"], message[0].upper() + message[1:])))
        )

    listed = groups(data) | {"Not checked": _unchecked(data)[:_MOST_ROWS]}
    tables = [
        Table(title, [["Cell", "Label", "Remark"]], list(map(line, items)))
        for title, items in listed.items()
        if items
    ]
    for number, each in enumerate(tables, 1):
        each.number = number
    made = f"Checked by {data['method']} with linkcalc {__version__}."
    return Part(
        f"Review of {Path(data['file']).name}", data["verdict"], tables, [], [], data["notes"], made
    )
