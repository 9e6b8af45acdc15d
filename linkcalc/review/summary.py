"""Review a whole file, and say what was found, what was checked and what was not."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linkcalc.errors import LinkcalcError, located, nearest, quoted
from linkcalc.review.judge import Verdict, judge_case
from linkcalc.review.readings import IGNORE, Reading, read_case
from linkcalc.review.sources import read_grids
from linkcalc.review.tables import TURNS, find_cases
from linkcalc.review.vocabulary import by_name, normalised
from linkcalc.sheets.grid import Sheet

_RESULTS = (
    "rx_power",
    "interference",
    "noise_power",
    "cn0",
    "total_cn0",
    "cn",
    "ebn0",
    "esn0",
    "i_over_n",
)
MAX_FIGURES = 2000  # in one case


@dataclass(frozen=True)
class Reviewed:
    sheet: str
    case: str
    readings: list[Reading]
    verdicts: list[Verdict]


def _review_sheet(sheet: Sheet, named: Mapping[str, str]) -> list[Reviewed]:
    """Read down the page; if that finds nothing to check, try the other ways."""
    attempts = []
    for turn in TURNS:
        found = []
        for case in find_cases(sheet, turn):
            readings = read_case(case.entries, named)
            verdicts = judge_case(readings) if len(readings) <= MAX_FIGURES else []
            found.append(
                Reviewed("" if sheet.separator else sheet.name, case.name, readings, verdicts)
            )
        if any(each.verdicts for each in found):
            return found
        attempts.append(found)
    return attempts[0]


def _number(reading: Reading, value: float | None, extra: int = 0) -> str:
    if value is None:
        return ""
    places = max(0, -round(math.log10(reading.entry.figure.resolution or 1)))
    return f"{value:.{places + extra}f}" if places < 8 else f"{value:.{6 + extra}g}"


def _place(case: Reviewed, reading: Reading) -> dict[str, Any]:
    entry = reading.entry
    label = f"{entry.label}, {entry.qualifier}".strip(", ")
    is_bare = entry.in_db_column and not entry.figure.unit and "db" not in entry.unit.casefold()
    return {
        "sheet": case.sheet, "case": case.case, "cell": entry.cell, "label": label,
        "printed": None if entry.figure.problem else entry.figure.value,
        "unit": "dB" if is_bare else re.sub(r"^[(\[](.*)[)\]]$", r"\1", entry.unit),
    }  # fmt: skip


def _verdict_data(case: Reviewed, verdict: Verdict) -> dict[str, Any]:
    reading = verdict.reading
    data = _place(case, reading)
    message = f"printed {_number(reading, reading.entry.figure.value)} {data['unit']}".strip()
    if verdict.expected is not None:
        message += f", but {verdict.identity} gives {_number(reading, verdict.expected, 1)}"
        message += f" from {', '.join(each.entry.cell for each in verdict.sources)}" * bool(
            verdict.sources
        )
    message += f". Likely cause: {verdict.remark}." if verdict.remark else "."
    return data | {
        "identity": verdict.identity,
        "expected": verdict.expected,
        "from": [each.entry.cell for each in verdict.sources],
        "agrees": verdict.agrees,
        **({} if verdict.agrees else {"cause": verdict.remark or None, "message": message}),
    }


def _status(case: Reviewed, reading: Reading) -> str:
    own = [each for each in case.verdicts if each.reading is reading]
    if own:
        return "agrees" if all(each.agrees for each in own) else "DISAGREES"
    if reading.status:
        return reading.status
    if any(reading in each.sources for each in case.verdicts):
        is_result = reading.name in _RESULTS
        return (
            "not checked: taken as given, since its terms are not all here"
            if is_result
            else "input"
        )
    if reading.quantity and not reading.unit:
        return "not checked: it has no unit"
    return "not checked: " + (
        "nothing to test it against" if reading.quantity else "not recognised"
    )


def review(path: Path, quantities: Mapping[str, str]) -> dict[str, Any]:
    """`quantities` names the quantity of rows, by cell or by label."""
    known = [IGNORE, *(name for name, each in by_name().items() if not each.sides)]
    for name in quantities.values():
        if name not in known:
            raise LinkcalcError(
                f"{quoted(name)} is not a quantity.{nearest(name, known)} They are: "
                f"{', '.join(sorted(known))}."
            )
    keys = {
        key: key.casefold() if re.fullmatch(r"[A-Za-z]{1,2}\d+", key) else normalised(key)
        for key in quantities
    }
    with located(file=str(path)):
        named = {keys[key]: name for key, name in quantities.items()}
        cases = [each for sheet in read_grids(path) for each in _review_sheet(sheet, named)]
        readings = [
            (case, each) for case in cases for each in case.readings if not each.entry.borrowed
        ]
        seen = {text for _, each in readings for text in (each.entry.cell.casefold(), each.words)}
        if missing := [key for key in quantities if keys[key] not in seen]:
            raise LinkcalcError(
                f"no figure has the cell or label {quoted(missing[0])}. Check --as."
            )
        if not any(case.verdicts for case in cases):
            problem = next(
                (
                    f" Cell {r.entry.cell}: {r.entry.figure.problem}."
                    for _, r in readings
                    if r.entry.figure.problem
                ),
                "",
            )
            raise LinkcalcError(
                f"nothing could be checked: of {len(readings)} figure(s) found, "
                f"{sum(bool(each.quantity) for _, each in readings)} were recognised, "
                "and no identity "
                f"has all its terms.{problem} Give each row a label and a unit, "
                "or name its quantity "
                "with --as CELL=QUANTITY."
            )
    verdicts = [(case, each) for case in cases for each in case.verdicts]
    return {
        "file": str(path),
        "findings": [_verdict_data(*each) for each in verdicts if not each[1].agrees],
        "checks": [_verdict_data(*each) for each in verdicts],
        "notes": [
            f"{case.sheet + ' ' * bool(case.sheet)}{each.reading.entry.cell} "
            f"({each.reading.entry.label}) {each.remark}."
            for case, each in verdicts
            if each.agrees and each.remark
        ],
        "rows": [
            _place(case, each) | {"quantity": each.name or None, "status": _status(case, each)}
            for case, each in readings
        ],
    }
