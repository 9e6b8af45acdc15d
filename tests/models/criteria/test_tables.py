import linkcalc
from tests.support.budgets import budget


def test_recalled_values_are_shown_as_unverified():
    assert "Unverified" in linkcalc.calc("sa609_earth").notes[0]
    assert not linkcalc.calc("sa1157_earth_8ghz").notes
    assert any("sa609_earth" in each for each in budget("x|dB(W/Hz)|sa609_earth").run().notes)
    chosen = linkcalc.load("s1324-case1")
    assert any("Unverified" in each for each in chosen.run().notes)
    assert not any("Unverified" in each for each in chosen.set(pattern="f699").run().notes)
