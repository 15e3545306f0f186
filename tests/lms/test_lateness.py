from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.course import Course
from grader.intake.moments import HandIn, Moment, read_moments
from grader.lms.lateness import lateness

FRIDAY = "2027-03-05T23:59:00"
AMSTERDAM = {"timezone": "Europe/Amsterdam"}
FLAGGED = HandIn(late_by=timedelta(minutes=1))


def at(text, late_by=None):
    return HandIn(read_moments([text])[0], late_by)


@pytest.mark.parametrize(
    ("time", "deadline", "more", "days"),
    [
        ("2027-03-05 23:59:59", FRIDAY, {}, 0),
        ("2027-03-06 00:00:00", FRIDAY, {}, 1),
        ("2027-03-06 23:59:30", FRIDAY, {}, 1),
        ("2027-03-07 00:00:00", "2027-03-05", {}, 2),
        ("2027-03-06 00:14:59", FRIDAY, {"grace_minutes": 15}, 0),
        ("2027-03-06 00:15:00", FRIDAY, {"grace_minutes": 15}, 1),
        ("2027-03-05T23:30:00Z", FRIDAY, AMSTERDAM, 1),
        ("2027-03-06T04:30:00Z", FRIDAY, {"timezone": "America/New_York"}, 0),
        ("2027-03-05 19:00 EST", FRIDAY + "+01:00", {}, 1),
        ("2027-03-06 00:30 GMT+1", FRIDAY, {}, 1),
        ("2027-03-06 00:30 CST", FRIDAY, {"timezone": "America/Chicago"}, 1),
        # 31 October has 25 hours.
        ("2027-10-31 23:30 GMT+1", "2027-10-30T23:59:00+02:00", AMSTERDAM, 1),
        ("2027-10-31T22:30:00Z", "2027-10-30T23:59:00", AMSTERDAM, 1),
        ("2027-10-31T23:00:00Z", "2027-10-30T23:59:00", AMSTERDAM, 2),
    ],
)
def test_each_day_begun_after_the_deadlines_minute_counts(time, deadline, more, days):
    late = lateness(at(time), Course(deadline=deadline, **more))
    assert (late.days, late.doubt) == (days, "")


@pytest.mark.parametrize(
    ("time", "deadline", "more", "days"),
    [
        ("2027-03-06T04:30:00Z", FRIDAY, {}, 0),
        ("2027-03-08T04:30:00Z", FRIDAY, {}, 2),
        ("2027-03-06 03:00 IST", FRIDAY, AMSTERDAM, 0),
        ("2027-10-31 23:30 GMT+1", "2027-10-30T23:59:00+02:00", {}, 1),
    ],
)
def test_a_day_that_depends_on_an_unknown_zone_does_not_count(time, deadline, more, days):
    late = lateness(at(time), Course(deadline=deadline, **more))
    assert (late.days, "timezone =" in late.doubt) == (days, True)


def test_the_platforms_word_counts_only_without_a_time_or_a_deadline():
    hand_in = at("2027-03-08 03:00", timedelta(days=2, hours=3))
    assert lateness(hand_in, Course()).days == 3
    assert lateness(hand_in, Course(deadline="2027-03-09")).days == 0
    assert lateness(hand_in, Course(deadline=FRIDAY), [datetime(2027, 3, 7, 23, 59)]).days == 1
    assert lateness(FLAGGED, Course(deadline="2027-03-09")).days == 1


def test_the_platforms_hours_are_counted_as_days_on_the_clock():
    hand_in = at("2027-10-31 23:40", timedelta(hours=24, minutes=1))
    assert [lateness(hand_in, Course(**more)).days for more in ({}, AMSTERDAM)] == [2, 1]


def test_work_with_no_time_may_be_within_an_extension_or_the_grace():
    extended = lateness(FLAGGED, Course(), extensions=[datetime(2027, 3, 8)])
    assert (extended.days, "within the extension" in extended.doubt) == (0, True)
    graced = lateness(FLAGGED, Course(grace_minutes=5))
    assert (graced.days, "within grace_minutes" in graced.doubt) == (0, True)


def test_the_student_is_told_which_deadline_counted():
    course = Course(deadline=FRIDAY, grace_minutes=15, **AMSTERDAM)
    late = lateness(at("2027-03-09 10:00"), course, extensions=[datetime(2027, 3, 8, 23, 59)])
    assert late.note == (
        "Handed in on 9 March 2027, 10:00; the deadline was extended to 8 March 2027, 23:59 "
        "(Europe/Amsterdam time), with 15 minutes of grace."
    )
    assert lateness(at("2027-03-05 10:00"), course).note == ""


# These span the end of summer time.
TIMES = st.datetimes(datetime(2027, 10, 28), datetime(2027, 11, 3))
SPANS = st.timedeltas(timedelta(), timedelta(days=3))
OFFSETS = st.sampled_from(["", "+00:00", "+01:00", "+02:00", "-05:00"])


@given(
    time=st.none() | TIMES,
    offset=OFFSETS,
    late_by=st.none() | SPANS,
    deadline=TIMES,
    deadline_offset=OFFSETS,
    delay=SPANS,
    zone=st.sampled_from(["", "Europe/Amsterdam"]),
    grace=st.sampled_from([0, 15]),
)
@settings(max_examples=400)
def test_a_later_deadline_never_costs_more(
    time, offset, late_by, deadline, deadline_offset, delay, zone, grace
):
    moment = time and Moment(datetime.fromisoformat(time.isoformat() + offset))
    first = datetime.fromisoformat(deadline.isoformat() + deadline_offset)
    later = first + delay

    def days(deadline, due_dates=(), extensions=(), grace=grace):
        course = Course(deadline=deadline, timezone=zone, grace_minutes=grace)
        return lateness(HandIn(moment, late_by), course, due_dates, extensions).days

    assert days(later) <= days(first)
    assert days(first, [later]) <= days(first, [first]) <= days(first)
    assert days(first, (), [later]) <= days(first, (), [first]) <= days(first)
    assert days(None, (), [later]) <= days(None, (), [first]) <= days(None)
    assert days(first, grace=grace + 60) <= days(first)


def test_work_past_its_extension_is_in_doubt_where_no_deadline_is_set():
    extensions = [datetime(2027, 3, 8, 10)]
    late = lateness(at("2027-03-09 10:00"), Course(), extensions=extensions)
    assert (late.days, "after the extension" in late.doubt) == (0, True)
    assert not lateness(at("2027-03-08 10:00"), Course(), extensions=extensions).doubt
