"""The arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, quoted
from linkcalc.jobs.opening import open_one

Source = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE", help="A shipped study's name, or a budget file.", show_default=False
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help='Set a row in every case, as in --set "tx_power=20 dBm". Repeatable.',
    ),
]
Lists = Annotated[
    list[str] | None,
    typer.Option(
        "--list",
        metavar="NAME=FILE",
        help="Fill a list from a CSV, TLE or OMM file, or two cuts from an MSI file. Repeatable.",
    ),
]
Cases = Annotated[
    list[str] | None,
    typer.Option("--case", metavar="NAME", help="Only this case, by name or number. Repeatable."),
]
BudgetName = Annotated[
    str | None,
    typer.Option(
        "--budget", metavar="NAME", help="Only this budget (sheet) of a file with several."
    ),
]
OutputFile = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write here; the extension picks the format.",
        readable=False,
    ),
]
Rows = Annotated[
    list[str] | None, typer.Option("--rows", metavar="A,B", help="The rows to show, in this order.")
]


def format_option(known: tuple[str, ...]) -> object:
    return typer.Option("--format", metavar="F", help=f"One of: {', '.join(known)}.")


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign and value) or name[-1] in "<>":
            raise LinkcalcError(
                f"cannot read {option} {quoted(text)}. Write NAME=VALUE, "
                "in quotes if it has spaces."
            )
        if found.setdefault(name, value) != value:
            raise LinkcalcError(f"{option} gives '{name}' two values. Keep one.")
    return found


def names(texts: list[str] | None) -> list[str]:
    return [name.strip() for text in texts or [] for name in text.split(",") if name.strip()]


def one_budget(
    source: str, budget: str | None, settings: list[str] | None, cases: list[str] | None
) -> Budget:
    return open_one(source, budget).with_values(pairs(settings, "--set")).with_cases(cases or [])
