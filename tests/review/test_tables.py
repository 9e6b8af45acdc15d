import random

import pytest

import linkcalc
from tests.support.foreign import LAYOUTS, write_table
from tests.support.reviews import SOUND, reviewed


def test_adverse_columns_are_cases_unless_they_hold_offsets():
    rows = ["EIRP,dBW,50.0,{}", "Path loss,dB,200.0,{}", "G/T,dB/K,10.0,{}", "C/N0,dBHz,88.6,{}"]
    text = "\n".join(["Parameter,Unit,Nominal,Adverse", *rows])
    assert len(reviewed(text.format("49.0", "200.5", "9.0", "88.1"))["findings"]) == 1
    assert len(reviewed(text.format("-1.0", "0.5", "-1.0", "-2.5"))["checks"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_seeded_tables_in_each_layout(layout):
    found = trials = 0
    for seed in range(40):
        chance = random.Random(f"{layout}{seed}")
        state = chance.getstate()
        sound = linkcalc.check(write_table(layout, chance, None)[0]).to_dict()
        assert not sound["findings"], seed
        assert len(sound["checks"]) >= 4, seed
        error = chance.choice((-1, 1)) * chance.choice((0.5, 0.5, 0.7, 1, 3, 30))
        chance.setstate(state)
        path, cell = write_table(layout, chance, error)
        trials += 1
        found += [each["cell"] for each in linkcalc.check(path).to_dict()["findings"]] == [cell]
    print(layout, found, "of", trials)
    assert found >= 0.95 * trials


def test_equation_numbers_beside_the_figures_are_no_case():
    lines = SOUND.replace("cable and filter", "").splitlines()
    data = reviewed("\n".join(lines[:3] + [f"{x}({at})" for at, x in enumerate(lines[3:], 1)]))
    assert (len(data["checks"]), data["findings"]) == (7, [])


def test_labels_may_stand_to_the_right_of_their_figures():
    lines = SOUND.replace("12.2", "15.2").splitlines()
    data = reviewed("\n".join(",".join(line.split(",")[::-1]) for line in lines))
    assert (len(data["checks"]), [each["cell"] for each in data["findings"]]) == (7, ["C22"])
