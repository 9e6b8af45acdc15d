"""What each figure of a case is taken to be, and the interval that it stands for."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from linkcalc.review.cells import Figure
from linkcalc.review.identities import Interval
from linkcalc.review.labels import Label
from linkcalc.review.subject import usual_units
from linkcalc.review.vocabulary import (
    LEAST_PATH_LOSS,
    Quantity,
    by_name,
    lacks_its_minus,
    normalised,
)
from linkcalc.sheets.references import Place
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, PERCENT, PLAIN, Unit, convert

_ACHIEVED = ("rx_power", "interference", "cn0", "cn", "ebn0", "esn0", "i_over_n", "pfd")
_PATHS = ("path_loss", "total_loss")
_OTHER_NOISE = ("system_temperature", "antenna_temperature", "temperature", "noise_figure")
_AFTER_THE_TRANSMITTER = ("eirp", "path_loss", "total_loss", "isotropic_power", "pfd")


@dataclass(eq=False)
class Reading:
    place: Place
    line: int  # or its column, where the table runs across
    label: Label
    figure: Figure
    section: str = ""
    borrowed: bool = False  # from the first case, as this one is blank
    quantity: Quantity | None = None
    unit: Unit | None = None  # None where the table gives none, and none can be supposed
    doubtful: bool = False
    side_guessed: bool = False
    link: str = ""  # 'up' or 'down'
    side: str = ""  # 'tx' or 'rx'
    # What the identities may take it to be, in the quantity's unit. More than one after a slip.
    intervals: list[Interval] = field(default_factory=list)
    absorbed: frozenset[Reading] | None = None  # the losses already in it, once that is known
    restates: Reading | None = None
    status: str = ""

    @property
    def name(self) -> str:
        return self.quantity.name if self.quantity else ""

    @property
    def words(self) -> str:
        return self.label.words

    @property
    def is_careless(self) -> bool:
        """Labelled "dB", which may be dBW or dBm."""
        return self.label.is_guessed and not self.label.in_db_column

    def printed(self) -> Interval:
        """The values that round to the figure, in its own unit."""
        figure = self.figure
        value = abs(figure.value) if self.quantity and self.quantity.unsigned else figure.value
        value = -value if lacks_its_minus(self.name, value) else value
        exact = (self.name == "count" and self.unit == PLAIN) or (
            not value and self.name.endswith("loss")
        )
        half = 0.0 if exact else figure.resolution / 2
        return value - half, value + half

    def interval_in(self, target: Unit, unit: Unit | None = None) -> Interval:
        source = unit or self.unit
        assert source
        floor = -3000.0 if source.level or not target.level else 1e-300
        low, high = (
            convert(min(max(each, floor), 2999 if source.level else math.inf), source, target)
            for each in self.printed()
        )
        if self.quantity and self.quantity.unsigned and target.level and not source.level:
            low, high = abs(low), abs(high)  # a loss as a factor may be above or below 1
        return min(low, high), max(low, high)


def _unit_for(reading: Reading) -> Unit | None:
    unit, value = reading.label.unit, reading.figure.value
    if reading.name == "efficiency" and not (unit and unit.level):
        return PERCENT if value > 1 else PLAIN  # 0.55 labelled % means 55 %
    if unit or not reading.quantity:
        return unit
    own = parse_unit(reading.quantity.unit)
    if reading.name == "boltzmann_constant":
        return own.as_linear() if 0 < value < 1e-10 else own
    return own if own.dimensionless or reading.name in ("gt", "cn0", "required_cn0") else None


def _last(pattern: str, text: str) -> str:
    found = re.findall(pattern, text)
    return found[-1] if found else ""


def _read(reading: Reading) -> None:
    label = reading.label
    if reading.figure.problem or label.is_ignored:
        reading.status = f"not checked: {reading.figure.problem or 'ignored as asked'}"
        return
    reading.quantity = by_name().get(label.quantity)
    reading.unit = _unit_for(reading)
    sections = [normalised(each) for each in reading.section.split("|")]
    reading.link = _last(r"\b(up|down)link", " ".join([*sections, reading.words]))
    reading.side = _last(r"\b(tx|rx)\b", f"{sections[-1]} {reading.words}")
    may_be_linear = not label.unit and reading.name.endswith(("gain", "figure"))
    reading.doubtful = reading.borrowed or may_be_linear or reading.is_careless


def _settle_margin(margin: Reading, readings: list[Reading]) -> None:
    """A margin on the way to the received level is an allowance; the last one is the result."""
    results = [each.line for each in readings if each.name in _ACHIEVED]
    later = [
        e for e in readings if e.line > margin.line and e.name in ("margin", "required_margin")
    ]
    if results and margin.line < min(results):
        margin.quantity, margin.doubtful = by_name()["other_loss"], True
    elif re.search("fade|rain", margin.words) and "required" not in margin.words and not later:
        margin.doubtful |= any(each.name == "margin" for each in readings)
        margin.quantity = by_name()["margin"]


def _settle_temperature(reading: Reading, readings: list[Reading], names: set[str]) -> None:
    """A bare "Temperature" is the room's if it is about 290 K beside a noise figure."""
    value = reading.figure.value
    is_warm = 24.5 < value < 24.8 if reading.label.in_db_column else 285 <= value <= 300
    twins = [each.name for each in readings if each.line == reading.line]
    is_ambient = "reference_temperature" in twins or (
        is_warm and "noise_figure" in names and "system_temperature" not in twins
    )
    reading.doubtful |= not is_ambient and bool({"noise_figure", "system_temperature"} & names)
    reading.quantity = by_name()["reference_temperature" if is_ambient else "system_temperature"]


