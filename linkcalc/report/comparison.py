"""Two versions of a budget compared: as data, as text and as a document."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from linkcalc.analysis.differences import Change, Comparison
from linkcalc.engine.budget import UNDECIDED, Entry
from linkcalc.engine.row_text import NO_VALUE, flag_word, with_unit
from linkcalc.report import columns
from linkcalc.report.parts import Cell, Line, Part, Table
from linkcalc.report.typography import typeset_number, typeset_unit
from linkcalc.units.rounding import fixed
from linkcalc.version import __version__

NO_DIFFERENCE = "No difference."


def comparison_data(comparisons: Sequence[Comparison]) -> dict[str, Any]:
    return {
        "changes": [asdict(e) | {"budget": c.new.name} for c in comparisons for e in c.changes],
        "totals": [asdict(e) | {"budget": c.new.name} for c in comparisons for e in c.totals],
        "notes": [note for each in comparisons for note in each.notes],
    }


def _said(value: Any, unit: str, kind: str) -> str:
    if isinstance(value, bool):
        return flag_word(unit, value)
    if isinstance(value, list):
        return "; ".join(f"{x:.9g}: {y:.9g}" for x, y in value) or "–"
    if value is None:
        return "its formula" if kind in ("input", "override") else "–"
    return f"{value:.9g} {unit}".strip() if isinstance(value, float) else str(value)


def _figure(value: Entry, unit: str, signed: bool = False) -> str:
    if not isinstance(value, float):
        return "?" if signed else NO_VALUE if value is None else _said(value, unit, "")
    text = fixed(value, 2, True) if unit.startswith("dB") else f"{value:.4g}"
    return ("+" if signed and float(text) > 0 else "") + text


class _Tables:
    """`for_readers` gives labels and typeset figures, in place of names and plain ones."""

    def __init__(self, comparison: Comparison, for_readers: bool) -> None:
        self._of, self._for_readers = comparison, for_readers
        self._rows = comparison.old.by_name | comparison.new.by_name
        self._cases = list(dict.fromkeys(each.case for each in comparison.totals))

    def _name(self, row: str | None) -> str:
        return "" if not row else self._rows[row].title if self._for_readers else row

    def _number(self, text: str) -> Cell:
        sign, digits = ("+" if text.startswith("+") else ""), text.removeprefix("+")
        return Cell(sign + typeset_number(digits, False) if self._for_readers else text, True)

    def changes(self) -> Table:
        groups: dict[tuple[str, ...], list[str]] = {}
        for each in self._of.changes:
            texts = (
                _said(each.old, each.old_unit, each.kind),
                _said(each.new, each.new_unit, each.kind),
            )
            groups.setdefault((self._name(each.row), each.kind, *texts), []).append(each.case or "")
        several = len({*self._of.old.cases, *self._of.new.cases}) > 1
        lines = []
        for words, cases in groups.items():
            where = "all" if len(cases) == len(self._of.new.cases) else "; ".join(cases)
            lines.append(Line(tuple(map(Cell, (*words, *([where] if several else []))))))
        return Table(
            "Changes", [["Row", "Change", "Old", "New", *(["Cases"] if several else [])]], lines
        )

    def _effect(self, change: Change, row: str, unit: str) -> str:
        if row in change.effects:
            return _figure(change.effects[row], unit, signed=True)
        if row in change.undecided:
            return f"to {UNDECIDED}"
        return f"to {_figure(change.verdicts[row], unit)}" if row in change.verdicts else ""

    def effects(self) -> Table:
        lines, header = [], ["Change"]
        for case in self._cases:
            totals = [each for each in self._of.totals if each.case == case]
            mine = [each for each in self._of.changes if each.case == case and each.row]
            units = [typeset_unit(each.unit) if self._for_readers else each.unit for each in totals]
            header[1:] = [
                with_unit(self._name(t.row), u if t.unit != "verdict" else "")
                for t, u in zip(totals, units, strict=True)
            ]
            acting = [
                e for e in mine if e.verdicts or any(shift != 0 for shift in e.effects.values())
            ]
            numbers = {row for each in mine for row in each.effects}
            body = [
                ("Old", [_figure(UNDECIDED if t.old_undecided else t.old, t.unit) for t in totals])
            ]
            body += [
                (self._name(e.row), [self._effect(e, t.row, t.unit) for t in totals])
                for e in acting
            ]
            body += [
                (
                    word,
                    [
                        (_figure(getattr(t, key), t.unit, True) if t.row in numbers else "")
                        for t in totals
                    ],
                )
                for word, key in (("Interaction", "interaction"), ("Total shift", "shift"))
            ]
            body.append(
                ("New", [_figure(UNDECIDED if t.new_undecided else t.new, t.unit) for t in totals])
            )
            if mine:
                lines += [Line((Cell(case),), True)] if len(self._cases) > 1 else []
                lines += [Line((Cell(word), *map(self._number, texts))) for word, texts in body]
        return Table("What each change alone does", [header], lines)

    def __iter__(self) -> Iterator[Table]:
        if self._of.changes:
            yield self.changes()
        if self._of.totals:
            yield self.effects()


def comparison_text(comparisons: Sequence[Comparison], width: int) -> str:
    blocks = []
    for each in comparisons:
        for table in _Tables(each, for_readers=False):
            body = [[columns.one_line(cell.text) for cell in line.cells] for line in table.lines]
            title = (f"{each.new.name}: " if len(comparisons) > 1 else "") + table.title
            text = columns.table(table.header[0], body, width, table.numeric.count(False))
            blocks.append(f"{columns.one_line(title)}\n\n{text}")
    return "\n\n".join(blocks or [NO_DIFFERENCE]) + "\n"


def comparison_parts(comparisons: Sequence[Comparison], versions: str) -> list[Part]:
    parts = [
        Part(
            f"Changes to {each.new.title or each.new.name}",
            versions,
            list(_Tables(each, for_readers=True)),
            [],
            [],
            [note.partition(" Ask for")[0] for note in each.notes]
            + ([NO_DIFFERENCE] if not each.changes else []),
            f"Computed with linkcalc {__version__}.",
        )
        for each in comparisons
    ]
    for number, table in enumerate((table for part in parts for table in part.tables), 1):
        table.number = number
    return parts
