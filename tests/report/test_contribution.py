"""An annex reads as a contribution, and its sentences follow the case and the verdict."""

import re
from dataclasses import replace
from pathlib import Path

import docx
import openpyxl
import pytest

import linkcalc
from linkcalc.table.studies import load_study
from tests.support.annexes import annex, said, words
from tests.support.budgets import (
    DOWNLINK,
    PREMISED,
    ROOT,
    SUFFIXES,
    TWO,
    budget,
    quick_result,
    written,
)


def with_prose(study, **prose):
    inner = getattr(study, "_inner", study)
    return replace(inner, prose={section: (text,) for section, text in prose.items()})


@pytest.mark.slow
def test_the_separation_annex_names_its_criterion_and_models_and_the_clutter_loss():
    part = annex(load_study("separation-distance").with_values({"tx_power": 3}))
    assert (
        "Recommendation ITU-R SA.1027-6 for EESS earth stations, in the band 8 025 to 8 400 MHz. "
        "It is the one for interference on terrestrial paths. "
        "The interference may exceed −150 dBW in 10 MHz for no more than 20 % of the time."
    ) in said(part, "Characteristics")
    assert "A clutter loss of 32.77 dB is added" in said(part, "Method")
    assert "Without its 32.77 dB of clutter loss, the margin" in said(part, "Conclusion")
    listed = re.findall(r"ITU-R ([A-Z]+\.\d+)", said(part, "References"))
    assert listed == ["F.699", "F.1336", "M.2101", "P.452", "P.2108", "SA.1027", "SM.337"]
    assert "P.2108-1, Prediction of clutter loss." in said(part, "References")
    assert not any(len(table.lines) == 31 for table in part.tables)  # the points of the sweep
    assert "differ from" not in said(part)  # it has no source to differ from
    alone = annex(load_study("separation-distance").with_cases(["1"]))
    assert not re.search(r"M\.2101|P\.2108", said(alone))


@pytest.mark.parametrize(
    ("changes", "summary", "conclusion"),
    [
        (
            {},
            "four of the six cases, with a margin of 14.31 to 58.11 dB",
            "9.50 to 43.50 dB below the in-band level",
        ),
        ({"atmospheric_loss": 50}, "is met in all six cases", "is met in two of the six cases"),
        (
            {"tx_power": 1e5},
            "in four of the six cases, by 11.89 to 55.69 dB",
            "side lobes and the unwanted",
        ),
        ({"frequency": "35 GHz"}, "UNDECIDED: The premise", "inconclusive in all six cases"),
    ],
)
def test_the_sentences_follow_the_verdict(changes, summary, conclusion):
    part = annex(load_study("sfcg38-1-rstt").with_values(changes))
    assert summary in said(part, "Summary")
    assert conclusion in said(part, "Conclusion")
    if "frequency" in changes:
        assert not re.search("is met in|is exceeded|attenuation\\.", said(part))


def test_a_verdict_that_is_typed_over_is_not_reported_as_a_finding():
    part = annex(load_study("sfcg38-1-rstt").with_cases(["2"]).with_values({"protected": "PASS"}))
    assert "criterion is met" not in said(part)
    assert said(part, "Conclusion").endswith("is passed. That outcome is declared, and not tested.")


def test_an_own_budget_gets_a_default_and_an_undecided_case_no_verdict():
    part = annex(linkcalc.load(written(PREMISED)))
    assert "“The link closes” is passed in the case “Low”." in said(part, "Summary")
    assert "The premise “Rain is negligible” is not met." in said(part, "Summary")
    assert "is passed if the margin is at least 0 dB." in said(part, "Characteristics")
    assert "inconclusive in the case “High”, as section 1 explains." in said(part, "Conclusion")
    summary = said(annex(linkcalc.load(written(DOWNLINK))), "Summary")
    assert "The margin is 1.11 to 8.21 dB, and is least in the case “Rain”." in summary


def test_a_verdict_that_the_prose_passes_over_is_still_said():
    rows = "x|dB||1|-2\nfirst|verdict|x > 0 dB\nsecond|verdict|x > 5 dB"
    study = with_prose(budget(rows, TWO), conclusion="[if first] Good{in cases}.")
    assert said(annex(study), "Conclusion") == (
        "Good in the case “A”. The test “first” is failed in the case “B”. "
        "The test “second” is failed in both cases."
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It is {x}, or {y}.", "It is −2.5, 1 or 4 dB, or −5 to 8 dB."),
        ("[least y] Short by {size: y}{in cases}.", "Short by 5 dB in the case “B”."),
        ("[greatest y] {number: y}", "8"),
        ("[if x > 9 dB] Never. [always] Always.", "Always."),
        ("[each case] [if x > 0 dB] It is {x} {in cases}.",
         "It is 1 dB in the case “A” and 4 dB in the case “C”."),
        ("[each case] It is {x}{in cases}. [always] So.",
         "It is: 1 dB in the case “A”; −2.5 dB in the case “B”; 4 dB in the case “C”. So."),
        ("[IF x < 9 dB] It is not high{in cases}.", "It is not high in any of the three cases."),
        ("Only {z}{in cases}. [always] See [1].", "Only 4 dB in the case “C”. See [1]."),
        ("Seen. Draft note: Not seen.", "Seen."),
    ],
)  # fmt: skip
def test_the_marks(text, expected):
    rows = "x|dB||1|-2.5|4\ny|dB|2 * x\nz|dB|if(x > 3 dB, x, none)"
    study = with_prose(budget(rows, "Name|Unit|Formula|A|B|C"), conclusion=text)
    assert said(annex(study), "Conclusion") == expected


