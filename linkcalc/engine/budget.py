"""A budget is a table: rows are named quantities, columns are cases."""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from linkcalc.errors import Faults, LinkcalcError, error_at, located, nearest, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import text_of
from linkcalc.language.tokens import KEYWORDS, NAME
from linkcalc.units.coordinates import refuse_other_axis
from linkcalc.units.limits import parse_limits
from linkcalc.units.rounding import shortest
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, DEGREE
from linkcalc.units.values import difference_from_text, number_in, typed_doubt

MAX_ROWS = 20_000
MAX_CASES = 1_000
MAX_VALUES = 1_000_000
WARNING, UNDECIDED = "Warning", "UNDECIDED"
ALARMS = (WARNING, UNDECIDED)  # how the notes begin that every output must carry
PROSE_SECTIONS = ("summary", "characteristics", "method", "results", "conclusion")  # of an annex
BLANK_INPUT = "the input is blank. Type a value, or give the row a formula."

# A number in the row's unit, a yes or no, text, or a blank.
Entry = float | bool | str | None

# Words of the Unit column that name a kind of row instead of a unit.
KIND_WORDS = {
    "text": "text", "verdict": "flag", "yes/no": "flag", "premise": "flag",
    "place": "place", "clock": "clock", "curve": "curve", "sweep": "curve",
}  # fmt: skip
_LIST = re.compile(r"(?i)[\s=]*list\s*\(\s*\)\s*")
_COLUMN = re.compile(r"(?i)[\s=]*column\s*\(\s*(\w+)\s*(?:,\s*(.+?)\s*)?\)\s*")
_FLAG_WORDS = {
    "yes": True, "true": True, "pass": True, "met": True,
    "no": False, "false": False, "fail": False, "not met": False,
}  # fmt: skip


def kind_of(unit: str) -> str:
    return KIND_WORDS.get(unit.strip().casefold(), "number")


def read_entry(
    given: object, unit: str, limits: str = "", mark: str | None = None, name: str = ""
) -> Entry:
    """What a user gave for a row, checked against the row's unit, range and name."""
    if given is None or (isinstance(given, str) and not given.strip()):
        return None
    kind, allowed = kind_of(unit), parse_limits(limits)
    if kind == "text" or allowed.choices:
        return allowed.choice(f"{given:.15g}" if isinstance(given, float) else str(given).strip())
    if kind == "flag":
        if (flag := _FLAG_WORDS.get(str(given).strip().casefold())) is None:
            raise LinkcalcError(f"{quoted(given)} is neither yes nor no. Type one of the two.")
        return flag
    if kind != "number":
        raise LinkcalcError(f"a {kind} cannot be typed as a value. Change the row's formula.")
    number = number_in(given, parse_unit(unit), mark)
    if parse_unit(unit).dimensions == DEGREE.dimensions:
        refuse_other_axis(name, given)
    if not allowed.admits(number):
        raise LinkcalcError(f"{number:.12g} is out of range. It must be {allowed.describe(unit)}.")
    return number


def with_tolerances(row: Row, given: Mapping[str, object], mark: str | None = None) -> Row:
    """Signed offsets from the value: in the row's unit, or in dB, which also suits a linear row."""
    given = {key: each for key, each in given.items() if each is not None and each != ""}
    if not given:
        return row
    unit = parse_unit(row.unit)
    says_db = [bool(re.search(r"(?i)\d\s*db$", str(each).strip())) for each in given.values()]
    in_db = any(says_db) and not unit.level
    offsets: dict[str, Any] = {
        key: difference_from_text(each, DECIBEL if in_db else unit, mark)
        if isinstance(each, str)
        else number_in(each, unit)
        for key, each in given.items()
    }
    if in_db and any(
        value and not said for value, said in zip(offsets.values(), says_db, strict=True)
    ):
        raise LinkcalcError(
            "one tolerance is in dB and the other is not. Give both in the same unit."
        )
    return replace(row, **offsets, tolerances_in_db=in_db)


