"""How a model function is declared: units, valid range, source and body, in one place."""

from __future__ import annotations

import importlib
import itertools
import pkgutil
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Parameter:
    """An argument. `unit` may also be a kind such as 'text' or 'place'."""

    name: str
    unit: str
    limits: str = ""
    default: str = ""  # a formula over the earlier arguments, in plain numbers

    @property
    def table_units(self) -> list[str]:
        """Of the argument and the value, where the unit is such as 'table(km, m)'."""
        return self.unit[6:-1].split(", ") if self.unit.startswith("table(") else []


@dataclass(frozen=True)
class Caution:
    text: str
    voids: bool = False  # so that no verdict can rest on the run


@dataclass(frozen=True)
class Model:
    """A function that formulas can call.

    `body` is a formula over plain numbers in the declared units, with angles in degrees, and
    gives both the numpy and the Excel form. `where` names its intermediate values. A model
    with no closed form has a `kernel` instead. One with no parameters and a body is a constant.
    """

    name: str
    summary: str
    parameters: Sequence[Parameter]
    unit: str
    source: str
    example: str
    body: str = ""
    where: Mapping[str, str] = field(default_factory=dict)
    requires: Mapping[str, str] = field(default_factory=dict)  # condition: what it means
    warns: Mapping[str, str] = field(default_factory=dict)  # condition: why to doubt the value
    kernel: Callable[..., Any] | None = None
    excel: str = ""  # a kernel's Excel form, if it has one, with {0}, {1}... for its arguments
    # The condition under which a kernel has a value. A simulated one may test its own `result`.
    exists_if: str = ""
    unverified: str = ""
    status: str = ""  # of a tabulated value: text, two sources, one source or recalled
    points: Sequence[Sequence[float]] = ()  # of a mask
    # False where Excel gives an error of its own outside the range, to keep the formula short.
    guard_in_excel: bool = True
    # A kernel that takes the sample times first.
    timed: bool = False
    # The most that the value can change within some seconds: (seconds, *arguments) -> bound.
    most_change: Callable[..., Any] | None = None
    # For a condition, the seconds for which it surely holds, before and after: (*arguments).
    lasts: Callable[..., Any] | None = None
    # Warnings about the tables that it is given: (each table by its parameter's name) -> texts.
    table_doubts: Callable[[Mapping[str, Any]], Iterable[str]] | None = None
    # Warnings about a whole run: (its first and last times, *arguments) -> cautions.
    caution: Callable[..., Iterable[Caution]] | None = None
    # Where one member is chosen for the whole run, those warnings are of that member alone.
    cautions_of_chosen: bool = False
    # For an orbit, its revolutions while the Earth turns once under it: (*arguments) -> number.
    revolutions: Callable[..., Any] | None = None
    # A kernel that draws afresh at each sample.
    is_drawn: bool = False
    # For a table of several sources: (the entry's number) -> its source, and why it is unverified.
    cites: Callable[[float], tuple[str, str]] | None = None
    known_as: str = ""  # everyday names and abbreviations for the search, between commas
    topic: str = ""
    is_criterion: bool = False  # it gives a standard's limit, which is no assumption of a study

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)

    @property
    def is_constant(self) -> bool:
        return not self.parameters and bool(self.body)

    @property
    def brief(self) -> str:
        """What it gives, in a few words."""
        return re.split(r"[,:;]|\. ", self.summary)[0]

    @property
    def is_simulated(self) -> bool:
        kinds = {self.unit, *(each.unit for each in self.parameters)}
        return self.timed or "place" in kinds

    def signature(self) -> str:
        if self.is_constant:
            return self.name
        names = [f"[{each.name}]" if each.default else each.name for each in self.parameters]
        return f"{self.name}({', '.join(names)})"


_DECLARED: dict[str, Model] = {}
_EVERYDAY = (
    "constants", "propagation.free_space", "links.noise", "orbits.geometry", "antennas.apertures",
    "links.margins",
)  # fmt: skip
ONE_SOURCE = "Taken from one secondary source; the official text was not seen."
RECALLED = "Recalled, not read in the Recommendation: check it before you cite it."


class Topic:
    """Declares the models of one heading in the function reference."""

    def __init__(self, heading: str, of_criteria: bool = False) -> None:
        self.heading, self._of_criteria = heading, of_criteria

    def __call__(
        self, name: str, summary: str, parameters: Sequence[Parameter], unit: str, **rest: Any
    ) -> None:
        assert name not in _DECLARED, name
        _DECLARED[name] = Model(
            name,
            summary,
            parameters,
            unit,
            topic=self.heading,
            is_criterion=self._of_criteria,
            **rest,
        )


class _Catalogue(Mapping[str, Model]):
    """Imports modules only until a name is found, so that a run pays for the subjects it uses."""

    def __init__(self) -> None:
        everyday = [f"{__package__}.{each}" for each in _EVERYDAY]
        found = pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}.")
        self._waiting = itertools.chain(everyday, (each.name for each in found))

    def _load(self, until: str = "") -> None:
        while until not in _DECLARED and (module := next(self._waiting, None)):
            importlib.import_module(module)

    def __getitem__(self, name: str) -> Model:
        self._load(until=name)
        return _DECLARED[name]

    def __iter__(self) -> Iterator[str]:
        self._load()
        return iter(_DECLARED)

    def __len__(self) -> int:
        self._load()
        return len(_DECLARED)


def _named(name: str) -> Model:
    return catalogue()[name]


@cache
def catalogue() -> Mapping[str, Model]:
    return _Catalogue()
