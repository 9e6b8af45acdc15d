"""How far a budget has moved from the study that it began as, and which notes still hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

from linkcalc.analysis.printed import changed_inputs
from linkcalc.engine.budget import Row
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import row_texts, shown_unit

DRAFT = "Draft note:"
ADAPTED = " (adapted)"  # after the name of a case that the name may no longer describe
_PREMISE = re.compile(r"\s*\[while unchanged: ([^\]]*)\]", re.IGNORECASE)
_FIGURE = re.compile(r"\{(\w+)\}")
_OWN_PART = r"\b(?:Tables?|Fig\.|[Ee]quation|Annex|Sections?|Note|recommends|Appendix(?! 8)) \(?\d"


def for_reader(text: str, draft: bool) -> str:
    """What follows 'Draft note:' is for the author, and not for the reader."""
    final, _, remark = text.partition(DRAFT)
    return f"{final.strip()} {remark.strip() * draft}".strip()


class Adaptation:
    def __init__(self, result: Result) -> None:
        self.result, self.budget = result, result.budget
        self._changed = list(changed_inputs(result).values())
        # The document that the study reproduces, if it has one.
        self.document = str(self.budget.report.get("cited", ""))

    @cached_property
    def edited(self) -> list[str]:
        """The rows whose formula or points are no longer the study's."""
        known = self.budget.printed_formulas
        rows = self.budget.by_name.items()
        return [n for n, row in rows if row.formula and known.get(n) not in (None, row.fingerprint)]

    def changed(self, cases: Sequence[int] | None = None) -> list[str]:
        """The rows whose typed value is not the study's."""
        chosen = self._changed if cases is None else [self._changed[case] for case in cases]
        return list(dict.fromkeys(name for names in chosen for name in names))

    @cached_property
    def departed(self) -> set[str]:
        return {*self.edited, *self.changed()}

    def is_studys_source(self, row: Row) -> bool:
        """Whether the row's source is the one that came with the study, and not the user's."""
        return bool(row.source) and self.budget.printed_sources.get(row.name) == row.source

    def cited(self, text: str) -> str:
        """'Table 3' of the study's source, so that it cannot be taken for the reader's own."""
        if not self.document or text.startswith("Rec. ") or not re.search(_OWN_PART, text):
            return text
        short = re.sub("^(Report|Recommendation) ", "", self.document)
        return f"{short}, {text}" if re.match(_OWN_PART, text) else f"{text} ({short})"

    def source_of(self, row: Row, cases: Sequence[int]) -> str:
        """A study's source is not credited with what the user has changed."""
        if not self.is_studys_source(row):
            return row.source
        return "" if row.name in (*self.edited, *self.changed(cases)) else self.cited(row.source)

    def note(self, text: str, draft: bool) -> str:
        """With the figures of the rows that it names; nothing, if its premise has gone."""
        premises = {name.strip() for found in _PREMISE.findall(text) for name in found.split(",")}
        if premises and premises - (self.budget.by_name.keys() - self.departed):
            return ""
        return _FIGURE.sub(self._figure, for_reader(_PREMISE.sub("", text), draft))

    def _figure(self, found: re.Match[str]) -> str:
        step = self.result.plan.steps.get(found[1])
        if not step or not step.has_value:
            return found[0]
        texts = dict.fromkeys(each.replace("-", "−") for each in row_texts(self.result, step))
        return f"{' or '.join(texts)} {shown_unit(step)}".strip()

    def case_name(self, case: int) -> str:
        """As the study describes it, unless what set it apart has been changed."""
        budget, name = self.budget, self.budget.cases[case]
        titles = budget.report.get("titles")
        described = (
            {e.get("case"): e.get("title") for e in titles} if isinstance(titles, list) else {}
        )
        words = str(described.get(name) or name)
        named_by = budget.report.get("named_by")
        for changed in self._changed[case]:
            before, row = budget.printed_inputs.get(changed, {}), budget.by_name[changed]
            if name not in before or (isinstance(named_by, list) and changed not in named_by):
                continue
            figure = before[name].lstrip("-").partition(" ")[0]
            is_named = re.search(
                rf"(?<![\w.])(?<!Case )(?<!Table ){re.escape(figure)}(?![\d.])",
                re.sub(r"(?<=\d) (?=\d)", "", words),
            )
            now = {row.value(at) for at in range(len(budget.cases))}
            if is_named or (len(set(before.values())) > 1 and len(now) == 1):
                if name in described or not is_named:
                    return self.cited(words) + ADAPTED
                return f"Case {case + 1}"
        return self.cited(words)
