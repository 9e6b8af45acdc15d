"""Plant one slip at a time in the formulas of real workbooks, and count those that check finds.

Usage: python -m benchmarks.planted_slips BOOK.xlsx ...
"""

import random
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from linkcalc.review.reviewer import audit
from linkcalc.review.sources import read_grids
from linkcalc.review.subject import LABEL, Subject
from linkcalc.review.summary import book_findings
from linkcalc.sheets.grid import Cell, address

TRIES = 8  # of each kind, in each workbook
CELL = r"(?:'[^']+'!|\w+!)?\$?[A-Z]{1,2}\$?(\d+)"
KINDS = {
    "flipped sign": (r"(?<=[\w)])(?<!\dE)[-+](?![^'(]*'!)", lambda found: "+-"[found[0] == "+"]),
    "shifted reference": (
        CELL,
        lambda found: found[0].removesuffix(found[1]) + str(int(found[1]) + 1),
    ),
    "dropped term": (rf"(?<=[\w)])[-+]{CELL}(?=[-+)]|$)", lambda _: ""),
    "wrong unit": (r"[*/]1000(000)?\b|[-+]30\b|\*PI\(\)/180|RADIANS|/10\b", lambda _: ""),
    "typed over": ("^.+$", None),
}


def planted(cell, kind, chance):
    pattern, change = KINDS[kind]
    if not (places := list(re.finditer(pattern, cell.formula))):
        return None
    if not change:
        return Cell(round(cell.value * 1.1, 1) or cell.value * 2, "", cell.number_format)
    found = chance.choice(places)
    return replace(
        cell, formula=cell.formula[: found.start()] + change(found) + cell.formula[found.end() :]
    )


def recalculated(book):
    graph = Subject(book, {}).graph
    for place in graph.trees:
        graph.sheets[place[0]].cells[place[1]] = replace(
            graph.cell(place), value=graph.value(place)
        )
    return graph


def trials(path):
    book, chance = read_grids(path), random.Random(path.name)
    before = audit(Subject(book, {}))
    graph, faulty = before.subject.graph, {each.place for each in before.findings}
    results = {place: graph.number(place) for place in before.subject.results}
    chain = sorted(
        place for place in before.behind_results() - faulty if before.subject.operands(place)
    )
    for kind in KINDS:
        done = 0
        for place in chance.sample(chain, len(chain)):
            if done == TRIES or not (cell := planted(graph.cell(place), kind, chance)):
                continue
            copy = replace(
                book, sheets=[replace(each, cells=dict(each.cells)) for each in book.sheets]
            )
            sheet = next(each for each in copy.sheets if each.name.casefold() == place[0])
            sheet.cells[place[1]] = cell
            after = recalculated(copy)
            # One that breaks the workbook, or moves no result, is no silent slip.
            moves = [
                abs(now - old)
                for at, old in results.items()
                if (now := after.number(at)) is not None
            ]
            if len(moves) == len(results) and max(moves) > 0.1:
                done += 1
                found = [
                    each for each in book_findings(copy, {}).findings if each["identity"] != LABEL
                ]
                is_found = any(
                    (each["sheet"], each["cell"]) == (sheet.name, address(place[1]))
                    for each in found
                )
                yield (
                    kind,
                    is_found,
                    f"{path.name} {graph.address(place)} {graph.cell(place).formula} -> "
                    f"{cell.formula or cell.value}",
                )


if __name__ == "__main__":
    counts = Counter()
    for name in (each for each in sys.argv[1:] if each != "--missed"):
        for kind, is_found, what in trials(Path(name)):
            counts.update([(kind, is_found), ("all", is_found)])
            if "--missed" in sys.argv and not is_found:
                print(kind, what)
    for kind in (*KINDS, "all"):
        print(
            f"{kind}: {counts[kind, True]} of {counts[kind, True] + counts[kind, False]} "
            "found at their cell"
        )
