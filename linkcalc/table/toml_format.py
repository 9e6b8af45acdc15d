"""Budgets as TOML."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from typing import Any

from linkcalc.engine.budget import (
    Budget,
    Entry,
    Listing,
    Origin,
    Row,
    kind_of,
    read_entry,
    warning,
    with_tolerances,
)
from linkcalc.engine.faults import sound_plan
from linkcalc.errors import Faults, LinkcalcError, located
from linkcalc.sheets.encodings import decode
from linkcalc.table.metadata import (
    KEYS,
    as_original,
    check_version,
    checked,
    fields_from,
    metadata_of,
)
from linkcalc.table.migration import migrated
from linkcalc.units.spelling import parse_unit
from linkcalc.units.values import number_in, typed_doubt
from linkcalc.version import FORMAT_VERSION

_TEXT_KEYS = (
    "name",
    "label",
    "unit",
    "formula",
    "source",
    "note",
    "distribution",
    "symbol",
    "checked",
)
_ROW_KEYS = {
    **dict.fromkeys((*_TEXT_KEYS, "section", "range"), str),
    **dict.fromkeys(("value", "favourable", "adverse"), object),
    "values": list,
    "points": list,
    "columns": list,
    "lines": list,
}


def _entries(table: dict[str, Any], row: Row, cases: Sequence[str]) -> tuple[Entry, ...]:
    given = table.get("values", [table["value"]] if "value" in table else [])
    if "values" in table and ("value" in table or len(given) != len(cases)):
        raise LinkcalcError(
            f"give either one 'value', or 'values' with one entry for each of the {len(cases)} "
            'cases ("" for a blank).'
        )
    if "value" in table and row.formula:
        given = given * len(cases)
    entries = []
    for case, each in zip(cases, given, strict=False):
        with located(case=case):
            each = each.isoformat() if isinstance(each, time) else each
            entries.append(read_entry(each, row.unit, row.limits, name=row.name))
    return (*entries, *[None] * (len(cases) - len(entries)))


def _listing(table: dict[str, Any]) -> Listing | None:
    headings, lines = table.get("columns", []), table.get("lines", [])
    if not all(isinstance(each, list) and len(each) == len(headings) for each in lines):
        raise LinkcalcError("each of the 'lines' needs one entry for each of the 'columns'.")
    cells = (
        tuple(float(e) if type(e) in (int, float) else str(e).strip() for e in line)
        for line in lines
    )
    return Listing(tuple(map(str, headings)), tuple(cells)) if headings else None


def _row(table: object, cases: Sequence[str]) -> Row:
    with located(row=str(table.get("name", "")) if isinstance(table, dict) else None):
        table = checked(table, _ROW_KEYS, "a row")
        if table.keys() == {"section"}:
            return Row(label=table["section"])
        if "section" in table or not table.get("name", "").strip():
            raise LinkcalcError("each row needs a 'name', or else a 'section' and nothing more.")
        row = Row(
            **{key: table.get(key, "").strip() for key in _TEXT_KEYS}, limits=table.get("range", "")
        )
        points = table.get("points", [])
        if not all(isinstance(each, list) and len(each) == 2 for each in points):
            raise LinkcalcError("'points' must be pairs, as in [[0, 40], [5, 20]].")
        return replace(
            with_tolerances(row, {key: table.get(key) for key in ("favourable", "adverse")}),
            values=_entries(table, row, cases),
            listing=_listing(table),
            points=tuple(
                (number_in(x, parse_unit(row.table_unit or "")), number_in(y, parse_unit(row.unit)))
                for x, y in points
            ),
        )


def _row_or_stub(table: object, cases: Sequence[str], faults: Faults) -> Row | None:
    """A row that cannot be read keeps its name, so that formulas which use it are not blamed."""
    with faults.gathering():
        return _row(table, cases)
    name = faults[-1].row
    return Row(name, unit=str(table.get("unit", ""))) if name and isinstance(table, dict) else None


def _spelt_out(table: dict[str, Any], rows: Sequence[Row]) -> dict[str, Any]:
    """Without the shorthands of a file written by hand: named reasons, and omit = "the rest"."""
    reasons, report = table.get("reasons", {}), table.get("report", {})
    printed = [
        each | {"reason": reasons[each["reason"]]}
        if isinstance(each, dict) and str(each.get("reason")) in reasons
        else each
        for each in table.get("printed", [])
    ]
    if report.get("omit") == "the rest" and isinstance(report.get("rows"), list):
        shown = {name for each in report["rows"] for name in str(each).split("+")}
        report = report | {"omit": [r.name for r in rows if r.name and r.name not in shown]}
    return table | {"printed": printed, "report": report}


def _budget(table: object, name: str, origin: Origin) -> Budget:
    table = checked(table, KEYS | {"cases": list, "rows": list, "reasons": dict}, "the budget")
    cases = tuple(str(each).strip() for each in table.get("cases") or ["Value"])
    if not all(cases):
        raise LinkcalcError("a case has no name. Name each one in 'cases'.")
    faults = Faults()
    rows = tuple(
        row for each in table.get("rows", []) if (row := _row_or_stub(each, cases, faults))
    )
    if faults:
        sound_plan(Budget(name, rows, cases, origin=origin), faults)
    doubts = [
        warning(row["name"], doubt)
        for row in table.get("rows", [])
        for doubt in map(typed_doubt, row.get("values", [row.get("value")]))
        if doubt and kind_of(row.get("unit", "")) == "number"
    ]
    table, origin = _spelt_out(table, rows), replace(origin, notes=(*origin.notes, *doubts))
    budget = Budget(
        table.get("name") or name, rows, cases, origin=origin, **fields_from(table, cases)
    )
    if budget.printed and not budget.printed_inputs:
        return as_original(budget)
    return migrated(budget, table)


def read_toml(data: bytes, name: str, file: str) -> list[Budget]:
    text, notes = decode(data)
    # Mail and word processors indent with no-break spaces.
    text = re.sub(r"(?m)^[ \u00a0]+|[ \u00a0]+$", lambda run: " " * len(run[0]), text)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise LinkcalcError(
            f"this is not valid TOML: {error}. Text, and numbers with units, go in straight quotes."
        ) from None
    check_version(document)
    tables = [document]
    if "budgets" in document:
        tables = checked(document, {"format": int, "budgets": list}, "the file")["budgets"] or [{}]
    return [_budget(table, name, Origin(file, notes=tuple(notes))) for table in tables]


def _plain(entry: Entry) -> Any:
    whole = isinstance(entry, float) and entry.is_integer() and abs(entry) < 1e15
    return "" if entry is None else int(entry) if whole else entry


def _row_table(row: Row, cases: int) -> dict[str, Any]:
    if not row.name:
        return {"section": row.label}
    table: dict[str, Any] = {key: getattr(row, key) for key in _TEXT_KEYS[:4]}
    typed = [row.typed(case) for case in range(cases)]
    if row.is_input and all(each is None for each in typed[1:]):
        table["value"] = _plain(typed[0])
    elif any(each is not None for each in typed):
        table["values"] = [_plain(each) for each in typed]
    table |= {
        "points": [[_plain(x), _plain(y)] for x, y in row.points],
        "columns": list(row.listing.headings) if row.listing else [],
        "lines": [list(map(_plain, each)) for each in row.listing.lines] if row.listing else [],
        "range": row.limits,
        "favourable": _plain(row.as_typed("favourable")),
        "adverse": _plain(row.as_typed("adverse")),
        **{key: getattr(row, key) for key in _TEXT_KEYS[4:]},
    }
    return {key: value for key, value in table.items() if value not in ("", [])}


def toml_text(budgets: Sequence[Budget]) -> str:
    import tomli_w

    tables = []
    for budget in budgets:
        metadata = metadata_of(budget, compact=True)
        head = {
            key: metadata.pop(key)
            for key in ("format", "name", "title", "source", "notes")
            if key in metadata
        }
        rows = [_row_table(row, len(budget.cases)) for row in budget.rows]
        tables.append(head | {"cases": list(budget.cases), "rows": rows} | metadata)
    return tomli_w.dumps(
        tables[0] if len(tables) == 1 else {"format": FORMAT_VERSION, "budgets": tables}
    )
