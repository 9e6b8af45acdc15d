"""The annex of a study that a user has changed, which is the normal case."""

import html
import re
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import linkcalc
from linkcalc.jobs.opening import evaluate
from linkcalc.models.declaration import catalogue
from linkcalc.report.annex.document import build_document
from linkcalc.report.annex.sums import terms_of
from linkcalc.report.options import Options
from linkcalc.table.studies import load_study
from tests.support.annexes import adapted, annex, words
from tests.support.budgets import ROOT, budget
from tests.support.equations import checked_equations, plain

MACHINE_NOTATION = (
    r"\w_\w|[a-z]\w*\((?!s\))|\de[-+]?\d|\*\*|\w\*\w|[<>=!]=|[{}\[\]]|\d\.\d{8}"
    r"|linkcalc|\btyped\b|\b[Yy]our\b|Combination of|Term in |\bnone\b|\bnan\b|\b100\.0000"
)
NO_ARITHMETIC = ("rs1449-heo", "s1324-simulation")  # their results are statistics
OUR_VOICE = "was not seen|are noisy|Draft note|while unchanged|seems to|misprint\\b|[Rr]ecalled"


@cache
def adapted_result(name):
    return evaluate(adapted(name)[0])


def figures(tables):
    texts = (c.text for t in tables for line in t.lines for c in line.cells if c.numeric)
    plain = (t.replace("−", "-").replace("\u00a0", "") for t in texts)
    return [float(each) for each in plain if re.fullmatch(r"-?[\d.]+", each)]


@pytest.mark.parametrize("name", linkcalc.studies())
def test_it_holds_each_changed_value_and_nothing_outdated(name):
    study, changes = adapted(name)
    result = adapted_result(name)
    (part,) = build_document([result], Options(), "", False)
    assert set(changes.values()) <= set(figures(part.tables))
    assert not re.search(OUR_VOICE, words(part))
    moved = result.plan.descendants(changes)
    for printed in (each for each in study.printed if each.row in moved):
        assert f"{study.by_name[printed.row].title} (printed as" not in words(part)


@pytest.mark.parametrize("layout", ["side-by-side", "value-db", "value-notes"])
@pytest.mark.parametrize("name", ["sfcg38-1-rstt", "sa1160-relay", "leo-downlink", "rs1449-static"])
def test_each_sum_follows_from_figures_that_are_shown(name, layout):
    result = evaluate(adapted(name)[0].with_cases(["1"]))
    table = build_document([result], Options(layout, tables_only=True), "", False)[0].tables[0]
    shown, labels = figures([table]), [line.cells[0].text for line in table.lines]
    sums = 0
    for row in result.budget.by_name.values():
        terms = terms_of(result, row.name)
        if terms and any(each.startswith(row.title) for each in labels):
            sums += 1
            nearest = [min(shown, key=lambda x, t=t: abs(x - t.values[0])) * t.sign for t in terms]
            assert sum(nearest) == pytest.approx(result.value(row.name, 0), abs=0.005 * len(terms))
    assert sums >= 3


def test_a_change_of_bandwidth_is_shown():
    study = load_study("sfcg38-1-rstt").with_values({"bandwidth": 7})
    assert "Change of reference bandwidth (dB) |  | 13.68" in words(annex(study))  # 7 MHz/300 kHz


def with_row(study, name, **fields):
    return replace(
        study, rows=tuple(replace(r, **fields) if r.name == name else r for r in study.rows)
    )


@pytest.mark.parametrize(
    "source", ["sfcg38-1-fod", ROOT / "tests/frozen/format-1/sfcg38-1-fod.toml"]
)
def test_an_edited_formula_is_named_and_loses_its_source_and_its_note(source):
    study = linkcalc.load(source)._inner
    before = words(annex(study))
    assert "32.44." in before
    assert "0.97" not in before
    assert "Propagation, as a gain; Interference power: SFCG 38-1, Equation (1)" in before
    assert "These formulas" not in before
    after = words(
        annex(with_row(study, "propagation", formula="range_term+frequency_term-32.45 dB"))
    )
    assert "32.44" not in after
    assert "Propagation, as a gain; Interference power" not in after
    assert "formulas differ from those of Report SFCG 38-1: propagation, as a gain." in after
    respaced = with_row(study, "propagation", formula="(range_term+frequency_term)-32.44 dB")
    assert words(annex(respaced)) == before


def test_a_case_keeps_its_description_unless_that_is_now_untrue():
    study = load_study("sfcg38-1-rstt").with_values({"noise_figure": 5})
    assert annex(study).tables[0].lines[0].cells[0].text.startswith("Case 1, first geometry")
    header = annex(load_study("leo-uplink").with_values({"elevation": 20})).tables[0].header
    assert header[0][2:] == ["Case 1", "Case 2", "Zenith (adapted)"]


