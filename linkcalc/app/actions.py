"""What the page can ask for. Each action takes a request, and gives plain data."""

from __future__ import annotations

import base64
import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from threading import Lock
from typing import Any

from linkcalc.analysis.evaluation import evaluator_for, stored_sweeps
from linkcalc.analysis.explain import explain as explained
from linkcalc.analysis.explain import sensitivities
from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.sweep import sweep as swept
from linkcalc.app import views
from linkcalc.app.sources import Sources, show_in_spreadsheet
from linkcalc.engine.budget import Budget, Row
from linkcalc.engine.faults import sound_plan
from linkcalc.engine.result import Result
from linkcalc.engine.row_text import typed_text
from linkcalc.errors import Faults, LinkcalcError, NoBudgetError, quoted
from linkcalc.jobs import deciding, formats
from linkcalc.jobs.checking import check_source
from linkcalc.jobs.comparing import compare_budgets
from linkcalc.jobs.edits import with_edits
from linkcalc.jobs.installing import install_propagation
from linkcalc.jobs.opening import evaluate, evaluate_sound_cases, fill_lists
from linkcalc.jobs.recomputing import can_be_recomputed, recompute_file
from linkcalc.jobs.solving import solve_budget, sweep_around
from linkcalc.jobs.trying import fitted_trials, with_trials
from linkcalc.report.options import Options
from linkcalc.report.text import solution_text
from linkcalc.sheets.books import WORKBOOK_SUFFIXES
from linkcalc.simulation.sampler import Progress
from linkcalc.workbook.update.draft import Update
from linkcalc.workbook.update.mending import Mend

Data = dict[str, Any]
_WIDTH, _LONGEST_TEXT = 76, 60_000
_ONLY_BUDGETS = (
    "The new workbook holds only the budgets. Your other sheets, charts and comments are still in "
    "the original. To keep them together, save the original as .xlsx in Excel, and work on that."
)
_DRAWING = Lock()  # matplotlib's settings are shared
_recent: deque[Result] = deque(maxlen=4)  # so that an annex does not simulate again
_recent_edits: deque[tuple[Budget, Data, Budget]] = deque(maxlen=100)


def _name_of(budget: Budget) -> str:
    return (budget.origin.sheet or budget.name).strip()


@dataclass(frozen=True)
class Request:
    sources: Sources
    fields: Data
    progress: Progress

    def text(self, key: str) -> str:
        value = self.fields.get(key)
        return "" if value is None else str(value).strip()

    def whole(self, key: str) -> int | None:
        if (text := self.text(key)) and not (text.isdecimal() and len(text) < 6):
            raise LinkcalcError(f"{key.replace('_', ' ')} must be a whole number.")
        return int(text) if text else None

    def mends(self) -> tuple[Mend, ...]:
        return tuple(Mend(*map(str, each)) for each in self.fields.get("mends", ()))

    def budgets(self) -> list[Budget]:
        return self.sources.budgets(self.text("source"), self.mends())

    def saved(self) -> Budget:
        """By its name if one is given, as its tab may have been moved."""
        budgets = self.budgets()
        if not (name := self.text("budget_name")):
            return budgets[min(self.whole("budget") or 0, len(budgets) - 1)]
        if name not in (names := list(map(_name_of, budgets))):
            raise LinkcalcError(f"the file no longer has a budget named {quoted(name)}.")
        return budgets[names.index(name)]

    def _edited(self, budget: Budget, edit: Data) -> Budget:
        # Every request brings all the edits so far, and each checks the units anew.
        for before, made, after in list(_recent_edits):
            if before is budget and made == edit:
                return after
        if edit.get("kind") == "fill":  # from a dropped file, which only the page can name
            after = self._filled(budget, {edit["row"]: edit["source"]})
        else:
            after = with_edits(budget, [edit])
        _recent_edits.append((budget, edit, after))
        return after

    def tried(self, budget: Budget) -> Budget:
        budget = self._filled(budget, self.fields.get("lists", {}))
        budget = reduce(self._edited, self.fields.get("edits", ()), budget)
        return with_trials(budget, self.fields.get("trials", ()))

    def _filled(self, budget: Budget, lists: dict[str, str]) -> Budget:
        return fill_lists([budget], {n: self.sources.path(each) for n, each in lists.items()})[0]

    def budget(self) -> Budget:
        return self.tried(self.saved())

    def case(self, budget: Budget) -> int:
        return budget.case_index(self.text("case") or budget.cases[0])

    def result(self) -> Result:
        budget = self.budget()
        for each in list(_recent):
            if each.budget == budget and each.budget.origin == budget.origin:
                return each
        _recent.append(result := evaluate(budget, self.progress))
        return result


