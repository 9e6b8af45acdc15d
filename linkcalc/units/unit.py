"""What a unit is once it has been read, and how to convert between two."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from linkcalc.errors import LinkcalcError

# Power is a base so that messages read "W/Hz", not "kg·m²/s²". The last entry
# counts decibels in a rate such as dB/km.
BASES = ("W", "m", "s", "K", "deg", "dB")
Dimensions = tuple[float, ...]
NO_DIMENSIONS: Dimensions = (0.0,) * len(BASES)


def tidy(number: float) -> float:
    """Drop the floating-point dust that chained unit factors leave."""
    return float(f"{number:.15g}")


@dataclass(frozen=True)
class Unit:
    """A linear unit, or (if `level`) decibels over that unit as the reference."""

    scale: float = 1.0
    dimensions: Dimensions = NO_DIMENSIONS
    level: bool = False
    offset: float = 0.0

    def __post_init__(self) -> None:
        if not 1e-150 < abs(self.scale) < 1e150:
            raise LinkcalcError(
                "the unit is too large or too small to work with. Check its powers."
            )

    @property
    def dimensionless(self) -> bool:
        return not any(self.dimensions)

    @property
    def is_ratio_in_db(self) -> bool:
        return self.level and self.dimensionless

    def times(self, other: Unit) -> Unit:
        pairs = zip(self.dimensions, other.dimensions, strict=True)
        return Unit(self.scale * other.scale, tuple(round(a + b, 9) for a, b in pairs), self.level)

    def power(self, exponent: float) -> Unit:
        try:
            scale = math.pow(self.scale, exponent)
        except (OverflowError, ValueError):
            scale = math.inf
        return Unit(scale, tuple(round(d * exponent, 9) + 0.0 for d in self.dimensions), self.level)

    def over(self, other: Unit) -> Unit:
        return self.times(other.power(-1))

    def as_level(self) -> Unit:
        return replace(self, level=True)

    def as_linear(self) -> Unit:
        return replace(self, level=False)

    def in_base_units(self) -> Unit:
        return Unit(1.0, self.dimensions, self.level)

    def symbol(self) -> str:
        """How to write this unit's dimensions in base units."""
        linear = _linear_symbol(self.dimensions)
        if not self.level:
            return linear
        short = {"": "dB", "W": "dBW", "Hz": "dBHz", "K": "dBK", "1/K": "dB/K"}
        return short.get(linear, f"dB({linear})")

    def describe(self) -> str:
        """The dimension in words, for an error message."""
        if self.dimensionless:
            return "a ratio in dB" if self.level else "a plain number"
        kind = _KINDS.get(_linear_symbol(self.dimensions), "a quantity")
        return f"{kind}{' level' if self.level else ''} ({self.symbol()})"


def base(name: str) -> Unit:
    return Unit(1.0, tuple(float(name == each) for each in BASES))


PLAIN = Unit()
PERCENT = Unit(0.01)
DECIBEL = Unit(level=True)
DEGREE = base("deg")
SECOND = base("s")
DECIBEL_COUNT = base("dB")

_KINDS = {
    "W": "a power",
    "m": "a length",
    "m²": "an area",
    "s": "a time",
    "Hz": "a frequency",
    "K": "a temperature",
    "deg": "an angle",
    "m/s": "a speed",
    "W/Hz": "a power density",
    "W/m²": "a power flux-density",
    "W/(m²·Hz)": "a spectral power flux-density",
    "dB/m": "an attenuation rate",
}


def _linear_symbol(dimensions: Dimensions) -> str:
    powers = dict(zip(BASES, dimensions, strict=True))
    only_time = not any(power for name, power in powers.items() if name != "s")
    if powers["W"] or (only_time and powers["s"] < 0):
        powers["Hz"] = -powers.pop("s")

    def factors(sign: int) -> list[str]:
        marks = {1.0: "", 2.0: "²", 3.0: "³"}
        return [
            name + marks.get(abs(power), f"^{abs(power):g}")
            for name, power in powers.items()
            if power * sign > 0
        ]

    above, below = "·".join(factors(1)), factors(-1)
    if not below:
        return above
    return f"{above or 1}/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")


def convert(value: float, source: Unit, target: Unit) -> float:
    """One number from one unit to another of the same dimension."""
    if source == target:
        return value
    if source.dimensions != target.dimensions:
        raise LinkcalcError(f"this is {source.describe()}, but {target.describe()} is needed.")
    ratio = tidy(source.scale / target.scale)
    if source.level and target.level:
        return value + 10 * math.log10(ratio)
    if source.level and value > 3000:
        raise LinkcalcError(f"{value:g} dB is too large to turn into a linear value.")
    linear = (10 ** (value / 10) if source.level else value) * ratio
    linear += (source.offset - target.offset) / target.scale
    if not target.level:
        return tidy(linear)
    if linear <= 0:
        raise LinkcalcError(f"{value:g} has no value in dB. It must be greater than zero.")
    return 10 * math.log10(linear)
