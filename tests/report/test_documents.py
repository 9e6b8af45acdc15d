import re
import zipfile
from pathlib import Path

import docx
import lxml.html
import pytest
from markdown_it import MarkdownIt

import linkcalc
from linkcalc.engine.budget import Budget, Row
from linkcalc.report.options import LAYOUTS
from linkcalc.report.plot_data import waterfall
from linkcalc.report.typography import typeset_number, typeset_unit
from tests.support.budgets import DOWNLINK, budget, quick_result, refusal, written
from tests.support.office import Grid, convert

HOSTILE = r"<script>alert(1)</script> & 5% a_b \input{x} | {{ 7*7 }} **b** [l](u) ((( 7*7 )))"


def word_tables(path):
    return [
        [[cell.text for cell in row.cells] for row in table.rows]
        for table in docx.Document(path).tables
    ]


def html_tables(text):
    tables = lxml.html.fromstring(text).iter("table")
    return [[[cell.text_content() for cell in row] for row in table.iter("tr")] for table in tables]


def number(text):
    return float(re.sub("[\u00a0*†]", "", text).replace("−", "-"))


@pytest.mark.parametrize("name", linkcalc.studies())
def test_every_study_in_every_format_from_one_model(name):
    result = linkcalc.Result(quick_result(name))
    plots = ["none"] * (name == "rs1449-heo")
    for suffix in ("docx", "html", "md", "tex", "txt", "json", "csv"):
        result.save(f"a.{suffix}", method=suffix != "tex", plots=plots)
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


def test_libreoffice_reads_back_the_engines_numbers():
    names = linkcalc.studies()
    for name in names:
        result = quick_result(name)
        rows = [
            row
            for row in result.budget.by_name
            if row in result.values and result.plan.steps[row].kind == "number"
        ]
        linkcalc.Result(result).save(
            f"{name}.docx", layout="side-by-side", rows=rows, plots=["none"]
        )
    for name, path in zip(names, convert([f"{name}.docx" for name in names], "docx"), strict=True):
        result = quick_result(name)
        rows = [
            result.budget.row(r)
            for r in result.budget.by_name
            if r in result.values and result.plan.steps[r].kind == "number"
        ]
        read = {}
        for header, *lines in (each for each in word_tables(path) if each[0][1] == "Unit"):
            lines = [line for line in lines if not line[0].startswith(("95 %", "As printed"))]
            for row, line in zip(rows, lines, strict=True):
                read.update(
                    {
                        (row.name, case): text
                        for case, text in zip(header[2:], line[2:], strict=True)
                    }
                )
        assert len(read) == len(rows) * len(result.budget.cases)
        for (row, case), text in read.items():
            value = result.values[row][result.budget.cases.index(case)]
            if value is None or "×" in text:
                assert text.startswith("–") == (value is None)
            else:
                decimals = len(text.strip("*†").partition(".")[2])
                assert number(text) == pytest.approx(value, abs=0.501 * 10**-decimals), (name, row)


def test_sfcg38_1_comes_out_as_the_report_prints_it(cli):
    cli("run", "sfcg38-1-rstt", "-o", "a.docx")
    document, tables = docx.Document("a.docx"), word_tables("a.docx")
    assert [p.text for p in document.paragraphs if p.style.name == "Table_No"] == [
        f"TABLE {n}" for n in range(3, 9)
    ]
    assert ["Frequency, f (MHz)", "94\u00a0050", "−99.47"] in tables[0]
    assert ["Margin (dB)", "", "−43.50"] in tables[1]
    header, line = document.tables[0].rows[:2]
    assert "tblHeader" in header._tr.xml
    assert [each.cells[0].paragraphs[0].style.name for each in (header, line)] == [
        "Table_head",
        "Table_text",
    ]
    assert any(run.font.subscript for run in document.tables[0].rows[2].cells[0].paragraphs[0].runs)


