"""Real spreadsheet engines, as oracles."""

import os
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import formualizer
import ironcalc
import openpyxl
import pytest

from tests.support.packages import parts, rezip

# A plain conversion keeps stale stored values, so the private profile forces a recalculation.
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def missing(what):
    """Skip on a developer's machine, but never in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def soffice_command(folder):
    program = shutil.which("soffice") or missing("LibreOffice")
    settings = Path(folder, "user", "registrymodifications.xcu")
    settings.parent.mkdir(parents=True, exist_ok=True)
    if not settings.exists():
        settings.write_text(_PROFILE, encoding="utf-8")
    return [program, f"-env:UserInstallation={Path(folder).as_uri()}", "--headless", "--norestore"]


@cache
def _profile():
    """One for the process, as LibreOffice takes seconds to fill a new one."""
    return tempfile.TemporaryDirectory()


def convert(paths, suffix, folder="converted"):
    """Files as LibreOffice saves them, after a hard recalculation."""
    command = [*soffice_command(_profile().name), "--convert-to", suffix, "--outdir", str(folder)]
    subprocess.run([*command, *map(str, paths)], check=True, capture_output=True, timeout=300)
    return [Path(folder, Path(each).name).with_suffix("." + suffix) for each in paths]


def first_page(path):
    """The text as printed, which alone shows what conditional formats do."""
    program = shutil.which("pdftotext") or missing("pdftotext")
    command = [program, "-l", "1", convert([path], "pdf")[0], "-"]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


class Grid:
    """A budget sheet through openpyxl, addressed by row name and column heading."""

    def __init__(self, path, values=False, sheet=0):
        self.path, self.book = Path(path), openpyxl.load_workbook(path, data_only=values)
        self.sheet = self.book.worksheets[sheet]
        self.header = next(cell.row for cell in self.sheet["A"] if cell.value == "Name")
        self.columns = {cell.value: cell.column for cell in self.sheet[self.header] if cell.value}
        self.status = max(self.columns.values())
        self.lines = {cell.value: cell.row for cell in self.sheet["A"] if cell.value}

    def cell(self, name, heading):
        return self.sheet.cell(self.lines[name], self.columns.get(heading, heading))

    def __getitem__(self, where):
        return self.cell(*where).value

    def __setitem__(self, where, value):
        self.cell(*where).value = value

    def save(self):
        self.book.save(self.path)
        return self.path


def by_libreoffice(paths):
    return [Grid(each, values=True).__getitem__ for each in convert(paths, "xlsx")]


def by_formualizer(paths):
    def reader(path):
        grid, book = Grid(path), formualizer.load_workbook(str(path))
        book.evaluate_all()
        return lambda where: book.get_value(
            grid.sheet.title, grid.cell(*where).row, grid.cell(*where).column
        )

    return [reader(each) for each in paths]


def by_ironcalc(paths):
    def reader(path):
        # openpyxl writes an empty cell as a number with no value, which IronCalc takes for zero.
        contents = {
            name: re.sub(rb' t="n"( ?/>|></c>)', rb"\1", data) for name, data in parts(path).items()
        }
        rezip("ironcalc.xlsx", contents)
        grid, model = Grid(path), ironcalc.load_from_xlsx("ironcalc.xlsx", "en", "UTC")
        model.evaluate()
        return lambda where: model.get_cell_value(
            0, grid.cell(*where).row, grid.cell(*where).column
        )

    return [reader(each) for each in paths]


def recalculated_by_gnumeric(path):
    program, target = (
        shutil.which("ssconvert") or missing("Gnumeric"),
        f"gnumeric-{Path(path).name}",
    )
    subprocess.run([program, "--recalc", path, target], check=True, capture_output=True)
    return target


ENGINES = pytest.mark.parametrize("engine", [by_formualizer, by_libreoffice, by_ironcalc])
