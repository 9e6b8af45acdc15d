import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("marker", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_a_locked_file_is_left_alone(cli, book, marker):
    before = book.save().read_bytes()
    Path(marker).touch()
    assert "locked" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before


def test_a_failed_write_leaves_the_original(cli, book, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = book.save().read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in cli("recompute", "book.xlsx", status=2).stderr
    assert book.path.read_bytes() == before
    assert not list(Path().glob("*.tmp"))


def test_a_kill_in_mid_write_leaves_the_original(book):
    before = book.save().read_bytes()
    script = (
        "import os, linkcalc; os.fsync = lambda _: os._exit(9); linkcalc.recompute('book.xlsx')"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert book.path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "marker"),
    [("contribution", "~$ntribution"), ("annex12", "~$nnex12"), ("annex", "~$annex")],
)
def test_a_document_open_in_word_is_left_alone(cli, name, marker):
    Path(f"{marker}.docx").touch()
    assert "locked" in cli("run", "blank", "-o", f"{name}.docx", status=2).stderr
