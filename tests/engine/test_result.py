from tests.support.budgets import TWO, budget


def test_an_override_replaces_its_case_only_and_is_marked():
    result = budget("a|W||10|-1\nx|dBW|dB(a)||7\ny|dBW|x + 1 dB", TWO).run()
    assert result["y"] == [11, 8]
    cases = result.to_dict()["budgets"][0]["cases"]
    assert [each["rows"]["x"]["status"] for each in cases] == ["computed", "override"]
    assert "x (B)" in result.notes[0]
    assert "*7.00" in str(result)


def test_a_default_is_marked_until_it_is_given():
    rows = budget("g|dBi|assume(58 dBi)||60", TWO).run().to_dict()["budgets"][0]["cases"]
    assert [each["rows"]["g"]["status"] for each in rows] == ["assumed", "input"]
