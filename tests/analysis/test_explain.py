def test_explain_fills_in_numbers_and_ranks_inputs(cli):
    text = " ".join(cli("explain", "sfcg38-1-rstt", "margin", "--case", "Table 5").stdout.split())
    assert "slant_range(705 km, 45 deg, 6378 km)" in text
    assert "tx_power = 0.01 W [Transmit power; input; SFCG 38-1, Table 2]" in text
    assert "most: noise_figure +1 dB +1.22 dB" in text
    assert "count +10 % -0.414 dB" in text