def warning(row: str, text: str) -> str:
    return f"{WARNING} for {row}: {text}" if row else f"{WARNING}: {text}"


@dataclass(frozen=True)
class Listing:
    """A list's cells as they were typed: a heading for each column, and a line for each member."""

    headings: tuple[str, ...]
    lines: tuple[tuple[float | str, ...], ...]
    # Where it was read from.
    file: str | None = field(default=None, compare=False)
    sheet: str | None = field(default=None, compare=False)
    columns: tuple[str, ...] = field(default=(), compare=False)
    numbers: tuple[int, ...] = field(default=(), compare=False)  # of the header and each line
    mark: str | None = field(default=None, compare=False)  # its decimal mark
    notes: tuple[str, ...] = field(default=(), compare=False)  # on how it was read

    def place(self, line: int, column: int) -> dict[str, str | None]:
        """For an error. Line 0 is the header."""
        cell = f"{self.columns[column]}{self.numbers[line]}" if self.numbers else None
        return {"file": self.file, "sheet": self.sheet, "cell": cell}

    def texts(self) -> list[str]:
        return [
            "; ".join(f"{each:.12g}" if isinstance(each, float) else each for each in line)
            for line in (self.headings, *self.lines)
        ]


@dataclass(frozen=True)
class Row:
    """A quantity, a lookup table (it has points), or a section heading (it has no name)."""

    name: str = ""
    label: str = ""
    unit: str = ""
    formula: str = ""
    values: tuple[Entry, ...] = ()  # one a case; in a formula row, the overrides
    source: str = ""
    note: str = ""
    limits: str = ""
    points: tuple[tuple[float, float], ...] = ()
    favourable: float | None = None
    adverse: float | None = None
    distribution: str = ""
    tolerances_in_db: bool = False  # although the row is linear
    symbol: str = ""
    checked: str = ""  # where the user has confirmed its value, or the models that it uses
    listing: Listing | None = None

    @property
    def is_list(self) -> bool:
        return bool(_LIST.fullmatch(self.formula))

    @property
    def column_of(self) -> str:
        """The list of which it is a column."""
        found = _COLUMN.fullmatch(self.formula)
        return found[1] if found else ""

    @property
    def column_default(self) -> str:
        """What each member takes if the list has no such column."""
        found = _COLUMN.fullmatch(self.formula)
        return (found[2] or "").strip('"') if found else ""

    @property
    def is_premise(self) -> bool:
        return self.unit.strip().casefold() == "premise"

    @property
    def is_margin(self) -> bool:
        """Whether its sign is a verdict."""
        return "margin" in self.name.casefold()

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def is_input(self) -> bool:
        return bool(self.name) and not self.formula

    def is_call_of(self, function: str) -> bool:
        """By its text, so that it also answers for a formula with a fault in it."""
        return self.formula.lstrip("= ").casefold().startswith(f"{function}(")

    @property
    def takes_a_value(self) -> bool:
        """An input, a default, or a result that has been typed over."""
        is_typed = any(each is not None for each in self.values)
        return self.is_input or self.is_call_of("assume") or is_typed

    @property
    def table_unit(self) -> str | None:
        """For a lookup table, whose formula is table(UNIT), the unit of its argument."""
        text = self.formula.strip()
        return text[6:-1].strip() if text[:6].casefold() == "table(" and text[-1] == ")" else None

    @property
    def fingerprint(self) -> str:
        """Of its formula and points, however they are spaced."""
        try:
            text = text_of(parse(self.formula).expression) if self.table_unit is None else ""
        except LinkcalcError:
            text = self.formula
        text += "".join(self.listing.texts()) if self.listing else ""
        code = zlib.crc32(f"{text}{[f'{x:.12g} {y:.12g}' for x, y in self.points]}".encode())
        # In letters, which replacing a number throughout a sheet leaves alone.
        return f"{code:08x}".translate(str.maketrans("0123456789", "qrstuvwxyz"))

    def as_typed(self, field: str) -> Any:
        """A field as a user would type it."""
        value = getattr(self, field)
        is_offset = field in ("favourable", "adverse") and value is not None
        return f"{shortest(value)} dB" if is_offset and self.tolerances_in_db else value

    def typed(self, case: int) -> Entry:
        return self.values[case] if case < len(self.values) else None

    def value(self, case: int) -> Entry:
        """A blank input takes the first case's value."""
        typed = self.typed(case)
        return self.typed(0) if typed is None and self.is_input else typed


