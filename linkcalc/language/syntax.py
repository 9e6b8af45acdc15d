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
