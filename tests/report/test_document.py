import re
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import linkcalc
from tests.support.budgets import quick_result, written
from tests.support.documents import html_tables, word_tables


@pytest.mark.parametrize("name", linkcalc.studies())
def test_every_study_in_every_format_from_one_model(name):
    result = linkcalc.Result(quick_result(name))
    for suffix in ("docx", "html", "md", "tex", "txt", "json", "csv"):
        # Every format takes the same pictures, so each study draws them once.
        is_drawn = (suffix == "docx" and name != "rs1449-heo") or name == "leo-downlink"
        result.save(f"a.{suffix}", method=suffix != "tex", plots=[] if is_drawn else ["none"])
    from_html = html_tables(Path("a.html").read_text("utf-8"))
    markdown = MarkdownIt("commonmark").enable("table").render(Path("a.md").read_text("utf-8"))
    for tables in (word_tables("a.docx"), html_tables(markdown)):
        assert len(tables) == len(from_html)
        for ours, theirs in zip(tables, from_html, strict=True):
            for line, expected in zip(ours, theirs, strict=True):
                assert [" ".join(each.split()) for each in line[: len(expected)]] == [
                    " ".join(e.split()) for e in expected
                ]
    assert Path("a.tex").read_text("utf-8").count(r"\end{longtable}") >= 1


def test_rounding_never_hides_a_failure_and_marks_are_explained(cli):
    written(
        "Name,Unit,Formula,A,B\nx,dB,,-0.004\nmargin,dB,x,,3\ng,dBi,assume(sa609_earth - "
        "-216 dB(W/Hz))\n"
    )
    text = cli("run", "budget.csv", "--format", "md", "--digits", "2").stdout
    assert "| x | dB | 0.00 | n/a |" in text
    assert "| margin | dB | −0.004 | 3.00\\* |" in text
    for words in (
        "Override: given, and not calculated",
        "† Default value, assumed where no specific one is known.",
        "Unverified",
        linkcalc.__version__,
    ):
        assert words in text


def test_a_simulation_states_its_run_and_html_stands_alone():
    linkcalc.Result(quick_result("sfcg29-1")).save("a.html", plots=["curve", "pattern", "spectrum"])
    text = Path("a.html").read_text("utf-8")
    assert "duration 2 days, step 1 s, seed 1" in text
    assert [each[:22] for each in re.findall('(?:src|href)="([^"]*)', text)] == [
        "data:image/png;base64,"
    ] * 3
