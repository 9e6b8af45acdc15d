"""The sample times of a run: every step, or seeded random times in rising order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from linkcalc.errors import LinkcalcError
from linkcalc.models.orbits.motion import Samples
from linkcalc.units.dates import date_text, read_date
from linkcalc.units.limits import parse_limits

_CHUNK, _SHORTEST_CHUNK, _FEWEST_CHUNKS = 2**21, 2**15, 24
MAX_SAMPLES = 2e10
DAY = 86_400.0
_SAMPLES_A_SECOND = 2e7  # about the best seen, for an estimate


@dataclass(frozen=True)
class Chunk:
    first: int
    count: int
    clock: Clock
    times: Any = None  # if they are random

    def seconds(self, numbers: Any) -> Any:
        return numbers * self.clock.step if self.times is None else self.times[numbers - self.first]

    def samples(self, numbers: Any) -> Samples:
        return self.clock.samples(self.seconds(numbers), numbers)


def spoken_time(seconds: float, digits: int = 5) -> str:
    for name, one, fewest in (
        ("years", 31_557_600, 20),
        ("days", 86_400, 2),
        ("h", 3600, 2),
        ("min", 60, 10),
    ):
        if seconds >= one * fewest:
            return f"{float(f'{seconds / one:.{digits}g}'):g} {name}"
    return f"{seconds:.5g} s"


@dataclass(frozen=True)
class Clock:
    duration: float
    step: float
    random: bool
    count: int
    seed: int
    start: datetime | None = None

    @classmethod
    def checked(
        cls,
        duration: float,
        step: float,
        sampling: str,
        samples: float,
        seed: float,
        start: str = "",
    ) -> Clock:
        random = parse_limits("fixed | random").choice(sampling) == "random"
        if not (duration > 0 and (random or 0 < step <= duration)):
            raise LinkcalcError("the step must be above zero, and no longer than the duration.")
        if not parse_limits("0 to 1e15, whole").admits(seed) or (random and samples < 1):
            raise LinkcalcError("the seed must be a whole number, and the samples one or more.")
        count = samples if random else duration / step
        if count > MAX_SAMPLES:
            estimate = spoken_time(count / _SAMPLES_A_SECOND, 2)
            raise LinkcalcError(
                f"this run has {count:.3g} samples, and would take {estimate} or more. "
                f"The limit is {MAX_SAMPLES:.0e}: lengthen the step or shorten the duration."
            )
        return cls(
            duration,
            step,
            random,
            math.floor(count * (1 + 1e-12)),
            int(seed),
            read_date(start) if start else None,
        )

    def describe(self) -> str:
        how = f"{self.count} random times" if self.random else f"step {self.step:g} s"
        since = f" from {date_text(self.start)} UTC" if self.start else ""
        return f"duration {spoken_time(self.duration)}{since}, {how}, seed {self.seed}"

    def lengthened(self, times: float) -> Clock:
        """With more random times, or else with more steps."""
        if times < 1:
            raise LinkcalcError(f"a run cannot be {times:g} times as long. Give 1 or more.")
        duration = self.duration * (1 if self.random else times)
        sampling = "random" if self.random else "fixed"
        longer = Clock.checked(duration, self.step, sampling, self.count * times, self.seed)
        return replace(longer, start=self.start)

    def length_in_words(self, times: float) -> str:
        if self.random:
            return f"{round(self.count * times)} samples"
        return spoken_time(self.duration * times, 3)

    def samples(self, seconds: Any, numbers: Any) -> Samples:
        return Samples(seconds, numbers, self.seed, self.start)

    def chunks(self, most: int) -> Iterator[Chunk]:
        """Enough to share between cores, and the same however many there are."""
        size = min(most, 2 ** (self.count // _FEWEST_CHUNKS).bit_length())
        size = max(size, min(most, _SHORTEST_CHUNK))
        for whole in self._whole_chunks():
            for first in range(whole.first, end := whole.first + whole.count, size):
                times = None if whole.times is None else whole.times[first - whole.first :][:size]
                yield Chunk(first, min(size, end - first), self, times)

    def _whole_chunks(self) -> Iterator[Chunk]:
        if not self.random:
            for first in range(0, self.count, _CHUNK):
                yield Chunk(first, min(_CHUNK, self.count - first), self)
            return
        generator = np.random.default_rng(self.seed)
        parts, first = math.ceil(self.count / _CHUNK), 0
        for part, count in enumerate(generator.multinomial(self.count, [1 / parts] * parts)):
            times = (part + np.sort(generator.random(count))) * (self.duration / parts)
            yield Chunk(first, int(count), self, times)
            first += int(count)
