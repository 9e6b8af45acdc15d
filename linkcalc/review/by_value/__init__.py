"""Review a sheet by its figures alone, as one must a pasted or printed table."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from linkcalc.review.by_value.cases import readings_of
from linkcalc.review.by_value.judge import Verdict, judge_case
from linkcalc.review.by_value.readings import Reading, read_case
from linkcalc.review.cells import cleaned, split_label
from linkcalc.review.findings import Findings
from linkcalc.review.vocabulary import recognise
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


def _names_a_quantity(sheet: Sheet) -> bool:
    texts = {cell.value for cell in sheet.cells.values() if isinstance(cell.value, str)}
    words = {re.sub(r"\d{2,}", "", each) for each in texts if re.search(r"[^\W\d]", each)}
    return any(recognise(split_label(cleaned(each))[0], None)[0] for each in words)


def review_sheet(sheet: Sheet, named: Mapping[str, str]) -> list[Reviewed]:
    """Read down the page; if that finds nothing to check, try the other ways."""
    attempts = []
    for cases in readings_of(sheet) if named or _names_a_quantity(sheet) else ():
        found = []
        for case in cases:
            readings = read_case(case.entries, named)
            verdicts = judge_case(readings) if len(readings) <= MAX_FIGURES else []
            found.append(
                Reviewed("" if sheet.separator else sheet.name, case.name, readings, verdicts)
            )
        if any(not verdict.is_doubt for each in found for verdict in each.verdicts):
            return found
        attempts.append(found)
    return max(
        attempts,
        key=lambda cases: (any(e.verdicts for e in cases), cases is attempts[0]),
        default=[],
    )


def _number(reading: Reading, value: float | None, extra: int = 0) -> str:
    if value is None:
        return ""
    if 0 < abs(value) < 1e-4:
        return f"{value:.5g}"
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
    lead = (
        ", though"
        if verdict.is_doubt and verdict.expected is not None
        else ";"
        if verdict.is_doubt
        else ". Likely cause:"
    )
    message += f"{lead} {verdict.remark}." if verdict.remark else "."
    return data | {
        "identity": verdict.identity,
        "expected": verdict.expected,
        "from": [each.entry.cell for each in verdict.sources],
        "agrees": verdict.agrees,
        **({} if verdict.agrees else {"cause": verdict.remark or None, "message": message}),
    }


def _status(case: Reviewed, reading: Reading) -> str:
    own = [each for each in case.verdicts if each.reading is reading and not each.is_doubt]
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


def _size(verdict: Verdict) -> float:
    """Of a mismatch, in dB."""
    printed, expected, unit = (
        verdict.reading.entry.figure.value,
        verdict.expected,
        verdict.reading.unit,
    )
    if expected is None or (unit and unit.level):
        return 0.0 if expected is None else expected - printed
    return 10 * math.log10(expected / printed) if expected * printed > 0 else 0.0


def findings_of(cases: list[Reviewed]) -> Findings:
    found = Findings()
    for case in cases:
        for each in case.verdicts:
            data, entry = _verdict_data(case, each), each.reading.entry
            if not each.agrees:
                (found.doubts if each.is_doubt else found.findings).append(
                    data | {"size": _size(each)}
                )
            elif each.remark:
                found.notes.append(
                    f"{case.sheet} {entry.cell} ({entry.label}) {each.remark}.".strip()
                )
            found.checks += [data] * (not each.is_doubt)
        own = [each for each in case.readings if not each.entry.borrowed]
        found.rows += [
            _place(case, e) | {"quantity": e.name or None, "status": _status(case, e)} for e in own
        ]
        results = [
            e for e in own if e.name in (*_RESULTS, "margin", "eirp", "gt") and not e.restates
        ]
        judged = {id(each.reading) for each in case.verdicts if not each.is_doubt}
        # The first of them has nothing before it to be checked against.
        steps = [
            e
            for at, e in enumerate(results)
            if id(e) in judged or (at and e.name not in ("eirp", "gt"))
        ]
        found.checked += sum(id(each) in judged for each in steps)
        found.steps += len(steps)
    return found