@dataclass(frozen=True)
class Printed:
    """A row's figures as the source prints them, by case, and why they may differ."""

    row: str
    figures: Mapping[str, str]
    unit: str = ""
    reason: str = ""
    within: float = 0.0  # the largest difference that the reason accounts for
    expected: Mapping[str, str] = field(default_factory=dict)  # or the figure that it leads to


@dataclass(frozen=True)
class Origin:
    """Where a budget was read from, so that errors can name the cell."""

    file: str | None = None
    sheet: str | None = None
    lines: Mapping[str, int] = field(default_factory=dict)
    case_columns: Mapping[str, str] = field(default_factory=dict)
    formula_column: str = ""
    name_column: str = ""
    # Cells, as (row, case), whose value came from the user's own Excel formula.
    excel_formulas: frozenset[tuple[str, str]] = frozenset()
    excel_reads: frozenset[tuple[str, str]] = frozenset()  # such a row, and one that it reads
    notes: tuple[str, ...] = ()
    tried: frozenset[str] = frozenset()  # the rows that were set after it was read
    corrected: str = ""  # what has been corrected in the study since this copy was saved
    unit_clashes: tuple[str, ...] = ()  # of cells that point to a row in another unit


@dataclass(frozen=True)
class Budget:
    name: str
    rows: tuple[Row, ...]
    cases: tuple[str, ...] = ("Value",)
    title: str = ""
    source: str = ""
    notes: tuple[str, ...] = ()
    printed: tuple[Printed, ...] = ()
    # The inputs behind the printed figures: row, then case, then the value with its unit.
    printed_inputs: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # Flags the sources that vouch for those inputs only: row, then its source as it was.
    printed_sources: Mapping[str, str] = field(default_factory=dict)
    printed_formulas: Mapping[str, str] = field(default_factory=dict)  # row: its fingerprint
    report: Mapping[str, object] = field(default_factory=dict)
    origin: Origin = field(default=Origin(), compare=False)
    prose: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # section: its paragraphs

    @cached_property
    def by_name(self) -> dict[str, Row]:
        return {row.name: row for row in self.rows if row.name}

    @property
    def share_title(self) -> str:
        """What the percentages of its exceedance curves are of."""
        return str(self.report.get("share", "Percentage of time exceeded"))

    def labelled(self, text: str) -> list[Row]:
        """The rows with this label, with or without what follows its comma."""
        wanted = " ".join(text.split()).casefold()
        rows = [
            row
            for row in self.by_name.values()
            if row.label
            and wanted in (row.label.casefold(), row.label.rpartition(",")[0].casefold())
        ]
        # An input and its value in dB often share one.
        return [row for row in rows if row.is_input] or rows

    def row(self, name: str) -> Row:
        """By its name, or else by its label."""
        if name in self.by_name:
            return self.by_name[name]
        if len(rows := self.labelled(name)) == 1:
            return rows[0]
        labels = [row.label for row in self.by_name.values() if row.label]
        hint = nearest(name, self.by_name) or nearest(name, labels)
        cause = f"there is no row named {quoted(name)}.{hint}"
        if rows:
            names = ", ".join(row.name for row in rows)
            cause = f"several rows are labelled {quoted(name)}. Use a name: {names}."
        raise error_at(cause, file=self.origin.file)

    @property
    def folded(self) -> list[str]:
        """The working rows, which a reader sees only on asking."""
        listed = self.report.get("folded")
        return list(map(str, listed)) if isinstance(listed, list) else []

    @property
    def has_clock(self) -> bool:
        return any("clock(" in row.formula.casefold() for row in self.rows)

    def in_labels(self, text: str) -> str:
        """For a reader who sees no names. One with no _ in it reads as a plain word, and stays."""

        def labelled(found: re.Match[str]) -> str:
            row = self.by_name.get(found[1])
            is_warned = text[: found.start()] == f"{WARNING} for "
            is_a_name = row and row.label and ("_" in row.name or found[2] or is_warned)
            return f'"{row.label}"' if row and is_a_name else found[0]

        return re.sub(r'(\w+)( \(".*?"\))?', labelled, text)

    def knows(self, name: str) -> bool:
        return name in self.by_name or bool(self.labelled(name))

    def names_in(self, items: Sequence[str]) -> list[str]:
        """A list of rows with each label replaced by its name, even one cut at its commas."""
        names, at = [], 0
        while at < len(items):
            ends = range(min(at + 3, len(items)), at + 1, -1)
            end = next((end for end in ends if self.knows(", ".join(items[at:end]))), at + 1)
            text = ", ".join(items[at:end])
            parts = [text] if self.knows(text) else text.split("+")
            names.append("+".join(self.row(each.strip()).name for each in parts))
            at = end
        return names

    def case_index(self, name: str) -> int:
        """A case by its name, in any letter case, or by its number counted from 1."""
        if name in self.cases:
            return self.cases.index(name)
        for index, case in enumerate(self.cases):
            if case.casefold() == name.strip().casefold():
                return index
        if name.isdecimal() and 1 <= int(name) <= len(self.cases):
            return int(name) - 1
        raise error_at(
            f"there is no case named {quoted(name)}. The cases are: {'; '.join(self.cases)}.",
            file=self.origin.file,
        )

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file, sheet and cell to errors that name one of our rows."""
        try:
            yield
        except LinkcalcError as error:
            for each in (error, *error.errors):
                self.locate(each)
            raise

    def locate(self, error: LinkcalcError) -> None:
        origin, row = self.origin, self.by_name.get(error.row or "")
        if error.cell and error.file and error.file != origin.file:
            return  # in a list that came from another file
        column = origin.case_columns.get(error.case or "")
        if row and row.formula:
            column = origin.formula_column
        if not NAME.fullmatch(error.row or ""):
            column = origin.name_column
        line = origin.lines.get(error.row or "")
        cell = f"{column}{line}" if column and line else None
        # Without passing it on: each of several errors has a cell of its own.
        LinkcalcError._at(error, file=origin.file, sheet=origin.sheet, cell=cell)

    def with_values(self, settings: Mapping[str, object]) -> Budget:
        """Set rows in every case. A computed row is overridden."""
        changed, doubts = {}, list[str]()
        for name, given in settings.items():
            row = self.row(name)
            name = row.name
            doubts += [
                warning(name, each)
                for each in [typed_doubt(given)]
                if each and kind_of(row.unit) == "number"
            ]
            with located(file=self.origin.file, row=name):
                if row.table_unit is not None:
                    raise LinkcalcError("a lookup table cannot be set. Edit its points instead.")
                if (entry := read_entry(given, row.unit, row.limits, name=name)) is None:
                    raise LinkcalcError("no value is given. Write NAME=VALUE.")
            blanks: tuple[Entry, ...] = (None if row.is_input else entry,) * (len(self.cases) - 1)
            changed[name] = replace(row, values=(entry, *blanks))
        return self.with_tried(changed, doubts)

    def with_tried(self, changed: Mapping[str, Row], doubts: Sequence[str] = ()) -> Budget:
        """With these rows in the place of those that were read."""
        rows = tuple(changed.get(row.name, row) for row in self.rows)
        origin = replace(self.origin, tried=self.origin.tried.union(changed))
        notes = [*doubts, *self.frozen_formulas(changed)]
        return replace(self, rows=rows, origin=origin).with_notes(notes)

    def with_list(self, name: str, listing: Listing) -> Budget:
        row = self.row(name)
        if not row.is_list:
            lists = ", ".join(each.name for each in self.rows if each.is_list) or "none"
            cause = f"{quoted(name)} is not a list. The budget's lists are: {lists}."
            raise error_at(cause, file=self.origin.file)
        rows = (replace(each, listing=listing) if each is row else each for each in self.rows)
        notes = [f"{each} (List: {row.name}.)" for each in listing.notes]
        return replace(self, rows=tuple(rows)).with_notes(notes)

    def with_notes(self, notes: Sequence[str]) -> Budget:
        """With remarks on how it was read."""
        return replace(self, origin=replace(self.origin, notes=(*self.origin.notes, *notes)))

    def frozen_formulas(self, varied: Collection[str]) -> list[str]:
        return [
            f"{name} ({case}) holds your own Excel formula. Its stored value is used, and "
            "does not follow the values set here."
            for name, case in sorted(self.origin.excel_formulas)
            if varied and name not in varied
        ]

    def with_cases(self, names: Sequence[str]) -> Budget:
        if not names:
            return self
        kept = list(dict.fromkeys(self.case_index(name) for name in names))
        # A blank can go on following the first case only while that stays the first.
        entry = Row.typed if kept[0] == 0 else Row.value
        return replace(
            self,
            rows=tuple(
                replace(row, values=tuple(entry(row, at) for at in kept)) for row in self.rows
            ),
            cases=tuple(self.cases[index] for index in kept),
        )

    def validate(self, faults: Faults) -> None:
        """Find where the table is not whole. Formulas are the unit check's business."""
        size = len(self.rows) + sum(len(row.points) for row in self.rows)
        if size > MAX_ROWS or len(self.cases) > MAX_CASES or size * len(self.cases) > MAX_VALUES:
            raise LinkcalcError(
                f"the budget is too large: the limits are {MAX_ROWS} rows, {MAX_CASES} cases "
                f"and {MAX_VALUES} values. Split it, or use a sweep for many cases."
            )
        if not self.by_name:
            raise LinkcalcError("the budget has no rows. Add one with a name, unit and value.")
        folded = [case.casefold() for case in self.cases]
        for index, case in enumerate(self.cases):
            if folded.index(case.casefold()) != index:
                raise error_at("two cases have this name. Rename one of them.", case=case)
        seen: set[str] = set()
        for row in self.rows:
            if row.name:
                with faults.gathering(row=row.name):
                    self._validate_row(row, seen)
                seen.add(row.name)

    def _validate_row(self, row: Row, seen: set[str]) -> None:
        if not NAME.fullmatch(row.name) or row.name.casefold() in (*KEYWORDS, "none"):
            raise LinkcalcError(
                "this cannot be a name. Use letters, digits and _, starting with a letter "
                "(tx_power), and put the description under Parameter."
            )
        if row.name in seen:
            raise LinkcalcError("duplicate name: two rows are called this. Rename one of them.")
        if row.is_input and row.typed(0) is None:
            raise error_at(BLANK_INPUT, case=self.cases[0])
        if row.listing and not row.is_list:
            raise LinkcalcError("this row has a list, so its formula must be list().")
        if row.table_unit is not None:
            arguments = [x for x, _ in row.points]
            if len(set(arguments)) < 2 or arguments != sorted(arguments):
                late = [f" See the point at {b:g}." for a, b in pairwise(arguments) if b < a]
                raise LinkcalcError(
                    "a lookup table needs two or more points, in rising order." + "".join(late[:1])
                )
        elif row.points:
            raise LinkcalcError("this row has points, so its formula must be table(UNIT).")
