import pytest

from tests.support.budgets import budget


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("elevation_of(spot, sensor)", 90 - 49.6885),
        ("off_nadir(sensor, spot)", 45),
        ("off_axis(sensor, beneath(sensor), spot)", 45),
        ("off_axis(ground, direction(ground, 180 deg, 20 deg), gso(0 deg))", 1.9336),
        ("azimuth_of(ground, gso(0 deg))", 180),
        ("latitude_of(footprint(first, 45 deg, 0 deg))", 4.6885),
        ("longitude_of(footprint(first, 45 deg, 90 deg))", 4.6885),
        (
            "facet_tilt(ground, direction(ground, 0 deg, 40 deg), direction(ground, "
            "180 deg, 70 deg))",
            15,
        ),
        (
            "off_specular(ground, direction(ground, 0 deg, 45 deg), direction(ground, "
            "90 deg, 45 deg))",
            60,
        ),
    ],
)
def test_pointing_worked_by_hand(formula, value):
    duration = "1 s" if "first" in formula else "1 h"
    rows = f"""times|clock|clock({duration}, 1 s)
        ground|place|site(60 deg, 0 deg)
        sensor|place|orbit(500 km, 98 deg)
        first|place|orbit(500 km, 90 deg)
        spot|place|footprint(sensor, 45 deg, scan_angle(70 deg, 1.7 s))
        x|deg|{formula}
        top|deg|highest(x)
        bottom|deg|-highest(-x)"""
    result = budget(rows).run()
    assert result["top"] + result["bottom"] == pytest.approx([value] * 2, abs=1e-3)