def test_a_wide_table_turns_the_page_and_numbers_its_columns(cli):
    cli(
        "run",
        "s1324-case2",
        "-o",
        "a.docx",
        "--decimal-comma",
        "--first-table",
        "7",
        "--digits",
        "1",
    )
    page, (table,) = docx.Document("a.docx").sections[0], word_tables("a.docx")
    assert page.page_width > page.page_height
    assert table[1] == [str(n) for n in range(1, 14)]
    assert table[5][9:11] == ["50,6", "–"]
    assert table[4][11] == "0,00057"  # one digit would have hidden it


def test_a_row_that_the_user_added_is_in_the_table(cli):
    cli("new", "sfcg38-1-rstt", "-o", "a.csv")
    path = Path("a.csv")
    path.write_bytes(
        path.read_bytes().replace(b"\nrx_gain,", b"\nclutter,Clutter loss,dB,,4\nrx_gain,")
    )
    assert "| Clutter loss (dB) |  | 4.00 |" in cli("run", path, "--format", "md").stdout


def test_the_source_is_not_credited_with_the_users_numbers_or_notes(cli):
    cli("new", "sfcg38-1-rstt", "--case", "1", "--case", "2", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["tx_power", "Table 3"], grid["Name", "Table 4"] = 0.05, "Test track"
    guide = grid.book["How to use"]
    next(cell for cell in guide["B"] if "32.448" in str(cell.value)).value = "My own note."
    text = cli("run", grid.save(), "--format", "md").stdout
    assert text.count("Inputs that are not those of the source: Transmit power.") == 2
    assert "NOTE 2 – My own note." in text
    for gone in ("Transmit power: Table 2", "RSTT side lobe", "32.448"):
        assert gone not in text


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


def test_rounding_never_hides_a_failure_and_marks_are_explained(cli):
    written(
        "Name,Unit,Formula,A,B\nx,dB,,-0.004\nmargin,dB,x,,3\ng,dBi,assume(sa609_earth - "
        "-216 dB(W/Hz))\n"
    )
    text = cli("run", "budget.csv", "--format", "md", "--digits", "2").stdout
    assert "| x | dB | 0.00 | 0.00 |" in text
    assert "| margin | dB | −0.004 | 3.00\\* |" in text
    for words in (
        "Override, typed in place",
        "† Assumed default: g",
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


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots_as_files(cli, suffix, start):
    cli("run", written(DOWNLINK.replace("Excess loss", "$\\frac{$ loss")), "-o", f"a.{suffix}")
    assert all(Path(f"{stem}.{suffix}").read_bytes().startswith(start) for stem in ("a", "a-2"))


def test_the_waterfall_adds_up_to_its_row():
    data = waterfall(quick_result("sfcg38-1-rstt"), 0)
    assert dict(data.terms)["Propagation, as a gain"] == pytest.approx(188.87, abs=0.005)
    assert "Change of unit" not in dict(data.terms)
    assert sum(value for _, value in data.terms) == pytest.approx(-9.50, abs=0.005)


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
    assert cli("run", "blank", "--template", "mine", "--format", "md").stdout == "6 lines"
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


@pytest.mark.parametrize(
    ("typed", "set_as"),
    [
        ("dBW/m^2/200MHz", "dB(W/(m² · 200 MHz))"),
        ("dB(W/(m²·200 MHz))", "dB(W/(m² · 200 MHz))"),
        ("dbW", "dBW"),
        ("dBW per 2.6 MHz", "dB(W/2.6 MHz)"),
        ("dB(K-1)", "dB(K⁻¹)"),
        ("[dB]", "dB"),
        ("dB/Hz", "dB(Hz)"),
        ("g/m3", "g/m³"),
        ("km.", "km"),
    ],
)
def test_units_are_set_in_itu_style(typed, set_as):
    assert typeset_unit(typed).replace("\u00a0", " ") == set_as


def test_numbers_are_set_in_itu_style():
    assert typeset_number("-12345.60", True) == "−12\u00a0345,60"
    assert typeset_number("1.38e-23", False) == "1.38\u00a0×\u00a010⁻²³"
