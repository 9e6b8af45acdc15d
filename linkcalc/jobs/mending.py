"""A file's faulty cells, among their neighbours, so that they can be mended where they stand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from linkcalc.engine.faults import sound_plan
from linkcalc.errors import Faults, LinkcalcError
from linkcalc.jobs.opening import mended_book, open_budgets
from linkcalc.sheets.grid import Position, Sheet, address, position_of
from linkcalc.table.layout import find_layout
from linkcalc.workbook.update.mending import Mend

_MOST_LINES, _MOST_COLUMNS, _AROUND_A_FAULT = 400, 12, 3


@dataclass(frozen=True)
class ShownCell:
    address: str
    text: str
    fault: str = ""


@dataclass(frozen=True)
class FaultySheet:
    name: str
    headings: list[str]
    lines: list[list[ShownCell]]


def faults_in(path: Path, mends: Sequence[Mend]) -> Faults:
    faults = Faults()
    with faults.gathering():
        for budget in open_budgets(path, mends=mends):
            with faults.gathering():
                sound_plan(budget)
    return faults


def _shown(sheet: Sheet, causes: dict[Position, str]) -> FaultySheet:
    try:
        layout = find_layout(sheet)
    except LinkcalcError:  # the fault lies in its headings
        layout = None
    header, lines = layout.header if layout else 0, sheet.lines()
    if layout:
        first = [layout.columns.get("label") or layout.columns["name"], layout.columns["unit"]]
        usual = {*first, *layout.case_columns}
    else:
        usual = {column for _, column in sheet.cells if column <= _MOST_COLUMNS}
    columns, faulty = sorted(usual | {at for _, at in causes}), {line for line, _ in causes}
    wanted = sorted({line for line in lines if line > header} | faulty)
    if len(wanted) > _MOST_LINES:
        wanted = [at for at in wanted if any(abs(at - e) <= _AROUND_A_FAULT for e in faulty)]

    def cell(position: Position) -> ShownCell:
        # No result can be vouched for until the faults are mended.
        is_result = sheet[position].formula and position not in causes
        text = "" if is_result else sheet[position].text
        if layout and position[1] == layout.columns.get("label") and position not in causes:
            text = text or sheet[position[0], layout.columns["name"]].text
        return ShownCell(address(position), text, causes.get(position, ""))

    return FaultySheet(
        sheet.name,
        [sheet[header, column].text for column in columns],
        [[cell((line, column)) for column in columns] for line in wanted],
    )


def faulty_sheets(path: Path, mends: Sequence[Mend], faults: Faults) -> list[FaultySheet]:
    if not any(each.cell for each in faults):
        return []
    found = []
    for sheet in mended_book(path, mends).sheets:
        causes: dict[Position, str] = {}
        for each in faults:
            if each.cell and (sheet.separator or each.sheet == sheet.name):
                causes.setdefault(position_of(each.cell), each.cause)
        if causes:
            found.append(_shown(sheet, causes))
    return found
