"""Find the printed rows that could feed an identity, the likeliest reading first."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.models.constants import BOLTZMANN
from linkcalc.review.by_value.readings import Reading
from linkcalc.review.identities import SUMS, Identity, Interval, terms_of
from linkcalc.units.spelling import parse_unit

# Each further choice gives a wrong figure another chance to agree, and multiplies the tries.
_RIVALS = 3  # rows of one quantity that are tried for a term
_MOST_OPTIONAL = 6  # losses that may or may not be in a sum
_MOST_UNKNOWN = 2  # unrecognised rows that may be a gain or a loss
_EXACT_K = (10 * math.log10(BOLTZMANN),) * 2
_WATTS = parse_unit("W").dimensions
RESULTS = (
    "eirp", "gt", "rx_power", "interference", "cn0", "total_cn0", "cn", "ebn0", "esn0", "i_over_n",
    "margin",
)  # fmt: skip
# A ratio such as C/(N + I) is no gain or loss: it may stand in for one of the terms.
_NO_FACTOR = re.compile(r"/|ratio|total|required|margin|\bnet\b|power")
_GAINS = ("coding_gain", "amplifier_gain", "noise_figure")
# Quantities that are given, not worked out, so that they may be listed below the row they feed.
_GIVEN = {
    "frequency", "altitude", "elevation", "earth_radius", "diameter", "efficiency", "bandwidth",
    "data_rate", "symbol_rate",
    "required_ebn0", "required_esn0", "required_cn0", "required_cn", "in_criterion",
    "sensitivity", "pfd_limit", "reference_temperature", "distance", "system_temperature",
}  # fmt: skip
# Those that two links in one table may share.
_SHARED = _GIVEN - {"system_temperature"}


@dataclass(frozen=True)
class Match:
    terms: dict[str, Interval]
    rows: tuple[Reading, ...]
    losses: frozenset[Reading]
    doubt: str  # why a mismatch would not be enough to accuse the row


def _sum(parts: list[Interval]) -> Interval:
    return sum(low for low, _ in parts), sum(high for _, high in parts)


def _negated(interval: Interval) -> Interval:
    return -interval[1], -interval[0]


class Matcher:
    def __init__(self, readings: list[Reading], target: Reading) -> None:
        self.target = target
        own = target.label.qualifier
        rows = [each for each in readings if each.line != target.line and not each.restates]
        self.others = [each for each in rows if not own or each.label.qualifier in ("", own)]
        # Rows above an earlier row of the same quantity belong to another link or stage.
        alike = [e.line for e in self.others if (e.name, e.label.qualifier) == (target.name, own)]
        self.fence = max((line for line in alike if line < target.line), default=0)

    def _same_link(self, each: Reading) -> bool:
        return not each.link or not self.target.link or each.link == self.target.link

    def has(self, names: list[str]) -> bool:
        return any(each.name in names and self._same_link(each) for each in self.others)

    def _candidates(self, term: str) -> list[Reading]:
        name, _, link = term.partition("__")
        target = self.target
        found = [each for each in self.others if each.name == name and each.intervals]
        if link:
            found = [each for each in found if each.link == link]
        elif name not in _SHARED:
            found = list(filter(self._same_link, found))
        if name in ("diameter", "efficiency"):
            found = [each for each in found if not each.side or each.side == target.side]
        # Another link's row stands in only where this link has none of its own.
        found = [each for each in found if link or self._same_link(each)] or found
        own = [each for each in found if each.link and each.link == target.link]
        found = own if own and name in _SHARED else found
        above = [each for each in reversed(found) if each.line < target.line]
        below = [each for each in found if each.line > target.line and name in _GIVEN]
        return (above + below)[:_RIVALS]

    def _gain_after(self, dish: Reading) -> Reading:
        """A dish's size and efficiency lead up to its gain, or else follow the last one."""
        gains = sorted([self.target, *self.gains()], key=lambda each: each.line)
        return next((each for each in gains if each.line > dish.line), gains[-1])

    def gains(self) -> list[Reading]:
        return [each for each in self.others if each.name in ("tx_gain", "rx_gain")]

    def _doubt(self, rows: dict[str, Reading], identity: Identity) -> str:
        target = self.target
        for term, each in rows.items():
            rivals = self._candidates(term)
            is_dish = each.name in ("diameter", "efficiency")
            is_of_another_link = "__" not in term and not self._same_link(each)
            if each.doubtful or each.side_guessed or is_of_another_link:
                return f"'{each.label.text}' is not read with certainty"
            if each.line <= self.fence and (each.name not in _SHARED or is_dish):
                return f"'{each.label.text}' may belong to another link or stage"
            if each.line > target.line and (len(rivals) > 1 or each.name == "system_temperature"):
                return f"it is not clear which '{each.label.text}' it uses"
            if is_dish and not each.side and self._gain_after(each) is not target:
                return "it is not clear which antenna the dish is"
        may_be_rx_loss = "rx_loss" in identity.unsure and any(e.side_guessed for e in self.others)
        if self.has(identity.unsure) or may_be_rx_loss:
            return "the table has details that this identity leaves out"
        if target.name == "total_cn0" and "cn0__up" not in rows and self.has(["cn0"]):
            return "it may combine several links"
        return "its own reading is uncertain" if target.doubtful else ""

    def _is_last_result(self) -> bool:
        return not any(e.line > self.target.line and e.name in RESULTS for e in self.others)

    def _start_of_sum(self, identity: Identity, rows: dict[str, Reading]) -> int:
        """The line above which a loss may already be in one of the rows."""
        lines = [self.fence]
        for each in (rows[name] for name in identity.after if name in rows):
            # A loss above an e.i.r.p. is a listed input. Above a later row, it may be in that row.
            is_open = each.absorbed is None or self.target.name != "margin"
            if is_open and not each.name.startswith(("eirp", "tx_")):
                lines.append(each.line)
        if power := rows.get("tx_power"):
            before = [e for e in self.others if self.fence < e.line < power.line - 1]
            units = [e.unit.dimensions for e in before if e.unit and e.name in ("", "tx_power")]
            if _WATTS in units:
                lines.append(power.line)  # a later stage of the transmitter
        if "total_loss" in rows:
            lines.append(rows["total_loss"].line)
        return max(lines)

    def _losses(
        self, identity: Identity, rows: dict[str, Reading]
    ) -> tuple[list[Reading], list[Reading]]:
        """Those that must count, and those that may."""
        anchors = ["total_loss"] if "total_loss" in rows else identity.after
        top = max((rows[name].line for name in anchors if name in rows), default=0)
        start, end = self._start_of_sum(identity, rows), self.target.line
        counted = {*rows.values()}.union(*(each.absorbed or () for each in rows.values()))
        totals = [e for e in self.others if "total" in e.words and e.name.endswith("loss")]
        subtotals = [each.line for each in totals if each.name != "total_loss" and each.line < end]
        sure, optional = list[Reading](), list[Reading]()
        for each in self.others:
            if each.name not in identity.counts + identity.may or not each.intervals:
                continue
            if each in counted or (each.name == "tx_loss" and "eirp" in rows):
                continue
            if each.line > end:
                # With no result after it, a loss can only be meant for one above it.
                if each.name.endswith("loss") and self._is_last_result():
                    optional.append(each)
            elif not self._same_link(each):
                # A transparent transponder passes an uplink fade on.
                if each.link == "up" and each.name == "medium_loss":
                    optional.append(each)
            elif not (identity.gives.startswith("eirp") and each.side == "rx"):
                is_vague = (
                    each.doubtful or each.side_guessed or each.line < max(subtotals, default=0)
                )
                is_vague |= each.line < top and each.name in ("other_loss", "pointing_loss")
                is_sure = each.name in identity.counts and each.line > start and not is_vague
                (sure if is_sure else optional).append(each)
        return sure, optional

    def _unknown(self, rows: dict[str, Reading]) -> tuple[list[Reading], str]:
        """Unrecognised rows among the terms, any of which may be a gain or a loss."""
        derived = [each.line for each in rows.values() if each.name not in _GIVEN]
        top = min(derived or [each.line for each in rows.values()], default=self.target.line)
        kinds = {e.unit.dimensions for e in rows.values() if e.unit and not e.unit.dimensionless}
        factors, obstacles = list[Reading](), list[Reading]()
        for each in self.others:
            if not top < each.line < self.target.line or each.label.is_ignored:
                continue
            if not each.intervals:
                is_alike = each.unit and each.unit.dimensions in kinds
                if each.quantity or each.figure.problem or is_alike:
                    obstacles.append(each)
            elif not each.quantity:
                (obstacles if _NO_FACTOR.search(each.words) else factors).append(each)
        obstacles += factors[_MOST_UNKNOWN:]
        doubts = (f"'{e.label.text}' is not understood, and may bear on it" for e in obstacles)
        return factors[-_MOST_UNKNOWN - 1 :], next(doubts, "")

    def _sums(
        self, identity: Identity, names: list[str], rows: dict[str, Reading]
    ) -> Iterator[Match]:
        sure, optional = self._losses(identity, rows) if "losses" in names else ([], [])
        unknown, doubt = self._unknown(rows)
        nothing = (0.0, 0.0)
        if len(optional) > _MOST_OPTIONAL:
            doubt = "too many losses may or may not be in it"
            optional = optional[-_MOST_OPTIONAL:]
        top = min((each.line for each in rows.values()), default=0)
        choices: list[list[tuple[Reading | None, Interval]]] = [
            [(e, i) for i in e.intervals] for e in sure
        ]
        for each in optional:
            signed = [(each, _negated(i) if each.name in _GAINS else i) for i in each.intervals]
            likely = (
                each.name in identity.counts and max(top, self.fence) < each.line < self.target.line
            )
            choices.append([*signed, (None, nothing)] if likely else [(None, nothing), *signed])
        if "losses" in names:
            # First in the list, so that they are the last to be brought in.
            choices[:0] = [
                [(None, nothing), (e, e.intervals[0]), (e, _negated(e.intervals[0]))]
                for e in unknown
            ]
        above = [e for e in self.others if self.fence < e.line < self.target.line and e.intervals]
        extras = [e for e in above if e.name == "other_temperature"][-4:]
        counts = [each for each in above if each.name == "count"][-3:]
        constants = [each for each in self.others if each.name == "boltzmann_constant"]
        options: dict[str, list[tuple[tuple[Reading, ...], Interval]]] = {
            "temperatures": [
                (part, _sum([each.intervals[0] for each in part]))
                for size in range(len(extras), -1, -1)
                for part in itertools.combinations(extras, size)
            ],
            "number": [*(((e,), _in_db(i)) for e in counts for i in e.intervals), ((), nothing)],
            "k": [
                *(((e,), _as_negative(i)) for e in constants for i in e.intervals),
                ((), _EXACT_K),
            ],
        }
        wanted = [name for name in options if name in names]
        for picked in itertools.product(*choices):
            losses = frozenset(each for each, _ in picked if each)
            for values in itertools.product(*(options[name] for name in wanted)):
                terms = {name: value for name, (_, value) in zip(wanted, values, strict=True)}
                terms["losses"] = _sum([interval for _, interval in picked])
                yield Match(
                    terms, tuple(each for used, _ in values for each in used), losses, doubt
                )

    def matches(self, identity: Identity, formula: str) -> Iterator[Match]:
        names = terms_of(formula)
        single = [name for name in names if name not in SUMS]
        for picked in itertools.product(*map(self._candidates, single)):
            rows = dict(zip(single, picked, strict=True))
            doubt = self._doubt(rows, identity)
            if self.target.name in rows:
                doubt = doubt or "it may be a quantity of its own"
            for sums in self._sums(identity, names, rows):
                for intervals in itertools.product(*(each.intervals for each in picked)):
                    terms = dict(zip(single, intervals, strict=True)) | sums.terms
                    yield Match(terms, picked + sums.rows, sums.losses, doubt or sums.doubt)


def _as_negative(interval: Interval) -> Interval:
    """Boltzmann's constant is often listed as +228.6, to be added."""
    return _negated(interval) if interval[0] > 0 else interval


def _in_db(interval: Interval) -> Interval:
    low, high = (10 * math.log10(max(each, 1e-30)) for each in interval)
    return low, high
