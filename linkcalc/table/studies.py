"""The studies and starting points that ship with linkcalc: one TOML file each."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.table.metadata import as_original
from linkcalc.table.toml_format import read_toml

_FOLDER = Path(__file__).parent.parent / "studies"


@dataclass(frozen=True)
class StudyCard:
    """What one needs to choose a study."""

    name: str
    title: str
    question: str  # shared by its group
    answers: str
    source: str
    is_standard: bool  # it reproduces its source
    known_as: str


def study_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_study(name: str) -> Budget:
    return as_original(read_toml((_FOLDER / f"{name}.toml").read_bytes(), name, name)[0])


@cache
def study_cards() -> tuple[StudyCard, ...]:
    """Every study, in the order of the questions that they answer."""
    index = tomllib.loads(Path(__file__).with_name("study_answers.toml").read_text("utf-8"))
    cards = []
    for question, answers in index["questions"].items():
        for name, line in answers.items():
            budget = load_study(name)
            cards.append(
                StudyCard(
                    name=name,
                    title=budget.title,
                    question=question,
                    answers=line,
                    source=budget.source,
                    is_standard="cited" in budget.report,
                    known_as=index["known_as"].get(name, ""),
                )
            )
    return tuple(cards)
