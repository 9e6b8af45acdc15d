"""Small workbooks of the kind that people make without linkcalc."""

from pathlib import Path

import xlsxwriter

import linkcalc

# Label, value or formula, and unit. The first is on line 1.
DOWNLINK = [
    ("Frequency", 8.2, "GHz"),
    ("Wavelength", "=0.2998/B1", "m"),
    ("Altitude", 700, "km"),
    ("Elevation", 10, "deg"),
    ("Earth radius", 6378, "km"),
    ("Slant range", "=SQRT((B5+B3)^2-(B5*COS(B4*PI()/180))^2)-B5*SIN(RADIANS(B4))", "km"),
    ("Transmit power", 5, "W"),
    ("Transmit power", "=10*LOG10(B7)+30", "dBm"),
    ("Transmit line loss", 1.5, "dB"),
    ("Transmit antenna gain", 6, "dBi"),
    ("EIRP", "=B8-30-B9+B10", "dBW"),
    ("Free-space loss", "=20*LOG10(B6)+20*LOG10(B1)+92.45", "dB"),
    ("Atmospheric loss", 0.8, "dB"),
    ("Polarization loss", 0.4, "dB"),
    ("Dish diameter", 5, "m"),
    ("Efficiency", 0.6, ""),
    ("Receive antenna gain", "=10*LOG10(B16*(PI()*B15/B2)^2)", "dBi"),
    ("Received power", "=B11-B12-B13-B14+B17", "dBW"),
    ("Noise figure", 1.2, "dB"),
    ("Antenna temperature", 60, "K"),
    ("System temperature", "=B20+290*(10^(B19/10)-1)", "K"),
    ("C/N0", "=B18+228.6-10*LOG10(B21)", "dBHz"),
    ("Data rate", 50, "Mbps"),
    ("Eb/N0", "=B22-10*LOG10(B23*1000000)", "dB"),
    ("Required Eb/N0", 4.5, "dB"),
    ("Margin", "=B24-B25", "dB"),
]


def their_book(lines=DOWNLINK, name="theirs.xlsx", names=None, **cells):
    """With no stored results, so that the audit has to work them out."""
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet("Link")
        typed = {
            f"{'ABCDEFGH'[at]}{line}": each
            for line, row in enumerate(lines, 1)
            for at, each in enumerate(row)
        }
        for address, each in (typed | cells).items():
            if str(each).startswith("="):
                sheet.write_formula(address, each, None, "")
            elif each != "":
                sheet.write(address, each)
        for key, meaning in (names or {}).items():
            book.define_name(key, meaning)
    return Path(name)


def findings(*arguments, **cells):
    return linkcalc.check(their_book(*arguments, **cells)).to_dict()["findings"]
