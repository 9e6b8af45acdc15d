"""Rank functions or studies against an engineer's words, forgiving plurals and spellings."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeVar

from linkcalc.table.studies import StudyCard, study_cards

Item = TypeVar("Item")
Words = tuple[str, ...]

_FILLERS = {
    "a", "an", "the", "of", "for", "to", "from", "in", "on", "at", "and", "or", "by", "is", "my",
    "what", "how", "does", "do",
}  # fmt: skip
_SPELLINGS = (("iz", "is"), ("yz", "ys"), ("meter", "metre"), ("center", "centre"), ("our", "or"))
# What a word counts for, by where it is found.
_IN_NAME, _IN_SUMMARY, _IN_CONTEXT = 3, 2, 1
_UNFINISHED = 0.3  # the share that a word earns for being only the start of another
_MOST_TERMS = 12


@dataclass(frozen=True)
class Description:
    """The texts by which one thing can be found."""

    name: str
    known_as: str  # between commas
    summary: str
    context: str  # its source and its heading

    @property
    def aliases(self) -> list[Words]:
        return [_words(each) for each in self.known_as.split(",") if each]

    def weighted(self) -> list[tuple[int, Words]]:
        return [
            (_IN_NAME, _words(self.name)),
            *((_IN_NAME, each) for each in self.aliases),
            (_IN_SUMMARY, _words(self.summary)),
            (_IN_CONTEXT, _words(self.context)),
        ]


def _plain(word: str) -> str:
    """One form for singular and plural, British and American. It need not be English."""
    if len(word) > 3 and not word.endswith("ss"):
        word = re.sub(r"ies$", "y", word)
        word = re.sub(r"(?<=ss)es$|s$", "", word)
    for one, other in _SPELLINGS:
        word = word.replace(one, other)
    return "criterion" if word == "criteria" else word


@lru_cache(maxsize=8192)
def _words(text: str) -> Words:
    return tuple(map(_plain, re.findall(r"[^\W\d_]+|\d+", text.casefold())))


def _match(term: str, words: Words) -> float:
    """A term may span words, as P452 does 'P.452'. It starts with one: TLE is not in 'at least'."""
    best = 0.0
    for start, first in enumerate(words):
        if first[0] != term[0]:
            continue
        joined = ""
        for word in words[start:]:
            joined += word
            if len(joined) >= len(term):
                break
        if joined == term:
            return 1
        if joined.startswith(term):
            best = _UNFINISHED
    return best


def _score(term: str, description: Description) -> float:
    return max(weight * _match(term, words) for weight, words in description.weighted())


def _terms(query: str) -> list[str]:
    parts = query.casefold().split()
    telling = [each for each in parts if each not in _FILLERS] or parts
    terms = ("".join(_words(each)) for each in telling[:_MOST_TERMS])
    return list(filter(None, terms))


def _corrected(term: str, descriptions: Sequence[Description]) -> str:
    """Never a number or an abbreviation: one character makes it another standard."""
    if len(term) < 5 or not term.isalpha() or any(_score(term, each) for each in descriptions):
        return term
    known = {word for each in descriptions for _, words in each.weighted() for word in words}
    close = get_close_matches(term, [each for each in known if each[0] == term[0]], 1, 0.82)
    return close[0] if close else term


def _phrase_bonus(phrase: str, description: Description) -> int:
    """For words that stand together as they were typed."""
    names = [_words(description.name), *description.aliases]
    if phrase in map("".join, names):
        return 2 * _IN_NAME
    return _IN_NAME if any(_match(phrase, each) == 1 for each in names) else 0


def ranked(
    query: str, items: Sequence[Item], describe: Callable[[Item], Description]
) -> list[Item]:
    """The items that have all the words, best first. Failing any, those with most of them."""
    if not query.strip():
        return list(items)
    descriptions = list(map(describe, items))
    terms = [_corrected(each, descriptions) for each in _terms(query)]
    scores = [[_score(term, each) for term in terms] for each in descriptions]
    counts = [sum(map(bool, each)) for each in scores]
    most = max(counts, default=0)
    if most <= len(terms) / 2:
        return []

    # With and without its small words, for both 'out of band' and 'the path loss'.
    phrases = {"".join(terms), "".join(_words(query))}

    def merit(at: int) -> tuple[bool, float]:
        is_named = descriptions[at].name.casefold() == query.strip().casefold()
        bonus = max(_phrase_bonus(each, descriptions[at]) for each in phrases)
        return is_named, sum(scores[at]) + bonus

    found = [at for at, count in enumerate(counts) if count == most]
    return [items[at] for at in sorted(found, key=merit, reverse=True)]


def _describe_study(card: StudyCard) -> Description:
    summary, context = f"{card.title} {card.answers}", f"{card.source} {card.question}"
    return Description(card.name, card.known_as, summary, context)


def find_studies(query: str) -> list[StudyCard]:
    return ranked(query, study_cards(), _describe_study)
