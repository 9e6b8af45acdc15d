"""What the page asks for while the user edits a budget. The edits themselves are jobs."""

from __future__ import annotations

from dataclasses import asdict

from linkcalc.app import views
from linkcalc.app.actions import Data, Request, action, points_picture
from linkcalc.engine.budget import PROSE_SECTIONS
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.row_text import row_texts
from linkcalc.jobs.edits import with_edits
from linkcalc.jobs.edits.terms import likeliest, offered, sums_of
from linkcalc.jobs.edits.texts import text_of_part
from linkcalc.jobs.mending import faults_in, faulty_sheets
from linkcalc.jobs.opening import evaluate
from linkcalc.report.annex.contribution import prose_faults
from linkcalc.report.completion import completions
from linkcalc.report.typography import typeset_number


@action
def try_edit(request: Request) -> Data:
    """Whether an edit can be made, and what it would give. Nothing is kept."""
    before, edit = request.budget(), request.fields.get("edit", {})
    after = with_edits(before, [edit])
    found: Data = {}
    if changed := [e for e in after.rows if e.points and e.name == edit.get("row")]:
        found["picture"] = points_picture(changed[0])
    new = [name for name in after.by_name if name not in before.by_name]
    # A simulation takes too long to run at each key.
    if new and edit.get("kind") == "add_row" and not after.has_clock:
        result = evaluate(after, request.progress)
        step = result.plan.steps[new[0]]
        figure = row_texts(result, step)[request.case(after)] if step.has_value else ""
        found["text"] = f"{typeset_number(figure, False)} {views.unit_of(step.row)}".strip()
    return found


@action
def sums(request: Request) -> Data:
    found = offered(sums_of(sound_plan(request.budget())))
    return {"sums": list(map(asdict, found)), "likeliest": likeliest(found)}


@action
def complete(request: Request) -> Data:
    return {"offers": list(map(asdict, completions(request.budget(), request.text("word"))))}


@action
def texts(request: Request) -> Data:
    budget = request.budget()
    return {"texts": {part: text_of_part(budget, part) for part in ("title", *PROSE_SECTIONS)}}


@action
def check_prose(request: Request) -> Data:
    return {"notes": prose_faults(request.result())}


@action
def faulty(request: Request) -> Data:
    path, mends = request.sources.path(request.text("source")), request.mends()
    faults = faults_in(path, mends)
    return {
        "sheets": list(map(asdict, faulty_sheets(path, mends, faults))),
        "faults": views.faults(faults, request.sources.briefly),
    }
