"""A budget's sheet as a user sees it in a live LibreOffice, and a plain model of its table."""

import csv
from pathlib import Path

import pytest

import linkcalc

OWN = "0.015625"  # every Excel formula that the tests type as a user holds this number
TEXTS = ("Name", "Parameter", "Unit", "Formula", "Range")
OTHERS = (
    "Source",
    "Notes",
    "Symbol",
    "Checked",
    "Favourable",
    "Adverse",
    "Distribution",
    "Up to date",
    "recompute needed",
)
WORDS = ("none", "varies", "place", "clock", "curve", "recompute needed")


class Shown:
    def __init__(self, office, sheet):
        self.office, self.sheet = office, sheet
        self.corner = office("corner", sheet)
        self.values = [  # as they were before "need" was replaced throughout
            ["recompute needed" if each == "recompute wanted" else each for each in line]
            for line in office("values", sheet, 1, 1, *self.corner)
        ]
        self.formulas = office("formulas", sheet, 1, 1, *self.corner)
        self.header = next(
            at for at, line in enumerate(self.values, 1) if "Formula" in line and "Name" in line
        )
        self.columns = {
            text: at for at, text in enumerate(self.values[self.header - 1], 1) if text != ""
        }
        self.cases = {
            text: at
            for text, at in self.columns.items()
            if at > self.columns["Formula"] and text not in TEXTS + OTHERS
        }
        self.status = self.columns.get("Up to date") or self.columns.get("recompute needed")
        self.body = range(self.header + 1, self.corner[0] + 1)
        self.lines = {
            name: at for at in self.body if (name := self.value(at, self.columns["Name"]))
        }

    def value(self, line, column):
        return self.values[line - 1][column - 1]

    def formula(self, line, column):
        text = str(self.formulas[line - 1][column - 1])
        return text if text.startswith("=") and text != self.value(line, column) else ""

    def at(self, name, heading=None):
        return self.lines[name], self.columns[heading] if heading else min(self.cases.values())

    def area(self, name, heading=None):
        return (self.sheet, *self.at(name, heading), *self.at(name, heading))

    def __getitem__(self, where):
        return self.value(*(self.at(*where) if isinstance(where, tuple) else self.at(where)))

    def status_of(self, name):
        return self.value(self.lines[name], self.status)

    def is_result(self, line):
        return (
            self.value(line, self.columns["Name"])
            != ""
            != self.value(line, self.columns["Formula"])
        )

    @property
    def warns(self):
        above = self.values[: self.header - 1] or [self.values[0]]
        texts = (
            str(each).lower() for line in above for each in line if not str(each).startswith("~")
        )
        return any("recompute" in each for each in texts)

    @property
    def marks_a_cell(self):
        cells = (
            self.value(line, at)
            for line in range(5, self.corner[0] + 1)
            for at in (*self.cases.values(), self.status)
        )
        return any("recompute" in str(each) or each == "in doubt" for each in cells)

    def is_typed(self, line, column):
        """A value, or a formula that the user wrote."""
        formula, value = self.formula(line, column), self.value(line, column)
        return (
            OWN in formula
            if formula
            else value != "" and not (self.is_result(line) and value in WORDS)
        )

    def model(self, inputs_as_shown):
        """Python's result for what was typed, through a plain CSV file. None if that is refused."""
        texts = [self.columns[each] for each in TEXTS if each in self.columns]
        records = [[self.value(self.header, at) for at in (*texts, *self.cases.values())]]
        for line in self.body:
            is_heading = not any(
                self.value(line, self.columns[each]) != "" for each in ("Name", "Formula")
            )
            as_shown = inputs_as_shown and not self.is_result(line) and not is_heading
            values = [
                self.value(line, at) if as_shown or self.is_typed(line, at) else ""
                for at in self.cases.values()
            ]
            records.append([*(self.value(line, at) for at in texts), *values])
        with Path("model.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(
                [f"{v:.17g}" if isinstance(v, float) else v for v in line] for line in records
            )
        try:
            return linkcalc.load("model.csv").run()
        except linkcalc.LinkcalcError:
            return None

    def assert_shows(self, result):
        for name in result._inner.values:
            for case, value in zip(self.cases.values(), result[name], strict=True):
                shown = self.value(self.lines[name], case)
                if isinstance(value, float):
                    assert shown == "" or shown == pytest.approx(value, rel=1e-9, abs=1e-9), name
                    assert shown != "" or not self.is_result(self.lines[name]), name
                elif result._inner.undecided(name, list(self.cases.values()).index(case)):
                    assert shown == "UNDECIDED", name
                elif not isinstance(value, str) and shown != "":
                    words = {True: ("pass", "yes", "met"), False: ("fail", "no", "not met")}
                    words[None] = ("none",)
                    assert shown.lower() in words[value], name
