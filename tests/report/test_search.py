"""The search, asked in an engineer's words."""

import pytest

from linkcalc.report.function_help import entries
from linkcalc.report.search import find_studies

# What is typed, and how the name of a right answer starts.
QUERIES = {
    "MODCOD": "dvb_esn0",
    "G/T": "g_over_t",
    "radio astronomy": "ra769",
    "free space": "fspl",
    "path loss": "fspl",
    "rain fade": "rain_loss",
    "polarization mismatch": "polarisation_loss",
    "atmospheric attenuaton": "gas_loss",
    "parabolic antennas": "dish_gain",
    "BER": "bit_error_rate",
    "HPBW": "beamwidth",
    "VSWR": "mismatch_loss",
    "noise floor": "noise_power",
    "5G base station": "gain_m2101",
    "look angles": "gso_elevation",
    "CCDF": "exceedance_curve",
    "FDR": "rejection",
    "PFD limits": "article21_limit",
    "building penetration": "building_loss",
    "C/(N+I)": "ratio_sum",
    "troposcatter": "p452_loss",
    "SA.1027 8025": "sa1027_8025",
}


def names(query):
    return [each.name for each in entries(query)]


@pytest.mark.parametrize(("query", "wanted"), QUERIES.items())
def test_a_right_answer_is_in_the_first_three(query, wanted):
    assert any(each.startswith(wanted) for each in names(query)[:3])


def test_an_everyday_name_outranks_a_mention():
    assert names("free space")[0] == "fspl"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("polarization", "polarisation"), ("attenuaton", "attenuation"), ("antennas", "antenna")],
)
def test_spellings_are_forgiven(typed, meant):
    assert names(typed) == names(meant) != []


@pytest.mark.parametrize("query", ["P.453", "XLZ", "?!"])
def test_no_other_standard_is_guessed(query):
    assert names(query) == []


def test_studies_are_found_too(cli):
    assert find_studies("bent pipe")[0].name == "transponder"
    assert "linkcalc new transponder" in cli("functions", "bent", "pipe").stdout
