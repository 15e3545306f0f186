"""Answers that the course file says more about: also_right and readings."""

from grader.authoring.loading import load
from grader.course import Course
from grader.intake import Entry
from tests.sheets import marks_of

WINNER, RSTAR = "5.5c.winner", "5.5b.sp1.rstar"


def test_a_further_right_answer_is_compared_by_meaning():
    course = Course(also_right={WINNER: ["species 1"], RSTAR: ["0,25"]})
    marks = marks_of({WINNER: "N1 wins", RSTAR: "R* = 1/4"}, course)
    assert [(marks[key].status, marks[key].accepted) for key in (WINNER, RSTAR)] == [
        ("correct", True)
    ] * 2
    assert marks_of({WINNER: "species 2"}, course)[WINNER].status == "wrong"
    key = marks_of({WINNER: "species 3"}, course)[WINNER]
    assert (key.status, key.accepted) == ("correct", False)


def test_what_follows_from_a_further_right_answer_is_right_too():
    facts = load(Course()).facts
    answers = {key: facts[key].key for key in ("5.5b.sp2.rstar", "5.5b.sp3.rstar")}
    answers |= {RSTAR: "0.25", "5.5b.ranking": "1, 3, 2"}
    assert marks_of(answers)["5.5b.ranking"].credit == 0.75
    ranking = marks_of(answers, Course(also_right={RSTAR: ["0.25"]}))["5.5b.ranking"]
    assert (ranking.credit, ranking.inherits) == (1, ())


def test_a_reading_is_marked_in_place_of_an_unread_answer_only():
    readings = {WINNER: {"the  thrifty one": "species 3", "species 2": "species 3"}}
    course = Course(readings=readings)
    mark = marks_of({WINNER: "the thrifty one"}, course)[WINNER]
    assert (mark.status, mark.answer, mark.meant) == ("correct", "the thrifty one", "species 3")
    assert marks_of({WINNER: "species 2"}, course)[WINNER].status == "wrong"
    assert marks_of({WINNER: "the thrifty one"})[WINNER].unread


def test_a_reason_is_kept_and_never_parsed():
    mark = marks_of({WINNER: Entry("species 3", why="no, species 1")})[WINNER]
    assert (mark.status, mark.why) == ("correct", "no, species 1")
    assert marks_of({WINNER: Entry("", why="species 3")})[WINNER].status == "review"


def test_a_part_of_an_answer_that_spilled_does_not_stand_for_the_whole():
    whole = "species 3,if the moon is full"
    assert marks_of({WINNER: Entry(whole, (whole, "species 3"), "?")})[WINNER].status == "review"
