"""What a review has to say about one cell."""

from __future__ import annotations

from dataclasses import dataclass

from linkcalc.sheets.references import Place

LABEL = "unit"  # the identity of a finding that only a label is wrong
BY_FORMULA, BY_VALUE = "recomputed", "by-value"  # the two rules that test identities


@dataclass(frozen=True)
class Finding:
    place: Place
    cause: str = ""  # or, where the figure agrees, a note
    expected: float | None = None  # in the cell's own unit
    sources: tuple[Place, ...] = ()
    is_doubt: bool = False
    agrees: bool = False
    rule: str = ""
    identity: str = ""

    @property
    def is_fault(self) -> bool:
        """A figure is wrong, and not only its label."""
        return not (self.agrees or self.is_doubt or self.identity == LABEL)
