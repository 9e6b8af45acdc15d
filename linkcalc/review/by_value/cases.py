"""Find the tables in a grid: each row's label, figures and units, and the cases."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from linkcalc.review.cells import (
    Figure,
    bracketed_figure,
    cleaned,
    figure_in,
    is_remark,
    is_unit,
    split_label,
)
from linkcalc.review.vocabulary import normalised, recognise
from linkcalc.sheets.grid import Position, Sheet, address
from linkcalc.units.numbers import decimal_mark_of
from linkcalc.units.spelling import parse_unit

_NEW_TABLE = re.compile(r"[#* ]*table\s+[\dA-Z]+(?!.*\(end\))", re.IGNORECASE)
_NOT_A_CASE = re.compile(
    r"toler|\bfav|\badv|\bvar|^mean$|sigma|σ|±|\+/-|\bref\b|^reference$|note|comment|remark|source|"
    r"^(no|item|row|line|#)\W*$|delta|diff|error|uncert|dev|pdf|equation|page", re.IGNORECASE,
)  # fmt: skip
_QUALIFIER = re.compile(r"(long|short).term|clear|rain|min|max|nominal|worst|best", re.IGNORECASE)

# The ways in which a table may lie. Each maps a position to that of an upright table, and back.
Turn = Callable[[Position], Position]


def _labels_left(at: Position) -> Position:
    return at


def _labels_on_top(at: Position) -> Position:
    return at[1], at[0]


def _labels_right(at: Position) -> Position:
    return at[0], 1_000_000 - at[1]


TURNS = (_labels_left, _labels_on_top, _labels_right)


@dataclass(frozen=True)
class Entry:
    """One printed figure, with all that the table says about it."""

    line: int
    cell: str
    label: str
    figure: Figure
    unit: str
    qualifier: str = ""  # such as 'Long-term'
    section: str = ""
    in_db_column: bool = False
    borrowed: bool = False  # from the first case, as this one is blank


@dataclass
class Case:
    name: str
    entries: list[Entry] = field(default_factory=list)


@dataclass
class _Block:
    """The rows that share a label column, down to the next table."""

    columns: dict[int, list[Entry]] = field(default_factory=dict)
    headers: dict[int, str] = field(default_factory=dict)
    last_label: str = ""
    last_line: int = 0
    section: str = ""


Item = Figure | str


def _groups(items: dict[int, Item], label_columns: set[int]) -> Iterator[dict[int, Item]]:
    """A line split where another label starts a block of its own."""
    group: dict[int, Item] = {}
    for column, item in items.items():
        if column in label_columns and isinstance(item, str) and group:
            yield group
            group = {}
        group[column] = item
    yield group


def _label_columns(lines: dict[int, dict[int, Item]]) -> set[int]:
    """Columns of recognised labels that have figures straight to their right."""
    counts: Counter[int] = Counter()
    for items in lines.values():
        waiting: list[int] = []
        for column, item in items.items():
            if isinstance(item, Figure):
                counts.update(waiting[-1:])
                waiting = []
            elif (
                not is_unit(item)
                and not (waiting and is_remark(item))
                and len(label := split_label(item)[0]) > 0
                and recognise(label, None)[0]
            ):
                # A symbol beside its label ('Pt') is not a label of its own.
                waiting += [column] * (not waiting or len(label) > 5)
    return {
        column
        for column, count in counts.items()
        if count >= min(2, max(counts.values())) and count * 5 >= max(counts.values())
    }


def _unit_of(column: int, figures: list[int], units: dict[int, str]) -> str:
    if len(units) > 1:
        step = 1 if min(units) > figures[0] else -1
        return units.get(column + step, "")
    return next(iter(units.values()), "")


class _Reader:
    def __init__(
        self, sheet: Sheet, read: dict[Position, Item], mark: str | None, turn: Turn
    ) -> None:
        self._turn = turn
        items = {turn(position): item for position, item in read.items()}
        # Among figures, (1.2) is an accountant's negative; in its own column, a reference.
        among = Counter(column for (_, column), item in items.items() if isinstance(item, Figure))
        for position, item in items.items():
            if isinstance(item, str) and among[position[1]] > 2:
                items[position] = bracketed_figure(item, mark) or item
        for top, left, _, right in sheet.merged if turn is _labels_left else []:
            if isinstance(item := items.get((top, left), ""), Figure):
                items.update(
                    {(top, column): item for column in range(left, min(right, left + 50) + 1)}
                )
        self._lines: dict[int, dict[int, Item]] = {}
        for (line, column), item in sorted(items.items(), key=lambda pair: pair[0]):
            self._lines.setdefault(line, {})[column] = item
        self._label_columns = _label_columns(self._lines)
        self._unit_columns = {
            column
            for (line, column), item in items.items()
            if isinstance(item, str)
            and isinstance(items.get((line, column - 1)), Figure)
            and is_unit(item)
        }
        self._open: dict[int, _Block] = {}
        self._blocks: list[_Block] = []
        self._headers: dict[int, str] = {}

    def _home(self, column: int) -> int:
        """The label column that a cell belongs under."""
        return max(
            (each for each in self._label_columns if each <= column),
            default=min(self._label_columns),
        )

    def _block(self, home: int) -> _Block:
        if home not in self._open:
            self._open[home] = _Block(headers=dict(self._headers))
            self._blocks.append(self._open[home])
        return self._open[home]

    def blocks(self) -> list[_Block]:
        for line, items in self._lines.items() if self._label_columns else ():
            first = next(iter(items.values()))
            if (
                isinstance(first, str)
                and _NEW_TABLE.match(first)
                and not any(isinstance(i, Figure) for i in items.values())
            ):
                self._open, self._headers = {}, {}
            for group in _groups(items, self._label_columns):
                home = self._home(
                    max(group) if min(group) < min(self._label_columns) else min(group)
                )
                figures = [
                    at for at, item in group.items() if isinstance(item, Figure) and at > home
                ]
                is_header = any(
                    isinstance(i, str)
                    and re.fullmatch(r"(?i)(link )?(parameters?|item|quantity|description)\W*", i)
                    for i in group.values()
                )
                if figures and not is_header:
                    self._row(line, home, group, figures)
                else:
                    self._words(
                        home,
                        {
                            at: item
                            if isinstance(item, str)
                            else f"{item.value:g} {item.unit}".strip()
                            for at, item in group.items()
                        },
                        is_header,
                    )
        return self._blocks

    def _words(self, home: int, texts: dict[int, str], is_header: bool) -> None:
        """A line with no figures: a header, a section heading or a title."""
        block = self._block(home)
        over_values = {at: text for at, text in texts.items() if at > home}
        if (
            not block.columns
            or is_header
            or (
                len(texts) > 1
                and any(
                    block.headers.get(at) == text
                    for at, text in over_values.items()
                    if at in block.columns and not is_unit(text)
                )
            )
        ):
            self._headers |= over_values
            block.headers |= {
                at: text
                for at, text in over_values.items()
                if not block.columns or at not in block.headers
            }
        heading = next((text for at, text in texts.items() if at <= home), "")
        if heading and not is_header:
            block.section = f"{block.section} | {heading}"[-400:]

    def _row(self, line: int, home: int, group: dict[int, Item], figures: list[int]) -> None:
        block = self._block(home)
        texts = {at: item for at, item in group.items() if isinstance(item, str)}
        units = {at: text for at, text in texts.items() if at != home and is_unit(text)}
        words = {at: text for at, text in texts.items() if at not in units and at < figures[0]}
        if home not in words and (left := [at for at in words if at < home]):
            words[home] = words.pop(left[-1])
        block.section += "".join(
            f" | {text}" for at, text in words.items() if at < home and len(text) > 4
        )
        label, label_unit = split_label(words.get(home, ""))
        others = [text for at, text in words.items() if at > home]
        qualifier = next(filter(_QUALIFIER.match, others), "")
        if not label:
            label = next(
                (t for t in others if t != qualifier),
                block.last_label * (line == block.last_line + 1),
            )
        block.last_label, block.last_line = label, line
        for at in figures:
            figure = group[at]
            assert isinstance(figure, Figure)
            unit = figure.unit or _unit_of(at, figures, units) or label_unit
            if len(figures) > 1 and units and at + 1 in self._unit_columns.difference(group):
                unit = figure.unit or "linear"  # its own unit cell is blank, beside a figure in dB
            cell = address(self._turn((line, at)))
            block.columns.setdefault(at, []).append(
                Entry(line, cell, label, figure, unit, qualifier, block.section)
            )


def _restates(first: list[Entry], second: list[Entry], header: str) -> bool:
    """Whether a column gives the one before it again, in dB or in other units, and is no case."""
    if re.fullmatch(r"(?i)((value|level|in|log)\W*)*\W?(db|decibels?)\W?( value)?", header):
        return True
    before = {each.line: each for each in first}
    pairs = [(before[each.line], each) for each in second if each.line in before]

    def is_same(a: Entry, b: Entry) -> bool:
        if a.unit and b.unit and parse_unit(a.unit) != parse_unit(b.unit):
            return parse_unit(a.unit).dimensions == parse_unit(b.unit).dimensions
        if (
            a.figure.value <= 0
            or a.figure.value == b.figure.value
            or (a.unit and parse_unit(a.unit).level)
        ):
            return False
        decades = [
            (abs(b.figure.value) / f - s * math.log10(a.figure.value)) / 3
            for f in (10, 20)
            for s in (1, -1)
        ]
        return any(abs(each - round(each)) < 0.002 for each in decades)

    return bool(pairs) and sum(is_same(*pair) for pair in pairs) > 0.6 * len(pairs)


def _is_in_full(first: list[Entry], other: list[Entry]) -> bool:
    """Whether a column headed Adverse, say, gives whole values and not offsets from the first."""
    large = {each.line: each.figure.value for each in first if abs(each.figure.value) > 20}
    close = [
        abs(each.figure.value / large[each.line] - 1) < 0.3 for each in other if each.line in large
    ]
    return len(close) > 1 and sum(close) > 0.7 * len(close)


def _without_conversions(first: list[Entry], other: list[Entry]) -> list[Entry]:
    """A further column, less its side notes and what only gives the first in other units."""
    before = {each.line: each for each in first}
    kept = []
    for each in other:
        twin = before.get(each.line)
        if (
            twin
            and twin.unit
            and each.unit
            and parse_unit(twin.unit).dimensions != parse_unit(each.unit).dimensions
            and len(other) * 3 <= len(first)
        ):
            continue
        old, new = twin.figure.value if twin else 0.0, each.figure.value
        thousands = math.log10(new / old) / 3 if old * new > 0 else 0.0
        is_scaled = abs(thousands) > 1.5 and abs(thousands - round(thousands)) < 1e-9
        if (
            twin
            and twin.unit == each.unit
            and (is_scaled or (old > 0 > new and abs(10 * math.log10(old) - new) < 0.01))
        ):
            each = replace(
                each, figure=replace(each.figure, problem="it seems to be in another unit")
            )
        kept.append(each)
    return kept


def _cases(block: _Block) -> list[Case]:
    cases: list[Case] = []
    previous: list[Entry] = []
    for column, entries in sorted(block.columns.items()):
        header = block.headers.get(column, "")
        if (
            len(block.columns) > 1
            and _NOT_A_CASE.search(header)
            and (not _is_in_full(cases[0].entries, entries) if cases else len(entries) < 3)
        ):
            continue
        is_db = bool(re.search(r"(?i)(^|\W)(db|decibels?)(\W|$)", header)) and not re.search(
            r"\d", header
        )
        restates = bool(previous) and _restates(previous, entries, header)
        if restates or (is_db and "/" not in header):
            entries = [replace(each, in_db_column=True) for each in entries]
        if cases and not restates:
            entries = _without_conversions(cases[0].entries, entries)
            if not entries:
                continue
        is_rest = (
            len(cases) == 1
            and len(block.columns) == 2
            and not {e.line for e in entries} & {e.line for e in cases[0].entries}
        )
        if restates or is_rest:  # the latter: inputs in one column, and results in the next
            cases[-1].entries += entries
            cases[-1].name *= not is_rest
        else:
            cases.append(
                Case("" if normalised(header) in ("value", "values", "linear") else header, entries)
            )
        previous = [] if restates else entries
    counts = Counter(each.line for case in cases for each in case.entries)
    for case in cases[1:]:
        own = {each.line for each in case.entries}
        if len(own) > 1:
            case.entries += [
                replace(e, borrowed=True)
                for e in cases[0].entries
                if e.line not in own and counts[e.line] == 1
            ]
    for case in cases:
        case.entries.sort(key=lambda each: each.line)
    return cases


def readings_of(sheet: Sheet) -> Iterator[list[Case]]:
    """The cases, for each way in which the tables may lie."""
    texts = (cleaned(e.value) for e in sheet.cells.values() if isinstance(e.value, str))
    mark = decimal_mark_of(text for text in texts if not re.search("[a-z]{5}", text))
    cells = ((at, cell) for at, cell in sheet.cells.items() if not cell.is_blank)
    read = {at: item for at, cell in cells if (item := figure_in(cell, mark) or cleaned(cell.text))}
    for turn in TURNS:
        yield [
            case for block in _Reader(sheet, read, mark, turn).blocks() for case in _cases(block)
        ]
