"""How many digits a number deserves."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal

from linkcalc.units.unit import DEGREE, PLAIN, Unit

_SIGNIFICANT = 4
DUST = 5e-10  # dB; less than this is a rounding error
# Outside these sizes a number takes a power of ten, on the page, the sheet and in documents alike.
SMALLEST_PLAIN, LARGEST_PLAIN = 1e-5, 1e10
_LOST_IN_ROUNDING = 1e-14  # as a share of the largest value in the row


def decimals_for(values: Iterable[object], unit: Unit, exact: bool = False) -> int | None:
    """Decimal places for a row of values, or None if some of them need a power of ten.

    An input is `exact`: it keeps the digits that were typed, up to a point.
    """
    sizes = [abs(each) for each in values if isinstance(each, float) and each]
    if unit.dimensions == DEGREE.dimensions:
        sizes = [size for size in sizes if size > DUST]
    if sizes and not exact:
        floor = max(sizes) * _LOST_IN_ROUNDING
        sizes = [size for size in sizes if size > floor]
    needed = max((len(f"{size:.6f}".rstrip("0").partition(".")[2]) for size in sizes), default=0)
    if unit.level:
        return needed if exact and 2 < needed <= 4 else 2
    if not sizes:
        return 0
    if min(sizes) < SMALLEST_PLAIN or max(sizes) >= LARGEST_PLAIN:
        return None
    # Four digits of the largest value, and at least two of the smallest.
    largest, smallest = (math.floor(math.log10(each)) for each in (max(sizes), min(sizes)))
    significant = max(0, _SIGNIFICANT - 1 - largest, 1 - smallest)
    if all(math.isclose(size, round(size, needed), rel_tol=1e-12) for size in sizes):
        return needed if exact or needed <= significant else significant
    return min(significant, 7)


def fixed(value: float, decimals: int | None, keep_sign: bool = False) -> str:
    """Never '-0.00'. With `keep_sign`, a small negative gains the digits that show it."""
    if decimals is None and SMALLEST_PLAIN <= abs(value) < LARGEST_PLAIN:
        decimals = decimals_for([value], PLAIN, exact=True)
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


def as_given(value: float, is_level: bool = False) -> str:
    """Every digit of a typed value. One that was converted or worked out is rounded for reading."""
    if float(f"{value:.10g}") != value:
        value = round(value, 2) if is_level else float(f"{value:.6g}")
    if value and not SMALLEST_PLAIN <= abs(value) < LARGEST_PLAIN:
        mantissa, _, exponent = f"{value:.9e}".partition("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{Decimal(repr(value + 0.0)):f}".removesuffix(".0")
