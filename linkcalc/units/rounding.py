"""How many digits a number deserves."""

from __future__ import annotations

import math
from collections.abc import Iterable

from linkcalc.units.unit import DEGREE, Unit

_SIGNIFICANT = 4
DUST = 5e-10  # dB; less than this is a rounding error


def decimals_for(values: Iterable[object], unit: Unit, exact: bool = False) -> int | None:
    """Decimal places for a row of values, or None if they need powers of ten.

    An input is `exact`: it keeps the digits that were typed, up to a point.
    """
    sizes = [abs(each) for each in values if isinstance(each, float) and each]
    if unit.dimensions == DEGREE.dimensions:
        sizes = [size for size in sizes if size > DUST]
    needed = max((len(f"{size:.6f}".rstrip("0").partition(".")[2]) for size in sizes), default=0)
    if unit.level:
        return needed if exact and 2 < needed <= 4 else 2
    if not sizes:
        return 0
    if min(sizes) < 1e-5 or max(sizes) >= 1e10:
        return None
    # Four digits of the largest value, and at least two of the smallest.
    largest, smallest = (math.floor(math.log10(each)) for each in (max(sizes), min(sizes)))
    significant = max(0, _SIGNIFICANT - 1 - largest, 1 - smallest)
    if all(math.isclose(size, round(size, needed), rel_tol=1e-12) for size in sizes):
        return needed if exact or needed <= significant else significant
    return min(significant, 7)


def fixed(value: float, decimals: int | None, keep_sign: bool = False) -> str:
    """Never '-0.00'. With `keep_sign`, a small negative gains the digits that show it."""
    if decimals is None:
        mantissa, _, exponent = f"{value:.{_SIGNIFICANT - 1}e}".partition("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}" if value else "0"
    while keep_sign and value < -DUST and not float(f"{value:.{decimals}f}"):
        decimals += 1
    # Nudged so that a half goes away from zero, as it does in the workbook.
    text = f"{value * (1 + 4e-16):.{decimals}f}"
    return text if float(text) else text.lstrip("-")


def shortest(value: float) -> str:
    """The fewest digits that read back as exactly this number."""
    return repr(value).removesuffix(".0")
