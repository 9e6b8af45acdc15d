"""Random edits around a budget: python -m tests.support.side_sequences FIRST LAST

The rule: a figure on a side sheet or in a linked budget is current, or its sheet says that it is
not. What the user has added survives a recompute, and keeps its meaning.
"""

import random
import shutil
import sys
from functools import cache
from pathlib import Path

import openpyxl
import pytest

import linkcalc
from linkcalc.jobs.opening import evaluate
from linkcalc.workbook.update.live import recompute_live
from tests.support import edit_sequences
from tests.support import side_book as sides
from tests.support.shown import Shown
from tests.support.side_book import live_side, pointer, set_cell, type_in

RANGES = ("100 to 400 step 50", "200 to 700 step 100", "400, 300, 200", "150, 400", "50, 100, 900")
NOT_SIDES = ("Link", "Next", "Mine", "sites", "Annex text", "How to use", "Checks", "Ledger")


class User:
    """Each public method makes one edit, and remembers what must survive it."""

    def __init__(self, office, chance):
        self.office, self.chance, self.count = office, chance, 0
        self.texts = set()
        self.references = {}  # by line of the sheet Mine, the meaning of the figure
        self.measured = {}  # by text, the distance that it stands beside
        self.charted = set()  # the cases of the user's own charts

    def _sides(self, kind=""):
        names = (each for each in self.office("sheets") if not each.startswith(NOT_SIDES))
        found = (live_side(self.office, each) for each in names)
        return [each for each in found if each.title.startswith(kind) and each.title]

    def _side(self, kind=""):
        """One that shows its figures."""
        shown = [e for e in self._sides(kind) if e.figures and e.status == "Up to date"]
        return self.chance.choice(shown) if shown else None

    def _text(self):
        self.count += 1
        self.texts.add(text := f"mine <{self.count}>")
        return text

    def _figure(self, side):
        return self.chance.choice(list(side.figures.items()))

    def _forget(self, side):
        """The user's own edit changes what a reference to this sheet means."""
        self.references = {k: v for k, v in self.references.items() if v[0] != side.title[:5]}

    def _sweep_row(self):
        return next((n for n in Shown(self.office, "Link").lines if n.startswith("by_")), None)

    def change_power(self):
        set_cell(self.office, "power", None, self.chance.uniform(1, 200))

    def change_tolerances(self):
        name = self.chance.choice(["feed", "need", "gain"])
        set_cell(self.office, name, "Adverse", self.chance.choice([-0.5, -2.0, ""]))

    def change_sweep(self):
        if name := self._sweep_row():
            formula = f'\'sweep(distance, "{self.chance.choice(RANGES)}", margin)'
            set_cell(self.office, name, "Formula", formula)

    def rename_sweep(self):
        if name := self._sweep_row():
            set_cell(self.office, name, "Name", f"'{name}x")

    def delete_sweep(self):
        if (name := self._sweep_row()) and self.chance.random() < 0.5:
            self.office("delete", "Link", "Rows", Shown(self.office, "Link").lines[name])

    def add_case(self):
        seen, self.count = Shown(self.office, "Link"), self.count + 1
        column = self.chance.choice(list(seen.cases.values())) + 1
        self.office("insert", "Link", "Columns", column)
        type_in(self.office, "Link", seen.header, column, f"'Case {self.count}")
        type_in(self.office, "Link", seen.lines["power"], column, 30.0 + self.count)

    def delete_case(self):
        if later := list(Shown(self.office, "Link").cases.values())[1:][1:]:
            self.office("delete", "Link", "Columns", self.chance.choice(later))

    def edit_list(self):
        type_in(
            self.office, "sites", self.chance.choice([4, 5]), 1, "'C", self.chance.uniform(1, 9)
        )

    def link_budgets(self):
        name, row = self.chance.choice([("far", "reach"), ("spare", "margin")])
        formula = pointer("Link", *Shown(self.office, "Link").at(row))
        set_cell(self.office, name, None, formula, "Next")

    def point_at_a_figure(self):
        if side := self._side():
            meaning, position = self._figure(side)
            self.count += 1
            self.references[self.count] = meaning
            type_in(self.office, "Mine", self.count, 1, pointer(side.name, *position))

    def add_a_note(self):
        if side := self._side():
            (line, column), (bottom, right) = (
                self._figure(side)[1],
                self.office("corner", side.name),
            )
            place = self.chance.choice([(bottom + 1, 1), (bottom + 2, column), (line, right + 1)])
            type_in(self.office, side.name, *place, "'" + self._text())

    def add_measurements(self):
        if side := self._side("Sweep"):
            column = self.office("corner", side.name)[1] + 1
            type_in(self.office, side.name, side.heading[0], column, "'" + self._text())
            for distance, line in {key[1]: at[0] for key, at in side.figures.items()}.items():
                self.measured[text := self._text()] = distance
                type_in(self.office, side.name, line, column, "'" + text)

    def add_a_chart(self):
        if side := self._side("Sweep"):
            (_, _, case), (_, column) = self._figure(side)
            area = side.heading[0], column, max(side.figures.values())[0], column
            self.count += 1
            self.office(
                "chart", f"c{self.count}", self.chance.choice(["Mine", side.name]), side.name, *area
            )
            self.charted.add(case)

    def type_over_a_figure(self):
        if side := self._side():
            type_in(self.office, side.name, *self._figure(side)[1], "'" + self._text())
            assert "recompute" in live_side(self.office, side.name).status

    def swap_headings(self):
        if side := self._side("Sweep"):
            (top, _), columns = side.heading, sorted({at for _, at in side.figures.values()})
            for column, other in zip(columns[:2], columns[1::-1], strict=True):
                type_in(self.office, side.name, top, column, "'" + side.cells[top, other])

    def sort_sweep(self):
        if (side := self._side("Sweep")) and side.heading[1] == 1:
            lines = sorted({line for line, _ in side.figures.values()})
            area = lines[0], 1, lines[-1], self.office("corner", side.name)[1]
            self.office("sort", 0, False, side.name, *area)
            self._forget(side)

    def insert_lines(self):
        if side := self._side():
            line = self.chance.choice([1, 3, self._figure(side)[1][0]])
            for _ in range(2):
                self.office("insert", side.name, "Rows", line)

    def insert_a_column(self):
        if side := self._side():
            self.office("insert", side.name, "Columns", self.chance.randint(1, 3))

    def delete_a_line(self):
        if side := self._side():
            line = self._figure(side)[1][0]
            self.texts -= {each for each in self.texts if each in str(side.line(line))}
            self.office("delete", side.name, "Rows", line)
            self._forget(side)

    def move_a_figure(self):
        if side := self._side():
            position, corner = self._figure(side)[1], self.office("corner", side.name)
            self.office("move", corner[0] + 2, corner[1] + 2, side.name, *position, *position)

    def copy_the_tab(self):
        if side := self._side():
            self.count += 1
            self.office("copy_sheet", side.name, f"Copy{self.count}")

    def rename_the_tab(self):
        if side := self._side():
            self.count += 1
            self.office("rename", side.name, f"Tab {self.count}")


