"""What the user, or the budget itself, asks of a document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, located, nearest, quoted
from linkcalc.table.metadata import checked

LAYOUTS = ("side-by-side", "value-db", "value-notes", "cases-down")
PLOTS = ("waterfall", "curve", "pattern", "spectrum")
_BUDGET_KEYS = {
    "layout": str, "annex_layout": str, "rows": list, "omit": list, "first_table": int,
    "titles": list, "case_names": bool, "intervals": list, "printed": bool, "headline": list,
    "folded": list, "summary": list, "caption": str, "unstated": list, "words": dict,
    "calculated": list, "cited": str, "share": str, "headings": dict, "attached_from": str,
    "named_by": list,
}  # fmt: skip


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    rows: Sequence[str] = ()  # 'a+b' puts b in the dB column of a's line
    digits: int | None = None
    first_table: int | None = None
    decimal_comma: bool = False
    method: bool = False
    plots: Sequence[str] = ()
    template: Path | None = None
    draft: bool = False
    tables_only: bool = False
    attachments: bool = False  # the points of sweeps, and the tolerances
    # Set by the budget alone.
    own_rows: bool = False
    headings: dict[str, object] = field(default_factory=dict)  # by the row that follows
    attached: Sequence[str] = ()  # the lines that go to an attachment, and not in `rows`
    case_names: bool = True
    intervals: Sequence[str] | None = None
    printed: bool = False
    summary: Sequence[str] = ()  # the rows of the summary's table
    unstated: Sequence[object] = ()  # premises that only guard, and choices that the prose gives
    calculated: Sequence[object] = ()  # defaults that a model gives, and so no assumptions
    words: dict[str, object] = field(default_factory=dict)  # for the options of a choice
    caption: str = "Calculation"
    is_summary: bool = False

    def __post_init__(self) -> None:
        for word, known in (
            (self.layout, LAYOUTS),
            *((each, (*PLOTS, "none")) for each in self.plots),
        ):
            if word is not None and word not in known:
                raise LinkcalcError(
                    f"{quoted(word)} is not one of {', '.join(known)}.{nearest(word, known)}"
                )
        if self.digits is not None and not 0 <= self.digits <= 12:
            raise LinkcalcError("digits must be from 0 to 12.")

    def for_budget(self, budget: Budget) -> Options:
        """With the budget's own preferences wherever the user has stated none."""
        with located(file=budget.origin.file):
            own = checked(dict(budget.report), _BUDGET_KEYS, "the report settings")
            for each in own.get("titles", []):
                checked(each, {"case": str, "title": str}, "a table title")
            in_annex = None if self.tables_only else own.get("annex_layout")
            layout = self.layout or in_annex or own.get("layout", LAYOUTS[0])
            # A study's table numbers belong to its own layout, with no other table before.
            is_as_printed = self.tables_only and layout == own.get("layout", layout)
            first = own.get("first_table", 1) if is_as_printed else 1
            listed = _listed_rows(budget, own.get("rows", []), own.get("omit", []))
            is_cut = own.get("attached_from") in listed and not (self.tables_only or self.rows)
            cut = listed.index(own["attached_from"]) if is_cut else len(listed)
            return replace(
                self,
                layout=layout,
                rows=[]
                if list(self.rows) == ["all"]
                else budget.names_in(self.rows) or listed[:cut],
                attached=listed[cut:],
                first_table=first if self.first_table is None else self.first_table,
                own_rows=list(self.rows) in ([], ["all"]),
                headings={} if self.rows else own.get("headings", {}),
                case_names=own.get("case_names", True),
                intervals=own.get("intervals"),
                printed=own.get("printed", False),
                summary=[str(each) for each in own.get("summary", [])],
                unstated=own.get("unstated", []),
                calculated=own.get("calculated", []),
                words=own.get("words", {}),
                caption=own.get("caption", self.caption),
            )


def _listed_rows(budget: Budget, listed: list[object], omitted: list[object]) -> list[str]:
    """A study's own choice of rows. One that the user has added follows the one above it."""
    lines = [[name for name in str(each).split("+") if name in budget.by_name] for each in listed]
    lines = [names for names in lines if names]
    at = 0
    for name, row in budget.by_name.items() if lines and omitted else ():
        found = next((index for index, names in enumerate(lines) if name in names), None)
        if found is not None:
            at = found + 1
        elif name not in omitted and row.table_unit is None:
            lines.insert(at, [name])
            at += 1
    return ["+".join(names) for names in lines]
