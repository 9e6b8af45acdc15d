"""Annexes for tests, and studies that a user has changed."""

import random

from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.jobs.opening import evaluate
from linkcalc.report.annex.document import build_document
from linkcalc.report.options import Options
from linkcalc.units.limits import parse_limits
from tests.support.budgets import shortened


def annex(study, **options):
    if not isinstance(study, Result):
        study = evaluate(study) if isinstance(study, Budget) else study.run()._inner
    return build_document([study], Options(**options), "", False)[0]


def said(part, section=""):
    """The paragraphs of the sections whose title starts so."""
    blocks = [b for each in part.sections if each.title.startswith(section) for b in each.blocks]
    return " ".join(each.text for each in blocks if each.kind == "paragraph").replace("\u00a0", " ")


def words(part):
    cells = [c.text + c.mark for t in part.tables for line in t.lines for c in line.cells]
    notes = [note for table in part.tables for note in (table.title, *table.notes)]
    return " | ".join([*cells, *notes, said(part)]).replace("\u00a0", " ")


def adapted(name):
    study, chance = shortened(name), random.Random(name)
    study = study.with_cases(["1", "2"][: len(study.cases)])
    inputs = [r for r in study.by_name.values() if r.is_input and isinstance(r.value(0), float)]
    # A tabulated band or dish cannot be moved by a little.
    tabulated = {"unwanted-emissions": "edge", "epfd-down": "diameter"}.get(name)
    inputs, changes = [each for each in inputs if each.name != tabulated], {}
    for row in chance.sample(inputs, min(5, len(inputs))):
        value = float(f"{row.value(0) * chance.uniform(0.99, 0.999):.6g}")
        if parse_limits(row.limits).admits(value) and value:
            changes[row.name] = value
    return study.with_values(changes), changes
