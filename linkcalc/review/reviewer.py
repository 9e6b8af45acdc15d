"""Run every rule over a workbook, keep each slip once, and measure what it does."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.review.recompute import Standards
from linkcalc.review.rules.decibels import Decibels
from linkcalc.review.rules.dimensions import UNITS, UnitCheck
from linkcalc.review.rules.omissions import LEFT_OUT, Omissions
from linkcalc.review.rules.signs import SIGNS, Signs
from linkcalc.review.rules.wiring import Wiring
from linkcalc.review.subject import LABEL, Finding, Subject
from linkcalc.review.vocabulary import by_name
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref

_MOST_RESULTS = 12


@dataclass(frozen=True)
class Audit:
    subject: Subject
    findings: list[Finding]
    agreeing: dict[Place, str]  # with the test that each cell passed

    def behind_results(self) -> set[Place]:
        """With the menus as they now stand."""
        pending, seen = list(self.subject.results), set(self.subject.results)
        for place in pending:
            fresh = [each for each in self.subject.operands(place) if each not in seen]
            seen.update(fresh)
            pending += fresh
        return seen

    def chain(self) -> tuple[int, int]:
        """How many of the formulas behind the results were checked, and how many there are."""
        seen = self.behind_results()
        steps = {
            p
            for p in seen
            if self.subject.operands(p) and not isinstance(self.subject.tree(p), Ref)
        }
        judged = {each.place for each in self.findings if not each.is_doubt} | self.agreeing.keys()
        return len(steps & judged), len(steps)

    def effect(self, finding: Finding) -> tuple[Place, float] | None:
        """The result that moves most if the cell is put right, and by how much."""
        graph, shifts = self.subject.graph, []
        fed = (each for each in self.subject.results if finding.place in graph.ancestors(each))
        for result in itertools.islice(fed, _MOST_RESULTS) if finding.expected is not None else ():
            after = graph.trial(result, {finding.place: finding.expected or 0.0})
            if after is not None:
                shifts.append((result, after - (graph.number(result) or 0.0)))
        return max(shifts, key=lambda each: abs(each[1]), default=None)


def _once_each(subject: Subject, found: list[Finding]) -> Iterator[Finding]:
    """A cell keeps its most telling finding. One that follows from an earlier slip is dropped."""
    graph = subject.graph
    best: dict[tuple[Place, object], Finding] = {}
    for each in sorted(found, key=lambda e: (e.is_doubt, e.expected is None)):
        best.setdefault(
            (
                each.place,
                each.identity == LABEL
                or (each.identity == LEFT_OUT and each.expected is not None and each.sources),
            ),
            each,
        )
    sure = [each for each in best.values() if not each.is_doubt and each.identity != LABEL]
    for each in best.values():
        behind = set(graph.ancestors(each.place)[:-1])
        earlier = {
            e.place: e.expected for e in sure if e.place in behind and e.expected is not None
        }
        mended = graph.trial(each.place, earlier) if earlier and each.expected is not None else None
        is_changed = mended is not None and mended != graph.number(each.place)
        is_repeat = (
            each.expected is None
            and each.identity != LABEL
            and any(e.place == each.place and e.expected is not None for e in sure)
        )
        if not is_repeat and not (
            is_changed and math.isclose(mended or 0.0, each.expected or 0.0, rel_tol=1e-3)
        ):
            yield each


def audit(subject: Subject) -> Audit:
    graph, decibels = subject.graph, Decibels(subject)
    units, signs = UnitCheck(subject), Signs(subject, decibels)
    standards, wiring = Standards(subject, decibels), Wiring(subject, decibels)
    omissions, found = Omissions(subject, decibels), list[Finding]()
    for place in subject.formulas:
        found += [*decibels.findings(place), *signs.findings(place), *wiring.strays(place)]
        found += [
            *units.findings(place),
            *standards.recomputed(place),
            *wiring.typed_numbers(place),
            *omissions.lacking(place),
            *omissions.own_temperature(place),
            *omissions.one_line_off(place),
        ]
    sheets = {place[0] for place in subject.formulas} | {
        place[0] for place in graph.readers if place[0] in graph.sheets
    }
    numbers = [
        (name, at)
        for name in graph.sheets
        if name in sheets
        for at in sorted(graph.sheets[name].cells)
    ]
    for place in (each for each in numbers if graph.number(each) is not None):
        found += [*omissions.left_out(place), *wiring.odd_one_out(place)]
        if place in graph.readers and not subject.operands(place):
            found += standards.constant(place)
        is_used = place in graph.readers or place in graph.trees
        if is_used and (label := subject.own_label(place)).wrong_unit:
            cause = (
                "a unit label of the wrong dimension: it should be like "
                f"{by_name()[label.quantity].unit}"
            )
            found.append(Finding(place, LABEL, cause))
    flagged = {each.place for each in found if each.identity != LABEL and not each.is_doubt}
    for place in dict.fromkeys(
        [*(each for each in graph.readers if each not in graph.trees), *subject.formulas]
    ):
        for each in standards.pair(place, flagged):
            found.append(each)
            flagged.add(each.place)
    agreeing = (
        dict.fromkeys(units.agreeing, UNITS)
        | dict.fromkeys(signs.agreeing, SIGNS)
        | standards.agreeing
    )
    findings = list(_once_each(subject, found))
    for each in findings:
        if each.identity != LABEL:
            agreeing.pop(each.place, None)
    return Audit(subject, findings, agreeing)
