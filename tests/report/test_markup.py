import zipfile
from pathlib import Path

import docx
import pytest
from markdown_it import MarkdownIt

import linkcalc
from linkcalc.engine.budget import Budget, Row
from linkcalc.report.options import LAYOUTS
from tests.support.budgets import budget, refusal
from tests.support.documents import html_tables, word_tables

HOSTILE = r"<script>alert(1)</script> & 5% a_b \input{x} | {{ 7*7 }} **b** [l](u) ((( 7*7 )))"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_labels_come_out_as_their_text(layout):
    rows = (
        Row(label=HOSTILE),
        Row("a", HOSTILE, "W", values=(1.0,), source=HOSTILE),
        Row("margin", "", "dB", "dB(a / 2 W) + 1 dB - dB(3)"),
    )
    result = linkcalc.Budget(Budget("b", rows, (HOSTILE,), title=HOSTILE, notes=(HOSTILE,))).run()
    for suffix in ("docx", "html", "md", "tex"):
        result.save(f"a.{suffix}", layout=layout, method=True)
    markdown = MarkdownIt("commonmark").enable("table").render(Path("a.md").read_text("utf-8"))
    for text in (markdown, Path("a.html").read_text("utf-8")):
        assert "<script" not in text
        assert any(HOSTILE in cell for line in html_tables(text)[0] for cell in line)
    assert any(HOSTILE in cell for line in word_tables("a.docx")[0] for cell in line)
    latex = Path("a.tex").read_text("utf-8").replace(r"\allowbreak{}", "")
    assert r"\input{" not in latex
    assert r"\& 5\% a\_b \textbackslash{}input\{x\} \textbar{} \{\{ 7{*}7 \}\}" in latex


def test_the_users_own_styles_and_templates(cli):
    own = docx.Document()
    own.styles.add_style("Table_text", 1).font.name = "Arial"
    own.add_paragraph("Old text")
    own.save("own.docx")
    cli("run", "blank", "--template", "own.docx", "-o", "a.docx")
    assert docx.Document("a.docx").styles["Table_text"].font.name == "Arial"
    assert b"Old text" not in zipfile.ZipFile("a.docx").read("word/document.xml")
    cli("templates", "mine")
    Path("mine/report.md").write_text("{{ parts[0].tables[0].lines | length }} lines")
    assert cli("run", "blank", "--template", "mine", "--format", "md").stdout == "7 lines"
    for escape in ("{{ parts.__class__.__mro__ }}", "{% include '../budget.csv' %}", "{{ 1 +"):
        Path("mine/report.md").write_text(escape)
        assert (
            "the template fails"
            in cli("run", "blank", "--template", "mine", "--format", "md", status=2).stderr
        )
    refusal(
        lambda: budget("x|W||1").run().save("b.docx", template="mine/report.md"),
        "not an Office file",
    )
