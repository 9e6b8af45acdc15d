import pytest

import linkcalc
from linkcalc.sheets.encodings import decode
from tests.support.budgets import refusal, written

SITES = 'Name,Unit,Formula,A\nsites,,list(),\nn,,"count_over(sites > 0, sites)",\n'


@pytest.mark.parametrize(
    ("encoding", "said", "texts"),
    [
        ("cp1251", "Windows-1251", ["Москва", "Медвежьи Озёра", "Мощность, дБВт", "Уссурийск"]),
        ("gbk", "GBK", ["喀什站", "发射功率", "密云 40°", "40°25′52″N"]),
        ("cp932", "Shift JIS", ["臼田", "つくば", "送信電力"]),
        ("cp949", "949", ["대전", "송신 전력"]),
        ("cp950", "Big5", ["發射功率"]),
        (
            "cp1252",
            "Windows-1252",
            ["Málaga", "Température, °C", "Größe", "“À côté” – 5 m²", "ação"],
        ),
    ],
)
def test_a_legacy_code_page_is_read_and_named(encoding, said, texts):
    for text in texts:
        read, (note,) = decode(f"name,x\n{text},1\n".encode(encoding))
        assert text in read and said in note and "CSV UTF-8" in note


def test_a_list_says_what_was_supposed():
    sites = written("name,x\nМосква,1\n", "sites.csv", "cp1251")
    (note,) = linkcalc.load(written(SITES)).with_list("sites", sites).run().notes
    assert "Windows-1251" in note and "sites" in note


def test_an_error_that_may_come_of_the_encoding_names_it():
    path = written("Name,Unit,Formula,A\np,дБВт,,1\n", encoding="koi8-r")
    refusal(lambda: linkcalc.load(path), "not UTF-8", "CSV UTF-8")


def test_a_review_says_what_was_supposed(cli):
    text = "Мощность,1,W\nTx power,10,dBW\nTx gain,5,dBi\nEIRP,15,dBW\n"
    shown = cli("check", str(written(text, encoding="cp1251")))
    assert "Windows-1251" in shown.stdout + shown.stderr
