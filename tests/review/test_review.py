import json
import random
import re

import pytest

import linkcalc
from tests.support.budgets import refusal, written
from tests.support.foreign import LAYOUTS, write_table
from tests.support.office import convert

SOUND = """,S-band downlink,,,
,,,,
,Parameter,Value,Units,Comments
,Frequency:,2250,MHz,
,Transmit Power:,2,Watts,
,Transmit Power:,33.0,dBm,
,Transmit Losses:,-1.2,dB,cable and filter
,Transmit Antenna Gain:,6,dBiC,
,EIRP:,37.8,dBm,
,Path,,,
,Slant Range:,1900,km.,
,Path Loss:,-165.1,dB,
,Atmospheric Loss:,-0.5,dB,
,Receive Antenna Gain:,35,dBi,
,Received Power:,-92.8,dBm,
,System Noise Temp:,180,°K,
,C/No:,83.3,dB-Hz,
,Data Rate:,1000,kbps,
,Eb/No:,23.3,dB,
,Required Eb/No:,9.6,dB,
,Implementation Loss:,1.5,dB,
,Link Margin:,12.2,dB,
"""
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
# The figures of Report SFCG 38-1, Table 3, and of Recommendation ITU-R SA.1160-2, Tables 2 and 3.
SFCG = """||<b>CPR-L1</b>|
|<b>Value</b>|<b>dB</b>
RSTT Transmit power, W|0.01|-20.00
Gain <sub>xmit</sub> , dBi||-10.00
e.i.r.p., dBW||-30.00
Gain <sub>rcv</sub> , dBi||65.20
1/R <sup>2</sup> , km|705|-56.96
1/f <sup>2</sup> , MHz|94 050|-99.47
L-prop, dB||-188.87
No. of RSTTs in beam|10|10.00
Interf pwr, dBW||-143.67
k|1.38E-23|-228.60
Temp, K|290|24.62
BW_EESS, MHz|0.3|54.77
NF_EESS, dB||7.00
Noise pwr, dBW||-143.17
I/N, dB||-0.50
I/N criteria, dB||-10.00
Margin, dB (attenuation)||-9.50
"""
SA1160 = r"""TABLE 2
Link parameter||Value|Notes
Down-link e.i.r.p.||50.8 dBW|
Down-link loss|Long-term|213.2 dB|Free-space, polarization
|Short-term|220.3 dB|7.1 dB excess path loss
Down-link <i>G</i> / <i>T</i>||31.6 dB(K <sup>-1</sup> )|
Down-link C/N <sub>0</sub>|Long-term|97.8 dB/Hz|
|Short-term|90.7 dB/Hz|
Required C/N <sub>0</sub>||83.8 dB/Hz|$BER = 1 \times 10^{-7}$
Margin|Long-term|14.0 dB|
|Short-term|6.9 dB|
Receive antenna gain||60.1 dBi|
Receiver noise dens|sity|-200.1 dB(W/Hz)|
TABLE 3
Link parameter||Value|Notes
Up-link e.i.r.p.||72.1 dBW|
Up-link loss||191.7 dB|
Up-link G/T||-17.5 dB(K<sup>-1</sup>)|
Up-link C/N0||91.5 dB/Hz|
Down-link e.i.r.p.||23.8 dBW|
Down-link loss||190.1 dB|
Down-link G/T||$15.2 \text{ dB}(\text{K}^{-1})$|
Down-link C/N0||77.5 dB/Hz|
Composite $C/N_0$||77.3 dB/Hz|
Required C/N0||75.9 dB/Hz|
Margin||1.4 dB|
"""


def reviewed(text, **options):
    name = "table.txt" if "|" in text else "table.csv"
    return linkcalc.check(written(text.replace("|", "\t"), name), **options).to_dict()


def agreeing(data):
    return [each["identity"] for each in data["checks"] if each["agrees"]]


def test_a_sound_table_passes_and_is_only_read(cli):
    path = written(SOUND)
    assert "7 identities checked, 0 finding" in cli("check", path).stdout
    assert path.read_text("utf-8") == SOUND


def test_one_slip_is_one_finding(cli):
    (finding,) = json.loads(cli("check", written(NOISE_SLIP), "--format", "json", status=1).stdout)[
        "findings"
    ]
    assert (finding["cell"], finding["printed"]) == ("B10", 125)
    assert finding["expected"] == pytest.approx(179.6, abs=0.05)
    assert "used as a ratio" in finding["cause"]


def test_the_standards_check_through_to_their_margins():
    first, second = reviewed(SFCG), reviewed(SA1160)
    assert not first["findings"] + second["findings"]
    assert agreeing(first)[-3:] == ["noise power", "I/N", "margin"]
    assert {"e.i.r.p.", "path loss", "received power"} < set(agreeing(first))
    assert "F − 1" in first["notes"][0]
    assert [agreeing(second).count(each) for each in ("C/N0", "composite C/N0", "margin")] == [
        4,
        1,
        3,
    ]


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


