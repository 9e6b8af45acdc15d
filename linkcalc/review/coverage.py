"""Why a step that agrees with its precedents may still not count as checked.

Recomputing from a cell's own precedents cannot see that one was dropped, or is the wrong cell.
"""

from __future__ import annotations

import math
import re
from functools import cache

from linkcalc.review.algebra import calls
from linkcalc.review.identities import applies, identities, terms_of
from linkcalc.review.recompute import MAY_BE, is_summed
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import ANTENNA_GAINS, STAGES, is_loss
from linkcalc.sheets.graph import CHOICES
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Ref
from linkcalc.units.unit import DECIBEL

_BESIDE = range(-2, 3)  # lines about a term, where its fellows are listed
_ONE_PAGE = 40  # lines
_MOST_RESULTS = 3  # that a term is looked for in: more are the same result for other cases
FOR_INFORMATION = re.compile(
    r"\bmax|cross|isolation|return|\bper\b|rate|example|of which|\b(not|old|spare|optional)\b"
)
_ON_THE_WAY = ("medium_loss", "polarization_loss")
_IN_THE_RECEIVER = ("rx_loss", "line_loss", "amplifier_gain", "pointing_loss")
_SUMS_IN_DB = (*STAGES, *ANTENNA_GAINS, "gt", "noise_power", "sensitivity", "total_loss")


