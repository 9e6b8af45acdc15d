"""A review's findings in words and plain data, as every output takes them."""

from __future__ import annotations

import math
import re
from typing import Any

from linkcalc.review.findings import BY_FORMULA, BY_VALUE, LABEL, Finding
from linkcalc.review.recompute import gap_in_db
from linkcalc.review.reviewer import Review
from linkcalc.review.subject import Subject
from linkcalc.sheets.grid import address
from linkcalc.sheets.references import Place

Item = dict[str, Any]
_MOST_RESULTS = 12  # that a slip's effect is worked out for; a table of cases has hundreds


def cell_item(review: Review, place: Place) -> Item:
    subject = review.subject
    sheet, label = subject.graph.sheets[place[0]], subject.label(place)
    return {
        "sheet": "" if sheet.separator else sheet.name,
        "case": review.cases.get(place, ""),
        "cell": address(place[1]),
        "label": f"{label.text}, {label.qualifier}".strip(", "),
        "printed": subject.number(place),
        "unit": label.plain_spelling,
    }


def _figure(value: float, in_db: bool | None, unit: str) -> str:
    return f"{value:.2f} {unit}".strip() if in_db else f"{value:.5g} {unit}".strip()


def _as_printed(subject: Subject, place: Place, value: float, more_digits: int = 0) -> str:
    figure = subject.labels[place[0]].page.figures[place[1]]
    places = max(0, -round(math.log10(figure.resolution or 1)))
    if places > 4 or 0 < abs(value) < 1e-4:
        return _figure(value, subject.in_db(place), "")
    return f"{value:.{places + more_digits}f}"


def _message(subject: Subject, finding: Finding, unit: str) -> str:
    place, expected = finding.place, finding.expected
    value, in_db = subject.number(place) or 0.0, subject.in_db(place)
    if finding.rule in (BY_FORMULA, BY_VALUE) and finding.identity != LABEL:
        if finding.rule == BY_VALUE:
            message = f"printed {_as_printed(subject, place, value)} {unit}".strip()
            right = _as_printed(subject, place, expected or 0.0, 1)
        else:
            message, right = (
                f"it is {_figure(value, in_db, unit)}",
                _figure(expected or 0, in_db, ""),
            )
        if expected is not None:
            message += f", but {finding.identity} gives {right}"
        if cells := ", ".join(subject.graph.address(at, place) for at in finding.sources):
            message += f" from {cells}"
        if not finding.cause:
            return f"{message}."
        return f"{message}{', though' if finding.is_doubt else '. Likely cause:'} {finding.cause}."
    if expected is None:
        return f"{finding.cause}."
    if math.isclose(expected, value, rel_tol=1e-9):
        return f"{finding.cause}. With the present inputs, that changes nothing."
    now, right = _figure(value, in_db, unit), _figure(expected, in_db, unit)
    return f"{finding.cause}. It is {now}, and would be {right}."


def _effect(subject: Subject, finding: Finding) -> tuple[Place, float] | None:
    """The result that moves most if the cell is put right, and by how much."""
    if finding.expected is None or finding.agrees:
        return None
    graph, shifts = subject.graph, []
    for result in subject.results_fed.get(finding.place, [])[:_MOST_RESULTS]:
        if (after := graph.trial(result, {finding.place: finding.expected})) is not None:
            shifts.append((result, after - (graph.number(result) or 0.0)))
    return max(shifts, key=lambda each: abs(each[1]), default=None)


def finding_item(review: Review, finding: Finding) -> Item:
    subject, place = review.subject, finding.place
    item: Item = cell_item(review, place) | {
        "rule": finding.rule,
        "identity": finding.identity,
        "expected": finding.expected,
        "from": [subject.graph.address(each, place) for each in finding.sources],
        "agrees": finding.agrees,
    }
    if finding.agrees:
        return item
    message, effect = _message(subject, finding, item["unit"]), None
    if found := _effect(subject, finding):
        result, shift = cell_item(review, found[0]), found[1]
        effect = {key: result[key] for key in ("sheet", "cell", "label")} | {"shift": shift}
        in_db = subject.in_db(found[0])
        if found[0] != place and abs(shift) > 1e-9:
            moved = _figure(abs(shift), in_db, "dB" if in_db else result["unit"])
            way = "raise" if shift > 0 else "lower"
            message += f" That would {way} {subject.named(found[0], place)} by {moved}."
    return item | {
        "cause": finding.cause or None,
        "message": message,
        "formula": subject.graph.cell(place).formula or None,
        "effect": effect,
    }


def ranked(review: Review, findings: list[Finding]) -> list[Item]:
    """The largest effect first, wrong labels last, and one entry for each run of repeats."""
    weighed = []
    for finding in findings:
        item, size = finding_item(review, finding), 0.0
        if finding.expected is not None and item["printed"] is not None:
            in_db = bool(review.subject.in_db(finding.place))
            size = abs(gap_in_db(item["printed"], finding.expected, in_db))
        shift = abs(item["effect"]["shift"]) if item["effect"] else size
        weighed.append(((finding.identity == LABEL, -shift, -size), item))
    order = {id(item): at for at, (_, item) in enumerate(weighed)}
    groups: dict[tuple[str, ...], list[Item]] = {}
    for _, item in sorted(weighed, key=lambda each: each[0]):
        cause = re.sub(r"\b[A-Z]{1,3}\d+\b", "", item["cause"] or "")
        groups.setdefault((item["sheet"], item["identity"], item["label"], cause), []).append(item)
    return [
        first | {"cells": [each["cell"] for each in (first, *repeats)]} if repeats else first
        for first, *repeats in (
            sorted(e, key=lambda item: order[id(item)]) for e in groups.values()
        )
    ]
