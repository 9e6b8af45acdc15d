"""What a simulation, a solve or a sweep gives for one row."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Curve:
    levels: tuple[float, ...]
    percents: tuple[float, ...]
    criteria: tuple[tuple[float, float], ...]  # level, percentage
    mask: tuple[tuple[float, float], ...] = ()  # likewise, along a limit


@dataclass(frozen=True)
class Uncertainty:
    """The values that a run leaves possible for a statistic. A verdict must hold for them all."""

    low: float  # either end is infinite if nothing bounds it
    high: float
    cause: str = ""  # where it is more than the scatter of the samples
    remedy: str = ""  # where a longer run is not the remedy
    # The ends close in as the run's length to the minus this power.
    rate: float = 0.5
    times_needed: float = 0.0  # how much longer a run must be, where the rate cannot tell


@dataclass(frozen=True)
class Measurement:
    """A statistic of a simulation, and how far to trust it."""

    value: float
    run: str  # the duration, step and seed, in words
    interval: tuple[float, float] | None = None  # 95 %; NaN for an end that does not exist
    events: int | None = None
    warnings: tuple[str, ...] = ()
    curve: Curve | None = None
    swept: Mapping[str, tuple[float, ...]] | None = None  # the row varied, then each result
    uncertainty: Uncertainty | None = None
    void: str = ""  # why no verdict at all can rest on it
    # The length of a run that is so many times as long, in words.
    longer_run: Callable[[float], str] | None = field(default=None, compare=False)

    @property
    def brief_warnings(self) -> list[str]:
        """Without the advice that follows, which is for the author and not the reader."""
        return [each.partition(": ")[0].partition(". ")[0] for each in self.warnings]
