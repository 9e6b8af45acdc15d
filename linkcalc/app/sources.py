"""What the page can reach: the shipped studies, its folder, and the files dropped on it.

Each has an address such as 'folder/link.xlsx', which is looked up and never made into a path.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from functools import lru_cache
from itertools import count
from pathlib import Path

from linkcalc.engine.budget import Budget
from linkcalc.errors import LinkcalcError, error_at, quoted
from linkcalc.jobs.opening import open_budgets
from linkcalc.sheets.books import WORKBOOK_SUFFIXES
from linkcalc.table.studies import study_names
from linkcalc.workbook.update.mending import Mend

_BUDGET_SUFFIXES = (*WORKBOOK_SUFFIXES, ".csv", ".toml")
_UNFIT = re.compile(
    r'[\0-\x1f<>:"/\\|?*]|^[. ~]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_MOST_DROPPED = 30


@lru_cache(maxsize=16)
def _opened(source: str | Path, stamp: str, mends: tuple[Mend, ...]) -> list[Budget]:
    return open_budgets(source, mends=mends)


class Sources:
    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise error_at("there is no such folder. Check the path.", file=str(folder))
        self.folder = folder.resolve()
        self._scratch = tempfile.TemporaryDirectory(prefix="linkcalc-", ignore_cleanup_errors=True)
        self._dropped: dict[str, Path] = {}
        self._numbers = count(1)

    def close(self) -> None:
        self._scratch.cleanup()

    def files(self) -> dict[str, Path]:
        """Without lock files, and without links that lead out of the folder."""
        return {
            f"folder/{path.name}": path
            for path in sorted(self.folder.iterdir(), key=lambda each: each.name.casefold())
            if path.suffix.casefold() in _BUDGET_SUFFIXES
            and not path.name.startswith((".", "~$", "pyproject."))
            and path.is_file()
            and path.resolve().parent == self.folder
        }

    def source(self, address: str) -> str | Path:
        kind, _, name = address.partition("/")
        if kind == "study" and name in study_names():
            return name
        if found := self._dropped.get(address) or self.files().get(address):
            return found
        raise LinkcalcError(
            f"{quoted(name)} is not in the working folder. Was it moved or renamed?"
        )

    def path(self, address: str) -> Path:
        source = self.source(address)
        if isinstance(source, str):
            raise LinkcalcError("this is a shipped study. Save it as a workbook first.")
        return Path(source)

    def own_path(self, address: str) -> Path:
        if not address.startswith("folder/"):
            raise LinkcalcError("this is not in the working folder. Save it as a workbook first.")
        return self.path(address)

    def stamp(self, address: str) -> str:
        """Changes whenever the file is saved."""
        source = self.source(address)
        facts = None if isinstance(source, str) else Path(source).stat()
        return f"{facts.st_mtime_ns} {facts.st_size}" if facts else ""

    def budgets(self, address: str, mends: tuple[Mend, ...] = ()) -> list[Budget]:
        return _opened(self.source(address), self.stamp(address), mends)

    def keep(self, name: str, data: bytes) -> str:
        name = _UNFIT.sub("_", name)[-100:] or "dropped"
        address = f"dropped/{next(self._numbers)}/{name}"
        path = self.scratch_file(name)
        path.write_bytes(data)
        self._dropped[address] = path
        while len(self._dropped) > _MOST_DROPPED:
            self._dropped.pop(next(iter(self._dropped))).unlink(missing_ok=True)
        return address

    def scratch_file(self, name: str) -> Path:
        """For what is written only to be downloaded."""
        return Path(tempfile.mkdtemp(dir=self._scratch.name), name)

    def new_workbook(self, name: str, suffix: str) -> Path:
        name = name.strip()
        path = self.folder / (name if name.casefold().endswith(suffix) else name + suffix)
        if not name or len(name) > 100 or _UNFIT.search(name) or path.is_symlink():
            raise LinkcalcError(
                f"{quoted(name)} cannot name a file here. Use letters, digits, spaces and dashes."
            )
        return path

    def briefly(self, text: str) -> str:
        """With files called by their names alone."""
        for folder in (*(each.parent for each in list(self._dropped.values())), self.folder):
            text = text.replace(f"{folder}{os.sep}", "")
        return text


def show_in_spreadsheet(path: Path) -> None:
    if path.suffix.casefold() not in WORKBOOK_SUFFIXES:
        raise LinkcalcError("this is not a workbook. Save it as one first.")
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            subprocess.Popen([opener, path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError:
        raise error_at("no program here opens it. Open it yourself.", file=str(path)) from None
