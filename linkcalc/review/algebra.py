"""The parts of someone else's formula: its terms, its factors and its typed numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkcalc.sheets.trees import Fixed, Op, Tree, branches

TEN = Fixed(10.0)
# A number in a sum in dB, and the unit that it has when it is positive.
DB_CONSTANTS = {
    228.6: "dB(K/J)", 198.6: "dB(K*Hz/mW)", 174.0: "dB(Hz/mW)", 204.0: "dB(Hz/W)",
    114.0: "dB(MHz/mW)", 144.0: "dB(MHz/W)", 32.45: "dB(1/(km*MHz)^2)", 92.45: "dB(1/(km*GHz)^2)",
    147.55: "dB((m*Hz)^2)", 27.55: "dB((m*MHz)^2)", 87.55: "dB((m*kHz)^2)", 20.4: "dB(1/(m*GHz)^2)",
    39.6: "dB((m*MHz)^2)",
}  # fmt: skip


def is_op(tree: Tree | None, *names: str) -> bool:
    return isinstance(tree, Op) and tree.name in names


def calls(tree: Tree, *names: str) -> list[Op]:
    return [each for each in branches(tree) if isinstance(each, Op) and each.name in names]


def constant_in(tree: Tree) -> float | None:
    """A typed number, or a plain form of one such as 10^6 or PI()."""
    if isinstance(tree, Fixed):
        return tree.value if isinstance(tree.value, float) else None
    if isinstance(tree, Op) and tree.name in ("PI", "^", "neg"):
        match tree.name, [constant_in(each) for each in tree.parts]:
            case "PI", _:
                return math.pi
            case "neg", [float(value)]:
                return -value
            case "^", [float(base), float(power)] if base > 0:
                return math.pow(base, power) if abs(power * math.log10(base)) < 99 else None
    return None


def typed_numbers(tree: Tree) -> Iterator[float]:
    if (value := constant_in(tree)) is not None:
        yield value
    elif isinstance(tree, Op):
        for each in tree.parts:
            yield from typed_numbers(each)


def factors(tree: Tree, power: int = 1) -> Iterator[tuple[Tree, int]]:
    if isinstance(tree, Op) and tree.name in ("*", "/", "PRODUCT"):
        for at, each in enumerate(tree.parts):
            yield from factors(each, -power if at and tree.name == "/" else power)
    else:
        yield tree, power


def terms(tree: Tree, weight: float = 1.0) -> Iterator[tuple[Tree, float]]:
    """The terms of a sum, each with the typed number that multiplies it."""
    if isinstance(tree, Op) and tree.name in ("+", "-", "neg", "SUM"):
        for at, each in enumerate(tree.parts):
            is_subtracted = tree.name == "neg" or (tree.name == "-" and at)
            yield from terms(each, -weight if is_subtracted else weight)
        return
    parts = [(each, power, constant_in(each)) for each, power in factors(tree)]
    rest = [(each, power) for each, power, value in parts if not value]
    if len(parts) > 1 and len(rest) == 1 and rest[0][1] > 0:
        yield from terms(rest[0][0], weight * math.prod(v**power for _, power, v in parts if v))
    else:
        yield tree, weight


def addends(tree: Tree) -> list[float]:
    """The typed numbers that are terms of a sum, with their signs."""
    return [value * weight for each, weight in terms(tree) if (value := constant_in(each))]


def exponent_of(tree: Tree) -> Tree | None:
    """The x of 10^x."""
    is_power_of_ten = isinstance(tree, Op) and tree.name == "^" and tree.parts[0] == TEN
    if isinstance(tree, Op) and is_power_of_ten and constant_in(tree) is None:
        return tree.parts[1]
    return None


def swapped(tree: Tree, old: Tree, new: Tree) -> Tree:
    if tree == old:
        return new
    if isinstance(tree, Op):
        return Op(tree.name, tuple(swapped(each, old, new) for each in tree.parts))
    return tree


def db_constant(value: float) -> str:
    """Its unit, if it is one of them. Authors round 32.45 to 32.4 or 32.5."""
    return next((unit for size, unit in DB_CONSTANTS.items() if abs(abs(value) - size) < 0.07), "")


def physical_constant(value: float) -> tuple[str, int] | None:
    """The speed of light or Boltzmann's constant: its unit, and by what power of ten it is off."""
    power = math.floor(math.log10(abs(value)) + 1e-3)
    digits = abs(value) / 10.0**power
    if abs(digits - 2.999) < 0.0015 and power in (8, 5, 2, -1):
        return "m/s", 8 - power
    return ("J/K", -23 - power) if abs(digits - 1.38) < 0.002 and power < -10 else None
