"""What a unit is once it has been read, and how to convert between two."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from linkcalc.errors import LinkcalcError

# Power is a base so that messages read "W/Hz", not "kg·m²/s²". The last entry
# counts decibels in a rate such as dB/km.
BASES = ("W", "m", "s", "K", "deg", "V", "dB")
_VOLTS = BASES.index("V")
IMPEDANCE_OF_SPACE = 376.730313  # Ω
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

    @property
    def is_amplitude(self) -> bool:
        """A voltage or a field strength, whose level is that of its square: 20 log, not 10."""
        return not self.level and self.dimensions[_VOLTS] == 1 and not self.dimensions[0]

    @property
    def is_level_of_amplitude(self) -> bool:
        return self.level and self.dimensions[_VOLTS] == 2 and not self.dimensions[0]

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
        if not self.level:
            return _linear_symbol(self.dimensions)
        root = self.power(0.5) if self.is_level_of_amplitude else self
        linear = _linear_symbol(root.dimensions, in_hertz=True)
        short = {"": "dB", "W": "dBW", "Hz": "dBHz", "K": "dBK", "1/K": "dB/K", "V": "dBV"}
        return short.get(linear, f"dB({linear})")

    def describe(self) -> str:
        """The dimension in words, for an error message."""
        if self.dimensionless:
            return "a ratio in dB" if self.level else "a plain number"
        if self.symbol() == _KILOGRAM:
            return "a mass"
        kind = self.kind_in_words()
        return f"{kind} ({self.symbol()})" if kind else f"in {self.symbol()}"

    def kind_in_words(self) -> str:
        """Nothing for a dimension that no engineer would recognise."""
        if self.level:
            return _LEVEL_KINDS.get(self.symbol(), "")
        return _KINDS.get(self.symbol(), "")


def base(name: str) -> Unit:
    return Unit(1.0, tuple(float(name == each) for each in BASES))


PLAIN = Unit()
PERCENT = Unit(0.01)
DECIBEL = Unit(level=True)
DEGREE = base("deg")
SECOND = base("s")
DECIBEL_COUNT = base("dB")

_KILOGRAM = "W/(m²·Hz³)"  # since the watt, and not the kilogram, is a base unit here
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
    "deg²": "a solid angle",
    "deg/s": "a rate of turn",
    "V": "a voltage",
    "V/m": "a field strength",
}
_LEVEL_KINDS = {
    "dBW": "a power level",
    "dBHz": "a C/N0 or bandwidth",
    "dBK": "a temperature in dB",
    "dB/K": "a G/T",
    "dB(1/Hz)": "a ratio per hertz",
    "dB(m²)": "an area in dB",
    "dB(W/Hz)": "a power density",
    "dB(W/m²)": "a power flux-density",
    "dB(W/(m²·Hz))": "a spectral power flux-density",
    "dBV": "a voltage level",
    "dB(V/m)": "a field strength",
}
_FLUX = base("W").over(base("m").power(2))
_FIELD_SQUARED = base("V").over(base("m")).power(2)


def _linear_symbol(dimensions: Dimensions, in_hertz: bool = False) -> str:
    powers = dict(zip(BASES, dimensions, strict=True))
    only_time = not any(power for name, power in powers.items() if name != "s")
    if in_hertz or powers["W"] or (only_time and powers["s"] < 0):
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


def amplitude_shift(source: Unit, target: Unit) -> float | None:
    """The dB to add between two units of which one is an amplitude, if they measure the same.

    A field strength and a power flux-density do, in free space.
    """
    a, b = (each.power(2) if each.is_amplitude else each for each in (source, target))
    ratio = a.scale / b.scale
    if (a.dimensions, b.dimensions) == (_FIELD_SQUARED.dimensions, _FLUX.dimensions):
        ratio /= IMPEDANCE_OF_SPACE
    elif (b.dimensions, a.dimensions) == (_FIELD_SQUARED.dimensions, _FLUX.dimensions):
        ratio *= IMPEDANCE_OF_SPACE
    elif a.dimensions != b.dimensions or source.dimensions == target.dimensions:
        return None
    return 10 * math.log10(tidy(ratio))


def convert(value: float, source: Unit, target: Unit) -> float:
    """One number from one unit to another of the same dimension."""
    if source == target:
        return value
    if (shift := amplitude_shift(source, target)) is not None:
        source_power = 2 if source.is_amplitude else 1
        target_power = 2 if target.is_amplitude else 1
        level = value if source.level else convert(value, PLAIN, DECIBEL) * source_power
        level += shift
        return level if target.level else convert(level / target_power, DECIBEL, PLAIN)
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
