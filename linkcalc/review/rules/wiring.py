"""Faults in how cells are joined. These rules need no label to be understood."""

from __future__ import annotations

import math
from collections.abc import Iterator
from difflib import SequenceMatcher

from linkcalc.review.algebra import calls
from linkcalc.review.findings import Finding
from linkcalc.review.subject import Subject
from linkcalc.sheets.references import Place
from linkcalc.sheets.trees import Fixed, Op, Ref, Span, Tree, branches

_ALIKE = 0.7  # share of its parts that a slipped formula keeps; with fewer it is another model


def _has_error(subject: Subject, place: Place) -> bool:
    graph = subject.graph
    cell, value = graph.cell(place), graph.value(place)
    fails_here = cell.value in (None, "") and place not in graph.frozen
    return isinstance(value, str) and value.startswith("#") and (cell.is_error or fails_here)


def error_value(subject: Subject, place: Place) -> Iterator[Finding]:
    graph = subject.graph
    if not graph.trees or not _has_error(subject, place) or calls(subject.tree(place), "NA"):
        return
    operands = subject.operands(place)
    if any(isinstance(value := graph.value(at), str) and value.startswith("#") for at in operands):
        return  # it starts further back
    reached = [at for at in graph.readers.get(place, ()) if _has_error(subject, at)]
    if reached or subject.quantity(place):
        shown = graph.cell(place).text or "an error"
        # A case that is not filled in yet divides by zero too.
        is_unfilled = shown != "#REF!" and any(not graph.value(at) for at in operands)
        cause = f"it gives {shown}"
        if reached:
            cause += f", which goes on into {subject.named(reached[0], place)}"
        yield Finding(place, cause, is_doubt=is_unfilled)


def empty_cell(subject: Subject, place: Place) -> Iterator[Finding]:
    graph = subject.graph
    if place in subject.operands(place):
        yield Finding(place, "it refers to itself", is_doubt=not subject.quantity(place))
    # What a menu picks may well be blank.
    written = [each.place for each in branches(graph.trees[place]) if isinstance(each, Ref)]
    is_live = subject.number(place) or (place in subject.results_fed and len(written) == 1)
    for at in dict.fromkeys(written) if is_live else ():
        if at[0] in graph.sheets and graph.cell(at).is_blank and at in subject.operands(place):
            label = subject.own_label(at)
            is_elsewhere = label.is_heading and at[1][0] != place[1][0]
            if not (label.spelling or label.quantity) or is_elsewhere:  # else it is a spare line
                cause = f"it refers to {graph.address(at, place)}, which is empty"
                is_doubt = bool(label.text and not is_elsewhere) or not subject.quantity(place)
                yield Finding(place, cause, None, (at,), is_doubt)


def _midway(first: Tree, last: Tree) -> Tree:
    """The formula between two copies of it, with a blank wherever they are unlike."""
    if isinstance(first, Op) and isinstance(last, Op):
        if (first.name, len(first.parts)) == (last.name, len(last.parts)):
            return Op(first.name, tuple(map(_midway, first.parts, last.parts)))
    elif isinstance(first, Ref) and isinstance(last, Ref) and first.place[0] == last.place[0]:
        ends = list(zip(first.place[1], last.place[1], strict=True))
        if all(b - a in (0, 2) for a, b in ends):
            return Ref((first.place[0], (sum(ends[0]) // 2, sum(ends[1]) // 2)))
    elif isinstance(first, Span) and isinstance(last, Span) and first.sheet == last.sheet:
        top, left, bottom, right = (
            (a + b) // 2 for a, b in zip(first.area, last.area, strict=True)
        )
        return Span(first.sheet, (top, left, bottom, right))
    return first if first == last else Fixed(None)


def _parts(tree: Tree, with_numbers: bool = True) -> list[object]:
    kept = (each for each in branches(tree) if with_numbers or not isinstance(each, Fixed))
    return [each.name if isinstance(each, Op) else each for each in kept]


def odd_one_out(subject: Subject, place: Place) -> Iterator[Finding]:
    sheet, (line, column) = place
    value, trees = subject.graph.number(place), subject.graph.trees
    for down, across in ((0, 1), (1, 0)):
        sides = tuple((sheet, (line + at * down, column + at * across)) for at in (-1, 1))
        if value is None or not all(each in trees for each in sides):
            continue
        shared, own = _midway(trees[sides[0]], trees[sides[1]]), trees.get(place)
        is_filled = Fixed(None) not in branches(shared) and trees[sides[0]] != trees[sides[1]]
        if shared == own or not is_filled or isinstance(shared, Ref):
            continue
        # Lines with labels of their own are different things, however alike two of them are.
        if any(subject.own_label(at).text != subject.own_label(place).text for at in sides):
            continue
        right = subject.graph.evaluate(shared)
        if not isinstance(right, float) or math.isclose(right, value, rel_tol=1e-3):
            continue
        between = " and ".join(subject.graph.address(each, place) for each in sides)
        if not own:
            cause = f"a number is typed over the formula that {between} have"
            yield Finding(place, cause, right, sides)
        elif SequenceMatcher(None, _parts(own), _parts(shared)).ratio() > _ALIKE:
            has_own_number = _parts(own, False) == _parts(shared, False)  # as a case may have
            cause = f"its formula is not the one that {between} share"
            yield Finding(place, cause, right, sides, has_own_number)
