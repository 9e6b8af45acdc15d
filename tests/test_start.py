import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import start
from linkcalc.jobs.pip_failures import cause_of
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


@pytest.mark.skipif(sys.platform == "win32", reason="this is the macOS starter")
def test_the_starter_can_be_given_to_sh_by_its_bare_name():
    shutil.copy(ROOT / "Start linkcalc.command", ".")
    Path("start.py").write_text("import sys; print('started', sys.argv[1])")
    path = {"PATH": str(Path(sys.executable).parent)}
    done = subprocess.run(["/bin/sh", "Start linkcalc.command"], env=path, capture_output=True)
    assert done.stdout.strip() == b"started app"


def test_every_way_out_of_the_windows_starter_releases_its_folder():
    ways = (ROOT / "Start linkcalc.bat").read_text().split("exit /b")[:-1]
    assert len(ways) == 2 and all(each.split("goto failed")[-1].count("popd") == 1 for each in ways)


@pytest.fixture
def set_up_in(monkeypatch):
    """Sets up in a folder, with real environments and a stand-in for pip. Gives what it ran."""
    real = start.must_succeed

    def set_up(name):
        root, ran = Path(name).resolve(), []
        root.mkdir(exist_ok=True)
        (root / "pyproject.toml").touch()
        python = root / start.PYTHON.relative_to(start.ROOT)
        for key, value in (("ROOT", root), ("ENVIRONMENT", root / ".venv"), ("PYTHON", python)):
            monkeypatch.setattr(start, key, value)

        def must_succeed(*command):
            ran.append(command[2])
            if command[2] == "venv":
                real(*command, "--without-pip")
            (packages,) = root.glob(".venv/[Ll]ib/**/site-packages")
            (packages / "pip.py").touch()
            (packages / "_linkcalc.pth").write_text(str(root))

        monkeypatch.setattr(start, "must_succeed", must_succeed)
        start.set_up("")
        script = "import sys; print(sys.path[-1])"
        assert start.output_of(python, "-c", script)[1].strip() == str(root)
        return ran

    return set_up


def test_a_renamed_or_copied_folder_runs_its_own_code_without_the_network(set_up_in):
    assert set_up_in("first") == ["venv", "pip"] and set_up_in("first") == []
    shutil.copytree("first", "copied", symlinks=True)
    Path("first").rename("renamed")
    assert set_up_in("copied") == set_up_in("renamed") == []


def test_an_environment_whose_python_has_changed_is_made_anew(set_up_in):
    set_up_in("folder")
    start.PYTHON.unlink()
    assert set_up_in("folder") == ["venv", "pip"]
    settings = start.ENVIRONMENT / "pyvenv.cfg"
    settings.write_text(settings.read_text().replace("version = 3.", "version = 3.9"))
    assert set_up_in("folder") == ["venv", "pip"]


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("ERROR: No matching distribution found for formualizer>=0.13", "(wheel) of formualizer"),
        ("ERROR: Failed building wheel for pyerfa", "(wheel) of pyerfa"),
        ("Retrying after NewConnectionError\nNo matching distribution found for flask", "network"),
        ("SSLError(CERTIFICATE_VERIFY_FAILED) connection broken", "certificate"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("OSError: [WinError 5] Access is denied", "cannot be written"),
        ("something new", "pip's own message"),
    ],
)
def test_a_failed_set_up_names_its_cause(output, words):
    assert words in cause_of(output)
    assert ("network" in cause_of(output)) == (words == "network")
