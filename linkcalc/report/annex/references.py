"""The documents that a text cites, and their titles."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_SERIES = "BO|BS|BT|F|M|P|RA|RS|S|SA|SF|SM|SNG|TF"
_CITATION = re.compile(
    rf"(?:(?P<report>Report|Rep\.) ITU-R )?(?<![\w.])(?P<itu>(?:{_SERIES})\.\d{{3,4}}(?:-\d+)?)"
    r"|(?:(?P<advice>Recommendation|Rec\.) )?(?P<sfcg>SFCG \d+-\d+(?:R\d+)?)"
    r"|(?P<other>Radio Regulations|CCSDS \d+\.\d+-[A-Z]-\d+|ETSI EN \d+ \d+)"
)
FREE_SPACE = ("fspl", "spreading_loss")  # models that many a formula has beside its main one
_PART = re.compile(r"(?: \(\d+\))?((?:, (?:Article|Appendix|Annex|Table) [\w-]+)+)")
_REVISION = re.compile(r"(?<=\.\d{3})-\d+$|(?<=\.\d{4})-\d+$|(?<=\d)R\d+$")


@cache
def _titles() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("titles.toml").read_text("utf-8"))


def _full_name(found: re.Match[str]) -> str:
    if found["itu"]:
        return f"{'Report' if found['report'] else 'Recommendation'} ITU-R {found['itu']}"
    if found["sfcg"]:
        advice = f"Recommendation {found['sfcg']}"
        is_advice = found["advice"] or without_revision(advice) in _titles()
        return advice if is_advice else f"Report {found['sfcg']}"
    return found["other"]


def without_revision(document: str) -> str:
    return _REVISION.sub("", document)


def documents_in(text: str) -> list[str]:
    return list(dict.fromkeys(map(_full_name, _CITATION.finditer(text))))


def citation(source: str) -> str:
    """The document and part that a model's source names, without our remarks on it."""
    found = _CITATION.search(source)
    # A table of many criteria answers for none of them, and nor does a mere likeness.
    if not found or source.startswith(("Recommendations ", "Equivalent ", "Vector ")):
        return ""
    part = _PART.match(source, found.end()) if found["other"] else None
    return _full_name(found) + (part[1] if part else "")


def references(texts: Iterable[str]) -> list[str]:
    """Each document once, with its revision if any text gives one, and its title if we know it."""
    cited = {document for text in texts for document in documents_in(text)}
    revised = {without_revision(each) for each in cited if without_revision(each) != each}

    def in_order(document: str) -> list[str]:
        return [each.zfill(5) for each in re.split(r"(\d+)", document)]

    lines = []
    for document in sorted(cited - revised, key=in_order):
        title = _titles().get(document) or _titles().get(without_revision(document))
        lines.append(f"{document}, {title}." if title else f"{document}.")
    return lines
