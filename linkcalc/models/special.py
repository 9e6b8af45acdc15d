"""Functions of statistics and of modulation, which other models build on."""

from __future__ import annotations

from functools import partial
from typing import Any

from linkcalc.models.declaration import Parameter, Topic

declare = Topic("Special functions")


def _scipy(name: str, *arguments: Any) -> Any:
    from scipy import special

    return getattr(special, name)(*arguments)


declare(
    "normal_quantile",
    "The standard normal value that is not exceeded with this probability",
    [Parameter("probability", "", "> 0, < 1")],
    "",
    kernel=partial(_scipy, "ndtri"),
    excel="_xlfn.NORM.S.INV({0})",
    source="Mathematics",
    example="normal_quantile(90 %)",
    known_as="inverse Gaussian",
)
declare(
    "q_function",
    "Probability that a standard normal value exceeds x",
    [Parameter("x", "")],
    "",
    kernel=lambda x: _scipy("ndtr", -x),
    excel="ERFC({0}/SQRT(2))/2",
    source="Mathematics",
    example="q_function(3)",
    known_as="erfc, Gaussian tail",
)
declare(
    "bessel_j",
    "Bessel function of the first kind",
    [Parameter("x", ""), Parameter("order", "", "0 to 100, whole")],
    "",
    kernel=lambda x, order: _scipy("jv", order, x),
    excel="BESSELJ({0},{1})",
    source="Mathematics",
    example="bessel_j(1.2, 0)",
)
