from linkcalc.units.rounding import fixed


def test_rounding_shows_no_negative_zero_and_hides_no_failure():
    assert fixed(-0.004, 2) == "0.00"
    assert fixed(-0.004, 2, keep_sign=True) == "-0.004"
    assert fixed(-1e-14, 2, keep_sign=True) == "0.00"
    assert fixed(2.675, 2) == "2.68"
