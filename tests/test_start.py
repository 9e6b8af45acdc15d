import subprocess
import sys
from pathlib import Path

import pytest

from start import point_at_source
from tests.support.budgets import ROOT


def test_a_folder_with_an_accent_is_found_whatever_the_code_page():
    source, packages = Path("José").resolve(), Path("env/Lib/site-packages")
    packages.mkdir(parents=True)
    source.mkdir()
    (source / "found.py").touch()
    pointer = packages / "_editable_impl_linkcalc.pth"
    pointer.write_text(str(source), "utf-8")
    point_at_source(Path("env"), source)
    assert pointer.read_bytes().isascii()
    script = f"import site; site.addsitedir({str(packages)!r}); import found"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="this is the macOS starter")
def test_the_starter_says_when_python_is_missing():
    starter = ROOT / "Start linkcalc.command"
    done = subprocess.run([starter], env={"PATH": str(Path.cwd())}, capture_output=True, text=True)
    assert done.returncode == 1 and "needs Python 3.11" in done.stdout
