"""Review a whole file, and say what was found, what was checked and what was not."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from linkcalc.errors import LinkcalcError, located, nearest, quoted
from linkcalc.review import by_formula, by_value
from linkcalc.review.by_value.readings import IGNORE
from linkcalc.review.findings import Findings, Item, ranked
from linkcalc.review.reviewer import audit
from linkcalc.review.sources import read_grids
from linkcalc.review.subject import STAGES, Subject
from linkcalc.review.vocabulary import by_name, normalised
from linkcalc.sheets.books import Book
from linkcalc.sheets.grid import Sheet, position_of

# Typed among formulas, these should still follow from the cells above them.
_DERIVED = {*STAGES, "gt", "path_loss", "wavelength", "distance", "noise_power"} - {"tx_power"}
_ENOUGH_CHECKS, _ENOUGH_OF_THE_CHAIN = 3, 0.75
_SAVE_AS = (
    "An .xls file is checked by its values alone. Save it as .xlsx to have its formulas audited."
)


def _typed_among_formulas(sheet: Sheet, subject: Subject, named: Mapping[str, str]) -> Findings:
    name = sheet.name.casefold()

    graph = subject.graph
    feeding = set(graph.in_order(subject.results))

    def is_suspect(cell: Any) -> bool:
        place = name, position_of(cell) if isinstance(cell, str) else cell
        if graph.number(place) is None or subject.operands(place):
            return False
        label = subject.own_label(place)
        is_restated = label.unit and label.unit.level and not label.unit.dimensionless
        return label.quantity in _DERIVED or bool(place in feeding and is_restated)

    def is_sure(item: Item) -> bool:
        """It stands in line with its terms, and one of them is cut off from the results."""
        own, sources = position_of(item["cell"]), [position_of(each) for each in item["from"]]
        is_cut = any((name, at) not in (feeding or graph.readers) for at in sources)
        return is_cut and any(all(at[axis] == own[axis] for at in sources) for axis in (0, 1))

    if not any(map(is_suspect, sheet.cells)):
        return Findings()
    worked = {at: replace(cell, value=graph.value((name, at))) for at, cell in sheet.cells.items()}
    found = by_value.findings_of(by_value.review_sheet(replace(sheet, cells=worked), named))
    mine = [
        each for each in found.findings if is_suspect(each["cell"]) and each["identity"] != "unit"
    ]
    sure = [each for each in mine if is_sure(each)]
    agreeing = [each for each in found.checks if each["agrees"] and is_suspect(each["cell"])]
    return Findings(sure, [each for each in mine if each not in sure], agreeing + sure)


def book_findings(book: Book, named: Mapping[str, str]) -> Findings:
    found, subject = Findings(), None
    if any(cell.formula for sheet in book.sheets for cell in sheet.cells.values()):
        subject = Subject(book, named)
        found.add(by_formula.findings_of(audit(subject)))
    audited = {(each["sheet"], each["cell"]) for each in found.findings}
    worked = {place[0] for place in subject.formulas} if subject else set()
    for sheet in book.sheets:
        if subject and sheet.name.casefold() in worked:
            more = _typed_among_formulas(sheet, subject, named)
        else:
            more = by_value.findings_of(by_value.review_sheet(sheet, named))
        more.findings = [
            each for each in more.findings if (each["sheet"], each["cell"]) not in audited
        ]
        found.add(more)
    return found


def _verdict(found: Findings) -> str:
    share = f"{found.checked} of the {found.steps} steps that lead to the results were checked"
    if any(each["identity"] != "unit" for each in found.findings):
        return f"The budget has faults. {share}." if found.steps else "There are faults."
    if not found.steps:
        return "No final result was recognised, so this says little about the budget."
    if len(found.checks) < _ENOUGH_CHECKS or found.checked < _ENOUGH_OF_THE_CHAIN * found.steps:
        return f"No wrong figure was found, but too little was checked to call it sound: {share}."
    return f"No wrong figure was found, and {share}. The inputs themselves are taken on trust."


def _named(quantities: Mapping[str, str]) -> dict[str, str]:
    """By cell in lower case, or by label in standard words."""
    known = [IGNORE, *(name for name, each in by_name().items() if not each.sides)]
    for name in quantities.values():
        if name not in known:
            raise LinkcalcError(
                f"{quoted(name)} is not a quantity.{nearest(name, known)} They are: "
                f"{', '.join(sorted(known))}."
            )
    return {_key(key): name for key, name in quantities.items()}


def _key(text: str) -> str:
    return text.casefold() if re.fullmatch(r"[A-Za-z]{1,2}\d+", text) else normalised(text)


def review(path: Path, quantities: Mapping[str, str]) -> dict[str, Any]:
    """`quantities` names the quantity of rows, by cell or by label."""
    named = _named(quantities)
    with located(file=str(path)):
        book = read_grids(path)
        found = book_findings(book, named)
        seen = {
            text
            for row in found.rows
            if named
            for text in (row["cell"].casefold(), normalised(row["label"]))
        }
        has_formulas = any(cell.formula for sheet in book.sheets for cell in sheet.cells.values())
        if (missing := [key for key in quantities if _key(key) not in seen]) and not has_formulas:
            raise LinkcalcError(
                f"no figure has the cell or label {quoted(missing[0])}. Check --as."
            )
        is_old = path.suffix.casefold() == ".xls"
        if not found.checks:
            unread = (e for e in found.rows if e["printed"] is None)
            problem = next(
                (f" Cell {e['cell']}: {e['status'].partition(': ')[2]}." for e in unread), ""
            )
            known = sum(bool(each["quantity"]) for each in found.rows)
            cause = (
                f"of {len(found.rows)} figure(s) found, {known} were recognised, and no identity "
                "has all its terms."
            )
            if not found.rows:
                cause = "no label beside a figure names a quantity of a link budget."
            problem += "".join(
                f" Cell {e['cell']} is in doubt: {e['message']}" for e in found.doubts[:1]
            )
            raise LinkcalcError(
                f"nothing could be checked: {cause}{problem} Give each row a label and a unit, "
                "or name its quantity with --as CELL=QUANTITY." + f" {_SAVE_AS}" * is_old
            )
    return {
        "file": str(path),
        "method": "formula" if has_formulas else "value",
        "verdict": _verdict(found),
        "findings": ranked(found.findings),
        "doubts": ranked(found.doubts),
        "results": found.results,
        "coverage": {"checked": found.checked, "steps": found.steps},
        "checks": found.checks,
        "notes": [
            *(e for sheet in book.sheets for e in sheet.notes),
            *found.notes,
            *[_SAVE_AS] * is_old,
        ],
        "rows": found.rows,
    }
