"""A step counts as checked only if it was recomputed, and the innocent are not accused."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linkcalc
from benchmarks.planted_slips import trials
from linkcalc.review.sources import read_grids
from tests.support.budgets import refusal
from tests.support.reviews import SOUND, agreeing, reviewed
from tests.support.their_books import DOWNLINK, their_book

# Several steps at once, with negative losses, as many small budgets have it.
ONE_LINE = [
    ("Frequency", 915, "MHz"), ("Distance", 1200, "m"), ("Tx power", 0.5, "W"),
    ("Antenna gain", 6, "dBi"), ("Cable loss", -1.5, "dB"), ("Antenna gain", 2, "dBi"),
    ("Fade margin", 10, "dB"), ("Sensitivity", -105, "dBm"),
    ("Margin", "=10*LOG10(B3*1000)+B4+B5+B6-B7-20*LOG10(B1*B2/1000)-32.44-B8", "dB"),
]  # fmt: skip


def checked(*arguments, quantities=None, **cells):
    return linkcalc.check(their_book(*arguments, **cells), quantities).to_dict()


@pytest.mark.parametrize(
    ("cell", "slip", "error"),
    [
        ("B22", "=B18+288.6-10*LOG10(B21)", 60),
        ("B11", "=B8-33-B9+B10", -3),
        ("B24", "=B22-10*LOG10(B23*100000)", 10),
        ("B26", "=B24-B25+10", 10),
    ],
)
def test_a_mistyped_constant_is_found_by_recomputing(cell, slip, error):
    (finding,) = checked(**{cell: slip})["findings"]
    assert (finding["cell"], finding["rule"]) == (cell, "recomputed")
    assert finding["printed"] - finding["expected"] == pytest.approx(error, abs=0.01)


def test_several_steps_in_one_formula_are_recomputed():
    assert checked(ONE_LINE)["coverage"] == {"checked": 1, "steps": 1}
    (finding,) = checked(ONE_LINE, B9=ONE_LINE[-1][1].replace("/1000", ""))["findings"]
    # 26.99 dBm + 6.5 dB - 10 dB - 93.26 dB + 105 dBm, by hand.
    assert finding["expected"] == pytest.approx(35.23, abs=0.01)


@pytest.mark.parametrize("lines", [DOWNLINK, ONE_LINE])
def test_no_planted_slip_passes(lines):
    outcomes = [each for _, each, _ in trials(read_grids(their_book(lines)), random.Random(1), 6)]
    assert len(outcomes) > 4 and "FALSE PASS" not in outcomes


@pytest.mark.parametrize(
    ("cells", "step", "why"),
    [
        ({"A14": "Mystery"}, "B18", "B14 (Mystery) is not a standard quantity"),
        ({"A14": "Mystery", "B18": "=B11-B12-B13+B17"}, "B18", "B14 (Mystery) is listed"),
        ({"B13": "=0.14/SIN(RADIANS(B4))"}, "B13", "no identity"),
        ({"B13": "=2*0.4"}, "B13", "typed numbers alone"),
        ({"B13": "=INDEX(E1:E2,2)", "D2": "Atmospheric loss", "E2": 3, "F2": "dB"}, "B13", "menu"),
        ({"B26": "=B24-B25-2"}, "B26", "typed 2"),
        ({"C23": ""}, "B24", "the unit of B23 (Data rate) is only guessed"),
        ({"B26": "=D24-B25", "D24": "=B24"}, "D24", "may be meant to change it"),
        ({"A13": "Max rain loss", "B18": "=B11-B12-B14+B17"}, "B18", "B13 (Max rain loss) is"),
        ({"B22": 90.1}, "B22", "typed"),
        ({"B18": "=B11-B12-B14+B17", "B25": "=4+B13", "A25": "Threshold"}, "B18", "B13 (Atmos"),
    ],
)
def test_a_step_that_was_not_recomputed_is_listed_in_the_verdict(cells, step, why):
    data = checked(**cells)
    assert data["findings"] == []
    assert why in {each["cell"]: each["status"] for each in data["unchecked"]}[step]
    assert step in data["verdict"].partition("Not checked:")[2]
    assert "too little was checked" in data["verdict"]


def test_the_greatest_path_loss_is_recomputed():
    lines = [*ONE_LINE[2:8], ("MAPL", "=10*LOG10(B1*1000)+B2+B3+B4-B5-B6", "dB")]
    assert checked(lines)["coverage"] == {"checked": 1, "steps": 1}
    (finding,) = checked(lines, B7=lines[-1][1].replace("+B3", "-B3"))["findings"]
    assert finding["expected"] == pytest.approx(128.49, abs=0.01)  # 26.99 + 6.5 - 10 + 105


def test_the_items_of_a_typed_loss_are_not_left_out():
    lines = [("Tx power", 10, "dBW"), ("Line loss", 1.5, "dB"), ("Cable loss", 1.1, "dB")]
    lines += [("Filter loss", 0.4, "dB"), ("Tx gain", 6, "dBi"), ("EIRP", "=B1-B2+B5", "dBW")]
    lines += [("EIRP", "=B6+30", "dBm")]
    assert checked(lines)["findings"] == []
    assert len(checked(lines, B2=2.5)["findings"]) == 2


def test_a_mismatch_in_a_guessed_unit_is_only_a_doubt():
    data = checked(C23="", B24="=B22-10*LOG10(B23*100000)")
    assert (data["findings"], [each["cell"] for each in data["doubts"]]) == ([], ["B24"])


@pytest.mark.parametrize(
    "more",
    [
        [("Greatest input power", -10, "dBW"), ("Overload margin", "=B27-B18", "dB")],
        [("Shadowing", 8, "dB"), ("Shadow margin", "=1.64*B27", "dB"), ("Left", "=B26-B28", "dB")],
        [("Sensitivity", "=B18-B26", "dBW"), ("Isotropic sensitivity", "=B27-B17+B14", "dBW")],
        [("Rx sensitivity", 130, "dBW"), ("Link margin", "=B18+B27", "dB")],
        [("Height (km)", 400, "=B27*1000"), ("Boltzmann (J/K)", 1.38e-23, "=10*LOG10(B28)")],
        [("Path loss exponent", 3.1), ("Path loss variation", "=B12-20*LOG10(B1*B3)-92.45", "dB")],
        [("Loss at 1 km", 120, "dB"), ("Decade loss", 35, "dB"), ("Range", "=10^((B12-B27)/B28)")],
        [("Received power of the echo", "=B18+B17-B12+B10", "dBW")],
        [("Tsys", "=10*LOG10(B21)", "K"), ("Boltzmann", -228.6, "J/K"), ("N0", "=B27+B28", "dB")],
        [
            ("Noise power", -120, "dBW"),
            ("LNA gain", 20, "dB"),
            ("Out", "=B18+B28", "dBW"),
            ("Noise out", "=B27+B28"),
            ("SNR", "=B29-B30", "dB"),
        ],
        [
            ("Jammer EIRP", 0, "dBW"),
            ("Required path loss", "=B27-B14+130", "dB"),
            ("Jamming margin", "=B12-B28", "dB"),
        ],
        [("Jammer gain", 3, "dBi"), ("Margin", "=B18-(B27-B12)", "dB")],
        [("Needed Tx power", "=B11+B9-B10", "dBW")],
        [("Total Rx loss", "=B17-B14", "dB"), ("Rx power", "=B11-B12-B13+B27", "dBW")],
        [("Noise power", -100, "dBm", "", "", "=10^(B27/10)", "=10*LOG10(F27)")],
        [("Boltzmann's constant", 1.38e-23, "J/K", "", "", "", 40), ("kT", "=B27*B21+0*G27")],
        [("Parameter", "Value", "Unit", "Notes"), ("Tilt", 2, "deg", "Rain loss", "=B18+B11*0.5")],
    ],
)
def test_allowances_headrooms_side_tables_and_comments_accuse_nobody(more):
    assert checked([*DOWNLINK, *more])["findings"] == []


def test_a_figure_in_two_units_on_one_line_is_not_in_db():
    data = reviewed("Bandwidth,2000,kHz,2,MHz\nC/N0,80.0,dBHz\nC/N,17.0,dB")
    assert (agreeing(data), data["findings"]) == (["the same figure in two units", "C/N"], [])


@pytest.mark.parametrize("loss", ["Radome loss", "Atmospheric loss", "Tx line loss"])
def test_a_listed_loss_that_explains_a_figure_of_merit_leaves_a_doubt_at_most(loss):
    table = f"{SOUND}\nTABLE 2\n,Rx gain,40.0,dBi\n,{loss},0.7,dB\n,Tsys,100,K\n,G/T,{{}},dB/K"
    assert reviewed(table.format("19.3"))["findings"] == []
    assert [each["label"] for each in reviewed(table.format("18.3"))["findings"]] == ["G/T"]


@pytest.mark.parametrize("side", [",,Frequency,2,GHz", ",Antenna gain,3", ",,,7,8", ",,Cable,1.5"])
def test_a_side_table_leaves_both_cases_checked(side):
    rows = ["Parameter,Unit,Clear,Rain", "EIRP,dBW,50.0,50.0", "Path loss,dB,200.0,206.0"]
    rows += ["G/T,dB/K,10.0,10.0", "C/N0,dBHz,88.6,85.6"]
    data = reviewed("\n".join([rows[0], rows[1] + side, rows[2] + side, *rows[3:]]))
    assert [(e["cell"], e["agrees"]) for e in data["checks"]] == [("C5", True), ("D5", False)]


@pytest.mark.parametrize("key", ["B14", "Link!B14", "'link'!$B$14", "mystery"])
@pytest.mark.parametrize("name", ["line_loss", "other_loss", "Polarization loss"])
def test_a_cell_can_be_named_as_the_report_names_it(key, name):
    data = checked(A14="Mystery", quantities={key: name})
    assert data["coverage"] == {"checked": 11, "steps": 11}


@pytest.mark.parametrize("key", ["Other!B14", "B99", "Riddle"])
def test_naming_a_cell_that_is_not_there_is_refused(key):
    refusal(lambda: checked(quantities={key: "gain"}), key)


ODD = [
    0, -5, 1e300, -1e300, 1e-300, "", "dB", "dBm", "K", "%", "°C", "dBµV/m", "n/a", "Margin",
    "Notes", "=1/0", "=B26", "=B1:B3", "=Gone!A1", "=10^B12", "=-B7", "=SUM(B:B)",
    "=B7/B8", "=LOG10()",
]  # fmt: skip
CELLS = st.builds("{}{}".format, st.sampled_from("AABBBCCD"), st.integers(1, 27))


@pytest.mark.slow
@settings(max_examples=120)
@given(st.dictionaries(CELLS, st.sampled_from(ODD), min_size=1, max_size=8))
def test_any_cell_may_hold_anything(cells):
    try:
        data = checked(**cells)
    except linkcalc.LinkcalcError as error:
        assert "nothing could be checked" in str(error)
    else:
        assert data["coverage"]["steps"] - data["coverage"]["checked"] == len(data["unchecked"])
