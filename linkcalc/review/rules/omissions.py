"""Terms that a sheet lists, but that its results do not move with."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkcalc.review.algebra import addends, typed_numbers
from linkcalc.review.coverage import FOR_INFORMATION, is_counted, is_repeated
from linkcalc.review.findings import Finding
from linkcalc.review.recompute import is_summed, terms_of_step, ways
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import ANTENNA_GAINS, STAGES, is_loss
from linkcalc.sheets.references import Place

_LISTED_WITHIN = 20  # lines: a step's terms are listed within about a screen of it
_TRANSMITTER_TERMS = ("tx_gain", "tx_loss", "gain", "line_loss")
_WARM_FLOORS = (174, 204, 114, 144)  # kT at 290 K, in dBm or dBW for a hertz or a megahertz


def _sum_around(subject: Subject, term: Place) -> Place | None:
    """The first result below it that takes a figure from above it."""
    above = subject.along(term, range(-1, -_LISTED_WITHIN, -1))
    for at in subject.along(term, range(1, _LISTED_WITHIN)):
        is_sum = subject.quantity(at) in (*STAGES, "total_loss") and subject.in_db(at)
        precedents = subject.precedents(at) if is_sum else []
        if len(precedents) > 1 and not set(precedents).isdisjoint(above):
            is_early = STAGES.get(subject.quantity(at), 9) <= STAGES["eirp"]
            if not is_early or subject.quantity(term) in _TRANSMITTER_TERMS:
                return at
    return None


def left_out(subject: Subject, place: Place) -> Iterator[Finding]:
    label, value = subject.label(place), subject.number(place)
    is_gain = label.quantity in ANTENNA_GAINS
    if not (is_gain or (is_loss(label.quantity) and is_summed(label.quantity))):
        return
    if not value or not subject.in_db(place):
        return
    if FOR_INFORMATION.search(label.words) or "total" in label.words:
        return
    if subject.is_used(place) or not (target := _sum_around(subject, place)):
        return
    result = subject.results_fed.get(target, [target])[0]
    behind = subject.feeding(result)
    names = [subject.quantity(at) for at in behind if subject.number(at) is not None]
    # What the budget starts from may hold it already.
    is_held = label.quantity in ("tx_gain", "tx_loss") and "tx_power" not in names
    antennas = sum(map(names.count, (*ANTENNA_GAINS, "gt")))
    is_held |= is_gain and antennas >= (2 if "tx_power" in names else 1)
    typed = [at for at in behind if not subject.operands(at)]
    if is_held or is_counted(subject, place, result) or is_repeated(subject, place, result):
        return
    named, total = subject.named(place, target), subject.number(target) or 0.0
    if abs(value) in map(abs, addends(subject.tree(target))):
        yield _typed_in_place(subject, target, place)
        return
    grows = subject.quantity(target) == "total_loss" and total > 0
    expected = total + (value if is_gain else abs(value) if grows else -abs(value))
    # A typed total may hold it, and some losses rightly do not bear on a pfd or on interference.
    is_doubt = any("total" in subject.label(at).words for at in typed)
    near = [at for at in subject.along(place, range(-3, 4)) if is_loss(subject.quantity(at))]
    parts = [abs(subject.number(at) or 0) for at in near if not subject.is_used(at)]
    sizes = (abs(subject.number(at) or 0) for at in typed)
    is_doubt |= len(parts) > 1 and any(math.isclose(each, sum(parts)) for each in sizes)
    is_doubt |= subject.quantity(target) in ("pfd", "spectral_pfd", "interference")
    is_doubt |= label.quantity in ("line_loss", "gain") and "tx_power" not in names
    yield Finding(target, f"{named} is listed, but is left out", expected, (place,), is_doubt)


def _typed_in_place(subject: Subject, place: Place, term: Place) -> Finding:
    cause = (
        f"it has a typed {abs(subject.number(term) or 0):g} in place of "
        f"{subject.named(term, place)}, and will not follow that cell"
    )
    return Finding(place, cause, subject.number(place), (term,))


def missing_term(subject: Subject, place: Place) -> Iterator[Finding]:
    """No identity fits its precedents, but one would with a figure above that it passes over."""
    if subject.quantity(place) not in (*STAGES, "gt", "noise_power", "system_temperature"):
        return
    terms = terms_of_step(subject, place)
    names = [subject.quantity(at) for at in terms]
    if not terms or "" in names or subject.quantity(place) in names:
        return
    if any(ways(subject, place, terms)):
        return

    def fits(precedents: list[Place]) -> bool:
        return any(way.derivation.is_usual for way in ways(subject, place, precedents))

    above = subject.along(place, range(-1, -_LISTED_WITHIN, -1))
    for at in above:
        is_taken = any(e in above or e == place for e in subject.graph.readers.get(at, ()))
        if is_taken or at in subject.feeding(place) or not subject.quantity(at):
            continue
        value, named = subject.number(at) or 0.0, subject.named(at, place)
        if fits([*terms, at]):
            if abs(value) in map(abs, typed_numbers(subject.tree(place))):
                yield _typed_in_place(subject, place, at)
            else:
                cause = f"it does not move with {named}"
                yield Finding(place, cause, None, (at,), is_doubt=subject.is_used(at))
            return
        for taken in set(terms).intersection(subject.along(at, range(-1, 2))):
            if not subject.is_used(at) and fits([at if each == taken else each for each in terms]):
                cause = f"it refers to {subject.named(taken, place)}, where {named} is unused"
                yield Finding(place, cause, subject.graph.trial(place, {taken: value}), (at,))
                return


def warm_antenna(subject: Subject, place: Place) -> Iterator[Finding]:
    """Noise from −174 dBm/Hz and a noise figure, beside a system that is said to be otherwise."""
    if subject.quantity(place) not in ("noise_power", "noise_density", "sensitivity"):
        return
    precedents = subject.precedents(place)
    figures = [at for at in precedents if subject.quantity(at) == "noise_figure"]
    sizes = [*addends(subject.tree(place)), *(subject.number(at) or 0.0 for at in precedents)]
    if len(figures) != 1 or not any(abs(abs(a) - b) < 0.1 for a in sizes for b in _WARM_FLOORS):
        return
    above = subject.along(place, range(-1, -_LISTED_WITHIN, -1))
    for at in [each for each in above if subject.quantity(each) == "system_temperature"][:1]:
        kelvin, figure = subject.standard_value(at) or 0.0, subject.standard_value(figures[0])
        is_ambient = 285 <= kelvin <= 300
        if kelvin <= 0 or is_ambient or figure is None or at in subject.feeding(place):
            return
        if abs(gap := 10 * math.log10(kelvin / 290) - figure) > 1:  # less is a fair shortcut
            cause = (
                "−174 dBm/Hz plus a noise figure supposes a 290 K antenna, but "
                f"{subject.named(at, place)} is {kelvin:.0f} K"
            )
            yield Finding(place, cause, (subject.number(place) or 0.0) + gap, (at,))
