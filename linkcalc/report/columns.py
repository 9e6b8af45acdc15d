"""Lay text out in columns that fit a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

Line = Sequence[str]  # a line of one cell is a heading across the table
_GAP = "  "


def one_line(text: str) -> str:
    """No control character of a user's text reaches the terminal."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def paragraph(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(one_line(text), width, subsequent_indent=indent, break_on_hyphens=False)


def _lines(cells: Line, widths: list[int], left: Sequence[int]) -> list[str]:
    wrapped = [
        [cell] if len(cell) <= size else textwrap.wrap(cell, size)
        for cell, size in zip(cells, widths, strict=True)
    ]
    return [
        _GAP.join(
            part.ljust(size) if at in left else part.rjust(size)
            for at, (part, size) in enumerate(zip(parts, widths, strict=True))
        ).rstrip()
        for parts in zip_longest(*wrapped, fillvalue="")
    ]


def _block(header: Line, body: Sequence[Line], widths: list[int], left: Sequence[int]) -> str:
    total = sum(widths) + len(_GAP) * (len(widths) - 1)
    lines = [*_lines(header, widths, left), "-" * total]
    for cells in body:
        is_heading = len(cells) == 1 and len(widths) > 1
        lines += (
            textwrap.wrap(f"[{cells[0]}]", total) if is_heading else _lines(cells, widths, left)
        )
    return "\n".join(lines)


def table(
    header: Line, body: Sequence[Line], width: int, repeat: int = 1, left: Sequence[int] = ()
) -> str:
    """The first `repeat` columns are text. The others continue in further blocks if need be."""
    header, left = [one_line(each) for each in header], [*range(repeat), *left]
    full = [cells for cells in body if len(cells) == len(header)]
    widths = [
        max(
            1,
            min(len(title), 13),
            *map(len, title.split() or [""]),
            *(len(cells[at]) for cells in full),
        )
        for at, title in enumerate(header)
    ]

    def total(columns: Sequence[int]) -> int:
        return sum(widths[at] + len(_GAP) for at in columns) - len(_GAP)

    # Text wraps, a little, before columns go to another block.
    while (
        total(range(len(widths))) > width
        and widths[widest := max(left, key=widths.__getitem__, default=0)] > 24
    ):
        widths[widest] -= 1
    groups: list[list[int]] = [list(range(repeat))]
    for at in range(repeat, len(header)):
        if len(groups[-1]) > repeat and total([*groups[-1], at]) > width:
            groups.append(list(range(repeat)))
        groups[-1].append(at)
    return "\n\n".join(
        _block(
            [header[at] for at in group],
            [[cells[at] for at in group] if len(cells) == len(header) else cells for cells in body],
            [widths[at] for at in group],
            [index for index, at in enumerate(group) if at in left],
        )
        for group in groups
    )
