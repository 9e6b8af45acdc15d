"""Small pieces of English that the sentences of an annex share."""

from __future__ import annotations

import re
from collections.abc import Iterable

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_PROPER = ("Boltzmann", "Doppler", "Earth's", "Article", "Walker", "Table", "Appendix")


def in_sentence(label: str) -> str:
    """With a small first letter, unless it starts with an abbreviation, a symbol or a name."""
    is_plain_word = re.match(r"[A-Z][a-z]+(?:[ ,:'-]|$)", label) and not label.startswith(_PROPER)
    return label[0].lower() + label[1:] if is_plain_word else label


def the(label: str) -> str:
    words = in_sentence(label)
    return words if re.match("(the|its|an?) ", words) else f"the {words}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(texts: Iterable[str], last: str = "and") -> str:
    """a, b and c; with semicolons if they hold commas of their own."""
    unique = list(dict.fromkeys(texts))
    if len(unique) < 2:
        return "".join(unique)
    if any(", " in each for each in unique):
        return f"{'; '.join(unique[:-1])}; {last} {unique[-1]}"
    return f"{', '.join(unique[:-1])} {last} {unique[-1]}"


def with_article(document: str) -> str:
    return f"the {document}" if document.startswith("Radio Regulations") else document


def in_words(count: int) -> str:
    """Up to ten, as ITU's style has it."""
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def with_semicolons(texts: Iterable[str], most: int = 30) -> str:
    unique = list(dict.fromkeys(texts))
    return "; ".join(unique[:most]) + (
        f"; and {len(unique) - most} more" if len(unique) > most else ""
    )
