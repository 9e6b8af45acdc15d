"""The syntax tree of a formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    value: float
    unit: str = ""


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function, or an operator under its sign ('+', '<=') or 'neg'."""

    function: str
    arguments: tuple[Expression, ...]
    names: tuple[str, ...] = ()  # of the last arguments, which were given by name


Expression = Number | Text | Name | Call


def walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        each = pending.pop()
        yield each
        if isinstance(each, Call):
            pending.extend(reversed(each.arguments))


def names_in(expression: Expression) -> list[str]:
    return list(dict.fromkeys(each.name for each in walk(expression) if isinstance(each, Name)))


def addends(expression: Expression, sign: float = 1.0) -> Iterator[tuple[Expression, float]]:
    """The terms of a sum, each with its sign."""
    if isinstance(expression, Call) and expression.function in ("+", "-", "neg"):
        *first, last = expression.arguments
        for each in first:
            yield from addends(each, sign)
        yield from addends(last, sign if expression.function == "+" else -sign)
    else:
        yield expression, sign


def factors(expression: Expression, power: int = 1) -> Iterator[tuple[Expression, int]]:
    """The factors of a product, each with 1, or -1 if it divides."""
    if isinstance(expression, Call) and expression.function in ("*", "/"):
        yield from factors(expression.arguments[0], power)
        yield from factors(expression.arguments[1], power if expression.function == "*" else -power)
    else:
        yield expression, power


BINDING = {
    "or": 1, "and": 2, "not": 3, **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4),
    "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7, "^": 8,
}  # fmt: skip


def text_of(expression: Expression, binding: int = 0) -> str:
    """An expression as one would type it."""
    match expression:
        case Number(value, unit):
            return f"{value:.15g} {unit}".strip()
        case Text(text):
            return f'"{text}"'
        case Name(name):
            return name
    function, arguments = expression.function, expression.arguments
    if function not in BINDING:
        names = [""] * (len(arguments) - len(expression.names)) + [
            f"{e}=" for e in expression.names
        ]
        listed = ", ".join(
            name + text_of(each) for name, each in zip(names, arguments, strict=True)
        )
        return f"{'dB' if function == 'db' else function}({listed})"
    own = BINDING[function]
    parts = [
        text_of(each, own + (bool(at) != (function == "^"))) for at, each in enumerate(arguments)
    ]
    text = {"neg": "-", "not": "not "}.get(function, "") + (
        function if function == "^" else f" {function} "
    ).join(parts)
    return text if own >= binding else f"({text})"
