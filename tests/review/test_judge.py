import json

import pytest

from tests.support.budgets import written
from tests.support.reviews import SA1160, SFCG, SOUND, agreeing, reviewed

NOISE_SLIP = """Carrier frequency/GHz,11.7
Distance/km,1100
EIRP/dBW,21.5
Free space loss/dB,174.64
Atmosphere loss/dB,2
RX antenna gain/dB,38
Antenna noise temperature/K,80
LNA noise figure/dB,1.1
RF chain noise temperature/K,16
System noise temperature/K,125
G/T/(dB/K),17.03
C_N0/dB-Hz,90.49
"""


def test_one_slip_is_one_finding(cli):
    (finding,) = json.loads(cli("check", written(NOISE_SLIP), "--format", "json", status=1).stdout)[
        "findings"
    ]
    assert (finding["cell"], finding["printed"]) == ("B10", 125)
    assert finding["expected"] == pytest.approx(179.6, abs=0.05)
    assert "used as a ratio" in finding["cause"]


@pytest.mark.parametrize(
    ("table", "old", "new", "cell", "cause"),
    [
        (SOUND, "37.8,dBm", "7.8,dBm", "C9", "dBm for dBW"),
        (SOUND, "37.8,dBm", "37.8,dB", "C9", "wrong dimension"),
        (SOUND, "83.3,dB-Hz", "83.3,dB", "C17", "wrong dimension"),
        (SOUND, "-165.1", "-82.5", "C12", "10 log was used for 20 log"),
        (SOUND, "-165.1", "-105.1", "C12", "km for m"),
        (SOUND, "23.3,dB", "26.3,dB", "C19", "factor of two"),
        (SOUND, "12.2", "13.7", "C22", "'Implementation Loss' is left out"),
        (SOUND, "33.0,dBm", "63.0,dBm", "C6", "1000"),
        (
            NOISE_SLIP,
            "K,125\nG/T/(dB/K),17.03\nC_N0/dB-Hz,90.49",
            "K,469.6",
            "B10",
            "F was used for F − 1",
        ),
        (SFCG, "1.38E-23|-228.60", "1.83E-23|-227.38", "B12", None),
        (SFCG, "-56.96", "-59.96", "C7", "factor of two"),
        (SFCG, "||-143.17", "||-149.20", "C16", "noise figure is left out"),
        (SA1160, "|90.7 dB", "|91.7 dB", "C8", None),
        (SA1160, "77.3 dB", "78.3 dB", "C24", None),
        (
            "System temperature,105,K\nNoise figure,1.0,dB\nNoise density,-173.0,dBm/Hz",
            "",
            "",
            "B3",
            "290 K antenna",
        ),
        (
            "Frequency,8.2,GHz\nDish diameter,3.0,m\nEfficiency,0.55,%\nAntenna gain,34.4,dBi",
            "",
            "",
            "B4",
            None,
        ),
    ],
)
def test_a_slip_is_reported_once_with_its_cause(table, old, new, cell, cause):
    (finding,) = reviewed(table.replace(old, new))["findings"]
    assert finding["cell"] == cell
    assert not cause or cause in finding["cause"]


@pytest.mark.parametrize(
    "rows",
    [
        "Gas loss,0.4,dB\nRain loss,3.0,dB\nScintillation,1.0,dB\nTotal atmospheric loss,3.6,dB",
        "Shadow fading margin,3.0,dB\nAtmospheric loss,0.6,dB",
        "Input back-off,23.6,dB\nRain loss,3.6,dB",
        "Mystery,3.6,dB",
    ],
)
def test_rows_that_real_tables_have_raise_no_false_alarm(rows):
    text = f"EIRP,50.0,dBW\nPath loss,200.0,dB\n{rows}\nG/T,10.0,dB/K\nC/N0,{{}},dBHz"
    assert agreeing(reviewed(text.format("85.0"))) == ["C/N0"]
    assert [each["label"] for each in reviewed(text.format("95.9"))["findings"]] == ["C/N0"]
