"""The studies and starting points that ship with linkcalc: one TOML file each."""

from __future__ import annotations

import tomllib
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.table.metadata import as_original
from linkcalc.table.toml_format import read_toml

_FOLDER = Path(__file__).parent.parent / "studies"


def study_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def study_answers() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("study_answers.toml").read_text("utf-8"))


def load_study(name: str) -> Budget:
    return as_original(read_toml((_FOLDER / f"{name}.toml").read_bytes(), name, name)[0])
