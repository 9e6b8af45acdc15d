"""The one pipeline: recompute every step, run every rule, and keep each slip once."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from linkcalc.review.by_value.cases import cases_of
from linkcalc.review.by_value.judge import judge_case, status_of
from linkcalc.review.by_value.matching import RESULTS
from linkcalc.review.coverage import Coverage
from linkcalc.review.findings import BY_FORMULA, BY_VALUE, LABEL, Finding
from linkcalc.review.recompute import CONSTANTS, recompute
from linkcalc.review.rules import BOUNDS, RULES, SEEN_THROUGH_WORKING, Rule
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import STAGES
from linkcalc.sheets.references import Place
from linkcalc.traversal import reached

INPUT, AGREES, DISAGREES, NOT_CHECKED = "input", "agrees", "DISAGREES", "not checked: "
# Typed among formulas, these should still follow from the figures above them.
_DERIVED = {*STAGES, "gt", "path_loss", "wavelength", "distance", "noise_power"}


@dataclass
class Review:
    subject: Subject
    findings: list[Finding] = field(default_factory=list)  # those that agree too
    status: dict[Place, str] = field(default_factory=dict)
    steps: list[Place] = field(default_factory=list)  # that lead to the results
    taken_as: dict[Place, str] = field(default_factory=dict)  # where position decides
    cases: dict[Place, str] = field(default_factory=dict)

    def is_checked(self, place: Place) -> bool:
        return self.status[place] in (AGREES, DISAGREES)


def _behind_results(subject: Subject) -> list[Place]:
    """With the menus as they now stand."""
    worked = {place[0] for place in subject.formulas}
    margins = [at for at in subject.figures if at[0] in worked and subject.quantity(at) == "margin"]
    found = reached([*subject.results, *margins], subject.operands)  # a typed one is a step too
    return [at for at in subject.figures if at in found]


def _by_formula(review: Review) -> None:
    subject = review.subject
    outcomes = {place: recompute(subject, place) for place in subject.formulas}
    coverage = Coverage(subject)
    for place in filter(subject.is_worked_out, subject.graph.trees):
        why = "it is worked out from typed numbers alone"
        if place in subject.graph.frozen:
            why = "its formula cannot be worked out here, so its stored value is used"
        review.status[place] = NOT_CHECKED + why
    for place, outcome in outcomes.items():
        finding, why = outcome.finding, outcome.unchecked
        if finding and finding.agrees and (why := coverage.gap_in(place)):
            finding = None
        if finding:
            review.findings.append(replace(finding, rule=BY_FORMULA))
        if finding and finding.agrees:
            review.status |= dict.fromkeys(subject.working(place), AGREES)
        else:
            review.status[place] = NOT_CHECKED + why
    for place in _behind_results(subject):
        if place not in review.status:
            why = coverage.gap_in_input(place)
            review.status[place] = NOT_CHECKED + why if why else INPUT
        if review.status[place] != INPUT:
            review.steps.append(place)


def _by_value(review: Review, sheet: str) -> None:
    for case in cases_of(sheet, review.subject.labels[sheet]):
        found = judge_case(case.readings)
        review.findings += [replace(each, rule=BY_VALUE) for each in found]
        own = [each for each in case.readings if not each.borrowed]
        for each in own:
            status = status_of(each, found)
            if status in (AGREES, DISAGREES) or each.place not in review.status:
                review.status[each.place] = status
            review.taken_as[each.place], review.cases[each.place] = each.name, case.name
        results = [e for e in own if e.name in (*RESULTS, "noise_power") and not e.restates]
        for at, each in enumerate(results):
            # The first has nothing before it to be checked against, and these two may be given.
            is_given = not at or each.name in ("eirp", "gt")
            if review.is_checked(each.place) or not is_given:
                review.steps.append(each.place)


def _typed_among_formulas(review: Review, sheet: str) -> None:
    subject = review.subject
    figures = ((sheet, at) for at in subject.labels[sheet].page.figures)
    typed = {at for at in figures if not subject.operands(at) and subject.quantity(at) in _DERIVED}
    for case in cases_of(sheet, subject.labels[sheet]) if typed else ():
        for each in judge_case(case.readings):
            if each.place not in typed or each.is_doubt:
                continue
            # A sum has so many readings that one may agree by chance, and a circle always does.
            is_sum = STAGES.get(subject.quantity(each.place), 0) > 0 and len(each.sources) > 1
            is_circle = any(each.place in subject.feeding(at) for at in each.sources)
            if is_circle or (is_sum and each.agrees):
                continue
            # Sure only if it stands in line with its terms, and one of them leads nowhere.
            is_cut_off = not all(map(subject.is_used, each.sources))
            is_in_line = any(
                all(at[1][axis] == each.place[1][axis] for at in each.sources) for axis in (0, 1)
            )
            is_doubt = not (each.agrees or (is_cut_off and is_in_line))
            review.findings.append(replace(each, rule=BY_VALUE, is_doubt=is_doubt))
            if each.agrees:
                review.status[each.place] = AGREES


def _by_rules(subject: Subject, rules: tuple[Rule, ...]) -> list[Finding]:
    found = []
    for rule in rules:
        for place in subject.formulas if rule.of_formulas else subject.figures:
            for each in rule.finds(subject, place):
                found.append(replace(each, rule=rule.name, identity=rule.identity))
    return [each for each in found if not subject.label(each.place).is_ignored]


def _once_each(subject: Subject, findings: list[Finding]) -> list[Finding]:
    """A cell keeps what its most telling rule finds. What follows from a slip is dropped."""
    faulty = {each.place for each in findings if each.is_fault}

    def follows_a_slip(finding: Finding) -> bool:
        if finding.rule == "linear-against-db":
            return not faulty.isdisjoint(finding.sources)
        if finding.rule not in SEEN_THROUGH_WORKING:
            return False
        precedents = subject.precedents(finding.place)
        constants = [at for at in precedents if subject.quantity(at) in CONSTANTS]
        return not faulty.isdisjoint([*subject.working(finding.place)[1:], *constants])

    best: dict[tuple[Place, bool], list[Finding]] = {}
    for each in sorted(findings, key=lambda finding: (finding.agrees, finding.is_doubt)):
        kept = best.setdefault((each.place, each.identity == LABEL), [])
        if not each.agrees and follows_a_slip(each):
            continue
        if not kept:
            kept.append(each)
        elif each.is_fault and kept[0].expected is None:
            kept[0] = replace(kept[0], expected=each.expected)
        elif each.rule == kept[0].rule and each.agrees == kept[0].agrees and each not in kept:
            kept.append(each)
    order = {place: at for at, place in enumerate(subject.figures)}
    return sorted((e for kept in best.values() for e in kept), key=lambda e: order.get(e.place, 0))


def reviewed(subject: Subject) -> Review:
    review = Review(subject)
    _by_formula(review)
    worked = {place[0] for place in subject.formulas}
    for sheet in subject.labels:
        if sheet in worked:
            _typed_among_formulas(review, sheet)
        else:
            _by_value(review, sheet)
    found = [*_by_rules(subject, RULES), *review.findings, *_by_rules(subject, BOUNDS)]
    review.findings = _once_each(subject, found)
    for each in review.findings:
        if each.is_fault:
            review.status[each.place] = DISAGREES
        elif each.is_doubt and review.status.get(each.place, AGREES) in (AGREES, INPUT):
            review.status[each.place] = NOT_CHECKED + "it is in doubt"
    review.steps = list(dict.fromkeys(review.steps))
    return review
