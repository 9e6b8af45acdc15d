"""Review a whole file, and say what was found, what was checked and what was not."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from linkcalc.errors import LinkcalcError, listed, located, nearest, quoted
from linkcalc.review.labels import IGNORE
from linkcalc.review.reviewer import NOT_CHECKED, Review, reviewed
from linkcalc.review.sources import read_grids
from linkcalc.review.statements import Item, cell_item, finding_item, ranked
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import by_name, normalised, recognise
from linkcalc.sheets.grid import CELL_PATTERN
from linkcalc.sheets.references import Place

_ENOUGH_CHECKS = 3  # fewer make no budget: one conversion and one sum would do
_MOST_LISTED = 12  # steps in the verdict; the list above it has them all
_CELL = re.compile(f"(?:'?(.+?)'?!)?{CELL_PATTERN}")
_SAVE_AS = (
    "An .xls file is checked by its values alone. Save it as .xlsx to have its formulas audited."
)


def _verdict(review: Review, checks: int) -> str:
    subject, steps = review.subject, review.steps
    left = [at for at in steps if not review.is_checked(at)]
    share = (
        f"{len(steps) - len(left)} of the {len(steps)} steps that lead to the results were checked"
    )
    if left:
        seen_from = left[0] if len(subject.labels) == 1 else None
        cells = [subject.graph.address(at, seen_from) for at in left]
        share += f". Not checked: {listed(cells, _MOST_LISTED)}"
    others = {at for at in review.status if subject.is_worked_out(at)}.difference(steps)
    if count := sum(not review.is_checked(at) for at in others):
        share += f". Elsewhere, {count} formula(s) were not checked"
    if any(each.is_fault for each in review.findings):
        return f"The budget has faults. {share}." if steps else "There are faults."
    if not steps:
        return "No final result was recognised, so this says little about the budget."
    if left or checks < _ENOUGH_CHECKS:
        return f"No wrong figure was found, but too little was checked to call it sound: {share}."
    return f"No wrong figure was found, and {share}. The inputs themselves are taken on trust."


def _quantity(name: str) -> str:
    """By the name that a report prints, or by a label such as C/N0."""
    known = [IGNORE, *by_name()]
    if name.casefold() in known:
        return name.casefold()
    if not name.isidentifier() and (found := recognise(name, None)[0]):
        return found.name
    raise LinkcalcError(
        f"{quoted(name)} is not a quantity.{nearest(name, known)} They are: "
        f"{', '.join(sorted(known))}."
    )


def _key(text: str) -> str:
    if not (cell := _CELL.fullmatch(text.strip())):
        return normalised(text)
    sheet = cell[1].replace("''", "'") + "!" if cell[1] else ""
    return f"{sheet}{cell[2]}{cell[3]}".casefold()


def _refuse_unknown_cells(subject: Subject, quantities: Mapping[str, str]) -> None:
    figures = subject.figures if quantities else []
    keys = {key for at in figures for key in subject.keys(at, subject.own_label(at).text)}
    for text in quantities:
        if _key(text) not in keys:
            raise LinkcalcError(
                f"no figure has the cell or label {quoted(text)}. Check --as: it takes C7, "
                "Sheet1!C7 or a whole label."
            )


def _nothing_checked(rows: list[Item], unchecked: list[Item], doubts: list[Item]) -> str:
    known = sum(bool(each["quantity"]) for each in rows)
    cause = "no label beside a figure names a quantity of a link budget."
    if known:
        cause = (
            f"of {len(rows)} figure(s) found, {known} were recognised, and no identity has all "
            "its terms in stated units."
        )
    for each in [*(row for row in rows if row["printed"] is None), *unchecked][:1]:
        cause += f" Cell {each['cell']}: {each['status'].removeprefix(NOT_CHECKED)}."
    for each in doubts[:1]:
        cause += f" Cell {each['cell']} is in doubt: {each['message']}"
    return (
        f"nothing could be checked: {cause} Give each row a label and a unit, or name its "
        "quantity with --as CELL=QUANTITY."
    )


def _row(review: Review, place: Place) -> Item:
    quantity = review.taken_as.get(place, review.subject.quantity(place))
    return cell_item(review, place) | {"quantity": quantity or None, "status": review.status[place]}


def review(path: Path, quantities: Mapping[str, str]) -> dict[str, Any]:
    """`quantities` names the quantity of figures, by cell or by label."""
    named = {_key(key): _quantity(name) for key, name in quantities.items()}
    advice = [_SAVE_AS] if path.suffix.casefold() == ".xls" else []
    with located(file=str(path)):
        book = read_grids(path)
        subject = Subject(book, named)
        _refuse_unknown_cells(subject, quantities)
        found = reviewed(subject)
        rows = [_row(found, at) for at in subject.figures if at in found.status]
        unchecked = [_row(found, at) for at in found.steps if not found.is_checked(at)]
        doubts = ranked(found, [each for each in found.findings if each.is_doubt])
        sure = [each for each in found.findings if not each.is_doubt]
        if not sure:
            raise LinkcalcError(" ".join([_nothing_checked(rows, unchecked, doubts), *advice]))
    noted = [(cell_item(found, e.place), e.cause) for e in sure if e.agrees and e.cause]
    notes = [f"{e['sheet']} {e['cell']} ({e['label']}) {note}.".strip() for e, note in noted]
    return {
        "file": str(path),
        "method": "formula" if subject.graph.trees else "value",
        "verdict": _verdict(found, len(sure)),
        "findings": ranked(found, [each for each in sure if not each.agrees]),
        "doubts": doubts,
        "results": [cell_item(found, at) for at in subject.results],
        "coverage": {"checked": len(found.steps) - len(unchecked), "steps": len(found.steps)},
        "unchecked": unchecked,
        "checks": [finding_item(found, each) for each in sure],
        "notes": [*(note for sheet in book.sheets for note in sheet.notes), *notes, *advice],
        "rows": rows,
    }
