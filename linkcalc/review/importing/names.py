"""Names and labels for imported rows, which tell apart the rows that the workbook labels alike."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Sequence

from linkcalc.engine.checker import BUILTINS
from linkcalc.language.tokens import KEYWORDS
from linkcalc.review.by_value.cases import case_name
from linkcalc.review.subject import Subject
from linkcalc.sheets.references import Place

_TAKEN = {*KEYWORDS, *BUILTINS, "none", "yes", "no", "true", "false", "pi", "when"}
_LONGEST = 28  # characters of a name, before what tells it apart: a formula must stay readable


def _words(text: str) -> list[str]:
    # In a short label, a stroke is that of a symbol such as Eb/N0.
    text = re.sub(r"\(.*?\)|[.'’]", "", text).replace("/", "" if len(text) < 20 else " ")
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.findall("[a-z0-9]+", plain.lower())


def _title(subject: Subject, place: Place) -> str:
    """A line labelled only "Value" is the quantity that it converts."""
    text, operands = subject.label(place).text.strip(" :="), subject.operands(place)
    if text.casefold() in ("", "value", "values") and len(operands) == 1:
        return subject.label(operands[0]).text.strip(" :=")
    return text


def _stem(subject: Subject, place: Place) -> str:
    words = _words(_title(subject, place)) or ["cell", subject.graph.address(place, place).lower()]
    while len("_".join(words)) > _LONGEST and words[1:]:
        words = words[1:] if subject.quantity(place) else words[:-1]
    return "_".join(words)[:_LONGEST]


def _marks(subject: Subject, place: Place) -> tuple[str, ...]:
    """What may tell it from its namesakes: its sheet, section, unit and case."""
    labels, sheet = subject.labels[place[0]], subject.graph.sheets[place[0]].name
    unit = subject.label(place).plain_spelling
    return sheet, labels.page.section(place[1]), unit, case_name(labels, place[1])


def _told_apart(subject: Subject, namesakes: list[Place]) -> dict[Place, tuple[str, ...]]:
    """Each keeps only the marks that part it from a namesake which no earlier mark has."""
    marks = {at: _marks(subject, at) for at in namesakes}
    return {
        at: tuple(
            mark
            if any(e[:index] == own[:index] and e[index] != mark for e in marks.values())
            else ""
            for index, mark in enumerate(own)
        )
        for at, own in marks.items()
    }


def names_and_labels(subject: Subject, places: Sequence[Place]) -> dict[Place, tuple[str, str]]:
    namesakes: dict[str, list[Place]] = {}
    for place in places:
        namesakes.setdefault(_stem(subject, place), []).append(place)
    found, taken = {}, set(_TAKEN)
    for stem, group in namesakes.items():
        for place, (sheet, part, unit, case) in _told_apart(subject, group).items():
            words = [*_words(sheet)[:3], *_words(part)[:2], *_words(case)[:2]]
            said = (*stem.split("_"), "budget")
            name = "_".join([*(each for each in dict.fromkeys(words) if each not in said), stem])
            if name in taken:  # the first keeps the plain name, and its conversions say their unit
                name = "_".join([name, *_words(unit)])
            name = f"x_{name}" if name[0].isdigit() else name
            numbered = (f"{name}_{number}" for number in itertools.count(2))
            name = next(each for each in itertools.chain([name], numbered) if each not in taken)
            taken.add(name)
            label = ", ".join(filter(None, [_title(subject, place), sheet, part, case]))
            found[place] = name, label
    return found
