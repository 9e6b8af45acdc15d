"""Every printed equation gives the printed figure from the printed values and units."""

from hypothesis import given
from hypothesis import strategies as st

from linkcalc.jobs.opening import evaluate
from linkcalc.table.studies import load_study
from tests.support.annexes import annex
from tests.support.budgets import budget
from tests.support.equations import checked_equations, plain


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
    assert "This study follows Recommendation ITU-R F.699-8" in part.sections[2].blocks[-1].text


def test_an_overridden_row_has_no_equation_and_is_said_to_be_given():
    result = evaluate(load_study("sfcg38-1-rstt").with_values({"interference": -150}))
    part = annex(result)
    method = " ".join(each.text for each in part.sections[2].blocks if each.kind == "paragraph")
    assert "The interference power is a given value in all six cases" in method
    assert not any(plain(each.lines[0]).startswith("I=") for each in part.equations)


def test_a_long_chain_of_rows_without_symbols_is_not_written_out():
    chain = "\n".join(f"x{at + 1}|dB|x{at} + x{at} - 1 dB" for at in range(300))
    rows = f"x0|dB||1\n{chain}\nmargin|dB|x300 + 2 dB||M"
    part = annex(budget(rows, "Name|Unit|Formula|A|Symbol"))
    assert max(len(plain(line)) for each in part.equations for line in each.lines) < 100
