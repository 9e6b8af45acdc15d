"""Sort a sheet's labelled figures into tables, and each table into its cases."""

from __future__ import annotations

import math
import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from linkcalc.review.by_value.readings import Reading, settled
from linkcalc.review.labels import Labels
from linkcalc.review.vocabulary import normalised
from linkcalc.sheets.grid import Position

_MOST_FIGURES = 2000  # in one case: more is a table of data, and matching them would take minutes
_NEW_TABLE = re.compile(r"[#* ]*table\s+[\dA-Z]+(?!.*\(end\))", re.IGNORECASE)
_NOT_A_CASE = re.compile(
    r"toler|\bfav|\badv|\bvar|^mean$|sigma|σ|±|\+/-|\bref\b|^reference$|note|comment|remark|source|"
    r"^(no|item|row|line|#)\W*$|delta|diff|error|uncert|dev|pdf|equation|page", re.IGNORECASE,
)  # fmt: skip
Column = list[Reading]  # or a line, where the table runs across


@dataclass
class Case:
    name: str
    readings: list[Reading]


def _tables(sheet: str, labels: Labels) -> Iterator[list[Column]]:
    page = labels.page
    titles = sorted(line for (line, _), text in page.texts.items() if _NEW_TABLE.match(text))
    columns: dict[tuple[int, int, int], Column] = {}
    for position, figure in sorted(page.figures.items()):
        label, (line, at) = labels[position], position
        if label.at:
            key = (label.at[0], 0, line) if label.is_heading else (0, bisect(titles, line), at)
            order = at if label.is_heading else line
            columns.setdefault(key, []).append(Reading((sheet, position), order, label, figure))
    tables: dict[tuple[int, int, int], list[Column]] = {}
    for (heading, number, _), column in sorted(columns.items()):
        homes = Counter(each.label.at[1] for each in column if each.label.at)
        home = 0 if heading else homes.most_common(1)[0][0]
        tables.setdefault((heading, number, home), []).append(column)
    for (heading, _, home), table in tables.items():
        if any(each.label.quantity for column in table for each in column):
            if not heading:
                _add_sections(labels, table, home, titles)
            yield table


def _add_sections(labels: Labels, table: list[Column], home: int, titles: list[int]) -> None:
    """The headings down the side say which link and which end a row belongs to."""
    by_line: dict[int, list[Reading]] = {}
    for each in (reading for column in table for reading in column):
        by_line.setdefault(each.line, []).append(each)
    top = max([1, *(each for each in titles if each < min(by_line))])
    section = ""
    for line in range(top, max(by_line) + 1):
        last = home - 1 if line in by_line else home
        for text in (labels.page.texts.get((line, at), "") for at in range(home - 2, last + 1)):
            if len(text) > 4 or (text and line not in by_line):
                section = f"{section} | {text}"[-400:]
        for each in by_line.get(line, ()):
            each.section = section


def _restates(first: Column, second: Column) -> bool:
    """Whether a column gives the one before it again, in dB or in other units, and is no case."""
    if 2 * sum(each.label.in_db_column for each in second) > len(second):
        return not any(each.label.in_db_column for each in first)
    units = {each.line: each.label.unit for each in first}
    pairs = [(units[each.line], each.label.unit) for each in second if each.line in units]
    converted = [a and b and a != b and a.dimensions == b.dimensions for a, b in pairs]
    return 2 * sum(map(bool, converted)) > len(pairs)


def _is_in_full(first: Column, other: Column) -> bool:
    """Whether a column headed Adverse, say, gives whole values and not offsets from the first."""
    # No tolerance is 20 dB, so the large figures tell: whole values stay close to them.
    large = {each.line: each.figure.value for each in first if abs(each.figure.value) > 20}
    close = [abs(e.figure.value / large[e.line] - 1) < 0.3 for e in other if e.line in large]
    return len(close) > 1 and sum(close) > 0.7 * len(close)


def _mark_conversions(first: Column, other: Column) -> None:
    """A figure in a further column that only gives the first in another unit, without saying so."""
    before = {each.line: each for each in first}
    for each in other:
        if (twin := before.get(each.line)) and twin.label.unit == each.label.unit:
            old, new = twin.figure.value, each.figure.value
            thousands = math.log10(new / old) / 3 if old * new > 0 else 0.0
            is_scaled = abs(thousands) > 1.5 and abs(thousands - round(thousands)) < 1e-9
            if is_scaled or (old > 0 > new and abs(10 * math.log10(old) - new) < 0.01):
                each.figure = replace(each.figure, problem="it seems to be in another unit")


def case_name(labels: Labels, position: Position) -> str:
    page = labels.page
    at = page.label_beside(position) if labels[position].is_heading else page.heading(position)
    return page.texts[at] if at else ""


def _cases(labels: Labels, table: list[Column]) -> list[Case]:
    cases: list[Case] = []
    previous: Column = []
    top = min(column[0].line for column in table)
    for column in table:
        line, at = column[0].place[1]
        name = case_name(labels, (line, at) if column[0].label.is_heading else (top, at))
        if len(table) > 1 and _NOT_A_CASE.search(name):
            is_case = _is_in_full(cases[0].readings, column) if cases else len(column) > 2
            if not is_case:
                continue
        restates = bool(previous) and _restates(previous, column)
        is_rest = (
            len(table) == 2
            and bool(cases)
            and not {e.line for e in column} & {e.line for e in previous}
        )
        if restates or is_rest:  # the latter: inputs in one column, and results in the next
            cases[-1].readings += column
            cases[-1].name = "" if is_rest else cases[-1].name
        else:
            if cases:
                _mark_conversions(cases[0].readings, column)
            is_plain = normalised(name) in ("value", "values", "linear")
            cases.append(Case("" if is_plain else name, list(column)))
        previous = [] if restates else column
    counts = Counter(each.line for case in cases for each in case.readings)
    for case in cases[1:]:  # a figure that only the first case has is meant for all
        if len(case.readings) > 1:
            shared = [each for each in cases[0].readings if counts[each.line] == 1]
            case.readings += [replace(each, borrowed=True) for each in shared]
    return cases


def cases_of(sheet: str, labels: Labels) -> Iterator[Case]:
    for table in _tables(sheet, labels):
        for case in _cases(labels, table):
            if len(case.readings) <= _MOST_FIGURES:
                yield Case(case.name, settled(sorted(case.readings, key=lambda each: each.line)))
