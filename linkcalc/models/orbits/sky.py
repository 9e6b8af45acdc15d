"""The Sun and the Moon as places."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

import numpy as np

from linkcalc.models.orbits.motion import JULIAN_2000, Place, Samples, earth_fixed
from linkcalc.models.orbits.places import declare

_AU = 149_597_870.7  # km
_TT_AHEAD = 69.184 / 86_400  # days; each leap second moves the Moon by half an arc second
_LIGHT_TIME = 499.0 / 86_400  # from the Sun, which also accounts for aberration
_NODES_A_DAY, _NODES_A_PAGE = 8, 128
_TOP_SPEEDS = {"sun": 11_200.0, "moon": 32.0}  # km/s, as the Earth turns under them


@lru_cache(maxsize=512)
def _page(body: str, number: int) -> Any:
    """Positions every three hours, about the pole of date. The series are too slow for more."""
    import erfa

    days = (number * _NODES_A_PAGE + np.arange(-1, _NODES_A_PAGE + 2)) / _NODES_A_DAY + _TT_AHEAD
    if body == "sun":
        position = -erfa.ufunc.epv00(JULIAN_2000, days - _LIGHT_TIME)[0]["p"]
    else:
        position = erfa.moon98(JULIAN_2000, days)["p"]
    return erfa.rxp(erfa.c2i00b(JULIAN_2000, days), position * _AU)


def _place(body: str, time: Samples) -> Place:
    days = time.first_day() + time.seconds / 86_400
    node, s = np.divmod(days * _NODES_A_DAY, 1)
    page, line = np.divmod(node.astype(int), _NODES_A_PAGE)
    pages = np.unique(page)
    table = np.concatenate([_page(body, int(each)) for each in pages]).T
    first = np.searchsorted(pages, page) * (_NODES_A_PAGE + 3) + line
    # A cubic through the four nearest.
    outer, inner = s * (s - 1) / 6, (s + 1) * (s - 2) / 2
    weights = outer * (2 - s), inner * (s - 1), -inner * s, outer * (s + 1)
    x, y, z = np.sum([weight * table[:, first + at] for at, weight in enumerate(weights)], axis=0)
    rotation = 2 * np.pi * (days % 1 + 0.7790572732640 + 0.00273781191135448 * days)
    return Place(earth_fixed((x, y, z), rotation), _TOP_SPEEDS[body])


for _body in _TOP_SPEEDS:
    declare(
        _body,
        f"The centre of the {_body.title()}; the clock needs a start",
        [],
        "place",
        kernel=partial(_place, _body),
        timed=True,
        source="The IAU's series, by the pyerfa package; UT1 is taken as UTC",
        example=f"{_body}()",
        known_as={"sun": "sun outage, solar transit", "moon": "lunar"}.get(_body, ""),
    )
