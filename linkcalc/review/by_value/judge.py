"""Test each row of a case against the printed rows that feed it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from linkcalc.review.by_value.matching import RESULTS, Match, Matcher
from linkcalc.review.by_value.readings import Reading
from linkcalc.review.findings import Finding
from linkcalc.review.identities import (
    Identity,
    Interval,
    applies,
    evaluate,
    gap_cause,
    identities,
    overlap,
    terms_of,
)
from linkcalc.review.subject import convert_or_none
from linkcalc.review.vocabulary import is_loss
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import Unit

_MOST_TRIES = 1500  # for one formula: all the choices of an ordinary table, in well under a second
_LOSS_SLIPS = {1: "is left out", 2: "has the wrong sign", -1: "is counted twice"}  # by its gap
_AFTER_THE_PATH = ("path_loss", "isotropic_power", "rx_power", "interference", "cn0", "cn", "ebn0")


def _forms(first: Reading, second: Reading) -> list[tuple[float, Unit]]:
    """The units that a restatement may be in, each with what multiplies its logarithm."""
    assert first.unit and second.unit
    is_bare = second.label.in_db_column and second.label.plain_spelling.casefold() == "db"
    if not is_bare or first.unit.level:
        return [(1.0, second.unit)]
    # A bare dB column may be ±10 or ±20 log, of the figure as printed or in base units.
    is_squared = first.name in ("distance", "frequency", "wavelength", "")
    units = [first.unit.in_base_units().as_level(), replace(first.unit, offset=0.0).as_level()]
    if first.name.endswith("power") or first.name == "eirp":
        units.append(parse_unit("dBm"))
    factors = (2.0, -2.0, 1.0, -1.0) if is_squared else (1.0, -1.0)
    return [(factor, unit) for factor in factors for unit in units if unit.scale > 0]


def _restatement(first: Reading, second: Reading) -> Finding:
    """The same figure in two units, or linear and in dB."""
    assert first.unit and second.unit
    printed, forms, options = second.printed(), _forms(first, second), []
    for factor, unit in forms:
        low, high = sorted(factor * each for each in first.interval_in(unit))
        middle = convert_or_none(sum(first.printed()) / 2, first.unit, unit)
        if middle is not None and is_loss(first.name) and unit.level:
            middle = abs(middle)
        centre = low if middle is None else factor * middle
        # Where nothing fits, a range or a frequency was surely meant as 20 log.
        is_unlikely = abs(factor) < abs(forms[0][0]) and not overlap(printed, (low, high), 0, True)
        nearness = bool(is_unlikely and first.name), abs(centre - sum(printed) / 2)
        options.append((nearness, centre, (low, high), factor, unit))
    _, centre, expected, factor, unit = min(options, key=lambda each: each[0])
    is_in_db = first.unit.level != second.unit.level
    # Two columns may each be worked out, one with a rounded constant for the path loss.
    slack = 0.025 if first.name in _AFTER_THE_PATH and is_in_db else 0.0
    agrees = overlap(printed, expected, slack, unit.level)
    if first.quantity and first.intervals:
        own = parse_unit(first.quantity.unit)
        ends = [convert_or_none(each / factor, unit, own) for each in printed]
        if ends[0] is not None and ends[1] is not None:
            _restate(first, (min(ends[0], ends[1]), max(ends[0], ends[1])), agrees)
    cause = "" if agrees else gap_cause(printed, expected, 0.0, unit.level)
    is_doubled = overlap(printed, (2 * expected[0], 2 * expected[1]), 0, True)
    if not (agrees or cause) and unit.level and is_in_db and is_doubled:
        cause = "20 log was used for 10 log"
    name = "linear against dB" if is_in_db else "the same figure in two units"
    is_doubt = not agrees and (first.is_careless or second.is_careless)
    return Finding(second.place, cause, centre, (first.place,), is_doubt, agrees, identity=name)


def _restate(reading: Reading, interval: Interval, agrees: bool) -> None:
    """Two statements that agree narrow a figure. Where they clash, later rows may follow either."""
    known = reading.intervals[0]
    narrowed = max(known[0], interval[0]), min(known[1], interval[1])
    if agrees and narrowed[0] <= narrowed[1]:
        reading.intervals[0] = narrowed
    else:
        reading.intervals.append(interval)


def _restated(readings: list[Reading], index: int) -> Reading | None:
    """The row just above, or beside, that this one repeats in another unit."""
    each = readings[index]
    for before in reversed(readings[max(0, index - 3) : index]):
        if (
            before.name != each.name
            or before.label.qualifier != each.label.qualifier
            or before.link != each.link
        ):
            return None
        if not (before.unit and each.unit) or before.label.wrong_unit or each.label.wrong_unit:
            return None
        ours, theirs = set(each.words.split()), set(before.words.split())
        same_words = ours == theirs or bool(each.name and ours <= theirs)
        if before.line != each.line and not (same_words and each.line - before.line <= 2):
            return None
        if before.unit != each.unit and before.unit.dimensions == each.unit.dimensions:
            return before
    return None


def _attempts(matcher: Matcher) -> Iterator[tuple[Identity, str, Match]]:
    target = matcher.target
    for identity in identities():
        if target.name not in identity.gives.split() or matcher.has(identity.unless):
            continue
        if identity.not_for and re.search(identity.not_for, target.words):
            continue
        for formula in identity.formulas:
            if applies(formula, target.name):
                for match in itertools.islice(matcher.matches(identity, formula), _MOST_TRIES):
                    if match.rows or match.losses or not terms_of(formula):
                        yield identity, formula, match


def _cause(
    matcher: Matcher, identity: Identity, match: Match, expected: Interval, is_level: bool
) -> str:
    target = matcher.target
    printed = target.intervals[0]
    for formula, cause in identity.slips:
        for other in itertools.islice(matcher.matches(identity, formula), 20):
            outcome = evaluate(formula, target.name, other.terms)
            if outcome and overlap(printed, outcome[1], identity.slack + 0.02, is_level):
                return cause
    if cause := gap_cause(printed, expected, identity.slack, is_level, identity.slack > 0.015):
        return cause
    for loss in sorted(match.losses, key=lambda each: each.line) if is_level else ():
        size = sum(loss.intervals[0]) / 2
        for times, what in _LOSS_SLIPS.items():
            moved = expected[0] + times * size, expected[1] + times * size
            if overlap(printed, moved, identity.slack, True):
                return f"'{loss.label.text}' {what}"
    return ""


def _loss_that_explains(matcher: Matcher, match: Match, expected: Interval) -> Reading | None:
    """One that is listed where the identity does not look for it."""
    counted = match.losses.union(match.rows, *(each.absorbed or () for each in match.rows))
    for each in matcher.others:
        if is_loss(each.name) and each.intervals and each not in counted:
            low, high = each.intervals[0]
            less = expected[0] - high, expected[1] - low
            if overlap(matcher.target.intervals[0], less, 0.01, True):
                return each
    return None


def _judge(readings: list[Reading], target: Reading) -> tuple[Finding | None, int]:
    """With which of the row's clashing statements agrees, if one does."""
    assert target.quantity and target.unit
    own, matcher = parse_unit(target.quantity.unit), Matcher(readings, target)
    failed = doubted = None
    tried: dict[str, Interval] = {}
    for identity, formula, match in _attempts(matcher):
        if not (outcome := evaluate(formula, target.name, match.terms)):
            continue
        value, expected = outcome
        slack = identity.slack
        if "fspl" in formula and target.name != "path_loss":
            slack += 0.06  # 32.4 or 32.5
        if "path_loss" in formula:
            slack += 0.025  # a column beside it may use the exact constant
        content = match.losses.union(*(each.absorbed or () for each in match.rows))
        sources = (*match.rows, *sorted(match.losses, key=lambda each: each.line))
        places, shown = tuple(e.place for e in sources), _in_own_unit(target, value, own)
        finding = Finding(target.place, "", shown, places, identity=identity.name)
        fits = [overlap(each, expected, slack, own.level) for each in target.intervals]
        if any(fits):
            target.absorbed = content
            if careless := next((e for e in (target, *sources) if e.is_careless), None):
                target.status = f"not checked: the unit of '{careless.label.text}' is only guessed"
                return None, 0
            guessed = " and ".join(f"'{e.label.text}'" for e in sources if not e.quantity)
            note = f"agrees only if {guessed} is a gain or loss in it" if guessed else identity.note
            return replace(finding, agrees=True, cause=note), fits.index(True)
        gains = [e for each in matcher.gains() for e in each.intervals] if "dish" in formula else []
        is_other_antenna = any(overlap(each, expected, slack, True) for each in gains)
        if formula not in tried and not identity.excuse and not is_other_antenna:
            doubt = match.doubt
            is_sum = own.level and "losses" in formula and not doubt
            if is_sum and (loss := _loss_that_explains(matcher, match, expected)):
                doubt = f"it agrees if '{loss.label.text}' is taken off too"
            if doubt:
                doubted = doubted or replace(finding, is_doubt=True, cause=doubt)
            else:
                failed = failed or (finding, identity, match, expected, content)
        tried.setdefault(formula, expected)
    if not failed:
        target.status = f"not checked: {doubted.cause}" if doubted else ""
        return doubted, 0
    finding, identity, match, expected, target.absorbed = failed
    cause = _cause(matcher, identity, match, expected, own.level)
    # Later rows may follow the printed figure or the right one; neither is a fault of their own.
    target.intervals = list(dict.fromkeys([*target.intervals, expected, *tried.values()]))[:5]
    return replace(finding, cause=cause), 0


