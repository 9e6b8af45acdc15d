"""What changed between two versions of a budget, and what each change alone does."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.analysis.one_by_one import one_by_one
from linkcalc.engine.budget import UNDECIDED, Budget, Entry, Row
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.plan import Plan, Step
from linkcalc.engine.result import as_entry
from linkcalc.errors import LinkcalcError
from linkcalc.simulation.sampler import Progress
from linkcalc.units.spelling import parse_unit
from linkcalc.units.unit import convert


class _Found(NamedTuple):
    value: Entry
    undecided: tuple[str, ...] = ()


Outcome = dict[tuple[str, str], _Found]  # by row and case
_UNKNOWN = _Found("not worked out")


@dataclass
class Change:
    kind: str
    row: str | None
    case: str | None
    old: Any
    new: Any
    old_unit: str = ""
    new_unit: str = ""
    effects: dict[str, float | None] = field(default_factory=dict)  # None where not worked out
    verdicts: dict[str, Entry] = field(default_factory=dict)  # those that it alone turns
    undecided: dict[str, list[str]] = field(default_factory=dict)  # those that it leaves so: why


@dataclass(frozen=True)
class Total:
    row: str
    case: str
    unit: str
    old: Entry
    new: Entry
    shift: float | None
    interaction: float | None
    old_undecided: list[str] = field(default_factory=list)
    new_undecided: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    old: Budget
    new: Budget
    changes: list[Change]
    totals: list[Total]
    notes: list[str]


def _is_same(old: Entry, new: Entry) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9)
    return str(old).casefold() == str(new).casefold()


def _in_old_unit(value: Entry, old: Step, new: Step) -> Entry:
    """As text, which equals no number, where the units measure different things."""
    if not isinstance(value, float) or old.unit == new.unit:
        return value
    try:
        converted = convert(value, new.unit, old.unit)
    except LinkcalcError:
        return f"{value:g} {new.row.unit}"
    return 0.0 if old.unit.level and abs(converted) < 1e-9 else converted


def _points(old: Step, new: Step) -> tuple[list[Any], list[Any]]:
    """The points that only the old table has, and those that only the new one has."""
    units = [parse_unit(each.row.table_unit or "") for each in (new, old)]
    before = {f"{x:.9g} {y:.9g}": [x, y] for x, y in old.row.points}
    after = {f"{x:.9g} {y:.9g} ": [x, y] for x, y in new.row.points}
    with suppress(LinkcalcError):
        after = {
            f"{convert(x, *units):.9g} {convert(y, new.unit, old.unit):.9g}": [x, y]
            for x, y in new.row.points
        }
    return [v for k, v in before.items() if k not in after], [
        v for k, v in after.items() if k not in before
    ]


def _tolerance(row: Row) -> str:
    ends = [row.as_typed(key) for key in ("favourable", "adverse")]
    texts = [f"{each:g}" if isinstance(each, float) else each or "0" for each in ends]
    return f"{' and '.join(texts)}, {row.distribution.casefold() or 'uniform'}" if any(ends) else ""


def _row_change(old: Step, new: Step, case: int) -> tuple[str, Any, Any] | None:
    before, after = old.row.value(case), new.row.value(case)
    if old.row.points and new.row.points:
        gone, added = _points(old, new)
        return ("table", gone, added) if gone or added else None
    if old.row.listing and new.row.listing:
        was, now = (Counter(each.texts()) for each in (old.row.listing, new.row.listing))
        lost, gained = (" | ".join(each.elements())[:2000] for each in (was - now, now - was))
        return ("list", lost or None, gained or None) if was != now else None
    if bool(old.row.formula) != bool(new.row.formula):
        if after is None or not _is_same(before, _in_old_unit(after, old, new)):
            return "formula", old.row.formula or before, new.row.formula or after
    elif old.row.formula and old.row.fingerprint != new.row.fingerprint and _is_same(before, after):
        return "formula", old.row.formula, new.row.formula
    if not _is_same(before, _in_old_unit(after, old, new)):
        if before == after:
            return "unit", old.row.unit, new.row.unit
        return "input" if new.row.is_input or new.is_default else "override", before, after
    if old.unit.dimensions != new.unit.dimensions and after is None:
        return "unit", old.row.unit, new.row.unit
    if _tolerance(old.row) != _tolerance(new.row):
        return "tolerance", _tolerance(old.row) or None, _tolerance(new.row) or None
    return None


def _only(budget: Budget, cases: Sequence[str]) -> Budget:
    """With these cases, and no blank left to follow the first."""
    at = [budget.cases.index(each) for each in cases]
    rows = (
        replace(row, values=tuple(map(row.value, at))) if row.name else row for row in budget.rows
    )
    return replace(budget, rows=tuple(rows), cases=tuple(cases))


def _watched(old: Plan, new: Plan) -> list[str]:
    """The margins and verdicts; with no margin, also the headline or else the last result."""
    steps = [new.steps[name] for name in new.budget.by_name if name in old.steps]
    steps = [
        s
        for s in steps
        if s.has_value and old.steps[s.row.name].has_value and s.kind == old.steps[s.row.name].kind
    ]
    numbers = [step.row for step in steps if step.kind == "number" and step.node]
    headline = new.budget.report.get("headline")
    listed = [row for row in numbers if isinstance(headline, list) and row.name in headline]
    rows = [row for row in numbers if row.is_margin] or listed or numbers[-1:]
    rows += [s.row for s in steps if s.is_verdict]
    return [row.name for row in rows]


class _Comparer:
    def __init__(self, old: Plan, new: Plan, simulate: bool, progress: Progress | None) -> None:
        self.old, self.new, self._simulate, self._progress = old, new, simulate, progress
        self.cases, self.watched, self.notes = new.budget.cases, _watched(old, new), list[str]()

    def outcome(self, plan: Plan, rows: Sequence[str]) -> Outcome:
        evaluator, found = evaluator_for(plan, self._progress), Outcome()
        for index, case in enumerate(self.cases if rows else ()):
            values, doubts = evaluator.judged(index, rows)
            for name, value in values.items():
                step = plan.steps[name]
                entry = _in_old_unit(as_entry(value, step), self.old.steps[name], step)
                found[name, case] = _Found(entry, tuple(e.reason for e in doubts.get(name, ())))
        return found

    def changes(self) -> Iterator[Change]:
        old, new = self.old.budget.by_name, self.new.budget.by_name
        for name in [*new, *(each for each in old if each not in new)]:
            units = old[name].unit if name in old else "", new[name].unit if name in new else ""
            for at, case in enumerate(self.cases):
                found: tuple[str, Any, Any] | None = None
                if name not in old:
                    found = "row added", None, new[name].formula or new[name].value(at)
                elif name not in new:
                    found = "row removed", old[name].formula or old[name].value(at), None
                if found := found or _row_change(self.old.steps[name], self.new.steps[name], at):
                    yield Change(found[0], name, case, found[1], found[2], *units)

    def _alone(self, name: str) -> Outcome:
        """The old budget with this one row as it now is, and any new rows that it needs."""
        old, new = self.old.budget, self.new.budget.by_name
        added = [
            new[each] for each in sorted(self.new.ancestors([name])) if each not in old.by_name
        ]
        rows = (*(new[name] if row.name == name else row for row in old.rows), *added)
        try:
            plan = Plan(replace(old, rows=rows))
            moved = plan.descendants([name])
            if moved.intersection(plan.premises):
                moved.update(plan.verdicts)
            fed = moved.intersection(self.watched)
            quick = [
                each for each in fed if self._simulate or plan.clock not in plan.ancestors([each])
            ]
            if len(quick) < len(fed):
                self.notes.append(
                    "Effects that need a simulation for each change are left out. Ask for "
                    "them with --simulate."
                )
            found = self.outcome(plan, quick)
        except LinkcalcError as error:
            self.notes.append(f"The change to {name} cannot be made alone: {error.cause}")
            fed, found = set(self.watched), {}
        return {(row, case): found.get((row, case), _UNKNOWN) for row in fed for case in self.cases}

    def _each_alone(self, names: set[str], before: Outcome) -> dict[str, Outcome]:
        quick = one_by_one(self.old, self.new, sorted(names), self.watched) if names else {}
        found = {
            name: {key: before[key]._replace(value=value) for key, value in moved.items()}
            for name, moved in quick.items()
        }
        return found | {name: self._alone(name) for name in sorted(names - found.keys())}

    def explain(self, changes: list[Change]) -> list[Total]:
        before, after = (self.outcome(plan, self.watched) for plan in (self.old, self.new))
        moving = {
            each.row for each in changes if each.row and not each.kind.startswith(("row ", "tol"))
        }
        alone = (
            dict.fromkeys(moving, after) if len(moving) == 1 else self._each_alone(moving, before)
        )
        for change in changes:
            found = alone.get(change.row or "", {})
            for row in self.watched:
                then = before[row, change.case or ""]
                now = found.get((row, change.case or ""), then)
                if self.old.steps[row].kind == "number":
                    change.effects[row] = _shift(then.value, now.value)
                elif now != _UNKNOWN and _shown(now) != _shown(then):
                    change.verdicts[row] = now.value
                    change.undecided |= {row: list(now.undecided)} if now.undecided else {}
        totals = []
        for (row, case), old in before.items():
            new, unit = after[row, case], self.old.steps[row].row.unit
            shift = _shift(old.value, new.value)
            parts = [e.effects.get(row) for e in changes if e.case == case]
            known = [each for each in parts if each is not None]
            left = shift - sum(known) if shift is not None and len(known) == len(parts) else None
            left = 0.0 if left and abs(left) < 1e-9 else left
            doubts = list(old.undecided), list(new.undecided)
            totals.append(Total(row, case, unit, old.value, new.value, shift, left, *doubts))
            for version, found_then in (("old", old), ("new", new)):
                lead = f"{UNDECIDED} in the {version} version"
                self.notes += [f"{lead}: {each}" for each in found_then.undecided]
        return totals


def _shown(verdict: _Found) -> Entry:
    return UNDECIDED if verdict.undecided else verdict.value


def _shift(old: Entry, new: Entry) -> float | None:
    return new - old if isinstance(old, float) and isinstance(new, float) else None


def compare(
    old: Budget, new: Budget, simulate: bool = False, progress: Progress | None = None
) -> Comparison:
    """Rows and cases are matched by name, so that their order does not matter."""
    for each in (old, new):
        sound_plan(each)
    if len(old.cases) == len(new.cases) == 1:
        old = replace(old, cases=new.cases)
    changes = [Change("case removed", None, e, e, None) for e in old.cases if e not in new.cases]
    changes += [Change("case added", None, e, None, e) for e in new.cases if e not in old.cases]
    if not (shared := [each for each in new.cases if each in old.cases]):
        return Comparison(
            old, new, changes, [], ["No case has the same name in both, so no value is compared."]
        )
    comparer = _Comparer(Plan(_only(old, shared)), Plan(_only(new, shared)), simulate, progress)
    found = list(comparer.changes())
    totals = comparer.explain(found) if found else []
    return Comparison(old, new, [*found, *changes], totals, list(dict.fromkeys(comparer.notes)))
