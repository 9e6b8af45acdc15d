from dataclasses import replace
from pathlib import Path

import pytest

import linkcalc
from linkcalc.version import FORMAT_VERSION
from tests.support.budgets import CN0, ROOT, SUFFIXES


@SUFFIXES
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_sample_opens_whole(version, suffix):
    """Never rebuild these files: they stand for what users saved with that release."""
    folder = ROOT / "tests" / "frozen" / f"format-{version}"
    loaded = linkcalc.load(folder / f"sample.{suffix}")
    inner, result = loaded._inner, loaded.run()
    assert replace(inner, name="") == replace(linkcalc.load(folder / "sample.toml")._inner, name="")
    assert (inner.title, inner.source, inner.notes) == ("Frozen sample", "By hand", ("A note",))
    assert result["cn0"] == CN0
    assert result["margin"] == pytest.approx([8.2107, 2], abs=1e-4)
    assert result["gain"] == [30, 0]
    assert result["closes"] == [True, True]
    assert result["late"] == [25, 25]
    assert (inner.row("fade").adverse, inner.row("fade").limits) == (0.5, ">= 0")
    assert inner.report["layout"] == "value-notes"
    assert (
        linkcalc.check(folder / f"sample.{suffix}").to_dict()["budgets"][0]["figures"][0]["status"]
        == "agrees"
    )
    if suffix == "xlsx":
        Path("copy.xlsx").write_bytes((folder / "sample.xlsx").read_bytes())
        assert linkcalc.recompute("copy.xlsx")[0]["margin"] == result["margin"]


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_what_format_2_added_still_opens(suffix):
    frozen = linkcalc.load(ROOT / "tests" / "frozen" / "format-2" / f"lists.{suffix}")
    result, rows = frozen.run(), frozen._inner.by_name
    assert result["total"] + result["zero"] == pytest.approx(
        [2.4407, -0.5593, 5.4407, 5.4407], abs=1e-4
    )
    assert (rows["loss"].symbol, rows["loss"].checked) == ("L_a", "Filing")
    assert rows["spare"].as_typed("adverse") == "-1 dB"
