"""The commands that make, run and check budgets."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from linkcalc.cli import console
from linkcalc.cli.arguments import (
    BudgetName,
    Cases,
    Lists,
    OutputFile,
    Rows,
    Settings,
    Source,
    format_option,
    names,
    pairs,
)
from linkcalc.engine.budget import UNDECIDED
from linkcalc.engine.result import Result
from linkcalc.errors import Faults, LinkcalcError, error_at
from linkcalc.jobs import deciding, formats
from linkcalc.jobs.opening import evaluate_sound_cases, fill_lists, open_budgets, set_values
from linkcalc.jobs.recomputing import recompute_file
from linkcalc.report.columns import table
from linkcalc.report.data import error_json
from linkcalc.report.options import LAYOUTS, PLOTS, Options
from linkcalc.sheets.disk import read_bytes, replace_file
from linkcalc.table.studies import load_study, study_names


def list_studies() -> None:
    """List the shipped studies and starting points."""
    budgets = [load_study(name) for name in study_names()]
    body = []
    for heading, is_study in (("Standards", True), ("Starting points", False)):
        body.append([heading])
        body += [[b.name, b.title] for b in budgets if ("cited" in b.report) == is_study]
    console.emit([table(["Name", "Title"], body, console.width(), repeat=2), "\n"])


def new(
    source: Annotated[
        str,
        typer.Argument(
            metavar="STUDY", help="A name from 'linkcalc list', or a budget file to convert."
        ),
    ] = "blank",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="An .xlsx, .toml or .csv file; STUDY.xlsx if not given.",
            readable=False,
        ),
    ] = None,
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
    button: Annotated[
        bool,
        typer.Option("--button", help='Also write what "Run main" in the xlwings add-in needs.'),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
    lists: Lists = None,
) -> None:
    """Make a workbook (or .toml, .csv) to fill in.

    Example: linkcalc new sfcg38-1-rstt -o study.xlsx
    """
    from linkcalc.jobs.saving import save_budgets
    from linkcalc.workbook.new.button import importable

    budgets = [
        each.with_cases(cases or [])
        for each in set_values(open_budgets(source, budget), pairs(settings, "--set"))
    ]
    budgets = fill_lists(budgets, pairs(lists, "--list"))
    path = output or Path(f"{Path(source).stem}.xlsx")
    formats.choose_format(None, path, ("xlsx", "toml", "csv"))
    if button and path != (path := importable(path)):
        console.note(
            [f"The button needs a name that Python can import, so the workbook is {path.name}."]
        )
    formats.refuse_to_overwrite(path, source)
    script = path.with_suffix(".py")
    for each in [path, script] if button else [path]:
        if each.is_file() and not force:
            raise error_at(
                "it exists already. Choose another name with -o, or add --force.", file=str(each)
            )
    with console.progress() as progress:
        written = save_budgets(budgets, path, button, progress)
    console.wrote(written)


def deliver(results: Sequence[Result], kind: str, options: Options, path: Path | None) -> None:
    output = formats.render_results(results, kind, options, path, 120 if path else console.width())
    if not path:
        console.emit([str(output.content)], kind)
    # A table in a terminal has its undecided verdicts explained beneath it already.
    _note_results(results, options, kind == "text" and not path and sys.stdout.isatty())
    if path:
        console.wrote(formats.write_output(output, kind, path))


def _note_results(
    results: Sequence[Result], options: Options | None = None, is_explained: bool = False
) -> None:
    several = len(results) > 1
    console.note(
        f"{each.budget.name}: {text}" if several else text
        for each in results
        for text in formats.result_notes(
            each, formats.listed_rows(options or Options(), each.budget)
        )
        if not (is_explained and text.startswith(UNDECIDED))
    )


def run(
    source: Source,
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
    kind: Annotated[str | None, format_option(formats.RESULT_FORMATS)] = None,
    output: OutputFile = None,
    rows: Rows = None,
    layout: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"For documents: {', '.join(LAYOUTS)}.")
    ] = None,
    digits: Annotated[int | None, typer.Option(metavar="N", help="Decimal places.")] = None,
    first_table: Annotated[
        int | None, typer.Option(metavar="N", help="The first table's number.")
    ] = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write 9,5 for 9.5 in documents.")
    ] = False,
    method: Annotated[
        bool, typer.Option("--method", help="Give every equation, and not just the main ones.")
    ] = False,
    plots: Annotated[
        list[str] | None,
        typer.Option("--plot", metavar="KIND", help=f"{', '.join(PLOTS)} or none. Repeatable."),
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="Your own template or folder of them; for Word, a .docx with your styles.",
        ),
    ] = None,
    draft: Annotated[
        bool, typer.Option("--draft", help="Keep the remarks that are meant for you, the author.")
    ] = False,
    tables_only: Annotated[
        bool, typer.Option("--tables-only", help="A document of tables and figures, with no prose.")
    ] = False,
    attachments: Annotated[
        bool, typer.Option("--attachments", help="Add the points of sweeps, and the tolerances.")
    ] = False,
    lists: Lists = None,
    decide: Annotated[
        bool,
        typer.Option("--until-decided", help="Lengthen a simulation that leaves a verdict open."),
    ] = False,
) -> None:
    """Compute a budget, and print it or write it as a document.

    Example: linkcalc run sfcg38-1-rstt --set count=20 -o annex.docx
    """
    kind = formats.choose_format(kind, output, formats.RESULT_FORMATS)
    options = Options(
        layout=layout,
        rows=names(rows),
        digits=digits,
        first_table=first_table,
        decimal_comma=decimal_comma,
        method=method,
        plots=names(plots),
        template=template,
        draft=draft,
        tables_only=tables_only,
        attachments=attachments,
    )
    formats.refuse_to_overwrite(output, source, template)
    budgets = set_values(open_budgets(source, budget), pairs(settings, "--set"))
    budgets = fill_lists(budgets, pairs(lists, "--list"))
    budgets, faults = [each.with_cases(cases or []) for each in budgets], Faults()
    with console.progress() as progress:
        found = (evaluate_sound_cases(each, faults, progress) for each in budgets)
        results = [deciding.until_decided(e, progress) if decide else e for e in found if e]
    if faults:
        _deliver_in_part(results, faults.as_one(), kind, options, output)
    deliver(results, kind, options, output)
    if not decide and any(deciding.can_be_decided(each) for each in results):
        console.note(["Add --until-decided to lengthen the run until its verdicts are decided."])


def _deliver_in_part(
    results: Sequence[Result], error: LinkcalcError, kind: str, options: Options, path: Path | None
) -> NoReturn:
    """The cases that can run are printed. A file that lacks a case is never written."""
    if results and not path and kind == "json":
        found = [formats.result_data(e, formats.listed_rows(options, e.budget)) for e in results]
        console.report(error)
        console.emit([error_json(error, {"budgets": found})], kind)
        raise typer.Exit(2)
    if results and not path and kind == "text":
        deliver(results, kind, options, None)
    elif results:
        names = "; ".join(case for each in results for case in each.budget.cases)
        console.note([f"Nothing is written. To go on without that case, use --case: {names}."])
    raise error


def recompute(
    book: Annotated[
        Path, typer.Argument(metavar="BOOK.xlsx", help="Closed, or open in Excel.", readable=False)
    ],
) -> None:
    """Refresh a workbook in place, after you add or edit rows.

    Only the cells that must change are touched.
    """
    with console.progress() as progress:
        update = recompute_file(book, progress, console.tell)
    console.note(update.notes)
    _note_results(update.results)
    console.tell(
        f"Recomputed {book}: {len(update.shown_changes())} cell(s) changed."
        if update.is_needed
        else f"{book} is up to date."
    )


def check(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="A study, a budget file, or any table (.xlsx, .xls, .ods, .csv, .txt, .docx).",
        ),
    ],
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
    quantities: Annotated[
        list[str] | None,
        typer.Option(
            "--as",
            metavar="CELL=QUANTITY",
            help="Say what a cell or label of someone else's table is, as in --as C7=eirp.",
        ),
    ] = None,
    foreign: Annotated[
        bool,
        typer.Option(
            "--foreign", help="Read it as someone else's table, even if it has our headings."
        ),
    ] = False,
    kind: Annotated[str | None, format_option(("text", "json", *formats.DOCUMENTS, "xlsx"))] = None,
    output: OutputFile = None,
) -> None:
    """Compare printed figures with computed ones.

    A study is compared with its standard. Someone else's workbook is audited by its formulas,
    and a table by its figures; either is only read. -o writes the review as a document, or as a
    marked copy of the workbook. The exit status is 1 if something disagrees.
    """
    from linkcalc.jobs.checking import FORMATS, check_source

    kind = formats.choose_format(kind, output, FORMATS)
    formats.refuse_to_overwrite(output, source)
    with console.progress() as progress:
        checked = check_source(
            source,
            settings=pairs(settings, "--set"),
            cases=cases or [],
            only=budget,
            quantities=pairs(quantities, "--as"),
            foreign=foreign,
            width=console.width(),
            progress=progress,
        )
    if output:
        console.wrote(formats.write_output(checked.render(kind), kind, output))
    else:
        console.emit([str(checked.render(kind).content)], kind)
    raise typer.Exit(0 if checked.passed else 1)


def import_workbook(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="An .xlsx, .xlsm or .ods workbook.", readable=False),
    ],
    output: OutputFile = None,
    results: Annotated[
        list[str] | None,
        typer.Option(
            "--result",
            metavar="SHEET!CELL",
            help="What to import; by default, the margins. Repeatable.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Turn someone else's workbook into a budget, with the same numbers.

    Example: linkcalc import theirs.xlsx --result "Downlink!B43" -o downlink.xlsx
    """
    from linkcalc.jobs import importing
    from linkcalc.jobs.saving import save_budgets

    path = output or Path(f"{file.stem}-linkcalc.xlsx")
    formats.refuse_to_overwrite(path, file)
    if path.is_file() and not force:
        raise error_at(
            "it exists already. Choose another name with -o, or add --force.", file=str(path)
        )
    imported = importing.imported(file, results or [])
    written = save_budgets([imported.budget], path)
    console.note(imported.notes)
    console.wrote(written)


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help="A shipped study or a budget file.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Another, or a later version.")],
    budget: BudgetName = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Run the simulation again for each change.")
    ] = False,
    kind: Annotated[str | None, format_option(("text", "json", *formats.DOCUMENTS))] = None,
    output: OutputFile = None,
) -> None:
    """List what changed between two budgets, and what each change does.

    The exit status is 1 if anything changed.
    """
    from linkcalc.jobs import comparing

    kind = formats.choose_format(kind, output, comparing.FORMATS)
    formats.refuse_to_overwrite(output, old, new)
    before, after = open_budgets(old, budget), open_budgets(new, budget)
    with console.progress() as progress:
        compared = comparing.compare_budgets(before, after, simulate, progress)
    rendered = compared.render(kind, 120 if output else console.width())
    if output:
        console.wrote(formats.write_output(rendered, kind, output))
    else:
        console.emit([str(rendered.content)], kind)
    console.note(compared.notes)
    raise typer.Exit(int(compared.differs))


def templates(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to put the copies.")],
) -> None:
    """Copy the report templates, to edit and use with run --template."""
    from linkcalc.report.writers.markup import templates_folder

    copies = {folder / each.name: each for each in sorted(templates_folder().glob("report.*"))}
    for target in copies:
        if target.exists():
            raise error_at("it exists already. Choose another folder.", file=str(target))
    folder.mkdir(parents=True, exist_ok=True)
    for target, original in copies.items():
        replace_file(target, read_bytes(original))
    console.wrote(copies)
