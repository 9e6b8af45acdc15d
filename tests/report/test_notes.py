from tests.support.office import Grid


def test_the_source_is_not_credited_with_the_users_numbers_or_notes(cli):
    cli("new", "sfcg38-1-rstt", "--case", "1", "--case", "2", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["tx_power", "Table 3"], grid["Name", "Table 4"] = 0.05, "Test track"
    guide = grid.book["Annex text"]
    next(cell for cell in guide["B"] if "32.448" in str(cell.value)).value = "My own note."
    text = cli("run", grid.save(), "--format", "md").stdout
    assert "differ from those of Report SFCG 38-1: transmit power (0.01\u00a0W there)." in text
    assert "| Transmit power | 0.05 | W | This study |" in text
    assert "My own note." in text
    for gone in ("Transmit power: Table 2", "32.448"):
        assert gone not in text


def test_the_workbook_and_explain_stop_citing_the_source_for_a_changed_input(cli):
    cli("new", "sfcg38-1-rstt", "--case", "1", "-o", "a.xlsx")
    for power, source in ((0.05, "Changed; was: Table 2"), (0.01, "Table 2")):
        grid = Grid("a.xlsx")
        grid["tx_power", "Table 3"] = power
        cli("recompute", grid.save())
        assert Grid("a.xlsx")["tx_power", "Source"] == source
        assert ("Table 2" in cli("explain", "a.xlsx", "tx_power").stdout) == (power == 0.01)


def test_a_year_typed_in_the_checked_column_does_not_make_it_a_case(cli):
    cli("new", "appendix8", "-o", "a.xlsx")
    grid = Grid("a.xlsx")
    grid["trigger", "Checked"] = 2024
    text = cli("run", grid.save(), "--format", "md").stdout
    assert (
        "| Coordination trigger | 6 | % | Radio Regulations, Appendix 8; checked in 2024 |" in text
    )
