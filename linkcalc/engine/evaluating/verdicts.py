"""Why a verdict is undecided: a premise does not hold, or a statistic cannot tell.

A verdict is worked out again with each statistic under it moved over the values that the run
leaves possible. So it needs no special form: any formula of any statistics can be judged.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from linkcalc.engine.budget import Row
from linkcalc.engine.evaluating.program import Program
from linkcalc.engine.measurement import Measurement
from linkcalc.engine.nodes import Node, descend, reference, substitute
from linkcalc.engine.plan import Plan

_FACTORS = (2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)  # by which a run might be lengthened
_BLIND_FACTOR = 10  # where nothing bounds a statistic, so that its trend is unknown
_FAR = 200.0  # stands for an end that nothing bounds: in dB, or in multiples of a linear value
_ACROSS = "lies across the limit"
_MOST_COMBINED = 10  # statistics whose ends are tried in every combination


@dataclass(frozen=True)
class Doubt:
    reason: str  # with the remedy
    longer: float = 0.0  # by how much to lengthen the run, if that may decide it


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("." if text and text[-1] not in ".!?" else "")


def remedy_for(premise: Row) -> str:
    """A premise's note is its remedy."""
    return _sentence(premise.note.strip()) or "Change the inputs so that it is."


def not_met(premise: Row) -> str:
    return f'The premise "{premise.title.rstrip(".")}" is not met. {remedy_for(premise)}'


@dataclass(frozen=True)
class _Sampled:
    """One statistic under a verdict."""

    row: Row
    leaf: str
    found: Measurement
    in_db: bool
    is_whole_row: bool

    def ends(self, factor: float) -> list[float]:
        """What would be left possible by a run that is `factor` times as long."""
        value, known = self.found.value, self.found.uncertainty
        if not known:
            return [value, value]
        start = 0.0 if math.isnan(value) else value
        far = _FAR if self.in_db else _FAR * max(1.0, abs(start))
        ends = [
            start + math.copysign(far, end) if math.isinf(end) else end
            for end in (known.low, known.high)
        ]
        if math.isnan(value):
            return ends
        return [value + (end - value) * factor**-known.rate for end in ends]

    def in_words(self) -> str:
        known, title = self.found.uncertainty, f'"{self.row.title}"'
        assert known
        if known.cause:
            return f"{title} is uncertain: {known.cause}."
        if not self.is_whole_row:
            return f"The 95 % interval of a statistic in {title} {_ACROSS}."
        low, high = (
            f"{end:.2f}" if self.in_db else f"{end:.3g}" for end in (known.low, known.high)
        )
        span = f"{low} to {high}" if math.isfinite(known.low) else f"up to {high}"
        span = f"{span} {self.row.unit}".strip()
        return f"The 95 % interval of {title}, {span}, {_ACROSS}."