@cache
def _sources_of(quantity: str) -> set[str]:
    """The quantities that an identity works it out from."""
    goals = {quantity, *MAY_BE.get(quantity, ())}
    giving = [each for each in identities() if not each.excuse]
    formulas = [(goal, e) for each in giving for e in each.formulas for goal in each.gives.split()]
    return {
        name for goal, e in formulas if goal in goals and applies(e, goal) for name in terms_of(e)
    }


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
        # One figure that no result rests on, for each sheet and quantity, and whether it is read.
        self._idle: dict[tuple[str, str, bool], Place] = {}
        for at in subject.figures:
            is_copy = isinstance(subject.graph.trees.get(at), Ref)
            if (
                at[0] in worked
                and subject.number(at)
                and not (is_copy or at in subject.results_fed)
            ):
                self._idle.setdefault((at[0], subject.quantity(at), subject.is_used(at)), at)

    def gap_in(self, place: Place) -> str:
        """Of a formula that agrees."""
        subject = self._subject
        for each in subject.working(place):
            for choice in calls(subject.graph.trees[each], *CHOICES):
                has_one_branch = sum(not isinstance(e, Fixed) for e in choice.parts[1:]) == 1
                if choice.name != "IFERROR" and not (choice.name == "IF" and has_one_branch):
                    return "it agrees, but what its menu or condition chooses is not tested"
        tree, stage = subject.tree(place), STAGES.get(subject.quantity(place), math.inf)
        if isinstance(tree, Ref) and (tree.place[0], tree.place[1][0]) == (place[0], place[1][0]):
            return f"it copies {subject.named(tree.place, place)}, and may be meant to change it"
        names = [subject.quantity(at) for at in subject.precedents(place)]
        if any(STAGES.get(each, -1) > stage for each in names) and any(map(is_loss, names)):
            return "it agrees, but is worked backwards, where a loss may have either sign"
        if rival := self._rival(place):
            return f"it agrees, but {subject.named(rival, place)} may be the cell that is meant"
        if term := self._uncounted(place) or self._feed_loss(place):
            return f"it agrees, but {subject.named(term, place)} is listed and is not in it"
        return ""

    def _rival(self, place: Place) -> Place | None:
        """The like of a precedent on the next line, which a slip of one line would have taken."""
        subject, precedents = self._subject, self._subject.precedents(place)
        is_copy = isinstance(subject.tree(place), Ref)
        for each in precedents:
            label, (sheet, (line, column)) = subject.label(each), each
            is_on_its_line = (sheet, line) == (place[0], place[1][0])
            if is_on_its_line or (is_summed(label.quantity) and not is_copy):
                continue
            for at in ((sheet, (line - 1, column)), (sheet, (line + 1, column))):
                if at in (place, *precedents) or subject.number(at) in (None, subject.number(each)):
                    continue
                other = subject.label(at)
                if (other.quantity, other.unit) == (label.quantity, label.unit):
                    return at
        return None

    def _feed_loss(self, place: Place) -> Place | None:
        """One that is in a G/T's noise and not in its gain, as is right only at the antenna."""
        subject, kinds = self._subject, ("rx_loss", "line_loss")
        is_merit = subject.quantity(place) == "gt"
        if not is_merit or any(subject.quantity(at) in kinds for at in subject.precedents(place)):
            return None
        return next(
            (e for e in subject.graph.ancestors(place) if subject.quantity(e) in kinds), None
        )

    def _could_be_a_term(self, term: Place, place: Place) -> bool:
        subject = self._subject
        ours, theirs = subject.quantity(place), subject.quantity(term)
        if ours.endswith("temperature"):
            return theirs.endswith("temperature") and theirs != "reference_temperature"
        is_sum = ours in _SUMS_IN_DB or ours.startswith("required") or is_summed(ours)
        if not is_sum:
            return False
        if (theirs, ours) == ("count", "interference"):
            return True
        if theirs in ("", "count", "other_temperature"):
            label = subject.label(term)
            return label.unit == DECIBEL and not FOR_INFORMATION.search(label.words)
        if theirs in ANTENNA_GAINS:
            return ours not in ("noise_power", "sensitivity")
        return is_summed(theirs) or is_loss(theirs)

    def _must_be_in_it(self, term: Place, place: Place) -> bool:
        """One among its terms that it should take itself, though another step takes it too."""
        ours, theirs = self._subject.quantity(place), self._subject.quantity(term)
        if ours == "total_loss":
            return is_loss(theirs) and not is_counted(self._subject, term, place)
        kinds = _ON_THE_WAY + (_IN_THE_RECEIVER if ours in ("rx_power", "interference") else ())
        is_past_the_path = STAGES.get(ours, 0) > STAGES["eirp"]
        return is_past_the_path and theirs in kinds and not is_counted(self._subject, term, place)

    def _uncounted(self, place: Place) -> Place | None:
        subject = self._subject
        words = [subject.label(at).words for at in subject.precedents(place)]
        if words == [subject.label(place).words]:  # a change of unit has lost no term
            return None
        terms = [at for each in subject.working(place) for at in subject.operands(each)]
        nearby = [at for each in terms for at in subject.along(each, _BESIDE)]
        among = []
        for each in subject.working(place):
            before = subject.along(each, range(-1, -_ONE_PAGE, -1))
            among += before[: max((at for at, e in enumerate(before) if e in terms), default=2)]
        sheets = {at[0] for at in (place, *terms)}
        for (sheet, name, is_used), at in (
            self._idle.items() if terms[1:] or len(sheets) == 1 else ()
        ):
            if sheet in sheets and is_summed(name) and not is_used:
                nearby.append(at)
        results = subject.results_fed.get(place, [place])[:_MOST_RESULTS]
        for term in dict.fromkeys([*among, *nearby]):
            if term == place or not subject.number(term) or not self._could_be_a_term(term, place):
                continue
            if term in among and self._must_be_in_it(term, place):
                return term
            if place in subject.feeding(term) or is_repeated(subject, term, place):
                continue
            if not all(is_counted(subject, term, each) for each in results):
                return term
        return None

    def gap_in_input(self, place: Place) -> str:
        """Of a typed figure that feeds a result: whether it looks typed over a formula."""
        subject, quantity = self._subject, self._subject.quantity(place)
        if STAGES.get(quantity, 0) > STAGES["eirp"]:
            return "it is typed, and not worked out"
        is_total = is_loss(quantity) and "total" in subject.label(place).words
        for (sheet, name, is_used), each in self._idle.items() if quantity else ():
            is_source = not _sources_of(quantity).isdisjoint(MAY_BE.get(name, (name,)))
            is_part = is_source or name == quantity or (is_total and is_loss(name))
            is_cut_off = (is_source and sheet == place[0]) or (is_part and not is_used)
            if is_cut_off and place not in subject.feeding(each):
                return f"it is typed, but may be meant to follow {subject.named(each, place)}"
        return ""
