"""What physics does not allow, whatever the formula, and whether or not a result rests on it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from linkcalc.models.constants import SPEED_OF_LIGHT
from linkcalc.review.findings import Finding
from linkcalc.review.subject import Subject
from linkcalc.review.vocabulary import ANTENNA_GAINS
from linkcalc.sheets.references import Place

_ONE_TABLE = range(-40, 41)  # lines: about a printed page either way
_LEAST_EBN0 = -1.6  # dB: ln 2, Shannon's limit for any bandwidth
_MOST_BITS_A_HERTZ = 12  # 4096-QAM, uncoded
_TWO_RAYS = 6.1  # dB that a ground reflection can add to free space
_NOT_OF_THE_PATH = re.compile(r"max|allow|excess|reference|\bat\b")
_ROUNDING = 0.2  # dB, for figures that are typed to one decimal


@dataclass(frozen=True)
class Term:
    place: Place
    value: float  # in the unit that identities use
    is_precedent: bool


def _term(subject: Subject, place: Place, *names: str) -> Term | None:
    """The one such figure behind a cell, or else the one in its own column."""
    behind = dict.fromkeys(subject.graph.ancestors(place)[:-1])
    for places in (subject.precedents(place), behind, subject.along(place, _ONE_TABLE)):
        values = {at: subject.standard_value(at) for at in places if subject.quantity(at) in names}
        found = [Term(at, v, at in behind) for at, v in values.items() if v is not None]
        if values:
            sizes = [each.value for each in found]
            is_one = found and math.isclose(min(sizes), max(sizes), rel_tol=1e-3)
            return found[0] if is_one else None
    return None


def _value(subject: Subject, place: Place, *names: str) -> float | None:
    return subject.standard_value(place) if subject.quantity(place) in names else None


def _beyond(
    subject: Subject, place: Place, cause: str, terms: list[Term], is_sure: bool
) -> Finding:
    named = " and ".join(subject.named(each.place, place) for each in terms)
    return Finding(place, f"{cause} {named}", None, tuple(e.place for e in terms), not is_sure)


def beyond_shannon(subject: Subject, place: Place) -> Iterator[Finding]:
    needed = _value(subject, place, "required_ebn0")
    if needed is not None and needed < _LEAST_EBN0 - _ROUNDING:
        cause = "no code works below Shannon's limit, an Eb/N0 of −1.6 dB"
        yield Finding(place, cause, is_doubt=True)  # it may be an SNR, or be subtracted
    rate = _value(subject, place, "capacity", "data_rate", "spectral_efficiency")
    if not rate:
        return
    width = _term(subject, place, "bandwidth")
    ratio = _term(subject, place, "cn", "sinr") or _term(subject, place, "cn0")
    hertz = width.value if width and width.value > 0 else 0.0
    is_density = ratio is not None and subject.quantity(ratio.place) == "cn0"
    is_efficiency = subject.quantity(place) == "spectral_efficiency"
    if not ratio or not (hertz or (is_efficiency and not is_density)):
        return
    linear = 10 ** (min(ratio.value + _ROUNDING, 999) / 10) / (hertz if is_density else 1)
    most = math.log2(1 + linear) * (1 if is_efficiency else hertz)
    terms = [ratio, width] if width and (is_density or not is_efficiency) else [ratio]
    is_wanted = subject.quantity(place) == "data_rate" and not ratio.is_precedent
    margin = _term(subject, place, "margin") if is_wanted else None
    # A rate that is only wanted may exceed it, so long as the budget says that the link fails.
    if rate > most > 0 and (not is_wanted or (margin and margin.value >= 0)):
        # Any further precedent may be a number of beams or streams.
        is_sure = set(subject.precedents(place)) == {each.place for each in terms}
        cause = f"it is {rate / most:.3g} times what Shannon's limit allows for"
        yield _beyond(subject, place, cause, terms, is_sure)


def bits_per_hertz(subject: Subject, place: Place) -> Iterator[Finding]:
    width = _value(subject, place, "bandwidth")
    rate = _term(subject, place, "data_rate") if width else None
    if width and rate and rate.value / width > _MOST_BITS_A_HERTZ:
        cause = f"each hertz of it would carry about {rate.value / width:.0f} bit/s of"
        yield _beyond(subject, place, cause, [rate], is_sure=False)


def quieter_than_first_stage(subject: Subject, place: Place) -> Iterator[Finding]:
    if (figure := _value(subject, place, "noise_figure")) is None:
        return
    if figure < 0 and subject.operands(place):
        is_doubt = not subject.in_db(place)
        yield Finding(place, "a noise figure cannot be below 0 dB", is_doubt=is_doubt)
        return
    behind = sorted(at for at in subject.feeding(place) if at != place and not subject.operands(at))
    is_total = re.search("total|system|cascad|cumul", subject.label(place).words)
    above = subject.along(place, range(_ONE_TABLE.start, 0)) if is_total else []
    stages = [at for at in behind or above if subject.quantity(at) == "noise_figure"]
    values = [value for at in stages if (value := subject.standard_value(at)) is not None]
    # One stage's share of the whole may well be less, so only a total is held to the first.
    if is_total and len(values) == len(stages) > 1 and figure < values[0] - _ROUNDING:
        first = Term(stages[0], values[0], bool(behind))
        cause = "a cascade cannot have less noise than its first stage,"
        yield _beyond(subject, place, cause, [first], is_sure=figure < min(values) or bool(behind))


def _wavelength(subject: Subject, place: Place) -> Term | None:
    frequency = _term(subject, place, "frequency")
    if frequency and frequency.value > 0:
        return Term(frequency.place, SPEED_OF_LIGHT / frequency.value, frequency.is_precedent)
    found = _term(subject, place, "wavelength")
    return found if found and found.value > 0 else None


def beyond_aperture(subject: Subject, place: Place) -> Iterator[Finding]:
    gain = _value(subject, place, *ANTENNA_GAINS)
    if gain is None or not (size := _term(subject, place, "diameter")):
        return
    if not size.is_precedent:  # then it must be the gain that is listed nearest to the dish
        gains = [
            at
            for at in subject.along(size.place, _ONE_TABLE)
            if subject.quantity(at) in ANTENNA_GAINS
        ]
        if min(gains, key=lambda at: math.dist(at[1], size.place[1]), default=None) != place:
            return
    wavelength = _wavelength(subject, place)
    # A helix or a Yagi is under a wavelength or two across, and gains by its length.
    if wavelength and size.value > 3 * wavelength.value:
        most = 20 * math.log10(math.pi * size.value / wavelength.value)
        if gain > most + _ROUNDING:
            cause = f"it is above the {most:.1f} dBi of a perfect aperture, for"
            yield _beyond(subject, place, cause, [size, wavelength], size.is_precedent)


def below_free_space(subject: Subject, place: Place) -> Iterator[Finding]:
    loss = _value(subject, place, "path_loss")
    if not loss or _NOT_OF_THE_PATH.search(subject.label(place).words):
        return
    distance, wavelength = _term(subject, place, "distance"), _wavelength(subject, place)
    if distance and wavelength and distance.value > wavelength.value:
        least = 20 * math.log10(4 * math.pi * distance.value / wavelength.value)
        if loss < least - _TWO_RAYS:
            cause = f"it is far below the {least:.1f} dB of free space, for"
            is_sure = distance.is_precedent and wavelength.is_precedent
            yield _beyond(subject, place, cause, [distance, wavelength], is_sure)
