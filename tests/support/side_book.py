"""A workbook with every kind of side sheet, a list and two budgets, read by its labels alone."""

import math
import re
from functools import cache
from pathlib import Path

import openpyxl

import linkcalc
from linkcalc.jobs.opening import open_budgets
from linkcalc.jobs.saving import save_budgets
from tests.support.budgets import written
from tests.support.packages import parts
from tests.support.shown import Shown

LINK = """\
Name,Parameter,Unit,Formula,Low,Mid,High,Favourable,Adverse
power,Power,W,,2,10,20,,
gain,Gain,dBi,,6,,9,1,-1
feed,Feed loss,dB,,1,,,,
distance,Distance,km,,100,200,400,,
need,Needed,dBW,,-150,,,,
sites,Sites,,list(),,,,,
loss,Site loss,dB,column(sites),,,,,
worst,Worst site,dB,"max_over(loss, sites)",,,,,
margin,Margin,dB,"dB(power) + gain - feed - worst - fspl(distance, 8 GHz) - need",,,,,
reach,Reach,km,"solve(distance, margin, 0 dB)",,,,,
by_distance,By distance,sweep,"sweep(distance, ""100 to 400 step 100"", margin)",,,,,
"""
SIMULATED = """\
times,Times,clock,"clock(2000 s, 1 s)",,,,,
level,Level,dBW,dB(power) + random_normal(1) * 1 dB,,,,,
above,Time above,%,percent_of_time(level > dB(power)),,,,,
spread,Spread,curve,exceedance_curve(level),,,,,
"""
SITES = "List: sites\nname,loss\nA,1\nB,2\n"
NEXT = (
    "Name,Parameter,Unit,Formula,One\nfar,Far,km,,5\nspare,Spare,dB,,1\ntwice,Twice,km,2 * far,\n"
)
TITLES = ("Sweep: ", "Exceedance curve: ", "Design control", "How far to trust")
_BLOCKS = ("Distribution", "Value")


def margin_by_hand(power, gain, distance):
    """With the other inputs as they start. 110.5096 dB is the loss over 1 km at 8 GHz."""
    return 10 * math.log10(power) + gain - 1 - 2 - 110.5096 - 20 * math.log10(distance) + 150


@cache
def _made(is_simulated):
    texts = {"Link.csv": LINK + SIMULATED * is_simulated + SITES, "Next.csv": NEXT}
    budgets = [open_budgets(written(text, name))[0] for name, text in texts.items()]
    save_budgets(budgets, Path("made.xlsx"))
    return Path("made.xlsx").read_bytes()


def side_book(path="book.xlsx", is_simulated=False):
    Path(path).write_bytes(_made(is_simulated))
    return Path(path).resolve()


def type_in(office, sheet, line, column, *entries):
    office("write", [entries], sheet, line, column, line, column + len(entries) - 1)


def set_cell(office, name, heading, entry, sheet="Link"):
    office("write", [[entry]], *Shown(office, sheet).area(name, heading))


def pointer(sheet, line, column):
    return f"='{sheet}'!{openpyxl.utils.get_column_letter(column)}{line}"


class Side:
    """`figures` has the place of each, by the labels that a reader would go by."""

    def __init__(self, name, lines):
        self.name, self.figures = name, {}
        self.cells = {
            (line, column): value
            for line, values in enumerate(lines, 1)
            for column, value in enumerate(values, 1)
            if value not in ("", None)
        }
        texts = {at: value for at, value in self.cells.items() if isinstance(value, str)}
        self.title = next((each for each in texts.values() if each.startswith(TITLES)), "")
        said = (each for each in texts.values() if "recompute" in each or each == "Up to date")
        self.status = next(said, "")
        self.heading = next((at for at, text in texts.items() if text == "Distance (km)"), None)
        if self.title.startswith("Sweep") and self.heading:
            self._read_sweep()
        elif self.title.startswith("Exceedance"):
            self._read_curve(texts)
        elif self.title:
            self._read_blocks(texts)

    def line(self, line):
        return {at[1]: value for at, value in self.cells.items() if at[0] == line}

    def _add(self, labels, position):
        if isinstance(self.cells.get(position), int | float):
            self.figures[(self.title[:5], *labels)] = position

    def _read_sweep(self):
        top, across = self.heading
        for (line, column), x in self.cells.items():
            if line > top and column == across and isinstance(x, int | float):
                for at, heading in self.line(top).items():
                    if at != across and not str(heading).startswith(("mine", "Typed in")):
                        self._add((float(x), heading), (line, at))

    def _read_curve(self, texts):
        for (top, column), text in texts.items():
            if text.startswith("Level, "):
                case = [v for at, v in texts.items() if at[1] == column and at[0] < top][-1]
                lines = [line for line, at in self.cells if at == column and line > top]
                lines = [each for each in lines if not isinstance(self.cells[each, column], str)]
                for rank, line in enumerate(lines):
                    self._add((case, rank), (line, column))

    def _read_blocks(self, texts):
        headings, section, first = {}, None, None
        for line in sorted({line for line, _ in texts}):
            cells = {at: v for at, v in self.line(line).items() if not str(v).startswith("mine")}
            if any(each in _BLOCKS for each in cells.values()):
                headings, first = cells, min(cells)
                section = cells[first]
            elif first in cells:
                for column in cells.keys() & headings.keys():
                    self._add((section, cells[first], headings[column]), (line, column))

    def values(self):
        return {meaning: self.cells[at] for meaning, at in self.figures.items()}


def live_side(office, name):
    return Side(name, office("values", name, 1, 1, *office("corner", name)))


def stored_sides(path):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    sides = [Side(each.title, each.values) for each in book if each.sheet_state == "visible"]
    book.close()
    return [each for each in sides if each.title]


def drawn_afresh(path):
    """The figures of a new workbook for the same budget."""
    linkcalc.load(path, "Link").save("afresh.xlsx")
    return {k: v for side in stored_sides("afresh.xlsx") for k, v in side.values().items()}


def series_of(path, kind):
    """The ranges of each series of the charts of one kind: its name, any x values, and y."""
    charts = (data.decode() for name, data in parts(path).items() if "charts/chart" in name)
    return [
        [each.replace("$", "").replace("&apos;", "'") for each in re.findall("<c:f>(.*?)<", series)]
        for chart in charts
        if kind in chart
        for series in chart.split("<c:ser>")[1:]
        for series in [series.partition("</c:ser>")[0]]
    ]


def cells_of(book, reference):
    sheet, _, area = reference.rpartition("!")
    found = book[sheet.strip("'")][area]
    return [each[0].value for each in found] if ":" in area else [found.value]