class _Trial:
    """One verdict or premise of one case, as a function of its statistics."""

    def __init__(
        self,
        plan: Plan,
        name: str,
        leaves: Mapping[str, Any],
        typed: Collection[str],
        measured: Mapping[Node, Measurement],
    ) -> None:
        self._leaves, self._given = leaves, float(np.ravel(leaves[name])[0])
        self.statistics: list[_Sampled] = []
        nodes: dict[Node, Node] = {}
        for each in plan.down_to_statistics(name, typed):
            step = plan.steps[each]
            assert step.node
            for node in descend([step.node]):
                if node in measured and node not in nodes:
                    leaf = f"statistic {len(self.statistics)}"
                    nodes[node] = reference(leaf)
                    is_whole = leaves.get(each) == measured[node].value
                    self.statistics.append(
                        _Sampled(step.row, leaf, measured[node], node.detail.in_db, is_whole)
                    )
            nodes[reference(each)] = substitute(step.node, nodes)
        self._program = Program([nodes[reference(name)]])

    def can_turn(self, moved: Sequence[_Sampled], factor: float = 1.0) -> bool:
        points = np.array(list(_points([each.ends(factor) for each in moved])))
        leaves = {each.leaf: np.float64(each.found.value) for each in self.statistics}
        leaves |= {each.leaf: column for each, column in zip(moved, points.T, strict=True)}
        (outcomes,), _ = self._program.run({**self._leaves, **leaves})
        return bool(np.any(np.asarray(outcomes, float) == 1 - self._given))

    def doubts(self) -> Iterator[Doubt]:
        if voids := [each.found.void for each in self.statistics if each.found.void]:
            yield from (Doubt(_sentence(each)) for each in dict.fromkeys(voids))
            return
        uncertain = [each for each in self.statistics if each.found.uncertainty]
        if uncertain and self.can_turn(uncertain):
            blamed = [each for each in uncertain if self.can_turn([each])] or uncertain
            reasons = " ".join(dict.fromkeys(each.in_words() for each in blamed[:3]))
            remedy, longer = self._remedy(uncertain, blamed)
            yield Doubt(f"{reasons} {remedy}", longer)

    def _remedy(self, uncertain: list[_Sampled], blamed: list[_Sampled]) -> tuple[str, float]:
        known = [each.found.uncertainty for each in blamed if each.found.uncertainty]
        if own := next((each.remedy for each in known if each.remedy), ""):
            return own, 0.0
        spoken = blamed[0].found.longer_run
        assert spoken
        if needed := max(each.times_needed for each in known):
            factor = next((each for each in _FACTORS if each >= needed), _FACTORS[-1])
            return f"A run of {spoken(factor)} or more may decide it.", factor
        is_unbounded = any(math.isinf(each.high) for each in known)
        if is_unbounded or any(math.isnan(each.found.value) for each in blamed):
            return f"A run of {spoken(_BLIND_FACTOR)} or more may decide it.", _BLIND_FACTOR
        # Twice what would just clear the limit, since the figure itself will move.
        factor = next((f for f in _FACTORS if not self.can_turn(uncertain, f / 2)), 0)
        if factor:
            return f"A run of about {spoken(factor)} would probably decide it.", factor
        too_close = (
            f"It is so close that even a run of {spoken(_FACTORS[-1])} may not decide it. Report "
            "it as being at the limit."
        )
        return too_close, _BLIND_FACTOR


def _points(ends: list[list[float]]) -> Iterator[Sequence[float]]:
    """Combinations of the statistics' values, with inner ones too while they are few."""
    if len(ends) > _MOST_COMBINED:
        sides = np.random.default_rng(0).integers(0, 2, (2**_MOST_COMBINED, len(ends)))
        sides[:2] = [[0], [1]]
        yield from np.array(ends)[np.arange(len(ends)), sides]
        return
    count = {1: 1001, 2: 31, 3: 9, 4: 5}.get(len(ends), 2)
    yield from itertools.product(*(np.linspace(low, high, count) for low, high in ends))


def sampling_doubts(
    plan: Plan,
    leaves: Mapping[str, Any],
    typed: Collection[str],
    measured: Mapping[Node, Measurement],
) -> dict[str, list[Doubt]]:
    """For the verdicts and premises of one case. `typed` rows do not follow their formulas."""
    found = {
        name: list(_Trial(plan, name, leaves, typed, measured).doubts())
        for name in (*plan.premises, *plan.verdicts)
        if name in plan.sampled and name in leaves and name not in typed
    }
    # A premise that is not met needs no further reason, and a longer run is not its remedy.
    unmet = [name for name in plan.premises if name in found and leaves[name] != 1]
    return {name: doubts for name, doubts in found.items() if doubts and name not in unmet}


def premise_doubts(
    plan: Plan, values: Mapping[str, Any], unsure: Mapping[str, list[Doubt]]
) -> list[Doubt]:
    """What leaves every verdict of a case undecided. A premise that is none is not met."""
    doubts = []
    for name in plan.premises:
        row = plan.steps[name].row
        if values[name] != 1:
            doubts.append(Doubt(not_met(row)))
        elif name in unsure:
            lead = f'The run cannot tell whether the premise "{row.title}" is met.'
            for each in unsure[name]:
                # A premise has a limit of its own, which no table shows.
                reason = each.reason.replace(_ACROSS, "allows either answer")
                doubts.append(Doubt(f"{lead} {reason}", each.longer))
    return doubts
