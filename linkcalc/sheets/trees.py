"""Other people's formulas as trees, with names and references resolved to cells."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from linkcalc.sheets.grid import CELL_PATTERN, Area, area_of, column_number
from linkcalc.sheets.references import Place

_TARGET = re.compile(r"(?:(?:'((?:[^']|'')+)'|([^'!\[\]]+))!)?([$\w]+)(?::([$\w]+))?")
_CELL = re.compile(CELL_PATTERN)
_LAST = 2**20


@dataclass(frozen=True)
class Fixed:
    value: float | bool | str | None


@dataclass(frozen=True)
class Ref:
    place: Place


@dataclass(frozen=True)
class Span:
    sheet: str
    area: Area


@dataclass(frozen=True)
class Op:
    """An operator under its sign, 'neg', or a function under its name in capitals."""

    name: str
    parts: tuple[Tree, ...] = ()
    may_read_any_cell: bool = field(default=False, compare=False)


Tree = Fixed | Ref | Span | Op
# What cannot be worked out here: a cell of another workbook, an error or an array of constants;
# or else a table's column, a range of sheets, or a formula that cannot be read.
_ELSEWHERE, _UNKNOWN = Op("?"), Op("?", may_read_any_cell=True)
_IN_ANOTHER_BOOK = re.compile(r"'?[^'\[]*\[[^\]]+\][^!]*!")


def branches(tree: Tree) -> Iterator[Tree]:
    pending = [tree]
    while pending:
        yield (each := pending.pop())
        pending += reversed(each.parts) if isinstance(each, Op) else ()


def _target(text: str, sheet: str, names: Mapping[str, str], depth: int) -> Tree:
    if _IN_ANOTHER_BOOK.match(text):
        return _ELSEWHERE
    if not (found := _TARGET.fullmatch(text)):
        text = "" if "[" in text else text.rpartition("!")[2]
    else:
        sheet = ((found[1] or "").replace("''", "'") or found[2] or sheet).casefold()
        if ":" in sheet:  # Jan:Mar!B1
            return _UNKNOWN
        first, last = found[3], found[4]
        if _CELL.fullmatch(first) and _CELL.fullmatch(last or first):
            top, left, bottom, right = area_of(f"{first}:{last or first}".replace("$", ""))
            area = min(top, bottom), min(left, right), max(top, bottom), max(left, right)
            return Ref((sheet, area[:2])) if area[:2] == area[2:] else Span(sheet, area)
        ends = first.strip("$"), (last or "").strip("$")
        if all(each.isdecimal() for each in ends):
            return Span(sheet, (int(ends[0]), 1, int(ends[1]), _LAST))
        if all(each.isalpha() for each in ends):
            return Span(sheet, (1, column_number(ends[0]), _LAST, column_number(ends[1])))
        text = first
    meaning = names.get(f"{sheet}!{text.casefold()}") or names.get(text.casefold())
    return parse_formula(meaning, sheet, names, depth + 1) if meaning and depth < 8 else _UNKNOWN


def _tree(node: Any, sheet: str, names: Mapping[str, str], depth: int) -> Tree:
    def parts(*nodes: Any) -> tuple[Tree, ...]:
        return tuple(_tree(each, sheet, names, depth) for each in nodes)

    match node["node_type"], node.get("operator"):
        case "Literal", _:
            value = node["value"]
            if isinstance(value, int | float) and not isinstance(value, bool):
                return Fixed(float(value))
            return Fixed(value) if isinstance(value, bool | str) else _ELSEWHERE
        case "Omitted", _:
            return Fixed(None)
        case "Reference", _:
            return _target(node["reference"], sheet, names, depth)
        case "UnaryOp", sign:
            (inner,) = parts(node["operand"])
            if sign == "-" and isinstance(inner, Fixed) and isinstance(inner.value, float):
                return Fixed(-inner.value)
            return {"-": Op("neg", (inner,)), "%": Op("/", (inner, Fixed(100.0)))}.get(sign, inner)
        case "BinaryOp", sign:
            return Op(sign, parts(node["left"], node["right"]))
        case "Function", _:
            name, given = node["name"].upper().removeprefix("_XLFN."), parts(*node["args"])
            if name == "LOG" and given[1:] in ((), (Fixed(10.0),)):
                return Op("LOG10", given[:1])
            return Op("^" if name == "POWER" else name, given, name in ("INDIRECT", "OFFSET"))
        case "Array", _:
            return _ELSEWHERE
    return _UNKNOWN


def parse_formula(formula: str, sheet: str, names: Mapping[str, str], depth: int = 0) -> Tree:
    """`names` has what each defined name stands for, in lower case; a local one as sheet!name."""
    import formualizer

    try:
        return _tree(formualizer.parse("=" + formula).to_dict(), sheet, names, depth)
    except Exception:  # it has no one error class for a formula beyond it
        return _UNKNOWN
