import pytest

from linkcalc.analysis.tolerances import design_controls
from tests.support.budgets import budget, refusal

HEADER = "Name|Unit|Formula|A|Favourable|Adverse|Distribution"


def control(rows):
    return budget(rows, HEADER).run().to_dict()["budgets"][0]["cases"][0]["tolerances"]["margin"]


@pytest.mark.parametrize(
    ("law", "good", "bad", "mean", "variance"),
    [
        ("triangular", 0.5, -0.5, 0, 0.0417),
        ("triangular", 0.06, -0.36, -0.1, 0.0086),
        ("Triangular", -0.46, 0.41, -0.017, 0.0316),
        ("uniform", 0.3, -0.7, -0.2, 0.0833),
        ("gaussian", -0.97, 0.8, -0.085, 0.0870),
    ],
)
def test_each_distribution(law, good, bad, mean, variance):
    got = control(f"x|dB||0|{good}|{bad}|{law}\nmargin|dB|x")
    assert (got["mean"], got["sigma"] ** 2) == pytest.approx((mean, variance), abs=5e-4)


@pytest.mark.parametrize("loss", ["loss|dB||3|0|2|uniform", "loss|dB|dB(10^0.3)||0|2 dB|uniform"])
def test_the_combined_check_with_a_subtracted_loss(loss):
    got = control(f"gain|dB||8|1.5|-1.5|triangular\n{loss}\nmargin|dB|gain - loss")
    keys = [
        "nominal",
        "favourable",
        "adverse",
        "mean",
        "sigma",
        "mean_minus_3_sigma",
        "worst_case_rss",
    ]
    assert [got[key] for key in keys] == pytest.approx(
        [5, 6.5, 1.5, 4, 0.8416, 1.475, 2.5], abs=5e-4
    )
    assert got["probability_negative"] == 0


@pytest.mark.parametrize(
    ("law", "percent"), [("uniform", 25), ("triangular", 12.5), ("gaussian", 6.68)]
)
def test_the_probability_of_a_negative_margin(law, percent):
    assert control(f"x|dB||1|2|-2|{law}\nmargin|dB|x")["probability_negative"] == pytest.approx(
        percent, abs=0.25
    )


def test_doubtful_tolerances_are_refused():
    refusal(lambda: control("x|dB||1|2|2|uniform\nmargin|dB|x"), "row 'x'", "same sign")
    refusal(lambda: control("x|dB||1|2|-2|gausian\nmargin|dB|x"), "Did you mean 'gaussian'")


def _only_control(rows):
    header = "Name|Unit|Formula|A|Favourable|Adverse"
    (control,) = design_controls(budget(rows, header).run()._inner)
    return control.favourable, control.adverse, control.mean, control.sigma


def test_both_limits_of_a_pointing_error_hurt():
    # 12 x² for x uniform within ±0.5 has a mean of 1, and a variance of 144/80 - 1.
    rows = "angle|deg||0|-0.5|0.5\nmargin|dB|2 dB - 12 dB * (angle / 1 deg)^2"
    assert _only_control(rows) == pytest.approx((2, -1, 1, 0.8**0.5))


def test_a_linear_row_takes_a_tolerance_in_db():
    rows = "power|W||10|1 dB|-2 dB\nmargin|dB|dB(power) - 7 dBW"
    assert _only_control(rows) == pytest.approx((4, 1, 2.5, 3 / 12**0.5))
