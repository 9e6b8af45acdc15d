"""The function reference, generated from the declarations."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

from linkcalc.engine.checking.checker import BUILTINS
from linkcalc.models.declaration import Model, catalogue
from linkcalc.report.search import Description, ranked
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
    known_as: str = ""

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
        model.known_as,
    )


def _all_entries() -> list[Entry]:
    found = [
        Entry(
            each.name,
            each.topic,
            each.signature,
            each.summary,
            each.example,
            each.topic != "Language",
            known_as=each.known_as,
        )
        for each in BUILTINS.values()
    ]
    found += map(_of_model, catalogue().values())
    return sorted(found, key=lambda each: (each.topic != "Language", each.topic))


def _describe(entry: Entry) -> Description:
    return Description(entry.name, entry.known_as, entry.summary, f"{entry.source} {entry.topic}")


def find_entries(query: str) -> list[Entry]:
    """Best first. With no query, all of them by topic."""
    return ranked(query, _all_entries(), _describe)


def entries(word: str = "") -> list[Entry]:
    """As find_entries, but a function's own name gives that function alone."""
    found = find_entries(word)
    return [each for each in found if each.name.casefold() == word.casefold()] or found
