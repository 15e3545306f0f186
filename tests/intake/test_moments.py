from datetime import UTC, datetime

import pytest

from grader.intake.moments import Moment, read_moments


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-05 13:05:00",
        "Thursday, 5 March 2026, 1:05 PM",
        "Mar 5, 2026 1:05 PM",
        "donderdag, 5 maart 2026, 13:05",
        "Donnerstag, 5. März 2026, 13:05 Uhr",
        "jeudi 5 mars 2026, 13:05",
        "jueves, 05 de marzo de 2026, 1:05 p. m.",
        "czwartek, 5 marca 2026, 13:05",
        "2026-03-05T13:05:00.250",
        "2026. 3. 5 오후 1:05:00",
        "2026/03/05 1:05:00 午後",
        "2026年3月5日下午1:05",
        "2026/03/05 1:05:00 μ.μ.",
        "2026/03/05 1:05:00 em",
    ],
)
def test_timestamps_are_read_in_each_platforms_wording(text):
    assert read_moments([text]) == [Moment(datetime(2026, 3, 5, 13, 5))]


@pytest.mark.parametrize(
    "text",
    [
        "maandag, 8 februari 2027, 10:00",
        "martes, 8 de febrero de 2027, 10:00",
        "mar. 8 févr. 2027 10:00",
    ],
)
def test_a_weekday_is_not_taken_for_a_month(text):
    assert read_moments([text]) == [Moment(datetime(2027, 2, 8, 10))]


@pytest.mark.parametrize(
    "text",
    [
        "2026/03/05 12:41:07 AM GMT-1",
        "2026/03/04 8:41:07 PM EST",
        "2026-03-05T01:41:07Z",
        "2026-03-05T07:11:07+05:30",
        "2026-03-05 02:41:07 +0100",
        "5. März 2026 02:41:07 MEZ",
    ],
)
def test_a_time_zone_is_kept(text):
    (moment,) = read_moments([text])
    assert moment == Moment(datetime(2026, 3, 5, 1, 41, 7, tzinfo=UTC))


def test_a_name_that_several_zones_have_stays_a_name():
    (moment,) = read_moments(["2026/03/05 9:00:00 AM CST"])
    assert moment == Moment(datetime(2026, 3, 5, 9), "CST") == Moment.from_text(str(moment))


def test_day_and_month_are_told_apart_only_on_evidence():
    assert read_moments(["3/5/2026 9:00"]) == [None]
    assert read_moments(["3/5/2026 9:00", "25/5/2026 9:00"])[0].time == datetime(2026, 5, 3, 9)


def test_half_past_midnight_in_korean_is_not_half_past_noon():
    [moment] = read_moments(["2027/03/06 오전 12:30:00 GMT+9"])
    assert str(moment) == "2027-03-06T00:30:00+09:00"
