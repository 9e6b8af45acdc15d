"""Random edits in a live LibreOffice: python -m tests.support.edit_sequences FIRST LAST

The rule: after any edit, either every number shown is what Python gives for the table as it now
reads, or the sheet says at the top that it cannot vouch for them, and marks a cell.
"""

import json
import os
import random
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import linkcalc
from linkcalc.engine.budget import Budget, Row
from tests.support.live_office import running_office
from tests.support.shown import OWN, Shown

STUDIES = (
    "sfcg38-1-rstt",
    "leo-uplink",
    "sa1160-direct",
    "aggregate-in",
    "blank",
    "s1324-case2",
    "rs1449-orbits",
    "transponder",
)
SHEET = "Link"


def generated(chance):
    cases = tuple(f"Case {each}" for each in "ABC"[: chance.randint(1, 3)])

    def values(draw):
        return tuple(
            draw() if not at or chance.random() < 0.5 else None for at in range(len(cases))
        )

    rows = [Row(label="Inputs")]
    rows += [
        Row(n, unit="dB", values=values(lambda: float(chance.randint(0, 20))), limits=">= 0")
        for n in ("pa", "pb", "pc")
    ]
    rows += [
        Row(
            "mode",
            unit="text",
            values=values(lambda: chance.choice(["long", "short"])),
            limits="long | short",
        ),
        Row("far", unit="km", values=values(lambda: float(chance.randint(100, 900)))),
        Row(label="Results"),
    ]
    names, shapes = ["pa", "pb", "pc"], [
        "{} + {}", "{} - {}", "max({}, {})", "power_sum({}, {})",
        'if(mode == "long", {}, {} + 3 dB)',
        "{} + fspl(far, 2 GHz) - {}", "if({} > 5 dB, {}, none)",
        "{} + interpolate(curve, far) - {}",
        "{} + dB(cone_percent(2 deg, 0 deg, 0 deg, 90 deg, far, 50 deg)) + {}",
    ]  # fmt: skip
    for at in range(chance.randint(2, 6)):
        rows.append(
            Row(
                f"r{'uvwxyz'[at]}",
                unit="dB",
                formula=chance.choice(shapes).format(*chance.sample(names, 2)),
            )
        )
        names.append(rows[-1].name)
    rows += [
        Row("margin", unit="dB", formula=f"{names[-1]} - {names[-2]}"),
        Row("met", unit="verdict", formula="margin >= 0 dB"),
        Row(
            "curve",
            unit="dB",
            formula="table(km)",
            points=((0.0, 9.0), (500.0, 2.0), (2000.0, 1.0)),
        ),
    ]
    return linkcalc.Budget(Budget(SHEET, tuple(rows), cases))


@cache
def _shipped(name):
    linkcalc.load(name).save("shipped.xlsx")
    return Path("shipped.xlsx").read_bytes()


