from tests.support.office import Grid


def test_the_source_is_not_credited_with_the_users_numbers_or_notes(cli):
    cli("new", "sfcg38-1-rstt", "--case", "1", "--case", "2", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["tx_power", "Table 3"], grid["Name", "Table 4"] = 0.05, "Test track"
    guide = grid.book["How to use"]
    next(cell for cell in guide["B"] if "32.448" in str(cell.value)).value = "My own note."
    text = cli("run", grid.save(), "--format", "md").stdout
    assert text.count("Inputs that are not those of the source: Transmit power.") == 2
    assert "NOTE 2 – My own note." in text
    for gone in ("Transmit power: Table 2", "32.448"):
        assert gone not in text
