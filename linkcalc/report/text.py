"""Results for the terminal."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

from linkcalc.analysis.adaptation import for_reader
from linkcalc.analysis.printed import AGREES, CHANGED, EXPLAINED, UNEXPLAINED, Comparison
from linkcalc.analysis.solve import Root
from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import DesignControl
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import NO_VALUE, interval_texts, row_texts, shown_unit, with_unit
from linkcalc.report.columns import Line, one_line, paragraph, table
from linkcalc.report.data import sweep_header, sweep_records
from linkcalc.report.selection import chosen_rows
from linkcalc.units.rounding import fixed

MARKS = {"override": "*", "assumed": "~"}
_LEGEND = {
    "override": "* override: typed in place of the formula",
    "assumed": "~ assumed default",
    "idle": "(in brackets) idle: it feeds no result of that case",
}


def _heading(result: Result, width: int) -> list[str]:
    budget = result.budget
    return [paragraph(each, width) for each in (budget.title or budget.name, budget.source) if each]


def result_text(
    result: Result, width: int, rows: Sequence[str] = (), digits: int | None = None
) -> str:
    budget, cases = result.budget, range(len(result.budget.cases))
    body: list[Line] = []
    statuses: set[str] = set()
    for row in chosen_rows(result, rows):
        if not row.name:
            body.append([one_line(row.label)])
            continue
        step, marks = result.plan.steps[row.name], [result.status(row.name, case) for case in cases]
        statuses.update(marks)
        values = [
            MARKS.get(mark, "") + one_line(text)
            for mark, text in zip(marks, row_texts(result, step, digits), strict=True)
        ]
        for case in result.idle.get(row.name, ()):
            values[case] = f"({values[case]})"
            statuses.add("idle")
        body.append([row.name, one_line(row.label), one_line(shown_unit(step)), *values])
        if ends := interval_texts(result, step, digits):
            body += [
                [f"  95 % {word}", "", "", *texts]
                for word, texts in zip(("from", "to"), ends, strict=True)
            ]
    header = ["Name", "Parameter", "Unit", *budget.cases]
    text = table(header, body, width, repeat=3)
    if not any(line[1] for line in body if len(line) > 1):
        text = table([header[0], *header[2:]], [[line[0], *line[2:]] for line in body], width, 2)
    elif "\n\n" in text:
        # On a narrow screen the labels follow the table, beside the names that --set takes.
        text = table([header[0], *header[2:]], [[line[0], *line[2:]] for line in body], width, 2)
        labels = [line[:2] for line in body if len(line) > 1 and line[1]]
        text += "\n\n" + table(header[:2], labels, width, repeat=2)
    legend = [words for status, words in _LEGEND.items() if status in statuses]
    legend += [f"Simulation: {run}" for run in result.runs()]
    # With the table, and not only among the notes, since a saved or pasted table travels alone.
    legend += [paragraph(each, width, "  ") for each in result.undecided_notes()]
    return "\n".join([*_heading(result, width), "", text, *legend])


def controls_text(controls: list[DesignControl], width: int) -> list[str]:
    blocks = []
    for margin in dict.fromkeys(each.row for each in controls):
        mine = [each for each in controls if each.row == margin]
        body = [
            [
                figures[0][0],
                *(NO_VALUE if value is None else fixed(value, 2, True) for _, value in figures),
            ]
            for figures in zip(*(each.summary() for each in mine), strict=True)
        ]
        blocks.append(
            table([f"{margin} with tolerances", *(each.case for each in mine)], body, width)
        )
    return blocks


def solution_text(result: Result, roots: list[Root], name: str, target: str, width: int) -> str:
    """`result` holds the cases that were solved."""
    steps = result.plan.steps
    reached = dict(zip(result.budget.cases, row_texts(result, steps[target]), strict=True))
    header = [
        "Case",
        *(with_unit(each, steps[each].row.unit) for each in (name, target)),
    ]
    body = [
        [
            one_line(root.case),
            NO_VALUE if root.value is None else f"{root.value:.7g}",
            reached.get(root.case, NO_VALUE),
        ]
        for root in roots
    ]
    return table(header, body, width)


def comparison_text(
    result: Result, comparisons: list[Comparison], notes: list[str], width: int
) -> str:
    reasons = list(dict.fromkeys(each.reason for each in comparisons if each.reason))
    body: list[Line] = []
    for index, each in enumerate(comparisons):
        if not index or each.case != comparisons[index - 1].case:
            body.append([one_line(each.case)])
        places = each.decimals
        if each.difference and each.status != AGREES:
            places = max(places, min(6, -math.floor(math.log10(abs(each.difference)))))
        figures = [
            NO_VALUE if v is None else fixed(v, places) for v in (each.computed, each.difference)
        ]
        status = each.status + (f" ({reasons.index(each.reason) + 1})" if each.reason else "")
        body.append(
            [
                each.row,
                each.printed,
                figures[0],
                figures[1] if each.difference is not None else "",
                status,
            ]
        )
    counts = Counter(each.status for each in comparisons)
    summary = (
        f"{len(comparisons)} printed figures: {counts[AGREES]} agree to the last digit, "
        f"{counts[EXPLAINED]} differ for a known reason, {counts[UNEXPLAINED]} are unexplained"
        + (f", and {counts[CHANGED]} are not judged." if counts[CHANGED] else ".")
    )
    parts = ["\n".join(_heading(result, width))]
    if comparisons:
        parts.append(
            table(["Row", "Printed", "Computed", "Difference", "Status"], body, width, left=[4])
        )
    else:
        summary = "Its units and formulas are sound. It holds no printed figures to compare."
    remarks = [
        *(f"({at}) {for_reader(reason, True)}" for at, reason in enumerate(reasons, 1)),
        *(f"- {note}" for note in notes),
    ]
    parts += [
        "\n".join(paragraph(each, width, "    " if each[0] == "(" else "  ") for each in remarks),
        paragraph(summary, width),
    ]
    return "\n\n".join(filter(None, parts))


def sweep_text(sweep: Sweep, width: int) -> Iterator[str]:
    header = sweep_header(sweep)
    skip = len(sweep.plan.budget.cases) == 1
    levels = [
        False,
        *(False for _ in sweep.axes),
        *(sweep.plan.steps[n].unit.level for n in sweep.outputs),
    ]
    lines = itertools.chain.from_iterable(sweep_records(sweep))
    while block := list(itertools.islice(lines, 50_000)):
        body = [
            [
                NO_VALUE
                if value is None
                else one_line(value)
                if isinstance(value, str)
                else fixed(value, 2, True)
                if level
                else f"{value:.6g}"
                for value, level in zip(line, levels, strict=True)
            ][skip:]
            for line in block
        ]
        yield table(header[skip:], body, width, repeat=1 - skip) + "\n"
