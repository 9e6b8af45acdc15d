"""Set linkcalc up in .venv beside this file, then run it. It needs nothing but Python.

python start.py            make the SFCG 38-1 workbook, unless it is there, and compute it
python start.py app        open the page in a browser
python start.py test       run the tests
python start.py ARGUMENTS  run linkcalc ARGUMENTS
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WORKBOOK = "sfcg38-1-rstt.xlsx"
SHOWN = "count,interference,noise,margin,protected"
NEXT = f"""
That is the first case of {WORKBOOK}. Next:
  Open that workbook, change a yellow cell, and watch the margin move.
  For every study and the Word annex, open the page: double-click "Start linkcalc",
  or run: python start.py app"""


def run(*command: object, folder: Path = Path()) -> int:
    return subprocess.run([str(each) for each in command], cwd=folder).returncode


def point_at_source(environment: Path, source: Path) -> None:
    """pip writes this path in UTF-8, which Python 3.11 on Windows reads in the local code page."""
    for pointer in environment.glob("[Ll]ib/**/site-packages/*linkcalc*.pth"):
        pointer.write_text(f"import sys; sys.path.append({str(source)!a})\n", encoding="ascii")


def set_up(extra: str) -> None:
    """Install again only when the dependencies have changed."""
    stamp, wanted = ENVIRONMENT / f"installed{extra}.txt", (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Setting up linkcalc. This takes a minute, the first time only.", file=sys.stderr)
    install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extra}")
    if run(sys.executable, "-m", "venv", ENVIRONMENT) or run(PYTHON, *install, folder=ROOT):
        sys.exit("The set-up failed, as shown above. Check the network or proxy, and try again.")
    point_at_source(ENVIRONMENT, ROOT)
    stamp.write_bytes(wanted)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("linkcalc needs Python 3.11 or later, from python.org.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        return run(PYTHON, "-m", "pytest", "-n2", "--dist=loadfile", *arguments[1:], folder=ROOT)
    set_up("")
    if arguments:
        return run(PYTHON, "-m", "linkcalc", *arguments)
    if not Path(WORKBOOK).exists():
        run(PYTHON, "-m", "linkcalc", "new", "sfcg38-1-rstt", "-o", WORKBOOK)
    status = run(PYTHON, "-m", "linkcalc", "run", WORKBOOK, "--case", "1", "--rows", SHOWN)
    print(NEXT)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
