"""The pfd limits of Table 21-4, chosen by band and service."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from linkcalc.models.criteria.constellations import IN_VIEW, NEEDS_IN_VIEW, X_RULE
from linkcalc.models.criteria.tables import ARRIVAL, declare, mask_formula
from linkcalc.models.declaration import Parameter

_FILE = Path(__file__).parent / "data" / "table_21_4.toml"
_ROWS = dict(enumerate(tomllib.loads(_FILE.read_text("utf-8"))["rows"], 1))
_SOURCE = "Radio Regulations (2024), Article 21, Table 21-4, from two secondary sources"
_SERVICES = sorted(
    {name for row in _ROWS.values() for names, _ in row["applies"] for name in names},
    key=str.casefold,
)
_ROW = Parameter("row", "", f"0 to {len(_ROWS)}, whole")
_HAS_ROW = {"row > 0": "the Table has no limit for that band and service"}
_WITH_Y, _WITH_X = 5, 16


def _is_one_of(key: str) -> str:
    return " or ".join(f"row == {number}" for number, row in _ROWS.items() if row.get(key))


def _chooser(second: bool) -> dict[str, Any]:
    """A frequency on the edge between two bands belongs to the upper."""
    parts, where = [], {}
    for at, service in enumerate(_SERVICES):
        bands = sorted(
            (*band, number)
            for number, row in _ROWS.items()
            for names, listed in row["applies"]
            for band in listed
            if service in names and row.get("second", False) == second
        )
        tests = [
            f"frequency >= {low}, if(frequency <= {high}, {n}, 0), " for low, high, n in bands[::-1]
        ]
        if bands:
            where[f"bands{at}"] = f"branches({''.join(tests)}0)"
            parts.append(f'same_text(service, "{service}"), bands{at}, ')
    return {"where": where, "body": f"branches({''.join(parts)}0)"}


def _limit(limit: Any) -> str:
    if isinstance(limit, str):
        return limit
    if [angle for angle, _ in limit] == [5, 25]:
        return f"{limit[0][1]} + {limit[1][1] - limit[0][1]}*rise"
    return mask_formula(limit)


def _by_row(values: dict[int, Any]) -> str:
    *others, last = values.items()
    return f"branches({''.join(f'row == {number}, {each}, ' for number, each in others)}{last[1]})"


for _name, _summary, _second in (
    (
        "article21_row",
        "linkcalc's number for the limit on a service at a frequency; 0 if there is none. "
        "Regions, dates of filing and footnotes are not tested",
        False,
    ),
    (
        "article21_second_row",
        "The number of a further limit that applies as well; 0 if there is none",
        True,
    ),
):
    declare(
        _name,
        _summary,
        [Parameter("frequency", "MHz", "> 0"), Parameter("service", "text", " | ".join(_SERVICES))],
        "",
        **_chooser(_second),
        source=_SOURCE,
        example=f'{_name}(1690 MHz, "MetSat")',
    )


def _others_within() -> dict[str, Any]:
    parts, where = [], {}
    for at, service in enumerate(_SERVICES):
        where[f"others{at}"] = " or ".join(
            f"(low < {high} and high > {low} and first != {number} and second != {number})"
            for number, row in _ROWS.items()
            for names, bands in row["applies"]
            for low, high in bands
            if service in names
        )
        parts.append(f'same_text(service, "{service}"), if(others{at}, 1, 0), ')
    return {"where": where, "body": f"branches({''.join(parts)}0)"}


declare(
    "article21_others",
    "1 if a limit on the service applies between two frequencies, besides the two of these "
    "numbers; else 0",
    [
        *(Parameter(each, "MHz") for each in ("low", "high")),
        Parameter("service", "text", " | ".join(_SERVICES)),
        *(Parameter(each, "", ">= 0") for each in ("first", "second")),
    ],
    "",
    **_others_within(),
    source=_SOURCE,
    example='article21_others(1698 MHz, 1704 MHz, "MetSat", 0, 0)',
)
declare(
    "article21_limit",
    "The pfd limit of that row, in its article21_bandwidth. Non-GSO FSS may need the number "
    "of satellites, and as in_view the most above the horizon (at 3400-4200 MHz, in one "
    "hemisphere)",
    [ARRIVAL, _ROW, Parameter("satellites", "", ">= 0", "0"), IN_VIEW],
    "dB(W/m²)",
    where={
        "rise": "max(0, min(20, arrival_angle - 5))/20",
        "x": X_RULE,
        "y": "if(in_view > 2, 5*log10(in_view), 0)",
    },
    body=_by_row({number: _limit(row["limit"]) for number, row in _ROWS.items()}),
    requires=_HAS_ROW
    | {
        f"row != {_WITH_X} or satellites >= 1": "this limit needs the number of satellites",
        f"row != {_WITH_X} or satellites < 1000 or 1 <= in_view <= satellites": NEEDS_IN_VIEW,
        f"row != {_WITH_Y} or in_view >= 1": "this limit needs in_view, the most co-frequency "
        "satellites "
        "in "
        "one "
        "hemisphere",
        f"not ({_is_one_of('up_to_99')}) or 1 <= satellites "
        "<= 99": "this limit is for systems of 1 to 99 satellites. Give their number",
    },
    warns={
        _is_one_of(
            "one_source"
        ): "this row is unverified, being in one secondary source only. Check it before you "
        "cite it."
    },
    source=_SOURCE,
    example='article21_limit(15 deg, article21_row(2.25 GHz, "EESS"))',
    known_as="pfd limit, pfd mask, power flux density limit, Table 21-4",
)
declare(
    "article21_bandwidth",
    "The reference bandwidth of that row",
    [_ROW],
    "kHz",
    body=_by_row({number: row["bandwidth_khz"] for number, row in _ROWS.items()}),
    requires=_HAS_ROW,
    source=_SOURCE,
    example='article21_bandwidth(article21_row(2.25 GHz, "EESS"))',
)
