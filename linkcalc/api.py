"""The public Python interface. It does what the command line does."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkcalc.analysis import sweep as sweeping
from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.engine import budget as table
from linkcalc.engine import result as outcome
from linkcalc.engine.calculator import calculate
from linkcalc.engine.evaluating.evaluator import Evaluator
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.row_text import shown_unit, typed_text
from linkcalc.errors import LinkcalcError, located
from linkcalc.jobs import comparing, deciding, formats, opening
from linkcalc.jobs.recomputing import recompute_file
from linkcalc.report.comparison import comparison_data
from linkcalc.report.data import JSON_FORMAT
from linkcalc.report.options import Options
from linkcalc.table.studies import study_names
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert
from linkcalc.units.values import pint_parts

PathLike = str | os.PathLike[str]
Cases = str | Sequence[str] | None


def _listed(names: Cases) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])


@dataclass(frozen=True)
class Value:
    """A number with its unit, a verdict, a text, or None where no value exists."""

    value: float | bool | str | None
    unit: str
    notes: tuple[str, ...] = ()
    undecided: tuple[str, ...] = field(default_factory=tuple)  # why a verdict cannot be relied on

    def to(self, unit: str) -> Value:
        return Value(
            convert(float(self), parse_unit(self.unit), parse_unit(unit)), unit, self.notes
        )

    def __float__(self) -> float:
        if not isinstance(self.value, float):
            raise LinkcalcError(f"this is {self.value!r}, not a number.")
        return self.value

    def __str__(self) -> str:
        if self.undecided:
            return f"{table.UNDECIDED}: {' '.join(self.undecided)}"
        text = (
            f"{self.value:.10g}"
            if isinstance(self.value, float)
            else typed_text(self.value, "yes/no")
        )
        return "none" if self.value is None else f"{text} {self.unit}".strip()


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _exact(each) if isinstance(each, Value) else each for name, each in values.items()
    }


def _exact(value: Value) -> str:
    return f"{typed_text(value.value, 'yes/no')} {value.unit}"


class Result:
    """Every row of a budget in every case. Made by `Budget.run`."""

    def __init__(self, inner: outcome.Result, notes: Sequence[str] = ()) -> None:
        self._inner, self._notes = inner, notes

    @property
    def cases(self) -> tuple[str, ...]:
        return self._inner.budget.cases

    @property
    def notes(self) -> list[str]:
        """Overrides, assumptions, unverified values and warnings."""
        return [*self._notes, *formats.result_notes(self._inner)]

    def __getitem__(self, row: str) -> list[float | bool | str | None]:
        """A row's values in its own unit, one for each case."""
        return [self.value(row, case).value for case in self.cases]

    def value(self, row: str, case: str | None = None) -> Value:
        budget = self._inner.budget
        step = self._inner.plan.steps[budget.row(row).name]
        cell = step.row.name, _sole_case(budget, case)
        undecided = tuple(self._inner.undecided(*cell))
        return Value(self._inner.value(*cell), shown_unit(step), undecided=undecided)

    def to_dict(self) -> dict[str, Any]:
        """What `linkcalc run --format json` prints, with intervals and tolerances."""
        return {"format": JSON_FORMAT, "budgets": [formats.result_data(self._inner)]}

    def explain(self, row: str, case: str | None = None) -> str:
        from linkcalc.analysis.explain import explain

        inner = self._inner
        return explain(evaluator_for(inner.plan), inner, row, _sole_case(inner.budget, case))

    def save(
        self,
        path: PathLike,
        *,
        layout: str | None = None,
        rows: Sequence[str] = (),
        digits: int | None = None,
        first_table: int | None = None,
        decimal_comma: bool = False,
        method: bool = False,
        plots: Sequence[str] = (),
        template: PathLike | None = None,
        draft: bool = False,
        tables_only: bool = False,
        attachments: bool = False,
    ) -> None:
        """Write a document, workbook, plot or data file, by the path's extension."""
        target, own = Path(path), Path(template) if template else None
        options = Options(
            layout=layout,
            rows=_listed(rows),
            digits=digits,
            first_table=first_table,
            decimal_comma=decimal_comma,
            method=method,
            plots=_listed(plots),
            template=own,
            draft=draft,
            tables_only=tables_only,
            attachments=attachments,
        )
        kind = formats.choose_format(None, target, formats.RESULT_FORMATS)
        formats.refuse_to_overwrite(target, self._inner.budget.origin.file, own)
        formats.write_output(
            formats.render_results([self._inner], kind, options, target), kind, target
        )

    def __str__(self) -> str:
        return str(formats.render_results([self._inner], "text", Options(), None).content)


