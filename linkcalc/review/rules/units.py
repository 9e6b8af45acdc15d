"""Units that do not go together, and constants that are mistyped."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator

from linkcalc.models.constants import BOLTZMANN, SPEED_OF_LIGHT
from linkcalc.review.algebra import addends, calls, is_op, swapped, terms, typed_numbers
from linkcalc.review.findings import Finding
from linkcalc.review.rules.decibels import mended
from linkcalc.review.subject import Subject, convert_or_none
from linkcalc.review.vocabulary import by_name, lacks_its_minus
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref
from linkcalc.units.unit import DEGREE, Unit

# Each with the share by which sound values differ: 1.38, 3e8, and the polar or equatorial radius.
_CONSTANTS = {
    "boltzmann_constant": ("Boltzmann's constant", BOLTZMANN, 0.001),
    "light_speed": ("the speed of light", SPEED_OF_LIGHT, 0.001),
    "earth_radius": ("the Earth's radius", 6.371e6, 0.005),
}
_COLUMN_SLACK = 0.12  # dB: two columns may each have their own rounded constants


def _in_degrees(subject: Subject, place: Place, depth: int = 6) -> bool:
    """By its formula where that tells, and else by its label."""
    tree, unit = subject.tree(place), subject.label(place).unit
    parts = list(terms(tree)) if depth and subject.operands(place) else []
    if any(is_op(each, "DEGREES") or abs(abs(w) - 180 / math.pi) < 0.01 for each, w in parts):
        return True
    if unit is None:
        added = [each.place for each, weight in parts if isinstance(each, Ref) and abs(weight) == 1]
        return any(_in_degrees(subject, each, depth - 1) for each in added)
    gives_radians = calls(tree, "RADIANS", "PI", "ASIN", "ACOS", "ATAN", "ATAN2")
    return unit == DEGREE and (not gives_radians or abs(subject.number(place) or 0) > 2 * math.pi)


def degrees_as_radians(subject: Subject, place: Place) -> Iterator[Finding]:
    whole = subject.tree(place)
    for call in calls(whole, "SIN", "COS", "TAN"):
        for each, weight in terms(call.parts[0]):
            is_unconverted = abs(weight) in (0.5, 1, 2)
            if isinstance(each, Ref) and is_unconverted and _in_degrees(subject, each.place):
                named = subject.named(each.place, place)
                cause = f"{named} is in degrees, but {call.name} takes radians"
                right = swapped(whole, call, Op(call.name, (Op("RADIANS", call.parts),)))
                yield mended(subject, place, cause, right)
                return


def _in_words(subject: Subject, place: Place, unit: Unit, seen_from: Place) -> str:
    label = subject.label(place)
    spelling = label.plain_spelling
    if place in subject.true_units:
        spelling = "dBm" if unit.level and unit.scale == 1e-3 else unit.symbol()
    return f"{subject.named(place, seen_from)} in {spelling}"


def _terms_with_units(subject: Subject, place: Place) -> Iterator[tuple[Place, Unit, float]]:
    for each, weight in terms(subject.tree(place)):
        if isinstance(each, Ref) and abs(weight) == 1 and (value := subject.number(each.place)):
            unit, quantity = subject.stated_unit(each.place), subject.quantity(each.place)
            if unit and not unit.dimensionless and not unit.offset:
                yield each.place, unit, -weight if lacks_its_minus(quantity, value) else weight


def unlike_terms(subject: Subject, place: Place) -> Iterator[Finding]:
    found = list(_terms_with_units(subject, place))
    for (first, unit, sign), (second, other, other_sign) in itertools.pairwise(found):
        is_alike, is_sum = unit.dimensions == other.dimensions, sign == other_sign
        if unit.level and other.level:  # unlike levels are added all the time, but not two powers
            is_power = is_alike and unit.dimensions[0] and len(found) == 2
            if not is_power or addends(subject.tree(place)) or (unit == other and not is_sum):
                continue
        elif unit == other or unit.level != other.level:
            continue
        both = [_in_words(subject, first, unit, place), _in_words(subject, second, other, place)]
        how = "which multiplies the powers" if unit.level and is_sum else "with no conversion"
        # Labels alone may be careless where neither is a quantity that we know.
        is_doubt = is_alike and not (subject.quantity(first) or subject.quantity(second))
        cause = f"it combines {' and '.join(both)}, {how}"
        yield Finding(place, cause, None, (first, second), is_doubt)
        return


def _is_a_rounding(typed: float, right: float, share: float) -> bool:
    """Whether it is the constant, with any prefix, to the digits that it has."""
    digits, _, power = f"{typed:.12e}".partition("e")
    last_digit = 10.0 ** (int(power) - len(digits.rstrip("0").partition(".")[2]))
    right *= 1000.0 ** round(math.log10(typed / right) / 3)
    return abs(typed - right) <= max(share * right, min(last_digit / 2, 0.02 * right))


def mistyped_constant(subject: Subject, place: Place) -> Iterator[Finding]:
    label, value = subject.label(place), subject.number(place)
    if subject.operands(place):
        for each in map(abs, typed_numbers(subject.tree(place))):
            # Nothing else in a budget is this small.
            if 1e-23 < each < 2e-23 and not _is_a_rounding(each, BOLTZMANN, 0.001):
                yield Finding(place, f"its {each:.9g} is not Boltzmann's constant, {BOLTZMANN:.7g}")
        return
    is_used = place in subject.graph.readers
    if label.quantity not in _CONSTANTS or not value or not is_used:
        return
    name, right, share = _CONSTANTS[label.quantity]
    if re.search("effective|equivalent|4/3", label.words):
        return
    if label.quantity == "boltzmann_constant" and abs(value) > 100:
        gap = math.remainder(abs(value) + 10 * math.log10(right), 30)
        if abs(gap) > 0.11:  # 228.5 and 198.7 are seen in print
            yield Finding(place, f"this is not {name}", math.copysign(abs(value) - gap, value))
    elif not _is_a_rounding(abs(value), right, share):
        expected = right * 1000.0 ** round(math.log10(abs(value) / right) / 3)
        # Far from it, the figure may be in other units, or be something else.
        is_doubt = abs(value / expected - 1) > 0.35 and value > 1e-15
        yield Finding(place, f"this is not {name}", expected, (), is_doubt)


def _column_gap(subject: Subject, level: Place) -> tuple[Place, float] | None:
    """The linear figure beside one in dB, and how many dB the latter is above it."""
    before = subject.labels[level[0]].page.figure_before(level[1])
    if not before or not subject.label(level).in_db_column:
        return None
    linear = level[0], before
    value, printed = subject.number(linear) or 0.0, subject.number(level)
    if value <= 0 or printed is None or subject.in_db(linear) or not subject.in_db(level):
        return None
    units = subject.stated_unit(linear), subject.stated_unit(level)
    in_db = 10 * math.log10(value)
    if units[0] and units[1] and not units[1].dimensionless:
        exact = convert_or_none(value, units[0], units[1])
        return None if exact is None else (linear, printed - exact)
    gaps = (math.remainder(printed - factor * in_db, 30) for factor in (1, -1, 2, -2))
    is_other_form = min(map(abs, gaps)) < _COLUMN_SLACK
    return linear, 0.0 if is_other_form else printed - in_db


def linear_against_db(subject: Subject, place: Place) -> Iterator[Finding]:
    def disagrees(level: Place) -> bool:
        return abs((_column_gap(subject, level) or (level, 0))[1]) > _COLUMN_SLACK

    found = _column_gap(subject, place) if subject.quantity(place) else None
    if not found or not disagrees(place):
        return
    (linear, gap), graph = found, subject.graph
    if not {linear, place} & {*graph.readers, *graph.trees}:
        return  # by value, this is found with its rounding allowed for
    lines = [{at[1][0] for at in subject.feeding(each)} for each in (linear, place)]
    earlier = (lines[0] | lines[1]) - {place[1][0]}
    if any(disagrees((place[0], (line, place[1][1]))) for line in earlier):
        return
    # The one that rests on fewer lines has left something out.
    blamed, other = (linear, place) if len(lines[0]) < len(lines[1]) else (place, linear)
    value = subject.number(blamed) or 0.0
    expected = value - gap if blamed == place else value * 10 ** (min(gap, 999) / 10)
    cause = f"it disagrees with {graph.address(other, blamed)} by {abs(gap):.2f} dB"
    blamed_lines = lines[1] if blamed == place else lines[0]
    for each in subject.operands(other):
        if each[1][0] not in blamed_lines:
            cause += f", which alone has {subject.named(each, blamed)}"
            break
    yield Finding(blamed, cause, expected, (other,))


def wrong_label(subject: Subject, place: Place) -> Iterator[Finding]:
    label, graph = subject.own_label(place), subject.graph
    is_in_use = place in graph.readers or place in graph.trees or not graph.trees
    if label.wrong_unit and is_in_use:
        right = by_name()[label.quantity].unit
        yield Finding(place, f"a unit label of the wrong dimension: it should be like {right}")
