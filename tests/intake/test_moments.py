from datetime import UTC, datetime

import pytest

from grader.intake.moments import read_moments


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-05 13:05:00",
        "Thursday, 5 March 2026, 1:05 PM",
        "Mar 5, 2026 1:05 PM",
        "donderdag, 5 maart 2026, 13:05",
    ],
)
def test_timestamps_are_read_in_each_platforms_wording(text):
    assert read_moments([text]) == [datetime(2026, 3, 5, 13, 5)]


def test_a_time_zone_is_kept():
    (moment,) = read_moments(["2026/03/05 12:41:07 AM GMT-1"])
    assert moment == datetime(2026, 3, 5, 1, 41, 7, tzinfo=UTC)


def test_day_and_month_are_told_apart_only_on_evidence():
    assert read_moments(["3/5/2026 9:00"]) == [None]
    assert read_moments(["3/5/2026 9:00", "25/5/2026 9:00"])[0] == datetime(2026, 5, 3, 9)
