"""Set linkcalc up in .venv beside this file, then run it. It needs nothing but Python.

python start.py            make the SFCG 38-1 workbook, unless it is there, and compute it
python start.py app        open the page in a browser
python start.py test       run the tests
python start.py ARGUMENTS  run linkcalc ARGUMENTS
"""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# -P, or a linkcalc in the current folder would be run instead of this one.
LINKCALC = (PYTHON, "-P", "-m", "linkcalc")
# These would need a compiler, whose failure says nothing to a user.
COMPILED = "formualizer,lxml,matplotlib,numpy,pyerfa,python-calamine,scipy"
WORKBOOK = "sfcg38-1-rstt.xlsx"
SHOWN = "count,interference,noise,margin,protected"
NEXT = f"""
That is the first case of {WORKBOOK}. Next:
  Open that workbook, change a yellow cell, and watch the margin move.
  For every study and the Word annex, open the page: double-click "Start linkcalc",
  or run: python start.py app"""


def run(*command: object, folder: Path = Path()) -> int:
    return subprocess.run([str(each) for each in command], cwd=folder).returncode


def output_of(*command: object) -> tuple:
    """Its exit status, and all that it printed."""
    try:
        done = subprocess.run(
            [str(each) for each in command],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        return 1, str(error)
    return done.returncode, done.stdout


def must_succeed(*command: object) -> None:
    status, output = output_of(*command)
    if status:
        cause_of = runpy.run_path(str(ROOT / "linkcalc" / "jobs" / "pip_failures.py"))["cause_of"]
        sys.exit(f"{output.strip()[-2000:]}\n\nThe set-up failed. {cause_of(output)}")


def is_sound() -> bool:
    """An environment rests on the Python that made it, which may have been upgraded or removed."""
    settings = ENVIRONMENT / "pyvenv.cfg"
    text = settings.read_text("utf-8", "replace") if settings.exists() else ""
    made_for = re.search(r"(?m)^version(?:_info)? *= *(\d+\.\d+)", text)
    status, output = output_of(
        PYTHON, "-c", "import pip, sys; print('%d.%d' % sys.version_info[:2])"
    )
    return bool(made_for) and not status and output.split()[-1:] == [made_for[1]]


def point_at_source(environment: Path, source: Path) -> bool:
    """Also after the folder was renamed or copied. False if linkcalc is not installed there.

    pip writes this path in UTF-8, which Python 3.11 on Windows reads in the local code page.
    """
    wanted = f"import sys; sys.path.append({str(source)!a})\n".encode("ascii")
    pointers = list(environment.glob("[Ll]ib/python*/site-packages/*linkcalc*.pth"))
    pointers += environment.glob("[Ll]ib/site-packages/*linkcalc*.pth")
    for pointer in pointers:
        if pointer.read_bytes() != wanted:
            pointer.write_bytes(wanted)
    return bool(pointers)


def set_up(extra: str) -> None:
    """Install again only when the dependencies, or Python itself, have changed."""
    stamp, wanted = ENVIRONMENT / f"installed{extra}.txt", (ROOT / "pyproject.toml").read_bytes()
    if not is_sound():
        if ENVIRONMENT.exists():
            print("The set-up is incomplete, or its Python has changed.", file=sys.stderr)
        must_succeed(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    elif stamp.exists() and stamp.read_bytes() == wanted and point_at_source(ENVIRONMENT, ROOT):
        return
    print("Setting up linkcalc. This takes a minute, and needs the network.", file=sys.stderr)
    options = ("--quiet", "--disable-pip-version-check", f"--only-binary={COMPILED}")
    must_succeed(PYTHON, "-m", "pip", "install", *options, "-e", f".{extra}")
    point_at_source(ENVIRONMENT, ROOT)
    stamp.write_bytes(wanted)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("linkcalc needs Python 3.11 or later, from python.org.")
    if not (ROOT / "pyproject.toml").exists():
        sys.exit("The rest of linkcalc is not beside this file. Extract the whole folder first.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        shared = ["-n2", "--dist=loadfile", "--no-loadscope-reorder"]
        return run(PYTHON, "-m", "pytest", *shared, *arguments[1:], folder=ROOT)
    set_up("")
    if arguments:
        return run(*LINKCALC, *arguments)
    if not Path(WORKBOOK).exists():
        run(*LINKCALC, "new", "sfcg38-1-rstt", "-o", WORKBOOK)
    status = run(*LINKCALC, "run", WORKBOOK, "--case", "1", "--rows", SHOWN)
    print(NEXT)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except PermissionError as error:
        sys.exit(f"Cannot write {error.filename}. Move this folder into your own documents.")
