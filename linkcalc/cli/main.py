"""The `linkcalc` command, and how it ends: 0 done, 1 disagreement, 2 bad input."""

import errno
import functools
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from linkcalc.cli import budgets, console, questions
from linkcalc.errors import LinkcalcError
from linkcalc.report.data import error_json
from linkcalc.version import __version__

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

    Start with 'linkcalc app', or with 'linkcalc list' and then 'linkcalc new STUDY'.
    """


def _report(error: LinkcalcError, as_json: bool) -> None:
    console.report(error)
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


@app.command("app")
@_guarded
def open_page(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where your budgets are.")
    ] = Path(),
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a page in your browser that does all this without a terminal."""
    import threading
    import webbrowser

    from linkcalc.app.server import serve

    def announce(address: str) -> None:
        console.emit([address, "\n"])
        console.tell(
            "linkcalc is running at that address. Close this window or press Ctrl-C to stop."
        )
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(folder, announce)


def run_app() -> None:
    console.prepare_streams()
    # On Windows, Click would expand the * and ~ of a formula as if it were a file name.
    app(args=sys.argv[1:], prog_name="linkcalc")
