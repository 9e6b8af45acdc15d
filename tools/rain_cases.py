"""P.618's rain loss against ITU's validation lines: python -m tools.rain_cases FILE

FILE is ITU-R Study Group 3's workbook of validation examples, whose sheet "P618-13 A_Rain" has 64
lines. Each becomes a case of one budget, which is worked out by numpy, and then as a workbook by
LibreOffice. The exit status is 1 if any loss is more than 0.001 dB out, or is not a live formula.
"""

import csv
import sys
import tempfile
from pathlib import Path

import openpyxl

import linkcalc
from tests.support.office import Grid, convert

TOLERANCE = 0.001  # dB
# The arguments in their order, each with its unit and its column in ITU's sheet.
ARGUMENTS = {
    "frequency": ("GHz", "G"),
    "elevation": ("deg", "H"),
    "percent": ("%", "J"),
    "rain_rate": ("mm/h", "L"),
    "rain_height": ("km", "K"),
    "height": ("km", "F"),
    "latitude": ("deg", "C"),
    "tilt": ("deg", "I"),
}


def losses(lines, folder):
    """By numpy and by LibreOffice, for lines of arguments; and the longest formula's length."""
    cases = [f"Line {at + 1}" for at in range(len(lines))]
    with (folder / "rain.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Name", "Unit", "Formula", *cases])
        for at, (name, (unit, _)) in enumerate(ARGUMENTS.items()):
            writer.writerow([name, unit, "", *(line[at] for line in lines)])
        writer.writerow(["loss", "dB", f"rain_loss_from_rate({', '.join(ARGUMENTS)})"])
    budget = linkcalc.load(folder / "rain.csv")
    budget.save(folder / "rain.xlsx")
    grid = Grid(folder / "rain.xlsx")
    formulas = [str(grid["loss", case]) for case in cases]
    if not all("EXP(" in each for each in formulas):
        raise SystemExit("The workbook stores the loss, and does not compute it.")
    # Saving through openpyxl drops every stored value, so LibreOffice cannot hand ours back.
    sheet = Grid(convert([grid.save()], "xlsx", folder / "converted")[0], values=True)
    return budget.run()["loss"], [sheet["loss", case] for case in cases], max(map(len, formulas))


def main(path):
    sheet, rows = openpyxl.load_workbook(path, data_only=True)["P618-13 A_Rain"], range(23, 87)
    lines = [[sheet[f"{column}{row}"].value for _, column in ARGUMENTS.values()] for row in rows]
    expected = [sheet[f"U{row}"].value for row in rows]
    with tempfile.TemporaryDirectory() as folder:
        *found, length = losses(lines, Path(folder))
    worst = [max(abs(a - b) for a, b in zip(each, expected, strict=True)) for each in found]
    print(f"{len(lines)} lines. Largest differences, dB:")
    print(f"numpy {worst[0]:.1e}, LibreOffice {worst[1]:.1e}")
    print(f"The longest formula has {length} characters, of Excel's 8192")
    return int(not all(each <= TOLERANCE for each in worst))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
