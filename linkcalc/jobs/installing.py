"""Install the optional package that the rain and atmosphere losses need."""

from __future__ import annotations

import importlib
import subprocess
import sys
from importlib import metadata
from threading import Lock

from linkcalc.errors import LinkcalcError
from linkcalc.jobs.pip_failures import cause_of

_REQUIREMENT = "itur>=0.4"  # the extra "propagation" of pyproject.toml
_IN_USE = ("numpy", "scipy", "pyerfa")  # Windows cannot replace them while they are loaded
_LONGEST = 1800  # seconds
_INSTALLING = Lock()


def install_propagation() -> None:
    kept = [f"{name}=={metadata.version(name)}" for name in _IN_USE]
    options = ["--quiet", "--disable-pip-version-check", "--no-input", "--prefer-binary"]
    command = [sys.executable, "-m", "pip", "install", *options, _REQUIREMENT, *kept]
    try:
        with _INSTALLING:
            done = subprocess.run(
                command, capture_output=True, text=True, errors="replace", timeout=_LONGEST
            )
    except subprocess.TimeoutExpired:
        raise LinkcalcError(
            "the download took too long. Check the network, and try again."
        ) from None
    if done.returncode:
        last_line = done.stderr.strip().rpartition("\n")[2][:300]
        raise LinkcalcError(f"itur was not installed. {cause_of(done.stderr)} ({last_line})")
    importlib.invalidate_caches()
