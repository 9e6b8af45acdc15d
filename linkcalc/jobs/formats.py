"""Results and sweeps in each output format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from linkcalc.analysis.evaluation import evaluator_for, stored_sweeps
from linkcalc.analysis.idle_notes import idle_notes
from linkcalc.analysis.sweep import Sweep
from linkcalc.analysis.tolerances import design_controls, tolerance_notes
from linkcalc.engine.budget import Budget
from linkcalc.engine.result import Result
from linkcalc.errors import LinkcalcError, error_at, nearest, quoted
from linkcalc.report import data, text
from linkcalc.report.options import Options
from linkcalc.report.parts import Part
from linkcalc.sheets.delimited import csv_bytes
from linkcalc.sheets.disk import replace_file

IMAGES = ("png", "svg", "pdf")
RESULT_FORMATS = ("text", "json", "csv", "xlsx", "toml", "docx", "html", "md", "tex", *IMAGES)
DOCUMENTS = ("docx", "html", "md", "tex")
SWEEP_FORMATS = ("text", "json", "csv", "xlsx", *DOCUMENTS, *IMAGES)
_BINARY = ("xlsx", "xlsm", "docx", *IMAGES)
_ALIASES = {
    "txt": "text",
    "htm": "html",
    "markdown": "md",
    "latex": "tex",
    "word": "docx",
    "excel": "xlsx",
}


@dataclass
class Output:
    content: str | bytes
    beside: dict[str, bytes] = field(default_factory=dict)  # further files, by name


def choose_format(asked: str | None, path: Path | None, known: Sequence[str]) -> str:
    suffix = path.suffix[1:].casefold() if path else ""
    implied, stated = (
        _ALIASES.get(suffix, suffix),
        _ALIASES.get((asked or "").casefold(), (asked or "").casefold()),
    )
    chosen = stated or (implied if path else known[0])
    if chosen not in known:
        raise LinkcalcError(
            f"cannot write the format {quoted(chosen)} here. Use one of: "
            f"{', '.join(known)}.{nearest(chosen, known)}"
        )
    if implied in RESULT_FORMATS and implied not in (chosen, "text"):
        raise LinkcalcError(
            f"the format {chosen} does not match the name {path}. Drop one of the two."
        )
    if chosen in _BINARY and not path:
        raise LinkcalcError(f"{chosen} needs a file. Add -o NAME.{chosen}")
    return chosen


def only_one(results: Sequence[Result], what: str) -> Result:
    if len(results) > 1:
        raise LinkcalcError(
            f"{what} holds one budget, and the source has several. Choose one with --budget NAME."
        )
    return results[0]


def result_notes(result: Result, rows: Sequence[str] = ()) -> list[str]:
    tolerances = tolerance_notes(result, design_controls(result))
    return [*idle_notes(result), *result.notes(rows), *tolerances]


def listed_rows(options: Options, budget: Budget) -> list[str]:
    items = budget.names_in([each for each in options.rows if each != "all"])
    return [name for each in items for name in each.split("+")]


def result_data(result: Result, rows: Sequence[str] = ()) -> dict[str, Any]:
    return data.budget_data(result, design_controls(result), result_notes(result), rows)


def _plots(results: Sequence[Result], kind: str, options: Options, stem: str) -> Output:
    from linkcalc.report.figures import plots

    images = [
        plots.image(figure, kind, title, [*result.undecided_notes(), *result.slip_notes()])
        for result in results
        for plot in options.plots
        or ["curve" if any(m.curve for m in result.measurements.values()) else "waterfall"]
        for title, figure in plots.draw(result, plot)
    ]
    return Output(images[0], {f"{stem}-{at}.{kind}": each for at, each in enumerate(images[1:], 2)})


def _document(
    results: Sequence[Result],
    kind: str,
    options: Options,
    path: Path | None,
    only: Sweep | None = None,
) -> Output:
    from linkcalc.report.annex.document import build_document

    stem = re.sub(r"[^A-Za-z0-9-]", "-", path.stem if path else "") + "-figure"
    with_figures = bool(path) or kind not in ("md", "tex")
    if options.template and kind != "docx":
        from linkcalc.report.writers.markup import knows_sections

        # A template from before the annex had sections gets what it was written for.
        if not knows_sections(options.template, kind):
            options = replace(options, tables_only=True, attachments=True)
    return typeset(
        build_document(results, options, stem, with_figures, only), kind, options.template
    )


def typeset(parts: list[Part], kind: str, template: Path | None = None) -> Output:
    if kind == "docx":
        from linkcalc.report.writers.word import word_bytes

        return Output(word_bytes(parts, template))
    from linkcalc.report.writers.markup import render

    figures = [figure for part in parts for figure in part.figures if kind != "html"]
    return Output(render(parts, kind, template), {each.file: each.data for each in figures})


def _sweep_document(sweep: Sweep, kind: str, path: Path | None) -> Output:
    return _document(
        [evaluator_for(sweep.plan).result()], kind, Options(tables_only=True), path, sweep
    )


def render_results(
    results: Sequence[Result], kind: str, options: Options, path: Path | None, width: int = 100
) -> Output:
    def rows(result: Result) -> list[str]:
        return listed_rows(options, result.budget)

    if kind == "text":
        blocks = [
            block
            for each in results
            for block in (
                text.result_text(each, width, rows(each), options.digits),
                *(
                    f"[{name}]\n" + "".join(text.sweep_text(sweep, width)).rstrip()
                    for name, sweep in stored_sweeps(each)
                    if not options.rows
                ),
                *text.controls_text(design_controls(each), width),
            )
        ]
        return Output("\n\n".join(blocks) + "\n")
    if kind == "json":
        return Output(
            data.json_text({"budgets": [result_data(each, rows(each)) for each in results]})
        )
    if kind == "csv":
        return Output(data.result_csv(only_one(results, "a CSV file"), rows(results[0])))
    if kind == "toml":
        from linkcalc.table.toml_format import toml_text

        return Output(toml_text([each.budget for each in results]))
    if kind == "xlsx":
        from linkcalc.workbook.new.writer import workbook_bytes

        return Output(workbook_bytes(results))
    if kind in IMAGES:
        return _plots(results, kind, options, path.stem if path else "")
    return _document(results, kind, options, path)


def sweep_pieces(sweep: Sweep, kind: str, width: int) -> Iterable[str]:
    """A sweep in a text format, a block at a time."""
    if kind == "text":
        return text.sweep_text(sweep, width)
    if kind in DOCUMENTS:
        return [str(_sweep_document(sweep, kind, None).content)]
    return data.sweep_csv(sweep) if kind == "csv" else data.sweep_json(sweep)


def _encoded(pieces: Iterable[str], marked: bool) -> Iterator[bytes]:
    for index, piece in enumerate(pieces):
        yield piece.encode("utf-8-sig" if marked and not index else "utf-8")


def write_sweep(sweep: Sweep, kind: str, path: Path) -> None:
    if kind == "xlsx":
        from linkcalc.workbook.new.sweep_sheet import sweep_workbook

        replace_file(path, sweep_workbook(sweep))
    elif kind in DOCUMENTS:
        write_output(_sweep_document(sweep, kind, path), kind, path)
    elif kind in IMAGES:
        from linkcalc.report.figures import plots

        replace_file(path, plots.image(plots.draw_sweep(sweep), kind, notes=sweep.notes))
    else:
        names = "".join([*data.sweep_header(sweep), *sweep.plan.budget.cases])
        replace_file(
            path, _encoded(sweep_pieces(sweep, kind, 200), kind == "csv" and not names.isascii())
        )


def write_output(output: Output, kind: str, path: Path) -> list[Path]:
    content = output.content
    if isinstance(content, str):
        content = csv_bytes(content) if kind == "csv" else content.encode("utf-8")
    files = {path: content} | {path.with_name(name): each for name, each in output.beside.items()}
    for target, each in files.items():
        replace_file(target, each)
    return list(files)


def refuse_to_overwrite(path: Path | None, *sources: str | Path | None) -> None:
    for source in filter(None, sources):
        if path and path.is_file() and Path(source).is_file() and path.samefile(source):
            raise error_at(
                "this would replace the file that it is made from. Choose another name; "
                "'linkcalc recompute' updates a workbook in place.",
                file=str(path),
            )