def _settle_by_position(readings: list[Reading]) -> None:
    """Decide what a label alone leaves open."""
    known, side = by_name(), ""
    names = {each.name for each in readings}
    gains_so_far: list[Reading] = []
    for each in readings:
        if each.name == "tx_power" or each.name in _AFTER_THE_TRANSMITTER:
            side, gains_so_far = "tx" if each.name == "tx_power" else "rx", []
        if each.quantity and each.quantity.sides:
            is_gain = each.name == "gain"
            stated = each.side if not (each.name == "line_loss" and "tx line" in each.words) else ""
            # With the inputs listed first, a second unnamed gain is probably the receiver's.
            second = is_gain and any(other.line != each.line for other in gains_so_far)
            each.side_guessed = not stated and not side
            each.side = stated or ("rx" if second else side) or "tx"
            sides = each.quantity.sides
            each.quantity = known[sides[1] if each.side == "rx" else sides[0]]
        elif each.name == "temperature":
            _settle_temperature(each, readings, names)
        elif each.name == "rx_temperature" and names.isdisjoint(_OTHER_NOISE):
            each.quantity = known["system_temperature"]
            each.doubtful |= "rx" not in each.words.split()  # an LNA is not the whole system
        elif each.name == "total_loss" and each.printed()[1] < LEAST_PATH_LOSS:
            each.quantity, each.doubtful = known["other_loss"], True  # a subtotal without the path
        elif each.name.endswith("_loss") and each.name not in _PATHS and "total" in each.words:
            each.doubtful = True  # it may repeat the rows above it
        elif each.name in ("margin", "required_margin"):
            _settle_margin(each, readings)
        if each.name == "tx_gain":
            gains_so_far.append(each)
        each.side = {"tx_gain": "tx", "rx_gain": "rx"}.get(each.name, each.side)


def settled(readings: list[Reading]) -> list[Reading]:
    """Of one case, in the order of their lines."""
    for each in readings:
        _read(each)
    _settle_by_position(readings)
    for each in (reading for reading in readings if not reading.status):
        if each.quantity:
            own, units = parse_unit(each.quantity.unit), [each.unit] if each.unit else []
            if each.label.wrong_unit or each.is_careless:
                units = [unit for unit in usual_units(each.name) if unit.level] or [own.as_level()]
                each.unit = units[0]
            each.intervals = [each.interval_in(own, unit) for unit in units]
        elif each.unit == DECIBEL or (
            each.unit in (None, PLAIN, PERCENT) and each.figure.value > 0
        ):
            each.intervals = [each.interval_in(DECIBEL, each.unit or PLAIN)]  # some factor, maybe
    return readings
