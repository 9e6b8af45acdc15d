from pathlib import Path


def test_a_row_that_the_user_added_is_in_the_table(cli):
    cli("new", "sfcg38-1-rstt", "-o", "a.csv")
    path = Path("a.csv")
    path.write_bytes(
        path.read_bytes().replace(b"\nrx_gain,", b"\nclutter,Clutter loss,dB,,4\nrx_gain,")
    )
    assert "Clutter loss" not in cli("run", path, "--format", "md").stdout  # it feeds nothing yet
    path.write_bytes(path.read_bytes().replace(b"eirp + rx_gain", b"eirp - clutter + rx_gain"))
    assert "| Clutter loss (dB) |  | 4.00 |" in cli("run", path, "--format", "md").stdout