def test_a_doubtful_row_is_left_unchecked_until_it_is_named(cli):
    text = (
        SOUND.replace("EIRP:,37.8", "PIRE,39.8")
        .replace("-92.8", "-90.8")
        .replace("83.3", "85.3")
        .replace("23.3", "25.3")
        .replace("12.2", "14.2")
    )
    data = reviewed(text)
    assert not data["findings"]
    assert {row["cell"]: row["status"] for row in data["rows"]}[
        "C9"
    ] == "not checked: not recognised"
    for key in ("C9", "pire"):
        assert [each["cell"] for each in reviewed(text, quantities={key: "eirp"})["findings"]] == [
            "C9"
        ]
    refusal(lambda: reviewed(text, quantities={"C9": "eirpp"}), "Did you mean 'eirp'")
    refusal(lambda: reviewed(text, quantities={"Z99": "eirp"}), "Z99")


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


def test_adverse_columns_are_cases_unless_they_hold_offsets():
    rows = ["EIRP,dBW,50.0,{}", "Path loss,dB,200.0,{}", "G/T,dB/K,10.0,{}", "C/N0,dBHz,88.6,{}"]
    text = "\n".join(["Parameter,Unit,Nominal,Adverse", *rows])
    assert len(reviewed(text.format("49.0", "200.5", "9.0", "88.1"))["findings"]) == 1
    assert len(reviewed(text.format("-1.0", "0.5", "-1.0", "-2.5"))["checks"]) == 1


def test_nothing_to_check_is_not_a_pass(cli):
    assert (
        "nothing could be checked"
        in cli("check", written("Apples,3\nFrequency,2 GHz\n"), status=2).stderr
    )


def test_a_figure_ruined_by_a_locale_accuses_nobody():
    data = reviewed(SOUND.replace("-165.1", "-165.133.940"))
    assert not data["findings"]
    assert "garbled" in next(row["status"] for row in data["rows"] if row["cell"] == "C12")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_seeded_tables_in_each_layout(layout):
    found = trials = 0
    for seed in range(60):
        chance = random.Random(f"{layout}{seed}")
        state = chance.getstate()
        sound = linkcalc.check(write_table(layout, chance, None)[0]).to_dict()
        assert not sound["findings"], seed
        assert len(sound["checks"]) >= 4, seed
        error = chance.choice((-1, 1)) * chance.choice((0.5, 0.5, 0.7, 1, 3, 30))
        chance.setstate(state)
        path, cell = write_table(layout, chance, error)
        trials += 1
        found += [each["cell"] for each in linkcalc.check(path).to_dict()["findings"]] == [cell]
    print(layout, found, "of", trials)
    assert found >= 0.95 * trials


def test_old_formats_and_our_own_word_tables(cli):
    for suffix in ("xls", "ods"):
        path, cell = write_table("unit in the number format", random.Random(3), 2.0)
        data = linkcalc.check(convert([path], suffix)[0]).to_dict()
        assert [each["cell"] for each in data["findings"]] == [cell]
    for study in ("sfcg38-1-rstt", "sa1160-relay", "leo-downlink", "transponder"):
        cli("run", study, "-o", "a.docx")
        data = linkcalc.check("a.docx").to_dict()
        assert not data["findings"], study
        assert len(data["checks"]) > 3


def test_a_unit_that_lacks_its_last_bracket_is_still_a_level():
    table = "pfd (dB(W/(m2 · 100 MHz)),-104.1\npfd dB(W/(m2 · 200 MHz)),-101.1\n"
    review = reviewed(table)
    assert (len(review["checks"]), review["findings"]) == (1, [])


@pytest.mark.parametrize("negative", [r",(\1),", r",\1-,"])
def test_accountants_negatives_are_read(negative):
    data = reviewed(re.sub(r",-([\d.]+),", negative, SOUND))
    assert (len(agreeing(data)), data["findings"]) == (7, [])


def test_equation_numbers_beside_the_figures_are_no_case():
    lines = SOUND.replace("cable and filter", "").splitlines()
    data = reviewed("\n".join(lines[:3] + [f"{x}({at})" for at, x in enumerate(lines[3:], 1)]))
    assert (len(data["checks"]), data["findings"]) == (7, [])


@pytest.mark.parametrize("loose", ["approx. 1.2", "< 1.5 dB", "1 to 2", "1.2 ± 0.3"])
def test_a_loose_figure_is_listed_and_accuses_nothing(loose):
    data = reviewed(SOUND.replace("-1.2", loose))
    assert data["findings"] == []
    assert "not one exact number" in next(r["status"] for r in data["rows"] if r["cell"] == "C7")


def test_labels_may_stand_to_the_right_of_their_figures():
    lines = SOUND.replace("12.2", "15.2").splitlines()
    data = reviewed("\n".join(",".join(line.split(",")[::-1]) for line in lines))
    assert (len(data["checks"]), [each["cell"] for each in data["findings"]]) == (7, ["C22"])
