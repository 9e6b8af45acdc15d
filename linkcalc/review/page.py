"""How a sheet is laid out: its figures, and the texts and units that stand by each."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from linkcalc.review.cells import (
    Figure,
    bracketed_figure,
    cleaned,
    figure_in,
    is_remark,
    is_unit,
    split_label,
)
from linkcalc.review.vocabulary import recognise
from linkcalc.sheets.grid import Position, Sheet
from linkcalc.units.numbers import decimal_mark_of

_REACH = 40  # cells: about a screen, beyond which nobody would put a label
_NEARBY = 3  # lines either way, to tell what a column holds past a heading or a blank line
_GAP = 2  # empty columns that surely part two tables
_LONGEST_SYMBOL = 5  # characters
_HEADER = re.compile(r"(?i)(link )?(parameters?|item|quantity|description)\W*")
_COMMENTS = re.compile(r"(?i)(notes?|comments?|remarks?|sources?|equations?|references?)\W*")
_PLACEHOLDER = re.compile(r"(?i)[^\w#]*(n/?a|tb[dc]|none)?[^\w#]*")


def _is_db_of(level: float, linear: float) -> bool:
    """±10 or ±20 log of it, with any prefix, to the 0.06 dB that rounded constants leave."""
    if linear <= 0 or linear == level:
        return False
    in_db = 10 * math.log10(linear)
    gaps = (level / factor - in_db for factor in (1, -1, 2, -2))
    return any(abs(math.remainder(gap, 30)) < 0.06 for gap in gaps)


class Page:
    def __init__(self, sheet: Sheet) -> None:
        self.figures: dict[Position, Figure] = {}
        self.texts: dict[Position, str] = {}
        self._sort_cells(sheet)
        self._lines: dict[int, list[int]] = {}  # that hold a figure, by column
        for line, column in sorted(self.figures):
            self._lines.setdefault(column, []).append(line)
        self._comments = [at for at, text in self.texts.items() if _COMMENTS.fullmatch(text)]
        # Every figure asks these of its neighbours, so a large table needs each answer kept.
        self.heading, self.runs_across = cache(self._heading), cache(self._runs_across)
        self.names, self._votes = cache(self._names), cache(self._count_votes)
        self._words_from, self._is_db_pair = cache(self._find_words), cache(self._find_db_pair)

    def _sort_cells(self, sheet: Sheet) -> None:
        texts = (cleaned(e.value) for e in sheet.cells.values() if isinstance(e.value, str))
        mark = decimal_mark_of(text for text in texts if not re.search("[a-z]{5}", text))
        for at, cell in sheet.cells.items():
            if not cell.is_blank and (figure := figure_in(cell, mark)):
                self.figures[at] = figure
            elif text := cleaned(cell.text):
                self.texts[at] = text
        among = Counter(column for _, column in self.figures)
        for (line, column), text in list(self.texts.items()):
            # Among figures, (1.2) is an accountant's negative; in its own column, a reference.
            if among[column] > 2 and (figure := bracketed_figure(text, mark)):
                self.figures[line, column] = figure
                del self.texts[line, column]
            elif _HEADER.fullmatch(text):  # the numbers on its line name cases
                while (at := (line, (column := column + 1))) in self.figures or at in self.texts:
                    if self.figures.pop(at, None):
                        self.texts[at] = cleaned(sheet[at].text)
        for top, left, _, right in sheet.merged:
            if figure := self.figures.get((top, left)):
                spanned = range(left, min(right, left + _REACH) + 1)
                self.figures |= {(top, column): figure for column in spanned}

    def _names(self, at: Position | None) -> str:
        """The quantity that a text could name, whatever the unit."""
        text = split_label(self.texts[at])[0] if at else ""
        quantity = recognise(text, None)[0] if text else None
        return quantity.name if quantity else ""

    def _is_unit(self, at: Position) -> bool:
        text = self.texts.get(at, "")
        return is_unit(text) and (len(text) < 2 or self.names(at) != "system_temperature")  # Ts

    def _is_words(self, at: Position) -> bool:
        text = self.texts.get(at, "")
        return not (_PLACEHOLDER.fullmatch(text) or self._is_unit(at) or is_remark(text))

    def _is_symbol(self, at: Position) -> bool:
        text = self.texts[at]
        return len(text.strip(" :=")) <= _LONGEST_SYMBOL or bool(re.fullmatch(r"\w+ ?=", text))

    def _near(self, position: Position) -> list[Position]:
        line, column = position
        return [(each, column) for each in range(line - _NEARBY, line + _NEARBY + 1)]

    def _holds_units(self, position: Position) -> bool:
        texts = [at for at in self._near(position) if at in self.texts]
        return 2 * sum(map(self._is_unit, texts)) > len(texts)

    def _along(self, position: Position, step: int) -> Iterator[Position]:
        """The texts on one side of a figure, nearest first, as far as the edge of its table."""
        line, column = position
        empty, has_text, has_label = 0, False, False
        # One empty column may space out the cases, but these have headings or units.
        gap = _GAP if self.heading(position) or self._is_unit((line, column + 1)) else 1
        for at in ((line, column + step * each) for each in range(1, _REACH)):
            if at[1] < 1:
                return
            if at in self.texts:
                yield at
                is_label = not (_PLACEHOLDER.fullmatch(self.texts[at]) or self._is_unit(at))
                has_text |= is_label
                has_label |= is_label and not self._is_symbol(at)
            elif at in self.figures:
                if has_text or empty >= gap:
                    return
            elif any(each in self.figures for each in self._near(at)):
                is_in_a_table = any((line + each, at[1]) in self.figures for each in (-1, 1))
                if has_label or (is_in_a_table and empty >= _GAP and not has_text):
                    return
            elif not self._holds_units(at):
                empty += 1

    def _end_of_run(self, position: Position, step: int) -> Position:
        line, column = position
        while (line, column + step) in self.figures:
            column += step
        return line, column

    def _find_words(self, end: Position, step: int) -> list[Position]:
        found = [at for at in self._along(end, step) if self._is_words(at)]
        return [at for at in found if not self._is_comment(at)]

    def _is_comment(self, at: Position) -> bool:
        """Under a heading such as Notes. A text that ends in a colon labels what follows."""
        headings = (line for line, column in self._comments if column == at[1])
        is_under = any(
            0 < at[0] - line < _REACH and (line, at[1] - 1) in self.texts for line in headings
        )
        return is_under and not self.texts[at].endswith((":", "="))

    def words_left(self, position: Position) -> list[Position]:
        return self._words_from(self._end_of_run(position, -1), -1)

    def _words_right(self, position: Position) -> list[Position]:
        """Close by, and with no figure of their own after them."""
        end = self._end_of_run(position, 1)
        close = [at for at in self._words_from(end, 1)[:1] if at[1] - end[1] <= _GAP]
        return [
            at for at in close if not any((at[0], at[1] + e) in self.figures for e in (1, 2, 3))
        ]

    def _count_votes(self, column: int) -> Counter[int]:
        """By column of texts, how well they name the figures of this column."""
        votes: Counter[int] = Counter()
        for line in self._lines.get(column, ()):
            for at in (*self.words_left((line, column)), *self._words_right((line, column))):
                if self.names(at):
                    votes[at[1]] += 1 if self._is_symbol(at) else 2
        return votes

    def label_beside(self, position: Position) -> Position | None:
        """Of the texts on a figure's own line, the one in the column that holds the labels."""
        votes, left = self._votes(position[1]), self.words_left(position)
        for right in self._words_right(position):
            on_the_left = sum(count for column, count in votes.items() if column < position[1])
            # Comments name quantities too, so the right must win by far.
            if votes[right[1]] > 2 * on_the_left or not (left or on_the_left):
                return right
        if not left:
            return None
        best = max(left, key=lambda at: (votes[at[1]], not self._is_symbol(at)))
        if self.names(best):
            return best
        return next((at for at in left if self.names(at) and self._is_symbol(at)), best)

    def _heading(self, position: Position) -> Position | None:
        """The nearest text above, past other figures, unless it belongs to a figure beside it."""
        line, column = position
        last_figure = line
        for at in ((each, column) for each in range(line - 1, 0, -1)):
            if at in self.figures:
                if at[0] % _REACH == 0:  # shared, so that a long column is walked once
                    return self.heading(at)
                last_figure = at[0]
            elif not _PLACEHOLDER.fullmatch(self.texts.get(at, "")):
                before, after = (at[0], column - 1), (at[0], column + 1)
                before = (at[0], column - 2) if self._is_unit(before) else before
                if before in self.figures or after in self.figures or is_remark(self.texts[at]):
                    return None
                over = (at[0] - 1, column)
                return over if self._is_unit(at) and self._is_words(over) else at
            elif last_figure - at[0] > 3 * _NEARBY:
                break
        return None

    def unit_under(self, heading: Position) -> str:
        under = heading[0] + 1, heading[1]
        return self.texts[under] if self._is_unit(under) else ""

    def _runs_across(self, heading: Position) -> bool:
        """Whether its line names more quantities than the texts down the side of its table do."""
        line, column = heading
        across = {self.names(heading)}
        for step in (-1, 1):
            at = column + step
            while (line, at) in self.texts or (line, at + step) in self.texts:
                if (line, at) in self.texts and (line + 2, at) not in self.texts:
                    across.add(self.names((line, at)))
                at += step
        below = [(each, column) for each in range(line + 1, line + _REACH)]
        own = [at for at in below if at in self.figures and self.heading(at) == heading]
        down = {self.names(self.label_beside(at)) for at in own}
        return len(across - {""}) > max(1, len(down - {""}))

    def figure_before(self, position: Position) -> Position | None:
        """The one to the left that has the same label."""
        line, column = position
        for at in ((line, column - each) for each in (1, 2, 3)):
            if at in self.figures:
                return at if self.words_left(at) == self.words_left(position) else None
        return None

    def _find_db_pair(self, position: Position) -> bool | None:
        before = self.figure_before(position) if position in self.figures else None
        return before and _is_db_of(self.figures[position].value, self.figures[before].value)

    def is_in_db(self, position: Position) -> bool:
        """Whether its column gives the one before it again, in dB."""
        pairs = [self._is_db_pair(at) for at in self._near(position)]
        if pairs.count(True) > max(1, pairs.count(False)):
            return True
        # One line may be chance, unless the figure before it has a blank for its unit.
        line, column = position
        is_apart = (line, column - 1) not in self.figures and (line, column - 1) not in self.texts
        return (
            bool(self._is_db_pair(position)) and is_apart and self._holds_units((line, column - 1))
        )

    def has_db_beside(self, position: Position) -> bool:
        after = [(position[0], position[1] + each) for each in (1, 2)]
        return any(
            at in self.figures and self.figure_before(at) == position and self.is_in_db(at)
            for at in after
        )

    def unit_before(self, position: Position) -> str:
        """In a column of units between the label and the figures."""
        for at in self._along(self._end_of_run(position, -1), -1):
            if self._is_unit(at) and self._holds_units(at):
                follows_a_figure = (at[0], at[1] - 1) in self.figures
                is_its_own = follows_a_figure and not self.unit_before((at[0], at[1] - 1))
                if not is_its_own:
                    return self.texts[at]
                break
        return ""

    def shared_unit(self, position: Position) -> str:
        """After the last of several cases, some of which may be blank."""
        line, column = position
        for at in ((line, each) for each in range(column + 1, column + _REACH)):
            if self._is_unit(at):
                return self.texts[at] if at[1] > column + 1 else ""
            is_case = at in self.figures or any(each in self.figures for each in self._near(at))
            if not is_case or not _PLACEHOLDER.fullmatch(self.texts.get(at, "")):
                break
        return ""

    def unit_after(self, position: Position) -> str:
        """In the figure's own cell or format, or straight after it."""
        line, column = position
        if (figure := self.figures.get(position)) and figure.unit:
            return figure.unit
        if not self._is_unit((line, column + 1)):
            return ""
        units_lead = (line, column + 2) in self.figures and self.unit_before(position)
        return "" if units_lead else self.texts[line, column + 1]

    def section(self, position: Position) -> str:
        """The nearest line above that holds one short text and nothing else nearby."""
        line, column = position
        beside = self.label_beside(position)
        columns = range(max(1, (beside or position)[1] - 2), column + 2)
        for above in range(line - 1, max(0, line - _REACH), -1):
            cells = [(above, at) for at in columns]
            texts = [at for at in cells if at in self.texts]
            if len(texts) == 1 and not any(at in self.figures for at in cells):
                text = self.texts[texts[0]].strip(" :-")
                is_title = re.fullmatch(r"[^@=]{4,59}", text) and texts[0][1] <= columns[0] + 2
                if is_title and self._is_words(texts[0]):
                    return text
        return ""
