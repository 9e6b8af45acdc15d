"""Test each row of a case against the printed rows that feed it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from linkcalc.review.by_value.matching import Match, Matcher
from linkcalc.review.by_value.readings import Interval, Reading
from linkcalc.review.identities import Identity, applies, evaluate, identities, terms_of
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import Unit, convert

_MOST_TRIES = 1500
_MOST_BITS_A_HERTZ = 20
_AFTER_THE_PATH = ("path_loss", "isotropic_power", "rx_power", "interference", "cn0", "cn", "ebn0")
_GAPS = {
    30.0: "a factor of 1000: dBm for dBW, or a prefix such as kHz for Hz or km for m",
    60.0: "km for m, or GHz for MHz, inside a 20 log; or MHz for Hz inside a 10 log",
    90.0: "GHz for Hz inside a 10 log",
    120.0: "MHz for Hz inside a 20 log",
    3.0103: "a factor of two (3 dB): one polarization or sideband too many or too few",
    6.0206: "a factor of two inside a 20 log, such as a radius for a diameter",
}


@dataclass(frozen=True)
class Verdict:
    reading: Reading
    identity: str
    agrees: bool
    expected: float | None  # in the row's own unit
    sources: tuple[Reading, ...] = ()
    remark: str = ""  # the likely cause of a mismatch, or a note on a row that agrees
    statement: int = 0  # which of a row's clashing statements agrees
    is_doubt: bool = False


def _overlap(a: Interval, b: Interval, slack_db: float, is_level: bool) -> bool:
    slack = slack_db + 1e-9 if is_level else max(map(abs, b)) * (10 ** (slack_db / 10) - 1 + 1e-9)
    return a[0] <= b[1] + slack and b[0] <= a[1] + slack


def gap_cause(
    printed: Interval, expected: Interval, slack: float, is_level: bool, is_squared: bool = True
) -> str:
    """Only one that fits closely. `is_squared` if the identity has a 20 log in it."""
    if not is_level:
        if min(*printed, *expected) <= 0:
            return ""
        printed, expected = (
            (10 * math.log10(low), 10 * math.log10(high)) for low, high in (printed, expected)
        )
    gaps = (printed[0] - expected[1], printed[1] - expected[0])
    fitting = (
        cause
        for gap, cause in _GAPS.items()
        if (is_squared or gap not in (6.0206, 120.0)) and gaps[1] - gaps[0] < gap / 5
        for sign in (1, -1)
        if _overlap(gaps, (sign * gap,) * 2, slack + 0.011, True)
    )
    return next(fitting, "")


def _restatement(first: Reading, second: Reading) -> Verdict:
    """The same figure in two units, or linear and in dB."""
    assert first.unit and second.unit
    forms: list[tuple[float, Unit]] = [(1.0, second.unit)]
    bare = second.entry.in_db_column and not (
        second.entry.unit and parse_unit(second.entry.unit).level
    )
    if bare and not first.unit.level:
        # A bare dB column may be ±10 or ±20 log, of the figure as printed or in base units.
        factors = (
            (2.0, -2.0, 1.0, -1.0)
            if first.name in ("distance", "frequency", "wavelength", "")
            else (1.0, -1.0)
        )
        units = [first.unit.in_base_units().as_level(), replace(first.unit, offset=0.0).as_level()]
        units += [parse_unit("dBm")] * (first.name.endswith("power") or first.name == "eirp")
        forms = [(factor, unit) for factor in factors for unit in units if unit.scale > 0]
    printed, options = second.printed(), []
    for factor, unit in forms:
        low, high = sorted(factor * each for each in first.interval_in(unit))
        middle = sum(first.printed()) / 2
        centre = (
            factor * convert(middle, first.unit, unit)
            if middle > 0 or first.unit.level or not unit.level
            else low
        )
        # Where nothing fits, a range or a frequency was surely meant as 20 log.
        unlikely = (
            abs(factor) < abs(forms[0][0])
            and first.name
            and not _overlap(printed, (low, high), 0, True)
        )
        options.append(
            (
                abs(centre - sum(printed) / 2) + 1000 * bool(unlikely),
                centre,
                (low, high),
                factor,
                unit,
            )
        )
    _, centre, expected, factor, unit = min(options, key=lambda each: each[0])
    # Two columns may each be worked out, one with a rounded constant for the path loss.
    slack = 0.025 * (first.name in _AFTER_THE_PATH and first.unit.level != second.unit.level)
    agrees = _overlap(printed, expected, slack, unit.level)
    if first.quantity and first.intervals:
        own = parse_unit(first.quantity.unit)
        ends = sorted(
            convert(
                min(
                    max(each / factor, -2999 if unit.level else 1e-300),
                    2999 if unit.level else math.inf,
                ),
                unit,
                own,
            )
            for each in printed
        )
        known = first.intervals[0]
        narrowed = (max(known[0], ends[0]), min(known[1], ends[1]))
        first.intervals = (
            [narrowed, *first.intervals[1:]]
            if agrees and narrowed[0] <= narrowed[1]
            else [*first.intervals, (ends[0], ends[1])]
        )
    cause = "" if agrees else gap_cause(printed, expected, 0.0, unit.level)
    if (
        not agrees
        and not cause
        and unit.level
        and not first.unit.level
        and _overlap(printed, (2 * expected[0], 2 * expected[1]), 0, True)
    ):
        cause = "20 log was used for 10 log"
    name = (
        "linear against dB"
        if first.unit.level != second.unit.level
        else "the same figure in two units"
    )
    return Verdict(second, name, agrees, centre, (first,), cause)


def _restated(readings: list[Reading], index: int) -> Reading | None:
    """The row just above, or beside, that this one repeats in another unit."""
    each = readings[index]
    for before in reversed(readings[max(0, index - 3) : index]):
        if (
            before.name != each.name
            or before.entry.qualifier != each.entry.qualifier
            or before.link != each.link
        ):
            return None
        if not (before.unit and each.unit) or before.wrong_unit or each.wrong_unit:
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
            if outcome and _overlap(printed, outcome[1], identity.slack + 0.02, is_level):
                return cause
    if cause := gap_cause(printed, expected, identity.slack, is_level, identity.slack > 0.015):
        return cause
    for loss in sorted(match.losses, key=lambda each: each.line) if is_level else ():
        size = sum(loss.intervals[0]) / 2
        for times, what in (
            (1, "is left out"),
            (2, "has the wrong sign"),
            (-1, "is counted twice"),
        ):
            if _overlap(
                printed,
                (expected[0] + times * size, expected[1] + times * size),
                identity.slack,
                True,
            ):
                return f"'{loss.entry.label}' {what}"
    return ""


def _judge(readings: list[Reading], target: Reading) -> Verdict | None:
    assert target.quantity and target.unit
    own, matcher = parse_unit(target.quantity.unit), Matcher(readings, target)
    failed = doubted = None
    doubt = ""
    tried = set()
    plausible: dict[str, Interval] = {}
    for identity, formula, match in _attempts(matcher):
        outcome = evaluate(formula, target.name, match.terms)
        if not outcome:
            continue
        value, expected = outcome
        slack = identity.slack + 0.06 * ("fspl" in formula and target.name != "path_loss")
        slack += 0.025 * ("path_loss" in formula)  # a column beside it may use the exact constant
        content = match.losses.union(*(each.absorbed or () for each in match.rows))
        sources = (*match.rows, *sorted(match.losses, key=lambda each: each.line))
        verdict = Verdict(
            target, identity.name, True, _in_own_unit(target, value, own), sources, identity.note
        )
        fits = [_overlap(each, expected, slack, own.level) for each in target.intervals]
        if any(fits):
            target.absorbed = content
            guessed = [f"'{each.entry.label}'" for each in sources if not each.quantity]
            remark = f"agrees only if {' and '.join(guessed)} is a gain or loss in it"
            return replace(
                verdict, statement=fits.index(True), remark=remark if guessed else verdict.remark
            )
        other_gains = matcher.gains() if "dish_gain" in formula else []
        if any(_overlap(each, expected, slack, True) for e in other_gains for each in e.intervals):
            tried.add(formula)  # the dish is the other antenna
        if formula not in tried and not identity.excuse:
            doubt = doubt or match.doubt
            if match.doubt and not doubted:
                doubted = replace(verdict, agrees=False, is_doubt=True, remark=match.doubt)
            if not failed and not match.doubt:
                failed = verdict, identity, match, expected, content
        tried.add(formula)
        plausible.setdefault(formula, expected)
    if not failed:
        target.status = f"not checked: {doubt}" * bool(doubt)
        return doubted
    verdict, identity, match, expected, target.absorbed = failed
    cause = _cause(matcher, identity, match, expected, own.level)
    # Later rows may follow the printed figure or the right one; neither is a fault of their own.
    target.intervals = list(dict.fromkeys([*target.intervals, expected, *plausible.values()]))[:5]
    return replace(verdict, agrees=False, remark=cause)


def _in_own_unit(target: Reading, value: float, own: Unit) -> float | None:
    assert target.quantity and target.unit
    if value <= 0 and target.unit.level and not own.level:
        return None
    shown = convert(min(value, 2999) if own.level else value, own, target.unit)
    return -shown if target.quantity.unsigned and target.entry.figure.value < 0 else shown


def _crowded(readings: list[Reading]) -> Iterator[Verdict]:
    rates, widths = (
        [e for e in readings if e.name == name and e.intervals]
        for name in ("data_rate", "bandwidth")
    )
    if (
        rates
        and widths
        and (bits := min(e.intervals[0][0] for e in rates) / max(e.intervals[0][1] for e in widths))
        > _MOST_BITS_A_HERTZ
    ):
        remark = f"'{rates[0].entry.label}' would need about {bits:.0f} bit/s in each hertz of it"
        yield Verdict(widths[0], "bandwidth", False, None, (rates[0],), remark, is_doubt=True)


def judge_case(readings: list[Reading]) -> list[Verdict]:
    verdicts = list(_crowded(readings))
    for index, each in enumerate(readings):
        if before := _restated(readings, index):
            each.restates = before.restates or before
            if not each.entry.borrowed:
                root = each.restates
                verdicts.append(_restatement(root if root.unit != each.unit else before, each))
                if (
                    before is not root
                    and not verdicts[-1].agrees
                    and (again := _restatement(before, each)).agrees
                ):
                    verdicts[-1] = again
    for each in readings:
        if each.quantity and each.intervals and not each.restates and not each.entry.borrowed:
            if each.wrong_unit:
                cause = (
                    f"a unit label of the wrong dimension: it should be like {each.quantity.unit}"
                )
                verdicts.append(Verdict(each, "unit", False, None, remark=cause))
            verdict = _judge(readings, each)
            if verdict:
                verdicts.append(verdict)
            if verdict and verdict.agrees and verdict.statement:
                # The identity bears out a later statement of the row, so the first is the slip.
                clashes = [v for v in verdicts if v.reading.restates is each and not v.agrees]
                verdicts = [v for v in verdicts if v not in clashes and v is not verdict]
                verdicts.append(
                    replace(verdict, agrees=not clashes, remark=clashes[0].remark)
                    if clashes
                    else verdict
                )
    return sorted(verdicts, key=lambda each: each.reading.line)