class Sweep:
    """Rows over a grid of inputs. Made by `Budget.sweep`."""

    def __init__(self, inner: sweeping.Sweep) -> None:
        self._inner = inner

    @property
    def notes(self) -> list[str]:
        return list(self._inner.notes)

    def __getitem__(self, row: str) -> NDArray[Any]:
        """A varied row's values, or a shown row's by case and then by each varied row."""
        found = self._inner.axes | self._inner.outputs
        if self._inner.plan.budget.knows(row):
            row = self._inner.plan.budget.row(row).name
        if row not in found:
            raise LinkcalcError(f"'{row}' is not in this sweep, which has {', '.join(found)}.")
        return np.asarray(found[row])

    def save(self, path: PathLike) -> None:
        target = Path(path)
        formats.refuse_to_overwrite(target, self._inner.plan.budget.origin.file)
        formats.write_sweep(
            self._inner, formats.choose_format(None, target, formats.SWEEP_FORMATS), target
        )


class Budget:
    """A table of rows and cases, made by `load`. It never changes: `set` gives a new one.

    A value may be a number in the row's unit, a string such as "200 mW", or a pint quantity.
    """

    def __init__(self, inner: table.Budget) -> None:
        self._inner = inner
        self._by_cases: dict[tuple[str, ...], Budget] = {}

    @cached_property
    def _evaluator(self) -> Evaluator:
        return evaluator_for(sound_plan(self._inner))

    @property
    def name(self) -> str:
        return self._inner.name

    @property
    def cases(self) -> tuple[str, ...]:
        return self._inner.cases

    @property
    def units(self) -> dict[str, str]:
        """The unit of each row, by name."""
        return {name: row.unit for name, row in self._inner.by_name.items()}

    def _only(self, cases: Cases) -> Budget:
        """Kept, so that the units are checked once however often these cases are asked for."""
        key = tuple(_listed(cases))
        if key and key not in self._by_cases:
            self._by_cases[key] = Budget(self._inner.with_cases(key))
        return self._by_cases[key] if key else self

    def set(self, /, **values: Any) -> Budget:
        """With these rows set in every case. A computed row is overridden."""
        return Budget(self._inner.with_values(_given(values)))

    def with_list(self, name: str, path: PathLike) -> Budget:
        """With a list filled from a CSV, workbook, TLE or OMM file, or cuts from an MSI file."""
        return Budget(opening.fill_lists([self._inner], {name: path})[0])

    def edit(self, kind: str, /, **fields: Any) -> Budget:
        """With one of the page's edits, such as "add_loss" or "add_case". The manual lists them."""
        from linkcalc.jobs.edits import edited

        return Budget(edited(self._inner, kind, fields))

    def run(self, cases: Cases = None, *, until_decided: bool = False) -> Result:
        """`until_decided` lengthens a simulation that is too short to decide a verdict."""
        result = self._only(cases)._evaluator.result()
        return Result(deciding.until_decided(result) if until_decided else result)

    def evaluate(
        self, values: Mapping[str, Any], case: str | None = None, rows: Sequence[str] = ()
    ) -> dict[str, Any]:
        """The fast path: one case with some rows set to values, or to arrays of one length.

        Gives numpy values in each row's unit, with NaN for a value that does not exist.
        """
        steps, settings = self._evaluator.plan.steps, {}
        for key, given in _given(values).items():
            row = self._inner.row(key)
            name = row.name
            with located(row=name):
                if np.ndim(getattr(given, "magnitude", given)):
                    settings[name] = sweeping.values_for(steps[name], given)
                elif (entry := table.read_entry(given, row.unit, row.limits)) is not None:
                    settings[name] = np.float64(entry) if not isinstance(entry, str) else entry
        if len({len(each) for each in settings.values() if isinstance(each, np.ndarray)}) > 1:
            raise LinkcalcError("the arrays differ in length. Use sweep() for every combination.")
        asked = {name: self._inner.row(name).name for name in _listed(rows)}
        for name in asked.values():
            if not steps[name].has_value:
                raise LinkcalcError(f"'{name}' has no single value. Choose another row.")
        index = _sole_case(self._inner, case)
        found = self._evaluator.evaluate(index, settings, list(asked.values()))
        return {given: found[name] for given, name in asked.items()} or found

    def solve(
        self,
        row: str,
        target: str,
        value: Any,
        *,
        between: tuple[Any, Any] | None = None,
        cases: Cases = None,
    ) -> Result:
        """The budget at the value of `row` that brings `target` to `value`.

        A case with no single solution is left out, with a note; if all are, that is an error.
        """
        from linkcalc.jobs.solving import solve_budget

        solved = solve_budget(
            self._only(cases)._inner, row, target, _given({"": value})[""], between
        )
        return Result(solved.result, solved.notes)

    def sweep(
        self,
        values: Mapping[str, Any],
        rows: Sequence[str] = (),
        *,
        paired: bool = False,
        cases: Cases = None,
    ) -> Sweep:
        """Every combination of the values: lists, arrays, or ranges such as "0 to 90 step 5"."""
        return Sweep(sweeping.sweep(self._only(cases)._evaluator, values, _listed(rows), paired))

    def save(self, path: PathLike) -> None:
        """Write the budget itself as a new .xlsx, .toml or .csv file."""
        from linkcalc.jobs.saving import save_budgets

        formats.refuse_to_overwrite(Path(path), self._inner.origin.file)
        save_budgets([self._inner], Path(path))


