"""An audit, in the terms in which a review reports."""

from __future__ import annotations

import math
import re

from linkcalc.review.findings import Findings, Item
from linkcalc.review.reviewer import Audit
from linkcalc.review.subject import LABEL, Finding
from linkcalc.sheets.grid import address
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref


def _place(audit: Audit, place: Place) -> Item:
    graph, label = audit.subject.graph, audit.subject.label(place)
    return {
        "sheet": graph.sheets[place[0]].name,
        "case": "",
        "cell": address(place[1]),
        "label": label.text,
        "printed": graph.number(place),
        "unit": label.plain_spelling,
    }


def _figure(value: float, unit: str) -> str:
    return (
        f"{value:.2f} {unit}" if unit.casefold().startswith("db") else f"{value:.5g} {unit}"
    ).strip()


def finding_data(audit: Audit, finding: Finding) -> Item:
    graph, data = audit.subject.graph, _place(audit, finding.place)
    value, expected, unit = data["printed"] or 0.0, finding.expected, data["unit"]
    message, effect, size = f"{finding.cause}.", None, 0.0
    if expected is not None and math.isclose(expected, value, rel_tol=1e-9):
        message += " With the present inputs, that changes nothing."
    elif expected is not None:
        message += f" It is {_figure(value, unit)}, and would be {_figure(expected, unit)}."
        is_db = unit.casefold().startswith("db")
        size = (
            expected - value
            if is_db
            else 10 * math.log10(expected / value)
            if expected * value > 0
            else 0.0
        )
    if finding.identity != LABEL and (found := audit.effect(finding)):
        result, shift = _place(audit, found[0]), found[1]
        effect = {
            "sheet": result["sheet"],
            "cell": result["cell"],
            "label": result["label"],
            "shift": shift,
        }
        if found[0] != finding.place and abs(shift) > 1e-9:
            moved = _figure(
                abs(shift), "dB" if result["unit"].casefold().startswith("db") else result["unit"]
            )
            message += (
                f" That would {'raise' if shift > 0 else 'lower'} "
                f"{audit.subject.named(found[0], finding.place)} by {moved}."
            )
    return data | {
        "identity": finding.identity,
        "expected": expected,
        "from": [graph.address(each, finding.place) for each in finding.sources],
        "agrees": False,
        "cause": finding.cause,
        "message": message,
        "formula": graph.cell(finding.place).formula or None,
        "effect": effect,
        "size": size,
        "pattern": re.sub(r"\b[A-Z]{1,3}\d+\b", "", f"{data['label']}|{finding.cause}"),
    }


def findings_of(audit: Audit) -> Findings:
    subject, graph = audit.subject, audit.subject.graph
    found = Findings(results=[_place(audit, each) for each in subject.results])
    found.checked, found.steps = audit.chain()
    faulty = {each.place for each in audit.findings if not each.is_doubt and each.identity != LABEL}
    for each in audit.findings:
        data = finding_data(audit, each)
        (found.doubts if each.is_doubt else found.findings).append(data)
        found.checks += [{k: v for k, v in data.items() if k not in ("size", "pattern")}] * (
            not each.is_doubt
        )
    for place, identity in sorted(audit.agreeing.items()):
        sources = [graph.address(each, place) for each in subject.operands(place)]
        found.checks.append(
            _place(audit, place)
            | {
                "identity": identity,
                "expected": graph.number(place),
                "from": sources,
                "agrees": True,
            }
        )
    for place in sorted(audit.behind_results() | faulty | audit.agreeing.keys()):
        status = (
            "DISAGREES" if place in faulty else "agrees" if place in audit.agreeing else "input"
        )
        if place in graph.frozen:
            status = "not checked: its formula is beyond us, so its stored value is used"
        elif status == "input" and subject.operands(place):
            is_copy = isinstance(subject.tree(place), Ref)
            status = "copy" if is_copy else "not checked: its units or its kind are not known"
        if graph.number(place) is not None:
            found.rows.append(
                _place(audit, place)
                | {"quantity": subject.label(place).quantity or None, "status": status}
            )
    return found
