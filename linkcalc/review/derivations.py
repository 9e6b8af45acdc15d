"""Chain the identities, so that a formula that takes several steps at once can be recomputed."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from linkcalc.models.constants import BOLTZMANN
from linkcalc.review.identities import SUMS, Identity, applies, evaluate, identities, terms_of

_DEEPEST = 4  # a margin, from Eb/N0, from the received power, from the path loss
_MOST_VARIANTS = 8  # kept for each set of terms: as many as the system temperature has
_NO_SUMS = {"losses": 0.0, "temperatures": 0.0, "number": 0.0, "k": 10 * math.log10(BOLTZMANN)}


@dataclass(frozen=True, eq=False)
class Derivation:
    gives: str
    identity: Identity
    formula: str
    parts: tuple[Derivation, ...]  # the terms that are not given, and are worked out first
    used: frozenset[str]  # the given quantities, in it and in its parts

    def steps(self) -> Iterator[Derivation]:
        yield self
        for each in self.parts:
            yield from each.steps()

    def step_with(self, name: str) -> Derivation | None:
        """The step that takes the losses, or another sum. They are counted there alone."""
        return next((each for each in self.steps() if name in terms_of(each.formula)), None)

    @property
    def is_usual(self) -> bool:
        return not any(each.identity.excuse for each in self.steps())

    @property
    def slack(self) -> float:
        return sum(each.identity.slack for each in self.steps())

    def value(self, given: Mapping[str, float], formula: str = "") -> float | None:
        """With `formula` in place of its own, to try a known slip."""
        return self._value(given, formula or self.formula, self)

    def _value(self, given: Mapping[str, float], formula: str, whole: Derivation) -> float | None:
        known = _NO_SUMS | {
            name: value
            for name, value in given.items()
            if name not in SUMS or whole.step_with(name) is self
        }
        for part in self.parts:
            if (value := part._value(given, part.formula, whole)) is None:
                return None
            known[part.gives] = value
        if not (known.keys() >= set(terms_of(formula)) and applies(formula, self.gives)):
            return None
        found = evaluate(formula, self.gives, {name: (each, each) for name, each in known.items()})
        return found[0] if found else None


def _ways(goal: str, given: frozenset[str], depth: int) -> Iterator[Derivation]:
    for identity in identities():
        for formula in identity.formulas if goal in identity.gives.split() else ():
            needed = set(terms_of(formula)) - SUMS.keys()
            options = [
                [e for e in derivations(name, given, depth - 1) if _may_be_part(e, goal)]
                for name in sorted(needed - given)
            ]
            if all(options) and applies(formula, goal):
                for parts in itertools.product(*options):
                    used = (given & needed).union(*(each.used for each in parts))
                    yield Derivation(goal, identity, formula, parts, used)


def _may_be_part(part: Derivation, goal: str) -> bool:
    """Not in a circle, and not from nothing. Only kT at 290 K needs no term."""
    has_terms = bool(part.used) or part.gives == "noise_density"
    return has_terms and all(each.gives != goal for each in part.steps())


@cache
def derivations(goal: str, given: frozenset[str], depth: int = _DEEPEST) -> list[Derivation]:
    """The usual and the short ones first."""
    ways = _ways(goal, given, depth) if depth else ()
    found, counts = [], Counter[frozenset[str]]()
    for each in sorted(ways, key=lambda way: (not way.is_usual, len(list(way.steps())))):
        counts[each.used] += 1
        if counts[each.used] <= _MOST_VARIANTS:
            found.append(each)
    return found
