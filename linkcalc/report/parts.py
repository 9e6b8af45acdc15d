"""The one table model that Word, HTML, Markdown and LaTeX all draw on.

User templates see these classes, so their fields are part of the public interface.
"""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import ClassVar

from linkcalc.report.maths import Formula

_DIGIT, _POINT = 0.5, 0.25  # widths in em, in Times
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 53.0, 80.0  # em of 9 pt type across A4, within 2 cm margins
_WIDEST_TEXT = 36.0


@dataclass(frozen=True)
class Cell:
    text: str = ""
    numeric: bool = False
    mark: str = ""  # refers to a note
    pad: float = 0.0  # em to leave on the right, so that the decimal marks line up


@dataclass(frozen=True)
class Line:
    cells: tuple[Cell, ...]
    is_heading: bool = False  # one cell across the table


@dataclass
class Table:
    title: str
    header: list[list[str]]
    lines: list[Line]
    notes: list[str] = field(default_factory=list)
    number: int = 0
    is_repeat: bool = False  # a later one of a series, which is best kept on one page
    kind: ClassVar[str] = "table"

    def __post_init__(self) -> None:
        body = [line for line in self.lines if not line.is_heading]
        tails = [
            max((_tail(line.cells[at]) for line in body), default=0.0)
            for at in range(len(self.header[0]))
        ]
        self.lines = [
            line
            if line.is_heading
            else Line(
                tuple(
                    replace(c, pad=tail - _tail(c) if c.numeric and "(" not in c.mark else 0.0)
                    for c, tail in zip(line.cells, tails, strict=True)
                )
            )
            for line in self.lines
        ]

    def without_empty_unit(self) -> Table:
        at = self.header[0].index("Unit")
        if any(cell.text for cell in self.column(at)):
            return self
        lines = [replace(line, cells=line.cells[:at] + line.cells[at + 1 :]) for line in self.lines]
        return replace(self, header=[e[:at] + e[at + 1 :] for e in self.header], lines=lines)

    def column(self, index: int) -> list[Cell]:
        return [line.cells[index] for line in self.lines if not line.is_heading]

    @property
    def numeric(self) -> list[bool]:
        return [any(cell.numeric for cell in self.column(at)) for at in range(len(self.header[0]))]

    def _spans(self) -> list[tuple[float, float]]:
        """The narrowest and the most comfortable width of each column, in em."""
        spans = []
        for at in range(len(self.header[0])):
            cells = self.column(at)
            words = [_width(word) * 1.08 for line in self.header for word in line[at].split(" ")]
            words += [min(14.0, _width(word)) for cell in cells for word in cell.text.split(" ")]
            for cell in (each for each in cells if each.numeric):
                figure, _, interval = (cell.text + cell.mark).partition(" (")
                words += [_width(figure) + cell.pad, _width(interval) + 0.5]
            whole = [_width(cell.text + cell.mark) for cell in cells] + [
                min(7.0, _width(self.header[0][at]) * 1.08)
            ]
            # A label gets room for two lines at most; a unit or a source may wrap sooner.
            text = max(min(9.0, max(whole)), min(20.0, max(whole) * 0.6) if at == 0 else 0.0)
            least = max(*words, 2.0, 0.0 if self.numeric[at] else text) + 1.3
            spans.append((least, max(least, min(_WIDEST_TEXT, max(whole)) + 1.3)))
        return spans

    @property
    def least_width(self) -> float:
        return sum(least for least, _ in self._spans())

    @property
    def landscape(self) -> bool:
        return self.least_width > PORTRAIT_WIDTH

    @property
    def shares(self) -> list[float]:
        """Each column's share of the text width. A small table does not fill the page."""
        spans, page = self._spans(), LANDSCAPE_WIDTH if self.landscape else PORTRAIT_WIDTH
        least, most = (sum(each) for each in zip(*spans, strict=True))
        if most <= page:
            stretch = min(1.3, page / most)
            return [round(wide * stretch / page, 4) for _, wide in spans]
        blend = max(0.0, (page - least) / (most - least)) if most > least else 0.0
        return [round((low + blend * (high - low)) / max(page, least), 4) for low, high in spans]


@dataclass
class Figure:
    number: int
    title: str
    data: bytes  # PNG
    file: str = ""  # its name beside a Markdown or LaTeX document
    kind: ClassVar[str] = "figure"

    @property
    def data_uri(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.data).decode()


@dataclass
class Equation:
    number: int
    lines: tuple[Formula, ...]
    where: tuple[tuple[Formula, str], ...]  # each symbol that is new, and what it means
    lead: str = ""  # a sentence before it
    kind: ClassVar[str] = "equation"


@dataclass(frozen=True)
class Mention:
    """The number of a table or figure within a sentence. In Word it is a field."""

    target: Table | Figure

    def __str__(self) -> str:
        return str(self.target.number)


@dataclass(frozen=True)
class Paragraph:
    pieces: tuple[str | Mention, ...]
    style: str = "text"  # or 'note', or 'item' of a list
    kind: ClassVar[str] = "paragraph"

    @property
    def text(self) -> str:
        return "".join(map(str, self.pieces))


Block = Paragraph | Table | Figure | Equation


def run_on(blocks: list[Block], following: list[Block]) -> list[Block]:
    """Where two paragraphs of plain text meet, they become one."""
    last, first = blocks[-1] if blocks else None, following[0] if following else None
    if (
        isinstance(last, Paragraph)
        and isinstance(first, Paragraph)
        and last.style == first.style == "text"
    ):
        return [*blocks[:-1], Paragraph((*last.pieces, " ", *first.pieces)), *following[1:]]
    return blocks + following


def as_notes(texts: Iterable[str]) -> list[Block]:
    return [Paragraph((f"NOTE {at} – {text}",), "note") for at, text in enumerate(texts, 1)]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    number: int = 0  # 0 for one that has none


@dataclass
class Part:
    """What one budget contributes."""

    title: str
    source: str
    tables: list[Table]
    figures: list[Figure]
    method: list[Table]
    notes: list[str]
    provenance: str
    equations: list[Equation] = field(default_factory=list)
    method_notes: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)  # all of the above, in reading order

    def __post_init__(self) -> None:
        if not self.sections:
            self.sections = [Section("", [*self.tables, *self.figures])]
            if self.equations:
                lead = Paragraph((" ".join(self.method_notes),))
                self.sections.append(Section("Method", [lead, *self.equations]))
            if self.notes:
                self.sections.append(Section("Notes", as_notes(self.notes)))


def _width(text: str) -> float:
    return sum(
        0.3
        if each in " \u00a0.,:;()/ilftrj·²³⁻¹"
        else 0.75
        if each.isupper() or each in "mw%"
        else 0.52
        for each in text
    )


def _tail(cell: Cell) -> float:
    """The width of what follows the units digit."""
    if not cell.numeric or "(" in cell.mark:  # an interval would widen every other cell
        return 0.0
    decimals = re.fullmatch(r"[^.,×]*[.,](\d+)", cell.text)
    return (_POINT + _DIGIT * len(decimals[1]) if decimals else 0.0) + round(_width(cell.mark), 2)
