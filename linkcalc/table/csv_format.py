"""Write a budget as CSV."""

from __future__ import annotations

from linkcalc.engine.budget import Budget
from linkcalc.sheets.delimited import csv_text
from linkcalc.table.layout import plan_layout, typed_lines
from linkcalc.table.lists import list_records
from linkcalc.table.metadata import metadata_cells, metadata_of


def budget_csv(budget: Budget) -> str:
    lines = [cells for _, cells in typed_lines(budget, plan_layout(budget, header=1))]
    records = [[cells.get(at, "") for at in range(1, len(lines[0]) + 1)] for cells in lines]
    if metadata_of(budget).keys() - {"format", "name"}:
        metadata = metadata_cells(budget)
        records.append([*metadata, *[""] * (len(lines[0]) - len(metadata))])
    for row in (each for each in budget.rows if each.listing):
        records += map(list, list_records(row))
    return csv_text(records)