def test_remarks_for_the_author_need_the_draft_option():
    study = load_study("s1324-case1")
    assert "are noisy" in words(annex(study, draft=True))
    assert "itself was not seen" in words(annex(study, draft=True))
    assert "3.422‡" in words(annex(study))


def test_a_note_takes_its_figures_from_rows():
    study = replace(budget("x|dB||-3")._inner, notes=("It is {x}, not {y}. Draft note: Why?",))
    assert annex(study, tables_only=True).notes == ["It is −3.00 dB, not {y}."]


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_the_mark_goes_once_the_user_has_checked_the_model(suffix):
    rows, header = "g|dBi|gain_ap8(10 deg, 50 dBi)||G_r|{}", "Name|Unit|Formula|A|Symbol|Checked"
    assert "7.00‡" in words(annex(budget(rows.format(""), header)))
    budget(rows.format("RR 2024"), header).save(f"saved.{suffix}")
    saved = linkcalc.load(f"saved.{suffix}")
    assert (saved.cases, saved._inner.rows[0].symbol, saved.run().notes) == (("A",), "G_r", [])
    assert "‡" not in words(annex(saved))
    assert "checked in RR 2024" in words(annex(saved))


def test_a_case_may_still_be_called_symbol():
    assert budget("x|dB||1|2", "Name|Unit|Formula|Bit|Symbol").run()["x"] == [1, 2]


def test_equations_are_native_in_each_format():
    rows = "p|W||2|P_t\nd|km||3|<b>&\nx|dB(W/m²)|dB(p / (4 * pi * d^2))||Φ"
    result = budget(rows, "Name|Unit|Formula|A|Symbol").run()
    for suffix in ("tex", "html", "md", "docx"):
        result.save(f"a.{suffix}", method=True)
    tex, page, markdown = (Path(f"a.{each}").read_text("utf-8") for each in ("tex", "html", "md"))
    assert r"\Phi =10\text{ }\text{log}\left(\frac{{P}_{\text{t}}}{4\cdot \pi " in tex
    assert "<mfrac><mrow><msub><mrow><mi>P</mi>" in page
    assert "<b>" not in page + markdown + tex
    with zipfile.ZipFile("a.docx") as package:
        body, settings = (package.read(f"word/{e}.xml").decode() for e in ("document", "settings"))
    in_order = "<m:oMath.*<m:f>.*<m:sSub>.*SEQ Equation.*>1<.*where:"
    assert re.search(in_order, html.unescape(body), re.DOTALL)
    assert re.search('compatibilityMode"[^>]*w:val="15"', settings)


@pytest.mark.parametrize("name", linkcalc.studies())
def test_an_adapted_study_has_no_program_text(name):
    result = adapted_result(name)
    study, part = result.budget, annex(result, method=True, attachments=True)
    assert [each.title.split()[0] for each in part.sections[:5]] == [
        "Summary", "Characteristics", "Method", "Results", "Conclusion"
    ]  # fmt: skip
    headers = [text for table in part.tables for line in table.header for text in line]
    meanings = [meaning for each in part.equations for _, meaning in each.where]
    text = " | ".join([words(part), *headers, *meanings])
    assert "is left out of" not in text
    text = re.sub(r"\| [12] \d{5}[^|]+", "", text)  # the two lines of a satellite are data
    # Levels and sentences of our own that have a bracket after a letter.
    text = re.sub(r"dB\(|[GT]\w{1,2}\(|\bt\(Q\)", "", text)
    assert not re.findall(f".{{0,30}}(?:{MACHINE_NOTATION}).{{0,30}}", text)
    formulas = " ".join(plain(line) for each in part.equations for line in each.lines)
    long_names = {each for each in (*study.by_name, *catalogue()) if len(each) > 5}
    assert not long_names.intersection(re.findall(r"\w+", formulas))


@pytest.mark.parametrize("name", linkcalc.studies())
def test_a_reader_gets_each_figure_of_a_study(name):
    study = adapted(name)[0]
    part = annex(study.with_cases([study.cases[-1]]), layout="side-by-side", method=True)
    header, first = part.tables[0].header[0], part.tables[0].lines[0]
    case = first.cells[0].text if header[0] == "Case" else header[-1]
    assert checked_equations(part, case) >= (name not in NO_ARITHMETIC)
    assert all(sum(e.width for e in line) < 90 for each in part.equations for line in each.lines)
