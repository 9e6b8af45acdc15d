"""Link budgets as other people lay them out, worked in plain Python, with one slip if asked."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import docx
import openpyxl

LAYOUTS = [
    "label, value, unit", "no header, from column B", "unit before the value", "unit in the label",
    "unit in the number format", "cases side by side", "blocks across", "linear and dB",
    "inputs first", "cases down the page", "pasted text", "decimal commas", "Word",
]  # fmt: skip
LABELS = {
    "f": ["Frequency", "Carrier frequency", "Freq.", "Downlink Frequency", "Frequncy"],
    "p": ["Transmit power", "Tx Power", "Transmitter output power", "HPA power"],
    "lt": ["Transmit line loss", "Tx losses", "Cable loss", "Transmitter feeder loss"],
    "gt": ["Transmit antenna gain", "Tx Ant. Gain", "Antenna gain", "Satellite antenna gain"],
    "eirp": ["EIRP", "e.i.r.p.", "Spacecraft EIRP", "Equivalent isotropically radiated power"],
    "h": ["Altitude", "Orbit altitude", "Orbital height"],
    "el": ["Elevation", "Elevation angle", "Min. elevation"],
    "d": ["Slant range", "Distance", "Range", "Path length"],
    "l": ["Free space loss", "Path Loss", "FSPL", "Free-space path loss", "Space loss"],
    "la": ["Atmospheric loss", "Atmosperic losses", "Gaseous attenuation", "Rain loss"],
    "lp": ["Polarization loss", "Polarisation mismatch", "Pointing loss"],
    "dia": ["Dish diameter", "Rx antenna diameter"],
    "eff": ["Aperture efficiency", "Antenna efficiency"],
    "gr": [
        "Receive antenna gain",
        "Rx gain",
        "Reciever antenna gain",
        "Ground station antenna gain",
    ],
    "pr": ["Received power", "Rx signal level", "Received carrier power"],
    "t": ["System noise temperature", "Tsys", "System Noise Temp", "Noise temperature"],
    "g/t": ["G/T", "Figure of merit", "Station G/T"],
    "cn0": ["C/N0", "C/No", "Carrier to noise density", "S/No"],
    "b": ["Bandwidth", "Noise bandwidth", "Receiver BW"],
    "n": ["Noise power", "Noise floor", "Receiver noise power"],
    "cn": ["C/N", "SNR", "Signal to noise ratio"],
    "r": ["Data rate", "Bit rate", "Information rate"],
    "eb": ["Eb/N0", "Eb/No", "Received Eb/No"],
    "req_eb": ["Required Eb/N0", "Eb/No threshold", "Req. Eb/No"],
    "req_cn": ["Required C/N", "Minimum SNR"],
    "li": ["Implementation loss", "Demodulator loss"],
    "m": ["Margin", "Link margin", "System Link Margin"],
}


@dataclass
class Line:
    label: str
    value: float
    unit: str
    digits: int
    derived: bool
    is_wrong: bool = False

    @property
    def text(self):
        return f"{self.value:.{self.digits}f}"


def db(x):
    return 10 * math.log10(x)


def make_budget(chance, error):
    """The slip either runs on into the rows below, or is a typing error in its own cell only."""
    lines, digits = [], chance.choice((1, 2, 2, 3))
    sign, milli = chance.choice((1, -1)), chance.choice((0, 30))
    power_unit = "dBm" if milli else "dBW"
    by_ratio, with_dish, with_geometry, spreads = (chance.random() < 0.5 for _ in range(4))
    wrong = chance.choice(
        [
            "eirp",
            "l",
            "m",
            *(["g/t", "cn0", "eb"] if by_ratio else ["pr", "n", "cn"]),
            *["gr"] * with_dish,
        ]
    )

    def given(key, low, high, unit, places=digits, shown=1):
        value = round(chance.uniform(low, high), places)
        lines.append(Line(chance.choice(LABELS[key]), shown * value, unit, places, False))
        return value

    def worked(key, value, unit, shown=1):
        slip = (error or 0) * (key == wrong)
        lines.append(
            Line(chance.choice(LABELS[key]), shown * (value + slip), unit, digits, True, bool(slip))
        )
        return value + slip * spreads

    f = given("f", 400, 30_000, "MHz", 1)
    power = given("p", 0 + milli, 20 + milli, power_unit)
    eirp = power - given("lt", 0.3, 2, "dB", shown=sign) + given("gt", 0, 30, "dBi")
    eirp = worked("eirp", eirp, power_unit)
    if with_geometry:
        r, height, angle = (
            chance.choice((6371, 6378)),
            given("h", 400, 2000, "km", 0),
            math.radians(given("el", 5, 80, "deg", 1)),
        )
        d = math.sqrt((r + height) ** 2 - (r * math.cos(angle)) ** 2) - r * math.sin(angle)
        lines.append(Line(chance.choice(LABELS["d"]), d, "km", 0, True))
    else:
        d = given("d", 500, 40_000, "km", 0)
    loss = worked(
        "l", chance.choice((32.44, 32.45, 22 + 2 * db(1e9 / 3e8))) + 2 * db(d * f), "dB", sign
    )
    loss += given("la", 0.1, 3, "dB", shown=sign) + given(
        "lp", 0.1, 3, "dB", shown=chance.choice((1, sign))
    )
    if with_dish:
        size, share = given("dia", 3, 12, "m", 2), given("eff", 50, 70, "%", 1)
        gain = worked("gr", db(share / 100 * (math.pi * size * f / 300) ** 2), "dBi")
    else:
        gain = given("gr", 10, 60, "dBi")
    if by_ratio:
        merit = worked("g/t", gain - db(given("t", 100, 900, "K", 0)), "dB/K")
        cn0 = worked("cn0", eirp - milli - loss + merit + 228.6, chance.choice(("dBHz", "dB-Hz")))
        ratio = worked("eb", cn0 - db(1e3 * given("r", 100, 9000, "kbps", 0)), "dB")
    else:
        received = worked("pr", eirp - loss + gain, power_unit)
        noise = db(1.38e-23 * given("t", 100, 900, "K", 0) * 1e3 * given("b", 100, 9000, "kHz", 0))
        ratio = worked("cn", received - worked("n", noise + milli, power_unit), "dB")
    ratio -= given("req_eb" if by_ratio else "req_cn", 2, 12, "dB") + given(
        "li", 0.5, 2, "dB", shown=sign
    )
    worked("m", ratio, "dB")
    return lines


def _linear_and_db(line):
    label = f"{line.label}, {line.unit}"
    if line.unit.startswith("dB"):
        return [label, "", line.text]
    factor = {"K": 1, "kHz": 1e3, "kbps": 1e3}.get(line.unit)
    return [label, line.text, f"{db(line.value * factor):.2f}" if factor else ""]


def _twin(layout, chance, state):
    """A sound budget: another one, or for a second case the same one again."""
    again = type(chance)(chance.random())
    if layout in ("cases side by side", "cases down the page"):
        again.setstate(state)
    return make_budget(again, None)


def _grid(layout, chance, error):
    """The rows of cells, and the line and column of the slip."""
    state = chance.getstate()
    lines = make_budget(chance, error)
    if layout == "inputs first":
        lines.sort(key=lambda each: each.derived)
    twin = _twin(layout, chance, state)
    colon, bracket = (
        chance.choice(("", ":")),
        chance.choice(("{} ({})", "{} [{}]", "{}, {}", "{}/({})")),
    )
    head = [["Link budget"], [], ["Parameter", "Value", "Unit", "Notes"]]
    column, body = (
        2,
        [
            [e.label + colon, e.text, e.unit, chance.choice(("", "see antenna gain", "assumed"))]
            for e in lines
        ],
    )
    if layout == "no header, from column B":
        head, column, body = [], 3, [["", *cells] for cells in body]
    elif layout == "unit before the value":
        head, column, body = (
            [["Item", "Units", "Value"]],
            3,
            [[e.label, e.unit, e.text] for e in lines],
        )
    elif layout in ("unit in the label", "unit in the number format"):
        head, body = [], [[bracket.format(e.label, e.unit), e.text] for e in lines]
        if layout.endswith("format"):
            body = [[e.label, e] for e in lines]
    elif layout == "cases side by side":
        head, column = [["Parameter", "Best", "Worst", "Unit"]], 3
        body = [[e.label, other.text, e.text, e.unit] for e, other in zip(lines, twin, strict=True)]
    elif layout == "blocks across":
        right = [[e.label, e.text, e.unit] for e in twin] + [[""] * 3] * 9
        head, body = (
            [["Link A", "", "", "", "Link B"]],
            [
                [*cells[:3], "", *more]
                for cells, more in zip(body + [[""] * 3] * 9, right, strict=False)
            ],
        )
    elif layout == "linear and dB":
        head, column, body = [["", "Value", "dB"]], 3, list(map(_linear_and_db, lines))
    elif layout in ("pasted text", "Word"):
        body = [[e.label, f"{e.text} {e.unit}".replace("-", "−", e.value < 0), ""] for e in lines]
    elif layout == "decimal commas":
        body = [[e.label, e.text.replace(".", ","), e.unit] for e in lines]
    at = next((index for index, each in enumerate(lines) if each.is_wrong), 0)
    if layout == "cases down the page":
        grid = [
            ["Case", *(bracket.format(e.label, e.unit) for e in lines)],
            ["One", *(e.text for e in twin)],
            ["Two", *(e.text for e in lines)],
        ]
        return grid, 3, at + 2
    return head + body, len(head) + at + 1, column


def write_table(layout, chance, error):
    grid, line, column = _grid(layout, chance, error)
    if layout == "Word":
        path, document = Path("table.docx"), docx.Document()
        table = document.add_table(0, 4)
        for cells in grid:
            for box, text in zip(table.add_row().cells, cells, strict=False):
                box.text = text
        document.save(path)
    elif layout in ("unit in the number format", "cases side by side", "blocks across"):
        path, book = Path("table.xlsx"), openpyxl.Workbook()
        for down, cells in enumerate(grid, 1):
            for across, each in enumerate(cells, 1):
                cell, text = book.active.cell(down, across), getattr(each, "text", each)
                is_number = text.lstrip("-").replace(".", "").isdigit()
                cell.value = float(text) if is_number else text or None
                if is_number:
                    digits = f"0.{'0' * len(text.partition('.')[2])}".rstrip(".")
                    cell.number_format = digits + (
                        f' "{each.unit}"' if isinstance(each, Line) else ""
                    )
        book.save(path)
    else:
        path, separator = (
            Path("table.csv"),
            {"pasted text": "\t", "decimal commas": ";"}.get(layout, ","),
        )
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=separator).writerows(grid)
    return path, f"{openpyxl.utils.get_column_letter(column)}{line}"