EDITS = [name for name in vars(User) if not name.startswith("_")]
OF_THE_BUDGET, AROUND_IT = EDITS[:8], [*EDITS[8:], "point_at_a_figure", "point_at_a_figure"]


def assert_current_or_marked(user, truth):
    if Shown(user.office, "Link").warns:
        linked = Shown(user.office, "Next")
        assert linked.warns or "Link!" not in str(linked.formulas), "Next vouches for Link"
    current = [each for each in user._sides() if each.status == "Up to date"]
    figures = truth() if current else {}
    for side in current:
        wanted = {key: value for key, value in figures.items() if key[0] == side.title[:5]}
        assert side.values() == pytest.approx(wanted, rel=1e-9, abs=1e-9), side.name


def assert_all_is_kept(user, truth):
    office, found = user.office, user._sides()
    current = {k: v for e in found if e.status == "Up to date" for k, v in e.values().items()}
    assert current.keys() == truth.keys(), current.keys() ^ truth.keys()
    assert current == pytest.approx(truth, rel=1e-9, abs=1e-9)
    everything = str([each.cells for each in found])
    assert not [each for each in user.texts if each not in everything], "a text is lost"
    for line, meaning in list(user.references.items()):
        ((value,),) = office("values", "Mine", line, 1, line, 1)
        if value == "#N/A":
            # A sweep that is both renamed and changed is a new one, with a new sheet.
            is_retired = any(
                e.title[:5] == meaning[0] and "no longer has" in e.status for e in found
            )
            assert meaning not in truth or is_retired, meaning
            del user.references[line]
        else:
            assert value == pytest.approx(truth[meaning], rel=1e-9, abs=1e-9), meaning
    for side in (each for each in found if each.heading and each.status == "Up to date"):
        for (line, _), value in side.cells.items():
            if value in user.measured:
                assert side.cells[line, side.heading[1]] == user.measured[value]
    link, linked = Shown(office, "Link"), Shown(office, "Next")
    assert not link.warns and not linked.warns
    assert linked["twice"] in (10, pytest.approx(2 * link["reach"]))


