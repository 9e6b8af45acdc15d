"""Plant one slip at a time in the formulas of real workbooks, and see what check says of each.

Usage: python -m benchmarks.planted_slips [--list] BOOK.xlsx ...
A false pass is a slip that moves a result, draws no new finding, and whose step counts as checked.
"""

import random
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from linkcalc.review.reviewer import INPUT, reviewed
from linkcalc.review.sources import read_grids
from linkcalc.review.subject import Subject
from linkcalc.sheets.graph import Graph
from linkcalc.sheets.grid import Cell

TRIES = 8  # of each kind, in each workbook
LEAST_EFFECT = 0.1  # on a result. Rounded constants hide less than this
CELL = r"(?:'[^']+'!|\w+!)?\$?\b[A-Z]{1,2}\$?(\d+)\b(?![(!])"
OUTCOMES = ("found at its cell", "found elsewhere", "not checked", "now an input", "FALSE PASS")


def mistyped(found):
    """Its first two digits swapped, or one more zero, or one digit out."""
    digits = re.sub(r"\D", "", found[0])
    if digits.strip("0") == "1":
        return found[0] + "0"
    if len(digits) > 2 and digits[0] != digits[1] and found[0][:2].isdigit():
        return found[0][1] + found[0][0] + found[0][2:]
    return f"{float(found[0]) * 1.1:g}"


KINDS = {
    "flipped sign": (r"(?<=[\w)])(?<!\dE)[-+](?![^'(]*'!)", lambda found: "+-"[found[0] == "+"]),
    "shifted reference": (
        CELL,
        lambda found: found[0].removesuffix(found[1]) + str(int(found[1]) + 1),
    ),
    "dropped term": (rf"(?<=[\w)])[-+]{CELL}(?=[-+)]|$)", lambda _: ""),
    "wrong unit": (r"[*/]1000(000)?\b|[-+]30\b|\*PI\(\)/180|RADIANS|/10\b", lambda _: ""),
    "mistyped constant": (r"(?<![\w$.])(?<!E[-+])\d+(\.\d+)?(?![^'(]*'!)", mistyped),
    "typed over": ("^.+$", None),
}


def planted(cell, value, kind, chance):
    pattern, change = KINDS[kind]
    if not (places := list(re.finditer(pattern, cell.formula))):
        return None
    if not change:
        return Cell(round(value * 1.1, 1) or value * 2, "", cell.number_format)
    found = chance.choice(places)
    formula = cell.formula[: found.start()] + change(found) + cell.formula[found.end() :]
    return replace(cell, formula=formula)


def with_cell(book, place, cell):
    sheets = [
        replace(each, cells=each.cells | {place[1]: cell})
        if each.name.casefold() == place[0]
        else each
        for each in book.sheets
    ]
    return replace(book, sheets=sheets)


def outcome(book, place, faulty):
    review = reviewed(Subject(book, {}))
    found = {each.place for each in review.findings if each.is_fault} - faulty
    if found:
        return "found at its cell" if place in found else "found elsewhere"
    if review.status.get(place, INPUT) == INPUT:
        return "now an input"
    return "FALSE PASS" if review.is_checked(place) else "not checked"


def trials(book, chance, tries=TRIES):
    before = reviewed(Subject(book, {}))
    graph, faulty = before.subject.graph, {each.place for each in before.findings if each.is_fault}
    results = {place: graph.number(place) for place in before.subject.results}
    chain = [place for place in before.steps if place in graph.trees and place not in faulty]
    for kind in KINDS:
        done = 0
        for place in chance.sample(chain, len(chain)):
            cell = planted(graph.cell(place), graph.number(place), kind, chance)
            if done == tries or not cell:
                continue
            copy = with_cell(book, place, cell)
            after = Graph(copy)
            now = {at: after.number(at) for at in results}
            # One that breaks the workbook, or moves no result, is no silent slip.
            if None in now.values() or place in after.frozen:
                continue
            if max(abs(now[at] - old) for at, old in results.items()) > LEAST_EFFECT:
                done += 1
                change = f"{graph.cell(place).formula} -> {cell.formula or cell.value}"
                yield kind, outcome(copy, place, faulty), f"{graph.address(place)} {change}"


def main(arguments):
    counts = Counter()
    for path in (Path(each) for each in arguments if each != "--list"):
        for kind, result, what in trials(read_grids(path), random.Random(path.name)):
            counts.update([(kind, result), ("all", result)])
            if "--list" in arguments:
                print(f"{result}: {path.name} {what}", flush=True)
    for kind in (*KINDS, "all"):
        print(f"{kind}: " + ", ".join(f"{counts[kind, each]} {each}" for each in OUTCOMES))


if __name__ == "__main__":
    main(sys.argv[1:])