def _in_own_unit(target: Reading, value: float, own: Unit) -> float | None:
    assert target.quantity and target.unit
    is_negative = target.figure.value < (0 if target.unit.level else 1)
    return convert_or_none(
        -value if target.quantity.unsigned and is_negative else value, own, target.unit
    )


def judge_case(readings: list[Reading]) -> list[Finding]:
    found: list[Finding] = []
    for index, each in enumerate(readings):
        if before := _restated(readings, index):
            root = each.restates = before.restates or before
            if not each.borrowed:
                found.append(_restatement(root if root.unit != each.unit else before, each))
                if before is not root and not found[-1].agrees:
                    again = _restatement(before, each)
                    found[-1] = again if again.agrees else found[-1]
    for each in readings:
        if each.quantity and each.intervals and not each.restates and not each.borrowed:
            finding, statement = _judge(readings, each)
            twins = [other.place for other in readings if other.restates is each]
            clashes = [e for e in found if e.place in twins and not e.agrees] if statement else []
            if finding and clashes:
                # The identity bears out a later statement of the row, so the first is the slip.
                found = [e for e in found if e not in clashes]
                finding = replace(finding, agrees=False, cause=clashes[0].cause)
            if finding:
                found.append(finding)
    return found


def status_of(reading: Reading, found: list[Finding]) -> str:
    own = [each for each in found if each.place == reading.place and not each.is_doubt]
    if own:
        return "agrees" if all(each.agrees for each in own) else "DISAGREES"
    if reading.status:
        return reading.status
    if any(reading.place in each.sources for each in found):
        if reading.name in RESULTS and reading.name not in ("eirp", "gt"):
            return "not checked: taken as given, since its terms are not all here"
        return "input"
    if not reading.quantity:
        return "not checked: not recognised"
    return f"not checked: {'nothing to test it against' if reading.unit else 'it has no unit'}"
