import openpyxl
import pytest

from linkcalc.sheets.evaluation import fresh_numbers
from linkcalc.sheets.xlsx import XlsxFile
from tests.support.office import convert
from tests.support.their_books import their_book

KNOWN = [
    "=CEILING(A1,2)", "=FLOOR(A2,0.25)", "=CEILING(0.3,0.1)", "=0.5*ERFC(SQRT(A1))",
    '=SUMIF(A1:A3,">3")', "=SUMPRODUCT(A1:A3,A1:A3)", "=MEDIAN(A:A)", '=LEN("dB"&A3)',
    "=NORMSINV(0.9)+A3", "=COUNT(A1:A9)",
]  # fmt: skip
UNKNOWN = ["=ROW(A3)", "=RAND()", "=MYMODEL(A1)", "=[1]Other!A1", "=C3+1"]


def test_formulas_give_what_libreoffice_gives_or_else_nothing():
    cells = {f"B{line}": each for line, each in enumerate(KNOWN, 1)}
    numbers = [(7.2,), (2.6,), (4,)]
    theirs = openpyxl.load_workbook(
        convert([their_book(numbers, **cells)], "xlsx")[0], data_only=True
    )["Link"]
    cells |= {f"C{line}": each for line, each in enumerate(UNKNOWN, 1)}
    book = XlsxFile(their_book(numbers, **cells).read_bytes()).book()
    wanted = [("link", at) for at, cell in book.sheets[0].cells.items() if cell.formula]
    ours = fresh_numbers(book, wanted, lambda _: False)
    assert ours == {
        ("link", (line, 2)): pytest.approx(theirs.cell(line, 2).value, rel=1e-8)
        for line in range(1, len(KNOWN) + 1)
    }
