"""Nudge each term of a result. A loss must act against the signal, and a gain with it.

Judging by the signal, and not by the result's own label, leaves alone a headroom or a margin
against interference, which rightly fall as the signal grows.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from linkcalc.review.algebra import terms
from linkcalc.review.findings import Finding
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import ANTENNA_GAINS, STAGES, is_loss, lacks_its_minus
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Ref

_MOST_TERMS = 60  # more make a table's total, not a budget's step
_NOISE = (
    "system_temperature", "antenna_temperature", "temperature", "noise_figure", "noise_density",
    "noise_power",
)  # fmt: skip
_REQUIRED = ("required_ebn0", "required_esn0", "required_cn0", "required_cn", "sensitivity")
# The terms that act against the signal, by result.
_AGAINST = {
    **dict.fromkeys(("gt", "ct", "cn0", "i_over_n"), _NOISE),
    "cn": (*_NOISE, "bandwidth"),
    "esn0": (*_NOISE, "symbol_rate"),
    "ebn0": (*_NOISE, "data_rate"),
    "margin": (*_NOISE, *_REQUIRED, "data_rate"),
}
_WORKED_BACK = re.compile(r"required|max|criterion|allow|change|advantage")
# A link has one of each, so that none can stand for both of its ends.
_ON_THE_PATH = ("path_loss", "medium_loss", "polarization_loss", "implementation_loss")


def _signal_way(subject: Subject, place: Place) -> float:
    """1 if the cell rises with its signal, -1 if it falls, and 0 if it has no one signal."""
    label, precedents = subject.label(place), subject.precedents(place)
    is_worked_back = _WORKED_BACK.search(label.words) and label.quantity != "allowed_loss"
    if len(precedents) > _MOST_TERMS or is_worked_back:
        return 0
    if label.quantity == "gt":
        signals = [at for at in precedents if subject.quantity(at) in ANTENNA_GAINS]
    else:
        signals = [at for at in precedents if subject.quantity(at) in STAGES]
        # Unless its label says where it lies, only a sum from the transmitter surely runs forwards.
        stage = STAGES.get(label.quantity, STAGES["pfd"])
        if any(STAGES[subject.quantity(at)] >= stage for at in signals):
            return 0
    # Beside an interferer, the losses may be those of its path and not the wanted signal's.
    words = [subject.label(at).words for at in precedents if at not in signals]
    is_wanted = any(subject.quantity(at) in ("rx_power", "cn0", "cn") for at in signals)
    if is_wanted and any("interference" in each and "margin" not in each for each in words):
        return 0
    ways = {math.copysign(1, slope) for at in signals if (slope := subject.slope(place, at))}
    return ways.pop() if len(ways) == 1 else 0


def _effects_of_losses(subject: Subject, place: Place) -> dict[Place, float]:
    """Positive for each loss that now raises the cell."""
    found = {}
    for at in subject.precedents(place):
        label, value = subject.label(at), subject.number(at) or 0.0
        if (
            not is_loss(label.quantity)
            or not value
            or re.search("gain|correct|advantage", label.words)
        ):
            continue
        slope = subject.slope(place, at)
        if subject.in_db(at) is False and value > 0 and "loss" in label.words:
            found[at] = slope * math.log(value)
        elif subject.in_db(at) is not False and (
            abs(slope) > 0.99 or subject.in_db(place) is False
        ):
            found[at] = slope * value  # a smaller slope is that of a loss which also cuts noise
    return {at: effect for at, effect in found.items() if effect}


def _turned(subject: Subject, place: Place, cells: list[Place]) -> float | None:
    if subject.in_db(place) is False or any(subject.in_db(at) is False for at in cells):
        return None
    return subject.graph.trial(place, {at: -(subject.number(at) or 0.0) for at in cells})


def loss_as_gain(subject: Subject, place: Place) -> Iterator[Finding]:
    precedents = subject.precedents(place)
    if not 1 < len(precedents) <= _MOST_TERMS:
        return
    effects = _effects_of_losses(subject, place)
    way = _signal_way(subject, place) if effects else 0
    is_subtotal = subject.quantity(place) == "total_loss" and len(effects) == len(precedents)
    if is_subtotal and subject.in_db(place):
        way = -math.copysign(1, sum(effects.values()))
    if wrong := [at for at, effect in effects.items() if effect * way > 0]:
        listed = " and ".join(subject.named(at, place) for at in wrong[:3])
        cause = f"the loss in {listed} counts as a gain"
        yield Finding(place, cause, _turned(subject, place, wrong), tuple(wrong))


def wrong_way(subject: Subject, place: Place) -> Iterator[Finding]:
    quantity = subject.quantity(place)
    if quantity not in (*STAGES, "gt") or not (way := _signal_way(subject, place)):
        return
    names = [subject.quantity(at) for at in subject.precedents(place)]
    for at, name in zip(subject.precedents(place), names, strict=True):
        if name in _AGAINST.get(quantity, ()) and names.count(name) == 1:
            wanted = way if lacks_its_minus(name, subject.number(at) or 0.0) else -way
        elif name in (*ANTENNA_GAINS, "gt") and not quantity.endswith("pfd"):
            wanted = way
        else:
            continue
        if subject.slope(place, at) * wanted < 0:
            cause = f"it {'falls' if wanted > 0 else 'rises'} when {subject.named(at, place)} grows"
            yield Finding(place, cause, _turned(subject, place, [at]), (at,))


def counted_twice(subject: Subject, place: Place) -> Iterator[Finding]:
    if subject.quantity(place) not in STAGES or not subject.in_db(place):
        return
    parts = (part for each in subject.working(place) for part in terms(subject.tree(each)))
    if any(isinstance(each, Ref) and abs(weight) == 2 for each, weight in parts):
        return  # on purpose, as for a radar's two ways
    twice = []
    for at in subject.precedents(place)[:_MOST_TERMS]:
        is_term = is_loss(subject.quantity(at)) or subject.quantity(at) in ANTENNA_GAINS
        if is_term and subject.in_db(at) and abs(abs(subject.slope(place, at)) - 2) < 1e-3:
            twice.append(at)
    # Where several are, the signal goes there and back.
    if len(twice) == 1 and (value := subject.number(twice[0])):
        once = subject.graph.trial(place, {twice[0]: value / 2})
        is_doubt = subject.quantity(twice[0]) not in _ON_THE_PATH
        cause = f"{subject.named(twice[0], place)} is counted twice"
        yield Finding(place, cause, once, (twice[0],), is_doubt)
