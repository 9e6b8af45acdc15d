"""Why a step that agrees with its precedents may still not count as checked.

Recomputing from a cell's own precedents cannot see that one was dropped, or is the wrong cell.
"""

from __future__ import annotations

from linkcalc.review.algebra import calls
from linkcalc.review.identities import identities, terms_of
from linkcalc.review.recompute import MAY_BE, is_summed
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import ANTENNA_GAINS, STAGES, is_loss
from linkcalc.sheets.graph import CHOICES
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Ref
from linkcalc.units.unit import DECIBEL

_BESIDE = range(-2, 3)  # lines about a term, where its fellows are listed
_MOST_RESULTS = 3  # that a term is looked for in: more are the same result for other cases
_SUMS_IN_DB = (
    *STAGES,
    *ANTENNA_GAINS,
    "gt",
    "noise_power",
    "noise_density",
    "sensitivity",
    "total_loss",
)


def is_counted(subject: Subject, term: Place, result: Place) -> bool:
    """As itself, by its parts, or by the same figure in another column or unit."""
    feeding, label = subject.feeding(result), subject.own_label(term)
    if term in feeding:
        return True
    sheet, (line, column) = term
    twins = [(sheet, (line, column + step)) for step in range(-3, 4)]
    twins = [at for at in twins if at in feeding and subject.own_label(at).at == label.at]
    in_db, value = subject.in_db(term), subject.number(term)
    if any(subject.in_db(at) != in_db or subject.number(at) == value for at in twins):
        return True
    operands = subject.operands(term)
    is_subtotal = all(is_summed(subject.quantity(at)) for at in operands)
    return bool(operands) and is_subtotal and feeding.issuperset(operands)


def is_repeated(subject: Subject, term: Place, step: Place) -> bool:
    """Whether a step takes the same figure, under the same words, from another cell."""
    size, words = abs(subject.number(term) or 0), subject.label(term).words
    alike = (at for at in subject.feeding(step) if abs(subject.number(at) or 0) == size)
    return any(subject.label(at).words == words for at in alike)


class Coverage:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        worked = {place[0] for place in subject.graph.readers}
        known = (at for at in subject.figures if at[0] in worked and subject.quantity(at))
        known = (at for at in known if not isinstance(subject.graph.trees.get(at), Ref))
        self._idle = [at for at in known if subject.number(at) and at not in subject.results_fed]
        self._unused = dict.fromkeys(at for at in self._idle if not subject.is_used(at))

    def gap_in(self, place: Place) -> str:
        """Of a formula that agrees."""
        subject = self._subject
        for each in subject.working(place):
            for choice in calls(subject.graph.trees[each], *CHOICES):
                has_one_branch = sum(not isinstance(e, Fixed) for e in choice.parts[1:]) == 1
                if choice.name != "IFERROR" and not (choice.name == "IF" and has_one_branch):
                    return (
                        "it agrees, but the choice that its menu or condition makes is not tested"
                    )
        if rival := self._rival(place):
            return f"it agrees, but {subject.named(rival, place)} may be the cell that is meant"
        if term := self._uncounted(place):
            return f"it agrees, but {subject.named(term, place)} is listed and is not in it"
        return ""

    def _rival(self, place: Place) -> Place | None:
        """The like of a precedent on the next line, which a slip of one line would have taken."""
        subject, precedents = self._subject, self._subject.precedents(place)
        is_copy = isinstance(subject.tree(place), Ref)
        for each in precedents:
            label, (sheet, (line, column)) = subject.label(each), each
            if (each[0], line) == (place[0], place[1][0]) or (
                is_summed(label.quantity) and not is_copy
            ):
                continue
            for at in ((sheet, (line - 1, column)), (sheet, (line + 1, column))):
                if at in (place, *precedents) or subject.number(at) in (None, subject.number(each)):
                    continue
                other = subject.label(at)
                if (other.quantity, other.unit) == (label.quantity, label.unit):
                    return at
        return None

    def _could_be_a_term(self, term: Place, place: Place) -> bool:
        subject = self._subject
        ours, theirs = subject.quantity(place), subject.quantity(term)
        if ours.endswith("temperature"):
            return theirs.endswith("temperature") and theirs != "reference_temperature"
        is_sum = ours in _SUMS_IN_DB or ours.startswith("required") or is_summed(ours)
        if not is_sum or not theirs:
            return is_sum and subject.label(term).unit == DECIBEL
        return (
            theirs in ANTENNA_GAINS
            or is_loss(theirs)
            or (is_summed(theirs) and theirs != "other_temperature")
        )

    def _uncounted(self, place: Place) -> Place | None:
        subject = self._subject
        if len(subject.precedents(place)) == 1 and not self._may_have_lost_a_term(place):
            return None
        terms = [at for each in subject.working(place) for at in subject.operands(each)]
        nearby = [at for each in terms for at in subject.along(each, _BESIDE)]
        before = subject.along(place, range(-1, -40, -1))
        inside = [index for index, at in enumerate(before) if at in terms]
        nearby += before[: max(inside, default=2)]
        sheets = {
            at[0] for at in (place, *terms) if len(terms) > 1 or at[0] == place[0] == terms[0][0]
        }
        nearby += [at for at in self._unused if at[0] in sheets and is_summed(subject.quantity(at))]
        results = subject.results_fed.get(place, [place])[:_MOST_RESULTS]
        for term in dict.fromkeys(nearby):
            if term == place or not subject.number(term) or not self._could_be_a_term(term, place):
                continue
            if place in subject.feeding(term) or is_repeated(subject, term, place):
                continue
            if not all(is_counted(subject, term, each) for each in results):
                return term
        return None

    def _may_have_lost_a_term(self, place: Place) -> bool:
        """A change of unit has not; what now looks like a copy or one term alone may have."""
        subject = self._subject
        return subject.label(subject.precedents(place)[0]).words != subject.label(place).words

    def gap_in_input(self, place: Place) -> str:
        """Of a typed figure that feeds a result: whether it looks typed over a formula."""
        subject, quantity = self._subject, self._subject.quantity(place)
        if STAGES.get(quantity, 0) > STAGES["eirp"]:
            return "it is typed, and not worked out"
        goals = {quantity, *MAY_BE.get(quantity, ())}
        giving = [each for each in identities() if not goals.isdisjoint(each.gives.split())]
        sources = {
            name for each in giving for formula in each.formulas for name in terms_of(formula)
        }
        is_total = is_loss(quantity) and "total" in subject.label(place).words
        for each in self._idle:
            name = subject.quantity(each)
            is_source = not sources.isdisjoint(MAY_BE.get(name, (name,))) and each[0] == place[0]
            is_cut_off = name in (quantity, *sources) or (is_total and is_loss(name))
            if (
                is_source or (is_cut_off and each in self._unused)
            ) and place not in subject.feeding(each):
                return f"it is typed, while no result rests on {subject.named(each, place)}"
        return ""
