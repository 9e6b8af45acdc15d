"""What a workbook says that each of its numbers is: its label, unit and quantity."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from linkcalc.review.cells import cleaned, figure_in, is_remark, is_unit, split_label
from linkcalc.review.vocabulary import by_name, normalised, recognise
from linkcalc.sheets.grid import Cell, Position, Sheet, address
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, PERCENT, PLAIN, Unit

_REACH = 40  # cells
_DB_COLUMN = re.compile(r"(?i)((value|level|in|log)\W*)*\W?(db|decibels?)\W?( value)?")
_PLAIN_WORDS = re.compile(r"(?i)\b(linear|lin|numeric|ratio|absolute)\)|\((linear|lin)\b|\blinear$")
_CARELESSLY_IN_DB = (
    "boltzmann_constant", "tx_power", "rx_power", "isotropic_power", "sensitivity", "bandwidth",
    "data_rate", "noise_power",
)  # fmt: skip


@dataclass(frozen=True)
class Label:
    text: str = ""
    spelling: str = ""  # of the unit
    unit: Unit | None = None
    quantity: str = ""
    is_heading: bool = False  # it stands above the number, not beside it
    wrong_unit: bool = False

    @property
    def plain_spelling(self) -> str:
        return (
            ""
            if self.unit == PLAIN and "/" not in self.spelling
            else re.sub(r"^[(\[](.*)[)\]]$", r"\1", self.spelling).strip(" =:.")
        )

    @property
    def words(self) -> str:
        return normalised(self.text)


class Labels:
    def __init__(self, sheet: Sheet, named: Mapping[str, str]) -> None:
        self._sheet, self._named = sheet, named
        self._texts = {
            at: text
            for at, cell in sheet.cells.items()
            if isinstance(cell.value, str) and not cell.is_error and (text := cleaned(cell.text))
        }
        self._numbers = {
            at for at, cell in sheet.cells.items() if at not in self._texts and not cell.is_blank
        }
        self._above: dict[Position, str] = {}
        self._runs: dict[Position, range] = {}
        self._shares: dict[tuple[range, int], float] = {}
        self._found: dict[Position, Label] = {}

    def heading(self, position: Position) -> str:
        """The nearest text above, past other numbers."""
        if position not in self._above:
            line, column = position
            passed, blanks, text = [position], 0, ""
            for at in ((each, column) for each in range(line - 1, 0, -1)):
                blanks = 0 if at in self._numbers else blanks + 1
                if (text := self._texts.get(at) or self._above.get(at, "")) or blanks > 8:
                    break
                passed += [at] * (at in self._numbers)
            self._above |= dict.fromkeys(passed, text)
        return self._above[position]

    def _run(self, position: Position) -> range:
        """The lines of the unbroken column of numbers that a cell is in."""
        if position not in self._runs:
            line, column = position
            ends = [
                next(
                    at
                    for at in itertools.count(line + step, step)
                    if (at, column) not in self._numbers
                )
                for step in (-1, 1)
            ]
            run = range(ends[0] + 1, ends[1])
            self._runs |= {(at, column): run for at in run}
        return self._runs[position]

    def _is_other_table(self, position: Position, column: int) -> bool:
        """Whether the texts in a column far to the left only happen to share some lines."""
        run = self._run(position)
        if (run, column) not in self._shares:
            self._shares[run, column] = sum((line, column) in self._texts for line in run) / len(
                run
            )
        return len(run) > 7 and self._shares[run, column] < 0.6

    def beside(self, position: Position) -> Iterator[str]:
        """The texts to the left, nearest first, as far as the start of this table."""
        line, column = position
        has_words = False
        for at in ((line, each) for each in range(column - 1, max(0, column - _REACH), -1)):
            if at in self._numbers and has_words:
                return
            if text := self._texts.get(at):
                if column - at[1] > 2 and not has_words and self._is_other_table(position, at[1]):
                    return
                yield text
                has_words |= not is_unit(text) and len(text) > 5 and not is_remark(text)

    def _unit_beside(self, position: Position) -> str:
        """After the number or its neighbours; else in a column of units before it."""
        line, column = position
        last = next(
            at for at in range(column + 1, column + 2**14) if (line, at) not in self._numbers
        )
        after = self._texts.get((line, last), "")
        is_shared = last == column + 1 or not any(
            _DB_COLUMN.fullmatch(self.heading((line, at))) for at in range(column, last)
        )
        if is_unit(after) and is_shared and not self._heads_next((line, last)):
            return after
        for at in ((line, each) for each in range(column - 1, max(0, column - _REACH), -1)):
            if is_unit(self._texts.get(at, "")):
                owned = (line, at[1] - 1) in self._numbers or not any(self.beside(at))
                owned = owned or self._is_other_table(position, at[1])
                return "" if owned else self._texts[at]
        return ""

    def _heads_next(self, unit: Position) -> bool:
        """Whether a unit belongs to the number after it, as it does where units come first."""
        line, column = unit
        return (
            (line, column + 1) in self._numbers
            and is_unit(self._texts.get((line, column - 2), ""))
            and (line, column - 3) not in self._numbers
        )

    def _read(self, position: Position) -> Label:
        line, column = position
        above = self.heading(position)
        left = [each for each in self.beside(position) if not is_unit(each) and not is_remark(each)]
        right = (
            []
            if left
            else [
                t for at in (1, 2) if (t := self._texts.get((line, column + at))) and not is_unit(t)
            ]
        )
        figure = figure_in(Cell(1.0, "", self._sheet[position].number_format), ".")
        shown = figure.unit if figure else ""
        own = shown or self._unit_beside(position)
        column_unit = (
            "dB"
            if _DB_COLUMN.fullmatch(above)
            else above
            if is_unit(above)
            else split_label(above)[1]
        )
        options = []
        for text in [*left, above, *right[:1]] if above else [*left, *right[:1]]:
            words, inside = split_label(text)
            spelling = own or inside or column_unit
            is_other_column = (
                not own and column_unit == "dB" and inside and not parse_unit(inside).level
            )
            spelling = "dB" if is_other_column else spelling
            unit = (
                parse_unit(spelling)
                if spelling
                else PLAIN
                if _PLAIN_WORDS.search(f"{above}|{text}")
                else None
            )
            unit = PLAIN if shown == "%" else unit
            quantity, wrong = recognise(
                words, unit if unit != PERCENT or "fficien" in words else PLAIN
            )
            if (
                not quantity
                and len(inside) == 1
                and not own
                and (quantity := recognise(words, None)[0])
            ):
                spelling, unit = "", None  # the M of "Margin, M" is a symbol
            if not quantity and "," in words:
                quantity, wrong = recognise(words.rpartition(",")[0], unit)
            if not quantity and unit == DECIBEL and (found := recognise(words, None)[0]):
                quantity = found if found.name in _CARELESSLY_IN_DB else None
            is_heading = text is above and text not in left
            options.append(
                Label(
                    words,
                    spelling * (shown != "%"),
                    unit,
                    quantity.name if quantity else "",
                    is_heading,
                    wrong,
                )
            )
        if not options:
            return Label(spelling=own, unit=parse_unit(own) if own else None)
        wordy = [each for each in options if each.text and not is_unit(each.text)] or options
        # A symbol is a weaker witness than words, and a heading than a label in the same line.
        known = sorted(
            (each for each in wordy if each.quantity), key=lambda each: len(each.text) < 6
        )
        run = self._run(position)
        is_table = len(run) > 1 and (run.start - 1, column) in self._texts
        if known and (is_table or not (known[0].is_heading and own and left)):
            return known[0]
        with_unit = [
            each for each in wordy if each.is_heading and not own and split_label(above)[1]
        ]
        return (with_unit or [each for each in wordy if len(each.text) > 5] or wordy)[0]

    def __getitem__(self, position: Position) -> Label:
        if position not in self._found:
            label = self._read(position)
            if chosen := self._named.get(address(position).casefold()) or self._named.get(
                label.words
            ):
                label = Label(
                    label.text,
                    label.spelling,
                    label.unit,
                    chosen * (chosen in by_name()),
                    label.is_heading,
                )
            self._found[position] = label
        return self._found[position]

    def section(self, position: Position) -> str:
        """The nearest line above that holds one text and nothing else nearby."""
        line, column = position
        for above in range(line - 1, max(0, line - _REACH), -1):
            row = [(above, at) for at in range(max(1, column - 6), column + 2)]
            texts = [self._texts[at] for at in row if at in self._texts]
            if (
                len(texts) == 1
                and len(texts[0]) < 60
                and not (is_remark(texts[0]) or is_unit(texts[0]))
                and not any(at in self._numbers for at in row)
            ):
                return texts[0].strip(" :-")
        return ""
