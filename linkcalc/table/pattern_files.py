"""An antenna's two cuts from a vendor's MSI (Planet) file.

The file gives attenuations below the peak, and counts vertical angles downward from the horizon.
Our tables hold gains, and count elevation upward.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linkcalc.engine.budget import Budget, Origin, Row, warning
from linkcalc.errors import LinkcalcError, error_at, quoted
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Call, Name, walk
from linkcalc.sheets.encodings import decode
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import DEGREE

Points = tuple[tuple[float, float], ...]
_NUMBER = r"[-+]?(?:\d{1,6}(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d\d?)?"
_CUT = re.compile(r"(?i)(HORIZONTAL|VERTICAL)(?:[ \t:;,]+(\d{1,5}))?[;,]*")
_POINT = re.compile(rf"({_NUMBER})(?:[ \t;]+|, *)({_NUMBER})[;,]*")
_GAIN = re.compile(
    rf"(?i)GAIN(?: ?\((dB[id])\))?[ \t:;,=]+({_NUMBER})[ \t;,]*(dB[id])?(?: \(.*\))?[;,]*"
)
_DIPOLE_GAIN = 2.15  # dBi
_WIDEST_GAP = 45.0  # degrees between two points
_CONVENTION = (
    "The pattern's azimuths keep the sense that its file gives them, which is usually clockwise "
    "seen from above. Its elevations count upward, so a downtilt is negative."
)

_BEHIND = (
    "gain_cuts() applies the front of the vertical cut in every azimuth, so behind a tilted "
    "antenna it may give less than the file does. Open the file as a budget to see a bound."
)


@dataclass(frozen=True)
class Pattern:
    name: str
    peak: float | None  # dBi
    horizontal: Points  # dB below the peak, as negative numbers
    vertical: Points
    notes: tuple[str, ...]


def is_pattern_file(data: bytes) -> bool:
    head = data[:100_000].replace(b"\0", b"")  # which also serves for UTF-16
    heading = rb"(?i)(?:^|[\r\n])\s{0,9}(?:HORIZONTAL|VERTICAL)[ \t:;,]*\d*[ \t;,]*[\r\n]\s*[-+\d]"
    is_a_budget = re.search(rb"(?i)\bunit\W+formula\b", head) or data.startswith(b"PK\3\4")
    return bool(re.search(heading, head)) and not is_a_budget


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _cut(name: str, count: int | None, points: Sequence[tuple[float, float]]) -> Points:
    """From -180° to 180°."""
    if count is not None and len(points) not in (count, count + 1):  # 360° may repeat 0°
        raise LinkcalcError(
            f"the {name} cut has {len(points)} of its {count} points, so the file is cut short or "
            "damaged. Fetch it again."
        )
    losses = [loss for _, loss in points]
    if losses and min(losses) < -0.5 and max(losses) > 0.5:
        raise LinkcalcError(
            f"the {name} cut has values on both sides of zero, so it is not relative to the peak. "
            "Ask for a file of attenuations, or type its gains into a table."
        )
    sign = 1 if losses and min(losses) < -0.5 else -1  # some vendors write the minus signs
    way = -1 if name == "VERTICAL" else 1
    gains: dict[float, float] = {}
    for angle, loss in points:
        turned = round((way * angle + 180) % 360 - 180, 9)
        gain = sign * loss + 0.0
        if abs(gains.setdefault(turned, gain) - gain) > 1:
            raise LinkcalcError(f"the {name} cut has two values for {angle:g}°. Fetch it again.")
    angles = sorted(gains)
    following = [*angles[1:], *(each + 360 for each in angles[:1])]
    if not angles or max(b - a for a, b in zip(angles, following, strict=True)) > _WIDEST_GAP:
        raise LinkcalcError(f"the {name} cut does not go all round. Fetch the whole file.")
    gains[-180] = gains[180] = float(np.interp(180, angles, [gains[e] for e in angles], period=360))
    # A horizontal cut that was taken at the horizon holds the tilt's loss, as the vertical does.
    peak = max(gains.values()) * (name == "HORIZONTAL")
    return tuple((float(angle), round(gains[angle] - peak, 9)) for angle in sorted(gains))


def _peak(header: Sequence[str]) -> tuple[float | None, list[str]]:
    line = next((each for each in header if re.match(r"(?i)GAIN\b", each)), None)
    if line is None:
        return None, []
    if not (found := _GAIN.fullmatch(line)):
        raise LinkcalcError(f"cannot read {quoted(line)}. Write it as GAIN 17.5 dBi, or with dBd.")
    unit, gain = (found[3] or found[1] or "").casefold(), _number(found[2])
    if unit == "dbi":
        return gain, []
    doubt = (
        f"the file gives its gain of {gain:g} no unit. The format means dBd, so it is taken as "
        f"{gain + _DIPOLE_GAIN:g} dBi. Check that in the data sheet."
    )
    return round(gain + _DIPOLE_GAIN, 9), [] if unit else [warning("", doubt)]


def read_pattern(data: bytes) -> Pattern:
    text, notes = decode(data)
    header: list[str] = []
    cuts: dict[str, tuple[int | None, list[tuple[float, float]]]] = {}
    points: list[tuple[float, float]] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _CUT.fullmatch(line):
            if heading[1].upper() in cuts:
                raise LinkcalcError(f"line {number}: a second pattern starts. Give one to a file.")
            points = []
            cuts[heading[1].upper()] = int(heading[2]) if heading[2] else None, points
        elif points is not None and (point := _POINT.fullmatch(line)):
            points.append((_number(point[1]), _number(point[2])))
        elif points is not None and re.match(r"[-+.\d]", line):
            raise LinkcalcError(
                f"line {number}: {quoted(line)} is not an angle and an attenuation. The file may "
                "be cut short: fetch it again."
            )
        elif line:
            header.append(line)
    if missing := [each for each in ("HORIZONTAL", "VERTICAL") if each not in cuts]:
        raise LinkcalcError(f"the pattern has no {missing[0]} cut. Fetch the whole file.")
    horizontal, vertical = (_cut(each, *cuts[each]) for each in ("HORIZONTAL", "VERTICAL"))
    peak, doubts = _peak(header)
    names = (re.fullmatch(r"(?i)(?:FILE)?NAME[ \t:;,]+(.*)", each) for each in header)
    name = "".join(filter(str.isprintable, next((each[1] for each in names if each), "")))
    return Pattern(name, peak, horizontal, vertical, (*notes, *doubts))


def pattern_budget(pattern: Pattern, name: str, file: str) -> Budget:
    """The smallest budget that uses it, to be saved and added to."""
    source = pattern.name or name
    summed = "gain_cuts(horizontal, vertical, azimuth, elevation)"
    behind = (
        "if(cos(azimuth) < 0, min(interpolate(horizontal, atan2(sin(azimuth), cos(azimuth))), "
        "interpolate(vertical, atan2(sin(elevation), -cos(elevation)))), none)"
    )
    rows = [
        Row("azimuth", "Azimuth from the axis", "deg", values=(0.0,)),
        Row("elevation", "Elevation, upward", "deg", values=(0.0,), limits="-90 to 90"),
        Row("summed", "The two cuts together", "dB", summed),
        Row("behind", "Behind the antenna, the lower of the two cuts there", "dB", behind),
        Row("relative_gain", "Gain relative to the peak", "dB", "max(summed, behind)"),
    ]
    if pattern.peak is not None:
        rows.insert(0, Row("peak_gain", "Peak gain", "dBi", values=(pattern.peak,), source=source))
        rows.append(Row("gain", "Gain", "dBi", "peak_gain + relative_gain"))
    for cut, points in (("horizontal", pattern.horizontal), ("vertical", pattern.vertical)):
        label = f"{cut.capitalize()} cut, relative to the peak"
        rows.append(Row(cut, label, "dB", "table(deg)", source=source, points=points))
    title, origin = f"Antenna pattern: {source}", Origin(file, notes=pattern.notes)
    return Budget(name, tuple(rows), title=title, notes=(_CONVENTION,), origin=origin)


def _cuts_with(budget: Budget, name: str) -> tuple[Row, Row]:
    """The two tables of the gain_cuts() that reads this one."""
    pairs = set()
    for row in budget.rows:
        if "gain_cuts" in row.formula.casefold():
            for call in walk(parse(row.formula).expression):
                if isinstance(call, Call) and call.function == "gain_cuts":
                    order = ["horizontal", "vertical", "azimuth", "elevation"]
                    order[len(call.arguments) - len(call.names) :] = call.names
                    given = dict(zip(order, call.arguments, strict=False))
                    cuts = given.get("horizontal"), given.get("vertical")
                    pairs.add(tuple(each.name for each in cuts if isinstance(each, Name)))
    found = [each for each in pairs if name in each]
    if len(found) != 1 or len(set(found[0])) != 2:
        raise error_at(
            "a pattern file fills two tables, which gain_cuts(horizontal, vertical, azimuth, "
            "elevation) must read together. Write that, and name either table.",
            file=budget.origin.file,
            row=name,
        )
    return budget.row(found[0][0]), budget.row(found[0][1])


def with_pattern(budget: Budget, name: str, pattern: Pattern) -> Budget:
    """Both cuts are filled. A table in dBi takes the peak gain too."""
    rows, notes = {}, [*pattern.notes]
    cuts = _cuts_with(budget, budget.row(name).name)
    for row, points in zip(cuts, (pattern.horizontal, pattern.vertical), strict=True):
        unit = row.unit.strip().casefold()
        is_by_angle = row.table_unit and parse_unit(row.table_unit) == DEGREE
        if not is_by_angle or unit not in ("db", "dbi") or (unit, pattern.peak) == ("dbi", None):
            raise error_at(
                "a cut must be a table(deg) in dB, or in dBi if the file gives its gain.",
                file=budget.origin.file,
                row=row.name,
            )
        peak = (pattern.peak or 0.0) * (unit == "dbi")
        raised = tuple((angle, round(gain + peak, 9)) for angle, gain in points)
        rows[row.name] = replace(row, points=raised, source=pattern.name, checked="")
    if pattern.peak is not None and cuts[0].unit.strip().casefold() == "db":
        doubt = (
            f"the cuts are relative to the antenna's peak gain, {pattern.peak:g} dBi. Check that "
            "the budget adds that gain."
        )
        notes.append(warning(cuts[0].name, doubt))
    return budget.with_tried(rows, [*notes, _CONVENTION, _BEHIND])
