"""What the home view can ask for: the studies, the calculator and the search."""

from __future__ import annotations

from functools import cache

from linkcalc import api
from linkcalc.app import views
from linkcalc.app.actions import Data, Request, action
from linkcalc.report.function_help import entries
from linkcalc.table.studies import load_study, study_answers

_MOST_ENTRIES = 25


@cache
def _studies() -> list[Data]:
    budgets = {name: load_study(name) for name in study_answers()}
    return [
        {
            "name": name,
            "title": budgets[name].title,
            "answers": line,
            "source": budgets[name].source,
            "is_standard": "cited" in budgets[name].report,
        }
        for name, line in study_answers().items()
    ]


@action
def home(request: Request) -> Data:
    return {
        "studies": _studies(),
        "folder": str(request.sources.folder),
        "files": list(request.sources.files()),
    }


@action
def calc(request: Request) -> Data:
    answer = api.calc(request.text("expression"), request.text("unit") or None)
    return {"text": str(answer), "notes": answer.notes}


@action
def search(request: Request) -> Data:
    found = entries(request.text("word"))
    return {"entries": list(map(views.entry, found[:_MOST_ENTRIES])), "count": len(found)}