class Editor:
    """Each method makes one edit, at random."""

    def __init__(self, office, chance, seen):
        self.office, self.chance, self.seen = office, chance, seen
        self.first, self.last = min(seen.cases.values()), max(seen.cases.values())
        self.top, self.bottom = seen.header + 1, max(seen.corner[0], seen.header + 1)

    def _line(self):
        return self.chance.randint(self.top, self.bottom)

    def _cell(self):
        line, column = self._line(), self.chance.choice(list(self.seen.cases.values()))
        return SHEET, line, column, line, column

    def _block(self):
        pick, top = self.chance, self._line()
        left, right = pick.choice(
            [
                (1, self.seen.status),
                (1, self.last),
                (self.first, self.last),
                (1, self.first - 1),
                (self.first,) * 2,
                (pick.randint(1, self.last),) * 2,
            ]
        )
        return SHEET, top, left, min(self.bottom, top + pick.choice([0, 0, 1, 3, 8])), right

    def sort(self):
        top = self._line()
        left, right = self.chance.choice(
            [(1, self.seen.status)] * 3 + [(1, self.last), (self.first, self.last)]
        )
        bottom = min(self.bottom, top + self.chance.choice([2, 5, 99]))
        self.office(
            "sort",
            self.chance.choice([0, 0, right - left]),
            self.chance.random() < 0.5,
            SHEET,
            top,
            left,
            bottom,
            right,
        )

    def cut_aside_and_retype(self):
        cell = self._cell()
        self.office("move", cell[1], self.seen.status + 2, *cell)
        self.office("write", [[float(self.chance.randint(1, 20))]], *cell)

    def drag(self):
        block = self._block()
        self.office("move", self._line(), block[2], *block)

    def drag_cell(self):
        self.office("move", *self._cell()[1:3], *self._cell())

    def move_row(self):
        line, to = self._line(), self._line()
        self.office("insert", SHEET, "Rows", to)
        line += line >= to
        self.office("move", to, 1, SHEET, line, 1, line, self.seen.status)
        self.office("delete", SHEET, "Rows", line)

    def copy(self):
        block = self._block()
        self.office("copy", self._line(), block[2], *block)

    def fill_right(self):
        _, top, _, bottom, _ = self._block()
        for column in range(self.first + 1, self.last + 1):
            self.office("copy", top, column, SHEET, top, self.first, bottom, self.first)

    def fill_down(self):
        _, line, column, *_ = self._cell()
        self.office(
            "fill", "TO_BOTTOM", SHEET, line, column, line + self.chance.randint(1, 2), column
        )

    def insert_row(self):
        line = self._line()
        self.office("insert", SHEET, "Rows", line)
        if self.chance.random() < 0.5:
            name, other = (
                f"'new{self.chance.choice('abcdefgh')}",
                self.chance.choice([*self.seen.lines, "1"]),
            )
            typed = (
                [name, "", "'dB", "", 2.0]
                if self.chance.random() < 0.5
                else [name, "", "", f"'exists({other})", ""]
            )
            self.office("write", [typed], SHEET, line, 1, line, 5)

    def insert_case(self):
        column = self.chance.randint(self.first + 1, self.last + 1)
        self.office("insert", SHEET, "Columns", column)
        self.office(
            "write",
            [[f"'New {self.chance.randint(1, 999)}"]],
            SHEET,
            self.seen.header,
            column,
            self.seen.header,
            column,
        )

    def delete_row(self):
        self.office("delete", SHEET, "Rows", self._line())

    def delete_case(self):
        if len(self.seen.cases) > 1:
            self.office(
                "delete", SHEET, "Columns", self.chance.choice(list(self.seen.cases.values()))
            )

    def shift_cells(self):
        self.office("shift", self.chance.choice(["DOWN", "UP"]), *self._block())

    def clear(self):
        self.office("clear", *self.chance.choice([self._cell(), self._block()]))

    def paste_values(self):
        self.office("paste_values", *self._block())

    def replace(self):
        value = self.seen.value(*self._cell()[1:3])
        pairs = [("long", "short"), ("20", "30"), ("margin", "spare_margin"), ("need", "want")]
        if isinstance(value, float) and value >= 10:
            pairs += [(f"{value:g}", f"{value + 1:g}")] * 3
        old, new = self.chance.choice(pairs)
        for sheet in self.office("sheets") if self.chance.random() < 0.3 else [SHEET]:
            self.office("replace", old, new, sheet)

    def filter(self):
        self.office(
            "filter",
            2,
            self.chance.choice(["dB", "km", "dBW"]),
            SHEET,
            self.seen.header,
            1,
            self.bottom,
            self.seen.status,
        )

    def type_anything(self):
        entry = self.chance.choice(
            [3.0, 12.5, -7.0, 1e6, 0.0, "'long ", "'lng", "'3 dB", "'short", "'5"]
        )
        self.office("write", [[entry]], *self._cell())

    def edit_excel_formula(self):
        cell = self._cell()
        if isinstance(self.seen.value(*cell[1:3]), float):
            formula = self.seen.formula(*cell[1:3]) or f"={self.seen.value(*cell[1:3])}"
            self.office("write", [[f"{formula}+{OWN}"]], *cell)

    def edit_formula_text(self):
        line, column = self._line(), self.seen.columns["Formula"]
        if self.seen.is_result(line):
            self.office(
                "write",
                [[f"'{self.seen.value(line, column)} + 1 dB"]],
                SHEET,
                line,
                column,
                line,
                column,
            )


EDITS = [name for name in vars(Editor) if not name.startswith("_")]
# Half of the sequences keep to the edits that leave a table whole, so that more reach a recompute.
GENTLE = [
    "sort",
    "sort",
    "cut_aside_and_retype",
    "move_row",
    "fill_right",
    "insert_row",
    "insert_case",
    "replace",
    "filter",
    "edit_excel_formula",
    "edit_formula_text",
    "paste_values",
]


def change_an_input(office, chance, seen):
    lines = [at for at in seen.lines.values() if not seen.is_result(at)]
    line, column = chance.choice(lines), chance.choice(list(seen.cases.values()))
    value = seen.value(line, column)
    if column != min(seen.cases.values()) and chance.random() < 0.3:
        office("clear", SHEET, line, column, line, column)
    elif isinstance(value, float):
        office("write", [[value * chance.uniform(0.9, 1.0)]], SHEET, line, column, line, column)
    elif value in ("long", "short"):
        office("write", [[chance.choice(["'long", "'Short"])]], SHEET, line, column, line, column)