ACTIONS: dict[str, Callable[[Request], Data]] = {}


def action(function: Callable[[Request], Data]) -> Callable[[Request], Data]:
    ACTIONS[function.__name__] = function
    return function


def _encoded(content: str | bytes) -> str:
    return base64.b64encode(content if isinstance(content, bytes) else content.encode()).decode()


def _document(request: Request, stem: str, render: Callable[[str], formats.Output]) -> Data:
    """A preview, or the file itself if a format is asked for."""
    kind = formats.choose_format(
        request.text("format") or "html", Path("file"), ("html", "docx", "xlsx")
    )
    with _DRAWING:
        content = render(kind).content
    return (
        {"html": content}
        if kind == "html"
        else {"file": f"{stem}.{kind}", "data": _encoded(content)}
    )


def _download(request: Request, table: Sweep, stem: str) -> Data:
    """Its plot, or its figures."""
    kind = formats.choose_format(request.text("format"), Path("file"), ("png", "xlsx"))
    path = request.sources.scratch_file(f"{Path(request.text('source')).stem}-{stem}.{kind}")
    with _DRAWING:
        formats.write_sweep(table, kind, path)
    return _as_file(path)


def _as_file(path: Path) -> Data:
    data = path.read_bytes()
    path.unlink()
    return {"file": path.name, "data": _encoded(data)}


def points_picture(table: Row) -> str:
    from linkcalc.report.figures import plots

    with _DRAWING:
        return _encoded(plots.image(plots.draw_points(table), "png"))


def _picture(table: Sweep) -> str:
    from linkcalc.report.figures import plots

    with _DRAWING:
        return _encoded(plots.image(plots.draw_sweep(table), "png"))


@action
def install(request: Request) -> Data:
    install_propagation()
    return {}


@action
def stamp(request: Request) -> Data:
    return {"stamp": request.sources.stamp(request.text("source"))}


@action
def table(request: Request) -> Data:
    seen = stamp(request)
    try:
        names = list(map(_name_of, request.budgets()))
    except NoBudgetError:
        return seen | {"is_foreign": True}
    if request.text("budget_name") not in ("", *names):
        return seen | {"is_gone": True}
    budget = request.budget()
    fitted = fitted_trials(budget, request.fields.get("earlier_trials", ()))
    about = {"budgets": names, "budget_name": _name_of(budget)}
    return seen | views.table(budget) | about | {"trials": fitted.kept, "dropped": fitted.dropped}


@action
def run(request: Request) -> Data:
    try:
        result = request.result()
    except LinkcalcError:
        faults = Faults()
        sound = evaluate_sound_cases(request.budget(), faults, request.progress)
        if not sound:
            raise
        cases, chosen = sound.budget.cases, request.text("case")
        found = views.figures(sound, cases.index(chosen) if chosen in cases else 0)
        return found | {"faults": views.faults(faults, request.sources.briefly), "has_plots": False}
    return views.figures(result, request.case(result.budget))


