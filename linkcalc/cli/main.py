"""The `linkcalc` command, and how it ends: 0 done, 1 disagreement, 2 bad input."""

import errno
import functools
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from linkcalc.cli import budgets, console, questions
from linkcalc.errors import LinkcalcError
from linkcalc.report.data import error_json
from linkcalc.version import __version__

_MOST_ERRORS = 50

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _version(asked: bool) -> None:
    if asked:
        console.emit([f"linkcalc {__version__}\n"])
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Unit-aware link budgets and interference studies.

    Start with 'linkcalc list', then 'linkcalc new STUDY' for a workbook to fill in.
    """


def _report(error: LinkcalcError, as_json: bool) -> None:
    for each in error.errors[:_MOST_ERRORS]:
        console.tell(f"Error: {each}")
    if len(error.errors) > _MOST_ERRORS:
        console.tell(f"... and {len(error.errors) - _MOST_ERRORS} more.")
    if as_json:
        console.emit([error_json(error)], "json")


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except LinkcalcError as error:
            _report(error, arguments.get("kind") == "json" and not arguments.get("output"))
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            console.tell("Stopped. No file was left half written.")
            raise typer.Exit(130) from None
        except OSError as error:
            # A reader that has had enough, such as head or more. Windows reports it as EINVAL.
            if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and not error.filename):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                raise typer.Exit from None
            console.tell(
                f"Error: {error.filename or 'output'}: {error.strerror}. "
                "Check the path and the disk."
            )
            raise typer.Exit(2) from None

    return guarded


app.command("list")(_guarded(budgets.list_studies))
for _command in (budgets.new, budgets.run, budgets.recompute, budgets.check, budgets.diff):
    app.command()(_guarded(_command))
app.command("import")(_guarded(budgets.import_workbook))
# An expression may start with a minus sign, which is then no option.
app.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})(
    _guarded(questions.calc)
)
for _question in (
    questions.solve,
    questions.sweep,
    questions.explain,
    questions.functions,
    budgets.templates,
):
    app.command()(_guarded(_question))


def run_app() -> None:
    console.prepare_streams()
    # On Windows, Click would expand the * and ~ of a formula as if it were a file name.
    app(args=sys.argv[1:], prog_name="linkcalc")
