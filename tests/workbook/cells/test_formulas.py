"""A real spreadsheet engine must give what Python gives, after the inputs have changed.

Every shipped study and every model with an Excel form joins these tests by itself.
"""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import linkcalc
from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.row_text import cell_value
from linkcalc.jobs.opening import evaluate
from linkcalc.language.parser import parse
from linkcalc.language.syntax import Number
from linkcalc.report.function_help import entries
from linkcalc.table.layout import FRESH, STALE
from linkcalc.units.limits import parse_limits
from linkcalc.workbook.new.writer import workbook_bytes
from tests.support.budgets import DOWNLINK, budget, quick_result, swept_studies, written
from tests.support.office import ENGINES, Grid, by_ironcalc, by_libreoffice
from tests.support.patterns import CHECKS, VARIANTS


def saved(result, name):
    Path(name).write_bytes(workbook_bytes([result]))
    return Path(name)


def share_of(engine, things, start):
    """IronCalc is slow, so each test gives it another third."""
    if engine is not by_ironcalc:
        return list(things)
    # It takes half a minute over the whole columns by which a list's sheet is watched.
    things = [each for each in things if each not in ("epfd-down", "station-passes")]
    return things[start::3]


def assert_same(read, result, stale=()):
    compared = 0
    for name, step in result.plan.steps.items():
        for index, case in enumerate(result.budget.cases if step.has_value else ()):
            expected = cell_value(result, step, index)
            may_stand = step.stand_in or (
                expected == "UNDECIDED" and name not in result.plan.sampled
            )
            if name in stale and not (may_stand and read((name, case)) == expected):
                expected = STALE
            if isinstance(expected, float):
                floor = 1e-9 if step.unit.level or not 0 < abs(expected) < 1e-6 else 0
                expected = pytest.approx(expected, rel=1e-11, abs=floor)
            assert read((name, case)) == expected, (
                result.budget.name,
                name,
                step.row.formula,
                case,
            )
            compared += 1
    assert compared


def nudged(result, chance):
    """The budget with every typed number moved a little, where the study allows it."""
    current = result.budget.with_values({"seed": 2} if "seed" in result.budget.by_name else {})
    for name, row in result.budget.by_name.items():
        limits = parse_limits(row.limits)
        if row.is_input and isinstance(row.values[0], float) and not limits.whole:
            moved = [
                v if v is None else v * chance.uniform(0.99, 0.999) + 0.003 * (not v)
                for v in row.values
            ]
            row = replace(row, values=tuple(moved))
            trial = replace(current, rows=tuple(row if r.name == name else r for r in current.rows))
            if all(v is None or limits.admits(v) for v in moved) and name not in (
                "side_lobe",
                "edge",
                "diameter",
            ):
                current = trial
    return current


def laid_out(data, name):
    Path(name).write_bytes(data)
    return Path(name)


# Drawing a workbook takes longer than recalculating it, so the engines share each one.
@cache
def untouched(name):
    return workbook_bytes([quick_result(name)])


@cache
def after_a_nudge(name):
    after = evaluate(nudged(quick_result(name), random.Random(name)))
    assert after.values != quick_result(name).values
    grid = Grid(laid_out(untouched(name), "nudged.xlsx"))
    for row in after.budget.by_name.values():
        for case, value in zip(after.budget.cases, row.values, strict=False):
            if isinstance(value, float):
                grid[row.name, case] = value
    return after, grid.save().read_bytes()


@ENGINES
def test_every_shipped_workbook_after_its_inputs_change(engine):
    names = share_of(engine, swept_studies(), 0)
    results = [after_a_nudge(name)[0] for name in names]
    paths = [laid_out(after_a_nudge(name)[1], f"{name}.xlsx") for name in names]
    for read, result in zip(engine(paths), results, strict=True):
        before, stale = quick_result(result.budget.name).values, set()
        changed = {name for name, values in result.values.items() if values != before[name]}
        for name, step in result.plan.steps.items():
            is_stored = step.needs_python or step.varies
            is_stored |= step.is_verdict and name in result.plan.sampled
            if (stale | changed if is_stored else stale).intersection(step.feeds_on):
                stale.add(name)
        assert_same(read, result, stale=stale)


@ENGINES
def test_an_untouched_workbook_recalculates_to_itself_and_says_so(engine):
    names = share_of(engine, swept_studies(), 1)
    paths = [laid_out(untouched(name), f"{name}.xlsx") for name in names]
    for read, name, path in zip(engine(paths), names, paths, strict=True):
        stored = Grid(path, values=True)
        assert_same(stored.__getitem__, quick_result(name))
        assert_same(read, quick_result(name))
        assert read(("Name", stored.status)) == FRESH


def test_libreoffice_really_recalculates():
    result = evaluate(linkcalc.load(written(DOWNLINK))._inner)
    planted = replace(result, values={**result.values, "cn0": (1.0, 2.0)})
    path = saved(planted, "planted.xlsx")
    assert Grid(path, values=True)["cn0", "Rain"] == 2
    assert by_libreoffice([path])[0](("cn0", "Rain")) == pytest.approx(91.1107, abs=1e-4)


