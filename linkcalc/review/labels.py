"""What a sheet says that each of its figures is: its label, unit and quantity."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from linkcalc.review.cells import is_unit, split_label
from linkcalc.review.page import Page
from linkcalc.review.vocabulary import by_name, normalised, recognise
from linkcalc.sheets.grid import Position
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, PLAIN, Unit

IGNORE = "ignore"
_DB_HEADING = re.compile(r"(?i)((value|level|in|log)\W*)*\W?(db|decibels?)\W?( value)?")
_LINEAR = re.compile(r"(?i)\b(linear|lin|numeric|ratio|absolute)\)|\((linear|lin)\b|\blinear($|\|)")
_QUALIFIER = re.compile(r"(?i)((long|short).term|clear|rain|min|max|nominal|worst|best)\w*\W?\w*")
# Authors write a bare "dB" for these, and mean dBW, dBm, dBHz or the like.
_CARELESSLY_IN_DB = {
    "dBW": ("tx_power", "rx_power", "isotropic_power", "interference", "sensitivity",
            "noise_power"),
    "dBHz": ("bandwidth", "data_rate"),
    "dB(J/K)": ("boltzmann_constant",),
}  # fmt: skip


@dataclass(frozen=True)
class Label:
    text: str = ""
    spelling: str = ""  # of the unit, as the sheet has it
    unit: Unit | None = None
    quantity: str = ""
    at: Position | None = None  # where the text stands
    is_heading: bool = False  # it stands above the figure, not beside it
    qualifier: str = ""  # such as 'Long-term'
    is_guessed: bool = False  # the sheet says only "dB", and `unit` is the likeliest reading
    in_db_column: bool = False
    is_linear: bool = False  # though it has no unit
    wrong_unit: bool = False  # for its quantity
    is_ignored: bool = False

    @property
    def plain_spelling(self) -> str:
        if self.unit == PLAIN and "/" not in self.spelling:
            return ""
        return re.sub(r"^[(\[](.*)[)\]]$", r"\1", self.spelling).strip(" =:.")

    @property
    def words(self) -> str:
        return normalised(self.text)


def _with_quantity(label: Label, value: float) -> Label:
    unit = label.unit
    if unit and unit.dimensions[-1]:  # a rate, such as dB/km
        return label
    if label.in_db_column and unit == DECIBEL:
        unit = None
    quantity, wrong = recognise(label.text, unit)
    if not quantity and "," in label.text:  # "Margin, M"
        quantity, wrong = recognise(label.text.rpartition(",")[0], unit)
    for spelling, names in _CARELESSLY_IN_DB.items():
        if not quantity and unit == DECIBEL:
            found = recognise(label.text, parse_unit(spelling))[0]
            quantity = found if found and found.name in names else None
    if not quantity and unit == DECIBEL and label.plain_spelling.casefold().startswith("dbi"):
        quantity = by_name()["gain"]
    is_like_boltzmann = 0 < abs(value) < 1e-15 or 195 < abs(value) < 235
    if quantity and label.words in ("k", "kb") and not is_like_boltzmann:
        quantity = None  # k is many things
    return _named(label, quantity.name, wrong) if quantity else label


def _named(label: Label, quantity: str, wrong_unit: bool) -> Label:
    own = parse_unit(by_name()[quantity].unit)
    if label.is_linear and own.dimensionless:
        label = replace(label, unit=PLAIN)
    if label.unit == DECIBEL and not own.dimensionless and not wrong_unit:
        label = replace(label, unit=own.in_base_units().as_level(), is_guessed=True)
    return replace(label, quantity=quantity, wrong_unit=wrong_unit)


class Labels:
    def __init__(self, page: Page, chosen: Callable[[Position, str], str]) -> None:
        """`chosen` gives what the user has named a cell or a label, if anything."""
        self.page, self._chosen = page, chosen
        self._found: dict[Position, Label] = {}

    def __getitem__(self, position: Position) -> Label:
        if position not in self._found:
            label = self._read(position)
            chosen = self._chosen(position, label.text)
            figure = self.page.figures.get(position)
            if chosen == IGNORE:
                label = Label(label.text, at=label.at, is_heading=label.is_heading, is_ignored=True)
            elif chosen:
                fits = label.unit in (None, DECIBEL) or by_name()[chosen].fits(label.unit or PLAIN)
                label = _named(label, chosen, not fits)
            else:
                label = _with_quantity(label, figure.value if figure else 0.0)
            self._found[position] = label
        return self._found[position]

    def _read(self, position: Position) -> Label:
        page = self.page
        beside, heading = page.label_beside(position), page.heading(position)
        if heading and self._is_headed(beside, heading):
            return self._with_unit(position, Label(at=heading, is_heading=True))
        words = (page.texts[at] for at in page.words_left(position) if at != beside)
        qualifier = next(filter(_QUALIFIER.fullmatch, words), "")
        label = self._with_unit(position, Label(at=beside, qualifier=qualifier))
        if self._is_side_note(position, label):
            return Label(spelling=label.spelling, unit=label.unit)
        return self._continued(position, label)

    def _is_headed(self, beside: Position | None, heading: Position) -> bool:
        """Whether the heading names the figure, and the text beside it only names a case."""
        page = self.page
        if is_unit(page.texts[heading]) or _DB_HEADING.fullmatch(page.texts[heading]):
            return False
        if page.runs_across(heading):
            return True
        has_unit = bool(split_label(page.texts[heading])[1] or page.unit_under(heading))
        if not beside:
            return has_unit or bool(page.names(heading))
        return has_unit and bool(page.names(heading)) and not page.names(beside)

    def _is_side_note(self, position: Position, label: Label) -> bool:
        """A figure of another dimension, further along a line, is not what its label names."""
        before = self.page.figure_before(position)
        first = self[before] if before else Label()
        if not (first.unit and label.unit) or label.in_db_column:
            return False
        is_in_db_too = label.unit.level and not first.unit.level
        return first.unit.dimensions != label.unit.dimensions and not is_in_db_too

    def _continued(self, position: Position, label: Label) -> Label:
        """A line with only "Short-term" or "in dBW" goes on with the line above."""
        line, column = position
        is_qualifier = bool(_QUALIFIER.fullmatch(label.text))
        if (label.text and not is_qualifier) or (line - 1, column) not in self.page.figures:
            return label
        above = self[line - 1, column]
        if is_qualifier and above.qualifier:
            return replace(label, text=above.text, at=above.at, qualifier=label.text)
        if label.text or above.is_heading or not (above.unit and label.unit):
            return label
        if above.unit != label.unit and above.unit.dimensions == label.unit.dimensions:
            return replace(label, text=above.text, at=above.at)
        return label

    def _with_unit(self, position: Position, label: Label) -> Label:
        page = self.page
        whole = page.texts[label.at] if label.at else ""
        text, inside = split_label(whole)
        if len(inside) == 1 and page.names(label.at) and not recognise(text, parse_unit(inside))[0]:
            inside = ""  # the M of "Margin, M" is a symbol
        heading = page.heading(position)
        above = page.texts[heading] if heading else ""
        own = page.unit_after(position)
        under = (page.unit_under(heading) or split_label(above)[1]) if heading else ""
        if label.is_heading:
            spelling = own or under
            unit = parse_unit(spelling) if spelling else None
            is_linear = not unit and bool(_LINEAR.search(whole))
            return replace(label, text=text, spelling=spelling, unit=unit, is_linear=is_linear)
        spelling = (
            own or page.unit_before(position) or inside or under or page.shared_unit(position)
        )
        unit = parse_unit(spelling) if spelling else None
        label = replace(label, text=text, spelling=spelling, unit=unit)
        under_heading = page.unit_under(heading) if heading else ""
        if _DB_HEADING.fullmatch(under_heading or above) or page.is_in_db(position):
            return self._in_db_column(position, label, bool(own))
        if own or (unit and not unit.level):
            return label
        # A level that the line gives is then that of the column in dB.
        if page.has_db_beside(position) or (not unit and _LINEAR.search(f"{above}|{whole}")):
            return replace(label, spelling="", unit=None, is_linear=True)
        return label

    def _in_db_column(self, position: Position, label: Label, is_own: bool) -> Label:
        """There, a linear unit in the label is that of the other column."""
        if label.unit and label.unit != DECIBEL and (label.unit.level or is_own):
            return replace(label, in_db_column=label.unit.level)
        before = self.page.figure_before(position)
        linear = (self[before].unit if before else None) or label.unit or PLAIN
        unit = linear.in_base_units().as_level()
        spelling = label.spelling if label.unit == DECIBEL else "dB"
        return replace(
            label, spelling=spelling, unit=unit, in_db_column=True, is_guessed=unit != DECIBEL
        )
