import json
import re

import pytest

from tests.support.budgets import TWO, budget, written

ROWS = """n|||1000|1000
    allowed|%||11|50
    times|clock|{clock}
    share|%|percent_of_time(random_uniform(1) < 10 %)
    ok|verdict|share <= allowed"""


@pytest.mark.parametrize(
    "clock",
    [
        'clock(1 day, 1 s, "random", n)',
        'clock(1 day, 1 s, samples=1000, sampling="random")',
        "clock(1000 s, 1 s)",
        "clock(n * 1 s, 1 s)",
    ],
)
def test_a_run_is_lengthened_until_it_decides(clock):
    study = budget(ROWS.format(clock=clock), TWO)
    assert study.run().value("ok", "A").undecided
    result = study.run(until_decided=True)
    assert result["ok"] == [True, True] and not result.value("ok", "A").undecided
    assert any("times as long, to decide" in each for each in result.notes)


def test_only_the_case_in_doubt_runs_longer_and_the_command_offers_it(cli):
    budget(ROWS.format(clock='clock(1 day, 1 s, "random", n)'), TWO)
    assert "--until-decided" in cli("run", "budget.csv").stderr
    done = cli("run", "budget.csv", "--until-decided", "--format", "json")
    first, second = (
        e["rows"]["n"]["value"] for e in json.loads(done.stdout)["budgets"][0]["cases"]
    )
    assert first > second == 1000
    assert re.search(rf"type n = {first:.0f} \(A\)", done.stderr)


def test_it_gives_up_at_the_limit_itself_and_on_a_false_premise():
    study = budget(ROWS.format(clock="clock(n * 1 s, 1 s)"), TWO)
    result = study.set(allowed=10).run("A", until_decided=True)
    assert result.value("ok").undecided and "100 times as long, and a verdict" in str(result.notes)
    study = budget(ROWS.format(clock="clock(n * 1 s, 1 s)") + "\np|premise|n < 0", TWO)
    assert "times as long" not in str(study.run(until_decided=True).notes)


def test_one_case_that_cannot_run_hides_no_other(cli):
    path = written("Name,Unit,Formula,A,B,C\np,W,,1,-1,10\nlevel,dBW,dB(p),,,\n")
    shown = cli("run", path, status=2)
    assert shown.stdout.split()[-2:] == ["0.00", "10.00"] and "case 'B'" in shown.stderr
    data = json.loads(cli("run", path, "--format", "json", status=2).stdout)
    assert [each["name"] for each in data["budgets"][0]["cases"]] == ["A", "C"]
    assert [each["case"] for each in data["errors"]] == ["B"]
    assert "Nothing is written" in cli("run", path, "-o", "annex.md", status=2).stderr
    assert not path.with_name("annex.md").exists()
