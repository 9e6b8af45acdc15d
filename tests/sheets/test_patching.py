import pytest

import linkcalc
from linkcalc.table.layout import FRESH
from tests.support.budgets import CN0
from tests.support.office import Grid, by_libreoffice, convert
from tests.support.packages import edit_xml, parts, rezip


@pytest.mark.slow
@pytest.mark.parametrize("resaved", [False, True])
def test_only_what_must_change_changes(cli, rich_book, resaved):
    path = convert([rich_book], "xlsx")[0] if resaved else rich_book
    before = parts(path)
    cli("recompute", path)
    after = parts(path)
    assert list(after) == [*before, "xl/worksheets/sheet4.xml"]  # the hidden checks
    changed = {name for name in before if before[name] != after[name]}
    sheets = {"xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"}
    assert (
        sheets
        <= changed
        <= {
            *sheets,
            "xl/styles.xml",
            "xl/workbook.xml",
            "xl/_rels/workbook.xml.rels",
            "[Content_Types].xml",
        }
    )
    assert b"sparkline" in after["xl/worksheets/sheet1.xml"]
    assert [Grid(path, values=True)["cn0", case] for case in ("Clear", "Rain")] == CN0
    once = path.read_bytes()
    assert "up to date" in cli("recompute", path).stderr
    assert path.read_bytes() == once
    read = by_libreoffice([path])[0] if not resaved else Grid(path, values=True).__getitem__
    assert read(("Name", Grid(path).status)) == FRESH


@pytest.mark.slow
def test_a_sheet_formatted_to_the_bottom_keeps_its_idle_rows(cli, book):
    book.save()
    idle = b"".join(
        b'<row r="%d"><c r="A%d" s="1"/></row>' % (at, at) for at in range(20, 1_048_577)
    )
    contents = parts("book.xlsx")
    sheet = "xl/worksheets/sheet1.xml"
    rezip(
        "book.xlsx",
        contents | {sheet: contents[sheet].replace(b"</sheetData>", idle + b"</sheetData>")},
    )
    cli("recompute", "book.xlsx")
    assert idle + b"</sheetData>" in parts("book.xlsx")[sheet]
    assert linkcalc.load("book.xlsx").run()["cn0"] == CN0


def test_a_calculation_chain_is_dropped_with_its_listings(cli, book):
    book["margin", "Formula"] = "cn0 - 80 dBHz"
    contents = parts(book.save())
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    link = f'<Relationship Id="chain" Type="{kind}" Target="calcChain.xml"/></Relationships>'
    links = contents["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link.encode())
    rezip(
        "book.xlsx",
        contents | {"xl/calcChain.xml": b"<calcChain/>", "xl/_rels/workbook.xml.rels": links},
    )
    cli("recompute", "book.xlsx")
    assert not any(b"calcChain" in data for data in parts("book.xlsx").values())


def test_rewriting_a_shared_formula_keeps_the_cells_that_borrow_it(cli, book):
    edit_xml("book.xlsx", b"<f>E11-90</f>", b'<f t="shared" ref="E12:F12" si="0">E11-90</f>')
    edit_xml("book.xlsx", b"<f>F11-90</f>", b'<f t="shared" si="0"/>')
    assert "up to date" in cli("recompute", "book.xlsx").stderr
    edit_xml("book.xlsx", b"cn0 - 90", b"cn0 - 80", "xl/sharedStrings.xml")
    cli("recompute", "book.xlsx")
    assert [Grid("book.xlsx")["margin", case] for case in ("Clear", "Rain")] == [
        "=E11-80",
        "=F11-80",
    ]
