import re

import docx
import pytest

import linkcalc
from tests.support.budgets import quick_result
from tests.support.documents import word_tables
from tests.support.office import convert


def number(text):
    return float(re.sub("[\u00a0*†‡]", "", text.partition("(")[0]).replace("−", "-"))


@pytest.mark.slow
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
            f"{name}.docx", layout="side-by-side", rows=rows, plots=["none"], tables_only=True
        )
    for name, path in zip(names, convert([f"{name}.docx" for name in names], "docx"), strict=True):
        result = quick_result(name)
        rows = [
            result.budget.row(r)
            for r in result.budget.by_name
            if r in result.values and result.plan.steps[r].kind == "number"
        ]
        read, first = {}, 0
        titles = [row.title for row in rows]
        for header, *lines in (
            t for t in word_tables(path) if t[0][1] == "Unit" and t[1][0] == titles[0]
        ):
            lines = [line for line in lines if not line[0].startswith(("95 %", "As printed"))]
            for row, line in zip(rows, lines, strict=True):
                read.update({(row.name, case): text for case, text in enumerate(line[2:], first)})
            first += len(header) - 2
        assert len(read) == len(rows) * len(result.budget.cases)
        for (row, case), text in read.items():
            value = result.values[row][case]
            if value is None or "×" in text:
                assert text.startswith("–") == (value is None)
            else:
                decimals = len(text.partition("(")[0].strip("*†‡\u00a0 ").partition(".")[2])
                assert number(text) == pytest.approx(value, abs=0.501 * 10**-decimals), (name, row)


def test_sfcg38_1_comes_out_as_the_report_prints_it(cli):
    cli("run", "sfcg38-1-rstt", "--tables-only", "-o", "a.docx")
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
    assert any(run.font.subscript for run in document.tables[0].rows[3].cells[0].paragraphs[0].runs)


def test_a_wide_table_turns_the_page_and_numbers_its_columns(cli):
    cli(
        "run",
        "s1324-case2",
        "--tables-only",
        "-o",
        "a.docx",
        "--decimal-comma",
        "--first-table",
        "7",
        "--digits",
        "1",
    )
    page, (table, _) = docx.Document("a.docx").sections[0], word_tables("a.docx")
    assert page.page_width > page.page_height
    assert table[1] == [str(n) for n in range(1, 14)]
    assert table[5][9:11] == ["50,6", "–"]
    assert table[4][11] == "0,00057"  # one digit would have hidden it
