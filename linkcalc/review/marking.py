"""A copy of the workbook under review, with each finding at its cell and listed on a sheet."""

from __future__ import annotations

from typing import Any

from linkcalc.sheets.comments import with_notes
from linkcalc.sheets.edits import Change, Content, Highlight, Look, SheetEdits
from linkcalc.sheets.grid import Position, position_of
from linkcalc.sheets.patching import patched
from linkcalc.sheets.titles import free_title
from linkcalc.sheets.xlsx import XlsxFile

_FILLS = {"Finding": "#FFC7CE", "Wrong label": "#FFEB9C", "Doubt": "#FFEB9C"}


def marked_copy(data: bytes, review: dict[str, Any]) -> bytes:
    file = XlsxFile(data)
    items = [
        ("Wrong label" if e["identity"] == "unit" else "Finding", e) for e in review["findings"]
    ]
    items += [("Doubt", each) for each in review["doubts"]]
    tab, notes = free_title("Review", file.tabs), dict[str, dict[Position, str]]()
    edits = {tab: SheetEdits(True, widths={1: 13, 2: 24, 3: 12, 4: 28, 5: 150})}
    lines: list[tuple[list[str], Look]] = [
        ([review["verdict"]], Look(bold=True)),
        ([], Look()),
        (["Kind", "Sheet", "Cells", "Label", "Remark"], Look(bold=True, fill="#DDE4F0")),
    ]
    for kind, item in items:
        cells = item.get("cells") or [item["cell"]]
        lines.append(
            ([kind, item["sheet"], ", ".join(cells)[:2000], item["label"], item["message"]], Look())
        )
        own, mine = (
            notes.setdefault(item["sheet"], {}),
            edits.setdefault(item["sheet"], SheetEdits()),
        )
        for cell in cells:
            at, lead = (
                position_of(cell),
                kind if cell == item["cell"] else f"{kind}, as at {item['cell']}",
            )
            own[at] = f"{own.get(at, '')}\n{lead}: {item['message']}".strip()
            mine.highlights = [
                *mine.highlights,
                Highlight((*at, *at), "TRUE", Look(fill=_FILLS[kind])),
            ]
            mine.replaces_highlight = lambda _: False
    changes = [
        Change(tab, (line, column), Content(text), True, True, look)
        for line, (texts, look) in enumerate(lines, 1)
        for column, text in enumerate(texts, 1)
    ]
    return with_notes(XlsxFile(patched(file, changes, edits) or data), notes)
