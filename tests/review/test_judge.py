import json

import pytest

import linkcalc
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


@pytest.mark.parametrize(
    "table",
    [
        "k,65\nTx power,1.0,dBW\nTx gain,2.0,dBi\nEIRP,33.0,dBmi",
        "Feeder,400,MHz,15,dB/100m,0.15,dB/m\nTx power,1.0,dBW\nTx gain,2.0,dBi\nEIRP,3.0,dBW",
        "Received power,-80.0,dBm\nNoise power,-100.0,dBm\nNoise figure,3.0,dB\nC/N,17.0,dB",
        "Amplifier output,30.0 dBm\nTx cable loss,2.0 dB\nTx power,28.0 dBm\nTx gain,6.0 "
        "dBi\nEIRP,34.0 dBm",
        "EIRP,9.0,dBW\nPath loss,150.0,dB\nRx gain,1.0,dBi\nRx power,-143.0,dBW\nOther "
        "losses,3.0,dB",
        "EIRP,9.0,dBW,,\nPath loss,160.0,dB,,\nG/T,5.0,dB/K,,\nC/N0,82.6,dBHz,5.2,dB",
        "Rx power,4e-13,W,-123.98,dBW\nNoise power,4e-15,W,-143.98,dBW\nC/N,100,,20.00,dB",
    ],
)
def test_the_innocent_are_not_accused(table):
    data = reviewed(table)
    assert (data["findings"], bool(agreeing(data))) == ([], True)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        (
            "a.txt",
            "Transmit power   (dBW)   8.0\nAntenna gain     (dBi)  20.0\nEIRP             "
            "(dBW)  35.0",
        ),
        (
            "a.tex",
            "\\hline\nTx power & 8.0 & dBW \\\\\nTx gain & $20.0$ & dBi \\\\ % "
            "x\n\\textbf{EIRP} & 35.0 & dBW \\\\",
        ),
        ("a.csv", "tx_power_dbw,tx_gain_dbi,eirp_dbw\n8.0,20.0,35.0\n"),
        ("a.csv", "Puissance d'émission;8,0;dBW\nGain de l'antenne;20,0;dBi\nP.I.R.E.;35,0;dBW"),
        ("a.csv", "Potencia transmitida,8.0,dBW\nGanancia de la antena,20.0,dBi\nPIRE,35.0,dBW"),
        ("a.csv", "Tx power,N/A,8.0,dBW\nTx gain,N/A,20.0,dBi\nEIRP,E = P G,35.0,dB"),
    ],
)
def test_other_ways_of_writing_a_table(name, table):
    first = linkcalc.check(written(table, name)).to_dict()["findings"][0]
    assert (first["identity"], first["expected"], first["cause"]) == ("e.i.r.p.", 28, None)


def test_a_feed_loss_of_unknown_side_makes_a_system_temperature_a_doubt():
    rows = "Line loss,1.7,dB\nAntenna temperature,140,K\nLNA temperature,45,K\nTsys,236,K"
    data = reviewed(f"{rows}\nTsys,23.73,dBK")
    assert (data["findings"], len(data["doubts"])) == ([], 1)


def test_what_is_not_fully_accounted_for_is_a_doubt():
    base = "Tx power,1.0,dBW\nTx gain,2.0,dBi\nEIRP,3.0,dBW\n"
    for rows in (
        "Rx gain,40.0,dBi\nLNA temperature,70,K\nG/T,18.0,dB/K",
        "Data rate,2,Mbps\nBandwidth,20,kHz",
    ):
        data = reviewed(base + rows)
        assert (len(data["findings"]), len(data["doubts"])) == (0, 1)
