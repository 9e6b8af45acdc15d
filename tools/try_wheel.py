"""Install linkcalc into a clean environment, and use it from an empty folder.

python -m tools.try_wheel        from a freshly built wheel
python -m tools.try_wheel --git  from this repository's last commit, by its git URL
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
JOBS = (
    "new sfcg38-1-rstt -o study.xlsx",
    "recompute study.xlsx",
    "run study.xlsx -o annex.docx",
    "run study.xlsx -o annex.html",
    "check annex.docx",
)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        empty, tools = (
            scratch / "empty",
            scratch / "env" / ("Scripts" if os.name == "nt" else "bin"),
        )
        empty.mkdir()

        def run(*command: object) -> None:
            subprocess.run(
                list(map(str, command)), cwd=empty, check=True, stdout=subprocess.DEVNULL
            )

        run(sys.executable, "-m", "venv", scratch / "env")
        pip = (tools / "python", "-m", "pip", "--quiet", "--disable-pip-version-check")
        source: object = f"git+{ROOT.as_uri()}"
        if "--git" not in sys.argv:
            run(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
            (source,) = scratch.glob("linkcalc-*.whl")
        run(*pip, "install", "--no-compile", source)
        for job in JOBS:
            run(tools / "linkcalc", *job.split())
        command = [tools / "linkcalc", "app", "--no-browser"]
        with subprocess.Popen(command, cwd=empty, stdout=subprocess.PIPE, text=True) as server:
            try:
                address, opener = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
                assert b"budget.js" in opener.open(address).read()
                assert opener.open(address.replace("/?", "/static/budget.js?")).read()
            finally:
                server.terminate()
        assert "−9.50" in (empty / "annex.html").read_text("utf-8")
        assert list((scratch / "env").rglob("linkcalc/py.typed"))
    print("The installed package works outside the checkout.")


if __name__ == "__main__":
    main()
