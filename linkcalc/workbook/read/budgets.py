"""Read every budget of a workbook, settling which of its cells are the user's overrides."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine.budget import Budget, Entry, Row, kind_of, warning
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, cell_value
from linkcalc.errors import Faults, LinkcalcError, NoBudgetError, error_at
from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import Sheet, address, position_of, some_addresses
from linkcalc.sheets.references import areas_on, followed, target_of
from linkcalc.table.layout import STALE, Layout, find_layout
from linkcalc.table.lists import Block, blocks_in, with_lists, without_lists
from linkcalc.table.reader import Table, TableReader
from linkcalc.units.spelling import parse_unit
from linkcalc.workbook.cells import check_plan, ledger
from linkcalc.workbook.cells.formulas import RowFormulas
from linkcalc.workbook.cells.signatures import copy_mark, is_tripped, outline, shape
from linkcalc.workbook.read.annex_text import with_annex_text
from linkcalc.workbook.read.ownership import Ownership, find_our_cells, linked_sheet


def _excel_reads(table: Table) -> Iterator[tuple[str, str]]:
    sheet, layout = table.sheet, table.layout
    for name, case in table.budget.origin.excel_formulas:
        formula = sheet[layout.lines[name], layout.cases[case]].formula
        for top, _, bottom, _ in areas_on(sheet.name, [(sheet.name, formula)]):
            yield from (
                (name, each) for each, line in layout.lines.items() if top <= line <= bottom
            )


def _read_table(book: Book, sheet: Sheet, layout: Layout, file: str, blocks: list[Block]) -> Table:
    checks = linked_sheet(book, check_plan.TITLE, sheet.name)
    find_our_cells(sheet, layout, checks)
    owner = Ownership(book, sheet, layout, checks)
    reader = TableReader(sheet, layout, file, owner)
    table = reader.read()
    table.budget, lists = with_lists(table.budget, blocks, sheet.name, reader.faults)
    layout.lists = {name: (e.sheet.name, e.area, e.sheet.cells) for name, e in lists.items()}
    if reader.faults:
        sound_plan(table.budget, reader.faults)
    if table.doubtful and sheet.by_value:
        table.budget = _by_value(table, reader)
    elif table.doubtful or (checks and not owner.records.vouches):
        table.budget = _by_formula(table, reader, owner)
    origin = replace(table.budget.origin, excel_reads=frozenset(_excel_reads(table)))
    table.budget = replace(table.budget, origin=origin)
    table.budget = with_annex_text(table.budget, book, table.saved_name)
    return table


def _unit_clashes(book: Book, table: Table, tables: list[Table]) -> Iterator[str]:
    """Excel hands on a bare number, whatever the units of the two rows."""
    rows = {
        (each.sheet.name, (line, column)): each.budget.by_name[name]
        for each in tables
        for name, line in each.layout.lines.items()
        for column in each.layout.case_columns
    }
    for name, case in sorted(table.budget.origin.excel_formulas):
        formula = table.sheet[table.layout.lines[name], table.layout.cases[case]].formula
        target, row = target_of(book, table.sheet, formula), table.budget.by_name[name]
        source = target and rows.get((target[0].name, target[1]))
        if not source or kind_of(source.unit) != "number" or kind_of(row.unit) != "number":
            continue
        if parse_unit(source.unit) != parse_unit(row.unit):
            yield (
                f"{name} takes the number of {source.name}, which is in "
                f"{source.unit or 'no unit'}, as being in {row.unit or 'no unit'}. Give the two "
                "rows the same unit."
            )


def _waits(book: Book, fault: LinkcalcError) -> bool:
    """Whether it lies in a formula that has no value, as when it reads a stale stored result."""
    sheet = next((each for each in book.sheets if each.name == fault.sheet), None)
    if not sheet or not fault.cell or not (cell := sheet[position_of(fault.cell)]).formula:
        return False
    cell = followed(book, sheet, cell)
    return cell.is_error or not cell.text or cell.text.startswith(STALE[:9])


def read_tables(book: Book, file: str) -> tuple[list[Table], Faults]:
    """The budgets that can be read, and the faults of those that may be waiting for them."""
    tables, faults = [], Faults()
    blocks = [each for sheet in book.sheets for each in blocks_in(sheet)]
    formulas = (c.formula or c.text for sheet in book.sheets for c in sheet.cells.values())
    if blocks and not any(Row(formula=each).is_list for each in formulas):
        blocks = []  # a title or a heading that merely starts with "List:"
    for sheet in (without_lists(each, blocks) for each in book.sheets):
        with faults.gathering(file=file, sheet=None if sheet.separator else sheet.name):
            if sheet[1, 1].text not in (check_plan.TITLE, ledger.TITLE) and (
                layout := find_layout(sheet)
            ):
                tables.append(_read_table(book, sheet, layout, file, blocks))
    for table in (each for each in tables if each.budget.origin.excel_formulas):
        clashes = tuple(dict.fromkeys(_unit_clashes(book, table, tables)))
        budget = replace(table.budget, origin=replace(table.budget.origin, unit_clashes=clashes))
        table.budget = budget.with_notes([warning("", each) for each in clashes])
    waiting = {each.sheet for each in faults if _waits(book, each)}
    if tables and faults and all(each.sheet in waiting for each in faults):
        return tables, faults
    if tables or any(each.sheet not in waiting for each in faults):
        faults = Faults(each for each in faults if not _waits(book, each))
    for table in tables if faults else ():
        with faults.gathering():
            sound_plan(table.budget)
    faults.raise_if_any()
    if not tables:
        raise NoBudgetError(
            "no budget found. A budget needs a header row with Name, Unit and Formula, then a "
            "column for each case. For someone else's table, use 'linkcalc check'."
        )._at(file=file)
    return tables, faults


def _overridden(
    table: Table, reader: TableReader, cells: list[tuple[str, int]], budget: Budget
) -> Budget:
    values: dict[str, list[Entry]] = {}
    faults = Faults()
    for name, case in cells:
        row, position = budget.by_name[name], table.doubtful[name, case]
        unit = row.unit or ("verdict" if table.sheet[position].text in ("PASS", "FAIL") else "")
        with faults.gathering(row=name, case=budget.cases[case], cell=address(position)):
            entry = reader.entry(replace(row, unit=unit), position, budget.cases[case])
            values.setdefault(name, list(row.values))[case] = entry
    faults.raise_if_any()
    rows = tuple(
        replace(r, values=tuple(values[r.name])) if r.name in values else r for r in budget.rows
    )
    return replace(budget, rows=rows)


def _by_formula(table: Table, reader: TableReader, owner: Ownership) -> Budget:
    """A formula that we have no record of is still ours if it is what we would write."""
    sheet, layout = table.sheet, table.layout
    formulas, own, rewired = RowFormulas(sound_plan(table.budget), layout), [], []
    live = [name for name in layout.lines if formulas.is_live(name)]
    shapes = {shape(formulas.of(name, layout.case_columns[0])) for name in live}
    altered, outlines = [], set()
    if is_tripped(sheet[layout.header, layout.columns.get("status", 0)].formula):
        outlines = {outline(formulas.of(name, layout.case_columns[0])) for name in live}
    for name, line in layout.lines.items():
        for case, column in enumerate(layout.case_columns):
            found = sheet[line, column].formula
            ours = formulas.of(name, column) if found and formulas.is_live(name) else ""
            if found == ours or copy_mark(found, (line, column)) == copy_mark(ours, (line, column)):
                continue
            is_doubtful = (name, case) in table.doubtful
            is_kept = is_doubtful and owner.records.is_kept(found, (line, column))
            if is_doubtful and not is_kept and outlines and outline(found) in outlines:
                altered.append((line, column))
            elif is_kept or (
                is_doubtful and not (shape(found) in shapes and owner.may_be_rewired(found))
            ):
                own.append((name, case))
            elif ours and "#REF!" not in found and shape(found) == shape(ours):
                rewired.append((line, column))
    budget = _overridden(table, reader, own, table.budget)
    budget = replace(
        budget, origin=replace(budget.origin, excel_formulas=frozenset(reader.excel_formulas))
    )
    cells = some_addresses([table.doubtful[each] for each in own])
    kept = (
        f"Your own Excel formula in {cells} is kept, and its stored value is used as an override. "
        "To go back to the Formula column, clear the cell and recompute."
    )
    ignored = (
        f"The Excel formula in {some_addresses(rewired)} points to the wrong cells, as after a "
        "sort or a move. The Formula column is used instead, and recompute writes it back."
    )
    replaced = (
        f"Find and Replace has changed the Excel formula in {some_addresses(altered)}. "
        "The Formula column is used instead, and recompute writes it back."
    )
    told = ((kept, own), (ignored, rewired), (replaced, altered))
    notes = [note for note, concerned in told if concerned]
    return budget.with_notes(notes)


def _agrees(result: Result, table: Table, name: str, case: int) -> bool:
    cell = table.sheet[table.doubtful[name, case]]
    computed = cell_value(result, result.plan.steps[name], case)
    if isinstance(cell.value, float) and isinstance(computed, float):
        return math.isclose(
            cell.value,
            computed,
            rel_tol=1e-9,
            abs_tol=1e-9 if abs(computed) > 1e-9 or not computed else 0.0,
        )
    return cell.is_error or cell.text in (computed, STALE, NO_VALUE)


def _by_value(table: Table, reader: TableReader) -> Budget:
    """With no formulas to see, a result that does not follow from its row is an override."""
    budget = table.budget
    if table.sheet[table.layout.header, table.layout.columns.get("status", 0)].text == STALE:
        raise error_at(
            "the sheet says 'recompute needed', and this format hides which numbers were typed "
            "over results. Save it as .xlsx and recompute that."
        )
    kept: list[tuple[str, int]] = []
    while True:
        result = evaluator_for(sound_plan(budget)).result()
        wrong = [
            each
            for each in table.doubtful
            if each not in kept and not _agrees(result, table, *each)
        ]
        if not wrong:
            break
        first = []
        for case in {case for _, case in wrong}:
            names = {name for name, each in wrong if each == case}
            steps = result.plan.steps
            after = result.plan.descendants(
                n for n in steps if names.intersection(steps[n].feeds_on)
            )
            first += [(name, case) for name in names - after]
        kept += first
        budget = _overridden(table, reader, first, budget)
    note = "This file is read by value: a result that differs from its Formula is an override."
    return budget.with_notes([note] if kept else [])
