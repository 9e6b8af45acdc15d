"""The solves and sweeps that a budget keeps."""

import openpyxl
import pytest

import linkcalc
from tests.support.budgets import TWO, budget, refusal
from tests.support.documents import word_tables
from tests.support.office import ENGINES, Grid

ROWS = """distance|km||100
    needed|dB||160|166.0206
    loss|dB|fspl(distance, 8 GHz)
    margin|dB|loss - needed
    separation|km|solve(distance, margin, 0 dB)
    by_distance|sweep|sweep(distance, "100 to 400 step 100", margin)
"""
SEPARATION = 1e8 * 299_792.458 / 8e9 / (4 * 3.141592653589793)  # λ/4π, 160 dB further out


def test_a_solve_is_a_row_like_any_other():
    kept = budget(ROWS + "twice|km|2 * separation", TWO)
    assert kept.run()["twice"] == pytest.approx([2 * SEPARATION, 4 * SEPARATION])
    swept = kept.sweep({"needed": [160, 180]}, ["separation"], cases="A")
    assert swept["separation"][0] == pytest.approx([SEPARATION, 10 * SEPARATION])


def test_a_solve_with_no_answer_says_so():
    result = budget("x|||1\ny||x^2\nz||solve(x, y, -1)\nw||solve(x, y, 4, 0, 9)").run()
    assert (result["z"], result["w"]) == ([None], [pytest.approx(2)])
    assert "no solution" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('sweep(distance, "a to b", margin)', "not a number"),
        ('sweep(distance, "1 to 999 step 1", margin)', "200 points"),
        ('sweep(distance, "1, 2", needed)', "depend on"),
        ('sweep(2 km, "1, 2", margin)', "name of a row"),
        ('sweep(distance, "1, 2", margin, separation)', "one unit"),
    ],
)
def test_a_bad_sweep_is_refused_at_its_row(formula, words):
    assert refusal(budget(f"{ROWS}bad|sweep|{formula}", TWO).run, words).row == "bad"


def test_recompute_refreshes_the_table_and_keeps_the_chart():
    budget(ROWS, TWO).save("book.xlsx")
    grid = Grid("book.xlsx")
    grid["needed", "A"] = 150
    grid["by_distance", "Formula"] = 'sweep(distance, "100, 1000", margin, loss)'
    linkcalc.recompute(grid.save())
    sheet = openpyxl.load_workbook("book.xlsx", data_only=True)["Sweep"]
    assert [cell.value for cell in sheet[30]] == pytest.approx(
        [1000, 20.51, 4.49, 170.51], abs=0.01
    )
    assert (sheet["A31"].value, sheet["B31"].value, len(sheet._charts[0].series)) == (None, None, 3)


@pytest.mark.sampled
@ENGINES
def test_they_go_stale_with_any_input_even_one_that_moves_no_shown_figure(engine):
    budget(
        ROWS.replace(
            "loss - needed", "loss - needed + if(distance > edge, 1 dB, 0 dB)\nedge|km||900"
        ),
        TWO,
    ).save("book.xlsx")
    grid = Grid("book.xlsx")
    grid["edge", "A"] = 200
    (cell,) = engine([grid.save()])
    assert cell(("separation", "A")) == cell(("by_distance", "A")) == "recompute needed"


def test_the_annex_has_them_and_a_sweep_makes_a_document(cli):
    budget(ROWS, TWO).run().save("annex.docx", tables_only=True, attachments=True)
    main, swept = word_tables("annex.docx")
    assert main[-1] == ["separation", "km", "298.2", "596.4"]
    assert swept[1] == ["100", "−9.49", "−15.51"]
    arguments = "sweep", "leo-downlink", "--vary", "elevation=5,90", "--rows", "pfd,pfd_limit"
    text = cli(*arguments, "--format", "md").stdout
    assert "the margin to the Article 21 limit is least, 22.15\u00a0dB, where the elevation" in text
    assert "| Transmit power | 7 | dBW |" in text
    cli(*arguments, "-o", "sweep.docx")
    assert len(word_tables("sweep.docx")[0]) == 3
