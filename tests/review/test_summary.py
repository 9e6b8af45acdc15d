from tests.support.budgets import refusal, written
from tests.support.reviews import SA1160, SFCG, SOUND, agreeing, reviewed


def test_a_sound_table_passes_and_is_only_read(cli):
    path = written(SOUND)
    assert "7 identities checked, 0 finding" in cli("check", path).stdout
    assert path.read_text("utf-8") == SOUND


def test_the_standards_check_through_to_their_margins():
    first, second = reviewed(SFCG), reviewed(SA1160)
    assert not first["findings"] + second["findings"]
    assert agreeing(first)[-3:] == ["noise power", "I/N", "margin"]
    assert {"e.i.r.p.", "path loss", "received power"} < set(agreeing(first))
    assert "F − 1" in first["notes"][0]
    assert [agreeing(second).count(each) for each in ("C/N0", "composite C/N0", "margin")] == [
        4,
        1,
        3,
    ]


def test_a_doubtful_row_is_left_unchecked_until_it_is_named(cli):
    text = (
        SOUND.replace("EIRP:,37.8", "Sendeleistung,39.8")
        .replace("-92.8", "-90.8")
        .replace("83.3", "85.3")
        .replace("23.3", "25.3")
        .replace("12.2", "14.2")
    )
    data = reviewed(text)
    assert not data["findings"]
    assert {row["cell"]: row["status"] for row in data["rows"]}[
        "C9"
    ] == "not checked: not recognised"
    for key in ("C9", "sendeleistung"):
        assert [each["cell"] for each in reviewed(text, quantities={key: "eirp"})["findings"]] == [
            "C9"
        ]
    refusal(lambda: reviewed(text, quantities={"C9": "eirpp"}), "Did you mean 'eirp'")
    refusal(lambda: reviewed(text, quantities={"Z99": "eirp"}), "Z99")


def test_nothing_to_check_is_not_a_pass(cli):
    assert (
        "nothing could be checked"
        in cli("check", written("Apples,3\nFrequency,2 GHz\n"), status=2).stderr
    )
