"""What a budget carries besides its table: title, notes, printed figures and report settings."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from linkcalc.engine.budget import PROSE_SECTIONS, Budget, Printed
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.version import FORMAT_VERSION

MARKER = "#linkcalc"
KEYS = {
    "format": int, "name": str, "title": str, "source": str, "notes": list,
    "printed": list, "printed_inputs": dict, "printed_sources": dict,
    "printed_formulas": dict, "report": dict, "prose": dict,
}  # fmt: skip
_PRINTED_KEYS = {
    "row": str, "figures": list | dict, "unit": str, "reason": str,
    "within": int | float, "expected": list | dict,
}  # fmt: skip
_CELL_LENGTH = 4000  # well within the 8 192 characters that Excel gives a formula


def checked(table: object, keys: Mapping[str, Any], what: str) -> dict[str, Any]:
    """A table whose keys are all known, and hold the right kind of value."""
    if not isinstance(table, dict):
        raise LinkcalcError(f"{what} must be a table of keys and values, not {quoted(table)}.")
    for key, value in table.items():
        if key not in keys:
            hint = nearest(key, keys) or f" The keys are: {', '.join(keys)}."
            raise LinkcalcError(f"unknown key {quoted(key)} in {what}.{hint}")
        if not isinstance(value, keys[key]):
            kind = {str: "text in quotes", list: "a list in [ ]", dict: "a table"}.get(keys[key])
            raise LinkcalcError(
                f"'{key}' in {what} must be {kind or 'of another type'}, not {quoted(value)}."
            )
    return table


def check_version(document: object) -> None:
    version = document.get("format", 1) if isinstance(document, dict) else 1
    if isinstance(version, int) and not 1 <= version <= FORMAT_VERSION:
        raise LinkcalcError(
            f"the file is in format version {version}, and this linkcalc reads up to "
            f"{FORMAT_VERSION}. Install a newer linkcalc."
        )


def _by_case(figures: list[Any] | dict[str, Any], cases: Sequence[str]) -> dict[str, str]:
    if isinstance(figures, list):
        if len(figures) not in (1, len(cases)):
            raise LinkcalcError("printed figures need one entry, or one for each case.")
        figures = dict(zip(cases, figures * len(cases), strict=False))
    return {case: str(figure) for case, figure in figures.items() if figure != ""}


def fields_from(document: Mapping[str, Any], cases: Sequence[str]) -> dict[str, Any]:
    """Arguments for a Budget, from checked metadata."""
    printed = []
    for entry in document.get("printed", []):
        entry = checked(entry, _PRINTED_KEYS, "a printed figure") | {"row": entry.get("row", "")}
        by_case = {key: _by_case(entry.get(key, {}), cases) for key in ("figures", "expected")}
        entry.update(by_case)
        printed.append(Printed(**entry))
    inputs = document.get("printed_inputs", {})
    checked(inputs, dict.fromkeys(inputs, list | dict), "printed_inputs")
    prose = checked(document.get("prose", {}), dict.fromkeys(PROSE_SECTIONS, list), "the prose")
    return {
        "prose": {section: tuple(map(str, texts)) for section, texts in prose.items() if texts},
        "title": document.get("title", ""),
        "source": document.get("source", ""),
        "notes": tuple(map(str, document.get("notes", []))),
        "printed": tuple(printed),
        "printed_inputs": {row: _by_case(values, cases) for row, values in inputs.items()},
        "printed_sources": document.get("printed_sources", {}),
        "printed_formulas": document.get("printed_formulas", {}),
        "report": document.get("report", {}),
    }


def typed_inputs(budget: Budget) -> dict[str, dict[str, str]]:
    """Every typed value with its unit, by row and case."""
    inputs = {}
    for name, row in budget.by_name.items():
        entries = {case: row.value(index) for index, case in enumerate(budget.cases)}
        texts = {
            case: typed_text(entry, row.unit) + (f" {row.unit}" if isinstance(entry, float) else "")
            for case, entry in entries.items()
            if entry is not None
        }
        if texts:
            inputs[name] = texts
    return inputs


def as_original(budget: Budget) -> Budget:
    """With a record of its inputs, formulas and sources, so that later changes can be told."""
    rows = budget.by_name
    cited = budget.source.partition(",")[0] if budget.printed else ""
    return replace(
        budget,
        printed_inputs=typed_inputs(budget),
        printed_formulas={name: row.fingerprint for name, row in rows.items() if row.formula},
        printed_sources={name: row.source for name, row in rows.items() if row.source},
        report=({"cited": cited} if cited else {}) | dict(budget.report),
    )


def metadata_of(budget: Budget, compact: bool = False) -> dict[str, Any]:
    """`compact` lists figures in the order of the cases, where the cases stay as they are."""

    def figures(by_case: Mapping[str, str]) -> Any:
        listed = [by_case.get(case, "") for case in budget.cases]
        if not compact or not by_case or set(by_case) - set(budget.cases):
            return dict(by_case)
        return listed[:1] if len(set(listed)) == 1 else listed

    printed = [
        asdict(each) | {"figures": figures(each.figures), "expected": figures(each.expected)}
        for each in budget.printed
    ]
    document = {
        "format": FORMAT_VERSION,
        "name": budget.name,
        "title": budget.title,
        "source": budget.source,
        "notes": list(budget.notes),
        "prose": {section: list(texts) for section, texts in budget.prose.items()},
        "report": dict(budget.report),
        "printed": [{key: value for key, value in each.items() if value} for each in printed],
        "printed_inputs": {row: figures(values) for row, values in budget.printed_inputs.items()},
        "printed_sources": dict(budget.printed_sources),
        "printed_formulas": dict(budget.printed_formulas),
    }
    return {key: value for key, value in document.items() if value}


def metadata_cells(budget: Budget) -> list[str]:
    """One line of a sheet or CSV. Each piece starts with ~, so that it stays text and untrimmed."""
    text = json.dumps(metadata_of(budget), separators=(",", ":"), default=str)
    pieces = (text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH))
    return [MARKER, *(f"~{piece}~" for piece in pieces)]


def metadata_in(texts: Sequence[str]) -> dict[str, Any]:
    try:
        document = json.loads("".join(each[1:-1] for each in texts if each.startswith("~")))
    except (ValueError, RecursionError):
        raise LinkcalcError(
            f"the {MARKER} line, which holds the title and printed figures, is damaged. "
            "Restore it, or delete the whole line (in a workbook it is a hidden row)."
        ) from None
    check_version(document)
    return checked(document, KEYS, f"the {MARKER} line")
