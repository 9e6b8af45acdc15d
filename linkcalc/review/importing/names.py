"""Names and labels for imported rows, which tell apart the rows that the workbook labels alike."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Sequence

from linkcalc.engine.checking.checker import BUILTINS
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
    label, operands = subject.label(place), subject.operands(place)
    if label.text.strip(" :=").casefold() in ("", "value", "values") and len(operands) == 1:
        other = subject.label(operands[0])
        if not (label.unit and other.unit) or label.unit.dimensions == other.unit.dimensions:
            label = other
    return label.text.strip(" :=")


def _stem(subject: Subject, place: Place) -> str:
    words = _words(_title(subject, place)) or ["cell", subject.graph.address(place, place).lower()]
    if len("_".join(words)) > _LONGEST and subject.quantity(place):
        return subject.quantity(place)
    while len("_".join(words)) > _LONGEST and words[1:]:
        words.pop()
    return "_".join(words)[:_LONGEST]


def _marks(subject: Subject, place: Place) -> tuple[str, ...]:
    """What may tell it from its namesakes: its link, section, unit and case."""
    labels, label = subject.labels[place[0]], subject.label(place)
    fed = {result[0] for result in subject.results_fed.get(place, ())}
    link = subject.graph.sheets[fed.pop() if len(fed) == 1 else place[0]].name
    case = case_name(labels, place[1])
    section = "" if label.is_heading and case else labels.page.section(place[1])
    return link, section, label.plain_spelling, case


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
