"""What each figure of a case is taken to be, and the interval that it stands for."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from linkcalc.review.by_value.cases import Entry
from linkcalc.review.vocabulary import Quantity, by_name, normalised, recognise
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DECIBEL, PERCENT, PLAIN, Unit, convert

Interval = tuple[float, float]
IGNORE = "ignore"
_ACHIEVED = ("rx_power", "interference", "cn0", "cn", "ebn0", "esn0", "i_over_n", "pfd")
_PATHS = ("path_loss", "total_loss")
_AFTER_THE_TRANSMITTER = ("eirp", "path_loss", "total_loss", "isotropic_power", "pfd")


@dataclass(eq=False)
class Reading:
    entry: Entry
    quantity: Quantity | None
    unit: Unit | None  # None where the table gives none, and none can be supposed
    wrong_unit: bool = False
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
    def line(self) -> int:
        return self.entry.line

    @property
    def words(self) -> str:
        return normalised(self.entry.label)

    def printed(self) -> Interval:
        """The values that round to the figure, in its own unit."""
        figure = self.entry.figure
        value = abs(figure.value) if self.quantity and self.quantity.unsigned else figure.value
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
        return min(low, high), max(low, high)


def _unit_for(entry: Entry, quantity: Quantity | None) -> Unit | None:
    """The figure's unit. In a dB column, a label's linear unit is that of the other column."""
    unit = parse_unit(entry.unit) if entry.unit else None
    if entry.in_db_column and not (unit and unit.level):
        if unit and entry.figure.unit:
            return unit
        own = parse_unit(quantity.unit) if quantity else unit or PLAIN
        return own.in_base_units().as_level()
    if unit or not quantity:
        return unit
    own = parse_unit(quantity.unit)
    if quantity.name == "boltzmann_constant":
        return own.as_linear() if 0 < entry.figure.value < 1e-10 else own
    if quantity.name == "efficiency":
        return PERCENT if entry.figure.value > 1 else PLAIN
    return own if own.dimensionless or quantity.name in ("gt", "cn0", "required_cn0") else None


def _last(pattern: str, text: str) -> str:
    found = re.findall(pattern, text)
    return found[-1] if found else ""


def _read(entry: Entry, named: Mapping[str, str]) -> Reading:
    chosen = named.get(entry.cell.casefold()) or named.get(normalised(entry.label))
    unit = parse_unit(entry.unit) if entry.unit else None
    if entry.in_db_column and unit and unit.dimensionless and not unit.level:
        unit = None
    quantity, wrong = recognise(entry.label, unit)
    size = abs(entry.figure.value)
    if (
        len(entry.label) < 3
        and quantity
        and quantity.name == "boltzmann_constant"
        and not (unit and not unit.dimensionless)
    ):
        quantity = quantity if 0 < size < 1e-15 or 195 < size < 235 else None  # k is many things
    if unit and unit.dimensions[-1]:  # a rate, such as dB/km
        return Reading(entry, None, None)
    if chosen:
        quantity = by_name().get(chosen)
        wrong = bool(quantity and unit and not quantity.fits(unit))
    if (
        not quantity
        and not chosen
        and unit
        and entry.unit.strip("[]()").casefold().startswith("dbi")
        and unit.dimensionless
    ):
        quantity = by_name()["gain"]
    reading = Reading(entry, quantity, _unit_for(entry, quantity), wrong)
    sections = " | ".join(normalised(each) for each in entry.section.split("|"))
    reading.link = _last(r"\b(up|down)link", f"{sections} {reading.words}")
    reading.side = _last(r"\b(tx|rx)\b", f"{sections.rpartition('|')[2]} {reading.words}")
    if reading.name == "efficiency" and entry.figure.value <= 1:
        reading.unit = PLAIN  # 0.55 labelled % means 55 %
    supposed = (
        not entry.unit
        and not entry.in_db_column
        and reading.name not in ("count", "efficiency", "boltzmann_constant")
    )
    reading.doubtful = entry.borrowed or (supposed and reading.name.endswith(("gain", "figure")))
    if entry.figure.problem or chosen == IGNORE:
        reading.quantity = reading.unit = None
        reading.status = f"not checked: {entry.figure.problem or 'ignored as asked'}"
    return reading


def _settle_margin(margin: Reading, readings: list[Reading]) -> None:
    """A margin on the way to the received level is an allowance; the last one is the result."""
    results = [each.line for each in readings if each.name in _ACHIEVED]
    later = [
        e for e in readings if e.line > margin.line and e.name in ("margin", "required_margin")
    ]
    if results and margin.line < min(results):
        margin.quantity, margin.doubtful = by_name()["other_loss"], True
    elif "fade" in margin.words and "required" not in margin.words and not later:
        is_alone = not any(each.name == "margin" for each in readings)
        margin.quantity = by_name()["margin"] if is_alone else margin.quantity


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
            each.quantity = known[each.quantity.sides[each.side == "rx"]]
        elif each.name == "temperature":
            is_ambient = 285 <= each.entry.figure.value <= 300 or (
                each.entry.in_db_column and 24.5 < each.entry.figure.value < 24.8
            )
            twin = next(
                (
                    r
                    for r in readings
                    if r.line == each.line and r is not each and r.name != "temperature"
                ),
                None,
            )
            ambient = (
                twin.name == "reference_temperature"
                if twin
                else is_ambient and "noise_figure" in names
            )
            each.doubtful |= not ambient and bool({"noise_figure", "system_temperature"} & names)
            each.quantity = known["reference_temperature" if ambient else "system_temperature"]
        elif each.name == "rx_temperature" and not names & {
            "system_temperature",
            "antenna_temperature",
            "temperature",
            "noise_figure",
        }:
            each.quantity = known["system_temperature"]
            each.doubtful |= "rx" not in each.words.split()  # an LNA is not the whole system
        elif each.name == "total_loss" and each.printed()[1] < 60:
            each.quantity, each.doubtful = known["other_loss"], True  # a subtotal without the path
        elif each.name.endswith("_loss") and each.name not in _PATHS and "total" in each.words:
            each.doubtful = True  # it may repeat the rows above it
        elif each.name in ("margin", "required_margin"):
            _settle_margin(each, readings)
        gains_so_far += [each] * (each.name == "tx_gain")
        each.side = {"tx_gain": "tx", "rx_gain": "rx"}.get(each.name, each.side)


def read_case(entries: list[Entry], named: Mapping[str, str]) -> list[Reading]:
    readings = [_read(each, named) for each in entries]
    _settle_by_position(readings)
    for each in readings:
        if each.quantity and each.wrong_unit:
            own = parse_unit(each.quantity.unit).as_level()
            units = [own, parse_unit("dBm")] if each.name == "eirp" else [own]
            each.unit, each.intervals = (
                own,
                [each.interval_in(parse_unit(each.quantity.unit), u) for u in units],
            )
        elif each.quantity and each.unit:
            each.intervals = [each.interval_in(parse_unit(each.quantity.unit))]
        elif each.quantity:
            continue
        elif each.unit == DECIBEL or (
            each.entry.figure.value > 0 and not each.status and (each.unit or PLAIN).dimensionless
        ):
            each.intervals = [
                each.interval_in(DECIBEL, each.unit or PLAIN)
            ]  # it may be some factor
    return readings
