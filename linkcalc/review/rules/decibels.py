"""Decibels used as ratios, and ratios used as decibels."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkcalc.review.algebra import TEN, calls, constant_in, exponent_of, factors, swapped, terms
from linkcalc.review.findings import Finding
from linkcalc.review.subject import Subject
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Tree

# Empirical models do multiply these in dB, and take their roots and logarithms.
_SCALED_IN_DB = ("", "medium_loss", "margin", "required_margin")
_RATIOS = ("margin", "cn", "ebn0", "esn0", "i_over_n")


def mended(subject: Subject, place: Place, cause: str, formula: Tree | None) -> Finding:
    """With what the cell would be, if it is plain what its formula should be."""
    value = subject.graph.evaluate(formula) if formula else None
    return Finding(place, cause, value if isinstance(value, float) else None)


def _linear(tree: Tree) -> Tree:
    return Op("^", (TEN, Op("/", (tree, TEN))))


def _levels(subject: Subject, tree: Tree) -> list[Ref]:
    """The known quantities in dB among the terms of a sum."""
    cells = [each for each, weight in terms(tree) if isinstance(each, Ref) and abs(weight) >= 1]
    in_db = [each for each in cells if subject.in_db(each.place)]
    return [each for each in in_db if subject.quantity(each.place) not in _SCALED_IN_DB]


def _is_physical(subject: Subject, tree: Tree) -> bool:
    """A known quantity in watts, kelvin, hertz or the like."""
    if not isinstance(tree, Ref) or not subject.quantity(tree.place):
        return False
    unit = subject.stated_unit(tree.place)
    return bool(unit and not unit.level and not unit.dimensionless)


def _is_said_to_be_db(subject: Subject, place: Place) -> bool:
    unit = subject.label(place).unit
    return bool(unit and unit.level)


def bare_exponent(subject: Subject, place: Place) -> Iterator[Finding]:
    whole = right = subject.tree(place)
    for power in calls(whole, "^"):
        exponent = exponent_of(power) or TEN
        parts = [(each, weight) for each, weight in terms(exponent) if constant_in(each) is None]
        cells = [each.place for each, weight in parts if isinstance(each, Ref) and abs(weight) == 1]
        if parts and sum(_is_said_to_be_db(subject, at) for at in cells) == len(parts):
            right = swapped(right, power, _linear(exponent))
    if right != whole:
        cause = "a figure in dB is made linear with 10^x, in place of 10^(x/10)"
        yield mended(subject, place, cause, right)


def linear_twice(subject: Subject, place: Place) -> Iterator[Finding]:
    for power in calls(subject.tree(place), "^"):
        for each, weight in terms(exponent_of(power) or TEN):
            is_tenth = math.isclose(abs(weight), 0.1)
            if isinstance(each, Ref) and is_tenth and _is_physical(subject, each):
                named = subject.named(each.place, place)
                yield Finding(place, f"{named} is not in dB, but is made linear as if it were")


def log_of_level(subject: Subject, place: Place) -> Iterator[Finding]:
    whole = subject.tree(place)
    for call in calls(whole, "LOG10", "LOG", "LN", "SQRT"):
        parts = [part for term, _ in terms(call.parts[0]) for part, _ in factors(term)]
        for level in (each for part in parts for each in _levels(subject, part)):
            is_conversion = len(list(terms(whole))) == 1 and call == Op("LOG10", (level,))
            right = swapped(whole, level, _linear(level))
            if is_conversion and not _is_said_to_be_db(subject, place):
                right = _linear(level)
            what = "root" if call.name == "SQRT" else "logarithm"
            cause = f"it takes the {what} of {subject.named(level.place, place)}, which is in dB"
            yield mended(subject, place, cause, right)
            return


def level_as_ratio(subject: Subject, place: Place) -> Iterator[Finding]:
    whole, quantity = subject.tree(place), subject.quantity(place)
    if exponent_of(whole):
        return  # a model turned round divides decibels by decibels
    products = [[part for part, _ in factors(each)] for each in calls(whole, "*", "/")]
    # In a temperature, 290 * (NF - 1) is a product too, though one of its factors is typed.
    is_kelvin = quantity.endswith("temperature") and subject.in_db(place) is False
    for parts in [*products, [whole]] if quantity else ():
        levels = [found[0] for part in parts if (found := _levels(subject, part))]
        # A loss in dB may be scaled by a length, as that of a cable is.
        has_unit = any(_is_physical(subject, e) for e in parts) and not quantity.endswith("loss")
        if len(levels) > 1 or (levels and (has_unit or (is_kelvin and parts == [whole]))):
            right = swapped(whole, levels[0], _linear(levels[0])) if len(levels) == 1 else None
            cause = f"{subject.named(levels[0].place, place)} is in dB, but is used as a ratio"
            yield mended(subject, place, cause, right)
            return


def ratio_in_sum(subject: Subject, place: Place) -> Iterator[Finding]:
    whole = subject.tree(place)
    parts = [(each, weight) for each, weight in terms(whole) if constant_in(each) is None]
    cells = [each for each, weight in parts if isinstance(each, Ref) and abs(weight) == 1]
    if _levels(subject, whole):
        for each in cells:
            if _is_physical(subject, each) or exponent_of(subject.tree(each.place)):
                named = subject.named(each.place, place)
                yield Finding(place, f"{named} is not in dB, but is added to figures that are")
    if (
        subject.quantity(place) in _RATIOS
        and not subject.in_db(place)
        and any(weight < 0 for _, weight in parts)
    ):
        known = [each.place for each in cells if subject.quantity(each.place)]
        if any(subject.in_db(at) is False for at in known):
            yield Finding(place, "linear values are subtracted, where their ratio is meant")


def log_factor(subject: Subject, place: Place) -> Iterator[Finding]:
    whole = subject.tree(place)
    is_level = subject.quantity(place) and _is_said_to_be_db(subject, place)
    for each, weight in terms(whole) if is_level else ():
        right: Tree
        if not isinstance(each, Op):
            continue
        if each.name == "LOG10" and abs(weight) == 1:
            cause, right = "LOG10 lacks its factor of 10", Op("*", (TEN, each))
        elif each.name == "LN" and abs(weight) in (10, 20):
            cause, right = "LN is used for LOG10", Op("LOG10", each.parts)
        elif each.name == "LOG10" and abs(weight) == 20 and _is_of_a_power(subject, each):
            cause, right = "20 log is used for a power", Op("/", (each, Fixed(2.0)))
        else:
            continue
        yield mended(subject, place, cause, swapped(whole, each, right))


def _is_of_a_power(subject: Subject, logarithm: Tree) -> bool:
    units = [subject.stated_unit(at) for at in subject.graph.cells_in(logarithm)]
    is_plain = not calls(logarithm, "SQRT", "^")
    return is_plain and bool(units) and all(unit and unit.dimensions[0] == 1 for unit in units)