def assert_the_rule(seen):
    if seen.warns:
        return False
    model = seen.model(inputs_as_shown=True)
    assert model, "the sheet vouches for a table that Python refuses"
    seen.assert_shows(model)
    return True


def _inputs_are_plain(seen):
    """Whether every formula of ours in an input just follows the first case, on its own line."""
    first = min(seen.cases.values())
    return all(
        not (formula := seen.formula(line, at))
        or OWN in formula
        or (formula == f"=${chr(64 + first)}{line}" and at != first)
        for line in seen.body
        for at in seen.cases.values()
        if not seen.is_result(line)
    )


def _python_reads(seen, path):
    """Python's result for the saved file, having checked whose formulas it takes for whose."""
    model = seen.model(inputs_as_shown=False) if _inputs_are_plain(seen) else None
    try:
        result = linkcalc.load(path).run()
    except linkcalc.LinkcalcError as error:
        # The model takes a user's formula at the value shown, even if that rests on a stale cell.
        waits_for_excel = "rest on results that are out of date" in str(error) and any(
            OWN in str(each) for line in seen.formulas for each in line
        )
        if (model and not waits_for_excel) or not seen.warns:
            raise
        return None
    for name, line in seen.lines.items():
        if seen.is_result(line) and name in result._inner.values:
            typed = [
                result._inner.budget.row(name).typed(at) is not None
                for at in range(len(seen.cases))
            ]
            assert typed == [seen.is_typed(line, at) for at in seen.cases.values()], (
                f"whose is {name}?"
            )
    for name in model._inner.values if model else ():
        assert all(
            a == b or abs(a - b) <= 1e-9 * (1 + abs(a))
            for a, b in zip(result[name], model[name], strict=True)
        ), name
    return result


def run_sequence(office, seed, log):
    """Gives what became of it. `log` gains each edit made."""
    chance, path = random.Random(seed), Path("book.xlsx").resolve()
    path.with_name(".~lock.book.xlsx#").unlink(missing_ok=True)
    if seed % 2:
        generated(chance).save(path)
    else:
        path.write_bytes(_shipped(chance.choice(STUDIES)))
    office.open(path)
    office("rename", office("sheets")[0], SHEET)
    for _ in range(2):
        change_an_input(office, chance, Shown(office, SHEET))
    seen = Shown(office, SHEET)
    waits = any("recompute needed" in line[: max(seen.cases.values())] for line in seen.values)
    assert assert_the_rule(seen) or waits or not seen.model(True), "a plain change raised a warning"
    for round_number in range(2):
        for _ in range(chance.randint(1, 3)):
            log.append(chance.choice(GENTLE if seed % 4 < 2 else EDITS))
            getattr(Editor(office, chance, seen), log[-1])()
            seen = Shown(office, SHEET)
            assert assert_the_rule(seen) or seen.marks_a_cell or "paste_values" in log, (
                "no cell is marked"
            )
        if not seen.warns and any(not seen.is_result(at) for at in seen.lines.values()):
            log.append("change an input")
            change_an_input(office, chance, seen)
            assert_the_rule(seen := Shown(office, SHEET))
        edited = Path(f"edited{round_number}.xlsx").resolve()
        office("save", str(edited))
        if not (result := _python_reads(seen, edited)):
            return "refused, with a warning on the sheet"
        if not seen.warns:
            seen.assert_shows(result)
        log.append("recompute")
        mended = shutil.copy(edited, edited.with_stem(f"mended{round_number}"))
        finished = linkcalc.recompute(mended)
        office.open(mended)
        seen = Shown(office, SHEET)
        if not finished:
            assert_the_rule(seen)
            return "left for Excel to finish"
        assert assert_the_rule(seen), "recompute left a warning"
        seen.assert_shows(finished[0])
    return "mended"


def main(first, last, run=run_sequence):
    outcomes, seeds = Counter(), iter(range(first, last + 1))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        while sum(outcomes.values()) <= last - first:
            with suppress(OSError), running_office(tempfile.mkdtemp(dir=scratch)) as office:
                for seed in seeds:
                    log = []
                    os.chdir(tempfile.mkdtemp(dir=scratch))  # a failure leaves lock files behind
                    try:
                        outcomes[run(office, seed, log)] += 1
                    except json.JSONDecodeError:
                        outcomes["LibreOffice crashed"] += 1
                        break
                    except Exception as error:
                        outcomes["FAILED"] += 1
                        where = traceback.extract_tb(error.__traceback__)[-1]
                        print(seed, log, where.name, where.lineno, repr(error)[:300], flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