def _steps_of(call):
    """Angles on both sides of every jump or corner of a pattern."""
    pattern = budget(f"a|deg||20\nout|dBi|gain_{call.format('a')}")
    angles = np.linspace(0, 180, 180_001)
    gains = pattern.sweep({"a": angles}, ["out"])["out"][0]
    bend = np.nan_to_num(np.abs(np.diff(gains, 3)), nan=0)
    usual = np.convolve(bend, np.r_[np.ones(5), np.zeros(7), np.ones(5)] / 10, "same")
    corners = 1 + np.flatnonzero(bend > 20 * usual + 1e-9)[:200]
    chosen = np.unique(np.r_[corners - 1, corners, corners + 2, np.arange(0, 180_001, 9000)])
    return angles[chosen][~np.isnan(gains[chosen])], np.nanmin(gains), np.nanmax(gains)


@cache
def pattern_book(call):
    angles, low, high = _steps_of(call)
    angles = [
        *next((a for c, a, _ in CHECKS if c == call), []),
        *angles[:: 1 + len(angles) // 70],
    ]
    # Every argument is a cell, so that no branch is folded away before Excel sees it.
    settings = parse(call.format("a")).expression.arguments[1:]
    rows = [Row(f"p{at}", unit=each.unit, values=(each.value,)) for at, each in enumerate(settings)]
    name, rest = call.partition("(")[0], ", ".join(each.name for each in rows)
    levels = np.linspace(low - 1.01, high + (-0.01 if name in ("s465", "s580") else 1), len(angles))
    rows += [
        Row("a", unit="deg", values=tuple(map(float, angles))),
        Row("level", unit="dBi", values=tuple(levels.tolist())),
        Row("g", unit="dBi", formula=f"gain_{name}(a, {rest})"),
        Row("q", unit="deg", formula=f"angle_{name}(level, {rest})"),
    ]
    result = evaluate(Budget(name, tuple(rows), tuple(f"c{at}" for at in range(len(angles)))))
    grid = Grid(saved(result, "pattern.xlsx"))
    assert "E7" in grid["g", "c0"] or "E8" in grid["g", "c0"]
    return result, grid.save().read_bytes()


@pytest.mark.slow
@ENGINES
def test_patterns_on_both_sides_of_each_branch_point(engine):
    books = [pattern_book(call) for call in share_of(engine, VARIANTS, 2)]
    paths = [laid_out(data, f"{index}.xlsx") for index, (_, data) in enumerate(books)]
    for read, (result, _) in zip(engine(paths), books, strict=True):
        if result.budget.name == "bessel":  # spreadsheets' BESSELJ is good to about seven digits
            got = [read(("g", case)) for case in result.budget.cases]
            assert got == pytest.approx(result.values["g"], abs=1e-3)
        else:
            assert_same(read, result)


@pytest.mark.slow
@ENGINES
def test_every_closed_form_model_with_cells_for_arguments(engine):
    rows = []
    for at, entry in enumerate(entries()):
        call = parse(entry.example).expression
        skipped = entry.needs_budget or "Atmosphere" in entry.topic or "bessel" in entry.name
        if skipped or not hasattr(call, "arguments"):
            continue
        formula = entry.example
        if call.function == entry.name.casefold() and all(
            isinstance(a, Number) for a in call.arguments
        ):
            inputs = [
                Row(f"x{at}_{k}", unit=a.unit, values=(a.value,))
                for k, a in enumerate(call.arguments)
            ]
            rows += inputs
            formula = f"{entry.name}({', '.join(each.name for each in inputs)})"
        rows.append(Row(f"y{at}", unit=linkcalc.calc(entry.example).unit, formula=formula))
    result = evaluate(Budget("models", tuple(rows)))
    assert_same(engine([Grid(saved(result, "models.xlsx")).save()])[0], result)


def random_formula(chance, kind, depth):
    def part(wanted):
        return random_formula(chance, wanted, depth - 1)

    leaves = {
        "plain": ["a", "b", "share", "2", "-3", "0.5", "25 %"],
        "dB": ["gain", "3 dB", "-1.5 dB"],
        "dBW": ["level", "milli", "-20 dBm"],
        "km": ["far", "near", "300 m"],
        "deg": ["turn", "rad", "40 deg"],
        "flag": ["on", "a > b"],
    }
    shapes = {
        "plain": [
            "{plain} + {plain}",
            "{plain} - ({plain})",
            "({plain}) * ({plain})",
            "-({plain})^2",
            "({plain}) / (1 + abs({plain}))",
            "-a^2",
            "2^-b",
            "abs(a)^b^2",
            "a - -b",
            "a / b / 3",
            "sin({deg})",
            "cos({deg})",
            "linear(min({dB}, 20 dB))",
            "({km}) / far",
            "floor({plain})",
            "ceil({plain})",
            "round({plain}, 1)",
            "mod({plain}, b)",
            "exp(-abs({plain}))",
            "ln(1 + abs({plain}))",
            "sqrt(abs({plain}))",
            "if({flag}, {plain}, {plain})",
        ],
        "dB": [
            "{dB} - ({dB})",
            "-({dB})",
            "({dBW}) - ({dBW})",
            "dB(1 + abs({plain}))",
            "share * ({dB})",
            "ratio_sum({dB}, {dB})",
            "0.2 dB/km * ({km})",
            "20*log10(1 + abs({plain})) + gain",
            "interpolate(curve, mod({deg}, 90 deg))",
            "lookup(curve, abs({deg}))",
        ],
        "dBW": [
            "{dBW} + ({dB})",
            "power_sum({dBW}, {dBW})",
            "max({dBW}, 2 W)",
            "if({flag}, {dBW}, none)",
        ],
        "km": ["{km} + {km}", "sqrt(({km})^2 + near^2)", "min({km}, {km})", "({km}) * share"],
        "deg": [
            "atan2({plain}, far / near)",
            "atan2(-near, -{km})",
            "atan({plain})",
            "{deg} - {deg}",
            "asin(sin({deg}) / 2)",
            "acos(share)",
            "angle_table(curve, 5*gain)",
        ],
        "flag": [
            "({flag}) and ({flag})",
            "({flag}) or not ({flag})",
            "{dBW} >= {dBW}",
            "{km} < 2 km",
            'mode == "B"',
            "exists({dBW})",
            "if({flag}, {flag}, no)",
        ],
    }
    if depth == 0:
        return chance.choice(leaves[kind])
    first, *rest = chance.choice(shapes[kind]).split("{")
    return first + "".join(part(each.partition("}")[0]) + each.partition("}")[2] for each in rest)


@pytest.mark.slow
@ENGINES
def test_random_formulas(engine):
    chance = random.Random(7)
    units = {"a": "", "b": "", "share": "%", "gain": "dBi", "level": "dBW", "milli": "dBm"}
    units |= {"far": "km", "near": "m", "turn": "deg", "rad": "rad"}

    def inputs():
        low = {"share": 1, "far": 1, "near": 1}
        return [
            Row(n, unit=u, values=tuple(chance.uniform(low.get(n, -2.5), 2.5) for _ in "AB"))
            for n, u in units.items()
        ]

    rows = [
        Row("on", unit="yes/no", values=(True, False)),
        Row("mode", unit="text", values=("a", "b")),
        Row(
            "curve",
            unit="dB",
            formula="table(deg)",
            points=((0.0, 9.0), (20.0, -2.0), (50.0, 1.0), (90.0, -9.0)),
        ),
    ]
    shown = {
        "plain": ["", "%"],
        "dB": ["dB"],
        "dBW": ["dBm", "dBW"],
        "km": ["m"],
        "deg": ["rad"],
        "flag": ["", "yes/no"],
    }
    for at in range(400):
        kind = chance.choice(list(shown))
        rows.append(
            Row(
                f"r{at}",
                unit=chance.choice(shown[kind]),
                formula=random_formula(chance, kind, chance.randint(1, 3)),
            )
        )
    grid = Grid(saved(evaluate(Budget("random", (*inputs(), *rows), ("A", "B"))), "random.xlsx"))
    changed = inputs()
    for row in changed:
        grid[row.name, "A"], grid[row.name, "B"] = row.values
    assert_same(engine([grid.save()])[0], evaluate(Budget("random", (*changed, *rows), ("A", "B"))))


@pytest.mark.sampled
@ENGINES
def test_a_blank_takes_the_first_case_and_a_bad_input_shows(engine, cli):
    cli("new", "sfcg38-1-rstt", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["count", "Table 4"] = grid["tx_gain", "Table 4"] = None
    grid["elevation", "Table 5"] = -5
    read = engine([grid.save()])[0]
    assert read(("margin", "Table 4")) == pytest.approx(-9.50, abs=0.005)
    assert not isinstance(read(("margin", "Table 5")), int | float)


def test_the_first_cases_formulas_are_short_enough_to_audit():
    grid = Grid(saved(quick_result("sfcg38-1-rstt"), "a.xlsx"))
    assert grid["margin", "Table 3"] == f"=E{grid.lines['in_criterion']}-E{grid.lines['i_over_n']}"
    assert (
        max(len(str(grid[name, "Table 3"])) for name in quick_result("sfcg38-1-rstt").values) < 125
    )


@pytest.mark.slow
@ENGINES
def test_what_excel_would_refuse(engine):
    many = [f"x{at}" for at in range(300)]
    rows = [Row(name, values=(float(at),)) for at, name in enumerate(many)]
    rows += [
        Row("most", formula=f"max(max({', '.join(many[:140])}), max({', '.join(many[140:])}))"),
        Row("angle", unit="deg", formula="atan2(x0, x0)"),
        Row("power", formula="x0^x0"),
    ]
    path = Grid(saved(evaluate(Budget("limits", tuple(rows))), "limits.xlsx")).save()
    read = engine([path])[0]
    assert [read((name, "Value")) for name in ("most", "angle", "power")] == [299, 0, 1]
    formula = Grid(path)["most", "Value"]
    assert formula.startswith("=MAX(MAX(") and formula.partition(")")[0].count(",") < 255
