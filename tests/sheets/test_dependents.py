import pytest

from linkcalc.sheets.books import Book
from linkcalc.sheets.dependents import dependents
from linkcalc.sheets.grid import Cell, Sheet


@pytest.mark.parametrize(
    ("formula", "is_fed"),
    [
        ("Link!A1*2", True),
        ("Link!A2*2", False),
        ("SUM(Link!A:A)", True),
        ("SUM(Link!B1:C9)", False),
        ("Power", True),
        ("Own", False),  # the sheet's own name hides the workbook's
        ('INDIRECT("Link!A1")', True),
        ("SUM(Jan:Mar!B1)", True),
        ("SUM(Table1[Gain])", True),
        ("[1]Link!A1", False),
        ("SUM({1,2})", False),
        ('LEN("Link!A1")', False),
    ],
)
def test_what_a_changed_cell_feeds(formula, is_fed):
    cells = {(1, 1): Cell(1.0, formula), (2, 1): Cell(1.0, "A1+1"), (3, 1): Cell(1.0, "SUM(A2:B2)")}
    names = [("Power", "Link!$A$1"), ("Own", "Link!$A$1"), ("Mine!Own", "Link!$C$3")]
    book = Book([Sheet("Link", {}), Sheet("Mine", cells)], names)
    found = dependents(book, [("link", (1, 1))], lambda _: False)
    assert found == ({("mine", at) for at in cells} if is_fed else set())