@action
def decide(request: Request) -> Data:
    """The trial values that make the run long enough."""
    before = request.result()
    result = deciding.until_decided(before, request.progress)
    trials = [
        (name, case, typed_text(result.value(name, at), ""))
        for at, case in enumerate(result.budget.cases)
        if (name := deciding.length_row(result, at)) and result.values[name] != before.values[name]
    ]
    fields = request.fields | {"trials": [*request.fields.get("trials", ()), *trials]}
    tried = replace(request, fields=fields).budget()
    _recent.append(replace(result, plan=result.plan.with_budget(tried)))
    notes = [e for e in result.budget.origin.notes if e not in before.budget.origin.notes]
    return {"trials": trials, "notes": [each.partition(" To keep it")[0] for each in notes]}


@action
def plots(request: Request) -> Data:
    from linkcalc.report.figures import plots as drawing

    result = request.result()
    pictures = [(result.budget.row(name).title, _picture(e)) for name, e in stored_sweeps(result)]
    if any(each.curve and each.curve.levels for each in result.measurements.values()):
        with _DRAWING:
            pictures += [
                (title, _encoded(drawing.image(figure, "png")))
                for title, figure in drawing.draw(result, "curve")
            ]
    return {"pictures": pictures}


@action
def explain(request: Request) -> Data:
    result = request.result()
    evaluator, case = evaluator_for(result.plan, request.progress), request.case(result.budget)
    name = result.budget.row(request.text("row")).name
    moves = sensitivities(evaluator, result, name, case)
    text = explained(evaluator, result, name, case, _WIDTH, moves)
    return {"text": text} | views.explanation(result, name, case, moves)


@action
def solve(request: Request) -> Data:
    low, high, name, target = map(request.text, ("low", "high", "row", "target"))
    if bool(low) != bool(high):
        raise LinkcalcError("give both ends of the search, or neither.")
    budget, between = request.budget(), (low, high) if low else None
    found = solve_budget(budget, name, target, request.text("value"), between, request.progress)
    text = solution_text(found.result, found.roots, found.name, found.target, _WIDTH)
    around = sweep_around(found, budget, request.progress)
    if request.text("format"):
        if not around:
            raise LinkcalcError("there is no curve round this solution to download.")
        return _download(request, around, "solve")
    return {"text": text, "notes": found.notes, "picture": around and _picture(around)}


@action
def sweep(request: Request) -> Data:
    evaluator = evaluator_for(sound_plan(request.budget()), request.progress)
    found = swept(
        evaluator, {request.text("row"): request.text("values")}, [request.text("target")], False
    )
    if request.text("format"):
        return _download(request, found, "sweep")
    text = ""
    for piece in formats.sweep_pieces(found, "text", _WIDTH):
        if len(text := text + piece) > _LONGEST_TEXT:
            text = text[:_LONGEST_TEXT].rpartition("\n")[0] + "\n..."
            break
    try:
        return {"text": text, "notes": found.notes, "picture": _picture(found)}
    except LinkcalcError as error:  # too many lines for one plot
        return {"text": text, "notes": [*found.notes, f"No plot: {error.cause.partition('.')[0]}."]}


@action
def annex(request: Request) -> Data:
    result, ticked = request.result(), request.fields.get
    options = Options(
        request.text("layout") or None,
        digits=request.whole("digits"),
        first_table=request.whole("first_table"),
        decimal_comma=bool(ticked("decimal_comma")),
        method=bool(ticked("method")),
        draft=bool(ticked("draft")),
        tables_only=bool(ticked("tables_only")),
        attachments=bool(ticked("attachments")),
    )
    stem = Path(request.text("source")).stem + "-annex"
    return _document(
        request, stem, lambda kind: formats.render_results([result], kind, options, Path(stem))
    )


@action
def compare(request: Request) -> Data:
    mends = request.mends() if request.text("other") == request.text("source") else ()
    new, others = request.budget(), request.sources.budgets(request.text("other"), mends)
    alike = [e for e in others if e.name == new.name or (e.origin.sheet or "") == new.origin.sheet]
    if len(others) > 1 and not alike:
        raise LinkcalcError(f"the other file holds several budgets, and none named '{new.name}'.")
    compared = compare_budgets((alike or others)[:1], [new], progress=request.progress)
    return _document(request, "comparison", compared.render) | {"notes": compared.notes}


