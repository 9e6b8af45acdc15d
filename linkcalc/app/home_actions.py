"""What the home view can ask for: the studies, the calculator and the search."""

from __future__ import annotations

from dataclasses import asdict

from linkcalc import api
from linkcalc.app import views
from linkcalc.app.actions import Data, Request, action
from linkcalc.errors import LinkcalcError
from linkcalc.jobs.calling import form_fields, form_formula
from linkcalc.report.function_help import Entry, find_entries
from linkcalc.report.search import find_studies
from linkcalc.table.studies import study_cards

_MOST_ENTRIES = 25


def _entry(entry: Entry) -> Data:
    return views.entry(entry) | {"fields": list(map(asdict, form_fields(entry)))}


@action
def home(request: Request) -> Data:
    return {
        "studies": list(map(asdict, study_cards())),
        "folder": str(request.sources.folder),
        "files": list(request.sources.files()),
    }


@action
def studies(request: Request) -> Data:
    return {"studies": list(map(asdict, find_studies(request.text("word"))))}


@action
def calc(request: Request) -> Data:
    answer = api.calc(request.text("expression"), request.text("unit") or None)
    return {"text": str(answer), "notes": answer.notes}


@action
def search(request: Request) -> Data:
    found = find_entries(request.text("word"))
    entries = list(map(_entry, found[:_MOST_ENTRIES]))
    return {"entries": entries, "count": len(found)} | studies(request)


@action
def call(request: Request) -> Data:
    """The answer of a search result's form."""
    values = request.fields.get("values", {})
    if not isinstance(values, dict) or not all(isinstance(e, str) for e in values.values()):
        raise LinkcalcError("the values must be texts, each under its argument's name.")
    formula = form_formula(request.text("name"), values)
    answer = api.calc(formula, request.text("unit") or None)
    return {"text": str(answer), "notes": answer.notes, "formula": formula}
