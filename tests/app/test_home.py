"""The home view's groups of studies, and the forms of its search."""

import pytest

from linkcalc import calc
from linkcalc.app import server
from linkcalc.app.sources import Sources
from linkcalc.jobs.calling import form_fields, form_formula
from linkcalc.language.parser import parse
from linkcalc.report.function_help import entries


@pytest.fixture
def do(tmp_path):
    sources = Sources(tmp_path)
    client = server.create_app(sources, "right").test_client()
    yield (
        lambda action, **fields: (
            client.post(f"/do/{action}?token=right", "http://127.0.0.1:8123", json=fields).json
        )
    )
    sources.close()


def test_studies_have_a_question_and_can_be_filtered(do):
    assert do("studies", word="")["studies"] == do("home")["studies"]
    (found,) = do("studies", word="railways")["studies"]
    assert (found["question"], found["is_standard"]) == ("Is a receiver protected?", True)


def test_a_bare_number_takes_the_unit_of_its_field(do):
    answer = do("call", name="g_over_t", values={"gain": "40", "temperature": "0.1e3 K"})
    assert (answer["text"], answer["formula"]) == ("20 dB/K", "g_over_t(40 dBi, 0.1e3 K)")


def test_choices_are_offered(do):
    (field,) = do("search", word="MODCOD")["entries"][0]["fields"]
    assert field["value"] == "8PSK 2/3" and "QPSK 1/2" in field["choices"]


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("g_over_t", {"gain": "40"}, "a value for temperature"),
        ("noise_figure", {"temperature": "7,5"}, "temperature"),
        ("highest", {}, "needs the rows of a budget"),
        ("nothing", {}, "unknown function"),
        ("fspl", [1], "must be texts"),
    ],
)
def test_a_form_says_what_is_wrong(do, name, values, reason):
    assert reason in do("call", name=name, values=values)["errors"][0]["message"]


def test_every_form_starts_as_its_example():
    for entry in entries():
        fields = form_fields(entry)
        if not fields or "extra" in entry.topic:  # the extra is slow to import
            continue
        formula = form_formula(entry.name, {each.name: each.value for each in fields})
        answer = str(calc(formula))
        if getattr(parse(entry.example).expression, "function", "") == entry.name:  # a bare call
            assert answer == str(calc(entry.example)), formula
