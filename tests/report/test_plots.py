from pathlib import Path

import pytest

from tests.support.budgets import DOWNLINK, written


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots_as_files(cli, suffix, start):
    cli("run", written(DOWNLINK.replace("Excess loss", "$\\frac{$ loss")), "-o", f"a.{suffix}")
    assert all(Path(f"{stem}.{suffix}").read_bytes().startswith(start) for stem in ("a", "a-2"))