def _sole_case(budget: table.Budget, case: str | None) -> int:
    if case is None and len(budget.cases) > 1:
        raise LinkcalcError(f"name one of the cases: {'; '.join(budget.cases)}.")
    return 0 if case is None else budget.case_index(case)


class Check:
    """The outcome of `check`."""

    def __init__(self, passed: bool, text: str, data: dict[str, Any]) -> None:
        self.passed, self._text, self._data = passed, text, data

    def to_dict(self) -> dict[str, Any]:
        """What `linkcalc check --format json` prints."""
        return {"format": JSON_FORMAT} | self._data

    def save(self, path: PathLike) -> None:
        """Write a document, or a copy of the workbook with each finding marked at its cell."""
        from linkcalc.jobs.checking import FORMATS, Checked

        target = Path(path)
        kind = formats.choose_format(None, target, FORMATS)
        formats.refuse_to_overwrite(target, self._data.get("file"))
        formats.write_output(
            Checked(self.passed, self._text, self._data).render(kind), kind, target
        )

    def __str__(self) -> str:
        return self._text


class Diff:
    """The outcome of `diff`."""

    def __init__(self, inner: comparing.Compared) -> None:
        self._inner = inner

    @property
    def differs(self) -> bool:
        return self._inner.differs

    def to_dict(self) -> dict[str, Any]:
        """What `linkcalc diff --format json` prints."""
        return {"format": JSON_FORMAT} | comparison_data(self._inner.comparisons)

    def save(self, path: PathLike) -> None:
        target, first = Path(path), self._inner.comparisons[0]
        kind = formats.choose_format(None, target, comparing.FORMATS)
        formats.refuse_to_overwrite(target, first.old.origin.file, first.new.origin.file)
        formats.write_output(self._inner.render(kind), kind, target)

    def __str__(self) -> str:
        return str(self._inner.render("text").content)


def diff(old: PathLike | Budget, new: PathLike | Budget, *, simulate: bool = False) -> Diff:
    """What changed, and what each change alone does. `simulate` reruns a simulation for each."""
    before, after = (
        [each._inner] if isinstance(each, Budget) else opening.open_budgets(each)
        for each in (old, new)
    )
    return Diff(comparing.compare_budgets(before, after, simulate))


def studies() -> list[str]:
    """The names of the shipped studies and starting points."""
    return study_names()


def load(source: PathLike, budget: str | None = None) -> Budget:
    """A shipped study, or a budget file. Name the `budget` if the file holds several."""
    return Budget(opening.open_one(source, budget))


def import_workbook(path: PathLike, results: Cases = None) -> Budget:
    """Someone else's workbook as a budget: all that feeds these cells, or else its margins."""
    from linkcalc.jobs import importing

    imported = importing.imported(Path(path), _listed(results))
    origin = table.Origin(os.fspath(path), notes=tuple(imported.notes))
    return Budget(replace(imported.budget, origin=origin))


def calc(expression: str, to: str | None = None, **values: Any) -> Value:
    """Evaluate a formula. Keyword arguments give values to the names in it."""
    texts = {}
    for name, given in _given(values).items():
        magnitude, unit = pint_parts(given) if hasattr(given, "magnitude") else (given, "")
        texts[name] = f"{magnitude} {unit}"
    answer = calculate(expression, to, texts)
    return Value(answer.value, answer.unit, answer.notes)


def check(
    source: PathLike, quantities: Mapping[str, str] | None = None, *, foreign: bool = False
) -> Check:
    """Check a study against its printed figures, or someone else's table against itself."""
    from linkcalc.jobs.checking import check_source

    checked = check_source(source, quantities=quantities, foreign=foreign)
    return Check(checked.passed, checked.text, checked.data)


def recompute(path: PathLike) -> list[Result]:
    """Bring a workbook up to date in place, whether or not it is open in Excel."""
    update = recompute_file(Path(path))
    return [Result(each, update.notes) for each in update.results]


def functions(word: str = "") -> str:
    """The reference entries of the functions and criteria that mention a word."""
    from linkcalc.report.function_help import entries

    return "\n\n".join(each.text(100) for each in entries(word))
