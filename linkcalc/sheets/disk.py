"""Read and replace files, with a plain message for each way in which that fails."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from linkcalc.errors import LinkcalcError, error_at

MAX_FILE_BYTES = 100_000_000


def _explained(error: OSError, path: Path, action: str) -> LinkcalcError:
    if path.is_dir():
        cause = "this is a folder. Give the name of a file."
    elif isinstance(error, FileNotFoundError):
        cause = f"there is no such {'file' if action == 'read' else 'folder'}. Check the path."
    elif isinstance(error, PermissionError):
        cause = (
            f"cannot {action} it: it is locked by another program, or you lack permission. "
            "Close it there, or use another name."
        )
    else:
        cause = f"cannot {action} it: {error.strerror or error}. Nothing was changed."
    return error_at(cause, file=str(path))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise _explained(error, path, "read") from None
    if len(data) > MAX_FILE_BYTES:
        raise error_at(
            f"the file is over the limit of {MAX_FILE_BYTES // 10**6} MB.", file=str(path)
        )
    if not data:
        raise error_at("the file is empty. Save it again.", file=str(path))
    return data


def lock_file(path: Path) -> Path | None:
    """The marker that Excel, Word or LibreOffice leaves beside a file that it has open."""
    names = ["~$" + path.name, f".~lock.{path.name}#"]
    if path.suffix.casefold().startswith(".do"):  # Word keeps the name to eight letters, if it can
        names.append("~$" + path.name[max(0, min(2, len(path.stem) - 6)) :])
    return next((each for each in map(path.with_name, names) if each.exists()), None)


def _is_running(process: int) -> bool:
    """On Windows, which has no harmless signal, a file in use cannot be deleted anyway."""
    if sys.platform == "win32":
        return False
    try:
        os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:  # another user's
        pass
    return True


def remove_leftovers(folder: Path) -> None:
    """The temporary files of writers that were killed."""
    with suppress(OSError):
        for path in list(folder.glob(".linkcalc-*.tmp")):
            process = path.stem.removeprefix(".linkcalc-")
            if process.isdecimal() and not _is_running(int(process)):
                with suppress(OSError):
                    path.unlink()


def replace_file(path: Path, data: bytes | Iterable[bytes]) -> None:
    """Write beside the file and then swap, so that a failure leaves the old one whole."""
    try:
        target = path.resolve()
        if lock := lock_file(target):
            raise error_at(
                "it is locked, being open in another program. Close it and try again. "
                f"If it is not open, delete the leftover file '{lock.name}'.",
                file=str(path),
            )
        if target.exists():
            target.open("r+b").close()
        remove_leftovers(target.parent)
        spare = target.with_name(f".linkcalc-{os.getpid()}.tmp")
        try:
            with spare.open("wb") as file:
                file.writelines([data] if isinstance(data, bytes) else data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, spare)
            spare.replace(target)
        finally:
            spare.unlink(missing_ok=True)
    except OSError as error:
        raise _explained(error, path, "write") from None
