"""What is recorded of the formulas that we write, so that they can be known again.

Excel rewires references whenever cells are sorted, moved or copied. So a formula's `shape` has no
references, and only its `copy_mark` has, by their distance from the cell.
"""

from __future__ import annotations

import re
import textwrap
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from linkcalc.sheets.grid import CELL_IN_FORMULA, Position, column_number, letters
from linkcalc.sheets.references import NUMBER, normal_form

HEADLINE = "linkcalc2|headline"
_RECORD = re.compile(r"linkcalc2\|(\d+)\|(\w*)\|([^|\"]*)\|([\w ]*)")
_CELL = rf"(?:{CELL_IN_FORMULA}|(?:\$?[A-Z]{{1,3}})?\$?#REF!\$?\d*)"
_ANY_REFERENCE = re.compile(
    rf"(?:'(?:[^']|'')+'!|[\w.]+!|#REF!(?=[$A-Z#]))?(?<![\w.]){_CELL}(?::{_CELL})?"
)
_INHERITING = re.compile(r'IF\(([A-Z]+\d+)="",\$[A-Z]+\d+,\1\)')
_NUMBERS_SHOWN = 6


def digest(text: str) -> str:
    """In letters alone, which replacing a number throughout the sheet leaves as they are."""
    return f"{zlib.crc32(text.encode()):08x}".translate(str.maketrans("0123456789", "qrstuvwxyz"))


def _plain(formula: str) -> str:
    """Gnumeric saves some functions with a prefix of its own, which Excel does not know."""
    return normal_form(formula.replace("_xlfngnumeric.", "").replace("_xlfnodf.", ""))


def _without_references(formula: str) -> str:
    code = re.sub(r'"[^"]*"', lambda text: '"?"' if len(text[0]) > 2 else '""', _plain(formula))
    return _ANY_REFERENCE.sub("#", code).replace('IF(#="",#,#)', "#")


def outline(formula: str) -> str:
    """With no references and no numbers."""
    return NUMBER.sub("0", _without_references(formula))


@lru_cache(maxsize=4096)
def shape(formula: str) -> str:
    """Its first numbers stand in the clear, so that Find and Replace changes the record alike."""
    code = _without_references(formula)
    numbers = NUMBER.findall(code)
    rest = NUMBER.sub("0", code) + " ".join(numbers[_NUMBERS_SHOWN:])
    return " ".join([digest(rest), *numbers[:_NUMBERS_SHOWN]])


def in_any_case(formula: str, column: int) -> str:
    """With its own column as XFD, a row's formula is the same in each case, and is read once."""
    return re.sub(rf"(?<![\w$]){letters(column)}(?=\d+(?![\w(]))", "XFD", formula)


def copy_mark(formula: str, position: Position) -> str:
    """The same for a formula and for any copy of it."""
    line, column = position

    def relative(match: re.Match[str]) -> str:
        across = match[2] if match[1] else column_number(match[2]) - column
        return f"[{across},{match[4] if match[3] else int(match[4]) - line}]"

    code = _INHERITING.sub(r"\1", _plain(formula))
    return digest(re.sub(rf"(?<![\w.]){CELL_IN_FORMULA}", relative, code))


def kept_mark(formula: str, case: str) -> str:
    return digest(case + shape(formula))


@dataclass(frozen=True)
class Record:
    """One row's. It stands in the row's status cell, and again on the check sheet."""

    line: int
    copy_mark: str = ""
    shape: str = ""
    kept: tuple[str, ...] = ()  # the marks of the user's own formulas

    def text(self, most_kept: int | None = None) -> str:
        return (
            f"linkcalc2|{self.line}|{self.copy_mark}|{self.shape}|{' '.join(self.kept[:most_kept])}"
        )


def records_in(texts: Iterable[str]) -> list[Record]:
    found = filter(None, map(_RECORD.search, texts))
    return [Record(int(e[1]), e[2], e[3], tuple(e[4].split())) for e in found]


def unseen(text: str) -> str:
    """The end of a formula that holds a text and shows nothing."""
    return f'&LEFT("{text}",0)'


def tripwire(words: str) -> str:
    """The end of a formula, by which to tell if Find and Replace has changed any of these."""
    pieces = textwrap.wrap(words, 200)[:20]
    return "".join(unseen(f"#{digest(each)} {each}") for each in pieces)


def is_tripped(formula: str) -> bool:
    pieces = re.findall(r'"#(\w{8}) ([^"]*)"', formula)
    return any(mark != digest(words) for mark, words in pieces)
