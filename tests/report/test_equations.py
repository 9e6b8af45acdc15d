"""Every printed equation gives the printed figure from the printed values and units."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.jobs.opening import evaluate
from linkcalc.table.studies import load_study
from tests.support.annexes import adapted, annex
from tests.support.budgets import budget
from tests.support.equations import figures_by_label, plain, printed_number, worked_out

NO_ARITHMETIC = ("rs1449-heo", "s1324-simulation")  # their results are statistics


def figure_for(meaning, figures):
    """A legend's label may lack the symbol that ends the table's; a constant's holds its value."""
    label, unit = re.fullmatch(r"(.*?)( \((?:[^() ]|dB\().*\))?", meaning).groups("")
    pattern = rf"{re.escape(label)}(, .{{1,12}})?{re.escape(unit)}"
    matching = [v for k, v in figures.items() if re.fullmatch(pattern, k, re.IGNORECASE)]
    exact = [v for k, v in figures.items() if k.casefold() == meaning.casefold()]
    constant = re.search(r", ([−\d].*?)‡?( [^\d].*)?$", meaning)
    return (exact or matching or [printed_number(constant[1])])[0]


def checked_equations(part, case):
    figures, values = figures_by_label(part.tables, case), {}
    for equation in part.equations:
        values |= {plain(sign): figure_for(meaning, figures) for sign, meaning in equation.where}
    for equation in part.equations:
        left, _, right = "".join(map(plain, equation.lines)).partition("=")
        exact = {symbol: value for symbol, (value, _) in values.items()}
        found = worked_out(right, exact)
        # What the rounding of each printed value, and of a constant in dB, can account for.
        moved = (worked_out(right, exact | {s: v + h / 100}) for s, (v, h) in values.items())
        allowed = 100 * sum(abs(each - found) for each in moved) + values[left][1]
        allowed += 0.005 + 0.002 * abs(found) * ("**" in right) if "log" in right else 0
        assert found == pytest.approx(exact[left], abs=1.01 * allowed), f"{left} = {right}"
    return len(part.equations)


@pytest.mark.parametrize("name", linkcalc.studies())
def test_a_reader_gets_each_figure_of_a_study(name):
    study = adapted(name)[0]
    part = annex(study.with_cases([study.cases[-1]]), layout="side-by-side", method=True)
    header, first = part.tables[0].header[0], part.tables[0].lines[0]
    case = first.cells[0].text if header[0] == "Case" else header[-1]
    assert checked_equations(part, case) >= (name not in NO_ARITHMETIC)
    assert all(sum(e.width for e in line) < 90 for each in part.equations for line in each.lines)


def test_the_interference_is_equation_1_of_report_sfcg_38_1():
    first, _, noise = annex(load_study("sfcg38-1-rstt")).equations
    assert plain(first.lines[0]) == "I=10 log P_t+G_t+G_r−20 log R−20 log f−32.44−L_a+10 log n"
    assert plain(noise.lines[0]).endswith("+10 log B+60")  # B is in MHz


@given(
    st.sampled_from(["Hz", "kHz", "MHz", "GHz"]),
    st.sampled_from(["m", "km"]),
    st.sampled_from(["W", "mW"]),
    st.sampled_from(["dBW", "dBm", "mW"]),
    st.sampled_from(["dB(W/Hz)", "dB(W/4 kHz)", "dBm/MHz"]),
)
def test_any_choice_of_units_is_in_the_equation(hertz, metres, watts, power, density):
    rows = f"""f|Carrier|{hertz}||8250.25
        b|Width|MHz||2.125
        d|Range|km||1500.25
        h|Height|{metres}||30.125
        p|Power|{watts}||20.125
        a|Activity|%||25.125
        r|Received|{power}|dB(p * a) - fspl(d + h, f)
        n|Density|{density}|dB(p) - dB(b)
        t|Total|dBW|power_sum(dB(p), 30 dBm)"""
    part = annex(budget(rows, "Name|Parameter|Unit|Formula|A"), method=True)
    assert checked_equations(part, "A") == 3


def test_each_branch_has_its_equation_and_a_standard_model_is_not_unfolded():
    rows = """kind|text||dish|horn
        size|m||2|
        horn|dBi||15|
        g|dBi|if(kind == "dish", gain_f699(10 deg, 40 dBi, 8 GHz), horn + 1 dB) - 2 dB"""
    part = annex(budget(rows, "Name|Unit|Formula|A|B"))
    found = [(each.lead, plain(each.lines[0])) for each in part.equations]
    assert found == [("In the case “A”:", "g=G−2"), ("In the case “B”:", "g=X+1−2")]
    assert "this study follows Recommendation ITU-R F.699-8" in part.sections[2].blocks[-1].text


def test_an_overridden_row_has_no_equation_and_is_said_to_be_given():
    result = evaluate(load_study("sfcg38-1-rstt").with_values({"interference": -150}))
    part = annex(result)
    method = " ".join(each.text for each in part.sections[2].blocks if each.kind == "paragraph")
    assert "The interference power is a given value in all 6 cases" in method
    assert not any(plain(each.lines[0]).startswith("I=") for each in part.equations)


def test_a_long_chain_of_rows_without_symbols_is_not_written_out():
    chain = "\n".join(f"x{at + 1}|dB|x{at} + x{at} - 1 dB" for at in range(300))
    rows = f"x0|dB||1\n{chain}\nmargin|dB|x300 + 2 dB||M"
    part = annex(budget(rows, "Name|Unit|Formula|A|Symbol"))
    assert max(len(plain(line)) for each in part.equations for line in each.lines) < 100
