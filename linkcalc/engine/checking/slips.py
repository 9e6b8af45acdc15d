"""Warn of formulas that are valid, but are probably not what was meant.

Each keeps its number. Earlier releases accepted them, and now and then one is right.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from linkcalc.engine.budget import Row, kind_of
from linkcalc.engine.checking.advice import decimal_comma
from linkcalc.engine.checking.algebra import Term, in_unit
from linkcalc.engine.checking.calls import doubts_of
from linkcalc.engine.checking.checker import Checker
from linkcalc.engine.nodes import Node, constant, descend, make
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Expression, Name, Number, addends, factors, text_of, walk
from linkcalc.models.declaration import catalogue
from linkcalc.units.limits import parse_limits
from linkcalc.units.spelling import parse_unit, spelling_doubt
from linkcalc.units.unit import DEGREE, PERCENT, PLAIN

_HERTZ = parse_unit("Hz")
_GAIN = re.compile(r"\W*db(i|d)", re.IGNORECASE)
_ERP = re.compile(r"(?<![a-z.])e\.?r\.?p(?![a-z])", re.IGNORECASE)
_IN_DB = re.compile(r"(?<![a-z])db[a-z]{0,2}\)?$", re.IGNORECASE)
_LOSS = re.compile("loss|fade|attenuation", re.IGNORECASE)
_REFERENCE_BANDWIDTH = re.compile(r"(\d[\d. ]*)?[kMG]Hz|\d[\d. ]*Hz")
_RAAN = re.compile(r"raan|right.ascension", re.IGNORECASE)
_MIDNIGHT = re.compile(r"\W[\d-]{10}(.00:00(:00)?)?\W")
_COMPARISONS = ("<", "<=", ">", ">=")
_DEEPEST = 6  # rows followed back


@dataclass(frozen=True)
class Slip:
    text: str
    when: Node | None = None  # if it depends on the values


def row_slips(row: Row) -> Iterator[Slip]:
    """Those that need no formula."""
    if kind_of(row.unit) != "number" or "|" in row.limits:
        return
    if doubt := spelling_doubt(row.unit):
        yield Slip(doubt)
    numbers = [value for value in row.values if isinstance(value, float)]
    is_meant = parse_limits(row.limits).high <= 0  # as an imported budget's range says
    if _is_loss(row) and min(numbers, default=0) < 0 and not is_meant:
        yield Slip(f"{row.name} is negative. Losses are positive and subtracted: check its sign.")


def _is_loss(row: Row) -> bool:
    words = f"{row.name} {row.label}"
    is_signed = re.search(r"(?i)gain ?(/|or) ?loss", words)
    is_named = bool(_LOSS.search(words)) and not is_signed
    return row.is_input and parse_unit(row.unit).is_ratio_in_db and is_named


def is_negative_loss(row: Row) -> bool:
    """In some case, and positive in none."""
    numbers = [value for value in row.values if isinstance(value, float)]
    return _is_loss(row) and min(numbers, default=0) < 0 and max(numbers) <= 0


class FormulaSlips:
    def __init__(self, row: Row, rows: Mapping[str, Row], checker: Checker) -> None:
        """`checker` has just checked the row's formula."""
        self._row, self._rows, self._checker = row, rows, checker
        self._formula = parse(row.formula)

    def __iter__(self) -> Iterator[Slip]:
        whole = self._formula.expression
        if (comma := self._formula.tight_comma) and ", " in self._row.formula:
            yield Slip(f"{comma} is read as two arguments. {decimal_comma(comma)}")
        calls = [each for each in walk(whole) if isinstance(each, Call)]
        inner = {id(a) for c in calls for a in c.arguments if _same_chain(c, a)}
        divided = {id(c.arguments[0]) for c in calls if c.function == "/"}
        for each in walk(whole):
            if isinstance(each, Number) and (doubt := spelling_doubt(each.unit)):
                yield Slip(doubt)
            if isinstance(each, Number) and each.value < 0 and each.unit in ("°S", "°W"):
                yield Slip(
                    f"{text_of(each)} has both a sign and a {each.unit[1]}, so it lies on the "
                    "other side. Keep one of the two."
                )
        for call in (each for each in calls if id(each) not in inner):
            if call.function in ("*", "/"):
                yield from map(Slip, self._in_product(call))
            elif call.function in ("+", "-"):
                yield from map(Slip, self._in_sum(call, id(call) in divided))
            else:
                yield from map(Slip, self._in_call(call))
        yield from self._narrow_signal(whole)
        yield from self._model_doubts()

    def _model_doubts(self) -> Iterator[Slip]:
        rows = self._checker.rows
        for use in self._checker.uses:
            for test, text in doubts_of(use.model, use.arguments):
                read = [rows[e.detail] for e in descend([test]) if e.operation == "row"]
                if use.option and self._rows[use.option[0]].is_input:
                    chosen = make("same_text", rows[use.option[0]].node, constant(use.option[1]))
                    test = make("and", chosen, test)
                if not test.timed and not any(each.axes for each in read):
                    yield Slip(text, test)

    def _term(self, expression: Expression) -> Term:
        return self._checker.term_of(expression)

    def _spelling(self, expression: Expression) -> str:
        """The unit as it was typed, which tells dBi from dB and °C from K."""
        if isinstance(expression, Number):
            return expression.unit
        if isinstance(expression, Name) and expression.name in self._rows:
            unit = self._rows[expression.name].unit
            return (
                unit
                if kind_of(unit) == "number" and not self._rows[expression.name].limits.count("|")
                else ""
            )
        model = (
            isinstance(expression, Call)
            and self._checker.uses
            and next(
                (use.model for use in self._checker.uses if use.model.name == expression.function),
                None,
            )
        )
        return model.unit if model and kind_of(model.unit) == "number" else ""

    def _formula_behind(self, expression: Expression) -> Expression | None:
        row = self._rows.get(expression.name) if isinstance(expression, Name) else None
        return (
            parse(row.formula).expression
            if row and row.formula and row.table_unit is None
            else None
        )

    def _all_addends(
        self, expression: Expression, sign: float = 1.0, depth: int = 0
    ) -> Iterator[tuple[Expression, float]]:
        """The terms of a sum, and of the rows that are its terms."""
        for each, own in addends(expression, sign):
            yield each, own
            if depth < _DEEPEST and (behind := self._formula_behind(each)):
                yield from self._all_addends(behind, own, depth + 1)

    def _bare(self, expression: Expression) -> float | None:
        term = self._term(expression)
        is_bare = term.node.is_constant and term.unit == PLAIN and term.kind == "number"
        return float(term.node.detail) if is_bare else None

    def _in_product(self, call: Call) -> Iterator[str]:
        parts = list(factors(call))
        numbers = [value**power for each, power in parts if (value := self._bare(each))]
        number, others = math.prod(numbers), [(e, p) for e, p in parts if self._bare(e) is None]
        gains = [e for e, p in others if p > 0 and _GAIN.match(self._spelling(e))]
        scaling = [
            (e, p)
            for e, p in parts
            if self._term(e).unit.dimensionless and not self._term(e).unit.level
        ]
        # Twice a gain in dB is a radar's, there and back.
        if (
            len(gains) == 1
            and len(scaling) == len(parts) - 1
            and (len(others) > 1 or abs(number) not in (1, 2))
        ):
            fix = "".join(f" {'+' if p > 0 else '-'} dB({text_of(e)})" for e, p in scaling)
            yield (
                f"{text_of(call)} multiplies the decibels of a gain. To multiply the gain, write "
                f"{text_of(gains[0])}{fix}."
            )
        is_angle = self._term(call).unit.dimensions == DEGREE.dimensions
        # A bare number that is given its unit, as in x / 57.3 * 1 rad, is no angle yet.
        is_given_a_unit = any(e == Number(1, "rad") for e, _ in others)
        if (
            is_angle
            and not is_given_a_unit
            and any(
                math.isclose(abs(number), k, rel_tol=1e-3) for k in (math.pi / 180, 180 / math.pi)
            )
        ):
            yield (
                f"{text_of(call)} converts an angle by hand, but angles are converted for you. "
                "Remove the factor."
            )
        if (
            any(self._term(e).adds_levels for e, _ in others)
            and self._term(call).unit.dimensions[0] == 1
        ):
            yield _MEAN.format(text_of(call))

    def _in_sum(self, call: Call, is_divided: bool) -> Iterator[str]:
        parts = list(addends(call))
        celsius = [
            (e, s) for e, s in parts if self._spelling(e) and parse_unit(self._spelling(e)).offset
        ]
        if sum(sign for _, sign in celsius) > 1 and not is_divided:
            yield (
                f"{text_of(call)} adds two temperatures in °C, so 273.15 K counts twice. "
                "Give a rise in temperature in K."
            )
        if (
            sum(
                0 < self._term(e).unit.dimensions[0] < 1 and self._term(e).unit.level
                for e, _ in parts
            )
            > 1
        ):
            yield _MEAN.format(text_of(call))
        yield from self._dipole(call)

    def _dipole(self, call: Call) -> Iterator[str]:
        parts = list(self._all_addends(call))
        dipoles = [
            e
            for e, sign in parts
            if sign > 0 and re.match(r"\W*dbd", self._spelling(e), re.IGNORECASE)
        ]
        steps = sum(
            sign * math.copysign(1, e.value)
            for e, sign in parts
            if isinstance(e, Number) and 2.1 <= abs(e.value) <= 2.2 and not _GAIN.match(e.unit)
        )
        lead = f"{text_of(dipoles[0])} is in dBd, and becomes dBi by itself" if dipoles else ""
        is_erp = _ERP.search(f"{self._row.name.replace('_', ' ')} {self._row.label}")
        if lead and steps > 0:
            yield f"{lead}, so the 2.15 dB counts twice. Remove it."
        elif lead and is_erp and not steps and self._term(call).unit.dimensions[0] == 1:
            yield f"{lead}, so this sum is the e.i.r.p. For the e.r.p., subtract 2.15 dB."

    def _is_logarithm(self, expression: Expression, depth: int = 0) -> bool:
        """Whether a plain number is by all appearances a figure in dB."""
        if isinstance(expression, Call):
            if expression.function in ("+", "-", "neg", "power_sum", "ratio_sum", "min", "max"):
                return any(self._is_logarithm(each, depth) for each in expression.arguments)
            parts = [each for each, _ in factors(expression)]
            logs = [e for e in parts if isinstance(e, Call) and e.function == "log10"]
            tens = [e for e in parts if isinstance(e, Number) and abs(e.value) in (10, 20)]
            return len(logs) == len(tens) == 1 and len(parts) == 2
        row = self._rows.get(expression.name) if isinstance(expression, Name) else None
        if not row or row.unit.strip():
            return False
        behind = self._formula_behind(expression)
        said = _IN_DB.search(row.name) or _IN_DB.search(row.label)
        return bool(said or (behind and depth < _DEEPEST and self._is_logarithm(behind, depth + 1)))

    def _is_typed_plain(self, expression: Expression) -> bool:
        """A number, or an input, that was given no unit."""
        row = self._rows.get(expression.name) if isinstance(expression, Name) else None
        if row:
            return row.is_input and not row.unit.strip()
        return isinstance(expression, Number) and not expression.unit and expression.value != 0

    def _in_call(self, call: Call) -> Iterator[str]:
        if call.function in ("db", "log10", "power_sum", "ratio_sum"):
            for each in call.arguments[:1] if call.function in ("db", "log10") else call.arguments:
                if self._term(each).unit == PLAIN and self._is_logarithm(each):
                    name = "dB" if call.function == "db" else call.function
                    yield (
                        f"{text_of(each)} is a figure in dB already, but {name}() takes it as a "
                        "plain ratio. Give it the unit dB, or write dB(x) for 10*log10(x)."
                    )
                    break
        if call.function == "gain_cuts" and "vertical" not in call.names:
            yield from self._upward_tilt(call.arguments[1])
        if call.function in ("orbit", "walker"):
            yield from self._right_ascension(self._given(call).get("node"))
        if call.function == "sso_node" and len(call.arguments) == 1 and self._starts_late():
            yield (
                "sso_node() supposes that the clock starts at 00:00 UT, and this one may not. "
                "Give it the start's time of day too, as in sso_node(22.5 h, 12 h)."
            )
        for each in self._taken_as_percent(call):
            if self._is_typed_plain(each):
                yield (
                    f"{text_of(each)} has no unit, so it is taken as a fraction: 0.01 is 1 %. "
                    "If it is a percentage, give it the unit %."
                )

    def _taken_as_percent(self, call: Call) -> Iterator[Expression]:
        if call.function in _COMPARISONS and any(
            self._term(e).unit == PERCENT for e in call.arguments
        ):
            yield from call.arguments
        if call.function == "level_exceeded":
            yield from call.arguments[1:2]
        if any(use.model.name == call.function for use in self._checker.uses):
            units = {each.name: each.unit for each in catalogue()[call.function].parameters}
            yield from (each for name, each in self._given(call).items() if units[name] == "%")

    def _given(self, call: Call) -> dict[str, Expression]:
        """A model's arguments, by name."""
        names = [each.name for each in catalogue()[call.function].parameters]
        names = [*names[: len(call.arguments) - len(call.names)], *call.names]
        return dict(zip(names, call.arguments, strict=True))

    def _right_ascension(self, node: Expression | None) -> Iterator[str]:
        row = self._rows.get(node.name) if isinstance(node, Name) else None
        if row and _RAAN.search(f"{row.name} {row.label}"):
            yield (
                f"{row.name} seems to be a right ascension, but is taken as the node's geographic "
                f"longitude. Write orbit(..., raan={row.name}) and give the clock a start."
            )

    def _upward_tilt(self, cut: Expression) -> Iterator[str]:
        row = self._rows.get(cut.name) if isinstance(cut, Name) else None
        if not row or not row.points:
            return
        first, last = row.points[0][0], row.points[-1][0]
        angle = max(row.points, key=lambda point: point[1])[0]
        if last > 270 and 0 < angle <= 20:
            yield (
                f"{row.name} peaks {angle:g}° above the horizon. Vendors count vertical angles "
                "downward, but here they count upward: for a downtilt, turn their signs."
            )
        if first >= 0 and last > 90 and 70 <= angle <= 110:
            yield (
                f"{row.name} peaks at {angle:g}°, which is about straight up. If its angles count "
                "from the zenith, give 90° less each."
            )

    def _starts_late(self) -> bool:
        clocks = (row.formula for row in self._rows.values() if "clock(" in row.formula)
        starts = (re.search(r"start\s*=\s*([^,)]*)", each) for each in clocks)
        return any(each and not _MIDNIGHT.fullmatch(each[1].strip()) for each in starts)

    def _narrow_signal(self, whole: Expression) -> Iterator[Slip]:
        """A power spread over a bandwidth, and then given in a wider one, comes out too high."""
        found = _REFERENCE_BANDWIDTH.search(self._row.unit)
        unit = self._term(whole).unit
        if not found or not unit.level or unit.dimensions[0] != 1 or unit.dimensions[2] != 1:
            return
        for each, sign in self._all_addends(whole):
            if sign < 0 and isinstance(each, Call) and each.function == "db":
                width = Checker(self._checker.rows, self._checker.limits).term(each.arguments[0])
                if width.unit.dimensions == _HERTZ.dimensions and not width.axes:
                    reference, said = parse_unit(found[0]), text_of(each.arguments[0])
                    typed = ("1 " if found[0][0].isalpha() else "") + found[0]
                    yield Slip(
                        f"{said} is narrower than {typed}, so this exceeds the whole signal's "
                        f"power. Use density_in_bandwidth(power, {said}, {typed}).",
                        make("<", in_unit(width, reference), constant(1 - 1e-9)),
                    )


_MEAN = (
    "{} averages decibels, which gives less than the mean power. "
    "For that, write power_sum(a, b) - dB(2)."
)


def _same_chain(call: Call, argument: Expression) -> bool:
    """Whether an argument is only a part of the same sum or product."""
    inner = argument.function if isinstance(argument, Call) else ""
    return any(call.function in signs and inner in signs for signs in (("+", "-"), ("*", "/")))