def assert_charts_are_right(user, path, truth):
    book = openpyxl.load_workbook(path, data_only=True)
    drawn = {}
    for ranges in sides.series_of(path, "scatterChart"):
        if len(ranges) == 3 and "#REF" not in str(ranges):
            (case,), xs, ys = (sides.cells_of(book, each) for each in ranges)
            points = zip(xs, ys, strict=True)
            drawn |= {("Sweep", x, case): y for x, y in points if isinstance(y, int | float)}
    wanted = {key: value for key, value in truth.items() if key[0] == "Sweep"}
    assert {key: drawn.get(key) for key in wanted} == pytest.approx(wanted, rel=1e-9)
    named = {sides.cells_of(book, each[0])[0] for each in sides.series_of(path, "barChart")}
    assert named >= user.charted or not wanted


def what_is_typed(office):
    return str([office("formulas", e, 1, 1, *office("corner", e)) for e in ("Link", "sites")])


@cache
def as_made(is_simulated):
    return sides.drawn_afresh(sides.side_book("as_made.xlsx", is_simulated))


def run_sequence(office, seed, log):
    chance, is_live, is_simulated = random.Random(seed), seed % 3 == 0, seed % 5 == 0
    book = office.open(path := sides.side_book(is_simulated=is_simulated))
    office("add_sheet", "Mine")
    user, known = User(office, chance), {}

    known[what_is_typed(office)] = as_made(is_simulated)

    def truth():
        """For the budget as it now reads."""
        if (typed := what_is_typed(office)) not in known:
            office("save", str(Path("now.xlsx").resolve()))
            known[typed] = sides.drawn_afresh("now.xlsx")
        return known[typed]

    for round_number in range(2):
        edits = chance.choices(AROUND_IT, k=3) + chance.choices(
            OF_THE_BUDGET, k=chance.randint(0, 2)
        )
        for edit in edits:
            log.append(edit)
            getattr(user, edit)()
            assert_current_or_marked(user, truth)
        log.append("recompute")
        if is_live and not user.charted:  # an open workbook does not show its charts
            recompute_live(book, evaluate)
            office("save", str(path := Path(f"live{round_number}.xlsx").resolve()))
        else:
            office("save", str(path := Path(f"closed{round_number}.xlsx").resolve()))
            assert linkcalc.recompute(path)
            book = office.open(shutil.copy(path, path.with_stem(f"opened{round_number}")))
        wanted = sides.drawn_afresh(path)
        known = {what_is_typed(office): wanted}
        assert_all_is_kept(user, wanted)
    if is_live:
        linkcalc.recompute(path)  # which draws the charts
    assert_charts_are_right(user, path, wanted)
    before = path.read_bytes()
    linkcalc.recompute(path)
    assert path.read_bytes() == before, "a further recompute changed the file"
    return "kept, while open" if is_live else "kept"


if __name__ == "__main__":
    edit_sequences.main(*map(int, sys.argv[1:3]), run_sequence)
