"""The commands that answer a quick question."""

from typing import Annotated

import typer

from linkcalc.analysis.evaluation import evaluator_for
from linkcalc.analysis.sweep import HOW_TO_WRITE
from linkcalc.analysis.sweep import sweep as run_sweep
from linkcalc.cli import console
from linkcalc.cli.arguments import (
    BudgetName,
    Cases,
    OutputFile,
    Rows,
    Settings,
    Source,
    format_option,
    names,
    one_budget,
    pairs,
)
from linkcalc.cli.budgets import deliver
from linkcalc.engine.faults import sound_plan
from linkcalc.errors import LinkcalcError, nearest, quoted
from linkcalc.jobs import formats
from linkcalc.report.columns import table
from linkcalc.report.data import json_text
from linkcalc.report.options import Options
from linkcalc.report.text import solution_text


def calc(
    context: typer.Context,
    expression: Annotated[
        list[str], typer.Argument(metavar="EXPRESSION", help="A formula, in quotes.")
    ],
    to: Annotated[str | None, typer.Option(metavar="UNIT", help="The unit of the answer.")] = None,
) -> None:
    """Evaluate one formula with units.

    Example: linkcalc calc "dB(boltzmann * 290 K * 300 kHz)" --to dBm
    """
    if expression == ["-h"]:  # not an option, or it would be found in "-height"
        console.emit([context.get_help(), "\n"])
        return
    if unknown := [each for each in expression if each.startswith("--") and each[2:3].isalpha()]:
        raise LinkcalcError(f"calc has no option {unknown[0]}. Its only one is --to UNIT.")
    from linkcalc import api

    answer = api.calc(" ".join(expression), to)
    console.emit([f"{answer}\n"])
    console.note(answer.notes)


def solve(
    source: Source,
    unknown: Annotated[str, typer.Option("--for", metavar="NAME", help="The row to find.")],
    target: Annotated[str, typer.Option(metavar="NAME=VALUE", help="The row to bring to a value.")],
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="LOW HIGH", help="Search only here.")
    ] = None,
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
    kind: Annotated[str | None, format_option(formats.RESULT_FORMATS)] = None,
    output: OutputFile = None,
) -> None:
    """Find the input that meets a target, in each case.

    Example: linkcalc solve sfcg38-1-rstt --for count --target margin=0
    """
    from linkcalc.jobs.solving import solve_budget

    kind = formats.choose_format(kind, output, formats.RESULT_FORMATS)
    formats.refuse_to_overwrite(output, source)
    ((aim, goal),) = pairs([target], "--target").items()
    with console.progress() as progress:
        solved = solve_budget(
            one_budget(source, budget, settings, cases), unknown, aim, goal, between, progress
        )
    console.note(solved.notes)
    if kind not in ("text", "json"):
        deliver([solved.result], kind, Options(), output)
        return
    text = (
        json_text({"budgets": [solved.data()]})
        if kind == "json"
        else solution_text(solved.result, solved.roots, solved.name, solved.target, console.width())
        + "\n"
    )
    if output:
        console.wrote(formats.write_output(formats.Output(text), kind, output))
    else:
        console.emit([text], kind)
    console.note(solved.result.notes())


def sweep(
    source: Source,
    vary: Annotated[
        list[str], typer.Option("--vary", metavar="NAME=VALUES", help=f"{HOW_TO_WRITE} Repeatable.")
    ],
    rows: Rows = None,
    paired: Annotated[
        bool,
        typer.Option(
            "--paired", help="Move the inputs in step, instead of trying every combination."
        ),
    ] = False,
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
    kind: Annotated[str | None, format_option(formats.SWEEP_FORMATS)] = None,
    output: OutputFile = None,
) -> None:
    """Tabulate or plot rows over ranges of inputs.

    Example: linkcalc sweep sfcg38-1-rstt --vary "count=1 to 1000 log" -o margin.png
    """
    kind = formats.choose_format(kind, output, formats.SWEEP_FORMATS)
    formats.refuse_to_overwrite(output, source)
    chosen = one_budget(source, budget, settings, cases)
    with console.progress() as progress:
        swept = run_sweep(
            evaluator_for(sound_plan(chosen), progress), pairs(vary, "--vary"), names(rows), paired
        )
    if output:
        formats.write_sweep(swept, kind, output)
    else:
        console.emit(formats.sweep_pieces(swept, kind, console.width()), kind)
    console.note(swept.notes)
    console.wrote([output] if output else [])


def explain(
    source: Source,
    row: Annotated[str, typer.Argument(metavar="ROW", help="The row's name.")],
    settings: Settings = None,
    cases: Cases = None,
    budget: BudgetName = None,
) -> None:
    """Show how a row comes about, and what moves it most.

    It takes the first case, unless you name others.

    Example: linkcalc explain sfcg38-1-rstt margin --case "Table 4"
    """
    from linkcalc.analysis.explain import explain as explained

    chosen = one_budget(source, budget, settings, cases or ["1"])
    chosen.row(row)
    with console.progress() as progress:
        evaluator = evaluator_for(sound_plan(chosen), progress)
        result = evaluator.result()
        texts = [
            explained(evaluator, result, row, case, console.width())
            for case in range(len(chosen.cases))
        ]
    console.emit(["\n\n".join(texts), "\n"])
    console.note(result.notes())


def functions(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]", help="A name, abbreviation or source.")
    ] = None,
) -> None:
    """Look up models, criteria and studies, best match first.

    Example: linkcalc functions S.672
    """
    from linkcalc.report.function_help import entries
    from linkcalc.report.search import find_studies

    word = " ".join(words or [])
    found = entries(word)
    studies = find_studies(word) if word else []
    if not found and not studies:
        hint = (
            nearest(word, (each.name for each in entries()))
            or " 'linkcalc functions' lists them all."
        )
        raise LinkcalcError(f"no function mentions {quoted(word)}.{hint}")
    if word:
        parts = [each.text(console.width()) for each in found]
        if studies:
            lines = [[each.name, each.answers] for each in studies]
            parts.append(table(["Study", "What it answers"], lines, console.width(), repeat=2))
            parts.append(f"To start one: linkcalc new {studies[0].name}")
        console.emit(["\n\n".join(parts), "\n"])
        return
    body = []
    for topic in dict.fromkeys(each.topic for each in found):
        body += [
            [topic],
            *(
                [e.name, f"{e.summary} (unverified)" if e.unverified else e.summary]
                for e in found
                if e.topic == topic
            ),
        ]
    console.emit([table(["Name", "What it gives"], body, console.width(), repeat=2), "\n"])