@pytest.mark.parametrize(
    "text",
    [
        "{marign}.",
        "[if margin] So.",
        "[if 1 +] So.",
        "[if highest(margin) > 0 dB] So.",
        "[least q] So.",
    ],
)
def test_a_sentence_that_cannot_be_read_is_named_at_the_top(text):
    part = annex(with_prose(budget("margin|dB||3"), method=text))
    assert re.match("Warning: .* is left out of the method", part.sections[0].blocks[0].text)


@SUFFIXES
def test_the_prose_is_saved_with_the_budget(suffix):
    linkcalc.load("transponder").save(f"a.{suffix}")
    assert linkcalc.load(f"a.{suffix}")._inner.prose == load_study("transponder").prose


def test_the_prose_is_edited_in_the_workbook(cli):
    cli("new", "transponder", "-o", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    lines = {line[0].value: line[1] for line in book["Annex text"].iter_rows()}
    lines["Conclusion of transponder"].value = "[if closes] We support it, with {margin} in hand."
    lines["Results of transponder"].value = "See below."
    book.save("a.xlsx")
    cli("recompute", "a.xlsx")
    text = cli("run", "a.xlsx", "--format", "md").stdout.replace("\u00a0", " ")
    assert "## 5 Conclusion\n\nWe support it, with 2.49 to 5.49 dB in hand.\n" in text
    assert "## 4 Results\n\nSee below.\n" in text


def test_word_has_headings_fields_and_page_numbers(cli):
    cli("run", "leo-downlink", "-o", "a.docx", "--first-table", "4")
    document = docx.Document("a.docx")
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert headings[::4] == ["1\tSummary", "5\tConclusion"]
    codes = [each.strip() for each in document.element.xpath("//w:instrText/text()")]
    assert codes[:2] == [r"REF _Ref_table_4 \h", r"SEQ Table \* ARABIC \r 4"]
    assert {r"SEQ Figure \* ARABIC", r"SEQ Equation \* ARABIC"} <= set(codes)
    targets = {each.split()[1] for each in codes if each.startswith("REF")}
    assert targets <= set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert "PAGE" in document.sections[0].footer._element.xml


def test_long_tables_are_attached_only_when_asked_for():
    study = load_study("leo-downlink")
    assert annex(study).sections[-1].title == "References"
    assert [each.title for each in annex(study, attachments=True).sections[-2:]] == [
        "Attachment 1: Points of the curves",
        "Attachment 2: Tolerances",
    ]


def test_a_template_from_before_the_sections_gets_its_tables_and_notes(cli):
    Path("old.md").write_text(
        "{% for t in parts[0].tables %}{{ t.title }}|{% endfor %}{{ parts[0].notes | length > 0 }}"
    )
    text = cli("run", "leo-downlink", "--template", "old.md", "--format", "md").stdout
    assert text.startswith("Link budget|pfd and its limit, by elevation|Further parameters")
    assert re.search(r"Design control table.*\|True$", text)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
def test_the_prose_of_a_frozen_file_is_read(suffix):
    part = annex(linkcalc.load(ROOT / "tests/frozen/format-3" / f"prose.{suffix}"))
    assert "The link closes in all three cases, with a margin of 2.49 to 5.49 dB." in said(part)
    assert len(part.equations) == 5


def test_a_case_is_called_adapted_only_if_its_name_may_no_longer_hold():
    study = load_study("sa1160-direct")
    assert "(adapted)" not in words(annex(study.with_values({"interference": -150})))
    moved = annex(
        load_study("leo-uplink").with_values({"elevation": 20, "tx_power": -12}).with_cases(["3"])
    )
    assert "Zenith (adapted)" in str(moved.tables[0].header)


def test_the_long_results_of_a_study_are_attached_only_when_asked():
    def lines(**options):
        part = annex(quick_result("rs1449-gso"), **options)
        tables = [(s.title, b) for s in part.sections for b in s.blocks if b.kind == "table"]
        return [title for title, table in tables if "All land, pfd −82" in str(table.lines)]

    assert lines() == []
    assert lines(attachments=True) == ["Attachment 1: Further results"]
    assert lines(tables_only=True) == [""]


def test_curves_at_the_same_points_share_a_table_and_steps_are_explained():
    text = """\
        Name,Parameter,Unit,Formula,A
        gain,"Gain, by angle",dB,table(deg),
        ,,,0,7
        ,,,10,3
        loss,"Loss, by angle",dB,table(deg),
        ,,,0,1
        ,,,10,2
        back,"Back-off, by angle",dB,table(deg),
        ,,,0,5
        ,,,10,6
        net,Net,dB,"interpolate(gain, 5 deg) - interpolate(loss, 5 deg) - lookup(back, 5 deg)",
    """
    tables = {each.title: each for each in annex(linkcalc.load(written(text))).tables}
    shared = tables["Gain and loss, by angle"]
    assert shared.header == [["Angle (degrees)", "Gain (dB)", "Loss (dB)"]]
    assert [[c.text for c in e.cells] for e in shared.lines] == [["0", "7", "1"], ["10", "3", "2"]]
    assert tables["Back-off, by angle"].notes == [
        "Each value holds from its own point up to the next."
    ]


@pytest.mark.parametrize("study", ["leo-downlink", "leo-uplink"])
def test_a_predicted_rain_loss_is_no_assumption_but_a_typed_one_is_a_characteristic(study):
    def rain_lines(**values):
        part = annex(load_study(study).with_values({"availability": 99.9, **values}))
        return {
            table.title: {cell.mark for cell in line.cells}
            for table in part.tables
            for line in table.lines
            if line.cells[0].text == "Rain loss"
        }

    assert rain_lines() == {"Link budget": {""}}
    assert "Characteristics common to all cases" in rain_lines(rain_fade=2)


def test_the_summary_says_when_the_results_are_no_longer_the_sources():
    def summary(**values):
        return said(annex(load_study("sa1160-direct").with_values(values)), "Summary")

    # Table 1 of Recommendation ITU-R SA.1160-2.
    own = "gives −153.8 dBW in the case “1.7 GHz long-term”, −148.6 dBW in the case “1.7 GHz short"
    assert "so these results are not its own" in summary(required_ebn0=11)
    assert own in summary(required_ebn0=11)
    assert "not its own" not in summary() + summary(percent=5, interference=-150)


def test_a_default_from_a_standard_names_it_as_its_source():
    study, credit = load_study("unwanted-emissions"), "density: Recommendation ITU-R SM.329"
    assert credit in words(annex(study))
    assert credit not in words(annex(study.with_values({"spurious": -90})))


def test_cases_are_named_only_where_a_sentence_does_not_hold_in_all():
    def conclusion(limit):
        prose = f"[if x > {limit} dB] It is high{{in some cases}}."
        return said(annex(with_prose(budget("x|dB||3|5", TWO), conclusion=prose)), "Conclusion")

    assert conclusion(0) == "It is high."
    assert conclusion(4) == "It is high in the case “B”."


def test_a_third_is_printed_as_a_fraction():
    study = load_study("sa1160-direct")
    assert "1/3" in words(annex(study)) and "0.3333" not in words(annex(study))
    assert "(1/3 there)" in words(annex(study.with_values({"long_q": 0.25})))


@pytest.mark.parametrize(("duration", "is_rough"), [("2 h", True), ("20 day", False)])
def test_a_figure_from_too_short_a_run_is_given_as_about(duration, is_rough):
    study = budget(
        f"""
        times|clock|clock({duration}, 10 s)
        level|dBW|dB(1 W * (2 + sin(360 deg * elapsed_time() / 1 h)))
        high|dBW|level_exceeded(level, 20 %)
        excess|dB|high - dB(0.1 W)
        """
    )
    text = said(annex(with_prose(study, conclusion="It is {excess}.")), "Conclusion")
    assert re.fullmatch(r"It is about \d+\.\d dB\." if is_rough else r"It is \d+\.\d\d dB\.", text)


def test_a_study_may_set_its_cases_side_by_side_in_an_annex_alone():
    def budget_tables(**options):
        tables = annex(load_study("sa1160-direct"), **options).tables
        return sum(each.title.startswith("Derivation") for each in tables)

    assert budget_tables() == 1
    assert budget_tables(tables_only=True) == budget_tables(layout="value-notes") == 4


def test_a_source_that_gives_only_a_method_is_not_said_to_have_results():
    part = annex(load_study("sfcg29-1-static").with_values({"station_gain": 56}))
    assert "not its own" not in words(part)
    assert "not take the default of Report SFCG 29-1R1 for the station peak gain" in words(part)


@pytest.mark.parametrize(
    ("values", "is_said", "is_not_said"),
    [
        ({"data_rate": 5}, "in clear sky", "in the fade"),
        ({"excess_loss": 3}, "in the fade", "in clear sky"),
    ],
)
def test_a_link_that_fails_in_clear_sky_is_not_said_to_fail_in_a_fade(values, is_said, is_not_said):
    study = load_study("sa1160-direct").with_cases(["1.7 GHz long"]).with_values(values)
    conclusion = said(annex(study), "Conclusion")
    assert is_said in conclusion and is_not_said not in conclusion


def test_a_sentence_that_names_no_case_goes_once_any_case_is_changed():
    study = linkcalc.load("sa1160-direct").edit(
        "set_cells", trials=[["interference", "26 GHz long", "-140"]]
    )
    marked = "[while unchanged: interference] Mere examples. [always] End."
    assert said(annex(with_prose(study, summary=marked)), "Summary").startswith("End.")
    assert "only illustrations" in said(annex(load_study("sa1160-direct")), "Summary")
