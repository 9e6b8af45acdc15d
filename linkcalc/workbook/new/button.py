"""What the "Run main" button of the xlwings add-in needs beside a workbook."""

from __future__ import annotations

import keyword
import re
import shlex
import sys
from importlib.machinery import PathFinder
from pathlib import Path

SIDE_FILE = '''"""Lets "Run main" on the xlwings tab recompute the workbook of the same name."""

from linkcalc.excel import *  # noqa: F403 (main, and the LC_ worksheet functions)
'''


def importable(path: Path) -> Path:
    """The button imports the workbook's name, which must be an identifier that hides no module."""
    stem = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    if stem[0].isdigit():
        stem = f"budget_{stem}"
    elsewhere = [each for each in sys.path if Path(each).resolve() != path.parent.resolve()]
    taken = (*sys.stdlib_module_names, "linkcalc", *keyword.kwlist)
    if stem.casefold() in taken or PathFinder.find_spec(stem.casefold(), elsewhere):
        stem += "_budget"
    return path.with_stem(stem)


def add_in_settings() -> dict[str, str]:
    if sys.platform != "darwin":
        return {"INTERPRETER_WIN": sys.executable}
    # The add-in puts this into an AppleScript string, and from there unquoted into a shell
    # command. So it must still start with a slash, and backslashes are doubled.
    rest = sys.executable[1:]
    quoted = rest if shlex.quote(rest) == rest else "'" + rest.replace("'", r"'\\''") + "'"
    return {"INTERPRETER_MAC": sys.executable[0] + quoted}
