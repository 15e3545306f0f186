from datetime import datetime

import pytest

from grader.intake import run_tables
from grader.lms import collect_class
from tests.intake.samples import (
    QUESTIONS,
    RSTAR,
    RSTAR2,
    SIGN,
    put,
    refusal,
    said,
    texts,
    xlsx,
)


@pytest.fixture
def read(tmp_path):
    def read(data):
        put(tmp_path, {"form": data.encode() if isinstance(data, str) else data})
        return collect_class([tmp_path / "form"], QUESTIONS)

    return read


def answers(intake):
    return {submission.student_id: texts(submission) for submission in intake.submissions}


@pytest.mark.parametrize(
    "heading", [RSTAR, f"{RSTAR}: R*?", f"R* of the first [{RSTAR.upper()}]", QUESTIONS[RSTAR]]
)
def test_a_column_is_known_by_its_id_or_its_prompt(read, heading):
    intake = read(f"student_id,name,{heading}\n007,Ada,1.5\n008,Bo,2\n")
    assert answers(intake) == {"007": {RSTAR: "1.5"}, "008": {RSTAR: "2"}}
    assert not intake.problems


def test_the_latest_google_forms_response_counts_even_in_a_sorted_sheet(read):
    intake = read(
        f"Timestamp,Email Address,Score,{RSTAR},{RSTAR} [Score]\n"
        "3/14/2026 09:00:00,ada@example.edu,1 / 1,1.5,1\n"
        "3/5/2026 23:41:07,ada@example.edu,0 / 1,9,0\n"
    )
    assert answers(intake) == {"ada@example.edu": {RSTAR: "1.5"}}
    assert "rows 2, 3; only row 2 was graded" in said(intake)


def test_the_response_number_of_microsoft_forms_is_no_student_id(read):
    header = ["ID", "Completion time", "Email", "Name", "Name2", RSTAR, f"Points - {RSTAR}"]
    when = datetime(2026, 3, 5)
    rows = [[1, when, "anonymous", "", "Ada", 1.5, 0], [2, when, "anonymous", "", "Bo", 2, 0]]
    intake = read(xlsx({"Sheet1": [header, *rows]}))
    assert answers(intake) == {"Ada": {RSTAR: "1.5"}, "Bo": {RSTAR: "2"}}
    assert run_tables(intake.submissions[0]) == ([], [])


def test_two_people_who_type_one_id_are_not_taken_for_a_resubmission(read):
    intake = read(f"Timestamp,Email,Student ID,{RSTAR}\nx,a@e.edu,s1,1\nx,b@e.edu,s1,2\n")
    assert [submission.rival_for for submission in intake.submissions] == ["s1", "s1"]


MOODLE = "Surname,First name,Email address,State,Grade/10.00"


def test_moodle_responses_are_placed_by_their_question_text(read):
    asked = f"{QUESTIONS[RSTAR2]},{{}},3,{SIGN} Sign?,{{}},negative"
    intake = read(
        f"{MOODLE},Question 1,Response 1,Right answer 1,Question 2,Response 2,Right answer 2\n"
        f"Lind,Ada,ada@e.edu,Finished,8,{asked.format('2', '-')}\n"
        f"Lind,Ada,ada@e.edu,In progress,-,{asked.format('7', '-')}\n"
    )
    (ada,) = intake.submissions
    assert (ada.name, texts(ada)) == ("Ada Lind", {RSTAR2: "2", SIGN: "-"})
    assert "no answer; it may also be a sign" in ada.entries[SIGN].doubt


def numbered(count):
    headings = ",".join(f"Response {number}" for number in range(1, count + 1))
    return f"{MOODLE},{headings}\nLind,Ada,a@e.edu,Finished,8,{','.join('abcdef'[:count])}\n"


def test_moodle_responses_go_by_position_only_if_there_is_one_for_each_question(read):
    assert answers(read(numbered(6))) == {"a@e.edu": dict(zip(QUESTIONS, "abcdef", strict=True))}
    assert "'question text' ticked" in refusal(numbered(5))


def test_a_reworded_heading_sends_its_answers_to_a_ta(read):
    intake = read(f"name,{SIGN},Where's the corner then?\nAda,neg,2\nBo,pos,3\n")
    assert "stands under the heading" in intake.submissions[0].entries["5.6b.corner"].doubt
    assert "names no question and goes to a TA as 5.6b.corner" in said(intake)


def test_a_shifted_row_is_not_marked(read):
    ada, bo = read(f"name,{RSTAR},{RSTAR2}\nAda,1,5,2\nBo,1,2\n").submissions
    assert "may be shifted" in ada.entries[RSTAR2].doubt
    assert not bo.entries[RSTAR2].doubt


def test_a_class_is_not_one_students_sheet():
    assert "several students" in refusal(f"name,{RSTAR}\nAda,1\nBo,2\n")


def test_a_row_that_names_nobody_is_graded_and_pointed_out(read):
    intake = read(f"name,{RSTAR}\nAda,1\n,2\n")
    assert list(answers(intake)) == ["Ada", "form row 3"]
    assert "Row 3 does not say whose it is" in said(intake)


@pytest.mark.parametrize(
    "row", ["Total,,,3", ",Average,,1.5", ",,Gemiddelde:,1.5", ",units,,mg/L", "Max,,,2"]
)
def test_a_row_of_totals_or_units_is_no_student(read, row):
    students = "2027-03-01 10:00,s1,Ada,1\n2027-03-02 10:00,s2,Bo,2"
    intake = read(f"Timestamp,Student ID,name,{RSTAR}\n{students}\n{row}\n")
    assert answers(intake) == {"s1": {RSTAR: "1"}, "s2": {RSTAR: "2"}}
    assert "Row 4 holds totals or units" in said(intake)


@pytest.mark.parametrize("label", ["", "Mean"])
def test_a_row_of_formulas_over_the_columns_is_no_student(read, label):
    rows = [["name", RSTAR], ["Ada", 1], ["Bo", 2], [label, "=AVERAGE(B2:B3)"]]
    assert list(answers(read(xlsx({"Sheet1": rows})))) == ["Ada", "Bo"]


@pytest.mark.parametrize("row", [",,Max,2", ",s2,Total,2", "2027-03-02 10:00,,Count,2", ",,,2"])
def test_a_row_that_may_be_a_students_is_graded(read, row):
    intake = read(f"Timestamp,Student ID,name,{RSTAR}\n2027-03-01 10:00,s1,Ada,1\n{row}\n")
    assert len(intake.submissions) == 2


def test_a_dash_from_moodle_is_a_blank_unless_a_sign_is_asked(read):
    (ada,) = read(numbered(6).replace("a,b,c,d,e,f", "-,-,2,-,-,-")).submissions
    assert texts(ada) == {SIGN: "-", RSTAR2: "2"}
