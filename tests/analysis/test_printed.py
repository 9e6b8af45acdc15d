from dataclasses import replace

import pytest

import linkcalc
from linkcalc.table.studies import load_study


def test_check_fails_only_on_an_unexplained_difference(cli):
    study = load_study("sfcg38-1-rstt")
    rows = [
        replace(r, formula="tx_power_db + tx_gain + 0.1 dB") if r.name == "eirp" else r
        for r in study.rows
    ]
    linkcalc.Budget(replace(study, rows=tuple(rows))).save("bent.toml")
    assert "UNEXPLAINED" in cli("check", "bent.toml", status=1).stdout
    assert "-133.4" in cli("check", "sa1160-relay").stdout


@pytest.mark.parametrize("suffix", ["xlsx", "toml", "csv"])
def test_check_says_when_inputs_are_no_longer_the_printed_ones(cli, suffix):
    cli("new", "sfcg38-1-fod", "-o", f"same.{suffix}")
    cli("new", "sfcg38-1-fod", "--set", "tx_power=1 W", "-o", f"other.{suffix}")
    assert "90 printed figures" in cli("check", f"same.{suffix}").stdout
    assert "no longer" not in cli("check", f"same.{suffix}").stdout
    assert "no longer the printed ones: tx_power" in cli("check", f"other.{suffix}").stdout
