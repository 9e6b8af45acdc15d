from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkcalc.engine.budget import read_entry
from linkcalc.units.dates import read_date
from tests.support.budgets import refusal


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-17 12:30", "2026-12-17T12:30:00.000Z", "2026/12/17 12:30 UTC", "20261217T1230",
        "2026-351T12:30", "2026-12-17 14:30+02:00", "2026-12-17 7:30 GMT-5", "2026-12-17 12h30",
        "17 Dec 2026 12:30:00.000 UTCG", "December 17, 2026 12:30 pm", "2026.12.17, 12:30",
        "2026-W51-4 12:30", "2026–12–18 00:00 +11:30",
    ],
)  # fmt: skip
def test_the_usual_spellings(text):
    assert read_date(text) == datetime(2026, 12, 17, 12, 30)


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-17 12.30", "2026-12-17+02:00", "2026-12-17-05:00", "2026-12-17 12:30.5",
        "2026-12-17 12,5", "2026-12-17 12:30 CET", "2026-12-17 13:30 AM", "2026-12-17 24:30",
        "2026-12-17 12:30-13:10", "03/04/2026", "2026-02-30", "2026-366", "2026-12", "17 Ju 2026",
        "2026-12-17 123", "2026-12-1712:30",
    ],
)  # fmt: skip
def test_a_date_is_never_read_in_part(text):
    refusal(lambda: read_date(text), "cannot read the date")


@given(st.datetimes(datetime(1958, 1, 1), datetime(2098, 1, 1)), st.integers(-24, 28))
def test_any_iso_date(date, half_hours):
    offset = timedelta(minutes=30 * half_hours)
    assert read_date(date.replace(tzinfo=timezone(offset)).isoformat()) == date - offset


def test_a_time_of_day_is_never_read_in_part():
    refusal(lambda: read_entry("22:30 AM", "h"), "morning")
