"""The functions that read a budget's own lookup tables."""

from __future__ import annotations

from linkcalc.engine.checking.algebra import Term, add, derived, expect, in_unit
from linkcalc.engine.checking.builtins import builtin, maybe_none
from linkcalc.engine.nodes import NONE, ZERO, Node, Requirement, all_of, constant, make
from linkcalc.engine.operations import Table
from linkcalc.errors import LinkcalcError
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DEGREE, Unit, convert

_TOPIC = "Lookup tables"
_TURN = constant(360)
_WIDEST_CLOSING = 45  # degrees from the last point of a cut round to its first


def table_term(table: Table, argument_unit: str, value_unit: Unit) -> Term:
    units = (parse_unit(argument_unit), value_unit)
    if any(unit.offset or unit.scale < 0 for unit in units):
        raise LinkcalcError("a lookup table cannot be in °C, °S or °W. Use K or deg.")
    return Term(make("table", detail=(table, argument_unit)), value_unit, "table")


def table_in(source: Term, argument_unit: str, value_unit: str) -> Node:
    """A whole table as a kernel's argument, in the kernel's units."""
    table, unit = expect(source, "table").node.detail
    across = parse_unit(unit), parse_unit(argument_unit)
    upward = source.unit, parse_unit(value_unit)
    points = tuple((convert(x, *across), convert(y, *upward)) for x, y in table.points)
    return make("points", detail=Table(table.name, points))


def _read(operation: str, source: Term, x: Term) -> Term:
    table, unit = expect(source, "table").node.detail
    argument = in_unit(x, parse_unit(unit))
    inside: Node = make(">=", argument, make("table_edge", detail=(table, 0)))
    span = f"starts at {table.points[0][0]:g}"
    if operation == "interpolate":
        inside = make("and", inside, make("<=", argument, make("table_edge", detail=(table, -1))))
        span = f"runs from {table.points[0][0]:g} to {table.points[-1][0]:g}"
    outside = Requirement(
        f"{{value}} {unit} is outside the table '{table.name}', which {span}. Extend the table."
    )
    node = make(
        "require", make(operation, argument, detail=table), inside, argument, detail=outside
    )
    return derived(node, source.unit, [x])


@builtin(
    "interpolate(table, x)",
    "A table's value at x, on straight lines between its points",
    "interpolate(pattern, 2 deg)",
    _TOPIC,
    known_as="interpolation, own antenna pattern",
)
def _interpolate(table: Term, x: Term) -> Term:
    return _read("interpolate", table, x)


@builtin(
    "lookup(table, x)",
    "A table's value at its last point not beyond x",
    "lookup(pattern, 2 deg)",
    _TOPIC,
    known_as="VLOOKUP, step table",
)
def _lookup(table: Term, x: Term) -> Term:
    return _read("step", table, x)


@builtin("highest_point(table)", "A table's greatest value", "highest_point(pattern)", _TOPIC)
def _highest_point(source: Term) -> Term:
    table, _ = expect(source, "table").node.detail
    return Term(make("table_peak", detail=table), source.unit)


@builtin(
    "angle_table(table, gain)",
    "Largest angle at which your own interpolated pattern reaches a gain; none if it never does",
    "angle_table(pattern, 20 dBi)",
    _TOPIC,
)
def _angle_table(source: Term, gain: Term) -> Term:
    table, unit = expect(source, "table").node.detail
    level = in_unit(gain, source.unit)
    reached = make("<=", level, make("table_peak", detail=table))
    node = make("if", reached, make("last_crossing", level, detail=table), NONE)
    return maybe_none(derived(node, parse_unit(unit), [gain]))


def _refuse_attenuations(table: Table) -> None:
    """Vendors list the loss below the peak, which is zero in front and grows to the sides."""
    angles, values = table.columns
    off_axis = abs((angles[values.argmin()] + 180) % 360 - 180)
    # An antenna whose beam lies elsewhere may have 0 dBi in front, but seldom in a deep null.
    widest, least_rise = (10, 20) if table.unit.strip().casefold() == "dbi" else (30, 3)
    if 0 <= values.min() <= 0.5 and off_axis <= widest and values.max() >= least_rise:
        raise LinkcalcError(
            f"the table '{table.name}' is lowest in front, so it seems to hold attenuations. Give "
            f"gains: -30 for 30 dB down. Or fill it from the vendor's MSI file, with --list "
            f"{table.name}=FILE."
        )


def _all_round(source: Term, angle: Term) -> Term:
    """For a table that stops short of a full turn, as from 0° to 359°."""
    table, _ = source.node.detail
    first, last = (make("table_edge", detail=(table, end)) for end in (0, -1))
    turned = make("+", first, make("mod", make("-", in_unit(angle, DEGREE), first), _TURN))
    inside = make("interpolate", make("min", turned, last), detail=table)
    beyond = make("max", ZERO, make("-", turned, last))
    gap = make("-", make("+", first, _TURN), last)
    at_first, at_last = (make("step", each, detail=table) for each in (first, last))
    rise = make("*", make("-", at_first, at_last), make("/", beyond, gap))
    # Its points may be changed in a workbook, where this formula stays.
    closes = all_of([make(">", gap, ZERO), make("<=", gap, constant(_WIDEST_CLOSING))])
    unclosed = Requirement(f"the table '{table.name}' no longer goes all round.")
    node = make("require", make("+", inside, rise), closes, gap, detail=unclosed)
    return derived(node, source.unit, [angle])


def _cut(source: Term, angle: Term) -> Term:
    """A cut that starts at 0° is mirrored, unless it goes on round to 360°."""
    table, unit = expect(source, "table").node.detail
    if parse_unit(unit) != DEGREE:
        raise LinkcalcError(f"the table '{table.name}' must be by angle: write table(deg).")
    _refuse_attenuations(table)
    if 0 < table.points[0][0] + 360 - table.points[-1][0] <= _WIDEST_CLOSING:
        return _all_round(source, angle)
    first, last = (make("table_edge", detail=(table, end)) for end in (0, -1))
    half, given = constant(180), in_unit(angle, DEGREE)
    signed = make("-", make("mod", make("+", given, half), _TURN), half)
    one_way = make("if", make(">", last, half), make("mod", given, _TURN), make("abs", signed))
    node = make("if", make("<", first, ZERO), signed, one_way)
    return _read("interpolate", source, derived(node, DEGREE, [angle]))


@builtin(
    "gain_cuts(horizontal, vertical, azimuth, elevation)",
    "Your measured pattern from its two cuts: the horizontal gain, less the vertical cut's drop "
    "from its peak. Elevation is positive upward",
    "gain_cuts(pattern, pattern, 20 deg, -2 deg)",
    _TOPIC,
)
def _gain_cuts(horizontal: Term, vertical: Term, azimuth: Term, elevation: Term) -> Term:
    across, upward = _cut(horizontal, azimuth), _cut(vertical, elevation)
    if not (across.unit.level and upward.unit.level):
        raise LinkcalcError("both cuts must be in dB or dBi.")
    return add("+", across, add("-", upward, _highest_point(vertical)))
