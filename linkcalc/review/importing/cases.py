"""Results that stand side by side, as the cases of one budget."""

from __future__ import annotations

from collections.abc import Sequence

from linkcalc.review.by_value.cases import case_name
from linkcalc.review.importing.freezing import Freezer
from linkcalc.review.subject import Subject
from linkcalc.sheets.grid import letters
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Op, Ref, branches

Twins = dict[Place, Place]  # each cell of the first case, and its like in another


def _twins(subject: Subject, freezer: Freezer, pairs: list[tuple[Place, Place]]) -> Twins | None:
    """None unless the formulas match throughout, but for numbers typed over some."""
    found: Twins = {}
    for first, other in pairs:  # grows as it goes
        if first in found:
            if found[first] != other:
                return None
            continue
        found[first] = other
        ours, theirs = freezer[first].tree, freezer[other].tree
        if subject.label(first).unit != subject.label(other).unit or (theirs and not ours):
            return None
        if ours and theirs:
            leaves = [list(branches(each)) for each in (ours, theirs)]
            shapes = [
                [
                    (e.name, len(e.parts)) if isinstance(e, Op) else isinstance(e, Ref) or e
                    for e in each
                ]
                for each in leaves
            ]
            if shapes[0] != shapes[1]:
                return None
            pairs += [
                (a.place, b.place)
                for a, b in zip(*leaves, strict=True)
                if isinstance(a, Ref) and isinstance(b, Ref)
            ]
    return found


def _name(subject: Subject, place: Place, axis: int) -> str:
    text = case_name(subject.labels[place[0]], place[1])
    return text[:60] or (f"Column {letters(place[1][1])}" if axis == 0 else f"Line {place[1][0]}")


def side_by_side(
    subject: Subject, freezer: Freezer, results: Sequence[Place]
) -> tuple[list[Place], dict[str, Twins]]:
    """The results of the first case, and every case by name."""
    for axis in (0, 1):  # the coordinate that the cases of one result share
        groups: dict[tuple[str, int], list[Place]] = {}
        for each in results:
            groups.setdefault((each[0], each[1][axis]), []).append(each)
        sizes, firsts = set(map(len, groups.values())), [each[0] for each in groups.values()]
        if len(sizes) > 1 or sizes == {1} or (axis and not subject.label(firsts[0]).is_heading):
            continue
        cases = list(zip(*groups.values(), strict=True))
        twins = [_twins(subject, freezer, list(zip(firsts, each, strict=True))) for each in cases]
        if all(twins):
            names = [_name(subject, each[0], axis) for each in cases]
            folded = [each.casefold() for each in names]
            unique = [
                f"{name} {at}" if folded.count(name.casefold()) > 1 else name
                for at, name in enumerate(names, 1)
            ]
            return firsts, {name: each or {} for name, each in zip(unique, twins, strict=True)}
    return list(results), {"Value": {}}
