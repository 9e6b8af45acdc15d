import pytest

from tests.support.budgets import SAWTOOTH, budget, refusal


def test_random_draws_are_seeded_and_independent():
    def run(seed):
        rows = f"""times|clock|clock(1 day, 1 s, "random", 200000, {seed})
            a||random_normal(1)
            tail|%|percent_above(a, 1.2816)
            both|%|percent_of_time(a > 0 and random_uniform(2) > 0.5)
            late|%|percent_of_time(elapsed_time() > 18 h)"""
        result = budget(rows).run()
        return [result[name][0] for name in ("tail", "both", "late")]

    assert run(1) == run(1) != run(2)
    assert run(1) == pytest.approx([10, 25, 25], abs=0.3)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "t|clock|clock(1000 yr, 1 ms)\nx|%|percent_of_time(elapsed_time() > 1 s)",
            ["row 't'", "would take"],
        ),
        ("t|clock|clock(1 s, 0 s)\nx|%|percent_of_time(elapsed_time() > 1 s)", ["step must be"]),
        ("x|%|percent_of_time(elapsed_time() > 1 s)", ["clock(duration, step)"]),
        (SAWTOOTH + "y|dB|dB(x / 1 s)\nz|dB|highest(y)", ["row 'y'", "case 'A'", "logarithm of 0"]),
        (SAWTOOTH + "k||members(3)\nz|s|highest(x * k)", ["each member of 'k'"]),
        (SAWTOOTH + "k||members(0.5)\nz|s|highest(total_over(x, k))", ["whole number"]),
        (SAWTOOTH + "z|s|level_exceeded(x, 150 %)", ["between 0 and 100"]),
        (
            SAWTOOTH + "s|place|orbit(500 km, 0 deg, 0, 0, 0.5)\nz|km|highest(altitude_of(s))",
            ["row 's'", "underground"],
        ),
    ],
)
def test_faults_in_a_simulation(rows, words):
    refusal(budget(rows).run, *words)


def test_the_total_duration():
    assert budget(SAWTOOTH + "all|s|total_duration(x < 30 s, early)").run()["all"] == [180]
