"""The function reference, generated from the declarations."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass

from linkcalc.engine.checking.checker import BUILTINS
from linkcalc.models.declaration import Model, catalogue
from linkcalc.units.limits import parse_limits

STATUSES = {
    "text": "read in the text",
    "two sources": "two secondary sources agree",
    "one source": "seen in one secondary source",
    "recalled": "recalled",
}


@dataclass(frozen=True)
class Entry:
    name: str
    topic: str
    signature: str
    summary: str
    example: str
    needs_budget: bool  # its example uses rows
    arguments: tuple[str, ...] = ()
    unit: str = ""
    value: str = ""
    source: str = ""
    unverified: str = ""
    status: str = ""

    def text(self, width: int) -> str:
        result = f"{self.value} {self.unit}".strip()
        result = result or ("a plain number" if self.source else "")
        example = (
            f"in a budget, {self.example}"
            if self.needs_budget
            else f"linkcalc calc {_quoted(self.example)}"
        )
        facts = [
            self.summary + ".",
            *self.arguments,
            result and f"{'Value' if self.value else 'Gives'}: {result}",
            self.source and f"Source: {self.source}",
            self.status and f"Status: {STATUSES[self.status]}",
            self.unverified and f"Unverified. {self.unverified}",
        ]
        lines = textwrap.wrap(self.signature, width, subsequent_indent=" " * 8)
        for fact in filter(None, facts):
            lines += textwrap.wrap(fact, width, initial_indent="    ", subsequent_indent=" " * 6)
        return "\n".join([*lines, f"    Example: {example}"])


def _quoted(example: str) -> str:
    """Double quotes outside and single inside suit every shell."""
    return '"' + example.replace('"', "'") + '"'


def _of_model(model: Model) -> Entry:
    arguments = []
    for each in model.parameters:
        default = each.default and f"default {each.default}"
        facts = [each.unit or "a plain number", parse_limits(each.limits).describe(), default]
        arguments.append(f"{each.name}: {', '.join(filter(None, facts))}")
    arguments += [f"Refuses with: {meaning}" for meaning in model.requires.values()]
    arguments += [f"Warns: {text}" for text in model.warns.values()]
    value = ", ".join(f"{level} at {angle}°" for angle, level in model.points)
    value = f"{float(model.body):.12g}" if model.is_constant else value
    return Entry(
        model.name,
        model.topic,
        model.signature(),
        model.summary,
        model.example,
        model.is_simulated or any(each.table_units for each in model.parameters),
        tuple(arguments),
        model.unit,
        value,
        model.source,
        model.unverified,
        model.status,
    )


def entries(word: str = "") -> list[Entry]:
    """Those that mention a word, however its dots, dashes and capitals are typed."""
    found = [
        Entry(
            each.name,
            each.topic,
            each.signature,
            each.summary,
            each.example,
            each.topic != "Language",
        )
        for each in BUILTINS.values()
    ]
    found += map(_of_model, catalogue().values())

    def squeezed(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold()))

    def mentions(entry: Entry, part: str) -> bool:
        """From the start of a word, so that TLE is not found in 'at least'."""
        text = f"{entry.name} {entry.summary} {entry.source} {entry.topic}"
        starts = (each.start() for each in re.finditer(r"[^\W\d_]+|\d+", text))
        return any(squeezed(text[at:]).startswith(squeezed(part)) for at in starts)

    exact = [each for each in found if each.name.casefold() == word.casefold()]
    matching = [each for each in found if all(mentions(each, part) for part in word.split())]
    return exact or sorted(matching, key=lambda each: (each.topic != "Language", each.topic))