@action
def review(request: Request) -> Data:
    path = request.sources.path(request.text("source"))
    checked = check_source(path, foreign=True, width=_WIDTH, progress=request.progress)
    return _document(request, f"{path.stem}-review", checked.render)


def _new_file(request: Request, suffix: str, write: Callable[[Path], list[str]]) -> Data:
    path = request.sources.new_workbook(request.text("name"), suffix)
    formats.refuse_to_overwrite(path, request.sources.source(request.text("source")))
    if path.exists() and request.fields.get("replace") is not True:
        return {"question": f"{path.name} exists already. Replace it?"}
    return {"saved": f"folder/{path.name}", "notes": write(path)}


def _draw_workbook(results: list[Result], path: Path) -> None:
    from linkcalc.workbook.new.writer import workbook_bytes

    formats.write_output(formats.Output(workbook_bytes(results)), "xlsx", path)


def _recomputed(
    request: Request, path: Path, copy: Path | None = None, types: bool = True
) -> Update:
    from linkcalc.workbook.update.typed import Typing

    if sys.platform == "win32":  # each thread must join COM before it talks to Excel
        import pythoncom

        pythoncom.CoInitialize()
    sheet = request.saved().origin.sheet or "" if types else ""
    typing = Typing(sheet, request.tried, request.mends()) if types else None
    told: list[str] = []
    update = recompute_file(path, request.progress, told.append, typing, copy)
    update.notes = [request.sources.briefly(each) for each in (*told, *update.notes)]
    return update


def _save_in_place(request: Request) -> Data:
    source = request.text("source")
    path = request.sources.own_path(source)
    if request.budget() == request.saved() and not request.mends():
        raise LinkcalcError("no value has been changed, so there is nothing to save.")
    update = _recomputed(request, path)
    return stamp(request) | {"saved": source, "is_open": update.is_open, "notes": update.notes}


@action
def save(request: Request) -> Data:
    """Into the user's own workbook, or under a new name a whole copy of it. Else a new workbook."""
    source, name = request.sources.source(request.text("source")), request.text("name")
    if isinstance(source, Path) and can_be_recomputed(source):
        suffix = source.suffix.casefold()
        if not name or request.sources.new_workbook(name, suffix) == source:
            return _save_in_place(request)
        return _new_file(request, suffix, lambda copy: _recomputed(request, source, copy).notes)

    def draw(path: Path) -> list[str]:
        budgets, shown = request.budgets(), request.saved()
        results = [
            request.result() if e is shown else evaluate(e, request.progress) for e in budgets
        ]
        _draw_workbook(results, path)
        is_workbook = Path(source).suffix.casefold() in WORKBOOK_SUFFIXES
        return [_ONLY_BUDGETS] if is_workbook else []

    return _new_file(request, ".xlsx", draw)


@action
def adopt(request: Request) -> Data:
    """Someone else's workbook, imported as a budget."""
    from linkcalc.jobs.importing import imported

    def draw(path: Path) -> list[str]:
        cells = list(filter(None, [request.text("cell")]))
        found = imported(request.sources.path(request.text("source")), cells)
        _draw_workbook([evaluate(found.budget)], path)
        return list(found.notes)

    return _new_file(request, ".xlsx", draw)


@action
def excel(request: Request) -> Data:
    show_in_spreadsheet(request.sources.own_path(request.text("source")))
    return {}


@action
def recompute(request: Request) -> Data:
    if request.text("source").startswith("dropped/"):
        # The page has only a copy of it, so the result is a download.
        path = request.sources.path(request.text("source"))
        copy = request.sources.scratch_file(path.name)
        notes = _recomputed(request, path, copy, types=False).notes
        return _as_file(copy) | {"notes": [f"{path.name} is recomputed, and downloaded.", *notes]}
    update = _recomputed(request, request.sources.own_path(request.text("source")), types=False)
    done = f"Recomputed: {len(update.shown_changes())} cell(s) changed."
    notes = [done if update.is_needed else "It is up to date.", *update.notes]
    return stamp(request) | {"notes": notes}
